"""OpenDocument spreadsheets (.ods).

python-calamine reads them too, but drops their merged cells and their error values.
"""

import zipfile
from collections.abc import Iterator
from datetime import datetime
from xml.etree.ElementTree import Element, iterparse

from dodgson_exact.formats.cells import UNCALCULATED, shown
from dodgson_exact.formats.cells.stored import TOO_SPREAD, Merge, StoredSheet
from dodgson_greedy.errors import InputError

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text")
)
_CELLS = (_TABLE + "table-cell", _TABLE + "covered-table-cell")
_SPACES = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
#: A row of its own costs about as much memory as so many cells.
_CELLS_PER_ROW = 8


def is_ods(archive: zipfile.ZipFile) -> bool:
    """Whether an archive is an OpenDocument spreadsheet."""
    return "mimetype" in archive.namelist() and b".spreadsheet" in archive.read("mimetype")


def is_locked(archive: zipfile.ZipFile) -> bool:
    """Whether its content is encrypted."""
    manifest = "META-INF/manifest.xml"
    return manifest in archive.namelist() and b":encryption-data" in archive.read(manifest)


def ods_sheets(archive: zipfile.ZipFile, most_cells: int) -> list[StoredSheet]:
    """The sheets of an .ods file, which together may span `most_cells`."""
    sheets, hiding_styles = [], set()
    sheet, line, width = StoredSheet("", True), 1, 0
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == _TABLE + "table-row":
                row = _row(element, line, sheet, most_cells)
                times = _number(element, "rows-repeated")
                if row:
                    width = max(width, len(row))
                    if (width + _CELLS_PER_ROW) * (len(sheet.rows) + times) > most_cells:
                        raise InputError(TOO_SPREAD)
                    sheet.rows += (row.copy() for _ in range(times))
                    sheet.lines += range(line, line + times)
                    sheet.hides_cells |= _is_hidden(element)
                line += times
                element.clear()
            elif element.tag == _TABLE + "table-column":
                sheet.hides_cells |= _is_hidden(element)
            elif element.tag == _TABLE + "table":
                sheet.title = element.get(_TABLE + "name", "")
                sheet.visible = element.get(_TABLE + "style-name") not in hiding_styles
                sheets.append(sheet)
                most_cells -= (width + _CELLS_PER_ROW) * len(sheet.rows)
                sheet, line, width = StoredSheet("", True), 1, 0
            elif element.tag == _STYLE + "style" and any(
                properties.get(_TABLE + "display") == "false" for properties in element
            ):
                hiding_styles.add(element.get(_STYLE + "name"))
    return sheets


def _row(element: Element, line: int, sheet: StoredSheet, most_cells: int) -> list[str]:
    """The cells up to the last that is filled. Their merges are added to the sheet."""
    row: list[str] = []
    column = 0
    for cell in element:
        if cell.tag not in _CELLS:
            continue
        text, times = _cell_text(cell), _number(cell, "columns-repeated")
        if text:
            if column + times > most_cells:
                raise InputError(TOO_SPREAD)
            row += [""] * (column - len(row)) + [text] * times
        down, across = _number(cell, "rows-spanned"), _number(cell, "columns-spanned")
        if down * across > 1:
            sheet.merges.append(Merge(range(line, line + down), range(column, column + across)))
        column += times
    return row


def _number(element: Element, of: str) -> int:
    written = element.get(f"{_TABLE}number-{of}")
    return max(1, int(written)) if written else 1


def _is_hidden(element: Element) -> bool:
    return element.get(_TABLE + "visibility", "visible") != "visible"


def _cell_text(cell: Element) -> str:
    paragraphs = ["".join(_pieces(child)) for child in cell if child.tag == _TEXT + "p"]
    text = "\n".join(paragraphs).strip()
    kind = cell.get(_OFFICE + "value-type")
    if _TABLE + "formula" in cell.attrib:
        if text.startswith(("#", "Err:")):
            return text if text[0] == "#" else "#VALUE!"
        # A spreadsheet saves the text of each result. A script saves none, and at most a 0.
        if not paragraphs and _saved(cell, "value") in ("", "0") and kind in (None, "float"):
            return UNCALCULATED
    text = _typed_value(cell, kind) or text
    return text or _saved(cell, "string-value") or _saved(cell, "time-value")


def _typed_value(cell: Element, kind: str | None) -> str:
    """The text of a number or a date is in the writer's language, and may be rounded."""
    if kind in ("float", "percentage", "currency"):
        return shown(float(cell.attrib[_OFFICE + "value"]))
    if kind == "date":
        return shown(datetime.fromisoformat(_saved(cell, "date-value")))
    return _saved(cell, "boolean-value").capitalize() if kind == "boolean" else ""


def _saved(cell: Element, name: str) -> str:
    return cell.get(_OFFICE + name, "").strip()


def _pieces(element: Element) -> Iterator[str]:
    yield _SPACES.get(element.tag) or element.text or ""
    for child in element:
        yield from _pieces(child)
        yield child.tail or ""
