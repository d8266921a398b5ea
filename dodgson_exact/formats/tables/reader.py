"""From cells to ballots: propose layouts, take one, check it, and read it."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from dodgson_exact.formats.ballots import Ballots, Column, block_sizes
from dodgson_exact.formats.cells import UNCALCULATED
from dodgson_exact.formats.cells.coded import Cells
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import quoted
from dodgson_exact.formats.tables import margins, questions, shapes
from dodgson_exact.formats.tables.counts import row_counts, with_counts
from dodgson_exact.formats.tables.header import Header, find_header, table_under
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.odd_rows import without_odd_rows
from dodgson_exact.formats.tables.table import Table
from dodgson_exact.formats.tables.vendors import signatures_in
from dodgson_exact.formats.tables.voters import doubt_unfinished_rows, with_voters
from dodgson_exact.formats.words.headings import ranking_headings
from dodgson_exact.formats.words.marks import errors_among
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.words import listed


def read_cells(cells: Cells, options: Options, journal: Journal) -> Ballots:
    """The ballots of the table's only ranking, or of the one that the options name."""
    table, layouts = proposed(cells, options, journal)
    table, layout, layouts = _one_ranking(table, layouts)
    taken = {column for other in layouts if other.clear for column in other.columns}

    layout = with_counts(table, layout, _unread(table, layout, taken))
    journal.suspicions += layout.suspicions
    table = without_odd_rows(table, layout)
    free = _unread(table, layout, taken)
    table, layout = with_voters(table, layout, free)
    doubt_unfinished_rows(table, layout, free)

    shape = shapes.module_of(layout.shape)
    if not layout.certain:
        _refuse_unheaded(table, layout, free)
        shape.check(table, layout, free)
    _refuse_errors(table, layout)
    return _described(shape.read(table, layout, row_counts(table, layout)), table, layout)


def proposed(cells: Cells, options: Options, journal: Journal) -> tuple[Table, list[Layout]]:
    """The table, and a layout for each ranking in it."""
    journal.notes += cells.notes
    cells = _without_ignored_lines(cells, options, journal)
    if found := _of_a_vendor(cells, options, journal):
        return found
    table = _trimmed(table_under(cells, find_header(cells, options, journal), options, journal))
    margins.refuse_ragged_rows(table)
    # Under headings such as `Rank 1`, the rows are the voters.
    if options.transpose or not ranking_headings(table.headings):
        table = _with_voters_in_rows(table)
    return table, _recognised(table)


def _with_voters_in_rows(table: Table) -> Table:
    from dodgson_exact.formats.tables.orientation import oriented

    table = oriented(table)
    if table.transposed:
        table = margins.without_margins(table)
        if not len(table):
            raise table.refusal("no column holds a ballot")
    return table


def _without_ignored_lines(cells: Cells, options: Options, journal: Journal) -> Cells:
    if lines := options.ignore_line:
        if missing := set(lines).difference(cells.lines.tolist()):
            raise InputError(f"--ignore-line: no row starts on line {min(missing)}")
        journal.note(f"Left out as asked: {listed([f'line {line}' for line in lines])}.")
        cells = cells.only(~np.isin(cells.lines, lines))
    if not len(cells.codes):
        raise InputError("the file has no ballots")
    return cells


def _of_a_vendor(
    cells: Cells, options: Options, journal: Journal
) -> tuple[Table, list[Layout]] | None:
    if options.transpose or options.header_rows == 0:
        return None
    for vendor, depth, find_layouts in signatures_in(cells.head):
        table = table_under(cells, Header(0, depth, depth), options, Journal())
        table = _trimmed(replace(table, vendor=vendor))
        found = find_layouts(table) or shapes.proposals(table, list(table.columns))
        if layouts := [layout for layout in found if options.layout in (None, layout.shape)]:
            journal.extend(table.journal)
            return replace(table, journal=journal), layouts
    return None


def _trimmed(table: Table) -> Table:
    """The table without its margins, its ignored columns and its empty ones."""
    ignored = []
    for name in table.options.ignore_column:
        ignored += table.columns_named(name) or [table.column_named(name, "--ignore-column")]
    if table.vendor:
        table = replace(table, headings=_lowest_headings(table))
    table = margins.without_margins(table)
    if not len(table):
        raise table.refusal("there are no ballots under the header")
    if ignored:
        table.journal.note(f"Left out as asked: {listed([*map(table.label, ignored)])}.")
        table = table.only_columns(sorted(set(table.columns).difference(ignored)))
    if not table.vendor:
        table = margins.without_side_tables(table)
    if not table.headings:
        raise table.refusal("no column is left")
    return table


def _lowest_headings(table: Table) -> list[str]:
    """Under a vendor's several header rows, a column goes by its last words that are no JSON."""
    columns = zip(*table.header, strict=True)
    return [next((c for c in reversed(cells) if c and c[0] != "{"), "") for cells in columns]


