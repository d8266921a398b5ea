"""The grammar of plain text: a line's count, its comment and its names."""

import re
from itertools import pairwise
from typing import NamedTuple

from dodgson_exact.formats.lines import remembered
from dodgson_exact.formats.names import COMPARING_SIGNS, folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import at_line, natural, numbered_lines, quoted
from dodgson_greedy.errors import InputError

ENCLOSED = r'"(?:[^"]|"")*+"|\[[^\[\]]*+\]'
#: A name and what follows it, by what separates names: `>` and `=`, spaces, or commas.
BY_SIGNS = re.compile(rf"\s*+(?:({ENCLOSED})\s*+|([^>=]*+))([>=]|$)")
BY_SPACES = re.compile(rf"({ENCLOSED})|([^\s,;]+)")
BY_COMMAS = re.compile(rf"\s*+(?:({ENCLOSED})\s*+|([^,;\t]*+))(?:[,;\t]|$)")
BY_LETTERS = re.compile(rf"({ENCLOSED})|(\S)")
_BEFORE_COMMENT = re.compile(r'(?:"[^"]*+"|\[[^\[\]]*+\]|[^#])*+')
_COUNT_FIRST = re.compile(r"([-+−]?[\d.,][\d.,\s]*+(?:[eE]\+?\d+)?)\s*+(?:voters?|votes?|x)?\s*+:")
_COUNT_LAST = re.compile(r"\*\s*+([-+]?[\d.,]++)$")
_COUNT_IN_WORDS = re.compile(r"(?i)\(\s*+(\d[\d.,\s]*+)(?:voter?|ballot)s?\s*+\)$")
_TUPLE = re.compile(r"\(([^>=]*)\)\s*+:\s*+(\d[\d.,]*+)")
_SINGLE_QUOTED = re.compile(r"(?:^|(?<=,))\s*+'([^'\"]*+)'\s*+(?=,|$)")
_WRAPPED_TIE = re.compile(r"\{([^{}]*+)\}|\(((?:[^()]|\([^()]*+\))*+)\)")
# Between two digits, as in `10~20`, a tilde is part of a name.
_TILDE = re.compile(r"\s[~∼]\s|(?<=\S)[~∼](?=\S)(?!(?<=\d.)\d)")
_UNREADABLE = re.compile(rf"[{''.join(COMPARING_SIGNS)}≻→{{}}]|^[-~•](?:\s|$)|\s[~∼]\s|^[:*]|[*-]$")
# A spreadsheet that saves such lines as CSV may put each in quotes.
_WHOLE_LINE_QUOTED = re.compile(r'"((?=[^"]*>|\d+ ?:)(?:[^"]|"")*+)"[,;]*')
_QUOTED_NAME = re.compile(r'(?<=[^"\n])" *+[>=]|[>=] *+"[^"\n]')
_NAME_WITH_COLON = re.compile(r"[>=≻,;\t][ ({]*+(\d[\d.]*+ ?:[^>=≻,;\t\n*#)}]*+)")
_NUMBERS_AND_COLONS = re.compile(r"\d++(?::\d++)++")


class Line(NamedTuple):
    """A line without its comment."""

    number: int
    #: The count as it is written, or None where the line gives none.
    voters: str | None
    order: str

    @property
    def count_as_integer(self) -> int | None:
        """The count, if it is plain digits."""
        return natural(self.voters.strip()) if self.voters else None


def lines_of(text: str, options: Options) -> list[Line]:
    """The lines that hold anything. In `10:00 > 11:00` the 10 is no count."""
    known = _names_with_colons(text, options)
    quotes_lines = '"' in text and not _QUOTED_NAME.search(text)
    ignored = set(options.ignore_line)
    lines = []
    for number, written in numbered_lines(text):
        if number in ignored:
            continue
        if quotes_lines and (whole := _WHOLE_LINE_QUOTED.fullmatch(written)):
            written = whole[1].replace('""', '"')
        line = split_line(number, written, bool(known) and _opens_with_name(written, known))
        if line.order or line.voters is not None:
            lines.append(line)
    return lines


def _names_with_colons(text: str, options: Options) -> set[str]:
    """Names such as `10:00` that stand where no count can, folded, and their shapes."""
    names = {name for name in options.keep if ":" in name}
    if ":" in text:
        names.update(name.strip() for name in _NAME_WITH_COLON.findall(text))
    return {*map(folded, names), *filter(None, map(_clock_shape, names))}


def _opens_with_name(line: str, known: set[str]) -> bool:
    first = re.split(r"[>=≻,;\t*#]|\(\d+ ", line, maxsplit=1)[0]
    return folded(first) in known or _clock_shape(first) in known


def _clock_shape(name: str) -> str:
    """The same for `9:00` and for `14:30 sharp`, and empty for a name that starts otherwise."""
    start = _NUMBERS_AND_COLONS.match(name)
    return re.sub(r"\d+", "#", start[0]) if start else ""


