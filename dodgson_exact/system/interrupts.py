"""Deadlines that act through signals: Ctrl-C, and timers for code that never looks at a clock."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dodgson_greedy.support.deadline import (
    NEVER,
    POLL_SECONDS,
    STUDY_GRACE_SECONDS,
    Deadline,
    OutOfTime,
    Stopwatch,
)

# Windows has no interval timers.
_set_timer = getattr(signal, "setitimer", None)


@contextmanager
def interrupt_expires(deadline: Deadline) -> Iterator[None]:
    """Within this block the first Ctrl-C expires `deadline`, and a second one raises as usual.

    So a search stops as at a time limit, and keeps its results.
    """

    def on_interrupt(*_: object) -> None:
        if deadline.interrupted:
            raise KeyboardInterrupt
        deadline.expire()

    with _handled(signal.SIGINT, on_interrupt):
        yield


class Alarm(BaseException):
    """Unwinds the code that is being stopped, whose own `except Exception` does not catch it."""


@contextmanager
def stopped_at(deadline: Deadline) -> Iterator[None]:
    """End the block with `OutOfTime` soon after the deadline, where a timer is to be had."""
    if deadline is NEVER or _set_timer is None or _is_hosts_timer_running():
        yield
        return
    armed = True

    # It polls, because Ctrl-C can bring the deadline forward.
    def poll(*_: object) -> None:
        if armed and deadline.passed():
            raise Alarm

    with _handled(signal.SIGALRM, poll) as is_handled:
        if not is_handled:
            yield
            return
        try:
            try:
                _set_timer(signal.ITIMER_REAL, POLL_SECONDS, POLL_SECONDS)
                yield
            finally:
                armed = False
        except Alarm:
            raise OutOfTime from None
        finally:
            _set_timer(signal.ITIMER_REAL, 0)


@contextmanager
def timed(cells: dict[str, object], limit: float) -> Iterator[Deadline]:
    """In a study's worker: give the block its deadline, and put its seconds into `cells`.

    Compiled code may heed neither a deadline nor an alarm. So once the block has had twice its
    limit and grace in processor time, the system ends the process; `Crashed.overran` tells.
    """
    if _set_timer:
        _set_timer(signal.ITIMER_PROF, 2 * (limit + STUDY_GRACE_SECONDS))
    stopwatch = Stopwatch()
    try:
        yield Deadline(limit)
    finally:
        cells["seconds"] = round(stopwatch.seconds(), 6)
        if _set_timer:
            _set_timer(signal.ITIMER_PROF, 0)


@contextmanager
def _handled(number: int, handler: Callable[..., None]) -> Iterator[bool]:
    """Set a signal's handler for the block, if that can be done and undone. Tells whether it is."""
    # A handler that was set from C is None here. It stays, since it could not be put back.
    previous = signal.getsignal(number)
    if previous is not None:
        try:
            signal.signal(number, handler)
        except ValueError:  # Only the main thread receives signals.
            previous = None
    try:
        yield previous is not None
    finally:
        if previous is not None:
            signal.signal(number, previous)


def _is_hosts_timer_running() -> bool:
    seconds_to_alarm, _ = signal.getitimer(signal.ITIMER_REAL)
    return seconds_to_alarm > 0
