"""What the solvers' process can be asked. Only here are the solvers' libraries ever loaded."""

from __future__ import annotations

import math
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from dodgson_exact.solvers.choice import short_name
from dodgson_exact.solvers.drivers import LOG, Answer, Driver, Options, SolverFailed
from dodgson_exact.solvers.drivers.cbc import Cbc
from dodgson_exact.solvers.drivers.copt import Copt
from dodgson_exact.solvers.drivers.cplex import Cplex
from dodgson_exact.solvers.drivers.cpsat import CpSat
from dodgson_exact.solvers.drivers.glpk import Glpk
from dodgson_exact.solvers.drivers.gurobi import Gurobi
from dodgson_exact.solvers.drivers.highs_mip import Highs
from dodgson_exact.solvers.drivers.mosek import Mosek
from dodgson_exact.solvers.drivers.scip import Scip
from dodgson_exact.solvers.drivers.through_pulp import HABITS, PulpSolver, interface_names
from dodgson_exact.solvers.drivers.xpress import Xpress
from dodgson_exact.solvers.program import Program
from dodgson_exact.system.workers import Crashed, scratch_folders
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints
from dodgson_greedy.support.deadline import Deadline, Stopwatch

DRIVERS: dict[str, Driver] = {
    "cbc": Cbc(),
    "highs": Highs(),
    "glpk": Glpk(),
    "scip": Scip(),
    "gurobi": Gurobi(),
    "cplex": Cplex(),
    "xpress": Xpress(),
    "copt": Copt(),
    "cpsat": CpSat(),
    "mosek": Mosek(),
}
# CBC's output has eight digits, and every solver's tolerances assume modest numbers. A program
# with larger variables is solved for the offset from its relaxation's optimum, within a radius.
_LARGEST_PLAIN_VALUE = 10**6
_RADIUS = 10**5
# How far a reported bound may be too high: by the solver's tolerances, and by a log that prints
# six digits.
_ABSOLUTE_ERROR, _RELATIVE_ERROR = 1e-3, 1e-5
# Solvers write infinity as a number from 10²⁰ on.
_INFINITY = 1e20
_STANDARD_OUTPUT, _STANDARD_ERROR = 1, 2


class Request(NamedTuple):
    """Call `work`, writing only inside `folder`, and finding programs along `search_path`."""

    work: Callable[[], Any]
    folder: str
    search_path: str
    keeps_log: bool


def handle(request: Request) -> Any:
    """The worker's function."""
    os.environ["PATH"] = request.search_path
    if request.keeps_log:
        os.environ.update(_line_buffering())
    tempfile.tempdir = request.folder  # PuLP 4 writes a log by way of this module
    scratch_folders.add(request.folder)
    os.chdir(request.folder)
    _print_to(LOG)
    try:
        return request.work()
    except SolverFailed as failure:
        return Crashed(str(failure))
    finally:
        # Windows cannot remove a folder that is in use.
        _print_to(os.devnull)
        os.chdir(os.path.dirname(request.folder))
        scratch_folders.discard(request.folder)


def installed() -> dict[str, bool]:
    """Every solver that we or PuLP know, and whether it is installed."""
    names = dict.fromkeys([*DRIVERS, *map(short_name, interface_names())])
    return {name: is_installed(name) for name in names}


def is_installed(name: str) -> bool:
    """Whether a solver is there. To find out, its library is loaded."""
    return _driver(name) is not None


def version(name: str) -> str:
    """A solver's version, or "" unless it is installed and tells."""
    driver = _driver(name)
    if driver is None:
        return ""
    return driver.version() or ""


def objection(name: str, options: Options) -> str:
    """Why a solver refuses these options, or "" if it takes them or is not installed."""
    if driver := _driver(name):
        for key, value in options.items():
            try:
                driver.check_option(key, value)
            except InputError as error:
                return f"{name} refuses the option {key}={value}: {error}"
    return ""


def solve(name: str, options: Options, program: Program, deadline: Deadline) -> Answer:
    """A solver's answer, with the times that only this process can measure."""
    driver = _driver(name)
    if driver is None:
        return Answer("missing")
    stopwatch, programs_cpu_at_start = Stopwatch(), _programs_cpu_seconds()
    origin, program = _with_modest_numbers(program)
    with _interrupt_passed_on(deadline):
        answer = driver.solve(program, options, deadline)
    answer = _moved_back(answer, origin, program.cost)
    if answer.seconds is not None:
        answer = answer._replace(handling_seconds=max(0.0, stopwatch.seconds() - answer.seconds))
    if sys.platform != "win32":
        programs_cpu = _programs_cpu_seconds() - programs_cpu_at_start
        answer = answer._replace(cpu_seconds=stopwatch.cpu_seconds() + programs_cpu)
    return answer


def _driver(name: str) -> Driver | None:
    """Our own driver for a solver, or else the first of PuLP's interfaces that can reach it."""
    if name in DRIVERS and DRIVERS[name].is_installed():
        return DRIVERS[name]
    # PuLP makes its full list by starting every solver, which is slow and may take licences.
    for interface in HABITS if name in DRIVERS else interface_names():
        driver = PulpSolver(interface)
        if short_name(interface) == name and driver.is_installed():
            return driver
    return None


def _with_modest_numbers(program: Program) -> tuple[Ints, Program]:
    """An origin, and the program for the offset from it."""
    if program.upper.max() <= _LARGEST_PLAIN_VALUE:
        return np.zeros_like(program.cost), program
    from dodgson_exact.solvers.highs import relaxed_optimum

    origin, offsets = relaxed_optimum(program)
    origin += np.rint(offsets).astype(np.int64)
    return origin, program.around(origin, _RADIUS)


def _moved_back(answer: Answer, origin: Ints, cost: Ints) -> Answer:
    """The answer for the program that was asked, with its bound rounded up to an integer."""
    values = objective = bound = None
    if answer.values is not None:
        values = origin + answer.values
        objective = float(cost @ values.round())
    if answer.bound is not None and abs(answer.bound) < _INFINITY:
        error = _ABSOLUTE_ERROR + _RELATIVE_ERROR * abs(answer.bound)
        bound = math.ceil(answer.bound - error) + int(cost @ origin)
    return answer._replace(values=values, objective=objective, bound=bound)


def _programs_cpu_seconds() -> float:
    """Of the programs that this process has waited for. Windows does not count them."""
    if sys.platform == "win32":
        return 0.0
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _print_to(path: str | os.PathLike[str]) -> None:
    """Send there, line by line, all that this process and its programs print."""
    sys.stdout.reconfigure(line_buffering=True)  # type: ignore[union-attr]
    with open(path, "ab") as stream:
        os.dup2(stream.fileno(), _STANDARD_OUTPUT)
        os.dup2(stream.fileno(), _STANDARD_ERROR)


@cache
def _line_buffering() -> dict[str, str]:
    """The environment variables by which `stdbuf`, if it is here, makes programs print at once.

    CBC holds back 4 kB of its log, which would be lost when it is ended at the limit.
    """
    with suppress(OSError):
        printed = subprocess.run(["stdbuf", "-oL", "env"], capture_output=True).stdout
        return dict(re.findall(r"(?m)^(LD_PRELOAD|_STDBUF_O)=(.*)", os.fsdecode(printed)))
    return {}


@contextmanager
def _interrupt_passed_on(deadline: Deadline) -> Iterator[None]:
    """Let a Ctrl-C expire the deadline and reach the solver's program, which is in our group."""

    def on_interrupt(*_: object) -> None:
        deadline.expire()
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            # We are in the group too, and a library may end the process at a second Ctrl-C.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            os.killpg(0, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
