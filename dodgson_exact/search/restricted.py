"""The relaxation with only some of its rows and lifts, as a linear program in HiGHS.

Every voter begins at a *default* lift of its ballot. A column counts the voters who make another
lift instead, so it holds only the pairs between the two, and a ballot that is not in doubt needs
neither columns nor a row.

    minimise    Σ swaps · column
    subject to  each rival's rows, and the conditions of a branch
                Σ the lifts' columns on a ballot ≤ its voters
                each option in a tier ≤ the lift that reaches that tier

The first column is artificial: it adds to every row of the first line, at a penalty. So the
program is never infeasible, and conditions that cannot be met show as a very high bound.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from dodgson_exact.search.lift_table import LiftTable
from dodgson_exact.solvers.highs import PENALTY_FACTOR, LinearProgram
from dodgson_exact.solvers.program import Cells, joined
from dodgson_greedy.bounding.lagrangian import Condition
from dodgson_greedy.bounding.problem import ABOVE_ROW, GAIN_ROW, ROW_WEIGHTS
from dodgson_greedy.support.arrays import Bools, Floats, Ints, Numbers, spans
from dodgson_greedy.support.deadline import Deadline

#: Ten times HiGHS's own tolerance.
TOLERANCE = 1e-6
ARTIFICIAL = 0
#: In `Columns.lift`: the artificial column, a pool or an option.
NO_LIFT = -1
# From this count on, HiGHS's absolute tolerances would lose fractions of voters.
_LARGE_COUNT = 10**5


class Columns(NamedTuple):
    """Each adds its `sign` to the passes of its ballot's pairs, from `foot` to before `head`."""

    lift: Ints
    ballot: Ints
    foot: Ints
    head: Ints
    sign: Ints
    swaps: Ints
    #: For an option, the row that bounds it by its lift. Otherwise −1.
    link_row: Ints

    def added_to(self, pairs: Ints) -> Ints:
        """What each column adds to these pairs: the same for all, or a row of its own."""
        is_between = (self.foot[:, None] <= pairs) & (pairs < self.head[:, None])
        return np.where(is_between, self.sign.astype(np.int8)[:, None], np.int8(0))


