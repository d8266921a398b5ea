"""A study from its spec to its report."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dodgson_exact.studies.cultures import require_study_extra
from dodgson_exact.studies.folder import Folder, open_folder
from dodgson_exact.studies.report.contents import Contents
from dodgson_exact.studies.report.page import notebook_summary
from dodgson_exact.studies.report.writer import write_report
from dodgson_exact.studies.rows import frame_of
from dodgson_exact.studies.running.cluster import cluster_pool
from dodgson_exact.studies.running.dispatch import Run, Timing, WorkerRefused
from dodgson_exact.studies.running.pool import local_pool
from dodgson_exact.studies.running.trials import Plan
from dodgson_exact.studies.running.user_modules import UserModule, user_modules
from dodgson_exact.studies.spec import SpecSource
from dodgson_exact.system.interrupts import interrupt_expires
from dodgson_exact.system.progress import Progress
from dodgson_exact.system.terminal import printable, table
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import Deadline

if TYPE_CHECKING:
    from pandas import DataFrame


def study(
    spec: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Study:
    """Run the rows of a study that its folder lacks, and write the report, as `dodgson study` does.

    A terminal or a notebook shows a progress bar. Ctrl-C keeps the rows so far and returns an
    unfinished study, and the same call goes on from there. So does a call whose spec has more
    repeats, sizes, cultures or contenders. A faulty spec raises `InputError`, and so does one that
    would change the meaning of saved rows. It needs the extra `dodgson-exact[study]`.

    Args:
        spec: The path of a TOML file, or a dict with the same keys.
        out: The folder for the rows and the report. It is made if need be.
        jobs: How many worker processes to use, up to one for each core.
        scheduler: The address of a Dask scheduler, whose workers are then used instead.

    >>> import tempfile
    >>> spec = {"kind": "heuristics", "heuristics": ["quick"], "cultures": ["impartial"]}
    >>> with tempfile.TemporaryDirectory() as out:
    ...     print(study(spec | {"candidates": [4], "voters": [5], "repeats": 20}, out))
    ...     # doctest: +ELLIPSIS
    20 elections, 1 contender.
    <BLANKLINE>
      Heuristic  Against    Right, odd voters  No answer
      quick      strict   100.0% (83.9–100.0)          0
      quick      weak     100.0% (83.9–100.0)          0
    <BLANKLINE>
    Rows: ...
    """
    if not isinstance(out, str | os.PathLike) or not out:
        raise InputError(f"a study needs the name of a folder for its results, not {out!r}")
    if isinstance(jobs, bool) or not isinstance(jobs, Integral) or jobs < 1:
        raise InputError(f"jobs must be a whole number of at least 1, not {jobs!r}")
    source = SpecSource(spec)
    if source.spec.cultures:
        require_study_extra("prefsampling")
    require_study_extra("matplotlib", "locket")
    modules = user_modules(source.spec.heuristics)
    digests = {f"{module.name}.py": module.digest for module in modules}
    with open_folder(Path(out), source, digests) as folder:
        saved_before, timing = folder.agenda.num_saved, Timing()
        if folder.agenda.num_missing:
            timing = _run_missing_rows(source, folder, modules, int(jobs), scheduler)
        if not folder.agenda.num_saved:
            raise KeyboardInterrupt  # Only Ctrl-C ends a run without a row, and nothing is to show.
        return Study(folder, write_report(folder), saved_before, timing)


class Study:
    """What `study` found. Printed, or as the value of a notebook's cell, it shows its summary.

    Attributes:
        folder: The folder with `results.csv`, `report.html` and `figures/`.
        finished: Whether every row is saved. It is False after Ctrl-C.
        alerts: A sentence for each disagreement between contenders, and each wrong "definitely".
        unreadable: A line for each ballot file that could not be read.
        num_rows: How many rows the spec calls for.
        num_reused: How many of them were saved already.
        num_run: How many this call added.
        seconds: How long this call took to run them.
        worker_seconds: How long its workers together spent on them.
    """

    def __init__(self, folder: Folder, found: Contents, num_reused: int, timing: Timing) -> None:
        self.folder = folder.path
        self.finished = not folder.agenda.num_missing
        self.alerts = tuple(found.alerts)
        self.unreadable = tuple(found.unreadable)
        self.num_rows = folder.agenda.num_rows
        self.num_reused = num_reused
        self.num_run = folder.agenda.num_saved - num_reused
        self.seconds, self.worker_seconds = timing
        self._found = found
        self._results = folder.results.absolute()

    def to_frame(self) -> DataFrame:
        """The rows of `results.csv` as a pandas DataFrame. An empty cell is a missing value.

        >>> import tempfile
        >>> spec = {"kind": "heuristics", "heuristics": ["quick"], "cultures": ["impartial"]}
        >>> with tempfile.TemporaryDirectory() as out:
        ...     rows = study(spec | {"candidates": [4], "voters": [5, 6]}, out).to_frame()
        >>> rows.voters.tolist(), rows.correct_weak.tolist()
        ([5, 6], [True, True])
        """
        # Rows are only ever appended, so these are still this study's if the folder has grown.
        return frame_of(self._results, self.num_reused + self.num_run)

    def __repr__(self) -> str:
        found = self._found
        sentences = [*found.alerts, *found.doubts, *found.notes, *found.warnings]
        lines = [printable(sentence) for sentence in sentences]
        if summary := found.summary:
            align = ("<" * summary.num_labels).ljust(len(summary.header), ">")
            lines += ["", *table([summary.header, *summary.rows], align), ""]
        return "\n".join(lines + self._file_lines())

    def _repr_html_(self) -> str:
        return notebook_summary(self._found, self._file_lines())

    def _file_lines(self) -> list[str]:
        lines = [f"Rows:   {self.folder / 'results.csv'}", f"Report: {self.folder / 'report.html'}"]
        if self._found.summary:
            lines.append(f"LaTeX:  {self.folder / 'summary.tex'}")
        return [printable(line) for line in lines]


def _run_missing_rows(
    source: SpecSource,
    folder: Folder,
    modules: tuple[UserModule, ...],
    jobs: int,
    scheduler: str | None,
) -> Timing:
    plan = Plan(source.spec, modules, folder.columns, run_id=os.urandom(8).hex())
    stop = Deadline()
    with Progress("row", folder.agenda.num_rows, folder.agenda.num_saved) as progress:
        if scheduler is None:
            opening = local_pool(plan, jobs)
        else:
            require_study_extra("dask", "distributed")
            opening = cluster_pool(plan, scheduler, say=partial(progress.print, error=True))
        try:
            with opening as pool, interrupt_expires(stop):
                return Run(folder, pool).until_done(stop, on_progress=progress.update)
        except WorkerRefused as refusal:
            key = source.spec.kind
            where = "" if scheduler is None else "on a worker, "
            raise source.fault(key, f"{key}: {where}{refusal}") from None
