"""The one notion of time: a `Deadline` limits work, and a `Stopwatch` measures it."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

#: How long one step may go on after the deadline to hand in what it has: a solver its best
#: solution, a proof its last lines, a process its files. A command is to end within a second of
#: its limit, and three such steps can follow one another.
GRACE_SECONDS = 0.3
#: The same for a row of a study. Nobody waits for one row, and a solver's counts are lost if it
#: is ended before it has printed them.
STUDY_GRACE_SECONDS = 2.5
#: How often code that waits looks at its deadline, which Ctrl-C can bring forward at any moment.
POLL_SECONDS = 0.05
# A limit may be an integer that is too large for a float. This one outlasts any computer.
_LONGEST_SECONDS = 1e18


class OutOfTime(Exception):
    """Unwinds a search whose deadline has passed. What it had established still holds."""


class Deadline:
    """The moment at which work must stop: `seconds` from now, or never.

    >>> whole_run = Deadline(60)
    >>> one_step = whole_run.within(5)
    >>> one_step.remaining() <= 5 < whole_run.remaining()
    True
    >>> whole_run.expire()
    >>> one_step.passed(), one_step.interrupted
    (True, True)
    """

    def __init__(self, seconds: float | None = None) -> None:
        self._end = _moment_after(seconds)
        self._expired = False
        self._outer: Deadline | None = None

    def within(self, seconds: float | None) -> Deadline:
        """A deadline for part of the work. It passes after `seconds`, or when this one does."""
        inner = Deadline(seconds)
        inner._outer = self
        return inner

    @contextmanager
    def shortened(self, seconds: float) -> Iterator[None]:
        """Give a block at most `seconds`, where its objects already hold this deadline."""
        usual_end = self._end
        self._move_end(min(usual_end, _moment_after(seconds)))
        try:
            yield
        finally:
            self._move_end(usual_end)

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and never negative."""
        seconds = max(0.0, self._end - time.monotonic())
        if self._outer is None:
            return seconds
        return min(seconds, self._outer.remaining())

    def passed(self) -> bool:
        """Whether no time is left."""
        return self.remaining() == 0

    def check(self) -> None:
        """Raise `OutOfTime` if no time is left. Cheap enough for an inner loop."""
        if time.monotonic() >= self._end:
            raise OutOfTime
        if self._outer is not None:
            self._outer.check()

    def expire(self) -> None:
        """Stop at the next check, as Ctrl-C does. Safe in a signal handler."""
        self._expired = True
        self._end = -math.inf

    @property
    def interrupted(self) -> bool:
        """Whether `expire` was called on this deadline, or on one that it is within."""
        if self._outer is None:
            return self._expired
        return self._expired or self._outer.interrupted

    def _move_end(self, end: float) -> None:
        # In this order, a signal handler's `expire` holds whenever it comes.
        self._end = end
        if self._expired:
            self._end = -math.inf


def _moment_after(seconds: float | None) -> float:
    if seconds is None or seconds == math.inf:
        return math.inf
    return time.monotonic() + min(seconds, _LONGEST_SECONDS)


#: The default of functions that take a deadline. Nothing may expire or shorten it.
NEVER = Deadline()


class Stopwatch:
    """The time spent since it was made."""

    def __init__(self) -> None:
        self._start = time.perf_counter()
        self._cpu_at_start = time.process_time()

    def seconds(self) -> float:
        """By the wall clock."""
        return time.perf_counter() - self._start

    def cpu_seconds(self) -> float:
        """Processor time of this process, in all its threads."""
        return time.process_time() - self._cpu_at_start
