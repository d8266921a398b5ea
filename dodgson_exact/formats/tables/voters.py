"""The columns that say who cast each row and when, and which rows count because of them."""

from enum import IntEnum

import numpy as np

from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.signs import MOST, Verdict, weigh
from dodgson_exact.formats.tables.table import Table
from dodgson_exact.formats.words import headings
from dodgson_exact.formats.words.marks import DENIALS, UNFINISHED, is_unranked
from dodgson_exact.formats.words.times import looks_like_a_time, moments
from dodgson_greedy.support.arrays import Bools
from dodgson_greedy.support.words import counted, listed

_ANONYMOUS = ("anonym", "anónim", "anonim", "unknown", "guest", "redacted")
_CELLS_TO_SAMPLE = 20
_MOST_ADVISED = 4
_MOST_STATES = 6
_BY_TIME = {"first": "earliest", "last": "latest"}


def with_voters(table: Table, layout: Layout, free: list[int]) -> tuple[Table, Layout]:
    """Apply the rule for voters who have several rows, or else doubt those rows."""
    if layout.shape == "long":
        return table, layout
    rule = table.options.repeats
    picks_one = rule not in (None, "all")
    if table.options.voter_column is None:
        column = _likeliest_ids(table, layout, free, picks_one)
    else:
        column = table.column_or_none(table.options.voter_column, "--voter-column")
    if column is None:
        if picks_one:
            ways = (Options(voter_column=table.reference(c)) for c in free[:_MOST_ADVISED])
            raise table.refusal("no column is known to tell the voters apart", *ways)
        return table, layout
    layout = layout._replace(voters=column)
    groups = [] if rule == "all" else _rows_of_repeating_voters(table, column)
    if not groups:
        return table, layout
    times = _time_columns(table, [other for other in free if other != column])
    if rule is None:
        _doubt_repeats(table, column, groups, times)
        return table, layout
    return _one_row_each(table, groups, times, rule), layout


# Who


class _IdKind(IntEnum):
    """What a column tells the voters apart by. The surer kind is the greater."""

    NONE = 0
    LABEL = 1
    PAPER = 2
    PERSON = 3
    ADDRESS = 4


def _likeliest_ids(table: Table, layout: Layout, free: list[int], is_wanted: bool) -> int | None:
    """The surest column of ids. Of two that are as sure, one with repeats says more."""
    # One address on every row is a placeholder, or the clerk's.
    varied = [column for column in free if is_wanted or table.contents[column].distinct > 1]
    merits = {
        column: (kind, table.contents[column].distinct < table.contents[column].filled)
        for column in varied
        if (kind := _id_kind(table, layout, column, is_wanted))
    }
    return max(merits, key=merits.__getitem__, default=None)


def _id_kind(table: Table, layout: Layout, column: int, is_wanted: bool) -> _IdKind:
    heading, cells = table.headings[column], list(table.contents[column].values)[:_CELLS_TO_SAMPLE]
    if 2 * sum("@" in cell[1:-1] and " " not in cell for cell in cells) > len(cells):
        return _IdKind.ADDRESS
    if layout.certain or headings.is_kind(heading) or any(map(looks_like_a_time, cells)):
        return _IdKind.NONE
    if not headings.is_voter_id(heading):
        return _IdKind.LABEL if _labels_the_rows(table, layout, column) else _IdKind.NONE
    if not is_wanted and not _behaves_like_ids(table, layout, column):
        return _IdKind.NONE
    return _IdKind.PAPER if headings.is_paper_id(heading) else _IdKind.PERSON


def _behaves_like_ids(table: Table, layout: Layout, column: int) -> bool:
    contents = table.contents[column]
    is_varied = contents.filled > 2 and 2 * contents.distinct >= contents.filled
    # The number of a paper starts again in each batch, precinct or section.
    has_batches = len(table.sections) > 1 or any(map(headings.is_batch, table.headings))
    starts_again = has_batches and headings.is_paper_id(table.headings[column])
    # Numbers under `Years as a member` are no ids.
    is_an_answer = contents.numeric > 0 and len(table.headings[column].split()) > 2
    return is_varied and layout.counts is None and not starts_again and not is_an_answer


def _labels_the_rows(table: Table, layout: Layout, column: int) -> bool:
    """Under an unknown heading, the position and the values must both say so."""
    heading, contents = table.headings[column], table.contents[column]
    if headings.is_bookkeeping(heading) or heading.endswith("?") or contents.numeric:
        return False
    is_nearly_unique = contents.filled == len(table) > 5 and contents.distinct >= MOST * len(table)
    return column < min(layout.columns) and is_nearly_unique


def _rows_of_repeating_voters(table: Table, column: int) -> list[list[int]]:
    """The rows of each voter who has several. Those who give no name are all different."""
    ids = table.folded_codes(column)
    is_repeated = (np.bincount(ids)[ids] > 1) & (table.codes[:, column] > 0)
    rows_of: dict[int, list[int]] = {}
    for row in np.flatnonzero(is_repeated).tolist():
        rows_of.setdefault(int(ids[row]), []).append(row)
    return [rows for code, rows in rows_of.items() if not _is_anonymous(table.texts[code])]


def _is_anonymous(cell: str) -> bool:
    return is_unranked(cell) or cell.casefold().startswith(_ANONYMOUS)


# Which of one voter's rows


def _doubt_repeats(table: Table, column: int, groups: list[list[int]], times: list[int]) -> None:
    text = (
        f"{table.label(column)} has {counted(len(groups), 'voter')} on several rows, "
        f"first on {table.row_place(groups[0][0])}, and every row was counted."
    )
    rule = "latest" if _do_times_disagree(table, groups, times, -1) else "last"
    table.journal.doubt(text, other=Options(repeats=rule), confirm=Options(repeats="all"))


