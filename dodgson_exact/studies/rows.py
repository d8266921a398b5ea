"""The rows of results.csv: their columns, their statuses, and their text."""

from __future__ import annotations

import csv
import hashlib
import io
import json
import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from dodgson_greedy.election import Name

if TYPE_CHECKING:
    from pandas import DataFrame

#: Of new folders.
FORMAT_VERSION = 3
#: The resolution of the recorded times.
LEAST_SECONDS = 1e-6
#: The folder of the solvers' logs.
LOGS = "logs"
#: The cell in which a row carries the text of its log, until that is a file. It is no column.
LOG_TEXT = "log_text"
#: A row as it is read back. It has every column of any study, and those that it lacked are empty.
Row = dict[str, str]
#: Part of a row before it is written. A missing column, or None, is an empty cell.
Cells = dict[str, object]

SOLVED, MAYBE, STOPPED, ANSWERED, UNDEFINED = "solved", "maybe", "stopped", "answered", "undefined"
TIMEOUT, FAILED, CRASHED, UNREADABLE = "timeout", "failed", "crashed", "unreadable"
STATUSES = (SOLVED, MAYBE, STOPPED, ANSWERED, UNDEFINED, TIMEOUT, FAILED, CRASHED, UNREADABLE)
#: What the columns `true_winners` and `correct` end in, for each rule.
RULE_SUFFIX = {"strict": "", "weak": "_weak"}

