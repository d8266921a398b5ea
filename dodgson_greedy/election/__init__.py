"""An election: named candidates, distinct ballots as ranks, and how many voters cast each."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from dodgson_greedy.election.arguments import checked_counts, checked_names, checked_ranks, plain
from dodgson_greedy.election.doubt import Doubt
from dodgson_greedy.election.limits import check_limits
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints, dense_ranks, distinct_rows, row_chunks, sum_by
from dodgson_greedy.support.words import counted, listed_names, nearest_hint
from dodgson_greedy.tally import pairwise

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

#: A candidate's label: text when read from a file, else whatever the caller used.
Name: TypeAlias = Hashable
#: A ballot as groups of tied candidates, best first.
Ranking: TypeAlias = tuple[tuple[Name, ...], ...]

#: The key in a DataFrame's `attrs` under which `to_frame` says what its columns are.
FRAME_COLUMNS = "dodgson_columns"

_TIES = (set, frozenset, list, tuple)


class Election:
    """Ranked ballots over named candidates. It cannot be changed once made.

    Ranks are stored as 0, 1, 2, … without gaps. Equal ballots are merged, and ballots that
    nobody cast are dropped. `from_rankings` takes orders of names, and `read` takes a file.

    Args:
        candidates: The candidates' names: any distinct hashable labels.
        ranks: Ballots × candidates. `ranks[i, c]` is the place of candidate c on ballot i:
            smaller is better and equal is tied.
        counts: How many voters cast each ballot. The default is one each.
        unranked: The value in `ranks` that stands for no rank. Those candidates are tied last.
        notes: What was assumed in reading the ballots.
        read_options: The keywords with which they were read, which a certificate records.
        doubts: The other plausible readings of the file.
        title: The name of the vote.

    >>> election = Election("abc", [[1, 2, 3], [5, 5, 0], [1, 2, 3]], [2, 2, 1])
    >>> election.ranks.tolist(), election.counts.tolist()
    ([[0, 1, 2], [1, 1, 0]], [3, 2])
    """

    def __init__(
        self,
        candidates: Iterable[Name],
        ranks: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        unranked: int | None = None,
        notes: Iterable[str] = (),
        read_options: Mapping[str, Any] | None = None,
        doubts: Iterable[Doubt] = (),
        title: str | None = None,
    ) -> None:
        self._candidates = checked_names(candidates)
        self._index = {name: index for index, name in enumerate(self._candidates)}
        matrix = checked_ranks(ranks, len(self._candidates))
        weights = checked_counts(counts, len(matrix))
        if not weights.all():
            matrix, weights = matrix[weights > 0], weights[weights > 0]
        self._notes = tuple(notes)
        if unranked is not None:
            self._notes += _unranked_notes(self._candidates, matrix, weights, unranked)
        matrix = dense_ranks(matrix, unranked)
        first, place = distinct_rows(matrix)
        if len(first) < len(matrix):
            matrix, weights = matrix[first], sum_by(place, weights, len(first))
        self._ranks, self._counts = matrix, weights
        self._read_options = dict(read_options or {})
        self._doubts, self._title = tuple(doubts), title

    @classmethod
    def from_rankings(
        cls,
        rankings: Iterable[Iterable[Any]],
        counts: ArrayLike | None = None,
        *,
        candidates: Iterable[Name] | None = None,
    ) -> Election:
        """Make an election from ballots written best first. A set or list inside one is a tie.

        Args:
            rankings: The ballots, where None, NaN and "" pad a short one. A numpy array with one
                order per row works too, and so does a mapping of orders to counts.
            counts: How many voters cast each ballot. The default is one each.
            candidates: Everyone who stands. By default they are those named on the ballots:
                integers in ascending order, other names as they appear.

        >>> Election.from_rankings([["a", "b", "c"], ["c", {"a", "b"}]], counts=[3, 2])
        <Election: 3 candidates (a, b, c), 5 voters, 2 distinct ballots>
        """
        if isinstance(rankings, np.ndarray):
            rankings = rankings.tolist()
        elif isinstance(rankings, Mapping) and counts is None:
            counts = list(rankings.values())
        ballots = [_groups(ranking, number) for number, ranking in enumerate(rankings, 1)]
        if candidates is None:
            candidates = _everyone_named(ballots)
        names = checked_names(candidates)
        check_limits(candidates=len(names), ballots=len(ballots))
        column = {name: index for index, name in enumerate(names)}
        ranks = np.zeros((len(ballots), len(names)), np.int16)
        for number, ballot in enumerate(ballots, 1):
            ranks[number - 1] = _row_of_ranks(ballot, column, number)
        return cls(names, ranks, counts, unranked=0)

    @property
    def candidates(self) -> tuple[Name, ...]:
        """The candidates' names, in the order of the columns of `ranks`."""
        return self._candidates

    @property
    def ranks(self) -> Ints:
        """Distinct ballots × candidates, read-only: 0 is first place and equal is tied."""
        return _read_only(self._ranks)

    @property
    def counts(self) -> Ints:
        """How many voters cast each distinct ballot, read-only."""
        return _read_only(self._counts)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading the ballots."""
        return self._notes

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """The other plausible readings of the file; none for a clean one."""
        return self._doubts

    @property
    def title(self) -> str | None:
        """The name of the vote or its question, where the file gives one."""
        return self._title

    @property
    def read_options(self) -> dict[str, Any]:
        """The keywords with which `read` made this election."""
        return dict(self._read_options)

    @property
    def num_candidates(self) -> int:
        """The number of candidates, ranked by anyone or not."""
        return len(self._candidates)

    @property
    def num_voters(self) -> int:
        """The number of voters, blank ballots included."""
        return int(self._counts.sum())

    @property
    def has_ties(self) -> bool:
        """Whether any ballot ties two candidates, or leaves out two or more."""
        return self._has_ties

    @property
    def margins(self) -> Ints:
        """[c, d] is the voters who prefer c to d minus those who prefer d to c, read-only."""
        return _read_only(self._margins)

    @cached_property
    def _has_ties(self) -> bool:
        return bool(self._ranks.max(axis=1).min() < self.num_candidates - 1)

    @cached_property
    def _margins(self) -> Ints:
        every = np.arange(self.num_candidates)
        margins = np.empty((len(every), len(every)), np.int64)
        for rows in row_chunks(*margins.shape):
            margins[rows] = pairwise(self._ranks, self._counts, every[rows])[0]
        return margins

    def index(self, name: Name) -> int:
        """The column of a candidate. An unknown name is an `InputError` that suggests one.

        Args:
            name: The candidate.

        >>> Election("abc", [[1, 2, 3]]).index("c")
        2
        """
        if isinstance(name, Hashable) and name in self._index:
            return self._index[name]
        raise InputError(f"no candidate is named {name!r}{nearest_hint(name, self._candidates)}")

    def ranking(self, ballot: int) -> Ranking:
        """One distinct ballot as groups of tied names, best first.

        Args:
            ballot: The ballot's row in `ranks`.

        >>> Election("abc", [[2, 1, 2]]).ranking(0)
        (('b',), ('a', 'c'))
        """
        return ranking_of(self._candidates, self._ranks[ballot].tolist())

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each distinct ballot, which `read` takes back.

        The first column, `count`, says how many voters cast the ballot. It gets underscores in
        front if a candidate has that name. Then each candidate has a column of ranks: 1 is best,
        equal is tied, and the unranked are tied last. The frame's `attrs` say which column is
        which, so that `read` need not guess, whatever the names are. A CSV file keeps no `attrs`,
        so a candidate named like a heading, such as Time, may be misread from one. Use `write`.

        >>> Election.from_rankings([["a", "b", "c"], ["c"]], counts=[3, 2]).to_frame()
           count  a  b  c
        0      3  1  2  3
        1      2  2  2  1
        """
        try:
            pandas = import_module("pandas")  # Not a dependency: only this method needs it.
        except ImportError as error:
            raise ImportError("to_frame needs pandas: pip install pandas") from error

        count_column = "count"
        while count_column in self._index:
            count_column = f"_{count_column}"
        labels = pandas.Index([count_column, *self._candidates], dtype=object, tupleize_cols=False)
        cells = np.column_stack([self._counts, self._ranks.astype(np.int64) + 1])
        frame = pandas.DataFrame(cells, columns=labels)
        frame.attrs[FRAME_COLUMNS] = {"count": count_column, "candidates": self._candidates}
        return frame

    def __repr__(self) -> str:
        return (
            f"<Election: {counted(self.num_candidates, 'candidate')} "
            f"({listed_names(self._candidates)}), {counted(self.num_voters, 'voter')}, "
            f"{counted(len(self._counts), 'distinct ballot')}>"
        )


