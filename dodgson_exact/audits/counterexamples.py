"""Searches random elections for one that a heuristic gets wrong, and shrinks it."""

from __future__ import annotations

import random
import string
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations_with_replacement
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from dodgson_exact.api import certify
from dodgson_exact.audits.auditing import Auditor, deadline_of
from dodgson_exact.audits.heuristics import OUT_OF_TIME, Guess, Heuristic, Spec, resolve
from dodgson_exact.audits.outcome import Audit
from dodgson_exact.audits.printout import ballots_text
from dodgson_exact.engine.tabulator import Settings, Tabulator, check_effort, checked_settings
from dodgson_exact.system.notebook import html_lines, notebook_view
from dodgson_greedy.election import Election
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import NEVER, Deadline, OutOfTime

# The defaults of a search.
TRIES = 20_000
CANDIDATES = 8
VOTERS = 25

# The largest search that may be asked for. Anything larger would not shrink in a useful time.
_NAMES = string.ascii_uppercase
_MOST_VOTERS = 1000

# A majority cycle needs three candidates and three different ballots.
_SMALLEST_CYCLE = 3
_MOST_BLOCS = 7


@dataclass(frozen=True, kw_only=True)
class Counterexample:
    """An election on which a heuristic fails, its audit, and a certificate of every score.

    It grew from the random election number `tries`. `minimal` says that the failure ends if any
    one candidate, one or two voters, or all voters of one ballot go; only time can prevent that.
    """

    election: Election
    audit: Audit
    tries: int
    minimal: bool
    certificate: dict[str, Any] = field(repr=False)

    def __str__(self) -> str:
        """How it was found, its ballots, and its audit."""
        shrunk = "until no voter or candidate can go" if self.minimal else "until time ran out"
        title = f"Random election {self.tries:,} is a counterexample. Shrunk {shrunk}:"
        return "\n\n".join([title, ballots_text(self.election), str(self.audit)])

    def _repr_html_(self) -> str:
        return notebook_view(html_lines(str(self).splitlines(), "samp"))


def find_counterexample(
    heuristic: Spec,
    *,
    seed: int = 0,
    tries: int = TRIES,
    candidates: int = CANDIDATES,
    voters: int = VOTERS,
    outright: bool = False,
    solver: str = "auto",
    rule: str = "strict",
    time_limit: float | None = None,
) -> Counterexample | None:
    """A small election on which the heuristic's winners are not the Dodgson winners, or on which
    it raises. None, if the tries or the time run out first, proves nothing.

    In half of the elections tried the voters form a few blocs, and in the rest each ballot is
    uniformly random. A heuristic with another majority convention must fail under that too.

    Args:
        heuristic: As for `audit`.
        seed: The same seed gives the same election.
        tries: How many random elections to try.
        candidates: The most that an election may have, up to 26.
        voters: The most that an election may have, up to 1,000.
        outright: The heuristic must elect no true winner at all.
        solver, rule: As for `winners`.
        time_limit: Seconds for the whole search.

    Returns:
        None, or an object with the `election`, its `audit`, a `certificate` of every score, the
        `tries` it took, and `minimal`, which is false if time ran out while it shrank.

    >>> found = find_counterexample("simpson")
    >>> found.audit.heuristics["simpson"].correct, found.minimal
    (False, True)
    """
    check_effort(time_limit, 1)
    settings = checked_settings("hybrid", solver, rule, prove=True)
    search = Search(resolve(heuristic, rule), settings, deadline_of(time_limit), outright)
    return search.run(seed, tries, candidates, voters)


class _Failure(NamedTuple):
    election: Election
    guess: Guess


