"""From a folder's rows to its figures, summary.tex and report.html, in one pass over the rows."""

from __future__ import annotations

from collections import Counter

from dodgson_exact.studies.folder import Folder
from dodgson_exact.studies.report.contents import MOST_ALERTS, Contents, Table
from dodgson_exact.studies.report.heuristic_summary import HeuristicSummary
from dodgson_exact.studies.report.latex import latex_table
from dodgson_exact.studies.report.page import page
from dodgson_exact.studies.report.plots import rendered
from dodgson_exact.studies.report.solver_summary import SolverSummary
from dodgson_exact.studies.rows import CRASHED, FAILED, LOGS, UNREADABLE, Row
from dodgson_exact.system.files import write_atomically
from dodgson_greedy.support.words import counted, listed_names


def write_report(folder: Folder) -> Contents:
    """Write the report of the elections or programs that have all their rows."""
    found, spec = _contents(folder), folder.spec
    svgs = {}
    for figure in found.figures:
        (folder.path / "figures").mkdir(exist_ok=True)
        files = rendered(figure)
        svgs[figure.name] = files["svg"]
        for format, content in files.items():
            write_atomically(folder.path / "figures" / f"{figure.name}.{format}", content)
    if found.summary:
        write_atomically(folder.path / "summary.tex", latex_table(found.summary))
    if spec.kind == "solvers":
        title = f"Solvers compared: Dodgson {spec.task} under the {spec.rule} rule"
    else:
        title = "Heuristics against the true Dodgson winners"
    html = page(title, found, svgs, folder.manifest.spec_text, folder.manifest.machines)
    write_atomically(folder.path / "report.html", html)
    return found


def _contents(folder: Folder) -> Contents:
    summary = SolverSummary(folder) if folder.spec.kind == "solvers" else HeuristicSummary(folder)
    remarks = _Remarks(folder)
    for rows in folder.subjects():
        unreadable = [row for row in rows if row["status"] == UNREADABLE]
        if unreadable:
            remarks.leave_out(unreadable[0])
        else:
            summary.add(rows)
            remarks.add(rows)
    found = summary.contents() if remarks.num_subjects else Contents()
    remarks.add_to(found)
    return found


class _Remarks:
    """What a report of either kind says: its scope, its files' doubts, and its failures."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.num_subjects = self._num_logs = 0
        #: Sentences, by the election's place.
        self._unreadable: dict[int, str] = {}
        self._doubts: dict[int, str] = {}
        #: Elections whose ballots changed between their first row and their last.
        self._redrawn: set[str] = set()
        #: By contender and status.
        self._failures: Counter[tuple[str, str]] = Counter()
        self._first_failure: dict[tuple[str, str], Row] = {}

    def leave_out(self, row: Row) -> None:
        place = int(row["place"])
        self._unreadable[place] = f"{self._folder.instances.described(place).name}: {row['note']}"

    def add(self, rows: list[Row]) -> None:
        self.num_subjects += 1
        if len({row["fingerprint"] for row in rows if row["fingerprint"]}) > 1:
            self._redrawn.add(rows[0]["instance"])
        for row in rows:
            if row["log"]:
                self._num_logs += 1
            if row["doubts"]:
                self._doubts[int(row["place"])] = f"Doubt in {row['instance']}: {row['doubts']}"
            if row["status"] in (FAILED, CRASHED):
                self._failures[row["contender"], row["status"]] += 1
                self._first_failure.setdefault((row["contender"], row["status"]), row)

    def add_to(self, found: Contents) -> None:
        found.unreadable = sorted(self._unreadable.values())
        found.doubts = [self._doubts[place] for place in sorted(self._doubts)[:MOST_ALERTS]]
        if len(self._doubts) > MOST_ALERTS:
            more = counted(len(self._doubts) - MOST_ALERTS, "more file")
            found.doubts.append(f"Doubts in {more} are in the column doubts of results.csv.")
        found.notes = self._scope() + found.notes
        if len(self._folder.manifest.machines) > 1:
            found.warnings.append(
                "The rows come from different hardware or versions: compare times with care."
            )
        if self._redrawn:
            found.warnings.append(
                f"The contenders had different ballots in {listed_names(sorted(self._redrawn))}: "
                "another version of a library drew or read them. Delete those rows and run again."
            )
        if self._failures:
            found.tables.insert(0, self._failure_table())

    def _scope(self) -> list[str]:
        spec, agenda = self._folder.spec, self._folder.agenda
        size = counted(self.num_subjects, "program" if spec.task == "programs" else "election")
        if spec.shuffles > 1:
            size += f" in {spec.shuffles:,} shuffles"
        notes = [f"{size}, {counted(len(spec.contenders), 'contender')}."]
        if spec.ranked:
            notes.append(f"Random ballots are cut to their first {spec.ranked:,}.")
        versions = dict.fromkeys(
            f"{name} {version or 'of unknown version'}"
            for machine in self._folder.manifest.machines
            for name, version in machine.get("solvers", {}).items()
        )
        if versions:
            notes.append(f"Solvers: {', '.join(versions)}.")
        if spec.logs:
            notes.append(f"Solvers' logs: {self._num_logs:,}, in the folder {LOGS}.")
        if self._unreadable:
            notes.append(f"Left out, as unreadable: {counted(len(self._unreadable), 'file')}.")
        if agenda.num_missing:
            notes.append(
                f"The study is unfinished: {agenda.num_saved:,} of {agenda.num_rows:,} rows are "
                "saved. Run it again to go on."
            )
        return notes

    def _failure_table(self) -> Table:
        rows = []
        for (contender, status), count in sorted(self._failures.items()):
            example = self._first_failure[contender, status]
            rows.append([contender, status, example["instance"], example["note"], f"{count:,}"])
        header = ["Contender", "Status", "For example", "Cause", "Rows"]
        caption = "The column note of results.csv has the cause in each row."
        return Table("Failures", caption, header, rows, num_labels=4)
