"""The options of every command that reads a ballot file."""

import argparse
import re
from typing import Any

from dodgson_exact.formats.options import LAYOUTS, OVERVOTE_RULES, READ_OPTIONS, REPEAT_RULES


def add_read_options(parser: argparse.ArgumentParser) -> None:
    """Add an option for each keyword of `read`."""
    group = parser.add_argument_group("reading ballots")
    group.add_argument(
        "--format",
        metavar="NAME",
        help="override what the content suggests: preflib, blt, abif, cvotes, debian, text, "
        "civs, csv, tsv or xlsx",
    )
    group.add_argument(
        "--encoding",
        metavar="NAME",
        help="the code page of a file that is not Unicode (default: cp1252)",
    )
    group.add_argument(
        "--exclude", metavar="NAME", action="append", help="leave a candidate out (repeatable)"
    )
    group.add_argument(
        "--rename",
        metavar="OLD=NEW",
        action="append",
        type=_renaming,
        help="rename a candidate, and merge the two if NEW exists (repeatable)",
    )
    group.add_argument(
        "--blank", metavar="TEXT", action="append", help="a mark that means no choice (repeatable)"
    )
    group.add_argument(
        "--keep",
        metavar="WHAT",
        action="append",
        help="a name, a column or a 'line N' belongs to the ballots as it stands (repeatable)",
    )
    group.add_argument(
        "--count-scale", metavar="N", help="multiply each count or weight by N, to make all whole"
    )
    group.add_argument(
        "--refuse-doubts",
        action="store_true",
        default=None,
        help="treat a file with a second plausible reading as bad input",
    )
    _add_table_options(parser)


def _add_table_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading tables (C is a column's heading or number)")
    group.add_argument("--sheet", metavar="NAME", help="the sheet to read, by name or number")
    group.add_argument(
        "--question", metavar="NAME", help="the question or contest to read, by name or number"
    )
    direction = group.add_mutually_exclusive_group()
    direction.add_argument(
        "--higher-is-better",
        action="store_true",
        default=None,
        help="the numbers in a table are scores: higher numbers are better",
    )
    direction.add_argument(
        "--lower-is-better",
        action="store_true",
        default=None,
        help="the numbers in a table are ranks, even if they look like scores",
    )
    group.add_argument(
        "--overvote",
        choices=OVERVOTE_RULES,
        help="end a ballot at an overvote (the default), or skip over it",
    )
    group.add_argument(
        "--worst-first",
        action="store_true",
        default=None,
        help="the names of a ballot are listed from worst to best",
    )
    group.add_argument(
        "--layout",
        choices=LAYOUTS,
        help="a column per rank; a column per candidate; a ranking in one cell; a row per mark; "
        "a 0/1 column per candidate and rank",
    )
    group.add_argument(
        "--transpose",
        action=argparse.BooleanOptionalAction,
        help="the voters are the columns, or are not",
    )
    group.add_argument("--header-rows", metavar="N", type=int, help="0 if there is no header")
    group.add_argument("--count-column", metavar="C", help="how many voters cast a row, or none")
    group.add_argument("--voter-column", metavar="C", help="who cast a row, or none")
    group.add_argument("--rank-column", metavar="C", help="the rank or score, with a row per mark")
    group.add_argument(
        "--ignore-column", metavar="C", action="append", help="leave a column out (repeatable)"
    )
    group.add_argument(
        "--ignore-line",
        metavar="N",
        type=int,
        action="append",
        help="leave out the row on this line (repeatable)",
    )
    group.add_argument(
        "--repeats",
        choices=REPEAT_RULES,
        help="which of one voter's several ballots count (default: all)",
    )


def _renaming(text: str) -> tuple[str, str]:
    old, *new = re.split(r"(?<!\\)=", text, maxsplit=1)
    if not new:
        raise argparse.ArgumentTypeError(f"expected OLD=NEW, not {text!r}")
    return old.replace(r"\=", "="), new[0]


def read_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `read`: only the options that were given."""
    values = {name: getattr(arguments, name, None) for name in READ_OPTIONS}
    if values["rename"]:
        values["rename"] = dict(values["rename"])
    return {name: value for name, value in values.items() if value is not None}
