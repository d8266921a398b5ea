"""Branches for optima that slide, found by lattice reduction.

With large counts, optima can lie along a line or plane that misses every integer point. A branch
on one pair then only slides along it, a voter at a time. Such a plane always has an integer sum
that is constant and fractional on it (the integer Farkas lemma), and one branch on that sum cuts
off the whole plane. Any integer sum makes a valid branch, so this search may be inexact.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from dodgson_exact.search.relaxation import Point
from dodgson_greedy.bounding.lagrangian import Sum
from dodgson_greedy.support.arrays import Floats, Ints

# Floats that agree to so many decimals count as equal.
_DECIMALS = 5
# Reduction in more dimensions, or with more steps, takes longer than the nodes that it saves.
_MOST_DIMENSIONS, _MOST_STEPS = 24, 5000
# How much longer a vector gets by changing along the slide than by having large weights.
_STIFFNESS = 1e4
# Lovász's constant, between 1/4 and 1. The nearer to 1, the shorter the vectors.
_LOVASZ = 0.9


def invariant_sum(points: Sequence[Point], labels: Ints) -> Sum | None:
    """A sum that has one fractional value at all the points. Pairs of one label weigh alike."""
    steps = np.array(
        [
            np.bincount(labels, (new.integer - old.integer) + (new.fraction - old.fraction))
            for old, new in itertools.pairwise(points)
        ]
    )
    fractions = np.bincount(labels, points[-1].fraction) % 1
    used = _distinct_columns(np.vstack([steps, fractions]))
    if not len(used) or len(used) > _MOST_DIMENSIONS:
        return None
    # Short vectors of this lattice have small weights and are orthogonal to every step.
    steps = steps / np.maximum(1, np.abs(steps).max(axis=1, keepdims=True))
    basis = reduced_basis(np.hstack([np.eye(len(used)), _STIFFNESS * steps[:, used].T]))
    weight_of = np.zeros(steps.shape[1], np.int64)
    for vector in sorted(basis, key=lambda vector: float(vector @ vector)):
        weights, changes = vector[: len(used)], vector[len(used) :]
        weight_of[used] = np.rint(weights)
        pairs = np.flatnonzero(weight_of[labels])
        total = Sum(pairs, weight_of[labels[pairs]])
        if np.abs(changes).sum() < 1 and points[-1].splits(total):
            return total
    return None


def _distinct_columns(table: Floats) -> Ints:
    """One index for each distinct column that is not all zero."""
    rounded = table.round(_DECIMALS) + 0.0  # Adding 0 turns −0 into 0.
    active = np.flatnonzero(rounded.any(axis=0))
    _, first = np.unique(rounded[:, active], axis=1, return_index=True)
    return np.sort(active[first])


def reduced_basis(vectors: Floats) -> Floats:
    """Short rows that span the same lattice, by the method of Lenstra, Lenstra and Lovász.

    >>> np.abs(reduced_basis(np.array([[7.0, 1.0], [6.0, 1.0]]))).tolist()
    [[1.0, 0.0], [0.0, 1.0]]
    """
    basis = vectors.copy()
    # Column k holds row k of the basis, in coordinates that make the matrix triangular.
    upper = np.array(np.linalg.qr(basis.T, mode="r"))
    k = 1
    for _ in range(_MOST_STEPS):
        if k >= len(basis):
            break
        # Each pass shortens row k by the last earlier row that can. Most often none can.
        end, diagonal = k, upper.diagonal()
        while (can_shorten := 2 * np.abs(upper[:end, k]) > np.abs(diagonal[:end])).any():
            end = int(can_shorten.nonzero()[0][-1])
            times = round(float(upper[end, k] / diagonal[end]))
            upper[:, k] -= times * upper[:, end]
            basis[k] -= times * basis[end]
        along, across = upper[k - 1, k], upper[k, k]
        if along**2 + across**2 >= _LOVASZ * upper[k - 1, k - 1] ** 2:
            k += 1
            continue
        basis[[k - 1, k]] = basis[[k, k - 1]]
        upper[:, [k - 1, k]] = upper[:, [k, k - 1]]
        rotation = np.array([[along, across], [-across, along]]) / np.hypot(along, across)
        upper[k - 1 : k + 1] = rotation @ upper[k - 1 : k + 1]
        k = max(1, k - 1)
    return basis
