"""Homan and Hemaspaandra's encoding of (candidates, votes, candidate) as a string of bits.

With m candidates numbered from 1, every number takes L = ⌈log₂(m + 1)⌉ bits. The string is L
ones, a zero, m, the chosen candidate, and then each vote as m numbers, *worst first*.
"""

from __future__ import annotations

import numpy as np

from dodgson_greedy.election import Election, Name
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.election.limits import MAX_CANDIDATES, check_limits
from dodgson_greedy.errors import InputError

__all__ = ["decode", "encode"]

# The encoding spells out every voter, so a small election with large counts can be enormous.
_MOST_BITS = 10**9
# A wider number is refused unread: Python will not print one of thousands of digits.
_WIDEST_NUMBER = 64


def encode(election: ElectionLike, candidate: Name) -> str:
    """The bits of an election without ties. Candidates are numbered in the election's order.

    Args:
        election: Complete ballots without ties.
        candidate: The chosen candidate's name.

    >>> encode(Election.from_rankings([["a", "b"]]), "b")
    '11010101001'
    """
    election = as_election(election)
    size = election.num_candidates
    chosen = election.index(candidate) + 1
    if election.has_ties:
        raise InputError("this encoding holds only complete ballots without ties")
    width = size.bit_length()
    length = 1 + width * (3 + size * election.num_voters)
    if length > _MOST_BITS:
        raise InputError(f"an encoding of {length:,} bits exceeds the limit of 10^9 bits")
    code = [f"{number:0{width}b}" for number in range(size + 1)]
    parts = ["1" * width, "0", code[size], code[chosen]]
    for ranks, count in zip(election.ranks, election.counts.tolist(), strict=True):
        worst_first = ranks.argsort()[::-1] + 1
        vote = "".join(code[number] for number in worst_first.tolist())
        parts.append(vote * count)
    return "".join(parts)


def decode(bits: str) -> tuple[Election, int]:
    """The election, whose candidates are 1 to m, and the chosen candidate.

    A string that encodes no such triple is an `InputError`. Equal votes are merged.

    Args:
        bits: A string of 0s and 1s, as `encode` gives.

    >>> election, candidate = decode("11010101001")
    >>> election.ranking(0), candidate
    (((1,), (2,)), 2)
    """
    if not isinstance(bits, str):
        raise InputError(f"expected a string of 0s and 1s, got {type(bits).__name__}")
    if rest := bits.lstrip("01"):
        raise InputError(f"bit {len(bits) - len(rest) + 1} is {rest[0]!r}, not 0 or 1")
    width = bits.find("0")
    if width < 1:
        raise InputError("the bits must start with one or more 1s and then a 0")
    size_start = width + 1
    chosen_start = size_start + width
    votes_start = chosen_start + width
    if len(bits) < votes_start:
        raise InputError("the bits end before the number of candidates and the chosen one")
    if bits[size_start] == "0":
        raise InputError(f"the number of candidates does not need the {width} bits declared")
    if width > _WIDEST_NUMBER:
        raise InputError(
            f"a {width:,}-bit number exceeds the limit of {MAX_CANDIDATES:,} candidates"
        )
    size = int(bits[size_start:chosen_start], 2)
    check_limits(candidates=size)
    chosen = int(bits[chosen_start:votes_start], 2)
    if not 1 <= chosen <= size:
        raise InputError(f"the chosen candidate is {chosen}, but the candidates are 1 to {size}")
    return _election_of(bits[votes_start:], size, width), chosen


def _election_of(bits: str, size: int, width: int) -> Election:
    voters, spare = divmod(len(bits), size * width)
    if spare:
        raise InputError(f"vote {voters + 1} has {spare} of its {size * width} bits")
    if not voters:
        raise InputError("the bits hold no vote")
    digits = np.frombuffer(bits.encode(), np.uint8).reshape(voters, size, width) - ord("0")
    votes = np.zeros((voters, size), np.int16)
    for place in range(width):
        votes = 2 * votes + digits[:, :, place]
    faulty = (np.sort(votes, axis=1) != np.arange(1, size + 1)).any(axis=1)
    if faulty.any():
        raise InputError(f"vote {faulty.argmax() + 1} does not list each of 1 to {size} once")
    best_first = votes[:, ::-1]
    return Election(range(1, size + 1), best_first.argsort(axis=1))
