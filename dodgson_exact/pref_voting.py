"""For pref_voting: `dodgson` as one of its voting methods, and elections as its profiles."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from dodgson_exact.audits.voting_methods import profile_of
from dodgson_exact.engine.tabulator import Tabulator, checked_settings
from dodgson_exact.errors import NotSettledError
from dodgson_greedy.election import Election, Name
from dodgson_greedy.election.foreign import ElectionLike, as_election

try:
    from pref_voting.voting_method import VotingMethod
    from pref_voting.voting_method_properties import ElectionTypes
except ModuleNotFoundError as error:
    if error.name != "pref_voting":
        raise
    raise ModuleNotFoundError(
        f"{__name__} needs pref_voting: pip install pref_voting", name=error.name
    ) from None

__all__ = ["dodgson", "to_profile"]


def to_profile(election: ElectionLike) -> Any:
    """A `Profile`, or a `ProfileWithTies` if any ballot has a tie or is short.

    Its candidate i is `election.candidates[i]`, whose name is in its `cmap`. Those tied last on
    a ballot are left unranked, and count as last, so its margins are the election's.

    Args:
        election: The ballots.

    >>> profile = to_profile(Election.from_rankings([["a", "b"], ["b", "a"]], [2, 3]))
    >>> profile.cmap, int(profile.margin(1, 0))
    ({0: 'a', 1: 'b'}, 1)
    """
    return profile_of(as_election(election))


def _dodgson(
    profile: Any, curr_cands: Iterable[Name] | None = None, global_score: bool = True
) -> list[Any]:
    """The sorted list of those in `curr_cands`, by default everyone, with the least score.

    Args:
        profile: A `Profile` or a `ProfileWithTies`.
        curr_cands: Those who may win.
        global_score: They must beat every candidate of the profile. Without it, the others are
            first struck from the ballots.

    >>> from pref_voting.profiles import Profile
    >>> dodgson(Profile([[0, 1, 2], [1, 2, 0], [2, 0, 1]], [5, 4, 3]))
    [0]
    """
    election = as_election(profile)
    eligible = None if curr_cands is None else list(curr_cands)
    if eligible is not None and not global_score:
        kept = sorted({election.index(name) for name in eligible})
        names = [election.candidates[index] for index in kept]
        election = Election(names, election.ranks[:, kept], election.counts)
    # A bare list cannot say that it rests on a solver's claim, so it never does.
    settings = checked_settings("hybrid", "auto", "strict", prove=True)
    winners: tuple[Any, ...] | None = Tabulator(election, settings).winners(eligible).winners
    if winners is None:
        raise NotSettledError("not settled: the search stopped short of the winners")
    return sorted(winners)


# pref_voting looks up a method's known properties by its name.
dodgson = VotingMethod(
    _dodgson, name="Dodgson", input_types=[ElectionTypes.PROFILE, ElectionTypes.PROFILE_WITH_TIES]
)
"""`dodgson(profile, curr_cands=None, global_score=True)` is the sorted list of proved winners.

Only those in `curr_cands` may win. With `global_score=False`, the others are first struck from
the ballots.
"""
