"""What stands round and between the ballots: totals, comments, repeated headers, side tables.

These go before the ranking is looked for, since they would hide it. So only what two signs decide
without a layout is set aside here, and the rest is left to `odd_rows`.
"""

from collections.abc import Collection
from dataclasses import replace
from itertools import groupby, islice, takewhile

import numpy as np

from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.tables.table import Table, codes_in, numbers_among, numbers_down
from dodgson_exact.formats.words import headings
from dodgson_exact.formats.words.marks import is_error
from dodgson_exact.formats.words.numbers import is_number
from dodgson_greedy.support.arrays import Ints
from dodgson_greedy.support.words import listed

MOST_FOOTERS = 6
_MOST_LABELS = 1000
_COLUMNS_TO_SUM = 10
# A mean may be rounded to one decimal.
_ROUNDING = 0.051


def without_margins(table: Table) -> Table:
    """The table without repeated headers, footers, comments and totals."""
    table = _without_repeated_headers(table)
    table = table.setting_aside(_not_kept(table, _footers(table)), "Taken for a footer")
    rows = _comments_and_subtotals(table)
    return table.setting_aside(_not_kept(table, rows), "Taken for a comment or a total")


def _not_kept(table: Table, rows: list[int]) -> list[int]:
    kept = set(map(folded, table.options.keep))
    return [
        row
        for row in rows
        if table.row_place(row) not in kept and folded(_label(table.row(row))) not in kept
    ]


def _without_repeated_headers(table: Table) -> Table:
    repeats = sorted(row for header in table.header for row in _copies_of(table, header))
    if not repeats:
        return table
    first = table.titles[-1] if table.titles else f"from line {table.header_line}"
    sections, titles = [(table.header_line, first)], []
    uses = np.bincount(table.codes.reshape(-1))
    for row in repeats:
        line = int(table.row_places[row])
        above = table.codes[row - 1][table.codes[row - 1] > 0]
        # Where the first section has a title, so may the others. A short ballot's name recurs.
        is_lone_text = row > 0 and len(above) == 1 and uses[above[0]] == 1
        if table.titles and is_lone_text:
            titles.append(row - 1)
            sections.append((line, table.texts[above[0]]))
        else:
            sections.append((line, f"from line {line}"))
    table = replace(table, sections=tuple(sections))
    return table.setting_aside(repeats + titles, "A repeat of the header or its title")


def _copies_of(table: Table, header: list[str]) -> list[int]:
    if table.transposed or all(is_number(cell) for cell in header if cell):
        return []
    column = next(column for column, cell in enumerate(header) if cell)
    alike = np.flatnonzero(table.codes[:, column] == table.texts.index(header[column]))
    return [row for row in alike.tolist() if table.row(row) == header]


def _footers(table: Table) -> list[int]:
    """The last rows, as long as each is called a summary and holds no ballot."""
    foot = range(max(1, len(table) - MOST_FOOTERS), len(table))
    called = list(takewhile(lambda row: _is_called_a_footer(table, row), reversed(foot)))
    return list(takewhile(lambda row: _is_footer(table, row, called), called))


def _is_called_a_footer(table: Table, row: int) -> bool:
    label = _label(table.row(row))
    says_so = headings.is_summary(label) or headings.mentions_total(label)
    return says_so and not (table.codes[:row] == table.texts.index(label)).any()


def _is_footer(table: Table, row: int, called: list[int]) -> bool:
    """Look for a second sign. The position is one only under a label that nobody has as a name."""
    cells = table.row(row)
    if not _holds_only_figures(cells):
        return False
    return (
        headings.is_summary(_label(cells))
        or _is_out_of_range(table, row, set(called))
        or sums_up(table, row, above=min(called))
    )


