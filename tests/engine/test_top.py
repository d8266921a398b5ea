"""The best few scores, and what is known of all when time runs out."""

import json

import pytest

import dodgson_exact as dodgson
from dodgson_exact.engine.tabulator import Settings, Tabulator
from dodgson_greedy.lifts import swaps_of
from tests.conftest import ROOT
from tests.oracle import brute_force_scores, cost_of_swaps, random_election

THIRTY = ROOT / "data/impartial-30x41.soc"


@pytest.mark.parametrize("method", ["hybrid", "greedy-ilp"])
def test_the_top_against_brute_force(method):
    for seed in range(40 if method == "hybrid" else 5):
        election = random_election(seed, ties=seed % 2, candidates=(3, 6))
        truth = brute_force_scores(election)
        for among in (election.candidates, election.candidates[1:]):
            ranking = sorted(among, key=truth.get)
            for top in (1, 2, 9):
                result = dodgson.scores(election, among, top=top, method=method)
                last = truth[ranking[:top][-1]]
                assert result.top == tuple(name for name in ranking if truth[name] <= last)
                assert all(result.scores[name].score == truth[name] for name in result.top)


def test_the_top_costs_less_than_all():
    election = dodgson.read(THIRTY)
    few, everyone = dodgson.scores(election, top=3), dodgson.scores(election)
    assert few.proved and everyone.top is None
    assert 4 * few.solver_calls < everyone.solver_calls


@pytest.mark.parametrize("top", [0, -1, 1.5, True, "3"])
def test_a_top_that_is_no_count(top):
    with pytest.raises(dodgson.InputError, match="top must be"):
        dodgson.scores(random_election(0), top=top)


def test_the_command(cli):
    listed = json.loads(cli("scores", THIRTY, "--top", 3, "--json").stdout)["top"]
    assert listed == list(dodgson.scores(dodgson.read(THIRTY), top=3).top)
    hurried = cli("scores", THIRTY, "--top", 20, "--json", "--time-limit", 0)
    assert (hurried.returncode, json.loads(hurried.stdout)["top"]) == (3, None)


@pytest.mark.parametrize("rule", ["strict", "weak"])
def test_without_time_everyone_still_has_an_upper_bound_that_replays(rule):
    left_open = 0
    for seed in range(40):
        election = random_election(seed, ties=seed % 2, most_count=5)
        tabulator = Tabulator(election, Settings(rule=rule), time_limit=0)
        for index, (name, known) in enumerate(tabulator.scores().scores.items()):
            swaps = swaps_of(election, tabulator.standings.best_lifts(index))
            assert cost_of_swaps(election, name, swaps, rule) == known.upper
            left_open += known.score is None
    assert left_open > 20
