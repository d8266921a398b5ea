"""The algorithms that need no solver."""

import json
from collections import Counter

import numpy as np
import pytest

import dodgson_exact as dodgson
from data.generate import triangles
from dodgson_greedy import (
    Election,
    bounded_winners,
    greedy_score,
    greedy_swaps,
    greedy_winner,
    greedy_winners,
)
from dodgson_greedy.greedy import greedy_count
from dodgson_greedy.support.deadline import Deadline, OutOfTime
from tests.conftest import ROOT
from tests.oracle import brute_force_scores, cost_of_swaps, least, random_election


def vote_by_vote(election, c):
    """GreedyScore in the paper's own terms: deficits and swaps, over votes written worst first."""
    deficit, swaps = Counter(), Counter()
    for ranks, count in zip(election.ranks.tolist(), election.counts.tolist(), strict=True):
        vote = sorted(range(len(ranks)), key=ranks.__getitem__, reverse=True)
        place = vote.index(c)
        deficit.update(dict.fromkeys(vote[place + 1 :], count))
        deficit.subtract(dict.fromkeys(vote[:place], count))
        swaps.update(dict.fromkeys(vote[place + 1 : place + 2], count))
    ahead = [d for d in deficit if deficit[d] >= 0]
    stumped = sum(deficit[d] >= 2 * swaps[d] for d in ahead)
    return sum(deficit[d] // 2 + 1 for d in ahead) + stumped, "maybe" if stumped else "definitely"


def test_the_algorithms_are_the_papers():
    for seed in range(200):
        election = random_election(seed, ballots=(1, 20), most_count=5)
        expected = {name: vote_by_vote(election, c) for c, name in enumerate(election.candidates)}
        sure = "maybe" if any(word == "maybe" for _, word in expected.values()) else "definitely"
        winners = least({name: score for name, (score, _) in expected.items()})
        assert greedy_winners(election) == (winners, sure)
        for name in election.candidates:
            assert greedy_score(election, name) == expected[name]
            assert greedy_winner(election, name) == (name in winners, sure)


def test_a_maybe_in_any_chunk_of_candidates_counts(small_chunks):
    for seed in range(20):
        election = random_election(seed, candidates=(5, 6), ballots=(20, 40))
        scores = {name: greedy_score(election, name) for name in election.candidates}
        sure = all(score.confidence == "definitely" for score in scores.values())
        winners = least({name: score for name, (score, _) in scores.items()})
        assert greedy_winners(election) == (winners, "definitely" if sure else "maybe")


def test_the_rule_decides_who_wins():
    # a only ties with b and with c, while b beats c.
    election = Election.from_rankings([["a", "b", "c"], ["b", "c", "a"]])
    assert greedy_winner(election, "a", rule="weak").is_winner
    assert not greedy_winner(election, "a").is_winner


def test_a_long_count_stops_at_the_deadline(small_chunks):
    election = random_election(0, candidates=(5, 5), ballots=(9, 9))
    with pytest.raises(OutOfTime):
        greedy_count(election.ranks, election.counts, np.arange(5), "strict", Deadline(0))


def test_five_blocks():
    election = dodgson.read(ROOT / "data/published/paper-five-blocks.soc")
    assert greedy_score(election, "a") == (23, "maybe")
    assert greedy_swaps(election, "a") is None
    assert dodgson.score(election, "a") == 22


@pytest.mark.parametrize("rule", ["strict", "weak"])
@pytest.mark.parametrize("ties", [False, True])
def test_definitely_is_never_wrong(ties, rule):
    seen = Counter()
    for seed in range(150):
        election = random_election(seed, ties=ties, ballots=(2, 8))
        truth = brute_force_scores(election, rule)
        for name in election.candidates:
            verdict = greedy_score(election, name, rule=rule)
            seen[verdict.confidence] += verdict.score > 0
            if verdict.confidence == "definitely":
                swaps = greedy_swaps(election, name, rule=rule)
                assert verdict.score == truth[name] == cost_of_swaps(election, name, swaps, rule)
        assert bounded_winners(election, rule=rule) == (least(truth), "definitely")
    assert min(seen["definitely"], seen["maybe"]) > 20


def test_bounds_say_maybe_when_they_leave_two_in_the_running():
    # "cover" needs 30 swaps, but no multipliers prove more than 27, and the winner needs 28.
    assert bounded_winners(triangles(6)) == (("edge7",), "maybe")


def test_bounds_decide_most_real_elections(reference):
    folder = reference / "elections/preflib"
    answers = json.loads((folder / "answers.json").read_text("utf-8"))
    guesses = {path.name: bounded_winners(dodgson.read(path)) for path in folder.glob("*.soc")}
    sure = {name: guess for name, guess in guesses.items() if guess.confidence == "definitely"}
    assert all(list(guess.winners) == answers[name]["winners"] for name, guess in sure.items())
    assert len(sure) >= 0.95 * len(guesses) > 0
