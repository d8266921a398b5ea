"""Theorem 4.1 of Homan and Hemaspaandra: when, and how often, the greedy algorithms are sure.

The probabilities are for n complete strict ballots over m candidates, drawn independently and
uniformly. The bounds are their formulas unchanged, so one above 1 says nothing.
"""

from __future__ import annotations

import math
from numbers import Integral, Real

import numpy as np

from dodgson_greedy.election import Name
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.errors import InputError
from dodgson_greedy.tally import pairwise

__all__ = [
    "meets_condition",
    "pair_failure_bound",
    "score_failure_bound",
    "voters_needed",
    "winner_failure_bound",
]

# Far past any election, and small enough for 8m² and n to be floats.
_LARGEST_SIZE = 10**100


def meets_condition(election: ElectionLike, candidate: Name) -> bool:
    """Part 1: whether every rival d is above the candidate on at most (2mn + n) / 4m ballots,
    and directly above on at least 3n / 4m. If so, GreedyScore says "definitely".

    With ties that conclusion is false, so such an election is an `InputError`.

    Args:
        election: Complete ballots without ties.
        candidate: The candidate's name.

    >>> from dodgson_greedy import Election
    >>> meets_condition(Election.from_rankings([["a", "b"], ["b", "a"]], [5, 3]), "b")
    True
    """
    election = as_election(election)
    index = election.index(candidate)
    if election.has_ties:
        raise InputError("Theorem 4.1 holds only for complete ballots without ties")
    m, n = election.num_candidates, election.num_voters
    margins, adjacent = pairwise(election.ranks, election.counts, np.array([index]))
    above = (n - np.delete(margins, index)) // 2
    directly_above = np.delete(adjacent, index)
    # Both sides are multiplied by 4m, to stay in integers.
    seldom_above = 4 * m * above <= 2 * m * n + n
    often_directly_above = 4 * m * directly_above >= 3 * n
    return bool(seldom_above.all() and often_directly_above.all())


def pair_failure_bound(num_candidates: int, num_voters: int) -> float:
    """Part 2: 2·exp(−n / 8m²) bounds the chance that one given rival breaks the condition.

    Args:
        num_candidates: m.
        num_voters: n.

    >>> round(pair_failure_bound(3, 720), 6)
    9.1e-05
    """
    m, n = _size("num_candidates", num_candidates), _size("num_voters", num_voters)
    return 2 * math.exp(-n / (8 * m * m))


def score_failure_bound(num_candidates: int, num_voters: int) -> float:
    """Part 3: 2(m − 1)·exp(−n / 8m²) bounds the chance that one GreedyScore says "maybe".

    Args:
        num_candidates: m.
        num_voters: n.

    >>> round(score_failure_bound(3, 720), 6)
    0.000182
    """
    return pair_failure_bound(num_candidates, num_voters) * (int(num_candidates) - 1)


def winner_failure_bound(num_candidates: int, num_voters: int) -> float:
    """Part 4: 2(m² − m)·exp(−n / 8m²) bounds the chance that GreedyWinner says "maybe".

    Args:
        num_candidates: m.
        num_voters: n.

    >>> round(winner_failure_bound(3, 720), 6)
    0.000545
    """
    return score_failure_bound(num_candidates, num_voters) * int(num_candidates)


_BOUNDS = {"pair": pair_failure_bound, "score": score_failure_bound, "winner": winner_failure_bound}


def voters_needed(num_candidates: int, confidence: float, *, bound: str = "winner") -> int:
    """The fewest voters for which a bound is ≤ 1 − confidence.

    Args:
        num_candidates: m.
        confidence: At least 0 and below 1.
        bound: "pair", "score" or "winner", for parts 2, 3 and 4.

    >>> voters_needed(3, 0.99)
    511
    """
    if bound not in _BOUNDS:
        raise InputError(f"bound must be 'pair', 'score' or 'winner', not {bound!r}")
    if not isinstance(confidence, Real) or not 0 <= float(confidence) < 1:
        raise InputError(f"confidence must be at least 0 and below 1, not {confidence!r}")

    def is_enough(num_voters: int) -> bool:
        return _BOUNDS[bound](num_candidates, num_voters) <= 1 - confidence

    # A logarithm could round the other way, so this bisects the bound itself.
    too_few, enough = 0, 1
    while not is_enough(enough):
        too_few, enough = enough, 2 * enough
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if is_enough(middle):
            enough = middle
        else:
            too_few = middle
    return enough


def _size(what: str, value: object) -> int:
    if not isinstance(value, Integral) or not 1 <= int(value) <= _LARGEST_SIZE:
        raise InputError(f"{what} must be an integer from 1 to 10^100, not {value!r}")
    return int(value)
