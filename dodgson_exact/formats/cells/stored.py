"""A sheet as a workbook stores it, and what a spreadsheet makes of its merged cells."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from dodgson_exact.formats.cells.coded import Cells, cells_of_sheet
from dodgson_greedy.errors import InputError

TOO_SPREAD = "the workbook's cells are spread past the limit of its size; save the sheet as CSV"
_RANK = re.compile(r"\d+\S{0,3}")


class Merge(NamedTuple):
    """Cells that show as one, with the value of the first. Lines count from 1, columns from 0."""

    lines: range
    columns: range


@dataclass
class StoredSheet:
    """Rows of any length, with their lines in rising order."""

    title: str
    visible: bool
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    hides_cells: bool = False

    def as_seen(self) -> Cells:
        """The sheet with each merged value in all the cells that it covers.

        A row or column with no value of its own only makes its neighbour look larger, and is
        not filled. Nor is the row of a title.
        """
        width = max(map(len, self.rows), default=0)
        for row in self.rows:
            row += [""] * (width - len(row))
        notes = []
        if self.merges and self._fill_merges(width):
            notes.append("A merged cell counts in each row and column that it covers.")
        if self.hides_cells:
            notes.append("The sheet has hidden rows or columns, which were read like the others.")
        cells = cells_of_sheet(self.lines, self.rows)
        return replace(cells, title=self.title, visible=self.visible, notes=tuple(notes))

    def _fill_merges(self, width: int) -> bool:
        covered = list(self._covered(width))
        # A spreadsheet may keep, unseen, what the cells held before they were merged.
        for index, column, _ in covered:
            self.rows[index][column] = ""
        own_cells = [width - row.count("") for row in self.rows]
        has_own = [any(column) for column in zip(*self.rows, strict=True)]
        titles = self._titles()
        filled = False
        for index, column, text in covered:
            if text and own_cells[index] and has_own[column] and titles.get(index) != text:
                self.rows[index][column], filled = text, True
        return filled

    def _titles(self) -> dict[int, str]:
        """The rows that hold one text, unless it is a rank that is merged over tied candidates."""
        alone = (index for index, row in enumerate(self.rows) if row.count("") == len(row) - 1)
        texts = {index: max(self.rows[index]) for index in alone}
        return {index: text for index, text in texts.items() if not _RANK.fullmatch(text)}

    def _covered(self, width: int) -> Iterator[tuple[int, int, str]]:
        """The row's index, the column and the value of each cell under another."""
        room = width * len(self.rows)
        for lines, columns in self.merges:
            top, end = (bisect_left(self.lines, line) for line in (lines.start, lines.stop))
            columns = range(columns.start, min(columns.stop, width))
            if top >= end or not columns:
                continue
            room -= (end - top) * len(columns)
            if room < 0:
                raise InputError("the workbook is damaged: its merged cells overlap")
            text = self.rows[top][columns.start] if self.lines[top] == lines.start else ""
            for index in range(top, end):
                under = columns[1:] if self.lines[index] == lines.start else columns
                yield from ((index, column, text) for column in under)
