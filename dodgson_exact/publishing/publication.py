"""From an election as it was read to the files that publish it, or a refusal."""

from __future__ import annotations

import json
import shlex
import tempfile
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dodgson_exact.engine.doubts import solved_doubts
from dodgson_exact.errors import NotSettledError
from dodgson_exact.explanation.reasons import gather_reasons
from dodgson_exact.formats import option_words, read_bytes, write
from dodgson_exact.proof import browser
from dodgson_exact.proof.storage import certificate_text, check
from dodgson_exact.proof.writer import certificate_of
from dodgson_exact.publishing import folder, privacy
from dodgson_exact.publishing.page import voters_page
from dodgson_exact.result import Result
from dodgson_exact.result.ties import checked_tie_break
from dodgson_greedy.election import Election, Name
from dodgson_greedy.election.doubt import Doubt
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import Deadline
from dodgson_greedy.support.words import listed_names, unambiguous

#: More would not fit a line that anyone reads.
_MOST_DOUBTS_TOLD = 3


class Publication(NamedTuple):
    """The files by name, and what the organiser should know of them."""

    files: dict[str, bytes]
    #: With the notes and doubts of the original, which are in none of the files.
    result: Result
    title: str | None
    options: privacy.PublicOptions


def publication_of(
    original: Election,
    *,
    voters_are_columns: bool,
    voters_spell_names: bool,
    equal_spellings: Mapping[str, Sequence[str]],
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
    if voters_spell_names:
        _refuse_addresses(original)
    spellings = privacy.neutral_spellings(original, equal_spellings)
    public = privacy.respelled(original, spellings)
    order_or_lot = checked_tie_break(tie_break, original)
    if isinstance(order_or_lot, tuple):
        order_or_lot = tuple(spellings.get(name, name) for name in order_or_lot)

    ballots = _as_preflib(privacy.canonical(public, title))
    election = read_bytes(ballots, folder.BALLOTS)
    reasons = gather_reasons(
        election,
        solver=solver,
        rule=rule,
        tie_break=order_or_lot,
        deadline=deadline,
        on_progress=on_progress,
    )
    if not reasons.result.proved:
        raise _cut_short("the winners are not proved", deadline)
    as_read = dict(zip(public.candidates, original.candidates, strict=True))
    winners_as_read = [as_read[name] for name in reasons.result.possible_winners]
    doubts = solved_doubts(original, winners_as_read, rule, deadline)
    _refuse_open_doubts(doubts, deadline)
    _refuse_a_lot_among(spellings.values(), reasons.result)
    certificate = certificate_text(certificate_of(reasons.standings, reasons.to_certify()))
    check(election, json.loads(certificate))
    if deadline.interrupted:
        raise _cut_short("the proof is not checked", deadline)

    options = privacy.public_options(public, voters_are_columns=voters_are_columns)
    page = voters_page(reasons, folder.sha256(ballots), options, had_doubts=bool(doubts))
    files = {
        folder.BALLOTS: ballots,
        folder.CERTIFICATE: certificate.encode(),
        folder.CHECKER: browser.page(),
        folder.PAGE: page.encode(),
    }
    files[folder.CHECKSUMS] = folder.checksums(files)
    solver_notes = [note for note in reasons.result.notes if note not in election.notes]
    notes = (*original.notes, *_spelling_notes(spellings), *solver_notes)
    result = replace(reasons.result, notes=notes, doubts=doubts)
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


def _spelling_notes(spellings: Mapping[Name, str]) -> list[str]:
    return [
        f"{unambiguous(first)} is published as {unambiguous(neutral)}, which is as common, so as "
        "not to show which came first."
        for first, neutral in spellings.items()
        if first != neutral
    ]


def _refuse_addresses(original: Election) -> None:
    """Where voters type the names, an address among them is likely to be a voter's own."""
    if addresses := privacy.unconfirmed_addresses(original):
        raise InputError(
            f"not published, because ballots name an email address: {listed_names(addresses, 3)}. "
            "For each, --exclude NAME strikes it out, --rename NAME=NEW hides it, and --keep NAME "
            "publishes it."
        )


def _refuse_a_lot_among(open_spellings: Collection[str], result: Result) -> None:
    """A lot hashes each name's spelling, so `winners` could elect another from the original."""
    is_by_lot = result.tied and isinstance(result.tie_break, str)
    at_stake = sorted(name for name in open_spellings if name in result.possible_winners)
    if is_by_lot and at_stake:
        confirming = shlex.join(option_words(rename={name: name for name in at_stake}))
        raise InputError(
            "not published, because the lot depends on how the tied are spelt, and voters spell "
            f"{listed_names(at_stake)} in several ways equally often; {confirming} settles it"
        )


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
