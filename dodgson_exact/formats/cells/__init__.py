"""Tables of any origin as rows of text: delimited or printed text, workbooks and data frames."""

from datetime import date
from typing import NamedTuple

#: Stands in the cell of a formula whose result was never computed.
UNCALCULATED = "#FORMULA!"
#: Stands between names that are tied beyond doubt, such as a list in a rank's cell of a data frame.
TIED = "\x1f"

ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_COMPOUND_FILE_START = b"\xd0\xcf\x11\xe0"
# Spreadsheets show 15 digits, so that the 2.9999999999999996 of a formula is seen as 3.
_DIGITS_SHOWN = 15


class Sheet(NamedTuple):
    """A table as its user sees it.

    The rows are of one length, and none is empty. Their cells have no outer spaces.
    `lines` gives the number of each row, from 1, and so shows where empty rows stood.
    """

    title: str
    visible: bool
    rows: list[list[str]]
    lines: list[int]
    notes: list[str]


def is_workbook(data: bytes) -> bool:
    """Whether the bytes start as an .xlsx, .ods or .xls file does."""
    return data.startswith((*ZIP_STARTS, _COMPOUND_FILE_START))


def shown(value: object) -> str:
    """A cell's value as text. A date may name a candidate, so certificates rely on its form.

    >>> shown(2.0), shown(0.1 * 3), shown(date(2025, 3, 14)), shown(" Ash ")
    ('2', '0.3', '2025-03-14 00:00:00', 'Ash')
    """
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.{_DIGITS_SHOWN}g}"
    if type(value) is date:
        return f"{value} 00:00:00"
    return str(value).strip().replace("\r\n", "\n").replace("\r", "\n")
