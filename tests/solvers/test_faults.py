"""Solvers that lie, crash, hang or are missing; time limits; Ctrl-C."""

import itertools
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

import dodgson_exact as dodgson
from dodgson_exact.engine.tabulator import Settings, Tabulator
from dodgson_exact.solvers import highs, integer, process
from dodgson_exact.solvers.drivers import Answer
from dodgson_exact.system.workers import Crashed, run_parallel
from dodgson_greedy.support.deadline import Deadline, OutOfTime
from tests.conftest import ROOT
from tests.helpers import wait_for
from tests.oracle import brute_force_scores, random_election, values

BLOCKS = ROOT / "data/published/paper-five-blocks.soc"
BLOCK_SCORES = {"a": 22, "b": 42, "c": 11, "d": 11}
TRIANGLES = ROOT / "data/triangles.soc"
HONEST = process.solve_program


def shifted(by):
    def lie(program, solve):
        x = solve(program).values
        x[np.flatnonzero(x > 0)[-1]] += by
        return Answer("optimal", x)

    return lie


def not_optimal(program, solve):
    """A solution with nothing to spare, found for other costs."""
    return solve(program._replace(cost=np.random.default_rng(0).integers(1, 50, len(program.cost))))


LIES = {
    "one too few": shifted(-1),
    "one too many": shifted(1),
    "nothing": lambda program, solve: Answer("optimal", program.lower * 0.0),
    "everything": lambda program, solve: Answer("optimal", program.upper * 1.0),
    "fractions": lambda program, solve: Answer("optimal", solve(program).values + 0.4),
    "not numbers": lambda program, solve: Answer("optimal", program.upper * np.nan),
    "infeasible": lambda program, solve: Answer("infeasible"),
    "gave up": lambda program, solve: Answer("stopped"),
    "missing": lambda program, solve: Answer("missing"),
    "crash": lambda program, solve: Crashed("signal 11"),
}


def stand_in(monkeypatch, lie, liars=("cbc",)):
    def solve_program(name, program, *limits):
        def solve(program):
            return HONEST("highs", program, *limits)

        return lie(program, solve) if name in liars else solve(program)

    monkeypatch.setattr(process, "solve_program", solve_program)


@pytest.mark.parametrize("lie", LIES)
def test_a_bad_answer_goes_to_the_next_solver_or_is_an_error(lie, monkeypatch):
    stand_in(monkeypatch, LIES[lie])
    election = dodgson.read(BLOCKS)
    result = dodgson.scores(election, method="ilp")
    assert values(result) == BLOCK_SCORES
    assert any(note.startswith("The solver cbc") for note in result.notes)
    with pytest.raises(dodgson.SolverError, match="cbc"):
        dodgson.scores(election, method="ilp", solver="cbc")


def test_a_wrong_optimum_is_never_proved_and_a_certificate_overrules_it(monkeypatch):
    stand_in(monkeypatch, not_optimal, liars=("cbc", "highs"))
    fooled = 0
    for seed in range(30):
        election = random_election(seed, ties=seed % 2, candidates=(5, 6), ballots=(4, 6))
        truth = brute_force_scores(election)
        try:
            result = dodgson.scores(election, method="ilp")
        except dodgson.SolverError:
            continue
        if values(result) != truth:
            fooled += 1
            assert not result.proved
            with pytest.warns(RuntimeWarning, match="was wrong"):
                certificate = dodgson.certify(election, every_score=True, method="ilp")
            dodgson.check(election, certificate)
            assert {name: claim["lower"] for name, claim in certificate["scores"].items()} == truth
    assert fooled >= 3


def test_a_solver_caught_once_is_not_believed_on_earlier_answers(monkeypatch):
    calls = itertools.count()

    def third_is_wrong(program, solve):
        return Answer("infeasible") if next(calls) == 2 else solve(program)

    stand_in(monkeypatch, third_is_wrong)
    result = dodgson.scores(
        dodgson.read(ROOT / "data/impartial-30x41.soc"), ["c1", "c2", "c3"], method="ilp"
    )
    asked = [result.scores[name] for name in ("c1", "c2", "c3")]
    assert (result.exact, [known.settled_by for known in asked]) == (True, ["highs"] * 3)


