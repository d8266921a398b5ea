"""`dodgson study`: run, resume or grow an experiment."""

import argparse
import sys

from dodgson_exact.cli import options, status
from dodgson_exact.studies.study import study
from dodgson_exact.system.terminal import printable
from dodgson_greedy.support.words import counted

EXAMPLES = (
    "dodgson study data/studies/solvers.toml --out solvers",
    "dodgson study data/studies/greedy-maybe.toml --out maybe --jobs 2",
    "dodgson study spec.toml --out results --scheduler tcp://127.0.0.1:8786",
)


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("spec", metavar="SPEC.toml", help="what to run; see docs/studies.md")
    parser.add_argument(
        "-o",
        "--out",
        metavar="DIR",
        required=True,
        help="the folder for the results; only the rows that it lacks are run",
    )
    options.add_jobs(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster; --jobs is then unused"
    )


def run(arguments: argparse.Namespace) -> int:
    """Run what is missing, write the report, and print its summary."""
    found = study(arguments.spec, arguments.out, jobs=arguments.jobs, scheduler=arguments.scheduler)
    if found.num_reused:
        _say(f"Already saved: {found.num_reused:,} of {counted(found.num_rows, 'row')}.")
    if found.num_run:
        _say(
            f"Ran {counted(found.num_run, 'row')} in {found.seconds:.1f} s; "
            f"the workers together spent {found.worker_seconds:.1f} s on them."
        )
    for line in found.unreadable:
        _say(f"dodgson: {line}")
    print(found)
    if not found.finished:
        return status.NOT_SETTLED
    if found.unreadable:
        return status.BAD_INPUT
    return status.WRONG if found.alerts else status.DONE


def _say(line: str) -> None:
    print(printable(line), file=sys.stderr)
