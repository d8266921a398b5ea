"""From an election as it was read to the files that publish it, or a refusal."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dodgson_exact.engine.doubts import solved_doubts
from dodgson_exact.errors import NotSettledError
from dodgson_exact.explanation.reasons import gather_reasons
from dodgson_exact.formats import read_bytes, write
from dodgson_exact.proof import browser
from dodgson_exact.proof.storage import certificate_text, check
from dodgson_exact.proof.writer import certificate_of
from dodgson_exact.publishing import folder
from dodgson_exact.publishing.page import voters_page
from dodgson_exact.publishing.privacy import PublicOptions, canonical, public_options
from dodgson_exact.result import Result
from dodgson_greedy.election import Election
from dodgson_greedy.election.doubt import Doubt
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import Deadline

#: More would not fit a line that anyone reads.
_MOST_DOUBTS_TOLD = 3


class Publication(NamedTuple):
    """The files by name, and what the organiser should know of them."""

    files: dict[str, bytes]
    #: With the notes and doubts of the original, which are in none of the files.
    result: Result
    title: str | None
    options: PublicOptions


def publication_of(
    original: Election,
    *,
    voters_are_columns: bool,
    title: str | None,
    tie_break: str | None,
    rule: str,
    solver: str,
    deadline: Deadline,
    on_progress: Callable[[int, int], None] | None = None,
) -> Publication:
    """Count the published ballots, prove the result, and check the proof as a voter would.

    The count sees only what `ballots.toi` reads back as. So neither the page nor the certificate
    can hold anything else about the original, but for the options that the page is given.
    """
    ballots = _as_preflib(canonical(original, title))
    election = read_bytes(ballots, folder.BALLOTS)
    reasons = gather_reasons(
        election,
        solver=solver,
        rule=rule,
        tie_break=tie_break,
        deadline=deadline,
        on_progress=on_progress,
    )
    if not reasons.result.proved:
        raise _cut_short("the winners are not proved", deadline)
    doubts = solved_doubts(original, reasons.result.possible_winners, rule, deadline)
    _refuse_open_doubts(doubts, deadline)
    certificate = certificate_text(certificate_of(reasons.standings, reasons.to_certify()))
    check(election, json.loads(certificate))
    if deadline.interrupted:
        raise _cut_short("the proof is not checked", deadline)

    options = public_options(original, voters_are_columns=voters_are_columns)
    page = voters_page(reasons, folder.sha256(ballots), options, had_doubts=bool(doubts))
    files = {
        folder.BALLOTS: ballots,
        folder.CERTIFICATE: certificate.encode(),
        folder.CHECKER: browser.page(),
        folder.PAGE: page.encode(),
    }
    files[folder.CHECKSUMS] = folder.checksums(files)
    solver_notes = [note for note in reasons.result.notes if note not in election.notes]
    result = replace(reasons.result, notes=(*original.notes, *solver_notes), doubts=doubts)
    return Publication(files, result, election.title, options)


def _as_preflib(election: Election) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, folder.BALLOTS)
        try:
            write(election, path)
        except InputError as error:
            cause = str(error).removeprefix(f"{path}: ")
            raise InputError(f"not published: {cause} (--rename changes a name)") from None
        return path.read_bytes()


def _refuse_open_doubts(doubts: Sequence[Doubt], deadline: Deadline) -> None:
    """A doubt that could not be tested counts as one that changes the winners."""
    decisive = [doubt for doubt in doubts if doubt.changes_winners]
    untested = [doubt for doubt in doubts if doubt.changes_winners is None]
    if not decisive and not untested:
        return
    if not decisive and deadline.passed():
        raise _cut_short("a doubt about the reading is not tested", deadline)
    # Each doubt says what settles it, and those that are harmless alone may matter together.
    if len(doubts) <= _MOST_DOUBTS_TOLD:
        told = " Also: ".join(map(str, doubts))
    else:
        first = (decisive + untested)[0]
        told = f"{first} `dodgson inspect` lists all {len(doubts):,} doubts, and what settles each."
    raise InputError(f"not published, because a doubt could change who wins: {told}")


def _cut_short(what_is_missing: str, deadline: Deadline) -> NotSettledError:
    if deadline.interrupted:
        return NotSettledError("not published: the count was interrupted")
    if deadline.passed():
        cause = "time ran out; give a longer --time-limit, or none"
    else:
        cause = "the solver stopped short; leave out --solver and its options"
    return NotSettledError(f"not published: {what_is_missing}, because {cause}")
