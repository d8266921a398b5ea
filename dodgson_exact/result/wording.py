"""A result in words and a table, for the terminal and for a notebook.

The reader is someone who has not read the manual.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

from dodgson_exact.result.ties import ticket
from dodgson_exact.system.terminal import printable, table
from dodgson_greedy.election import Name
from dodgson_greedy.election.doubt import Doubt
from dodgson_greedy.support.words import (
    counted,
    in_quotes,
    listed,
    listed_names,
    unambiguous,
    unpadded,
)

if TYPE_CHECKING:
    from dodgson_exact.result import Result, Score

#: The candidates listed in a terminal, unless every score was asked for; and in a notebook.
SHORT_TABLE = 10
_NOTEBOOK_TABLE = 50
#: What stands in place of "Exact and proved." while there is a doubt.
PROVED_AS_READ = "The count is proved only for the ballots as read, and that reading is in doubt."
HOW_TO_BREAK_A_TIE = 'To elect one of them: --tie-break "A > B" (an order) or --tie-break lot:TEXT.'
_GREEDY = 'Greedy is a quick count. Its score is right on "definitely", and may not be on "maybe".'
_WAYS = {"greedy": "by a quick count (greedy)", "bounds": "by counting votes (bounds)"}

_Entry = tuple[Name, "Score"]


def result_text(
    result: Result, *, most: int | None = SHORT_TABLE, only: Collection[Name] = ()
) -> str:
    """The verdict, the doubts, a table of `most` candidates or of `only` those, and the notes."""
    rows, others = _score_rows(result, most, only)
    if only and result.winners is None and result.top is None:
        scores = [f"{name}: {score}" for name, score, *_ in rows[1:]]
        lines = [f"Score of {listed(scores)}"]
    else:
        lines = _verdict(result)
    lines += doubt_lines(result.doubts)
    lines += meaning(result.voters, len(result.candidates), result.rule)
    alignment = "".join(">" if heading in ("Rank", "Score") else "<" for heading in rows[0])
    lines += ["", *table(rows, alignment)]
    if others:
        lines.append(f"  {others}")
    lines += ["", *_remarks(result)]
    return "\n".join(map(printable, lines))


def result_html(result: Result) -> str:
    """The same for a notebook, with every name escaped."""
    from dodgson_exact.system.notebook import html_lines, notebook_view
    from dodgson_exact.system.webpage import as_text

    def row(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{as_text(cell)}</{tag}>" for cell in cells) + "</tr>"

    (headings, *rows), others = _score_rows(result, _NOTEBOOK_TABLE)
    body = "".join(row("td", cells) for cells in rows)
    if others:
        body += f'<tr><td colspan="{len(headings)}">{others}</td></tr>'
    return notebook_view(
        html_lines([*_verdict(result), *doubt_lines(result.doubts)], "strong"),
        html_lines([" ".join(meaning(result.voters, len(result.candidates), result.rule))]),
        f"<table><thead>{row('th', headings)}</thead><tbody>{body}</tbody></table>",
        html_lines(_remarks(result)),
    )


def one_line(result: Result) -> str:
    """The verdict, shortened for a `repr`."""
    if result.proved:
        state = "proved"
    elif result.exact:
        state = "exact"
    else:
        state = "not settled"
    if result.doubts:
        state += f" as read, with {counted(len(result.doubts), 'doubt')}"
    if result.winners is None:
        return printable(f"possible winners {listed_names(result.possible_winners)}, {state}")
    best = result[result.winners[0]]
    noun = "winners" if result.tied else "winner"
    line = f"{noun} {listed_names(result.winners)} with score {interval(best.lower, best.upper)}"
    if result.tied and result.tie_break:
        line += f", {unambiguous(result.elected)} elected by the tie-break"
    return printable(f"{line}, {state}")


def interval(lower: int, upper: int | None) -> str:
    """
    >>> interval(3, 3), interval(3, 1200), interval(3, None)
    ('3', '3 to 1,200', 'at least 3')
    """
    if upper is None:
        return f"at least {lower:,}"
    return f"{lower:,}" if lower == upper else f"{lower:,} to {upper:,}"


def goal(rule: str) -> str:
    """What a candidate must do to every rival under this rule."""
    return "beat" if rule == "strict" else "tie or beat"


def doubt_lines(doubts: Iterable[Doubt]) -> list[str]:
    """A line for each doubt, safe to print. They belong right under the winner.

    >>> doubt_lines([Doubt("A voter has two rows.", ("--repeats", "last"), True)])
    ['Doubt: A voter has two rows. The other reading: --repeats last. It changes who wins.']
    """
    return [f"Doubt: {unpadded(printable(doubt))}" for doubt in doubts]


def note_lines(notes: Iterable[str]) -> list[str]:
    """A line for each note, safe to print."""
    return [f"Note: {unpadded(printable(note))}" for note in notes]


def meaning(voters: int, candidates: int, rule: str) -> list[str]:
    """The size of an election, and what its scores are."""
    return [
        f"{counted(voters, 'voter')}, {counted(candidates, 'candidate')}. The lowest score wins.",
        f"A score is the fewest swaps of neighbours on ballots needed to {goal(rule)} every rival.",
    ]


def _verdict(result: Result) -> list[str]:
    """The winners and their score, and whom a tie-break elects; or who may still win."""
    if result.winners is None:
        return [f"Possible winners: {listed_names(result.possible_winners)}"]
    best = result[result.winners[0]]
    title = "Tied winners" if result.tied else "Winner"
    everyone = listed_names(result.winners, most=None)
    lines = [f"{title}: {everyone} (score {interval(best.lower, best.upper)})"]
    if result.tied and result.tie_break:
        if isinstance(result.tie_break, str):
            rule = f"by lot: the least SHA-256 of {in_quotes(ticket(result.tie_break, 'NAME'))}"
        else:
            rule = f"by the order {' > '.join(map(unambiguous, result.tie_break))}"
        lines.append(f"Elected: {unambiguous(result.elected)} (tie broken {rule})")
    return lines


def _score_rows(
    result: Result, most: int | None, only: Collection[Name] = ()
) -> tuple[list[list[str]], str]:
    """A heading and a row for each candidate listed, best first, and words about the others.

    Those listed are the `top` if there is one, else `only` those, else the `most` best.
    """
    if result.top is not None:
        return _rows(result, [(name, result[name]) for name in result.top], ranked=True), ""
    entries = sorted(result.scores.items(), key=_best_first)
    if only:
        entries = [(name, known) for name, known in entries if name in only]
    # To say that one is left out takes as much room as to show it.
    if most is None or len(entries) <= most + 1:
        return _rows(result, entries, ranked=most is None and not only), ""
    _, next_best = entries[most]
    others = f"and {len(entries) - most:,} more, each at least {next_best.lower:,}"
    return _rows(result, entries[:most], ranked=False), others


def _best_first(entry: _Entry) -> tuple[int, bool]:
    _, known = entry
    return known.lower, known.score is None


def _rows(result: Result, entries: Sequence[_Entry], *, ranked: bool) -> list[list[str]]:
    scores = [known for _, known in entries]
    columns = {}
    if ranked and all(known.score is not None for known in scores):
        columns["Rank"] = _ranks(scores)
    columns["Candidate"] = [unambiguous(name) for name, _ in entries]
    columns["Score"] = [interval(known.lower, known.upper) for known in scores]
    if result.method == "greedy":
        verdicts = [known.greedy for known in scores]
        columns["Greedy says"] = [f"{v.score:,}, {v.confidence}" if v else "" for v in verdicts]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _ranks(scores: Sequence[Score]) -> list[str]:
    """1, 1, 3, …: equal scores share a rank."""
    first_with: dict[int, int] = {}
    for place, known in enumerate(scores, 1):
        first_with.setdefault(known.lower, place)
    return [str(first_with[known.lower]) for known in scores]


def _remarks(result: Result) -> list[str]:
    """What stands under the table: the trust, how a chosen method fared, and the notes."""
    lines = [_trust(result)]
    if result.method == "greedy":
        lines.append(_GREEDY)
    elif result.method != "hybrid" and result.exact:
        ways = Counter(known.settled_by for known in result.scores.values() if known.settled_by)
        how = ", ".join(f"{n:,} {_WAYS.get(way, f'by {way}')}" for way, n in ways.most_common())
        lines.append(f"Scores found: {how}, with {counted(result.solver_calls, 'solver call')}.")
    if result.tied and not result.tie_break:
        lines.append(HOW_TO_BREAK_A_TIE)
    return lines + note_lines(result.notes)


def _trust(result: Result) -> str:
    if not result.exact and result.winners:
        return "Not exact: these ranges decide who wins, but leave scores open."
    if not result.exact:
        return "Not exact: only these ranges are known."
    if result.proved:
        return PROVED_AS_READ if result.doubts else "Exact and proved."
    claimed = "Exact by a solver's claim, not proved."
    return f"{claimed} The reading of the ballots is in doubt too." if result.doubts else claimed