# Listed and not looked up, since stored rows must read the same under every version of Unicode:
# controls, line separators, marks that reorder a line, lone surrogates and non-characters.
_UNPRINTABLE = re.compile(r"[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

_HEAD = "place instance contender status winners seconds"
_SIZE = "variables constraints relaxation_gap"
_SOLVERS = f"{_HEAD} score scores proved solver_calls {_SIZE}"
_HEURISTICS = f"{_HEAD} confidence correct true_winners correct_weak true_winners_weak"
_PROGRAMS = "place instance program candidate shuffle contender status seconds score"
_EFFORT = "solver integer_calls nodes iterations cpu_seconds solver_seconds build_seconds"
_TAIL = "culture candidates voters ballots seed fingerprint note"
_COLUMNS = {
    (1, "solvers"): f"{_SOLVERS} {_TAIL}",
    (1, "heuristics"): f"{_HEURISTICS} {_TAIL}",
    (2, "solvers"): f"{_SOLVERS} lower upper intervals {_EFFORT} {_TAIL} doubts",
    (2, "heuristics"): f"{_HEURISTICS} {_TAIL} doubts",
    (2, "programs"): f"{_PROGRAMS} lower upper {_EFFORT} {_SIZE} {_TAIL} doubts",
}
_COLUMNS |= {
    (3, "solvers"): f"{_COLUMNS[2, 'solvers']} ranked solver_version bound gap log",
    (3, "heuristics"): f"{_COLUMNS[2, 'heuristics']} ranked",
    (3, "programs"): f"{_COLUMNS[2, 'programs']} ranked solver_version bound gap log",
}
_EMPTY_ROW = dict.fromkeys(" ".join(_COLUMNS.values()).split(), "")

# The columns that are not text.
_INTEGERS = (
    *("place", "program", "shuffle", "candidates", "voters", "ballots", "seed", "ranked"),
    *("score", "lower", "upper", "bound", "variables", "constraints"),
    *("solver_calls", "integer_calls", "nodes", "iterations"),
)
_REALS = ("seconds", "cpu_seconds", "solver_seconds", "build_seconds", "gap", "relaxation_gap")
_BOOLEANS = ("proved", "correct", "correct_weak")
# The scores of thousands of candidates share one cell.
_LONGEST_CELL = 1 << 30


def columns_of(format_version: int, kind: str, task: str) -> tuple[str, ...]:
    """The columns of a study. Those of a released version never change."""
    return tuple(_COLUMNS[format_version, task if task == "programs" else kind].split())


def names_text(names: Iterable[object]) -> str:
    """Names in one cell. One that could be taken for several is quoted as in JSON.

    >>> print(names_text(["Ash", "Birch; Cedar"]))
    Ash; "Birch; Cedar"
    """
    return "; ".join(
        json.dumps(text, ensure_ascii=False) if ";" in text or text.startswith('"') else text
        for text in map(str, names)
    )


def answer_cells(scores: dict[Name, int], task: str) -> Cells:
    """The cells that hold an answer, from the scores of at least the winners."""
    least = min(scores.values())
    cells: Cells = {"score": least}
    if task != "programs":
        cells["winners"] = names_text(name for name, score in scores.items() if score == least)
    if task == "scores":
        cells["scores"] = " ".join(map(str, scores.values()))
    return cells


def visible(text: str) -> str:
    r"""Text on one line, with what cannot be printed spelt out.

    >>> print(visible("Zoë\n"))
    Zoë\n
    """
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def cell_text(value: object) -> str:
    """A cell on one line, which no spreadsheet takes for a formula.

    >>> [cell_text(value) for value in ("=1+1", True, None, -0.25)]
    ["'=1+1", 'true', '', '-0.25']
    """
    if isinstance(value, str):
        text = visible(value)
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return "" if value is None else str(value).lower()


def header_line(columns: tuple[str, ...]) -> bytes:
    """The first line. Without the byte order mark, Excel misreads every name that is not ASCII."""
    return f"{','.join(columns)}\n".encode("utf-8-sig")


def csv_lines(columns: tuple[str, ...], rows: Iterable[Mapping[str, object]]) -> bytes:
    """One line for each row, so that a row is complete exactly if its line has ended."""
    return b"".join(joined_line(cell_text(row.get(column)) for column in columns) for row in rows)


def joined_line(cells: Iterable[str]) -> bytes:
    """One line, of cells that are text already."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerow(cells)
    return buffer.getvalue().encode()


def split_line(line: bytes) -> list[str]:
    """The cells of one line. Raises `UnicodeDecodeError` or `csv.Error`."""
    csv.field_size_limit(_LONGEST_CELL)
    return next(csv.reader([line.decode().removeprefix("\ufeff")], strict=True))


def parsed_row(columns: tuple[str, ...], cells: list[str]) -> Row:
    """A line's cells by column."""
    return _EMPTY_ROW | dict(zip(columns, cells, strict=True))


def check_cells(row: Row) -> None:
    """Raise `ValueError` unless the status is known, and each number is one that we could write."""
    if row["status"] not in STATUSES:
        raise ValueError(row["status"])
    for column in _INTEGERS:
        if row[column] and not 0 <= int(row[column]) < 2**63:
            raise ValueError(row[column])
    for column in _REALS:
        number = float(row[column] or 0)
        # Only the gap of a relaxation can be rounded to a little below 0.
        if not math.isfinite(number) or (number < 0 and column != "relaxation_gap"):
            raise ValueError(row[column])


def log_name(row: Cells) -> str:
    """Where a row's log goes, within the study's folder. A digest stands for a solver's options.

    >>> log_name({"place": 7, "contender": "ilp/cbc"})
    'logs/7-ilp-cbc.log'
    >>> log_name({"place": 7, "program": 9, "shuffle": 2, "contender": "btt/cbc:cuts=off"})
    'logs/9-2-btt-cbc-143ed7f58e.log'
    """
    run = f"{row['program']}-{row['shuffle']}" if "program" in row else row["place"]
    contender, _, options = str(row["contender"]).partition(":")
    name = re.sub(r"\W", "-", f"{run}-{contender}")
    if options:
        name += f"-{hashlib.sha256(options.encode()).hexdigest()[:10]}"
    return f"{LOGS}/{name}.log"


def frame_of(path: Path, num_rows: int) -> DataFrame:
    """The first rows of results.csv. Names stay text, even `NA` or `007`, and integers exact."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("to_frame needs pandas: pip install pandas") from error

    types: dict[str, object] = dict.fromkeys(_EMPTY_ROW, str)
    types |= dict.fromkeys(_INTEGERS, "Int64")
    types |= dict.fromkeys(_REALS, float)
    types |= dict.fromkeys(_BOOLEANS, "boolean")
    return pandas.read_csv(path, nrows=num_rows, dtype=types, keep_default_na=False, na_values=[""])
