"""The hybrid: one candidate's Dodgson score, from greedy to exact.

GreedyScore of Homan and Hemaspaandra goes first. If it says "definitely", that is the score. On
"maybe" the stages follow in turn, each only while the score is open, and the last resort is the
integer program of Bartholdi, Tovey and Trick. `integer_program.py` states that program.

Each stage gets a `cutoff`: once the lower bound reaches it, the candidate has lost and its exact
score is of no interest. `engine/schedule.py` decides whose turn it is, and calls the stages.
A long branch and bound pauses, so that others get a turn, and its stage is then called again.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from dodgson_exact.task import Task
from dodgson_greedy.bounding.bounded_winners import narrow_without_solver
from dodgson_greedy.bounding.no_waste import lift_without_waste
from dodgson_greedy.bounding.standings import UNKNOWN, Standings
from dodgson_greedy.support.arrays import Ints

# The ratio greedy takes about as many rounds as there are pairs or swaps, whichever is less.
# With more rounds than this it seldom finds an exact score,
_FEW_ROUNDS = 24
# and with more rounds × pairs than this the relaxation is quicker even where a bound would do.
_CHEAP_WORK = 1_000_000
# So many nodes settle most scores.
_FIRST_NODES = 16
# The proof of a solver's claim gets this many times the nodes that went before the solver.
_PROOF_EFFORT = 5


def greedy(standings: Standings, candidates: Ints) -> None:
    """GreedyScore, for a batch of candidates at once.

    No score is below Σ need. Where single swaps can make all those passes, greedy says
    "definitely" and the interval closes. A "maybe" leaves only that lower bound.
    """
    try:
        standings.tally(candidates)
    finally:  # If time runs out, the verdicts so far still hold.
        standings.accept_definitely(candidates)


def tally_only(standings: Standings, candidates: Ints) -> None:
    """In place of greedy, for `ilp`: everyone who lacks any margin goes on to the program."""
    try:
        standings.tally(candidates)
    finally:
        standings.accept_condorcet_winners(candidates)


def bounds(task: Task, cutoff: int) -> None:
    """Without a solver: lifts that waste no swap, the ratio greedy, and subgradient steps."""
    search = task.search
    # When winners are sought and nobody has a solution yet, the cutoff is just above `UNKNOWN`.
    may_lead, needs_exact_score = cutoff > UNKNOWN, cutoff == UNKNOWN
    if may_lead or needs_exact_score:
        lift_without_waste(search)
    rounds = min(search.lower, search.num_pairs)
    is_cheap = rounds * search.num_pairs <= _CHEAP_WORK
    may_suffice = rounds <= _FEW_ROUNDS or not needs_exact_score
    if is_cheap and may_suffice and search.is_open(cutoff):
        narrow_without_solver(search, cutoff)


def relaxation(task: Task, cutoff: int) -> None:
    """The linear relaxation for a lower bound, and a short plunge from it for a solution."""
    task.branch_and_bound(cutoff, last_node=_FIRST_NODES)


def tree_search(task: Task, cutoff: int) -> None:
    """Branch and bound on the relaxation, with a bounded effort. Its tree is the proof."""
    task.branch_and_bound(cutoff, last_node=task.node_budget())


def integer_solver(task: Task, cutoff: int) -> None:
    """The integer program, through PuLP and CBC or the solver that was asked for.

    It gets the *core*: only the lifts that the relaxation allows in a better solution. The
    solver's solution is replayed. That it is optimal is only a claim, and goes into the ledger.
    """
    from dodgson_exact.solvers.formulations import core_program

    task.ask_solver(core_program(task.search, cutoff))


def plain_program(task: Task, cutoff: int) -> None:
    """The integer program with all its lifts, as `dodgson export` writes it."""
    from dodgson_exact.solvers.formulations import staircase_program

    task.ask_solver(staircase_program(task.search))


def proof(task: Task, cutoff: int) -> None:
    """More branch and bound, to prove the solver's claim: to the end, if a proof is required."""
    last_node = math.inf if task.must_prove() else (1 + _PROOF_EFFORT) * task.nodes_before_solver
    task.branch_and_bound(cutoff, last_node)


Stage = Callable[[Task, int], None]


class Method(NamedTuple):
    """What runs first on every candidate, and the stages for each score that it leaves open."""

    first: Callable[[Standings, Ints], None]
    on_maybe: tuple[Stage, ...]


METHODS = {
    "hybrid": Method(greedy, on_maybe=(bounds, relaxation, tree_search, integer_solver, proof)),
    "greedy": Method(greedy, on_maybe=()),
    "greedy-ilp": Method(greedy, on_maybe=(plain_program, proof)),
    "ilp": Method(tally_only, on_maybe=(plain_program, proof)),
}
