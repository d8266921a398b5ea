"""Shares the time among the candidates, a turn at a time, until a question is answered.

A turn is one stage of `hybrid.py` for one candidate, or a slice of its tree search. Cheap turns go
first, so one hard score starves no other. Round the stages, this file adds what concerns several
candidates: twins, the withdrawal of wrong claims, a limit on memory, and progress.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from dodgson_exact import hybrid
from dodgson_exact.errors import SolverError
from dodgson_exact.solvers.ledger import Ledger
from dodgson_exact.task import Context, Settings, Task
from dodgson_greedy.bounding.questions import Question, pursue
from dodgson_greedy.bounding.standings import Standings
from dodgson_greedy.bounding.twins import signatures, twins_among
from dodgson_greedy.election import Election
from dodgson_greedy.support.arrays import Bools, Ints
from dodgson_greedy.support.deadline import Deadline

# The searches that are put aside may hold this much together. Proofs and workers need room too.
_MOST_BYTES_ASIDE = 250 * 10**6
# An integer solver cannot be paused, so it waits until every tree has had its nodes.
_AFTER_ALL_TREES = 1e15


class Schedule:
    """Narrows one election's `standings`. What solvers only claim goes into the `ledger`."""

    def __init__(self, election: Election, settings: Settings, deadline: Deadline) -> None:
        self.settings = settings
        self.standings = Standings(election, settings.rule, deadline, keeps_proofs=settings.prove)
        self.ledger = Ledger()
        #: The stage that last worked on each score, where greedy did not settle it.
        self.last_stage: dict[int, hybrid.Stage] = {}
        self.on_progress: Callable[[], None] = lambda: None
        #: Each candidate's place in the queue: the nodes that it has had, more if it waits for an
        #: integer solver, and infinity if it has no turn left.
        self.queue = np.zeros(election.num_candidates)
        self._method = hybrid.METHODS[settings.method]
        self._context = Context(settings, self.standings, self.ledger)
        self._tasks: dict[int, Task] = {}
        self._bytes_aside: dict[int, int] = {}
        self._twins: dict[int, Ints] = {}

    def lower_bounds(self) -> Ints:
        """The lower bounds that count: with solvers' claims, unless a proof is required."""
        if self.settings.prove or not self.ledger.claims:
            return self.standings.lower
        return self.ledger.with_claims(self.standings.lower)

    def pending(self, question: Question) -> Bools:
        """The candidates on whom the answer still depends."""
        return question.pending(self.lower_bounds(), self.standings.upper)

    def answer(self, question: Question) -> None:
        """Work until the question is answered or no stage is left, or raise `OutOfTime`.

        If solvers fail, the question stays open and the ledger says why.
        """
        if self.settings.method != "hybrid":
            self.greedy(np.arange(len(self.queue)))
        if not self._method.on_maybe:
            return

        def take_turn(candidate: int, cutoff: int) -> None:
            self.take_turn(candidate, cutoff)
            self.after_turn(candidate, question)

        with self.working_on(question):
            pursue(self.standings, question, self.queue, self.greedy, take_turn)

    @contextmanager
    def working_on(self, question: Question) -> Iterator[None]:
        """Everyone starts at the first stage, and afterwards the tasks are let go."""
        self.queue[:] = 0
        self.ledger.set_failure(None)
        if claimed := list(self.ledger.claims):
            # No solver is asked again for what it has already claimed.
            self.queue[claimed] = np.where(self.pending(question)[claimed], 0, math.inf)
        try:
            yield
        finally:
            self.withdraw_wrong_claims()
            self._tasks, self._bytes_aside, self._twins = {}, {}, {}

    def greedy(self, candidates: Ints) -> None:
        """Run the method's first step on them: greedy, or under `ilp` the tally alone."""
        self._method.first(self.standings, candidates)

    def take_turn(self, candidate: int, cutoff: int) -> None:
        """Run a candidate's next stage, and give it its new place in the queue."""
        stages = self._method.on_maybe
        if candidate not in self._tasks:
            self._tasks[candidate] = Task(self._context, candidate)
        task = self._tasks[candidate]
        stage = stages[task.stages_done]
        self.note_turn(candidate, stage, math.inf)
        task.paused = False
        try:
            if task.search.is_open(cutoff):
                stage(task, cutoff)
        except SolverError as error:
            self.ledger.set_failure(error)
        if not task.paused:
            task.stages_done += 1

        if task.stages_done == len(stages) or not task.search.is_open(cutoff):
            self._drop(candidate)
            return
        wait = _AFTER_ALL_TREES if stages[task.stages_done] is hybrid.integer_solver else 0
        self.note_turn(candidate, stage, task.nodes + wait)
        self._put_aside(candidate)

    def note_turn(self, candidate: int, stage: hybrid.Stage | None, place: float) -> None:
        """Record a turn, which may have been taken in another process."""
        if stage:
            self.last_stage[candidate] = stage
        self.queue[candidate] = place

    def has_quick_turn(self, candidate: int) -> bool:
        """Whether a candidate has another turn that need not wait for all the others."""
        return bool(self.queue[candidate] < _AFTER_ALL_TREES)

    def after_turn(self, candidate: int, question: Question) -> None:
        """Let the others learn from a candidate's turn."""
        if self.settings.method == "hybrid":
            self._share_with_twins(candidate, question)
        self.withdraw_wrong_claims()
        self.on_progress()

    def withdraw_wrong_claims(self) -> None:
        """Send back to the first stage whoever rested on a solver that has been wrong."""
        for candidate in self.ledger.withdraw_wrong_claims(self.standings):
            self._drop(candidate)
            self.queue[candidate] = 0

    def _share_with_twins(self, candidate: int, question: Question) -> None:
        if candidate not in self._twins:
            self._twins[candidate] = self._pending_twins(candidate, question)
        twins = self._twins[candidate]
        if not len(twins) or candidate not in self.last_stage:
            return
        self.standings.share(candidate, twins)
        self.last_stage.update(dict.fromkeys(twins.tolist(), self.last_stage[candidate]))
        if self.queue[candidate] < math.inf:
            # They queue behind it, so that the work is done once.
            just_after = np.nextafter(self.queue[candidate], math.inf)
            self.queue[twins] = np.maximum(self.queue[twins], just_after)

    def _pending_twins(self, candidate: int, question: Question) -> Ints:
        suspects = self.pending(question)
        suspects[candidate] = False
        if suspects.any():
            suspects &= self._signatures == self._signatures[candidate]
        found = suspects.nonzero()[0]
        return twins_among(self.standings.election, candidate, found) if len(found) else found

    @cached_property
    def _signatures(self) -> Ints:
        return signatures(self.standings.places, self.standings.election.counts)

    def _put_aside(self, candidate: int) -> None:
        """Keep a task for its next turn, and free the others that hold the most if need be."""
        self._bytes_aside.pop(candidate, None)
        while sum(self._bytes_aside.values()) > _MOST_BYTES_ASIDE:
            largest = max(self._bytes_aside, key=self._bytes_aside.__getitem__)
            self._tasks[largest].forget()
            del self._bytes_aside[largest]
        self._bytes_aside[candidate] = self._tasks[candidate].memory()

    def _drop(self, candidate: int) -> None:
        self._tasks.pop(candidate, None)
        self._bytes_aside.pop(candidate, None)
