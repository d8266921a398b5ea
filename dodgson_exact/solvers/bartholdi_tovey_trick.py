"""The integer program of a Dodgson score, in two formulations with the same optimum.

In Bartholdi, Tovey and Trick's own, "btt", a variable counts the voters of one ballot whose lift
ends exactly in one stop. Ours, the "staircase", sums those up: a variable counts the voters who
pass one rival, so along a ballot the variables fall, and far fewer cells of the matrix are filled.

A stop of tied rivals has one more variable for each rival, since a lift may pass any of them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dodgson_exact.solvers.program import Program
from dodgson_exact.solvers.recording import building
from dodgson_greedy.bounding.prices import Prices, safe_dtype, scaled_bound
from dodgson_greedy.bounding.problem import ROW_WEIGHTS, Problem
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Bools, Ints, spans, starts_of_runs, sum_by
from dodgson_greedy.support.deadline import NEVER, Deadline

_MOST_CELLS = 3 * 10**7


class Formulation(NamedTuple):
    """A program, and what its variables stand for in the problem."""

    problem: Problem
    program: Program
    #: Pairs: an entry's passes are the sum of the variables paired with it.
    entries: Ints
    variables: Ints
    #: Per variable: its stop, and the entry that it passes there, or −1 if it only reaches a tie.
    stop: Ints
    last_entry: Ints
    #: Per row: the rival and the kind of the demand that it states, as a flat index into the
    #: problem's `demands`, or −1.
    demand: Ints

    def passes(self, x: Ints) -> Ints:
        """The problem's solution that x stands for."""
        return sum_by(self.entries, x[self.variables], len(self.problem.rival))

    @building()
    def shuffled(self, seed: int) -> Formulation:
        """The same, with the variables and the rows in the orders that this seed draws."""
        luck = np.random.default_rng(seed)
        columns, rows = luck.permutation(len(self.stop)), luck.permutation(len(self.demand))
        return self._replace(
            program=self.program.permuted(columns, rows),
            variables=columns.argsort()[self.variables],
            stop=self.stop[columns],
            last_entry=self.last_entry[columns],
            demand=self.demand[rows],
        )


@building()
def whole_program(problem: Problem, deadline: Deadline = NEVER) -> Formulation:
    """The plain program as a staircase: every lift that ends above a rival with need > 0."""
    return _staircase(problem, np.arange(len(problem.toll)), _plain_rows(problem), deadline)


@building()
def btt_program(problem: Problem, deadline: Deadline = NEVER) -> Formulation:
    """The plain program with a variable for each ballot and each exact height of those lifts."""
    size, ballot, every = problem.stop_size, problem.stop_ballot, np.arange(len(problem.toll))
    alone = size == 1
    part_entries = np.flatnonzero(~alone[problem.stop_of])
    part_stop = problem.stop_of[part_entries]
    parts = np.arange(len(part_entries)) + len(every)

    # A lift passes all of its ballot's entries below its stop, and a lone rival in it.
    first = problem.first_entry[ballot]
    num_passed = problem.stop_start + alone - first
    if num_passed.sum() > _MOST_CELLS:
        raise InputError(
            f"the btt program would fill {num_passed.sum():,} cells, and the limit is "
            f"{_MOST_CELLS:,}; the staircase needs far fewer"
        )
    entries = np.concatenate([spans(first, num_passed), part_entries])
    variables = np.concatenate([np.repeat(every, num_passed), parts])

    # A ballot has only so many voters, and only those who end in a tie pass any of its rivals.
    part_rows, ones = np.arange(len(parts)) + len(problem.counts), np.ones_like(parts)
    upper = problem.counts[np.concatenate([ballot, ballot[part_stop]])]
    frame = Program(
        cost=np.concatenate([problem.toll.astype(np.int64) + alone, ones]),
        lower=np.zeros_like(upper),
        upper=upper,
        rows=np.concatenate([ballot, part_rows, part_rows]),
        columns=np.concatenate([every, part_stop, parts]),
        values=np.concatenate([-np.ones_like(every), ones, -ones]),
        demand=np.concatenate([-problem.counts, np.zeros_like(parts)]),
    )
    stops = (every, part_stop, part_entries)
    return _with_demands(problem, frame, entries, variables, stops, _plain_rows(problem), deadline)


FORMULATIONS: dict[str, Callable[[Problem, Deadline], Formulation]] = {
    "staircase": whole_program,
    "btt": btt_program,
}


@building()
def core_program(
    problem: Problem, prices: Prices, most: int, deadline: Deadline = NEVER
) -> Formulation:
    """The staircase of the solutions that cost at most `most`.

    A solution costs the prices' bound plus at least the profit that each voter forgoes. So no
    voter can end in a stop where it alone would forgo more than `most` minus that bound.
    """
    slack = most * prices.scale - scaled_bound(problem, prices)
    worth = problem.worth(prices.rows.astype(safe_dtype(problem, prices)))
    profit, best = problem.profits(worth, prices.scale)
    stops = np.flatnonzero(best[problem.stop_ballot] - profit <= slack)
    core = _staircase(problem, stops, problem.binding, deadline, must_lift=best > slack)
    program = core.program
    every = np.flatnonzero(program.cost)
    capped = program._replace(
        rows=np.append(program.rows, np.full(len(every), len(program.demand))),
        columns=np.append(program.columns, every),
        values=np.append(program.values, -program.cost[every]),
        demand=np.append(program.demand, -most),
    )
    return core._replace(program=capped, demand=np.append(core.demand, -1))


