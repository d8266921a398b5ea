"""The numbers of plain text that may count voters, number the lines, or belong to a name."""

import re
from itertools import pairwise

from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.lines.plain_line import (
    Line,
    enclosed_names,
    has_signs,
    later_names,
    pieces_of,
)
from dodgson_exact.formats.names import Spellings
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import Refusal, at_line, quoted

#: Patterns for the end of a name look at no more characters than this.
_END_OF_NAME = 200
# A number at the end of a name, set off as a count would be: `(5 Stimmen)`, `- 5`, `5 voix`.
_SET_OFF_NUMBER = r"(?:[(\[:–-]\D{0,12}\d[^(\[]{0,20}|\s\d+\s?[^\W\d]+\.?)$"
_COUNT_BEFORE_NAME = r"(?:[-+]?\d++(?:\s*+[x×*.)]\s|[\s,;])|[^:]*+:)\s*+(.+)"
_COUNT_AFTER_NAME = r"(.*\S)\s?(?::\s*\d+|\s[x×]\s?\d+|\(\d+\))"
_NUMBER_AFTER_NAME = r"(.*[^\s,;])[\s,;]+\d+"
_LAST_CELL_A_NUMBER = r"[,;\t] ?\d{1,20}$"
#: The only count of a file is no year, or other start of a name, if it is smaller than this.
_LEAST_NUMBER_IN_A_NAME = 100
_LINES_RISING_BY_CHANCE = 4
_AS_COUNTS, _AS_NUMBERING = Options(count_column="1"), Options(count_column="none")
_NUMBERED = r"(\d++)(?:\s*+[|*]\s*+|[.)xX×]?[\s,;]++)([^\s>=].*)"


def with_counts(lines: list[Line], options: Options, journal: Journal) -> list[Line]:
    """The lines once it is settled whether the numbers before them count voters."""
    numbered = _with_bare_numbers_as_counts(lines)
    if options.count_column is None:
        if numbered:
            _refuse_bare_numbers(numbered, lines[0])
        _doubt_counts(lines, journal)
        return lines
    if options.count_column == "none":
        return [line._replace(voters="1") for line in numbered or lines]
    return numbered or lines


def _with_bare_numbers_as_counts(lines: list[Line]) -> list[Line]:
    """If every line is like `3 Ash > Elm`, those lines; else none."""
    numbered = []
    for line in lines:
        match = re.fullmatch(_NUMBERED, line.order)
        if line.voters is not None or not match:
            return []
        numbered.append(Line(line.number, match[1], match[2]))
    # In `3 1 2`, with no sign, the first number is as likely a candidate as the others.
    are_numbers = any(re.match(r"\d+(?![\w.])", line.order) for line in numbered)
    return [] if are_numbers and not any(has_signs(line.order) for line in lines) else numbered


def _refuse_bare_numbers(numbered: list[Line], first: Line) -> None:
    """Without a colon, a number may count the ballot, number it, or be part of a name."""
    numbers = [line.count_as_integer or 0 for line in numbered]
    rise = all(one < following for one, following in pairwise(numbers))
    is_numbering = numbers == [1, 2] or (rise and len(numbers) > 2)
    # Whoever counts equal ballots writes each only once.
    repeat = len({line.order for line in numbered}) < len(numbered)
    look_like_ids = is_numbering or (repeat and len(set(numbers)) == len(numbers))
    raise Refusal(
        f"line {first.number}: every line opens with a number, as {quoted(first.order)} does; "
        "write a count as in `3: A > B`, or put a name with a number in quotes",
        _AS_NUMBERING if look_like_ids else _AS_COUNTS,
    )


def _doubt_counts(lines: list[Line], journal: Journal) -> None:
    """The numbers before the ballots may number them, or start a name."""
    counted = [line for line in lines if line.voters is not None]
    if len(counted) == len(lines) and _are_numbered(lines):
        journal.doubt(
            "The numbers before the ballots were read as counts, but they rise as if numbering "
            "them.",
            other=_AS_NUMBERING,
            confirm=_AS_COUNTS,
        )
    elif 0 < len(counted) < len(lines) and (name := _name_with_number(counted, lines)):
        journal.doubt(
            f"The number in {quoted(name)} was read as a count, but it may be part of the name.",
            other=Options(keep=(name,)),
            confirm=_AS_COUNTS,
        )


