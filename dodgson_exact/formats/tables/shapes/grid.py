"""A column for each candidate, with a rank or a score in each cell.

Which columns are candidates is told by scoring the grid with and without them: a candidate makes
the rows better rankings, and a stray column, such as an age or a coded answer, makes them worse.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.names import folded, told_apart
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import quoted
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.shapes import cell, numbered, spelled
from dodgson_exact.formats.tables.signs import (
    IN_RANGE,
    MOST,
    NEARLY_ALL,
    STRICT,
    TIED,
    Verdict,
    fit,
    has_repeats,
    is_strict,
    share_fitting,
    weigh,
)
from dodgson_exact.formats.tables.table import Table, codes_in, numbers_among
from dodgson_exact.formats.words import headings
from dodgson_exact.formats.words.marks import NO_OPINION, is_error, is_unranked, standard_mark
from dodgson_exact.formats.words.numbers import cell_number, is_number, number_in
from dodgson_greedy.election.limits import check_limits
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints
from dodgson_greedy.support.words import listed

_ROWS_THAT_SHOW_A_PATTERN, _CELLS_THAT_SHOW_A_PATTERN = 3, 15
# Rankings with ties arise by chance more often than strict ones.
_FEWEST_ROWS_TO_TRIM = {STRICT: 5, TIED: 8}
_MOST_STRAYS = 10
# Statistics packages write these for a missing answer.
_BLANK_NUMBERS = (0, -1, -9, -99, -999, 99, 999)


# Recognising


def members(table: Table, columns: list[int]) -> list[int]:
    """The columns that could be candidates, by their headings, their values and their position."""
    free = [column for column in columns if not _is_headed_otherwise(table, column)]
    numeric = _numeric(table, free)
    if not numeric:
        return []
    if len(numeric) > 2 and table.numbers_the_rows(numeric[0], at_least=len(numeric) + 1):
        free.remove(numeric.pop(0))
    found = _with_neighbours(table, numeric, free) | table.kept_columns.intersection(columns)
    others = [c for c in columns if c not in found and table.numeric_share(c) == 1]
    completing = [c for c in others if _as_candidate(table, c, sorted(found)).is_acted_on]
    return sorted(found.union(completing))


def _is_headed_otherwise(table: Table, column: int) -> bool:
    """Whether a column's heading says that it is no candidate."""
    heading = table.headings[column]
    if column < table.label_columns or (table.header and not heading):
        return True
    return headings.is_count(heading) or headings.is_bookkeeping(heading)


def _numeric(table: Table, columns: list[int]) -> list[int]:
    numeric = [column for column in columns if _holds_numbers(table, column)]
    # `How happy are you?` beside the candidates is another question; among them it is a name.
    named = [column for column in numeric if not headings.is_prompt(table.headings[column])]
    return [c for c in numeric if named[0] <= c <= named[-1]] if len(named) > 1 else numeric


def _holds_numbers(table: Table, column: int) -> bool:
    """Whether a column holds numbers, leaving aside one word that may stand for no rank."""
    share = table.numeric_share(column)
    words = [text for text in table.contents[column].values if cell_number(text) is None]
    return share >= 0.5 or (share > 0 and len(words) == 1)


def _with_neighbours(table: Table, numeric: list[int], free: list[int]) -> set[int]:
    """Add the columns among or beside those of numbers that few voters rank, or nobody."""
    plain = {column for column in free if not headings.is_prompt(table.headings[column])}
    # A stray word must not hide a candidate: reading will name its line.
    beside = plain.intersection((numeric[0] - 1, numeric[-1] + 1))
    found = {*numeric, *filter(table.numeric_share, beside)}
    first, last, marks = min(found), max(found), table.values(*found)
    unranked = set(filter(table.says_nothing, plain))
    unranked.update(c for c in filter(table.holds_only_words, plain) if table.values(c) <= marks)
    while first - 1 in unranked:
        first -= 1
    while last + 1 in unranked:
        last += 1
    return found | plain.intersection(range(first, last + 1))


