"""report.html, one page that loads nothing, and a notebook's summary.

Every text passes through `as_text`.
"""

from __future__ import annotations

import base64
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from dodgson_exact.studies.report.contents import Contents, Figure, Table
from dodgson_exact.system.notebook import html_lines, notebook_view
from dodgson_exact.system.webpage import as_text, stylesheet, webpage

# With more contenders than this side by side, a table would not fit on paper.
_MOST_ABREAST = 4
_LONGEST_UNBROKEN_WORD = 16
_INTERVAL = re.compile(r"\([\d.,]+–[\d.,]+\)")
# Where a name such as btt/highs:presolve=off may be broken.
_JOINT = re.compile(r"(?<=\w[/:,])(?=\w)")


def page(
    title: str,
    found: Contents,
    svgs: Mapping[str, bytes],
    spec_text: str,
    machines: list[dict[str, Any]],
) -> str:
    """Warnings first, then the summary, the figures, the other tables and the set-up."""
    parts = [f"<h1>{as_text(title)}</h1>"]
    parts += _warning("Answers disagree", found.alerts)
    parts += _warning("Ballot files", found.doubts)
    parts += _warning("Compare with care", found.warnings)
    parts += [f"<p>{as_text(note)}</p>" for note in (*found.notes, *found.unreadable)]
    if summary := found.summary:
        parts.append(_heading(summary.title, f"{summary.caption} Also as summary.tex."))
        parts += _table_in_parts(summary)
    for figure in found.figures:
        parts += _figure(figure, svgs[figure.name])
    for table in found.tables:
        parts.append(_heading(table.title, table.caption))
        parts += _table_in_parts(table)
    spec = "\n".join(map(as_text, spec_text.expandtabs(4).splitlines()))
    parts += ["<h2>Spec</h2>", f"<pre>{spec}</pre>", "<h2>Versions and hardware</h2>"]
    parts += [f"<p>{'<br>'.join(_described(machine))}</p>" for machine in machines]
    return webpage(as_text(title), stylesheet(__package__, "page.css"), "\n".join(parts))


def notebook_summary(found: Contents, file_lines: list[str]) -> str:
    """The top of the page, in the notebook's own style."""
    parts = []
    if urgent := [*found.alerts, *found.doubts, *found.warnings]:
        parts.append(html_lines(urgent, "strong"))
    parts.append(html_lines([*found.notes, *found.unreadable]))
    if summary := found.summary:
        parts += _table_in_parts(summary)
        parts.append(html_lines([summary.caption], "small"))
    return notebook_view(*parts, html_lines(file_lines, "code"))


def _warning(heading: str, lines: list[str]) -> Iterator[str]:
    if lines:
        yield f'<section class="warning"><h2>{heading}</h2>'
        yield from (f"<p>{as_text(line)}</p>" for line in lines)
        yield "</section>"


def _described(machine: dict[str, Any]) -> Iterator[str]:
    for topic, entries in machine.items():
        if isinstance(entries, dict):
            pairs = (f"{key} {value or 'unknown'}" for key, value in entries.items())
            yield as_text(f"{topic.capitalize()}: {', '.join(pairs)}")


def _heading(title: str, caption: str) -> str:
    return f'<h2>{as_text(title)}</h2>\n<p class="aside">{as_text(caption)}</p>'


def _table_in_parts(table: Table) -> Iterator[str]:
    """The table, in several parts of equal width if it has many contenders abreast."""
    keys = range(table.num_keys or len(table.header))
    abreast = range(len(keys), len(table.header))
    num_parts = max(1, math.ceil(len(abreast) / _MOST_ABREAST))
    width = math.ceil(len(abreast) / num_parts)
    for part in range(num_parts):
        yield from _table(table, [*keys, *abreast[part * width : (part + 1) * width]])


def _table(table: Table, columns: list[int]) -> Iterator[str]:
    labels = [at for at in columns if at < table.num_labels]
    numbers = [at for at in columns if at >= table.num_labels]
    heads = [_cell("th", "", table.header[at], is_label=at in labels) for at in columns]
    yield f'<table class="cards"><thead><tr>{"".join(heads)}</tr></thead><tbody>'
    for row in table.rows:
        cells = [_cell("th", ' scope="row"', row[at], is_label=True) for at in labels]
        for at in numbers:
            heading = f' data-label="{as_text(table.header[at])}"'
            cells.append(_cell("td", heading, row[at], is_label=False))
        yield f"<tr>{''.join(cells)}</tr>"
    yield "</tbody></table>"


def _cell(tag: str, attributes: str, text: str, *, is_label: bool) -> str:
    classes = ["words"] if is_label else []
    if any(len(word) > _LONGEST_UNBROKEN_WORD for word in text.split()):
        classes.append("long")
    if classes:
        attributes += f' class="{" ".join(classes)}"'
    html = as_text(text)
    if tag == "td":
        html = _INTERVAL.sub(r'<span class="interval">\g<0></span>', html)
    elif not is_label:
        html = _JOINT.sub("<wbr>", html)
    return f"<{tag}{attributes}>{html}</{tag}>"


def _figure(figure: Figure, svg: bytes) -> Iterator[str]:
    yield _heading(figure.title, f"{figure.caption} Also as figures/{figure.name}.svg and .pdf.")
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    yield f'<img alt="{as_text(figure.title)}" src="{source}">'
