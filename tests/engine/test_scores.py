"""Exact scores against the definition, and what must leave them unchanged."""

import heapq
import itertools
import pickle
import random

import numpy as np
import pytest

import dodgson_exact as dodgson
from dodgson_exact import Election, hybrid
from dodgson_exact.search import cutting_planes
from dodgson_exact.task import Task
from dodgson_greedy.bounding import standings
from tests.conftest import ROOT
from tests.oracle import brute_force_scores, cost_of_swaps, least, random_election, sign, values

RULES_AND_TIES = pytest.mark.parametrize(
    ("rule", "ties"), list(itertools.product(["strict", "weak"], [False, True]))
)


def fewest_swaps(votes, c):
    """The shortest path to a win, over swaps of any two neighbours on any ballot."""
    waiting, seen = [(0, votes)], {votes}
    while True:
        swaps, votes = heapq.heappop(waiting)
        rivals = set(votes[0]) - {c}
        if all(sum(sign(v.index(d) - v.index(c)) for v in votes) > 0 for d in rivals):
            return swaps
        for (i, v), j in itertools.product(enumerate(votes), range(len(rivals))):
            changed = (*votes[:i], (*v[:j], v[j + 1], v[j], *v[j + 2 :]), *votes[i + 1 :])
            if changed not in seen:
                seen.add(changed)
                heapq.heappush(waiting, (swaps + 1, changed))


def test_scores_are_shortest_paths():
    for seed in range(25):
        rng = random.Random(seed)
        votes = tuple(tuple(rng.sample(range(4), 4)) for _ in range(rng.randint(1, 3)))
        election = Election.from_rankings(votes)
        expected = {c: fewest_swaps(votes, c) for c in range(4)}
        assert values(dodgson.scores(election)) == expected == brute_force_scores(election)


@RULES_AND_TIES
def test_every_question_against_brute_force(rule, ties):
    for seed in range(80):
        election = random_election(seed, ties=ties, candidates=(1, 6))
        truth = brute_force_scores(election, rule)
        assert values(dodgson.scores(election, rule=rule)) == truth
        result = dodgson.winners(election, rule=rule)
        assert (result.winners, result.exact, result.proved) == (least(truth), True, True)
        first = election.candidates[0]
        for name, score in truth.items():
            known = result.scores[name]
            assert known.lower <= score <= (score if known.upper is None else known.upper)
            assert cost_of_swaps(election, name, result.swaps(name), rule) == score
            assert dodgson.is_winner(election, name, rule=rule) is (name in least(truth))
            assert dodgson.score_at_most(election, name, score, rule=rule)
            assert not dodgson.score_at_most(election, name, score - 1, rule=rule)
            assert dodgson.compare(election, name, first, rule=rule) == sign(score - truth[first])


@RULES_AND_TIES
@pytest.mark.parametrize("by_cutting_planes", [False, True])
def test_the_relaxations_alone_against_brute_force(rule, ties, by_cutting_planes, monkeypatch):
    monkeypatch.setattr(hybrid, "_CHEAP_WORK", 0)
    monkeypatch.setattr(cutting_planes, "suits_cutting_planes", lambda problem: by_cutting_planes)
    for seed in range(40):
        election = random_election(seed, ties=ties, candidates=(3, 6), ballots=(2, 8))
        truth = brute_force_scores(election, rule)
        assert values(dodgson.scores(election, rule=rule)) == truth
        assert dodgson.winners(election, rule=rule).winners == least(truth)


