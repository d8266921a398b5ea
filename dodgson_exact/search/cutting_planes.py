"""The relaxation for many ballots over few rivals, solved in the multipliers alone.

Each step finds every voter's most profitable lift under some multipliers, in one pass over the
ballots. Together those lifts are a *proposal*. A small linear program, the *master*, mixes the
proposals so far, and its duals are the next multipliers (cutting planes, or Dantzig-Wolfe
decomposition). At the end the mix is an optimum of the relaxation.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from dodgson_exact.search.tree import BranchAndBound
from dodgson_exact.solvers.highs import LinearProgram
from dodgson_exact.solvers.program import Cells, joined
from dodgson_greedy.bounding.problem import FROM_BELOW, FROM_LEVEL, ROW_WEIGHTS, Problem
from dodgson_greedy.bounding.standings import UNKNOWN, ScoreSearch
from dodgson_greedy.bounding.subgradient import ROUNDS_UP, unit_multipliers
from dodgson_greedy.support.arrays import Bools, Floats, Ints, spans
from dodgson_greedy.support.deadline import Deadline

# The master counts in a unit that keeps its numbers below this, as HiGHS's tolerances need.
_LARGEST_NUMBER = 1e3
_TOLERANCE = 1e-7
# A weight in the mix this close to 0 or 1 is that number.
_NO_WEIGHT, _FULL_WEIGHT = 1e-12, 1 - 1e-9

# These only affect the speed. They were tuned on the elections of the benchmark.
_MANY_ROWS, _ROWS_PER_SQUARED_RIVAL, _BALLOTS_PER_RIVAL = 1000, 6, 10
#: Each step is drawn this far towards the best multipliers so far, which stops their swinging.
_SMOOTHING = 0.7
_BLOCKS_PER_ROW = 4
_EXTRA_BALLOTS_PER_RIVAL = (2, 12, 60)
_NODES_PER_SAMPLE = 60


def suits_cutting_planes(problem: Problem) -> bool:
    """Whether this is quicker than a relaxation with a row for every ballot and every option."""
    ballots, rivals = len(problem.counts), len(problem.gain)
    if ballots <= _BALLOTS_PER_RIVAL * rivals:
        return False
    options = int(problem.above.sum() - problem.above[problem.tier_start].sum())
    return ballots + options > max(_MANY_ROWS, _ROWS_PER_SQUARED_RIVAL * rivals**2)


def narrow_by_cutting_planes(search: ScoreSearch, cutoff: int) -> int:
    """Find the best multipliers, then a solution that meets them. Returns the nodes solved."""
    problem, deadline = search.problem, search.deadline
    proposals = _optimal_mix(search, cutoff)
    nodes = 1
    if not search.is_open(cutoff) or not len(proposals):
        return nodes
    assert search.multipliers is not None
    pair_differs = (proposals != proposals[0]).any(axis=0)
    ballot_differs = np.logical_or.reduceat(pair_differs, problem.first_pair)
    choice, undecided = _choose_proposals(problem, proposals, ballot_differs, deadline)
    passed = proposals[choice[problem.ballot], np.arange(len(problem.ballot))]
    passes: Ints = np.where(passed, problem.counts[problem.ballot], 0)
    for free in _growing_samples(problem, ballot_differs, undecided):
        pairs = _pairs_of(problem, free)
        passes[pairs] = 0
        missing = np.maximum(problem.shortfall(passes), 0)
        rest = Problem(problem.reach[free], problem.counts[free], missing)
        tree = BranchAndBound(rest, np.where(rest.essential, search.multipliers, 0), deadline)
        enough = search.lower - problem.cost(passes)
        while tree.improve(UNKNOWN, _NODES_PER_SAMPLE) and tree.upper > enough:
            pass
        nodes += tree.nodes_solved
        if tree.solution is None:
            break
        passes[pairs] = tree.solution
        search.offer_solution(passes)
        if search.shortfall is not None or not search.is_open(cutoff):
            break
    return nodes


def _optimal_mix(search: ScoreSearch, cutoff: int) -> Bools:
    """Offer the best multipliers, and return the proposals (× pairs) that mix to an optimum."""
    problem = search.problem
    rows = problem.essential
    num_rows = int(rows.sum())
    unit = max(1.0, float(problem.demands[rows].max()) / _LARGEST_NUMBER)
    tolerance = _TOLERANCE * unit
    master = _master(problem, np.zeros(num_rows), 1, search.deadline)
    every_row = np.arange(num_rows + 1)
    voters = problem.counts[problem.ballot].astype(np.float64)
    proposals = []
    multipliers = best = duals = unit_multipliers(problem)
    highest_bound, mix_cost, weights = -math.inf, math.inf, np.ones(1)
    while True:
        search.deadline.check()
        passed, profit = problem.most_profitable_lifts(multipliers)
        bound = float(np.vdot(problem.demands, multipliers)) - profit
        if bound > highest_bound:
            highest_bound, best = bound, multipliers
        reaches_cutoff = highest_bound > cutoff - ROUNDS_UP + tolerance
        if reaches_cutoff or highest_bound >= mix_cost - tolerance:
            break

        surplus = problem.surplus(voters * passed)
        cost = bound + float(np.vdot(surplus, multipliers))
        improves_mix = cost - float(np.vdot(surplus, duals)) < mix_cost - tolerance
        if not improves_mix:
            if multipliers is duals:
                break
            multipliers = duals
            continue

        proposals.append(np.packbits(passed))
        column = np.append(surplus[rows] / unit, 1)
        cells = Cells(every_row, np.zeros_like(every_row), column)
        master.add_columns(np.array([cost / unit]), cells)
        last_cost, last_duals = mix_cost, duals
        weights, row_duals, *_ = master.solve()
        duals = np.zeros_like(best)
        duals[rows] = np.maximum(row_duals[:-1], 0)
        mix_cost = float(row_duals[-1]) * unit
        if mix_cost == last_cost and (duals == last_duals).all():
            break  # The improvement is below HiGHS's tolerances.
        multipliers = _SMOOTHING * best + (1 - _SMOOTHING) * duals

    # The master's own duals are a vertex, which rounds to exact fractions.
    search.offer_multipliers(duals)
    if search.lower < highest_bound:
        search.offer_multipliers(best)
    used = [proposals[index] for index in np.flatnonzero(weights[num_rows:] > _NO_WEIGHT)]
    return np.array([np.unpackbits(bits, count=len(passed)) for bits in used], bool)


def _master(problem: Problem, demands: Floats, blocks: int, deadline: Deadline) -> LinearProgram:
    """A program whose columns will be proposals, with weights that add up to 1 in each block.

    Its first columns buy missing passes, at more than any pass can cost.
    """
    program = LinearProgram(deadline)
    rows = program.add_rows(demands, math.inf)
    program.add_rows(np.ones(blocks), 1.0)
    dearest = float(problem.reach.max()) + len(problem.gain) + 1
    program.add_columns(np.full(len(rows), dearest), Cells.ones(rows, rows))
    return program


def _choose_proposals(
    problem: Problem, proposals: Bools, differs: Bools, deadline: Deadline
) -> tuple[Ints, Ints]:
    """Choose a proposal for all but a few ballots, so that those few can complete an optimum.

    Let each block of ballots mix the proposals in its own way. At a vertex, no more blocks than
    there are rivals' rows use more than one. Fix the others, cut the rest finer, and repeat.
    """
    agreed_voters = np.where(differs, 0, problem.counts)[problem.ballot]
    demands = -problem.surplus(agreed_voters * proposals[0])[problem.essential]
    choice = np.zeros(len(problem.counts), np.int64)
    free = np.flatnonzero(differs)
    blocks = _BLOCKS_PER_ROW * len(demands)
    while len(free) > blocks:
        block_of = np.zeros_like(choice)
        block_of[free] = np.arange(len(free)) * blocks // len(free)
        supplies, costs = _by_block(problem, proposals, free, block_of, blocks)
        unit = max(1.0, supplies.max() / _LARGEST_NUMBER)
        master = _master(problem, demands / unit, blocks, deadline)
        columns, rows = np.nonzero(supplies)
        every = np.arange(len(costs))
        supplied = Cells(rows, columns, supplies[columns, rows] / unit)
        in_block = Cells.ones(len(demands) + every % blocks, every)
        master.add_columns(costs / unit, joined(supplied, in_block))

        weights = master.solve().offsets[len(demands) :].reshape(len(proposals), blocks)
        heaviest, is_pure = weights.argmax(axis=0), weights.max(axis=0) > _FULL_WEIGHT
        choice[free] = heaviest[block_of[free]]
        demands -= supplies[heaviest * blocks + np.arange(blocks)][is_pure].sum(axis=0)
        free = free[~is_pure[block_of[free]]]
    return choice, free


def _by_block(
    problem: Problem, proposals: Bools, ballots: Ints, block_of: Ints, blocks: int
) -> tuple[Floats, Floats]:
    """For each proposal and block in turn: what it adds to each essential row, and its cost."""
    pairs = _pairs_of(problem, ballots)
    ballot = problem.ballot[pairs]
    shape = blocks, 2, len(problem.gain)
    kind_of_pass = np.where(problem.above[pairs], FROM_BELOW, FROM_LEVEL)
    cell = np.ravel_multi_index((block_of[ballot], kind_of_pass, problem.rival[pairs]), shape)
    voters = problem.counts[ballot].astype(np.float64)
    supplies, costs = [], []
    for passed in proposals:
        totals = np.bincount(cell, voters * passed[pairs], math.prod(shape)).reshape(shape)
        supplies.append((ROW_WEIGHTS @ totals)[:, problem.essential])
        by_tier = np.where(problem.voters_reaching(passed), problem.bystanders, 0)
        by_ballot = np.add.reduceat(by_tier, problem.first_tier) * problem.counts
        bystanders = np.bincount(block_of[ballots], by_ballot[ballots], blocks)
        costs.append(totals.sum(axis=(1, 2)) + bystanders)
    return np.concatenate(supplies), np.concatenate(costs)


def _growing_samples(problem: Problem, differs: Bools, undecided: Ints) -> Iterator[Ints]:
    """Sets of ballots to solve in integers: the undecided, with more and more of the rest.

    Those on which the proposals differ come first, since they can change at no cost.
    """
    rng = np.random.default_rng(0)
    queue = np.lexsort((rng.random(len(differs)), ~differs))
    for per_rival in _EXTRA_BALLOTS_PER_RIVAL:
        extra = per_rival * len(problem.gain)
        yield np.union1d(undecided, queue[:extra])
        if extra >= len(queue):
            return


def _pairs_of(problem: Problem, ballots: Ints) -> Ints:
    lengths = np.diff(problem.first_pair, append=len(problem.rival))
    return spans(problem.first_pair[ballots], lengths[ballots])
