"""A self-knowing algorithm stronger than GreedyWinner, which still needs no solver."""

from __future__ import annotations

import numpy as np

from dodgson_greedy.bounding.cover import ratio_greedy, solution_near, trimmed
from dodgson_greedy.bounding.questions import possible_winners, pursue, who_wins
from dodgson_greedy.bounding.standings import UNKNOWN, ScoreSearch, Standings
from dodgson_greedy.bounding.subgradient import ascend
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.greedy import GreedyWinners, confidence
from dodgson_greedy.support.arrays import Ints

#: Subgradient steps: enough to rule out most losers, and then to come close to the relaxation.
QUICK_STEPS = 20
_THOROUGH_STEPS = 200


def narrow_without_solver(search: ScoreSearch, cutoff: int, steps: int = QUICK_STEPS) -> None:
    """Bound a score from above by the ratio greedy, and from below by subgradient steps."""
    problem, deadline = search.problem, search.deadline
    # A candidate who may lead needs an upper bound first. One who trails needs only a lower one.
    if cutoff >= UNKNOWN:
        solution = ratio_greedy(problem, deadline=deadline)
        search.offer_solution(trimmed(problem, solution, deadline))
    if not search.is_open(cutoff):
        return
    multipliers = ascend(problem, steps, enough=min(cutoff, search.upper), deadline=deadline)
    search.offer_multipliers(multipliers)
    if search.is_open(cutoff):
        search.offer_solution(solution_near(problem, multipliers, deadline=deadline))


def bounded_winners(election: ElectionLike, *, rule: str = "strict") -> GreedyWinners:
    """The Dodgson winners in polynomial time, with "definitely" whenever bounds decide them.

    Unlike `greedy_winners` it needs no loser's exact score, only a lower bound above the best
    upper bound. On "maybe", the guess is the candidates with the cheapest swaps found.

    Args:
        election: The ballots.
        rule: "strict" (beat every rival) or "weak" (tie or beat).

    >>> from dodgson_greedy import Election
    >>> blocks = ["dcba", "adcb", "badc", "cdab", "cbad"]
    >>> bounded_winners(Election.from_rankings(map(list, blocks), [20] * 5))
    GreedyWinners(winners=('d', 'c'), confidence='definitely')
    """
    election = as_election(election)
    standings = Standings(election, rule)

    steps = np.full(election.num_candidates, float(QUICK_STEPS))

    def greedy(candidates: Ints) -> None:
        standings.tally(candidates)
        standings.accept_definitely(candidates)

    def take_turn(candidate: int, cutoff: int) -> None:
        narrow_without_solver(standings.search(candidate), cutoff, int(steps[candidate]))
        steps[candidate] = _THOROUGH_STEPS if steps[candidate] == QUICK_STEPS else np.inf

    everyone = np.ones(election.num_candidates, bool)
    pursue(standings, who_wins(everyone), steps, greedy, take_turn)
    cheapest = np.flatnonzero(standings.upper == standings.upper.min())
    _, sure = possible_winners(standings.lower, standings.upper)
    return GreedyWinners(tuple(election.candidates[index] for index in cheapest), confidence(sure))
