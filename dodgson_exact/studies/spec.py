"""Reads a study's spec, a TOML file or a dict, and refuses a faulty one before any work starts."""

from __future__ import annotations

import json
import os
import re
import sys
import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from dodgson_exact.engine.tabulator import METHODS, checked_settings
from dodgson_exact.formats import decode
from dodgson_exact.solvers.formulations import FORMULATIONS
from dodgson_exact.studies.cultures import check_candidates, check_voters, parse_culture
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.words import nearest_hint
from dodgson_greedy.tally import RULES

Item = TypeVar("Item")

_COMMON_KEYS = (
    *("kind", "seed", "time_limit"),
    *("cultures", "candidates", "voters", "repeats", "ranked", "files"),
)
_KEYS_OF_KIND = {
    "solvers": ("task", "methods", "solvers", "rule", "logs"),
    "heuristics": ("heuristics",),
}
_PROGRAM_KEYS = ("targets", "shuffles", "formulations")
# These limits are far beyond any real study, and turn a slip into a message.
_MOST_BYTES = 1 << 22
_MOST_ROWS = 10**8
_MOST_SHUFFLES = 1000
_MOST_SECONDS = 10**7


@dataclass(frozen=True, kw_only=True)
class Spec:
    """A study, with defaults filled in and names in their standard spelling."""

    kind: str
    seed: int
    repeats: int
    cultures: tuple[str, ...]
    candidates: tuple[int, ...]
    voters: tuple[int, ...]
    files: tuple[str, ...]
    time_limit: float
    ranked: int | None = None
    task: str = "winners"
    rule: str = "strict"
    methods: tuple[str, ...] = ()
    solvers: tuple[str, ...] = ()
    heuristics: tuple[str, ...] = ()
    targets: tuple[str, ...] = ()
    shuffles: int = 1
    formulations: tuple[str, ...] = ()
    logs: bool = False

    @property
    def contenders(self) -> tuple[str, ...]:
        """The heuristics, or each `method/solver` or `formulation/solver`. Greedy has no solver."""
        if self.kind == "heuristics":
            return self.heuristics
        names = []
        for method, solver in product(self.formulations or self.methods, self.solvers):
            names.append(method if method == "greedy" else f"{method}/{solver}")
        return tuple(dict.fromkeys(names))

    def recorded(self) -> dict[str, Any]:
        """The keys of this kind of study, as JSON holds them."""
        keys = _COMMON_KEYS + _KEYS_OF_KIND[self.kind]
        if self.task == "programs":
            keys += _PROGRAM_KEYS
        return {key: _plain(getattr(self, key)) for key in keys}


