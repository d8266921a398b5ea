"""The options that several commands share."""

import argparse
from collections.abc import Sequence

from dodgson_exact.system.files import check_output, files_named
from dodgson_greedy.errors import InputError

#: A parser, or a group of its options.
_Options = argparse._ActionsContainer
# Any number of this many digits fits in 64 bits.
_MOST_DIGITS = 18


def seconds(text: str) -> float:
    """An argparse type: a number of seconds, at least 0."""
    try:
        if float(text) >= 0:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds")


def positive(text: str) -> int:
    """An argparse type: an integer, at least 1."""
    if text.isdecimal() and len(text) > _MOST_DIGITS:
        raise argparse.ArgumentTypeError(f"{text!r} has more than {_MOST_DIGITS} digits")
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not an integer of at least 1")
    return int(text)


def expand_patterns(arguments: argparse.Namespace) -> None:
    """Expand `*.csv` in a command's `files` or `file`, as the shells of Windows do not."""
    if hasattr(arguments, "files"):
        arguments.files = [file for word in arguments.files for file in files_named(word)]
    elif hasattr(arguments, "file"):
        first, *others = files_named(arguments.file)
        if others:
            count = len(others) + 1
            raise InputError(f"{arguments.file}: {count:,} files match, and this command takes one")
        arguments.file = first


def add_rule(parser: argparse.ArgumentParser) -> None:
    """`--rule`."""
    parser.add_argument(
        "--rule",
        choices=["strict", "weak"],
        default="strict",
        help="beat every rival (the default), or tie or beat",
    )


def add_solver(parser: argparse.ArgumentParser) -> None:
    """`--solver` and `--time-limit`."""
    add_solver_name(parser)
    add_time_limit(parser)


def add_solver_name(parser: _Options) -> None:
    """`--solver`."""
    parser.add_argument(
        "--solver",
        metavar="NAME",
        default="auto",
        help="auto, or one that `dodgson solvers` lists, with any options of its own: "
        "highs:presolve=off",
    )


def add_time_limit(parser: argparse.ArgumentParser) -> None:
    """`--time-limit`."""
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=seconds,
        help="for each file or search; then say what is known",
    )


def add_tie_break(parser: argparse.ArgumentParser) -> None:
    """`--tie-break`."""
    parser.add_argument(
        "--tie-break",
        metavar="RULE",
        help='of tied winners, elect the first in "A > B > C", or with lot:TEXT the one with the '
        "least SHA-256 of TEXT:NAME",
    )


def add_title(parser: argparse.ArgumentParser) -> None:
    """`--title`."""
    parser.add_argument(
        "--title", metavar="TEXT", help="the name of the vote, in place of the file's own"
    )


def add_jobs(parser: _Options) -> None:
    """`--jobs`."""
    parser.add_argument("--jobs", metavar="N", type=positive, default=1, help="worker processes")


def add_certificate(parser: argparse.ArgumentParser) -> None:
    """`--certificate`."""
    parser.add_argument("--certificate", metavar="OUT", help="write a proof for `dodgson check`")


def check_certificate_path(path: str | None, files: Sequence[str], *other_inputs: str) -> None:
    """Refuse a `--certificate` that could not be written, before the work starts."""
    if path is not None:
        if len(files) > 1:
            raise InputError("--certificate proves one election, so give one FILE")
        check_output(path, *files, *other_inputs)


def add_batch_options(parser: argparse.ArgumentParser) -> None:
    """The options of the commands that solve many files."""
    add_rule(parser)
    add_solver(parser)
    add_jobs(parser)
    add_certificate(parser)
    add_json(parser)


def add_json(parser: argparse.ArgumentParser) -> None:
    """`--json`."""
    parser.add_argument("--json", action="store_true", help="print one JSON object per line")
