"""Child processes that can be stopped at any moment, together with all that they started.

No pool that was tried always ends a hung CBC. loky 3.7 does when it is asked to, but leaves CBC
running for good if the caller or the worker is killed, and keeps helper processes in the caller.
Pebble 5.2 and `multiprocessing` end only the worker, and either fork a process that may hold
threads or run the caller's script again. Here a worker notices that its pipe has closed, and
takes its children along.
"""

from __future__ import annotations

import atexit
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from typing import IO, Any, NamedTuple, TypeVar

from dodgson_exact.errors import SolverError
from dodgson_greedy.support.deadline import GRACE_SECONDS, NEVER, POLL_SECONDS, Deadline

Task = TypeVar("Task")
Value = TypeVar("Value")

# An interrupted task may first have to wait for its solver's best solution.
_HAND_IN_SECONDS = 2 * GRACE_SECONDS
# A program ends within milliseconds of SIGTERM, and every command that used one waits for that.
_REAP_SECONDS = 0.002
# A worker's command line. It finds modules where its parent does, and runs no script of the user's.
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from dodgson_exact.system.workers import serve; serve()"
)
# What Python printed while it started, as a sitecustomize may, comes before this and is no reply.
_READY = b"\0dodgson worker ready\0\n"
_running: weakref.WeakSet[Worker] = weakref.WeakSet()
#: Folders that a worker removes if its parent dies before it can.
scratch_folders: set[str] = set()


class Crashed(NamedTuple):
    """Stands for the value of a task whose function raised, or whose process died."""

    reason: str
    #: Whether the process was ended by `interrupts.timed`, for going far beyond its limit.
    overran: bool = False


def can_start_workers() -> bool:
    """Whether there is a Python to start. A frozen application would start itself instead."""
    return bool(sys.executable) and not getattr(sys, "frozen", False)


def usable_jobs(jobs: int) -> int:
    """How many of the workers that were asked for are worth starting: one to a core at most."""
    if hasattr(os, "sched_getaffinity"):
        return min(jobs, len(os.sched_getaffinity(0)))
    return min(jobs, os.cpu_count() or 1)


