"""Every heuristic behind one interface: the built-in ones, users' own, and pref_voting's."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from dodgson_exact.audits.user_code import Fault, Number, guarded, load_function, scores_from
from dodgson_exact.audits.voting_methods import elected_by, is_voting_method, rehearse
from dodgson_exact.engine.fractional import clone_score, relaxed_score
from dodgson_exact.errors import SolverError
from dodgson_exact.system.interrupts import stopped_at
from dodgson_greedy.approximations import (
    NEEDS_STRICT_BALLOTS,
    quick_scores,
    ratio_greedy_score,
    simplified_scores,
    simpson_scores,
    tideman_scores,
)
from dodgson_greedy.bounding.bounded_winners import bounded_winners
from dodgson_greedy.bounding.standings import Standings
from dodgson_greedy.election import Election, Name
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import NEVER, Deadline, OutOfTime
from dodgson_greedy.support.words import nearest_hint
from dodgson_greedy.tally import RULES, required_margin

#: A built-in name, `module:function`, a function from an election to scores, or a pref_voting
#: `VotingMethod`.
Spec: TypeAlias = str | Callable[[Election], Any]

# The kinds of reason for giving no winners. Each is also the verdict that the heuristic gets.
UNDEFINED = "undefined for ties"
FAILED = "failed"
OUT_OF_TIME = "out of time"


class Guess(NamedTuple):
    """What a heuristic said of one election.

    `sure` is None unless it is self-knowing. Where `winners` is None, `problem` says why, and
    `lapse` is the kind of reason. `scores` may leave out losers whose score is costly.
    """

    winners: tuple[Name, ...] | None
    sure: bool | None = None
    problem: str | None = None
    scores: Mapping[Name, Number] | None = None
    lapse: str | None = None


class _Task(NamedTuple):
    election: Election
    rule: str
    deadline: Deadline
    wanted: Collection[Name]


@dataclass(frozen=True)
class Heuristic:
    """A way to guess the winners. `rule` is its majority convention, and `comparable` says
    whether its scores estimate the Dodgson score itself."""

    name: str
    rule: str
    comparable: bool
    spec: Spec = field(repr=False)
    _guess: Callable[[_Task], Guess] = field(repr=False, compare=False)

    def run(
        self, election: ElectionLike, deadline: Deadline = NEVER, wanted: Collection[Name] = ()
    ) -> Guess:
        """Its winners, with at least their scores and those of the `wanted`, if it has scores.

        A fault of the heuristic, or the deadline, gives a `Guess` without winners.
        """
        try:
            with stopped_at(deadline):
                return self._guess(_Task(as_election(election), self.rule, deadline, wanted))
        except Fault as fault:
            return Guess(None, problem=f"it {fault}", lapse=FAILED)
        except SolverError as error:
            return Guess(None, problem=str(error), lapse=FAILED)
        except OutOfTime:
            why = "it was interrupted" if deadline.interrupted else "time ran out"
            return Guess(None, problem=why, lapse=OUT_OF_TIME)

    def repeating(self, guess: Guess) -> Heuristic:
        """The same heuristic, but answering with a guess that it has already made."""
        return replace(self, _guess=lambda _: guess)

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker looks the function up again, so it need not be picklable if given by name.
        return resolve, (self.spec, self.rule)


def _lowest(scores: Mapping[Name, Number], sure: bool | None = None) -> Guess:
    least = min(scores.values())
    return Guess(tuple(name for name in scores if scores[name] == least), sure, scores=scores)


def _tallied(task: _Task) -> Standings:
    standings = Standings(task.election, task.rule, task.deadline)
    standings.tally(np.arange(task.election.num_candidates))
    return standings


def _greedy(task: _Task) -> Guess:
    standings = _tallied(task)
    scores = (standings.total_need + standings.maybes).tolist()
    by_name = dict(zip(task.election.candidates, scores, strict=True))
    return _lowest(by_name, sure=not standings.maybes.any())


def _bounded(task: _Task) -> Guess:
    winners, confidence = bounded_winners(task.election, rule=task.rule)
    return Guess(winners, confidence == "definitely")


def _from_margins(scores_of: Callable[[Election], Mapping[Name, Number]], task: _Task) -> Guess:
    return _lowest(scores_of(task.election))


def _one_by_one(score_of: Callable[[Standings, int], Number], task: _Task) -> Guess:
    """Score the wanted, and whoever can still win. Each such score is at least Tideman's / 2."""
    if task.election.has_ties:
        return Guess(None, problem=NEEDS_STRICT_BALLOTS, lapse=UNDEFINED)
    standings = _tallied(task)
    names, wanted = task.election.candidates, set(task.wanted)
    deficits = list(tideman_scores(task.election).values())
    scores: dict[int, Number] = {}
    least: Number = math.inf
    for index in sorted(range(len(names)), key=deficits.__getitem__):
        can_win = Fraction(deficits[index], 2) <= least
        if can_win or names[index] in wanted:
            scores[index] = score_of(standings, index)
            least = min(least, scores[index])
    return _lowest({names[index]: scores[index] for index in sorted(scores)})


