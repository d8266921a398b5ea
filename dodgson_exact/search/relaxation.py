"""The linear relaxation at one node, solved by generating its rows and columns.

HiGHS gets only the rows and lifts that matter near some multipliers, those of the parent node or
of a few subgradient steps. After each solve, the rows that its optimum violates come in, and so
do the lifts that its duals make more profitable than any that it had.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dodgson_exact.search.lift_table import LiftTable
from dodgson_exact.search.restricted import ARTIFICIAL, TOLERANCE, RestrictedProgram
from dodgson_exact.solvers.highs import RelaxationError, Solution
from dodgson_greedy.bounding.lagrangian import Condition, Sum
from dodgson_greedy.bounding.problem import FROM_BELOW, ROW_WEIGHTS, Problem
from dodgson_greedy.bounding.subgradient import ROUNDS_UP, ascend, unit_multipliers
from dodgson_greedy.support.arrays import Bools, Floats, Ints
from dodgson_greedy.support.deadline import Deadline

# HiGHS's own tolerance on reduced costs.
_DUAL_TOLERANCE = 1e-7
# A sum of several values can be this far from an integer by rounding errors alone.
_CLEARLY_FRACTIONAL = 1e-3
# Times a large count, a higher penalty would be beyond HiGHS's precision.
_HIGHEST_PENALTY, _PENALTY_GROWTH = 1e9, 30

# The rest only affect the speed. They were tuned on the elections of the benchmark.
#: The root starts with at most so many rows, and a child with those that are nearly tight: less
#: than so many passes to spare.
_FIRST_ROWS, _NEARLY_TIGHT = 100, 0.5
#: The lifts to start with, as far as they pass no more than so many pairs in all.
_LIFTS_PER_ROW, _SPARE_LIFTS, _MOST_FIRST_PAIRS = 4, 100, 30_000
#: Lifts of a smaller reduced cost than this would be asked for in the next round.
_NEARLY_BEST = 0.3
#: Subgradient steps pay with more tiers than this, unless each has very many pairs.
_FEW_TIERS, _PAIRS_PER_TIER = 300, 20
#: Their number grows slowly with the ballots: factor · ballots^exponent.
_STEPS_FACTOR, _STEPS_EXPONENT, _LEAST_BALLOTS = 2.4, 0.3, 70
_MOST_LIFTS_FOR_INTEGER_SEARCH = 1000

_NO_LIFTS = np.zeros(0, np.int64)


class WarmStart(NamedTuple):
    """Where to begin: multipliers, the rows × rivals to start with, and the lifts in use."""

    multipliers: Floats
    on_conditions: Floats
    rows: Bools
    lifts: Ints


class Point(NamedTuple):
    """Passes from below, as integers and fractions. `Problem.with_level_passes` adds the rest."""

    integer: Ints
    fraction: Floats

    def splits(self, total: Sum) -> bool:
        """Whether a sum is fractional here."""
        value = float(self.fraction[total.pairs] @ total.weights)
        return abs(value - round(value)) > _CLEARLY_FRACTIONAL


class Optimum(NamedTuple):
    """Multipliers, the bound that they give in floating point, and the `point` that meets it.

    There is no point if the bound reached the cutoff first, or a row was missed at the penalty.
    """

    value: float
    multipliers: Floats
    on_conditions: Floats
    point: Point | None = None
    #: The rows × rivals that are nearly tight at the point, and the lifts in use there.
    rows: Bools | None = None
    lifts: Ints | None = None

    def for_child(self) -> WarmStart:
        """Where a node with one more condition begins."""
        assert self.rows is not None and self.lifts is not None
        return WarmStart(self.multipliers, np.append(self.on_conditions, 0), self.rows, self.lifts)


def starting_multipliers(problem: Problem, deadline: Deadline) -> Floats:
    """Multipliers from which to solve the root. The more ballots, the more good ones save."""
    # A subgradient step takes time for every pair, but the relaxation only for every tier.
    if len(problem.tier_start) <= max(_FEW_TIERS, len(problem.rival) // _PAIRS_PER_TIER):
        return unit_multipliers(problem)
    steps = _STEPS_FACTOR * max(_LEAST_BALLOTS, len(problem.counts)) ** _STEPS_EXPONENT
    return ascend(problem, round(steps), deadline=deadline)


def root_start(table: LiftTable, multipliers: Floats) -> WarmStart:
    """Begin at these multipliers, with the rows on which they put the most value."""
    rows = table.rows
    if np.count_nonzero(rows) > _FIRST_ROWS:
        value = np.where(rows, (multipliers + TOLERANCE) * table.problem.demands, 0)
        rows = np.zeros_like(rows)
        rows.flat[np.argpartition(-value.ravel(), _FIRST_ROWS)[:_FIRST_ROWS]] = True
    return WarmStart(np.where(rows, multipliers, 0), np.zeros(0), rows, _NO_LIFTS)


class Relaxation:
    """One node's relaxation. With `impose` it becomes a child's, and goes on from its basis."""

    def __init__(
        self,
        table: LiftTable,
        conditions: Sequence[Condition],
        start: WarmStart,
        deadline: Deadline,
    ) -> None:
        self._table = table
        reduced_costs, _ = table.price(start.multipliers, conditions, start.on_conditions)
        # Among equally good lifts, those in use are preferred.
        is_best = reduced_costs == 0
        reduced_costs[start.lifts] = -1
        defaults = np.empty_like(table.problem.counts)
        for lifts in (is_best.nonzero()[0], start.lifts):
            defaults[table.ballot[lifts]] = lifts

        self._restricted = restricted = RestrictedProgram(table, defaults, deadline)
        restricted.add_rows(start.rows)
        if conditions:
            restricted.add_conditions(conditions)
        others = reduced_costs < math.inf
        others[defaults] = False
        most = _LIFTS_PER_ROW * restricted.program.num_rows + _SPARE_LIFTS
        likely = table.cheapest(others.nonzero()[0], reduced_costs, most)
        lengths = np.abs(table.end[likely] - table.end[defaults[table.ballot[likely]]])
        if lengths.sum() > _MOST_FIRST_PAIRS:
            most = len(likely) * _MOST_FIRST_PAIRS // int(lengths.sum())
            likely = table.cheapest(likely, reduced_costs, most)
        restricted.add_lifts(np.concatenate([defaults, likely]))
        if len(start.lifts):
            restricted.start_from(start.multipliers, start.on_conditions, reduced_costs)

    def impose(self, condition: Condition) -> None:
        """Add one more condition."""
        self._restricted.add_conditions([condition])

    def solve(self, cutoff: float = math.inf, known_bound: int | None = None) -> Optimum:
        """The optimum, or multipliers whose bound rounds up to `cutoff`.

        With `known_bound`, only the bound rounded up is of interest. More lifts can only lower
        the restricted program's cost, so none are added once that is down to the rounded bound.
        """
        table, restricted = self._table, self._restricted
        enough = cutoff - ROUNDS_UP
        highs_cutoff = enough - restricted.default_swaps
        while True:
            solution = restricted.program.solve(highs_cutoff)
            duals = np.maximum(solution.duals, 0)
            multipliers = np.where(restricted.row_of >= 0, duals[restricted.row_of], 0)
            on_conditions = duals[restricted.condition_rows]
            reduced_costs, value = table.price(multipliers, restricted.conditions, on_conditions)
            optimum = Optimum(value, multipliers, on_conditions)
            if value >= enough:
                return optimum

            if known_bound is not None and self._cannot_rise(solution, max(value, known_bound)):
                lifts = _NO_LIFTS
            else:
                lifts = self._lifts_to_add(reduced_costs)
            if solution.cut_off:
                if not len(lifts):
                    highs_cutoff = math.inf  # HiGHS stopped a rounding error too early.
                restricted.add_lifts(lifts)
                continue
            moved = restricted.passes(solution.offsets)
            surplus = restricted.surplus(moved)
            rows = self._rows_to_add(surplus)
            if not len(lifts) and not rows.any():
                return self._with_point(optimum, solution, moved, surplus)
            if rows.any():
                restricted.add_rows(rows)
            if len(lifts):
                restricted.add_lifts(lifts)

    def raise_penalty(self) -> None:
        """Make missing a row dearer."""
        restricted = self._restricted
        if restricted.penalty >= _HIGHEST_PENALTY:
            raise RelaxationError("no multipliers rule out an impossible branch")
        restricted.penalty *= _PENALTY_GROWTH
        restricted.program.set_cost(ARTIFICIAL, restricted.penalty)

    def integer_point(self, optimum: Optimum, target: int, most_nodes: int) -> Ints | None:
        """Passes from below near this optimum, if possible at the cost `target`."""
        table, restricted = self._table, self._restricted
        reduced_costs, _ = table.price(
            optimum.multipliers, restricted.conditions, optimum.on_conditions
        )
        slack = target - optimum.value + (1 - ROUNDS_UP)
        affordable = np.flatnonzero((reduced_costs <= slack + 1) & ~restricted.has_lift)
        restricted.add_lifts(
            table.cheapest(affordable, reduced_costs, _MOST_LIFTS_FOR_INTEGER_SEARCH)
        )
        if (rows := table.rows & (restricted.row_of < 0)).any():
            restricted.add_rows(rows)
        offsets = restricted.program.solve().offsets
        found = restricted.program.integer_point_near(offsets, slack, most_nodes)
        return None if found is None else self._point(restricted.passes(found)).integer

    def _cannot_rise(self, solution: Solution, bound: float) -> bool:
        """Whether no further lifts can raise a bound, once it is rounded up."""
        if solution.cut_off or self._restricted.program.large:
            return False
        cost = self._restricted.default_swaps + solution.cost
        return cost <= math.ceil(bound - (1 - ROUNDS_UP)) + TOLERANCE

    def _lifts_to_add(self, reduced_costs: Floats) -> Ints:
        """On each ballot whose best lift is missing: that one, and those nearly as good."""
        table, has_lift = self._table, self._restricted.has_lift
        has_best = np.zeros(len(table.problem.counts), bool)
        has_best[table.ballot[has_lift & (reduced_costs <= _DUAL_TOLERANCE)]] = True
        if has_best.all():
            return _NO_LIFTS
        wanted = (reduced_costs < _NEARLY_BEST) & ~has_lift & ~has_best[table.ballot]
        most = self._restricted.program.num_columns // 2 + 1
        return table.cheapest(wanted.nonzero()[0], reduced_costs, most)

    def _rows_to_add(self, surplus: Floats) -> Bools:
        """The most violated of the rows that are missing."""
        is_present = self._restricted.row_of >= 0
        violated: Bools = self._table.rows & ~is_present & (surplus < -TOLERANCE)
        most = max(_FIRST_ROWS, int(np.count_nonzero(is_present))) // 2
        if np.count_nonzero(violated) > most:
            violated &= surplus <= np.sort(surplus[violated])[most]
        return violated

    def _point(self, moved: Floats) -> Point:
        """The point that lies these passes from the restricted program's origin."""
        from_below = self._table.problem.above
        floor = np.floor(moved + TOLERANCE)
        integer = self._restricted.origin_passes() + floor.astype(np.int64)
        fraction = moved - floor
        fraction[fraction < TOLERANCE] = 0
        if self._table.problem.tied:
            integer[~from_below] = fraction[~from_below] = 0
        return Point(integer, fraction)

    def _with_point(
        self, optimum: Optimum, solution: Solution, moved: Floats, surplus: Floats
    ) -> Optimum:
        values = self._restricted.program.origin + solution.offsets
        if values[ARTIFICIAL] > TOLERANCE:
            return optimum
        passes_to_spare = surplus / ROW_WEIGHTS[:, [FROM_BELOW]]
        rows = self._table.rows & ((passes_to_spare < _NEARLY_TIGHT) | (optimum.multipliers > 0))
        lifts = self._restricted.lifts_in_use(values)
        return optimum._replace(point=self._point(moved), rows=rows, lifts=lifts)
