"""A file's bytes or a data frame, opened once and then read under any options."""

import os
import sys
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from typing import Any, cast

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.decoding import decode
from dodgson_exact.formats.detection import is_workbook, text_format
from dodgson_exact.formats.options import READ_FORMATS, Options
from dodgson_exact.formats.outcomes import Reader
from dodgson_greedy.errors import InputError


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


def reader_of_bytes(data: bytes, name: str = "") -> Reader:
    """A file's name settles only what its content leaves open."""

    @cache
    def opened(format: str | None, encoding: str | None) -> tuple[str, list[str], Reader]:
        if format == "xlsx" or is_workbook(data):
            return "workbook", [], _of_workbook(data)
        text, notes = decode(data, encoding)
        if not text or text.isspace():
            raise InputError("the file is empty: it has no ballots")
        format = format or text_format(text, os.path.splitext(name)[1].lower())
        if format in ("csv", "tsv"):
            return "table", notes, _of_table(text)
        module = import_module(f"dodgson_exact.formats.{READ_FORMATS[format]}")
        return format, notes, partial(module.parse, text)

    def read(options: Options) -> Ballots:
        # Where the content leaves the format open, an option that describes a table settles it.
        format, notes, parse = opened(options.format, options.encoding)
        is_table = options.layout or options.transpose or options.header_rows is not None
        if is_table and options.format is None and format in ("text", "civs"):
            with suppress(InputError):
                return _parsed(*opened("csv", options.encoding), options)
        return _parsed(format, notes, parse, options)

    return read


def _parsed(format: str, notes: list[str], parse: Reader, options: Options) -> Ballots:
    ballots = parse(options)
    return ballots._replace(notes=notes + ballots.notes, format=format)


def reader_of_frame(frame: Any) -> Reader:
    """A pandas DataFrame is read as the same table in a file would be."""
    from dodgson_exact.formats.cells.coded import cells_of_sheet
    from dodgson_exact.formats.cells.frame import sheet_of

    return partial(_read_tables, [cells_of_sheet(sheet_of(frame))])


def _of_workbook(data: bytes) -> Reader:
    from dodgson_exact.formats.cells.coded import cells_of_sheet
    from dodgson_exact.formats.cells.workbook import sheets

    return partial(_read_tables, list(map(cells_of_sheet, sheets(data))))


def _of_table(text: str) -> Reader:
    from dodgson_exact.formats.cells import aligned, delimited, markdown

    if markdown.is_markdown(text):
        return partial(_read_tables, markdown.tables_of(text))
    split = aligned.cells_of_aligned if aligned.is_aligned(text) else delimited.cells_of_text
    return partial(_read_tables, [split(text)])


def _read_tables(sheets: Any, options: Options) -> Ballots:
    from dodgson_exact.formats.journal import Journal
    from dodgson_exact.formats.tables.sheets import read_sheets

    journal, reader = Journal(), cast(Any, read_sheets)
    ballots: Ballots = reader(*(sheets, options, journal)[: reader.__code__.co_argcount])
    return ballots._replace(
        notes=[*journal.notes, *ballots.notes],
        suspicions=[*(one for one in journal.suspicions if not one.faint), *ballots.suspicions],
    )
