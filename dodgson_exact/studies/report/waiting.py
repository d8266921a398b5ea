"""Tells from the rows whether the machine had other work, which would inflate their times.

Solvers run on one thread, and our own process sleeps meanwhile. So on an idle machine a row's
processor time is nearly its time by the clock, and the rest is time spent waiting for a core.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from dodgson_exact.studies.rows import Row
from dodgson_greedy.support.words import counted, listed

# Passing a program to the solvers' process and back is not in the processor's time. With a core
# free, that was measured at 1 to 2 ms.
_HANDOVER_SECONDS = 0.002
# A neighbour on the same core takes half.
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
        self._inflated_rows: dict[str, list[_Time]] = defaultdict(list)

    def add(self, row: Row) -> None:
        """Count a row, if it has both times."""
        if not row["seconds"] or not row["cpu_seconds"]:
            return
        seconds = float(row["seconds"])
        working = float(row["cpu_seconds"]) + _HANDOVER_SECONDS * int(row["integer_calls"] or 0)
        # The difference may be negative, and must count so: where the processor's clock ticks
        # coarsely, most quick rows show no time at all, and a few show too much.
        time = _Time(seconds, seconds - working)
        total = self._totals[row["contender"]]
        total.by_clock += time.by_clock
        total.waiting += time.waiting
        if time.is_inflated:
            self._inflated_rows[row["contender"]].append(time)

    def warnings(self) -> list[str]:
        """One warning, or none."""
        affected = set(self._inflated_rows)
        affected |= {name for name, total in self._totals.items() if total.is_inflated}
        if not affected:
            return []
        waiting = sum(self._lost(name) for name in affected)
        by_clock = sum(self._totals[name].by_clock for name in affected)
        text = (
            f"The machine was busy: {listed(sorted(affected))} waited for the processor "
            f"during {waiting:,.1f} of {by_clock:,.1f} s"
        )
        if self._inflated_rows:
            rows = counted(sum(map(len, self._inflated_rows.values())), "row")
            text += f", and {rows} lost more than {_TOLERATED_SHARE:.0%} of the time"
        advice = "Compare seconds with cpu_seconds, or run again with nothing else running."
        return [f"{text}. {advice}"]

    def _lost(self, contender: str) -> float:
        """At least what its inflated rows lost, though others had several threads."""
        in_rows = sum(time.waiting for time in self._inflated_rows.get(contender, ()))
        return max(in_rows, self._totals[contender].waiting)