def _comments_and_subtotals(table: Table) -> list[int]:
    """Rows anywhere whose label says so, only ever opens a row, and stands beside no ballot."""
    opening = _opening_codes(table)
    labels = filter(_may_be_no_ballot, _holding_a_sign(table.texts_of(codes_in(opening))))
    rows_of = {
        label: np.flatnonzero(opening == table.texts.index(label)).tolist()
        for label in islice(labels, _MOST_LABELS)
    }
    called = {row for rows in rows_of.values() for row in rows}
    found = [
        row
        for label, rows in rows_of.items()
        if all(_is_comment_or_total(table, row, called) for row in rows)
        and table.uses(label) == len(rows)
        for row in rows
    ]
    return found if len(found) < len(table) else []


def _opening_codes(table: Table) -> Ints:
    opening = table.codes[:, 0].copy()
    late = np.flatnonzero(opening == 0)
    opening[late] = table.codes[late, (table.codes[late] > 0).argmax(axis=1)]
    return opening


def _holding_a_sign(labels: list[str]) -> list[str]:
    """There may be very many ids, so each word is first looked for in all of them at once."""
    everything = "".join(labels).lower()
    if everything.isdecimal():
        return []
    signs = [sign for sign in ("#", "//", *headings.TOTALS) if sign in everything]
    return (
        [label for label in labels if any(sign in label.lower() for sign in signs)] if signs else []
    )


def _may_be_no_ballot(label: str) -> bool:
    if label.startswith(("#", "//")):
        return not label[1:2].isdecimal() and not is_error(label)
    return headings.mentions_total(label) and "@" not in label


def _is_comment_or_total(table: Table, row: int, called: set[int]) -> bool:
    label, *beside = filter(None, table.row(row))
    if label.startswith(("#", "//")):
        return label.startswith(("# ", "// ")) or not beside
    has_figures = bool(beside) and _holds_only_figures(table.row(row))
    return has_figures and _is_out_of_range(table, row, called)


def _label(cells: list[str]) -> str:
    """A row's first words, or else its first number."""
    return min(filter(None, cells), key=is_number, default="")


def _holds_only_figures(cells: list[str]) -> bool:
    label = _label(cells)
    others = (cell for cell in cells if cell not in ("", label))
    return all(is_number(cell) or is_error(cell) or cell[0].isdecimal() for cell in others)


def _is_out_of_range(table: Table, row: int, called: set[int]) -> bool:
    """Whether the numbers after a row's label are unlike those of the rows not `called` totals."""
    cells = table.row(row)
    others = [
        own for at, own in zip(table.sampled_rows, table.sample, strict=True) if at not in called
    ]
    after = table.columns[cells.index(_label(cells)) + 1 :]
    seen = {column: set(numbers_down(others, column)) for column in after}
    numeric = list(filter(seen.get, after))
    if len(numeric) < 2:
        return True
    # Ranks go up to the number of columns, or of rows if the voters are the columns.
    are_strange = [
        is_beyond([number], {*seen[column], max(seen[column]) + 1, len(numeric)})
        for column in numeric
        for number in numbers_among(cells, [column])
    ]
    # One of many may be the voter's age.
    return 3 * sum(are_strange) >= len(are_strange)


def is_beyond(numbers: Collection[float], seen: set[float]) -> bool:
    """Whether one of the numbers is above all those `seen`, or a fraction among integers."""
    is_above = max(numbers, default=0) > max(seen)
    return is_above or (_have_a_fraction(numbers) and not _have_a_fraction(seen))


def _have_a_fraction(numbers: Collection[float]) -> bool:
    return any(number % 1 for number in numbers)


def sums_up(table: Table, row: int, above: int, columns: tuple[int, ...] = ()) -> bool:
    """Whether a row has the sums or the means of the first `above` rows, in two columns or more.

    In given `columns` it may also have their least, their greatest, or how many are filled.
    """
    own_numbers = [column for column, cell in enumerate(table.row(row)) if is_number(cell)]
    numbers = table.all_numbers((columns or own_numbers)[:_COLUMNS_TO_SUM])
    filled = np.count_nonzero(~np.isnan(numbers[:above]), axis=0)
    others, own, filled = numbers[:above, filled > 0], numbers[row, filled > 0], filled[filled > 0]
    if len(own) < 2:
        return False
    total = np.nansum(others, axis=0)
    statistics = (
        [total, np.fmin.reduce(others), np.fmax.reduce(others), filled] if columns else [total]
    )
    # Where all agree, the mean is one more such ballot.
    is_mean = np.allclose(own, total / filled, rtol=0, atol=_ROUNDING) and (others != own).any()
    return bool(is_mean) or any(np.allclose(own, statistic) for statistic in statistics)


