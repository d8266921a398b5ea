"""The options of every command that reads a ballot file."""

import argparse
import re
from functools import partial
from typing import Any

from dodgson_exact.formats import LAYOUTS, OVERVOTE_RULES, READ_OPTIONS, REPEAT_RULES


def add_read_options(parser: argparse.ArgumentParser) -> None:
    """Add an option for each keyword of `read`. Each is None unless it is given."""
    add = parser.add_argument_group("reading ballots (... marks what can be repeated)").add_argument
    switch, repeated = (
        partial(add, action="store_true", default=None),
        partial(add, action="append"),
    )
    add(
        "--format",
        metavar="NAME",
        help="preflib, blt, abif, cvotes, debian, text, civs, csv, tsv, xlsx",
    )
    add("--encoding", metavar="NAME", help="the code page, if not Unicode (default: cp1252)")
    repeated("--exclude", metavar="NAME", help="leave a candidate out ...")
    repeated("--rename", metavar="OLD=NEW", type=_renaming, help="rename or merge candidates ...")
    repeated("--blank", metavar="TEXT", help="a mark that means no choice ...")
    repeated("--keep", metavar="WHAT", help="confirm a name, a column or a 'line N' ...")
    repeated("--ignore-line", metavar="N", type=int, help="leave out the row on this line ...")
    add("--count-scale", metavar="N", help="multiply each count or weight by N")
    add("--repeats", choices=REPEAT_RULES, help="which of a voter's ballots count (default: all)")
    switch("--refuse-doubts", help="treat a doubt as bad input")
    _add_table_options(parser)


def _add_table_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading tables (C is a column's heading or number)")
    add = group.add_argument
    add("--sheet", metavar="NAME", help="the sheet, by name or number")
    add("--question", metavar="NAME", help="the question or contest, by name or number")
    add("--layout", choices=LAYOUTS, help="the shape of the table")
    add("--transpose", action=argparse.BooleanOptionalAction, help="the voters are the columns")
    add("--header-rows", metavar="N", type=int, help="rows above the ballots, or 0")
    add("--count-column", metavar="C", help="how many voters cast a row, or none")
    add("--voter-column", metavar="C", help="who cast a row, or none")
    add("--rank-column", metavar="C", help="the rank or score, with a row per mark")
    add("--ignore-column", metavar="C", action="append", help="leave a column out ...")
    direction = partial(
        group.add_mutually_exclusive_group().add_argument, action="store_true", default=None
    )
    direction("--higher-is-better", help="the numbers are scores")
    direction("--lower-is-better", help="the numbers are ranks")
    add("--worst-first", action="store_true", default=None, help="names run from worst to best")
    add("--overvote", choices=OVERVOTE_RULES, help="end the ballot there (default), or skip it")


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
