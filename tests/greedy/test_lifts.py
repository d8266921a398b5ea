"""Lifts and their replay, on which every upper bound rests, against the definition."""

import itertools
import random

import numpy as np
import pytest

from dodgson_greedy import Election
from dodgson_greedy.lifts import (
    Lifts,
    Swap,
    bare_majority,
    lifts_from_passes,
    lifts_to_top,
    replay,
    swap_fields,
    swaps_of,
)
from tests.oracle import changes, cost_of_swaps, random_election

# 3 voters put a first, and 2 put b first. c is last for all.
ELECTION = Election("abc", [[0, 1, 2], [1, 0, 2]], [3, 2])
OVER_BOTH = [True, True, False]


def lifts_of(candidate, *lines):
    """Each line is (ballot, voters, whether each candidate is passed)."""
    return Lifts(candidate, *map(np.array, zip(*lines, strict=True)))


def test_a_lift_replays_exactly_if_the_definition_allows_it():
    for ranks in ([0, 1, 2, 3], [1, 0, 1, 2], [2, 0, 0, 1], [0, 0, 0, 0], [1, 1, 0, 0]):
        election = Election("abcd", [ranks], [5])
        for c in range(4):
            legal = {tuple(g > 0 for g in gained): gained for _, gained in changes(ranks, c)}
            for passed in itertools.product([False, True], repeat=4):
                gain = np.full(4, 7)
                replayed = replay(election, lifts_of(c, (0, 3, passed)), gain)
                assert gain.tolist() == [7] * 4
                assert (replayed is not None) == (passed in legal)
                if replayed:
                    assert replayed[0] == 3 * sum(passed)
                    assert replayed[1].tolist() == [7 - 3 * g for g in legal[passed]]


@pytest.mark.parametrize(
    ("lines", "is_legal"),
    [
        ([(0, 1)], True),
        ([(0, 3), (1, 2)], True),
        ([(0, 2), (1, 1), (0, 1)], True),
        ([(0, 4)], False),
        ([(1, 3)], False),
        ([(0, 2), (1, 1), (0, 2)], False),
        ([(0, 0)], False),
        ([(0, 4), (0, -1)], False),
        ([(0, 2**62)] * 4, False),
    ],
)
def test_a_ballot_has_only_the_voters_who_cast_it(lines, is_legal):
    lifts = lifts_of(2, *[(ballot, voters, OVER_BOTH) for ballot, voters in lines])
    assert (replay(ELECTION, lifts, np.zeros(3, int)) is not None) == is_legal


def test_one_voter_too_many_is_noticed_among_a_trillion():
    election = Election("ab", [[0, 1]], [10**12])
    lines = [(0, 10**12 - 1, [True, False]), (0, 1, [True, False])]
    assert replay(election, lifts_of(1, *lines), np.zeros(2, int))[0] == 10**12
    assert replay(election, lifts_of(1, *lines, lines[1]), np.zeros(2, int)) is None


def test_every_chunk_of_lines_is_replayed(small_chunks):
    election = Election("abc", [[0, 1, 2]], [99])
    lines = [(0, 1, OVER_BOTH)] * 12
    cost, lacking = replay(election, lifts_of(2, *lines), np.array([30, 0, 0]))
    assert (cost, lacking.tolist()) == (24, [6, -24, 0])
    skips_b = (0, 1, [True, False, False])
    assert replay(election, lifts_of(2, *lines, skips_b), lacking) is None


def test_lifts_from_passes_pass_whom_they_must_and_nobody_else():
    for seed in range(40):
        rng = random.Random(seed)
        election = random_election(seed, ties=True, candidates=(3, 5), most_count=4)
        ballots = np.arange(len(election.counts))[::-1]
        rivals = np.arange(2, election.num_candidates)
        passes, expected = [], []
        for ballot in ballots:
            ranks, count = election.ranks[ballot].tolist(), int(election.counts[ballot])
            wanted = {d: rng.randint(0, count) if ranks[d] <= ranks[0] else 0 for d in rivals}
            passes.append(list(wanted.values()))
            for voter in range(1, max(wanted.values()) + 1):
                _, cheapest = min(
                    (cost, gained)
                    for cost, gained in changes(ranks, 0)
                    if all(gained[d] for d in wanted if wanted[d] >= voter)
                )
                expected.append((ballot, [gain > 0 for gain in cheapest]))
        lifts = lifts_from_passes(election, 0, ballots, rivals, np.array(passes))
        lines = zip(lifts.ballots, lifts.voters, lifts.passed.tolist(), strict=True)
        found = [(ballot, passed) for ballot, voters, passed in lines for _ in range(voters)]
        assert (lifts.candidate, sorted(found)) == (0, sorted(expected))


@pytest.mark.parametrize(
    ("counts", "majority"), [([1, 1, 1], [1, 1]), ([2, 3, 1], [2, 2]), ([9, 1, 1], [6])]
)
def test_a_bare_majority(counts, majority):
    election = Election("abc", [[0, 1, 2], [1, 0, 2], [2, 1, 0]], counts)
    assert bare_majority(election).tolist() == majority


def test_the_top_of_a_majority_of_ballots_is_enough():
    for seed in range(20):
        election = random_election(seed, ties=True)
        for c, name in enumerate(election.candidates):
            lifts = lifts_to_top(election, c)
            cost, _ = replay(election, lifts, np.zeros(election.num_candidates, int))
            assert cost_of_swaps(election, name, swaps_of(election, lifts)) == cost


@pytest.mark.parametrize(
    ("passed", "after"),
    [("e", "a bc df e"), ("ef", "a bc d ef"), ("bef", "a c d b ef"), ("abcef", "d a bc ef")],
)
def test_a_ballot_after_a_lift(passed, after):
    election = Election("abcdef", [[0, 1, 1, 2, 2, 2]], [4])
    lifts = lifts_of(3, (0, 3, [name in passed for name in "abcdef"]))
    expected = tuple(map(tuple, after.split()))
    assert swaps_of(election, lifts) == (Swap(election.ranking(0), expected, 3, len(passed)),)


def test_a_lift_among_a_hundred_candidates():
    # Such ranks are stored in 8 bits, which leaves no room to space them out.
    election = Election(range(100), [range(100)])
    (swap,) = swaps_of(election, lifts_of(99, (0, 1, np.arange(100) == 98)))
    assert [name for (name,) in swap.after] == [*range(98), 99, 98]


def test_the_swaps_of_the_most_voters_come_first():
    lifts = lifts_of(2, (0, 1, OVER_BOTH), (1, 2, OVER_BOTH))
    assert [swap.voters for swap in swaps_of(ELECTION, lifts)] == [2, 1]


def test_a_swap_as_json():
    fields = swap_fields(Swap(((1, 2), (3,)), ((3,), (1, 2)), 5, 2))
    before, after = [["1", "2"], ["3"]], [["3"], ["1", "2"]]
    assert fields == {"before": before, "after": after, "voters": 5, "cost": 2}
