"""Rows that are no ballots: they sum up the others, give the result, or are remarks.

Each finder names rows and weighs the signs that they are such. The first to name a row settles it.
"""

from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.margins import MOST_FOOTERS, is_beyond, sums_up
from dodgson_exact.formats.tables.signs import STRICT, Verdict, is_strict, share_fitting, weigh
from dodgson_exact.formats.tables.table import Table, codes_in, numbers_among
from dodgson_exact.formats.words import headings
from dodgson_exact.formats.words.marks import names_among
from dodgson_exact.formats.words.numbers import cell_number, is_number
from dodgson_greedy.support.words import listed

#: Rows, why they may be no ballots, and what the signs say.
Finding = tuple[list[int], str, Verdict]

_MOST_ROWS_APART = 40
_MOST_REMARKS = 200
# A small count equals the sum of those above it too often by chance.
_LEAST_LIKELY_SUM, _LEAST_SURE_SUM = 5, 8


def without_odd_rows(table: Table, layout: Layout) -> Table:
    """The table without the rows that are more likely no ballots, with doubts either way."""
    if layout.certain or layout.shape in ("long", "marks") or len(table) < 3:
        return table
    settled = set(map(folded, table.options.keep))
    dropped: list[int] = []
    for find in (_statistics, _subtotals, _foot, _second_header, _remarks, _labelled):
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
        rows = list(range(start, len(table)))
        above = ballots[: start // table.sampled_rows.step]
        verdicts = [_as_statistic(table, layout, row, start, above) for row in rows[:1]]
        if Verdict.NO not in verdicts:
            verdicts += [_as_statistic(table, layout, row, start, above) for row in rows[1:]]
        if Verdict.NO not in verdicts:
            are_several = len({tuple(table.codes[row, layout.columns]) for row in rows}) > 1
            yield (
                rows,
                "could sum up the rows above",
                weigh(True, Verdict.SURE in verdicts, are_several),
            )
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
    is_impossible = any(is_beyond(number, seen) for number in set(own))
    is_unlike = start > 2 and not is_strict(own) and share_fitting(above, size, STRICT) >= 0.95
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
        if is_telling and not _is_ranked_elsewhere(table, layout, name):
            sums[row] = label, count
            since, removed = row + 1, removed + count
    return sums


def _is_ranked_elsewhere(table: Table, layout: Layout, cell: str) -> bool:
    if not cell or layout.shape == "grid":
        return cell_number(cell) is not None
    if layout.shape == "cell":
        others = table.values(*layout.columns) - {cell}
        return layout.separator in cell or any(folded(cell) in folded(other) for other in others)
    codes = table.codes[:, layout.columns]
    has_it = (codes == table.texts.index(cell)).any(axis=1)
    return bool((np.count_nonzero(codes[has_it], axis=1) > 1).any())


def _is_total(label: str) -> bool:
    return headings.mentions_total(label) or headings.is_summary(label)


def _label_beside(table: Table, layout: Layout, row: int) -> str:
    """The first words beside a row's ranking, or else its first number."""
    read = {*layout.columns, layout.counts}
    cells = [cell for column, cell in enumerate(table.row(row)) if cell and column not in read]
    return min(cells, key=is_number, default="")


# Results


class _Likeness(IntEnum):
    """How a row compares with the ballots above it."""

    ALIKE = 0
    NEWCOMER = 1
    OTHER_KIND = 2


def _foot(table: Table, layout: Layout) -> Iterator[Finding]:
    """The last rows, from a label such as `Winner:`, or from where they are unlike the rest."""
    start = max(2, len(table) - _MOST_ROWS_APART)
    above = table.sample[: max(1, start // table.sampled_rows.step)]
    for row in range(start, len(table)):
        rows = list(range(row, len(table)))
        if _announces_a_result(table, row) and not _announces_a_result(table, row - 1):
            verdict, why = _as_result(table, layout, rows, above), "could be a result or a remark"
        else:
            verdict, why = _as_unlike(table, layout, rows, above), "is unlike the ballots above it"
            above = [*above, table.row(row)]
        if verdict is not Verdict.NO:
            yield rows, why, verdict
            return


def _announces_a_result(table: Table, row: int) -> bool:
    label = _opening(table.row(row))
    return (label.endswith(":") or _is_result(label)) and table.uses(label) == 1


def _is_result(label: str) -> bool:
    return headings.is_summary(label) or headings.announces_a_result(label)


def _as_result(table: Table, layout: Layout, rows: list[int], above: list[list[str]]) -> Verdict:
    """Judge the last rows, of which the first is called a result."""
    are_last = len(rows) < 3
    are_unlike = any(_likeness(above, layout, table.row(row)) for row in rows[1:])
    if not are_last and not are_unlike:
        # Above more ballots, such a label only heads a section.
        return Verdict.NO
    are_all_called_so = all(headings.is_summary(_label_beside(table, layout, row)) for row in rows)
    return weigh(True, are_last, are_unlike, against=not are_all_called_so)


def _as_unlike(table: Table, layout: Layout, rows: list[int], above: list[list[str]]) -> Verdict:
    """Judge the last rows by their values, and by whether an empty row sets them apart."""
    first = table.row(rows[0])
    is_apart = table.follows_a_gap(rows[0]) and not table.follows_a_gap(rows[0] - 1)
    if _likeness(above, layout, first) < (_Likeness.NEWCOMER if is_apart else _Likeness.OTHER_KIND):
        return weigh(len(rows) == 1 and _is_the_only_stranger(above, layout, first))
    kinds = [_likeness(above, layout, table.row(row)) for row in rows]
    if is_apart and 2 * kinds.count(_Likeness.ALIKE) <= len(rows):
        return weigh(is_apart, _Likeness.OTHER_KIND in kinds, against=True)
    if len(rows) == 1:
        return weigh(_is_the_only_stranger(above, layout, first))
    return weigh(min(kinds) is _Likeness.OTHER_KIND and len(rows) < 2 * rows[0])


def _likeness(above: list[list[str]], layout: Layout, cells: list[str]) -> _Likeness:
    likeness = _Likeness.ALIKE
    for column, cell in enumerate(cells[:_MOST_ROWS_APART]):
        others = {row[column] for row in above[-_MOST_ROWS_APART:]}
        if cell in others:
            continue
        if _is_of_another_kind(cell, others, column in layout.columns, layout, above):
            return _Likeness.OTHER_KIND
        if not cell and column not in layout.columns:
            likeness = _Likeness.NEWCOMER
    favourite = layout.names_on(cells)[:1]
    if favourite and not any(favourite[0] in layout.names_on(row) for row in above):
        return _Likeness.NEWCOMER
    return likeness


def _is_of_another_kind(
    cell: str, others: set[str], is_read: bool, layout: Layout, above: list[list[str]]
) -> bool:
    """Whether a cell is a word under numbers or ids, or a number under names."""
    if is_number(cell):
        is_under_names = is_read and layout.shape != "grid"
        return is_under_names and not any(is_number(r[c]) for r in above for c in layout.columns)
    is_word = bool(names_among([cell])) and not _has_digit(cell) and cell_number(cell) is None
    return is_word and all(map(is_number if is_read else _has_digit, others))


def _is_the_only_stranger(above: list[list[str]], layout: Layout, cells: list[str]) -> bool:
    """Whether a short row opens with a new name, under rows that all rank the same names."""
    own, usual = layout.names_on(cells), layout.names_on(above[0])
    if layout.counts is not None or len(above) < 3 or len(own) not in range(2, len(usual)):
        return False
    is_new = not any(name in own[0] for name in ("write", *usual))
    return is_new and all(set(layout.names_on(row)) == set(usual) for row in above)


def _labelled(table: Table, layout: Layout) -> Iterator[Finding]:
    """A row that only its label speaks against, such as `Total` beside a ranking."""
    labels = {row: _opening(table.row(row)) for row in (*table.sampled_rows, len(table) - 1)}
    called = {
        text for text in set(labels.values()) if _is_result(text) or headings.is_overall(text)
    }
    # Where many rows have such labels, as `Rank 1` and `Rank 2`, they are ids or ranks.
    for row, label in labels.items() if len(called) < 3 else ():
        is_a_rank = layout.shape == "grid" and cell_number(label) is not None
        if label in called and not is_a_rank and table.uses(label) == 1:
            yield [row], "could be a result or a remark", weigh(True)


# Remarks


def _second_header(table: Table, layout: Layout) -> Iterator[Finding]:
    """A first row with several names, none of which stands again, may belong to the header."""
    if layout.shape != "ranks":
        return
    own = set(names_among(layout.places_on(table.row(0))))
    if len(own) < 2 or any(own.intersection(layout.names_on(row)) for row in table.sample[1:]):
        return
    codes = table.codes[1:, layout.columns]
    others = codes_in(codes)
    do_names_recur = 2 * len(others) <= int(np.count_nonzero(codes))
    is_alone = own.isdisjoint(folded(table.texts[code]) for code in others)
    yield [0], "shares no name with the other rows", weigh(do_names_recur and is_alone)


def _remarks(table: Table, layout: Layout) -> Iterator[Finding]:
    """A text that is alone in its row, and stands nowhere else, would turn into a voter."""
    lone = np.flatnonzero(np.count_nonzero(table.codes, axis=1) == 1)
    if len(lone):
        uses = np.bincount(table.codes.reshape(-1))
        lone = lone[uses[table.codes[lone].max(axis=1)] == 1]
    if len(lone) > min(_MOST_REMARKS, max(3, len(table) // 3)):
        return
    verdicts = {row: _as_remark(table, layout, row, len(lone)) for row in lone.tolist()}
    for verdict in (Verdict.LIKELY, Verdict.PERHAPS):
        yield [row for row in verdicts if verdicts[row] is verdict], "could be a remark", verdict


def _as_remark(table: Table, layout: Layout, row: int, lone_rows: int) -> Verdict:
    """Judge a lone text, which could always be a blank ballot's label or a write-in."""
    column = int(table.codes[row].argmax())
    text = table.row(row)[column]
    if column in layout.columns and layout.shape != "grid":
        return _as_remark_among_names(table, layout, row, text, lone_rows)
    if column in layout.columns:
        is_prose = cell_number(text) is None and " " in text and bool(names_among([text]))
    else:
        is_prose = column == 0 and _is_unlike_labels(text, table.values(column) - {text})
    return Verdict.LIKELY if is_prose else Verdict.NO


def _is_unlike_labels(text: str, labels: set[str]) -> bool:
    lacks_their_digits = not _has_digit(text) and all(map(_has_digit, labels))
    is_wordy = text.endswith(":") or _spare_words(text, labels) > 2
    return bool(labels) and (is_wordy or lacks_their_digits)


def _as_remark_among_names(
    table: Table, layout: Layout, row: int, text: str, lone_rows: int
) -> Verdict:
    names = {name for cells in table.sample if text not in cells for name in layout.names_on(cells)}
    if len(layout.names_on(table.row(row))) != 1 or any(folded(text) in name for name in names):
        return Verdict.NO
    spare = _spare_words(text, names)
    is_sentence = spare > 0 and (len(text.split()) > 3 or headings.mentions_rank(text))
    if text.endswith(":") or (is_sentence and row in (0, len(table) - 1)):
        return Verdict.LIKELY
    full_rows = int((table.codes[:, layout.columns] > 0).all(axis=1).sum())
    are_all_others_full = min(len(layout.columns), full_rows) > 2 and full_rows + lone_rows == len(
        table
    )
    return weigh(spare > 1 or are_all_others_full)


def _spare_words(text: str, others: set[str]) -> int:
    """How many more words a text has than the longest of the others."""
    return len(text.split()) - max((len(other.split()) for other in others), default=0)


def _opening(cells: list[str]) -> str:
    return next(filter(None, cells), "")


def _has_digit(cell: str) -> bool:
    """An address counts as an id with digits does."""
    return "@" in cell or any(map(str.isdecimal, cell))
