"""Each shortcut of the search, forced to run on small elections, against the definition."""

import json
import random

import numpy as np
import pytest

import dodgson_exact as dodgson
from dodgson_exact import Election, hybrid
from dodgson_exact.engine import schedule
from dodgson_exact.engine.tabulator import Settings, Tabulator
from dodgson_exact.proof.writer import certificate_of
from dodgson_exact.search import row_generation, tree
from dodgson_exact.search.relaxation import Relaxation
from dodgson_greedy.bounding import no_waste
from dodgson_greedy.bounding.problem import Problem
from tests.oracle import brute_force_scores, cost_of_swaps, random_election, values

RULES = pytest.mark.parametrize("rule", ["strict", "weak"])


@pytest.fixture
def no_bounds(monkeypatch):
    greedy, stages = hybrid.METHODS["hybrid"]
    assert stages[0] is hybrid.bounds
    monkeypatch.setitem(hybrid.METHODS, "hybrid", hybrid.Method(greedy, stages[1:]))


def returns_of(monkeypatch, owner, name):
    """A list that grows by what the function returns."""
    returned, function = [], getattr(owner, name)

    def spy(*arguments):
        returned.append(function(*arguments))
        return returned[-1]

    monkeypatch.setattr(owner, name, spy)
    return returned


def assert_every_score_is_proved(election, rule):
    certificate = dodgson.certify(election, every_score=True, rule=rule)
    dodgson.check(election, certificate)
    truth = brute_force_scores(election, rule)
    assert certificate["scores"] == {name: {"lower": n, "upper": n} for name, n in truth.items()}


@RULES
@pytest.mark.parametrize("ties", [False, True])
def test_few_rivals(rule, ties, no_bounds, monkeypatch):
    sizes = {"_FEW_RIVALS": 0, "_SMALL_WORK": 0, "_FIRST_RIVALS": 1, "_LARGE_SHARE": 1}
    for name, value in sizes.items():
        monkeypatch.setattr(row_generation, name, value)
    begun = returns_of(monkeypatch, row_generation.RowGeneration, "__init__")
    turns = returns_of(monkeypatch, row_generation.RowGeneration, "_turn_to")
    for seed in range(25):
        election = random_election(seed, ties=ties, candidates=(5, 6), ballots=(2, 5))
        assert_every_score_is_proved(election, rule)
    assert len(turns) > 1.3 * len(begun) > 30


@RULES
def test_pooling(rule, no_bounds, monkeypatch):
    completed = returns_of(monkeypatch, Problem, "with_level_passes")
    for seed in range(30):
        rng = random.Random(seed)
        ballots = [rng.sample("abcde", rng.randint(1, 3)) for _ in range(5)]
        counts = [rng.randint(1, 3) for _ in ballots]
        assert_every_score_is_proved(
            Election.from_rankings(ballots, counts, candidates="abcde"), rule
        )
    assert len(completed) > 60


@RULES
def test_twins(rule, no_bounds, monkeypatch):
    twins = returns_of(monkeypatch, schedule, "twins_among")
    for seed in range(60):
        half = random_election(seed, ties=seed % 2, candidates=(4, 5), ballots=(2, 3))
        mirrored = half.ranks[:, [1, 0, *range(2, half.num_candidates)]]
        # Every third election is spoilt by one voter, so that the two only look like twins.
        counts = [*half.counts, *half.counts[:-1], half.counts[-1] + (seed % 3 == 0)]
        assert_every_score_is_proved(
            Election(half.candidates, [*half.ranks, *mirrored], counts), rule
        )
    assert sum(map(len, twins)) >= 4


def test_a_twin_inherits_a_tree_with_branches(monkeypatch):
    twins, branched = returns_of(monkeypatch, schedule, "twins_among"), 0
    for seed in range(40):
        half = random_election(seed, candidates=(24, 24), ballots=(7, 7), most_count=1)
        mirrored = half.ranks[:, [1, 0, *range(2, 24)]]
        election = Election(half.candidates, [*half.ranks, *mirrored])
        tabulator = Tabulator(election, Settings(prove=True))
        tabulator.scores(["c0", "c1"])
        certificate = certificate_of(tabulator.standings)
        dodgson.check(election, certificate)
        assert certificate["scores"]["c0"] == certificate["scores"]["c1"]
        branched += len(certificate["proof"].get("c1", {}).get("tree", ())) > 1
    assert branched and sum(map(len, twins)) > 30


def test_twins_in_workers():
    election = Election.from_rankings([["a"]], candidates="abcdef")
    assert values(dodgson.scores(election, jobs=2)) == brute_force_scores(election)


def test_a_thousand_twins_take_one_solve():
    election = Election.from_rankings([[0], [1]], candidates=range(1000))
    result = dodgson.scores(election)
    assert result.proved and result.solver_calls <= 3
    assert set(values(result).values()) == {999, 1998}


@RULES
def test_lifts_without_waste(rule, monkeypatch):
    found = returns_of(monkeypatch, no_waste, "_passes")
    for seed in range(40):
        election = random_election(seed, candidates=(4, 6), ballots=(4, 8))
        assert_every_score_is_proved(election, rule)
    assert sum(passes is not None for passes in found) > 10


def tied_crowd(seed):
    rng = np.random.default_rng(seed)
    return Election(range(14), rng.integers(0, 2, (45, 14)), 10**7 - rng.integers(0, 4, 45))


def test_large_counts_with_ties_need_no_long_search(monkeypatch):
    monkeypatch.setattr(tree, "_FIRST_HEURISTIC", 1)
    solutions = returns_of(monkeypatch, Relaxation, "integer_point")
    for seed in range(4):
        election = tied_crowd(seed)
        result = dodgson.scores(election)
        assert result.proved and result.solver_calls < 1000
        for name, score in values(result).items():
            assert cost_of_swaps(election, name, result.swaps(name)) == score
    assert any(solution is not None for solution in solutions)


@pytest.mark.parametrize(
    ("name", "score"), [("stall-14x40.toc", 449_999_999_940), ("stall-14x65.toc", 4_124_944)]
)
def test_the_known_stalls(reference, name, score):
    result = dodgson.scores(dodgson.read(reference / "elections/stalls" / name), ["c11"])
    assert (result.scores["c11"].score, result.proved) == (score, True)
    assert result.solver_calls < 300


def test_the_listed_scores_of_large_elections(reference, cli, tmp_path):
    folder = reference / "elections/large"
    for name, answers in json.loads((folder / "answers.json").read_text()).items():
        election = dodgson.read(folder / name)
        truth = {election.candidates[int(place)]: score for place, score in answers.items()}
        result = dodgson.scores(election, truth)
        assert result.proved
        assert {name: result.scores[name].score for name in truth} == truth
        proof, chosen = tmp_path / "proof.json", next(iter(truth))
        cli("scores", folder / name, f"--candidate={chosen}", "--certificate", proof)
        dodgson.check(election, proof)
        assert json.loads(proof.read_text())["scores"][chosen]["lower"] == truth[chosen]
