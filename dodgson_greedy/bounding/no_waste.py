"""Greedy, taken past single swaps: lifts in which every swap is a pass that is needed.

They cost Σ need, so if they are found, that is the score.
"""

from __future__ import annotations

import numpy as np

from dodgson_greedy.bounding.standings import ScoreSearch
from dodgson_greedy.lifts import lifts_from_passes
from dodgson_greedy.support.arrays import Ints, shared_out
from dodgson_greedy.tally import needs

# The search below loops in Python, so beyond this many pairs the relaxation is quicker.
_MOST_PAIRS = 20_000
_BYSTANDER = -1


def lift_without_waste(search: ScoreSearch) -> None:
    """Offer such lifts, where the ballots are strict and a quick search finds them."""
    election = search.election
    if election.has_ties or search.num_pairs > _MOST_PAIRS:
        return
    passes = _passes(search.reach, election.counts, needs(search.gain[search.rivals]))
    if passes is not None:
        used = np.flatnonzero(passes.any(axis=1))
        lifts = lifts_from_passes(election, search.candidate, used, search.rivals, passes[used])
        search.offer_lifts(lifts)


def _passes(reach: Ints, counts: Ints, need: Ints) -> Ints | None:
    """Ballots × rivals: the voters who pass each, or None if this finds no way.

    Rivals who are too seldom directly above the candidate come first: the farthest, and by the
    longest lifts, while those on the way still need passing. Single swaps then do the rest.
    """
    chains = _rivals_by_distance(reach)
    first_bystander = (chains == _BYSTANDER).argmax(axis=1)
    clear = (reach > 0) & (reach <= first_bystander[:, None])
    supply = counts @ clear
    if (supply < need).any():
        return None
    mean_distance = counts @ np.where(clear, reach, 0) / supply

    missing, free_voters = need.tolist(), counts.tolist()
    single_swaps = (counts @ (reach == 1)).tolist()
    passes = np.zeros(reach.shape, np.int64)
    for rival in (-mean_distance).argsort().tolist():
        if missing[rival] <= single_swaps[rival]:
            continue
        ballots = (clear[:, rival] & (reach[:, rival] > 1)).nonzero()[0]
        lifts = zip(reach[ballots, rival].tolist(), ballots.tolist(), strict=True)
        for distance, ballot in sorted(lifts, reverse=True):
            if not free_voters[ballot]:
                continue
            passed = chains[ballot, :distance].tolist()
            wanted = min(missing[other] for other in passed)
            voters = min(free_voters[ballot], wanted, missing[rival] - single_swaps[rival])
            if not voters:
                continue
            free_voters[ballot] -= voters
            single_swaps[passed[0]] -= voters
            passes[ballot, passed] += voters
            for other in passed:
                missing[other] -= voters
            if missing[rival] == single_swaps[rival]:
                break
        else:
            return None
    offered = np.where(reach == 1, np.array(free_voters)[:, None], 0)
    return passes + shared_out(np.array(missing), offered)


def _rivals_by_distance(reach: Ints) -> Ints:
    """[i, k] is the rival who is k + 1 places above the candidate on ballot i, or `_BYSTANDER`."""
    ballots, size = reach.shape
    # Two spare columns take the rivals who are too far up, and those below (at the index −2).
    chains = np.full((ballots, size + 2), _BYSTANDER)
    chains[np.arange(ballots)[:, None], np.minimum(reach - 1, size)] = np.arange(size)
    chains[:, size:] = _BYSTANDER
    return chains
