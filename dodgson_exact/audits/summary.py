"""Many audits added up."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from dodgson_exact.audits import printout
from dodgson_exact.audits.findings import (
    ERROR_COLUMNS,
    FALSE_TIES,
    RIGHT,
    WRONG,
    Finding,
    ScoreError,
    error_cells,
)
from dodgson_exact.audits.outcome import Audit
from dodgson_exact.system.notebook import frame, html_lines, notebook_view
from dodgson_exact.system.terminal import printable
from dodgson_greedy.support.words import counted
from dodgson_greedy.tally import required_margin

if TYPE_CHECKING:
    from pandas import DataFrame  # type: ignore[import-untyped, unused-ignore]

_JUDGED = (RIGHT, FALSE_TIES, WRONG)
_COLUMNS = {
    "share_right": "float64",
    **dict.fromkeys(["right", "false_ties", "wrong", "no_verdict"], "int64"),
    "sure": "Int64",
    "sure_and_wrong": "int64",
    **ERROR_COLUMNS,
}
_LEGEND = "Rule: a true score counts swaps to beat every rival (strict), or to tie or beat (weak)."


class Summary(NamedTuple):
    """One heuristic over many elections. `verdicts[rule][verdict]` counts elections, and the
    audits' rule comes first. `sure` is None unless the heuristic is self-knowing."""

    verdicts: Mapping[str, Mapping[str, int]]
    sure: int | None
    sure_and_wrong: int
    score_error: ScoreError | None

    @property
    def share_right(self) -> float:
        """Of the elections with a verdict under the audits' rule, the share in which it named
        exactly the Dodgson winners. NaN if there are none."""
        return _share_right(self.verdicts[_audits_rule(self)])


class Summaries(dict[str, Summary]):
    """Each heuristic's `Summary`, by its name."""

    def to_frame(self, rule: str | None = None) -> DataFrame:
        """A pandas table with a row for each heuristic: its verdicts counted, and its errors.

        Args:
            rule: Count under this rule, and leave out the heuristics not judged by it.
                By default it is the audits' rule.

        >>> from dodgson_exact import Election, audit
        >>> summary = summarize_audits([audit(Election.from_rankings([["a", "b"]]), "quick")])
        >>> summary.to_frame().loc["quick", ["right", "wrong"]].tolist()
        [1, 0]
        """
        if rule:
            required_margin(rule)  # Refuses an unknown rule.
        rows = {}
        for name, summary in self.items():
            counts = summary.verdicts.get(rule or _audits_rule(summary))
            if counts:
                rows[name] = [
                    _share_right(counts),
                    *_tally(counts),
                    summary.sure,
                    summary.sure_and_wrong,
                    *error_cells(summary.score_error),
                ]
        return frame("heuristic", list(rows), list(rows.values()), _COLUMNS)

    def _repr_html_(self) -> str:
        table = printout.filled_html_table(_rows(self))
        return notebook_view(table, html_lines(_remarks(self)))


def summarize_audits(audits: Iterable[Audit]) -> Summaries:
    """Add up each heuristic's findings, as a dict of `Summary` by name that also has `to_frame`.

    A summary has `verdicts[rule][verdict]`, `sure` and `sure_and_wrong`, which count elections;
    the `score_error` over all of them; and `share_right`, of the elections with a verdict.

    Args:
        audits: What `audit` returned for each election, under one rule.

    >>> from dodgson_exact import Election, audit
    >>> cycle = [["a", "b", "c"], ["b", "c", "a"], ["c", "a", "b"]]
    >>> elections = [Election.from_rankings(cycle, counts) for counts in ([5, 4, 3], [1, 1, 1])]
    >>> summarize_audits(audit(election, "quick") for election in elections)["quick"].share_right
    1.0
    """
    by_heuristic: dict[str, list[Finding]] = {}
    for audit in audits:
        for name, finding in audit.heuristics.items():
            by_heuristic.setdefault(name, []).append(finding)
    return Summaries({name: _summary(findings) for name, findings in by_heuristic.items()})


def _summary(findings: list[Finding]) -> Summary:
    verdicts: dict[str, dict[str, int]] = {}
    error = None
    for finding in findings:
        for rule, verdict in finding.verdicts.items():
            counts = verdicts.setdefault(rule, dict.fromkeys(_JUDGED, 0))
            counts[verdict] = counts.get(verdict, 0) + 1
        if finding.score_error:
            error = finding.score_error.merged(error)
    said = [finding.sure for finding in findings if finding.sure is not None]
    sure_and_wrong = sum(finding.sure_and_wrong for finding in findings)
    return Summary(verdicts, sum(said) if said else None, sure_and_wrong, error)


def _audits_rule(summary: Summary) -> str:
    return next(iter(summary.verdicts))


def _tally(counts: Mapping[str, int]) -> list[int]:
    """The elections right, right among false ties, wrong, and without a verdict."""
    judged = [counts[verdict] for verdict in _JUDGED]
    return [*judged, sum(counts.values()) - sum(judged)]


def _share_right(counts: Mapping[str, int]) -> float:
    judged = sum(counts[verdict] for verdict in _JUDGED)
    return counts[RIGHT] / judged if judged else math.nan


def _rows(summaries: Summaries) -> list[list[object]]:
    """A heading, and a row for each heuristic and rule."""
    rows: list[list[object]] = [
        ["Heuristic", "Rule", "Right", "False ties", "Wrong", "No verdict", "Sure", "Score error"]
    ]
    for name, summary in summaries.items():
        # A heuristic's own rule comes last. Being sure and score errors are measured against it.
        *_, own_rule = summary.verdicts
        for rule, counts in summary.verdicts.items():
            label = name if rule == _audits_rule(summary) else ""
            measures: list[object] = ["", ""]
            if rule == own_rule:
                sure = "" if summary.sure is None else summary.sure
                measures = [sure, printout.error_text(summary.score_error)]
            rows.append([label, rule, *_tally(counts), *measures])
    return rows


def _remarks(summaries: Summaries) -> list[str]:
    remarks = [_LEGEND] if summaries else []
    for name, summary in summaries.items():
        if times := summary.sure_and_wrong:
            remarks.append(f"{name} was SURE AND WRONG on {counted(times, 'election')}.")
        elif summary.sure is not None:
            remarks.append(f"{name} was never sure and wrong.")
    return remarks


def summary_text(audits: Sequence[Audit]) -> str:
    """The heuristics over all the files, and the count of claims."""
    summaries = summarize_audits(audits)
    lines = [f"Summary of {counted(len(audits), 'file')}"]
    if summaries:
        lines += ["", *printout.filled_table(_rows(summaries), "<<>>>>><")]
    remarks = _remarks(summaries)
    if claims := [claim for audit in audits for claim in audit.claims]:
        remarks.append(f"{printout.claim_count(claims)}.")
    if unproved := sum(not audit.proved for audit in audits):
        remarks.append(f"Not settled, or not proved, in full: {counted(unproved, 'file')}.")
    if in_doubt := sum(bool(audit.doubts) for audit in audits):
        remarks.append(f"Read with a doubt: {counted(in_doubt, 'file')}.")
    if remarks:
        lines += ["", *remarks]
    return "\n".join(map(printable, lines))
