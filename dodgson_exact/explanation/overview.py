"""The sentences about the whole election. Apart from the labels they hold no markup."""

from collections.abc import Collection

from dodgson_exact.explanation.accounts import Duel
from dodgson_exact.explanation.labels import Labels
from dodgson_exact.explanation.reasons import Reasons
from dodgson_exact.result.wording import PROVED_AS_READ, goal, interval
from dodgson_greedy.support.words import counted

#: A longer cycle is told by its first few steps and its last.
_LONGEST_CYCLE = 6
_FIRST_STEPS = 3
_MOST_NAMES_IN_A_HEADLINE = 4


def swaps(lower: int, upper: int | None) -> str:
    """
    >>> swaps(1, 1), swaps(1, 4), swaps(1, None)
    ('1 swap', '1 to 4 swaps', 'at least 1 swap')
    """
    last_number = lower if upper is None else upper
    return f"{interval(lower, upper)} {'swap' if last_number == 1 else 'swaps'}"


def votes(duel: Duel) -> str:
    """The voters on each side of a contest."""
    return f"{duel.ahead:,} to {duel.behind:,}"


def signed(margin: int) -> str:
    """A margin with its sign."""
    return f"{margin:+,}" if margin else "0"


def headline(reasons: Reasons, labels: Labels) -> str:
    """Who wins."""
    result = reasons.result
    if result.winners is None:
        return "The winner is not settled"
    if not result.tied:
        return f"{labels.of(result.elected)} wins"
    if result.tie_break:
        return f"{labels.of(result.elected)} is elected after a tie"
    if len(result.winners) > _MOST_NAMES_IN_A_HEADLINE:
        return f"{len(result.winners):,} candidates tie for the win"
    return f"{labels.listed_names(result.winners)} tie for the win"


def size(reasons: Reasons) -> str:
    """The numbers of voters and candidates."""
    election = reasons.election
    return (
        f"{counted(election.num_voters, 'voter')}, {counted(election.num_candidates, 'candidate')}"
    )


def verdict(reasons: Reasons, labels: Labels) -> str:
    """The winning score beside everyone else's, or who may still win."""
    result = reasons.result
    if result.winners is None:
        possible = labels.listed(reasons.order[: len(result.possible_winners)])
        return f"No winner was proved, because {reasons.cut_short}. Not ruled out: {possible}."
    who = labels.listed_names(result.winners)
    if len(reasons.order) == 1:
        return f"{who} is the only candidate, and so has no rival to beat."
    best = reasons.winners[0]
    verb = "each need" if result.tied else "needs"
    cost = f"{swaps(best.lower, best.upper)} on the ballots"
    if best.upper == 0:
        cost = "no ballot changed"
    words = f"{who} {verb} {cost} to {goal(result.rule)} every rival head to head."
    if losers := reasons.order[len(result.winners) :]:
        subject = "Every other candidate" if len(losers) > 1 else labels[losers[0]]
        words += f" {subject} needs {swaps(reasons.score(losers[0]).lower, None)}."
    if result.tied and result.tie_break:
        way = "by lot" if isinstance(result.tie_break, str) else "by a given order of candidates"
        words += f" The tie was broken {way}, which elects {labels.of(result.elected)}."
    elif result.tied:
        words += (
            " Dodgson's rule does not break the tie, so nobody is elected yet. An agreed order of"
            " candidates or a lot can break it."
        )
    return words


def method(reasons: Reasons) -> str:
    """Dodgson's rule, for someone who has never heard of it."""
    level = ""
    if reasons.election.has_ties:
        level = " Passing a candidate ranked equal is one swap too."
    return (
        f"Dodgson's rule elects whoever comes closest to being able to {goal(reasons.result.rule)} "
        "every rival in a vote between just the two. Closeness is counted in swaps: one swap moves "
        f"a candidate up past one neighbour on one voter's ballot.{level} A candidate's score is "
        "the fewest swaps that would do it, and the lowest score wins. No ballot is really changed."
    )


def scores_left_out(reasons: Reasons, labels: Labels) -> str:
    """A bound for the candidates who are not singled out, if there are any."""
    rest = [index for index in reasons.order if index not in reasons.shown]
    if not rest:
        return ""
    least = int(reasons.standings.lower[rest[0]])
    words = f"Not shown: {counted(len(rest), 'candidate')} with a score of at least {least:,}."
    if winners := reasons.all_winners.intersection(rest):
        words += f" Among them: {counted(len(winners), 'more winner')}."
    if extra := [index for index in reasons.shown if reasons.standings.lower[index] > least]:
        words += f" Some may do better than {labels.listed(extra)}, shown for what follows."
    return words


