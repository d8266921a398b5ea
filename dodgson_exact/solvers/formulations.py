"""The integer program of a score as arrays, which are far quicker to build than a PuLP model.

`dodgson_exact/integer_program.py` states the same program a constraint to a line; read it first.
There are two formulations with that optimum. In Bartholdi, Tovey and Trick's own, "btt", a
variable counts the voters of one ballot whose lift ends exactly in one tier. The "staircase" sums
those up: a variable counts the voters who pass one rival. So along a ballot the variables fall,
and far fewer cells of the matrix are filled.

In both, a tier of several rivals has a variable for reaching it, and one *option* for each rival.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dodgson_exact.solvers.program import Cells, Program, joined
from dodgson_exact.solvers.recording import building
from dodgson_greedy.bounding.lagrangian import proven_bound, safe_dtype, scaled_bound
from dodgson_greedy.bounding.problem import FROM_BELOW, FROM_LEVEL, GAIN_ROW, ROW_WEIGHTS, Problem
from dodgson_greedy.bounding.standings import UNKNOWN, ScoreSearch
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Bools, Ints, spans, starts_of_runs, sum_by

# Building more cells than this takes over a gigabyte.
_MOST_CELLS = 3 * 10**7
#: In place of an index: there is no such variable, pair or demand.
NONE = -1


class Formulation(NamedTuple):
    """A program, and what its variables stand for in the problem of its search."""

    search: ScoreSearch
    program: Program
    #: Two lists: a pair's passes are the sum of the variables that stand beside it.
    pairs: Ints
    variables: Ints
    #: Per variable: its tier, and the pair that it passes there, or `NONE` if it only reaches it.
    tier: Ints
    last_pair: Ints
    #: Per row: the demand that it states, as a flat index into the problem's, or `NONE`.
    demand: Ints
    #: The program holds every solution that costs less than this.
    cutoff: int = UNKNOWN

    def passes(self, x: Ints) -> Ints:
        """The problem's solution that x stands for."""
        return sum_by(self.pairs, x[self.variables], len(self.search.problem.rival))

    @building()
    def shuffled(self, seed: int) -> Formulation:
        """The same, with the variables and the rows in the orders that this seed draws."""
        rng = np.random.default_rng(seed)
        columns, rows = rng.permutation(len(self.tier)), rng.permutation(len(self.demand))
        return self._replace(
            program=self.program.permuted(columns, rows),
            variables=columns.argsort()[self.variables],
            tier=self.tier[columns],
            last_pair=self.last_pair[columns],
            demand=self.demand[rows],
        )


@building()
def staircase_program(search: ScoreSearch) -> Formulation:
    """The plain program as a staircase: every lift that ends above a rival with need > 0."""
    problem = search.problem
    return _with_demands(
        _staircase(search, np.arange(len(problem.tier_start))), _plain_rows(problem)
    )


@building()
def btt_program(search: ScoreSearch) -> Formulation:
    """The plain program with a variable for each ballot and each exact height of those lifts."""
    problem = search.problem
    ballot, is_alone = problem.tier_ballot, problem.tier_size == 1
    lifts = np.arange(len(ballot))
    option_pairs = np.flatnonzero(~is_alone[problem.tier_of])
    option_tier = problem.tier_of[option_pairs]
    options = len(lifts) + np.arange(len(option_pairs))

    # A lift passes all of its ballot's pairs below its tier, and a lone rival in it.
    first = problem.first_pair[ballot]
    num_passed = problem.tier_start + problem.lone_passes - first
    if num_passed.sum() > _MOST_CELLS:
        raise InputError(
            f"the btt program would fill {num_passed.sum():,} cells, and the limit is "
            f"{_MOST_CELLS:,}; the staircase needs far fewer"
        )

    # A ballot has only so many voters, and only those who end in a tie pass any of its rivals.
    option_rows = len(problem.counts) + np.arange(len(options))
    cells = joined(
        Cells.ones(ballot, lifts, sign=-1),
        Cells.ones(option_rows, option_tier),
        Cells.ones(option_rows, options, sign=-1),
    )
    demand = np.concatenate([-problem.counts, np.zeros_like(options)])
    swaps = problem.swaps_to_tier + problem.lone_passes
    cost = np.concatenate([swaps, np.ones_like(options)])
    upper = problem.counts[np.concatenate([ballot, ballot[option_tier]])]
    lifts_only = Formulation(
        search,
        Program(cost, np.zeros_like(upper), upper, *cells, demand),
        pairs=np.concatenate([spans(first, num_passed), option_pairs]),
        variables=np.concatenate([lifts.repeat(num_passed), options]),
        tier=np.concatenate([lifts, option_tier]),
        last_pair=np.concatenate([_lone_pairs(problem, lifts), option_pairs]),
        demand=np.full(len(demand), NONE),
    )
    return _with_demands(lifts_only, _plain_rows(problem))


