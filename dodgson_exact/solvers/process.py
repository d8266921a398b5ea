"""Runs integer solvers in a worker, where a crash or an endless run cannot take us along."""

from __future__ import annotations

import os
import queue
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from dodgson_exact.errors import SolverError
from dodgson_exact.solvers.choice import Choice, parse_choice
from dodgson_exact.solvers.drivers import Answer, worker
from dodgson_exact.solvers.program import Program
from dodgson_exact.solvers.recording import current_record
from dodgson_exact.system.workers import POLL_SECONDS, Crashed, Standby, Worker
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import GRACE_SECONDS, NEVER, STUDY_GRACE_SECONDS, Deadline

Value = TypeVar("Value")

# A solver is told to stop this long before the deadline, and may hand in its best solution until
# this long after. With the time that it takes to end a solver, that stays well within a second.
_NOTICE_SECONDS = 0.7
# Starting a worker costs ten small CBC runs, so one waits this long for the next program.
_standby = Standby(seconds=2.0)


def solve_program(
    solver: str, program: Program, deadline: Deadline, patience: float | None = None
) -> Answer | Crashed | None:
    """A solver's answer, or None if it took longer than `patience` seconds.

    Whatever comes after the solver was told to stop has "timed out", since it can still say
    "optimal". Such an answer is held back until the deadline.
    """
    deadline.check()
    (name, options), running = parse_choice(solver), current_record.get()
    # A study can wait for a solver that is slow to stop. A command must tell it to stop early.
    notice = 0.0 if running else min(_NOTICE_SECONDS, deadline.remaining() / 5)
    stop = Deadline(deadline.remaining() - notice)
    grace = STUDY_GRACE_SECONDS if running else GRACE_SECONDS

    def is_over() -> bool:
        return not (stop.remaining() and deadline.remaining())

    def wait(child: Worker) -> Any:
        reply = _wait(child, stop, deadline, Deadline(patience))
        if reply is None and is_over():
            child.interrupt()
            reply = _wait(child, Deadline(min(notice, deadline.remaining()) + grace))
        if is_over():
            child.close()  # The solver may still be running in it.
        return reply

    answer = _ask(partial(worker.solve, name, options, program, stop), wait)
    if is_over() or (isinstance(answer, Answer) and answer.status == "timed out"):
        late = answer if isinstance(answer, Answer) else Answer("timed out")
        answer = late._replace(status="timed out")
        while seconds := deadline.remaining():
            time.sleep(min(seconds, POLL_SECONDS))
    if running and not (isinstance(answer, Answer) and answer.status == "missing"):
        running.calls.append((name, answer if isinstance(answer, Answer) else Answer("stopped")))
    return answer


def installed_solvers() -> dict[str, bool]:
    """Every solver that is known, and whether it is installed. This also warms the worker."""
    answer = _ask(worker.installed)
    if not isinstance(answer, dict):
        raise SolverError(f"the solvers cannot be listed: {answer and answer.reason}")
    return answer


def solver_version(name: str) -> str | None:
    """The version of the solver's own program or library, if it tells."""
    answer = _ask(partial(worker.version, name))
    return answer if isinstance(answer, str) and answer else None


def check_options(choice: Choice) -> None:
    """Refuse the options that the solver, if it is installed, does not take."""
    if choice.options and (objection := _ask(partial(worker.objection, *choice))):
        if isinstance(objection, Crashed):
            raise SolverError(f"{choice.name} crashed ({objection.reason})")
        raise InputError(objection)


def _wait(child: Worker, *limits: Deadline) -> Any:
    while seconds := min(limit.remaining() for limit in (NEVER, *limits)):
        try:
            return child.replies.get(timeout=min(seconds, POLL_SECONDS))[1]
        except queue.Empty:
            continue
    return None


def _ask(
    work: Callable[[], Value], wait: Callable[[Worker], Value | Crashed | None] = _wait
) -> Value | Crashed | None:
    """What a worker makes of `work`, or None if `wait` gives up."""
    # A worker keeps the environment in which it began.
    environment = dict(os.environ)
    reply: Value | Crashed | None = None
    try:
        with tempfile.TemporaryDirectory(prefix="dodgson-", ignore_cleanup_errors=True) as folder:
            # The worker changes its folder, where a relative entry would mean another place.
            search_path = os.pathsep.join(map(os.path.abspath, os.get_exec_path()))
            child = _standby.take(environment) or Worker(worker.handle)
            try:
                child.send(worker.Request(work, os.path.abspath(folder), search_path))
                reply = wait(child)
            finally:
                if isinstance(reply, Crashed | None) or not child.is_alive():
                    child.close()
                else:
                    _standby.keep(child, environment)
    except OSError as error:
        return Crashed(str(error))
    return reply
