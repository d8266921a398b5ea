"""`dodgson export`: write candidates' integer programs for an outside solver."""

import argparse
import sys
from pathlib import Path

from dodgson_exact.cli import options
from dodgson_exact.cli.reading import add_read_options, read_options
from dodgson_exact.cli.status import DONE
from dodgson_exact.formats import read
from dodgson_exact.result.wording import doubt_lines
from dodgson_exact.solvers.export import format_of, legend_path, write_program
from dodgson_exact.solvers.formulations import FORMULATIONS
from dodgson_exact.solvers.plain_program import maybe_candidates
from dodgson_exact.solvers.program_text import FORMATS
from dodgson_exact.system.files import check_output
from dodgson_exact.system.terminal import printable
from dodgson_greedy.bounding.standings import Standings
from dodgson_greedy.election import Election
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.words import counted

EXAMPLES = (
    "dodgson export ballots.csv --candidate Ash -o ash.lp",
    "dodgson export ballots.soc --candidate Ash --rule weak --legend -o ash.mps",
    "dodgson export ballots.soc --maybe --formulation btt --as mps -o programs",
)
# From this score on, the usual default gap of 0.01% is worth a swap.
_LARGE_SCORE = 10**4


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("file", metavar="FILE", help="a ballot file, or - for standard input")
    whose = parser.add_mutually_exclusive_group(required=True)
    whose.add_argument("--candidate", metavar="NAME", help="whose score")
    whose.add_argument(
        "--maybe",
        action="store_true",
        help='all on whom greedy says "maybe", each with a legend, into the folder OUT',
    )
    parser.add_argument(
        "-o",
        "--out",
        metavar="OUT",
        required=True,
        help="the file to write, .lp or .mps; with --maybe, a folder",
    )
    parser.add_argument(
        "--as", dest="suffix", choices=FORMATS, help="with --maybe, the format (default: lp)"
    )
    parser.add_argument(
        "--formulation",
        choices=list(FORMULATIONS),
        default="staircase",
        help="ours (the default), or Bartholdi, Tovey and Trick's own",
    )
    parser.add_argument(
        "--legend",
        action="store_true",
        help="also write the ballots and rivals behind variables and rows, as .legend.json",
    )
    options.add_rule(parser)
    add_read_options(parser)


def run(arguments: argparse.Namespace) -> int:
    """Write the programs, and say on standard error what was assumed in reading the ballots."""
    _check_out(arguments)
    election = read(arguments.file, **read_options(arguments))
    paths = _paths(election, arguments)
    with_legend = arguments.legend or arguments.maybe
    for path in paths.values():
        check_output(path, arguments.file)
        if with_legend:
            check_output(legend_path(path), arguments.file)

    standings = Standings(election, arguments.rule)
    has_large_numbers = False
    for candidate, path in paths.items():
        program = write_program(standings, candidate, path, arguments.formulation, with_legend)
        variables = counted(len(program.cost), "variable")
        constraints = counted(len(program.demand), "constraint")
        whose = f" for {election.candidates[candidate]}" if arguments.maybe else ""
        print(printable(f"Wrote {variables} and {constraints}{whose} to {path}."))
        if program.cost @ program.upper >= _LARGE_SCORE:
            has_large_numbers = True

    notes = list(dict.fromkeys(election.notes))
    if has_large_numbers:
        notes.append("The numbers are large: set the solver's gap to 0, or it may stop short.")
    if not paths:
        print('Greedy says "definitely" of every candidate, so there is no program to write.')
    elif with_legend:
        notes.append("A legend, in .legend.json beside its program, quotes whole ballots.")
    for line in (*doubt_lines(election.doubts), *(f"Note: {note}" for note in notes)):
        print(printable(line), file=sys.stderr)
    return DONE


def _check_out(arguments: argparse.Namespace) -> None:
    out = Path(arguments.out)
    if arguments.maybe:
        looks_like_a_file = out.suffix.lower().removeprefix(".") in FORMATS and not out.is_dir()
        if looks_like_a_file or arguments.out in ("", "-"):
            raise InputError("--maybe writes several files: give -o a folder, and --as the format")
        return
    if arguments.suffix not in (format_of(out), None):
        raise InputError(f"{out}: its extension is not that of --as {arguments.suffix}")
    check_output(arguments.out, arguments.file)


def _paths(election: Election, arguments: argparse.Namespace) -> dict[int, Path]:
    """The file of each candidate. It is named by number, since a name could be any path."""
    out = Path(arguments.out)
    if not arguments.maybe:
        try:
            return {election.index(arguments.candidate): out}
        except InputError as error:
            raise InputError(f"{arguments.file}: {error}") from None
    if maybes := maybe_candidates(election, arguments.rule):
        try:
            out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{out}: cannot make this folder: {error.strerror}") from None
    suffix = arguments.suffix or "lp"
    return {candidate: out / f"candidate-{candidate + 1}.{suffix}" for candidate in maybes}
