"""The schedule's turns, taken in several worker processes at once.

Each worker has a `Schedule` of its own, and keeps the searches that it puts aside. The parent
decides whose turn it is, and adopts what each turn finds.
"""

from __future__ import annotations

import math
from contextlib import closing, suppress
from typing import NamedTuple

import numpy as np

from dodgson_exact import hybrid
from dodgson_exact.engine.schedule import Schedule
from dodgson_exact.errors import SolverError
from dodgson_exact.solvers.ledger import Fault, Ledger
from dodgson_exact.system.interrupts import interrupt_expires
from dodgson_exact.system.workers import Crashed, can_start_workers, run_as_directed, usable_jobs
from dodgson_exact.task import Settings
from dodgson_greedy.bounding.questions import Question
from dodgson_greedy.bounding.standings import UNKNOWN, Findings
from dodgson_greedy.election import Election
from dodgson_greedy.support.deadline import Deadline, OutOfTime

# A worker takes one candidate's turns for at least this long, so that messages cost little.
_LEAST_SECONDS = 0.03
_NOBODY = -1


class _Turn(NamedTuple):
    """Whose turn it is, and the solvers that are no longer to be asked."""

    candidate: int
    faults: tuple[Fault, ...]


class _Report(NamedTuple):
    findings: Findings
    last_stage: hybrid.Stage | None
    place_in_queue: float
    ledger: Ledger


class _TurnTaker:
    """A worker's function. The election travels once, and one schedule serves all its turns."""

    def __init__(self, election: Election, settings: Settings, deadline: Deadline) -> None:
        # A worker could not load labels of a class in the caller's script, so it gets their text.
        self._election = Election(map(str, election.candidates), election.ranks, election.counts)
        self._settings, self._deadline = settings, deadline
        self._schedule: Schedule | None = None

    def __call__(self, turn: _Turn) -> _Report:
        if self._schedule is None:
            self._schedule = Schedule(self._election, self._settings, self._deadline)
        schedule, enough = self._schedule, Deadline(_LEAST_SECONDS)
        candidate = turn.candidate
        for fault in turn.faults:
            schedule.ledger.distrust(fault)
        schedule.withdraw_wrong_claims()
        with interrupt_expires(self._deadline), suppress(OutOfTime):
            schedule.take_turn(candidate, UNKNOWN)
            while schedule.has_quick_turn(candidate) and not enough.passed():
                schedule.take_turn(candidate, UNKNOWN)
        return _Report(
            schedule.standings.findings(candidate),
            schedule.last_stage.get(candidate),
            float(schedule.queue[candidate]),
            schedule.ledger.hand_over(),
        )


def answer_in_parallel(schedule: Schedule, question: Question, jobs: int) -> None:
    """Answer a question about scores as `schedule.answer` would."""
    standings, queue = schedule.standings, schedule.queue
    schedule.greedy(np.flatnonzero(schedule.pending(question)))
    jobs = min(usable_jobs(jobs), int(schedule.pending(question).sum()))
    if jobs < 2 or not can_start_workers():
        schedule.answer(question)
        return
    holder = np.full(len(queue), _NOBODY)
    is_running = np.zeros(len(queue), bool)

    def next_turn(worker: int) -> _Turn | None:
        waiting = question.pending(standings.lower, standings.upper)
        waiting &= ~is_running & (queue < math.inf)
        # Another worker's candidate would have to start anew, which is only better than idling.
        own = waiting & ((holder == worker) | (holder == _NOBODY))
        choices = np.flatnonzero(own if own.any() else waiting)
        if not len(choices):
            return None
        candidate = int(choices[queue[choices].argmin()])
        holder[candidate], is_running[candidate] = worker, True
        return _Turn(candidate, tuple(schedule.ledger.faults))

    taker = _TurnTaker(standings.election, schedule.settings, standings.deadline)
    replies = run_as_directed(taker, next_turn, jobs, standings.deadline)
    with schedule.working_on(question), closing(replies):
        for (candidate, _), report in replies:
            is_running[candidate] = False
            _adopt(schedule, candidate, report)
            schedule.after_turn(candidate, question)
    standings.deadline.check()


def _adopt(schedule: Schedule, candidate: int, report: _Report | Crashed) -> None:
    if isinstance(report, Crashed):
        schedule.ledger.set_failure(SolverError(f"a worker crashed: {report.reason}"))
        schedule.note_turn(candidate, None, math.inf)
        return
    schedule.standings.adopt(np.array([candidate]), report.findings)
    schedule.ledger.merge(report.ledger)
    schedule.note_turn(candidate, report.last_stage, report.place_in_queue)
