"""What an audit of one election returns, as an object, as text and as JSON."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from dodgson_exact.audits import printout
from dodgson_exact.audits.findings import (
    ClaimFinding,
    Finding,
    claim_json,
    claims_frame,
    finding_json,
    findings_frame,
    names_json,
)
from dodgson_exact.result.wording import PROVED_AS_READ, doubt_lines, goal
from dodgson_exact.system.notebook import html_lines, notebook_view
from dodgson_exact.system.terminal import printable
from dodgson_greedy.election import Name
from dodgson_greedy.election.doubt import Doubt
from dodgson_greedy.support.words import counted

if TYPE_CHECKING:
    from pandas import DataFrame  # type: ignore[import-untyped, unused-ignore]


@dataclass(frozen=True, repr=False, kw_only=True)
class Audit:
    """The true winners of one election, and how heuristics and claims stand against them.

    `print` gives the text of `dodgson audit`, and the attributes are the fields of its JSON.

    Attributes:
        winners: The true winners under `rule`, or None if they were not settled.
        winners_by_rule: The same for each rule that a heuristic needed.
        exact: Time cut nothing short.
        proved: It is exact, and nothing rests on a solver's claim.
        heuristics: Each heuristic's finding, by its name.
        claims: Each claim's finding.
        doubts: Other plausible readings of the ballot file. Verdicts are on the reading taken.
    """

    voters: int
    candidates: tuple[Name, ...]
    rule: str
    exact: bool
    proved: bool
    winners: tuple[Name, ...] | None
    winners_by_rule: Mapping[str, tuple[Name, ...] | None]
    heuristics: Mapping[str, Finding]
    claims: tuple[ClaimFinding, ...]
    notes: tuple[str, ...]
    doubts: tuple[Doubt, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The JSON object of the command line, without `file`. Names become text.

        >>> from dodgson_exact import Election, audit
        >>> audit(Election.from_rankings([[2, 1]]), "quick").to_dict()["winners"]
        ['2']
        """
        return {
            "format_version": 1,
            "voters": self.voters,
            "candidates": names_json(self.candidates),
            "rule": self.rule,
            "exact": self.exact,
            "proved": self.proved,
            "winners": names_json(self.winners),
            "winners_by_rule": {
                rule: names_json(who) for rule, who in self.winners_by_rule.items()
            },
            "heuristics": {name: finding_json(found) for name, found in self.heuristics.items()},
            "claims": [claim_json(claim) for claim in self.claims],
            "notes": list(self.notes),
            "doubts": [doubt.to_dict() for doubt in self.doubts],
        }

    def to_frame(self) -> DataFrame:
        """A pandas table with a row for each heuristic, or for each claim of `check_claims`.

        >>> from dodgson_exact import Election, audit
        >>> findings = audit(Election.from_rankings([["a", "b"]]), ["quick", "greedy"]).to_frame()
        >>> findings["verdict"].to_dict()
        {'quick': 'right', 'greedy': 'right'}
        """
        return claims_frame(self.claims) if self.claims else findings_frame(self.heuristics)

    def __repr__(self) -> str:
        parts = [f"winners {printout.names_text(self.winners)}"]
        if self.doubts:
            parts.append(counted(len(self.doubts), "doubt"))
        parts += [f"{name} {found.verdict}" for name, found in self.heuristics.items()]
        if self.claims:
            parts.append(printout.claim_count(self.claims))
        return printable(f"<Audit: {'; '.join(parts)}>")

    def __str__(self) -> str:
        """The truth, a row for each heuristic, the claims that do not hold, and the notes."""
        paragraphs = [self._truth()]
        if self.heuristics:
            rows = self._rows()
            paragraphs.append(printout.filled_table(rows, "<" * len(rows[0])))
        paragraphs += self._remarks()
        return "\n\n".join("\n".join(map(printable, lines)) for lines in paragraphs)

    def _repr_html_(self) -> str:
        return notebook_view(
            html_lines(self._truth(), "strong"),
            printout.filled_html_table(self._rows()) if self.heuristics else "",
            *map(html_lines, self._remarks()),
        )

    def _other_rules(self) -> list[str]:
        """The second rule earns a line and a column only where it has other winners."""
        return [rule for rule, who in self.winners_by_rule.items() if who != self.winners]

    def _truth(self) -> list[str]:
        lines = [printout.truth_line(self.winners, self.rule, self.voters, len(self.candidates))]
        lines += doubt_lines(self.doubts)
        for rule in self._other_rules():
            who = printout.names_text(self.winners_by_rule[rule], None)
            lines.append(f"By swaps to {goal(rule)} every rival, as some heuristics count: {who}")
        return lines

    def _rows(self) -> list[list[object]]:
        return printout.heuristic_rows(self.heuristics, self._other_rules())

    def _remarks(self) -> list[list[str]]:
        """The paragraphs under the table."""
        paragraphs = [
            printout.heuristic_remarks(self.heuristics),
            printout.claim_remarks(self.claims),
            [self._trust(), *(f"Note: {note}" for note in self.notes)],
        ]
        return [lines for lines in paragraphs if lines]

    def _trust(self) -> str:
        if not self.exact:
            return "Not settled in full: what was left open has no verdict."
        if not self.proved:
            return "The truth rests on a solver's claim, and is not proved."
        return PROVED_AS_READ if self.doubts else "The truth is proved."
