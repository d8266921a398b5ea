"""What can be asked of the scores, and the loop that narrows them until it is answered.

A question gives every candidate a *cutoff*. It has no more interest in a candidate whose score
is known, or known to reach the cutoff, and is answered once that holds for all.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dodgson_greedy.bounding.standings import UNKNOWN, Standings
from dodgson_greedy.support.arrays import Bools, Floats, Ints

#: The cutoff of a candidate of whom nothing is asked: every score reaches it.
NOT_ASKED = 0


class Question(NamedTuple):
    """`cutoffs` maps the lower and upper bounds to the cutoffs, which may only ever fall."""

    cutoffs: Callable[[Ints, Ints], Ints]
    #: Whether the answer needs every score that it mentions, so that no order saves any work.
    exhaustive: bool = False

    def pending(self, lower: Ints, upper: Ints) -> Bools:
        """The candidates on whom the answer still depends."""
        return lower < np.minimum(self.cutoffs(lower, upper), upper)


def who_wins(eligible: Bools, places: int = 1) -> Question:
    """Who has the least scores among the eligible, for so many `places`, and what are they?"""
    last_place = min(places, int(np.count_nonzero(eligible))) - 1

    def cutoffs(lower: Ints, upper: Ints) -> Ints:
        bounds = upper[eligible]
        bounds.partition(last_place)
        return np.where(eligible, bounds[last_place] + 1, NOT_ASKED)

    return Question(cutoffs)


def what_scores(wanted: Bools) -> Question:
    """What are these candidates' scores?"""
    cutoffs = np.where(wanted, UNKNOWN, NOT_ASKED)
    return Question(lambda lower, upper: cutoffs, exhaustive=True)


def is_at_most(candidate: int, limit: int) -> Question:
    """Is the candidate's score at most `limit`?"""

    def cutoffs(lower: Ints, upper: Ints) -> Ints:
        cutoff = np.full_like(lower, NOT_ASKED)
        if upper[candidate] > limit:
            cutoff[candidate] = limit + 1
        return cutoff

    return Question(cutoffs)


def which_is_lower(first: int, second: int) -> Question:
    """How do two candidates' scores compare?"""

    def cutoffs(lower: Ints, upper: Ints) -> Ints:
        cutoff = np.full_like(lower, NOT_ASKED)
        overlap = lower[first] <= upper[second] and lower[second] <= upper[first]
        if first != second and overlap:
            cutoff[first] = upper[second] + 1
            cutoff[second] = upper[first] + 1
        return cutoff

    return Question(cutoffs)


def does_win(candidate: int) -> Question:
    """Is nobody's score lower than this candidate's?"""

    def cutoffs(lower: Ints, upper: Ints) -> Ints:
        others_lower = np.delete(lower, candidate).min(initial=UNKNOWN)
        others_upper = np.delete(upper, candidate).min(initial=UNKNOWN)
        wins = upper[candidate] <= others_lower
        loses = lower[candidate] > others_upper
        if wins or loses:
            return np.full_like(lower, NOT_ASKED)
        cutoff = np.full_like(lower, upper[candidate])
        cutoff[candidate] = others_upper + 1
        return cutoff

    return Question(cutoffs)


def pursue(
    standings: Standings,
    question: Question,
    queue: Floats,
    tally: Callable[[Ints], None],
    take_turn: Callable[[int, int], None],
) -> None:
    """Give turns to the pending candidates, until none is pending or has a turn left.

    `take_turn(candidate, cutoff)` narrows one interval, and sets that candidate's place in the
    `queue`: infinity if it has no turn left. The lowest place goes next, and of equal ones the
    likeliest winner. Candidates go to `tally` before their first turn.
    """
    lower, upper = standings.lower, standings.upper
    while True:
        cutoffs = question.cutoffs(lower, upper)
        pending = (lower < np.minimum(cutoffs, upper)).nonzero()[0]
        if not len(pending):
            return
        places = queue[pending]
        first_place = places[places.argmin()]
        if first_place == np.inf:
            return
        next_up = pending[places == first_place]
        if question.exhaustive:
            # Finish with those begun. The others may turn out to be their twins.
            order = np.where(standings.tallied[next_up], standings.total_need[next_up], UNKNOWN)
        else:
            order = lower[next_up]
        candidate = int(next_up[order.argmin()])
        if standings.tallied[candidate]:
            standings.deadline.check()
            take_turn(candidate, int(cutoffs[candidate]))
        else:
            tally(standings.leaders(pending[~standings.tallied[pending]]))


def possible_winners(lower: Ints, upper: Ints) -> tuple[Ints, bool]:
    """The candidates not ruled out, and whether they are certain to be the winners."""
    possible = (lower <= upper.min()).nonzero()[0]
    return possible, len(possible) == 1 or bool((lower[possible] == upper[possible]).all())
