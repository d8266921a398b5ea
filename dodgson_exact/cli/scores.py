"""`dodgson scores`."""

import argparse

from dodgson_exact.cli.batch import json_line
from dodgson_exact.cli.options import positive
from dodgson_exact.cli.solve import Reply, add_solve_options, solve_files
from dodgson_exact.engine.tabulator import Tabulator
from dodgson_exact.result.wording import result_text

EXAMPLES = (
    "dodgson scores ballots.csv",
    "dodgson scores ballots.csv --top 10",
    "dodgson scores ballots.csv --candidate Ash --candidate Birch --time-limit 60",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--candidate",
        metavar="NAME",
        action="append",
        default=[],
        help="score only this candidate; may be repeated",
    )
    parser.add_argument(
        "--top",
        metavar="K",
        type=positive,
        help="score only the K best, and any who tie with the last of them",
    )
    add_solve_options(parser)


def run(arguments: argparse.Namespace) -> int:
    return solve_files(arguments, _scores)


def _scores(arguments: argparse.Namespace, file: str, tabulator: Tabulator) -> Reply:
    chosen = arguments.candidate or None
    result = tabulator.scores(chosen, arguments.top)
    if arguments.json:
        fields = result.to_dict()
        if arguments.top:
            fields.setdefault("top", None)
        text = json_line(file, fields)
    else:
        # Until the best are settled, the table shows as many of the leaders.
        text = result_text(result, most=arguments.top, only=arguments.candidate)
    return Reply(result, text, to_certify=result.top or chosen)