class Search:
    """One search, which counts in `tried` the random elections that it has finished with."""

    def __init__(
        self,
        heuristic: Heuristic,
        settings: Settings,
        deadline: Deadline,
        outright: bool,
        on_progress: Callable[[int], None] = lambda _: None,
    ) -> None:
        self._heuristic = heuristic
        self._settings = settings
        self._deadline = deadline
        self._outright = outright
        self._on_progress = on_progress
        self.tried = 0

    def run(self, seed: int, tries: int, candidates: int, voters: int) -> Counterexample | None:
        """The first failure, shrunk as far as time allows."""
        _check_range("seed", seed, 0, 2**64)
        _check_range("tries", tries, 1, 10**18)
        _check_range("candidates", candidates, 2, len(_NAMES))
        _check_range("voters", voters, 1, _MOST_VOTERS)
        rng = random.Random(int(seed))
        failure, minimal = None, False
        with suppress(OutOfTime):
            while failure is None and self.tried < tries:
                failure = self._failure(_random_election(rng, candidates, voters))
                self.tried += 1
                self._on_progress(self.tried)
            while failure and (smaller := self._smaller_failure(failure)):
                failure = smaller
            minimal = True
        if failure is None:
            return None
        return self._documented(failure, minimal)

    def _failure(self, election: Election) -> _Failure | None:
        self._deadline.check()
        guess = self._heuristic.run(election, self._deadline, election.candidates)
        if guess.lapse == OUT_OF_TIME:
            raise OutOfTime
        if guess.winners is None:
            return _Failure(election, guess)
        for rule in dict.fromkeys((self._settings.rule, self._heuristic.rule)):
            settings = self._settings._replace(rule=rule)
            true = Tabulator(election, settings, deadline=self._deadline).winners().winners
            if true is None:
                raise OutOfTime
            if true == guess.winners:
                return None
            if self._outright and not set(true).isdisjoint(guess.winners):
                return None
        return _Failure(election, guess)

    def _smaller_failure(self, failure: _Failure) -> _Failure | None:
        for election in _reductions(failure.election):
            # A wrong answer must not shrink into a crash on, say, a lone candidate.
            found = self._failure(election)
            if found and found.guess.lapse == failure.guess.lapse:
                return found
        return None

    def _documented(self, failure: _Failure, minimal: bool) -> Counterexample:
        election, settings = failure.election, self._settings
        # The audit is of the guess that failed: a heuristic may not give the same one twice.
        recorded = {self._heuristic.name: self._heuristic.repeating(failure.guess)}
        return Counterexample(
            election=election,
            audit=Auditor(election, settings, NEVER).run(recorded),
            tries=self.tried,
            minimal=minimal,
            certificate=certify(
                election, every_score=True, solver=settings.solver, rule=settings.rule
            ),
        )


def _check_range(what: str, value: object, least: int, most: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} must be an integer from {least} to {most:,}, not {value!r}")


def _random_election(rng: random.Random, candidates: int, voters: int) -> Election:
    size = rng.randint(min(_SMALLEST_CYCLE, candidates), candidates)
    ranks = [rng.sample(range(size), size) for _ in range(rng.randint(1, voters))]
    # Blocs of like voters open large margins, which trip heuristics that uniform ballots do not.
    if rng.randrange(2):
        blocs = ranks[: rng.randint(_SMALLEST_CYCLE, _MOST_BLOCS)]
        ranks = rng.choices(blocs, k=len(ranks))
    return Election(_NAMES[:size], ranks)


def _reductions(election: Election) -> Iterator[Election]:
    """The election less a candidate, less a ballot, less a voter, and less two voters.

    Two go at once because one fewer changes the parity, on which many failures depend.
    """
    names, ranks, counts = election.candidates, election.ranks, election.counts
    if len(names) > 1:
        for column in range(len(names)):
            # The names close up, so that they are always the first letters.
            yield Election(names[:-1], np.delete(ranks, column, axis=1), counts)
    for leaving in _departures(counts.tolist()):
        left = counts - np.bincount(leaving, minlength=len(counts))
        if left.min() >= 0 and left.any():
            yield Election(names, ranks, left)


def _departures(counts: list[int]) -> Iterator[list[int]]:
    """Groups of voters to remove, each given by its ballot."""
    for ballot, count in enumerate(counts):
        if count > 2:
            yield [ballot] * count
    for size in (1, 2):
        yield from map(list, combinations_with_replacement(range(len(counts)), size))
