"""An integer program as the text of an LP or MPS file.

PuLP's writers round to 12 or 13 digits and fail to state an empty program. These write
integers in full, and the same bytes under every version of PuLP.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from dodgson_exact.solvers.program import Program
from dodgson_greedy.support.arrays import Ints

FORMATS = ("lp", "mps")
# Some readers cut lines at 80 or 255 characters.
_TERMS_PER_LINE = 6


def program_text(program: Program, format: str, *comments: str) -> str:
    """The file's text. Variables are named y0, y1, … and rows r0, r1, …"""
    if format == "lp":
        comment_mark, body = "\\", _lp_lines(program)
    else:
        comment_mark, body = "*", _mps_lines(program)
    head = [f"{comment_mark} {comment}" for comment in comments]
    return "\n".join([*head, *body]) + "\n"


def _bounds(program: Program) -> Iterator[tuple[int, tuple[int, int]]]:
    return enumerate(zip(program.lower.tolist(), program.upper.tolist(), strict=True))


def _lp_lines(program: Program) -> Iterator[str]:
    every = np.arange(len(program.cost))
    yield "Minimize"
    yield f" swaps: {_lp_sum(program.cost, every)}"
    yield "Subject To"
    for row, (start, end) in enumerate(pairwise(program.row_starts())):
        terms = _lp_sum(program.values[start:end], program.columns[start:end])
        yield f" r{row}: {terms} >= {program.demand[row]}"
    yield "Bounds"
    for column, (lower, upper) in _bounds(program):
        yield f" {lower} <= y{column} <= {upper}"
    yield "Generals"
    yield from (f" y{column}" for column in range(len(every)))
    yield "End"


def _lp_sum(values: Ints, columns: Ints) -> str:
    terms = [
        f"{'-' if value < 0 else '+'} {abs(value)} y{column}"
        for value, column in zip(values.tolist(), columns.tolist(), strict=True)
    ]
    starts = range(0, len(terms), _TERMS_PER_LINE)
    return "\n   ".join(" ".join(terms[start : start + _TERMS_PER_LINE]) for start in starts)


def _mps_lines(program: Program) -> Iterator[str]:
    yield from ("NAME          dodgson", "ROWS", " N  swaps")
    yield from (f" G  r{row}" for row in range(len(program.demand)))
    yield "COLUMNS"
    yield "    MARKER    'MARKER'                 'INTORG'"
    # MPS lists the matrix by columns.
    order = program.columns.argsort(kind="stable")
    rows, values = program.rows[order].tolist(), program.values[order].tolist()
    starts = np.searchsorted(program.columns[order], np.arange(len(program.cost) + 1)).tolist()
    for column, cost in enumerate(program.cost.tolist()):
        yield _mps_card("", f"y{column}", "swaps", cost)
        for cell in range(starts[column], starts[column + 1]):
            yield _mps_card("", f"y{column}", f"r{rows[cell]}", values[cell])
    yield "    MARKER    'MARKER'                 'INTEND'"
    yield "RHS"
    for row, demand in enumerate(program.demand.tolist()):
        yield _mps_card("", "RHS", f"r{row}", demand)
    yield "BOUNDS"
    for column, (lower, upper) in _bounds(program):
        if lower:
            yield _mps_card("LO", "BOUND", f"y{column}", lower)
        yield _mps_card("UP", "BOUND", f"y{column}", upper)
    yield "ENDATA"


def _mps_card(kind: str, first: str, second: str, number: int) -> str:
    """A line in the columns of fixed MPS, which readers of free MPS accept too."""
    return f" {kind:<2} {first:<8}  {second:<8}  {number:>12}"