class SpecSource:
    """A spec with its file and its text, so that any later complaint can name the line.

    A dict has no `path`, and its `text` is the TOML that says the same.
    """

    def __init__(self, given: str | os.PathLike[str] | Mapping[str, Any]) -> None:
        self.path: Path | None = None
        self._table: dict[str, Any]
        if isinstance(given, Mapping):
            self._table = {
                str(key): _plain(value) for key, value in given.items() if value is not None
            }
            self.spec = self._checked()
            self.text = _as_toml(self.spec, self._table)
        elif isinstance(given, str | os.PathLike):
            self.path = Path(given)
            self.text, self._table = _read_toml(os.fspath(given))
            self.spec = self._checked()
        else:
            kind = type(given).__name__
            raise InputError(f"a spec is the path of a TOML file or a dict, not a {kind}")

    def fault(self, key: str, cause: object) -> InputError:
        """An error at the line of `key`."""
        if self.path is None:
            return InputError(f"spec: {cause}")
        found = re.search(rf"(?m)^[ \t\[\"']*{re.escape(key)}[\"']?[ \t]*[=.\]]", self.text)
        if not found:
            return InputError(f"{self.path}: {cause}")
        line = self.text.count("\n", 0, found.start()) + 1
        return InputError(f"{self.path}: line {line}: {cause}")

    def _checked(self) -> Spec:
        kind = self._checked_kind()
        if kind == "solvers":
            own = self._solver_values()
        else:
            from dodgson_exact.audits.heuristics import BUILT_IN

            own = {"heuristics": self._many("heuristics", _heuristic, *BUILT_IN)}
        spec = Spec(
            kind=kind,
            seed=self._one("seed", _integer(0), 0),
            repeats=self._one("repeats", _integer(1), 1),
            cultures=self._many("cultures", lambda value: str(parse_culture(_text(value)))),
            candidates=self._many("candidates", _integer(1)),
            voters=self._many("voters", _integer(1)),
            ranked=self._one("ranked", _integer(1), None),
            files=self._many("files", _text),
            time_limit=self._one("time_limit", _seconds, 60.0),
            **own,
        )
        if spec.cultures:
            self._check_grid(spec)
        else:
            self._check_only_files(spec)
        return spec

    def _solver_values(self) -> dict[str, Any]:
        task = self._one("task", _choice("winners", "scores", "programs"), "winners")
        values: dict[str, Any] = {
            "task": task,
            "rule": self._one("rule", _choice(*RULES), "strict"),
            "solvers": self._many("solvers", _solver, "cbc", "highs"),
            "logs": self._one("logs", _boolean, False),
        }
        if task != "programs":
            for key in _PROGRAM_KEYS:
                if key in self._table:
                    raise self.fault(key, f'{key} belongs to task = "programs", not "{task}"')
            return values | {"methods": self._many("methods", _choice(*METHODS), "hybrid", "ilp")}
        methods = self._many("methods", _choice(*METHODS), "ilp")
        if methods != ("ilp",):
            cause = 'methods: task = "programs" hands each program straight to the solvers'
            raise self.fault("methods", f'{cause}; compare methods under task = "scores"')
        return values | {
            "methods": methods,
            "targets": self._many("targets", _text),
            "shuffles": self._one("shuffles", _integer(1, _MOST_SHUFFLES), 1),
            "formulations": self._many("formulations", _choice(*FORMULATIONS), "staircase"),
        }

    def _checked_kind(self) -> str:
        kind_of = {key: kind for kind, keys in _KEYS_OF_KIND.items() for key in keys}
        kind_of |= dict.fromkeys(_PROGRAM_KEYS, "solvers")
        known = [*_COMMON_KEYS, *kind_of]
        for key, value in self._table.items():
            if isinstance(value, dict):
                raise self.fault(
                    key, f"{key!r} is a table, but a spec has only `key = value` lines"
                )
            if key not in known:
                raise self.fault(key, f"there is no key {key!r}{nearest_hint(key, known)}")
        if "kind" not in self._table:
            raise self.fault("kind", 'it needs kind = "solvers" or kind = "heuristics"')
        kind = self._one("kind", _choice(*_KEYS_OF_KIND), "")
        for key in self._table:
            if kind_of.get(key, kind) != kind:
                raise self.fault(key, f'{key} belongs to kind = "{kind_of[key]}", not "{kind}"')
        return kind

    def _check_only_files(self, spec: Spec) -> None:
        for key in ("candidates", "voters", "ranked"):
            if getattr(spec, key):
                raise self.fault(key, f'{key} needs cultures, as in cultures = ["impartial"]')
        if not spec.files:
            raise self.fault("cultures", "it has no elections: give cultures, files or both")

    def _check_grid(self, spec: Spec) -> None:
        for key in ("candidates", "voters"):
            if not getattr(spec, key):
                raise self.fault("cultures", f"cultures need {key}, as in {key} = [5, 10]")
        for culture in map(parse_culture, spec.cultures):
            # Every limit is a least or a most, so only the corners of the grid can break one.
            for candidates in min(spec.candidates), max(spec.candidates):
                with self._blaming("candidates"):
                    check_candidates(culture, candidates)
                with self._blaming("voters"):
                    check_voters(culture, candidates, min(spec.voters))
                    check_voters(culture, candidates, max(spec.voters))
        num_drawn = len(spec.cultures) * len(spec.candidates) * len(spec.voters) * spec.repeats
        if num_drawn * spec.shuffles * len(spec.contenders) > _MOST_ROWS:
            raise self.fault("repeats", "the study would exceed the limit of 10^8 rows")

    @contextmanager
    def _blaming(self, key: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.fault(key, error) from None

    def _one(self, key: str, convert: Callable[[Any], Item], default: Item) -> Item:
        try:
            return convert(self._table[key]) if key in self._table else default
        except InputError as error:
            raise self.fault(key, f"{key}: {error}") from None

    def _many(self, key: str, convert: Callable[[Any], Item], *defaults: Item) -> tuple[Item, ...]:
        def each(value: Any) -> tuple[Item, ...]:
            items: dict[Item, None] = {}
            for item in map(convert, value if isinstance(value, list) else [value]):
                if item in items:
                    raise InputError(f"{item!r} is listed twice")
                items[item] = None
            if defaults and not items:
                raise InputError("the list is empty")
            return tuple(items)

        return self._one(key, each, defaults)


def _plain(value: Any) -> Any:
    """A value from Python as TOML would give it: a tuple, a range or an array is a list."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return Path(value).as_posix()
    return value


def _as_toml(spec: Spec, keys: Mapping[str, Any]) -> str:
    """These keys of a spec. TOML writes numbers, text and lists of them as JSON does."""
    values = spec.recorded()
    return "".join(f"{key} = {json.dumps(values[key], ensure_ascii=False)}\n" for key in keys)


def _read_toml(path: str) -> tuple[str, dict[str, Any]]:
    """A file's text, and its keys."""
    try:
        with open(path, "rb") as stream:
            data = stream.read(_MOST_BYTES + 1)
        if len(data) > _MOST_BYTES:
            raise InputError("it is too large to be a study's spec")
        text = decode(data)[0]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None
    try:
        return text, tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {_syntax_fault(error, text)}") from None


def _syntax_fault(error: Exception, text: str) -> str:
    # Before Python 3.14, tomllib gives the line and the cause only within its message.
    found = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error))
    if not found:
        return "not valid TOML: a number is too long, or lists are nested too deeply"
    lines = text.rstrip().split("\n")
    number = min(int(found[2] or len(lines)), len(lines))
    cause = found[1][0].lower() + found[1][1:]
    if re.search("[“”‘’„]", lines[number - 1]):
        cause += '; use straight quotes (")'
    elif odd_space := re.search(r"[^\S \t]|\u200b", lines[number - 1]):
        cause += f"; replace the invisible character U+{ord(odd_space[0]):04X} with a space"
    elif "\\" in lines[number - 1]:
        cause += "; write paths with /"
    elif cause == "invalid value":
        cause += "; text goes in quotes"
    elif cause == "cannot overwrite a value":
        cause = "this key is given twice"
    return f"line {number}: not valid TOML: {cause}"


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise InputError(f"expected a name in quotes, not {value!r}")
    return value