def margins_caption(reasons: Reasons, labels: Labels) -> str:
    """How to read the table of margins."""
    return (
        "Each number is a margin: the voters who prefer the row's candidate to the column's, "
        "minus those who prefer the reverse. A plus is a win for the row, and 0 is a tie."
    ) + beyond_figure(reasons, labels, "table", reasons.shown)


def beyond_figure(reasons: Reasons, labels: Labels, figure: str, drawn: Collection[int]) -> str:
    """What a figure of only some candidates leaves out, wherever that could mislead."""
    if len(drawn) == len(reasons.order):
        return ""
    words = f" The {figure} shows only {len(drawn)} of the {len(reasons.order):,} candidates."
    winners = reasons.all_winners
    if winners_left_out := winners - set(drawn):
        words += f" It leaves out {len(winners_left_out):,} of the {len(winners):,} winners."
    smith = set(reasons.smith.members if reasons.smith else ())
    if len(smith) < len(reasons.order) and (missing := smith - set(drawn)):
        words += f" It leaves out {counted(len(missing), 'member')} of the Smith set."
    if not {duel.candidate for duel in reasons.cycle} <= set(drawn):
        words += " The circle runs through candidates who are left out."
    columns = [place for place, index in enumerate(reasons.shown) if index in drawn]
    for row in columns:
        setback = reasons.setbacks.get(reasons.shown[row])
        looks_unbeaten = reasons.margins[row, columns].min() >= 0
        if looks_unbeaten and setback and setback.rival not in drawn:
            fares = "ties with" if setback.ahead == setback.behind else "loses to"
            words += (
                f" {labels[setback.candidate]} loses to nobody here, but {fares} "
                f"{labels[setback.rival]} ({votes(setback)}), who is left out."
            )
    return words


def majorities(reasons: Reasons, labels: Labels) -> list[str]:
    """The Condorcet winner, or else why there is none, and the Smith set."""
    smith = reasons.smith
    if smith and len(smith.members) == 1:
        return [
            f"{labels[smith.members[0]]} beats every rival. Such a candidate is called a "
            "Condorcet winner, and always wins under Dodgson's rule."
        ]
    why = []
    if smith or reasons.standings.lower.min() > 0:
        why.append("Nobody beats every rival, so there is no Condorcet winner.")
    if tie := reasons.tie:
        why.append(
            f"{labels[tie.candidate]} loses to nobody, but ties with {labels[tie.rival]}, "
            f"{votes(tie)}."
        )
    if reasons.cycle:
        why.append(_cycle(reasons.cycle, labels))
    return [" ".join(why), _smith(reasons, labels)] if why else [_smith(reasons, labels)]


def _cycle(cycle: tuple[Duel, ...], labels: Labels) -> str:
    steps = [f"{labels[d.candidate]} beats {labels[d.rival]} ({votes(d)})" for d in cycle]
    if len(steps) > _LONGEST_CYCLE:
        skipped = steps[_FIRST_STEPS:-1]
        steps[_FIRST_STEPS:-1] = [f"so it goes on for {len(skipped):,} more steps"]
    return f"Majorities run in a circle: {', '.join(steps[:-1])}, and {steps[-1]}."


def _smith(reasons: Reasons, labels: Labels) -> str:
    meaning = "The Smith set, the smallest group whose members all beat everyone outside it,"
    if reasons.smith is None:
        return f"{meaning} was not found in the time allowed."
    members = set(reasons.smith.members)
    if len(members) == len(reasons.order):
        return f"{meaning} holds every candidate."
    sentence = f"{meaning} is {labels.listed([c for c in reasons.order if c in members])}."
    if outside := sorted(reasons.all_winners - members):
        verb = "wins" if len(outside) == 1 else "win"
        sentence += (
            f" {labels.listed(outside)} {verb} from outside the Smith "
            "set, despite losing to every member of it. Dodgson's rule allows that, because it "
            "counts the swaps needed and not the contests won."
        )
    return sentence


def other_rule(reasons: Reasons, labels: Labels) -> str:
    """Whom the other rule elects, unless it is known to agree."""
    winners, others = reasons.result.winners, reasons.other_winners
    if winners is None or others == winners:
        return ""
    rule = "the weak rule, where a tie with a rival is enough"
    if reasons.result.rule == "weak":
        rule = "the strict rule, where a tie with a rival is not enough"
    if others is None:
        return f"It was not settled who wins under {rule}."
    outcome = "would tie for the win" if len(others) > 1 else "alone would win"
    return f"The result depends on the rule. Under {rule}, {labels.listed_names(others)} {outcome}."


def trust(reasons: Reasons) -> str:
    """How far the explanation can be relied on."""
    if reasons.cut_short:
        return f"Not complete: {reasons.cut_short}. Only what was proved by then is stated."
    words = PROVED_AS_READ if reasons.result.doubts else "Exact and proved."
    if not reasons.shown_are_settled():
        words += " A loser's score may be given as a proved range."
    return words
