"""`dodgson explain`."""

import argparse
import os

from dodgson_exact.cli import options, status
from dodgson_exact.cli.batch import (
    Outcome,
    certified,
    json_line,
    not_written,
    run_batch,
    with_fields,
)
from dodgson_exact.cli.reading import add_read_options, read_options
from dodgson_exact.explanation.explaining import Explanation
from dodgson_exact.explanation.page import explanation_page
from dodgson_exact.explanation.reasons import Reasons, gather_reasons
from dodgson_exact.formats import BallotFile
from dodgson_exact.proof.writer import quotes
from dodgson_exact.system.files import check_output, write_atomically
from dodgson_exact.system.interrupts import interrupt_expires
from dodgson_exact.system.progress import Progress, score_progress
from dodgson_exact.system.terminal import printable
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import Deadline

EXAMPLES = (
    "dodgson explain ballots.csv",
    "dodgson explain ballots.csv --candidate Birch",
    "dodgson explain ballots.csv --html report.html --title 'Our tree'",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="ballots; - is standard input")
    parser.add_argument(
        "--candidate", metavar="NAME", help="explain this candidate's score, not the runner-up's"
    )
    parser.add_argument(
        "--html", metavar="OUT", help="also write a web page for voters, which quotes no ballot"
    )
    parser.add_argument(
        "--with-ballots",
        action="store_true",
        help="let the page quote whole ballots, and carry the certificate",
    )
    options.add_title(parser)
    options.add_tie_break(parser)
    options.add_certificate(parser)
    options.add_rule(parser)
    options.add_solver(parser)
    options.add_json(parser)
    add_read_options(parser)


def run(arguments: argparse.Namespace) -> int:
    outputs = [path for path in (arguments.html, arguments.certificate) if path is not None]
    for path in outputs:
        check_output(path, arguments.file)
    if len(set(map(os.path.realpath, outputs))) < len(outputs):
        raise InputError("--html and --certificate name the same file")
    with score_progress() as progress:
        (outcome,) = run_batch(
            lambda _: _explained(arguments, progress),
            [arguments.file],
            progress,
            jobs=1,
            as_json=arguments.json,
        )
    return outcome.status


def _explained(arguments: argparse.Namespace, progress: Progress) -> Outcome:
    deadline = Deadline(arguments.time_limit)
    election = BallotFile(arguments.file, deadline).election(**read_options(arguments))
    with interrupt_expires(deadline):
        reasons = gather_reasons(
            election,
            arguments.candidate,
            solver=arguments.solver,
            rule=arguments.rule,
            tie_break=arguments.tie_break,
            deadline=deadline,
            on_progress=progress.update,
        )
    title = election.title if arguments.title is None else arguments.title
    explanation = Explanation(reasons, title, arguments.with_ballots)
    text = json_line(arguments.file, explanation.to_dict()) if arguments.json else str(explanation)
    outcome = Outcome(status.NOT_SETTLED if reasons.cut_short else status.DONE, text)
    if arguments.html is not None:
        outcome = _with_page(outcome, reasons, title, arguments)
    asked = reasons.to_certify()
    return certified(outcome, reasons.standings, arguments.certificate, arguments.json, asked)


def _with_page(
    outcome: Outcome, reasons: Reasons, title: str | None, arguments: argparse.Namespace
) -> Outcome:
    """Write the page, and say how many ballots it quotes."""
    path, with_ballots = arguments.html, arguments.with_ballots
    page = explanation_page(reasons, title, file=arguments.file, with_ballots=with_ballots)
    try:
        write_atomically(path, page.html)
    except InputError as error:
        return not_written(outcome, path, error)
    if arguments.json:
        return with_fields(outcome, html=path, html_quoted_ballots=page.quoted_ballots)
    quoted = quotes(page.quoted_ballots, reasons.election.num_voters)
    line = f"Report: {printable(path)} ({quoted if with_ballots else 'quotes no ballot'})"
    return outcome._replace(text=f"{outcome.text}\n{line}")
