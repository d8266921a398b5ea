"""Puts a question to the schedule, and writes down the answer as a `Result`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from numbers import Integral, Real

import numpy as np

from dodgson_exact import hybrid
from dodgson_exact.engine.schedule import Schedule
from dodgson_exact.errors import NotSettledError
from dodgson_exact.result import Result, Score
from dodgson_exact.task import Settings
from dodgson_greedy.bounding.questions import Question, possible_winners, what_scores, who_wins
from dodgson_greedy.bounding.standings import UNKNOWN, Standings
from dodgson_greedy.election import Election, Name
from dodgson_greedy.errors import InputError
from dodgson_greedy.greedy import greedy_verdict
from dodgson_greedy.lifts import Swap, swaps_of
from dodgson_greedy.support.arrays import Bools, Ints
from dodgson_greedy.support.deadline import Deadline, OutOfTime
from dodgson_greedy.support.words import listed_names, nearest_hint
from dodgson_greedy.tally import required_margin

__all__ = ["METHODS", "Settings", "Tabulator", "check_effort", "checked_settings"]

METHODS = tuple(hybrid.METHODS)
# These are known without starting a process to ask the solver about its options.
_PLAIN_SOLVERS = ("auto", "cbc", "highs")
_STAGES_OF_THE_TREE = (hybrid.relaxation, hybrid.tree_search, hybrid.proof)


def checked_settings(method: str, solver: str, rule: str, *, prove: bool = False) -> Settings:
    """The settings, or an `InputError` that names the wrong one."""
    if method not in METHODS:
        raise InputError(f"no method is named {method!r}{nearest_hint(method, METHODS)}")
    required_margin(rule)
    if solver not in _PLAIN_SOLVERS:
        from dodgson_exact.solvers.integer import known_solver

        solver = known_solver(str(solver))
    return Settings(method, solver, rule, prove)


def check_effort(time_limit: float | None, jobs: int) -> None:
    """Refuse a time limit or a number of jobs that makes no sense."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"the time limit must be at least 0 seconds, not {time_limit!r}")
    if not isinstance(jobs, Integral) or jobs < 1:
        raise InputError(f"jobs must be a whole number of at least 1, not {jobs!r}")


