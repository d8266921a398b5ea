"""Claimed scores and winners, judged by proved bounds alone, with the evidence."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from dodgson_exact.audits.findings import SCORE, WINNER, ClaimFinding
from dodgson_exact.audits.user_code import Number, real_number
from dodgson_exact.result.wording import interval
from dodgson_greedy.bounding.standings import UNKNOWN, Standings
from dodgson_greedy.election import Election, Name
from dodgson_greedy.errors import InputError
from dodgson_greedy.lifts import swaps_of
from dodgson_greedy.support.words import counted, listed, unambiguous
from dodgson_greedy.tally import needs


class Claim(NamedTuple):
    """That a candidate's score is `claimed`, or that its being a winner is."""

    candidate: Name
    kind: str
    claimed: Number | bool
    line: int | None = None


def score_claims(scores: Mapping[Name, float] | None) -> list[Claim]:
    """The claims in the `scores` of `check_claims`."""
    if scores is None:
        return []
    if not hasattr(scores, "items"):
        raise InputError(f"scores must map names to numbers, not be a {type(scores).__name__}")
    claims = []
    for name, value in scores.items():
        if (number := real_number(value)) is None:
            raise InputError(f"the score claimed for {name} must be a number, not {value!r}")
        claims.append(Claim(name, SCORE, number))
    return claims


def winner_claims(
    winners: Mapping[Name, bool] | Iterable[Name] | None, election: Election
) -> list[Claim]:
    """The claims in its `winners`. A list of winners claims that the others lose."""
    if winners is None:
        return []
    if hasattr(winners, "items"):
        for name, value in winners.items():
            if value not in (True, False):
                raise InputError(f"winners must map {name} to True or False, not {value!r}")
        return [Claim(name, WINNER, bool(value)) for name, value in winners.items()]
    names: Any = [winners] if isinstance(winners, str | int) else winners
    elected = {election.index(name) for name in names}
    return [Claim(name, WINNER, index in elected) for index, name in enumerate(election.candidates)]


def judge(claim: Claim, standings: Standings) -> ClaimFinding:
    """What the intervals say of a claim. One they leave open is neither right nor wrong."""
    candidate = standings.election.index(claim.candidate)
    if claim.kind == SCORE:
        return _judge_score(claim, standings, candidate)
    return _judge_winner(claim, standings, candidate)


def _judge_score(claim: Claim, standings: Standings, candidate: int) -> ClaimFinding:
    lower, upper = int(standings.lower[candidate]), int(standings.upper[candidate])
    known = f"the score is {interval(lower, None if upper == UNKNOWN else upper)}"
    if claim.claimed < lower:
        evidence = f"{known}: {_why_at_least(standings, candidate, claim.claimed)}"
        return ClaimFinding(*claim, False, evidence, lower_bound=lower)
    if upper < UNKNOWN and claim.claimed > upper:
        evidence = f"{known}: {claim.candidate} gets there in {counted(upper, 'swap')}"
        return _with_swaps(ClaimFinding(*claim, False, evidence), standings, candidate)
    if claim.claimed % 1 != 0:
        return ClaimFinding(*claim, False, f"{known}: it counts swaps, so it is an integer")
    if lower == upper:
        return ClaimFinding(*claim, True, known)
    return ClaimFinding(*claim, None, known)


def _judge_winner(claim: Claim, standings: Standings, candidate: int) -> ClaimFinding:
    lower, upper = int(standings.lower[candidate]), int(standings.upper[candidate])
    leader = int(standings.upper.argmin())
    leaders_upper = int(standings.upper[leader])
    if lower > leaders_upper:
        evidence = (
            f"{standings.election.candidates[leader]} gets there in "
            f"{counted(leaders_upper, 'swap')}, but "
            f"{_why_at_least(standings, candidate, leaders_upper)}"
        )
        if not claim.claimed:
            return ClaimFinding(*claim, True, evidence)
        return _with_swaps(ClaimFinding(*claim, False, evidence, lower), standings, leader)

    rivals = np.delete(standings.lower, candidate)
    rivals_lower = int(rivals.min()) if len(rivals) else upper
    if upper == UNKNOWN or upper > rivals_lower:
        return ClaimFinding(*claim, None, "the winners are not settled")
    evidence = f"{claim.candidate} gets there in {counted(upper, 'swap')}, and "
    evidence += f"every rival needs at least {rivals_lower:,}" if len(rivals) else "has no rival"
    if claim.claimed:
        return ClaimFinding(*claim, True, evidence)
    return _with_swaps(ClaimFinding(*claim, False, evidence, rivals_lower), standings, candidate)


def _with_swaps(finding: ClaimFinding, standings: Standings, candidate: int) -> ClaimFinding:
    election, lifts = standings.election, standings.best_lifts(candidate)
    assert lifts is not None
    swaps = swaps_of(election, lifts)
    return finding._replace(swaps_for=election.candidates[candidate], swaps=swaps)


def _why_at_least(standings: Standings, candidate: int, refuted: Number) -> str:
    """The simplest reason why the candidate's score is above `refuted`."""
    names = standings.election.candidates
    if refuted < 0:
        return "no score is negative"
    need = needs(standings.gain(candidate))
    if int(need.sum()) > refuted:
        passes = [
            f"{unambiguous(names[d])} on {counted(int(need[d]), 'ballot')}"
            for d in np.flatnonzero(need)
        ]
        least = counted(int(need.sum()), "swap")
        return f"{names[candidate]} must pass {listed(passes)}, which takes at least {least}"
    least = counted(int(standings.lower[candidate]), "swap")
    return f"a certificate proves that {names[candidate]} needs at least {least}"
