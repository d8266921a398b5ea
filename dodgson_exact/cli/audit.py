"""`dodgson audit`."""

from __future__ import annotations

import argparse
from typing import Any, NamedTuple

from dodgson_exact.audits.auditing import FEW_CANDIDATES, Auditor, resolve_all
from dodgson_exact.audits.claims import Claim
from dodgson_exact.audits.claims_file import ClaimsFile, about_candidates
from dodgson_exact.audits.heuristics import BUILT_IN, Heuristic
from dodgson_exact.audits.outcome import Audit
from dodgson_exact.audits.summary import summary_text
from dodgson_exact.cli import options, status
from dodgson_exact.cli.batch import Outcome, certified, json_line, run_batch
from dodgson_exact.cli.reading import add_read_options, read_options
from dodgson_exact.engine.tabulator import Settings, checked_settings
from dodgson_exact.formats import BallotFile, option_words
from dodgson_exact.system.interrupts import interrupt_expires
from dodgson_exact.system.progress import Progress
from dodgson_exact.system.terminal import printable
from dodgson_greedy.support.deadline import Deadline

EXAMPLES = (
    "dodgson audit ballots.csv",
    "dodgson audit *.soc --heuristic quick --heuristic mine:scores",
    "dodgson audit *.soc --heuristic pref_voting.scoring_methods:borda",
    "dodgson audit *.soc --claims results.csv",
)
HEURISTIC_HELP = f"{', '.join(BUILT_IN)}, or module:function for your own or pref_voting's"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="ballots; - is standard input")
    parser.add_argument(
        "--heuristic",
        metavar="NAME",
        action="append",
        help=f"{HEURISTIC_HELP}; may be repeated (default: all built-in)",
    )
    parser.add_argument(
        "--claims", metavar="CSV", help="check a table of file, candidate, and score or winner"
    )
    parser.add_argument(
        "--every-score",
        action="store_true",
        help=f"compare all scores, and not only the winners', past {FEW_CANDIDATES} candidates too",
    )
    options.add_batch_options(parser)
    add_read_options(parser)


def run(arguments: argparse.Namespace) -> int:
    files, table, certificate = arguments.files, arguments.claims, arguments.certificate
    options.check_certificate_path(certificate, files, *filter(None, [table]))
    prove = table is not None or certificate is not None
    settings = checked_settings("hybrid", arguments.solver, arguments.rule, prove=prove)
    heuristics = resolve_all(arguments.heuristic, arguments.rule)
    claims: dict[str, list[Claim]] = {}
    complaints: list[str] = []
    with Progress("file", len(files)) as progress:
        if table is not None:
            option_words(encoding=arguments.encoding)  # Refuses an unknown encoding.
            claimed = ClaimsFile(table, arguments.encoding)
            claims, complaints = claimed.share_out(files)
            for line in [*(f"{table}: {note}" for note in claimed.notes), *complaints]:
                progress.print(f"dodgson: {printable(line)}", error=True)
        job = _Job(arguments, settings, read_options(arguments), heuristics, claims)
        outcomes = run_batch(
            job.run,
            files,
            progress,
            jobs=arguments.jobs,
            as_json=arguments.json,
            time_limit=arguments.time_limit,
        )
    audits = [outcome.detail for outcome in outcomes if outcome.detail]
    if len(files) > 1 and audits and not arguments.json:
        print(f"\n{summary_text(audits)}")
    worst = max(outcome.status for outcome in outcomes)
    return max(worst, status.BAD_INPUT) if complaints else worst


class _Job(NamedTuple):
    """What the audit of each file needs, in a form that can be sent to a worker."""

    arguments: argparse.Namespace
    settings: Settings
    reading: dict[str, Any]
    heuristics: dict[str, Heuristic]
    claims: dict[str, list[Claim]]

    def run(self, file: str) -> Outcome:
        arguments = self.arguments
        deadline = Deadline(arguments.time_limit)
        election = BallotFile(file, deadline).election(**self.reading)
        claims, strangers = about_candidates(self.claims.get(file, ()), election, file)
        jobs = arguments.jobs if len(arguments.files) == 1 else 1
        with interrupt_expires(deadline):
            auditor = Auditor(election, self.settings, deadline, jobs)
            audit = auditor.run(self.heuristics, claims, every_score=arguments.every_score)
        text = json_line(file, audit.to_dict()) if arguments.json else str(audit)
        if self.claims and not self.claims[file] and not arguments.json:
            text += "\nNote: No claim is about this file."
        error = ""
        if strangers:
            error = f"{arguments.claims}: {strangers[0]}"
        if len(strangers) > 1:
            error += f" (and {len(strangers) - 1:,} more such names)"
        outcome = Outcome(_status_of(audit, error), text, error, deadline.interrupted, audit)
        standings = auditor.tabulator.standings
        return certified(outcome, standings, arguments.certificate, arguments.json, auditor.scored)


def _status_of(audit: Audit, error: str) -> int:
    """The highest status that applies. A heuristic's fault is a finding, and no failure."""
    if not audit.exact:
        return status.NOT_SETTLED
    if error:
        return status.BAD_INPUT
    if any(claim.correct is False for claim in audit.claims):
        return status.WRONG
    return status.DONE
