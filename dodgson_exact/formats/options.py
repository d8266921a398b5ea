"""The options of `read`, and their checks. They may come from an untrusted certificate."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from dodgson_greedy.errors import InputError
from dodgson_greedy.support.words import nearest_hint

#: Each format's name, and the module of this package that handles it.
READ_FORMATS = {
    "preflib": "lines.preflib",
    "soc": "lines.preflib",
    "soi": "lines.preflib",
    "toc": "lines.preflib",
    "toi": "lines.preflib",
    "blt": "lines.blt",
    "abif": "lines.abif",
    "cvotes": "lines.cvotes",
    "debian": "lines.debian",
    "text": "lines.plain",
    "civs": "lines.civs",
    "csv": "cells.delimited",
    "tsv": "cells.delimited",
    "xlsx": "cells.workbook",
}
OVERVOTE_RULES = ("end", "skip")
LAYOUTS = ("ranks", "grid", "cell", "long", "marks")
REPEAT_RULES = ("all", "first", "last", "earliest", "latest")

_LARGEST_NUMBER = 10**18


class Options(NamedTuple):
    """The keywords of `read`, checked."""

    format: str | None = None
    encoding: str | None = None
    exclude: tuple[str, ...] = ()
    sheet: str | None = None
    question: str | None = None
    higher_is_better: bool = False
    lower_is_better: bool = False
    overvote: str = "end"
    layout: str | None = None
    transpose: bool | None = None
    header_rows: int | None = None
    count_column: str | None = None
    voter_column: str | None = None
    rank_column: str | None = None
    ignore_column: tuple[str, ...] = ()
    ignore_line: tuple[int, ...] = ()
    blank: tuple[str, ...] = ()
    rename: tuple[tuple[str, str], ...] = ()
    keep: tuple[str, ...] = ()
    worst_first: bool = False
    repeats: str | None = None
    refuse_doubts: bool = False
    #: An integer, or a decimal number as text, so that a certificate holds it exactly.
    count_scale: int | str | None = None

    def given(self) -> dict[str, Any]:
        """Those that differ from their default, as JSON can hold them."""
        given: dict[str, Any] = {}
        for name, value in self._asdict().items():
            if value == self._field_defaults[name]:
                continue
            if isinstance(value, tuple):
                value = dict(value) if name == "rename" else list(value)
            given[name] = value
        return given

    def plus(self, more: "Options") -> "Options":
        """These options followed by others, as on a command line: lists grow, the rest yield.

        >>> Options(blank=("X",), repeats="all").plus(Options(blank=("Y",), repeats="last")).given()
        {'blank': ['X', 'Y'], 'repeats': 'last'}
        """
        values = self._asdict()
        for name in more.given():
            new = getattr(more, name)
            values[name] = values[name] + new if isinstance(new, tuple) else new
        return Options(**values)

    def clash_with(self, more: "Options") -> bool:
        """Whether more options would contradict these.

        >>> Options(sheet="1").clash_with(Options(sheet="2", keep=("Elm",)))
        True
        """
        both = self.plus(more)
        if both.higher_is_better and both.lower_is_better:
            return True
        single = (name for name in self.given() if not isinstance(getattr(self, name), tuple))
        return any(getattr(both, name) != getattr(self, name) for name in single)

    def arguments(self) -> tuple[str, ...]:
        """The words that give these options on a command line.

        >>> Options(transpose=False, blank=("-x-",), rename=(("Elmm", "Elm"),)).arguments()
        ('--no-transpose', '--blank=-x-', '--rename', 'Elmm=Elm')
        """
        words = []
        for name, value in self.given().items():
            flag = name.replace("_", "-")
            if isinstance(value, bool):
                words.append(f"--{flag}" if value else f"--no-{flag}")
                continue
            if isinstance(value, dict):
                value = [old.replace("=", r"\=") + "=" + new for old, new in value.items()]
            for text in map(str, value if isinstance(value, list) else [value]):
                words += [f"--{flag}={text}"] if text.startswith("-") else [f"--{flag}", text]
        return tuple(words)


READ_OPTIONS: tuple[str, ...] = Options._fields
#: The two ways in which the numbers of a table can run.
DIRECTIONS = Options(higher_is_better=True), Options(lower_is_better=True)


def checked(options: Options) -> Options:
    """The same options in their standard spelling, or an `InputError` about a bad one."""
    values = {name: _checked(name, value) for name, value in options._asdict().items()}
    if values["higher_is_better"] and values["lower_is_better"]:
        raise InputError("--higher-is-better and --lower-is-better contradict each other")
    return Options(**values)


def _checked(name: str, value: object) -> Any:
    if value is Options._field_defaults[name]:
        return value
    match name:
        case "format":
            return format_named(value, READ_FORMATS)
        case "overvote":
            return _one_of(value, OVERVOTE_RULES, "overvote rule")
        case "layout":
            return _one_of(value, LAYOUTS, "layout")
        case "repeats":
            return _one_of(value, REPEAT_RULES, "rule for repeats")
        case "encoding":
            return _encoding(value)
        case "sheet" | "question" | "count_column" | "voter_column" | "rank_column":
            return _label(value, name)
        case "exclude" | "ignore_column" | "blank" | "keep":
            return tuple(dict.fromkeys(_label(item, name) for item in _items(value)))
        case "header_rows":
            return _number(value, name)
        case "ignore_line":
            return tuple(_number(item, name) for item in _items(value))
        case "rename":
            return _renamings(value)
        case "count_scale":
            return _count_scale(value)
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false")
    return value


def option_words(**keywords: Any) -> tuple[str, ...]:
    """The command-line words for these keywords of `read`. A bad one is an `InputError`.

    >>> option_words(exclude="Elm", count_scale=0.5)
    ('--exclude', 'Elm', '--count-scale', '0.5')
    """
    return checked(Options(**keywords)).arguments()


def _count_scale(value: object) -> int | str:
    """A positive number in its shortest form.

    >>> _count_scale("4.0"), _count_scale(0.250), _count_scale(1e-05)
    (4, '0.25', '0.00001')
    """
    from decimal import Decimal, InvalidOperation

    try:
        scale = Decimal(str(value).strip())
    except (InvalidOperation, ValueError):
        scale = Decimal(0)
    if not scale.is_finite() or not 1 / _LARGEST_NUMBER < scale <= _LARGEST_NUMBER:
        raise InputError("--count-scale takes a number above 0, such as 4 or 0.5")
    if scale == int(scale):
        return int(scale)
    return f"{scale:f}".rstrip("0")


def format_named(name: object, formats: Collection[str]) -> str:
    """One of `formats`, given by its name or its extension."""
    if isinstance(name, str):
        name = name.lower().removeprefix(".")
    return _one_of("text" if name == "txt" else name, formats, "format")


def _one_of(value: object, choices: Collection[str], what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"the {what} must be text, not {type(value).__name__}")
    if value not in choices:
        raise InputError(f"there is no {what} {value!r}{nearest_hint(value, choices)}")
    return value


def _encoding(name: object) -> str:
    if not isinstance(name, str):
        raise InputError(f"the encoding must be text, not {type(name).__name__}")
    try:
        b"    ".decode(name, "replace")
    except (LookupError, ValueError):
        raise InputError(f"there is no encoding {name!r}; cp1250 and shift_jis are two") from None
    return name


def _label(value: object, what: str) -> str:
    if isinstance(value, str):
        return value
    if type(value) is not int or abs(value) > _LARGEST_NUMBER:
        raise InputError(f"{what} takes a name or a number, not {type(value).__name__}")
    return str(value)


def _number(value: object, what: str) -> int:
    if type(value) is not int or not 0 <= value <= _LARGEST_NUMBER:
        raise InputError(f"{what} takes a whole number, 0 or more")
    return value


def _items(value: object) -> Iterable[object]:
    """The items of a list. A lone value is a list of one."""
    if value is None:
        return ()
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        return [value]
    return value


def _renamings(value: object) -> tuple[tuple[str, str], ...]:
    if value is None or (isinstance(value, tuple) and not value):
        return ()
    if not isinstance(value, Mapping) or not all(
        isinstance(name, str) for pair in value.items() for name in pair
    ):
        raise InputError("rename takes a mapping of old names to new names")
    if not all(new.strip() for new in value.values()):
        raise InputError("--rename needs a new name; --exclude leaves a candidate out")
    return tuple((old, new.strip()) for old, new in value.items())
