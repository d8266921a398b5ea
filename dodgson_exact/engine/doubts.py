"""Solves the other reading of each doubt, to say whether it changes the winners."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from dodgson_exact.engine.pipeline import Pipeline, Settings
from dodgson_greedy.bounding.questions import possible_winners, who_wins
from dodgson_greedy.election import Election, Name
from dodgson_greedy.election.doubt import Doubt
from dodgson_greedy.errors import DodgsonError
from dodgson_greedy.support.deadline import NEVER, Deadline, OutOfTime

#: A misreading can be a far harder election than the real one, and must not hold up its result.
_SECONDS_FOR_EACH = 10.0


def solved_doubts(
    election: Election, winners: Collection[Name], rule: str, deadline: Deadline
) -> tuple[Doubt, ...]:
    """The election's doubts, each with `changes_winners` if time allows."""
    doubts = []
    for doubt in election.doubts:
        others = doubt._other and _winners(doubt._other, rule, deadline.within(_SECONDS_FOR_EACH))
        doubts.append(replace(doubt, changes_winners=others != set(winners) if others else None))
    return tuple(doubts)


def tested_doubts(election: Election, rule: str, deadline: Deadline = NEVER) -> tuple[Doubt, ...]:
    """The same for an election whose own winners are not known yet."""
    winners = _winners(lambda: election, rule, deadline.within(_SECONDS_FOR_EACH))
    return solved_doubts(election, winners, rule, deadline) if winners else election.doubts


def _winners(reading: Callable[[], Election], rule: str, deadline: Deadline) -> set[Name] | None:
    try:
        deadline.check()
        election = reading()
        pipeline = Pipeline(election, Settings(rule=rule, prove=True), deadline)
        pipeline.answer(who_wins(np.ones(election.num_candidates, bool)))
    except (OutOfTime, DodgsonError):
        return None
    places, certain = possible_winners(pipeline.standings.lower, pipeline.standings.upper)
    return {election.candidates[place] for place in places} if certain else None
