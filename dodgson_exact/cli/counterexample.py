"""`dodgson counterexample`."""

from __future__ import annotations

import argparse
import os

from dodgson_exact.audits.counterexamples import CANDIDATES, TRIES, VOTERS, Search
from dodgson_exact.audits.heuristics import resolve
from dodgson_exact.cli import options, status
from dodgson_exact.cli.audit import HEURISTIC_HELP
from dodgson_exact.cli.batch import json_line
from dodgson_exact.engine.tabulator import checked_settings
from dodgson_exact.errors import NotSettledError
from dodgson_exact.formats import output_format, write
from dodgson_exact.proof.storage import save_certificate
from dodgson_exact.proof.writer import quotation
from dodgson_exact.system.files import check_output
from dodgson_exact.system.interrupts import interrupt_expires
from dodgson_exact.system.progress import Progress
from dodgson_exact.system.terminal import printable
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import Deadline
from dodgson_greedy.support.words import counted

EXAMPLES = (
    "dodgson counterexample quick -o trap.soc",
    "dodgson counterexample mine:scores --outright --seed 7 -o trap.csv",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("heuristic", metavar="HEURISTIC", help=HEURISTIC_HELP)
    parser.add_argument(
        "-o", "--out", required=True, help="the ballot file to write; its extension is its format"
    )
    parser.add_argument(
        "--certificate",
        metavar="OUT",
        help="where the proof goes (default: beside it, .proof.json)",
    )
    parser.add_argument(
        "--outright", action="store_true", help="it must elect no true winner: a tie is not enough"
    )
    parser.add_argument("--seed", metavar="S", type=int, default=0, help="default: 0")
    for option, default, what in (
        ("--tries", TRIES, "random elections to try"),
        ("--candidates", CANDIDATES, "the most candidates in one, up to 26"),
        ("--voters", VOTERS, "the most voters in one, up to 1,000"),
    ):
        parser.add_argument(
            option,
            metavar="N",
            type=options.positive,
            default=default,
            help=f"{what} (default: {default})",
        )
    options.add_rule(parser)
    options.add_solver(parser)
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    out = arguments.out
    proof = arguments.certificate or f"{os.path.splitext(out)[0]}.proof.json"
    output_format(out)
    check_output(out)
    check_output(proof)
    if os.path.realpath(out) == os.path.realpath(proof):
        raise InputError(f"{out}: the election and its certificate need a file each")
    settings = checked_settings("hybrid", arguments.solver, arguments.rule, prove=True)
    heuristic = resolve(arguments.heuristic, arguments.rule)
    deadline = Deadline(arguments.time_limit)
    with Progress("election", arguments.tries) as progress, interrupt_expires(deadline):
        search = Search(heuristic, settings, deadline, arguments.outright, progress.update)
        found = search.run(arguments.seed, arguments.tries, arguments.candidates, arguments.voters)
    if found is None:
        tried = counted(search.tried, "random election")
        cause = f"no counterexample in {tried}, which proves nothing; try more, or larger ones"
        if arguments.json:
            print(json_line(out, {"error": cause}))
        raise NotSettledError(cause)
    write(found.election, out)
    save_certificate(found.certificate, proof)
    if arguments.json:
        more = {
            "certificate": proof,
            "quoted_ballots": len(found.certificate["ballots"]),
            "tries": found.tries,
            "minimal": found.minimal,
        }
        print(json_line(out, {**found.audit.to_dict(), **more}))
    else:
        print(found, f"Election: {printable(out)}", sep="\n")
        print(f"Certificate: {printable(proof)} ({quotation(found.certificate)})")
    return status.DONE if found.minimal else status.NOT_SETTLED
