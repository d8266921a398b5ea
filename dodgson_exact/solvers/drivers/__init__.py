"""One module for each integer solver, and the contract that they all meet.

A driver runs in a `worker` process, in an empty folder. Unless options say otherwise, it solves
on one thread with gaps of zero.
"""

from __future__ import annotations

from typing import Literal, NamedTuple, Protocol, TypeAlias

from dodgson_exact.solvers.program import Program
from dodgson_greedy.support.arrays import Floats
from dodgson_greedy.support.deadline import Deadline

#: A solver's own options, as they were typed.
Options: TypeAlias = dict[str, str]
#: "stopped" is by an option or for no known reason, and "timed out" is by our deadline.
Status: TypeAlias = Literal["optimal", "infeasible", "stopped", "timed out", "missing"]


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
    #: The options, such as gaps and tolerances, under which its word proves nothing.
    loosened: tuple[str, ...] = ()
    #: Added by the worker: the time spent handing over the program and reading the answer, and
    #: the processor's time for that and the solver together.
    handling_seconds: float | None = None
    cpu_seconds: float | None = None
    #: Added by the worker: the cost of `values`.
    objective: float | None = None

    @property
    def gap(self) -> float | None:
        """(objective - bound) / objective, if both are known. Solvers' own formulas differ."""
        if self.objective is None:
            return None
        if self.status == "optimal" and not self.loosened:
            return 0.0
        if self.bound is None:
            return None
        return max(0.0, self.objective - self.bound) / max(self.objective, 1)


class ProgramFailed(Exception):
    """A solver's program ended without an answer. The message says how."""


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


def is_zero(value: str) -> bool:
    """Whether an option's value is 0, so that as a gap it loosens nothing.

    >>> is_zero("0.0"), is_zero("1e-9"), is_zero("off")
    (True, False, False)
    """
    try:
        return float(value) == 0
    except ValueError:
        return False
