"""Tells from the rows whether the machine had other work, which would inflate their times.

Solvers run on one thread, and our own process sleeps meanwhile. So on an idle machine a row's
processor time is nearly its time by the clock, and the rest is time spent waiting for a core.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from dodgson_exact.studies.rows import Row
from dodgson_greedy.support.words import counted, listed

# Even an idle machine loses a little where a program passes from one process to another. A
# neighbour on the same core takes half.
_TOLERATED_SHARE = 0.25
# Shorter waits are the system's own hiccups, however short the row.
_TOLERATED_SECONDS = 0.1


@dataclass
class _Time:
    by_clock: float = 0.0
    waiting: float = 0.0

    @property
    def is_inflated(self) -> bool:
        return self.waiting > max(_TOLERATED_SECONDS, _TOLERATED_SHARE * self.by_clock)


class Waiting:
    """Looks at each row, for a short burst of other work, and at each contender's sum, for rows
    that are too quick to judge alone."""

    def __init__(self) -> None:
        self._totals: dict[str, _Time] = defaultdict(_Time)
        self._inflated_rows: list[str] = []

    def add(self, row: Row) -> None:
        """Count a row, if it has both times."""
        if not row["seconds"] or not row["cpu_seconds"]:
            return
        seconds = float(row["seconds"])
        # An option can give a solver more threads, and so more processor time than the clock has.
        time = _Time(seconds, max(0.0, seconds - float(row["cpu_seconds"])))
        total = self._totals[row["contender"]]
        total.by_clock += time.by_clock
        total.waiting += time.waiting
        if time.is_inflated:
            self._inflated_rows.append(row["contender"])

    def warnings(self) -> list[str]:
        """One warning, or none."""
        affected = set(self._inflated_rows)
        affected |= {name for name, total in self._totals.items() if total.is_inflated}
        if not affected:
            return []
        waiting = sum(self._totals[name].waiting for name in affected)
        by_clock = sum(self._totals[name].by_clock for name in affected)
        text = (
            f"The machine was busy: {listed(sorted(affected))} waited for the processor "
            f"during {waiting:,.1f} of {by_clock:,.1f} s"
        )
        if self._inflated_rows:
            rows = counted(len(self._inflated_rows), "row")
            text += f", and {rows} lost more than {_TOLERATED_SHARE:.0%} of the time"
        advice = "Compare seconds with cpu_seconds, or run again with nothing else running."
        return [f"{text}. {advice}"]
