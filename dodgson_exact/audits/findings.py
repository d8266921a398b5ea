"""The finding on one heuristic or one claim, as an object, as JSON and as a table's row."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from dodgson_exact.audits.user_code import Number
from dodgson_exact.system.notebook import frame
from dodgson_greedy.election import Name
from dodgson_greedy.lifts import Swap, swap_fields

if TYPE_CHECKING:
    from pandas import DataFrame  # type: ignore[import-untyped, unused-ignore]

# The verdicts on a heuristic that named winners.
RIGHT = "right"
FALSE_TIES = "right among false ties"
WRONG = "wrong"
NOT_SETTLED = "not settled"

# The kinds of claim.
SCORE = "score"
WINNER = "winner"

#: The columns for a `ScoreError`, in the order of its fields, with their types.
ERROR_COLUMNS = {
    "scores_compared": "Int64",
    "scores_exact": "Int64",
    "lowest_error": "float64",
    "highest_error": "float64",
    "mean_absolute_error": "float64",
}
_FINDING_COLUMNS = {
    "winners": "object",
    "verdict": "object",
    "correct": "boolean",
    "rule": "object",
    "sure": "boolean",
    "sure_and_wrong": "bool",
    "problem": "object",
}
_CLAIM_COLUMNS = {
    "kind": "object",
    "claimed": "object",
    "correct": "boolean",
    "evidence": "object",
    "lower_bound": "Int64",
}


class ScoreError(NamedTuple):
    """A heuristic's scores minus the true ones under its own rule, over `compared` candidates."""

    compared: int
    exact: int
    lowest: Number
    highest: Number
    mean_absolute: float

    def merged(self, other: ScoreError | None) -> ScoreError:
        """The error over the candidates of both."""
        if other is None:
            return self
        compared = self.compared + other.compared
        total = self.mean_absolute * self.compared + other.mean_absolute * other.compared
        return ScoreError(
            compared=compared,
            exact=self.exact + other.exact,
            lowest=min(self.lowest, other.lowest),
            highest=max(self.highest, other.highest),
            mean_absolute=total / compared,
        )


class Finding(NamedTuple):
    """How one heuristic did on one election.

    `verdict` and `correct` are under the audit's rule. `verdicts` also has the one under the
    heuristic's own `rule`, by which alone it can be `sure_and_wrong`.
    """

    winners: tuple[Name, ...] | None
    verdict: str
    correct: bool | None
    rule: str
    verdicts: Mapping[str, str]
    sure: bool | None
    sure_and_wrong: bool
    scores: Mapping[Name, Number] | None
    score_error: ScoreError | None
    problem: str | None


class ClaimFinding(NamedTuple):
    """A claim that `candidate` has a "score" or is a "winner" (`kind`), and whether it holds.

    `correct` is None if that was not settled. The evidence against a wrong claim is a proven
    `lower_bound`, or `swaps` that work for `swaps_for`, or both; `evidence` says it in words.
    """

    candidate: Name
    kind: str
    claimed: Number | bool
    line: int | None
    correct: bool | None
    evidence: str
    lower_bound: int | None = None
    swaps_for: Name | None = None
    swaps: tuple[Swap, ...] | None = None


def verdict_of(guessed: Collection[Name], true: Collection[Name] | None) -> str:
    """Right means exactly the true winners. To miss one of them is wrong.

    >>> verdict_of("ab", "ab"), verdict_of("ab", "a"), verdict_of("a", "ab")
    ('right', 'right among false ties', 'wrong')
    """
    if true is None:
        return NOT_SETTLED
    if set(guessed) == set(true):
        return RIGHT
    return FALSE_TIES if set(guessed) > set(true) else WRONG


def plain_number(number: Number) -> int | float:
    """A fraction as JSON can hold it: an integer if it is one, and else the nearest float."""
    if isinstance(number, Fraction):
        return int(number) if number.denominator == 1 else float(number)
    return number


def names_json(names: Iterable[Name] | None) -> list[str] | None:
    """Names as text, since JSON has no other keys."""
    return None if names is None else [str(name) for name in names]


def finding_json(finding: Finding) -> dict[str, Any]:
    """A heuristic's finding as JSON can hold it."""
    fields = finding._asdict()
    fields["winners"] = names_json(finding.winners)
    if finding.scores is not None:
        fields["scores"] = {str(name): plain_number(n) for name, n in finding.scores.items()}
    if error := finding.score_error:
        fields["score_error"] = {key: plain_number(n) for key, n in error._asdict().items()}
    return fields


def claim_json(claim: ClaimFinding) -> dict[str, Any]:
    """A claim's finding as JSON can hold it."""
    fields = claim._asdict()
    fields.update(candidate=str(claim.candidate), claimed=plain_number(claim.claimed))
    if claim.swaps is not None:
        fields["swaps_for"] = str(claim.swaps_for)
        fields["swaps"] = list(map(swap_fields, claim.swaps))
    return fields


def findings_frame(findings: Mapping[str, Finding]) -> DataFrame:
    """A row for each heuristic."""
    rows = [
        [*(getattr(found, field) for field in _FINDING_COLUMNS), *error_cells(found.score_error)]
        for found in findings.values()
    ]
    return frame("heuristic", list(findings), rows, _FINDING_COLUMNS | ERROR_COLUMNS)


def claims_frame(claims: Sequence[ClaimFinding]) -> DataFrame:
    """A row for each claim."""
    rows = [[getattr(claim, field) for field in _CLAIM_COLUMNS] for claim in claims]
    return frame("candidate", [claim.candidate for claim in claims], rows, _CLAIM_COLUMNS)


def error_cells(error: ScoreError | None) -> list[float | None]:
    """The cells under `ERROR_COLUMNS`."""
    return list(map(plain_number, error)) if error else [None] * len(ERROR_COLUMNS)
