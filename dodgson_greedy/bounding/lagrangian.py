"""Lower bounds from Lagrange multipliers, computed in integers, and proofs made of them.

Pay voters for what their passes add to the rows, and let each make its most profitable lift. Any
solution meets every demand and earns no voter more than that. So for all multipliers ≥ 0,

    score ≥ Σ demand · multiplier − Σ count · best profit.

Floats may choose the multipliers. Only this sum in integers counts.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from dodgson_greedy.bounding.problem import FROM_BELOW, ROW_WEIGHTS, Problem
from dodgson_greedy.support.arrays import Floats, Ints, Numbers

#: The least common multiple of 1 to 16. Nearly every small optimum's denominator divides it.
LIKELY_DENOMINATOR = 720_720
_USUAL_SCALE = 16 * LIKELY_DENOMINATOR
# As many bits as a float has.
_FINEST_SCALE = 1 << 52
# Each voter and each unit of demand multiplies the error of rounding. Up to so many of them, it
# stays near 0.001.
_MANY = _USUAL_SCALE // 1000
# A scaled multiplier this close to an integer is taken to be that integer, less HiGHS's noise.
_ROUNDING_NOISE = 1e-5
_LARGEST_RECOGNISED_DENOMINATOR = 10**6
_RECOGNITION_TOLERANCE = 1e-9
# Times the finest scale, this stays within the 128 bits that a certificate allows.
_LARGEST_MULTIPLIER = 1e11
# Two numbers below this add up without overflow.
_SAFE_IN_INT64 = 1 << 62
_MOST_ROWS_OF_A_PASS = int(ROW_WEIGHTS[:, FROM_BELOW].sum())

AT_MOST, AT_LEAST = -1, 1


class Sum(NamedTuple):
    """Σ weight · passes over some pairs, in ascending order. An integer in every solution."""

    pairs: Ints
    weights: Ints


class Condition(NamedTuple):
    """sign · sum ≥ sign · limit, which holds in one part of a search."""

    sum: Sum
    sign: int
    limit: int


class Multipliers(NamedTuple):
    """Integer multiples of 1 / `scale`: rows × rivals, and one for each condition."""

    scale: int
    rows: Numbers
    conditions: tuple[int, ...] = ()


class Term(NamedTuple):
    """`weight` times the voters of the election's `ballots` who pass `rival`.

    "above" stands for all ballots with that rival above the candidate, and "level" likewise.
    """

    rival: int
    ballots: Ints | Literal["above", "level"]
    weight: int


class Branch(NamedTuple):
    """Splits the solutions by whether the terms add up to at most `limit`, or to more."""

    terms: tuple[Term, ...]
    limit: int


class Proof(NamedTuple):
    """A tree in preorder, the "at most" side first, with multipliers on `rivals` at its leaves."""

    candidate: int
    rivals: Ints
    nodes: tuple[Branch | Multipliers, ...]


def scaled_bound(
    problem: Problem, multipliers: Multipliers, conditions: Sequence[Condition] = ()
) -> int:
    """The bound that the multipliers give, times their scale, exactly."""
    rows = multipliers.rows
    used = rows.nonzero()
    demanded = sum(map(int.__mul__, problem.demands[used].tolist(), rows[used].tolist()))
    earnings = problem.earnings(rows.astype(safe_dtype(problem, multipliers, conditions)))
    for (total, sign, limit), multiplier in zip(conditions, multipliers.conditions, strict=True):
        if multiplier:
            earnings[total.pairs] += sign * multiplier * total.weights.astype(earnings.dtype)
            demanded += sign * multiplier * limit
    _, best = problem.profits(earnings, multipliers.scale)
    if int(best.max()) * int(problem.counts.sum()) >= _SAFE_IN_INT64:
        best = best.astype(object)
    return int(demanded) - int(best @ problem.counts)


def safe_dtype(
    problem: Problem, multipliers: Multipliers, conditions: Sequence[Condition] = ()
) -> type:
    """int64 if no voter's profit can overflow it, else Python's integers."""
    largest_step = _MOST_ROWS_OF_A_PASS * int(multipliers.rows.max()) + multipliers.scale
    for condition, multiplier in zip(conditions, multipliers.conditions, strict=True):
        if multiplier:
            largest_step += multiplier * int(np.abs(condition.sum.weights).max())
    longest_lift = int(problem.swaps_to_tier.max()) + len(problem.gain)
    return np.int64 if largest_step * longest_lift < _SAFE_IN_INT64 else object


def proven_bound(
    problem: Problem,
    on_rows: Floats,
    conditions: Sequence[Condition] = (),
    on_conditions: Floats | tuple[()] = (),
) -> tuple[int, Multipliers]:
    """Round suggested multipliers to fractions, and return the integer bound that they prove."""
    suggested = np.concatenate([on_rows.ravel(), on_conditions])
    # fmax and fmin also replace whatever is not a number.
    suggested = np.fmin(np.fmax(suggested, 0), _LARGEST_MULTIPLIER)
    attempts = []
    for scale in _scales_to_try(problem, suggested):
        numerators, denominator = _in_lowest_terms(np.rint(suggested * scale), scale)
        rows, rest = numerators[: on_rows.size], numerators[on_rows.size :]
        multipliers = Multipliers(denominator, rows.reshape(on_rows.shape), tuple(rest.tolist()))
        rounded_up = -(-scaled_bound(problem, multipliers, conditions) // denominator)
        attempts.append((rounded_up, multipliers))
    return max(attempts, key=lambda attempt: attempt[0])


def _scales_to_try(problem: Problem, suggested: Floats) -> list[int]:
    """The usual scale, and finer ones where its rounding could lose a swap."""
    if max(problem.demands.sum(), problem.counts.sum()) <= _MANY:
        return [_USUAL_SCALE]
    scaled = suggested * _USUAL_SCALE
    if np.abs(scaled - np.rint(scaled)).max() <= _ROUNDING_NOISE:
        return [_USUAL_SCALE]
    if denominator := _common_denominator(suggested):
        return [_USUAL_SCALE, denominator, _FINEST_SCALE]
    return [_USUAL_SCALE, _FINEST_SCALE]


def _in_lowest_terms(scaled: Floats, scale: int) -> tuple[Numbers, int]:
    """Floats without a fractional part, over `scale`, as integers over the least denominator."""
    if scaled.max() < _SAFE_IN_INT64:
        numerators = scaled.astype(np.int64)
    else:
        numerators = np.array([int(number) for number in scaled], object)
    divisor = math.gcd(scale, int(np.gcd.reduce(numerators)))
    return numerators // divisor, scale // divisor


def _common_denominator(values: Floats) -> int | None:
    """The denominator of a vertex of the relaxation, if it is small enough to be recognised."""
    from fractions import Fraction

    denominator = 1
    for value in values[values > 0].tolist():
        room = max(1, _LARGEST_RECOGNISED_DENOMINATOR // denominator)
        fraction = Fraction(value * denominator).limit_denominator(room)
        if abs(fraction - value * denominator) > _RECOGNITION_TOLERANCE * denominator:
            return None
        denominator *= fraction.denominator
    return denominator
