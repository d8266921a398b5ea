"""The pairwise counts, against a count of one ballot at a time."""

import numpy as np
import pytest

from dodgson_greedy import Election, InputError
from dodgson_greedy.support.deadline import Deadline, OutOfTime
from dodgson_greedy.tally import pairwise, places_of, required_margin
from tests.oracle import random_election, sign


def counted_by_hand(election, c, d):
    """margin(c, d), and the voters who have c alone, with d in the group directly above."""
    margin = adjacent = 0
    for ranks, count in zip(election.ranks.tolist(), election.counts.tolist(), strict=True):
        margin += count * sign(ranks[d] - ranks[c])
        if ranks.count(ranks[c]) == 1 and ranks[d] == ranks[c] - 1:
            adjacent += count
    return margin, adjacent


def assert_counted_rightly(election):
    everyone = np.arange(election.num_candidates)
    chosen = everyone[:0:-1]
    margins, adjacent = pairwise(places_of(election.ranks), election.counts, chosen)
    assert margins.dtype == adjacent.dtype == np.int64
    for row, c in enumerate(chosen):
        found = list(zip(margins[row].tolist(), adjacent[row].tolist(), strict=True))
        assert found == [counted_by_hand(election, c, d) for d in everyone]


def test_a_place_counts_the_others_who_are_at_least_as_high():
    places = places_of(np.array([[0, 1, 1, 2], [2, 0, 0, 1], [0, 0, 0, 0]]))
    assert places.tolist() == [[0, 2, 2, 3], [3, 1, 1, 2], [3, 3, 3, 3]]


def test_margins_and_adjacent_votes():
    for seed in range(30):
        assert_counted_rightly(random_election(seed, ties=True, ballots=(1, 12), most_count=9))


def test_chunks_add_up(small_chunks):
    for seed in range(30):
        assert_counted_rightly(random_election(seed, ties=True, ballots=(1, 12), most_count=9))


@pytest.mark.parametrize("voters", [2**24 - 1, 2**24, 2**24 + 1, 2**25 - 1, 10**12 - 1])
def test_no_voter_is_lost_to_rounding(voters):
    # 2²⁴ + 1 is the first integer that a float32 cannot hold. Here it is a sum of smaller counts.
    counts = [voters // 2, voters - voters // 2]
    assert_counted_rightly(Election("abc", [[0, 1, 2], [1, 2, 0]], counts))


def test_the_deadline_is_checked_only_between_chunks(small_chunks):
    passed = Deadline(0)
    places, counts = np.array([[0, 1, 2, 3]] * 8), np.ones(8, int)
    pairwise(places[:4], counts[:4], np.array([0]), passed)
    with pytest.raises(OutOfTime):
        pairwise(places, counts, np.array([0]), passed)
    with pytest.raises(OutOfTime):
        pairwise(places[:4], counts[:4], np.array([0, 1]), passed)


@pytest.mark.parametrize("rule", ["Strict", None, ["weak"]])
def test_an_unknown_rule_is_refused(rule):
    with pytest.raises(InputError, match="rule must be 'strict' or 'weak'"):
        required_margin(rule)
