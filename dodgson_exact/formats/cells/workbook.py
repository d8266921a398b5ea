"""Workbooks (.xlsx, .xls and .ods) as their user sees them."""

import io
import zipfile

from dodgson_exact.formats.cells import excel, open_document
from dodgson_exact.formats.cells.coded import Cells
from dodgson_exact.formats.cells.stored import StoredSheet
from dodgson_exact.formats.parsing import quoted
from dodgson_greedy.errors import InputError

_MOST_BYTES = 1 << 30
# Real sheets shrink about 10 to 30 times in the archive, and small ones cost nothing anyway.
_MOST_GROWTH = 100
_HARMLESS_BYTES = 8 << 20
_HARMLESS_CELLS = 8 << 20
_LOCKED = "the workbook is protected by a password; save a copy without one"


def sheets(data: bytes) -> list[Cells]:
    """Every sheet of the workbook, in order, the empty and the hidden ones too."""
    from python_calamine import PasswordError

    try:
        stored = _unzipped(data) if data.startswith(b"PK") else _compound(data)
    except (InputError, MemoryError):
        raise
    except PasswordError:
        raise InputError(_LOCKED) from None
    except Exception as error:
        # Damage surfaces from zipfile, zlib, the XML parser and calamine as almost any type.
        cause = quoted(str(error) or type(error).__name__)
        raise InputError(
            f"the file is damaged, or is not an Excel or .ods workbook: {cause}"
        ) from None
    return [sheet.as_seen() for sheet in stored]


def _compound(data: bytes) -> list[StoredSheet]:
    # An .xlsx file with a password is wrapped in the container of the old format.
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError(_LOCKED)
    return excel.xls_sheets(data)


def _unzipped(data: bytes) -> list[StoredSheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than the size that an entry declares.
        size = sum(entry.file_size for entry in archive.infolist())
        if size > min(_MOST_BYTES, max(_HARMLESS_BYTES, _MOST_GROWTH * len(data))):
            raise InputError(
                f"the workbook unpacks to {size:,} bytes, past the limit of 1 GiB or "
                f"{_MOST_GROWTH} times its own size; save the sheet as CSV"
            )
        if any(entry.flag_bits & 1 for entry in archive.infolist()):
            raise InputError(_LOCKED)
        if excel.is_xlsx(archive):
            return excel.xlsx_sheets(archive, _HARMLESS_CELLS + size)
        if not open_document.is_ods(archive):
            raise InputError(
                "the file is a zip archive but no .xlsx or .ods workbook; "
                "unpack it, or save the ballots as CSV"
            )
        if open_document.is_locked(archive):
            raise InputError(_LOCKED)
        return open_document.ods_sheets(archive, _HARMLESS_CELLS + size)
