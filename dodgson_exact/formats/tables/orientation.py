"""Whether the voters are the rows or the columns, and turning the table if need be."""

import re
from dataclasses import replace

import numpy as np

from dodgson_exact.formats.cells.coded import MAX_COLUMNS
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.tables.signs import (
    STRICT,
    TIED,
    Verdict,
    has_repeats,
    mean_fit,
    share_with_repeats,
    weigh,
)
from dodgson_exact.formats.tables.table import Table
from dodgson_exact.formats.words import headings
from dodgson_exact.formats.words.marks import names_among
from dodgson_exact.formats.words.numbers import cell_number, is_number, number_in
from dodgson_greedy.election.limits import MAX_CANDIDATES
from dodgson_greedy.support.words import listed

_COLUMNS_TO_SAMPLE = 40
_MOST_LABEL_COLUMNS = 3
# Half the step from one level of fit to the next.
_CLEARLY_BETTER = 0.15
# In up to so many cells, the columns can be rankings by chance.
_FEW_CELLS = 10
_HIGHEST_VOTERS_SCORE = 10


def oriented(table: Table) -> Table:
    """The table with a voter in each row, with a doubt if the other way is plausible too."""
    verdict = _should_turn(table)
    turn = verdict.is_acted_on
    if verdict in (Verdict.PERHAPS, Verdict.LIKELY):
        taken, other = ("column", "row") if turn else ("row", "column")
        text = f"Each {taken} was read as one voter, but the voters could be the {other}s."
        table.journal.doubt(
            text, other=Options(transpose=not turn), confirm=Options(transpose=turn)
        )
    return _transposed(table) if turn else table


def _should_turn(table: Table) -> Verdict:
    options = table.options
    if options.transpose is not None:
        return Verdict.SURE if options.transpose else Verdict.NO
    could_be_candidates = len(table) in range(2, MAX_CANDIDATES + 1)
    if not could_be_candidates or options.layout not in (None, "grid", "ranks"):
        return Verdict.NO
    return _by_numbers(_labelled(table)) or _by_names(table)


# A grid: its rankings run along the rows, or down the columns


def _by_numbers(table: Table) -> Verdict | None:
    label = _label_column(table)
    if label is None:
        over_numbers = [table.headings[c] for c in table.columns if table.numeric_share(c)]
        are_voters = _is_series(over_numbers) and _like_voters(over_numbers) > 0
        return Verdict.PERHAPS if are_voters else None
    numeric = [column for column in _beside(table, label) if table.numeric_share(column) >= 0.5]
    block = [column for column in numeric if not _names_no_person(table.headings[column])]
    if len(block) < 2 or max(table.contents[column].numeric for column in block) < 2:
        return None
    return _by_fit(table, label, block, numeric)


def _by_fit(table: Table, label: int, block: list[int], numeric: list[int]) -> Verdict:
    """The `block` could be voters. Across, the other `numeric` columns could be candidates too."""
    grids = block, numeric, _without_strangers(table, block)
    across = max(mean_fit(table.numbers(some), len(some)) for some in grids)
    cells = (map(cell_number, table.column(column)) for column in block[:_COLUMNS_TO_SAMPLE])
    down = mean_fit(([n for n in column if n is not None] for column in cells), len(table))
    is_better_down = down > across + _CLEARLY_BETTER
    words = _words_for_turning(table, label, block, is_better_down and down == STRICT)
    if max(down, across) < TIED:
        return _by_scores(table, block, words, is_better_down)
    return _by_rankings(table, label, block, words, down, across)


def _without_strangers(table: Table, block: list[int]) -> list[int]:
    """The block without a few columns, such as ages, whose numbers are ranks neither way."""
    most = max(len(table), len(block))
    rest = [c for c in block if all((cell_number(cell) or 0) <= most for cell in table.values(c))]
    return rest if 3 * len(rest) >= 2 * len(block) else block


