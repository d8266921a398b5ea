"""Finds the truth about one election, and holds heuristics and claims against it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction

from dodgson_exact.audits.claims import Claim, judge, score_claims, winner_claims
from dodgson_exact.audits.findings import (
    FALSE_TIES,
    RIGHT,
    SCORE,
    WINNER,
    WRONG,
    Finding,
    ScoreError,
    plain_number,
    verdict_of,
)
from dodgson_exact.audits.heuristics import BUILT_IN, OUT_OF_TIME, Guess, Heuristic, Spec, resolve
from dodgson_exact.audits.outcome import Audit
from dodgson_exact.engine.tabulator import Settings, Tabulator, check_effort, checked_settings
from dodgson_exact.result import Result, Score
from dodgson_greedy.election import Election, Name
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import NEVER, Deadline
from dodgson_greedy.support.words import listed_names

#: With more candidates than this, every exact score can cost far more than the winners do.
FEW_CANDIDATES = 25

#: The true winners under each rule, or None where they were not settled.
_WinnersByRule = Mapping[str, tuple[Name, ...] | None]


def audit(
    election: ElectionLike,
    heuristics: Iterable[Spec] | Spec | None = None,
    *,
    every_score: bool = False,
    solver: str = "auto",
    rule: str = "strict",
    time_limit: float | None = None,
    jobs: int = 1,
) -> Audit:
    """Hold heuristics, by default all the built-in ones, against the Dodgson winners.

    Args:
        election: The ballots.
        heuristics: One or several, each a built-in name, `module:function`, a pref_voting
            `VotingMethod`, or a function from an `Election` to a mapping of names to numbers, of
            which the lowest wins. If one raises, that is its finding.
        every_score: Compare all scores past 25 candidates too, and not only the winners'.
        solver, rule, time_limit, jobs: As for `winners`.

    >>> election = Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3])
    >>> audit(election, ["quick"]).heuristics["quick"].verdict
    'right'
    """
    check_effort(time_limit, jobs)
    settings = checked_settings("hybrid", solver, rule)
    chosen = resolve_all(heuristics, rule)
    auditor = Auditor(as_election(election), settings, deadline_of(time_limit), jobs)
    return auditor.run(chosen, every_score=every_score)


def check_claims(
    election: ElectionLike,
    *,
    scores: Mapping[Name, float] | None = None,
    winners: Mapping[Name, bool] | Iterable[Name] | None = None,
    solver: str = "auto",
    rule: str = "strict",
    time_limit: float | None = None,
    jobs: int = 1,
) -> Audit:
    """Prove or refute claimed scores and winners. The findings are the audit's `claims`.

    Args:
        election: The ballots.
        scores: The score claimed for each of some candidates.
        winners: Maps names to True or False, or lists all the winners, which claims that the
            other candidates lose.
        solver, rule, time_limit, jobs: As for `winners`.

    >>> election = Election.from_rankings([["a", "b"], ["b", "a"]], [4, 1])
    >>> check_claims(election, scores={"b": 1}).claims[0].evidence
    'the score is 2: b must pass a on 2 ballots, which takes at least 2 swaps'
    """
    check_effort(time_limit, jobs)
    election = as_election(election)
    claims = [*score_claims(scores), *winner_claims(winners, election)]
    if not claims:
        raise InputError("there is nothing to check: give scores or winners")
    settings = checked_settings("hybrid", solver, rule, prove=True)
    return Auditor(election, settings, deadline_of(time_limit), jobs).run({}, claims)


def deadline_of(time_limit: float | None) -> Deadline:
    """Without a limit it is `NEVER`, for which no timer is set in the caller's process."""
    return NEVER if time_limit is None else Deadline(time_limit)


def resolve_all(specs: Iterable[Spec] | Spec | None, rule: str) -> dict[str, Heuristic]:
    """The heuristics by name, each once. Different functions of one name are numbered."""
    if specs is None:
        specs = BUILT_IN
    elif isinstance(specs, str) or not isinstance(specs, Iterable):
        specs = [specs]
    chosen: dict[str, Heuristic] = {}
    for spec in specs:
        if any(spec == other.spec for other in chosen.values()):
            continue
        heuristic = resolve(spec, rule)
        name, number = heuristic.name, 1
        while name in chosen:
            number += 1
            name = f"{heuristic.name} ({number})"
        chosen[name] = heuristic
    return chosen