class Tabulator:
    """Answers questions about one election. The clock runs from when `deadline` was made.

    `on_progress` is told how many of the scores in question are settled, and how many there are.
    """

    def __init__(
        self,
        election: Election,
        settings: Settings,
        time_limit: float | None = None,
        jobs: int = 1,
        *,
        deadline: Deadline | None = None,
        on_progress: Callable[[int, int], None] | None = None,
    ) -> None:
        check_effort(time_limit, jobs)
        self.election, self._settings = election, settings
        self._time_limit, self._jobs, self._on_progress = time_limit, jobs, on_progress
        self._schedule = Schedule(election, settings, deadline or Deadline(time_limit))
        self.standings, self._ledger = self._schedule.standings, self._schedule.ledger
        self._doubts, self._doubts_are_tested = election.doubts, False

    @property
    def contradictions(self) -> list[str]:
        """The notes on solvers' answers that were wrong."""
        return [self._ledger.sentence(fault) for fault in self._ledger.faults if fault.was_wrong]

    def winners(self, among: Iterable[Name] | None = None) -> Result:
        """The winners. With `among`, only those may win, but all are still rivals."""
        eligible = self._mask(among)
        question = self._find_best(eligible, places=1)
        if among is None:
            self._bound_above_if_late(question)
        return self._result(question, eligible, eligible)

    def scores(self, candidates: Iterable[Name] | None = None, top: int | None = None) -> Result:
        """The scores of these candidates, by default all, or of the `top` best of them."""
        wanted = self._mask(candidates)
        if top is None:
            question = self._find_scores(wanted)
        elif isinstance(top, bool) or not isinstance(top, Integral) or top < 1:
            raise InputError(f"top must be a whole number of at least 1, not {top!r}")
        else:
            question = self._find_best(wanted, places=top)
        self._bound_above_if_late(question)
        result = self._result(question, wanted, self._mask(None))
        if top is None or not result.exact:
            return result
        upper = self.standings.upper
        best = np.flatnonzero(upper < question.cutoffs(upper, upper))
        best = best[upper[best].argsort(kind="stable")]
        return replace(result, top=tuple(result.candidates[index] for index in best))

    def decide(self, question: Question) -> tuple[Ints, Ints]:
        """Lower and upper bounds that answer the question, or else an error."""
        self._work(question, self._mask(None), self._schedule.answer)
        if not self._is_answered(question):
            raise NotSettledError(f"not settled: {self._why_open()}")
        return self._schedule.lower_bounds(), self.standings.upper

    def _mask(self, names: Iterable[Name] | None) -> Bools:
        if names is None:
            return np.ones(self.election.num_candidates, bool)
        mask = np.zeros(self.election.num_candidates, bool)
        mask[[self.election.index(name) for name in names]] = True
        if not mask.any():
            raise InputError("the list of candidates is empty")
        return mask

    def _find_best(self, eligible: Bools, places: int) -> Question:
        question = who_wins(eligible, places)
        if self._settings.method == "hybrid":
            self._work(question, eligible, self._schedule.answer)
        else:
            self._find_scores(eligible)  # The other methods rule nobody out by bounds.
        return question

    def _find_scores(self, wanted: Bools) -> Question:
        question, answer = what_scores(wanted), self._schedule.answer
        if self._jobs > 1 and self._settings.method != "greedy":
            from dodgson_exact.engine.parallel import answer_in_parallel

            answer = partial(answer_in_parallel, self._schedule, jobs=self._jobs)
        self._work(question, wanted, answer)
        return question

    def _work(self, question: Question, asked: Bools, answer: Callable[[Question], None]) -> None:
        schedule = self._schedule
        if report := self._on_progress:
            total = int(asked.sum())
            schedule.on_progress = lambda: report(
                total - int(schedule.pending(question).sum()), total
            )
        try:
            answer(question)
        except OutOfTime:
            self._ledger.set_failure(None)

    def _bound_above_if_late(self, question: Question) -> None:
        """Once time has run out, see that those who were asked about have an upper bound."""
        standings = self.standings
        if self._settings.method == "greedy" or not standings.deadline.passed():
            return
        unbounded = np.flatnonzero(self._schedule.pending(question) & (standings.upper == UNKNOWN))
        standings.bound_by_majority(unbounded)
        self._schedule.last_stage.update(dict.fromkeys(unbounded.tolist(), hybrid.bounds))

    def _is_answered(self, question: Question) -> bool:
        if not self._schedule.pending(question).any():
            return True
        if self._ledger.failure:
            raise self._ledger.failure
        return False

    def _why_open(self) -> str:
        deadline = self.standings.deadline
        if deadline.interrupted:
            return "the search was interrupted"
        if self._settings.method == "greedy" and self.standings.tallied.all():
            return 'greedy says "maybe"; the hybrid method gives the exact answer'
        if deadline.passed():
            return "time ran out"
        return "the solver stopped short of a proven optimum"

    def _result(self, question: Question, asked: Bools, eligible: Bools) -> Result:
        standings, settings, names = self.standings, self._settings, self.election.candidates
        lower, upper = self._schedule.lower_bounds(), standings.upper
        exact = self._is_answered(question)
        if settings.method == "greedy":
            exact = bool(standings.settled()[asked].all())
        elif settings.method == "hybrid" and exact and self._ledger.claims:
            # A solver's claim is quoted only where the answer needs it.
            lower = np.where(question.pending(standings.lower, upper), lower, standings.lower)

        notes = [*self.election.notes, *self._ledger.notes()]
        unproved = [names[index] for index in (lower > standings.lower).nonzero()[0].tolist()]
        if unproved:
            notes.append(
                f"The lower bound of {listed_names(unproved, most=None)} is only a solver's claim; "
                "ask for a certificate to have it proved."
            )
        if not exact:
            notes.append(f"Not settled: {self._why_open()}.")

        places, certain = possible_winners(lower[eligible], upper[eligible])
        possible = tuple(names[index] for index in eligible.nonzero()[0][places].tolist())
        if self._doubts and certain and eligible.all():
            self._test_doubts(possible)
        return Result(
            voters=self.election.num_voters,
            candidates=names,
            rule=settings.rule,
            method=settings.method,
            exact=exact,
            proved=exact and not unproved,
            winners=possible if certain else None,
            possible_winners=possible,
            solver_calls=self._ledger.calls,
            scores=dict(zip(names, self._scores(lower), strict=True)),
            notes=tuple(notes),
            doubts=self._doubts,
            _swaps=partial(_swaps, standings, lower == upper, settings, self._time_limit),
        )

    def _test_doubts(self, winners: tuple[Name, ...]) -> None:
        from dodgson_exact.engine.doubts import solved_doubts

        if not self._doubts_are_tested:
            rule, deadline = self._settings.rule, self.standings.deadline
            self._doubts = solved_doubts(self.election, winners, rule, deadline)
            self._doubts_are_tested = True

    def _scores(self, lower: Ints) -> list[Score]:
        standings = self.standings
        intervals = list(zip(lower.tolist(), standings.upper.tolist(), strict=True))
        # Among thousands of candidates, most share their interval with many others.
        unsettled = {
            (low, high): Score(low, None if high == UNKNOWN else high, None, None)
            for low, high in set(intervals)
            if low < high
        }
        scores = [
            unsettled.get((low, high)) or Score(low, high, low, self._settled_by(index, low))
            for index, (low, high) in enumerate(intervals)
        ]
        if self._settings.method == "greedy":
            for index in np.flatnonzero(standings.tallied).tolist():
                total_need, maybes = int(standings.total_need[index]), int(standings.maybes[index])
                scores[index] = scores[index]._replace(greedy=greedy_verdict(total_need, maybes))
        return scores

    def _settled_by(self, candidate: int, score: int) -> str:
        claim = self._ledger.claims.get(candidate)
        if claim and claim.bound == score:
            return claim.solver
        stage = self._schedule.last_stage.get(candidate)
        if stage in _STAGES_OF_THE_TREE:
            return "relaxation"
        # Under `ilp`, only a candidate who lacks nothing is settled without a stage.
        return "greedy" if stage is None and self._settings.method != "ilp" else "bounds"


def _swaps(
    standings: Standings, settled: Bools, settings: Settings, time_limit: float | None, name: Name
) -> tuple[Swap, ...]:
    """`Result.swaps`. It is no closure, so that results can be pickled."""
    candidate = standings.election.index(name)
    if not settled[candidate]:
        tabulator = Tabulator(standings.election, settings, time_limit)
        tabulator.decide(what_scores(np.arange(len(settled)) == candidate))
        standings = tabulator.standings
    lifts = standings.best_lifts(candidate)
    assert lifts is not None
    return swaps_of(standings.election, lifts)