def _choice(*choices: str) -> Callable[[Any], str]:
    def convert(value: Any) -> str:
        if (word := _text(value).strip().lower()) not in choices:
            raise InputError(f"there is no {value!r}{nearest_hint(value, choices)}")
        return word

    return convert


def _integer(least: int, most: int = 2**64 - 1) -> Callable[[Any], int]:
    def convert(value: Any) -> int:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if type(value) is not int or value < least:
            hint = "; numbers go without quotes" if isinstance(value, str) else ""
            raise InputError(f"expected a whole number of at least {least}, not {value!r}{hint}")
        if value > most:
            raise InputError(f"the number exceeds the limit of {most:,}")
        return value

    return convert


def _boolean(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"expected true or false, not {value!r}")
    return value


def _seconds(value: Any) -> float:
    if type(value) not in (int, float) or not 0 < value <= _MOST_SECONDS:
        raise InputError(f"expected seconds, above 0 and at most 10^7, not {value!r}")
    return float(value)


def _solver(value: Any) -> str:
    return checked_settings("hybrid", _text(value), "strict").solver


def _heuristic(value: Any) -> str:
    from dodgson_exact.audits.heuristics import resolve

    name = _importable_name(value) if callable(value) else _text(value)
    if name.startswith("__main__:"):
        raise _not_importable(name)
    resolve(name)
    return name


def _importable_name(function: Any) -> str:
    """`module:function`, by which a worker in another process can find it."""
    module, name = getattr(function, "__module__", ""), getattr(function, "__name__", "")
    if getattr(sys.modules.get(module), name, None) is not function:
        raise _not_importable(name or type(function).__name__)
    return f"{module}:{name}"


def _not_importable(name: str) -> InputError:
    return InputError(
        f"{name} must run in other processes, so put it in a file such as mine.py, and name it "
        'as "mine:function"'
    )
