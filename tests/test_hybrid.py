"""Each stage does the work that its name says, and the stages come in the order of the manual."""

import math

import numpy as np
import pytest

import dodgson_exact as dodgson
from dodgson_exact import Election, hybrid
from dodgson_exact.solvers.ledger import Ledger
from dodgson_exact.task import Context, Settings, Task
from dodgson_greedy import greedy_score
from dodgson_greedy.bounding.standings import UNKNOWN, ScoreSearch, Standings
from tests.conftest import ROOT
from tests.oracle import brute_force_scores, random_election

TRIANGLES = dodgson.read(ROOT / "data/triangles.soc")
THIRTY = dodgson.read(ROOT / "data/impartial-30x41.soc")


def task_for(election, name, **settings):
    standings, ledger = Standings(election, "strict"), Ledger()
    context = Context(Settings(solver="highs", **settings), standings, ledger)
    return Task(context, election.index(name)), ledger


def run_to_its_end(stage, task, cutoff=UNKNOWN):
    task.paused = True
    while task.paused and task.search.is_open(cutoff):
        task.paused = False
        stage(task, cutoff)


def test_greedy_settles_exactly_those_of_whom_it_says_definitely():
    seen = set()
    for seed in range(30):
        election = random_election(seed, ties=seed % 2)
        everyone, truth = np.arange(election.num_candidates), brute_force_scores(election)
        by_greedy, by_tally = Standings(election, "strict"), Standings(election, "strict")
        hybrid.greedy(by_greedy, everyone)
        hybrid.tally_only(by_tally, everyone)
        for index, (name, score) in enumerate(truth.items()):
            word = greedy_score(election, name).confidence
            assert by_greedy.upper[index] == (score if word == "definitely" else UNKNOWN)
            assert by_tally.upper[index] == (UNKNOWN if score else 0)
            assert by_tally.lower[index] == by_greedy.lower[index] <= score
            seen.add((word, score > 0))
    assert len(seen) == 3


def test_bounds_find_long_lifts_that_waste_no_swap():
    task, ledger = task_for(Election(range(40), [list(range(40))], [3]), 39)
    hybrid.bounds(task, UNKNOWN)
    assert (task.search.lower, task.search.upper, ledger.calls) == (78, 78, 0)


def test_bounds_settle_a_small_score_with_waste():
    task, _ = task_for(dodgson.read(ROOT / "data/published/paper-five-blocks.soc"), "c")
    hybrid.bounds(task, UNKNOWN)
    assert (task.search.lower, task.search.upper) == (11, 11)


def test_bounds_rule_out_a_loser_but_leave_a_large_score_to_the_relaxation():
    scores = dodgson.scores(THIRTY)
    name = max(THIRTY.candidates, key=lambda name: scores[name].score)
    task, _ = task_for(THIRTY, name)
    total_need = task.search.lower
    hybrid.bounds(task, UNKNOWN)
    assert (task.search.lower, task.search.upper) == (total_need, UNKNOWN)
    hybrid.bounds(task, total_need + 2)
    assert task.search.lower >= total_need + 2


def test_from_the_relaxation_to_the_proof():
    task, ledger = task_for(TRIANGLES, "cover")
    run_to_its_end(hybrid.relaxation, task)
    assert task.nodes == hybrid._FIRST_NODES
    run_to_its_end(hybrid.tree_search, task)
    assert task.nodes == task.node_budget()
    assert task.search.lower < 40 and not ledger.claims
    run_to_its_end(hybrid.integer_solver, task)
    assert list(ledger.claims.values()) == [("highs", 40)]
    assert task.search.lower < 40 == task.search.upper
    run_to_its_end(hybrid.proof, task)
    assert task.search.lower == 40


@pytest.mark.parametrize("stage", [hybrid.relaxation, hybrid.tree_search, hybrid.proof])
def test_a_search_stops_at_the_cutoff(stage):
    task, _ = task_for(TRIANGLES, "cover", prove=True)
    stage(task, 35)
    assert (task.search.lower >= 35, task.nodes) == (True, 1)


def test_the_core_holds_only_what_beats_the_cutoff():
    task, ledger = task_for(TRIANGLES, "cover")
    hybrid.relaxation(task, 39)
    hybrid.integer_solver(task, 39)
    assert list(ledger.claims.values()) == [("highs", 39)]


@pytest.mark.parametrize(("prove", "last_node"), [(False, 60), (True, math.inf)])
def test_a_proof_is_bounded_unless_it_is_required(prove, last_node):
    task, asked = task_for(TRIANGLES, "cover", prove=prove)[0], []
    task.nodes_before_solver = 10
    task.branch_and_bound = lambda cutoff, last_node: asked.append(last_node)
    hybrid.proof(task, UNKNOWN)
    assert asked == [last_node]


def test_the_plain_program_alone_proves_nothing():
    task, ledger = task_for(TRIANGLES, "cover")
    hybrid.plain_program(task, UNKNOWN)
    hybrid.proof(task, UNKNOWN)
    assert (task.search.upper, task.nodes, ledger.calls) == (40, 0, 1)
    assert task.search.lower < 40


@pytest.mark.parametrize("method", hybrid.METHODS)
def test_verdicts_hold_when_time_runs_out_in_the_tally(method):
    election = Election(range(3000), [np.arange(3000)], [3])
    result = dodgson.scores(election, method=method, time_limit=0)
    assert result.winners == (0,)
    assert result[0].settled_by == ("bounds" if method == "ilp" else "greedy")


def test_a_tree_whose_solutions_do_not_replay_gives_way(monkeypatch):
    monkeypatch.setattr(ScoreSearch, "offer_solution", lambda search, passes: None)
    task, _ = task_for(THIRTY, THIRTY.candidates[0])
    hybrid.tree_search(task, UNKNOWN)
    hybrid.tree_search(task, UNKNOWN)
    assert task.search.is_open(UNKNOWN) and not task.paused
