"""A candidate's plain integer program, its size, and how far its relaxation falls short."""

from __future__ import annotations

import numpy as np

from dodgson_exact.solvers.formulations import FORMULATIONS, Formulation
from dodgson_exact.solvers.highs import relaxed_optimum
from dodgson_greedy.bounding.standings import Standings
from dodgson_greedy.election import Election


def maybe_candidates(election: Election, rule: str) -> list[int]:
    """Those on whom GreedyScore says "maybe"."""
    standings = Standings(election, rule)
    standings.tally(np.arange(election.num_candidates))
    return [int(candidate) for candidate in np.flatnonzero(standings.maybes)]


def plain_program(
    standings: Standings, candidate: int, formulation: str = "staircase"
) -> Formulation | None:
    """The program that the method `ilp` solves, or None if the candidate lacks nothing."""
    standings.tally([candidate])
    standings.accept_condorcet_winners(np.array([candidate]))
    if not standings.total_need[candidate]:
        return None
    return FORMULATIONS[formulation](standings.search(candidate))


def total_size(standings: Standings) -> tuple[int, int]:
    """The variables and the constraints in the plain programs of all candidates together."""
    variables = constraints = 0
    for candidate in range(standings.election.num_candidates):
        standings.deadline.check()
        if plain := plain_program(standings, candidate):
            variables += len(plain.program.cost)
            constraints += len(plain.program.demand)
    return variables, constraints


def relaxation_gap(standings: Standings, candidate: int, score: int) -> float:
    """`score` minus the optimum of the plain program in real numbers.

    It is computed in floating point, for reports only: no answer rests on it.
    """
    standings.tally([candidate])
    # Σ need ≤ relaxation ≤ score.
    if score == standings.total_need[candidate]:
        return 0.0
    if not (plain := plain_program(standings, candidate)):
        return float(score)
    program = plain.program
    integers, offsets = relaxed_optimum(program, standings.deadline)
    # The integer parts cancel exactly, which keeps the fraction beside a huge score.
    return score - int(program.cost @ integers) - float(program.cost @ offsets)
