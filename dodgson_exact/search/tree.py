"""Branch and bound whose every bound is computed in integers, so that its tree is a proof."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dodgson_exact.proof.limits import MAX_DEPTH
from dodgson_exact.search.branching import Ancestor, Brancher
from dodgson_exact.search.lift_table import LiftTable
from dodgson_exact.search.relaxation import Optimum, Point, Relaxation, WarmStart, root_start
from dodgson_exact.solvers.highs import RelaxationError
from dodgson_greedy.bounding.cover import solution_near
from dodgson_greedy.bounding.lagrangian import (
    Branch,
    Condition,
    Multipliers,
    Sum,
    Term,
    proven_bound,
)
from dodgson_greedy.bounding.problem import Problem
from dodgson_greedy.bounding.standings import UNKNOWN
from dodgson_greedy.support.arrays import Floats, Ints
from dodgson_greedy.support.deadline import Deadline

# Nearly every tree that ends at its root's bound does so within this many nodes.
_HOPEFUL_NODES = 30
# A tree that is not done by then rounds an optimum with care, to have a good solution early.
_NODES_BEFORE_ROUNDING = 8
# From this count on, branches can circle for ever round a solution that meets the bound. HiGHS's
# own integer search then suggests one. Most trees end before its first call, and calls get rarer.
_LARGE_COUNT = 30
_FIRST_HEURISTIC, _HEURISTIC_GROWTH = 25, 6
# Below this bound a float is precise enough to show that a node has not raised it.
_PRECISE_BELOW, _TOLERANCE = 1e6, 1e-6


@dataclass(slots=True)
class _Node:
    """The solutions that meet `conditions`. By `multipliers`, none costs less than `bound`."""

    conditions: tuple[Condition, ...]
    bound: int
    multipliers: Multipliers
    #: Until it is solved: where its relaxation begins, and the optima of its last ancestors.
    start: WarmStart | None
    history: tuple[Ancestor, ...] = ()
    #: The "at most" side first.
    children: tuple[_Node, ...] = ()


class BranchAndBound:
    """Best-first search with plunging.

    It takes an open node of the least bound, and then goes on to a child of each node that it
    solves, as far as the cutoff allows. Such a *plunge* needs few simplex steps a node, and finds
    the solutions. The search can stop after any node, with a proof of what it has reached.
    """

    def __init__(self, problem: Problem, multipliers: Floats, deadline: Deadline) -> None:
        self._problem, self._deadline = problem, deadline
        self._table, self._brancher = LiftTable(problem), Brancher(problem)
        zero = Multipliers(1, np.zeros(problem.demands.shape, np.int64))
        self._root = _Node((), 0, zero, root_start(self._table, multipliers))
        #: The leaves, by bound and then the deepest first. The node in hand is not among them.
        self._leaves: list[tuple[int, int, int, _Node]] = []
        self._arrivals = itertools.count()
        self._in_hand = self._root
        #: The relaxation of that node's parent, while a plunge lasts.
        self._relaxation: Relaxation | None = None
        self._has_rounded, self._next_heuristic = False, _FIRST_HEURISTIC
        self.nodes_solved = 0
        #: The best multipliers known for the root, the best solution, and its cost.
        self.multipliers = multipliers
        self.solution: Ints | None = None
        self.upper = UNKNOWN

    @property
    def lower(self) -> int:
        """No solution costs less."""
        bound = self._in_hand.bound
        return min(bound, self._leaves[0][0]) if self._leaves else bound

    def improve(self, cutoff: int, last_node: float) -> bool:
        """Search for a better solution, and say whether one was found. It gives up once `lower`
        reaches `cutoff` or the best solution, or `nodes_solved` reaches `last_node`."""
        upper = self.upper
        cutoff = min(cutoff, upper)
        while self.upper == upper and self.lower < cutoff and self.nodes_solved < last_node:
            if self._in_hand.bound >= self._end_of_plunge(cutoff):
                self._take_best_leaf()
            node = self._in_hand
            optimum = self._bound(node, cutoff)
            if optimum.point is not None and node.bound < cutoff:
                self._look_for_solution(optimum.point, optimum.multipliers)
                if node.bound < self.upper:
                    self._branch(node, optimum, optimum.point)
            node.start, node.history = None, ()
        return self.upper < upper

    def put_aside(self) -> None:
        """Let go of the linear program. The next node builds its own."""
        self._relaxation = None

    def proof(self, rivals: Ints) -> Iterator[Branch | Multipliers]:
        """As much of the tree as proves `lower`, in preorder and in the terms of the election."""
        lower, waiting = self.lower, [self._root]
        while waiting:
            node = waiting.pop()
            if node.bound >= lower:
                # Multipliers that were inherited put 0 on the later conditions.
                known = node.multipliers.conditions
                zeros = (0,) * (len(node.conditions) - len(known))
                yield node.multipliers._replace(conditions=known + zeros)
            else:
                total, _, limit = node.children[0].conditions[-1]
                yield Branch(_terms(self._problem, total, rivals), limit)
                waiting += reversed(node.children)

    def _end_of_plunge(self, cutoff: int) -> int:
        """The bound at which a plunge ends. Most scores equal the root's bound, so for a while
        only solutions that meet it are looked for."""
        may_meet_root = self.lower == self._root.bound and self.nodes_solved < _HOPEFUL_NODES
        return self.lower + 1 if may_meet_root else cutoff

    def _take_best_leaf(self) -> None:
        self._add_leaf(self._in_hand)
        *_, self._in_hand = heapq.heappop(self._leaves)
        self._relaxation = None

    def _add_leaf(self, node: _Node) -> None:
        order = node.bound, -len(node.conditions), -next(self._arrivals)
        heapq.heappush(self._leaves, (*order, node))

    def _bound(self, node: _Node, cutoff: int) -> Optimum:
        """Solve a node's relaxation, and raise its bound to what the multipliers prove."""
        if self._relaxation is None:
            assert node.start is not None
            self._relaxation = Relaxation(self._table, node.conditions, node.start, self._deadline)
        else:
            self._relaxation.impose(node.conditions[-1])
        optimum = self._relaxation.solve(cutoff, node.bound)
        self._raise_bound(node, optimum)
        while optimum.point is None and node.bound < cutoff:
            self._relaxation.raise_penalty()
            optimum = self._relaxation.solve()
            self._raise_bound(node, optimum)
        self.nodes_solved += 1
        if node is self._root:
            self.multipliers = optimum.multipliers
        return optimum

    def _raise_bound(self, node: _Node, optimum: Optimum) -> None:
        if node.bound < _PRECISE_BELOW and optimum.value < node.bound + _TOLERANCE:
            return
        bound, multipliers = proven_bound(
            self._problem, optimum.multipliers, node.conditions, optimum.on_conditions
        )
        if bound > node.bound:
            node.bound, node.multipliers = bound, multipliers

    def _look_for_solution(self, point: Point, multipliers: Floats) -> None:
        problem, nodes = self._problem, self.nodes_solved
        if nodes == 1 or not point.fraction.any():
            rounded_up = np.where(point.fraction > 0, point.integer + 1, point.integer)
            self._offer(problem.with_level_passes(rounded_up))
        elif nodes >= _NODES_BEFORE_ROUNDING and not self._has_rounded:
            self._has_rounded = True
            rounded_down = problem.with_level_passes(point.integer)
            self._offer(solution_near(problem, multipliers, rounded_down, deadline=self._deadline))
        elif nodes >= self._next_heuristic and problem.counts.max() >= _LARGE_COUNT:
            self._next_heuristic = nodes * _HEURISTIC_GROWTH
            self._ask_highs_for_solution(most_nodes=2 * nodes)

    def _ask_highs_for_solution(self, most_nodes: int) -> None:
        start = root_start(self._table, self.multipliers)
        relaxation = Relaxation(self._table, (), start, self._deadline)
        found = relaxation.integer_point(relaxation.solve(), self.lower, most_nodes)
        if found is not None:
            self._offer(self._problem.with_level_passes(found))

    def _offer(self, passes: Ints) -> None:
        cost = self._problem.cost(passes)
        if cost < self.upper and self._problem.shortfall(passes).max() <= 0:
            self.upper, self.solution = cost, passes

    def _branch(self, node: _Node, optimum: Optimum, point: Point) -> None:
        """Split a node in two. The side nearer to its optimum is the next in hand."""
        if not point.fraction.any():
            raise RelaxationError("the multipliers are too imprecise to prove an optimum")
        if len(node.conditions) >= MAX_DEPTH:
            raise RelaxationError("the proof would be deeper than a certificate may be")
        history = (*node.history, Ancestor(optimum.value, point))
        sides = self._brancher.sides(node.conditions, history, optimum.multipliers)
        start, history = optimum.for_child(), self._brancher.worth_keeping(history)
        nearer, farther = (
            _Node((*node.conditions, side), node.bound, node.multipliers, start, history)
            for side in sides
        )
        node.children = tuple(sorted((nearer, farther), key=lambda one: one.conditions[-1].sign))
        self._add_leaf(farther)
        self._in_hand = nearer


def _terms(problem: Problem, total: Sum, rivals: Ints) -> tuple[Term, ...]:
    """A sum over pairs, as one over the election's own ballots and candidates."""
    weights = np.zeros(len(problem.rival), np.int64)
    weights[total.pairs] = total.weights
    terms = []
    # Branches are on passes from below alone.
    for rival in sorted(set(problem.rival[total.pairs].tolist())):
        column = int(rivals[rival])
        pairs = np.flatnonzero((problem.rival == rival) & problem.above)
        if (weights[pairs] == weights[pairs[0]]).all():
            terms.append(Term(column, "above", int(weights[pairs[0]])))
            continue
        for pair in pairs[weights[pairs] != 0]:
            ballots = problem.members[problem.merged_into == problem.ballot[pair]]
            terms.append(Term(column, ballots, int(weights[pair])))
    return tuple(terms)
