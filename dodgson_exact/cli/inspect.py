"""`dodgson inspect`: show what was read from a file, so that it can be confirmed."""

import argparse
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from dodgson_exact.cli import options
from dodgson_exact.cli.batch import json_line
from dodgson_exact.cli.reading import add_read_options, read_options
from dodgson_exact.cli.status import DONE
from dodgson_exact.formats import BallotFile, Ballots
from dodgson_exact.result.wording import doubt_lines
from dodgson_exact.system.terminal import printable, table
from dodgson_greedy.election import Election
from dodgson_greedy.election.doubt import Doubt
from dodgson_greedy.errors import DodgsonError
from dodgson_greedy.support.arrays import row_chunks
from dodgson_greedy.support.deadline import Deadline
from dodgson_greedy.support.words import counted, listed_names

EXAMPLES = (
    "dodgson inspect ballots.csv",
    "dodgson inspect jury.xlsx --transpose --ignore-column Total",
)
_BALLOTS_SHOWN = 5
_LINES_SHOWN = 40
_PLACES_SHOWN = 12
_LONGEST_HEADING = 50


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("file", metavar="FILE", help="a ballot file, or - for standard input")
    parser.add_argument(
        "more",
        metavar="MORE",
        nargs="*",
        default=[],
        help="more files, to be pooled with it as by convert",
    )
    options.add_rule(parser)
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=options.seconds,
        help="for testing whether the doubts change who wins",
    )
    options.add_json(parser)
    add_read_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Read the file, and solve only what its doubts need."""
    files = [arguments.file, *arguments.more]
    deadline, name = Deadline(arguments.time_limit), " + ".join(files)
    try:
        election, ballots, _ = BallotFile(files, deadline).reading(**read_options(arguments))
    except DodgsonError as error:
        if arguments.json:
            print(json_line(name, {"error": str(error)}))
        raise
    doubts = election.doubts
    if any(doubt.arguments for doubt in doubts):
        from dodgson_exact.engine.doubts import tested_doubts

        doubts = tested_doubts(election, arguments.rule, deadline)
    summary = _summary(election, ballots, doubts)
    if arguments.json:
        print(json_line(name, summary))
    else:
        print("\n".join(map(printable, _lines(summary, doubts, ballots.transposed))))
    return DONE


def _summary(election: Election, ballots: Ballots, doubts: tuple[Doubt, ...]) -> dict[str, Any]:
    names, counts = ballots.names, ballots.counts
    layout = ballots.vendor, ballots.shape, "transposed" if ballots.transposed else ""
    shown = counts.nonzero()[0][:_BALLOTS_SHOWN].tolist()
    return {
        "format_version": 1,
        "format": ballots.format or "table",
        "layout": " ".join(filter(None, layout)) or None,
        "title": election.title,
        "voters": election.num_voters,
        "candidates": names,
        "ranked_by": dict(zip(names, ballots.ranked_by().tolist(), strict=True)),
        "ranked_first_by": dict(zip(names, _ranked_first_by(ballots), strict=True)),
        "columns": [column._asdict() for column in ballots.columns],
        "first_ballots": [
            {
                "count": int(counts[row]),
                "ranking": [[names[column] for column in tie] for tie in ballots.order(row)],
            }
            for row in shown
        ],
        "read_options": election.read_options,
        "notes": election.notes,
        "doubts": [doubt.to_dict() for doubt in doubts],
    }


def _ranked_first_by(ballots: Ballots) -> list[int]:
    voters = np.zeros(len(ballots.names), np.int64)
    for rows in row_chunks(*ballots.ranks.shape):
        ranks = ballots.ranks[rows]
        best = ranks.min(axis=1, keepdims=True, where=ranks > 0, initial=ranks.max())
        voters += ballots.counts[rows] @ ((ranks == best) & (ranks > 0))
    return list(voters.tolist())


def _lines(summary: dict[str, Any], doubts: tuple[Doubt, ...], transposed: bool) -> Iterator[str]:
    names = summary["candidates"]
    if summary["title"]:
        yield summary["title"]
    layout = f" ({summary['layout']})" if summary["layout"] else ""
    size = f"{counted(summary['voters'], 'voter')}, {counted(len(names), 'candidate')}"
    yield f"{size}. Format: {summary['format']}{layout}."
    yield from doubt_lines(doubts)
    if summary["columns"]:
        place = "Line" if transposed else "Column"
        yield from _table([place, "Heading", "Read as"], _column_rows(summary["columns"]), "><<")
    yield from _table(["Candidate", "Ranked by", "First for"], _candidate_rows(summary), "<>>")
    rows = [[f"{one['count']:,}", _order(one["ranking"])] for one in summary["first_ballots"]]
    yield from _table(["Voters", "First ballots"], rows, "><")
    if summary["notes"]:
        yield ""
        yield from (f"Note: {note}" for note in summary["notes"])


def _candidate_rows(summary: dict[str, Any]) -> list[list[str]]:
    """Where not all can be shown, those whom most voters rank come first."""
    names, ranked, first = summary["candidates"], summary["ranked_by"], summary["ranked_first_by"]
    if len(names) > _LINES_SHOWN:
        names = sorted(names, key=lambda name: -ranked[name])
    return [[name, f"{ranked[name]:,}", f"{first[name]:,}"] for name in names]


def _column_rows(columns: list[dict[str, Any]]) -> list[list[str]]:
    """A row for each column. In a wide table, neighbours that are not read share one."""
    rows = []
    for role, alike in groupby(columns, lambda column: column["role"]):
        run = list(alike)
        for part in [run] if len(columns) > _LINES_SHOWN // 2 else [[one] for one in run]:
            places = "-".join(dict.fromkeys(str(part[end]["place"]) for end in (0, -1)))
            headings = [" ".join(one["heading"].split()) for one in part]
            heading = listed_names(headings, 3) if len(part) > 1 else headings[0]
            if len(heading) > _LONGEST_HEADING:
                half = _LONGEST_HEADING // 2
                heading = f"{heading[:half]}…{heading[-half:]}"
            rows.append([places, heading, role])
    return rows


def _order(ranking: list[list[str]]) -> str:
    order = " > ".join(" = ".join(tie[:_PLACES_SHOWN]) for tie in ranking[:_PLACES_SHOWN])
    is_cut = max([len(ranking), *map(len, ranking)]) > _PLACES_SHOWN
    return f"{order} …" if is_cut else order or "(blank)"


def _table(header: list[str], rows: list[list[str]], align: str) -> Iterator[str]:
    yield ""
    yield from table([header, *rows[:_LINES_SHOWN]], align)
    if len(rows) > _LINES_SHOWN:
        yield f"  and {len(rows) - _LINES_SHOWN:,} more; --json lists them all"
