"""Verifies a certificate against the ballots, in integers. docs/certificates.md has the argument.

This file is all that a sceptic must trust, beside the reading of the ballots. It does its own
tally, calls no solver, shares no code with the search, and believes nothing in the certificate.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dodgson_exact.errors import CertificateError
from dodgson_exact.proof.limits import FORMAT_VERSION, MAX_DEPTH, MAX_NUMBER

Array = NDArray[Any]
_KEYS = "format_version rule read_options candidates voters winners scores ballots proof"
#: The margin that each rule wants over every rival.
_WANTED_MARGIN = {"strict": 1, "weak": 0}
#: Sums below this are safe in int64. Larger ones use Python's integers, which cannot overflow.
_SAFE_IN_INT64 = 1 << 62


class _Election(NamedTuple):
    """The ballots, with the candidates in the certificate's order."""

    names: list[str]
    ranks: Array
    counts: Array
    #: The row of `ranks` for each ballot that the certificate quotes.
    quoted: list[int]
    wanted_margin: int


class _Condition(NamedTuple):
    """sign · Σ weight · passes ≥ sign · limit, where the sum is over these (row, rival) cells."""

    cells: tuple[Array, ...]
    weights: Array
    sign: int
    limit: int


def verify(names: Sequence[str], ranks: Array, counts: Array, certificate: Any) -> None:
    """Return if every claim holds, and otherwise raise `CertificateError`.

    `ranks` is distinct ballots × candidates, each row numbered 0, 1, 2, … from the top.
    """
    version = field(certificate, "format_version", int)
    _require(version == FORMAT_VERSION, "its format version is unknown to this release")
    _known_keys(certificate, _KEYS)
    election = _election_of(certificate, names, ranks, counts)
    claims = field(certificate, "scores", dict)
    proofs = field(certificate, "proof", dict)
    _require(claims.keys() == set(names), "its scores are not those of its candidates")
    _require(proofs.keys() <= set(names), "it has a proof for someone who is no candidate")

    without_tree = {}
    for c, name in enumerate(election.names):
        with _claim_about(name):
            lower, upper = interval_of(claims[name])
            proof = proofs.get(name, {})
            _known_keys(proof, "lifts tree")
            if "lifts" in proof or upper is not None:
                cost = _Candidate(election, c).cost_of(field(proof, "lifts", list))
                _require(upper in (None, cost), f"its lifts cost {cost}, not the upper bound")
            if "tree" in proof:
                _Candidate(election, c).verify_tree(field(proof, "tree", list), lower)
            else:
                without_tree[c] = lower
    _verify_needs(election, without_tree)
    if certificate.get("winners") is not None:
        _verify_winners(field(certificate, "winners", list), claims)


def _election_of(certificate: Any, names: Sequence[str], ranks: Array, counts: Array) -> _Election:
    """The election as the certificate numbers it, if the certificate is about this one."""
    rule = field(certificate, "rule", str)
    _require(rule in _WANTED_MARGIN, "its rule is neither strict nor weak")
    listed = field(certificate, "candidates", list)
    _require(all(type(name) is str for name in listed), "a candidate's name is not text")
    if unmatched := set(names) ^ set(listed):
        name = min(unmatched)
        raise CertificateError(
            f"{name!r:.99} is a candidate in only one of election and certificate"
        )
    _require(len(listed) == len(names), "it lists a candidate twice")
    voters = int(counts.sum())
    _require(field(certificate, "voters", int) == voters, f"it is not about {voters} voters")

    column = {name: index for index, name in enumerate(names)}
    ranks = ranks[:, [column[name] for name in listed]].astype(np.int16, order="C")
    ballots = field(certificate, "ballots", list)
    row_of = {ballot.tobytes(): row for row, ballot in enumerate(ranks)} if ballots else {}
    quoted = []
    for index, ballot in enumerate(ballots):
        _require(type(ballot) is list, f"its ballot {index} is not a list of ranks")
        key = np.array([_number(rank, below=len(names)) for rank in ballot], np.int16).tobytes()
        _require(key in row_of, f"nobody in this election cast its ballot {index}")
        quoted.append(row_of[key])
    return _Election(listed, ranks, counts, quoted, _WANTED_MARGIN[rule])


