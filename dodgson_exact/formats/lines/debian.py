"""Debian's tally sheets: a list of options, then a `V:` line for each voter."""

import re

from dodgson_exact.formats.ballots import BallotBox, Ballots, grouped
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.names import told_apart
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import at_line, natural, numbered_lines, parse_count, quoted
from dodgson_greedy.election.limits import check_limits
from dodgson_greedy.errors import InputError

_OPTION = re.compile(r"(?i)[|/\s]*+Option +(\w+) *-*>:(.*)")
_DAMAGED_VOTE = re.compile(r"V$|\S{0,2}\s*+[\d-]++\s+[0-9a-f]{32}")
_DIGITS = "123456789abcdefghijklmnopqrstuvwxyz"


def parse(text: str, options: Options, journal: Journal) -> Ballots:
    """Read a tally sheet. Character i of a vote is the rank of option i, and `-` is unranked."""
    box = BallotBox([])
    has_letters = False
    for number, line in numbered_lines(text):
        try:
            if option := _OPTION.match(line):
                if box.voters:
                    raise InputError("an option among the votes; were two sheets joined?")
                _declare(box.names, option[1], option[2].strip())
            elif line[:2].upper() == "V:" and box.names:
                marks = "".join(line[2:].lower().split()[:1])
                box.add(
                    grouped(_ranks(marks, len(box.names))), parse_count("1", options.count_scale)
                )
                has_letters = has_letters or marks.islower()
            elif box.voters and _DAMAGED_VOTE.match(line):
                raise InputError(f"a vote must start with `V:`, unlike {quoted(line)}")
        except InputError as error:
            raise at_line(number, error) from None
    if has_letters:
        journal.note("Letters were read as ranks above 9: A is 10.")
    return box.ballots()._replace(names=told_apart(box.names, journal))


def _declare(names: list[str], label: str, name: str) -> None:
    position = len(names) + 1
    if natural(label) != position and label.lower() != _DIGITS[position - 1 : position]:
        raise InputError(f"expected option {position}, not option {quoted(label)}")
    names.append(name or label)
    check_limits(candidates=position)


def _ranks(marks: str, size: int) -> dict[int, float]:
    if len(marks) != size:
        raise InputError(f"the vote {quoted(marks)} needs one mark for each of {size} options")
    allowed = _DIGITS[: max(9, size)]
    for mark in marks:
        if mark != "-" and mark not in allowed:
            raise InputError(f"{mark!r} in the vote {quoted(marks)} is not a rank")
    return {column: allowed.index(mark) for column, mark in enumerate(marks) if mark != "-"}
