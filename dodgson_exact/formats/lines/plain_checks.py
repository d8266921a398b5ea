"""Plain text that splits into names without a fault, but may mean something else."""

import re
from collections import Counter
from itertools import pairwise

from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.lines.plain_line import Line, enclosed_names, names_on, pieces_of
from dodgson_exact.formats.names import Spellings, folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import Refusal, at_line, natural, quoted

#: Patterns for the end of a name look at no more characters than this.
_END_OF_NAME = 200
# A number at the end of a name, set off as a count would be: `(5 Stimmen)`, `- 5`, `5 voix`.
_SET_OFF_NUMBER = re.compile(r"(?:[(\[:–-]\D{0,12}\d[^(\[]{0,20}|\s\d+\s?[^\W\d]+\.?)$")
_COUNT_BEFORE_NAME = r"(?:[-+]?\d++(?:\s*+[x×*.)]\s|[\s,;])|[^:]*+:)\s*+(.+)"
_COUNT_AFTER_NAME = r"(.*\S)\s?(?::\s*\d+|\s[x×]\s?\d+|\(\d+\))"
_NUMBER_AFTER_NAME = r"(.*[^\s,;])[\s,;]+\d+"
#: The only count of a file is no year, or other start of a name, if it is smaller than this.
_LEAST_NUMBER_IN_A_NAME = 100
_LINES_RISING_BY_CHANCE = 4
_CONFIRM_COUNTS = Options(count_column="1")


def later_names(lines: list[Line]) -> set[str]:
    """The names that stand after a `>` or `=`, where no count or label can be taken for them."""
    return {name for order in {line.order for line in lines} for name in pieces_of(order)[1:]}


def are_labels(
    labels: list[str], lines: list[Line], unlabelled: list[Line], journal: Journal
) -> bool:
    """Whether the words that open each line name its voter, and are no part of a name."""
    later = later_names(lines)
    with_label = {pieces_of(line.order)[0] for line in lines}
    without = {pieces_of(line.order)[0] for line in unlabelled}
    if with_label & later or not (without & later or len(without) < len(with_label)):
        return False
    # A label with a number in it, unless that numbers the voters, may give a count.
    numbers = [natural(digits) for label in labels for digits in re.findall(r"\d+", label)]
    if without & later and len(set(numbers)) == len(numbers):
        return True
    journal.doubt(
        "Each line starts with words that were read as part of a name, not as a voter's.",
        other=Options(voter_column="1"),
        confirm=Options(voter_column="none"),
    )
    return False


