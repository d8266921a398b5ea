"""The reasons for an election's result. Every bound in them is proved.

Candidates are given by their column in the election.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from dodgson_exact.engine.tabulator import Tabulator, checked_settings
from dodgson_exact.errors import SolverError
from dodgson_exact.explanation.accounts import Duel, ScoreAccount, account_of, duel_of
from dodgson_exact.explanation.majority import SmithSet, margins_among, short_cycle, smith_set
from dodgson_exact.result import Result, Score, with_tie_break
from dodgson_exact.result.ties import checked_tie_break
from dodgson_greedy.bounding.standings import Standings
from dodgson_greedy.election import Election, Name
from dodgson_greedy.support.arrays import Ints
from dodgson_greedy.support.deadline import GRACE_SECONDS, Deadline, OutOfTime

#: How much is singled out, however large the election.
LEADERS = 10
MOST_WINNERS = 3
LONGEST_DRAWN_CYCLE = 5
#: The time for each thing that the verdict does not depend on, such as the losers' order.
ASIDE_SECONDS = 3.0


@dataclass(frozen=True, kw_only=True)
class Reasons:
    """An election's result, and the reasons for it."""

    election: Election
    result: Result
    standings: Standings
    #: Everyone by lower bound; the few who are singled out, in that order; and their margins.
    order: tuple[int, ...]
    shown: tuple[int, ...]
    margins: Ints
    #: For each of those who does not beat everyone, the contest that goes worst.
    setbacks: dict[int, Duel]
    #: None if it took too long to find.
    smith: SmithSet | None
    cycle: tuple[Duel, ...]
    #: A tie that keeps an unbeaten candidate from beating everyone.
    tie: Duel | None
    #: Empty while the winners are open.
    all_winners: frozenset[int]
    #: The first few winners, the candidate asked about, and otherwise the closest loser.
    winners: tuple[ScoreAccount, ...]
    asked: ScoreAccount | None
    closest: ScoreAccount | None
    #: Who wins under the other rule, or None if that was not settled.
    other_winners: tuple[Name, ...] | None
    #: Why the winners or the score asked for are open, or Ctrl-C ended the work; otherwise "".
    cut_short: str

    def score(self, candidate: int) -> Score:
        """What is known of one score."""
        return self.result[self.election.candidates[candidate]]

    def shown_are_settled(self) -> bool:
        """Whether every candidate who is singled out has an exact score."""
        return all(self.score(index).score is not None for index in self.shown)

    def accounts(self) -> list[ScoreAccount]:
        """Those of the winners and of the candidate asked about, once each."""
        accounts = list(self.winners)
        if self.asked and self.asked.candidate not in [one.candidate for one in accounts]:
            accounts.append(self.asked)
        return accounts

    def to_certify(self) -> list[Name] | None:
        """Whose scores the certificate proves: all, or only those shown once time is up."""
        if self.standings.deadline.passed():
            return [self.election.candidates[index] for index in self.shown]
        return None


