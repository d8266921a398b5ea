"""A column for each candidate and rank, headed as `Alder (2)` is, with a mark or none in it."""

import re

import numpy as np

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import quoted
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.shapes import spelled
from dodgson_exact.formats.tables.shapes.tally import OVERVOTE, SKIPPED, Marks, has_tie
from dodgson_exact.formats.tables.table import Table, codes_in
from dodgson_exact.formats.words import marks, shared_start
from dodgson_exact.formats.words.numbers import number_in
from dodgson_greedy.support.arrays import Ints

_PLACE = r"(?i)(?<!\d)\d{1,3}(?:st|nd|rd|th)?(?!\d)|\b(?:first|second|third|\w+th)\b"
_EDGES = " _-–:.,#/|"
_FEWEST_BOXES = 4
_MOST_ADVISED = 5


def is_marked(cell: str) -> bool | None:
    """Whether a box is marked, or None if the cell is no box.

    >>> [is_marked(cell) for cell in ("1", "x", '="0"', "1.0", "", "2")]
    [True, True, False, True, False, None]
    """
    mark = cell.lower()
    if mark.startswith(("=", "0", "1")) and len(mark) > 1:
        mark = re.sub(r'^="(.*)"$|(?:\.0+| \(\d+%\))$', r"\1", mark)
    if mark in ("1", "x", "✓", "✔", "true"):
        return True
    return False if mark in ("", "0", "false") else None


# Recognising


def by_headings(table: Table, columns: list[int]) -> list[Layout]:
    """Columns of marks in which every name has a box at every rank."""
    return forced(table, [c for c in columns if None not in map(is_marked, table.values(c))])


def forced(table: Table, columns: list[int]) -> list[Layout]:
    """Columns whose headings give every name at every rank, whatever stands under them."""
    if len(columns) < _FEWEST_BOXES:
        return []
    boxes = [column for column in columns if re.search(_PLACE, table.headings[column])]
    # A name may hold a number too, so the rank is the last, the first or the second.
    for occurrence in (-1, 0, 1):
        pairs = [_split(table.headings[column], occurrence) for column in boxes]
        if _is_every_name_at_every_rank(pairs):
            rests, places = zip(*pairs, strict=True)
            return [Layout("marks", tuple(boxes), _names(list(rests)), places)]
    return []


def _split(heading: str, occurrence: int) -> tuple[str, int]:
    """A heading with a NUL in place of one of its numbers, and that number."""
    matches = [match for match in re.finditer(_PLACE, heading) if number_in(match[0])]
    if not matches:
        return heading, 0
    match = matches[min(occurrence, len(matches) - 1)]
    return f"{heading[: match.start()]}\0{heading[match.end() :]}", number_in(match[0]) or 0


def _is_every_name_at_every_rank(pairs: list[tuple[str, int]]) -> bool:
    names, places = {name for name, _ in pairs}, {place for _, place in pairs}
    if len(names) < 2 or len(places) < 2 or places != set(range(1, len(places) + 1)):
        return False
    return len(set(pairs)) == len(pairs) == len(names) * len(places)


def _names(rests: list[str]) -> tuple[str, ...]:
    """What differs between the headings, up to the nearest signs."""
    sign = r"[\0\[\]():_|]| [-–] "
    start = shared_start(rests)
    end = shared_start([rest[::-1] for rest in rests])[::-1]
    first = max((match.end() for match in re.finditer(sign, start)), default=0)
    last = len(end) - min((match.start() for match in re.finditer(sign, end)), default=len(end))
    return tuple(_tidied(rest[first : len(rest) - last]) for rest in rests)


def _tidied(name: str) -> str:
    word = r"(?i)^\s*(?:choice|rank|pref\w*|place)\b|\b(?:choice|rank|pref\w*|place)\s*$"
    name = re.sub(word, "", name.replace("\0", "")).strip(_EDGES)
    # A closing parenthesis that all names share was cut off with the signs.
    return f"{name})" if name.count("(") > name.count(")") else name


def check(table: Table, layout: Layout, unread: list[int]) -> None:
    """A full set of boxes has no other plausible reading."""


# Reading


def read(table: Table, layout: Layout, counts: Ints) -> Ballots:
    """Names that are marked at one rank tie."""
    table.journal.note("Read as one column of marks for each candidate and rank.")
    rows, _, counts = spelled.merged(table.codes[:, layout.columns], counts)
    codes = table.codes[rows][:, layout.columns]
    names, candidate_of_box = _candidates(layout.names)
    voter, box = np.nonzero(np.isin(codes, _marked_codes(table, layout, codes_in(codes))))
    found = Marks(voter, candidate_of_box[box], np.array(layout.places)[box] + 1)
    ranks, _ = spelled.tallied(table, found, counts, len(names))
    tied = int(counts[has_tie(ranks)].sum())
    table.journal.note_ballots("Several names at one rank were tied", tied)
    if layout.empty_is_absent and "0" in table.values(*layout.columns):
        counts = spelled.without_absent(table, codes, counts)
    return Ballots(names, ranks, counts)


def _candidates(labels: tuple[str, ...]) -> tuple[list[str], Ints]:
    """The names, and what each box stands for. A scanner may have boxes such as `Overvote`."""
    numbers: dict[str, int] = {}
    meanings = []
    for label in labels:
        mark = marks.standard_mark(label)
        if mark in marks.MARKS:
            meanings.append(OVERVOTE if mark == marks.OVERVOTE else SKIPPED)
        else:
            meanings.append(numbers.setdefault(label, len(numbers)))
    return list(numbers), np.array(meanings)


def _marked_codes(table: Table, layout: Layout, codes: list[int]) -> list[int]:
    """The codes that mark a box. A cell that is no box is refused."""
    blank = set(map(folded, table.options.blank))
    cells = {table.texts[code]: code for code in codes if folded(table.texts[code]) not in blank}
    faults = [cell for cell in cells if is_marked(cell) is None]
    if "1" in cells:
        # Beside 0 and 1, an X stands for something else, such as a ballot that was withheld.
        faults += [cell for cell in cells if cell in ("x", "X")]
    if faults:
        row, column = table.first_of(faults, layout.columns)
        cause = f"{quoted(table.row(row)[column], 20)} is neither 0 nor 1"
        raise table.refusal_at(row, column, cause, Options(blank=tuple(faults[:_MOST_ADVISED])))
    return [code for cell, code in cells.items() if is_marked(cell)]
