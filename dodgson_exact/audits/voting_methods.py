"""pref_voting's voting methods as heuristics, and the profiles that they take.

pref_voting is no dependency, and is imported only when one of its objects is wanted. In every
profile made here, candidate i is `election.candidates[i]`, since a `Profile` has only numbers.
"""

from __future__ import annotations

import random
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from dodgson_exact.audits.user_code import Fault, brief, guarded
from dodgson_greedy.election import Election, Name, ranking_of


def is_voting_method(function: object) -> bool:
    """Whether it is a pref_voting `VotingMethod`."""
    return any(
        (kind.__module__, kind.__name__) == ("pref_voting.voting_method", "VotingMethod")
        for kind in type(function).__mro__
    )


def profile_of(election: Election) -> Any:
    """A `Profile`, or a `ProfileWithTies` if any ballot has a tie or is short."""
    if election.has_ties:
        return _profile_with_ties(election)
    from pref_voting.profiles import Profile

    orders = election.ranks.argsort(axis=1).tolist()
    return Profile(orders, election.counts.tolist(), cmap=_display_names(election))


def elected_by(method: Any, election: Election) -> tuple[Name, ...] | None:
    """The method's winners in the election's order, or None if it takes no such ballots."""
    if (given := _input_for(method, election)) is None:
        return None
    answer = method(given)
    numbers = range(election.num_candidates)
    try:
        elected = set(answer)
    except TypeError:
        raise Fault(f"returned {brief(answer)}, not a list of winners") from None
    if isinstance(answer, dict) or not elected <= set(numbers):
        raise Fault(f"returned {brief(answer)}, not a list of the profile's candidates")
    return tuple(election.candidates[number] for number in numbers if number in elected)


def rehearse(method: Any) -> None:
    """Run one of pref_voting's own methods once, before any clock starts.

    numba compiles for seconds at the first call. A time limit would cut that short, and so
    every later call too.
    """
    if method.__module__.startswith("pref_voting."):
        _run_once(method)


@cache
def _run_once(method: Any) -> None:
    cycle = Election("abc", [[0, 1, 2], [2, 0, 1], [1, 2, 0]], [3, 2, 2])
    # Some methods draw lots, and a caller's seed should give the same lots every time.
    python_state, numpy_state = random.getstate(), np.random.get_state()
    with suppress(Fault):
        guarded(lambda: elected_by(method, cycle))
    random.setstate(python_state)
    np.random.set_state(numpy_state)


def _input_for(method: Any, election: Election) -> Any:
    """The fullest view of the election among those that the method says it takes."""
    takes = {kind.name for kind in method.input_types or ()}
    if not takes or ("PROFILE" in takes and not election.has_ties):
        return profile_of(election)
    profile = _profile_with_ties(election)
    if "PROFILE_WITH_TIES" in takes:
        return profile
    if "TRUNCATED_LINEAR_PROFILE" in takes and profile.is_truncated_linear:
        return profile
    if "MARGIN_GRAPH" in takes:
        return profile.margin_graph()
    return profile.majority_graph() if "MAJORITY_GRAPH" in takes else None


def _profile_with_ties(election: Election) -> Any:
    from pref_voting.profiles_with_ties import ProfileWithTies

    numbers = range(election.num_candidates)
    rankings = []
    for ranks in election.ranks.tolist():
        groups = ranking_of(numbers, ranks)
        # Those tied last are left out, as on a short ballot: runoffs and plurality refuse ties.
        ranked = groups[:-1] if len(groups[-1]) > 1 else groups
        rankings.append({one: rank for rank, group in enumerate(ranked, 1) for one in group})
    profile = ProfileWithTies(
        rankings, election.counts.tolist(), candidates=list(numbers), cmap=_display_names(election)
    )
    profile.use_extended_strict_preference()
    return profile


def _display_names(election: Election) -> dict[int, str]:
    return dict(enumerate(map(str, election.candidates)))
