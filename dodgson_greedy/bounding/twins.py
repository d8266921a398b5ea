"""Twins: two candidates whose exchange leaves the election as it is.

They have one score, and one proof with the names exchanged. Candidates whom nobody ranks are
twins, and so are write-ins that have one ballot each.
"""

from __future__ import annotations

import numpy as np

from dodgson_greedy.bounding.lagrangian import Branch, Multipliers, Proof, Term
from dodgson_greedy.election import Election
from dodgson_greedy.lifts import Lifts
from dodgson_greedy.support.arrays import Bools, Ints, distinct_rows, row_chunks


def signatures(places: Ints, counts: Ints) -> Ints:
    """A number for each candidate that twins share, and few others: the voters' Σ place³.

    The sums may wrap round, which they do alike for twins.
    """
    totals = np.zeros(places.shape[1], np.int64)
    for rows in row_chunks(*places.shape):
        block = places[rows].astype(np.int64)
        totals += counts[rows] @ (block * block * block)
    return totals


def twins_among(election: Election, candidate: int, suspects: Ints) -> Ints:
    """Those of the `suspects` who are verified on the ballots to be the candidate's twins."""
    ranks = election.ranks
    is_twin: Bools = (ranks[:, suspects] == ranks[:, [candidate]]).all(axis=0)
    for place in np.flatnonzero(~is_twin):
        if _ballots_after(election, candidate, int(suspects[place])) is None:
            break  # Many suspects who are no twins must not take quadratic time.
        is_twin[place] = True
    return suspects[is_twin]


def lifts_of_twin(election: Election, lifts: Lifts, twin: int) -> Lifts:
    """The same lifts, made for a twin of their candidate."""
    names, ballots = _exchange(election, lifts.candidate, twin)
    return Lifts(twin, ballots[lifts.ballots], lifts.voters, lifts.passed[:, names])


def proof_of_twin(election: Election, proof: Proof, twin: int) -> Proof:
    """The same proof, made for a twin of its candidate."""
    names, ballots = _exchange(election, proof.candidate, twin)

    def exchanged(term: Term) -> Term:
        chosen = term.ballots if isinstance(term.ballots, str) else ballots[term.ballots]
        return Term(int(names[term.rival]), chosen, term.weight)

    nodes: list[Branch | Multipliers] = []
    for node in proof.nodes:
        if isinstance(node, Branch):
            node = Branch(tuple(map(exchanged, node.terms)), node.limit)
        nodes.append(node)
    return Proof(twin, names[proof.rivals], tuple(nodes))


def _exchange(election: Election, first: int, second: int) -> tuple[Ints, Ints]:
    """What each candidate and each ballot becomes when two twins are exchanged."""
    names = np.arange(election.num_candidates)
    names[[first, second]] = second, first
    ballots = _ballots_after(election, first, second)
    if ballots is None:
        raise AssertionError("two candidates were taken for twins, and are none")
    return names, ballots


def _ballots_after(election: Election, first: int, second: int) -> Ints | None:
    """The ballot that each one becomes, or None unless as many voters cast that."""
    image = np.arange(len(election.counts))
    changed = np.flatnonzero(election.ranks[:, first] != election.ranks[:, second])
    if not len(changed):
        return image
    before = election.ranks[changed]
    after = before.copy()
    after[:, [first, second]] = before[:, [second, first]]
    distinct, place = distinct_rows(np.concatenate([before, after]))
    if len(distinct) > len(changed):
        return None
    image[changed] = changed[place[len(changed) :]]
    return image if (election.counts[image] == election.counts).all() else None