FORMULATIONS: dict[str, Callable[[ScoreSearch], Formulation]] = {
    "staircase": staircase_program,
    "btt": btt_program,
}


def core_program(search: ScoreSearch, cutoff: int) -> Formulation:
    """The staircase of the solutions that beat both `cutoff` and the best one known.

    This is fixing by reduced cost. A solution costs the multipliers' bound plus at least the
    reduced cost of each voter's lift. So no voter can make a lift whose reduced cost alone is
    more than the gap. Without multipliers or a cutoff, it is the plain program.
    """
    cutoff = min(cutoff, search.upper)
    if search.multipliers is None or cutoff >= UNKNOWN:
        return staircase_program(search)
    problem = search.problem
    with building():
        _, multipliers = proven_bound(problem, search.multipliers)
        gap = (cutoff - 1) * multipliers.scale - scaled_bound(problem, multipliers)
        earnings = problem.earnings(multipliers.rows.astype(safe_dtype(problem, multipliers)))
        profit, best = problem.profits(earnings, multipliers.scale)
        tiers = np.flatnonzero(best[problem.tier_ballot] - profit <= gap)
        core = _with_demands(_staircase(search, tiers, must_lift=best > gap), problem.essential)

        # One more row says that the cost is below the cutoff.
        program = core.program
        costly = np.flatnonzero(program.cost)
        program = program._replace(
            rows=np.append(program.rows, np.full(len(costly), len(program.demand))),
            columns=np.append(program.columns, costly),
            values=np.append(program.values, -program.cost[costly]),
            demand=np.append(program.demand, 1 - cutoff),
        )
    return core._replace(program=program, demand=np.append(core.demand, NONE), cutoff=cutoff)


def _plain_rows(problem: Problem) -> Bools:
    """Each rival's passes, and its margin too where ballots tie it with the candidate."""
    has_level = problem.essential[GAIN_ROW]
    return np.array([has_level, np.ones_like(has_level), np.zeros_like(has_level)])


def _lone_pairs(problem: Problem, tiers: Ints) -> Ints:
    return np.where(problem.tier_size[tiers] == 1, problem.tier_start[tiers], NONE)


