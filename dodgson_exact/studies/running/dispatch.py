"""Hands out the rows that a folder lacks, in batches, and saves what comes back."""

from __future__ import annotations

import queue
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from dodgson_exact.studies.agenda import Trial
from dodgson_exact.studies.folder import Folder
from dodgson_exact.studies.rows import CRASHED, LEAST_SECONDS, TIMEOUT, csv_lines
from dodgson_exact.studies.running.pool import Pool, Reply
from dodgson_exact.studies.running.trials import BATCH_SECONDS, Harvest, Refusal
from dodgson_exact.system.workers import Crashed
from dodgson_greedy.support.deadline import POLL_SECONDS, Deadline, Stopwatch

# A batch holds at most this many trials, and takes no more once its files have this many bytes.
_MOST_TRIALS = 2000
_MOST_BYTES = 1 << 22
# A batch is at most this many times as large as the last, whose elections may have been easy.
_MOST_GROWTH = 4


class WorkerRefused(Exception):
    """A worker cannot take part. The message says why."""


class Timing(NamedTuple):
    """The seconds that a run took, and those that its workers together spent on elections."""

    elapsed: float = 0.0
    worked: float = 0.0


class _Batch(NamedTuple):
    trials: list[Trial]
    #: Whether it is one row, tried again because a process died with it in hand.
    suspect: bool = False


class Run:
    """Only this object writes rows, and each trial is in one place at a time: not yet made,
    waiting, under way or saved. So no row is lost or repeated, whatever happens to workers."""

    def __init__(self, folder: Folder, pool: Pool) -> None:
        self._folder, self._pool = folder, pool
        self._fresh = folder.agenda.missing_trials()
        self._waiting: deque[Trial] = deque()
        self._suspects: deque[Trial] = deque()
        #: Batches by their futures, and the futures that have an answer.
        self._under_way: dict[Any, _Batch] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._size = 1
        self._worked = 0.0

    def until_done(self, stop: Deadline, on_progress: Callable[[int], None]) -> Timing:
        """Work until every row is saved, or until `stop` passes. Progress is in rows saved."""
        agenda, stopwatch = self._folder.agenda, Stopwatch()
        while agenda.num_missing and not stop.passed():
            self._keep_workers_busy()
            with suppress(queue.Empty):
                future = self._finished.get(timeout=POLL_SECONDS)
                self._take(self._under_way.pop(future), self._pool.reply(future))
            on_progress(agenda.num_saved)
        return Timing(stopwatch.seconds(), self._worked)

    def _keep_workers_busy(self) -> None:
        capacity = self._pool.capacity()
        while len(self._under_way) < capacity:
            batch = self._next_batch(capacity)
            if not batch.trials:
                return
            future = self._pool.submit(batch.trials)
            self._under_way[future] = batch
            future.add_done_callback(self._finished.put)

    def _next_batch(self, capacity: int) -> _Batch:
        if self._suspects:
            return _Batch([self._suspects.popleft()], suspect=True)
        # Towards the end batches shrink, so that every worker has a share of what is left.
        trials_left = self._folder.agenda.num_missing // len(self._folder.spec.contenders)
        size = min(self._size, 1 + trials_left // (2 * capacity))
        trials: list[Trial] = []
        carried = 0
        while len(trials) < size and carried < _MOST_BYTES:
            trial = self._waiting.popleft() if self._waiting else next(self._fresh, None)
            if trial is None:
                break
            trials.append(trial)
            carried += len(trial.instance.content)
        return _Batch(trials)

    def _take(self, batch: _Batch, reply: Reply | None) -> None:
        if reply is None:
            self._waiting.extend(batch.trials)
        elif isinstance(reply, Refusal):
            raise WorkerRefused(reply.reason)
        elif isinstance(reply, Harvest):
            self._save(batch, reply)
        elif batch.suspect:
            self._save_crash(batch.trials[0], reply)
        else:
            # Any of its rows may have caused the crash, so each is tried again alone.
            for trial in batch.trials:
                self._suspects.extend(trial._replace(contenders=(one,)) for one in trial.contenders)

    def _save(self, batch: _Batch, harvest: Harvest) -> None:
        self._folder.manifest.record_machine(harvest.machine)
        self._folder.append(harvest.lines, harvest.logs)
        self._waiting.extendleft(reversed(harvest.left_over))
        self._worked += harvest.seconds
        # The next batch is as large as fits the time at this pace.
        done = len(batch.trials) - len(harvest.left_over)
        fitting = int(done * BATCH_SECONDS / max(harvest.seconds, LEAST_SECONDS))
        self._size = max(1, min(fitting, _MOST_GROWTH * self._size, _MOST_TRIALS))

    def _save_crash(self, trial: Trial, crash: Crashed) -> None:
        row = trial.cells() | {"contender": trial.contenders[0]}
        if crash.overran:
            row.update(status=TIMEOUT, note="it ignored the time limit, and was killed")
        else:
            row.update(status=CRASHED, note=crash.reason)
        self._folder.append(csv_lines(self._folder.columns, [row]), logs={})
