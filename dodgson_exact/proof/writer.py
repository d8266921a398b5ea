"""Turns what a search has proven into a certificate, which quotes no ballot that it can spare."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from dodgson_exact.proof.limits import FORMAT_VERSION, MAX_BYTES, TOO_LARGE
from dodgson_greedy.bounding.lagrangian import Branch, Proof, Term
from dodgson_greedy.bounding.questions import possible_winners
from dodgson_greedy.bounding.standings import UNKNOWN, Standings
from dodgson_greedy.election import Election, Name
from dodgson_greedy.errors import InputError
from dodgson_greedy.lifts import Lifts
from dodgson_greedy.support.deadline import GRACE_SECONDS, Deadline
from dodgson_greedy.support.words import counted

Json = dict[str, Any]
#: The time to write down the proofs of a search that was cut short. Saving them as JSON takes
#: the rest of the grace.
_SECONDS_FOR_PROOFS = GRACE_SECONDS / 3


def certificate_of(
    standings: Standings, asked: Iterable[Name] | None = None, most_bytes: int = MAX_BYTES
) -> Json:
    """A certificate of the winners, if `standings` decides them, and of the scores `asked` for.

    By default those are all. The others get only a lower bound, which is enough to rank them
    behind. If the search was cut short, the best candidates' proofs are written down for as
    long as the grace lasts. One too large to check is an `InputError`, raised before it is made.
    """
    election, lower, upper = standings.election, standings.lower, standings.upper
    names = [str(name) for name in election.candidates]
    possible, certain = possible_winners(lower, upper)
    decided = certain and upper.min() < UNKNOWN
    winners = set(possible.tolist()) if decided else set()

    wanted = np.full(len(names), asked is None)
    wanted[[election.index(name) for name in asked or ()]] = True
    if decided or not wanted.any():
        wanted[possible] = True
    best, worst_wanted = upper.min(), upper[wanted].max()
    cut_short = standings.deadline.passed() and not standings.settled()[wanted].all()
    grace = Deadline(_SECONDS_FOR_PROOFS if cut_short else None)

    draft = _Draft(election, most_bytes)
    scores: Json = {}
    proofs: Json = {}
    best_first = np.lexsort((lower, upper, ~wanted)).tolist()
    for candidate in best_first:
        always_written = candidate == best_first[0] or candidate in winners
        in_time = always_written or not grace.passed()
        claim: Json = {"lower": int(lower[candidate]), "upper": None}
        proof: Json = {}
        if wanted[candidate] and in_time and (lifts := standings.best_lifts(candidate)):
            claim["upper"] = int(upper[candidate])
            proof["lifts"] = draft.lifts(lifts)

        tree = standings.proof(candidate)
        if tree is not None:
            by_margins = int(standings.total_need[candidate])
            if in_time:
                # A tree that quotes ballots is kept only where the ranking depends on it.
                needed = wanted[candidate] or by_margins <= worst_wanted
                keep_tree = needed or not _quotes_ballots(tree)
            else:
                # Out of time, it is kept only where the winners depend on it.
                keep_tree = decided and by_margins <= best
            if keep_tree:
                proof["tree"] = draft.tree(tree)
            else:
                claim["lower"] = by_margins
        scores[names[candidate]] = claim
        proofs[names[candidate]] = proof
    return {
        "format_version": FORMAT_VERSION,
        "rule": standings.rule,
        "read_options": election.read_options,
        "candidates": names,
        "voters": election.num_voters,
        "winners": [names[index] for index in possible] if decided else None,
        "scores": {name: scores[name] for name in names},
        "ballots": draft.ballots(),
        "proof": {name: proofs[name] for name in names if proofs[name]},
    }


def quotation(certificate: Json) -> str:
    """How many of the ballots a certificate gives away."""
    return quotes(len(certificate["ballots"]), certificate["voters"])


def quotes(ballots: int, voters: int) -> str:
    """Words for giving away this many ballots. Identical ones count once.

    >>> quotes(2, 15)
    'quotes 2 of the 15 ballots in full'
    """
    return f"quotes {ballots:,} of the {counted(voters, 'ballot')} in full"


def _quotes_ballots(tree: Proof) -> bool:
    branches = (node for node in tree.nodes if isinstance(node, Branch))
    return any(not isinstance(term.ballots, str) for node in branches for term in node.terms)


class _Draft:
    """Writes down lifts and trees, and counts the ballots and the least bytes that they take."""

    def __init__(self, election: Election, most_bytes: int) -> None:
        self._ranks = election.ranks
        #: The election's row of each ballot quoted, to its place in the certificate.
        self._quoted: dict[int, int] = {}
        self._bytes_left = most_bytes
        # Lists that share their integers take a fifth of the memory.
        self._numbers = np.arange(election.num_candidates).astype(object)
        self._widths = np.array([len(f"{number},") for number in self._numbers])

    def lifts(self, lifts: Lifts) -> list[Json]:
        frame = len('{"ballot":0,"voters":0,"passes":[]}')
        self._spend(frame * len(lifts.voters))
        self._spend(int(lifts.passed.sum(axis=0) @ self._widths))
        lines = zip(lifts.ballots.tolist(), lifts.voters.tolist(), lifts.passed, strict=True)
        return [
            {"ballot": self._quote(row), "voters": voters, "passes": self._numbers[passed].tolist()}
            for row, voters, passed in lines
        ]

    def tree(self, proof: Proof) -> list[Json]:
        nodes: list[Json] = []
        for node in proof.nodes:
            if isinstance(node, Branch):
                nodes.append({"terms": list(map(self._term, node.terms)), "at_most": node.limit})
                continue
            has_multiplier = (node.rows != 0).any(axis=0)
            lines = np.column_stack([proof.rivals, node.rows.T])[has_multiplier]
            self._spend(len("[0,0,0,0],") * len(lines) + len("0,") * len(node.conditions))
            nodes.append(
                {"scale": node.scale, "prices": lines.tolist(), "branch_prices": [*node.conditions]}
            )
        return nodes

    def ballots(self) -> list[list[int]]:
        return [self._numbers[self._ranks[row]].tolist() for row in self._quoted]

    def _term(self, term: Term) -> Json:
        fields: Json = {"rival": term.rival, "ballots": term.ballots, "weight": term.weight}
        if not isinstance(term.ballots, str):
            fields["ballots"] = list(map(self._quote, term.ballots.tolist()))
        return fields

    def _quote(self, row: int) -> int:
        if row not in self._quoted:
            self._spend(len("0,") * len(self._numbers))
            self._quoted[row] = len(self._quoted)
        return self._quoted[row]

    def _spend(self, size: int) -> None:
        self._bytes_left -= size
        if self._bytes_left < 0:
            raise InputError(f"{TOO_LARGE}; ask for fewer scores")
