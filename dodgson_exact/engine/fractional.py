"""The value of the linear relaxation as an exact fraction, for ballots without ties.

HiGHS suggests an optimum and its multipliers. Both are turned into fractions, and the value counts
only if the solution is feasible and costs exactly what the multipliers prove. So equal values
compare equal, and an integer value is never rounded up.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from dodgson_exact.errors import SolverError
from dodgson_exact.search.lift_table import LiftTable
from dodgson_exact.search.relaxation import Point, Relaxation, root_start, starting_multipliers
from dodgson_exact.solvers.highs import RelaxationError
from dodgson_greedy.bounding.lagrangian import LIKELY_DENOMINATOR, Multipliers, scaled_bound
from dodgson_greedy.bounding.problem import NEED_ROW, Problem
from dodgson_greedy.bounding.standings import Standings
from dodgson_greedy.support.arrays import Floats, Ints, Numbers, spans, sum_by
from dodgson_greedy.support.deadline import Deadline

# Floats this close are taken for equal. A wrong guess only fails the final check.
_TOLERANCES = (1e-7, 1e-9, 1e-5)
# A row adds up several values, and so their errors.
_ROW_TOLERANCE_FACTOR = 10


def relaxed_score(standings: Standings, candidate: int) -> Fraction:
    """LP(need): the fewest swaps if voters may be split, and each d is passed need(d) times."""
    if not standings.maybes[candidate]:
        return Fraction(int(standings.total_need[candidate]))
    return _value(standings.search(candidate).problem, standings.deadline)


def clone_score(standings: Standings, candidate: int) -> Fraction:
    """LP(gain / 2): as `relaxed_score`, but half a pass may make up a margin of 1."""
    if not standings.maybes[candidate]:
        return Fraction(int(np.maximum(-standings.margins(candidate), 0).sum()), 2)
    # With every voter doubled, gain / 2 becomes an integer.
    single, deadline = standings.search(candidate).problem, standings.deadline
    return _value(Problem(single.reach, 2 * single.counts, 2 * single.gain, deadline), deadline) / 2


def _value(problem: Problem, deadline: Deadline) -> Fraction:
    try:
        table = LiftTable(problem)
        start = root_start(table, starting_multipliers(problem, deadline))
        relaxation = Relaxation(table, (), start, deadline)
        while (optimum := relaxation.solve()).point is None:
            relaxation.raise_penalty()
    except RelaxationError as error:
        raise SolverError(str(error)) from None
    for tolerance in _TOLERANCES:
        cost = _exact_cost(problem, optimum.point, tolerance, deadline)
        if cost is None:
            continue
        if cost == _exact_bound(problem, optimum.multipliers, tolerance, deadline):
            return cost
    raise SolverError("the optimum that HiGHS gave for a relaxation failed its exact check")


def _exact_cost(
    problem: Problem, point: Point, tolerance: float, deadline: Deadline
) -> Fraction | None:
    """The cost of the vertex near `point`, or None if that is not feasible.

    The unknowns are the fractions of the runs of equal passes along a ballot, and each rival who
    is passed just often enough gives an equation.
    """
    size, need = len(problem.gain), problem.demands[NEED_ROW]
    split = np.flatnonzero(point.fraction)
    opens_run = np.ones(len(split), bool)
    opens_run[1:] = (
        (np.diff(problem.ballot[split]) != 0)
        | (np.diff(point.integer[split]) != 0)
        | (np.abs(np.diff(point.fraction[split])) > tolerance)
    )
    run = opens_run.cumsum() - 1
    matrix = np.zeros((size, int(opens_run.sum())), np.int64)
    matrix[problem.rival[split], run] = 1
    missing = need - sum_by(problem.rival, point.integer, size)
    guess = point.fraction[split[opens_run]]
    tight = np.abs(matrix @ guess - missing) <= _ROW_TOLERANCE_FACTOR * tolerance
    numerators, scale = _solution_near(guess, matrix[tight], missing[tight], deadline)

    passes = point.integer.astype(object) * scale
    passes[split] += numerators[run]
    most = np.roll(passes, 1)
    most[problem.first_pair] = problem.counts.astype(object) * scale
    enough = sum_by(problem.rival, passes, size) >= need.astype(object) * scale
    is_staircase = (passes >= 0) & (passes <= most)
    if not enough.all() or not is_staircase.all():
        return None
    return Fraction(problem.cost(passes), scale)


def _exact_bound(
    problem: Problem, multipliers: Floats, tolerance: float, deadline: Deadline
) -> Fraction:
    """The bound that the vertex near these multipliers proves.

    Where two lifts on a ballot both earn the most, or one earns as much as doing nothing, the
    multipliers of the rivals between them add up to the swaps between them.
    """
    profit, best = problem.profits(problem.earnings(multipliers))
    tops = np.flatnonzero(profit >= best[problem.ballot] - tolerance)
    ballot = problem.ballot[tops]
    follows = np.diff(ballot, prepend=-1) == 0
    foot = np.where(follows, np.roll(tops, 1) + 1, problem.first_pair[ballot])
    cost = problem.swaps_to_tier[tops].astype(np.int64) + 1
    swaps = cost - np.where(follows, np.roll(cost, 1), 0)
    kept = follows | (best[ballot] <= tolerance)
    foot, lengths = foot[kept], (tops - foot + 1)[kept]
    matrix = np.zeros((len(foot), len(problem.gain)), np.int64)
    matrix[np.repeat(np.arange(len(foot)), lengths), problem.rival[spans(foot, lengths)]] = 1

    positive = multipliers[NEED_ROW] > tolerance
    guess = multipliers[NEED_ROW, positive]
    numerators, scale = _solution_near(guess, matrix[:, positive], swaps[kept], deadline)
    rows = np.zeros(multipliers.shape, object)
    rows[NEED_ROW, positive] = np.maximum(numerators, 0)
    return Fraction(scaled_bound(problem, Multipliers(scale, rows)), scale)


def _solution_near(
    guess: Floats, matrix: Ints, totals: Ints, deadline: Deadline
) -> tuple[Numbers, int]:
    """Numerators and a denominator of x with matrix · x = totals, if there is one.

    Unknowns that the equations leave free keep their guess.
    """
    rounded = np.rint(guess * LIKELY_DENOMINATOR).astype(np.int64)
    residue = totals * LIKELY_DENOMINATOR - matrix @ rounded
    if not residue.any():
        return rounded.astype(object), LIKELY_DENOMINATOR
    # Gauss-Jordan elimination for the correction, in which every division is exact (Bareiss).
    table = np.unique(np.column_stack([matrix, residue]), axis=0).astype(object)
    unused, pivots, determinant = np.ones(len(table), bool), {}, 1
    for column in range(len(guess)):
        deadline.check()
        rows = np.flatnonzero(unused & (table[:, column] != 0))
        if not len(rows):
            continue
        pivots[column] = row = rows[0]
        unused[row] = False
        line, rest = table[row, column:].copy(), table[:, column:]
        table[:, column:] = (rest * line[0] - np.outer(rest[:, 0], line)) // determinant
        table[row, column:] = line
        determinant = line[0]
    numerators = rounded.astype(object) * determinant
    for column, row in pivots.items():
        numerators[column] += table[row, -1]
    scale = LIKELY_DENOMINATOR * determinant
    divisor = math.gcd(scale, *numerators) * (1 if scale > 0 else -1)
    return numerators // divisor, scale // divisor