def _by_scores(table: Table, block: list[int], words: int, is_better_down: bool) -> Verdict:
    """Scores fit either way round, so only words and a better fit together turn the table."""
    if words < 0:
        return Verdict.NO
    if not (table.options.higher_is_better or table.options.lower_is_better):
        return weigh(is_better_down, words > 0, against=True)
    # Fine scores are more often a leaderboard's than a voter's.
    numbers = (number for row in table.numbers(block) for number in row)
    are_fine = any(number % 1 or number > _HIGHEST_VOTERS_SCORE for number in numbers)
    return weigh(words > 0 or are_fine or is_better_down)


def _by_rankings(
    table: Table, label: int, block: list[int], words: int, down: float, across: float
) -> Verdict:
    """The numbers fit rankings at least one way. Words break ties."""
    if down < across:
        return Verdict.NO
    if words > 0:
        return Verdict.SURE
    if down <= across + _CLEARLY_BETTER:
        corner = table.headings[label]
        is_unknown = words == 0 and bool(corner) and not headings.is_bookkeeping(corner)
        return weigh(is_unknown and down == STRICT)
    is_large = len(table) * len(block) > _FEW_CELLS or (len(table) > 2 and down == STRICT)
    return _by_better_fit(table, words < 0, is_large, fits_across=across >= TIED)


def _by_better_fit(
    table: Table, are_words_against: bool, is_large: bool, fits_across: bool
) -> Verdict:
    """The columns are clearly better rankings than the rows, and no word is for turning."""
    is_weak = are_words_against or not is_large
    has_direction = table.options.higher_is_better or table.options.lower_is_better
    if has_direction or (fits_across and is_weak):
        return weigh(is_large or not are_words_against)
    return Verdict.LIKELY if is_weak else Verdict.SURE


def _names_no_person(heading: str) -> bool:
    kinds = headings.is_summary, headings.mentions_total, headings.is_count, headings.is_bookkeeping
    return any(is_kind(heading) for is_kind in kinds)


def _words_for_turning(table: Table, label: int, block: list[int], are_strict_down: bool) -> int:
    """Positive if the words say that the columns are the voters, and negative if the rows."""
    corner = table.headings[label]
    across = [table.headings[column] for column in block[:_COLUMNS_TO_SAMPLE]]
    down = [row[label] for row in table.sample[:_COLUMNS_TO_SAMPLE]]
    points = _like_voters(across) - _like_voters(down)
    # The corner names what the rows are, and counts double.
    if headings.mentions_candidates(corner):
        points += 2
    if headings.mentions_voters(corner) and not headings.is_count(corner):
        points -= 2
    # `c1`, `c2`, … are more often voters, but across the top only if the numbers agree.
    if not _like_voters(down) and _is_series(down):
        points -= 1
    if not _like_voters(across) and _is_series(across) and are_strict_down:
        points += 1
    return points


def _like_voters(labels: list[str]) -> int:
    """1 if the labels sound like voters, -1 if like candidates, and else 0."""
    if all(map(headings.mentions_candidates, labels)):
        return -1
    return 1 if all(map(headings.mentions_voters, labels)) else 0


def _is_series(labels: list[str]) -> bool:
    """Whether labels differ only by a number, as `Judge 1` and `Judge 2` do."""
    stems = {re.sub(r"\d+", "", label) for label in labels}
    return len(stems) == 1 and len(set(labels)) > 1 and not is_number(labels[0])


def _labelled(table: Table) -> Table:
    """The table without a last row that alone lacks a name, as a row of totals often does."""
    for column in table.columns[:_MOST_LABEL_COLUMNS]:
        if table.codes[-1, column]:
            break
        names_all_others = len(table) > 2 and table.contents[column].distinct == len(table) - 1
        if names_all_others and table.numeric_share(column) < 0.5:
            return table.only_rows(np.arange(len(table)) < len(table) - 1)
    return table


def _label_column(table: Table) -> int | None:
    """The column that gives each row a name of its own."""
    outer = dict.fromkeys([*table.columns[:_MOST_LABEL_COLUMNS], table.columns[-1]])
    unique = list(filter(table.tells_rows_apart, outer))
    named = [column for column in unique if headings.mentions_candidates(table.headings[column])]
    worded = [column for column in unique if table.numeric_share(column) < 0.5]
    if worded:
        return next((column for column in worded if column in named), worded[0])
    if sum(map(headings.mentions_candidates, table.headings[:_COLUMNS_TO_SAMPLE])) > 1:
        return None
    if named:
        return named[0]
    return 0 if 0 in unique and _is_series(table.headings[1:]) else None