def test_tallying_only_the_leaders_changes_nothing(monkeypatch):
    monkeypatch.setattr(standings, "_CHEAP_TALLY", 0)
    for seed in range(40):
        election = random_election(seed, ties=seed % 2, candidates=(8, 16), ballots=(2, 9))
        rule = ["strict", "weak"][seed // 2 % 2]
        truth, result = (
            values(dodgson.scores(election, rule=rule)),
            dodgson.winners(election, rule=rule),
        )
        assert result.winners == least(truth)
        assert all(known.lower <= truth[name] for name, known in result.scores.items())
        dodgson.check(election, dodgson.certify(election, rule=rule))


def test_renaming_reordering_and_splitting_change_nothing():
    for seed in range(20):
        election = random_election(
            seed, ties=seed % 2, candidates=(5, 12), ballots=(3, 15), most_count=4
        )
        rng = np.random.default_rng(seed)
        voters = rng.permutation(election.ranks.repeat(election.counts, axis=0))
        order = rng.permutation(election.num_candidates)
        other = Election([election.candidates[c].upper() for c in order], voters[:, order])
        renamed = {name.lower(): score for name, score in values(dodgson.scores(other)).items()}
        assert renamed == values(dodgson.scores(election))


@pytest.mark.parametrize(
    ("election", "strict", "weak"),
    [
        (Election("a", [[0]]), [0], [0]),
        (Election("abc", [[0, 1, 2]]), [0, 1, 2], [0, 1, 2]),
        (Election.from_rankings([[], []], candidates="abc"), [2, 2, 2], [0, 0, 0]),
        (Election("ab", [[0, 1], [1, 0]], [0, 3]), [2, 0], [2, 0]),
    ],
    ids=["one candidate", "one voter", "all blank", "a zero count"],
)
@pytest.mark.parametrize("method", ["hybrid", "ilp"])
def test_edge_cases(election, strict, weak, method):
    for rule, expected in (("strict", strict), ("weak", weak)):
        assert list(values(dodgson.scores(election, rule=rule, method=method)).values()) == expected


def test_a_candidate_whom_nobody_ranks_still_counts():
    ballots, counts = [["C"], ["B", "A", "C"], ["B"]], [2, 1, 1]
    assert set(dodgson.winners(Election.from_rankings(ballots, counts)).winners) == {"B", "C"}
    result = dodgson.winners(Election.from_rankings(ballots, counts, candidates="ABCD"))
    assert result.winners == ("C",)
    assert any("Nobody ranks D" in note for note in result.notes)


# Seeds whose optima slide: branches on single ballots would need about as many nodes as voters.
@pytest.mark.parametrize("seed", [5, 45, 99, 101, 136, 148, 163, 253, 295, 419])
def test_work_does_not_grow_with_the_counts(seed):
    most, rule = [4 * 10**10, 10**8, 10**4][seed % 3], ["strict", "weak"][seed // 2 % 2]
    election = random_election(
        seed, ties=seed % 2, candidates=(4, 25), ballots=(3, 25), most_count=most
    )
    result = dodgson.scores(election, rule=rule, time_limit=60)
    assert result.proved
    assert result.solver_calls < 600
    dodgson.check(election, dodgson.certify(election, every_score=True, rule=rule))


@pytest.mark.parametrize("factor", [1, 123_456_789])
def test_many_short_ballots(factor):
    base = dodgson.read(ROOT / "data/short-8x2000.toc")
    election = Election(base.candidates, base.ranks, base.counts * factor)
    result = dodgson.scores(election)
    assert result.proved
    for name, score in values(result).items():
        assert cost_of_swaps(election, name, result.swaps(name)) == score
    dodgson.check(election, dodgson.certify(election, every_score=True))


def test_a_decision_stops_once_its_bounds_decide(monkeypatch):
    monkeypatch.delattr(Task, "branch_and_bound")
    election = dodgson.read(ROOT / "data/triangles.soc")
    assert dodgson.score_at_most(election, "cover", 60)
    assert not dodgson.score_at_most(election, "cover", 20)
    assert dodgson.compare(election, "cover", "pad1") == -1
    assert not dodgson.is_winner(election, "pad1")


def test_a_bare_value_is_never_a_guess():
    election = dodgson.read(ROOT / "data/triangles.soc")
    with pytest.raises(dodgson.NotSettledError, match="time ran out"):
        dodgson.score(election, "cover", time_limit=0)
    with pytest.raises(dodgson.NotSettledError, match="maybe"):
        dodgson.score_at_most(election, "cover", 39, method="greedy")


def test_jobs_give_the_same_proved_scores():
    election = dodgson.read(ROOT / "data/impartial-30x41.soc")
    assert dodgson.scores(election, jobs=2).scores == dodgson.scores(election).scores
    dodgson.check(election, dodgson.certify(election, every_score=True, jobs=2))


@pytest.mark.parametrize(
    "keywords",
    [{"method": "exact"}, {"rule": "lax"}, {"solver": "cbd"}, {"jobs": 0}, {"time_limit": -1}],
)
def test_wrong_keywords_are_named(keywords):
    with pytest.raises(dodgson.InputError, match=str(*keywords.values())):
        dodgson.winners(random_election(0), **keywords)


def test_a_result_shows_itself_and_can_be_pickled():
    result = dodgson.scores(Election.from_rankings([["<b>", "\x1b[2J"]]))
    assert repr(result) == "<Result: winner <b> with score 0, proved>"
    assert "\x1b" not in str(result)
    assert "<td>&lt;b&gt;</td>" in result._repr_html_()
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.swaps("\x1b[2J")) == (result, result.swaps("\x1b[2J"))