def _as_candidate(table: Table, column: int, others: list[int]) -> Verdict:
    """Whether a column headed, say, `Ward` behaves as a candidate would beside the `others`."""
    size = len(others) + 1
    pairs = zip(table.numbers([column]), table.numbers(others), strict=True)
    rows = [(own[0], rest) for own, rest in pairs if own]
    if not table.headings[column] or not all(numbered.is_rank(own, size) for own, _ in rows):
        return Verdict.NO
    score = _Score(
        rows=len(rows),
        with_it=_num_rankings([[own, *rest] for own, rest in rows], size),
        without_it=_num_rankings([rest for _, rest in rows], size),
        untied=sum(own not in rest for own, rest in rows),
    )
    is_among_them = min(others, default=column) < column < max(others, default=column)
    return _weigh_score(table, column, score, is_among_them)


class _Score(NamedTuple):
    """The rows where a column has a number, and in how many of them each thing holds."""

    rows: int
    #: The row is a ranking with the column, and without it.
    with_it: int
    without_it: int
    #: The column ties with no other.
    untied: int


def _weigh_score(table: Table, column: int, score: _Score, is_among_them: bool) -> Verdict:
    mends_rows = score.with_it > score.without_it
    has_its_own_place = score.untied == score.with_it == score.rows
    if has_its_own_place and mends_rows:
        return Verdict.SURE
    spoils_rows = score.with_it < max(score.without_it, MOST * score.rows)
    if spoils_rows or _needs_proof(table, column, score.rows):
        return Verdict.NO
    if has_its_own_place:
        # It is last on every ballot.
        return Verdict.NO if table.numbers_the_rows(column) else Verdict.SURE
    # Any small number can pass for a tie, so a column with ties leaves a doubt.
    is_seldom_tied = 3 * score.untied >= 2 * score.rows
    return weigh(mends_rows, is_among_them, mends_rows and is_seldom_tied, against=True)


def _num_rankings(ballots: list[list[float]], size: int) -> int:
    return sum(fit(numbers, size) >= TIED for numbers in ballots if numbers)


def _needs_proof(table: Table, column: int, num_rows: int) -> bool:
    """Whether a column is a candidate only if it completes every ranking."""
    may_count = headings.is_count(table.headings[column]) and table.options.count_column is None
    return may_count or table.options.higher_is_better or num_rows < _ROWS_THAT_SHOW_A_PATTERN


def has_one_candidate(table: Table, columns: list[int]) -> bool:
    """Whether a lone column of 1s is all that the table holds, besides its bookkeeping."""
    others = (column for column in table.columns if column not in columns)
    return table.values(*columns) == {"1"} and all(_is_headed_otherwise(table, c) for c in others)


def of_members(table: Table, columns: list[int], *, alone: bool) -> Layout:
    """The grid in these columns. `alone` says that no other ranking was found."""
    layout = with_blank_mark(table, _of_columns(table, columns))
    if not layout.meanings and not table.options.higher_is_better:
        layout = _without_strays(table, layout)
    ballots = table.numbers(layout.columns)
    is_ranked = share_fitting(ballots, len(layout.columns), IN_RANGE) >= MOST
    # Beside another ranking, rows full of ties are more likely ratings.
    are_ratings = not alone and 4 * sum(map(has_repeats, ballots)) > len(ballots)
    is_filled = sum(table.contents[column].numeric > 0 for column in layout.columns) > 1
    is_clear = bool(layout.meanings) or (is_ranked and not are_ratings)
    return layout._replace(clear=is_filled and is_clear)


