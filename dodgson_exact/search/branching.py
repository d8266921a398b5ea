"""Where to split a fractional optimum: a sum of passes that it leaves fractional.

The usual branch is on one pair. Where that only moves the fraction elsewhere, and the bound
stays, the optimum *slides*. There are two remedies: a branch on all passes of one rival, and one
found by `lattice`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dodgson_exact.search.lattice import invariant_sum
from dodgson_exact.search.relaxation import Point
from dodgson_greedy.bounding.lagrangian import AT_LEAST, AT_MOST, Condition, Sum
from dodgson_greedy.bounding.problem import GAIN_ROW, Problem
from dodgson_greedy.support.arrays import Floats, starts_of_runs

# Floats that differ by less count as equal.
_NEGLIGIBLE = 1e-5
# From this fraction on, a plunge goes up. So it does from a half, which gives more passes.
_UP_FROM = 0.49
# A branch that raises the relaxation by less than this many swaps has stalled.
_LEAST_PROGRESS = 1e-4
# With ties and more voters than this, half a pass always finds another voter to move to. With
# fewer, a branch on a rival's total is far weaker than the usual one, and waits for a stall.
_MANY_VOTERS = 60
# How many of a node's ancestors show the directions in which optima slide.
_REMEMBERED = 15
# Optima cannot slide far where no ballot has more voters than this.
_FEW_VOTERS = 2


class Ancestor(NamedTuple):
    """The optimum at a node on the way to another. Its point is kept only if it can slide."""

    value: float
    point: Point | None


class Brancher:
    """Chooses the branches of one tree."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._can_slide = problem.counts.max() > _FEW_VOTERS
        self._will_stall = problem.counts.sum() > _MANY_VOTERS
        #: Sums over rivals' totals that ended a slide, and are likely to end others.
        self._invariants: list[Sum] = []

    def worth_keeping(self, history: tuple[Ancestor, ...]) -> tuple[Ancestor, ...]:
        """The part of a node's history that its children's branches can use."""
        if self._can_slide:
            return history[-_REMEMBERED:]
        return (history[-1]._replace(point=None),)

    def sides(
        self, path: Sequence[Condition], history: Sequence[Ancestor], multipliers: Floats
    ) -> tuple[Condition, Condition]:
        """Two conditions that leave out a node's optimum but no solution, the nearer first.

        `path` leads to the node, and `history` has the optima of its last ancestors and its own.
        """
        points = [point for _, point in history if point is not None]
        point = points[-1]
        chosen = next((known for known in self._invariants if point.splits(known)), None)
        has_stalled = len(history) > 1 and history[-1].value < history[-2].value + _LEAST_PROGRESS
        if chosen is None and self._problem.tied and (has_stalled or self._will_stall):
            chosen = self._fractional_total(point, multipliers)
        chosen = chosen or self._middle_of_longest_run(point)
        if self._can_slide:
            chosen = self._across_slide(chosen, path, points) or chosen

        carry, fraction = divmod(float(point.fraction[chosen.pairs] @ chosen.weights), 1)
        limit = int(point.integer[chosen.pairs] @ chosen.weights) + int(carry)
        down, up = Condition(chosen, AT_MOST, limit), Condition(chosen, AT_LEAST, limit + 1)
        return (down, up) if fraction < _UP_FROM else (up, down)

    def _middle_of_longest_run(self, point: Point) -> Sum:
        """The pair that halves the longest, most fractional piece of a lift.

        Either side then moves many passes at once, so both bounds rise.
        """
        pairs = point.fraction.nonzero()[0]
        integer, fraction = point.integer[pairs], point.fraction[pairs]
        opens_run = starts_of_runs(self._problem.ballot[pairs])
        opens_run[1:] |= pairs[1:] != pairs[:-1] + 1
        opens_run[1:] |= integer[1:] != integer[:-1]
        opens_run[1:] |= np.abs(fraction[1:] - fraction[:-1]) >= _NEGLIGIBLE
        starts, lengths = opens_run.nonzero()[0], np.bincount(opens_run.cumsum() - 1)
        to_integer = np.minimum(fraction, 1 - fraction)[starts]
        run = (to_integer**2 * lengths).argmax()
        middle = pairs[starts[run] + lengths[run] // 2]
        return Sum(np.array([middle]), np.ones(1, np.int64))

    def _fractional_total(self, point: Point, multipliers: Floats) -> Sum | None:
        """All passes of one rival from below, if their sum is fractional and its margin tight.

        With ties, half such a pass can make up an odd margin. Barred from one ballot, the
        half only moves to the next.
        """
        problem = self._problem
        totals = np.bincount(problem.rival, point.fraction, len(problem.gain))
        matters = multipliers[GAIN_ROW] > _NEGLIGIBLE
        to_integer = np.where(matters, np.abs(totals - np.rint(totals)), 0)
        pairs = np.flatnonzero((problem.rival == to_integer.argmax()) & problem.above)
        total = Sum(pairs, np.ones_like(pairs))
        return total if to_integer.any() and point.splits(total) else None

    def _across_slide(
        self, usual: Sum, path: Sequence[Condition], points: Sequence[Point]
    ) -> Sum | None:
        """A better branch, if the path has already branched twice on the `usual` sum."""
        problem = self._problem
        steps_ago = [
            len(path) - depth
            for depth, condition in enumerate(path)
            if np.array_equal(condition.sum.pairs, usual.pairs)
        ]
        if len(steps_ago) < 2:
            return None
        slides = [points[-1 - steps :] for steps in steps_ago[-2:]]
        if problem.tied:
            by_total = np.where(problem.above, problem.rival + len(problem.gain), problem.rival)
            for slide in slides:
                if invariant := invariant_sum(slide, by_total):
                    self._invariants.append(invariant)
                    return invariant
        for slide in slides:
            if invariant := invariant_sum(slide, np.arange(len(problem.rival))):
                return invariant
        return None
