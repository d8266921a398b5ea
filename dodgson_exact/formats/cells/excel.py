"""Excel's workbooks, through python-calamine.

calamine gives an error value such as #REF! as an empty cell, and a formula that was never
computed as empty or 0. Either would change a ballot unseen, so both are looked for here.
"""

import codecs
import io
import os
import posixpath
import re
import struct
import zipfile
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from xml.etree import ElementTree

from dodgson_exact.formats.cells import UNCALCULATED, shown
from dodgson_exact.formats.cells.stored import TOO_SPREAD, Merge, StoredSheet
from dodgson_greedy.election.limits import MAX_CANDIDATES
from dodgson_greedy.errors import InputError

_STANDARD_ERROR = 2
_PREFIX = rb"(?:\w++:)?"
_FORMULA_CELL = re.compile(
    rb"<(?P<prefix>%b)c\b(?P<attributes>[^<>]*+)>\s*+<%bf\b[^<>]*+>(?:[^<]*+</%bf>)?\s*+"
    rb"(?P<value><%bv\b[^<>]*+>(?:(?P<result>[^<]*+)</%bv>)?)?\s*+</%bc>" % ((_PREFIX,) * 6)
)
_TYPE = re.compile(rb"""\st=["'](\w*+)["']""")
_ERROR_TYPE = re.compile(rb"""t=["']e["'](?=[^<>]*+>)""")
_FILLED_CELL = rb"""r=["']%b["'][^<>/]*+>(?!</)"""
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)["']""")
# Old macros are listed as sheets that link to nothing, which calamine takes for damage.
_MACRO_MODULE = re.compile(rb'<sheet [^<>]*:id=""[^<>]*/>')
_COMPUTE_ON_OPENING = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")

# The records of an .xls file that open a sheet, and that hold an error as a value or a result.
_XLS_RECORD = re.compile(
    rb"(?s)\x09\x08[\x08\x10]\0\0[\x05\x06]\x10\0"
    rb"|\x05\x02\x08\0(...\0)..(.)\x01|\x06\0..(...\0)..\x02\0(.)...\xff\xff"
)
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def is_xlsx(archive: zipfile.ZipFile) -> bool:
    """Whether an archive is an Excel workbook, and not another document of Office."""
    return any(re.search(r"workbook\w*\.xml$", _part_name(name)) for name in archive.namelist())


def xlsx_sheets(archive: zipfile.ZipFile, most_cells: int) -> list[StoredSheet]:
    """The sheets of an .xlsx file, which together may span `most_cells`."""
    names = {_part_name(name): name for name in archive.namelist()}
    parts = {
        part: _as_utf8(archive.read(name))
        for part, name in names.items()
        if part.endswith((".xml", ".rels"))
    }
    book = next(part for part in _links(parts, "").values() if "workbook" in part)
    parts[book] = _MACRO_MODULE.sub(b"", parts[book])
    zero_is_a_stand_in = bool(_COMPUTE_ON_OPENING.search(parts[book]))
    hiding = set()
    for title, part in _sheet_parts(parts, book):
        # calamine takes memory for the whole rectangle, and ends the process if it gets none.
        most_cells -= _cells_spanned(parts[part])
        if most_cells < 0:
            raise InputError(TOO_SPREAD)
        parts[part] = _with_faults_as_text(parts[part], zero_is_a_stand_in)
        if _HIDDEN.search(parts[part]):
            hiding.add(title)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as amended:
        while parts:
            part, content = parts.popitem()
            amended.writestr(names[part], content)
    sheets = _sheets(stream)
    for sheet in sheets:
        sheet.hides_cells = sheet.title in hiding
    return sheets


