"""Tables that are written to be looked at: in Markdown, or lined up with spaces."""

import re
from dataclasses import replace
from itertools import islice

from dodgson_exact.formats.cells.coded import Cells, coded
from dodgson_exact.formats.parsing import numbered_lines

_ROWS_TO_SAMPLE, _CHARACTERS_TO_SAMPLE = 50, 100_000
_NUMBER = r"-|-?[\d.]+"
_RULE = r" *+(?=[^\n|+]*+[|+])(?=[^\n]*[-=])[-|+:= ]++"
_BORDER = r" *\+[-+= ]*|\|-[-+]*\+[-+]*\||\|[=|]+"


def is_markdown(text: str) -> bool:
    r"""Whether a rule such as `|---|---|` stands under a row that starts a table.

    >>> is_markdown("A | B\n--|--\n1 | 2"), is_markdown("A|B\n1|2\n-|-")
    (True, False)
    """
    if "|" not in text:
        return False
    above = r"(?:\A|^(?:[^|\n]*+)\n)"
    found = re.search(rf"(?m){above}[^\n|]*+\|[^\n]*+\n({_RULE})$", text[:_CHARACTERS_TO_SAMPLE])
    return bool(found and re.search(r"--|:-|-:|^ *\|.*\| *$", found[1]))


class _Page:
    """The tables of a Markdown text so far, and the rows of the one that is open."""

    def __init__(self) -> None:
        self.tables: list[Cells] = []
        #: Each row's line and text. A rule is a row with no text.
        self._rows: list[tuple[int, str]] = []
        self._heading = self._prose = ""

    def take(self, number: int, line: str) -> None:
        if re.fullmatch(_RULE, line):
            self._take_rule(number, line)
        elif "|" in line:
            self._rows.append((number, line))
        elif line.strip():
            self.close_table()
            self._prose = line.strip("#*_ ")
            if line.startswith("#"):
                self._heading = self._prose

    def _take_rule(self, number: int, line: str) -> None:
        rows = self._rows
        # After an empty line, the rows go on unless a rule shows that they start a new table.
        if len(rows) > 2 and rows[-2][0] < rows[-1][0] - 1:
            header = rows.pop()
            self.close_table()
            self._rows = rows = [header]
        if len(rows) < 2 or re.fullmatch(_BORDER, line):
            if rows:
                rows.append((number, ""))
        elif "|" in line:
            # Among the ballots, dashes are a row that ranks nobody.
            rows.append((number, line))

    def close_table(self) -> None:
        if len(self._rows) > 1:
            rows = ((number, _cells(row)) for number, row in self._rows if row)
            cells = coded(rows).without_empty_rows()
            title = self._heading or self._prose
            self.tables.append(replace(cells, title=title, caption=self._prose))
        self._rows = []


def markdown_tables(text: str) -> list[Cells]:
    """Each table, like a workbook's sheet, with the nearest heading above it for its title."""
    page = _Page()
    for number, line in enumerate(text.split("\n"), 1):
        page.take(number, line)
    page.close_table()
    return page.tables


def _cells(line: str) -> list[str]:
    cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|"))
    if not cells[-1]:
        cells.pop()
    return [_plain(cell.strip()) for cell in cells]


def _plain(cell: str) -> str:
    """A cell without its emphasis, its link and its escapes."""
    if marked := re.fullmatch(r"(\*{1,3}|_{1,3}|`)([^*_`](?:.*[^*_`])?)\1|\[(.+)\]\(\S*\)", cell):
        cell = marked[2] or marked[3]
    return re.sub(r"\\([|*_`\[\]#])", r"\1", cell)


def is_aligned(text: str) -> bool:
    r"""Whether a row of words stands over rows that end in as many numbers, or one fewer.

    >>> is_aligned("    Ash Elm\nAnn   1   2\nBo    2   1\n"), is_aligned("Ash Elm\nElm Ash\n")
    (True, False)
    """
    header, *rows = (line for _, line in islice(numbered_lines(text), _ROWS_TO_SAMPLE))
    has_tabs = 2 * sum("\t" in line for line in rows) > len(rows)
    if len(rows) < 2 or has_tabs or re.search("[,;|>:=#]", header):
        return False
    names, sizes = header.split(), {len(_label_and_numbers(line)[1]) for line in rows}
    if len(sizes) > 1 or all(re.fullmatch(_NUMBER, name) for name in names):
        return False
    (size,) = sizes
    return size > 1 and len(names) - size in (0, 1)


def aligned_table(text: str) -> Cells:
    """Each row's label, which may hold spaces, and its numbers."""
    (top, header), *lines = numbered_lines(text)
    rows = []
    for number, line in lines:
        label, numbers = _label_and_numbers(line)
        rows.append((number, [label, *numbers]))
    headings = header.split()
    if len(headings) < len(rows[0][1]):
        headings.insert(0, "")
    return coded([(top, headings), *rows])


def _label_and_numbers(line: str) -> tuple[str, list[str]]:
    words = line.split()
    end = len(words)
    while end and re.fullmatch(_NUMBER, words[end - 1]):
        end -= 1
    return " ".join(words[:end]), words[end:]
