"""The public functions for solving.

A function that returns a `Result` returns what is known when time runs out. One that returns a
bare value raises `NotSettledError`. All raise `SolverError` if no solver gives a usable answer.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from dodgson_exact.engine.tabulator import Tabulator, checked_settings
from dodgson_exact.result import Result, with_tie_break
from dodgson_exact.result.ties import checked_tie_break
from dodgson_greedy.bounding import questions
from dodgson_greedy.bounding.standings import UNKNOWN
from dodgson_greedy.election import Name
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Bools

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def winners(
    election: ElectionLike,
    *,
    method: str = "hybrid",
    solver: str = "auto",
    rule: str = "strict",
    time_limit: float | None = None,
    jobs: int = 1,
    tie_break: str | Iterable[Name] | None = None,
) -> Result:
    """All candidates with the least Dodgson score. Losers get only the bounds that rule them out.

    Args:
        election: An `Election`, or a profile of pref_voting or preflibtools.
        method: "hybrid"; "greedy", Homan and Hemaspaandra's algorithm alone; "greedy-ilp", which
            gives each "maybe" to the integer solver; or "ilp", which gives it everyone.
        solver: "auto" (CBC, else HiGHS), or a name, with any options: "highs:presolve=off".
        rule: "strict" (beat every rival) or "weak" (tie or beat).
        time_limit: Seconds by the wall clock. Then the result has the intervals known so far.
        jobs: Worker processes, used when several exact scores are needed.
        tie_break: Which of several winners is `elected`: the first in a list of names, or with
            "lot:TEXT" the one with the least SHA-256 of `TEXT:NAME`. `winners` keeps them all.

    >>> from dodgson_exact import Election
    >>> ballots = [["a", "b", "c"], ["b", "c", "a"], ["c", "a", "b"]]
    >>> winners(Election.from_rankings(ballots, counts=[5, 4, 3]))
    <Result: winner a with score 2, proved>
    >>> tie = winners(Election.from_rankings(ballots), tie_break=["c", "b", "a"])
    >>> tie.winners, tie.elected
    (('a', 'b', 'c'), 'c')
    """
    tabulator = _tabulator(election, method, solver, rule, time_limit, jobs)
    checked = checked_tie_break(tie_break, tabulator.election)
    return with_tie_break(tabulator.winners(), checked)


def scores(
    election: ElectionLike,
    candidates: Iterable[Name] | None = None,
    *,
    top: int | None = None,
    method: str = "hybrid",
    solver: str = "auto",
    rule: str = "strict",
    time_limit: float | None = None,
    jobs: int = 1,
) -> Result:
    """The exact Dodgson scores.

    Args:
        election: The ballots.
        candidates: Whose scores; by default everyone's.
        top: Score only this many of the best, and any who tie with the last of them. The result's
            `top` lists them, best first, or is None if they were not settled.
        method, solver, rule, time_limit, jobs: As for `winners`.

    >>> from dodgson_exact import Election
    >>> election = Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3])
    >>> scores(election).scores["c"].score
    4
    >>> scores(election, top=2).top
    ('a', 'b')
    """
    chosen = [candidates] if isinstance(candidates, str | Integral) else candidates
    return _tabulator(election, method, solver, rule, time_limit, jobs).scores(chosen, top)


def score(
    election: ElectionLike,
    candidate: Name,
    *,
    method: str = "hybrid",
    solver: str = "auto",
    rule: str = "strict",
    time_limit: float | None = None,
    jobs: int = 1,
) -> int:
    """The fewest swaps of neighbours on ballots after which `candidate` beats every rival.

    Args:
        election: The ballots.
        candidate: Whose score.
        method, solver, rule, time_limit, jobs: As for `winners`.

    >>> from dodgson_exact import Election
    >>> election = Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3])
    >>> score(election, "b")
    3
    """
    tabulator = _tabulator(election, method, solver, rule, time_limit, jobs)
    index = tabulator.election.index(candidate)
    wanted = np.arange(tabulator.election.num_candidates) == index
    _, upper = tabulator.decide(questions.what_scores(wanted))
    return int(upper[index])


def is_winner(
    election: ElectionLike,
    candidate: Name,
    *,
    method: str = "hybrid",
    solver: str = "auto",
    rule: str = "strict",
    time_limit: float | None = None,
    jobs: int = 1,
) -> bool:
    """Whether nobody has a lower score than `candidate`: the problem DodgsonWinner.

    Args:
        election: The ballots.
        candidate: Who might win, alone or in a tie.
        method, solver, rule, time_limit, jobs: As for `winners`.

    >>> from dodgson_exact import Election
    >>> election = Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3])
    >>> is_winner(election, "a"), is_winner(election, "b")
    (True, False)
    """
    tabulator = _tabulator(election, method, solver, rule, time_limit, jobs)
    index = tabulator.election.index(candidate)
    lower, upper = tabulator.decide(questions.does_win(index))
    return bool(lower[index] <= upper.min())


def score_at_most(
    election: ElectionLike,
    candidate: Name,
    limit: float,
    *,
    method: str = "hybrid",
    solver: str = "auto",
    rule: str = "strict",
    time_limit: float | None = None,
    jobs: int = 1,
) -> bool:
    """Whether the score of `candidate` is at most `limit`: the problem DodgsonScore.

    Args:
        election: The ballots.
        candidate: Whose score.
        limit: The most swaps allowed.
        method, solver, rule, time_limit, jobs: As for `winners`.

    >>> from dodgson_exact import Election
    >>> election = Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3])
    >>> score_at_most(election, "b", 2), score_at_most(election, "b", 3)
    (False, True)
    """
    tabulator = _tabulator(election, method, solver, rule, time_limit, jobs)
    index = tabulator.election.index(candidate)
    # NaN alone differs from itself. math.isnan would overflow on a huge integer.
    if not isinstance(limit, Real) or limit != limit:
        raise InputError(f"the limit must be a number, not {limit!r}")
    # Every score lies between these two, so a limit beyond them has the same answer.
    below_all, above_all = -1, UNKNOWN - 2
    most = math.floor(max(below_all, min(limit, above_all)))
    _, upper = tabulator.decide(questions.is_at_most(index, most))
    return bool(upper[index] <= most)


def compare(
    election: ElectionLike,
    first: Name,
    second: Name,
    *,
    method: str = "hybrid",
    solver: str = "auto",
    rule: str = "strict",
    time_limit: float | None = None,
    jobs: int = 1,
) -> int:
    """−1, 0 or 1, as the score of `first` is below, equal to or above that of `second`.

    Args:
        election: The ballots.
        first, second: Two candidates.
        method, solver, rule, time_limit, jobs: As for `winners`.

    >>> from dodgson_exact import Election
    >>> election = Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3])
    >>> compare(election, "a", "c")
    -1
    """
    tabulator = _tabulator(election, method, solver, rule, time_limit, jobs)
    one, other = tabulator.election.index(first), tabulator.election.index(second)
    lower, upper = tabulator.decide(questions.which_is_lower(one, other))
    if upper[one] < lower[other]:
        return -1
    if upper[other] < lower[one]:
        return 1
    return 0


def certify(
    election: ElectionLike,
    *,
    every_score: bool = False,
    method: str = "hybrid",
    solver: str = "auto",
    rule: str = "strict",
    time_limit: float | None = None,
    jobs: int = 1,
) -> dict[str, Any]:
    """A proof of the winners, or of every score, as an object that `json.dump` can write.

    If time runs out, it claims only the intervals proved by then, and its `winners` may be
    None. If the proof contradicts a solver, the proof wins and a warning says so.
    It quotes whole ballots, and one too large to be checked is an `InputError`.

    Args:
        election: The ballots.
        every_score: Prove the losers' exact scores too.
        method, solver, rule, time_limit, jobs: As for `winners`.

    >>> from dodgson_exact import Election
    >>> election = Election.from_rankings(map(list, ["abc", "bca", "cab"]), [5, 4, 3])
    >>> certify(election)["winners"]
    ['a']
    """
    from dodgson_exact.proof.writer import certificate_of

    settings = checked_settings(method, solver, rule, prove=True)
    tabulator = Tabulator(as_election(election), settings, time_limit, jobs)
    if every_score:
        tabulator.scores()
    else:
        tabulator.winners()
    for contradiction in tabulator.contradictions:
        warnings.warn(contradiction, RuntimeWarning, stacklevel=2)
    return certificate_of(tabulator.standings, None if every_score else ())


def batch_winners(orders: ArrayLike, *, rule: str = "strict") -> Bools:
    """The proved winners of many elections of one size, as booleans: elections × candidates.

    It works through the array a piece at a time, so a memory-mapped one may be of any length.

    Args:
        orders: Integers, elections × voters × places. Each voter lists every one of the
            candidates 0 to m − 1 once, best first.
        rule: As for `winners`.

    >>> batch_winners([[[0, 1], [0, 1]], [[0, 1], [1, 0]]]).tolist()
    [[True, False], [True, True]]
    """
    from dodgson_exact.engine.batch import winners_of_orders

    return winners_of_orders(orders, rule)


def _tabulator(
    election: ElectionLike, method: str, solver: str, rule: str, time_limit: float | None, jobs: int
) -> Tabulator:
    return Tabulator(
        as_election(election), checked_settings(method, solver, rule), time_limit, jobs
    )
