"""Rows that are no ballots: they sum up the others, give the result, or are remarks.

Each finder names rows and weighs the signs that they are such. The first to name a row settles it.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, takewhile

import numpy as np

from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.margins import MOST_FOOTERS, is_beyond, sums_up
from dodgson_exact.formats.tables.signs import (
    ALL_BUT_SLIPS,
    STRICT,
    Verdict,
    is_strict,
    share_fitting,
    weigh,
)
from dodgson_exact.formats.tables.table import Table, numbers_among
from dodgson_exact.formats.words import headings
from dodgson_exact.formats.words.marks import is_unranked, names_among
from dodgson_exact.formats.words.numbers import cell_number, is_number
from dodgson_greedy.support.words import listed

#: Rows, why they may be no ballots, and what the signs say.
Finding = tuple[list[int], str, Verdict]

_MOST_ROWS_APART, _MOST_RESULT_ROWS = 40, 2
_MOST_REMARKS = 200
# A small count equals the sum of those above it too often by chance.
_LEAST_LIKELY_SUM, _LEAST_SURE_SUM = 5, 8


def without_odd_rows(table: Table, layout: Layout) -> Table:
    """The table without the rows that are more likely no ballots, with doubts either way."""
    if layout.certain or layout.shape in ("long", "marks") or len(table) < 3:
        return table
    settled = set(map(folded, table.options.keep))
    dropped: list[int] = []
    for find in (_statistics, _subtotals, _results_and_remarks):
        for found, why, verdict in find(table, layout):
            rows = [row for row in found if table.row_place(row) not in settled]
            if not rows or verdict is Verdict.NO or len(dropped + rows) == len(table):
                continue
            settled.update(map(table.row_place, rows))
            _doubt(table, rows, why, verdict)
            if verdict.is_acted_on:
                dropped += rows
    return table.setting_aside(dropped, "Taken for no ballot")


def _doubt(table: Table, rows: list[int], why: str, verdict: Verdict) -> None:
    places = tuple(map(table.row_place, rows))
    as_ballots, as_none = Options(keep=places), table.ignoring_rows(rows)
    what = f"{listed(places)}, which {why}"
    if verdict is Verdict.LIKELY:
        table.journal.doubt(f"Left out: {what}.", other=as_ballots, confirm=as_none)
    elif verdict is Verdict.PERHAPS:
        table.journal.doubt(f"Read as a ballot: {what}.", other=as_none, confirm=as_ballots)


# Sums


def _statistics(table: Table, layout: Layout) -> Iterator[Finding]:
    """The last rows of a grid may be the sum, mean, least or greatest of those above."""
    if layout.shape != "grid" or len(layout.columns) < 2:
        return
    ballots = table.numbers(layout.columns)
    for start in range(max(2, len(table) - MOST_FOOTERS), len(table)):
        rows, above = range(start, len(table)), ballots[: start // table.sampled_rows.step]
        judged = (_as_statistic(table, layout, row, start, above) for row in rows)
        verdicts = list(takewhile(lambda verdict: verdict is not Verdict.NO, judged))
        if len(verdicts) == len(rows):
            are_several = len({tuple(table.codes[row, layout.columns]) for row in rows}) > 1
            verdict = Verdict.SURE if are_several or Verdict.SURE in verdicts else Verdict.PERHAPS
            yield list(rows), "could sum up the rows above", verdict
            return


def _as_statistic(
    table: Table, layout: Layout, row: int, start: int, above: list[list[float]]
) -> Verdict:
    """Judge one of the rows from `start` on, under ballots with the numbers `above`."""
    size = len(layout.columns)
    own, label = numbers_among(table.row(row), layout.columns), _label_beside(table, layout, row)
    # `Max` is also a name, so alone beside a strict ranking it is a voter's.
    may_be_a_voter = is_strict(own) and start == len(table) - 1
    is_called_so = not may_be_a_voter and (_is_total(label) or headings.is_statistic(label))
    seen = {float(size)}.union(*above)
    is_impossible = is_beyond(own, seen)
    is_unlike = (
        start > 2 and not is_strict(own) and share_fitting(above, size, STRICT) >= ALL_BUT_SLIPS
    )
    if not (is_called_so or is_impossible or is_unlike):
        return Verdict.NO
    adds_up = sums_up(table, row, start, layout.columns)
    verdict = weigh(is_called_so, is_impossible, adds_up)
    # An impossible number alone is refused when it is read, and a word alone is a name.
    return verdict if adds_up or verdict.is_acted_on else Verdict.NO


def _subtotals(table: Table, layout: Layout) -> Iterator[Finding]:
    """A count may be the sum of those above, in a row that ranks nobody whom others do."""
    sums = _rows_with_sums(table, layout)
    labels = [label for label, _ in sums.values()]
    for row, (label, count) in sums.items():
        is_called_so = _is_total(label)
        is_word = bool(label) and not _has_digit(label)
        is_own_label = is_word and table.uses(label) == labels.count(label)
        may_be_chance = count < _LEAST_SURE_SUM and not is_called_so
        verdict = weigh(True, is_called_so, is_own_label, against=may_be_chance)
        yield [row], "has the sum of the counts above it", verdict


def _rows_with_sums(table: Table, layout: Layout) -> dict[int, tuple[str, float]]:
    """The label and count of each short row that sums the counts since the last such, or all."""
    if layout.counts is None:
        return {}
    counts = np.nan_to_num(table.all_numbers([layout.counts])[:, 0])
    before = np.concatenate([[0], counts.cumsum()]).tolist()
    is_short = np.count_nonzero(table.codes[:, layout.columns], axis=1) <= 1
    sums = {}
    since, removed = 0, 0.0
    for row in np.flatnonzero(is_short & (counts > 1)).tolist():
        count = before[row + 1] - before[row]
        if row < 2 or count not in (before[row] - before[since], before[row] - removed):
            continue
        name = max(table.row(row)[column] for column in layout.columns)
        label = name or _label_beside(table, layout, row)
        is_telling = count >= _LEAST_LIKELY_SUM or _is_total(label)
        if is_telling and not _is_ranked_elsewhere(table, layout, row):
            sums[row] = label, count
            since, removed = row + 1, removed + count
    return sums


def _is_ranked_elsewhere(table: Table, layout: Layout, row: int) -> bool:
    """Whether a row has a rank, or a name that also stands beside another."""
    if layout.shape == "grid":
        return bool(numbers_among(table.row(row), layout.columns))
    own = layout.names_on(table.row(row))
    ballots = (names for names in map(layout.names_on, table.sample) if len(names) > 1)
    return len(own) > 1 or any(name in names for names in ballots for name in own)


def _is_total(label: str) -> bool:
    return headings.mentions_total(label) or headings.is_summary(label)


def _label_beside(table: Table, layout: Layout, row: int) -> str:
    """The first words beside a row's ranking, or else its first number."""
    read = {*layout.columns, layout.counts}
    cells = [cell for column, cell in enumerate(table.row(row)) if cell and column not in read]
    return min(cells, key=is_number, default="")


