"""Refuses a large file that cannot be a certificate, before it is parsed.

Parsed JSON can take 26 times its size in memory, and a pattern scans it in none. The patterns
know the keys, the nesting, and how long the election lets each list be. They only ever refuse,
so the checker need not trust them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from dodgson_exact.errors import CertificateError
from dodgson_exact.proof.limits import MAX_BYTES, MAX_DEPTH
from dodgson_greedy.election import Election
from dodgson_greedy.election.limits import MAX_CANDIDATES

# Every repeat is possessive: one that could backtrack would remember each of its steps.
_GAP = r"[\s,]*+"
# A number below 2¹²⁸ has a sign and 39 digits at most.
_NUMBER = r"(?:[-\d]{1,40}+|null)"
_TEXT = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
#: More reading options than any release has.
_MOST_OPTIONS = 40
#: A name that reads like a key adds to that key's count: in `candidates`, `winners`, `scores`
#: and `proof`, and in an option. That is this many times for each candidate, at most.
_MENTIONS_OF_A_NAME = 5


def options_in(data: bytes) -> bytes:
    """The JSON of the `read_options`, which are needed before the election can be known."""
    parts = _parts(data, _patterns(MAX_CANDIDATES, MAX_BYTES, MAX_BYTES))
    return next((part[0] for key, part in parts if key == "read_options"), b"{}")


def check_outline(data: bytes, election: Election) -> None:
    """Raise `CertificateError` unless the text has the shape of a certificate for this election."""
    size = election.num_candidates
    for _ in _parts(data, _patterns(size, len(election.counts), election.num_voters)):
        pass
    # A tree has one leaf more than it has branches.
    leaves, branches = data.count(b'"scale"'), data.count(b'"at_most"')
    if abs(leaves - branches) > size * (1 + _MENTIONS_OF_A_NAME):
        raise CertificateError("its trees' leaves do not match their branches")


def _parts(data: bytes, patterns: dict[str, str]) -> Iterator[tuple[str, re.Match[bytes]]]:
    """Each top-level key, with the match of its value."""
    next_key = re.compile(rb'\s*+[{,]\s*+"(\w{1,40})"\s*:\s*+')
    end = 0
    while found := next_key.match(data, end):
        key = found[1].decode()
        if key not in patterns:
            raise CertificateError(f"it has the unknown or repeated key {key!r}")
        pattern = re.compile(patterns.pop(key).encode())
        value = pattern.match(data, found.end())
        if not value:
            raise CertificateError(f"its {key!r} is malformed, or too long for this election")
        yield key, value
        end = value.end()
    if not re.compile(rb"\s*+\}\s*+").fullmatch(data, end):
        raise CertificateError("it is not an object with a certificate's keys")


def _patterns(candidates: int, ballots: int, voters: int) -> dict[str, str]:
    """A pattern for the value of each top-level key."""
    rivals, names = _list(_NUMBER, candidates), _list(_TEXT, candidates)
    setting = f"(?:{_TEXT}|{_NUMBER}|true|false)"
    option = f"(?:{setting}|{_list(setting, MAX_CANDIDATES)}|{_mapping(setting, MAX_CANDIDATES)})"
    lift = _object(ballot=_NUMBER, voters=_NUMBER, passes=rivals)
    term = _object(rival=_NUMBER, ballots=f"(?:{_TEXT}|{_list(_NUMBER, ballots)})", weight=_NUMBER)
    branch = _object(terms=_list(term, candidates * (ballots + 2)), at_most=_NUMBER)
    prices = _list(_list(_NUMBER, 4, least=4), candidates)
    leaf = _object(scale=_NUMBER, prices=prices, branch_prices=_list(_NUMBER, MAX_DEPTH))
    # A lift takes a voter at least, and is known by its ballot and the set of rivals passed.
    lifts = _list(lift, min(voters, ballots * 2**candidates))
    proof = _object(lifts=lifts, tree=_list(f"(?:{branch}|{leaf})", MAX_BYTES), least=0)
    return {
        "format_version": _NUMBER,
        "rule": _TEXT,
        "read_options": _mapping(option, _MOST_OPTIONS),
        "candidates": names,
        "voters": _NUMBER,
        "winners": f"null|{names}",
        "scores": _mapping(_object(lower=_NUMBER, upper=_NUMBER), candidates),
        "ballots": _list(rivals, ballots),
        "proof": _mapping(proof, candidates),
    }


def _list(item: str, most: int, least: int = 0) -> str:
    return rf"\[\s*+(?:{item}{_GAP}){{{least},{min(most, MAX_BYTES)}}}+\]"


def _mapping(value: str, most: int) -> str:
    return rf"\{{\s*+(?:{_TEXT}\s*+:\s*+{value}{_GAP}){{0,{most}}}+\}}"


def _object(least: int | None = None, **values: str) -> str:
    """An object with these keys in any order: all of them, or at `least` so many."""
    field = "|".join(rf'"{key}"\s*+:\s*+{value}' for key, value in values.items())
    least = len(values) if least is None else least
    return rf"\{{\s*+(?:(?:{field}){_GAP}){{{least},{len(values)}}}+\}}"
