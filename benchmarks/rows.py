"""The lines of the benchmark's table."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.timing import Timing


class Row(NamedTuple):
    """One line of the table."""

    work: str
    ours: str
    other: str = ""
    ratio: str = ""


def faster(work: str, ours: Timing, other: Timing) -> Row:
    """A row that says how many times as fast we are."""
    ratio = f"{_figure(other.seconds / ours.seconds)}× faster"
    if other.stopped:
        ratio = f"over {ratio}"
    return Row(work, duration(ours), duration(other), ratio)


def slower(work: str, ours: Timing, other: Timing) -> Row:
    """A row that says how many times as long we take."""
    ratio = f"{_figure(ours.seconds / other.seconds)}× the time"
    return Row(work, duration(ours), duration(other), ratio)


def agree(subject: str, ours: object, theirs: object) -> None:
    """End the benchmark if two answers differ."""
    if ours != theirs:
        raise SystemExit(f"the answers for {subject} differ: {ours} and {theirs}")


def geometric_mean(timings: Sequence[Timing]) -> Timing:
    """It counts as stopped if any of them was."""
    seconds = statistics.geometric_mean(one.seconds for one in timings)
    return Timing(seconds, stopped=any(one.stopped for one in timings))


def duration(measured: Timing) -> str:
    """Three digits and a unit."""
    seconds = measured.seconds
    shown = f"{_figure(seconds)} s" if seconds >= 1 else f"{_figure(seconds * 1000)} ms"
    return f"{shown} (stopped)" if measured.stopped else shown


def _figure(number: float) -> str:
    return f"{float(f'{number:.3g}'):,g}" if number < 1e5 else f"{round(number, -3):,.0f}"
