"""Who beats whom: the majority graph, the Smith set and majority cycles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from dodgson_greedy.election import Election, Name
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.support.arrays import Ints, row_chunks
from dodgson_greedy.support.deadline import NEVER, Deadline
from dodgson_greedy.tally import pairwise

if TYPE_CHECKING:
    from networkx import DiGraph

_Node = TypeVar("_Node", bound=Name)
# Fewer points than anyone can have.
_NOT_TALLIED = -1


def majority_graph(election: ElectionLike) -> DiGraph[Name]:
    """A node for each candidate, and an edge c → d of `weight` margin(c, d) if c beats d.

    Two candidates who tie have no edge. With thousands of candidates there are millions of edges,
    so use the array `election.margins` instead.

    Args:
        election: An `Election`, or another library's profile.

    >>> election = Election.from_rankings([["a", "b", "c"], ["b", "c", "a"]], counts=[3, 1])
    >>> list(majority_graph(election).edges(data="weight"))
    [('a', 'b', 2), ('a', 'c', 2), ('b', 'c', 4)]
    """
    election = as_election(election)
    return _graph(election.candidates, election.margins)


def margins_among(election: Election, candidates: Sequence[int]) -> Ints:
    """The square table of margins between these candidates alone."""
    ranks = election.ranks[:, list(candidates)]
    return pairwise(ranks, election.counts, np.arange(len(candidates)))[0]


class SmithSet(NamedTuple):
    """The least non-empty set of candidates who all beat everyone outside it."""

    members: tuple[int, ...]
    #: Those whom nobody beats. They are always members.
    unbeaten: tuple[int, ...]


def smith_set(election: Election, start: int = 0, deadline: Deadline = NEVER) -> SmithSet:
    """The Smith set. Any `start` gives the same answer, and a strong candidate gives it sooner.

    With 2 points for a win and 1 for a tie, k of m candidates beat all the others exactly when
    they hold k(k − 1) + 2k(m − k) points. So the set is the shortest such run from the top.
    Only those who reach `start` by wins and ties are tallied, and no graph is built: among
    10,000 candidates it would have 50 million edges.
    """
    size = election.num_candidates
    points = np.full(size, _NOT_TALLIED)
    unbeaten = np.zeros(size, bool)
    reached = np.arange(size) == start
    while len(waiting := np.flatnonzero(reached & (points == _NOT_TALLIED))):
        for some in row_chunks(len(waiting), size):
            deadline.check()
            rows = waiting[some]
            margins = pairwise(election.ranks, election.counts, rows, deadline)[0]
            points[rows] = np.sign(margins).sum(axis=1) + size - 1
            unbeaten[rows] = margins.min(axis=1) >= 0
            reached |= margins.min(axis=0) <= 0
    order = np.argsort(-points)[: int(reached.sum())]
    k = np.arange(1, len(order) + 1)
    closed = points[order].cumsum() == k * (k - 1) + 2 * k * (size - k)
    least_k = k[closed][0]
    members = sorted(order[:least_k].tolist())
    return SmithSet(tuple(members), tuple(np.flatnonzero(unbeaten).tolist()))


def short_cycle(
    election: Election, favourites: Sequence[int], deadline: Deadline = NEVER
) -> tuple[int, ...]:
    """Candidates of whom each beats the next and the last beats the first, or none.

    It is a shortest cycle among the few `favourites`, through the earliest of them. If they
    have none, it is sought above the first of them, which succeeds when everyone is beaten.
    """
    if cycle := _shortest_cycle(election, favourites):
        return cycle
    return _shortest_cycle(election, _cycle_above(election, favourites[0], deadline))


def _cycle_above(election: Election, start: int, deadline: Deadline) -> list[int]:
    """Step from each candidate to the one who beats it most, until the steps repeat."""
    steps: dict[int, int] = {}
    candidate = start
    while candidate not in steps:
        deadline.check()
        steps[candidate] = len(steps)
        margins = pairwise(election.ranks, election.counts, np.array([candidate]), deadline)[0]
        if margins.min() >= 0:
            return []
        candidate = int(margins.argmin())
    return list(steps)[steps[candidate] :]


def _shortest_cycle(election: Election, candidates: Sequence[int]) -> tuple[int, ...]:
    if len(candidates) < 3:
        return ()
    import networkx

    graph = _graph(candidates, margins_among(election, candidates))
    cycles = (
        tuple(path)
        for first in graph
        for last, path in networkx.single_source_shortest_path(graph, first).items()
        if graph.has_edge(last, first)
    )
    return min(cycles, key=len, default=())


def _graph(nodes: Sequence[_Node], margins: Ints) -> DiGraph[_Node]:
    import networkx

    graph: DiGraph[_Node] = networkx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_weighted_edges_from(
        (winner, loser, margin)
        for winner, row in zip(nodes, margins, strict=True)
        for loser, margin in zip(nodes, row.tolist(), strict=True)
        if margin > 0
    )
    return graph
