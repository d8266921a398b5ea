"""What solving an election returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from dodgson_exact.result.ties import TieBreak, elected_by
from dodgson_greedy.election import Name
from dodgson_greedy.election.doubt import Doubt
from dodgson_greedy.greedy import GreedyScore
from dodgson_greedy.lifts import Swap

if TYPE_CHECKING:
    from pandas import DataFrame  # type: ignore[import-untyped, unused-ignore]


class Score(NamedTuple):
    """What is known of one score: lower ≤ score ≤ upper.

    Attributes:
        lower: A lower bound.
        upper: An upper bound, or None if none was needed.
        score: The score, or None unless the bounds meet.
        settled_by: What made them meet: "greedy", "bounds", "relaxation" or a solver's name.
        greedy: The verdict of Homan and Hemaspaandra's algorithm, under `method="greedy"` only.
    """

    lower: int
    upper: int | None
    score: int | None
    settled_by: str | None
    greedy: GreedyScore | None = None


@dataclass(frozen=True, repr=False, kw_only=True)
class Result:
    """The winners of an election and what is known of every score.

    Attributes:
        voters: The number of voters.
        candidates: Their names, in the election's order.
        rule: "strict" or "weak".
        method: The method that was asked for.
        exact: Whether the question asked is settled.
        proved: Whether it is settled, and no part of it rests on a solver's unverified claim.
        winners: All who share the least score, or None where the intervals do not decide them.
        possible_winners: Those who are not ruled out.
        solver_calls: The relaxations and integer programs solved.
        scores: Each candidate's `Score`. `result[name]` is short for `result.scores[name]`.
        notes: What was assumed in reading the ballots, and what went wrong with a solver.
        doubts: The other plausible readings of the file. The proof is of the reading taken.
        top: Where only the best few were asked for: those, best first, if they are settled.
        tie_break: The order or the `lot:TEXT` that was given, if any.

    >>> from dodgson_exact import Election, winners
    >>> result = winners(Election.from_rankings([["a", "b"], ["b", "a"]], [3, 2]))
    >>> result.winners, result["a"].score
    (('a',), 0)
    """

    voters: int
    candidates: tuple[Name, ...]
    rule: str
    method: str
    exact: bool
    proved: bool
    winners: tuple[Name, ...] | None
    possible_winners: tuple[Name, ...]
    solver_calls: int
    scores: Mapping[Name, Score]
    notes: tuple[str, ...]
    doubts: tuple[Doubt, ...] = ()
    top: tuple[Name, ...] | None = None
    tie_break: TieBreak | None = None
    _swaps: Callable[[Name], tuple[Swap, ...]] = field(compare=False)

    # Otherwise `for` and `in` would try result[0], result[1], … as if this were a list.
    __iter__ = None

    def __getitem__(self, candidate: Name) -> Score:
        return self.scores[candidate]

    @property
    def tied(self) -> bool:
        """Whether several candidates are known to share the win."""
        return self.winners is not None and len(self.winners) > 1

    @property
    def elected(self) -> Name | None:
        """The only winner, or the one whom the tie-break chose. Otherwise None."""
        if self.winners is None:
            return None
        if not self.tied:
            return self.winners[0]
        if self.tie_break is None:
            return None
        return elected_by(self.tie_break, self.winners)

    def swaps(self, candidate: Name) -> tuple[Swap, ...]:
        """The fewest swaps for a candidate: ballots `before` and `after`, and their `voters`.

        A score that the question left open is solved now, with the same options.

        Args:
            candidate: The candidate's name.

        >>> from dodgson_exact import Election, winners
        >>> winners(Election.from_rankings([["a", "b"], ["b", "a"]], [3, 2])).swaps("b")
        (Swap(before=(('a',), ('b',)), after=(('b',), ('a',)), voters=1, cost=1),)
        """
        return self._swaps(candidate)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object of the command line, without `file`. Names become text.

        >>> from dodgson_exact import Election, winners
        >>> winners(Election.from_rankings([[2, 1]])).to_dict()["winners"]
        ['2']
        """
        scores = {}
        for name, known in self.scores.items():
            entry = known._asdict()
            if known.greedy is None:
                del entry["greedy"]
            else:
                entry["greedy"] = known.greedy._asdict()
            scores[str(name)] = entry
        elected = self.elected
        fields = {
            "format_version": 1,
            "voters": self.voters,
            "candidates": [str(name) for name in self.candidates],
            "rule": self.rule,
            "method": self.method,
            "exact": self.exact,
            "proved": self.proved,
            "winners": None if self.winners is None else [str(name) for name in self.winners],
            "elected": None if elected is None else str(elected),
            "possible_winners": [str(name) for name in self.possible_winners],
            "solver_calls": self.solver_calls,
            "scores": scores,
            "notes": list(self.notes),
            "doubts": [doubt.to_dict() for doubt in self.doubts],
        }
        if self.top is not None:
            fields["top"] = [str(name) for name in self.top]
        if isinstance(self.tie_break, str):
            fields["tie_break"] = self.tie_break
        elif self.tie_break is not None:
            fields["tie_break"] = [str(name) for name in self.tie_break]
        return fields

    def to_frame(self) -> DataFrame:
        """A pandas table with a row for each candidate, indexed by name, and the fields of `Score`.

        The numbers stay integers, and one that is not known is `pandas.NA`.

        >>> from dodgson_exact import Election, scores
        >>> scores(Election.from_rankings([["a", "b"], ["b", "a"]], [3, 2])).to_frame()
        ... # doctest: +NORMALIZE_WHITESPACE
                   lower  upper  score settled_by greedy
        candidate
        a              0      0      0     greedy   None
        b              1      1      1     greedy   None
        """
        from dodgson_exact.system.notebook import frame

        types = dict.fromkeys(Score._fields, "object")
        types.update(lower="int64", upper="Int64", score="Int64")
        return frame("candidate", list(self.scores), list(self.scores.values()), types)

    def __repr__(self) -> str:
        from dodgson_exact.result.wording import one_line

        return f"<Result: {one_line(self)}>"

    def __str__(self) -> str:
        from dodgson_exact.result.wording import result_text

        return result_text(self)

    def _repr_html_(self) -> str:
        from dodgson_exact.result.wording import result_html

        return result_html(self)


def with_tie_break(result: Result, tie_break: TieBreak | None) -> Result:
    """The result under a checked tie-break. An order with none of the tied is an `InputError`."""
    if tie_break is None:
        return result
    if result.tied:
        elected_by(tie_break, result.possible_winners)
    return replace(result, tie_break=tie_break)
