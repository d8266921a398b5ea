"""`dodgson check`."""

from __future__ import annotations

import argparse
import json
import os
import sys
import textwrap
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any, NamedTuple, TextIO

from dodgson_exact.cli import options, status
from dodgson_exact.cli.batch import json_line
from dodgson_exact.cli.reading import add_read_options, read_options
from dodgson_exact.errors import CertificateError
from dodgson_exact.formats import BallotFile
from dodgson_exact.proof.readings import Readings, checked_readings, first_reading
from dodgson_exact.proof.storage import CertificateFile
from dodgson_exact.result.wording import PROVED_AS_READ, SHORT_TABLE, doubt_lines, interval, meaning
from dodgson_exact.system.files import check_output, write_atomically
from dodgson_exact.system.terminal import printable, table, width
from dodgson_greedy.election import Election, Name
from dodgson_greedy.election.doubt import Doubt
from dodgson_greedy.errors import DodgsonError, InputError
from dodgson_greedy.support.words import in_quotes, listed_names, unambiguous, unpadded

EXAMPLES = (
    "dodgson winners ballots.csv --certificate proof.json",
    "dodgson check ballots.csv proof.json",
    "dodgson check ballots.csv proof.json --as-given --rule strict",
    "dodgson check ballots.csv proof.json --lean Result.lean",
)
_RULES = {
    "strict": "the strict rule, where a tie with a rival is not enough",
    "weak": "the weak rule, where a tie with a rival is enough",
}
# Deeper than the table, so that the rest of a long line passes neither for a verdict nor for a row.
_CONTINUATION = " " * 4


class _Verdict(NamedTuple):
    certificate: dict[str, Any]
    readings: Readings
    #: The rule that the user asked for, or else the usual one.
    own_rule: str
    #: Who wins by the user's own options and rule, if that is another count and bounds decide it.
    own_winners: tuple[Name, ...] | None
    doubts: tuple[Doubt, ...]
    #: The doubts of the user's own reading that the certificate's options leave unsaid.
    silenced: tuple[Doubt, ...]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="ballots; - is standard input")
    parser.add_argument("certificate", metavar="CERTIFICATE", help="as --certificate wrote it")
    parser.add_argument(
        "--as-given",
        action="store_true",
        help="read the ballots with your options alone, and none of the certificate's",
    )
    parser.add_argument("--rule", choices=_RULES, help="fail if it is for the other rule")
    parser.add_argument(
        "--lean",
        metavar="OUT.lean",
        help="also write a file that Lean 4 accepts only if the claims hold; it has every ballot",
    )
    options.add_json(parser)
    add_read_options(parser)


def run(arguments: argparse.Namespace) -> int:
    # What is known by the time that the check fails goes into the JSON too.
    fields: dict[str, Any] = {}
    try:
        verdict = _checked(arguments, fields)
    except DodgsonError as error:
        message = str(error)
        if isinstance(error, CertificateError):
            message = f"{arguments.certificate} is no proof for {arguments.file}: {error}"
        if fields.get("lean"):
            message += f" (wrote {arguments.lean} all the same, for Lean to judge)"
        elif "lean" in fields:
            message += f" (too malformed for Lean: {arguments.lean} was not written)"
        if arguments.json:
            print(json_line(arguments.file, {"valid": False, "error": message, **fields}))
        _show([f"dodgson: {unpadded(message)}"], sys.stderr)
        return status.of(error)

    if arguments.json:
        print(json_line(arguments.file, _fields(verdict) | fields))
        return status.DONE
    lines = _lines(verdict)
    if arguments.lean is not None:
        lines += [
            "",
            f"Wrote {arguments.lean}, which has every ballot. Give it to `lean` to check.",
        ]
    _show(lines, sys.stdout)
    return status.DONE


def _checked(arguments: argparse.Namespace, fields: dict[str, Any]) -> _Verdict:
    """Check the certificate, and write the file for Lean whether or not it holds."""
    if arguments.lean is not None:
        check_output(arguments.lean, arguments.file, arguments.certificate)
    file, given = CertificateFile(arguments.certificate), read_options(arguments)
    read = BallotFile(arguments.file).election
    try:
        readings = checked_readings(read, file, given, own_first=arguments.as_given)
    except CertificateError:
        if arguments.lean is not None:
            try:
                election = first_reading(read, file, given, own_first=arguments.as_given)
                _write_lean(arguments.lean, election, file)
                fields["lean"] = arguments.lean
            except CertificateError:
                fields["lean"] = None
        raise
    fields["options_change_election"] = bool(readings.difference)
    if arguments.lean is not None:
        election = readings.own if arguments.as_given and readings.own else readings.proved
        _write_lean(arguments.lean, election, file)
        fields["lean"] = arguments.lean
    return _verdict(arguments, file.contents, readings)


def _write_lean(path: str, election: Election, file: CertificateFile) -> None:
    from dodgson_exact.proof.lean import LeanFile

    write_atomically(path, LeanFile(election, file.parsed_for(election)).text())


def _verdict(
    arguments: argparse.Namespace, certificate: dict[str, Any], readings: Readings
) -> _Verdict:
    """What to say of a certificate that holds, unless the user's demands rule it out."""
    proved, own, difference = readings
    rule = certificate["rule"]
    if arguments.rule not in (None, rule):
        raise CertificateError(f"it is for {_RULES[rule]}")
    if arguments.as_given and difference:
        raise CertificateError(f"it holds only as read with {_options(proved)}. {difference}")

    own_rule = arguments.rule or "strict"
    own_winners = None
    if own and (difference or rule != own_rule):
        own_winners = _winners_by_bounds(own, own_rule)

    doubts = _tested_doubts(proved, rule)
    silenced: tuple[Doubt, ...] = ()
    if own and own is not proved:
        said = {doubt.text for doubt in doubts}
        silenced = tuple(doubt for doubt in _tested_doubts(own, rule) if doubt.text not in said)
    if arguments.refuse_doubts and (doubts or silenced):
        raise InputError(f"{arguments.file}: {(doubts + silenced)[0]}")
    return _Verdict(certificate, readings, own_rule, own_winners, doubts, silenced)


