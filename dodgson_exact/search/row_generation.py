"""Our own search for one score, against only the rivals who turn out to matter.

Lifting a candidate past its strongest rivals passes most others on the way. Leaving a rival out
only relaxes the problem, so every bound found without it holds. A solution is replayed against
all, and those against whom it lacks the most are taken in.

Each new set of rivals needs a new tree. So a problem that is quick to build takes in all its
rivals at the first failure. It then keeps its tree, whose relaxations add rows as they need them.
"""

from __future__ import annotations

import numpy as np

from dodgson_exact.search import cutting_planes
from dodgson_exact.search.relaxation import starting_multipliers
from dodgson_exact.search.tree import BranchAndBound
from dodgson_greedy.bounding.standings import ScoreSearch
from dodgson_greedy.support.arrays import Ints

# These were tuned on the benchmark. Among more than a few rivals, it starts with some of them.
_FEW_RIVALS, _FIRST_RIVALS = 50, 16
# All come in at once up to so many rivals × pairs, or if a large share of them is in already.
_SMALL_WORK, _LARGE_SHARE = 1_200_000, 0.8


class RowGeneration:
    """Narrows the interval of a search. Each `run` goes on where the last one stopped."""

    def __init__(self, search: ScoreSearch, likely_rivals: Ints) -> None:
        #: The search against everyone, and that against the rivals taken in so far.
        self._full = self._part = search
        self._tree: BranchAndBound | None = None
        self.nodes_solved = 0
        if len(search.rivals) > _FEW_RIVALS:
            likely = likely_rivals[search.gain[likely_rivals] > 0]
            self._turn_to(likely, _largest(search.gain, search.rivals, _FIRST_RIVALS))

    def rivals_who_mattered(self) -> Ints:
        """Those with a multiplier. They are likely to matter to the next candidate too."""
        rivals, multipliers = self._part.rivals, self._part.multipliers
        return rivals[:0] if multipliers is None else rivals[multipliers.any(axis=0)]

    def run(self, cutoff: int, most_nodes: float) -> None:
        """Search until the score is known, or reaches `cutoff`, or a tree has had `most_nodes`."""
        while self._full.is_open(cutoff):
            part = self._part
            self._tree = self._tree or self._new_tree(cutoff)
            if self._tree:
                self._grow(self._tree, cutoff, most_nodes)
            if part.shortfall is None:
                break
            self._turn_to(part.rivals, self._more_rivals(part.shortfall))
        if self._part is not self._full and self._full.is_open(cutoff):
            self._full.multipliers = self._part.against(self._full.rivals).multipliers

    def _more_rivals(self, shortfall: Ints) -> Ints:
        """Those against whom the most is lacking, or all if more rounds would not pay."""
        everyone, taken = self._full.rivals, len(self._part.rivals)
        lacking = np.flatnonzero(shortfall > 0)
        is_small = len(everyone) * self._full.num_pairs <= _SMALL_WORK
        if is_small or taken + len(lacking) > _LARGE_SHARE * len(everyone):
            return everyone
        return _largest(shortfall, lacking, max(_FIRST_RIVALS, taken))

    def _turn_to(self, rivals: Ints, more: Ints) -> None:
        chosen = np.bincount(np.concatenate([rivals, more])).nonzero()[0]
        if len(chosen) >= _LARGE_SHARE * len(self._full.rivals):
            chosen = self._full.rivals
        self._part, self._tree = self._part.against(chosen), None

    def _new_tree(self, cutoff: int) -> BranchAndBound | None:
        """A tree, unless cutting planes close the interval or call for more rivals."""
        part = self._part
        if cutting_planes.suits_cutting_planes(part.problem):
            self.nodes_solved += cutting_planes.narrow_by_cutting_planes(part, cutoff)
            if part.shortfall is not None or not part.is_open(cutoff):
                return None
        if part.multipliers is None:
            part.multipliers = starting_multipliers(part.problem, part.deadline)
        return BranchAndBound(part.problem, part.multipliers, part.deadline)

    def _grow(self, tree: BranchAndBound, cutoff: int, most_nodes: float) -> None:
        part, before = self._part, tree.nodes_solved
        try:
            while tree.improve(min(cutoff, part.upper), before + most_nodes):
                # Only a replay shows whether the rivals who were left out matter.
                if len(part.rivals) < len(self._full.rivals) and tree.solution is not None:
                    part.offer_solution(tree.solution)
                if part.shortfall is not None:
                    break
        finally:
            if part.shortfall is None and tree.solution is not None:
                part.offer_solution(tree.solution)
            self.nodes_solved += tree.nodes_solved - before
            part.multipliers = tree.multipliers
            part.offer_proof(tree.lower, tree.proof(part.rivals))
            tree.put_aside()


def _largest(amounts: Ints, among: Ints, most: int) -> Ints:
    return among[np.argsort(-amounts[among], kind="stable")[:most]]