def forced(table: Table, columns: list[int]) -> list[Layout]:
    """A cell that lists a rank for each candidate, or else the columns of numbers."""
    for column in columns:
        cells = table.values(column)
        signs = [re.fullmatch(r"[\d ]*([,;|])[\d ]*\1[\d ,;|]*", text) for text in cells]
        if signs and all(signs) and signs[0]:
            return [Layout("grid", (column,), separator=signs[0][1])]
    chosen = members(table, columns) or [c for c in columns if not _is_headed_otherwise(table, c)]
    if not chosen:
        return []
    layout = _of_columns(table, chosen)
    return [with_numbered_labels(table, layout) or layout]


def _of_columns(table: Table, columns: Sequence[int]) -> Layout:
    names = (table.headings[c] if table.header else str(n) for n, c in enumerate(columns, 1))
    return Layout("grid", tuple(columns), tuple(names))


def with_blank_mark(table: Table, layout: Layout) -> Layout:
    """Take the one word or number that is no rank for `unranked`, if rankings remain."""
    cells = (text for text in table.values(*layout.columns) if not is_unranked(text))
    odd = sorted(text for text in cells if not 1 <= (cell_number(text) or 0) <= len(layout.columns))
    mark = _one_mark(odd, table.options)
    if mark is None or not _behaves_as_blank(table, layout, mark, odd):
        return layout
    layout = layout._replace(meanings=dict.fromkeys(odd, ()))
    if mark != 0 or set(odd) <= set(table.options.blank):
        return layout
    text = f"{quoted(odd[0])} was read as unranked, but the numbers could be scores."
    as_scores, as_blank = Options(higher_is_better=True), Options(blank=tuple(odd))
    return layout.doubting(text, other=as_scores, confirm=as_blank)


def _one_mark(cells: list[str], options: Options) -> str | float | None:
    """The word or number that these cells all spell, if it could mean `unranked`."""
    marks = {folded(text) if (n := cell_number(text)) is None else n for text in cells}
    if len(marks) != 1 or options.higher_is_better or is_error(cells[0]):
        return None
    (mark,) = marks
    if isinstance(mark, str):
        return None if any(map(str.isdecimal, mark)) else mark
    return mark if mark in _BLANK_NUMBERS and not options.lower_is_better else None


def _behaves_as_blank(table: Table, layout: Layout, mark: str | float, cells: list[str]) -> bool:
    """Whether a mark, spelt as in `cells`, recurs and leaves rankings of several lengths."""
    uses = sum(table.contents[c].values.get(text, 0) for c in layout.columns for text in cells)
    ballots = [[n for n in numbers if n != mark] for numbers in table.numbers(layout.columns)]
    is_varied = len(ballots) > 2 and uses > 1 and len(set(map(len, ballots))) > 1
    # A word or a 0 could also be a score, and so needs the better rankings.
    level = STRICT if isinstance(mark, str) or mark == 0 else IN_RANGE
    return is_varied and share_fitting(ballots, len(layout.columns), level) >= NEARLY_ALL


def with_numbered_labels(table: Table, layout: Layout) -> Layout | None:
    """The grid whose cells are ranks in words that we do not know, such as `2. sija`."""
    cells = [text for text in table.values(*layout.columns) if not is_unranked(text)]
    numbers = {text: number_in(text) or 0 for text in cells}
    if len(cells) not in range(2, len(layout.columns) + 1) or not is_strict([*numbers.values()]):
        return None
    return layout._replace(meanings={text: (str(n),) for text, n in numbers.items()})


# Stray columns


