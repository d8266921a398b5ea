"""Records the integer solvers' work for a study, however deep in the engine they are called."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from dodgson_exact.solvers.drivers import Answer
from dodgson_greedy.support.deadline import Stopwatch


@dataclass
class Record:
    """What the solvers did within one `recording` block."""

    keeps_logs: bool = False
    #: The seconds spent turning problems into programs.
    build_seconds: float = 0.0
    #: Each solver that was called, with its answer.
    calls: list[tuple[str, Answer]] = field(default_factory=list)
    #: The solvers' own logs, one after the other, if they are kept.
    log: str = ""


current_record: ContextVar[Record | None] = ContextVar("record", default=None)


@contextmanager
def recording(*, logs: bool = False) -> Iterator[Record]:
    """Record what the solvers do within this block, in this thread.

    Solvers are then compared, so each may use all of its time, and gets a study's grace after it.
    """
    record = Record(keeps_logs=logs)
    token = current_record.set(record)
    try:
        yield record
    finally:
        current_record.reset(token)


@contextmanager
def building() -> Iterator[None]:
    """Count a block, or a function that this decorates, as the building of a program."""
    stopwatch = Stopwatch()
    try:
        yield
    finally:
        if record := current_record.get():
            record.build_seconds += stopwatch.seconds()