def _recognised(table: Table) -> list[Layout]:
    counts = table.column_or_none(table.options.count_column, "--count-column")
    voters = table.column_or_none(table.options.voter_column, "--voter-column")
    columns = [column for column in table.columns if column not in (counts, voters)]
    if layouts := shapes.proposals(table, columns):
        return layouts
    cause = (
        "no column holds a ranking; head the columns 'Rank 1', 'Rank 2', … over names, or "
        "with the candidates' names over ranks"
    )
    # Two columns would turn into one voter who ranks every row.
    ways = [Options(transpose=True)] if len(columns) > 2 else []
    ways += [Options(header_rows=2), Options(header_rows=3)]
    raise table.refusal(cause, *ways)


def _one_ranking(table: Table, layouts: list[Layout]) -> tuple[Table, Layout, list[Layout]]:
    """The rows and the layout of the election, and all the layouts in those rows."""
    wanted, contest = table.options.question, ""
    if narrowed := questions.one_contest(table, layouts):
        table, contest = narrowed
        wanted = None
        layouts = layouts if table.vendor else _recognised(table)
    layout = questions.one_question(table, layouts, wanted)
    table = questions.rows_of(table, layout, layouts)
    title = layout.title or questions.contest_name(table, contest)
    return table, layout._replace(title=title), layouts


def _unread(table: Table, layout: Layout, taken: Collection[int] = ()) -> list[int]:
    """The filled columns that say nothing of the ballots, and belong to no other question."""
    read = {*layout.columns, layout.counts, layout.overvotes, *taken}
    if layout.shape == "long":
        read.add(layout.voters)
    return [c for c in table.columns if table.contents[c].filled and c not in read]


def _refuse_unheaded(table: Table, layout: Layout, unread: list[int]) -> None:
    """Refuse cells that have spilled out of the ranking, or that lost their heading."""
    if not table.header or layout.shape == "long":
        return
    in_the_ranking = range(min(layout.columns) + 1, max(layout.columns) + 2)
    last_headed = max((c for c in table.columns if table.headings[c]), default=0)
    for column in (column for column in unread if not table.headings[column]):
        # Words beside a grid are the voters' labels; only a number could be a lost rank.
        is_a_label = layout.shape == "grid" and table.holds_only_words(column)
        if not is_a_label and (column in in_the_ranking or column > last_headed):
            cause = (
                f"{table.label(column)} is filled but has no heading; "
                "does a name hold the separator without quotes?"
            )
            row = int((table.codes[:, column] > 0).argmax())
            raise table.refusal_at(
                row, column, cause, table.ignoring(column), table.keeping(column)
            )


def _refuse_errors(table: Table, layout: Layout) -> None:
    """Refuse a spreadsheet's error value in a column that is read."""
    columns = [column for column in (*layout.columns, layout.counts) if column is not None]
    errors = errors_among(table.all_values(*columns))
    errors.difference_update(table.options.blank, table.options.keep)
    if not errors:
        return
    row, column = table.first_of(errors, columns)
    cell = table.row(row)[column]
    if cell == UNCALCULATED:
        cause = "a formula has no saved result; open and save the workbook in a spreadsheet"
        raise table.refusal_at(row, column, cause)
    cause = f"a cell holds the spreadsheet error {quoted(cell)}"
    raise table.refusal_at(row, column, cause, Options(blank=tuple(sorted(errors))))


def _described(ballots: Ballots, table: Table, layout: Layout) -> Ballots:
    """The ballots with what `inspect` shows of their table."""
    if layout.counts is not None:
        label = table.label(layout.counts)
        table.journal.note(f"{label} was read as the number of voters in each row.")
    if unread := _unread(table, layout):
        table.journal.note(f"Columns not read: {listed([*map(table.label, unread)], most=12)}.")
    excluded = table.options.exclude
    texts = set(map(folded, table.texts)) if excluded else set()
    return ballots._replace(
        title=" ".join(layout.title.split()) or None,
        seats=layout.seats,
        blocks=block_sizes(table.row_places, table.cells.empty_lines),
        vendor=table.vendor,
        shape=layout.shape,
        transposed=table.transposed,
        columns=_roles(table, layout),
        set_aside=[name for name in excluded if folded(name) in texts],
    )


def _roles(table: Table, layout: Layout) -> list[Column]:
    role = {layout.voters: "voter", layout.overvotes: "overvote", layout.counts: "count"}
    for index, column in enumerate(layout.columns):
        if layout.shape == "long":
            role[column] = ("candidate", "rank")[index]
        elif layout.shape == "cell" or layout.separator:
            role[column] = "ranking"
        elif layout.shape == "ranks":
            role[column] = f"rank {index + 1}"
        else:
            rank = f"{layout.places[index]} " if layout.places else ""
            role[column] = f"rank {rank}of {layout.names[index]}"
    return [
        Column(table.column_places[column], table.headings[column], role.get(column, "not read"))
        for column in table.columns
    ]
