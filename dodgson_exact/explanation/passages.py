"""The passages about single candidates: their swaps, why fewer cannot do, and the tie-break."""

import shlex
from typing import NamedTuple

from dodgson_exact.explanation.accounts import Obstacle, ScoreAccount
from dodgson_exact.explanation.labels import Labels
from dodgson_exact.explanation.overview import swaps, votes
from dodgson_exact.explanation.reasons import Reasons
from dodgson_exact.result import Result, ties
from dodgson_exact.result.wording import goal
from dodgson_exact.system.terminal import printable
from dodgson_greedy.election import Name
from dodgson_greedy.lifts import Swap
from dodgson_greedy.support.words import counted

_MOST_TICKETS = 8


class Changes(NamedTuple):
    """Ballots on which one candidate moves up."""

    mover: Name
    swaps: tuple[Swap, ...]


class Table(NamedTuple):
    """A heading and rows, each with a name and then numbers."""

    rows: list[list[str]]


class Command(NamedTuple):
    """A line for a shell. Unlike the other blocks, it is not yet safe for any medium."""

    text: str


#: A paragraph is its text, and a list its items.
Block = str | list[str] | Table | Changes | Command


class Passage(NamedTuple):
    """A title over paragraphs, tables and ballots."""

    title: str
    blocks: list[Block]


def passages(reasons: Reasons, labels: Labels, most_swaps: int) -> list[Passage]:
    """The winners' accounts, the candidate asked about or the closest loser, and any tie-break.

    Each quotes up to `most_swaps` ballots. With 0, the swaps are told by the rival passed.
    """
    if len(reasons.order) == 1:
        return []
    asked = reasons.asked.candidate if reasons.asked else None
    found = []
    for account in reasons.accounts():
        if account.num_rivals or account.candidate == asked:
            found.append(_own_score(reasons, account, labels, most_swaps))
    some_winners_are_left_out = len(reasons.all_winners) > len(reasons.winners)
    if some_winners_are_left_out and reasons.winners[0].num_rivals:
        found[len(reasons.winners) - 1].blocks.append("The other winners need just as many swaps.")
    if reasons.closest:
        found.append(_closest_loser(reasons, reasons.closest, labels))
    if reasons.result.tied and reasons.result.tie_break:
        found.append(Passage("How the tie was broken", _tie_break(reasons.result, labels)))
    return found


def _tie_break(result: Result, labels: Labels) -> list[Block]:
    assert result.tie_break and result.winners
    elected = labels.of(result.elected)
    if not isinstance(result.tie_break, str):
        order = ", then ".join(map(labels.of, result.tie_break))
        return [f"The order given was {order}. Of those who tie, {elected} comes first in it."]
    lot = result.tie_break
    digests = {name: ties.digest(ties.ticket(lot, name)) for name in result.winners}
    least = sorted(digests, key=digests.__getitem__)[:_MOST_TICKETS]
    lines = [f"{labels.of(name)}: {digests[name]}" for name in least]
    if rest := len(digests) - len(least):
        lines.append(f"and {rest:,} more, all greater")
    return [
        f"The lot was drawn from the text “{labels.safe(printable(ties.lot_text(lot)))}”. Each "
        "tied candidate gets the SHA-256 checksum of that text, a colon and the candidate's name. "
        f"The least is that of {elected}:",
        lines,
        "Anyone can repeat the lot, one name at a time:",
        Command(f"printf %s {shlex.quote(ties.ticket(lot, result.elected))} | sha256sum"),
    ]


def change_heading(swap: Swap) -> str:
    """How many ballots change in this way, and at what cost."""
    each = " each" if swap.voters > 1 else ""
    return f"{counted(swap.voters, 'ballot')}, {counted(swap.cost, 'swap')}{each}"


def _own_score(reasons: Reasons, account: ScoreAccount, labels: Labels, most_swaps: int) -> Passage:
    who = labels[account.candidate]
    if not account.num_rivals:
        reason = (
            f"{who} can {goal(reasons.result.rule)} every rival on the ballots as they were cast."
        )
        return Passage(f"Why {who} needs no swaps", [reason])
    blocks = _lower_bound(reasons, account, labels, account.lower)
    if account.upper is None:
        blocks.append("The search did not get as far as finding swaps that are enough.")
    else:
        blocks += _upper_bound(reasons, account, labels, most_swaps)
    if reasons.winners and account.lower > (reasons.winners[0].upper or 0):
        blocks.append(f"So {who} does not win: {_winning_score(reasons, labels)}.")
    return Passage(f"Why {who} needs {swaps(account.lower, account.upper)}", blocks)