def _staircase(search: ScoreSearch, tiers: Ints, must_lift: Bools | None = None) -> Formulation:
    """The variables of a staircase whose lifts end only in `tiers`, and the rows that order them.

    On the ballots of `must_lift`, every voter reaches the lowest of those tiers.
    """
    problem, deadline = search.problem, search.deadline
    ballot, size = problem.tier_ballot[tiers], problem.tier_size[tiers]
    swaps_to_tier = problem.swaps_to_tier[tiers].astype(np.int64)
    is_lowest, is_alone = starts_of_runs(ballot), size == 1
    deadline.check()

    # A tier's *step* is the variable for passing its lone rival, or else for reaching it. A tier
    # that takes no swap to reach needs none. A step costs the swaps since the tier below.
    has_step = is_alone | (swaps_to_tier > 0)
    step = np.where(has_step, has_step.cumsum() - 1, NONE)
    swaps_below = np.where(is_lowest, 0, np.roll(swaps_to_tier + size, 1))
    step_cost = swaps_to_tier + problem.lone_passes[tiers] - swaps_below
    tied = np.flatnonzero(~is_alone)
    option_pairs = spans(problem.tier_start[tiers[tied]], size[tied])
    option_tier = tied.repeat(size[tied])
    options = has_step.sum() + np.arange(len(option_pairs))
    deadline.check()

    # Any other pair is passed by those who take the next step up its ballot, if there is one.
    next_tier = np.searchsorted(tiers, problem.tier_of)
    on_the_way = np.append(ballot, NONE)[next_tier] == problem.ballot
    variable_of = np.where(on_the_way, np.append(step, NONE)[next_tier], NONE)
    variable_of[option_pairs] = options
    pairs = np.flatnonzero(variable_of != NONE)
    deadline.check()

    # Each row says larger − smaller ≥ 0: step over step, step over option, option over step.
    has_next = np.append(~is_lowest[1:], False)[: len(tiers)]
    lone = np.flatnonzero(is_alone & has_next)
    after_step, before_step = has_step[option_tier], has_next[option_tier]
    larger = np.concatenate([step[lone], step[option_tier[after_step]], options[before_step]])
    smaller = np.concatenate(
        [step[lone + 1], options[after_step], step[option_tier[before_step] + 1]]
    )
    deadline.check()

    upper = problem.counts[np.concatenate([ballot[has_step], ballot[option_tier]])]
    lower = np.zeros_like(upper)
    if must_lift is not None:
        forced = step[has_step & is_lowest & must_lift[ballot]]
        lower[forced] = upper[forced]
    program = Program(
        cost=np.concatenate([step_cost[has_step], np.ones_like(options)]),
        lower=lower,
        upper=upper,
        rows=np.arange(len(larger)).repeat(2),
        columns=np.column_stack([larger, smaller]).ravel(),
        values=np.tile([1, -1], len(larger)),
        demand=np.zeros_like(larger),
    )
    return Formulation(
        search,
        program,
        pairs,
        variables=variable_of[pairs],
        tier=np.concatenate([tiers[has_step], tiers[option_tier]]),
        last_pair=np.concatenate([_lone_pairs(problem, tiers[has_step]), option_pairs]),
        demand=np.full(len(larger), NONE),
    )


def _with_demands(lifts_only: Formulation, wanted_rows: Bools) -> Formulation:
    """Put these of the rivals' rows before the rows that only say what a lift is."""
    problem, deadline = lifts_only.search.problem, lifts_only.search.deadline
    program, variables = lifts_only.program, lifts_only.variables
    rivals, above = problem.rival[lifts_only.pairs], problem.above[lifts_only.pairs]
    demands = np.flatnonzero(wanted_rows)
    row_of = wanted_rows.cumsum().reshape(wanted_rows.shape) - 1
    parts = [Cells(program.rows + len(demands), program.columns, program.values)]
    for kind, weights in enumerate(ROW_WEIGHTS):
        deadline.check()
        values = np.where(above, weights[FROM_BELOW], weights[FROM_LEVEL])
        used = np.flatnonzero(wanted_rows[kind][rivals] & (values > 0))
        parts.append(Cells(row_of[kind][rivals[used]], variables[used], values[used]))
    deadline.check()
    cells = joined(*parts)
    order = cells.rows.argsort(kind="stable")
    deadline.check()
    program = program._replace(
        rows=cells.rows[order],
        columns=cells.columns[order],
        values=cells.values[order],
        demand=np.concatenate([problem.demands[wanted_rows], program.demand]),
    )
    return lifts_only._replace(program=program, demand=np.concatenate([demands, lifts_only.demand]))
