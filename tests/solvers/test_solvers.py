"""The real integer solvers. CI runs this file under each PuLP, with and without CBC."""

import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata

import pytest

import dodgson_exact as dodgson
from dodgson_exact import Election, hybrid
from dodgson_exact.solvers import highs, process
from dodgson_exact.task import Task
from dodgson_greedy import greedy_score
from tests.conftest import ROOT
from tests.oracle import brute_force_scores, least, random_election, values
from tests.solvers.helpers import require_solver

TRIANGLES = ROOT / "data/triangles.soc"
GAP_SEEDS = [0, 10, 17, 27, 29, 49, 59, 64]
EVERY_DRIVER = pytest.mark.parametrize("solver", ["cbc", "highs", "glpk", "scip"], indirect=True)


@pytest.fixture(scope="module")
def has_cbc():
    found = process.installed_solvers()["cbc"]
    # CI says what it has set up, so that a CBC we fail to find cannot pass as a skip.
    assert os.environ.get("DODGSON_EXPECT_CBC", str(int(found))) == str(int(found))
    return found


@pytest.fixture(params=["cbc", "highs"])
def solver(request, has_cbc):
    return require_solver(request.param)


@pytest.fixture
def programs(monkeypatch):
    """The solvers' names, as they are handed programs."""
    calls, real = [], process.solve_program

    def watched(name, *rest):
        calls.append(name)
        return real(name, *rest)

    monkeypatch.setattr(process, "solve_program", watched)
    return calls


@EVERY_DRIVER
@pytest.mark.parametrize("rule", ["strict", "weak"])
def test_the_plain_program_against_brute_force(solver, rule):
    for seed in range(24):
        election = random_election(seed, ties=seed % 2, candidates=(2, 6))
        result = dodgson.winners(election, method="ilp", solver=solver, rule=rule)
        truth = brute_force_scores(election, rule)
        assert (values(result), result.winners) == (truth, least(truth))


@EVERY_DRIVER
def test_core_and_plain_program_agree_where_the_relaxation_has_a_gap(solver, monkeypatch):
    gaps = 0
    for seed in GAP_SEEDS:
        election = random_election(seed, ties=seed % 2, candidates=(14, 20), ballots=(8, 16))
        proofs = dodgson.certify(election, every_score=True)
        branched = [
            name for name, proof in proofs["proof"].items() if len(proof.get("tree", ())) > 1
        ]
        gaps += len(branched)
        for name in branched:
            proved = proofs["scores"][name]["lower"]
            assert dodgson.score(election, name, method="ilp", solver=solver) == proved
            with monkeypatch.context() as patch:
                # One relaxation and a poor solution to beat, so that the core decides.
                patch.setattr(Task, "node_budget", lambda task: 1)
                patch.setattr(hybrid, "_FIRST_NODES", 1)
                patch.setattr(hybrid, "_PROOF_EFFORT", 0)
                result = dodgson.scores(election, [name], solver=solver)
            assert result.scores[name][2:4] == (proved, solver)
            assert not result.proved
            assert f"The lower bound of {name} is only a solver's claim;" in result.notes[-1]
    assert gaps >= 5


def test_definitely_never_reaches_a_solver(programs, monkeypatch):
    monkeypatch.delattr(highs.LinearProgram, "solve")
    sure = 0
    for seed in range(60):
        election = random_election(seed, ties=seed % 2, ballots=(5, 30))
        for name in election.candidates:
            if greedy_score(election, name).confidence == "definitely":
                result = dodgson.scores(election, [name])
                assert (result.solver_calls, result.scores[name].settled_by) == (0, "greedy")
                sure += 1
    assert sure > 50
    assert not programs


