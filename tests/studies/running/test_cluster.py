"""Studies on a real Dask scheduler with two workers, all on loopback."""

import asyncio
import json
import os
import socket
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest

from dodgson_exact import study as run_study
from dodgson_exact.studies.running import cluster
from tests.helpers import assert_refused, background, wait_for
from tests.studies.helpers import GRID, read_rows, untimed_rows, write_gated_heuristic, write_spec

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def scheduler_address():
    try:
        return json.loads(Path("scheduler.json").read_text())["address"]
    except (OSError, ValueError):
        return None


@pytest.mark.skipif(os.name != "posix", reason="it finds a worker by its child's parent")
def test_a_cluster_gives_the_local_rows_though_a_worker_dies(study, dodgson, no_plots, monkeypatch):
    gate = write_gated_heuristic()
    Path("ballots.txt").write_text("3: a > b > c\n2: b > c > a\n2: c > a > b\n")
    grid = GRID | {"repeats": 150, "files": ["ballots.txt"]}
    write_spec(kind="heuristics", heuristics=["quick", "mine:gated"], **grid)
    # The cluster starts in a folder that has neither the ballots nor the heuristic.
    os.mkdir("elsewhere")
    with ExitStack() as stack:

        def start(*words):
            return stack.enter_context(background("dask", *words, *LOOPBACK, cwd="elsewhere"))

        def start_study(out):
            words = ["study", "spec.toml", "--out", out, "--scheduler", address]
            child = background("dodgson_exact", *words, stderr=subprocess.PIPE, text=True)
            return stack.enter_context(child)

        def held_workers():
            return [pid for pid in workers if Path(f"gate-reached-{pid}").exists()]

        scheduler = start("scheduler", "--port", 0, "--scheduler-file", "../scheduler.json")
        address = wait_for(scheduler_address)
        monkeypatch.setattr(cluster, "WORKERLESS_SECONDS", 0)
        assert_refused(study("--scheduler", address), "has no workers")

        options = ["--nthreads", 1, "--no-nanny", "--local-directory", "."]
        workers = {w.pid: w for w in (start("worker", address, *options) for _ in range(2))}
        run = start_study("out")
        wait_for(lambda: len(held_workers()) == 2)
        assert 0 < len(read_rows()) < 602
        workers.pop(held_workers()[0]).kill()
        gate.unlink()
        assert run.wait(120) == 0, run.stderr.read()
        assert dodgson("study", "spec.toml", "--out", "local").status == 0
        assert untimed_rows() == untimed_rows("local")
        assert {row["status"] for row in read_rows()} == {"answered"}

        programs = {"task": "programs", "shuffles": 2, "solvers": ["highs:presolve=off"]}
        write_spec("programs.toml", kind="solvers", logs=True, **programs, **GRID)
        assert dodgson("study", "programs.toml", "-o", "far", "--scheduler", address).status == 0
        assert dodgson("study", "programs.toml", "-o", "near").status == 0
        assert untimed_rows("far") == untimed_rows("near")
        assert {row["status"] for row in read_rows("far")} == {"solved"}
        assert all("HiGHS" in Path("far", row["log"]).read_text() for row in read_rows("far"))

        # A notebook calls from within an event loop.
        async def in_a_notebook():
            spec = {"kind": "heuristics", "heuristics": ["quick"], **GRID}
            return run_study(spec, "cell", scheduler=address)

        assert asyncio.run(in_a_notebook()).finished

        write_spec("absent.toml", kind="solvers", solvers=["xpress"], **GRID)
        done = dodgson("study", "absent.toml", "--out", "absent", "--scheduler", address)
        assert_refused(done, "on a worker, xpress is not installed")

        gate.touch()
        Path(f"gate-reached-{held_workers()[0]}").unlink()
        run = start_study("orphan")
        wait_for(held_workers)
        scheduler.kill()
        assert run.wait(120) == 2
        assert run.stderr.read().endswith(
            "was lost; the same command goes on from the rows saved\n"
        )
    gate.unlink()
    assert dodgson("study", "spec.toml", "--out", "orphan").status == 0
    assert untimed_rows("orphan") == untimed_rows("local")


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_one_line(study, monkeypatch, listening):
    write_spec(kind="heuristics", **GRID)
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        assert_refused(study("--scheduler", address), "cannot reach a Dask scheduler", address)
    assert not Path("out").exists()


def test_an_empty_address_starts_no_cluster(study):
    write_spec(kind="heuristics", **GRID)
    assert_refused(study("--scheduler", ""), "an address is like")
