"""A file's bytes or a data frame, opened once and then read under any options."""

from __future__ import annotations

import codecs
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from dodgson_exact.formats.ballots import Ballots, Reader
from dodgson_exact.formats.detection import is_workbook, text_format
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.options import READ_FORMATS, Options
from dodgson_exact.formats.parsing import at_line
from dodgson_greedy.errors import InputError

if TYPE_CHECKING:
    from dodgson_exact.formats.cells.coded import Cells

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Without a mark, UTF-16 is told by so many bytes.
_BYTES_TO_SAMPLE = 4096


def load(name: str) -> bytes:
    """The bytes of a file, or of standard input for `-`."""
    try:
        if name != "-":
            with open(name, "rb") as stream:
                return stream.read()
        if sys.stdin is None:
            raise InputError("it is closed")
        binary = getattr(sys.stdin, "buffer", None)
        return bytes(binary.read()) if binary else sys.stdin.read().encode()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read: {getattr(error, 'strerror', None) or error}") from None


class _Opened(NamedTuple):
    """A file that has been decoded, and split into cells if it is a table."""

    format: str
    notes: list[str]
    parse: Reader

    def read(self, options: Options, journal: Journal) -> Ballots:
        journal.notes += self.notes
        return self.parse(options, journal)._replace(format=self.format)


class FileReader:
    """The `Reader` of a file's bytes. Its name settles only what its content leaves open."""

    def __init__(self, data: bytes, name: str = "") -> None:
        self._data, self._name = data, name
        self._opened: dict[tuple[str | None, str | None], _Opened] = {}

    def __reduce__(self) -> tuple[type[FileReader], tuple[bytes, str]]:
        """A doubt takes its reader to other processes, where the bytes are enough."""
        return FileReader, (self._data, self._name)

    def __call__(self, options: Options, journal: Journal) -> Ballots:
        opened = self._open(options.format, options.encoding)
        # Where the content leaves the format open, an option that describes a table settles it.
        describes_a_table = options.layout or options.transpose or options.header_rows is not None
        if describes_a_table and options.format is None and opened.format in ("text", "civs"):
            with suppress(InputError):
                trial = Journal()
                ballots = self._open("csv", options.encoding).read(options, trial)
                journal.extend(trial)
                return ballots
        return opened.read(options, journal)

    def _open(self, format: str | None, encoding: str | None) -> _Opened:
        if (format, encoding) not in self._opened:
            self._opened[format, encoding] = self._open_anew(format, encoding)
        return self._opened[format, encoding]

    def _open_anew(self, format: str | None, encoding: str | None) -> _Opened:
        if format == "xlsx" or is_workbook(self._data):
            from dodgson_exact.formats.cells.workbook import sheets

            return _Opened("workbook", [], _reader_of_tables(sheets(self._data)))
        text, notes = decode(self._data, encoding)
        if not text or text.isspace():
            raise InputError("the file is empty: it has no ballots")
        format = format or text_format(text, os.path.splitext(self._name)[1].lower())
        if format in ("csv", "tsv"):
            return _Opened("table", notes, _reader_of_tables(_tables_in(text, format)))
        module = import_module(f"dodgson_exact.formats.{READ_FORMATS[format]}")
        return _Opened(format, notes, partial(module.parse, text))


def _tables_in(text: str, format: str) -> list[Cells]:
    from dodgson_exact.formats.cells import delimited, printed

    if format == "tsv":
        return [delimited.cells_of_text(text, "\t")]
    if printed.is_markdown(text):
        return printed.markdown_tables(text)
    if printed.is_aligned(text):
        return [printed.aligned_table(text)]
    return [delimited.cells_of_text(text)]


def is_frame(source: object) -> bool:
    """Whether this is a DataFrame. If pandas is not loaded, nothing is."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(source, pandas.DataFrame)


def reader_of_frame(frame: Any) -> Reader:
    """A pandas DataFrame is read as the same table in a file would be."""
    from dodgson_exact.formats.cells.frame import sheet_of

    return _reader_of_tables([sheet_of(frame)])


def _reader_of_tables(sheets: Sequence[Cells]) -> Reader:
    from dodgson_exact.formats.tables.sheets import read_sheets

    return partial(read_sheets, sheets)


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    r"""The text with LF line ends, and a note if its encoding was a guess.

    `encoding` applies only to a file that is not Unicode, so it is safe for a mixed batch.

    >>> decode("Zoë\r\n".encode("utf-16"))
    ('Zoë\n', [])
    """
    notes = []
    text = _as_unicode(data, encoding)
    if text is None:
        # Line by line, since a file edited on two systems can hold both encodings.
        lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
        text = "".join(map(_guessed, lines))
        notes.append(
            "The file is not UTF-8 and was read as Windows-1252; "
            "if names look wrong, give --encoding."
        )
    # Joined files have byte order marks inside, and DOS ended a file with Ctrl-Z.
    text = _with_line_feeds(text).replace("\ufeff", "").removesuffix("\x1a")
    if text.startswith("```"):
        # Pasted from a Markdown page. The lines stay, so that their numbers do.
        text = re.sub(r"(?m)^```\w*$", "", text)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise at_line(line, "a NUL byte: the file is damaged, or is not text")
    return text, notes


def _as_unicode(data: bytes, encoding: str | None) -> str | None:
    """The text, or None if its code page has to be guessed."""
    if wide := _wide_encoding(data):
        return _strictly(data, wide)
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        if encoding:
            return _strictly(data, encoding)
        is_cut_short = error.reason == "unexpected end of data"
        is_utf8_so_far = not data[: error.start].isascii()
        return _strictly(data, "utf-8") if is_cut_short and is_utf8_so_far else None


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each digit, space and separator.
    start = data[:_BYTES_TO_SAMPLE]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    are_common = max(even, odd) > len(start) // 16
    are_on_one_side = max(even, odd) > 8 * min(even, odd)
    if are_common and are_on_one_side:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        before = _with_line_feeds(data[: error.start].decode(encoding, "replace"))
        cause = f"the text is not valid {encoding}: {error.reason}"
        raise at_line(before.count("\n") + 1, cause) from None
    except ValueError:
        raise InputError(f"the text is not valid {encoding}") from None


def _guessed(line: bytes) -> str:
    """A line as Windows-1252, unless it is UTF-8 but for a stray byte or two."""
    if line.isascii():
        return line.decode()
    text = line.decode("utf-8", "surrogateescape")
    stray = sum("\udc80" <= char <= "\udcff" for char in text)
    if 2 * stray > sum(not char.isascii() for char in text):
        text = line.decode("ascii", "surrogateescape")
    return text.translate(_windows_1252())


@cache
def _windows_1252() -> dict[int, str]:
    # The five bytes that the code page leaves out keep their Latin-1 meaning.
    return {
        0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte)
        for byte in range(128, 256)
    }


def _with_line_feeds(text: str) -> str:
    if "\r" not in text:
        return text
    # CR CR LF is what a CRLF file becomes when Windows writes it in text mode again.
    if "\n" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n")
    return text.replace("\r", "\n")