def gather_reasons(
    election: Election,
    candidate: Name | None = None,
    *,
    solver: str = "auto",
    rule: str = "strict",
    tie_break: str | Iterable[Name] | None = None,
    deadline: Deadline | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Reasons:
    """Prove the winners and the score of `candidate`, and gather what explains them."""
    deadline = deadline or Deadline()
    asked = None if candidate is None else election.index(candidate)
    tie_break = checked_tie_break(tie_break, election)
    settings = checked_settings("hybrid", solver, rule, prove=True)
    tabulator = Tabulator(election, settings, deadline=deadline, on_progress=on_progress)
    standings = tabulator.standings
    result = tabulator.winners()
    other_winners = None
    if result.exact:
        if candidate is not None:
            tabulator.scores([candidate])
        # These can be done without, so they get little time, and a solver may fail in them.
        with deadline.shortened(ASIDE_SECONDS), suppress(SolverError):
            other_winners = _winners_under_other_rule(election, result, solver, deadline)
        with deadline.shortened(ASIDE_SECONDS), suppress(SolverError):
            _rank_leaders(tabulator, result)
    if deadline.passed():
        _tally_the_rest(standings, asked)
    # Asking again takes no work, and brings the losers' scores up to date.
    result = with_tie_break(tabulator.winners(), tie_break)
    answered = result.exact and (asked is None or standings.settled()[asked])

    order = _best_first(standings, result)
    winners = order[: len(result.winners or ())]
    losers = order[len(winners) :]
    explains_a_loss = winners and losers and asked is None
    smith, cycle = _majorities(election, order, deadline)
    shown = _singled_out(standings, order, cycle, asked)
    cycle_edges = zip(cycle, cycle[1:] + cycle[:1], strict=True)
    return Reasons(
        election=election,
        result=result,
        standings=standings,
        order=tuple(order),
        shown=shown,
        margins=margins_among(election, shown),
        setbacks={index: duel for index in shown if (duel := _setback(standings, index))},
        smith=smith,
        cycle=tuple(duel_of(election, winner, loser) for winner, loser in cycle_edges),
        tie=_tie(standings, smith),
        all_winners=frozenset(winners),
        winners=tuple(account_of(standings, index) for index in winners[:MOST_WINNERS]),
        asked=None if asked is None else account_of(standings, asked),
        closest=account_of(standings, losers[0]) if explains_a_loss else None,
        other_winners=other_winners,
        cut_short="" if answered and not deadline.interrupted else _why_cut_short(deadline),
    )


def _best_first(standings: Standings, result: Result) -> list[int]:
    """The one elected, any other winners, and then the rest by their bounds."""
    order: list[int] = np.lexsort((standings.upper, standings.lower)).tolist()
    if result.elected is not None:
        elected = standings.election.index(result.elected)
        order.remove(elected)
        order.insert(0, elected)
    return order


def _tally_the_rest(standings: Standings, asked: int | None) -> None:
    """After the time is up, spare a moment so that a bound of 0 is not all there is to say."""
    grace = Deadline(GRACE_SECONDS)
    everyone = np.arange(standings.election.num_candidates)
    with suppress(OutOfTime):
        if asked is not None:
            standings.tally([asked], grace)
        standings.tally(everyone, grace)
    standings.accept_definitely(everyone)


def _why_cut_short(deadline: Deadline) -> str:
    if deadline.interrupted:
        return "the search was interrupted"
    return "time ran out" if deadline.passed() else "the search stopped short"


def _winners_under_other_rule(
    election: Election, result: Result, solver: str, deadline: Deadline
) -> tuple[Name, ...] | None:
    # The rules differ only where a margin can be 0.
    no_even_margins = election.num_voters % 2 == 1 and not election.has_ties
    beats_all = result.rule == "strict" and result[result.possible_winners[0]].score == 0
    if no_even_margins or beats_all:
        return result.winners
    other = "weak" if result.rule == "strict" else "strict"
    settings = checked_settings("hybrid", solver, other, prove=True)
    return Tabulator(election, settings, deadline=deadline).winners().winners


def _rank_leaders(tabulator: Tabulator, result: Result) -> None:
    """Settle the best scores in turn, each as the winners among those left."""
    left = list(result.candidates)
    while result.exact:
        placed = set(result.possible_winners)
        left = [name for name in left if name not in placed]
        if len(result.candidates) - len(left) >= _num_shown(len(result.candidates)):
            return
        result = tabulator.winners(among=left)


def _singled_out(
    standings: Standings, order: Sequence[int], cycle: Sequence[int], asked: int | None
) -> tuple[int, ...]:
    """The leaders, and those without whom the figures would belie the text."""
    shown = set(order[: _num_shown(len(order))])
    if len(cycle) <= LONGEST_DRAWN_CYCLE:
        shown.update(cycle)
    leader = order[0]
    margins = standings.margins(leader)
    beats_the_shown = all(margins[rival] > 0 for rival in shown if rival != leader)
    if beats_the_shown and (setback := _setback(standings, leader)):
        shown.add(setback.rival)
    return tuple(index for index in order if index in shown or index == asked)


def _num_shown(num_candidates: int) -> int:
    # To say that one or two are left out takes as much room as to show them.
    return num_candidates if num_candidates <= LEADERS + 2 else LEADERS


def _majorities(
    election: Election, order: Sequence[int], deadline: Deadline
) -> tuple[SmithSet | None, tuple[int, ...]]:
    def allowance() -> Deadline:
        # The contests of an ordinary election are still counted after time has run out.
        seconds = max(GRACE_SECONDS, deadline.remaining())
        return Deadline(min(ASIDE_SECONDS, seconds))

    smith = None
    cycle: tuple[int, ...] = ()
    with suppress(OutOfTime):
        smith = smith_set(election, order[0], allowance())
    members = set(smith.members if smith else order)
    with suppress(OutOfTime):
        favourites = [index for index in order if index in members][:LEADERS]
        cycle = short_cycle(election, favourites, allowance())
    return smith, cycle


def _tie(standings: Standings, smith: SmithSet | None) -> Duel | None:
    if smith is None or not smith.unbeaten or len(smith.members) == 1:
        return None
    return _setback(standings, smith.unbeaten[0])


def _setback(standings: Standings, candidate: int) -> Duel | None:
    """The contest that goes worst for a candidate, unless all are won."""
    margins = standings.margins(candidate).copy()
    margins[candidate] = 1  # Nobody is their own rival.
    rival = int(margins.argmin())
    return duel_of(standings.election, candidate, rival) if margins[rival] <= 0 else None