def _part_name(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").lower()


def _as_utf8(xml: bytes) -> bytes:
    if not xml.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return xml
    return re.sub(r"^<\?xml[^>]*>", "", xml.decode("utf-16")).encode()


def _links(parts: dict[str, bytes], source: str) -> dict[str, str]:
    """The parts that a part, or the archive itself, refers to, by the id of the link."""
    folder, name = posixpath.split(source)
    links = ElementTree.fromstring(parts[posixpath.join(folder, "_rels", f"{name}.rels")])
    paths = {link.attrib["Id"]: posixpath.join(folder, link.attrib["Target"]) for link in links}
    return {key: _part_name(posixpath.normpath(path)) for key, path in paths.items()}


def _sheet_parts(parts: dict[str, bytes], book: str) -> Iterator[tuple[str, str]]:
    """Each sheet's title, and the part that holds it."""
    links = _links(parts, book)
    for sheet in ElementTree.fromstring(parts[book]).iterfind(".//{*}sheet"):
        (link,) = (value for key, value in sheet.items() if key.endswith("}id"))
        yield sheet.attrib["name"], links[link]


def _cells_spanned(xml: bytes) -> int:
    """At least the cells from A1 to the last row and the last column that hold anything."""
    last = re.match(rb"(?s).*" + _FILLED_CELL % rb"[A-Z]*+(\d{1,18})", xml)
    height = int(last[1]) if last else 0
    # Where the sheet's own size pays for the columns up to Z, the search can skip their cells.
    free, letters = (b"Z", rb"([A-Z]{2,9})") if 26 * height < len(xml) else (b"A", rb"([A-Z]{1,9})")
    columns = {free, *re.findall(_FILLED_CELL % (letters + rb"\d++"), xml)}
    width = 0
    for letter in max(columns, key=lambda column: (len(column), column)):
        width = 26 * width + letter - ord("A") + 1
    return width * height


def _with_faults_as_text(xml: bytes, zero_is_a_stand_in: bool) -> bytes:
    """A sheet in which error values, and formulas without a result, are cells of text."""

    def marked(cell: re.Match[bytes]) -> bytes:
        kind = _TYPE.search(cell["attributes"])
        if cell["result"]:
            computed = not (zero_is_a_stand_in and cell["result"] == b"0")
        else:
            computed = bool(cell["value"] and kind and kind[1] == b"str")
        if computed:
            return cell[0]
        prefix, attributes = cell["prefix"], _TYPE.sub(b"", cell["attributes"])
        value = b"<%bv>%b</%bv>" % (prefix, UNCALCULATED.encode(), prefix)
        return b'<%bc%b t="str">%b</%bc>' % (prefix, attributes, value, prefix)

    if re.search(rb"f[ />](?<=[<:]f.)", xml):
        xml = _FORMULA_CELL.sub(marked, xml)
    return _ERROR_TYPE.sub(b't="str"', xml) if b'"e"' in xml or b"'e'" in xml else xml


def xls_sheets(data: bytes) -> list[StoredSheet]:
    """The sheets of an .xls file."""
    with _panic_as_error():
        sheets = _sheets(io.BytesIO(data))
    following, sheet = iter(sheets), None
    for record in _XLS_RECORD.finditer(data):
        if not record.lastindex:
            sheet = next(following, None)
        elif sheet:
            row, column = struct.unpack("<HH", record[1] or record[3])
            index = bisect_left(sheet.lines, row + 1)
            if sheet.lines[index : index + 1] != [row + 1]:
                sheet.lines.insert(index, row + 1)
                sheet.rows.insert(index, [])
            cells = sheet.rows[index]
            cells += [""] * (column + 1 - len(cells))
            cells[column] = cells[column] or _XLS_ERRORS.get(ord(record[2] or record[4]), "#N/A")
    return sheets


@contextmanager
def _panic_as_error() -> Iterator[None]:
    """Some damaged .xls files make calamine panic: it prints, and raises no `Exception`."""
    with ExitStack() as undo:
        # Rust writes to the descriptor itself, if the process has one.
        with suppress(OSError):
            saved = os.dup(_STANDARD_ERROR)
            undo.callback(os.close, saved)
            undo.callback(os.dup2, saved, _STANDARD_ERROR)
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), _STANDARD_ERROR)
        try:
            yield
        except BaseException as error:
            if type(error).__name__ != "PanicException":
                raise
            raise ValueError("a record is cut short or out of place") from None


def _sheets(stream: io.BytesIO) -> list[StoredSheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    stream.seek(0)
    with stream:
        book = CalamineWorkbook.from_filelike(stream)
    text_of = lru_cache(maxsize=MAX_CANDIDATES, typed=True)(shown)
    sheets = []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = StoredSheet(about.name, about.visible == SheetVisibleEnum.Visible)
        cells = book.get_sheet_by_name(about.name)
        if cells.start:
            # calamine starts at the first row, but at the first column that is filled.
            margin = [""] * cells.start[1]
            for line, row in enumerate(cells.iter_rows(), 1):
                if row.count("") < len(row):
                    sheet.rows.append([*margin, *map(text_of, row)])
                    sheet.lines.append(line)
        for (top, left), (bottom, right) in cells.merged_cell_ranges or ():
            sheet.merges.append(Merge(range(top + 1, bottom + 2), range(left, right + 1)))
        sheets.append(sheet)
    return sheets
