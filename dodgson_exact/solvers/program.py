"""An integer program as plain arrays, for any solver."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dodgson_greedy.support.arrays import Ints, Numbers, sum_by


class Cells(NamedTuple):
    """The cells of a sparse matrix, as triples."""

    rows: Ints
    columns: Ints
    values: Numbers

    @classmethod
    def ones(cls, rows: Ints, columns: Ints, sign: int = 1) -> Cells:
        """A 1, or with `sign` a −1, in each of these cells."""
        return cls(rows, columns, np.full(len(rows), sign))


def joined(*parts: Cells) -> Cells:
    """The cells of all the parts."""
    return Cells(*(np.concatenate(field) for field in zip(*parts, strict=True)))


class Program(NamedTuple):
    """Minimise cost · x over integers lower ≤ x ≤ upper with A x ≥ demand.

    A is given as triples (rows, columns, values), sorted by row.
    """

    cost: Ints
    lower: Ints
    upper: Ints
    rows: Ints
    columns: Ints
    values: Ints
    demand: Ints

    def row_starts(self) -> list[int]:
        """Where each row's triples begin, and where the last row's end."""
        starts: list[int] = np.searchsorted(self.rows, np.arange(len(self.demand) + 1)).tolist()
        return starts

    def activity(self, x: Ints) -> Ints:
        """A x."""
        return sum_by(self.rows, self.values * x[self.columns], len(self.demand))

    def admits(self, x: Ints) -> bool:
        """Whether x is feasible."""
        within = (self.lower <= x).all() and (x <= self.upper).all()
        return bool(within and (self.activity(x) >= self.demand).all())

    def around(self, origin: Ints, radius: int) -> Program:
        """The program for the offset from `origin`, no part of which may exceed `radius`."""
        lower = np.maximum(self.lower - origin, -radius)
        upper = np.minimum(self.upper - origin, radius)
        # A demand that no offset can miss is raised, so that it is not a huge number either.
        floor = -radius * sum_by(self.rows, np.abs(self.values), len(self.demand))
        demand = np.maximum(self.demand - self.activity(origin), floor)
        return self._replace(lower=lower, upper=upper, demand=demand)

    def permuted(self, column_order: Ints, row_order: Ints) -> Program:
        """The same program, with its variables and its rows listed in these orders."""
        rows, columns = row_order.argsort()[self.rows], column_order.argsort()[self.columns]
        cells = np.lexsort((columns, rows))
        return Program(
            self.cost[column_order],
            self.lower[column_order],
            self.upper[column_order],
            rows[cells],
            columns[cells],
            self.values[cells],
            self.demand[row_order],
        )
