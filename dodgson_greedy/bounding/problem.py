"""One candidate's score as a covering problem, in the flat arrays that all searches share.

The words used for it everywhere:

- A *rival* is someone against whom the candidate lacks margin. The others are *bystanders*:
  passing one costs a swap and gains nothing.
- A *lift* is what one voter does: raise the candidate past some of those above or level with it.
- A *pair* is a ballot and a rival who can be passed on it. Pairs run ballot by ballot, from the
  candidate upwards. A solution gives each pair its *passes*: the voters who pass that rival.
- A *tier* is a run of pairs that are tied on their ballot. On a strict ballot each pair is a tier.
  A lift ends in a tier: it passes everyone below that tier, and any of those in it.
- *Multipliers* (rows × rivals) put a value on each of the problem's constraints. A pass *earns*
  the multipliers of the rows that it adds to, and a lift's *profit* is that less its swaps.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from dodgson_greedy.support.arrays import (
    Bools,
    Floats,
    Ints,
    Numbers,
    distinct_rows,
    shared_out,
    starts_of_runs,
    sums_before,
)
from dodgson_greedy.support.deadline import NEVER, Deadline
from dodgson_greedy.tally import needs

#: Each rival has three rows: on the margin gained, on the passes, and on the passes from below.
GAIN_ROW, NEED_ROW, ABOVE_ROW = range(3)
#: A pass is of a rival who was level with the candidate, or above it.
FROM_LEVEL, FROM_BELOW = range(2)
#: What each kind of pass adds to each row.
ROW_WEIGHTS = np.array([[1, 2], [1, 1], [0, 1]])
# Profits are sums of floats. One below this counts as none.
_NO_PROFIT = 1e-10


class Problem:
    """Pass each rival often enough, at the least cost.

    `reach[i, d]` is −1 if d is below the candidate on ballot i, 0 if level, and otherwise the
    swaps that it takes to pass d. Ballots of equal reach are merged.
    """

    def __init__(self, reach: Ints, counts: Ints, gain: Ints, deadline: Deadline = NEVER) -> None:
        self.gain = gain

        #: The given ballots on which a pass is possible, and the merged ballot of each.
        self.members = np.flatnonzero((reach >= 0).any(axis=1))
        reach = reach[self.members]
        first, self.merged_into = distinct_rows(reach)
        self.member_counts = counts[self.members]
        #: Per merged ballot.
        self.counts = np.bincount(self.merged_into, self.member_counts).astype(np.int64)
        self.reach = reach[first]
        deadline.check()

        ordered = np.sort(self.reach, axis=1)
        passable = ordered >= 0
        distance, pairs_on_ballot = ordered[passable], passable.sum(axis=1)
        self.first_pair = pairs_on_ballot.cumsum() - pairs_on_ballot
        #: Per pair.
        self.rival = self.reach.argsort(axis=1, kind="stable")[passable]
        self.ballot = np.repeat(np.arange(len(self.counts)), pairs_on_ballot)
        self.above = distance > 0
        deadline.check()

        opens_tier = starts_of_runs(distance)
        opens_tier[self.first_pair] = True
        self.tied = not (opens_tier.all() and self.above.all())
        #: Per tier: its first pair, and the swaps that it takes to get just below it.
        self.tier_start = np.flatnonzero(opens_tier)
        self.swaps_to_tier = np.maximum(distance[opens_tier] - 1, 0)
        if self.tied:
            self.tier_of = opens_tier.cumsum() - 1
            self.tier_ballot = self.ballot[opens_tier]
            self.first_tier = self.tier_of[self.first_pair]
            #: Per pair: its place in a flattened table of kinds of pass × rivals.
            self._cell = np.where(self.above, self.rival + len(gain), self.rival)
            level_voters = self.totals(self.counts[self.ballot])[FROM_LEVEL].astype(np.int64)
        else:
            self.tier_of, self.tier_ballot = self.tier_start, self.ballot
            self.first_tier = self.first_pair
            level_voters = np.zeros_like(gain)

        #: Rows × rivals: the right-hand sides. In integers the first row implies the other two,
        #: and the three together are its integer hull.
        self.demands = np.array([gain, needs(gain), needs(np.maximum(gain - level_voters, 0))])
        #: Which rows are not implied by the others in real numbers.
        self.essential = _essential_rows(gain, level_voters)

    @cached_property
    def _first_pair_of_tier(self) -> Ints:
        first: Ints = self.first_pair[self.tier_ballot]
        return first

    @cached_property
    def tier_end(self) -> Ints:
        """The pair after each tier's last."""
        return np.append(self.tier_start[1:], len(self.rival))

    @cached_property
    def tier_size(self) -> Ints:
        """The pairs in each tier."""
        return self.tier_end - self.tier_start

    @cached_property
    def lone_passes(self) -> Ints:
        """The passes that a lift ending in each tier must make there: 1 if it has one rival."""
        return np.where(self.tier_size == 1, 1, 0)

    @cached_property
    def bystanders(self) -> Ints:
        """The bystanders between each tier and the one below it."""
        between: Ints = self.swaps_to_tier.astype(np.int64)
        between[1:] -= self.swaps_to_tier[:-1] + self.tier_size[:-1]
        between[self.first_tier] = self.swaps_to_tier[self.first_tier]
        return between

    def totals(self, passes: Numbers) -> Numbers:
        """2 × rivals: the passes of each rival from level, and from below.

        No total exceeds the number of voters, so floats add integers exactly.
        """
        size = len(self.gain)
        if self.tied:
            return np.bincount(self._cell, passes, 2 * size).reshape(2, size)
        totals = np.zeros((2, size))
        totals[FROM_BELOW] = np.bincount(self.rival, passes, size)
        return totals

    def surplus(self, passes: Numbers) -> Floats:
        """Rows × rivals: by how much these passes exceed each demand."""
        surplus: Floats = ROW_WEIGHTS @ self.totals(passes) - self.demands
        return surplus

    def shortfall(self, passes: Ints) -> Ints:
        """The margin still missing against each rival; negative where there is some to spare."""
        gained = ROW_WEIGHTS[GAIN_ROW] @ self.totals(passes)
        missing: Ints = self.gain - gained.astype(np.int64)
        return missing

    def voters_reaching(self, passes: Numbers) -> Numbers:
        """The voters whose lift reaches each tier."""
        return np.maximum.reduceat(passes, self.tier_start) if self.tied else passes

    def voters_beyond(self, passes: Ints) -> Ints:
        """The voters whose lift goes on past each tier."""
        beyond = np.append(self.voters_reaching(passes)[1:], 0)
        last_tiers = self.first_tier - 1
        beyond[last_tiers] = 0
        return beyond

    def cost(self, passes: Ints) -> int:
        """The swaps that a solution takes."""
        return int(passes.sum() + self.voters_reaching(passes) @ self.bystanders)

    def with_level_passes(self, from_below: Ints) -> Ints:
        """Add the passes from level: those made on the way up, and those that then still lack."""
        if not self.tied:
            return from_below
        is_level = self.reach == 0
        leavers = np.maximum.reduceat(from_below, self.first_pair)
        shortfall = self.shortfall(from_below) - leavers @ is_level
        stayers = np.where(is_level, (self.counts - leavers)[:, None], 0)
        level_passes = leavers[:, None] + shared_out(shortfall, stayers)
        passes = from_below.copy()
        passes[~self.above] = level_passes[is_level]
        return passes

    def earnings(self, multipliers: Numbers) -> Numbers:
        """What one pass earns at each pair."""
        by_kind = ROW_WEIGHTS.T @ multipliers
        earned: Numbers = (
            by_kind.take(self._cell) if self.tied else by_kind[FROM_BELOW].take(self.rival)
        )
        return earned

    def profits(self, earnings: Numbers, swap_cost: int = 1) -> tuple[Numbers, Numbers]:
        """The profit of the best lift that ends in each tier, and of the best on each ballot.

        Doing nothing has a profit of 0. In int64 the running sum may wrap round, which leaves
        its differences right.
        """
        earned_before = np.zeros(len(earnings) + 1, earnings.dtype)
        earnings.cumsum(out=earned_before[1:])
        if self.tied:
            # In its last tier, a lift passes only those who pay for their swap.
            net_before = np.zeros_like(earned_before)
            np.maximum(earnings - swap_cost, 0).cumsum(out=net_before[1:])
            in_tier = net_before.take(self.tier_end) - net_before.take(self.tier_start)
            profit = earned_before.take(self.tier_start) + in_tier
        else:
            profit = earned_before[1:] - swap_cost
        profit -= earned_before.take(self._first_pair_of_tier)
        if swap_cost == 1:
            profit -= self.swaps_to_tier
        else:
            profit -= self.swaps_to_tier.astype(earnings.dtype) * swap_cost
        return profit, self.best_on_each_ballot(profit)

    def best_on_each_ballot(self, profit: Numbers) -> Numbers:
        """The highest profit among each ballot's tiers, or 0 for doing nothing."""
        best: Numbers = np.maximum(np.maximum.reduceat(profit, self.first_tier), 0)
        return best

    def most_profitable_lifts(self, multipliers: Floats) -> tuple[Bools, float]:
        """The pairs that each ballot's most profitable lift passes, and all voters' profit."""
        earnings = self.earnings(multipliers)
        profit, best = self.profits(earnings)
        to_match = np.maximum(best, _NO_PROFIT).take(self.tier_ballot)
        best_tiers = (profit >= to_match).nonzero()[0]
        last_tier = np.full(len(best), -1)
        last_tier[self.tier_ballot[best_tiers]] = best_tiers
        last_tier = last_tier.take(self.ballot)
        if self.tied:
            pays = earnings > 1 + _NO_PROFIT
            passed = (self.tier_of < last_tier) | ((self.tier_of == last_tier) & pays)
        else:
            passed = self.tier_of <= last_tier
        return passed, float(best @ self.counts)

    def unmerged(self, passes: Ints) -> tuple[Ints, Ints]:
        """A solution on the ballots as given: those that change, and their passes × rivals."""
        movers = np.maximum.reduceat(passes, self.first_pair)
        changes = movers > 0
        line = changes.cumsum() - 1
        pairs = passes.nonzero()[0]
        table = np.zeros((line[-1] + 1, len(self.gain)), np.int64)
        table[line[self.ballot[pairs]], self.rival[pairs]] = passes[pairs]
        if len(self.members) == len(self.counts):
            return self.members[changes], table

        # The members of a merged ballot supply its voters one after another.
        members = np.flatnonzero(changes[self.merged_into])
        merged, counts = self.merged_into[members], self.member_counts[members]
        earlier_voters = sums_before(merged, counts)
        used = earlier_voters < movers[merged]
        shares = table[line[merged[used]]] - earlier_voters[used, None]
        return self.members[members[used]], np.clip(shares, 0, counts[used, None])


def _essential_rows(gain: Ints, level_voters: Ints) -> Bools:
    """Without level voters the row of passes says all. With them, the row on the margin is
    needed, and each of the others only where its rounding up adds something."""
    has_level = level_voters > 0
    beyond_level = np.maximum(gain - level_voters, 0)
    return np.array([has_level, ~has_level | (gain % 2 == 1), has_level & (beyond_level % 2 == 1)])
