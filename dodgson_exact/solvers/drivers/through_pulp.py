"""The way from a program to PuLP 3.3 or 4, and the solvers that only PuLP can reach."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from subprocess import CalledProcessError
from typing import Any, NamedTuple

import numpy as np

from dodgson_exact.solvers.drivers import TRIANGLE, Answer, Options, SolverFailed, read_log
from dodgson_exact.solvers.program import Program
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import NEVER, Deadline, Stopwatch

# PuLP's codes, the same in both versions.
_OPTIMAL, _INFEASIBLE = 1, -1
# These solve no integer programs.
_LINEAR_ONLY = ("GLOP", "CLARABEL")


def solve_with_pulp(program: Program, interface: Any) -> Answer:
    """Give the program to one of PuLP's interfaces, and return the status and the solution."""
    import pulp

    model, variables = _model(program)
    # PuLP splits command lines at spaces, so the paths in them must be relative.
    interface.tmpDir = "."
    try:
        outcome = model.solve(interface)
    except (pulp.PulpSolverError, OSError, CalledProcessError):
        raise SolverFailed("its program ended without an answer") from None
    except (IndexError, KeyError, ValueError):
        raise SolverFailed("its program left an answer that cannot be read") from None
    # PuLP 4 returns an object. PuLP 3.3 returns a status that is "optimal" for any solution.
    if isinstance(outcome, int):
        code, has_solution = outcome, outcome == _OPTIMAL
        is_optimal = has_solution and model.sol_status == _OPTIMAL
    else:
        code, has_solution = int(outcome.status), outcome.has_solution
        is_optimal = code == _OPTIMAL
    if code == _INFEASIBLE:
        return Answer("infeasible")
    values = np.array([variable.value() or 0 for variable in variables], np.float64)
    return Answer("optimal" if is_optimal else "stopped", values if has_solution else None)


def _model(program: Program) -> tuple[Any, list[Any]]:
    """The program as an `LpProblem`, and its variables."""
    import pulp

    model = pulp.LpProblem("dodgson", pulp.LpMinimize)
    new_variable = getattr(model, "add_variable", pulp.LpVariable)  # PuLP 3.3.0 lacks the method
    bounds = zip(program.lower.tolist(), program.upper.tolist(), strict=True)
    # PuLP sorts variables by name, and the zeros keep the order that the other drivers use.
    variables = [
        new_variable(f"y{index:09}", lower, upper, pulp.LpInteger)
        for index, (lower, upper) in enumerate(bounds)
    ]
    # PuLP 4 builds an expression from its terms by a method, and PuLP 3.3 by the constructor.
    expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
    model += expression(list(zip(variables, program.cost.tolist(), strict=True)))
    columns, values = program.columns.tolist(), program.values.tolist()
    terms = [(variables[column], value) for column, value in zip(columns, values, strict=True)]
    for row, (start, end) in enumerate(pairwise(program.row_starts())):
        model += expression(terms[start:end]) >= int(program.demand[row]), f"r{row}"
    return model, variables


def installed_interface(name: str, **settings: object) -> Any:
    """PuLP's interface of this name with these settings, or None if its solver is missing."""
    import pulp

    with warnings.catch_warnings(action="ignore"):
        try:
            interface = pulp.getSolver(name, **settings)
            return interface if interface.available() else None
        except Exception:  # Some raise on construction where they are not installed.
            return None


class Habits(NamedTuple):
    """How one of PuLP's interfaces must be called, as its source shows."""

    #: The arguments that ask for gaps of 0 and one thread, as far as it passes them on.
    settings: dict[str, object]
    #: Turns the user's options into its argument `options`. None if it has no such argument.
    options: Callable[[Options], list[Any]] | None = None
    #: Whether the gaps arrive, and it says "optimal" and "infeasible" only if the solver did.
    is_confirmed: bool = False
    #: Patterns for what the solver's log says of its version, its nodes and its bound, and
    #: for its complaint about an option.
    version: str | None = None
    nodes: str | None = None
    bound: str | None = None
    complaint: str | None = None


def _assignments(options: Options) -> list[str]:
    return [f"{key}={value}" for key, value in options.items()]


def _pairs(options: Options) -> list[tuple[str, str]]:
    return list(options.items())