# Results and remarks


def _results_and_remarks(table: Table, layout: Layout) -> Iterator[Finding]:
    """Weigh each suspect's words, its values and its position.

    Such a row could always be an odd ballot, so a doubt remains unless it is called a summary.
    """
    foot = range(max(2, len(table) - _MOST_ROWS_APART), len(table))
    suspects = _Suspects(table, layout, sorted({*table.sampled_rows, *foot, *_lone_texts(table)}))
    called = set(filter(suspects.is_called_otherwise, suspects.rows))
    # Where many rows have such labels, as `Ann:` or `Rank 2`, they are the voters' own.
    if len(called) > max(_MOST_RESULT_ROWS, len(suspects.rows) / 3):
        called = set()
    unlike = set(filter(suspects.is_unlike, suspects.rows))
    odd = unlike.union(filter(suspects.is_newcomer, foot))
    announced = _last_block(foot, odd, lambda row: row in called and _announces(table.row(row)))
    apart = _last_block(foot, odd, lambda row: row in odd | called and _is_apart(table, row))

    verdicts: dict[Verdict, list[int]] = {}
    for row in sorted({*called, *unlike, *announced, *apart}):
        if row in announced:
            is_summary = headings.is_summary(_label_beside(table, layout, row))
            verdict = Verdict.SURE if is_summary else Verdict.LIKELY
        else:
            is_in_place = row in apart or (row in called and suspects.stands_alone(row))
            verdict = weigh(row in called, row in unlike, is_in_place, against=True)
        verdicts.setdefault(verdict, []).append(row)
    for verdict, rows in verdicts.items():
        yield rows, "could be a result or a remark", verdict


def _last_block(foot: range, odd: set[int], opens: Callable[[int], bool]) -> range:
    """The rows from one that `opens` a block to the end, if they are few or mostly odd.

    Above more ballots, a label or an empty row only starts a section.
    """
    for start in filter(opens, foot):
        rows = range(start, foot.stop)
        if len(rows) <= _MOST_RESULT_ROWS or 2 * len(odd.intersection(rows)) >= len(rows):
            return rows
    return range(0)


def _is_apart(table: Table, row: int) -> bool:
    return table.follows_a_gap(row) and not table.follows_a_gap(row - 1)


def _announces(cells: list[str]) -> bool:
    """Whether a row's label is one such as `Winner` or `Final order:`."""
    label = _opening(cells)
    return label.endswith(":") or headings.is_summary(label) or headings.announces_a_result(label)


