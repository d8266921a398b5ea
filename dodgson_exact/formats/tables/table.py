"""A table's body under its headings, and what its columns hold."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from dodgson_exact.formats.cells.coded import Cells
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import Refusal, natural, quoted
from dodgson_exact.formats.words.marks import (
    OVERVOTE,
    is_error,
    is_unranked,
    names_among,
    standard_mark,
)
from dodgson_exact.formats.words.numbers import cell_number
from dodgson_exact.formats.words.times import looks_like_a_time
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Bools, Floats, Ints
from dodgson_greedy.support.words import listed, nearest_hint

# Guesses look at so much of a table, whatever its size. Only reading goes through all of it.
_COMMONEST_TEXTS = 200
_SAMPLE_ROWS, _FEWEST_SAMPLE_ROWS, _SAMPLE_CELLS = 500, 20, 100_000
_LONGEST_REFERENCE = 60


class Contents(NamedTuple):
    """What one column holds, its empty cells aside."""

    #: The commonest texts, and how often each stands there.
    values: dict[str, int]
    distinct: int
    filled: int
    #: The cells among `values` that are no mere mark, and those of them that give a number.
    telling: int
    numeric: int


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Rows of codes into `cells.texts`, under one heading for each column.

    A table belongs to one reading, whose options and journal it carries from step to step.
    """

    cells: Cells
    options: Options
    journal: Journal
    codes: Ints
    headings: list[str]
    #: The header as it is written, which may have several rows or none, and its last line.
    header: list[list[str]]
    header_line: int
    #: The words that stand above or under the header.
    titles: list[str]
    #: Where each row and each column is in the file: a line, and a column's number from 1.
    #: In a transposed table, rows have the numbers and columns the lines.
    row_places: Ints
    column_places: list[int]
    transposed: bool = False
    #: How many of the first columns were header rows before the table was transposed.
    label_columns: int = 0
    #: Where copies of the header part the rows: the line of each, and its section's title.
    sections: tuple[tuple[int, str], ...] = ()
    vendor: str = ""

    # Cells

    @property
    def texts(self) -> list[str]:
        return self.cells.texts

    @property
    def columns(self) -> range:
        return range(len(self.headings))

    def __len__(self) -> int:
        return len(self.codes)

    def row(self, row: int) -> list[str]:
        return self.texts_of(self.codes[row].tolist())

    def column(self, column: int) -> list[str]:
        return self.texts_of(self.codes[:, column].tolist())

    def texts_of(self, codes: Iterable[int]) -> list[str]:
        return list(map(self.texts.__getitem__, codes))

    def uses(self, text: str) -> int:
        """How many cells hold a text that is known to be in the file."""
        return int(np.count_nonzero(self.codes == self.texts.index(text)))

    def first_of(self, cells: Iterable[str], columns: Sequence[int]) -> tuple[int, int]:
        """The row and the column where one of these texts first stands."""
        row, index = divmod(int(self.where(cells, columns).argmax()), len(columns))
        return row, columns[index]

    def where(self, cells: Iterable[str], columns: Sequence[int]) -> Bools:
        """For each row and each of the columns, whether it holds one of these texts."""
        wanted = set(cells)
        is_wanted = np.array([text in wanted for text in self.texts])
        found: Bools = is_wanted[self.codes[:, columns]]
        return found

    def all_numbers(self, columns: Sequence[int]) -> Floats:
        """The numbers of every row in these columns, with NaN where a cell has none."""
        codes = self.codes[:, columns]
        present = codes_in(codes)
        number_of = np.full(len(self.texts), np.nan)
        number_of[present] = np.array([*map(cell_number, self.texts_of(present))], float)
        numbers: Floats = number_of[codes]
        return numbers

    def folded_codes(self, column: int) -> Ints:
        """A column's codes, with one code for texts that differ only in case or spacing."""
        codes = codes_in(self.codes[:, column])
        # There may be very many ids, so all are folded as one text. No cell holds a NUL.
        texts = "\0".join(self.texts_of(codes))
        joined = folded(texts)
        keys = [] if joined == texts else joined.split("\0")
        if len(set(keys)) == len(keys):
            return self.codes[:, column]
        code_by_key = dict(zip(keys, codes, strict=True))
        shared = np.zeros(len(self.texts), np.int32)
        shared[codes] = np.fromiter(map(code_by_key.__getitem__, keys), np.int32)
        return shared[self.codes[:, column]]

    # What the columns hold

    @cached_property
    def contents(self) -> list[Contents]:
        """What each column holds."""
        return [self._contents_of(column) for column in self.columns]

    def _contents_of(self, column: int) -> Contents:
        codes, times = np.unique(self.codes[:, column], return_counts=True)
        codes, times = codes[codes > 0], times[codes > 0]
        commonest = (-times).argsort(kind="stable")[:_COMMONEST_TEXTS]
        pairs = zip(codes[commonest].tolist(), times[commonest].tolist(), strict=True)
        values = {self.texts[code]: uses for code, uses in pairs}
        telling = [c for c in values if not is_unranked(c) and standard_mark(c) != OVERVOTE]
        words = [cell for cell in telling if not _gives_a_number(cell)]
        # Error values side with whatever else the column holds.
        numeric = set(telling) if all(map(is_error, words)) else set(telling).difference(words)
        return Contents(
            values,
            distinct=len(codes),
            filled=int(times.sum()),
            telling=sum(values[cell] for cell in telling),
            numeric=sum(values[cell] for cell in numeric),
        )

    def values(self, *columns: int) -> set[str]:
        """The commonest texts of these columns."""
        return {cell for column in columns for cell in self.contents[column].values}

    def all_values(self, *columns: int) -> Iterable[str]:
        """Every text of these columns. Only where they have many does it take another pass."""
        if all(self.contents[column].distinct <= _COMMONEST_TEXTS for column in columns):
            return self.values(*columns)
        return self.texts_of(codes_in(self.codes[:, columns]))

    def names(self, *columns: int) -> set[str]:
        """The commonest names in these columns, folded."""
        return set(names_among(self.values(*columns)))

    def numeric_share(self, *columns: int) -> float:
        """The share of numbers among the cells that are no mere marks, or 0 if all are."""
        telling = sum(self.contents[column].telling for column in columns)
        return sum(self.contents[column].numeric for column in columns) / max(1, telling)

    def says_nothing(self, *columns: int) -> bool:
        """Whether these columns hold only empty cells and marks."""
        return not any(self.contents[column].telling for column in columns)

    def holds_only_words(self, column: int) -> bool:
        """Whether a column says something, but never in a number."""
        return self.contents[column].telling > 0 and self.contents[column].numeric == 0

    def holds_times(self, column: int) -> bool:
        """Whether most of a column's texts are dates or times."""
        cells = list(self.contents[column].values)[:_FEWEST_SAMPLE_ROWS]
        return 2 * sum(map(looks_like_a_time, cells)) > len(cells)

    def tells_rows_apart(self, column: int) -> bool:
        """Whether every row has a text of its own in a column."""
        return self.contents[column].distinct == len(self)

    def numbers_the_rows(self, column: int, at_least: int = 2) -> bool:
        """Whether a column holds integers that rise by one from row to row."""
        cells = self.texts_of(self.codes[:_SAMPLE_ROWS, column].tolist())
        first = natural(cells[0])
        if first is None or len(self) < at_least:
            return False
        return all(natural(cell) == first + row for row, cell in enumerate(cells))

    @cached_property
    def sampled_rows(self) -> range:
        """Rows from all parts of the table: every row of a small one."""
        affordable = _SAMPLE_CELLS // max(1, len(self.headings))
        most = min(_SAMPLE_ROWS, max(_FEWEST_SAMPLE_ROWS, affordable))
        return range(0, len(self), max(1, (len(self) + most - 1) // most))

    @cached_property
    def sample(self) -> list[list[str]]:
        """The cells of the sampled rows."""
        return [self.row(row) for row in self.sampled_rows]

    def numbers(self, columns: Iterable[int]) -> list[list[float]]:
        """The numbers that each sampled row has in these columns."""
        columns = list(columns)
        return [numbers_among(row, columns) for row in self.sample]

    def follows_a_gap(self, row: int) -> bool:
        """Whether an empty row stands above this one in the file."""
        cells, line = self.cells, int(self.row_places[row])
        index = int(np.searchsorted(cells.lines, line))
        if self.transposed or not index or line - 1 in self.options.ignore_line:
            return False
        breaks = sum(cell.count("\n") for cell in cells.row(index - 1))
        return line > int(cells.lines[index - 1]) + breaks + 1

    # Rows and columns in messages and options

    def label(self, column: int) -> str:
        """A column's name in a message."""
        heading = self.headings[column]
        return quoted(heading) if heading else self._column_place(column)

    def reference(self, column: int) -> str:
        """A column's name in an option."""
        heading = self.headings[column]
        is_typable = heading.isprintable() and 0 < len(heading) <= _LONGEST_REFERENCE
        if is_typable and folded(heading) != "none" and self.columns_named(heading) == [column]:
            return heading
        number = str(self.column_places[column])
        return number if self.columns_named(number) == [column] else self._column_place(column)

    def _column_place(self, column: int) -> str:
        return f"{'line' if self.transposed else 'column'} {self.column_places[column]}"

    def row_place(self, row: int) -> str:
        """A row's name in a message, and for `--keep`."""
        return f"{'column' if self.transposed else 'line'} {self.row_places[row]}"

    def columns_named(self, name: str) -> list[int]:
        """The columns that an option names: by heading, or else by number."""
        key = folded(name)
        for headings in (self.headings, *reversed(self.header)):
            exact = [column for column in self.columns if headings[column] == name]
            if found := exact or [c for c in self.columns if folded(headings[c]) == key]:
                return found
        places = ((c, self._column_place(c)) for c in self.columns)
        return [column for column, place in places if key in (place, place.split()[1])]

    def column_named(self, name: str, option: str) -> int:
        """The one column that an option names."""
        found = self.columns_named(name)
        if not found:
            hint = nearest_hint(name, [self.reference(column) for column in self.columns[:50]])
            raise InputError(f"{option}: no column is headed or numbered {quoted(name)}{hint}")
        if len(found) > 1:
            places = listed([self._column_place(column) for column in found])
            raise InputError(f"{option}: {quoted(name)} heads several columns: {places}")
        return found[0]

    def column_or_none(self, name: str | None, option: str) -> int | None:
        """The column that an option names, unless it says `none`."""
        return None if name is None or name.lower() == "none" else self.column_named(name, option)

    @cached_property
    def kept_columns(self) -> set[int]:
        """The columns that the options declare to be part of the ranking."""
        return {column for name in self.options.keep for column in self.columns_named(name)}

    def keeping(self, *columns: int) -> Options:
        """The options that declare columns to be part of the ranking."""
        return Options(keep=tuple(map(self.reference, columns)))

    def ignoring(self, *columns: int) -> Options:
        """The options that leave columns out."""
        if self.transposed:
            return Options(ignore_line=tuple(self.column_places[column] for column in columns))
        return Options(ignore_column=tuple(map(self.reference, columns)))

    def ignoring_rows(self, rows: Iterable[int]) -> Options:
        """The options that leave rows out."""
        places = [int(self.row_places[row]) for row in rows]
        if self.transposed:
            return Options(ignore_column=tuple(f"column {place}" for place in places))
        return Options(ignore_line=tuple(places))

    def refusal(self, cause: object, *remedies: Options) -> Refusal:
        """A refusal that blames the header."""
        return Refusal(f"line {self.header_line}: {cause}", *remedies)

    def refusal_at(self, row: int, column: int, cause: object, *remedies: Options) -> Refusal:
        """A refusal that blames a cell."""
        line = self.column_places[column] if self.transposed else self.row_places[row]
        return Refusal(f"line {line}: {cause}", *remedies)

    # Smaller tables

    def only_rows(self, rows: Bools) -> Self:
        """The table with fewer rows."""
        return replace(self, codes=self.codes[rows], row_places=self.row_places[rows])

    def setting_aside(self, rows: Sequence[int], why: str) -> Self:
        """The table without some rows. The journal gets a note that says why."""
        if not rows:
            return self
        places = listed([self.row_place(row) for row in sorted(rows)])
        self.journal.note(f"{why}, and not read: {places}.")
        kept = np.ones(len(self), bool)
        kept[list(rows)] = False
        return self.only_rows(kept)

    def only_columns(self, columns: list[int]) -> Self:
        """The table with fewer columns."""
        if len(columns) == len(self.headings):
            return self
        return replace(
            self,
            codes=self.codes[:, columns],
            headings=[self.headings[column] for column in columns],
            header=[[row[column] for column in columns] for row in self.header],
            column_places=[self.column_places[column] for column in columns],
        )


def _gives_a_number(cell: str) -> bool:
    """Several ranks in one cell count too."""
    first = cell.partition(";")[0].partition(", ")[0]
    return cell_number(first) is not None


def numbers_among(row: Sequence[str], columns: Iterable[int]) -> list[float]:
    """The numbers that a row has in these columns."""
    return [number for column in columns if (number := cell_number(row[column])) is not None]


def numbers_down(rows: Iterable[Sequence[str]], column: int) -> list[float]:
    """The numbers that some rows have in one column."""
    return [number for row in rows if (number := cell_number(row[column])) is not None]


def codes_in(codes: Ints) -> list[int]:
    """The distinct codes of a matrix, in ascending order."""
    seen = np.zeros(int(codes.max(initial=0)) + 1, bool)
    seen[codes] = True
    distinct: list[int] = np.flatnonzero(seen).tolist()
    return distinct


def filled_down(codes: Ints) -> Ints:
    """A column in which each empty cell repeats the one above, as under a merged cell."""
    first = int((codes > 0).argmax())
    sources = np.maximum.accumulate(np.where(codes > 0, np.arange(len(codes)), first))
    filled: Ints = codes[sources]
    return filled
