"""Workers under a Python that is not as plain as a fresh one."""

import ctypes
import os
import sys
from unittest import mock

import psutil
import pytest

from dodgson_exact import SolverError
from dodgson_exact.system import windows, workers
from dodgson_exact.system.workers import Crashed, Worker, run_as_directed, run_parallel
from dodgson_greedy.support.deadline import Deadline

NOISES = {
    "a line": "print('Welcome to the cluster')",
    "no end of line": "import os; os.write(1, b'\\x80\\x05 half a pickle')",
    "more than a pipe holds": "print('x' * 300_000, flush=True)",
    "a pickle": "import pickle, sys; sys.stdout.buffer.write(pickle.dumps(7)); sys.stdout.flush()",
}


def first_reply(function, task):
    worker = Worker(function)
    try:
        worker.send(task)
        return worker.replies.get(timeout=60)[1]
    finally:
        worker.close()


@pytest.mark.parametrize("noise", NOISES)
def test_what_python_prints_as_it_starts_is_no_reply(noise, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(NOISES[noise])
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    assert first_reply(eval, "'sitecustomize' in __import__('sys').modules") is True


def test_a_python_that_dies_as_it_starts_is_a_crash(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import os; print('No licence'); os._exit(9)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert first_reply(abs, -1) == Crashed("its process died with status 9")


def test_a_reply_that_cannot_be_loaded_is_a_crash():
    task = "type('Odd', (), {'__reduce__': lambda _: (int, ('no number',))})()"
    found = dict(run_parallel(eval, [task, "2"], 1))
    assert "its reply could not be read" in found[task].reason
    assert found["2"] == 2


def test_a_function_that_cannot_be_sent_starts_no_process():
    before = psutil.Process().children()
    with pytest.raises(Exception, match=r"pickle|local"):
        Worker(lambda task: task)
    assert set(psutil.Process().children()) <= set(before)


@pytest.mark.parametrize(("name", "value"), [("frozen", True), ("executable", "")])
def test_without_a_python_to_start_there_is_one_clear_error(name, value, monkeypatch):
    monkeypatch.setattr(sys, name, value, raising=False)
    with pytest.raises(SolverError, match="frozen or embedded application"):
        Worker(abs)


def test_on_windows_a_worker_joins_a_job_that_dies_with_it(monkeypatch):
    kernel = mock.Mock()
    kernel.CreateJobObjectW.return_value, kernel.GetCurrentProcess.return_value = 2**31 + 4, 8
    monkeypatch.setattr(ctypes, "WinDLL", lambda name: kernel, raising=False)
    windows.end_children_with_this_process()
    job, kind, limits, size = kernel.SetInformationJobObject.call_args.args
    # Windows's own numbers: the class of information, and the flag at its offset.
    assert (job.value, kind) == (2**31 + 4, 9)
    assert ctypes.string_at(limits, size) == (bytes(16) + b"\0\x20").ljust(size, b"\0")
    assert size == 144 or sys.maxsize < 2**32
    joined = kernel.AssignProcessToJobObject.call_args.args
    assert [handle.value for handle in joined] == [2**31 + 4, 8]
    kernel.CloseHandle.assert_not_called()


def test_on_windows_a_worker_does_so_before_any_task(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        f"import ctypes, sys, unittest.mock as mock; sys.path[:] = {sys.path!r}\n"
        f"import {workers.__name__}\n"
        "kernel = mock.Mock(**{'CreateJobObjectW.return_value': 4, "
        "'GetCurrentProcess.return_value': 8})\n"
        "ctypes.WinDLL, sys.platform = lambda name: kernel, 'win32'\n"
    )
    monkeypatch.setenv("PYTHONPATH", os.fspath(tmp_path))
    task = "__import__('sitecustomize').kernel.AssignProcessToJobObject.call_count"
    assert first_reply(eval, task) == 1


@pytest.mark.parametrize("num_tasks", [1, 50])
def test_no_more_workers_start_than_cores_or_tasks_can_use(num_tasks):
    tasks = ["__import__('os').getpid()"] * num_tasks
    pids = [pid for _, pid in run_parallel(eval, tasks, 10**10)]
    assert len(pids) == num_tasks
    assert len(set(pids)) <= min(num_tasks, psutil.cpu_count())


def test_no_worker_starts_once_the_deadline_has_passed(monkeypatch):
    monkeypatch.setattr(workers, "Worker", mock.Mock())
    assert list(run_parallel(abs, [1, 2], 2, Deadline(0))) == []
    workers.Worker.assert_not_called()


def test_a_directed_task_goes_to_the_worker_of_its_number(monkeypatch):
    monkeypatch.setattr(workers, "usable_jobs", lambda jobs: jobs)
    pids = {0: [], 1: [], 2: []}

    def next_task(number):
        # Worker 1 has work only once worker 0 has answered, and worker 2 never.
        has_work = number == 0 or (number == 1 and pids[0])
        if has_work and len(pids[number]) < 3:
            return f"{number}, __import__('os').getpid()"
        return None

    for _, (number, pid) in run_as_directed(eval, next_task, 3):
        pids[number].append(pid)
    assert pids == {0: [pids[0][0]] * 3, 1: [pids[1][0]] * 3, 2: []}
    assert pids[0] != pids[1]
