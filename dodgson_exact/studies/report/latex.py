"""A table as LaTeX that needs no package."""

from __future__ import annotations

import re
from collections.abc import Iterator

from dodgson_exact.studies.report.contents import Table
from dodgson_exact.studies.rows import visible

# In characters: what fits beside the numbers, in the text width of LaTeX's class `article`.
_WIDEST_LABEL = 18
# A piece of a name ends after one of its joints, as in btt/|highs:|presolve=|off.
_PIECE = re.compile(
    rf".{{1,{_WIDEST_LABEL}}}$|.{{1,{_WIDEST_LABEL - 1}}}[/:,=._]|.{{{_WIDEST_LABEL}}}"
)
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


def latex_table(table: Table) -> str:
    r"""A `table` float with the caption, for `\input`."""
    columns = ("l" * table.num_labels).ljust(len(table.header), "r")
    lines = [
        r"\begin{table}",
        r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{_text(table.caption)}}}",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\hline",
        _row(table.header),
        r"\hline",
        *(line for row in table.rows for line in _wrapped(row)),
        r"\hline",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _wrapped(row: list[str]) -> Iterator[str]:
    r"""A row, whose first cell goes on in further lines if it is long.

    >>> print(*_wrapped(["btt/highs:presolve=off,random_seed=7", "24"]), sep="\n")
    btt/highs: & 24 \\
    \quad presolve=off, & \\
    \quad random\_seed=7 & \\
    """
    first, *more = _PIECE.findall(visible(row[0]))
    yield _row([first, *row[1:]])
    for piece in more:
        yield rf"\quad {_text(piece)}{' &' * (len(row) - 1)} \\"


def _row(cells: list[str]) -> str:
    return " & ".join(map(_text, cells)) + r" \\"


def _text(text: str) -> str:
    r"""
    >>> print(_text("mine:a_b 50% \\input{x}"))
    mine:a\_b 50\% \textbackslash{}input\{x\}
    """
    return visible(text).translate(_ESCAPES)
