"""Text for a terminal: users' words made harmless, and aligned tables."""

import unicodedata
from collections.abc import Sequence

# Control characters, line separators, lone surrogates, and the marks that reorder a line.
_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_REORDERING = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")
# Combining marks, and invisible signs such as joiners.
_CATEGORIES_WITHOUT_WIDTH = {"Mn", "Me", "Cf"}
_WIDE_OR_FULL_WIDTH = {"W", "F"}


def printable(value: object) -> str:
    r"""One line of text in which nothing can move the cursor or change the colours.

    >>> print(printable("Zoë\x1b[2J\n"))
    Zoë\x1b[2J\n
    """
    text = str(value)
    if text.isprintable():
        return text
    return "".join(map(_escaped_if_unsafe, text))


def _escaped_if_unsafe(char: str) -> str:
    if char in _REORDERING or unicodedata.category(char) in _UNSAFE_CATEGORIES:
        return ascii(char).strip("'")
    return char


def width(text: str) -> int:
    """The columns that text fills: two for an East Asian character, none for an accent."""
    if text.isascii():
        return len(text)
    return sum(map(_columns_of, text))


def _columns_of(char: str) -> int:
    if unicodedata.category(char) in _CATEGORIES_WITHOUT_WIDTH:
        return 0
    return 2 if unicodedata.east_asian_width(char) in _WIDE_OR_FULL_WIDTH else 1


def table(rows: Sequence[Sequence[object]], align: str) -> list[str]:
    """Indented lines with aligned columns. `align` has a `<` or a `>` for each column.

    >>> table([["Name", "Score"], ["Ash", 7]], "<>")
    ['  Name  Score', '  Ash       7']
    """
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        padded = []
        for cell, size, side in zip(row, widths, align, strict=True):
            gap = " " * (size - width(cell))
            padded.append(cell + gap if side == "<" else gap + cell)
        lines.append(("  " + "  ".join(padded)).rstrip())
    return lines
