"""`explain`, and the explanation that it returns: as text, as a web page and as JSON."""

from collections.abc import Iterable
from html import escape
from typing import Any

from dodgson_exact.engine.tabulator import check_effort
from dodgson_exact.explanation.accounts import ScoreAccount
from dodgson_exact.explanation.page import explanation_page
from dodgson_exact.explanation.printout import explanation_text
from dodgson_exact.explanation.reasons import Reasons, gather_reasons
from dodgson_exact.result import Result
from dodgson_exact.result.wording import one_line
from dodgson_greedy.election import Name
from dodgson_greedy.election.foreign import ElectionLike, as_election
from dodgson_greedy.lifts import swap_fields
from dodgson_greedy.support.deadline import Deadline


class Explanation:
    """Why the winner wins. It prints as text, and shows as its web page in a notebook."""

    def __init__(self, reasons: Reasons, title: str | None, with_ballots: bool) -> None:
        self._reasons, self._with_ballots = reasons, with_ballots
        self._title = reasons.election.title if title is None else title

    @property
    def result(self) -> Result:
        """The winners, and what was proved of every score."""
        return self._reasons.result

    def to_html(self) -> str:
        """The web page, as one document that needs no other file.

        >>> from dodgson_exact import Election
        >>> "<h1><bdi>a</bdi> wins</h1>" in explain(Election.from_rankings([["a", "b"]])).to_html()
        True
        """
        return explanation_page(self._reasons, self._title, with_ballots=self._with_ballots).html

    def to_dict(self) -> dict[str, Any]:
        """The JSON object of `dodgson explain`, without `file`. Its `swaps` quote whole ballots.

        >>> from dodgson_exact import Election
        >>> explain(Election.from_rankings(map(list, ["abc", "bca", "cab"]))).to_dict()["cycle"]
        ['a', 'b', 'c']
        """
        reasons = self._reasons
        names = [str(name) for name in reasons.election.candidates]

        def named(candidates: Iterable[int]) -> list[str]:
            return [names[index] for index in candidates]

        def fields(account: ScoreAccount) -> dict[str, Any]:
            return {
                "total_need": account.total_need,
                "changed_ballots": account.changed_ballots,
                "swaps": list(map(swap_fields, account.swaps)),
            }

        accounts = filter(None, [*reasons.accounts(), reasons.closest])
        others = reasons.other_winners
        return {
            **reasons.result.to_dict(),
            "title": self._title or None,
            "complete": not reasons.cut_short,
            "smith_set": named(reasons.smith.members) if reasons.smith else None,
            "cycle": named(duel.candidate for duel in reasons.cycle),
            "other_rule_winners": None if others is None else list(map(str, others)),
            "explained": {names[account.candidate]: fields(account) for account in accounts},
        }

    def __repr__(self) -> str:
        return f"<Explanation: {one_line(self.result)}>"

    def __str__(self) -> str:
        return explanation_text(self._reasons, self._title)

    def _repr_html_(self) -> str:
        # In a frame of its own, the page and the notebook cannot restyle each other.
        return (
            f'<iframe title="{escape(one_line(self.result))}" sandbox="allow-downloads" '
            'style="width:100%;height:720px;border:0;resize:vertical" '
            f'srcdoc="{escape(self.to_html())}"></iframe>'
        )


def explain(
    election: ElectionLike,
    candidate: Name | None = None,
    *,
    rule: str = "strict",
    solver: str = "auto",
    time_limit: float | None = None,
    title: str | None = None,
    with_ballots: bool = False,
    tie_break: str | Iterable[Name] | None = None,
) -> Explanation:
    """Who wins and why, in words for someone new to Dodgson's rule. Every figure is proved.

    Args:
        election: An `Election`, or another library's profile.
        candidate: Whose score to explain, in place of the runner-up's loss.
        rule: "strict" (beat every rival) or "weak" (tie or beat).
        solver: The integer solver, as for `winners`.
        time_limit: Seconds by the wall clock. After that, it explains what is proved so far.
        title: The name of the vote, in place of the one that the ballot file gives.
        with_ballots: Whether the web page quotes whole ballots and carries the certificate.
        tie_break: Which of several winners is elected, as for `winners`.

    >>> from dodgson_exact import Election
    >>> ballots = [["a", "b", "c"], ["b", "c", "a"], ["c", "a", "b"]]
    >>> print(explain(Election.from_rankings(ballots, [5, 4, 3])))  # doctest: +ELLIPSIS
    a wins (12 voters, 3 candidates).
    <BLANKLINE>
    a needs 2 swaps on the ballots to beat every rival head to head. ...
    """
    check_effort(time_limit, jobs=1)
    deadline = Deadline(time_limit)
    reasons = gather_reasons(
        as_election(election),
        candidate,
        solver=solver,
        rule=rule,
        tie_break=tie_break,
        deadline=deadline,
    )
    return Explanation(reasons, title, with_ballots)
