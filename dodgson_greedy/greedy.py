"""GreedyScore and GreedyWinner of Homan and Hemaspaandra, which know when they are right.

Their GreedyScore(C, V, c), in short:

    for each rival d:
        Deficit[d] = the votes with d above c, minus those with d below c
        Swaps[d]   = the votes with d directly above c
    score, confidence = 0, "definitely"
    for each rival d with Deficit[d] ≥ 0:
        score += ⌊Deficit[d] / 2⌋ + 1
        if Deficit[d] ≥ 2 · Swaps[d]:
            score, confidence = score + 1, "maybe"

Each rival must be passed on need(d) = ⌊Deficit[d] / 2⌋ + 1 votes. Where single swaps can do all
of that, none is wasted, and no other way is cheaper.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from dodgson_greedy.election import Election, Name
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.lifts import Lifts, Swap, lifts_from_passes, swaps_of
from dodgson_greedy.support.arrays import Ints, row_chunks, shared_out
from dodgson_greedy.support.deadline import NEVER, Deadline
from dodgson_greedy.tally import gains, needs, pairwise, places_of

Confidence = Literal["definitely", "maybe"]


class GreedyScore(NamedTuple):
    """The Dodgson score if "definitely". A "maybe" score can be too high or too low."""

    score: int
    confidence: Confidence


class GreedyWinner(NamedTuple):
    """Whether a candidate wins, which is right if "definitely"."""

    is_winner: bool
    confidence: Confidence


class GreedyWinners(NamedTuple):
    """All the winners, who are right if "definitely"."""

    winners: tuple[Name, ...]
    confidence: Confidence


def confidence(sure: bool) -> Confidence:
    """Homan and Hemaspaandra's word for being sure, or not."""
    return "definitely" if sure else "maybe"


class GreedyCount(NamedTuple):
    """For each of some candidates: margin and need against every d, and how many rivals make
    it say "maybe"."""

    margins: Ints
    need: Ints
    maybes: Ints


def greedy_count(
    places: Ints, counts: Ints, candidates: Ints, rule: str, deadline: Deadline = NEVER
) -> GreedyCount:
    """The loops of GreedyScore, for several candidates at once. Deficit is −margin."""
    margins, swaps = pairwise(places, counts, candidates, deadline)
    need = needs(gains(margins, candidates, rule))
    return GreedyCount(margins, need, (need > swaps).sum(axis=1))


def greedy_verdict(total_need: int, maybes: int) -> GreedyScore:
    """What GreedyScore returns."""
    return GreedyScore(total_need + maybes, confidence(not maybes))


def greedy_lifts(election: Election, places: Ints, candidate: int, need: Ints) -> Lifts:
    """After "definitely": pass each d on the first need(d) ballots that have it directly above."""
    rivals = np.flatnonzero(need)
    adjacent = places[:, candidate, None] - places[:, rivals] == 1
    ballots = np.flatnonzero(adjacent.any(axis=1))
    offered = np.where(adjacent[ballots], election.counts[ballots, None], 0)
    passes = shared_out(need[rivals], offered)
    return lifts_from_passes(election, candidate, ballots, rivals, passes)


def greedy_score(election: ElectionLike, candidate: Name, *, rule: str = "strict") -> GreedyScore:
    """Homan and Hemaspaandra's GreedyScore, as `.score` and `.confidence`.

    The candidate must pass each rival d on need(d) ballots. The score is Σ need(d), plus 1 for
    each d that is directly above it on fewer. It is "definitely" if there is no such d, and that
    is never wrong.

    With ties, a ballot counts for d if the candidate stands alone and d is in the next group up.

    Args:
        election: The ballots.
        candidate: Whose score.
        rule: "strict" (beat every rival) or "weak" (tie or beat).

    >>> from dodgson_greedy import Election
    >>> greedy_score(Election.from_rankings([["d", "c"], ["c", "d"]], [17, 3]), "c")
    GreedyScore(score=8, confidence='definitely')
    """
    election = as_election(election)
    chosen = np.array([election.index(candidate)])
    count = greedy_count(places_of(election.ranks), election.counts, chosen, rule)
    return greedy_verdict(int(count.need.sum()), int(count.maybes[0]))


def greedy_swaps(
    election: ElectionLike, candidate: Name, *, rule: str = "strict"
) -> tuple[Swap, ...] | None:
    """The swaps behind a "definitely", or None on "maybe".

    Args:
        election: The ballots.
        candidate: Whose swaps.
        rule: "strict" (beat every rival) or "weak" (tie or beat).

    >>> from dodgson_greedy import Election
    >>> election = Election.from_rankings([["d", "c"], ["c", "d"]], [17, 3])
    >>> greedy_swaps(election, "c")
    (Swap(before=(('d',), ('c',)), after=(('c',), ('d',)), voters=8, cost=1),)
    """
    election = as_election(election)
    index = election.index(candidate)
    places = places_of(election.ranks)
    _, (need,), (maybes,) = greedy_count(places, election.counts, np.array([index]), rule)
    return None if maybes else swaps_of(election, greedy_lifts(election, places, index, need))


def greedy_winners(election: ElectionLike, *, rule: str = "strict") -> GreedyWinners:
    """All candidates with the least GreedyScore; "definitely" if every candidate's score is.

    Args:
        election: The ballots.
        rule: "strict" (beat every rival) or "weak" (tie or beat).

    >>> from dodgson_greedy import Election
    >>> election = Election.from_rankings([["d", "c"], ["c", "d"]], [17, 3])
    >>> greedy_winners(election)
    GreedyWinners(winners=('d',), confidence='definitely')
    """
    election = as_election(election)
    everyone, places = np.arange(election.num_candidates), places_of(election.ranks)
    scores, sure = np.zeros_like(everyone, np.int64), True
    for some in row_chunks(len(everyone), len(everyone)):
        _, need, maybes = greedy_count(places, election.counts, everyone[some], rule)
        scores[some] = need.sum(axis=1) + maybes
        sure = sure and not maybes.any()
    winners = tuple(election.candidates[index] for index in np.flatnonzero(scores == scores.min()))
    return GreedyWinners(winners, confidence(sure))


def greedy_winner(election: ElectionLike, candidate: Name, *, rule: str = "strict") -> GreedyWinner:
    """Homan and Hemaspaandra's GreedyWinner: whether no rival has a lower GreedyScore.

    Args:
        election: The ballots.
        candidate: Who might win.
        rule: "strict" (beat every rival) or "weak" (tie or beat).

    >>> from dodgson_greedy import Election
    >>> election = Election.from_rankings([["d", "c"], ["c", "d"]], [17, 3])
    >>> greedy_winner(election, "c")
    GreedyWinner(is_winner=False, confidence='definitely')
    """
    election = as_election(election)
    name = election.candidates[election.index(candidate)]
    winners, sureness = greedy_winners(election, rule=rule)
    return GreedyWinner(name in winners, sureness)
