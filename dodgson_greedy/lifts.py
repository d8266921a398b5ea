"""Changes to ballots that raise one candidate, and the replay that upper bounds rest on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dodgson_greedy.election import Election, Ranking, ranking_of
from dodgson_greedy.support.arrays import Bools, Ints, row_chunks


class Swap(NamedTuple):
    """`voters` voters change the ballot `before` into `after`, at `cost` swaps each.

    A ballot is a tuple of groups of tied names, best first.
    """

    before: Ranking
    after: Ranking
    voters: int
    cost: int


def swap_fields(swap: Swap) -> dict[str, object]:
    """A swap as JSON can hold it."""
    return {**swap._asdict(), "before": _as_text(swap.before), "after": _as_text(swap.after)}


def _as_text(ranking: Ranking) -> list[list[str]]:
    return [[str(name) for name in group] for group in ranking]


class Lifts(NamedTuple):
    """On each line, `voters` voters of one of the election's `ballots` move `candidate` above
    the rivals marked in `passed` (lines × candidates)."""

    candidate: int
    ballots: Ints
    voters: Ints
    passed: Bools


def lifts_from_passes(
    election: Election, candidate: int, ballots: Ints, rivals: Ints, passes: Ints
) -> Lifts:
    """Lifts in which `candidate` passes rivals[j] for passes[i, j] voters of ballots[i].

    A ballot's t-th voter passes the rivals whose number is at least t, and all below them.
    """
    # Voters between two neighbouring values of a ballot's passes all do the same: one line.
    levels = np.sort(passes, axis=1)
    voters = levels.copy()
    voters[:, 1:] -= levels[:, :-1]
    row, level = np.nonzero(voters)

    ranks = election.ranks[ballots[row]]
    passed = np.zeros(ranks.shape, bool)
    passed[:, rivals] = passes[row] >= levels[row, level, None]
    passed |= _on_the_way(ranks, candidate, passed)
    return Lifts(candidate, ballots[row], voters[row, level], passed)


def _in_reach(ranks: Ints, candidate: int) -> Bools:
    """On each ballot, the rivals who can be passed: those level with the candidate or above."""
    rivals: Bools = ranks <= ranks[:, candidate, None]
    rivals[:, candidate] = False
    return rivals


def _on_the_way(ranks: Ints, candidate: int, passed: Bools) -> Bools:
    """On each ballot, the rivals who must be passed on the way to the highest of `passed`."""
    own = ranks[:, candidate, None]
    highest = np.where(passed, ranks, own).min(axis=1, keepdims=True)
    rivals: Bools = _in_reach(ranks, candidate) & (ranks > highest)
    return rivals


def bare_majority(election: Election) -> Ints:
    """The first ⌊n / 2⌋ + 1 voters, as how many they are of each of the first ballots."""
    counts = election.counts
    majority = election.num_voters // 2 + 1
    earlier_voters = counts.cumsum() - counts
    voters: Ints = np.minimum(counts, majority - earlier_voters)
    return voters[voters > 0]


def lifts_to_top(election: Election, candidate: int) -> Lifts:
    """Lifts that put the candidate first for a bare majority, who then outvote all the rest."""
    voters = bare_majority(election)
    passed = _in_reach(election.ranks[: len(voters)], candidate)
    ballots = np.flatnonzero(passed.any(axis=1))
    return Lifts(candidate, ballots, voters[ballots], passed[ballots])


def replay(election: Election, lifts: Lifts, gain: Ints) -> tuple[int, Ints] | None:
    """The cost of the lifts and what they leave of each `gain`, or None if they are not legal."""
    if (lifts.voters <= 0).any():
        return None
    # These sums are floats. They are exact up to 2⁵³, and a larger one exceeds every count.
    voters_used = np.bincount(lifts.ballots, lifts.voters, len(election.counts))
    if (voters_used > election.counts).any():
        return None

    candidate = lifts.candidate
    cost, lacking = 0, gain.copy()
    for lines in row_chunks(*lifts.passed.shape):
        ranks = election.ranks[lifts.ballots[lines]]
        voters, passed = lifts.voters[lines], lifts.passed[lines]
        out_of_reach = passed & ~_in_reach(ranks, candidate)
        skipped = _on_the_way(ranks, candidate, passed) & ~passed
        if out_of_reach.any() or skipped.any():
            return None
        # Every pass gains 1 of margin, and a pass from below gains 1 more.
        from_below = passed & (ranks < ranks[:, candidate, None])
        lacking -= voters @ np.add(passed, from_below, dtype=np.int8)
        cost += int(voters @ passed.sum(axis=1))
    return cost, lacking


def swaps_of(election: Election, lifts: Lifts) -> tuple[Swap, ...]:
    """The lifts as ballots before and after, those of the most voters first."""
    swaps = []
    for ballot, voters, passed in zip(lifts.ballots, lifts.voters, lifts.passed, strict=True):
        lifted = _ranks_after(election.ranks[ballot], lifts.candidate, passed)
        after = ranking_of(election.candidates, lifted.tolist())
        swaps.append(Swap(election.ranking(ballot), after, int(voters), int(passed.sum())))
    return tuple(sorted(swaps, key=lambda swap: -swap.voters))


def _ranks_after(before: Ints, candidate: int, passed: Bools) -> Ints:
    """One ballot's ranks, with gaps, once the candidate has passed these rivals.

    The highest group that it reaches splits in two. Those not passed stay where they were:
    above the candidate, or level with it if that group is its own.
    """
    # Leave two free ranks above each group.
    ranks: Ints = 3 * before.astype(np.int64)
    highest = ranks[passed].min()
    within_own_group = ranks[candidate] == highest
    ranks[(ranks == highest) & ~passed] = highest - 2
    if not within_own_group:
        ranks[candidate] = highest - 1
    return ranks
