"""The lifts open to a voter, which are the columns of the relaxation, and their reduced costs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dodgson_greedy.bounding.lagrangian import Condition
from dodgson_greedy.bounding.problem import ABOVE_ROW, GAIN_ROW, Problem
from dodgson_greedy.support.arrays import Floats, Ints

# Multiples of the golden ratio spread evenly between 0 and 1. Scaled far below one swap, they
# break ties between reduced costs so that the chosen lifts come from all the ballots.
_GOLDEN_RATIO = 0.6180339887
_TIE_BREAK = 0.02


class LiftTable:
    """A lift for each tier of a problem, and after those one of no swaps for each ballot.

    A lift that ends in a tier of several rivals passes none of them: they are its *options*.
    Passes inside the candidate's own tier depend on nothing else, so they are *pooled*: the
    relaxation has one column for each rival, and no lift ends there.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        is_alone = problem.tier_size == 1
        nothing = np.zeros_like(problem.counts)
        #: Per lift: its ballot, the first pair that it does not pass, its swaps, its options.
        self.ballot = np.concatenate([problem.tier_ballot, np.arange(len(nothing))])
        self.end = np.concatenate([problem.tier_start + problem.lone_passes, problem.first_pair])
        self.swaps = np.concatenate([problem.swaps_to_tier + problem.lone_passes, nothing])
        self.num_options = np.concatenate([np.where(is_alone, 0, problem.tier_size), nothing])
        self.tie_break = np.arange(len(self.ballot)) * _GOLDEN_RATIO % 1 * _TIE_BREAK
        self._is_alone = is_alone
        self._own_tiers = np.flatnonzero(~problem.above[problem.tier_start])

        #: Rows × rivals: those that the relaxation has. The third row keeps a pool within the
        #: voters who have that rival level.
        self.rows = problem.essential.copy()
        self.rows[ABOVE_ROW] = self.rows[GAIN_ROW] & (problem.demands[ABOVE_ROW] > 0)
        #: Ballots × rivals: the pair of each, or −1.
        self.pair_of = np.full(problem.reach.shape, -1, np.int32)
        self.pair_of[problem.ballot, problem.rival] = np.arange(len(problem.rival))

    def earnings(
        self, multipliers: Floats, conditions: Sequence[Condition], on_conditions: Floats
    ) -> Floats:
        """What one pass earns at each pair, from the rivals' rows and from the conditions."""
        earnings: Floats = self.problem.earnings(multipliers)
        for place in on_conditions.nonzero()[0].tolist():
            total, sign, _ = conditions[place]
            earnings[total.pairs] += sign * on_conditions[place] * total.weights
        return earnings

    def price(
        self, multipliers: Floats, conditions: Sequence[Condition], on_conditions: Floats
    ) -> tuple[Floats, float]:
        """Each lift's reduced cost, and the Lagrangian bound in floating point.

        A lift's reduced cost is how much less profit it makes than the best on its ballot.
        """
        problem = self.problem
        earnings = self.earnings(multipliers, conditions, on_conditions)
        demanded = float(np.vdot(problem.demands, multipliers))
        for (_, sign, limit), multiplier in zip(conditions, on_conditions.tolist(), strict=True):
            demanded += sign * multiplier * limit
        profit, best = problem.profits(earnings)
        if problem.tied:
            # A lift passes a rival who stands alone in its tier, whether or not that pays.
            loss = np.minimum(earnings[problem.tier_start] - 1, 0)
            profit += np.where(self._is_alone, loss, 0)
            profit[self._own_tiers] = -np.inf
            best = problem.best_on_each_ballot(profit)
        reduced_costs = np.concatenate([best[problem.tier_ballot] - profit, best])
        return reduced_costs, demanded - float(best @ problem.counts)

    def cheapest(self, lifts: Ints, reduced_costs: Floats, most: int) -> Ints:
        """At most so many of these lifts, those of the least reduced cost."""
        if len(lifts) <= most:
            return lifts
        keys = reduced_costs[lifts] + self.tie_break[lifts]
        cheapest: Ints = lifts[keys.argpartition(most)[:most]]
        return cheapest
