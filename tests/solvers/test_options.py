"""Solvers with options of their own, and solvers that stop short."""

import json
import math

import pytest

import dodgson_exact
from dodgson_exact import InputError, scores, write
from dodgson_exact.solvers import process
from dodgson_exact.solvers.recording import recording
from dodgson_exact.studies.cultures import generate
from dodgson_exact.studies.set_cover import planted_score
from tests.conftest import ROOT
from tests.helpers import assert_refused
from tests.solvers.helpers import require_solver

TRIANGLES = ROOT / "data/triangles.soc"
SMALL = generate("set-cover:3:planted", candidates=52, voters=41, seed=1)
#: No solver settles this within minutes, but each finds a cover at once.
HARD = generate("set-cover:5", candidates=211, voters=321, seed=0)


def plain(election, solver, **more):
    return scores(election, ["c1"], method="ilp", solver=require_solver(solver), **more)


@pytest.mark.parametrize(
    "solver",
    [
        "cbc:cuts=off,randomCbcSeed=3,sec=1000",
        "cbc:ratioGap=0",
        "highs:presolve=off,mip_rel_gap=0,mip_heuristic_effort=0.2",
        "highs:threads=2",
        "glpk:cuts=on,pcost=on",
        "scip:presolving/maxrounds=0,limits/time=1000,lp/presolving=false",
    ],
)
def test_a_strategy_keeps_the_answer_exact(solver):
    result = plain(SMALL, solver)
    assert result.exact
    assert result.scores["c1"][2:4] == (planted_score(3, 52), solver.partition(":")[0])


@pytest.mark.parametrize(
    "solver",
    [
        "cbc:ratio=0.9",
        "cbc:allowableGap=100",
        "cbc:increment=50",
        "cbc:cutoff=3",
        "cbc:integerTolerance=0.49",
        "cbc:zeroTolerance=1e-6",
        "cbc:direction=max",
        "highs:mip_rel_gap=0.9",
        "highs:mip_abs_gap=100",
        "highs:objective_bound=3",
        "highs:objective_target=1000",
        "highs:mip_feasibility_tolerance=0.4",
        "highs:solve_relaxation=true",
        "glpk:mipgap=0.9",
        "scip:limits/gap=9",
        "scip:numerics/feastol=0.001",
    ],
)
def test_a_gap_tolerance_or_cut_off_never_makes_an_answer_exact(solver):
    result = plain(SMALL, solver)
    known = result.scores["c1"]
    assert (result.exact, known.score, known.lower) == (False, None, 9)
    assert known.upper is None or known.upper >= planted_score(3, 52)
    assert any("its claim settles nothing" in note for note in result.notes)


def test_the_hybrid_proves_by_itself_what_a_loose_solver_leaves_open():
    result = dodgson_exact.winners(dodgson_exact.read(TRIANGLES), solver="highs:mip_rel_gap=0.9")
    assert (result.proved, result.scores["cover"].score) == (True, 40)


@pytest.mark.parametrize(
    "solver", ["cbc:maxSolutions=1", "highs:mip_max_improving_sols=1", "scip:limits/solutions=1"]
)
def test_a_limit_leaves_the_score_open(solver):
    result = plain(HARD, solver)
    assert not result.exact
    assert 60 <= result.scores["c1"].lower < result.scores["c1"].upper


def test_a_time_out_keeps_the_best_solution(monkeypatch):
    monkeypatch.setattr(process, "STUDY_GRACE_SECONDS", 30)
    for seconds in (2, 8, 32):  # A busy machine takes longer to its first cover.
        with recording() as record:
            result = plain(HARD, "highs", time_limit=seconds)
        if record.calls and (record.calls[0][1].objective or math.inf) <= 660:
            break
    ((name, answer),) = record.calls
    known = result.scores["c1"]
    assert (name, answer.status, result.exact) == ("highs", "timed out", False)
    assert known.lower == 60
    # The relaxation has the optimum 132, and one set for each element would cost 660 at most.
    assert max(132, answer.bound or 0) < known.upper <= 660


@pytest.mark.parametrize(
    ("solver", "cause"),
    [
        ("highs:presolv=off", "highs refuses the option presolv=off: it has no option"),
        ("highs:presolve=perhaps", "this value is not allowed"),
        ("highs:mip_rel_gap=wide", "this value is not allowed"),
        ("highs:mip_rel_gap=nan", "this value is not allowed"),
        ("highs:random_seed=x", "this value is not allowed"),
        ("cbc:nonsense=3", "cbc refuses the option nonsense=3"),
        ("cbc:cuts=perhaps", "cbc refuses"),
        ("cbc:maxNodes=many", "cbc refuses"),
        ("cbc:export=stolen", "cbc refuses"),
        ("glpk:nomip=on", "it has no such option"),
        ("glpk:cuts=off", "it is a switch"),
        ("glpk:tmlim=soon", "this value is not allowed"),
        ("scip:limits/gaps=1", "did you mean 'limits/gap'"),
        ("scip:limits/nodes=-7", "this value is not allowed"),
        ("cbc:cuts=off;touch x", "is no option for a solver"),
        ("cbc:cuts=$(touch x)", "is no option for a solver"),
        ("cbc:cuts=-quit", "is no option for a solver"),
        ("highs:log_file=../x", "is no option for a solver"),
        ("highs:", "is no option for a solver"),
        ("highs:presolve=on,presolve=off", "given twice"),
    ],
)
def test_a_wrong_option_is_refused_even_if_no_solver_is_needed(dodgson, tmp_path, solver, cause):
    done = dodgson("winners", ROOT / "data/club.csv", "--solver", require_solver(solver))
    assert_refused(done, cause)
    assert not list(tmp_path.iterdir())


def test_auto_takes_no_options():
    with pytest.raises(InputError, match="auto takes no options"):
        scores(SMALL, solver="auto:presolve=off")


def test_the_command_says_that_a_gap_left_it_open(dodgson):
    write(SMALL, "x.soc")
    words = ["--candidate", "c1", "--method", "ilp", "--solver", "HiGHS:mip_rel_gap=0.5", "--json"]
    done = dodgson("scores", "x.soc", *words)
    assert (done.status, json.loads(done.out)["exact"]) == (3, False)
