"""What `winners` and `scores` have in common."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from dodgson_exact.cli import options, status
from dodgson_exact.cli.batch import Outcome, certified, run_batch
from dodgson_exact.cli.reading import add_read_options, read_options
from dodgson_exact.engine.tabulator import METHODS, Settings, Tabulator, checked_settings
from dodgson_exact.formats import BallotFile
from dodgson_exact.result import Result
from dodgson_exact.system.interrupts import interrupt_expires
from dodgson_exact.system.progress import Progress, score_progress
from dodgson_greedy.election import Name
from dodgson_greedy.support.deadline import Deadline


class Reply(NamedTuple):
    """A command's answer about one election."""

    result: Result
    #: What to print: words, or with `--json` one line.
    text: str
    #: Whose scores a certificate proves, besides the winners'. None stands for everyone's.
    to_certify: Iterable[Name] | None


#: Puts a command's question to a file's tabulator. It must be picklable.
Ask = Callable[[argparse.Namespace, str, Tabulator], Reply]


def add_solve_options(parser: argparse.ArgumentParser) -> None:
    """The files, and the options that both commands have, with the common ones first."""
    parser.add_argument("files", metavar="FILE", nargs="+", help="ballots; - is standard input")
    options.add_certificate(parser)
    options.add_time_limit(parser)
    options.add_rule(parser)
    options.add_json(parser)
    solving = parser.add_argument_group("solving")
    solving.add_argument(
        "--method",
        metavar="NAME",
        choices=METHODS,
        default="hybrid",
        help="hybrid (the default), greedy, greedy-ilp or ilp",
    )
    options.add_solver_name(solving)
    options.add_jobs(solving)
    add_read_options(parser)


def solve_files(arguments: argparse.Namespace, ask: Ask) -> int:
    """Print the reply for each file, and return the exit status."""
    files = arguments.files
    options.check_certificate_path(arguments.certificate, files)
    # Checking a solver's options starts its process, and that time counts too.
    deadline = Deadline(arguments.time_limit)
    prove = arguments.certificate is not None
    settings = checked_settings(arguments.method, arguments.solver, arguments.rule, prove=prove)
    solve = partial(_solve, arguments, ask, settings)
    if len(files) == 1:
        progress = score_progress()
        solve = partial(solve, deadline=deadline, jobs=arguments.jobs, on_progress=progress.update)
    else:
        progress = Progress("file", len(files))
    with progress:
        outcomes = run_batch(
            solve,
            files,
            progress,
            jobs=arguments.jobs,
            as_json=arguments.json,
            time_limit=arguments.time_limit,
        )
    return max(outcome.status for outcome in outcomes)


def _solve(
    arguments: argparse.Namespace,
    ask: Ask,
    settings: Settings,
    file: str,
    deadline: Deadline | None = None,
    jobs: int = 1,
    on_progress: Callable[[int, int], None] | None = None,
) -> Outcome:
    """One file. The defaults are those of a batch, where each file has its own time limit."""
    deadline = deadline or Deadline(arguments.time_limit)
    election = BallotFile(file, deadline).election(**read_options(arguments))
    tabulator = Tabulator(election, settings, jobs=jobs, deadline=deadline, on_progress=on_progress)
    with interrupt_expires(deadline):
        reply = ask(arguments, file, tabulator)
    code = status.DONE if reply.result.exact else status.NOT_SETTLED
    outcome = Outcome(code, reply.text, interrupted=deadline.interrupted)
    return certified(
        outcome, tabulator.standings, arguments.certificate, arguments.json, reply.to_certify
    )
