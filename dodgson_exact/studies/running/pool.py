"""Runs each batch in a child process, on this machine or on a Dask worker.

So a contender that crashes, hangs or prints takes nothing with it but that child.
"""

from __future__ import annotations

import threading
import weakref
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Protocol, TypeAlias

from dodgson_exact.studies.agenda import Trial
from dodgson_exact.studies.running.trials import Harvest, Plan, Refusal, Trials
from dodgson_exact.system.workers import Crashed, Standby, Worker, close_workers, usable_jobs

Reply: TypeAlias = Harvest | Refusal | Crashed

# A Dask worker is not told when its client is killed, so idle children end by themselves.
_standby = Standby(seconds=20.0)
_ENDED = Refusal("the run has ended")


class Pool(Protocol):
    """Somewhere to run batches. Its futures have `add_done_callback`."""

    def capacity(self) -> int:
        """How many batches to keep under way. Raises `InputError` if the pool is lost."""

    def submit(self, batch: list[Trial]) -> Any:
        """A future of `run_batch`."""

    def reply(self, future: Any) -> Reply | None:
        """What a finished future holds, or None if that was lost on the way."""


_lock = threading.Lock()
#: The children of each run on this machine, or None once the run has ended.
_children: dict[str, weakref.WeakSet[Worker] | None] = {}


def run_batch(plan: Plan, batch: list[Trial]) -> Reply:
    """Hand a batch to an idle child of this run, or to a new one. Threads may call it at once."""
    with _lock:
        children = _children.setdefault(plan.run_id, weakref.WeakSet())
        if children is None:
            return _ENDED
        idle = _standby.take(plan.run_id)
        child = idle or Worker(Trials(plan))
        children.add(child)
    if not idle:
        # A child that cannot even get ready is no fault of the batch.
        ready = _ask(child, [])
        if not isinstance(ready, Harvest):
            child.close()
            return Refusal(ready.reason)
    reply = _ask(child, batch)
    if isinstance(reply, Harvest):
        _standby.keep(child, plan.run_id)
    else:
        child.close()
    return reply


def _ask(child: Worker, batch: list[Trial]) -> Reply:
    child.send(batch)
    reply: Reply = child.replies.get()[1]
    return reply


def end_run(run_id: str) -> None:
    """End this run's children on this machine, busy or not."""
    with _lock:
        ending = list(_children.get(run_id) or ())
        _children[run_id] = None
    for child in ending:
        child.replies.put((child, _ENDED))  # A closed worker says nothing more.
    close_workers(ending)


class _LocalPool:
    def __init__(self, plan: Plan, jobs: int, threads: ThreadPoolExecutor) -> None:
        self._plan, self._jobs, self._threads = plan, jobs, threads

    def capacity(self) -> int:
        return self._jobs

    def submit(self, batch: list[Trial]) -> Future[Reply]:
        return self._threads.submit(run_batch, self._plan, batch)

    def reply(self, future: Future[Reply]) -> Reply:
        return future.result()


@contextmanager
def local_pool(plan: Plan, jobs: int) -> Iterator[Pool]:
    """`jobs` children on this machine, or one for each core if that is fewer."""
    jobs = usable_jobs(jobs)
    with ThreadPoolExecutor(jobs) as threads:
        try:
            yield _LocalPool(plan, jobs, threads)
        finally:
            end_run(plan.run_id)