def _without_strays(table: Table, layout: Layout) -> Layout:
    """Weigh the columns without which the rows are better rankings.

    That is one sign, and numbers that can be no ranks, such as years, are the second.
    """
    columns, settled = layout.columns, _settled(table, layout)
    # With a direction given, the numbers need not be ranks from 1.
    outside = {
        column: 0 if table.options.lower_is_better else _share_outside(table, column, len(columns))
        for column in columns
        if column not in settled
    }
    strays = _strays(table, columns, outside)
    if not strays:
        return layout
    labels = listed([table.label(column) for column in strays])
    kept, ignored = table.keeping(*strays), table.ignoring(*strays)
    if not any(outside.values()):
        text = f"Read as a candidate, although it causes the ties and gaps: {labels}."
        return layout.doubting(text, other=ignored, confirm=kept)
    layout = _of_columns(table, sorted(set(columns).difference(strays)))
    is_small = len(table) * len(layout.columns) < _CELLS_THAT_SHOW_A_PATTERN
    if min(outside[column] for column in strays) >= (1 if is_small else 1 / 3):
        return layout
    text = f"Not read, since not all its numbers can be ranks: {labels}."
    return layout.doubting(text, other=kept._replace(lower_is_better=True), confirm=ignored)


def _share_outside(table: Table, column: int, size: int) -> float:
    """The share of a column's numbers that are no ranks."""
    uses = {text: n for text, n in table.contents[column].values.items() if is_number(text)}
    outside = (text for text in uses if not numbered.is_rank(cell_number(text) or 0, size))
    return sum(uses[text] for text in outside) / max(1, sum(uses.values()))


def _settled(table: Table, layout: Layout) -> set[int]:
    """The columns that the options take for candidates."""
    excluded = set(map(folded, table.options.exclude))
    return table.kept_columns.union(
        c for c in layout.columns if folded(table.headings[c]) in excluded
    )


def _strays(table: Table, columns: tuple[int, ...], outside: dict[int, float]) -> list[int]:
    """The fewest columns without which nearly all rows are rankings, if any spoil them.

    `outside` has the columns that may go, and the share of their numbers that are no ranks.
    """
    strangers = [column for column in outside if outside[column]]
    rest = sorted(set(columns).difference(strangers))
    if len(rest) < max(2, len(strangers)):
        return []
    found = _fewest_to_trim(table, columns, set(strangers), set(outside))
    if found or any(outside[column] < 1 for column in strangers):
        return found
    is_ranked = share_fitting(table.numbers(rest), len(rest), IN_RANGE) >= NEARLY_ALL
    are_adjacent = rest[-1] - rest[0] < len(rest)
    return strangers if is_ranked and are_adjacent else []


def _fewest_to_trim(
    table: Table, columns: tuple[int, ...], required: set[int], allowed: set[int]
) -> list[int]:
    ballots = list(filter(None, table.numbers(columns)))
    for level in (STRICT, TIED):
        # Columns whose numbers could all be ranks must spoil many rows, of more than a few.
        is_spoilt = share_fitting(ballots, len(columns), level) <= 2 / 3
        if not required and not (is_spoilt and len(ballots) >= _FEWEST_ROWS_TO_TRIM[level]):
            continue
        for strays in _ways_to_trim(columns):
            if required <= strays <= allowed and _are_better_without(table, columns, strays, level):
                return sorted(strays)
    return []


def _ways_to_trim(columns: tuple[int, ...]) -> Iterator[set[int]]:
    """Any one column near an end, and then ever more from both ends. Two columns must remain."""
    most = min(_MOST_STRAYS, len(columns) - 2)
    if most > 0:
        yield from ({c} for c in dict.fromkeys(columns[:_MOST_STRAYS] + columns[-_MOST_STRAYS:]))
    for number in range(2, most + 1):
        for left in range(number + 1):
            yield {*columns[:left], *columns[len(columns) - (number - left) :]}


def _are_better_without(
    table: Table, columns: tuple[int, ...], strays: set[int], level: float
) -> bool:
    """Whether 19 rows in 20 then fit so well. It stops early, since most trials fail."""
    rest = [column for column in columns if column not in strays]
    misfits = 0
    for numbers in filter(None, (numbers_among(row, rest) for row in table.sample)):
        if fit(numbers, len(rest)) < level:
            misfits += 1
            if 20 * misfits > len(table.sample):
                return False
    # Any ranking is as good without its last candidates, or without those tied last.
    is_large = len(table) > 2 * _ROWS_THAT_SHOW_A_PATTERN and level == STRICT
    return (is_large and len(strays) == 1) or not any(_is_last(table, c, rest) for c in strays)


