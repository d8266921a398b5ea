"""`dodgson generate`: draw a random election."""

import argparse

from dodgson_exact.cli.options import positive
from dodgson_exact.cli.status import DONE
from dodgson_exact.formats import output_format, write
from dodgson_exact.studies.cultures import draw, parse_culture
from dodgson_exact.studies.set_cover import planted_score
from dodgson_exact.system.files import check_output
from dodgson_exact.system.terminal import printable
from dodgson_greedy.support.words import counted

EXAMPLES = (
    "dodgson generate --culture impartial --candidates 5 --voters 25 --seed 1 -o random.soc",
    "dodgson generate --culture mallows:0.8 --candidates 10 --voters 101 --seed 2 -o close.blt",
    "dodgson generate --culture normalized-mallows --candidates 9 --voters 50 --ranked 3 -o a.soi",
    "dodgson generate --culture euclidean:2:ball --candidates 8 --voters 50 --seed 3 -o -",
    "dodgson generate --culture set-cover:4:planted --candidates 103 --voters 121 -o hard.soc",
)
# Enough for a seed of 128 bits.
_MOST_SEED_DIGITS = 40


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument(
        "--culture",
        metavar="NAME",
        default="impartial",
        help="impartial (the default), impartial-anonymous, mallows:PHI, "
        "normalized-mallows:PHI, urn:ALPHA, euclidean:DIMENSIONS:cube|ball|gaussian, "
        "single-peaked:walsh|conitzer, or set-cover:SIZE:random|planted, in which the score of c1 "
        "is hard",
    )
    parser.add_argument("--candidates", metavar="M", type=positive, required=True, help="how many")
    parser.add_argument("--voters", metavar="N", type=positive, required=True, help="how many")
    parser.add_argument(
        "--ranked", metavar="K", type=positive, help="cut each ballot to its first K candidates"
    )
    parser.add_argument(
        "--seed",
        metavar="S",
        type=_seed,
        default=0,
        help="fixes the election; without it, every run gives that of seed 0",
    )
    parser.add_argument(
        "-o",
        "--out",
        metavar="OUT",
        required=True,
        help="the file to write, in the format of its extension; - prints a PrefLib file",
    )


def run(arguments: argparse.Namespace) -> int:
    """Draw the election and write it."""
    culture, out = parse_culture(arguments.culture), arguments.out
    if out == "-":
        format = "preflib"
    else:
        check_output(out)
        format = output_format(out)
    election = draw(
        culture, arguments.candidates, arguments.voters, arguments.seed, arguments.ranked
    )
    write(election, out, format=format)
    if out == "-":
        return DONE
    how = f"{culture}, seed {arguments.seed}"
    if election.has_ties:
        how += f", first {arguments.ranked:,} ranked"
    print(
        f"Wrote {counted(arguments.voters, 'voter')} and "
        f"{counted(arguments.candidates, 'candidate')} ({how}) to {printable(out)}."
    )
    if "planted" in culture.parameters and not election.has_ties:
        score = planted_score(culture.parameters[0], arguments.candidates)
        print(f"The planted cover gives c1 the score {score} under the strict rule.")
    return DONE


def _seed(text: str) -> int:
    if not text.isdecimal() or len(text) > _MOST_SEED_DIGITS:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 0")
    return int(text)
