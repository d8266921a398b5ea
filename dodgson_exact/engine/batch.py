"""The winners of many small elections at once, with the elections along the arrays' last axis."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from dodgson_exact.engine.tabulator import Settings, Tabulator
from dodgson_greedy.bounding.questions import who_wins
from dodgson_greedy.bounding.standings import UNKNOWN
from dodgson_greedy.election import Election
from dodgson_greedy.election.limits import check_limits
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Bools, Ints, distinct_rows, rank_dtype, row_chunks
from dodgson_greedy.tally import needs, required_margin

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Needs × rivals × voters. Beyond this the hybrid is quicker than `_least_cost`.
_MOST_STEPS = 20_000
# Most cells here are single bytes, so that this many count as one when work is cut into chunks.
_NARROW_CELLS = 3
# About this many steps of `_least_cost` share one cell of its arrays.
_STEPS_PER_CELL = 8


def winners_of_orders(orders: ArrayLike, rule: str) -> Bools:
    """Elections × candidates, for elections × voters × places."""
    margin, array = required_margin(rule), _checked(orders)
    winners = np.zeros((len(array), array.shape[2]), bool)
    _, voters, size = array.shape
    cells_per_election = max(voters, size) * size
    for some in row_chunks(len(array), cells_per_election // _NARROW_CELLS):
        ranks = _ranks(array[some], some.start)
        winners[some] = _certain_winners(ranks, margin).T
        for place in np.flatnonzero(~winners[some].any(axis=1)):
            winners[some.start + place] = _solved(ranks[..., place].T, rule)
    return winners


def _checked(orders: ArrayLike) -> Ints:
    expected = "orders must be an array of whole numbers, elections × voters × places"
    try:
        array = np.asarray(orders)
    except ValueError:
        raise InputError(f"{expected}, but its rows differ in length") from None
    if array.ndim != 3 or array.dtype.kind not in "iu":
        raise InputError(f"{expected}, not {array.dtype} of the shape {array.shape}")
    if 0 in array.shape[1:]:
        raise InputError(f"the elections have no {'candidates' if array.shape[1] else 'voters'}")
    check_limits(candidates=array.shape[2], ballots=array.shape[1])
    return array


def _ranks(orders: Ints, first: int) -> Ints:
    """Places, as candidates × voters × elections. `first` is the first election's index."""
    size = orders.shape[2]
    if orders.min() >= 0 and orders.max() < size:
        by_place = np.ascontiguousarray(orders.astype(rank_dtype(size)).T)
        names = np.arange(size, dtype=by_place.dtype)[:, None, None]
        # Counting the places by which a name has not come is quicker than scattering the places.
        ranks, to_come = np.zeros_like(by_place), np.ones(by_place.shape, bool)
        elsewhere = np.empty_like(to_come)
        for named in by_place:
            to_come &= np.not_equal(named, names, out=elsewhere)
            ranks += to_come.view(np.int8)
        if not to_come.any():
            return ranks
    election, voter = np.argwhere((np.sort(orders) != np.arange(size)).any(axis=2))[0]
    raise InputError(
        f"orders[{first + election}, {voter}] does not list each of 0 to {size - 1} once: "
        f"it is {np.array2string(orders[election, voter], threshold=20, max_line_width=999)}"
    )


def _certain_winners(ranks: Ints, margin: int) -> Bools:
    """For candidates × voters × elections: the winners, or nobody where that takes a search.

    No score is below Σ need, and a "definitely" meets it. Those who say "maybe" and can still win
    are scored by `_small_scores`: first the leaders, and then whoever is within their scores.
    """
    size, voters, elections = ranks.shape
    need = np.zeros((size, size, elections), np.int32)
    definitely = np.zeros((size, elections), bool)
    narrow = np.min_scalar_type(voters)
    for candidate in range(size):
        behind = ranks[candidate] - ranks
        above = (behind > 0).view(np.uint8).sum(axis=1, dtype=narrow).astype(np.int32)
        need[candidate] = needs(np.maximum(0, margin + 2 * above - voters))
        swaps = (behind == 1).view(np.uint8).sum(axis=1, dtype=narrow)
        definitely[candidate] = (need[candidate] <= swaps).all(axis=0)
    lower = need.sum(axis=1, dtype=np.int64)
    upper = np.where(definitely, lower, UNKNOWN)
    for bounds in (lower, upper):
        can_win = lower <= bounds.min(axis=0)
        candidates, some = np.nonzero((lower < upper) & can_win)
        upper[candidates, some] = _small_scores(ranks, candidates, some, need[candidates, :, some])
        np.copyto(lower, upper, where=upper < UNKNOWN)
    leads: Bools = lower == lower.min(axis=0)
    leads &= ((lower == upper) | ~leads).all(axis=0)
    return leads


def _small_scores(ranks: Ints, candidates: Ints, elections: Ints, need: Ints) -> Ints:
    """The score of each candidate in its election, or `UNKNOWN` where its `need` is too large."""
    scores = np.full(len(need), UNKNOWN)
    if not len(need):
        return scores
    rivals = np.argsort(-need, axis=1)
    need = np.take_along_axis(need, rivals, axis=1)
    first, pattern = distinct_rows(need)
    for index, row in enumerate(need[first]):
        wanted = row[row > 0].tolist()
        steps = math.prod(n + 1 for n in wanted) * len(wanted) * ranks.shape[1]
        if steps > _MOST_STEPS:
            continue
        alike = np.flatnonzero(pattern == index)
        for rows in row_chunks(len(alike), steps // _STEPS_PER_CELL):
            some = alike[rows]
            own, where = candidates[some, None], elections[some, None]
            reach = ranks[own, :, where] - ranks[rivals[some, : len(wanted)], :, where]
            scores[some] = _least_cost(reach, wanted)
    return scores


def _least_cost(reach: Ints, need: list[int]) -> Ints:
    """Dynamic programming, voter by voter: the least cost of every need up to `need`.

    `reach` is elections × rivals × voters: the swaps that it takes to pass, if above 0.
    """
    shape = [n + 1 for n in need]
    bits = 1 << np.arange(len(need))
    # For each set of rivals and each need, what is left once one voter has passed that set.
    sets = (np.arange(1 << len(need)) & bits[:, None]) > 0
    lacking = np.maximum(0, np.indices(shape).reshape(len(need), 1, -1) - sets[:, :, None])
    left = np.ravel_multi_index(tuple(lacking), shape)
    above = reach > 0
    # [voter, d, election] is the set that a lift just past d passes.
    on_the_way = above[:, None] & (reach[:, None] <= reach[:, :, None])
    passed = on_the_way.transpose(3, 1, 0, 2) @ bits
    swaps = np.where(above, reach, 0).T[..., None]
    cost = np.full((len(reach), left.shape[1]), UNKNOWN)
    cost[:, 0] = 0
    rows = np.arange(0, cost.size, cost.shape[1])[:, None]
    for voter in range(reach.shape[2]):
        lifts = cost.take(left[passed[voter]] + rows) + swaps[voter]
        np.minimum(cost, lifts.min(axis=0), out=cost)
    return cost[:, -1]


def _solved(ranks: Ints, rule: str) -> Bools:
    election = Election(range(ranks.shape[1]), ranks)
    everyone = np.ones(election.num_candidates, bool)
    lower, upper = Tabulator(election, Settings(rule=rule, prove=True)).decide(who_wins(everyone))
    winners: Bools = lower <= upper.min()
    return winners