def doubt_counts(lines: list[Line], journal: Journal) -> None:
    """The numbers before the ballots may number them, or start a name."""
    counted = [line for line in lines if line.voters is not None]
    if len(counted) == len(lines) and _are_numbered(lines):
        journal.doubt(
            "The numbers before the ballots were read as counts, but they rise as if numbering "
            "them.",
            other=Options(count_column="none"),
            confirm=_CONFIRM_COUNTS,
        )
    elif 0 < len(counted) < len(lines) and (name := _name_with_number(counted, lines)):
        journal.doubt(
            f"The number in {quoted(name)} was read as a count, but it may be part of the name.",
            other=Options(keep=(name,)),
            confirm=_CONFIRM_COUNTS,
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


def doubt_tildes(names: list[str], text: str, options: Options, journal: Journal) -> None:
    """A tilde that was left inside a name without quotes, as in `1~2`, may be a tie after all."""
    if "~" in text and not any("~" in name for name in names) and re.search(r"\w~\w", text):
        journal.note("A ~ between two names was read as a tie; a name that holds one needs quotes.")
    for name in names:
        if re.search(".[~∼].", name) and name not in options.keep and f'"{name}"' not in text:
            journal.doubt(
                f"{quoted(name)} was read as one candidate, but its ~ could mean a tie.",
                other=None,
                confirm=Options(keep=(name,)),
            )


class _NameCheck:
    """What a name without quotes may be, if it is no candidate."""

    def __init__(self, lines: list[Line], spellings: Spellings) -> None:
        self._spellings = spellings
        self._orders = Counter(line.order for line in lines)
        self._is_mostly_counted = 2 * sum(line.voters is not None for line in lines) > len(lines)
        self._all_end_in_numbers = all(re.search(r"[,;\t] ?\d{1,20}$", x) for x in self._orders)

    def advice(self, name: str, line: Line) -> str | None:
        """How to write the line on which the name first stands, if the name is suspect."""
        if self._opens_with_a_count(name, line) or self._ends_in_a_count(name, line):
            return "write a count as in `3: A > B`"
        parts = re.split(r"[,;]" if re.search("[,;]", name) else r"\s+", name)
        if len(parts) > 1 and all(part in self._spellings for part in parts if part.strip()):
            return "put `>` or `=` between names"
        if line.voters is None and self._is_a_remark(name, len(parts)):
            return "start a remark with `#`"
        return None

    def _opens_with_a_count(self, name: str, line: Line) -> bool:
        if line.voters is not None or not line.order.startswith(name):
            return False
        if self._is_mostly_counted and name.isdecimal() and line.order == name:
            return True
        rest = re.fullmatch(_COUNT_BEFORE_NAME, name)
        return bool(rest and rest[1] in self._spellings)

    def _ends_in_a_count(self, name: str, line: Line) -> bool:
        if not line.order.endswith(name):
            return False
        rest = re.fullmatch(_COUNT_AFTER_NAME, name[-_END_OF_NAME:])
        if rest and rest[1].strip() in self._spellings:
            return True
        rest = re.fullmatch(_NUMBER_AFTER_NAME, name[-_END_OF_NAME:])
        if line.voters is not None or not rest:
            return False
        return self._all_end_in_numbers or rest[1] in self._spellings

    def _is_a_remark(self, name: str, num_words: int) -> bool:
        """Whether a name fills one line, stands nowhere else, and reads like a sentence."""
        is_alone = self._orders[name] == 1 and self._spellings.uses(name) == 1
        most_words = 2 if self._is_mostly_counted else 3
        return is_alone and len(self._orders) > 1 and (":" in name or num_words > most_words)


def check_names(first_lines: dict[str, Line], lines: list[Line], spellings: Spellings) -> None:
    """Refuse a name without quotes that is more likely a slip than a candidate."""
    check = _NameCheck(lines, spellings)
    enclosed = {name for line in set(first_lines.values()) for name in enclosed_names(line.order)}
    for name, line in first_lines.items():
        if name not in enclosed and (advice := check.advice(name, line)):
            cause = f"does not look like one name; {advice}, or put the name in quotes"
            raise at_line(line.number, f"{quoted(name)} {cause}")


def check_is_ballots(lines: list[Line], separator: re.Pattern[str]) -> None:
    """Any text splits into words, so with no count and no `>` the names must recur."""
    if any(line.voters is not None for line in lines):
        return
    uses = Counter(name for line in lines for name in set(names_on(line.order, separator)))
    if len(uses) > 1 and all(name.isdecimal() for name in uses):
        cause = (
            "the lines hold only numbers, which may be candidates, best first (format text), "
            "or each candidate's rank (format civs)"
        )
        remedies = Options(format="text"), Options(format="civs")
        raise Refusal(f"line {lines[0].number}: {cause}", *remedies)
    recurring = sum(times for times in uses.values() if times > 1)
    if not uses or 3 * recurring < 2 * uses.total():
        raise at_line(
            lines[0].number,
            "this does not look like ballots in a known format; write lines such as `3: A > B`",
        )


def check_no_counts_at_ends(lines: list[Line]) -> None:
    """Refuse lines that all end in a number which no name before it has."""
    stem_of = {}
    for line in lines:
        last = pieces_of(line.order)[-1][-_END_OF_NAME:]
        number = _SET_OFF_NUMBER.search(last)
        if line.voters is not None or not number or last.endswith('"'):
            return
        stem_of[last] = last[: number.start()].strip()
    earlier = {name for line in lines for name in pieces_of(line.order)[:-1]}
    stems = set(stem_of.values())
    if earlier.isdisjoint(stem_of) and (earlier & stems or len(stems) < len(stem_of)):
        cause = "each line ends in a number; write a count as in `3: A > B`, or put names in quotes"
        raise at_line(lines[0].number, cause)


def check_not_blocks(lines: list[Line]) -> None:
    """Refuse lines of one name each, if empty lines part them into what could be rankings."""
    blocks = [[lines[0]]]
    for above, line in pairwise(lines):
        if line.number > above.number + 1:
            blocks.append([])
        blocks[-1].append(line)
    names_recur = len({folded(line.order) for line in lines}) < len(lines)
    if 1 < len(blocks) < len(lines) and names_recur and all(map(_could_be_a_ranking, blocks)):
        raise at_line(
            lines[0].number,
            "each block of lines may be one voter's ranking, or each line a voter; "
            "write a ballot on one line, as in `A > B`",
        )


def _could_be_a_ranking(block: list[Line]) -> bool:
    """Whether no name stands twice, and any numbers are 1, 2, 3, …."""
    if len({folded(line.order) for line in block}) < len(block):
        return False
    return all(line.count_as_integer in (None, place) for place, line in enumerate(block, 1))
