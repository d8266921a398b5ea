"""Pairwise counts over the ballots, and what a candidate lacks under each rule."""

from __future__ import annotations

import numpy as np

from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints, row_chunks
from dodgson_greedy.support.deadline import NEVER, Deadline

#: The margin that a candidate must have over every rival.
RULES = {"strict": 1, "weak": 0}

# A float32 has 24 significant bits, so it holds every integer up to this one.
_FLOAT32_EXACT_UP_TO = 2**24


def required_margin(rule: str) -> int:
    """1 under `strict` (beat every rival) and 0 under `weak` (tie or beat)."""
    if not isinstance(rule, str) or rule not in RULES:
        raise InputError(f"rule must be 'strict' or 'weak', not {rule!r}")
    return RULES[rule]


def gains(margins: Ints, candidates: Ints, rule: str) -> Ints:
    """gain(d) = max(0, required margin − margin(c, d)), for rows of margins of `candidates`."""
    lacking: Ints = np.maximum(0, required_margin(rule) - margins)
    lacking[np.arange(len(candidates)), candidates] = 0
    return lacking


def needs(gain: Ints) -> Ints:
    """need(d) = ⌈gain(d) / 2⌉, the fewest ballots on which d must be passed."""
    return (gain + 1) // 2


def places_of(ranks: Ints) -> Ints:
    """[i, c] is how many others ballot i ranks at least as high as c.

    So places[i, c] − places[i, d] is 0 if d is level with c, and if d is above c it is the
    cost of passing d. On strict ballots the places are the ranks.

    >>> places_of(np.array([[0, 1, 1, 2, 2]])).tolist()
    [[0, 2, 2, 4, 4]]
    """
    width = ranks.shape[1]
    places = np.empty_like(ranks)
    for rows in row_chunks(*ranks.shape):
        block = ranks[rows]
        # Give each ballot's groups numbers of their own, so that one call counts them all.
        groups = block + np.arange(0, block.size, width)[:, None]
        sizes = np.bincount(groups.reshape(-1), minlength=block.size).reshape(-1, width)
        at_least_as_high = sizes.cumsum(axis=1)
        places[rows] = at_least_as_high.take(groups) - 1
    return places


def pairwise(
    places: Ints, counts: Ints, candidates: Ints, deadline: Deadline = NEVER
) -> tuple[Ints, Ints]:
    """For each c of `candidates` and every d: margin(c, d), and the voters on whose ballots
    c stands alone with d in the group directly above.

    The deadline is checked between chunks of work, so a small election is always counted.
    """
    # The sums are matrix products, and BLAS has no integers. Every partial sum is an integer no
    # larger in size than the number of voters, which the chosen type holds exactly.
    exact = np.float32 if counts.sum() <= _FLOAT32_EXACT_UP_TO else np.float64
    width = places.shape[1]
    margins = np.zeros((len(candidates), width), np.int64)
    adjacent = np.zeros_like(margins)
    is_first_chunk = True
    for ballots in row_chunks(*places.shape):
        block = places[ballots]
        weights = counts[ballots].astype(exact)
        if len(block) > width:
            block = np.asfortranarray(block)
        for some in row_chunks(len(candidates), block.size):
            if not is_first_chunk:
                deadline.check()
            is_first_chunk = False
            behind = _places_behind(block, candidates[some])
            deficits = weights @ np.sign(behind).astype(exact)
            directly_behind = weights @ (behind == 1).astype(exact)
            margins[some] -= deficits.reshape(-1, width).astype(np.int64)
            adjacent[some] += directly_behind.reshape(-1, width).astype(np.int64)
    return margins, adjacent


def _places_behind(places: Ints, candidates: Ints) -> Ints:
    """places[i, c] − places[i, d], with a row for each ballot i and a column for each (c, d).

    numpy is quick only along the axis that is contiguous in memory, so the result is laid out
    as `places` is. `pairwise` makes the longer axis that one.
    """
    if np.isfortran(places):
        by_candidate = places.T
        behind: Ints = by_candidate[candidates, None] - by_candidate
        return behind.reshape(-1, len(places)).T
    behind = places[:, candidates, None] - places[:, None]
    return behind.reshape(len(places), -1)