def split_line(number: int, line: str, opens_with_name: bool = False) -> Line:
    """Take the comment and the count off a line.

    >>> [split_line(1, line)[1:] for line in ("3: A > B", "A > B * 3", "('A', 'B') : 3")]
    [('3', 'A > B'), ('3', 'A > B'), ('3', '"A" > "B"')]
    """
    if "#" in line:
        line = _without_comment(number, line)
    line = line.strip().rstrip(",; \t")
    if "≻" in line:
        line = re.sub(f"({ENCLOSED})|≻", lambda match: match[1] or ">", line)
    last = _COUNT_IN_WORDS.search(line) if line.endswith(")") else _COUNT_LAST.search(line)
    if not opens_with_name and (first := _COUNT_FIRST.match(line)):
        if last:
            raise at_line(number, "the line has a count at both ends")
        return Line(number, first[1], line[first.end() :].strip())
    if last:
        return Line(number, last[1], line[: last.start()].strip())
    if line.startswith("(") and (listed := _TUPLE.fullmatch(line)):
        names = _listed(_SINGLE_QUOTED.sub(r'"\1"', listed[1]))
        return Line(number, listed[2], " > ".join(names))
    return Line(number, None, line)


def _without_comment(number: int, line: str) -> str:
    before = _BEFORE_COMMENT.match(line)
    if not before or not before[0]:
        return ""
    # `Plot #3` and `C#` would lose their ends to the comment.
    if re.match(r".#\d|\w#\s*(?:[>=]|$)", line[before.end() - 1 :]):
        raise at_line(number, "# starts a comment; put a name that holds one in quotes")
    return before[0]


def _listed(names: str) -> list[str]:
    """The names between commas, as they are written."""
    return [match[1] or match[2] for match in BY_COMMAS.finditer(names.strip()) if match[0]]


def has_signs(order: str) -> bool:
    """Whether a sign for better or for a tie stands outside the names."""
    bare = re.sub(ENCLOSED, "", order) if '"' in order else order
    return ">" in bare or "=" in bare or bool(_TILDE.search(bare))


def pieces_of(order: str) -> list[str]:
    """What stands between the signs `>` and `=`, as it is written."""
    return [piece.strip() for piece in re.split("[>=]", order)]


def later_names(lines: list[Line]) -> set[str]:
    """The names that stand after a `>` or `=`, where no count or label can be taken for them."""
    return {name for order in {line.order for line in lines} for name in pieces_of(order)[1:]}


def names_on(order: str, separator: re.Pattern[str]) -> list[str]:
    """The names of an order without `>` or `=`, folded."""
    found = (match[1] or match[2] for match in separator.finditer(order))
    return [folded(name) for name in found if name]


def order_groups(order: str) -> list[list[str]]:
    """The names of an order with `>` and `=`, as groups of tied names.

    >>> order_groups('Ash > "Elm > Oak" = Yew > (Fig = Fir) > {Box, Bay}')
    [['Ash'], ['Elm > Oak', 'Yew'], ['Fig', 'Fir'], ['Box', 'Bay']]
    """
    return [list(_tied_names(place)) for place in _places(order)]


def _places(order: str) -> list[str]:
    """The pieces of an order between its signs `>`."""
    if '"' not in order and "[" not in order:
        return order.split(">")
    cuts = [match.end() for match in BY_SIGNS.finditer(order) if match[3] == ">"]
    return [order[start : end - 1] for start, end in pairwise([0, *cuts, len(order) + 1])]


@remembered
def _tied_names(place: str) -> tuple[str, ...]:
    place = _unwrapped_tie(place)
    if '"' not in place and "[" not in place:
        place = _TILDE.sub("=", place)
    names = []
    for match in BY_SIGNS.finditer(place):
        names.append(_name(match))
        if not match[3]:
            break
    return tuple(names)


def _unwrapped_tie(place: str) -> str:
    """`A = B` for `(A = B)`, `(A, B)` and `{A, B}`. One name keeps its parentheses."""
    wrapped = _WRAPPED_TIE.fullmatch(place.strip())
    if not wrapped:
        return place
    in_braces, inner = bool(wrapped[1]), wrapped[1] or wrapped[2] or ""
    if "=" not in inner and ("," in inner or in_braces):
        return "=".join(_listed(inner))
    return inner if "=" in inner or _TILDE.search(inner) else place


def groups_of(order: str, separator: re.Pattern[str]) -> list[tuple[str, ...]]:
    """The groups of tied names in an order, best first."""
    if not order:
        return []
    if separator is BY_SIGNS:
        return list(map(_tied_names, _places(order)))
    return [(_name(match),) for match in separator.finditer(order) if match[0]]


def _name(match: re.Match[str]) -> str:
    return _enclosed_name(match[1]) if match[1] else _bare_name(match[2])


def _enclosed_name(written: str) -> str:
    inner = written[1:-1].strip()
    if not inner:
        raise InputError(f"a name is missing in {written}")
    return inner.replace('""', '"') if written[0] == '"' else inner


@remembered
def _bare_name(written: str) -> str:
    name = written.strip()
    if not name:
        raise InputError("a name is missing beside a separator")
    if name.startswith('"') and name.count('"') % 2:
        raise InputError(f"a quote is not closed in {quoted(name)}")
    is_unclosed = name.count("(") > name.count(")")
    if is_unclosed or _UNREADABLE.search(name):
        raise InputError(
            f"cannot read {quoted(name)}; write `>` for better and `=` for a tie, "
            "and put an unusual name in quotes"
        )
    return name


def enclosed_names(order: str) -> list[str]:
    """The names that stand in quotes or brackets."""
    return [_enclosed_name(text) for text in re.findall(ENCLOSED, order) if text[1:-1].strip()]