def _verify_needs(election: _Election, lower_bounds: dict[int, int]) -> None:
    """Σ need(d) must reach each of these candidates' lower bounds.

    The rivals come strongest first, and a candidate drops out once its sum is enough. A few
    rivals do for most losers, so the whole table of margins is seldom needed.
    """
    ranks, counts = election.ranks, election.counts
    # No margin is larger than the number of voters, and small integers are quick to add.
    small_counts = counts.astype(np.min_scalar_type(-1 - int(counts.sum())))
    waiting = np.array(list(lower_bounds), np.intp)
    # No sum of needs comes near the cut, so a larger bound fails all the same.
    wanted = np.array([min(lower, _SAFE_IN_INT64) for lower in lower_bounds.values()], np.int64)
    proved = np.zeros_like(wanted)
    their_ranks = ranks.take(waiting, axis=1)
    for rival in np.argsort(counts @ ranks):
        rivals_ranks = ranks[:, [rival]]
        votes = np.subtract(their_ranks < rivals_ranks, their_ranks > rivals_ranks, dtype=np.int8)
        margins = np.einsum("i,ij->j", small_counts, votes).astype(np.int64)
        gains = np.maximum(0, election.wanted_margin - margins)
        gains[waiting == rival] = 0
        proved += _half_up(gains)
        unproved = proved < wanted
        if not unproved.any():
            return
        # Dropping those who are done takes a copy, so it waits until they are half.
        if 2 * unproved.sum() <= len(waiting):
            waiting, wanted, proved = waiting[unproved], wanted[unproved], proved[unproved]
            their_ranks = ranks.take(waiting, axis=1)
    first = np.argmax(proved < wanted)
    c = int(waiting[first])
    with _claim_about(election.names[c]):
        raise CertificateError(
            f"the margins prove only {proved[first]} swaps, not {lower_bounds[c]}"
        )