def without_side_tables(table: Table) -> Table:
    """Leave out empty columns, and a few rows of remarks that such a column parts from the rest."""
    is_filled = (table.codes.max(axis=0) > 0).tolist()
    is_used = [is_filled[c] or any(row[c] for row in table.header) for c in table.columns]
    blocks = [list(run) for used, run in groupby(table.columns, is_used.__getitem__) if used]
    read, aside = [], []
    for block in blocks:
        if len(blocks) > 1 and _is_short(table, block):
            aside += block
        else:
            read += block
    if aside:
        labels = listed([table.label(column) for column in aside])
        table.journal.note(f"Taken for remarks beside the table: {labels}.")
    return table.only_columns(read)


def _is_short(table: Table, block: list[int]) -> bool:
    """Whether columns fill a few rows from the top, and none below."""
    rows = np.flatnonzero(table.codes[:, block].max(axis=1))
    return len(rows) > 1 and rows[-1] == len(rows) - 1 and 3 * len(rows) < len(table)


def refuse_ragged_rows(table: Table) -> None:
    """Refuse a row whose length shows a cut, or a name that holds the separator.

    Rows that were typed by hand may all stop early.
    """
    cells = table.cells
    if not table.header or not len(table) or (cells.widths == cells.widths[0]).all():
        return
    rows = np.searchsorted(cells.lines, table.row_places)
    top = int(np.searchsorted(cells.lines, table.header_line))
    full, widths = int(cells.widths[top]), cells.widths[rows]
    if (widths == widths[0]).all():
        _refuse_a_wider_header(table, cells.row(top)[:full], cells.row(rows[0])[: widths[0]])
    if 2 * (widths == full).sum() >= len(rows):
        _refuse_an_odd_length(table, rows, full)


def _refuse_a_wider_header(table: Table, header: list[str], first: list[str]) -> None:
    spare = header[len(first) :]
    if not any(spare) or any(map(headings.is_bookkeeping, spare)) or table.options.layout:
        return
    if any(map(is_number, first[1:])) and not headings.ranking_headings(header):
        cause = (
            f"the header has {len(header)} cells and every row {len(first)}; put quotes round a "
            "name that holds the separator, or fill a row with empty cells"
        )
        raise table.refusal(cause, Options(layout="grid"))


def _refuse_an_odd_length(table: Table, rows: Ints, full: int) -> None:
    """Most of these `rows` of the file have the `full` length."""
    cells = table.cells
    widths = cells.widths[rows]
    is_regular = widths == full
    ends_empty = cells.codes[rows, full - 1] == 0
    last = table.row_place(len(rows) - 1)
    if is_regular[:-1].all() and widths[-1] < full and last not in table.options.keep:
        lacks_a_line_end = bool(cells.unfinished) and rows[-1] == len(cells.lines) - 1
        if lacks_a_line_end or ends_empty[is_regular].any():
            cause = f"the row has {widths[-1]} of {full} cells; is the file cut short?"
            raise table.refusal_at(len(rows) - 1, 0, cause, Options(keep=(last,)))
    # A separator in a name pushes the cells after it into a column that is otherwise empty.
    is_pushed = (widths > full) & ~ends_empty & ~cells.codes[rows, full:].any(axis=1)
    if ends_empty[is_regular].all() and is_pushed.any():
        row = int(is_pushed.argmax())
        cause = (
            f"the row has {widths[row]} cells and the header {full}; "
            "does a name hold the separator without quotes?"
        )
        raise table.refusal_at(row, 0, cause, table.ignoring_rows([row]))
