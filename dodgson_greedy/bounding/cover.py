"""Upper bounds without a solver: the ratio greedy, and trimming what it overshoots."""

from __future__ import annotations

import numpy as np

from dodgson_greedy.bounding.problem import FROM_BELOW, ROW_WEIGHTS, Problem
from dodgson_greedy.support.arrays import Floats, Ints, spans, starts_of_runs, sums_before
from dodgson_greedy.support.deadline import NEVER, Deadline

# A rival without a multiplier must still be passed, so it keeps a little weight.
_LEAST_WEIGHT = 0.05


def ratio_greedy(
    problem: Problem,
    start: Ints | None = None,
    *,
    weights: Floats | None = None,
    deadline: Deadline = NEVER,
) -> Ints:
    """Complete the passes `start` (by default none) to a solution.

    A *push* takes voters who stand at one height of a ballot some way further up. Each round
    makes the pushes that gain the most missing margin per swap: the longest on each ballot, in
    ballot order, for as many voters as keep that ratio. So the rounds do not grow with the counts.
    `weights` value the rivals unequally.
    """
    passes = np.zeros(len(problem.rival), np.int64) if start is None else start.copy()
    position = np.arange(len(passes))
    margin_of_pass = np.where(problem.above, 2, 1)
    weight = 1.0 if weights is None else weights[problem.rival]
    swaps = np.ones(len(passes), np.int64)
    swaps[problem.tier_start] += problem.bystanders
    swaps_up_to = swaps.cumsum()
    swaps_before = swaps_up_to - swaps
    while (shortfall := problem.shortfall(passes)).max() > 0:
        deadline.check()
        missing = shortfall[problem.rival]
        # A pass that makes up all that is missing is as good as one from below.
        useful = np.where(missing == 1, 2, margin_of_pass) * weight
        useful[missing <= 0] = 0
        # Put tied rivals in the order of passing, so that every ballot is a chain.
        chain = np.lexsort((-useful, -passes, problem.tier_of)) if problem.tied else position
        useful = useful[chain]
        waiting = _voters_just_below(problem, passes[chain])

        # A push starts at the nearest pair below, or the pair itself, where voters wait.
        can_start = waiting > 0
        can_start[problem.first_pair] = True
        foot = np.maximum.accumulate(np.where(can_start, position, 0))
        gained_up_to = useful.cumsum()
        gained_before = gained_up_to - useful
        ratio = (gained_up_to - gained_before[foot]) / (swaps_up_to - swaps_before[foot])
        ratio[(useful == 0) | (waiting[foot] == 0)] = 0
        tops = (ratio == ratio.max()).nonzero()[0]
        is_longest = starts_of_runs(foot[tops][::-1])[::-1]
        tops = tops[is_longest]

        # A push takes as many voters as the first of its rivals to be satisfied needs.
        lengths = tops - foot[tops] + 1
        pairs = chain[spans(foot[tops], lengths)]
        offered, margin = waiting[foot[tops]].repeat(lengths), margin_of_pass[pairs]
        left = missing[pairs] - sums_before(problem.rival[pairs], offered * margin)
        needed = np.minimum(np.maximum(-(-left // margin), 0), offered)
        wanted = np.where(missing[pairs] > 0, needed, offered)
        voters = np.minimum.reduceat(wanted, lengths.cumsum() - lengths)
        passes[pairs] += voters.repeat(lengths)
    return passes


def _voters_just_below(problem: Problem, passes: Ints) -> Ints:
    """For each pair of a chain: the voters who have passed everyone before it, but not it."""
    arrived = np.empty_like(passes)
    arrived[1:] = passes[:-1]
    arrived[problem.first_pair] = problem.counts
    return arrived - passes


def trimmed(problem: Problem, solution: Ints, deadline: Deadline = NEVER) -> Ints:
    """Shorten lifts whose last passes gain only margin that is to spare."""
    passes = solution.copy()
    margin_of_pass = np.where(problem.above, 2, 1)
    while True:
        deadline.check()
        ending_here = passes - problem.voters_beyond(passes)[problem.tier_of]
        spare = -problem.shortfall(passes)[problem.rival]
        pairs = np.flatnonzero((ending_here > 0) & (spare >= margin_of_pass))
        if not len(pairs):
            return passes
        # Giving up a pass saves most where many bystanders were passed for it.
        saved = problem.bystanders[problem.tier_of[pairs]]
        pairs = pairs[np.argsort(-saved, kind="stable")]
        voters, margin = ending_here[pairs], margin_of_pass[pairs]
        left = spare[pairs] - sums_before(problem.rival[pairs], voters * margin)
        passes[pairs] -= np.minimum(np.maximum(left // margin, 0), voters)


def solution_near(
    problem: Problem, multipliers: Floats, start: Ints | None = None, *, deadline: Deadline = NEVER
) -> Ints:
    """A good solution, from a ratio greedy that values each rival at what passing it earns."""
    weights = _LEAST_WEIGHT + ROW_WEIGHTS[:, FROM_BELOW] @ multipliers
    solution = ratio_greedy(problem, start, weights=weights, deadline=deadline)
    return trimmed(problem, solution, deadline)
