"""Ballots as a reader collects them, before they become an `Election`."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import quoted
from dodgson_greedy.election import Election
from dodgson_greedy.election.limits import check_limits
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints, rank_dtype, row_chunks


class Column(NamedTuple):
    """A table's column, or its row if it is transposed, and what it was read as."""

    place: int
    heading: str
    role: str


class Ballots(NamedTuple):
    """What a file holds. In `ranks`, 1 is best and 0 is unranked."""

    names: list[str]
    ranks: Ints
    counts: Ints
    #: Candidates whom the file itself strikes out.
    withdrawn: Collection[int] = ()
    #: The name of the vote, and the seats that it fills, where the file declares them.
    title: str | None = None
    seats: int = 1
    #: Whether the ballots spell out names that the file does not declare, so that a slip or a
    #: filler could pass for a candidate.
    spelled: bool = False
    #: Whether no sign and no heading says that the names of a ballot are in order of preference.
    order_is_guessed: bool = False
    #: Names in `exclude` that the table holds, perhaps in a part that was not read.
    set_aside: Collection[str] = ()
    #: How many lines of ballots stand in each of the runs that empty lines part.
    blocks: Sequence[int] = ()
    #: How the file was read. A table has a `shape`, which is one of `LAYOUTS`.
    format: str = ""
    vendor: str = ""
    shape: str = ""
    transposed: bool = False
    columns: Sequence[Column] = ()

    def ranked_by(self) -> Ints:
        """How many voters rank each candidate."""
        voters = np.zeros(len(self.names), np.int64)
        for rows in row_chunks(*self.ranks.shape):
            is_ranked = self.ranks[rows] > 0
            # Among many write-ins, most columns are empty in any run of ballots.
            used = np.flatnonzero(is_ranked.any(axis=0))
            voters[used] += self.counts[rows] @ is_ranked[:, used]
        return voters

    def order(self, row: int) -> list[list[int]]:
        """The candidates of one ballot in groups that tie, best first."""
        columns = np.flatnonzero(self.ranks[row])
        return grouped(dict(zip(columns.tolist(), self.ranks[row, columns].tolist(), strict=True)))


#: Gives the ballots of one source under any options, and keeps the journal of that reading.
Reader = Callable[[Options, Journal], Ballots]


class BallotBox:
    """Collects ballots, merges equal ones, and refuses to grow past the limits.

    It keeps only the candidates that a ballot ranks, so that its memory follows the size of
    the file until `ballots` is called. `names` may grow while the ballots are added.
    """

    def __init__(self, names: list[str], voters: int = 0) -> None:
        self.names = names
        self.voters = voters
        # A key lists candidates best first, with ~c for one who is tied with the one before.
        self._counts: dict[tuple[int, ...], int] = {}

    def add(self, groups: Iterable[Sequence[int]], count: int) -> None:
        """Add a ballot, given as groups of tied candidates, best first."""
        key: list[int] = []
        named: list[int] = []
        for group in groups:
            named += group
            if len(group) == 1:
                key += group
            elif group:
                first, *others = sorted(group)
                key += [first, *(~other for other in others)]
        if len(set(named)) < len(named):
            twice = next(one for one, following in pairwise(sorted(named)) if one == following)
            raise InputError(f"the ballot ranks {quoted(self.names[twice])} twice")
        if count:
            ballot = tuple(key)
            self._counts[ballot] = self._counts.get(ballot, 0) + count
            self.voters += count
        check_limits(candidates=len(self.names), ballots=len(self._counts), voters=self.voters)

    def ballots(self) -> Ballots:
        """Everything added so far, as a matrix."""
        keys = list(self._counts)
        check_limits(candidates=len(self.names), ballots=len(keys))
        ranks = np.zeros((len(keys), len(self.names)), rank_dtype(len(self.names)))
        for rows in row_chunks(*ranks.shape):
            entries = np.fromiter(chain.from_iterable(keys[rows]), np.int64)
            lengths = np.fromiter(map(len, keys[rows]), np.int64)
            columns = np.where(entries < 0, ~entries, entries)
            fill_ranks(ranks[rows], lengths, columns, entries >= 0)
        return Ballots(self.names, ranks, np.fromiter(self._counts.values(), np.int64))


def block_sizes(lines: Ints | Sequence[int], empty_lines: Sequence[int]) -> list[int]:
    """How many of these lines stand in each run between empty lines. Both are in rising order.

    >>> block_sizes([2, 3, 6], empty_lines=[1, 4, 5])
    [2, 1]
    """
    sizes = np.diff(np.searchsorted(lines, empty_lines), prepend=0, append=len(lines))
    return list(sizes[sizes > 0].tolist())


def have_one_winner(one: Ballots, other: Ballots) -> bool:
    """Whether two readings have the same Condorcet winner, and so the same Dodgson winner."""
    winner = _condorcet_winner(one)
    return winner is not None and winner == _condorcet_winner(other)


def _condorcet_winner(ballots: Ballots) -> str | None:
    margins = Election(ballots.names, ballots.ranks, ballots.counts, unranked=0).margins
    victories = (margins > 0).sum(axis=1)
    if victories.max() < len(ballots.names) - 1:
        return None
    return ballots.names[int(victories.argmax())]


def fill_ranks(ranks: Ints, lengths: Ints, columns: Ints, opens_place: np.ndarray) -> None:
    """Write orders, laid end to end in `columns`, into the zeroed rows of `ranks`.

    `opens_place` is false for a candidate who is tied with the one before.
    """
    places = np.zeros(len(columns) + 1, np.int64)
    np.cumsum(opens_place, out=places[1:])
    places_before_row = places[lengths.cumsum() - lengths]
    row_starts = np.arange(len(lengths)) * ranks.shape[1]
    cells = row_starts.repeat(lengths) + columns
    ranks.reshape(-1)[cells] = places[1:] - places_before_row.repeat(lengths)


def grouped(places: Mapping[int, float]) -> list[list[int]]:
    """Candidates in groups of equal place, the lowest place first.

    >>> grouped({0: 5, 1: 2, 3: 5})
    [[1], [0, 3]]
    """
    groups: dict[float, list[int]] = {}
    for column, place in places.items():
        groups.setdefault(place, []).append(column)
    return [groups[place] for place in sorted(groups)]
