"""`dodgson convert`: write the ballots of one file, or of several, in another format."""

import argparse
import os
import sys
import warnings

from dodgson_exact.cli.reading import add_read_options, read_options
from dodgson_exact.cli.status import DONE
from dodgson_exact.formats import is_own_output, output_format, read, write
from dodgson_exact.result.wording import doubt_lines
from dodgson_exact.system.files import check_output
from dodgson_exact.system.terminal import printable
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.words import counted

EXAMPLES = (
    "dodgson convert ballots.csv ballots.blt",
    "dodgson convert ballots.xlsx ballots.toi --exclude Write-in",
    "dodgson convert paper.blt online.csv all.toi",
    "dodgson convert ballots.blt - --to text",
)


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("file", metavar="FILE", help="a ballot file, or - for standard input")
    parser.add_argument(
        "more",
        metavar="MORE",
        nargs="*",
        default=[],
        help="more files, to be pooled with it into one election",
    )
    parser.add_argument(
        "out",
        metavar="OUT",
        help="the file to write (.soc, .soi, .toc, .toi, .blt, .abif, .cvotes, .csv, .tsv or "
        ".txt), or - for standard output",
    )
    parser.add_argument("--to", metavar="NAME", help="the format to write, whatever OUT is called")
    add_read_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Convert the file, and say on standard error what was assumed or doubted in reading it."""
    files = [arguments.file, *arguments.more]
    to_file = arguments.out != "-"
    if to_file:
        check_output(arguments.out, *files)
        _check_is_no_input(arguments.out, files)
    elif arguments.to is None:
        raise InputError("standard output has no extension; name a format with --to")
    format = output_format(arguments.out, arguments.to)
    election = read(files, **read_options(arguments))
    with warnings.catch_warnings(record=True) as caveats:
        warnings.simplefilter("always")
        write(election, arguments.out, format=format)
    # The new file declares its names and its layout, so this is the last sight of the doubts.
    for line in doubt_lines(election.doubts):
        print(line, file=sys.stderr)
    for note in (*election.notes, *(str(caveat.message) for caveat in caveats)):
        print(f"Note: {printable(note)}", file=sys.stderr)
    if to_file:
        voters = counted(election.num_voters, "voter")
        candidates = counted(election.num_candidates, "candidate")
        print(f"Wrote {voters} and {candidates} to {printable(arguments.out)}.")
    return DONE


def _check_is_no_input(out: str, files: list[str]) -> None:
    """In `convert ward*.csv` with OUT forgotten, the last ward's ballots would be lost."""
    extensions = {os.path.splitext(name)[1] for name in (*files, out)}
    if len(files) > 1 and len(extensions) == 1 and os.path.isfile(out) and not is_own_output(out):
        raise InputError(
            f"{out}: this looks like one more file to pool, and would be overwritten; "
            "name a new file last"
        )
