"""`dodgson winners`."""

import argparse

from dodgson_exact.cli.batch import json_line
from dodgson_exact.cli.options import add_tie_break
from dodgson_exact.cli.solve import Reply, add_solve_options, solve_files
from dodgson_exact.engine.tabulator import Tabulator
from dodgson_exact.result import with_tie_break
from dodgson_exact.result.ties import checked_tie_break
from dodgson_exact.result.wording import result_text

EXAMPLES = (
    "dodgson winners ballots.csv",
    "dodgson winners ballots.csv --certificate proof.json",
    "dodgson winners --json --jobs 2 elections/*.soc",
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_tie_break(parser)
    add_solve_options(parser)


def run(arguments: argparse.Namespace) -> int:
    return solve_files(arguments, _winners)


def _winners(arguments: argparse.Namespace, file: str, tabulator: Tabulator) -> Reply:
    tie_break = checked_tie_break(arguments.tie_break, tabulator.election)
    result = with_tie_break(tabulator.winners(), tie_break)
    text = json_line(file, result.to_dict()) if arguments.json else result_text(result)
    return Reply(result, text, to_certify=())
