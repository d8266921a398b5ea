"""The work on one candidate's score, which the stages of `hybrid.py` hand on to each other."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dodgson_exact.errors import SolverError
from dodgson_exact.solvers.ledger import Ledger
from dodgson_greedy.bounding.standings import ScoreSearch, Standings
from dodgson_greedy.support.arrays import Ints

if TYPE_CHECKING:
    from dodgson_exact.search.row_generation import RowGeneration
    from dodgson_exact.solvers.formulations import Formulation

# One turn at the tree: enough nodes for a plunge, and later a share of those solved so far.
_LEAST_TURN, _TURN_SHARE = 16, 0.5
# An integer solver is quick on small programs, and on larger ones far slower than the tree. So
# the tree's nodes grow with the square of the pairs, until each node is so dear that they fall.
_EXTRA_NODES, _SMALL_PROGRAM = 50, 100
_MOST_NODES_TIMES_PAIRS, _LEAST_BUDGET = 30_000_000, 20
# What a search holds, as measured on close races, and rounded up.
_BYTES_PER_CELL, _BYTES_PER_NODE, _BYTES_PER_NODE_AND_RIVAL = 120, 2000, 60


class Settings(NamedTuple):
    """How to solve. With `prove`, a solver's claim settles nothing, and the proofs are kept."""

    method: str = "hybrid"
    solver: str = "auto"
    rule: str = "strict"
    prove: bool = False


class Context:
    """What the tasks of one election share."""

    def __init__(self, settings: Settings, standings: Standings, ledger: Ledger) -> None:
        self.settings, self.standings, self.ledger = settings, standings, ledger
        #: The rivals who mattered to the last task.
        self.likely_rivals: Ints = np.zeros(0, np.int64)


class Task:
    """One candidate's search and its tree, which can be put aside and taken up again."""

    def __init__(self, context: Context, candidate: int) -> None:
        self._context, self._candidate = context, candidate
        self._tree: RowGeneration | None = None
        #: The nodes solved so far, and those that had been when a solver was asked.
        self.nodes = self.nodes_before_solver = 0
        #: The stages that are over, and whether the one that ran last wants another turn.
        self.stages_done, self.paused = 0, False

    @cached_property
    def search(self) -> ScoreSearch:
        """The candidate's problem, and the way to narrow its interval."""
        return self._context.standings.search(self._candidate)

    def node_budget(self) -> int:
        """The effort for which the tree is a better bet than an integer solver."""
        pairs = self.search.num_pairs
        growing = _EXTRA_NODES + max(pairs, pairs**2 // _SMALL_PROGRAM)
        return max(_LEAST_BUDGET, min(growing, _MOST_NODES_TIMES_PAIRS // pairs))

    def must_prove(self) -> bool:
        """Whether only the tree can finish: a proof was asked for, or no solver can be started."""
        from dodgson_exact.system.workers import can_start_workers

        return self._context.settings.prove or not can_start_workers()

    def branch_and_bound(self, cutoff: int, last_node: float) -> None:
        """Grow the tree for one turn, and pause if it has not had `last_node` nodes by then."""
        from dodgson_exact.search.row_generation import RowGeneration
        from dodgson_exact.solvers.highs import RelaxationError

        if self.nodes >= last_node:
            return
        context = self._context
        if self._tree is None:
            self._tree = RowGeneration(self.search, context.likely_rivals)
        tree, before = self._tree, self._tree.nodes_solved
        full_turn = max(_LEAST_TURN, _TURN_SHARE * self.nodes)
        turn = min(full_turn, last_node - self.nodes)
        try:
            tree.run(cutoff, turn)
        except RelaxationError as error:
            self._tree = None
            context.ledger.remark(f"A relaxation failed: {error}.")
            raise SolverError(f"no proof could be completed: {error}") from None
        finally:
            self.nodes += tree.nodes_solved - before
            context.ledger.count_calls(tree.nodes_solved - before)
            context.likely_rivals = tree.rivals_who_mattered()
        # A tree whose best solution does not replay has nothing more to give.
        has_grown = tree.nodes_solved > before
        self.paused = has_grown and self.nodes < last_node

    def ask_solver(self, formulation: Formulation) -> None:
        """Have an integer solver solve a program. Its claim goes into the ledger."""
        from dodgson_exact.solvers.integer import ask_solvers

        self.nodes_before_solver = self.nodes
        ask_solvers(self._context.settings.solver, formulation, self._context.ledger)

    def memory(self) -> int:
        """About how many bytes `forget` would free."""
        search = self.search
        nodes = self._tree.nodes_solved if self._tree else 0
        node_size = _BYTES_PER_NODE + _BYTES_PER_NODE_AND_RIVAL * len(search.rivals)
        return _BYTES_PER_CELL * search.reach.size + nodes * node_size

    def forget(self) -> None:
        """Let go of the problem and the tree. The bounds stay, and a later turn starts anew."""
        vars(self).pop("search", None)
        self._tree = None