def _are_numbered(lines: list[Line]) -> bool:
    """Whether counts rise line by line. A few do so by chance."""
    numbers = [line.count_as_integer or 0 for line in lines]
    if len(lines) < 3 or _lists_the_candidates(lines[0]):
        return False
    steps = {number - above for above, number in pairwise(numbers)}
    # Whoever counts equal ballots writes each only once.
    has_repeats = len({line.order for line in lines}) < len(lines)
    if steps != {1}:
        return min(steps) > 0 and has_repeats and len(lines) > _LINES_RISING_BY_CHANCE
    if numbers[0] > 1:
        return len(lines) > _LINES_RISING_BY_CHANCE
    return has_repeats or len(lines) >= _LINES_RISING_BY_CHANCE


def _lists_the_candidates(line: Line) -> bool:
    """Whether a line ties its names for no voters, as the first one that `render` writes does."""
    return not line.count_as_integer and ">" not in line.order


def _name_with_number(counted: list[Line], lines: list[Line]) -> str | None:
    """A name such as `2001: A Space Odyssey`, if it explains every count in the file."""
    number, name = counted[0].count_as_integer or 0, pieces_of(counted[0].order)[0]
    if any(line.count_as_integer != number or not line.order.startswith(name) for line in counted):
        return None
    if len(counted) == 1 and number < _LEAST_NUMBER_IN_A_NAME:
        return None
    opens_a_line = any(line.voters is None and line.order.startswith(name) for line in lines)
    return None if opens_a_line or name in later_names(lines) else f"{number}: {name}"


def check_not_in_names(first_lines: dict[str, Line], lines: list[Line], known: Spellings) -> None:
    """Refuse a count that was not understood, and so became part of a name without quotes.

    `first_lines` has the line on which each name first stands.
    """
    enclosed = {name for line in set(first_lines.values()) for name in enclosed_names(line.order)}
    among_counts = are_mostly_counted(lines)
    all_end_in_numbers = all(re.search(_LAST_CELL_A_NUMBER, line.order) for line in lines)
    for name, line in first_lines.items():
        is_alone = among_counts and line.order.isdecimal()
        is_a_last_cell = all_end_in_numbers and re.search(_LAST_CELL_A_NUMBER, name)
        lacks_its_count = line.voters is None and (is_alone or is_a_last_cell)
        is_suspect = lacks_its_count or _adds_a_count(name, line, known)
        if is_suspect and name not in enclosed:
            advice = "write a count as in `3: A > B`, or put the name in quotes"
            raise at_line(line.number, f"{quoted(name)} does not look like one name; {advice}")


def are_mostly_counted(lines: list[Line]) -> bool:
    """Whether most of the lines have a count."""
    return 2 * sum(line.voters is not None for line in lines) > len(lines)


def _adds_a_count(name: str, line: Line, known: Spellings) -> bool:
    """Whether a name at one end of its line is another name with a count on the outside."""
    patterns = []
    if line.voters is None and line.order.startswith(name):
        patterns.append(_COUNT_BEFORE_NAME)
    if line.order.endswith(name):
        patterns.append(_COUNT_AFTER_NAME)
        if line.voters is None:
            patterns.append(_NUMBER_AFTER_NAME)
    rests = (re.fullmatch(pattern, name[-_END_OF_NAME:]) for pattern in patterns)
    return any(rest and rest[1] in known for rest in rests)


def check_none_at_ends(lines: list[Line]) -> None:
    """Refuse lines that all end in a number which no name before it has."""
    stem_of = {}
    for line in lines:
        last = pieces_of(line.order)[-1][-_END_OF_NAME:]
        number = re.search(_SET_OFF_NUMBER, last)
        if line.voters is not None or not number or last.endswith('"'):
            return
        stem_of[last] = last[: number.start()].strip()
    earlier = {name for line in lines for name in pieces_of(line.order)[:-1]}
    stems = set(stem_of.values())
    if earlier.isdisjoint(stem_of) and (earlier & stems or len(stems) < len(stem_of)):
        cause = "each line ends in a number; write a count as in `3: A > B`, or put names in quotes"
        raise at_line(lines[0].number, cause)