def ranking_of(candidates: Sequence[Name], ranks: Sequence[int]) -> Ranking:
    """Group names by rank, best first."""
    groups: dict[int, list[Name]] = {}
    for name, rank in zip(candidates, ranks, strict=True):
        groups.setdefault(rank, []).append(name)
    return tuple(tuple(groups[rank]) for rank in sorted(groups))


def _read_only(array: Ints) -> Ints:
    # A view made on each access stays read-only after the election has been pickled.
    view = array.view()
    view.flags.writeable = False
    return view


def _groups(ranking: Iterable[Any], number: int) -> list[list[Any]]:
    if isinstance(ranking, str | set | frozenset | Mapping) or not isinstance(ranking, Iterable):
        raise InputError(f"ballot {number} must be a list of names, best first, not {ranking!r}")
    groups = []
    for place in ranking:
        if isinstance(place, _TIES):
            # A set of strings iterates in another order in every process.
            tied = sorted(place, key=str) if isinstance(place, set | frozenset) else place
            groups.append([plain(name) for name in tied])
        else:
            groups.append([plain(place)])
    if len(groups) == 2 and _is_a_count(*groups):
        raise InputError(f"ballot {number} seems to hold its count; pass those as `counts`")
    named = ([name for name in group if not _is_padding(name)] for group in groups)
    return [group for group in named if group]


