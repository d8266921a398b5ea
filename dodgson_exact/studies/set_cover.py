"""Elections in which the score of the first candidate is a set cover, so that solvers branch.

The candidates are the target, the elements, the pads and the far pads. Nearly half the voters
each stand for one set, and rank: its elements, the pads, the target, the rest. The others put
each element above the target just often enough to stop it winning, behind so many far pads that
lifting the target there never pays. So the target must pass every element once, and each set
that it uses costs the pads.
"""

from __future__ import annotations

import math

import numpy as np

from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints

# What a set costs beyond its elements. Changing it would change the election of every seed.
_PADS = 6


def check_candidates(set_size: int, num_candidates: int) -> None:
    """Refuse a size that leaves too few elements to fill a set."""
    if _num_elements(set_size, num_candidates) < set_size:
        least = 1 + set_size + 3 * _PADS  # The target, one set, the pads and the far pads.
        raise InputError(f"set-cover:{set_size} needs at least {least} candidates")


def check_voters(set_size: int, num_candidates: int, num_voters: int) -> None:
    """Refuse a size that leaves too few sets to cover the elements."""
    fewest_sets = math.ceil(_num_elements(set_size, num_candidates) / set_size)
    least = 2 * fewest_sets + 1
    if num_voters < least:
        raise InputError(
            f"set-cover:{set_size} over {num_candidates:,} candidates needs at least "
            f"{least:,} voters"
        )


def planted_score(set_size: int, num_candidates: int) -> int:
    """The target's score where a cover is planted: each element once, and the fewest sets.

    >>> planted_score(4, 87)  # 20 elements in 5 sets
    50
    """
    num_elements = _num_elements(set_size, num_candidates)
    return num_elements + _PADS * math.ceil(num_elements / set_size)


def orders(
    set_size: int, num_candidates: int, num_voters: int, seed: int, *, planted: bool
) -> Ints:
    """Voters × places, which hold candidates, best first. Candidate 0 is the target."""
    num_elements = _num_elements(set_size, num_candidates)
    everyone = np.arange(num_candidates)
    _, elements, pads, far_pads = np.split(everyone, np.cumsum([1, num_elements, _PADS]))
    rng = np.random.default_rng(seed)
    sets = _sets(rng, num_elements, (num_voters - 1) // 2, set_size, planted)

    def order(*above_target: Ints) -> Ints:
        top = np.concatenate([*above_target, [0]])
        return np.concatenate([top, np.setdiff1d(everyone, top)])

    ballots = [order(elements[members], pads) for members in sets]
    # Each element must stand above the target on half the ballots, rounded up.
    ballots_lacking = math.ceil(num_voters / 2) - np.bincount(sets.ravel())
    for voter in range(num_voters - len(sets)):
        raised = elements[ballots_lacking > voter]
        ballots.append(order(raised, far_pads) if len(raised) else order())
    return np.array(ballots)


def _num_elements(set_size: int, num_candidates: int) -> int:
    # The far pads are twice as many as the pads that an exact cover passes.
    return (num_candidates - 1 - _PADS) * set_size // (set_size + 2 * _PADS)


def _sets(
    rng: np.random.Generator, num_elements: int, num_sets: int, size: int, planted: bool
) -> Ints:
    """Random sets that together hold every element. A set's last element is passed first."""
    sets = np.array([rng.choice(num_elements, size, replace=False) for _ in range(num_sets)])
    if planted:
        # If the sizes do not divide, the last set is filled up where a lift need not reach.
        cover = np.resize(rng.permutation(num_elements), (math.ceil(num_elements / size), size))
        sets[rng.choice(num_sets, len(cover), replace=False)] = cover[:, ::-1]
    for uncovered in np.setdiff1d(np.arange(num_elements), sets):
        times_covered = np.bincount(sets.ravel())
        spare_places = np.flatnonzero(times_covered[sets] > 1)
        sets.flat[rng.choice(spare_places)] = uncovered
    return sets
