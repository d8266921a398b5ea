"""An interval only ever narrows, and only on evidence."""

import numpy as np
import pytest

from dodgson_greedy import Election
from dodgson_greedy.bounding.cover import ratio_greedy
from dodgson_greedy.bounding.questions import pursue, what_scores, who_wins
from dodgson_greedy.bounding.standings import UNKNOWN, Standings
from dodgson_greedy.bounding.subgradient import ascend
from dodgson_greedy.lifts import Lifts, swaps_of
from dodgson_greedy.support import arrays
from dodgson_greedy.support.deadline import Deadline, OutOfTime
from tests.oracle import brute_force_scores, cost_of_swaps, random_election

# c is last for all three voters, so it needs 2 passes of each rival.
LAST = Election("abc", [[0, 1, 2]], [3])
C = np.array([2])


def interval(standings):
    return int(standings.lower[2]), int(standings.upper[2])


def test_wider_bounds_are_ignored_and_crossing_ones_refused():
    standings = Standings(LAST, "strict")
    standings.narrow(C, lower=3, upper=6)
    standings.narrow(C, lower=2, upper=7)
    assert interval(standings) == (3, 6)
    with pytest.raises(AssertionError, match="exceeds"):
        standings.narrow(C, lower=7)


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_nobody_else_can_write_an_interval(side):
    with pytest.raises(ValueError, match="read-only"):
        getattr(Standings(LAST, "strict"), side)[0] = 1


@pytest.mark.parametrize(
    ("voters", "passed", "upper"),
    [
        (2, [True, True, False], 4),
        (3, [True, True, False], 6),
        (4, [True, True, False], UNKNOWN),
        (1, [True, True, False], UNKNOWN),
        (3, [False, True, False], UNKNOWN),
        (3, [True, False, False], UNKNOWN),
    ],
    ids=["best", "wasteful", "more than were cast", "too few", "too short", "a jump"],
)
def test_only_lifts_that_replay_are_an_upper_bound(voters, passed, upper):
    standings = Standings(LAST, "strict")
    lifts = Lifts(2, np.array([0]), np.array([voters]), np.array([passed]))
    standings.search(2).offer_lifts(lifts)
    assert interval(standings) == (4, upper)


@pytest.mark.parametrize("junk", [np.nan, np.inf, -5.0, 1e30, 0.3])
def test_no_multipliers_prove_too_much(junk):
    standings = Standings(LAST, "strict")
    standings.search(2).offer_multipliers(np.full((3, 2), junk))
    assert interval(standings) == (4, UNKNOWN)


def test_an_upper_bound_without_evidence_is_caught():
    standings = Standings(LAST, "strict")
    standings.narrow(C, upper=5)
    with pytest.raises(AssertionError, match="does not replay"):
        standings.best_lifts(2)


@pytest.mark.parametrize("rule", ["strict", "weak"])
def test_a_tally_in_pieces_bounds_everyone_and_ends_at_the_needs(rule, monkeypatch):
    monkeypatch.setattr(arrays, "_CELLS_PER_CHUNK", 4)
    for seed in range(8):
        election = random_election(seed, ties=seed % 2, candidates=(4, 5), ballots=(3, 5))
        gain = np.maximum(0, (rule == "strict") - election.margins)
        need = -(-gain // 2) * (1 - np.eye(election.num_candidates, dtype=int))
        standings, everyone = Standings(election, rule), np.arange(election.num_candidates)
        standings.tally([0, 1])
        standings.tally([1])
        standings.accept_definitely(everyone)
        assert standings.lower[2:].tolist() == need[2:, :2].sum(axis=1).tolist()
        assert not standings.settled()[2:].any()
        standings.tally(everyone)
        assert standings.lower.tolist() == need.sum(axis=1).tolist()
        standings.accept_condorcet_winners(everyone[2:])
        assert standings.settled()[2:].tolist() == (standings.lower[2:] == 0).tolist()

        standings.accept_definitely(everyone)
        standings.bound_by_majority(everyone)
        for index, (name, score) in enumerate(brute_force_scores(election, rule).items()):
            swaps = swaps_of(election, standings.best_lifts(index))
            assert cost_of_swaps(election, name, swaps, rule) == standings.upper[index] >= score
            assert standings.maybes[index] or standings.upper[index] == score


def test_a_tally_stops_at_its_own_deadline_or_else_the_standings():
    standings = Standings(LAST, "strict", Deadline(0))
    standings.tally([0])
    with pytest.raises(OutOfTime):
        standings.tally([1])
    standings.tally([1], Deadline())
    assert standings.tallied.tolist() == [True, True, False]


def test_twins_take_what_is_tighter_with_its_evidence():
    election = Election.from_rankings([["a", "b"], ["b"]], [2, 1], candidates="abxy")
    standings, y = Standings(election, "strict"), np.array([3])
    search = standings.search(2)
    standings.bound_by_majority(C)
    standings.share(2, y)
    assert (standings.tallied[3], standings.upper[3]) == (True, UNKNOWN)
    assert (standings.total_need[3], standings.maybes[3]) == (5, standings.maybes[2])

    standings = Standings(election, "strict")
    search = standings.search(2)
    search.offer_solution(ratio_greedy(search.problem))
    search.offer_multipliers(ascend(search.problem, 100))
    standings.share(2, y)
    assert (standings.lower[3], standings.upper[3]) == interval(standings) == (6, 6)
    assert cost_of_swaps(election, "y", swaps_of(election, standings.best_lifts(3))) == 6
    assert standings.proof(2).rivals.tolist() == [0, 1, 3]
    assert standings.proof(3).rivals.tolist() == [0, 1, 2]
    assert standings.proof(0) is None and standings.best_lifts(0) is None


def test_a_search_against_fewer_rivals_says_what_its_solution_lacks():
    standings = Standings(LAST, "strict", keeps_proofs=False)
    search = standings.search(2)
    search.offer_multipliers(np.array([[0, 0], [0.5, 1.0], [0, 0]]))
    assert (search.num_pairs, len(search.problem.gain)) == (2, 2)
    part = search.against(np.array([1]))
    assert (part.num_pairs, part.multipliers.tolist()) == (1, [[0], [1], [0]])
    part.offer_solution(np.array([2]))
    assert (part.shortfall.tolist(), search.shortfall) == ([4, 0, 0], None)
    assert part.is_open(5) and not part.is_open(4)
    with pytest.raises(AssertionError, match=r"^the proofs were not kept$"):
        standings.proof(2)


@pytest.mark.parametrize(
    ("ask", "expected"),
    [
        (who_wins, [(0, UNKNOWN + 1)]),
        (what_scores, [(0, UNKNOWN), (1, UNKNOWN), (2, UNKNOWN), (2, UNKNOWN)]),
    ],
)
def test_turns_go_by_the_queue_and_then_to_the_likeliest_winner(ask, expected):
    standings, queue, turns = Standings(LAST, "strict"), np.zeros(3), []

    def take_turn(candidate, cutoff):
        turns.append((candidate, cutoff))
        if candidate == 2:
            queue[2] = np.inf if queue[2] else 1
        else:
            standings.accept_definitely(np.array([candidate]))

    pursue(standings, ask(np.ones(3, bool)), queue, standings.tally, take_turn)
    assert turns == expected


def test_lifts_that_leave_a_tie_are_no_solution():
    standings = Standings(Election("abc", [[0, 1, 2]], [2]), "strict")
    search = standings.search(2)
    search.offer_lifts(Lifts(2, np.array([0]), np.array([1]), np.array([[True, True, False]])))
    assert (search.upper, search.shortfall, search.multipliers) == (UNKNOWN, None, None)
