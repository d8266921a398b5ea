"""Sums up a solver study: who solved what, how fast, and whether they agreed."""

from __future__ import annotations

import math
from collections import Counter, defaultdict

from dodgson_exact.studies.folder import Folder
from dodgson_exact.studies.instances import Group, groups_of
from dodgson_exact.studies.report.contents import (
    MOST_ALERTS,
    Contents,
    Figure,
    Panel,
    Series,
    Table,
    group_labels,
)
from dodgson_exact.studies.report.disputes import settle
from dodgson_exact.studies.report.effort_summary import EffortSummary
from dodgson_exact.studies.report.statistics import (
    RESAMPLES,
    SHIFT_SECONDS,
    GeometricMean,
    PerformanceProfile,
    Ratios,
    Share,
    TimesBySize,
    milliseconds,
)
from dodgson_exact.studies.report.waiting import Waiting
from dodgson_exact.studies.rows import MAYBE, SOLVED, STOPPED, TIMEOUT, Row
from dodgson_greedy.support.words import counted

_DISCREDITED = "discredited"
# Classes of difficulty are powers of ten of seconds, from this one up. The two classes of runs
# that were not solved by all have numbers that sort after any power.
_EASIEST = -2
_SOME_SOLVED, _NONE_SOLVED = 98, 99


class _Times:
    """Each contender's mean time over some runs, and how many of them it solved."""

    def __init__(self, num_contenders: int) -> None:
        self.means = [GeometricMean() for _ in range(num_contenders)]
        self._solved = [0] * num_contenders

    def add(self, charged: list[float], solved: list[float | None]) -> None:
        for at, seconds in enumerate(charged):
            self.means[at].add(seconds)
            if solved[at] is not None:
                self._solved[at] += 1

    def cells(self) -> list[str]:
        """The number of runs, and each contender's mean."""
        num_runs = self.means[0].count
        cells = [f"{num_runs:,}"]
        for mean, num_solved in zip(self.means, self._solved, strict=True):
            remark = f" ({num_solved:,} solved)" if num_solved < num_runs else ""
            cells.append(milliseconds(mean.value) + remark)
        return cells


class _Programs:
    """The size of some subjects' plain programs, and how far their relaxations fall short."""

    def __init__(self) -> None:
        self._variables = self._constraints = self._num_sized = 0
        self._with_gap = Share()
        self._largest_gap = 0.0

    def add(self, rows: list[Row]) -> None:
        sized = [row for row in rows if row["variables"] and row["constraints"]]
        if sized:
            self._variables += int(sized[0]["variables"])
            self._constraints += int(sized[0]["constraints"])
            self._num_sized += 1
        measured = [row for row in rows if row["status"] == SOLVED and row["relaxation_gap"]]
        if measured:
            gap = float(measured[0]["relaxation_gap"])
            self._with_gap.add(gap > 0)
            self._largest_gap = max(self._largest_gap, gap)

    def cells(self) -> list[str]:
        totals, gaps = (self._variables, self._constraints), self._with_gap
        sizes = [f"{total / self._num_sized:,.0f}" if self._num_sized else "–" for total in totals]
        largest = f"{self._largest_gap:g}" if gaps.total else "–"
        return [*sizes, f"{gaps.hits:,} of {gaps.total:,}", largest]