class Auditor:
    """One audit of one election. Claims are judged by proofs, so they need `settings.prove`."""

    def __init__(
        self, election: Election, settings: Settings, deadline: Deadline, jobs: int = 1
    ) -> None:
        self._election = election
        self._settings = settings
        self._deadline = deadline
        self._jobs = jobs
        #: The search under the audit's own rule, from which a certificate can be written.
        self.tabulator = Tabulator(election, settings, jobs=jobs, deadline=deadline)
        #: The candidates whose true scores the audit has asked of it.
        self.scored: set[Name] = set()
        self._tabulators = {settings.rule: self.tabulator}
        #: Every result that the audit rests on.
        self._results: list[Result] = []

    def run(
        self,
        heuristics: Mapping[str, Heuristic],
        claims: Sequence[Claim] = (),
        *,
        every_score: bool = False,
    ) -> Audit:
        """The winners come first and the score errors last, in case time runs out."""
        election, rule = self._election, self._settings.rule
        rules = dict.fromkeys([rule, *(heuristic.rule for heuristic in heuristics.values())])
        results = {each: self._true_winners(each) for each in rules}
        truth = {each: result.winners for each, result in results.items()}

        if scored := [claim.candidate for claim in claims if claim.kind == SCORE]:
            self._true_scores(rule, scored)
        judged = tuple(judge(claim, self.tabulator.standings) for claim in claims)

        every_score = every_score or election.num_candidates <= FEW_CANDIDATES
        guesses = self._guesses(heuristics, truth, every_score)
        found = {
            name: self._finding(heuristic, guesses[name], truth, every_score)
            for name, heuristic in heuristics.items()
        }

        cut_short = any(guess.lapse == OUT_OF_TIME for guess in guesses.values())
        exact = not cut_short and all(result.exact for result in self._results)
        return Audit(
            voters=election.num_voters,
            candidates=election.candidates,
            rule=rule,
            exact=exact,
            proved=exact and all(result.proved for result in self._results),
            winners=truth[rule],
            winners_by_rule=truth,
            heuristics=found,
            claims=judged,
            notes=self._notes(claims, truth[rule]),
            doubts=results[rule].doubts,
        )

    def _under(self, rule: str) -> Tabulator:
        election = self._election
        # With an odd number of strict ballots no margin is 0, so the rules give the same scores.
        if election.num_voters % 2 == 1 and not election.has_ties:
            return self.tabulator
        if rule not in self._tabulators:
            settings = self._settings._replace(rule=rule)
            self._tabulators[rule] = Tabulator(
                election, settings, jobs=self._jobs, deadline=self._deadline
            )
        return self._tabulators[rule]

    def _true_winners(self, rule: str) -> Result:
        result = self._under(rule).winners()
        self._results.append(result)
        return result

    def _true_scores(self, rule: str, names: Collection[Name]) -> Mapping[Name, Score]:
        tabulator = self._under(rule)
        if tabulator is self.tabulator:
            self.scored.update(names)
        result = tabulator.scores(names)
        self._results.append(result)
        return result.scores

    def _guesses(
        self, heuristics: Mapping[str, Heuristic], truth: _WinnersByRule, every_score: bool
    ) -> dict[str, Guess]:
        # A user's function may never return, so it waits until the others have had their time.
        built_in = [name for name in heuristics if heuristics[name].spec in BUILT_IN]
        users_own = [name for name in heuristics if name not in built_in]
        guesses = {}
        for name in built_in + users_own:
            heuristic = heuristics[name]
            wanted = self._election.candidates if every_score else truth[heuristic.rule]
            guesses[name] = heuristic.run(self._election, self._deadline, wanted or ())
        return guesses

    def _finding(
        self, heuristic: Heuristic, guess: Guess, truth: _WinnersByRule, every_score: bool
    ) -> Finding:
        rule, own_rule = self._settings.rule, heuristic.rule
        verdicts = {
            each: guess.lapse or verdict_of(guess.winners or (), truth[each])
            for each in (rule, own_rule)
        }
        correct = None
        if guess.winners is not None and truth[rule] is not None:
            correct = verdicts[rule] == RIGHT
        error = None
        if heuristic.comparable and guess.winners:
            leaders = dict.fromkeys([*(truth[own_rule] or ()), *guess.winners[:FEW_CANDIDATES]])
            compared = self._election.candidates if every_score else leaders
            error = self._score_error(guess, own_rule, compared)
        return Finding(
            winners=guess.winners,
            verdict=verdicts[rule],
            correct=correct,
            rule=own_rule,
            verdicts=verdicts,
            sure=guess.sure,
            sure_and_wrong=bool(guess.sure) and verdicts[own_rule] in (WRONG, FALSE_TIES),
            scores=guess.scores,
            score_error=error,
            problem=guess.problem,
        )

    def _score_error(self, guess: Guess, rule: str, names: Collection[Name]) -> ScoreError | None:
        assert guess.scores is not None
        known = self._true_scores(rule, names)
        errors = [
            Fraction(guess.scores[name]) - true
            for name in names
            if (true := known[name].score) is not None
        ]
        if not errors:
            return None
        return ScoreError(
            compared=len(errors),
            exact=errors.count(Fraction(0)),
            lowest=plain_number(min(errors)),
            highest=plain_number(max(errors)),
            mean_absolute=float(sum(map(abs, errors)) / len(errors)),
        )

    def _notes(self, claims: Sequence[Claim], winners: Collection[Name] | None) -> tuple[str, ...]:
        notes = [note for result in self._results for note in result.notes]
        named = {claim.candidate for claim in claims if claim.kind == WINNER}
        unclaimed = [name for name in winners or () if name not in named]
        if named and unclaimed:
            notes.append(f"Winners whom the claims leave out: {listed_names(unclaimed, None)}.")
        return tuple(dict.fromkeys(notes))