def _beside(table: Table, label: int) -> range:
    """The columns after the labels, or before them if they come last."""
    return table.columns[label + 1 :] or table.columns[:label]


# Names: no ballot names a candidate twice, but a rank does


def _by_names(table: Table) -> Verdict:
    start = 1 if _lists_the_ranks(table.column(0)) else 0
    block = [column for column in table.columns[start:] if not table.says_nothing(column)]
    if not _are_ballots(table, block):
        return Verdict.NO
    if start and _is_called_ranks(table):
        return Verdict.SURE
    rows = [names_among(row[column] for column in block) for row in table.sample]
    repeating = sum(map(has_repeats, rows))
    if 2 * repeating >= len(rows) and not any(map(headings.mentions_rank, table.headings[1:])):
        # Counts may stand across the top, but 1, 2, 3, … there are ranks.
        is_headed = bool(table.header) and table.headings[1:4] != ["1", "2", "3"]
        return weigh(True, is_headed, against=repeating < 2)
    are_voters = all(map(headings.mentions_voters, table.headings[start:]))
    return Verdict.SURE if are_voters else Verdict.NO


def _lists_the_ranks(cells: list[str]) -> bool:
    in_place = sum(number_in(cell) == row for row, cell in enumerate(cells, 1))
    return in_place >= max(2, len(cells) - 1)


def _is_called_ranks(table: Table) -> bool:
    """Whether words say that the numbers of the first column are ranks."""
    first = table.row(0)[0]
    is_ordinal = not is_number(first) and cell_number(first) == 1
    return is_ordinal or headings.mentions_rank(first) or headings.mentions_rank(table.headings[0])


def _are_ballots(table: Table, block: list[int]) -> bool:
    """Whether columns hold names from one pool, and none of them a name twice."""
    if len(block) < 2 or table.numeric_share(*block) > 0.5:
        return False
    columns = [names_among(table.column(column)) for column in block[:_COLUMNS_TO_SAMPLE]]
    pool = {name for names in columns for name in names}
    return 3 * len(pool) <= 2 * sum(map(len, columns)) and not share_with_repeats(columns)


# Turning


def _transposed(table: Table) -> Table:
    """The column of names or of ranks becomes the header, and the header the voters' labels."""
    if len(table) > MAX_COLUMNS:
        cause = f"{len(table):,} rows exceed the limit of {MAX_CANDIDATES:,} candidates"
        raise table.refusal(cause)
    label, ballots = _label_and_ballots(table)
    table.journal.note("The table was transposed: each column is a ballot.")
    if unread := sorted(set(table.columns).difference([label], ballots)):
        table.journal.note(f"Columns not read: {listed([*map(table.label, unread)], most=12)}.")
    code_of = {text: code for code, text in enumerate(table.texts)}
    header = [[code_of[cell] for cell in row] for row in table.header[-1:]]
    turned = np.vstack([*header, table.codes]).astype(np.int32).T
    labels = [] if label is None else [table.texts[code] for code in turned[label].tolist()]
    return replace(
        table,
        codes=turned[ballots],
        headings=labels or [""] * turned.shape[1],
        header=[labels] if labels else [],
        row_places=np.array([table.column_places[column] for column in ballots], np.int32),
        column_places=[table.header_line] * len(header) + table.row_places.tolist(),
        transposed=True,
        label_columns=len(header),
    )


def _label_and_ballots(table: Table) -> tuple[int | None, list[int]]:
    """The column that will be the header, if any, and those that will be the rows."""
    is_grid = table.numeric_share(*table.columns[1:]) > 0.5
    label = _label_column(_labelled(table)) if is_grid else None
    if label is None:
        shares_names = not table.names(0).isdisjoint(table.names(*table.columns[1:]))
        is_a_ballot = shares_names and (not is_grid or table.numeric_share(0) == 1)
        label = None if is_a_ballot else 0
    others = table.columns if label is None else _beside(table, label)
    # Beside the numbers of a grid, a column of words describes the candidates.
    return label, [column for column in others if not (is_grid and table.holds_only_words(column))]