@pytest.mark.parametrize("rule", ["strict", "weak"])
def test_greedy_ilp_calls_the_solver_once_for_each_maybe(programs, monkeypatch, rule):
    monkeypatch.delattr(highs.LinearProgram, "solve")
    seen = set()
    for seed in range(20):
        election = random_election(seed, ties=seed % 2, candidates=(3, 6))
        truth, programs[:] = brute_force_scores(election, rule), []
        said = {name: greedy_score(election, name, rule=rule).confidence for name in truth}
        result = dodgson.scores(election, method="greedy-ilp", solver="highs", rule=rule)
        assert values(result) == truth
        assert result.solver_calls == len(programs) == list(said.values()).count("maybe")
        for name, word in said.items():
            assert result.scores[name].settled_by == ("highs" if word == "maybe" else "greedy")
        found = dodgson.winners(election, method="greedy-ilp", solver="highs", rule=rule)
        assert (found.winners, found.solver_calls) == (least(truth), result.solver_calls)
        seen.add(result.solver_calls)
    assert {0, 1, 2} <= seen


def test_an_election_that_needs_the_integer_solver(solver, programs):
    result = dodgson.winners(dodgson.read(TRIANGLES), solver=solver)
    assert programs == [solver]
    assert (result.winners, result.proved) == (("cover",), True)
    assert result.scores["cover"][2:4] == (8 * 5, solver)


def test_auto_prefers_cbc_and_says_when_it_is_missing(has_cbc):
    result = dodgson.winners(dodgson.read(TRIANGLES))
    assert result.scores["cover"].settled_by == ("cbc" if has_cbc else "highs")
    assert any("highs is used instead" in note for note in result.notes) != has_cbc


@EVERY_DRIVER
@pytest.mark.parametrize("factor", [123_456_789, 10**10])
def test_counts_that_cbc_would_round(solver, factor):
    blocks = ["dcba", "adcb", "badc", "cdab", "cbad"]
    election = Election.from_rankings(map(list, blocks), [factor * 20] * 5)
    need = factor * 10 + 1
    expected = {"a": 2 * need, "b": 4 * need - 2, "c": need, "d": need}
    assert values(dodgson.scores(election, method="ilp", solver=solver)) == expected
    assert values(dodgson.scores(election)) == expected


def test_large_uneven_counts(solver):
    for seed in range(12):
        election = random_election(seed, ties=seed % 2, candidates=(4, 8), most_count=10**11)
        proved = dodgson.scores(election)
        assert proved.proved
        assert values(dodgson.scores(election, method="ilp", solver=solver)) == values(proved)


def test_names_that_pulp_would_confuse(solver):
    names = ["a b", "a_b", "a-b", "A B", "a+b"]
    election = Election(names, random_election(3, candidates=(5, 5), ballots=(5, 5)).ranks)
    assert values(dodgson.scores(election, method="ilp", solver=solver)) == brute_force_scores(
        election
    )


def test_several_threads_at_once(solver):
    def both_ways(seed):
        election = random_election(seed, ties=True, candidates=(5, 6))
        plain = dodgson.scores(election, method="ilp", solver=solver)
        return values(plain) == values(dodgson.scores(election)) == brute_force_scores(election)

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(both_ways, range(9))) == [True] * 9


def test_spaces_and_accents_in_every_path(solver, cli, tmp_path):
    install, scratch = tmp_path / "mes paquets é", tmp_path / "tëmp dir"
    scratch.mkdir()
    for package in ("dodgson_exact", "dodgson_greedy"):
        shutil.copytree(ROOT / package, install / package)
    ballots = shutil.copy(TRIANGLES, tmp_path / "élection 1.soc")
    env = {"PYTHONPATH": str(install), "TMPDIR": str(scratch), "TMP": str(scratch)}
    done = cli("winners", ballots, "--json", "--solver", solver, env=env, cwd=tmp_path)
    assert json.loads(done.stdout)["scores"]["cover"]["settled_by"] == solver
    assert not list(scratch.iterdir())


def test_the_solvers_command(cli, has_cbc):
    report = json.loads(cli("solvers", "--json").stdout)
    assert report["solvers"]["highs"] == "works"
    assert report["solvers"]["cbc"] == ("works" if has_cbc else "missing")
    assert report["versions"]["highs"] == metadata.version("highspy")
    assert ("coinor-cbc" in cli("solvers").stdout) != has_cbc
