"""A row for each mark: a voter, a candidate and a rank, in any order and among other columns."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import quoted
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.shapes import numbered, spelled
from dodgson_exact.formats.tables.shapes.marks import is_marked
from dodgson_exact.formats.tables.shapes.tally import OVERVOTE, SKIPPED, Marks
from dodgson_exact.formats.tables.signs import (
    MOST,
    NEARLY_ALL,
    STRICT,
    TIED,
    mean_fit,
    share_fitting,
)
from dodgson_exact.formats.tables.table import Table, codes_in, filled_down, numbers_down
from dodgson_exact.formats.words import headings
from dodgson_exact.formats.words.marks import NO_ANSWERS, names_among
from dodgson_exact.formats.words.numbers import cell_number
from dodgson_exact.formats.words.scales import mentions_scores
from dodgson_greedy.support.arrays import Bools, Ints, distinct_rows
from dodgson_greedy.support.words import counted

#: Some voters' rows, as a list of rows for each voter.
Sample = list[list[list[str]]]

_MOST_COLUMNS = 24
_MARKS_OF_A_JURY = 8
_VOTERS_TO_SAMPLE, _ROWS_TO_SAMPLE = 40, 500


class _Guess(NamedTuple):
    """A guess at the three columns. The better of two is the greater."""

    is_ranked: bool
    #: How many of the three headings say so, less those that say otherwise.
    words: int
    fit: float
    is_named: bool
    #: Names are more than their parties, and voters mostly more than candidates.
    variety: tuple[int, int]
    voter: int
    candidate: int
    rank: int

    @property
    def columns(self) -> set[int]:
        return {self.voter, self.candidate, self.rank}


# Recognising


def by_ranks(table: Table, columns: list[int], grids: list[Layout]) -> list[Layout]:
    """Each voter's rows hold different candidates, and numbers that are a ranking.

    A small grid can look so by chance, and then only the headings outweigh it.
    """
    if len(columns) > (_MOST_COLUMNS if table.header else 3) or _is_plainly_a_grid(table, grids):
        return []
    guesses = _guesses(table, columns)
    best = max(guesses, default=None)
    if best is None or not best.is_ranked:
        return []
    is_called_so = best.words > 1
    if is_called_so or (len(table) > 3 and not any(_outweighs(table, g, best) for g in grids)):
        return [_layout(table, guesses)]
    return []


def _is_plainly_a_grid(table: Table, grids: list[Layout]) -> bool:
    """This spares a wide grid the search through all triples of its columns."""
    is_headed = any(
        headings.mentions_rank(heading) or headings.mentions_candidates(heading)
        for heading in table.headings[:_MOST_COLUMNS]
    )
    return not is_headed and any(grid.clear and len(grid.columns) > 3 for grid in grids)


def _outweighs(table: Table, grid: Layout, guess: _Guess) -> bool:
    size = len(grid.columns)
    if share_fitting(table.numbers(grid.columns), size, STRICT) >= MOST:
        return True
    if guess.is_named and guess.columns.issuperset(grid.columns):
        return False
    has_direction = table.options.higher_is_better or table.options.lower_is_better
    return grid.clear or has_direction or (size > 3 and not guess.is_named)


def by_scores(table: Table, columns: list[int]) -> list[Layout]:
    """Two columns of labels, each pair once, beside the only column of numbers."""
    if len(columns) > _MOST_COLUMNS:
        return []
    numeric = [c for c in columns if table.numeric_share(c) and not table.numbers_the_rows(c)]
    named = (guess for guess in _guesses(table, columns) if guess.is_named or guess.words == 3)
    guesses = [guess for guess in named if numeric == [guess.rank] or guess.words > 1]
    return [_layout(table, guesses)] if guesses else []


def _by_headings(table: Table, columns: list[int]) -> list[_Guess]:
    """Where a sample has few marks or few voters, only the three headings can tell."""
    kinds = headings.mentions_voters, headings.mentions_candidates, headings.mentions_rank
    headed = [c for c in columns if any(mentions(table.headings[c]) for mentions in kinds)]
    return [guess for guess in _guesses(table, headed, lenient=True) if guess.words == 3]


def forced(table: Table, columns: list[int]) -> list[Layout]:
    """The three columns that fit best, however badly."""
    guesses = _guesses(table, columns, lenient=True)
    return [_layout(table, guesses)] if guesses else []


def _guesses(table: Table, columns: list[int], *, lenient: bool = False) -> list[_Guess]:
    fewest = 1 if lenient else 2
    filled = [c for c in columns if table.contents[c].distinct >= fewest][: 4 * _MOST_COLUMNS]
    ranks = _rank_columns(table, filled, lenient)
    guesses: list[_Guess] = []
    for voter in _voter_columns(table, filled, lenient) if ranks else ():
        sample = _sampled_ballots(table, voter)
        names = [column for column in filled if column != voter]
        if not lenient:
            names = _name_columns(table, sample, voter, names)
        guesses += _guesses_for(table, sample, voter, names, ranks)
    if lenient or any(guess.words == 3 for guess in guesses):
        return guesses
    return guesses + _by_headings(table, columns)


def _voter_columns(table: Table, columns: list[int], lenient: bool) -> list[int]:
    given = table.column_or_none(table.options.voter_column, "--voter-column")
    if given is not None:
        return [given]
    return [column for column in columns if lenient or not table.tells_rows_apart(column)]


def _rank_columns(table: Table, columns: list[int], lenient: bool) -> list[int]:
    if table.options.rank_column is not None:
        return [table.column_named(table.options.rank_column, "--rank-column")]
    numeric = (column for column in columns if table.numeric_share(column) >= NEARLY_ALL)
    return [c for c in numeric if lenient or not headings.is_count(table.headings[c])]


def _name_columns(table: Table, sample: Sample, voter: int, columns: list[int]) -> list[int]:
    names = [column for column in columns if _are_names(sample, column)]
    # The same names in both columns are two ranks of one ballot, unless a jury ranks itself.
    if max(map(len, sample)) >= _MARKS_OF_A_JURY or headings.mentions_voters(table.headings[voter]):
        return names
    people = {cell for cell in table.values(voter) if cell_number(cell) is None}
    return [column for column in names if people.isdisjoint(table.values(column))]


def _sampled_ballots(table: Table, voter: int) -> Sample:
    """All the rows of the first few voters."""
    codes = table.codes[:, voter]
    sample: Sample = []
    for code in list(dict.fromkeys(codes[:_ROWS_TO_SAMPLE].tolist()))[:_VOTERS_TO_SAMPLE]:
        rows = np.flatnonzero(codes == code)[:_ROWS_TO_SAMPLE]
        sample.append([table.row(row) for row in rows.tolist()])
        if sum(map(len, sample)) > _ROWS_TO_SAMPLE and len(sample) > 1:
            break
    return sample


def _numbers(sample: Sample, column: int) -> list[list[float]]:
    return [numbers_down(rows, column) for rows in sample]


def _are_names(sample: Sample, column: int) -> bool:
    """Whether a column's values differ within a voter's rows, and recur between voters."""
    named = [names_among(row[column] for row in rows) for rows in sample]
    # `NA` may pad a ballot, or be a name.
    named = [[n for n in names if n not in NO_ANSWERS or names.count(n) == 1] for names in named]
    marks, distinct = sum(map(len, named)), sum(len(set(names)) for names in named)
    has_several = sum(map(bool, named)) < distinct
    return has_several and distinct >= 0.8 * marks and len(set().union(*named)) <= MOST * distinct


def _guesses_for(
    table: Table, sample: Sample, voter: int, names: list[int], ranks: list[int]
) -> Iterator[_Guess]:
    for rank in (column for column in ranks if names and column != voter):
        # A lone 1 is a ranking of anything.
        ballots = (numbers for numbers in _numbers(sample, rank) if numbers != [1])
        fit = mean_fit(ballots, max(map(len, sample)))
        for candidate in (column for column in names if column != rank):
            trio = voter, candidate, rank
            words = _words(*(table.headings[column] for column in trio))
            variety = table.contents[voter].distinct, table.contents[candidate].distinct
            is_named = table.numeric_share(candidate) < 0.5
            yield _Guess(fit >= TIED, words, round(fit, 1), is_named, variety, *trio)


def _words(voter: str, candidate: str, rank: str) -> int:
    in_favour = (
        headings.mentions_voters(voter),
        headings.mentions_candidates(candidate),
        headings.mentions_rank(rank) or mentions_scores(rank),
    )
    against = headings.mentions_candidates(voter), headings.mentions_voters(candidate)
    return sum(in_favour) - sum(against)


def _layout(table: Table, guesses: list[_Guess]) -> Layout:
    # Numbers that are a ranking count for nothing against the headings.
    best = max(
        guesses, key=lambda guess: guess._replace(is_ranked=guess.is_ranked and guess.words >= 0)
    )
    layout = Layout("long", (best.candidate, best.rank), voters=best.voter)
    if flags := [c for c in table.columns if headings.is_overvote_flag(table.headings[c])]:
        # With a flag for the overvotes, a row for each rank is written even if it is empty.
        padding = (cell for cell in table.values(best.candidate) if folded(cell) in NO_ANSWERS)
        layout = layout._replace(overvotes=flags[0], meanings=dict.fromkeys(padding, ()))
    rivals = (guess for guess in sorted(guesses, reverse=True) if _is_rival(table, guess, best))
    rival = next(rivals, None)
    if rival is None:
        return layout
    text = (
        f"The voters were taken from {table.label(best.voter)} and the ranks from "
        f"{table.label(best.rank)}, but other columns fit too."
    )
    are_scores = not rival.is_ranked and not table.options.lower_is_better
    other = _naming(table, rival)._replace(higher_is_better=are_scores)
    return layout.doubting(text, other=other, confirm=_naming(table, best))


def _is_rival(table: Table, guess: _Guess, best: _Guess) -> bool:
    """The same columns another way round, or other numbers that the voters could have given."""
    if guess.columns == best.columns:
        return guess != best and guess[:4] == best[:4]
    if (guess.voter, guess.candidate) != (best.voter, best.candidate) or guess.words < best.words:
        return False
    if table.tells_rows_apart(guess.rank) or headings.is_bookkeeping(table.headings[guess.rank]):
        return False
    # A number that goes with the voter or with the candidate only describes them.
    return all(
        len(distinct_rows(table.codes[:, [column, guess.rank]])[0])
        > table.contents[column].distinct + 1
        for column in (best.voter, best.candidate)
    )


def _naming(table: Table, guess: _Guess) -> Options:
    voters, ranks = table.reference(guess.voter), table.reference(guess.rank)
    return Options(layout="long", voter_column=voters, rank_column=ranks)


# Checking


def check(table: Table, layout: Layout, unread: list[int]) -> None:
    """The numbers may be scores."""
    voters, rank = layout.voters or 0, layout.columns[1]
    # Where an id stands only on its voter's first row, the sample has no whole ballots.
    has_every_id = table.contents[voters].filled == len(table)
    ballots = _numbers(_sampled_ballots(table, voters), rank) if has_every_id else []
    numbered.check_direction(table, [rank], table.headings[rank], ballots)


# Reading


def read(table: Table, layout: Layout, counts: Ints) -> Ballots:
    """Equal ranks tie. An empty id continues the voter above."""
    table.journal.note_direction("one row per mark", table.options)
    name_column, rank_column = layout.columns
    first, voter = _voters(table, layout)
    _refuse_conflicting_counts(table, layout, counts, first[voter])
    codes, rows = table.codes[:, [name_column]], np.arange(len(table))
    meanings = spelled.Meanings(table, layout, table.texts, codes, rows, np.ones_like(rows))
    meanings.write_to_journal()
    names, layers = meanings.spellings.names, meanings.of(codes[:, 0])
    if layout.overvotes is not None:
        is_flagged = _is_flagged(table, layout.overvotes)
        layers[:, is_flagged] = OVERVOTE

    size = max(len(names), int(np.bincount(voter).max()))
    label = {rank_column: table.headings[rank_column] or table.label(rank_column)}
    rank_of = numbered.ranks_of_cells(table, Layout("long", (rank_column,)), label, size)
    rank = rank_of[table.codes[:, rank_column]]
    layer, rows = np.nonzero((layers != SKIPPED) & (rank > 0))
    marks = Marks(voter[rows], layers[layer, rows], rank[rows])
    ranks, repeated = spelled.tallied(table, marks, counts[first], len(names))
    _doubt_two_ballots(table, marks, repeated)
    return Ballots(names, ranks, counts[first], spelled=True)


def _is_flagged(table: Table, column: int) -> Bools:
    flags = table.codes[:, column]
    return np.isin(flags, [code for code in codes_in(flags) if is_marked(table.texts[code])])


def _voters(table: Table, layout: Layout) -> tuple[Ints, Ints]:
    """Each voter's first row, and each row's voter."""
    column = layout.voters or 0
    if not table.codes[0, column]:
        raise table.refusal_at(0, column, f"{table.label(column)} does not say who votes")
    ids = _with_spellings_joined(table, layout, filled_down(table.codes[:, column]))
    # Voters are numbered in the order in which they first appear.
    first_row = np.empty(len(table.texts), np.int64)
    first_row[ids[::-1]] = np.arange(len(ids))[::-1]
    is_first = first_row[ids] == np.arange(len(ids))
    return np.flatnonzero(is_first), (is_first.cumsum() - 1)[first_row[ids]]


def _with_spellings_joined(table: Table, layout: Layout, ids: Ints) -> Ints:
    """Ids that differ only in case are one voter's, if their marks make one ranking together."""
    shared = filled_down(table.folded_codes(layout.voters or 0))
    if np.array_equal(shared, ids):
        return ids
    is_respelt = np.isin(shared, shared[shared != ids])
    clashing: list[int] = []
    for column in layout.columns:
        rows = np.flatnonzero(is_respelt & (table.codes[:, column] > 0))
        # Two spellings clash if both have the same name, or the same rank.
        first, same = distinct_rows(np.column_stack([shared[rows], table.codes[rows, column]]))
        clashing += shared[rows[ids[rows] != ids[rows[first[same]]]]].tolist()
    is_clash = np.isin(shared, clashing)
    if (is_joined := (shared != ids) & ~is_clash).any():
        row = int(is_joined.argmax())
        one, other = quoted(table.texts[ids[row]]), quoted(table.texts[shared[row]])
        table.journal.note(f"Ids such as {one} and {other} were taken for one voter.")
    if clashing and table.options.repeats is None:
        id = quoted(table.texts[clashing[0]])
        text = f"{id} and an id that differs only in case were taken for two voters."
        table.journal.doubt(text, other=None, confirm=Options(repeats="all"))
    return np.where(is_clash, ids, shared)


def _refuse_conflicting_counts(table: Table, layout: Layout, counts: Ints, first: Ints) -> None:
    """Every row must have the count of its voter's `first` row."""
    differs = counts != counts[first]
    if layout.counts is not None and differs.any():
        row = int(differs.argmax())
        cause = f"the count differs from that on {table.row_place(first[row])}, of the same ballot"
        raise table.refusal_at(row, layout.counts, cause)


def _doubt_two_ballots(table: Table, marks: Marks, repeated: Bools) -> None:
    """Doubt the voters who have both a name and a rank twice."""
    if table.options.repeats is not None or not repeated.any():
        return
    is_suspect = repeated[marks.voter] & (marks.candidate >= 0)
    places = np.column_stack([marks.voter[is_suspect], marks.rank[is_suspect]])
    first, same = distinct_rows(places)
    if twice := len(set(places[first[np.bincount(same) > 1], 0].tolist())):
        text = (
            f"The marks of {counted(twice, 'voter')} repeat both a name and a rank, as those of "
            "two ballots under one id would; they were read as one ballot."
        )
        table.journal.doubt(text, other=None, confirm=Options(repeats="all"))
