"""`dodgson publish`."""

import argparse
from functools import partial

from dodgson_exact.cli import options, status
from dodgson_exact.cli.batch import Outcome, json_line, run_batch
from dodgson_exact.cli.reading import add_read_options, read_options
from dodgson_exact.formats import BallotFile
from dodgson_exact.publishing import folder
from dodgson_exact.publishing.page import PRIVACY_WARNING, options_text
from dodgson_exact.publishing.publication import Publication, publication_of
from dodgson_exact.result.wording import result_text
from dodgson_exact.system.interrupts import interrupt_expires
from dodgson_exact.system.progress import Progress, score_progress
from dodgson_exact.system.terminal import printable
from dodgson_greedy.support.deadline import Deadline
from dodgson_greedy.support.words import in_quotes, unpadded

EXAMPLES = (
    "dodgson publish ballots.csv --out result",
    "dodgson publish ballots.csv --out result --tie-break 'Ash > Elm > Oak'",
)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="ballots; - is standard input")
    parser.add_argument(
        "--out", metavar="FOLDER", required=True, help="a new folder, or an earlier one to replace"
    )
    options.add_title(parser)
    options.add_tie_break(parser)
    options.add_rule(parser)
    options.add_solver(parser)
    options.add_json(parser)
    add_read_options(parser)


def run(arguments: argparse.Namespace) -> int:
    folder.check_destination(arguments.out)
    with score_progress() as progress:
        publish = partial(_publish, arguments, progress)
        (outcome,) = run_batch(publish, [arguments.file], progress, jobs=1, as_json=arguments.json)
    return outcome.status


def _publish(arguments: argparse.Namespace, progress: Progress, file: str) -> Outcome:
    deadline = Deadline(arguments.time_limit)
    reading = BallotFile(file, deadline).reading(**read_options(arguments))
    with interrupt_expires(deadline):
        publication = publication_of(
            reading.election,
            voters_are_columns=reading.transposed,
            voters_spell_names=reading.ballots.spelled,
            equal_spellings=reading.equal_spellings,
            title=arguments.title,
            tie_break=arguments.tie_break,
            rule=arguments.rule,
            solver=arguments.solver,
            deadline=deadline,
            on_progress=progress.update,
        )
    folder.write_folder(arguments.out, publication.files)
    if not arguments.json:
        return Outcome(status.DONE, _summary(publication, arguments.out))
    fields = publication.result.to_dict()
    fields["title"] = publication.title or None
    fields["folder"] = arguments.out
    fields["ballots_sha256"] = folder.sha256(publication.files[folder.BALLOTS])
    return Outcome(status.DONE, json_line(file, fields))


def _summary(publication: Publication, out: str) -> str:
    """The result, and all else that the folder shows of the original, for a last look."""
    title = in_quotes(publication.title) if publication.title else "none (--title gives one)"
    lines = [
        f"Published: {out} (open {folder.PAGE}, and put the whole folder on a web host)",
        f"  Title: {title}",
        f"  Reading options shown: {unpadded(options_text(publication.options)) or 'none'}",
        PRIVACY_WARNING,
    ]
    return "\n".join([result_text(publication.result), "", *map(printable, lines)])
