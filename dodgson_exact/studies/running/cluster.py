"""Runs batches on a Dask cluster. Everything that a worker needs travels with the batch."""

from __future__ import annotations

import asyncio
import logging
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from dodgson_exact.studies.agenda import Trial
from dodgson_exact.studies.running.pool import Pool, Reply, end_run, run_batch
from dodgson_exact.studies.running.trials import Plan
from dodgson_exact.system.workers import Crashed
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import Deadline

# How long the scheduler may take to accept us, and then to answer.
_CONNECT_SECONDS = 4
_ANSWER_SECONDS = 30
# How often its workers are counted.
_CENSUS_SECONDS = 1.0
_LONGEST_CAUSE = 200
_DASKS_LOGGERS = ("distributed", "distributed.client", "tornado.application", "asyncio")
#: How long a cluster may be without any worker.
WORKERLESS_SECONDS = 60.0


class _ClusterPool:
    def __init__(self, client: Any, address: str, plan: Plan, say: Callable[[str], None]) -> None:
        self._client, self._address, self._plan, self._say = client, address, plan, say
        self._threads: int | None = None
        self._next_census = Deadline(0)
        self._patience = Deadline(WORKERLESS_SECONDS)

    def capacity(self) -> int:
        if self._next_census.passed():
            self._count_workers()
        # Any more batches could queue behind a slow one while another worker stands idle.
        return self._threads or 0

    def submit(self, batch: list[Trial]) -> Any:
        with self._scheduler_needed():
            return self._client.submit(_Errand(self._plan, batch), pure=False)

    def reply(self, future: Any) -> Reply | None:
        from distributed import KilledWorker
        from distributed.comm.core import CommClosedError

        try:
            reply: Reply = future.result(timeout=_ANSWER_SECONDS)
        except KilledWorker:
            return Crashed("it took several of the cluster's workers with it")
        except (CancelledError, TimeoutError, CommClosedError):
            self._count_workers()  # This raises if the scheduler itself is gone.
            return None
        except Exception as error:
            cause = " ".join(f"{type(error).__name__}: {error}".split())[:_LONGEST_CAUSE]
            advice = "install the same dodgson on the scheduler and on every worker"
            raise self._fault(f"cannot run the study ({cause}); {advice}") from None
        return reply

    def _count_workers(self) -> None:
        with self._scheduler_needed():
            cores = self._client.sync(
                self._client.scheduler.ncores, callback_timeout=_ANSWER_SECONDS
            )
        threads = sum(cores.values())
        if threads:
            self._patience = Deadline(WORKERLESS_SECONDS)
        elif self._patience.passed():
            raise self._fault(f"has no workers; start one with: dask worker {self._address}")
        elif self._threads != 0:
            self._say(f"The scheduler has no workers; waiting {WORKERLESS_SECONDS:g} s.")
        self._threads = threads
        self._next_census = Deadline(_CENSUS_SECONDS)

    @contextmanager
    def _scheduler_needed(self) -> Iterator[None]:
        try:
            yield
        except Exception:
            raise self._fault("was lost; the same command goes on from the rows saved") from None

    def _fault(self, cause: str) -> InputError:
        return InputError(f"the Dask scheduler at {self._address} {cause}")


class _Errand:
    """A batch as one opaque callable, which Dask would otherwise search for keys of its own."""

    __name__ = "dodgson-batch"

    def __init__(self, plan: Plan, batch: list[Trial]) -> None:
        self._plan, self._batch = plan, batch

    def __call__(self) -> Reply:
        return run_batch(self._plan, self._batch)


@contextmanager
def cluster_pool(plan: Plan, address: str, say: Callable[[str], None]) -> Iterator[Pool]:
    """The workers of the scheduler at `address`. They may come and go."""
    import dask.config

    settings = {"distributed.comm.timeouts.connect": f"{_CONNECT_SECONDS}s"}
    with dask.config.set(settings), _dask_silenced():
        client = _connected(address)
        try:
            yield _ClusterPool(client, address, plan, say)
        finally:
            with suppress(Exception):
                client.run(
                    end_run, plan.run_id, on_error="ignore", callback_timeout=_CONNECT_SECONDS
                )
            with suppress(Exception):
                client.close(timeout=_CONNECT_SECONDS)


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Dask logs a lost connection with tracebacks, where the one line raised here says it all."""
    import distributed  # noqa: F401  (Its import sets the levels, so it must come first.)

    levels = {logger: logger.level for logger in map(logging.getLogger, _DASKS_LOGGERS)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="Sending large graph")
            yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _connected(address: str) -> Any:
    """A client of the scheduler."""
    from distributed import Client

    try:
        if not isinstance(address, str) or not address.strip():
            raise ValueError  # Dask would start a cluster of its own.
        # In a thread, since a notebook's own has an event loop running already.
        with ThreadPoolExecutor(1) as thread:
            greeting = asyncio.wait_for(_shake_hands(address), _CONNECT_SECONDS)
            thread.submit(asyncio.run, greeting).result()
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except ValueError:
        cause = "an address is like tcp://HOST:8786"
    except Exception:
        cause = "is it running?"
    raise InputError(f"cannot reach a Dask scheduler at {address!r}; {cause}")


async def _shake_hands(address: str) -> None:
    """`Client` would wait for ever on a port that accepts a connection and then says nothing."""
    from distributed.comm.core import connect
    from distributed.security import Security

    credentials = Security().get_connection_args("client")  # type: ignore[no-untyped-call]
    connection = await connect(address, **credentials)  # type: ignore[no-untyped-call]
    connection.abort()
