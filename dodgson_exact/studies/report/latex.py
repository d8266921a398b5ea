"""A table as LaTeX that needs no package."""

from __future__ import annotations

import re
from typing import NamedTuple

from dodgson_exact.studies.report.contents import Table
from dodgson_exact.studies.rows import visible

# In points, of LaTeX's class `article`.
_TEXT_WIDTH = 345
# A line of a very long name: up to 64 characters, and if possible up to the end of an option.
_NAME_LINE = re.compile(r".{1,64}$|.{1,63}[/:,]|.{64}")
_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": "--",
        # At the start of a row, these would be read as part of the line break before it.
        "[": "{[}",
        "*": "{*}",
    }
)


class _Size(NamedTuple):
    """A size of type. In points: a digit, about as wide as a letter, and a column's margin."""

    command: str
    digit: float
    margin: int


_USUAL, _SMALL = _Size(r"\footnotesize", 4.25, 3), _Size(r"\scriptsize", 4.0, 2)


def latex_table(table: Table) -> str:
    r"""A `table` float with the caption, for `\input`."""
    columns = ("l" * table.num_labels).ljust(len(table.header), "r")
    # A unit, as in "Mean (ms)", goes on a second line.
    titles = [heading.partition(" (")[0] for heading in table.header]
    units = [heading[len(title) :] for heading, title in zip(table.header, titles, strict=True)]
    cells = [titles, *table.rows]
    size = _USUAL if _room_for_names(cells, _USUAL) >= len(titles[0]) else _SMALL
    lines = [
        r"\begin{table}",
        rf"\centering{size.command}\setlength{{\tabcolsep}}{{{size.margin}pt}}",
        rf"\caption{{{_text(table.caption)}}}",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\hline",
        _row(titles),
    ]
    if any(units):
        lines.append(_row([unit.strip() for unit in units]))
    lines.append(r"\hline")
    room = _room_for_names(cells, size)
    for name, *others in table.rows:
        if len(name) <= room:
            lines.append(_row([name, *others]))
            continue
        # Such a name stands above its numbers, across the table.
        for part in _NAME_LINE.findall(visible(name)):
            lines.append(rf"\multicolumn{{{len(columns)}}}{{l}}{{{_text(part)}}} \\")
        lines.append(_row(["", *others]))
    lines += [r"\hline", r"\end{tabular}", r"\end{table}"]
    return "\n".join(lines) + "\n"


def _room_for_names(rows: list[list[str]], size: _Size) -> float:
    """How many characters the other columns leave for the first."""
    _, *others = zip(*rows, strict=True)
    margins = 2 * size.margin * len(rows[0])
    return (_TEXT_WIDTH - margins) / size.digit - sum(max(map(len, column)) for column in others)


def _row(cells: list[str]) -> str:
    return " & ".join(map(_text, cells)) + r" \\"


def _text(text: str) -> str:
    r"""
    >>> print(_text("mine:a_b 50% \\input{x}"))
    mine:a\_b 50\% \textbackslash{}input\{x\}
    """
    return visible(text).translate(_ESCAPES)
