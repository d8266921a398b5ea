"""A linear program in HiGHS that can grow, be solved again from its basis, and stop in time."""

from __future__ import annotations

import math
import sys
import weakref
from typing import Any, NamedTuple

import numpy as np

from dodgson_exact.solvers.program import Cells, Program, joined
from dodgson_greedy.support.arrays import Bools, Floats, Ints, Numbers
from dodgson_greedy.support.deadline import NEVER, Deadline

# HiGHS's tolerances are absolute, so they mean little beside values larger than this.
_COMFORTABLE = 1e6
# A solve is repeated when the origin moves or HiGHS fails. The last ones leave the origin alone.
_MOST_ATTEMPTS, _MOST_MOVES = 6, 3
# Python handles no signal while HiGHS runs, so it runs in slices of this many seconds.
_SLICE_SECONDS = 0.4
# A slice with fewer simplex iterations than this went on setting up, and the next is longer.
_FEW_ITERATIONS = 50
# How far `integer_point_near` lets each column stray.
_NEAR = 5
#: Missing a row costs this many times what meeting it should, so no optimum misses one by choice.
PENALTY_FACTOR = 100.0
# To make an instance of HiGHS takes as long as a small solve, so each is used again.
_idle_instances: list[Any] = []


class RelaxationError(Exception):
    """HiGHS is missing, or could not solve a linear program."""


class Solution(NamedTuple):
    """Values, as offsets from the program's origin, the rows' duals, and the offsets' cost.

    If `cut_off`, HiGHS stopped once its duals reached the cutoff, and the values mean nothing.
    """

    offsets: Floats
    duals: Floats
    cost: float
    cut_off: bool


class LinearProgram:
    """Minimise cost · x over 0 ≤ x ≤ most and lower ≤ A x ≤ upper, always feasible and bounded.

    With `large`, A and the bounds are integers, and HiGHS solves for the offset from an
    integer `origin` near the optimum. That keeps the fractions of values as large as 10¹².
    """

    def __init__(self, deadline: Deadline, *, large: bool = False) -> None:
        try:
            import highspy
        except ImportError as error:
            raise RelaxationError(_why_not_loaded(error)) from None
        self._highspy, self._deadline, self.large = highspy, deadline, large
        try:
            self._highs = _idle_instances.pop()
        except IndexError:
            self._highs = _quiet_highs(presolve="off")
        weakref.finalize(self, _put_back, self._highs).atexit = False
        self.num_rows = self.num_columns = 0
        #: None until the origin has moved from 0.
        self._origin: Floats | None = None

    @property
    def origin(self) -> Floats:
        """The point from which the offsets count."""
        origin = np.zeros(self.num_columns)
        if self._origin is not None:
            origin[: len(self._origin)] = self._origin
        return origin

    def add_rows(self, lower: Numbers, upper: Numbers | float, cells: Cells | None = None) -> Ints:
        """Add rows, which count from 0 in their `cells`. Returns their indices."""
        size, first = len(lower), self.num_rows
        rows, columns, values = cells or _NO_CELLS
        lower, upper = np.asarray(lower, np.float64), np.full(size, upper, np.float64)
        if self._origin is not None:
            shift = np.bincount(rows, values * self.origin[columns], size)
            lower, upper = lower - shift, upper - shift
        self._highs.addRows(size, lower, upper, *_compressed(rows, columns, values, size))
        self.num_rows += size
        return np.arange(first, self.num_rows)

    def add_columns(self, cost: Numbers, cells: Cells, most: Numbers | float = math.inf) -> None:
        """Add columns, which count from 0 in their `cells`."""
        size = len(cost)
        rows, columns, values = cells
        cost = np.asarray(cost, np.float64)
        bounds = np.zeros(size), np.full(size, most, np.float64)
        self._highs.addCols(size, cost, *bounds, *_compressed(columns, rows, values, size))
        self.num_columns += size

    def set_cost(self, column: int, cost: float) -> None:
        """Change one column's cost."""
        self._highs.changeColCost(column, cost)

    def suggest_basis(self, columns: Bools, rows: Bools) -> None:
        """Start from these basic columns and slacks. HiGHS mends a set that is not a basis."""
        status = self._highspy.HighsBasisStatus
        words = np.array([status.kLower, status.kBasic], object)
        basis = self._highspy.HighsBasis()
        basis.col_status = words[columns.astype(np.intp)].tolist()
        basis.row_status = words[rows.astype(np.intp)].tolist()
        basis.alien = True
        self._highs.setBasis(basis)

    def solve(self, cutoff: float = math.inf) -> Solution:
        """The optimum, unless it turns out to exceed `cutoff`."""
        # Beside large values, the objective is too imprecise to stop by.
        self._highs.setOptionValue("objective_bound", math.inf if self.large else float(cutoff))
        for attempt in range(_MOST_ATTEMPTS):
            status = self._run()
            found = self._highs.getSolution()
            offsets = np.array(found.col_value, np.float64)
            cut_off = status == self._highspy.HighsModelStatus.kObjectiveBound
            solved = cut_off or status == self._highspy.HighsModelStatus.kOptimal
            is_far = self.large and found.value_valid and np.abs(offsets).max() > _COMFORTABLE
            if solved and (not is_far or attempt >= _MOST_MOVES):
                duals = np.array(found.row_dual, np.float64)
                return Solution(offsets, duals, self._highs.getObjectiveValue(), cut_off)
            if is_far:
                self._move_origin(np.rint(offsets))
            else:
                self._highs.clearSolver()
        words = self._highs.modelStatusToString(status)
        raise RelaxationError(f"HiGHS ended a relaxation with the status {words!r}")

    def integer_point_near(self, offsets: Floats, slack: float, most_nodes: int) -> Floats | None:
        """Integer offsets near the optimum `offsets`, if a short search by HiGHS finds any.

        It is content once they cost at most `slack` more.
        """
        model, centre = self._highs.getLp(), np.rint(offsets)
        highs = _quiet_highs(mip_max_nodes=most_nodes, mip_rel_gap=0.0)
        shift = _activity(model, centre, self._highspy)
        model.col_lower_ = np.maximum(model.col_lower_ - centre, -_NEAR)
        model.col_upper_ = np.minimum(model.col_upper_ - centre, _NEAR)
        model.row_lower_, model.row_upper_ = model.row_lower_ - shift, model.row_upper_ - shift
        model.integrality_ = [self._highspy.HighsVarType.kInteger] * self.num_columns
        highs.setOptionValue(
            "objective_target", float(model.col_cost_ @ (offsets - centre)) + slack
        )
        highs.passModel(model)
        _run_for(highs, min(2 * _SLICE_SECONDS, self._deadline.remaining()))
        found = highs.getSolution()
        return centre + np.rint(found.col_value) if found.value_valid else None

    def _run(self) -> Any:
        seconds = _SLICE_SECONDS
        while True:
            self._deadline.check()
            _run_for(self._highs, min(seconds, self._deadline.remaining()))
            status = self._highs.getModelStatus()
            if status != self._highspy.HighsModelStatus.kTimeLimit:
                return status
            if self._highs.getInfo().simplex_iteration_count < _FEW_ITERATIONS:
                seconds *= 2

    def _move_origin(self, step: Floats) -> None:
        model = self._highs.getLp()
        step = np.clip(step, model.col_lower_, model.col_upper_)
        self._origin = self.origin + step
        every = np.arange(self.num_columns, dtype=np.int32)
        bounds = model.col_lower_ - step, model.col_upper_ - step
        self._highs.changeColsBounds(self.num_columns, every, *bounds)
        shift = _activity(model, step, self._highspy)
        bounds = model.row_lower_ - shift, model.row_upper_ - shift
        for row, (lower, upper) in enumerate(zip(*bounds, strict=True)):
            self._highs.changeRowBounds(row, lower, upper)


