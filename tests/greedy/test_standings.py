"""An interval only ever narrows, and only on evidence."""

import numpy as np
import pytest

from dodgson_greedy import Election
from dodgson_greedy.bounding.standings import UNKNOWN, Standings
from dodgson_greedy.lifts import Lifts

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