def _rounded_score(standings: Standings, candidate: int) -> int:
    return math.ceil(relaxed_score(standings, candidate))


def _from_user(function: Callable[[Any], Any], folder: str | None, task: _Task) -> Guess:
    scores, sure = guarded(partial(scores_from, function, task.election), folder)
    return _lowest(scores, sure)


def _from_voting_method(method: Any, folder: str | None, task: _Task) -> Guess:
    winners = guarded(partial(elected_by, method, task.election), folder)
    if winners is None:
        return Guess(None, problem="it does not take ballots with such ties", lapse=UNDEFINED)
    return Guess(winners)


def _name_of(function: object) -> str:
    name = str(getattr(function, "__name__", type(function).__name__))
    # A method that pref_voting builds from others wraps a function with no name to speak of.
    if is_voting_method(function) and not name[:1].isalpha():
        return getattr(function, "name", None) or name
    return name


class _BuiltIn(NamedTuple):
    guess: Callable[[_Task], Guess]
    #: Its majority convention, or None if it follows the rule asked for.
    rule: str | None
    comparable: bool = False


_TABLE = {
    "greedy": _BuiltIn(_greedy, None, comparable=True),
    "bounded": _BuiltIn(_bounded, None),
    "quick": _BuiltIn(partial(_from_margins, quick_scores), "weak", comparable=True),
    "tideman": _BuiltIn(partial(_from_margins, tideman_scores), "weak"),
    "simpson": _BuiltIn(partial(_from_margins, simpson_scores), "weak"),
    "simplified": _BuiltIn(partial(_from_margins, simplified_scores), "strict"),
    "clone": _BuiltIn(partial(_one_by_one, clone_score), "weak", comparable=True),
    "relaxed": _BuiltIn(partial(_one_by_one, relaxed_score), "weak", comparable=True),
    "rounded": _BuiltIn(partial(_one_by_one, _rounded_score), "weak", comparable=True),
    "ratio-greedy": _BuiltIn(partial(_one_by_one, ratio_greedy_score), "strict", comparable=True),
}
BUILT_IN: tuple[str, ...] = tuple(_TABLE)


def resolve(spec: Spec, rule: str = "strict") -> Heuristic:
    """The heuristic that a built-in name, `module:function`, a function or a method stands for.

    `rule` is for those without a convention of their own: `greedy`, `bounded`, and a function
    that has no attribute `rule`. A function's attribute `comparable` is read too.

    >>> resolve("quick").run(Election.from_rankings([["a", "b"], ["b", "a"]], [2, 1])).winners
    ('a',)
    """
    required_margin(rule)  # Refuses an unknown rule.
    if isinstance(spec, str) and spec in _TABLE:
        built_in = _TABLE[spec]
        return Heuristic(spec, built_in.rule or rule, built_in.comparable, spec, built_in.guess)
    folder: str | None = None
    if isinstance(spec, str) and ":" in spec:
        name = spec
        function, folder = load_function(spec)
    elif callable(spec):
        name, function = _name_of(spec), spec
    else:
        hint = nearest_hint(spec, BUILT_IN)
        raise InputError(f"no heuristic is named {spec!r}{hint} (your own is module:function)")
    convention = getattr(function, "rule", rule)
    if not isinstance(convention, str) or convention not in RULES:
        raise InputError(f"heuristic {name!r}: its rule is {convention!r}, not 'strict' or 'weak'")
    if is_voting_method(function):
        rehearse(function)
        guess = partial(_from_voting_method, function, folder)
        comparable = False
    else:
        guess = partial(_from_user, function, folder)
        comparable = bool(getattr(function, "comparable", False))
    return Heuristic(name, convention, comparable, spec, guess)


def approximate(election: ElectionLike, heuristic: str) -> dict[Name, Number]:
    """Every candidate's score under a heuristic, without finding the Dodgson scores.

    Args:
        election: The ballots.
        heuristic: A built-in name, such as "quick", or `module:function`.

    >>> approximate(Election.from_rankings([["a", "b"], ["b", "a"]], [2, 1]), "clone")
    {'a': Fraction(0, 1), 'b': Fraction(1, 2)}
    """
    election, chosen = as_election(election), resolve(heuristic)
    guess = chosen.run(election, wanted=election.candidates)
    if guess.scores is None:
        message = f"{chosen.name} gives no scores: {guess.problem or 'it only names winners'}"
        if guess.lapse == FAILED and chosen.spec in BUILT_IN:
            raise SolverError(message)
        raise InputError(message)
    return dict(guess.scores)