def _is_padding(name: Any) -> bool:
    if isinstance(name, float):
        return math.isnan(name)
    if isinstance(name, str):
        return name == ""
    return name is None


def _is_a_count(*groups: list[Any]) -> bool:
    """Whether a pair reads like `(3, ["a", "b"])`, either way round."""
    one, many = sorted(groups, key=len)
    is_number = len(one) == 1 and type(one[0]) is int
    return is_number and len(many) > 1 and all(isinstance(name, str) for name in many)


def _everyone_named(ballots: list[list[list[Any]]]) -> list[Any]:
    """Integers in ascending order, and other names in the order in which they appear."""
    names = list(dict.fromkeys(name for ballot in ballots for group in ballot for name in group))
    if all(type(name) is int for name in names):
        names.sort()
    return names


def _row_of_ranks(ballot: list[list[Any]], column: dict[Name, int], number: int) -> list[int]:
    """Each candidate's rank on the ballot of this number: 1 is best, and 0 is unranked."""
    row = [0] * len(column)
    for rank, group in enumerate(ballot, 1):
        for name in group:
            if name not in column:
                raise InputError(f"ballot {number} names {name!r}, who is no candidate")
            if row[column[name]]:
                raise InputError(f"ballot {number} names {name!r} twice")
            row[column[name]] = rank
    return row


def _unranked_notes(
    names: tuple[Name, ...], ranks: Ints, counts: Ints, unranked: int
) -> tuple[str, ...]:
    short = blank = 0
    never = np.ones(len(names), bool)
    for rows in row_chunks(*ranks.shape):
        missing = ranks[rows] == unranked
        never &= missing.all(axis=0)
        short += int(counts[rows][missing.any(axis=1)].sum())
        blank += int(counts[rows][missing.all(axis=1)].sum())
    notes = []
    if short:
        notes.append(f"Unranked candidates are tied last on {counted(short, 'ballot')}.")
    if blank:
        notes.append(f"Blank ballots, which rank nobody, still count as voters: {blank:,}.")
    if never.any():
        nobody = listed_names([names[index] for index in np.flatnonzero(never)])
        notes.append(f"Nobody ranks {nobody}; an unranked candidate still counts as a rival.")
    return tuple(notes)