_NO_CELLS = Cells(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))


def _compressed(lines: Ints, places: Ints, values: Numbers, size: int) -> tuple[Any, ...]:
    """Cells as HiGHS takes them: their number, where each line starts, their places and values."""
    order = lines.argsort(kind="stable")
    starts = lines.take(order).searchsorted(np.arange(size))
    indices = starts.astype(np.int32), places.take(order).astype(np.int32)
    return len(order), *indices, values.take(order).astype(np.float64)


def _activity(model: Any, x: Floats, highspy: Any) -> Numbers:
    """A x, for a model of HiGHS's, which holds its matrix by columns or by rows."""
    matrix = model.a_matrix_
    starts = np.array(matrix.start_)
    lines = np.arange(len(starts) - 1).repeat(np.diff(starts))
    places = np.array(matrix.index_[: starts[-1]], np.intp)
    by_columns = matrix.format_ == highspy.MatrixFormat.kColwise
    rows, columns = (places, lines) if by_columns else (lines, places)
    return np.bincount(rows, matrix.value_[: starts[-1]] * x[columns], model.num_row_)


def _quiet_highs(**options: object) -> Any:
    import highspy

    highs = highspy.Highs()
    for option, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(option, value)
    return highs


def _put_back(highs: Any) -> None:
    highs.clearModel()
    _idle_instances.append(highs)


def _run_for(highs: Any, seconds: float) -> None:
    import highspy

    # HiGHS holds its limit against the time of all runs together.
    highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
    # It keeps one pool of threads for all models, and refuses to run a model that asks for
    # another number. So we leave no pool of ours behind, and use the caller's if it differs.
    highs.setOptionValue("threads", 1)
    if highs.run() != highspy.HighsStatus.kError:
        highs.resetGlobalScheduler(True)
    else:
        highs.setOptionValue("threads", 0)
        highs.run()


def _why_not_loaded(error: ImportError) -> str:
    # Both can bring a libhighs.so.1, of which a process loads only the first.
    if "ortools" in sys.modules and not isinstance(error, ModuleNotFoundError):
        return (
            "HiGHS will not load beside OR-Tools, which pref_voting imports; highspy 1.15 is "
            "known to clash, so run: pip install --upgrade 'highspy>=1.16'"
        )
    return f"HiGHS will not load ({error}); run: pip install --force-reinstall highspy"


def relaxed_optimum(program: Program, deadline: Deadline = NEVER) -> tuple[Ints, Floats]:
    """An optimum of an integer program's relaxation, as integers and offsets from them."""
    size = len(program.cost)
    relaxation = LinearProgram(deadline, large=True)
    rows = relaxation.add_rows(program.demand - program.activity(program.lower), math.inf)
    limits = relaxation.add_rows(np.full(size, -math.inf), program.upper - program.lower)
    matrix = Cells(program.rows, program.columns, program.values)
    relaxation.add_columns(program.cost, joined(matrix, Cells.ones(limits, np.arange(size))))
    # Rows may be missed at a penalty, since the program itself may have no solution.
    penalty = np.full(len(rows), PENALTY_FACTOR * float(program.cost.sum()))
    relaxation.add_columns(penalty, Cells.ones(rows, rows))
    offsets = relaxation.solve().offsets
    return program.lower + relaxation.origin[:size].astype(np.int64), offsets[:size]
