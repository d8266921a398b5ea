"""What a worker process does with a batch: make each election, and a row for each contender."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

from dodgson_exact.engine.tabulator import Settings, Tabulator
from dodgson_exact.errors import SolverError
from dodgson_exact.studies.agenda import Target, Trial
from dodgson_exact.studies.cultures import require_study_extra
from dodgson_exact.studies.instances import Instance, fingerprint
from dodgson_exact.studies.rows import CRASHED, LOG_TEXT, UNREADABLE, Cells, csv_lines, log_name
from dodgson_exact.studies.running.heuristic_trials import HeuristicTrials
from dodgson_exact.studies.running.machine import checked_versions, this_machine
from dodgson_exact.studies.running.solver_trials import SolverTrials
from dodgson_exact.studies.running.user_modules import UserModule
from dodgson_exact.studies.spec import Spec
from dodgson_exact.version import __version__
from dodgson_greedy.election import Election
from dodgson_greedy.errors import DodgsonError, InputError
from dodgson_greedy.support.deadline import Deadline, Stopwatch

#: A worker hands in its rows after this long, finished with its batch or not.
BATCH_SECONDS = 0.5


class Plan(NamedTuple):
    """What every worker of one run must know. `run_id` tells runs on one cluster apart."""

    spec: Spec
    modules: tuple[UserModule, ...]
    columns: tuple[str, ...]
    run_id: str
    version: str = __version__


class Harvest(NamedTuple):
    """A batch's rows as CSV, their logs by name, the trials left over, and the time spent."""

    lines: bytes
    logs: dict[str, str]
    left_over: list[Trial]
    seconds: float
    machine: dict[str, Any]


class Refusal(NamedTuple):
    """Why a worker cannot take part, such as a solver that it lacks."""

    reason: str


class Trials:
    """A worker's function. Its first batch must be empty, and has it get ready."""

    _runner: HeuristicTrials | SolverTrials

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._is_ready = False
        self._machine: dict[str, Any] = {}
        #: The election in hand, and the cells that all its rows share.
        self._place: int | None = None
        self._shared: Cells = {}

    def __call__(self, batch: list[Trial]) -> Harvest | Refusal:
        if not self._is_ready:
            try:
                self._get_ready()
            except DodgsonError as error:
                return Refusal(str(error))
        stopwatch, hand_in = Stopwatch(), Deadline(BATCH_SECONDS)
        rows: list[Cells] = []
        left_over: list[Trial] = []
        for trial in batch:
            new_rows = [] if rows and hand_in.passed() else self._first_rows(trial)
            rows += new_rows
            if waiting := trial.contenders[len(new_rows) :]:
                left_over.append(trial._replace(contenders=waiting))
        logs = {}
        for row in rows:
            if row.get(LOG_TEXT):
                row["log"] = name = log_name(row)
                logs[name] = str(row[LOG_TEXT])
        lines = csv_lines(self._plan.columns, rows)
        return Harvest(lines, logs, left_over, stopwatch.seconds(), self._machine)

    def _get_ready(self) -> None:
        spec, version = self._plan.spec, self._plan.version
        if version != __version__:
            raise InputError(f"it has dodgson {__version__}, and this machine has {version}")
        if spec.cultures:
            require_study_extra("prefsampling")
        for module in self._plan.modules:
            module.install()
        self._machine = this_machine()
        if spec.kind == "heuristics":
            self._runner = HeuristicTrials(spec)
        else:
            if spec.methods != ("greedy",):
                self._machine["solvers"] = checked_versions(spec.solvers)
            self._runner = SolverTrials(spec, self._machine.get("solvers", {}))
        self._rehearse()
        self._is_ready = True

    def _rehearse(self) -> None:
        """Run a small cycle, which keeps imports on first use out of the times."""
        spec = self._plan.spec
        self._runner.begin(Election("abcd", [[0, 1, 2, 3], [3, 0, 1, 2], [2, 3, 0, 1]], [3, 2, 2]))
        target = Target(0, "a", 1, None) if spec.task == "programs" else None
        for contender in spec.contenders:
            is_users_code = spec.kind == "heuristics" and ":" in contender
            if not is_users_code:
                self._runner.run(contender, target)

    def _first_rows(self, trial: Trial) -> list[Cells]:
        """The rows of as many of its contenders as fit the time of a batch, and at least one."""
        self._turn_to(trial.instance)
        # This clock is the trial's own, so that only slow contenders split an election. Its next
        # worker must make it anew.
        split = Deadline(BATCH_SECONDS)
        rows = []
        for contender in trial.contenders:
            rows.append(self._row(trial, contender))
            if split.passed():
                break
        return rows

    def _turn_to(self, instance: Instance) -> None:
        if instance.place == self._place:
            return
        self._place = instance.place
        try:
            election = instance.election()
        except InputError as error:
            self._shared = {"status": UNREADABLE, "note": str(error)}
            return
        self._shared = {
            "candidates": election.num_candidates,
            "voters": election.num_voters,
            "ballots": len(election.counts),
            "fingerprint": fingerprint(election),
        }
        if election.doubts:
            self._shared["doubts"] = _tested_doubts(election, self._plan.spec)
            # With its doubts, every contender would be timed on the other readings too.
            election = Election(election.candidates, election.ranks, election.counts)
        self._runner.begin(election)

    def _row(self, trial: Trial, contender: str) -> Cells:
        row = trial.cells() | self._shared | {"contender": contender}
        if row.get("status") == UNREADABLE:
            return row
        try:
            return row | self._runner.run(contender, trial.target)
        except Exception as error:
            return row | {"status": CRASHED, "note": f"{type(error).__name__}: {error}"}


def _tested_doubts(election: Election, spec: Spec) -> str:
    """Each doubt, and whether its other reading changes the winners, if that is found in time."""
    doubts = election.doubts
    with suppress(SolverError):
        doubts = Tabulator(election, Settings(rule=spec.rule), spec.time_limit).winners().doubts
    return " ".join(map(str, doubts))
