"""Verdicts in words and tables, for a person."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from dodgson_exact.audits.findings import SCORE, ClaimFinding, Finding, ScoreError, plain_number
from dodgson_exact.audits.user_code import Number
from dodgson_exact.result.wording import goal
from dodgson_exact.system.terminal import table
from dodgson_exact.system.webpage import as_text
from dodgson_greedy.election import Election, Name, Ranking
from dodgson_greedy.greedy import confidence
from dodgson_greedy.support.words import counted, listed_names

# How much is printed before "and N more". The JSON has everything.
_MOST_SWAPS = 10
_MOST_NAMES = 4
_SAYS = 'A heuristic says "definitely" when it knows that it is right, and "maybe" when it guesses.'


def ballots_text(election: Election) -> str:
    """Each distinct ballot with its voters."""
    rows = [[f"{count}:", _ballot(election.ranking(i))] for i, count in enumerate(election.counts)]
    return "\n".join(table(rows, "><"))


def truth_line(winners: Collection[Name] | None, rule: str, voters: int, candidates: int) -> str:
    """The first line of an audit."""
    noun = "winner" if winners and len(winners) == 1 else "winners"
    size = f"{counted(voters, 'voter')}, {counted(candidates, 'candidate')}"
    return f"True {noun}: {names_text(winners, None)} ({size}; swaps to {goal(rule)} every rival)"


def heuristic_rows(findings: Mapping[str, Finding], rules: Sequence[str]) -> list[list[object]]:
    """A heading, and a row for each heuristic with its verdicts under the other `rules` too."""
    headings = [f"To {goal(rule)}" for rule in rules]
    rows: list[list[object]] = [
        ["Heuristic", "Winners", "Verdict", *headings, "Says", "Score error"]
    ]
    for name, found in findings.items():
        winners = names_text(found.winners) if found.winners else "none"
        others = [found.verdicts.get(rule, "") if found.winners else "" for rule in rules]
        rows.append(
            [name, winners, found.verdict, *others, _says(found), error_text(found.score_error)]
        )
    return rows


def heuristic_remarks(findings: Mapping[str, Finding]) -> list[str]:
    """What stands under those rows: why some have no winners, and what "maybe" means."""
    by_problem: dict[str, list[str]] = {}
    for name, found in findings.items():
        if found.problem:
            by_problem.setdefault(found.problem, []).append(name)
    lines = [
        f"No winners from {listed_names(names, None)}: {problem}."
        for problem, names in by_problem.items()
    ]
    if any(found.sure is not None for found in findings.values()):
        lines.append(_SAYS)
    return lines


def filled_table(rows: list[list[object]], align: str) -> list[str]:
    """A table for the terminal, without the columns that have only a heading."""
    kept = _filled_columns(rows)
    cells = [[row[column] for column in kept] for row in rows]
    return table(cells, "".join(align[column] for column in kept))


def filled_html_table(rows: list[list[object]]) -> str:
    """The same for a notebook."""
    kept = _filled_columns(rows)

    def html(tag: str, row: list[object]) -> str:
        cells = (f'<{tag} style="text-align: left">{as_text(row[c])}</{tag}>' for c in kept)
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(html("td", row) for row in rows[1:])
    return f"<table><thead>{html('th', rows[0])}</thead><tbody>{body}</tbody></table>"


def _filled_columns(rows: list[list[object]]) -> list[int]:
    heading, *body = rows
    return [column for column in range(len(heading)) if any(row[column] != "" for row in body)]


def _says(found: Finding) -> str:
    if found.sure is None:
        return ""
    if found.sure_and_wrong:
        return "definitely, WRONGLY"
    return confidence(found.sure)


def error_text(error: ScoreError | None) -> str:
    """How many scores were exact, and the range of the errors."""
    if error is None:
        return ""
    exact = f"{error.exact:,} of {error.compared:,} exact"
    if error.exact == error.compared:
        return exact
    if error.lowest == error.highest:
        return f"{exact}, {_signed(error.lowest)}"
    return f"{exact}, {_signed(error.lowest)} to {_signed(error.highest)}"


def _signed(number: Number) -> str:
    if number == 0:
        return "0"
    if isinstance(number, int):
        return f"{number:+,}"
    return f"{float(number):+.4g}"


def claim_count(claims: Collection[ClaimFinding]) -> str:
    """How many claims are right, wrong and open."""
    tally = Counter(claim.correct for claim in claims)
    text = f"{counted(len(claims), 'claim')}: {tally[True]:,} right, {tally[False]:,} wrong"
    if tally[None]:
        text += f", {tally[None]:,} not settled"
    return text


def claim_remarks(claims: Collection[ClaimFinding]) -> list[str]:
    """The count of claims, if there are any, and then each that is wrong or open."""
    if not claims:
        return []
    lines = [f"{claim_count(claims)}."]
    for claim in claims:
        if not claim.correct:
            lines += _claim_lines(claim)
    return lines


def _claim_lines(claim: ClaimFinding) -> list[str]:
    """A claim that does not hold, and the evidence."""
    if claim.kind == SCORE:
        said = f"has the score {plain_number(claim.claimed):,}"
    else:
        said = "wins" if claim.claimed else "does not win"
    verdict, opening = ("Not settled", "So far") if claim.correct is None else ("Wrong", "In fact")
    where = f" (line {claim.line})" if claim.line else ""
    lines = [f"{verdict}{where}: {claim.candidate} {said}.", f"  {opening} {claim.evidence}."]
    swaps = claim.swaps or ()
    for swap in swaps[:_MOST_SWAPS]:
        change = f"{_ballot(swap.before)}  becomes  {_ballot(swap.after)}"
        lines.append(
            f"    {counted(swap.voters, 'voter')} × {counted(swap.cost, 'swap')}: {change}"
        )
    if len(swaps) > _MOST_SWAPS:
        lines.append(f"    and {len(swaps) - _MOST_SWAPS:,} more, which --json lists")
    return lines


def _ballot(ranking: Ranking) -> str:
    return " > ".join(" = ".join(map(str, group)) for group in ranking)


def names_text(names: Collection[Name] | None, most: int | None = _MOST_NAMES) -> str:
    """Winners, of whom only the first `most` are named."""
    return "not settled" if names is None else listed_names(names, most)
