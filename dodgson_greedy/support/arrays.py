"""Array types, and the few operations on ballot matrices that numpy lacks."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

Ints: TypeAlias = "NDArray[np.signedinteger[Any]]"
Floats: TypeAlias = "NDArray[np.float64]"
Bools: TypeAlias = "NDArray[np.bool_]"
#: Floats while searching; int64 or Python integers (dtype object) when deciding.
Numbers: TypeAlias = "NDArray[Any]"

# About what fits into a processor's second-level cache.
_CELLS_PER_CHUNK = 1 << 18
_LARGEST_INT8 = 127
# In a narrower table, looking for unused columns costs more than it saves.
_FEW_COLUMNS = 100
# The constants of the SplitMix64 generator, which spreads small integers over all 64 bits.
_SPLITMIX_STEP = np.uint64(0x9E3779B97F4A7C15)
_SPLITMIX_FACTOR = np.uint64(0xBF58476D1CE4E5B9)


def read_only(array: Ints) -> Ints:
    """A view that shows every change to the array, and allows none."""
    view = array.view()
    view.flags.writeable = False
    return view


def row_chunks(rows: int, cells_per_row: int) -> Iterator[slice]:
    """Cut rows into slices whose temporaries stay in the processor's cache."""
    step = max(1, _CELLS_PER_CHUNK // max(1, cells_per_row))
    return (slice(start, start + step) for start in range(0, rows, step))


def rank_dtype(num_candidates: int) -> type[np.signedinteger[Any]]:
    """The narrowest type that holds every rank, with one to spare."""
    return np.int8 if num_candidates < _LARGEST_INT8 else np.int16


def dense_ranks(ranks: Ints, unranked: int | None = None) -> Ints:
    """Renumber each row 0, 1, 2, … without gaps, with the value `unranked` last.

    >>> dense_ranks(np.array([[7, 0, 2, 7]]), unranked=0).tolist()
    [[1, 2, 0, 1]]
    """
    width = ranks.shape[1]
    dense = np.empty(ranks.shape, rank_dtype(width))
    for rows in row_chunks(*ranks.shape):
        block = ranks[rows]
        if unranked is not None and width > _FEW_COLUMNS:
            # Among many write-ins, a run of ballots leaves most columns wholly unranked, and one
            # of those can stand for all.
            is_used = (block != unranked).any(axis=0)
            if 2 * np.count_nonzero(is_used) < width:
                columns = np.append(np.flatnonzero(is_used), is_used.argmin())
                part = _dense_block(block[:, columns], unranked, dense.dtype)
                dense[rows] = part[:, -1:]
                dense[rows, columns] = part
                continue
        dense[rows] = _dense_block(block, unranked, dense.dtype)
    return dense


def _dense_block(ranks: Ints, unranked: int | None, dtype: np.dtype[Any]) -> Ints:
    block = ranks.astype(np.int64, order="C")
    if unranked is not None:
        block[block == unranked] = np.iinfo(np.int64).max
    order = block.argsort(axis=1)
    order += np.arange(0, block.size, block.shape[1])[:, None]
    ordered = block.take(order)
    level = np.zeros(block.shape, dtype)
    np.cumsum(ordered[:, 1:] != ordered[:, :-1], axis=1, out=level[:, 1:])
    dense = np.empty_like(level)
    dense.reshape(-1)[order] = level
    return dense


def distinct_rows(matrix: Ints) -> tuple[Ints, Ints]:
    """The first index of each distinct row, in order, and each row's place in that list.

    >>> [part.tolist() for part in distinct_rows(np.array([[5, 1], [2, 2], [5, 1]]))]
    [[0, 1], [0, 1, 0]]
    """
    # Sorting one number per row is much faster than sorting the rows themselves.
    keys = _row_hashes(matrix)
    ordered = np.sort(keys)
    if (ordered[1:] != ordered[:-1]).all():
        every = np.arange(len(matrix))
        return every, every
    order = keys.argsort(kind="stable")
    opens = starts_of_runs(ordered)
    first, place = order[opens], np.empty_like(order)
    place[order] = opens.cumsum() - 1
    chunks = row_chunks(*matrix.shape)
    hashes_collide = any((matrix[first[place[rows]]] != matrix[rows]).any() for rows in chunks)
    if hashes_collide:
        _, first, place = np.unique(matrix, axis=0, return_index=True, return_inverse=True)
    order = first.argsort()
    return first[order], order.argsort()[place.reshape(-1)]


@lru_cache(64)
def _hash_factors(width: int) -> Ints:
    mixed = np.arange(1, width + 1, dtype=np.uint64) * _SPLITMIX_STEP
    mixed = (mixed ^ (mixed >> np.uint64(29))) * _SPLITMIX_FACTOR
    factors: Ints = (mixed ^ (mixed >> np.uint64(32))).view(np.int64)
    return factors


def _row_hashes(matrix: Ints) -> Ints:
    hashes, factors = np.empty(len(matrix), np.int64), _hash_factors(matrix.shape[1])
    for rows in row_chunks(*matrix.shape):
        hashes[rows] = matrix[rows] @ factors
    return hashes


def sum_by(labels: Ints, amounts: Numbers, size: int) -> Numbers:
    """Add up `amounts` by label, in their own type, so that integers stay exact."""
    totals = np.zeros(size, amounts.dtype)
    np.add.at(totals, labels, amounts)
    return totals


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The ranges [start, start + length), one after another.

    >>> spans(np.array([4, 0]), np.array([2, 3])).tolist()
    [4, 5, 0, 1, 2]
    """
    ends = lengths.cumsum()
    indices: Ints = (starts - ends + lengths).repeat(lengths)
    indices += np.arange(len(indices))
    return indices


def starts_of_runs(labels: Ints) -> Bools:
    """Whether each label differs from the one before it."""
    first = np.ones(len(labels), bool)
    np.not_equal(labels[1:], labels[:-1], out=first[1:])
    return first


def sums_before(labels: Ints, amounts: Ints) -> Ints:
    """For each item, the sum of the earlier amounts with the same label.

    >>> sums_before(np.array([0, 1, 0, 0]), np.array([5, 7, 2, 1])).tolist()
    [0, 0, 5, 7]
    """
    order = labels.argsort(kind="stable")
    ordered = amounts[order]
    running = ordered.cumsum() - ordered
    first = starts_of_runs(labels[order])
    before: Ints = np.empty_like(running)
    before[order] = running - running[first][first.cumsum() - 1]
    return before


def shared_out(wanted: Ints, offered: Ints) -> Ints:
    """Take what each column wants from the rows' offers, the first rows first.

    >>> shared_out(np.array([3, 0]), np.array([[2, 2], [2, 2]])).tolist()
    [[2, 0], [1, 0]]
    """
    still_wanted = wanted - (offered.cumsum(axis=0) - offered)
    taken: Ints = np.minimum(np.maximum(still_wanted, 0), offered)
    return taken