def _is_last(table: Table, column: int, rest: list[int]) -> bool:
    """Whether a column is always last or tied last, as a candidate may be."""
    pairs = zip(table.numbers([column]), table.numbers(rest), strict=True)
    steps = {own[0] - max(others) for own, others in pairs if own and others}
    return steps <= {0, 1}


# Checking


def check(table: Table, layout: Layout, unread: list[int]) -> None:
    """The numbers may mean something else or run the other way, and a column be misjudged."""
    as_grid, is_open = Options(layout="grid"), table.options.layout is None
    ballots = table.numbers(layout.columns)
    if is_open and _are_head_to_head_counts(table, layout):
        text = "The rows were read as ballots, but they could be head-to-head counts."
        table.journal.doubt(text, other=None, confirm=as_grid)
    elif is_open and _point_to_the_headings(table, layout):
        text = "The numbers were read as ranks, but they could be candidates, listed best first."
        table.journal.doubt(text, other=Options(layout="ranks"), confirm=as_grid)
        # That explains why they are poor rankings.
        ballots = []
    numbered.check_direction(table, layout.columns, layout.title, ballots)
    if not layout.title and not layout.separator:
        _doubt_counts(table, layout)
        _doubt_odd_headings(table, layout, unread)
    if table.options.higher_is_better or table.options.lower_is_better:
        _doubt_criteria(table, unread)


def _doubt_counts(table: Table, layout: Layout) -> None:
    """Doubt a column that is headed like the counts, but with which every row is a ranking."""
    if table.options.count_column is not None:
        return
    settled = _settled(table, layout)
    for column in (*layout.columns, layout.counts):
        if column is None or column in settled or not headings.is_count(table.headings[column]):
            continue
        as_candidate, as_counts = (
            table.keeping(column),
            Options(count_column=table.reference(column)),
        )
        if column in layout.columns:
            text = f"{table.label(column)} was read as a candidate, but it could count voters."
            table.journal.doubt(text, other=as_counts, confirm=as_candidate)
        elif len(table) > 1 and all(map(is_strict, table.numbers([*layout.columns, column]))):
            text = f"{table.label(column)} was taken to count voters, but it could be a candidate."
            table.journal.doubt(text, other=as_candidate, confirm=as_counts)


def _doubt_odd_headings(table: Table, layout: Layout, unread: list[int]) -> None:
    """Doubt a column whose heading speaks against a candidate, and whose numbers for one."""
    for column in sorted({*layout.columns, *unread} - _settled(table, layout)):
        if table.numeric_share(column) != 1 or not _is_headed_otherwise(table, column):
            continue
        verdict = _as_candidate(table, column, [c for c in layout.columns if c != column])
        label, kept, ignored = table.label(column), table.keeping(column), table.ignoring(column)
        if verdict is Verdict.LIKELY and column in layout.columns:
            text = f"{label} was read as a candidate, although its heading suggests otherwise."
            table.journal.doubt(text, other=ignored, confirm=kept)
        elif verdict is Verdict.PERHAPS and column in unread:
            text = f"{label} was not read, but its numbers could be a candidate's ranks."
            table.journal.doubt(text, other=kept, confirm=ignored)


def _doubt_criteria(table: Table, unread: list[int]) -> None:
    """A jury's sheet may have a row for each judge and entry, and a score for each criterion."""
    judges = [
        column
        for column in unread
        if headings.mentions_voters(table.headings[column])
        and not headings.is_kind(table.headings[column])
        and 2 * table.contents[column].distinct <= len(table)
    ]
    if judges and len(unread) > 1 and table.options.repeats is None:
        text = (
            f"Each row was read as one voter, but {table.label(judges[0])} repeats, so the rows "
            "could be the candidates and the columns criteria."
        )
        table.journal.doubt(text, other=None, confirm=Options(repeats="all"))


