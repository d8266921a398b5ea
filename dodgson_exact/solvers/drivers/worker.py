"""What the solvers' process can be asked. Only here are the solvers' libraries ever loaded."""

from __future__ import annotations

import contextlib
import math
import os
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from dodgson_exact.solvers.drivers import Answer, Driver, Options, ProgramFailed
from dodgson_exact.solvers.drivers.glpk import Glpk
from dodgson_exact.solvers.drivers.highs_mip import Highs
from dodgson_exact.solvers.drivers.pulp_cbc import Cbc, PulpSolver, solver_classes
from dodgson_exact.solvers.drivers.scip import Scip
from dodgson_exact.solvers.program import Program
from dodgson_exact.system.workers import Crashed, scratch_folders
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import Deadline

DRIVERS: dict[str, Driver] = {"cbc": Cbc(), "highs": Highs(), "glpk": Glpk(), "scip": Scip()}
# CBC's output has eight digits, and every solver's tolerances assume modest numbers.
_LARGEST_PLAIN_VALUE = 10**6
_RADIUS = 10**5


class Request(NamedTuple):
    """Call `work`, writing only inside `folder`, and finding programs along `search_path`."""

    work: Callable[[], Any]
    folder: str
    search_path: str


def handle(request: Request) -> Any:
    """The worker's function."""
    os.environ["PATH"] = request.search_path
    tempfile.tempdir = request.folder  # PuLP 4 writes a log by way of this module
    scratch_folders.add(request.folder)
    os.chdir(request.folder)
    try:
        return request.work()
    except ProgramFailed as failure:
        return Crashed(str(failure))
    finally:
        os.chdir(os.path.dirname(request.folder))
        scratch_folders.discard(request.folder)


def installed() -> dict[str, bool]:
    """Every solver that we or PuLP know, and whether it is installed."""
    return {name: _driver(name) is not None for name in {**DRIVERS, **solver_classes()}}


def version(name: str) -> str:
    """A solver's version, or "" unless it is installed and tells."""
    driver = _driver(name)
    return (driver and driver.version()) or ""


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
    if not (driver := _driver(name)):
        return Answer("missing")
    start, cpu_at_start = time.perf_counter(), _cpu_seconds()
    origin = np.zeros_like(program.cost)
    if program.upper.max() > _LARGEST_PLAIN_VALUE:
        from dodgson_exact.solvers.highs import relaxed_optimum

        origin, offsets = relaxed_optimum(program)
        origin += np.rint(offsets).astype(np.int64)
        program = program.around(origin, _RADIUS)
    with _interrupt_passed_on(deadline):
        answer = driver.solve(program, options, deadline)
    if answer.values is not None:
        values = origin + answer.values
        answer = answer._replace(values=values, objective=float(program.cost @ values.round()))
    if answer.bound is None or not math.isfinite(answer.bound):
        answer = answer._replace(bound=None)
    else:
        # Costs are whole. The margin covers tolerances, and a log that prints six digits.
        bound = math.ceil(answer.bound - 1e-3 - 1e-5 * abs(answer.bound))
        answer = answer._replace(bound=bound + int(program.cost @ origin))
    if answer.seconds is not None:
        handling = max(0.0, time.perf_counter() - start - answer.seconds)
        answer = answer._replace(handling_seconds=handling)
    if sys.platform != "win32":
        answer = answer._replace(cpu_seconds=_cpu_seconds() - cpu_at_start)
    return answer


def _driver(name: str) -> Driver | None:
    choices = (DRIVERS.get(name), PulpSolver(name))
    return next((driver for driver in choices if driver and driver.is_installed()), None)


def _cpu_seconds() -> float:
    """Of this process and of the programs that it has waited for. Windows counts no programs."""
    if sys.platform == "win32":
        return 0.0
    import resource

    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


@contextlib.contextmanager
def _interrupt_passed_on(deadline: Deadline) -> Iterator[None]:
    """Let a Ctrl-C expire the deadline and reach the solver's program, which is in our group."""

    def on_interrupt(*_: object) -> None:
        if not deadline.interrupted:
            deadline.expire()
            if sys.platform != "win32" and os.getpgrp() == os.getpid():
                os.killpg(0, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
