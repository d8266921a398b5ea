"""Ballots as a reader collects them, before they become an `Election`."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from dodgson_exact.formats.journal import Suspicion as Suspicion
from dodgson_exact.formats.parsing import quoted
from dodgson_greedy.election.doubt import Doubt
from dodgson_greedy.election.limits import check_limits
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints, rank_dtype, row_chunks
from dodgson_greedy.support.words import counted, listed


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
    notes: list[str] = []  # noqa: RUF012
    #: Candidates whom the file itself strikes out.
    withdrawn: Collection[int] = ()
    #: The name of the vote, and the seats that it fills, where the file declares them.
    title: str | None = None
    seats: int = 1
    #: Whether the ballots spell out names that the file does not declare, so that a slip or a
    #: filler could pass for a candidate.
    spelled: bool = False
    suspicions: Sequence[Suspicion] = ()
    #: The suspicions, once their options have been tried.
    doubts: tuple[Doubt, ...] = ()
    #: Names in `exclude` that the table holds, perhaps in a part that was not read.
    set_aside: Collection[str] = ()
    #: How the file was read, for `inspect`.
    format: str = ""
    layout: str = ""
    columns: Sequence[Column] = ()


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

    def add(self, groups: Iterable[Sequence[int]], count: int = 1) -> None:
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
            named.sort()
            twice = next(one for place, one in enumerate(named) if one == named[place + 1])
            raise InputError(f"the ballot ranks {quoted(self.names[twice])} twice")
        if count:
            ballot = tuple(key)
            self._counts[ballot] = self._counts.get(ballot, 0) + count
            self.voters += count
        check_limits(candidates=len(self.names), ballots=len(self._counts), voters=self.voters)

    def ballots(self, notes: Iterable[str] = ()) -> Ballots:
        """Everything added so far, as a matrix."""
        keys = list(self._counts)
        check_limits(candidates=len(self.names), ballots=len(keys))
        ranks = np.zeros((len(keys), len(self.names)), rank_dtype(len(self.names)))
        for rows in row_chunks(*ranks.shape):
            entries = np.fromiter(chain.from_iterable(keys[rows]), np.int64)
            lengths = np.fromiter(map(len, keys[rows]), np.int64)
            columns = np.where(entries < 0, ~entries, entries)
            fill_ranks(ranks[rows], lengths, columns, entries >= 0)
        counts = np.fromiter(self._counts.values(), np.int64)
        return Ballots(self.names, ranks, counts, list(notes))


def fill_ranks(ranks: Ints, lengths: Ints, columns: Ints, opens_place: np.ndarray) -> None:
    """Write orders, laid end to end in `columns`, into the zeroed rows of `ranks`."""
    places = np.zeros(len(columns) + 1, np.int64)
    np.cumsum(opens_place, out=places[1:])
    before = places[lengths.cumsum() - lengths]
    row_starts = np.arange(len(lengths)) * ranks.shape[1]
    ranks.reshape(-1)[row_starts.repeat(lengths) + columns] = places[1:] - before.repeat(lengths)


def grouped(places: Mapping[int, float]) -> list[list[int]]:
    """Candidates in groups of equal place, the lowest place first.

    >>> grouped({0: 5, 1: 2, 3: 5})
    [[1], [0, 3]]
    """
    groups: dict[float, list[int]] = {}
    for column, place in places.items():
        groups.setdefault(place, []).append(column)
    return [groups[place] for place in sorted(groups)]


def kept_distinct(names: list[str]) -> tuple[list[str], list[str]]:
    """Names for declared candidates, of whom some may share one, and a note if they do.

    >>> kept_distinct(["Ash", "Elm", "Ash"])[0]
    ['Ash', 'Elm', 'Ash (3)']
    """
    taken = set(names)
    if len(taken) == len(names):
        return names, []
    distinct: dict[str, None] = {}
    renamed = []
    for position, name in enumerate(names, 1):
        if name in distinct:
            while name in taken:
                name = f"{name} ({position})"
            taken.add(name)
            renamed.append(name)
        distinct[name] = None
    note = f"Candidates who share a name are kept apart by their position: {listed(renamed)}."
    return list(distinct), [note]


def on_ballots(what: str, voters: int, ending: str = "") -> list[str]:
    """The note that something happened on this many ballots, or none if it never did.

    >>> on_ballots("A rank was skipped", 2)
    ['A rank was skipped on 2 ballots.']
    """
    return [f"{what} on {counted(voters, 'ballot')}{ending}."] if voters else []


def not_compared(voters: int) -> list[str]:
    """The note for ballots on which `No opinion` stands."""
    ending = " means 'not compared' there, but counts here as unranked, and so as tied last"
    return on_ballots("'No opinion'", voters, ending)
