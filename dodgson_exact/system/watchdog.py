"""Tells a process that sleeps for ever from one that is at work on something hard."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from dodgson_greedy.support.deadline import Deadline

#: How long a process may show no sign of work. A solver that works on a server shows only its
#: log, and Gurobi writes to that every 5 s.
IDLE_SECONDS = 15
# Waiting for a thread or a program costs far less processor time than this in `IDLE_SECONDS`.
_LEAST_CPU_SECONDS = 0.1
_SECONDS_BETWEEN_LOOKS = 1.0


class _Signs(NamedTuple):
    cpu_seconds: float
    log_size: int
    #: Whether a process waits for a core or a disk, as on a machine that is overloaded.
    is_held_up: bool


class Watchdog:
    """Watches a process, all that it starts, and their log. Quick tasks end before it looks."""

    def __init__(self, pid: int, log: Path) -> None:
        self._pid, self._log = pid, log
        self._next_look = Deadline(_SECONDS_BETWEEN_LOOKS)
        self._at_last_work = _Signs(0.0, 0, False)
        # Looks are counted, and not the clock, so that a machine may be suspended meanwhile.
        self._idle_looks = 0

    def sees_no_work(self) -> bool:
        """Whether nothing has happened for `IDLE_SECONDS`. Call it often."""
        if self._next_look.passed():
            self._next_look = Deadline(_SECONDS_BETWEEN_LOOKS)
            self._look()
        return self._idle_looks * _SECONDS_BETWEEN_LOOKS >= IDLE_SECONDS

    def _look(self) -> None:
        now, before = self._signs(), self._at_last_work
        if now is None:
            return
        # The sum falls when a program ends, which is a sign of life too.
        has_computed = abs(now.cpu_seconds - before.cpu_seconds) >= _LEAST_CPU_SECONDS
        if has_computed or now.log_size != before.log_size:
            self._at_last_work, self._idle_looks = now, 0
        elif not now.is_held_up:
            self._idle_looks += 1

    def _signs(self) -> _Signs | None:
        """None if a process cannot be seen, perhaps because it has just ended."""
        try:
            import psutil
        except ImportError:  # Solving must not depend on the watch.
            return None
        log_size = 0
        with suppress(OSError):
            log_size = self._log.stat().st_size
        try:
            parent = psutil.Process(self._pid)
            family = [parent, *parent.children(recursive=True)]
            times = [process.cpu_times() for process in family]
            states = {process.status() for process in family}
        except psutil.Error:
            return None
        # Windows and macOS call every process running that is not suspended.
        is_waiting = bool(states & {psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP})
        cpu_seconds = sum(used.user + used.system for used in times)
        return _Signs(cpu_seconds, log_size, is_held_up=psutil.LINUX and is_waiting)
