"""What is proven of every candidate's score: an interval, and the evidence for its two bounds.

`Standings.narrow` is the only code that changes an interval. A stage of the search reaches it
through a `ScoreSearch`, which replays each solution on the ballots and computes each bound in
integers first. So work may stop at any moment, and the standings are still a certificate.
"""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dodgson_greedy.bounding.lagrangian import Branch, Multipliers, Proof, proven_bound
from dodgson_greedy.bounding.problem import Problem
from dodgson_greedy.bounding.twins import lifts_of_twin, proof_of_twin
from dodgson_greedy.election import Election
from dodgson_greedy.greedy import greedy_count, greedy_lifts
from dodgson_greedy.lifts import Lifts, bare_majority, lifts_from_passes, lifts_to_top, replay
from dodgson_greedy.support.arrays import Bools, Floats, Ints, read_only, row_chunks
from dodgson_greedy.support.deadline import NEVER, Deadline
from dodgson_greedy.tally import gains, needs, pairwise, places_of, required_margin

#: The upper bound of a score for which no solution is known. Adding 1 does not overflow it.
UNKNOWN = 1 << 62
# Tallying this many cells takes about as long as deciding which candidates to leave out.
_CHEAP_TALLY = 1 << 20
# So many ballots are enough to guess who leads.
_SAMPLE_SIZE = 4096


class Findings(NamedTuple):
    """Bounds on a score, each with its evidence. The bits of the lifts' `passed` are packed."""

    lower: int = 0
    proof: Proof | None = None
    upper: int = UNKNOWN
    lifts: Lifts | None = None