class SolverSummary:
    """Takes the rows of one subject after another."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._spec, self._names = folder, folder.spec, folder.spec.contenders
        self._noun = "run" if self._spec.task == "programs" else "election"
        size = len(self._names)
        self._statuses: list[Counter[str]] = [Counter() for _ in range(size)]
        self._ratios, self._profile = Ratios(size), PerformanceProfile(size)
        self._overall, self._where_all_solved = _Times(size), _Times(size)
        self._by_difficulty: dict[int, _Times] = defaultdict(lambda: _Times(size))
        self._by_group: dict[Group, _Times] = defaultdict(lambda: _Times(size))
        self._programs: dict[Group, _Programs] = defaultdict(_Programs)
        self._by_size = TimesBySize(size)
        self._effort = EffortSummary(self._spec, self._noun) if "nodes" in folder.columns else None
        self._waiting = Waiting()
        self._alerts: list[str] = []
        self._num_disputes = 0

    def add(self, rows: list[Row]) -> None:
        """Count one subject, in all its shuffles."""
        width = len(self._names)
        rows = self._judged(rows)
        group = self._folder.instances.described(int(rows[0]["place"])).group
        self._programs[group].add(rows)
        runs = [rows[start : start + width] for start in range(0, len(rows), width)]
        for run in runs:
            self._add_run(run, group)
        if self._effort:
            self._effort.add(runs)

    def contents(self) -> Contents:
        """The tables and figures."""
        found = Contents(alerts=list(self._alerts), warnings=self._waiting.warnings())
        if self._num_disputes > MOST_ALERTS:
            more = counted(self._num_disputes - MOST_ALERTS, "more time")
            found.alerts.append(f"Contenders disagree {more}; see the folder certificates.")
        if len(self._names) > 1 and not self._num_disputes:
            found.notes.append("The contenders agree wherever they gave an answer.")
        found.summary = self._overall_table()
        if self._effort:
            found.notes += self._effort.notes()
            found.tables.append(self._effort.table())
        found.tables += [self._difficulty_table(), self._group_table(), self._program_table()]
        found.figures = [self._profile_figure()]
        if self._by_size.curve(0):
            found.figures.append(self._size_figure())
        return found

    def _judged(self, rows: list[Row]) -> list[Row]:
        verdict = settle(rows, self._folder)
        if verdict is None:
            return rows
        self._num_disputes += 1
        if self._num_disputes <= MOST_ALERTS:
            self._alerts.append(verdict.text)
        return [
            row | {"status": _DISCREDITED} if row in verdict.discredited else row for row in rows
        ]

    def _add_run(self, rows: list[Row], group: Group) -> None:
        solved = [float(row["seconds"] or 0) if row["status"] == SOLVED else None for row in rows]
        charged = [self._spec.time_limit if seconds is None else seconds for seconds in solved]
        for counts, row in zip(self._statuses, rows, strict=True):
            counts[row["status"]] += 1
            self._waiting.add(row)
        self._profile.add(solved)
        self._ratios.add(int(rows[0]["place"]), charged)
        self._overall.add(charged, solved)
        self._by_group[group].add(charged, solved)
        self._by_difficulty[_difficulty(solved)].add(charged, solved)
        if None not in solved:
            self._where_all_solved.add(charged, solved)
        if variables := max(int(row["variables"] or 0) for row in rows):
            self._by_size.add(variables, charged)

    def _overall_table(self) -> Table:
        shown = {"Solved": SOLVED, "Time-outs": TIMEOUT}
        for title, status in (("Maybe", MAYBE), ("Stopped", STOPPED), ("Disputed", _DISCREDITED)):
            if any(counts[status] for counts in self._statuses):
                shown[title] = status
        rows, common = [], self._where_all_solved.means
        for at, ratio in enumerate(self._ratios.to_best(self._spec.seed)):
            counts = self._statuses[at]
            numbers = [counts[status] for status in shown.values()]
            num_failed = counts.total() - sum(numbers)
            rows.append(
                [
                    self._names[at],
                    *(f"{number:,}" for number in (*numbers, num_failed)),
                    milliseconds(self._overall.means[at].value),
                    str(ratio),
                    milliseconds(common[at].value),
                ]
            )
        caption = (
            f"Mean is the shifted geometric mean of the wall-clock times, with a shift of "
            f"{SHIFT_SECONDS * 1000:g} ms; what is not solved enters it at the limit of "
            f"{self._spec.time_limit:g} s. Scaled divides it by the best. In brackets is that "
            f"ratio's 95% percentile interval from {RESAMPLES:,} seeded resamples of the "
            f"elections, if there are several. Common is the same mean over the "
            f"{counted(common[0].count, self._noun)} that all solved."
        )
        header = ["Contender", *shown, "Failed", "Mean (ms)", "Scaled", "Common (ms)"]
        return Table("Contenders", caption, header, rows)

    def _difficulty_table(self) -> Table:
        rows = [
            [_difficulty_name(level), *times.cells()]
            for level, times in sorted(self._by_difficulty.items())
        ]
        caption = (
            f"The shifted geometric mean in milliseconds. {self._noun.capitalize()}s are classed "
            "by the time of their slowest contender, so that the classes favour no one."
        )
        header = ["Slowest", f"{self._noun.capitalize()}s", *self._names]
        return Table("Time by difficulty", caption, header, rows, num_keys=2)

    def _group_table(self) -> Table:
        rows = [[*group_labels(group), *self._by_group[group].cells()] for group in self._groups()]
        header = ["Culture", "Candidates", "Voters", f"{self._noun.capitalize()}s", *self._names]
        caption = "The shifted geometric mean in milliseconds."
        return Table("Time by culture and size", caption, header, rows, num_keys=4)

    def _program_table(self) -> Table:
        rows = [[*group_labels(group), *self._programs[group].cells()] for group in self._groups()]
        header = ["Culture", "Candidates", "Voters", "Variables", "Constraints"]
        header += ["With a gap", "Largest gap"]
        if self._spec.task == "programs":
            caption = (
                f"The mean size of a program as {self._spec.formulations[0]}. Its gap is how far "
                "a score exceeds the optimum of the linear relaxation."
            )
        else:
            asked = "candidates" if self._spec.task == "scores" else "winners"
            caption = (
                "The mean size of an election's plain integer programs, all candidates together. "
                f"Its gap is the most, among the {asked}, by which a score exceeds the optimum of "
                "the linear relaxation."
            )
        return Table("Programs", caption, header, rows)

    def _groups(self) -> list[Group]:
        return [group for group in groups_of(self._spec) if group in self._by_group]

    def _profile_figure(self) -> Figure:
        series = [Series(name, at, self._profile.curve(at)) for at, name in enumerate(self._names)]
        return Figure(
            "profile",
            "Performance profile",
            f"After Dolan and Moré. A curve starts at the share of {self._noun}s in which its "
            "contender was fastest, and ends at the share that it solved.",
            "profile",
            f"τ: time divided by the best time in that {self._noun}",
            f"{self._noun.capitalize()}s solved within τ",
            [Panel("", series)],
        )

    def _size_figure(self) -> Figure:
        series = [Series(name, at, self._by_size.curve(at)) for at, name in enumerate(self._names)]
        return Figure(
            "time-by-size",
            "Time against size",
            f"Each point is the geometric mean over the {self._noun}s of about one size. "
            "What is not solved counts at the time limit.",
            "times",
            "Variables" if self._noun == "run" else "Variables in the election's plain programs",
            "Seconds",
            [Panel("", series)],
        )


def _difficulty(solved: list[float | None]) -> int:
    times = [seconds for seconds in solved if seconds is not None]
    if len(times) < len(solved):
        return _SOME_SOLVED if times else _NONE_SOLVED
    return math.floor(math.log10(max(*times, 10**_EASIEST)))


def _difficulty_name(level: int) -> str:
    """
    >>> [_difficulty_name(_difficulty(times)) for times in ([0.001], [0.2, 3.0], [0.2, None])]
    ['under 0.1 s', '1 to 10 s', 'not solved by all']
    """
    names = {
        _EASIEST: f"under {10 ** (_EASIEST + 1):g} s",
        _SOME_SOLVED: "not solved by all",
        _NONE_SOLVED: "solved by none",
    }
    return names.get(level) or f"{10**level:,} to {10 ** (level + 1):,} s"
