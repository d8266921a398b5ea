"""Where each contender's time went, and whether two of them were really different."""

from __future__ import annotations

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean

from dodgson_exact.studies.report.contents import Table
from dodgson_exact.studies.report.statistics import GeometricMean, Share, milliseconds
from dodgson_exact.studies.rows import SOLVED, STOPPED, TIMEOUT, Row
from dodgson_exact.studies.spec import Spec
from dodgson_greedy.support.words import counted

# So that the difference between 1 node and 2 does not count as much as between 1,000 and 2,000.
_NODE_SHIFT = 10
_TIMES = {
    "solver_seconds": "Solver (ms)",
    "build_seconds": "Building (ms)",
    "cpu_seconds": "CPU (ms)",
}
# Two contenders that agree in these columns, run after run, did the same work.
_WORK = ("status", "solver", "solver_calls", "integer_calls", "nodes", "iterations")


class _Contender:
    def __init__(self) -> None:
        self.calls = 0
        self.branched = Share()
        self.nodes = GeometricMean(_NODE_SHIFT)
        self.times = {column: GeometricMean() for column in _TIMES}
        self.swing = GeometricMean(shift=0)
        self.open_gaps: list[float] = []
        self.own_gaps: list[float] = []
        #: A digest of its counts in every run so far, or None once one of them was not reported.
        self.work: bytes | None = b""
        #: Whether it solved anything by iterating. Counts that are all 0 tell no two apart.
        self.has_searched = False

    def add(self, row: Row) -> None:
        self.calls += int(row["integer_calls"] or 0)
        if row["nodes"]:
            self.branched.add(int(row["nodes"]) > 1)
            self.nodes.add(int(row["nodes"]))
        for column, mean in self.times.items():
            if row[column]:
                mean.add(float(row[column]))
        if row["status"] in (TIMEOUT, STOPPED):
            self._add_gaps(row)
        if row["status"] == SOLVED and int(row["iterations"] or 0):
            self.has_searched = True
        self._add_work(row)

    def add_shuffles(self, rows: Sequence[Row]) -> None:
        """Count the swing of one program, if every shuffle of it was solved."""
        seconds = [float(row["seconds"] or 0) for row in rows]
        if all(row["status"] == SOLVED for row in rows) and min(seconds) > 0:
            self.swing.add(max(seconds) / min(seconds))

    def _add_gaps(self, row: Row) -> None:
        if row["lower"] and int(row["upper"] or 0):
            self.open_gaps.append(1 - int(row["lower"]) / int(row["upper"]))
        if row["gap"]:
            self.own_gaps.append(float(row["gap"]))

    def _add_work(self, row: Row) -> None:
        if self.work is None:
            return
        if row["status"] == TIMEOUT:
            counts = []  # How far a search got before the time limit is chance.
        elif row["integer_calls"] == "0" or (row["nodes"] and row["iterations"]):
            counts = [row[column] for column in _WORK]
        else:
            self.work = None
            return
        self.work = hashlib.sha256(self.work + repr(counts).encode()).digest()

    def cells(self) -> list[str]:
        has_nodes = self.branched.total > 0
        return [
            f"{self.calls:,}",
            f"{self.branched.hits:,} of {self.branched.total:,}" if has_nodes else "–",
            f"{self.nodes.value:,.0f}" if has_nodes else "–",
            *(milliseconds(mean.value) for mean in self.times.values()),
            f"{fmean(self.open_gaps):.1%}" if self.open_gaps else "–",
            f"{fmean(self.own_gaps):.1%}" if self.own_gaps else "–",
        ]


class EffortSummary:
    """Takes the rows of one subject after another. Those of format version 1 say nothing of it."""

    def __init__(self, spec: Spec, noun: str) -> None:
        self._spec, self._noun = spec, noun
        self._contenders = {name: _Contender() for name in spec.contenders}
        #: The contenders of each method or formulation, which differ only in their solver.
        self._families: dict[str, list[str]] = defaultdict(list)
        for name in spec.contenders:
            self._families[name.partition("/")[0]].append(name)
        self._num_runs = 0
        self._runs_without_call: Counter[str] = Counter()

    def add(self, runs: list[list[Row]]) -> None:
        """Count one subject, in all its shuffles."""
        for rows in runs:
            row_of = dict(zip(self._contenders, rows, strict=True))
            self._num_runs += 1
            for name, contender in self._contenders.items():
                contender.add(row_of[name])
            for family, names in self._families.items():
                if all(row_of[name]["integer_calls"] == "0" for name in names):
                    self._runs_without_call[family] += 1
        for at, contender in enumerate(self._contenders.values()):
            contender.add_shuffles([rows[at] for rows in runs])

    def notes(self) -> list[str]:
        """Whether the solvers had to search, and which contenders did the same work, so that
        their times differ only by noise."""
        notes, runs = [], counted(self._num_runs, self._noun)
        branched = [contender.branched for contender in self._contenders.values()]
        if num_reported := sum(share.total for share in branched):
            notes.append(
                f"The solver branched in {sum(share.hits for share in branched):,} of the "
                f"{counted(num_reported, 'row')} with a count of nodes."
            )
        for family, names in self._families.items():
            idle = self._runs_without_call[family]
            if len(names) > 1 and idle >= self._num_runs / 2:
                where = f"all {runs}" if idle == self._num_runs else f"{idle:,} of {runs}"
                notes.append(
                    f"{_together(names)} did the same work in {where}: no integer solver was "
                    "called there, so those times compare no solvers."
                )
            for alike in self._doing_the_same_work(names):
                notes.append(
                    f"{_together(alike)} did the same work: one solver, with the same nodes and "
                    "iterations wherever it finished."
                )
        return notes

    def _doing_the_same_work(self, names: list[str]) -> list[list[str]]:
        names_by_work: dict[bytes, list[str]] = defaultdict(list)
        for name in names:
            contender = self._contenders[name]
            if contender.work and contender.has_searched:
                names_by_work[contender.work].append(name)
        return [alike for alike in names_by_work.values() if len(alike) > 1]

    def table(self) -> Table:
        """Each contender's calls, nodes and times."""
        header = ["Contender", "Calls", "Branched", "Nodes", *_TIMES.values()]
        header += ["Gap left", "Own gap"]
        rows = [[name, *contender.cells()] for name, contender in self._contenders.items()]
        caption = (
            f"Calls are those of the integer solver. Branched counts the {self._noun}s with more "
            "than one node, of those that report nodes; each solver counts nodes in its own way. "
            f"Nodes (shift {_NODE_SHIFT}) and times are shifted geometric means of what was "
            "reported, time-outs included. Solver is the solver's own time, Building that of "
            "making and writing the program and reading the answer, and CPU that of all processes. "
            "Gap left is the mean of 1 - lower / upper where a solution was found but not settled, "
            "and Own gap the same by the solver's own bound, which loose options make unsafe."
        )
        if self._spec.shuffles > 1:
            header.append("Swing")
            caption += (
                " Swing is the slowest shuffle's time over the fastest's, as a geometric mean over "
                "the programs that were solved in every shuffle."
            )
            for row, contender in zip(rows, self._contenders.values(), strict=True):
                swing = contender.swing.value
                row.append("–" if math.isnan(swing) else f"{swing:.2f}")
        return Table("Where the time went", caption, header, rows)


def _together(names: list[str]) -> str:
    # A solver's contender holds no space, so it needs no quotes.
    return f"{', '.join(names[:-1])} and {names[-1]}"
