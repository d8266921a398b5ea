"""Rows of text as a matrix of codes, so that work on a large table is done once per text."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np

from dodgson_exact.formats.parsing import at_line
from dodgson_greedy.election.limits import MAX_CANDIDATES
from dodgson_greedy.support.arrays import Bools, Ints

MAX_COLUMNS = 2 * MAX_CANDIDATES
# Short rows are padded to the longest, which may not cost much more than the file does.
_HARMLESS_CELLS = 1 << 26
_MOST_PADDING = 20
_HEAD_ROWS, _HEAD_CELLS = 1000, 200_000


@dataclass(frozen=True, eq=False)
class Cells:
    """The rows of a table. `texts[codes[r, c]]` is a cell, and 0 is empty."""

    texts: list[str]
    codes: Ints
    #: The line on which each row starts, and how many cells it was written with.
    lines: Ints
    widths: Ints
    title: str = ""
    #: Any other words that introduce the table.
    caption: str = ""
    visible: bool = True
    notes: tuple[str, ...] = ()
    #: The last line, if the file stops there without a line end.
    unfinished: str = ""
    #: A line of each run of empty rows.
    empty_lines: Sequence[int] = ()

    def row(self, index: int) -> list[str]:
        """The texts of one row."""
        return [self.texts[code] for code in self.codes[index].tolist()]

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, which are enough to tell what kind of table this is."""
        rows = min(_HEAD_ROWS, max(30, _HEAD_CELLS // max(1, self.codes.shape[1])))
        return [self.row(index) for index in range(min(rows, len(self.codes)))]

    def without_empty_rows(self) -> Cells:
        """A wholly empty row is no voter."""
        filled = self.codes[:, :1].max(axis=1, initial=0) > 0
        filled[~filled] = self.codes[~filled].max(axis=1, initial=0) > 0
        if filled.all():
            return self
        return replace(self.only(filled), empty_lines=self.lines[~filled].tolist())

    def only(self, rows: Bools) -> Cells:
        """The same cells in fewer rows."""
        return replace(
            self, codes=self.codes[rows], lines=self.lines[rows], widths=self.widths[rows]
        )


def coded(records: Iterable[tuple[int, Sequence[str]]]) -> Cells:
    """The cells of rows that come with their lines, without outer spaces.

    >>> cells = coded([(1, ["Ash", " Elm"]), (2, [" "]), (3, ["Elm"])]).without_empty_rows()
    >>> cells.texts, cells.codes.tolist(), cells.lines.tolist()
    (['', 'Ash', 'Elm'], [[1, 2], [2, 0]], [1, 3])
    """
    written: dict[str, int] = defaultdict(count(1).__next__, {"": 0})
    code_of = written.__getitem__
    flat, lines, widths = array("i"), array("i"), array("i")
    for line, cells in records:
        if len(cells) > MAX_COLUMNS:
            if any(cells[MAX_COLUMNS:]):
                cause = f"{len(cells):,} columns exceed the limit of {MAX_COLUMNS:,} columns"
                raise at_line(line, f"{cause} and {MAX_CANDIDATES:,} candidates")
            cells = cells[:MAX_COLUMNS]
        flat.fromlist([*map(code_of, cells)])
        lines.append(line)
        widths.append(len(cells))
    return assembled(list(written), np.asarray(flat), np.asarray(lines), np.asarray(widths))


def assembled(
    written: list[str], codes: Ints, lines: Ints, widths: Ints, may_repeat: bool = False
) -> Cells:
    """The cells of rows that are laid end to end, as codes of texts of which the first is empty."""
    texts = list(map(str.strip, written))
    if may_repeat or texts != written:
        stripped: dict[str, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(stripped.__getitem__, texts), np.int32)[codes]
        texts = list(stripped)
    return Cells(texts, _padded(codes, widths, lines), lines, widths)


def _padded(codes: Ints, widths: Ints, lines: Ints) -> Ints:
    shape = len(widths), int(widths.max(initial=0))
    if shape[0] * shape[1] == len(codes):
        return codes.reshape(shape)
    if shape[0] * shape[1] > max(_HARMLESS_CELLS, _MOST_PADDING * len(codes)):
        cause = f"{shape[1]:,} cells, among {shape[0]:,} far shorter rows, exceed the limit"
        raise at_line(int(lines[widths.argmax()]), f"{cause} of a table's size")
    matrix = np.zeros(shape, np.int32)
    matrix[np.arange(shape[1]) < widths[:, None]] = codes
    return matrix


def cells_of_sheet(lines: Iterable[int], rows: Iterable[Sequence[str]]) -> Cells:
    """The cells of a workbook's sheet or of a data frame. A line without a row is empty."""
    cells = coded((line, row) for line, row in zip(lines, rows, strict=True) if any(row))
    is_above_a_gap = np.diff(cells.lines) > 1
    return replace(cells, empty_lines=(cells.lines[:-1][is_above_a_gap] + 1).tolist())