class Standings:
    """An interval [lower, upper] for each candidate, which only ever narrows.

    Candidates are tallied on demand. Until then `lower` is Σ need over the rivals tallied so
    far, which among thousands of candidates rules out most at the cost of a few rows.
    Without `keeps_proofs`, lower bounds are proved all the same, but their trees are let go.
    """

    def __init__(
        self, election: Election, rule: str, deadline: Deadline = NEVER, keeps_proofs: bool = True
    ) -> None:
        required_margin(rule)
        self.election, self.rule, self.deadline = election, rule, deadline
        self.keeps_proofs = keeps_proofs
        self.places = places_of(election.ranks) if election.has_ties else election.ranks
        size = election.num_candidates
        self.tallied = np.zeros(size, bool)
        #: Σ need over the rivals tallied so far.
        self.total_need = np.zeros(size, np.int64)
        #: For the tallied: the rivals against whom single swaps do not suffice.
        self.maybes = np.zeros(size, np.int64)
        self._lower, self._upper = np.zeros(size, np.int64), np.full(size, UNKNOWN)
        #: The evidence, where a bound rests on more than the tally.
        self._proofs: dict[int, Proof] = {}
        self._lifts: dict[int, Lifts] = {}

    @property
    def lower(self) -> Ints:
        """Each score's lower bound."""
        return read_only(self._lower)

    @property
    def upper(self) -> Ints:
        """Each score's upper bound, or `UNKNOWN`."""
        return read_only(self._upper)

    def settled(self) -> Bools:
        """Whose score is known."""
        known: Bools = self._lower == self._upper
        return known

    def narrow(
        self,
        candidates: Ints | slice,
        lower: Ints | int | None = None,
        upper: Ints | int | None = None,
    ) -> None:
        """Take each of these bounds that is tighter than the one known. None ever widens."""
        if lower is not None:
            self._lower[candidates] = np.maximum(self._lower[candidates], lower)
        if upper is not None:
            self._upper[candidates] = np.minimum(self._upper[candidates], upper)
        if np.count_nonzero(self._lower > self._upper):
            raise AssertionError("a proven lower bound exceeds the cost of a solution")

    def tally(self, candidates: Sequence[int] | Ints, deadline: Deadline | None = None) -> None:
        """Count these candidates' contests, which gives the lower bound Σ need."""
        deadline = deadline or self.deadline
        waiting = np.asarray(candidates, np.intp)
        waiting = waiting[~self.tallied[waiting]]
        for some in row_chunks(len(waiting), len(self.tallied)):
            # However short the time, there is something to show.
            if np.count_nonzero(self.tallied):
                deadline.check()
            rows = waiting[some]
            count = greedy_count(self.places, self.election.counts, rows, self.rule, deadline)
            self.tallied[rows] = True
            self.total_need[rows] = count.need.sum(axis=1)
            self.maybes[rows] = count.maybes
            others = ~self.tallied
            if np.count_nonzero(others):
                need_against_rows = needs(gains(-count.margins, rows, self.rule)).sum(axis=0)
                self.total_need[others] += need_against_rows[others]
            self.narrow(slice(None), lower=self.total_need)

    def accept_definitely(self, candidates: Ints) -> None:
        """Settle those of these for whom greedy says "definitely": single swaps make Σ need."""
        sure = candidates[self.tallied[candidates] & (self.maybes[candidates] == 0)]
        self.narrow(sure, upper=self.total_need[sure])

    def accept_condorcet_winners(self, candidates: Ints) -> None:
        """Settle only those of these who lack nothing, at a score of 0."""
        self.accept_definitely(candidates[self.total_need[candidates] == 0])

    def bound_by_majority(self, candidates: Ints) -> None:
        """An upper bound that takes no search: first place on a majority of the ballots."""
        voters = bare_majority(self.election)
        places = self.places[: len(voters)]
        cost = np.zeros(len(candidates), np.int64)
        for rows in row_chunks(len(voters), len(candidates)):
            cost += voters[rows] @ places[rows, candidates]
        self.narrow(candidates, upper=cost)

    def adopt(self, candidates: Ints, findings: Findings) -> None:
        """Take what was found for one candidate, for that candidate or for its twins."""
        rising = candidates[self._lower[candidates] < findings.lower]
        falling = candidates[self._upper[candidates] > findings.upper]
        self.narrow(candidates, findings.lower, findings.upper)
        if findings.proof:
            self._proofs.update(dict.fromkeys(rising.tolist(), findings.proof))
        if findings.lifts:
            self._lifts.update(dict.fromkeys(falling.tolist(), findings.lifts))

    def share(self, candidate: int, twins: Ints) -> None:
        """Give a tallied candidate's twins all that is known of it."""
        self.tallied[twins] = True
        self.total_need[twins] = self.total_need[candidate]
        self.maybes[twins] = self.maybes[candidate]
        self.adopt(twins, self.findings(candidate))

    def findings(self, candidate: int) -> Findings:
        """What has been found for a tallied candidate, to hand to a twin or another process."""
        lifts = self._lifts.get(candidate)
        upper = int(self._upper[candidate]) if lifts else UNKNOWN
        return Findings(int(self._lower[candidate]), self._proofs.get(candidate), upper, lifts)

    def leaders(self, waiting: Ints) -> Ints:
        """Those of the `waiting` who are best tallied next. The batches grow as it goes on."""
        cheap = _CHEAP_TALLY // self.places.size
        size = max(2, cheap, int(np.count_nonzero(self.tallied)) // 2)
        if size >= len(waiting):
            return waiting
        # A candidate who stands high on average is likely to win, and rules out the most.
        sample = slice(None, None, 1 + len(self.places) // _SAMPLE_SIZE)
        average = self.election.counts[sample].astype(float) @ self.places[sample][:, waiting]
        best_first: Ints = waiting[np.lexsort((average, self._lower[waiting]))]
        return best_first[:size]

    def search(self, candidate: int) -> ScoreSearch:
        """A new search for one candidate's score."""
        if not self.tallied[candidate]:
            self.tally([candidate])
        return ScoreSearch(self, candidate)

    def margins(self, candidate: int) -> Ints:
        """margin(candidate, d) for every d."""
        margins, _ = pairwise(self.places, self.election.counts, np.array([candidate]))
        return margins.reshape(-1)

    def gain(self, candidate: int) -> Ints:
        """gain(d) for every d: the margin that the candidate lacks."""
        return gains(self.margins(candidate)[None], np.array([candidate]), self.rule).reshape(-1)

    def proof(self, candidate: int) -> Proof | None:
        """The tree behind a candidate's lower bound, or None if the margins prove it."""
        if not self.keeps_proofs:
            raise AssertionError("the proofs were not kept")
        proof = self._proofs.get(candidate)
        if proof and proof.candidate != candidate:
            return proof_of_twin(self.election, proof, candidate)
        return proof

    def best_lifts(self, candidate: int) -> Lifts | None:
        """The lifts behind a candidate's upper bound, replayed on the ballots."""
        upper = self._upper[candidate]
        if upper == UNKNOWN:
            return None
        lifts = self._lifts.get(candidate)
        if lifts:
            passed = np.unpackbits(lifts.passed.view(np.uint8), 1, len(self.tallied))
            lifts = lifts._replace(passed=passed.view(bool))
            if lifts.candidate == candidate:
                return lifts
        gain = self.gain(candidate)
        is_definitely = self.tallied[candidate] and not self.maybes[candidate]
        if lifts:
            lifts = lifts_of_twin(self.election, lifts, candidate)
        elif is_definitely and upper == self.total_need[candidate]:
            lifts = greedy_lifts(self.election, self.places, candidate, needs(gain))
        else:
            lifts = lifts_to_top(self.election, candidate)
        cost, shortfall = replay(self.election, lifts, gain) or (UNKNOWN, gain)
        if cost != upper or shortfall.max() > 0:
            raise AssertionError("an upper bound does not replay")
        return lifts


class ScoreSearch:
    """One candidate's `Problem`, and the `offer_…` methods through which its interval narrows."""

    def __init__(self, standings: Standings, candidate: int) -> None:
        self._standings, self.candidate = standings, candidate
        self.election, self.deadline = standings.election, standings.deadline
        self.gain = standings.gain(candidate)
        #: The election's column of each of the problem's rivals.
        self.rivals = np.flatnonzero(self.gain)
        #: The best multipliers suggested so far, for later stages to start from.
        self.multipliers: Floats | None = None
        #: What a solution lacked against everyone, if it served the problem's rivals alone.
        self.shortfall: Ints | None = None

    def against(self, rivals: Ints) -> ScoreSearch:
        """The same search against other rivals. Those who are left out count as bystanders."""
        other = copy.copy(self)
        for cached in ("reach", "num_pairs", "problem"):
            vars(other).pop(cached, None)
        other.rivals, other.shortfall = rivals, None
        if self.multipliers is not None:
            by_column = np.zeros((len(self.multipliers), len(self.gain)))
            by_column[:, self.rivals] = self.multipliers
            other.multipliers = by_column[:, rivals]
        return other

    @cached_property
    def reach(self) -> Ints:
        """Ballots × rivals, as a `Problem` takes it."""
        places = self._standings.places
        reach: Ints = np.maximum(places[:, self.candidate, None] - places[:, self.rivals], -1)
        return reach

    @cached_property
    def num_pairs(self) -> int:
        """The problem's pairs before ballots are merged, which is quick to find."""
        return int(np.count_nonzero(self.reach >= 0))

    @cached_property
    def problem(self) -> Problem:
        """The ballots as this candidate sees them."""
        return Problem(self.reach, self.election.counts, self.gain[self.rivals], self.deadline)

    @property
    def lower(self) -> int:
        """The proven lower bound."""
        return int(self._standings.lower[self.candidate])

    @property
    def upper(self) -> int:
        """The cost of the best solution so far, or `UNKNOWN`."""
        return int(self._standings.upper[self.candidate])

    def is_open(self, cutoff: int) -> bool:
        """Whether the score is neither known nor known to reach `cutoff`."""
        return self.lower < min(cutoff, self.upper)

    def offer_solution(self, passes: Ints) -> None:
        """Keep a solution if it is cheaper and replays on the election's own ballots."""
        if self.problem.cost(passes) >= self.upper:
            return
        ballots, table = self.problem.unmerged(passes)
        lifts = lifts_from_passes(self.election, self.candidate, ballots, self.rivals, table)
        self.offer_lifts(lifts)

    def offer_lifts(self, lifts: Lifts) -> None:
        """Keep lifts if they are cheaper, legal, and leave nothing lacking."""
        replayed = replay(self.election, lifts, self.gain)
        if replayed is None:
            return
        cost, shortfall = replayed
        if shortfall.max() <= 0:
            packed = lifts._replace(passed=np.packbits(lifts.passed, 1).view(bool))
            self._hand_in(Findings(upper=cost, lifts=packed))
        elif shortfall[self.rivals].max() <= 0:
            self.shortfall = shortfall

    def offer_multipliers(self, suggested: Floats) -> None:
        """Keep the lower bound that these multipliers prove, if it is higher."""
        self.multipliers = suggested
        bound, multipliers = proven_bound(self.problem, suggested)
        self.offer_proof(bound, [multipliers])

    def offer_proof(self, bound: int, nodes: Iterable[Branch | Multipliers]) -> None:
        """Keep a lower bound that `proven_bound` gave at every leaf, if it is higher."""
        if bound <= self.lower:
            return
        keeps_proofs = self._standings.keeps_proofs
        proof = Proof(self.candidate, self.rivals, tuple(nodes)) if keeps_proofs else None
        self._hand_in(Findings(lower=bound, proof=proof))

    def _hand_in(self, findings: Findings) -> None:
        self._standings.adopt(np.array([self.candidate]), findings)
