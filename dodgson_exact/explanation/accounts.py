"""Why one candidate's score is what it is. Candidates are given by their column in the election."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dodgson_greedy.bounding.standings import UNKNOWN, Standings
from dodgson_greedy.election import Election
from dodgson_greedy.lifts import Lifts, Swap, swaps_of
from dodgson_greedy.support.arrays import Ints, row_chunks
from dodgson_greedy.tally import needs

MOST_RIVALS = 8
MOST_SWAPS = 12


class Duel(NamedTuple):
    """`ahead` voters prefer `candidate` to `rival`, and `behind` voters the reverse."""

    candidate: int
    rival: int
    ahead: int
    behind: int


class Obstacle(NamedTuple):
    """Why passing `rival` takes `extra` swaps more than its need.

    A bystander is a candidate against whom nothing is lacking. Only `clear` voters rank the
    rival higher with no bystander in the way. On any other ballot a swap buys at most 1 of
    margin, since the rival is level or a bystander must be passed too.
    """

    rival: int
    clear: int
    extra: int
    level: bool
    #: The one most often in the way, if any ever is.
    bystander: int | None


class ScoreAccount(NamedTuple):
    """What one candidate lacks, the cheapest swaps known, and why fewer cannot do."""

    candidate: int
    lower: int
    upper: int | None
    #: The rivals with the greatest need, each with that need; then the figures for all rivals.
    shortfalls: tuple[tuple[Duel, int], ...]
    num_rivals: int
    total_need: int
    obstacle: Obstacle | None
    #: The changes made by the most voters; then how many ballots change in all.
    swaps: tuple[Swap, ...]
    changed_ballots: int
    #: Some who are passed, the unbeaten first, and on how many ballots. It gives no ballot away.
    passes: tuple[tuple[int, int], ...]


def duel_of(election: Election, candidate: int, rival: int) -> Duel:
    """The contest between two candidates."""
    own, other, counts = election.ranks[:, candidate], election.ranks[:, rival], election.counts
    return Duel(candidate, rival, int(counts[own < other].sum()), int(counts[other < own].sum()))


def account_of(standings: Standings, candidate: int) -> ScoreAccount:
    """The account of what `standings` knows of a candidate."""
    election = standings.election
    gain = standings.gain(candidate)
    need = needs(gain)
    greatest_first = np.argsort(-gain, kind="stable")
    rivals = greatest_first[gain[greatest_first] > 0].tolist()
    upper, lifts = int(standings.upper[candidate]), standings.best_lifts(candidate)
    return ScoreAccount(
        candidate=candidate,
        lower=int(standings.lower[candidate]),
        upper=None if upper == UNKNOWN else upper,
        shortfalls=tuple(
            (duel_of(election, candidate, rival), int(need[rival]))
            for rival in rivals[:MOST_RIVALS]
        ),
        num_rivals=len(rivals),
        total_need=int(need.sum()),
        obstacle=_obstacle(election, candidate, gain),
        swaps=swaps_of(election, _largest(lifts)) if lifts else (),
        changed_ballots=int(lifts.voters.sum()) if lifts else 0,
        passes=_passes(lifts, need) if lifts else (),
    )


def _passes(lifts: Lifts, need: Ints) -> tuple[tuple[int, int], ...]:
    ballots = np.zeros(lifts.passed.shape[1], np.int64)
    for lines in row_chunks(*lifts.passed.shape):
        ballots += lifts.voters[lines] @ lifts.passed[lines]
    rivals = np.lexsort((-ballots, need == 0))[:MOST_RIVALS].tolist()
    return tuple((rival, int(ballots[rival])) for rival in rivals if ballots[rival])


def _largest(lifts: Lifts) -> Lifts:
    lines = np.argsort(-lifts.voters, kind="stable")[:MOST_SWAPS]
    return Lifts(lifts.candidate, lifts.ballots[lines], lifts.voters[lines], lifts.passed[lines])


def _obstacle(election: Election, candidate: int, gain: Ints) -> Obstacle | None:
    """The rival d who adds the most to Σ need.

    Passing d and the bystanders before it costs at least gain(d) − clear(d). Where d is never
    level, margin comes only in twos, and gain(d) rounds up to 2·need(d). Passing the other
    rivals takes other swaps, so their needs add to that.
    """
    bystanders = gain == 0
    bystanders[candidate] = False
    clear, level = np.zeros(len(gain), np.int64), np.zeros(len(gain), bool)
    for rows in row_chunks(*election.ranks.shape):
        ranks = election.ranks[rows]
        own = ranks[:, candidate, None]
        bystanders_ahead = bystanders & (ranks <= own)
        nearest_bystander = np.where(bystanders_ahead, ranks, -1).max(axis=1, keepdims=True)
        within_reach = (nearest_bystander <= ranks) & (ranks < own)
        clear += election.counts[rows] @ within_reach
        level |= (ranks == own).any(axis=0)
    need = needs(gain)
    extra = np.where(level, gain, 2 * need) - clear - need
    rival = int(extra.argmax())
    if extra[rival] <= 0:
        return None
    in_the_way = np.zeros(len(gain), np.int64)
    for rows in row_chunks(*election.ranks.shape):
        ranks = election.ranks[rows]
        between = (ranks[:, rival, None] < ranks) & (ranks <= ranks[:, candidate, None])
        in_the_way += election.counts[rows] @ (between & bystanders)
    return Obstacle(
        rival=rival,
        clear=int(clear[rival]),
        extra=int(extra[rival]),
        level=bool(level[rival]),
        bystander=int(in_the_way.argmax()) if in_the_way.any() else None,
    )
