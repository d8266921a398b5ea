"""Checks on the arguments from which an election is made."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from dodgson_greedy.election.limits import MAX_VOTERS, check_limits
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints
from dodgson_greedy.support.words import counted

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def plain(name: Any) -> Any:
    """A name as Python's own type, if it is one of numpy's."""
    return name.item() if isinstance(name, np.generic) else name


def checked_names(candidates: Iterable[Hashable]) -> tuple[Hashable, ...]:
    """The names, if they are distinct and within the limit."""
    names = tuple(map(plain, candidates))
    if not names:
        raise InputError("the election has no candidates")
    check_limits(candidates=len(names))
    # JSON and certificates know a candidate by its text, so 1 and "1" may not both stand.
    seen: set[Hashable] = set()
    for name in names:
        if name in seen or str(name) in seen:
            raise InputError(f"two candidates are named {name!r}")
        seen.update((name, str(name)))
    return names


def checked_ranks(ranks: ArrayLike, num_candidates: int) -> Ints:
    """The ranks as a matrix of integers, with a column for each candidate."""
    wrong_shape = InputError(f"each ballot needs a rank for all {num_candidates} candidates")
    try:
        matrix = np.asarray(ranks)
    except ValueError:
        raise wrong_shape from None
    if matrix.size == 0:
        raise InputError("the election has no voters")
    if matrix.ndim != 2 or matrix.shape[1] != num_candidates:
        raise wrong_shape
    check_limits(candidates=num_candidates, ballots=len(matrix))
    if not np.can_cast(matrix.dtype, np.int64):
        raise InputError(f"ranks must be whole numbers that fit int64, not {matrix.dtype}")
    return matrix


def checked_counts(counts: ArrayLike | None, num_ballots: int) -> Ints:
    """The counts as int64, one for each ballot, if their sum is positive and within the limit."""
    if counts is None:
        return np.ones(num_ballots, np.int64)
    given = np.asarray(counts)
    if given.shape != (num_ballots,):
        raise InputError(f"{counted(num_ballots, 'ballot')} need as many counts, not {given.size}")
    if given.dtype.kind not in "iu":
        given = np.array([_integer(count) for count in given.tolist()], dtype=object)
    if given.min() < 0:
        raise InputError(f"a count must not be negative, got {given.min()}")
    check_limits(voters=int(given.max()))
    weights = given.astype(np.int64)
    # The float sum cannot wrap round, and is exact wherever it is near the limit.
    check_limits(voters=int(min(weights.sum(dtype=np.float64), MAX_VOTERS + 1)))
    if not weights.any():
        raise InputError("the election has no voters")
    return weights


def _integer(count: Any) -> int:
    if isinstance(count, float) and count.is_integer():
        return int(count)
    try:
        return operator.index(count)
    except TypeError:
        raise InputError(f"a count must be a whole number, got {count!r}") from None
