"""A pandas DataFrame as the table that a file would hold. pandas itself is never imported."""

import re
import sys
from collections import Counter
from datetime import date
from typing import Any

import numpy as np

from dodgson_exact.formats.cells import TIED, shown
from dodgson_exact.formats.cells.coded import Cells, cells_of_sheet
from dodgson_exact.formats.words.numbers import number_in, rank_position

_NO_HEADING = re.compile(r"Unnamed: \d+(?:_level_\d+)?")


def sheet_of(frame: Any) -> Cells:
    """The frame's header rows and its rows, numbered as the lines of a file would be.

    The index comes first, unless it only numbers the rows. Labels that only number the columns
    are no header.
    """
    index = [level for level in _levels(frame.index) if not _numbers_the_rows(level)]
    header = _header(frame.columns, index)
    columns = [frame.iloc[:, column] for column in range(frame.shape[1])]
    headings = header[-1][len(index) :] if header else [""] * len(columns)
    texts = [*map(_texts, index), *map(_texts, columns, _are_ranks(columns, headings))]
    rows = [*header, *map(list, zip(*texts, strict=True))]
    return cells_of_sheet(range(1, len(rows) + 1), rows)


def _levels(labels: Any) -> list[Any]:
    return [labels.get_level_values(level) for level in range(labels.nlevels)]


def _numbers_the_rows(level: Any) -> bool:
    # Filtering, sorting and joining leave such numbers with gaps, out of order or repeated.
    return level.name is None and level.dtype.kind in "iu"


def _header(labels: Any, index: list[Any]) -> list[list[str]]:
    if labels.name is None and labels.tolist() == list(range(len(labels))):
        return []
    *upper, lowest = (_as_in_file(_texts(level)) for level in _levels(labels))
    corner = ["" if level.name is None else shown(level.name) for level in index]
    return [*([""] * len(index) + row for row in upper), corner + lowest]


def _as_in_file(headings: list[str]) -> list[str]:
    """pandas reads an empty heading as `Unnamed: 3`, and a second `Rank 1` as `Rank 1.1`.

    Only counts and ranks are restored, since `v4` and `v4.1` may be two candidates.
    """
    uses: Counter[str] = Counter()
    restored = []
    for heading in headings:
        stem, _, copy = heading.rpartition(".")
        if uses[stem] and copy == str(uses[stem]) and (stem.isdecimal() or rank_position(stem)):
            heading = stem
        uses[heading] += 1
        restored.append("" if _NO_HEADING.fullmatch(heading) else heading)
    return restored


def _are_ranks(columns: list[Any], headings: list[str]) -> list[bool]:
    """Which columns stand for one rank, so that a list in them is a tie and no whole ranking."""
    kinds = [
        set(map(_is_several, column.dropna())) if column.dtype == object else {False}
        for column in columns
    ]
    have_lists = sum(True in kind for kind in kinds)
    are_ranks = []
    for kind, heading in zip(kinds, headings, strict=True):
        is_mixed = kind == {True, False}
        if heading:
            is_numbered = number_in(heading) is not None
            are_ranks.append(bool(rank_position(heading)) or (is_mixed and is_numbered))
        else:
            are_ranks.append(len(columns) > 1 and (is_mixed or have_lists > 1))
    return are_ranks


def _is_several(value: object) -> bool:
    return isinstance(value, list | tuple | set | frozenset | np.ndarray)


def _texts(column: Any, is_a_rank: bool = False) -> list[str]:
    """The cells of a Series or an Index. NaN, None, NA and NaT are empty."""
    cells = zip(column.tolist(), column.isna().tolist(), strict=True)
    text_of = _tie if is_a_rank else _text
    return ["" if missing else text_of(value) for value, missing in cells]


def _tie(value: Any) -> str:
    return TIED.join(sorted(map(_text, value))) if _is_several(value) else _text(value)


def _text(value: object) -> str:
    """A list in a cell is a ranking, best first. A set, or a list inside that list, is a tie."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return " > ".join(filter(None, map(_place, value)))
    if isinstance(value, set | frozenset):
        return _place(value)
    text = shown(value)
    return text.removesuffix(" 00:00:00") if isinstance(value, date) else text


def _place(value: object) -> str:
    """One place of a ranking. None and NaN pad a short one."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, set | frozenset):
        return " = ".join(sorted(map(_place, value)))
    if isinstance(value, list | tuple):
        return " = ".join(filter(None, map(_place, value)))
    if sys.modules["pandas"].isna(value):
        return ""
    name = _text(value)
    is_plain = re.fullmatch(r"[\w .']*", name)
    return name if is_plain else '"' + name.replace('"', '""') + '"'