class _Candidate:
    """The election as candidate c sees it. `above` and `level` are ballots × rivals."""

    def __init__(self, election: _Election, c: int) -> None:
        self.ranks, self.counts, self.quoted = election.ranks, election.counts, election.quoted
        self.size = len(election.names)
        own = self.ranks[:, [c]]
        self.above = self.ranks < own
        self.level = self.ranks == own
        self.level[:, c] = False
        margins = self.counts @ np.sign(self.ranks - own)
        self.gain = np.maximum(0, election.wanted_margin - margins)
        self.gain[c] = 0

    def cost_of(self, lifts: list[Any]) -> int:
        """Replay the lifts: they must be legal, and leave nothing lacking."""
        lacking, unused, cost = self.gain.copy(), self.counts.copy(), 0
        for lift in lifts:
            _known_keys(lift, "ballot voters passes")
            row = self.row_of(field(lift, "ballot", int))
            voters = _number(field(lift, "voters", int))
            _require(voters <= int(unused[row]), "a ballot is used more often than it was cast")
            unused[row] -= voters

            passed = np.zeros(self.size, bool)
            passed[[_number(d, below=self.size) for d in field(lift, "passes", list)]] = True
            _require(passed.any(), "a lift passes nobody")
            reachable = self.above[row] | self.level[row]
            _require(reachable[passed].all(), "a lift passes someone who is already behind")
            highest = self.ranks[row][passed].min()
            on_the_way = reachable & (self.ranks[row] > highest)
            _require(passed[on_the_way].all(), "a lift jumps over a rival")

            lacking[passed & self.above[row]] -= 2 * voters
            lacking[passed & self.level[row]] -= voters
            cost += voters * int(passed.sum())
        _require((lacking <= 0).all(), "after its lifts it still lacks margin against a rival")
        return cost

    def verify_tree(self, nodes: list[Any], lower: int) -> None:
        """Each branch splits a case in two, and each leaf must prove `lower` for one case."""
        unproved: list[tuple[_Condition, ...]] = [()]
        for node in nodes:
            _require(unproved, "its tree goes on after its last leaf")
            path = unproved.pop()
            if type(node) is dict and "at_most" in node:
                _require(len(path) < MAX_DEPTH, f"its tree is deeper than the limit, {MAX_DEPTH}")
                at_most, more = self.sides_of(node)
                unproved.append((*path, more))
                unproved.append((*path, at_most))
            else:
                bound = self.bound_of(node, path)
                _require(bound >= lower, f"a leaf proves only {bound} swaps, not {lower}")
        _require(not unproved, "its tree does not cover every case")

    def sides_of(self, branch: Any) -> tuple[_Condition, _Condition]:
        """T ≤ t and T ≥ t + 1, where T is the sum of the branch's terms."""
        _known_keys(branch, "terms at_most")
        table = np.zeros(self.ranks.shape, object)
        for term in field(branch, "terms", list):
            _known_keys(term, "rival ballots weight")
            rival = _number(field(term, "rival", int), below=self.size)
            if term.get("ballots") == "above":
                rows = np.flatnonzero(self.above[:, rival])
            elif term.get("ballots") == "level":
                rows = np.flatnonzero(self.level[:, rival])
            else:
                named = {self.row_of(ballot) for ballot in field(term, "ballots", list)}
                rows = np.array(list(named), np.intp)
            table[rows, rival] += _number(term.get("weight"), signed=True)
        cells = table.nonzero()
        weights = table[cells]
        limit = _number(branch["at_most"], signed=True)
        return _Condition(cells, weights, -1, limit), _Condition(cells, weights, 1, limit + 1)

    def bound_of(self, leaf: Any, path: tuple[_Condition, ...]) -> int:
        """The Lagrangian bound for the solutions that meet the path's conditions, rounded up."""
        scale, multipliers, mus = self.multipliers_of(leaf)
        _require(len(mus) == len(path), "a leaf needs one multiplier for each branch above it")
        p, q, r = multipliers
        binding = [(condition, mu) for condition, mu in zip(path, mus, strict=True) if mu > 0]

        # The right-hand sides of the rows and the conditions, each times its multiplier.
        gain = self.gain.astype(object)
        level_voters = (self.counts @ self.level).astype(object)
        rest = _half_up(np.maximum(0, gain - level_voters))
        bound = gain @ p + _half_up(gain) @ q + rest @ r
        bound += sum(mu * condition.sign * condition.limit for condition, mu in binding)

        # What one pass adds to their left-hand sides, less its cost.
        largest = 4 * multipliers.max() + scale
        largest += sum(mu * abs(condition.weights).max(initial=0) for condition, mu in binding)
        exact = np.int64 if largest * self.size < _SAFE_IN_INT64 else object
        value = np.where(self.above, (2 * p + q + r).astype(exact), (p + q).astype(exact)) - scale
        for condition, mu in binding:
            value[condition.cells] += (mu * condition.sign * condition.weights).astype(exact)
        value[~(self.above | self.level)] = 0

        bound -= self.best_lifts(value).astype(object) @ self.counts.astype(object)
        return int((bound + scale - 1) // scale)

    def multipliers_of(self, leaf: Any) -> tuple[int, Array, list[int]]:
        """A leaf's scale D, the rows p, q and r of its multipliers, and each condition's μ."""
        _known_keys(leaf, "scale prices branch_prices")
        scale = _number(field(leaf, "scale", int))
        _require(scale > 0, "a leaf's scale is 0")
        multipliers = np.zeros((3, self.size), object)
        for line in field(leaf, "prices", list):
            _require(type(line) is list and len(line) == 4, "'prices' must hold [rival, p, q, r]")
            rival = _number(line[0], below=self.size)
            multipliers[:, rival] = [_number(multiplier) for multiplier in line[1:]]
        return scale, multipliers, [_number(mu) for mu in field(leaf, "branch_prices", list)]

    def best_lifts(self, value: Array) -> Array:
        """For each ballot, the most `value` that one voter's passes can collect.

        A lift that ends in a tied group takes all of the groups below it, and at best what is
        positive in that one. So the values are added up by group, from the bottom of the ballot.
        """
        # Each group gets a cell in its ballot's row, and the top group gets the last one.
        ends_of_rows = np.arange(self.size - 1, value.size, self.size)[:, None]
        group = (ends_of_rows - self.ranks).ravel()
        sums = np.zeros((2, value.size), value.dtype)
        np.add.at(sums[0], group, value.ravel())
        np.add.at(sums[1], group, np.maximum(value, 0).ravel())
        in_group, positive = sums.reshape(2, *value.shape)
        below_group = in_group.cumsum(axis=1) - in_group
        best: Array = (below_group + positive).max(axis=1)
        return best

    def row_of(self, ballot: Any) -> int:
        """The election's row for a position in the certificate's `ballots`."""
        return self.quoted[_number(ballot, below=len(self.quoted))]


def _verify_winners(winners: list[Any], claims: dict[str, Any]) -> None:
    known = all(type(name) is str and name in claims for name in winners)
    _require(known and winners, "its winners are not candidates")
    chosen = set(winners)
    _require(len(chosen) == len(winners), "it lists a winner twice")
    uppers = [claims[name]["upper"] for name in winners]
    _require(None not in uppers, "a winner has no upper bound")
    best = max(uppers)
    for name, claim in claims.items():
        if name not in chosen:
            _require(claim["lower"] > best, f"{name!r} is not proved to lose")
        elif len(winners) > 1:
            _require(claim["lower"] >= best, f"{name!r} is not proved to tie for the win")


def interval_of(claim: Any) -> tuple[int, int | None]:
    """A claim's lower bound, and its upper bound if it has one."""
    lower = _number(field(claim, "lower", int))
    _require(claim.keys() == {"lower", "upper"}, "it is not just a lower and an upper bound")
    return lower, None if claim["upper"] is None else _number(claim["upper"])


def field(parent: Any, key: str, kind: type) -> Any:
    """The value of a key, which must be of just this type: a bool will not do for an int."""
    if type(parent) is not dict or type(parent.get(key)) is not kind:
        raise CertificateError(f"{key!r} is missing or malformed")
    return parent[key]


def _half_up(numbers: Any) -> Any:
    return (numbers + 1) // 2


@contextmanager
def _claim_about(name: str) -> Iterator[None]:
    try:
        yield
    except CertificateError as error:
        raise CertificateError(f"the claim about {name!r} fails: {error}") from None


def _require(holds: Any, otherwise: str) -> None:
    if not holds:
        raise CertificateError(otherwise)


def _known_keys(value: Any, keys: str) -> None:
    """A person could take a false claim under a look-alike key for one that was checked."""
    _require(type(value) is dict, f"something stands in place of an object with: {keys}")
    if unknown := value.keys() - keys.split():
        raise CertificateError(f"it has the unknown key {min(map(repr, unknown)):.60}")


def _number(value: Any, below: int = MAX_NUMBER, signed: bool = False) -> int:
    least = 1 - below if signed else 0
    if type(value) is not int or not least <= value < below:
        raise CertificateError("a number is negative, no integer, or too large for its place")
    return value
