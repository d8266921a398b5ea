"""The one tally: from marks, each a voter's rank for a candidate, to a matrix of ranks.

Whatever the shape of a file, these are the rules. A skipped rank closes up. A name that is
repeated keeps its highest rank. Names at one rank tie. An overvote ends the ballot.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.options import Options
from dodgson_greedy.election.limits import check_limits
from dodgson_greedy.support.arrays import Bools, Ints

#: What a mark may name in place of a candidate's number.
SKIPPED, OVERVOTE, UNDECIDED = -1, -2, -3


class Marks(NamedTuple):
    """Three arrays of one length, in any order. Voters and candidates count from 0."""

    voter: Ints
    candidate: Ints
    #: 1 is best. Gaps mean nothing.
    rank: Ints


class Tally(NamedTuple):
    """A row of ranks for each voter, where 1 is best and 0 is unranked."""

    ranks: Ints
    #: The voters who gave one candidate several marks.
    repeated: Bools


def tally(
    marks: Marks, counts: Ints, num_candidates: int, options: Options, journal: Journal
) -> Tally:
    """Apply the rules, and note on how many ballots each was needed.

    Voter i stands for `counts[i]` ballots. One with no marks casts a blank ballot.

    >>> marks = Marks(*np.array([(0, 1, 1), (0, 1, 2), (0, 0, 3), (1, OVERVOTE, 1), (1, 0, 2)]).T)
    >>> tally(marks, np.array([1, 1]), 2, Options(), Journal()).ranks.tolist()
    [[3, 1], [0, 0]]
    """
    check_limits(candidates=num_candidates, ballots=len(counts))
    never = int(marks.rank.max(initial=0)) + 1
    first_overvote, first_skip, first_undecided = (
        _first_rank(marks, mark, len(counts), never) for mark in (OVERVOTE, SKIPPED, UNDECIDED)
    )
    is_counted = marks.candidate >= 0
    if options.overvote == "end" and (first_overvote < never).any():
        is_counted &= marks.rank < first_overvote[marks.voter]
    counted = Marks(*(column[is_counted] for column in marks))
    ranks = _best_ranks(counted, len(counts), num_candidates, never)

    num_marks = np.bincount(counted.voter, minlength=len(counts))
    repeated = num_marks > np.count_nonzero(ranks, axis=1)
    has_gap = first_skip < ranks.max(axis=1, initial=0)
    fate = "ended the ranking" if options.overvote == "end" else "was skipped"
    journal.note_ballots(f"An overvote {fate}", int(counts[first_overvote < never].sum()))
    journal.note_ballots("A skipped rank was closed up", int(counts[has_gap].sum()))
    journal.note_ballots("A repeated name kept its highest rank", int(counts[repeated].sum()))
    journal.note_no_opinion(int(counts[first_undecided < never].sum()))
    return Tally(ranks, repeated)


def has_tie(ranks: Ints) -> Bools:
    """The ballots that give two candidates the same rank.

    >>> has_tie(np.array([[2, 1, 2], [1, 0, 0]])).tolist()
    [True, False]
    """
    ordered = np.sort(ranks, axis=1)
    is_tied = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0)
    ballots: Bools = np.logical_or.reduce(is_tied, axis=1)
    return ballots


def _first_rank(marks: Marks, mark: int, num_voters: int, never: int) -> Ints:
    """The best rank at which each voter has this mark, or else `never`."""
    first = np.full(num_voters, never, _dtype_for(never))
    found = np.flatnonzero(marks.candidate == mark)
    np.minimum.at(first, marks.voter[found], marks.rank[found].astype(first.dtype))
    return first


def _best_ranks(marks: Marks, num_voters: int, num_candidates: int, never: int) -> Ints:
    # With many write-ins few cells have a mark, and only those are touched.
    ranks = np.zeros(num_voters * num_candidates, _dtype_for(never))
    cells = marks.voter.astype(np.int64) * num_candidates + marks.candidate
    ranks[cells] = marks.rank
    if np.count_nonzero(ranks) < len(cells):
        # Some cell has several marks, and the best must stay.
        np.minimum.at(ranks, cells, marks.rank.astype(ranks.dtype))
    return ranks.reshape(num_voters, num_candidates)


def _dtype_for(largest: int) -> type[np.int8 | np.int16 | np.int32]:
    if largest <= np.iinfo(np.int8).max:
        return np.int8
    return np.int16 if largest <= np.iinfo(np.int16).max else np.int32