def _one_row_each(table: Table, groups: list[list[int]], times: list[int], rule: str) -> Table:
    end = 0 if rule in ("first", "earliest") else -1
    if rule in _BY_TIME:
        chosen = [rows[end] for rows in groups]
        if _do_times_disagree(table, groups, times, end):
            text = (
                f"Each voter's {rule} row in the file was counted, but by "
                f"{table.label(times[0])} it is not always the {_BY_TIME[rule]}."
            )
            by_time = Options(repeats=_BY_TIME[rule])
            table.journal.doubt(text, other=by_time, confirm=table.ignoring(*times))
    else:
        chosen = _chosen_by_time(table, groups, times, end)
    extra = {row for rows in groups for row in rows}.difference(chosen)
    return table.setting_aside(sorted(extra), f"Not the {rule} row of its voter")


def _do_times_disagree(table: Table, groups: list[list[int]], times: list[int], end: int) -> bool:
    """Whether the file's order gives other rows, however the dates are read."""
    choices = _choices_by_time(table, groups, times[0], end) if times else []
    return bool(choices) and [rows[end] for rows in groups] not in choices


def _chosen_by_time(table: Table, groups: list[list[int]], times: list[int], end: int) -> list[int]:
    by_order = "--repeats first and last go by the file's order"
    if not times:
        raise table.refusal(f"no column gives the time of each row; {by_order}")
    label = table.label(times[0])
    choices = _choices_by_time(table, groups, times[0], end)
    if not choices:
        cells = table.column(times[0])
        rows = [row for rows in groups for row in rows]
        row = next((row for row in rows if not moments({row: cells[row]})[0]), rows[0])
        raise table.refusal_at(row, times[0], f"{label} gives no time for this row; {by_order}")
    if choices[0] != choices[-1]:
        cause = f"the dates in {label} may have the day or the month first; write the year first"
        raise table.refusal(cause)
    return choices[0]


def _choices_by_time(
    table: Table, groups: list[list[int]], column: int, end: int
) -> list[list[int]]:
    """Each group's earliest (`end` 0) or latest (-1) row, for each way of reading the dates."""
    needed = set().union(*groups)
    cells = table.column(column)
    readings = moments({row: cells[row] for row in sorted(needed.union(table.sampled_rows))})
    complete = (times for times in readings if needed.issubset(times))
    return [[_in_order_of_time(rows, times)[end] for rows in groups] for times in complete]


def _in_order_of_time(rows: list[int], times: dict[int, float]) -> list[int]:
    """Rows of the same minute keep the direction in which the file runs."""
    is_newest_first = next(iter(times.values())) > next(reversed(times.values()))
    return sorted(reversed(rows) if is_newest_first else rows, key=times.__getitem__)


def _time_columns(table: Table, free: list[int]) -> list[int]:
    """The columns of times, best first: an answer counts from when it was handed in."""

    def holds_times(column: int) -> bool:
        is_called_so = headings.mentions_time(table.headings[column])
        are_numbers = table.numeric_share(column) == 1 and table.contents[column].distinct > 2
        return table.holds_times(column) or (is_called_so and are_numbers)

    def merit(column: int) -> tuple[bool, ...]:
        heading = table.headings[column]
        is_full = table.contents[column].filled == len(table)
        is_a_clock = ":" in next(iter(table.contents[column].values))
        is_called_so = headings.mentions_time(heading)
        return (
            table.holds_times(column),
            is_full,
            headings.mentions_submitting(heading),
            is_a_clock,
            is_called_so,
        )

    return sorted(filter(holds_times, free), key=merit, reverse=True)


# Answers that were never handed in


def doubt_unfinished_rows(table: Table, layout: Layout, free: list[int]) -> None:
    """Doubt the rows of which an unread column says that they may not count."""
    if layout.certain:
        return
    for column in free:
        is_unfinished, is_called_so = _unfinished_by(table, column)
        if not is_unfinished.any() or is_unfinished.all():
            continue
        lengths = np.count_nonzero(table.codes[:, layout.columns], axis=1)
        are_short = bool(lengths[is_unfinished].mean() < lengths[~is_unfinished].mean())
        # Rows that rank nobody seldom matter.
        rank_somebody = bool(lengths[is_unfinished].any())
        is_plain = rank_somebody and weigh(True, is_called_so, are_short) is Verdict.SURE
        rows = np.flatnonzero(is_unfinished).tolist()
        text = (
            f"{listed([table.row_place(row) for row in rows], most=4).capitalize()} counted, but "
            f"{table.label(column)} suggests that no ballot was handed in there."
        )
        doubt = table.journal.doubt if is_plain else table.journal.doubt_if_decisive
        alike = [other for other in free if _unfinished_by(table, other)[0].any()]
        doubt(text, other=table.ignoring_rows(rows), confirm=table.ignoring(*alike))
        return


def _unfinished_by(table: Table, column: int) -> tuple[Bools, bool]:
    """The rows that a column marks as unfinished, and whether it does so in words."""
    heading, contents = table.headings[column], table.contents[column]
    asks_so = headings.mentions_submitting(heading)
    is_empty: Bools = table.codes[:, column] == 0
    if table.holds_times(column):
        # A time that few rows have, such as that of a correction, marks those rows.
        return is_empty & (asks_so or 2 * contents.filled >= len(table)), asks_so
    states = [cell for cell in contents.values if contents.distinct <= _MOST_STATES]
    marks = {cell for cell in states if folded(cell.replace("_", " ")) in UNFINISHED}
    if asks_so:
        marks.update(cell for cell in states if folded(cell) in DENIALS)
    if not marks:
        return is_empty & (asks_so and contents.distinct == 1), True
    return table.where(marks, [column])[:, 0], True