class Worker:
    """A process that applies `function` to each task, and puts (worker, value) on `replies`."""

    def __init__(
        self,
        function: Callable[[Any], Any],
        replies: queue.SimpleQueue[tuple[Worker, Any]] | None = None,
    ) -> None:
        if not can_start_workers():
            raise SolverError(
                "integer solvers and studies need a second Python process, which a frozen or "
                "embedded application cannot start"
            )
        # Before the process starts, so that a function which cannot be pickled leaves none behind.
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self.send([os.path.abspath(folder) for folder in sys.path])
        self.send(function)
        self.replies = replies or queue.SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],  # -P keeps the current folder off its path
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            start_new_session=True,
        )
        self.pid = self._process.pid
        _running.add(self)
        threading.Thread(target=self._write, daemon=True).start()
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, task: object) -> None:
        """Hand over a task without waiting."""
        self._outbox.put(pickle.dumps(task, pickle.HIGHEST_PROTOCOL))

    def is_alive(self) -> bool:
        """Whether the process is still there."""
        return self._process.poll() is None

    def interrupt(self) -> None:
        """Pass on a Ctrl-C."""
        self._process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)

    def close(self) -> None:
        """End the process and its children, and wait until they are gone."""
        close_workers([self])

    def _write(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while (message := self._outbox.get()) is not None:
                pipe.write(message)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout
        try:
            with self._process.stdout as pipe:
                for line in pipe:
                    if line.endswith(_READY):
                        break
                while True:
                    self._report(pickle.load(pipe))
        except Exception as error:
            # Whatever went wrong, somebody is waiting for a reply.
            self._report(self._why_silent(error))

    def _report(self, reply: object) -> None:
        # A worker being closed may still report that its solver was killed.
        if self in _running:
            self.replies.put((self, reply))

    def _why_silent(self, error: Exception) -> Crashed:
        try:
            # A pipe closes only as its process ends. One that sent nonsense may live on.
            patience = None if isinstance(error, EOFError) else GRACE_SECONDS
            status = self._process.wait(patience)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
            return Crashed(f"its reply could not be read ({error})")
        overran = hasattr(signal, "SIGPROF") and status == -signal.SIGPROF
        return Crashed(f"its process died with status {status}", overran)


def close_workers(workers: Iterable[Worker]) -> None:
    """Ask all the workers to end, and kill those that do not."""
    closing = [worker for worker in workers if worker in _running]
    for worker in closing:
        _running.discard(worker)
        worker._outbox.put(None)
    grace = Deadline(GRACE_SECONDS)
    for worker in closing:
        with suppress(subprocess.TimeoutExpired):
            worker._process.wait(grace.remaining())
        if os.name == "posix":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(worker.pid, signal.SIGKILL)
        worker._process.kill()
        worker._process.wait()


class Standby:
    """Workers that wait `seconds` for a next task under their key, and then end."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._idle: dict[Worker, tuple[object, threading.Timer]] = {}
        atexit.register(self.retire)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._idle.clear)

    def keep(self, worker: Worker, key: object) -> None:
        """Let a worker wait."""
        timer = threading.Timer(self._seconds, self.retire, [worker])
        timer.daemon = True
        self._idle[worker] = key, timer
        timer.start()

    def take(self, key: object) -> Worker | None:
        """A worker that waits under this key, if there is one."""
        for worker, (its_key, _) in list(self._idle.items()):
            if its_key == key and worker.is_alive() and self._claim(worker):
                return worker
        return None

    def retire(self, *workers: Worker) -> None:
        """End these workers, by default all, unless they have been taken."""
        chosen = workers or list(self._idle)
        close_workers([worker for worker in chosen if self._claim(worker)])

    def _claim(self, worker: Worker) -> bool:
        # dict.pop is atomic, so only one thread, caller or timer, gets each worker.
        try:
            _, timer = self._idle.pop(worker)
        except KeyError:
            return False
        timer.cancel()
        return True


def run_parallel(
    function: Callable[[Task], Value], tasks: Iterable[Task], jobs: int, stop: Deadline = NEVER
) -> Generator[tuple[Task, Value | Crashed], None, None]:
    """`run_as_directed`, where any worker may take the next task. No task may be None."""
    waiting = iter(tasks)
    return run_as_directed(function, lambda _: next(waiting, None), jobs, stop)


def run_as_directed(
    function: Callable[[Task], Value],
    next_task: Callable[[int], Task | None],
    jobs: int,
    stop: Deadline = NEVER,
) -> Generator[tuple[Task, Value | Crashed], None, None]:
    """Yield (task, value) as workers finish, until all are idle. `function` must be picklable.

    The workers are numbered from 0, and there are `usable_jobs(jobs)`. At the start and after each
    yield, `next_task(number)` gives each idle one its task, or None for none yet. A process starts
    with its first task, and one that has died is replaced.

    Once `stop` passes, no task starts, and those under way are interrupted and get a moment to
    return what they have. Closing the generator ends the workers.
    """
    replies: queue.SimpleQueue[tuple[Worker, Any]] = queue.SimpleQueue()
    workers: dict[int, Worker] = {}
    busy: dict[Worker, Task] = {}
    is_interrupted, last_call = False, NEVER

    def start_tasks() -> None:
        for number in range(usable_jobs(jobs)):
            worker = workers.get(number)
            if worker in busy or stop.passed():
                continue
            task = next_task(number)
            if task is None:
                continue
            if worker is not None and not worker.is_alive():
                worker.close()  # What it started may still be running.
                worker = None
            if worker is None:
                worker = workers[number] = Worker(function, replies)
            busy[worker] = task
            worker.send(task)

    try:
        start_tasks()
        while busy and not last_call.passed():
            if stop.passed() and not is_interrupted:
                is_interrupted, last_call = True, Deadline(_HAND_IN_SECONDS)
                for worker in busy:
                    worker.interrupt()
            try:
                worker, value = replies.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if worker not in busy:  # It died while it had no task.
                continue
            task = busy.pop(worker)
            # A worker that is interrupted while it starts dies, which is no fault of its task.
            if not (stop.passed() and isinstance(value, Crashed)):
                yield task, value
            start_tasks()
    finally:
        close_workers(workers.values())


def serve() -> None:
    """A worker's life: answer tasks until the parent closes the pipe or dies."""
    # Replies take over standard output, and whatever a task prints goes to standard error.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    channel.write(_READY)
    if sys.platform == "win32":
        from dodgson_exact.system.windows import end_children_with_this_process

        end_children_with_this_process()
    # Unlike SIG_IGN, a handler that does nothing is not inherited by the programs that we start.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    function = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_listen, args=(sys.stdin.buffer, inbox), daemon=True).start()
    while True:
        task = inbox.get()
        try:
            reply = pickle.dumps(function(task), pickle.HIGHEST_PROTOCOL)
        except Exception as error:
            reply = pickle.dumps(Crashed(f"{type(error).__name__}: {error}".strip()))
        with suppress(OSError):
            channel.write(reply)
            channel.flush()


def _listen(pipe: IO[bytes], inbox: queue.SimpleQueue[Any]) -> None:
    try:
        while True:
            inbox.put(pickle.load(pipe))
    finally:
        _end_with_all_children()


def _end_with_all_children() -> None:
    """End this worker and all that it started, whatever they are doing, and leave no files."""
    folders = list(scratch_folders)
    close_workers(list(_running))
    if os.name == "posix":
        os.killpg(0, signal.SIGTERM)  # This process ignores it.
        _wait_for_children(Deadline(GRACE_SECONDS / 2))  # Our parent waits for us only so long.
    for folder in folders:
        shutil.rmtree(folder, ignore_errors=True)
    if os.name == "posix":
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _wait_for_children(deadline: Deadline) -> None:
    with suppress(ChildProcessError):  # None is left.
        while not deadline.passed():
            os.waitpid(-1, os.WNOHANG)
            time.sleep(_REAP_SECONDS)
