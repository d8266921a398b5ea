"""CSV and TSV, read with whichever separator the spreadsheet's language uses, and written."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from dodgson_exact.formats.cells.coded import Cells, coded
from dodgson_exact.formats.cells.splitting import split
from dodgson_exact.formats.parsing import at_line, numbered_lines
from dodgson_exact.formats.words.headings import OWN_QUESTION, is_known_heading, ranking_headings
from dodgson_exact.formats.words.numbers import is_number
from dodgson_greedy.election import Election
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import row_chunks

_DELIMITERS = "\t;,|"
_ROWS_TO_SAMPLE, _COLUMNS_TO_SAMPLE = 100, 1000
#: The header is among so many rows, and shows in so many cells.
_HEADER_ROWS, _HEADINGS_TO_SAMPLE = 10, 50
_CHARACTERS_TO_SAMPLE = 1 << 18


class _QuoteError(InputError):
    """A quote that is out of place."""


def cells_of_text(text: str, delimiter: str = "") -> Cells:
    """Split a text into cells. Every cell stays text, so `NA` and `007` are names."""
    if "=" in text[: len('"sep=')] and (
        declared := re.match(r'(?i)"?sep=([^\n"\w ])"?[,;\t]*\n', text)
    ):
        delimiter, text = delimiter or declared[1], "\n" + text[declared.end() :]
    delimiter = delimiter or _likeliest_delimiter(text[:_CHARACTERS_TO_SAMPLE])
    cells = _cells(text, delimiter)
    if mended := _with_names_quoted(text, delimiter, cells):
        cells = _cells(mended, delimiter)
    last_line = text[text.rfind("\n") + 1 :]
    return replace(cells, unfinished=last_line if last_line.strip(f"{delimiter} ") else "")


def _likeliest_delimiter(start: str) -> str:
    if _is_one_column(start):
        # No decoded text holds a NUL, so this cuts nothing.
        return "\0"
    return max(_DELIMITERS, key=lambda delimiter: _fit(start, delimiter))


def _cells(text: str, delimiter: str) -> Cells:
    try:
        cells = split(text, delimiter) or coded(_records(text, delimiter))
    except _QuoteError:
        # The strict reader, the only one that notices a lost quote, allows no space after one.
        tight = re.sub(rf'(?m)" ++(?={re.escape(delimiter)}|$)', '"', text)
        cells = coded(_records(tight, delimiter))
    return cells.without_empty_rows()


def _records(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    lines = (match[0] for match in re.finditer(r"[^\n]*+\n|[^\n]++", text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"a cell is too long, or a quote is not closed ({error})"
        if "end of data" in str(error):
            cause = "a quote is not closed; is the file cut short?"
        elif "expected after" in str(error):
            cause = "a quote is not closed, or text follows a closing quote"
        raise _QuoteError(str(at_line(line, cause))) from None


def _is_one_column(text: str) -> bool:
    """Whether a lone heading stands over cells such as `Ash;Elm;`, whose `;` ends no cell."""
    if ";" not in text:
        return False
    # A line break between quotes ends no row.
    text = re.sub(r'"[^"]*+"', lambda cell: cell[0].replace("\n", " "), text)
    lines = [line.strip('"') for _, line in islice(numbered_lines(text), _ROWS_TO_SAMPLE)]
    first = next((row for row, line in enumerate(lines) if ";" in line), 0)
    if not first or re.search(r"\t|,(?! )", lines[first - 1]) or "\t" in lines[first]:
        return False
    return all(map(_is_a_closed_list, lines[first:]))


def _is_a_closed_list(line: str) -> bool:
    *cells, after_last = map(str.strip, line.split(";"))
    are_names = all(cell and not is_number(cell) and not is_known_heading(cell) for cell in cells)
    return are_names and not after_last


class _Fit(NamedTuple):
    """How well a separator explains the first rows. The better of two is the greater."""

    #: The rows of one width, if they are most of the rows and go on to the last.
    even_rows: int = 0
    ranking_headings: int = 0
    rows_with_cells: int = 0


def _fit(text: str, delimiter: str) -> _Fit:
    rows = _first_rows(text, delimiter) if delimiter in text else []
    widths = [len(row) for row in rows if len(row) > 1]
    if not widths:
        return _Fit()
    commonest, times = Counter(widths).most_common(1)[0]
    first = next(index for index, row in enumerate(rows) if len(row) == commonest)
    are_even = times == len(rows) - first and 2 * times > len(rows) and not _are_uncut(rows)
    return _Fit(times if are_even else 0, _most_ranking_headings(rows), len(widths))


def _first_rows(text: str, delimiter: str) -> list[list[str]]:
    lines = (match[0] for match in re.finditer(r"[^\n]++\n?", text))
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        rows.extend(islice((row for row in reader if "".join(row).strip()), _ROWS_TO_SAMPLE))
    if len(text) == _CHARACTERS_TO_SAMPLE and 1 < len(rows) < _ROWS_TO_SAMPLE:
        # The sample stops in the middle of this row.
        rows.pop()
    return rows


def _are_uncut(rows: list[list[str]]) -> bool:
    """The wrong separator leaves the right one behind: a tab, or one between two quotes."""
    cells = (cell for row in rows[:_HEADER_ROWS] for cell in row[:_COLUMNS_TO_SAMPLE])
    if any(re.search(r'\w"[\t;,|]"', cell) for cell in cells):
        return True
    return 2 * sum("\t" in cell for row in rows for cell in row[:2]) > len(rows)


def _most_ranking_headings(rows: list[list[str]]) -> int:
    headers = ([cell.strip() for cell in row[:_HEADINGS_TO_SAMPLE]] for row in rows[:_HEADER_ROWS])
    return max(len(ranking_headings(header)) for header in headers)


def _with_names_quoted(text: str, delimiter: str, cells: Cells) -> str | None:
    """CIVS never quotes names, so `Oak, red` makes its header wider than every row of ranks."""
    odd = np.flatnonzero(cells.widths != cells.widths[-1:])
    if not len(odd) or not any(map(is_number, cells.row(odd[-1] + 1)[1:])):
        return None
    if cells.widths[odd[-1]] < cells.widths[-1] or any(map(is_number, cells.row(odd[-1]))):
        return None
    *before, header, after = text.split("\n", int(cells.lines[odd[-1]]))
    names = re.split(rf"{re.escape(delimiter)}(?! )", header)
    if len(names) != cells.widths[-1] or '"' in header:
        return None
    return "\n".join([*before, delimiter.join(f'"{name}"' for name in names), after])


def render(election: Election, names: list[str], format: str) -> str:
    """The election with a column for each candidate. A tie for last place is left empty."""
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter="\t" if format == "tsv" else ",", lineterminator="\n")
    # Inside a heading a name cannot start a formula, nor be mistaken for a count or an id.
    writer.writerow([*(f"{OWN_QUESTION} [{name}]" for name in names), "Count"])
    for rows in row_chunks(*election.ranks.shape):
        ranks = election.ranks[rows]
        last = ranks == ranks.max(axis=1, keepdims=True)
        cells = (ranks + 1).astype(object)
        cells[last & (last.sum(axis=1, keepdims=True) > 1)] = ""
        writer.writerows(np.column_stack([cells, election.counts[rows]]).tolist())
    text = stream.getvalue()
    # Excel takes a file without the mark for the local code page.
    return text if text.isascii() else "\ufeff" + text
