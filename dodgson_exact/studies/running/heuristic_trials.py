"""One row of a study of heuristics: a guess, held against the proved winners."""

from __future__ import annotations

import copy
from contextlib import suppress

from dodgson_exact.audits import heuristics
from dodgson_exact.engine.tabulator import Settings, Tabulator
from dodgson_exact.errors import SolverError
from dodgson_exact.studies.agenda import Target
from dodgson_exact.studies.rows import (
    ANSWERED,
    FAILED,
    RULE_SUFFIX,
    TIMEOUT,
    UNDEFINED,
    Cells,
    names_text,
)
from dodgson_exact.studies.spec import Spec
from dodgson_exact.system.interrupts import timed
from dodgson_greedy.election import Election, Name
from dodgson_greedy.greedy import confidence

_STATUS_OF = {heuristics.OUT_OF_TIME: TIMEOUT, heuristics.UNDEFINED: UNDEFINED}


class HeuristicTrials:
    """Runs the heuristics of a spec on one election after another."""

    def __init__(self, spec: Spec) -> None:
        self._limit = spec.time_limit
        self._heuristics = {name: heuristics.resolve(name) for name in spec.heuristics}

    def begin(self, election: Election) -> None:
        """Turn to a new election."""
        self._election = election
        self._truths: dict[str, tuple[Name, ...] | None] = {}

    def run(self, contender: str, target: Target | None = None) -> Cells:
        """The heuristic's cells for the current election."""
        heuristic, election = self._heuristics[contender], copy.copy(self._election)
        cells: Cells = {}
        with timed(cells, self._limit) as deadline:
            guess = heuristic.run(election, deadline)
        if guess.winners is None:
            cells.update(status=_STATUS_OF.get(guess.lapse or "", FAILED), note=guess.problem)
        else:
            cells.update(status=ANSWERED, winners=names_text(guess.winners))
        if guess.sure is not None:
            cells["confidence"] = confidence(guess.sure)
        for rule in dict.fromkeys(["strict", heuristic.rule]):
            suffix = RULE_SUFFIX[rule]
            truth = self._true_winners(rule)
            if truth is None:
                cells.setdefault("note", f"the true winners ({rule}) were not proved in time")
                continue
            cells[f"true_winners{suffix}"] = names_text(truth)
            if guess.winners is not None:
                cells[f"correct{suffix}"] = set(guess.winners) == set(truth)
        return cells

    def _true_winners(self, rule: str) -> tuple[Name, ...] | None:
        election = copy.copy(self._election)
        if election.num_voters % 2 and not election.has_ties:
            rule = "strict"  # No margin is 0, so the rules agree.
        if rule not in self._truths:
            self._truths[rule] = None
            with suppress(SolverError):
                result = Tabulator(election, Settings(rule=rule, prove=True), self._limit).winners()
                if result.proved:
                    self._truths[rule] = result.winners
        return self._truths[rule]