def _closest_loser(reasons: Reasons, account: ScoreAccount, labels: Labels) -> Passage:
    who, best = labels[account.candidate], reasons.winners[0].upper or 0
    blocks = _lower_bound(reasons, account, labels, best + 1)
    ending = f"So {who} does not win: {_winning_score(reasons, labels)}."
    if account.lower == account.upper:
        may_be_shared = (reasons.standings.lower == account.lower).sum() > 1
        if may_be_shared:
            ending += (
                f" {who} has a score of {account.lower:,}, and no other loser has a lower one."
            )
        else:
            ending += f" {who} is the runner-up, with a score of {account.lower:,}."
    return Passage(f"Why {who} does not win", [*blocks, ending])


def _winning_score(reasons: Reasons, labels: Labels) -> str:
    best = reasons.winners[0]
    if not best.upper:
        return f"{labels[best.candidate]} needs no swaps at all"
    bound = "only" if best.lower == best.upper else "at most"
    return f"{labels[best.candidate]} needs {bound} {counted(best.upper, 'swap')}"


def _lower_bound(
    reasons: Reasons, account: ScoreAccount, labels: Labels, target: int
) -> list[Block]:
    """The simplest of three arguments that reaches `target`: Σ need, an obstacle, the proof."""
    who, bound = labels[account.candidate], account.total_need
    rows = [["Rival", "Votes for and against", "Swaps, at least"]]
    rows += [[labels[duel.rival], votes(duel), f"{need:,}"] for duel, need in account.shortfalls]
    if rest := account.num_rivals - len(account.shortfalls):
        rows.append([f"{rest:,} more", "", f"{bound - sum(n for _, n in account.shortfalls):,}"])
    blocks: list[Block] = [
        f"{who} has {counted(account.num_rivals, 'rival')} still to {goal(reasons.result.rule)}. "
        "A swap wins over at most one voter against one rival, so that takes "
        f"{swaps(bound, None)}:",
        Table(rows),
    ]
    if bound < target and account.obstacle:
        bound += account.obstacle.extra
        blocks.append(_obstacle(reasons, account, account.obstacle, labels))
    if bound < target:
        blocks.append(
            f"These counts alone do not rule out {counted(bound, 'swap')}. The certificate does: "
            "it weighs all the ballots and rivals together, and proves that "
            f"{who} needs at least {account.lower:,}."
        )
    return blocks


def _obstacle(reasons: Reasons, account: ScoreAccount, obstacle: Obstacle, labels: Labels) -> str:
    who, rival = labels[account.candidate], labels[obstacle.rival]
    snags = []
    if obstacle.bystander is not None:
        snags.append(
            f"must first pass someone it can already {goal(reasons.result.rule)}, such as "
            f"{labels[obstacle.bystander]}, which wastes a swap"
        )
    if obstacle.level:
        snags.append(f"is ranked equal with {rival}, so that a swap gains only half as much")
    if obstacle.clear:
        scope = (
            f"Only {counted(obstacle.clear, 'ballot')} can be won over from {rival} without waste. "
            f"On every other ballot where {rival} could be passed"
        )
    else:
        scope = f"On every ballot where {rival} could be passed"
    return (
        f"It takes more than that. {scope}, {who} {', or '.join(snags)}. That adds at least "
        f"{obstacle.extra:,}, making {counted(account.total_need + obstacle.extra, 'swap')}."
    )


def _upper_bound(
    reasons: Reasons, account: ScoreAccount, labels: Labels, most_swaps: int
) -> list[Block]:
    assert account.upper is not None
    who = labels[account.candidate]
    claim = (
        f"{who} would {goal(reasons.result.rule)} every rival after "
        f"{counted(account.upper, 'swap')} on {counted(account.changed_ballots, 'ballot')}"
    )
    if account.lower < account.upper:
        claim += " (fewer might do)"
    if not most_swaps:
        moves = [
            f"On {counted(ballots, 'ballot')}, {who} moves past {labels[rival]}."
            for rival, ballots in account.passes
        ]
        if rest := account.upper - sum(ballots for _, ballots in account.passes):
            moves.append(f"Moving past others takes {counted(rest, 'more swap')}.")
        if account.upper > account.changed_ballots:
            claim += ". One ballot can have several of them"
        return [f"{claim}:", moves]
    shown = account.swaps[:most_swaps]
    equals = ", with = between equals" if reasons.election.has_ties else ""
    blocks: list[Block] = [
        f"{claim}. Ballots are written best first{equals}:",
        Changes(reasons.election.candidates[account.candidate], shown),
    ]
    if ballots := account.changed_ballots - sum(swap.voters for swap in shown):
        cost = account.upper - sum(swap.voters * swap.cost for swap in shown)
        blocks.append(
            f"Not shown: {counted(cost, 'swap')} on {counted(ballots, 'more ballot')}. "
            "The certificate lists them all."
        )
    return blocks
