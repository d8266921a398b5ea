"""One module for each integer solver, and the contract that they all meet.

A driver runs in a `worker` process, in an empty folder. Unless options say otherwise, it solves
on one thread with gaps of zero. Whatever it prints goes to the file `LOG`.

To add a solver that has a Python library, subclass `library.Library` and list it in
`worker.DRIVERS`.
"""

from __future__ import annotations

from pathlib import Path
from typing import Literal, NamedTuple, Protocol, TypeAlias

import numpy as np

from dodgson_exact.solvers.program import Program
from dodgson_exact.solvers.program_text import program_text
from dodgson_greedy.support.arrays import Floats
from dodgson_greedy.support.deadline import Deadline

#: A solver's own options, as they were typed.
Options: TypeAlias = dict[str, str]
#: "stopped" is by an option or for no known reason, and "timed out" is by our deadline.
Status: TypeAlias = Literal["optimal", "infeasible", "stopped", "timed out", "missing"]

LOG = Path("solver.log")
#: A program to try a solver on. It covers the edges of a triangle by its corners: the relaxation
#: says 1.5, and the optimum is 2.
TRIANGLE = Program(
    cost=np.array([1, 1, 1]),
    lower=np.array([0, 0, 0]),
    upper=np.array([1, 1, 1]),
    rows=np.array([0, 0, 1, 1, 2, 2]),
    columns=np.array([0, 1, 1, 2, 0, 2]),
    values=np.array([1, 1, 1, 1, 1, 1]),
    demand=np.array([1, 1, 1]),
)


class Answer(NamedTuple):
    """What a solver said. Nothing in it has been checked, and None is what it did not report."""

    status: Status
    #: Its best solution, and its lower bound on the optimum.
    values: Floats | None = None
    bound: float | None = None
    nodes: int | None = None
    iterations: int | None = None
    #: The solver's own time, by the wall clock.
    seconds: float | None = None
    #: The options, such as gaps and tolerances, under which its claims prove nothing.
    loosened: tuple[str, ...] = ()
    #: Whether it may have stopped at a gap other than 0, without being asked to.
    unconfirmed: bool = False
    #: Added by the worker: the time spent handing over the program and reading the answer, and
    #: the processor's time for that and the solver together.
    handling_seconds: float | None = None
    cpu_seconds: float | None = None
    #: Added by the worker: the cost of `values`.
    objective: float | None = None

    @property
    def gap(self) -> float | None:
        """(objective - bound) / objective, if both are known. Solvers' own formulas differ.

        >>> Answer("timed out", bound=150, objective=200).gap
        0.25
        """
        if self.objective is None:
            return None
        if self.status == "optimal" and not self.loosened:
            return 0.0
        if self.bound is None:
            return None
        return max(0.0, self.objective - self.bound) / max(self.objective, 1)

    def as_upper_bound(self) -> Answer:
        """The same solution without any claim, for when a gap of 0 cannot be confirmed."""
        return self._replace(status="stopped", bound=None, unconfirmed=True)


class SolverFailed(Exception):
    """A solver ended without an answer. The message says how."""


class Driver(Protocol):
    """A solver."""

    def is_installed(self) -> bool:
        """Whether it can be called."""

    def version(self) -> str | None:
        """The version of the solver itself, not of its Python package."""

    def check_option(self, key: str, value: str) -> None:
        """Raise `InputError` unless the solver takes this option."""

    def solve(self, program: Program, options: Options, deadline: Deadline) -> Answer:
        """Solve, or stop with what is known once the deadline has passed.

        At that moment the worker and the programs that it started also get a Ctrl-C.
        """


def mps_file(program: Program) -> str:
    """Write the program into the worker's folder, and return the file's path."""
    path = Path("program.mps")
    path.write_text(program_text(program, "mps"))
    return str(path.absolute())  # COPT would look in the folder where it first ran.


def read_log() -> str:
    """What has been printed so far in the worker's folder."""
    return LOG.read_text("utf-8", errors="replace")


def is_zero(value: str) -> bool:
    """Whether an option's value is 0, so that as a gap it loosens nothing.

    >>> is_zero("0.0"), is_zero("1e-9"), is_zero("off")
    (True, False, False)
    """
    try:
        return float(value) == 0
    except ValueError:
        return False
