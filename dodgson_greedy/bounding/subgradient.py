"""Good Lagrange multipliers without a solver, by subgradient steps.

The constants only steer the steps, and no bound depends on them. They were tuned on the
elections of the benchmark.
"""

from __future__ import annotations

import math

import numpy as np

from dodgson_greedy.bounding.problem import GAIN_ROW, NEED_ROW, Problem
from dodgson_greedy.support.arrays import Floats
from dodgson_greedy.support.deadline import NEVER, Deadline

#: A float bound that is this close below an integer will round up to it.
ROUNDS_UP = 0.99
# The first step for each multiplier: in its difference from the others, and in their level.
_FIRST_STRIDE, _FIRST_RISE = 0.7, 0.3
_RISE_GROWTH, _RISE_SHRINKAGE = 1.2, 0.5
# Kinks turn the direction at any length of step, which must not bring a long ascent to a halt.
# So the stride has a floor, which falls from the first of these to the second over the steps.
_FIRST_FLOOR, _LAST_FLOOR_TIMES_STEPS = 0.3, 0.45
_RISE_FLOOR_SHARE = 0.25
# A longer ascent follows the average of its last subgradients, which points along a ridge.
_SHORT_ASCENT = 50


def unit_multipliers(problem: Problem) -> Floats:
    """One swap for each pass, which gives about greedy's bound, Σ need."""
    multipliers = np.zeros(problem.demands.shape)
    by_passes = problem.essential[NEED_ROW]
    multipliers[NEED_ROW, by_passes] = 1
    multipliers[GAIN_ROW, ~by_passes] = 1 / 2
    return multipliers


def ascend(
    problem: Problem, steps: int, *, enough: float = math.inf, deadline: Deadline = NEVER
) -> Floats:
    """Raise the bound step by step, and return the best multipliers.

    The bound is far steeper in the level of all multipliers than in their differences. So the
    level has a step of its own, the rise, and the differences have the stride. Each grows while
    its direction holds and shrinks when that turns. It ends once the bound reaches `enough`.
    """
    multipliers = best = unit_multipliers(problem)
    highest = -math.inf
    voters = problem.counts[problem.ballot].astype(np.float64)
    unit_length = math.sqrt(len(problem.gain))
    stride, rise = _FIRST_STRIDE * unit_length, _FIRST_RISE
    weight_of_latest = min(1, _SHORT_ASCENT / steps)
    floor_decay = (_LAST_FLOOR_TIMES_STEPS / steps / _FIRST_FLOOR) ** (1 / steps)
    average, last_direction = np.zeros((2, *multipliers.shape))
    last_level = 0.0
    for step in range(steps):
        deadline.check()
        passed, profit = problem.most_profitable_lifts(multipliers)
        bound = float(np.vdot(problem.demands, multipliers)) - profit
        if bound > highest:
            highest, best = bound, multipliers
        # A multiplier of 0 cannot fall.
        positive = multipliers > 0
        slope = -problem.surplus(voters * passed)
        slope = np.where(problem.essential & (positive | (slope > 0)), slope, 0)
        if highest > enough - ROUNDS_UP or not slope.any():
            break
        if weight_of_latest < 1:
            average += weight_of_latest * (slope - average)
            slope = np.where(positive | (average > 0), average, 0)

        level = float(np.vdot(slope, positive)) / max(1, int(np.count_nonzero(positive)))
        slope[positive] -= level
        direction = slope / (math.sqrt(np.vdot(slope, slope)) or 1)

        agreement = float(np.vdot(direction, last_direction))
        stride *= (1 - 1 / steps) * 2**agreement
        rise *= _RISE_SHRINKAGE if level * last_level < 0 else _RISE_GROWTH
        floor = _FIRST_FLOOR * floor_decay**step
        stride = max(stride, floor * unit_length)
        rise = max(rise, floor * _RISE_FLOOR_SHARE)

        multipliers = multipliers + stride * direction
        multipliers[positive] += math.copysign(rise, level)
        multipliers = np.maximum(multipliers, 0)
        last_direction, last_level = direction, level
    return best
