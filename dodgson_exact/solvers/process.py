"""Runs integer solvers in a worker, where a crash or an endless run cannot take us along."""

from __future__ import annotations

import os
import queue
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from dodgson_exact.errors import SolverError
from dodgson_exact.solvers.choice import AUTO, Choice, parse_choice
from dodgson_exact.solvers.drivers import LOG, Answer, worker
from dodgson_exact.solvers.program import Program
from dodgson_exact.solvers.recording import Record, current_record
from dodgson_exact.system.watchdog import IDLE_SECONDS, Watchdog
from dodgson_exact.system.workers import Crashed, Standby, Worker
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import (
    GRACE_SECONDS,
    NEVER,
    POLL_SECONDS,
    STUDY_GRACE_SECONDS,
    Deadline,
)

Value = TypeVar("Value")

# A command tells its solver to stop early, so that with the grace it has a second to hand in its
# best solution. A short limit loses only a share of its time to that.
_NOTICE_SECONDS = 1 - GRACE_SECONDS
_LARGEST_NOTICE_SHARE = 0.2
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
    name, options = parse_choice(solver)
    record = current_record.get()
    if record:
        notice, grace = 0.0, STUDY_GRACE_SECONDS
    else:
        notice = min(_NOTICE_SECONDS, _LARGEST_NOTICE_SHARE * deadline.remaining())
        grace = GRACE_SECONDS
    stop = deadline.within(deadline.remaining() - notice)

    def wait(child: Worker, watchdog: Watchdog) -> Any:
        reply = _wait(child, watchdog, stop.within(patience))
        if reply is None and stop.passed():
            child.interrupt()
            reply = _wait(child, watchdog, Deadline(min(notice, deadline.remaining()) + grace))
        if stop.passed():
            child.close()  # The solver may still be running in it.
        return reply

    # The worker gets a plain copy, since the caller's deadline may be of a class that it lacks.
    work = partial(worker.solve, name, options, program, Deadline(stop.remaining()))
    answer = _ask(work, wait, record)
    if stop.passed() or _has_status(answer, "timed out"):
        late = answer if isinstance(answer, Answer) else Answer("timed out")
        answer = late._replace(status="timed out")
        while not deadline.passed():
            time.sleep(min(deadline.remaining(), POLL_SECONDS))
    if record and not _has_status(answer, "missing"):
        record.calls.append((name, answer if isinstance(answer, Answer) else Answer("stopped")))
    return answer


def installed_solvers() -> dict[str, bool]:
    """Every solver that is known, and whether it is installed."""
    answer = _ask(worker.installed)
    if isinstance(answer, Crashed):
        raise SolverError(f"the solvers cannot be listed: {answer.reason}")
    assert answer is not None
    return answer


def warm_up(solver: str) -> None:
    """Have a worker ready with this solver loaded, so that the next call does not wait for it."""
    name = parse_choice(solver).name
    for each in AUTO if name == "auto" else [name]:
        _ask(partial(worker.is_installed, each))


def solver_version(name: str) -> str | None:
    """The version of the solver's own program or library, if it tells."""
    answer = _ask(partial(worker.version, name))
    return answer if isinstance(answer, str) and answer else None


def check_options(choice: Choice) -> None:
    """Refuse the options that the solver, if it is installed, does not take."""
    if not choice.options:
        return
    objection = _ask(partial(worker.objection, choice.name, choice.options))
    if isinstance(objection, Crashed):
        raise SolverError(f"{choice.name} failed ({objection.reason})")
    if objection:
        raise InputError(objection)


def _has_status(answer: Answer | Crashed | None, status: str) -> bool:
    return isinstance(answer, Answer) and answer.status == status


def _wait(child: Worker, watchdog: Watchdog, limit: Deadline = NEVER) -> Any:
    """The worker's reply, or None once the limit has passed."""
    while not limit.passed():
        with suppress(queue.Empty):
            _, reply = child.replies.get(timeout=min(limit.remaining(), POLL_SECONDS))
            return reply
        if watchdog.sees_no_work():
            return Crashed(f"it did no work for {IDLE_SECONDS} s, and was ended")
    return None


def _ask(
    work: Callable[[], Value],
    wait: Callable[[Worker, Watchdog], Value | Crashed | None] = _wait,
    record: Record | None = None,
) -> Value | Crashed | None:
    """What a worker makes of `work` in a folder of its own, or None if `wait` gives up."""
    # A worker keeps the environment in which it began.
    environment = dict(os.environ)
    # The worker changes its folder, where a relative entry would mean another place.
    search_path = os.pathsep.join(map(os.path.abspath, os.get_exec_path()))
    keeps_log = record is not None and record.keeps_logs
    reply: Value | Crashed | None = None
    try:
        with (
            tempfile.TemporaryDirectory(prefix="dodgson-", ignore_cleanup_errors=True) as folder,
            # Held open, since a worker that is ended removes the folder.
            open(Path(folder, LOG), "w+", encoding="utf-8", errors="replace") as log,
        ):
            child = _standby.take(environment) or Worker(worker.handle)
            try:
                child.send(worker.Request(work, os.path.abspath(folder), search_path, keeps_log))
                reply = wait(child, Watchdog(child.pid, Path(folder, LOG)))
            finally:
                if isinstance(reply, Crashed | None) or not child.is_alive():
                    child.close()
                else:
                    _standby.keep(child, environment)
            if record and keeps_log:
                record.log += log.read()
    except OSError as error:
        return Crashed(str(error))
    return reply