def _lone_texts(table: Table) -> list[int]:
    """The rows that hold nothing but a text which stands nowhere else, if they are few."""
    lone = np.flatnonzero(np.count_nonzero(table.codes, axis=1) == 1)
    if len(lone):
        uses = np.bincount(table.codes.reshape(-1))
        lone = lone[uses[table.codes[lone].max(axis=1)] == 1]
    return lone.tolist() if len(lone) <= _MOST_REMARKS else []


class _Suspects:
    """Some rows of a table, each of which can be compared with the others."""

    def __init__(self, table: Table, layout: Layout, rows: list[int]) -> None:
        self._table, self._layout = table, layout
        self.rows = {row: table.row(row) for row in rows}
        self._openings = Counter(map(_opening, self.rows.values()))
        self._names = {row: layout.names_on(cells) for row, cells in self.rows.items()}
        voters = Counter(name for names in self._names.values() for name in set(names))
        #: The names on more than one ballot.
        self._common = {name for name in voters if voters[name] > 1}
        self._do_names_recur = voters.total() >= 2 * len(voters)
        self._are_names_words = not any(map(is_number, self._common or voters))
        self._num_short = sum(not self._common.issubset(names) for names in self._names.values())

    def is_called_otherwise(self, row: int) -> bool:
        """Whether a row opens with words that stand nowhere else, and that no voter goes by."""
        label = _opening(self.rows[row])
        if self._openings[label] > 1 or label[:1].isdecimal() or "@" in label:
            return False
        says_so = _announces(self.rows[row]) or headings.is_overall(label) or self._is_prose(row)
        return says_so and cell_number(label) is None and self._table.uses(label) == 1

    def _is_prose(self, row: int) -> bool:
        """Whether a row is a lone text, and wordier than the rest of its column."""
        cells = self.rows[row]
        if not _is_lone(cells) or len(self._names[row]) > 1 or not names_among(cells):
            return False
        text = _opening(cells)
        column = cells.index(text)
        others = {other[column] for other in self.rows.values() if not _is_lone(other)} - {""}
        if column in self._layout.columns:
            return _num_words([text]) > _num_words(self._common or others) + 1
        lacks_their_digits = not _has_digit(text) and all(map(_has_digit, others))
        is_wordy = _num_words([text]) > _num_words(others) + 2
        return column == 0 and bool(others) and (lacks_their_digits or is_wordy)

    def stands_alone(self, row: int) -> bool:
        """Whether a row is a lone text in a place where a write-in is unlikely."""
        cells = self.rows[row]
        is_at_an_end = row in (0, len(self._table) - 1)
        return _is_lone(cells) and (is_at_an_end or not self._names[row] or _announces(cells))

    def is_unlike(self, row: int) -> bool:
        """Whether a row's values alone speak against a ballot."""
        cells, names, columns = self.rows[row], self._names[row], self._layout.columns
        if self._layout.shape == "grid":
            are_ranks_coded = bool(self._layout.meanings or self._layout.separator)
            own = [cells[column] for column in columns]
            return (
                not are_ranks_coded and any(map(_is_word, own)) and not any(map(cell_number, own))
            )
        if self._are_names_words and len(names) <= 2 and any(map(is_number, names)):
            return True
        return self._do_names_recur and self._is_a_stranger(row)

    def _is_a_stranger(self, row: int) -> bool:
        """Whether a row may be more of the header, or is the only one that is no full ballot."""
        names = self._names[row]
        if not names or names[0] in self._common:
            return False
        if row == 0 and len(names) > 1 and self._common.isdisjoint(names):
            return all(self._table.uses(cell) == 1 for cell in filter(None, self.rows[row]))
        # A name that holds a known one, or is part of one, is doubted as a slip.
        is_a_write_in = any(one in names[0] or names[0] in one for one in ("write", *self._common))
        is_the_only_short = self._num_short == 1 and len(names) < len(self._common)
        return is_the_only_short and len(self.rows) > 3 and not is_a_write_in

    def is_newcomer(self, row: int) -> bool:
        """Whether a row has a new favourite, or lacks an id like the first. So may a ballot."""
        if self._names[row] and self._names[row][0] not in self._common:
            return True
        usual = islice(zip(self.rows[row], self.rows[0], strict=True), min(self._layout.columns))
        return any(_has_digit(first) and not _has_digit(own) for own, first in usual)


def _is_word(cell: str) -> bool:
    return not is_unranked(cell) and not _has_digit(cell)


def _is_lone(cells: list[str]) -> bool:
    return len(cells) - cells.count("") == 1


def _num_words(texts: Iterable[str]) -> int:
    """The words of the longest."""
    return max((len(text.split()) for text in texts), default=0)


def _opening(cells: list[str]) -> str:
    return next(filter(None, cells), "")


def _has_digit(cell: str) -> bool:
    """An address counts as an id with digits does."""
    return "@" in cell or any(map(str.isdecimal, cell))
