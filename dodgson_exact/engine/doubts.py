"""Solves the other reading of each doubt, alone and with the others, to say whether it matters."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import chain, combinations, islice

import numpy as np

from dodgson_exact.engine.schedule import Schedule
from dodgson_exact.task import Settings
from dodgson_greedy.bounding.questions import possible_winners, who_wins
from dodgson_greedy.election import Election, Name
from dodgson_greedy.election.doubt import Doubt, OtherReading
from dodgson_greedy.errors import DodgsonError
from dodgson_greedy.support.arrays import row_chunks
from dodgson_greedy.support.deadline import NEVER, Deadline, OutOfTime

#: A misreading can be a far harder election than the real one, and must not hold up its result.
#: Each doubt gets so long, and so do all their combinations.
_SECONDS_FOR_EACH = 10.0
#: Enough for every combination of ten doubts.
_MOST_COMBINATIONS = 2**10


def solved_doubts(
    election: Election, winners: Collection[Name], rule: str, deadline: Deadline
) -> tuple[Doubt, ...]:
    """The election's doubts, each with `changes_winners` if time allows.

    Doubts that leave the winners as they are may still change them together. If so, or if that
    could not be ruled out, one more doubt at the end says it.
    """
    lead = _lead(election, winners)
    doubts = []
    for doubt in election.doubts:
        if doubt._other is None or deadline.passed():
            changes = None
        elif _is_too_slight(doubt._other, lead):
            changes = False
        else:
            changes = _differ(winners, doubt._other, rule, deadline.within(_SECONDS_FOR_EACH))
        doubts.append(replace(doubt, changes_winners=changes))
    parts = _harmless_parts(doubts)
    if len(parts) > 1 and not _is_too_slight(parts[0].together_with(parts[1:]), lead):
        doubts += _together(parts, winners, rule, deadline.within(_SECONDS_FOR_EACH))
    return tuple(doubts)


def tested_doubts(election: Election, rule: str, deadline: Deadline = NEVER) -> tuple[Doubt, ...]:
    """The same for an election whose own winners are not known yet."""
    winners = _winners(lambda: election, rule, deadline.within(_SECONDS_FOR_EACH))
    return solved_doubts(election, winners, rule, deadline) if winners else election.doubts


def _harmless_parts(doubts: list[Doubt]) -> list[OtherReading]:
    """The different changes that the doubts with the same winners would make."""
    parts = {
        part.arguments(): part
        for doubt in doubts
        if doubt.changes_winners is False and isinstance(doubt._other, OtherReading)
        for part in doubt._other.parts()
    }
    return list(parts.values())


def _together(
    parts: list[OtherReading], winners: Collection[Name], rule: str, deadline: Deadline
) -> Iterator[Doubt]:
    """The doubt about a combination that changes the winners, or about those left untested."""
    are_all_tested = 2 ** len(parts) <= _MOST_COMBINATIONS
    by_size = (combinations(parts, size) for size in range(1, len(parts) + 1))
    # Where not all can be tested, the one that changes most has the best chance.
    some = chain([] if are_all_tested else [tuple(parts)], chain.from_iterable(by_size))
    for first, *others in islice(some, _MOST_COMBINATIONS):
        reading = first.together_with(others)
        if reading is None:
            continue
        changes = _differ(winners, reading, rule, deadline)
        if changes:
            text = "Taken together, the doubts above matter, although none of them does alone."
            yield Doubt(text, reading.arguments(), changes_winners=True, _other=reading)
            return
        if changes is None:
            are_all_tested = False
            break
    if not are_all_tested:
        yield Doubt(
            "The doubts above could change who wins when they are taken together: not all of "
            "their combinations were tested."
        )


def _lead(election: Election, winners: Collection[Name]) -> int:
    """The least margin of the first winner over a rival. It is positive for a Condorcet winner."""
    winner = election.index(next(iter(winners)))
    margins = np.zeros(election.num_candidates, np.int64)
    for rows in row_chunks(*election.ranks.shape):
        ranks = election.ranks[rows]
        margins += election.counts[rows] @ np.sign(ranks - ranks[:, [winner]])
    return int(np.delete(margins, winner).min(initial=election.num_voters))


def _is_too_slight(reading: object, lead: int) -> bool:
    """Whether a Condorcet winner stays one, since a ballot moves a margin by at most 2."""
    if lead <= 0 or not isinstance(reading, OtherReading):
        return False
    voters = reading.voters_affected()
    return voters is not None and 2 * voters < lead


def _differ(
    winners: Collection[Name], reading: Callable[[], Election], rule: str, deadline: Deadline
) -> bool | None:
    """Whether a reading has other winners, or None if they were not found."""
    others = _winners(reading, rule, deadline)
    return None if others is None else others != set(winners)


def _winners(reading: Callable[[], Election], rule: str, deadline: Deadline) -> set[Name] | None:
    try:
        deadline.check()
        election = reading()
        schedule = Schedule(election, Settings(rule=rule, prove=True), deadline)
        schedule.answer(who_wins(np.ones(election.num_candidates, bool)))
    except (OutOfTime, DodgsonError):
        return None
    places, certain = possible_winners(schedule.standings.lower, schedule.standings.upper)
    return {election.candidates[place] for place in places} if certain else None