def _plain_rows(problem: Problem) -> Bools:
    """Each rival's passes, and its margin too where ballots tie it with the candidate."""
    is_level = problem.binding[0]
    return np.array([is_level, np.ones_like(is_level), np.zeros_like(is_level)])


def _staircase(
    problem: Problem,
    stops: Ints,
    wanted_rows: Bools,
    deadline: Deadline,
    must_lift: Bools | None = None,
) -> Formulation:
    """The staircase in which lifts end only in `stops`.

    Before a stop of tied rivals stands a gate: at least each of them, at most each below.
    """
    ballot, size = problem.stop_ballot[stops], problem.stop_size[stops]
    toll = problem.toll[stops].astype(np.int64)
    lowest, alone = starts_of_runs(ballot), size == 1
    deadline.check()
    # A stop's own variable is its rival's if it has one rival, and else its gate.
    gated = alone | (toll > 0)
    own = np.where(gated, gated.cumsum() - 1, -1)
    step = toll + alone - np.where(lowest, 0, np.roll(toll + size, 1))
    tied = np.flatnonzero(~alone)
    part_entries = spans(problem.stop_start[stops[tied]], size[tied])
    part_stop = np.repeat(tied, size[tied])
    parts = np.arange(len(part_entries)) + gated.sum()
    deadline.check()

    next_stop = np.searchsorted(stops, problem.stop_of)
    on_the_way = np.append(ballot, -1)[next_stop] == problem.ballot
    variable_of = np.where(on_the_way, np.append(own, -1)[next_stop], -1)
    variable_of[part_entries] = parts
    entries = np.flatnonzero(variable_of >= 0)
    deadline.check()

    # Each pair says: larger − smaller ≥ 0.
    goes_on = np.append(~lowest[1:], False)[: len(stops)]
    single, behind_gate = np.flatnonzero(alone & goes_on), gated[part_stop]
    below_next = goes_on[part_stop]
    larger = np.concatenate([own[single], own[part_stop[behind_gate]], parts[below_next]])
    smaller = np.concatenate([own[single + 1], parts[behind_gate], own[part_stop[below_next] + 1]])
    deadline.check()

    upper = problem.counts[np.concatenate([ballot[gated], ballot[part_stop]])]
    lower = np.zeros_like(upper)
    if must_lift is not None:
        forced = own[gated & lowest & must_lift[ballot]]
        lower[forced] = upper[forced]
    frame = Program(
        cost=np.concatenate([step[gated], np.ones_like(parts)]),
        lower=lower,
        upper=upper,
        rows=np.arange(len(larger)).repeat(2),
        columns=np.column_stack([larger, smaller]).ravel(),
        values=np.tile([1, -1], len(larger)),
        demand=np.zeros_like(larger),
    )
    layout = (stops[gated], stops[part_stop], part_entries)
    return _with_demands(
        problem, frame, entries, variable_of[entries], layout, wanted_rows, deadline
    )


def _with_demands(
    problem: Problem,
    frame: Program,
    entries: Ints,
    variables: Ints,
    layout: tuple[Ints, Ints, Ints],
    wanted_rows: Bools,
    deadline: Deadline,
) -> Formulation:
    """Put the rivals' rows before those of `frame`, which only say what a lift is.

    `layout` has the stops of the first variables, and the stops and entries of the tied rivals'.
    """
    deadline.check()
    rivals, above = problem.rival[entries], problem.above[entries].view(np.int8)
    demands = np.flatnonzero(wanted_rows)
    row_of = wanted_rows.cumsum().reshape(wanted_rows.shape) - 1
    rows, columns, values = [frame.rows + len(demands)], [frame.columns], [frame.values]
    for kind, weights in enumerate(ROW_WEIGHTS):
        deadline.check()
        cells = np.flatnonzero(wanted_rows[kind][rivals] & (weights > 0)[above])
        rows.append(row_of[kind][rivals[cells]])
        columns.append(variables[cells])
        values.append(weights[above[cells]])
    deadline.check()
    order = np.concatenate(rows).argsort(kind="stable")

    def in_order(pieces: list[Ints]) -> Ints:
        deadline.check()
        return np.concatenate(pieces).take(order)

    program = frame._replace(
        rows=in_order(rows),
        columns=in_order(columns),
        values=in_order(values),
        demand=np.concatenate([problem.demands[wanted_rows], frame.demand]),
    )
    stops, part_stops, part_entries = layout
    lone_entries = np.where(problem.stop_size[stops] == 1, problem.stop_start[stops], -1)
    return Formulation(
        problem,
        program,
        entries,
        variables,
        stop=np.concatenate([stops, part_stops]),
        last_entry=np.concatenate([lone_entries, part_entries]),
        demand=np.concatenate([demands, np.full(len(frame.demand), -1)]),
    )