def _set_commands(options: Options) -> list[str]:
    return [f"set {key.replace('.', ' ')} {value}" for key, value in options.items()]


_USUAL: dict[str, object] = {"gapRel": 0, "gapAbs": 0, "threads": 1}
HABITS = {
    "SCIP_CMD": Habits(
        _USUAL,
        _assignments,
        is_confirmed=True,
        version=r"^SCIP version (\S+)",
        nodes=r"^Solving Nodes +: (\d+)",
        bound=r"^Dual Bound +: (\S+)",
        complaint=r"(unknown parameter|[Ii]nvalid (parameter )?value)",
    ),
    "HiGHS_CMD": Habits(_USUAL, _assignments, is_confirmed=True),
    # These three call any solution optimal that they find in a file.
    "GUROBI_CMD": Habits(_USUAL, _pairs),
    "FSCIP_CMD": Habits(_USUAL, _assignments),
    "COPT_CMD": Habits({"RelGap": 0, "AbsGap": 0, "Threads": 1}),
    # This calls a program infeasible whenever no file was written, as under a licence's limit.
    "CPLEX_CMD": Habits(_USUAL, _set_commands),
    # This has not been run. For its second kind of gap, see `xpress.Xpress.gaps`.
    "XPRESS": Habits({"gapRel": 0}, lambda options: ["MIPRELCUTOFF=0", *_assignments(options)]),
    # PuLP 3.3 drops a gap of 0 for both, and passes on no other setting to cuOpt.
    "CyLP": Habits(_USUAL),
    "CUOPT": Habits({"mip_relative_gap": 0.0, "mip_absolute_gap": 0.0}),
    # These have not been run.
    "COINMP_DLL": Habits({"gapRel": 0}),
    "COPT_DLL": Habits({"RelGap": 0, "AbsGap": 0, "Threads": 1}),
}
_UNKNOWN_HABITS = Habits({})


@cache
def interface_names() -> list[str]:
    """All of PuLP's interfaces to integer solvers."""
    import pulp

    with warnings.catch_warnings(action="ignore"):
        try:
            names = pulp.listSolvers()
        except Exception:  # It constructs them all, so one bad licence spoils the list.
            names = list(HABITS)
    return [name for name in names if name not in _LINEAR_ONLY]


class PulpSolver:
    """A solver through one of PuLP's interfaces."""

    def __init__(self, interface: str) -> None:
        self._interface = interface
        self._habits = HABITS.get(interface, _UNKNOWN_HABITS)

    def is_installed(self) -> bool:
        return installed_interface(self._interface, msg=False) is not None

    def version(self) -> str | None:
        if self._habits.version is None:
            return None
        self.solve(TRIANGLE, {}, NEVER)
        return _logged(self._habits.version)

    def check_option(self, key: str, value: str) -> None:
        if self._habits.options is None:
            raise InputError(f"PuLP's interface {self._interface} passes on no options")
        try:
            self.solve(TRIANGLE, {key: value}, NEVER)
        except SolverFailed:
            raise InputError("it gives no answer with it") from None
        if complaint := _logged(self._habits.complaint):
            raise InputError(f"it says: {complaint}")

    def solve(self, program: Program, options: Options, deadline: Deadline) -> Answer:
        settings = dict(self._habits.settings)
        if self._habits.options:
            settings["options"] = self._habits.options(options)
        interface = installed_interface(self._interface, msg=True, **settings)
        if interface is None:
            raise SolverFailed(f"PuLP's interface {self._interface} refuses a gap of 0")
        stopwatch = Stopwatch()
        answer = solve_with_pulp(program, interface)
        nodes, bound = _logged(self._habits.nodes), _logged(self._habits.bound)
        answer = answer._replace(
            bound=float(bound) if bound else None,
            nodes=int(nodes) if nodes else None,
            seconds=stopwatch.seconds(),
            # The solver cannot be asked which options are tolerances, so all count as such.
            loosened=tuple(options),
        )
        return answer if self._habits.is_confirmed else answer.as_upper_bound()


def _logged(pattern: str | None) -> str | None:
    if pattern and (found := re.search(pattern, read_log(), re.MULTILINE)):
        return found[1]
    return None
