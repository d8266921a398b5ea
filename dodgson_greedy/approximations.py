"""Published approximations of the Dodgson score that need no solver. The lowest score wins.

For a candidate c, z(d) = max(0, −margin(c, d)) is its deficit against the rival d. S is the
Dodgson score under the strict rule, and W ≤ S the score under the weak one (tie or beat).
"""

from __future__ import annotations

import math

import numpy as np

from dodgson_greedy.bounding.cover import ratio_greedy
from dodgson_greedy.bounding.standings import Standings
from dodgson_greedy.election import Election, Name
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints
from dodgson_greedy.tally import needs

__all__ = [
    "quick_scores",
    "ratio_greedy_scores",
    "simplified_scores",
    "simpson_scores",
    "tideman_scores",
]

NEEDS_STRICT_BALLOTS = "it is defined only for complete ballots without ties"


def quick_scores(election: ElectionLike) -> dict[Name, int]:
    """Dodgson Quick: Σ ⌈z(d) / 2⌉. Tie or beat; at most W.

    Args:
        election: The ballots.

    >>> quick_scores(Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3]))
    {'a': 1, 'b': 2, 'c': 3}
    """
    election = as_election(election)
    return _by_name(election, needs(_deficits(election)).sum(axis=1))


def tideman_scores(election: ElectionLike) -> dict[Name, int]:
    """Tideman's score: Σ z(d). Tie or beat; no bound itself, but half of it is at most W.

    Args:
        election: The ballots.

    >>> tideman_scores(Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3]))
    {'a': 2, 'b': 4, 'c': 6}
    """
    election = as_election(election)
    return _by_name(election, _deficits(election).sum(axis=1))


def simpson_scores(election: ElectionLike) -> dict[Name, int]:
    """Simpson's (maximin) score: max z(d). Tie or beat; half of it is at most W.

    Args:
        election: The ballots.

    >>> simpson_scores(Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3]))
    {'a': 2, 'b': 4, 'c': 6}
    """
    election = as_election(election)
    return _by_name(election, _deficits(election).max(axis=1))


def simplified_scores(election: ElectionLike) -> dict[Name, float]:
    """Simplified Dodgson, rescaled: 0 for a Condorcet winner, else m·Σ z(d) + m(log₂ m + 1).

    Strict majority; at least S on complete ballots without ties.

    Args:
        election: The ballots.

    >>> simplified_scores(Election.from_rankings([["a", "b"], ["b", "a"]], [2, 1]))
    {'a': 0.0, 'b': 6.0}
    """
    election = as_election(election)
    size = election.num_candidates
    victories = (election.margins > 0).sum(axis=1)
    scores = {}
    for index, (name, deficit) in enumerate(tideman_scores(election).items()):
        is_condorcet_winner = victories[index] == size - 1
        scores[name] = 0.0 if is_condorcet_winner else size * (deficit + math.log2(size) + 1)
    return scores


def ratio_greedy_scores(election: ElectionLike) -> dict[Name, int]:
    """The greedy of Caragiannis et al.: the swaps spent by always making the push that moves c
    the fewest places per rival passed whom it still has to pass.

    Strict majority; from S to (1 + 1/2 + … + 1/(m − 1))·S. Equal pushes are made in the
    order of the ballots, the longest on each. An election with ties is an `InputError`.

    Args:
        election: Complete ballots without ties.

    >>> ratio_greedy_scores(Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3]))
    {'a': 2, 'b': 3, 'c': 4}
    """
    election = as_election(election)
    if election.has_ties:
        raise InputError(f"the ratio greedy gives no scores: {NEEDS_STRICT_BALLOTS}")
    standings = Standings(election, "strict")
    standings.tally(np.arange(election.num_candidates))
    names = enumerate(election.candidates)
    return {name: ratio_greedy_score(standings, index) for index, name in names}


def ratio_greedy_score(standings: Standings, candidate: int) -> int:
    """The ratio greedy's total for one tallied candidate."""
    if not standings.total_need[candidate]:
        return 0
    problem = standings.search(candidate).problem
    return problem.cost(ratio_greedy(problem, deadline=standings.deadline))


def _deficits(election: Election) -> Ints:
    deficits: Ints = np.maximum(-election.margins, 0)
    return deficits


def _by_name(election: Election, scores: Ints) -> dict[Name, int]:
    return dict(zip(election.candidates, scores.tolist(), strict=True))