class RestrictedProgram:
    """Rows and lifts can be added in any order."""

    def __init__(self, table: LiftTable, defaults: Ints, deadline: Deadline) -> None:
        self._table = table
        self._problem = problem = table.problem
        self._defaults = defaults
        is_passed = np.arange(len(problem.ballot)) < table.end[defaults][problem.ballot]
        #: The passes and the swaps if every voter keeps to the default.
        self._default_passes = np.where(is_passed, problem.counts[problem.ballot], 0)
        self.default_swaps = float(table.swaps[defaults] @ problem.counts)
        self._missing = -problem.surplus(self._default_passes)

        #: Rows × rivals, conditions and ballots: their rows in the program, or −1.
        self.row_of = np.full(problem.demands.shape, -1)
        self.conditions: list[Condition] = []
        self.condition_rows: list[int] = []
        self._ballot_row = np.full(len(problem.counts), -1)
        self.has_lift = np.zeros(len(table.ballot), bool)
        self._lacks_pool = table.rows[GAIN_ROW].copy()

        self.program = LinearProgram(deadline, large=problem.counts.max() > _LARGE_COUNT)
        longest_lift = int(problem.swaps_to_tier.max()) + len(problem.gain)
        self.penalty = PENALTY_FACTOR * longest_lift
        none, zero = np.zeros(0, np.int64), np.zeros(1, np.int64)
        self.columns = Columns(zero + NO_LIFT, zero, zero, zero, zero, zero, zero - 1)
        self.program.add_columns(np.array([self.penalty]), Cells.ones(none, none))

    def add_rows(self, wanted: Bools) -> None:
        """Add these of the rows × rivals, and the pools that can serve them."""
        kinds, rivals = wanted.nonzero()
        block = self._rival_block(self.columns, kinds, rivals)
        self.row_of[wanted] = self._add_rows(block, self._missing[wanted])
        pooled = np.flatnonzero(wanted[:ABOVE_ROW].any(axis=0) & self._lacks_pool)
        if len(pooled):
            self._lacks_pool[pooled] = False
            # Any one pair from level can stand for all of its rival's.
            ballots = (self._problem.reach[:, pooled] == 0).argmax(axis=0)
            columns = self._single_passes(self._table.pair_of[ballots, pooled])
            self._add_columns(columns, most=self._problem.gain[pooled] + 1)

    def add_conditions(self, conditions: Sequence[Condition]) -> None:
        """Add a row for each."""
        missing = [
            sign * (limit - int(total.weights @ self._default_passes[total.pairs]))
            for total, sign, limit in conditions
        ]
        rows = self._add_rows(_condition_block(self.columns, conditions), np.array(missing))
        self.conditions += conditions
        self.condition_rows += rows.tolist()

    def add_lifts(self, lifts: Ints) -> None:
        """Add a column for each of these lifts and for each of their options."""
        table, counts = self._table, self._problem.counts
        self.has_lift[lifts] = True
        # A default needs a column only to bound its options.
        is_default = self._defaults[table.ballot[lifts]] == lifts
        lifts = lifts[~is_default | (table.num_options[lifts] > 0)]
        ballots, ends = table.ballot[lifts], table.end[lifts]
        defaults = self._defaults[ballots]
        usual_ends = table.end[defaults]
        columns = Columns(
            lifts,
            ballots,
            foot=np.minimum(ends, usual_ends),
            head=np.maximum(ends, usual_ends),
            sign=np.sign(ends - usual_ends),
            swaps=table.swaps[lifts] - table.swaps[defaults],
            link_row=np.full(len(lifts), -1),
        )
        new = np.bincount(ballots[self._ballot_row[ballots] < 0]).nonzero()[0]
        self._ballot_row[new] = self.program.add_rows(np.full(len(new), -math.inf), counts[new])
        every = np.arange(len(lifts))
        cells = [Cells.ones(self._ballot_row[ballots], every)]

        num_options = table.num_options[lifts]
        if num_options.any():
            options = self._single_passes(spans(ends, num_options))
            links = self.program.add_rows(np.zeros(len(options.lift)), math.inf)
            cells.append(Cells.ones(links, every.repeat(num_options)))
            cells.append(Cells.ones(links, len(lifts) + np.arange(len(links)), sign=-1))
            columns = _appended(columns, options._replace(link_row=links))
        self._add_columns(columns, *cells, most=counts[columns.ballot])

    def start_from(self, multipliers: Floats, on_conditions: Floats, reduced_costs: Floats) -> None:
        """Begin at the basis that optimal multipliers imply.

        Basic are the columns that make the best profit, and the slacks of rows without a dual.
        """
        columns, is_slack = self.columns, np.ones(self.program.num_rows, bool)
        is_present = self.row_of >= 0
        is_slack[self.row_of[is_present]] = multipliers[is_present] < TOLERANCE
        is_slack[self.condition_rows] = on_conditions < TOLERANCE
        is_basic = reduced_costs[columns.lift] < TOLERANCE
        if self._problem.tied:
            single = np.flatnonzero(columns.lift == NO_LIFT)
            earnings = self._table.earnings(multipliers, self.conditions, on_conditions)
            profit = earnings[columns.foot[single]] - 1
            is_basic[single] = profit > -TOLERANCE
            # Everyone who reaches an option that pays takes it. So its row is tight, and if it is
            # the default's, so is its ballot's.
            taken = single[(profit > TOLERANCE) & (columns.link_row[single] >= 0)]
            is_slack[columns.link_row[taken]] = False
            ballots = columns.ballot[taken]
            in_default = self._problem.tier_of[columns.foot[taken]] == self._defaults[ballots]
            is_slack[self._ballot_row[ballots[in_default]]] = False
        is_basic[ARTIFICIAL] = False
        self.program.suggest_basis(is_basic, is_slack)

    def origin_passes(self) -> Ints:
        """The passes at the origin of HiGHS's offsets. For small counts, those of the defaults."""
        if not self.program.large:
            return self._default_passes
        passes: Ints = self._default_passes + self.passes(self.program.origin).astype(np.int64)
        return passes

    def surplus(self, moved: Floats) -> Floats:
        """Rows × rivals: by how much each demand is exceeded, these passes from the origin."""
        problem = self._problem
        at_origin = problem.surplus(self.origin_passes()) if self.program.large else -self._missing
        surplus: Floats = at_origin + ROW_WEIGHTS @ problem.totals(moved)
        return surplus

    def passes(self, values: Floats) -> Numbers:
        """What these values of the columns add to the passes."""
        used = values.nonzero()[0]
        foot = self.columns.foot[used]
        lengths = self.columns.head[used] - foot
        voters = (values[used] * self.columns.sign[used]).repeat(lengths)
        return np.bincount(spans(foot, lengths), voters, len(self._problem.rival))

    def lifts_in_use(self, values: Floats) -> Ints:
        """The lifts that some voters make under these values of the columns."""
        lifts = self.columns.lift
        used = ((values > TOLERANCE) & (lifts != NO_LIFT)).nonzero()[0]
        counts = self._problem.counts
        moved = np.bincount(self.columns.ballot[used], values[used], len(counts))
        return np.concatenate([lifts[used], self._defaults[moved < counts - TOLERANCE]])

    def _single_passes(self, pairs: Ints) -> Columns:
        ones = np.ones(len(pairs), np.int64)
        lifts = np.full(len(pairs), NO_LIFT)
        return Columns(lifts, self._problem.ballot[pairs], pairs, pairs + 1, ones, ones, -ones)

    def _add_rows(self, block: Ints, missing: Floats) -> Ints:
        block[ARTIFICIAL] = 1
        columns, rows = block.nonzero()
        return self.program.add_rows(missing, math.inf, Cells(rows, columns, block[columns, rows]))

    def _add_columns(self, new: Columns, *other_cells: Cells, most: Ints) -> None:
        kinds, rivals = (self.row_of >= 0).nonzero()
        block, rows = self._rival_block(new, kinds, rivals), self.row_of[kinds, rivals]
        if self.conditions:
            block = np.hstack([block, _condition_block(new, self.conditions)])
            rows = np.concatenate([rows, self.condition_rows])
        columns, places = (block != 0).nonzero()
        cells = Cells(rows[places], columns, block[columns, places])
        self.program.add_columns(new.swaps, joined(cells, *other_cells), most)
        self.columns = _appended(self.columns, new)

    def _rival_block(self, columns: Columns, kinds: Ints, rivals: Ints) -> Ints:
        """Columns × rows: what each column adds to each of these rivals' rows."""
        pairs = self._table.pair_of.take(rivals, axis=1).take(columns.ballot, axis=0)
        block = columns.added_to(pairs)
        if self._problem.tied:
            from_level, from_below = ROW_WEIGHTS[kinds].T.astype(np.int8)
            block *= np.where(self._problem.above.take(pairs), from_below, from_level)
        return block


def _condition_block(columns: Columns, conditions: Sequence[Condition]) -> Ints:
    """Columns × conditions: what each column adds to each condition's side."""
    pairs = np.concatenate([total.pairs for total, _, _ in conditions])
    weights = np.concatenate([sign * total.weights for total, sign, _ in conditions])
    starts = list(accumulate((len(total.pairs) for total, _, _ in conditions[:-1]), initial=0))
    block: Ints = np.add.reduceat(columns.added_to(pairs) * weights, starts, axis=1)
    return block


def _appended(first: Columns, second: Columns) -> Columns:
    return Columns(*(np.concatenate(fields) for fields in zip(first, second, strict=True)))
