"""What solvers have claimed and done in one election. None of it is proved.

A solver's solution is replayed, and narrows the standings. That no better one exists is only its
*claim*, and is kept here. A claim makes a result exact but not proved.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dodgson_exact.errors import SolverError
from dodgson_greedy.bounding.standings import Standings
from dodgson_greedy.support.arrays import Ints


class Claim(NamedTuple):
    """A solver says that a score is at least `bound`."""

    solver: str
    bound: int


class Fault(NamedTuple):
    """Why a solver is not asked again. If it `was_wrong`, its earlier claims go too."""

    solver: str
    #: Completes the sentence "The solver …".
    deed: str
    was_wrong: bool

    def __str__(self) -> str:
        return f"{self.solver} {'was wrong: it ' if self.was_wrong else ''}{self.deed}"


class Ledger:
    """The claims that stand, the faults found, and the count of calls. Only its methods write."""

    def __init__(self) -> None:
        self.claims: dict[int, Claim] = {}
        self.faults: list[Fault] = []
        #: The nodes of our own trees, and the integer programs, that were solved.
        self.calls = 0
        #: The last error that ended a stage. It is raised only if the question stays open.
        self.failure: SolverError | None = None
        self._remarks: list[str] = []
        self._successors: dict[Fault, str] = {}

    def record(self, candidate: int, claim: Claim) -> None:
        """Enter a claim."""
        self.claims[candidate] = claim

    def count_calls(self, calls: int) -> None:
        """Enter programs that were solved."""
        self.calls += calls

    def remark(self, sentence: str) -> None:
        """Enter something that the user should know, once."""
        if sentence not in self._remarks:
            self._remarks.append(sentence)

    def set_failure(self, error: SolverError | None) -> None:
        """Enter why a stage failed, or with None that it no longer matters."""
        self.failure = error

    def distrust(self, fault: Fault, successor: str | None = None) -> None:
        """Enter a fault, and which solver is asked instead."""
        if fault not in self.faults:
            self.faults.append(fault)
        if successor:
            self._successors[fault] = successor

    def trusts(self, solver: str) -> bool:
        """Whether no fault has been found with a solver."""
        return all(fault.solver != solver for fault in self.faults)

    def withdraw_wrong_claims(self, standings: Standings) -> list[int]:
        """Strike out all claims of each solver that has been wrong, and return their candidates.

        A claim is wrong if a replayed solution costs less.
        """
        if not self.claims:
            return []
        for candidate, (solver, bound) in self.claims.items():
            if (cost := standings.upper[candidate]) < bound:
                name = standings.election.candidates[candidate]
                deed = f"claimed that {name} needs {bound} swaps, and a replay takes {cost}"
                self.distrust(Fault(solver, deed, was_wrong=True))
        wrong = {fault.solver for fault in self.faults if fault.was_wrong}
        withdrawn = [index for index, claim in self.claims.items() if claim.solver in wrong]
        for candidate in withdrawn:
            del self.claims[candidate]
        return withdrawn

    def with_claims(self, proven: Ints) -> Ints:
        """These lower bounds, each raised to what a solver claims."""
        lower = np.array(proven)
        for candidate, claim in self.claims.items():
            lower[candidate] = max(lower[candidate], claim.bound)
        return lower

    def hand_over(self) -> Ledger:
        """A copy for another process to `merge`. The calls are counted there from now on."""
        copied = Ledger()
        copied.merge(self)
        self.calls = 0
        return copied

    def merge(self, other: Ledger) -> None:
        """Add the ledger of another process."""
        self.claims.update(other.claims)
        for fault in other.faults:
            self.distrust(fault, other._successors.get(fault))
        for sentence in other._remarks:
            self.remark(sentence)
        self.calls += other.calls
        self.failure = other.failure or self.failure

    def sentence(self, fault: Fault) -> str:
        """A fault, for the user."""
        successor = self._successors.get(fault)
        instead = f", so {successor} is used instead" if successor else ""
        return f"The solver {fault}{instead}."

    def notes(self) -> list[str]:
        """The faults and the remarks, for the user."""
        return [*map(self.sentence, self.faults), *self._remarks]