def test_the_tree_settles_it_when_every_integer_solver_fails(monkeypatch):
    stand_in(monkeypatch, LIES["crash"], liars=("cbc", "highs"))
    result = dodgson.winners(dodgson.read(TRIANGLES))
    assert (result.proved, result.scores["cover"][2:4]) == (True, (40, "relaxation"))


def test_wrong_relaxations_prove_nothing_wrong(monkeypatch):
    honest, rng = highs.LinearProgram.solve, np.random.default_rng(0)

    def noisy(self, *cutoff):
        found = honest(self, *cutoff)
        offsets = found.offsets.round() if rng.random() < 0.5 else found.offsets * 0
        noise = rng.normal(1, 1, len(found.duals))
        return found._replace(offsets=offsets, duals=found.duals * noise)

    monkeypatch.setattr(highs.LinearProgram, "solve", noisy)
    election = dodgson.read(ROOT / "data/impartial-30x41.soc")
    result = dodgson.scores(election, election.candidates[:5])
    monkeypatch.undo()
    truth = values(dodgson.scores(election))
    assert all(result.scores[name].score == truth[name] for name in election.candidates[:5])
    assert any("A relaxation failed" in note for note in result.notes)


def test_without_highs_the_integer_solver_still_answers(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    result = dodgson.winners(dodgson.read(TRIANGLES))
    assert (result.scores["cover"].score, result.exact, result.proved) == (40, True, False)


@pytest.mark.parametrize("name", ["impartial-30x41.soc", "short-8x2000.toc"])
def test_what_is_known_holds_wherever_time_runs_out(name, monkeypatch):
    election = dodgson.read(ROOT / "data" / name)
    truth = values(dodgson.scores(election))
    open_scores = set()
    for checks in (0, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233):
        ticks = itertools.count()

        def check(self, ticks=ticks, checks=checks):
            if next(ticks) >= checks:
                raise OutOfTime

        with monkeypatch.context() as patch:
            patch.setattr(Deadline, "check", check)
            certificate = dodgson.certify(election, every_score=True)
        dodgson.check(election, certificate)
        claims = certificate["scores"]
        assert all(claims[name]["lower"] <= score for name, score in truth.items())
        open_scores.add(sum(claim["lower"] != claim["upper"] for claim in claims.values()))
    assert len(open_scores) > 2


@pytest.fixture
def fake_cbc(tmp_path):
    """Puts a program named cbc on the PATH. It notes its process id, then runs the given code."""

    def install(code):
        (tmp_path / "bin").mkdir()
        (tmp_path / "scratch").mkdir()
        script = tmp_path / "bin/cbc"
        script.write_text(
            f"#!{sys.executable}\nimport os, signal, sys, time\n"
            f"open({str(tmp_path / 'pids')!r}, 'a').write(f'{{os.getpid()}} {{os.getppid()}} ')\n"
            f"out = open(sys.argv[-1], 'w')\n{code}\n"
        )
        script.chmod(0o755)
        return {
            "PATH": f"{script.parent}:{os.environ['PATH']}",
            "TMPDIR": str(tmp_path / "scratch"),
        }

    return install


def left_behind(tmp_path):
    alive = []
    for pid in map(int, (tmp_path / "pids").read_text().split()):
        try:
            alive += [pid] * (psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
        except psutil.NoSuchProcess:
            continue
    return alive + list((tmp_path / "scratch").iterdir())


HANG = "signal.signal(signal.SIGTERM, signal.SIG_IGN); time.sleep(600)"


@pytest.mark.parametrize(
    "code",
    [
        "os.kill(os.getpid(), signal.SIGKILL)",
        "os.kill(os.getppid(), signal.SIGKILL)",
        "pass",
        "out.write('Optimal - objective value 0\\n')",
        "out.write('Stopped on time - objective value 3\\n')",
        "out.write('Infeasible - objective value 0\\n')",
    ],
)
def test_a_broken_cbc_program(code, fake_cbc, cli, tmp_path):
    env = fake_cbc(code)
    result = json.loads(cli("scores", BLOCKS, "--method", "ilp", "--json", env=env).stdout)
    assert {name: known["score"] for name, known in result["scores"].items()} == BLOCK_SCORES
    done = cli("scores", BLOCKS, "--method", "ilp", "--solver", "cbc", env=env)
    assert (done.returncode, done.stdout) == (4, "")
    assert not re.search("msg=|pulp|Error", done.stderr, re.IGNORECASE)
    assert not left_behind(tmp_path)


def test_a_cbc_on_a_relative_path_is_the_one_that_runs(fake_cbc, monkeypatch, tmp_path):
    if not (real := shutil.which("cbc")):
        pytest.skip("there is no cbc on the PATH")
    fake_cbc(f"os.execv({real!r}, sys.argv)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "bin")
    assert values(dodgson.scores(dodgson.read(BLOCKS), method="ilp", solver="cbc")) == BLOCK_SCORES
    assert len(Path("pids").read_text().split()) == 2 * len(BLOCK_SCORES)


def test_an_optimum_that_comes_after_the_deadline_is_only_an_upper_bound(monkeypatch):
    deadline, ask = Deadline(), process._ask

    def late(*request):
        answer = ask(*request)
        deadline.expire()
        return answer

    monkeypatch.setattr(process, "_ask", late)
    tabulator = Tabulator(dodgson.read(TRIANGLES), Settings("ilp", "highs"), deadline=deadline)
    known = tabulator.scores(["cover"]).scores["cover"]
    assert (known.score, known.upper) == (None, 40)


def test_a_silent_solver_gives_way_to_the_next(fake_cbc, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", fake_cbc(HANG)["PATH"])
    monkeypatch.setattr(integer, "FIRST_PATIENCE_SECONDS", 1)
    result = dodgson.scores(dodgson.read(BLOCKS), method="ilp")
    assert values(result) == BLOCK_SCORES
    assert not left_behind(tmp_path)


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_time_limit_ends_a_solver_that_never_returns(jobs, fake_cbc, cli, tmp_path):
    words = ["winners", BLOCKS, "--method", "ilp", "--json", "--time-limit", 4, "--jobs", jobs]
    done = cli(*words, env=fake_cbc(HANG), timeout=50)
    result = json.loads(done.stdout)
    assert (done.returncode, result["exact"], result["winners"]) == (3, False, None)
    assert {"c", "d"} <= set(result["possible_winners"])
    assert not left_behind(tmp_path)


@pytest.mark.parametrize(("files", "jobs"), [(1, 1), (1, 2), (3, 1), (3, 2)])
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_ctrl_c_and_kill_leave_nothing_behind(how, files, jobs, fake_cbc, tmp_path):
    words = ["scores", *[str(BLOCKS)] * files, "--method", "ilp", "--json", "--jobs", str(jobs)]
    with subprocess.Popen(
        [sys.executable, "-m", "dodgson_exact", *words],
        env={**os.environ, **fake_cbc(HANG)},
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            pids = tmp_path / "pids"
            wait_for(lambda: pids.exists() and len(pids.read_text().split()) == 2 * jobs)
            process.send_signal(how)
            out, errors = process.communicate(timeout=50)
        finally:
            process.kill()
    assert "Traceback" not in errors
    if how == signal.SIGINT:
        result = json.loads(out.splitlines()[0])
        assert (process.returncode, result["scores"]["a"]["lower"]) == (3, 22)
        assert result["notes"] == ["Not settled: the search was interrupted."]
    else:
        wait_for(lambda: not left_behind(tmp_path))
    assert not left_behind(tmp_path)


def test_a_dead_worker_costs_only_its_own_task():
    tasks = ["1", "__import__('os')._exit(7)", "2", "1 / 0", "3", "4"]
    found = dict(run_parallel(eval, tasks, 1))
    assert [found[task] for task in "1234"] == [1, 2, 3, 4]
    assert "status 7" in found[tasks[1]].reason
    assert "ZeroDivisionError" in found["1 / 0"].reason


def test_an_optimum_without_a_confirmed_gap_is_only_an_upper_bound(monkeypatch):
    stand_in(monkeypatch, lambda program, solve: solve(program).as_upper_bound())
    result = dodgson.scores(dodgson.read(TRIANGLES), ["cover"], method="ilp", solver="cbc")
    assert (result.exact, result["cover"].score, result["cover"].upper) == (False, None, 40)
    assert "cannot be confirmed to run with a gap of 0" in result.notes[0]