def _winners_by_bounds(election: Election, rule: str) -> tuple[Name, ...] | None:
    from dodgson_greedy import bounded_winners

    guess = bounded_winners(election, rule=rule)
    return guess.winners if guess.confidence == "definitely" else None


def _tested_doubts(election: Election, rule: str) -> tuple[Doubt, ...]:
    if not election.doubts:
        return ()
    from dodgson_exact.engine.doubts import tested_doubts

    return tested_doubts(election, rule)


def _fields(verdict: _Verdict) -> dict[str, Any]:
    election = verdict.readings.proved
    return {
        "format_version": 1,
        "valid": True,
        "read_options": election.read_options,
        **{key: verdict.certificate.get(key) for key in ("rule", "winners", "scores")},
        "notes": election.notes,
        "doubts": [doubt.to_dict() for doubt in verdict.doubts + verdict.silenced],
        "difference": verdict.readings.difference or None,
        "own_winners": verdict.own_winners,
    }


def _lines(verdict: _Verdict) -> list[str]:
    election, claims = verdict.readings.proved, verdict.certificate["scores"]
    silenced = [replace(d, text=f"With your options alone: {d.text}") for d in verdict.silenced]
    doubts = doubt_lines([*verdict.doubts, *silenced])
    closing = [f"Note: {note}" for note in election.notes]
    if doubts:
        closing.insert(0, PROVED_AS_READ)

    lines = [_headline(verdict), *map(unpadded, doubts + _warnings(verdict))]
    lines += meaning(election.num_voters, len(claims), verdict.certificate["rule"])
    lines += ["", *_claims_table(claims)]
    if closing:
        lines += ["", *map(unpadded, closing)]
    return lines


def _headline(verdict: _Verdict) -> str:
    """What is proved, and in the same line whatever makes it less than it seems."""
    certificate, election = verdict.certificate, verdict.readings.proved
    if winners := certificate.get("winners"):
        score = interval(**certificate["scores"][winners[0]])
        line = f"Proved: {_wins(winners)}, with score {score}."
    else:
        line = "Proved: the ranges below. It claims no winner."
    if verdict.readings.difference:
        line += (
            " But this is another election than you would read: the certificate changes it, "
            f"with the options {_options(election)}."
        )
    elif election.read_options:
        line += f" This is for the ballots as read with {_options(election)}."
    if certificate["rule"] != verdict.own_rule:
        line += f" But this is under {_RULES[certificate['rule']]}."
    return line


def _warnings(verdict: _Verdict) -> list[str]:
    """How the certificate's options and rule differ from the user's, and who wins by those."""
    warnings, own_ways = [], []
    if difference := verdict.readings.difference:
        warnings.append(f"{difference} --as-given refuses such a certificate.")
        own_ways.append("your options alone")
    if verdict.certificate["rule"] != verdict.own_rule:
        warnings.append("That is not the usual rule. --rule strict refuses such a certificate.")
        own_ways.append("the usual rule")
    if verdict.own_winners:
        outcome = _wins(verdict.own_winners)
        if set(verdict.own_winners) == set(verdict.certificate.get("winners") or ()):
            outcome += " too"
        warnings.append(f"With {' and '.join(own_ways)}, {outcome}.")
    return warnings


def _wins(winners: Collection[Name]) -> str:
    names = listed_names(winners, most=None)
    return f"{names} wins" if len(winners) == 1 else f"{names} tie for the win"


def _options(election: Election) -> str:
    return "; ".join(f"{key} = {_value(value)}" for key, value in election.read_options.items())


def _value(value: Any) -> str:
    """An option's value, much as in JSON. The certificate's writer chose its text."""
    if isinstance(value, str):
        return in_quotes(value)
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_value(old)}: {_value(new)}" for old, new in value.items()) + "}"
    return json.dumps(value)


def _claims_table(claims: dict[str, Any]) -> list[str]:
    """The best candidates, everyone with an upper bound, and one line for the rest."""
    rows, rest = [["Candidate", "Score"]], []
    for place, name in enumerate(sorted(claims, key=lambda name: claims[name]["lower"])):
        if place < SHORT_TABLE or claims[name]["upper"] is not None:
            rows.append([unambiguous(name), interval(**claims[name])])
        else:
            rest.append(claims[name]["lower"])
    lines = table(rows, "<>")
    if rest:
        lines.append(f"  and {len(rest):,} more, each at least {min(rest):,}")
    return lines


def _show(lines: Iterable[str], stream: TextIO) -> None:
    """Print lines that quote a stranger's text.

    A terminal would break a long line itself, and the stranger could choose what then stands at
    the left edge. So there the lines are broken here, and what goes on is indented.
    """
    columns = os.get_terminal_size(stream.fileno()).columns if stream.isatty() else 0
    for line in map(printable, lines):
        # textwrap counts characters, and some fill two columns.
        has_wide = any(width(char) > 1 for char in set(line))
        room = columns // 2 if has_wide else columns
        if len(_CONTINUATION) < room < len(line):
            line = textwrap.fill(
                line, room, subsequent_indent=_CONTINUATION, break_on_hyphens=False
            )
        print(line, file=stream)
