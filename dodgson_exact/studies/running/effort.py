"""Measures one row of a solver study, and keeps the solvers' process ready for it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from dodgson_exact.solvers.drivers import Answer
from dodgson_exact.solvers.process import warm_up
from dodgson_exact.solvers.recording import Record, recording
from dodgson_exact.studies.rows import LOG_TEXT, Cells
from dodgson_exact.studies.spec import Spec
from dodgson_exact.system.interrupts import timed
from dodgson_greedy.support.deadline import Deadline, Stopwatch

# Well within the time for which the solvers' process waits for another program.
_WARM_SECONDS = 0.25
# Of seconds and of gaps.
_DECIMALS = 6
# Solvers write a larger number for "no bound". No score reaches it.
_LARGEST_BOUND = 10**18


class EffortMeter:
    """Measures one row after another. `versions` are those of the solvers here, by name."""

    def __init__(self, spec: Spec, versions: Mapping[str, str | None]) -> None:
        self._spec, self._versions = spec, versions
        #: For how long the solvers' process is sure to have each solver loaded.
        self._warm: dict[str, Deadline] = {}

    @contextmanager
    def measuring(self, cells: Cells, solver: str) -> Iterator[tuple[Deadline, Record]]:
        """Give the block its deadline, and put into `cells` what it took. Greedy has no solver."""
        if solver and (solver not in self._warm or self._warm[solver].passed()):
            warm_up(solver)
            self._warm[solver] = Deadline(_WARM_SECONDS)
        stopwatch = Stopwatch()
        with recording(logs=self._spec.logs) as record:
            try:
                with timed(cells, self._spec.time_limit) as deadline:
                    yield deadline, record
            finally:
                cells.update(self._effort_cells(record, stopwatch.cpu_seconds()))
                # Such a call may have ended the solvers' process.
                if any(answer.status != "optimal" for _, answer in record.calls):
                    self._warm.clear()

    def _effort_cells(self, record: Record, own_cpu_seconds: float) -> Cells:
        answers = [answer for _, answer in record.calls]
        cells: Cells = {
            "integer_calls": len(answers),
            "cpu_seconds": _total([own_cpu_seconds, *(answer.cpu_seconds for answer in answers)]),
        }
        if not answers:
            return cells
        names = list(dict.fromkeys(name for name, _ in record.calls))
        handling = [answer.handling_seconds for answer in answers]
        cells.update(
            solver=" ".join(names),
            solver_version=" ".join(filter(None, map(self._versions.get, names))),
            nodes=_total([answer.nodes for answer in answers]),
            iterations=_total([answer.iterations for answer in answers]),
            solver_seconds=_total([answer.seconds for answer in answers]),
            build_seconds=_total([record.build_seconds, *handling]),
        )
        if self._spec.logs:
            cells[LOG_TEXT] = record.log
        return cells | _bound_cells(answers)


def _bound_cells(answers: list[Answer]) -> Cells:
    """The solver's own bound and gap, from the last of the calls with the widest gap."""
    widest = max(reversed(answers), key=lambda one: math.inf if one.gap is None else one.gap)
    cells: Cells = {}
    # Some solvers print no bound beside an optimum.
    bound = widest.objective if widest.gap == 0 else widest.bound
    if bound is not None and bound < _LARGEST_BOUND:
        cells["bound"] = max(0, int(bound))  # No cost is negative.
    if widest.gap is not None:
        cells["gap"] = round(widest.gap, _DECIMALS)
    return cells


def _total(parts: list[float | None]) -> float | None:
    """The sum, which is unknown if any part is."""
    known = [part for part in parts if part is not None]
    return round(sum(known), _DECIMALS) if len(known) == len(parts) else None