def _are_head_to_head_counts(table: Table, layout: Layout) -> bool:
    """Whether the rows are the candidates again, with how many voters prefer each to each."""
    labels = [folded(row[layout.columns[0] - 1]) for row in table.sample]
    if layout.columns[0] == 0 or labels != list(map(folded, layout.names)):
        return False
    numbers = [[cell_number(row[c]) or 0 for c in layout.columns] for row in table.sample]
    totals = {row[j] + numbers[j][i] for i, row in enumerate(numbers) for j in range(i)}
    is_hollow = not any(row[i] for i, row in enumerate(numbers))
    return (len(totals) == 1 or is_hollow) and not all(
        map(is_strict, table.numbers(layout.columns))
    )


def _point_to_the_headings(table: Table, layout: Layout) -> bool:
    """Whether all short rows close up to the left, and many of them are no rankings."""
    for row in table.sample:
        is_empty = [is_unranked(row[column]) for column in layout.columns]
        if is_empty != sorted(is_empty):
            return False
    short = [n for n in table.numbers(layout.columns) if 0 < len(n) < len(layout.columns)]
    misfits = sum(not is_strict(numbers) and not has_repeats(numbers) for numbers in short)
    return len(short) > 1 and 5 * misfits >= len(short)


# Reading


def read(table: Table, layout: Layout, counts: Ints) -> Ballots:
    """Equal numbers tie, gaps mean nothing, and an empty cell is unranked.

    A grid gives each candidate one cell, so it is the matrix of ranks already and needs no tally.
    """
    journal = table.journal
    journal.note_direction("one column per candidate", table.options)
    if not table.header or layout.separator:
        journal.note("No heading names the candidates, so they are numbered from the left.")
    if layout.separator:
        table, layout = _with_a_column_each(table, layout)
    names = told_apart([name or "(no name)" for name in layout.names], journal)
    excluded = set(map(folded, table.options.exclude))
    # A column that is struck out afterwards may hold anything.
    checked = {
        c: n for c, n in zip(layout.columns, names, strict=True) if folded(n) not in excluded
    }
    rank_of = numbered.ranks_of_cells(table, layout, checked, len(names))
    try:
        check_limits(candidates=len(names), ballots=len(table))
    except InputError as error:
        raise table.refusal(error) from None
    codes = table.codes[:, layout.columns]
    spelled.note_no_choice(table, layout)
    _note_cells(table, codes, rank_of, counts)
    narrowest = np.min_scalar_type(-int(rank_of.max()) - 2)
    return Ballots(names, rank_of.astype(narrowest)[codes], counts)


def _with_a_column_each(table: Table, layout: Layout) -> tuple[Table, Layout]:
    """Spread out a cell whose i-th number is the rank of candidate i."""
    places, which = cell.spread(table, layout)
    columns = range(places.codes.shape[1])
    names = [str(column + 1) for column in columns]
    spread = replace(
        table,
        cells=places,
        codes=places.codes[which],
        headings=names,
        header=[],
        column_places=[table.column_places[layout.columns[0]]] * len(names),
    )
    return spread, layout._replace(columns=tuple(columns), names=tuple(names))


def _note_cells(table: Table, codes: Ints, rank_of: Ints, counts: Ints) -> None:
    def voters_with(marked: list[int]) -> int:
        return int(counts[np.isin(codes, marked).any(axis=1)].sum()) if marked else 0

    texts = {code: table.texts[code] for code in codes_in(codes)}
    undecided = [code for code, text in texts.items() if standard_mark(text) == NO_OPINION]
    several = [c for c, text in texts.items() if rank_of[c] and len(numbered.marks_in(text)) > 1]
    table.journal.note_no_opinion(voters_with(undecided))
    what = "A candidate has several marks"
    table.journal.note_ballots(what, voters_with(several), "; the best one counts")
