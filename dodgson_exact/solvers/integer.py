"""Asks the integer solvers in turn, and believes as little of their answers as it can."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from dodgson_exact.errors import SolverError
from dodgson_exact.solvers import process
from dodgson_exact.solvers.choice import AUTO, Choice, parse_choice
from dodgson_exact.solvers.drivers import Answer
from dodgson_exact.solvers.drivers.worker import DRIVERS
from dodgson_exact.solvers.formulations import Formulation
from dodgson_exact.solvers.ledger import Claim, Fault, Ledger
from dodgson_exact.system.workers import Crashed
from dodgson_greedy.bounding.cover import trimmed
from dodgson_greedy.bounding.standings import UNKNOWN, ScoreSearch
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import OutOfTime
from dodgson_greedy.support.words import nearest_hint

# Under `auto`, a solver that is silent for this long gives way to the next. The time grows
# each round, so a program that is merely hard still gets solved.
FIRST_PATIENCE_SECONDS = 60.0
_PATIENCE_GROWTH = 4
# A value further than this from an integer belongs to a relaxation.
_ROUNDING = 0.01
# No variable can be this large, and it still converts to an integer.
_ABSURD_VALUE = 1e15


def known_solver(text: str) -> str:
    """Our spelling of a known solver, installed or not, and of options that it takes."""
    choice = parse_choice(text)
    usual = ("auto", *DRIVERS)
    if choice.name not in usual:
        known = dict.fromkeys([*usual, *process.installed_solvers()])
        if choice.name not in known:
            typed = text.partition(":")[0]
            raise InputError(f"no solver is named {typed!r}{nearest_hint(typed, known)}")
    process.check_options(choice)
    return str(choice)


def ask_solvers(solver: str, formulation: Formulation, ledger: Ledger) -> None:
    """Offer the program's optimum for replay, and enter the solver's claim in the ledger.

    Options can leave that claim below the best solution. When time runs out, the best solution
    so far is offered before `OutOfTime` is raised.
    """
    search = formulation.search
    chosen, options = parse_choice(solver)
    names = AUTO if chosen == "auto" else (chosen,)
    patience = FIRST_PATIENCE_SECONDS
    while trusted := [name for name in names if ledger.trusts(name)]:
        for name in trusted:
            choice = Choice(name, options)
            others = [other for other in names if other != name and ledger.trusts(other)]
            answer = process.solve_program(
                str(choice), formulation.program, search.deadline, patience if others else None
            )
            if not (isinstance(answer, Answer) and answer.status == "missing"):
                ledger.count_calls(1)
            if answer is None:
                continue
            if isinstance(answer, Answer):
                _remark_on_gap(name, answer, ledger)
            verdict = _judged(choice, answer, formulation)
            if isinstance(verdict, Claim):
                ledger.record(search.candidate, verdict)
                return
            ledger.distrust(verdict, successor=others[0] if others else None)
        patience *= _PATIENCE_GROWTH
    raise SolverError(f"no solver gave a usable answer: {'; '.join(map(str, ledger.faults))}")


def bound_reached(search: ScoreSearch, answer: Answer) -> int:
    """The lower bound that a solver claims when it has stopped short. It settles no score."""
    if answer.loosened or answer.bound is None or answer.bound > search.upper:
        return search.lower
    return max(search.lower, min(int(answer.bound), search.upper - 1))


def _remark_on_gap(name: str, answer: Answer, ledger: Ledger) -> None:
    if answer.loosened:
        changed = ", ".join(answer.loosened)
        ledger.remark(
            f"The solver {name} ran with {changed} changed, so its claim settles nothing."
        )
    elif answer.unconfirmed:
        ledger.remark(
            f"The solver {name} cannot be confirmed to run with a gap of 0, "
            "so its answer is only an upper bound."
        )


def _judged(choice: Choice, answer: Answer | Crashed, formulation: Formulation) -> Claim | Fault:
    """What an answer claims, or what is wrong with it."""
    name, search, cutoff = choice.name, formulation.search, formulation.cutoff
    if isinstance(answer, Crashed):
        return Fault(name, f"failed ({answer.reason})", was_wrong=False)
    if answer.status == "missing":
        return Fault(name, "is not installed (see `dodgson solvers`)", was_wrong=False)
    cost = _offer_solution(formulation, answer)
    if answer.status == "timed out":
        raise OutOfTime
    if answer.loosened or answer.status == "stopped":
        if not choice.options and not answer.unconfirmed:
            return Fault(name, "stopped without an optimum", was_wrong=False)
        return Claim(name, min(cutoff, bound_reached(search, answer)))
    if answer.status == "infeasible":
        if cutoff >= UNKNOWN:
            return Fault(name, "called a program infeasible that has solutions", was_wrong=True)
        return Claim(name, cutoff)
    if cost is None:
        return Fault(name, "returned an answer that breaks its own constraints", was_wrong=True)
    if search.upper != cost:
        return Fault(name, "called an answer optimal that is not", was_wrong=True)
    return Claim(name, cost)


def _offer_solution(formulation: Formulation, answer: Answer) -> int | None:
    """Offer the solver's solution for replay. Returns its cost, or None if it is no solution."""
    if answer.values is None:
        return None
    search, program = formulation.search, formulation.program
    values = np.nan_to_num(answer.values, nan=-1).clip(-1, _ABSURD_VALUE)
    x = np.rint(values).astype(np.int64)
    if np.abs(values - x).max() > _ROUNDING or not program.admits(x):
        return None
    passes = formulation.passes(x)
    # Trimming takes many rounds at worst, and the solution holds without it.
    with suppress(OutOfTime):
        passes = trimmed(search.problem, passes, search.deadline)
    search.offer_solution(passes)
    return int(program.cost @ x)
