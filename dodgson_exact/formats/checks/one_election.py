"""Is it one election? The check of a finished reading as a whole, whatever its format.

A file can be split into names without a fault, and still be misread. The ballots then behave in
a way that real ones hardly do.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations
from typing import TypeVar

import numpy as np

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.journal import Journal, Suspicion
from dodgson_exact.formats.names import folded, joined_parts
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import quoted
from dodgson_exact.formats.words.headings import OWN_QUESTION
from dodgson_greedy.support.arrays import row_chunks
from dodgson_greedy.support.words import counted, listed_names

#: Given to `--keep`, it confirms that the ballots are those of one election.
ONE_ELECTION = "one election"
CONFIRM = Options(keep=(ONE_ELECTION,))

#: Names that any contest may have, and that therefore join none to another.
_IN_EVERY_CONTEST = r"(?:un\w+ )?write.?ins?\b.*|uwi|none of .*|nota|ron|re.?open nom.*|no award"
#: The check looks at so many ballots from all parts of the file, and at so many names on each.
_BALLOTS_SAMPLED, _NAMES_SAMPLED = 400, 30
#: The share of the ballots, or of a name's parts, that counts as nearly all.
_NEARLY_ALL = 0.8
#: A group with a smaller share of the ballots is taken for a few voters' write-ins.
_LEAST_SHARE_OF_A_CONTEST = 0.03
#: Write-ins do not fill so many ballots, and such a share of them, alone.
_LEAST_STRANGERS, _SHARE_OF_STRANGERS = 4, 0.2
#: A run of lines could be an election of its own if it has so many, and such a share of them all.
_LINES_OF_A_LARGE_BLOCK, _SHARE_OF_A_LARGE_BLOCK = 4, 0.1
_WORDS_OF_A_LONG_NAME = 9
#: A ranking hardly ties so many names at its average place.
_NAMES_PER_LEVEL = 5
#: How many different ballots make a pattern too regular for chance. More are needed where signs
#: or headings say that the names are ranked.
_TELLING_IF_GUESSED, _TELLING_IF_STATED = 3, 8

#: A ballot's candidates, best first.
_Order = tuple[int, ...]
_Member = TypeVar("_Member")


def check(ballots: Ballots, options: Options, journal: Journal) -> None:
    """Doubt the reading if it shows a sign of not being one election."""
    is_in_doubt = any(suspicion.confirm == CONFIRM for suspicion in journal.suspicions)
    if is_in_doubt or ONE_ELECTION in options.keep:
        return
    if sign := next(filter(None, _signs(ballots, options, journal)), None):
        # If this one holds, the other doubts hardly matter.
        journal.suspicions.insert(0, Suspicion(sign, None, CONFIRM))


def _is_a_bare_grid(ballots: Ballots) -> bool:
    """Under a question, as forms and `convert` write one, the candidates are declared."""
    has_own_question = any(one.heading.startswith(f"{OWN_QUESTION} [") for one in ballots.columns)
    return ballots.shape == "grid" and not ballots.title and not has_own_question


def _signs(ballots: Ballots, options: Options, journal: Journal) -> Iterator[str | None]:
    """Each sign as a sentence, or None where it is absent."""
    if ballots.spelled or _is_a_bare_grid(ballots):
        yield from _signs_in_the_ballots(ballots, options, journal)
    yield _large_blocks(ballots)


def _signs_in_the_ballots(
    ballots: Ballots, options: Options, journal: Journal
) -> Iterator[str | None]:
    sample = _sample(ballots)
    yield _separate_groups(ballots, list(dict.fromkeys(sample)))
    if ballots.spelled:
        yield from _signs_in_spelled_names(ballots, sample, journal)
    else:
        yield _headings_that_are_no_names(ballots)
        if not (options.higher_is_better or options.lower_is_better):
            yield _few_levels(ballots)


def _signs_in_spelled_names(
    ballots: Ballots, sample: list[_Order], journal: Journal
) -> Iterator[str | None]:
    yield _names_that_are_rankings(ballots, sample)
    yield _numbers_for_names(ballots, sample)
    # A slip stands only where it was made, and is in doubt already.
    slips = {old for one in journal.suspicions if one.other for old, _ in one.other.rename}
    sample = [order for order in sample if slips.isdisjoint(ballots.names[c] for c in order)]
    has_rank_headings = bool(ballots.shape) and not ballots.order_is_guessed
    if not has_rank_headings:
        yield _lines_of_strangers(ballots, sample)
    orders = list(dict.fromkeys(sample))
    yield _place_of_its_own(ballots, orders)
    if ballots.order_is_guessed:
        yield _answers_side_by_side(ballots, orders)
    # Ticked boxes have no ties, and no number for each.
    if ballots.shape != "long" and not _has_ties(ballots):
        yield _one_order(ballots, orders)


def _has_ties(ballots: Ballots) -> bool:
    ranks = np.sort(ballots.ranks[:_BALLOTS_SAMPLED], axis=1)
    return bool(((ranks[:, 1:] == ranks[:, :-1]) & (ranks[:, 1:] > 0)).any())


def _sample(ballots: Ballots) -> list[_Order]:
    """Ballots that are not blank. Names that tie stand in the order of their columns."""
    rows = ballots.counts.nonzero()[0]
    step = len(rows) // _BALLOTS_SAMPLED + 1
    orders = (ballots.order(row) for row in rows[::step].tolist())
    return [tuple(name for tie in order for name in tie) for order in orders if order]


def is_in_every_contest(name: str) -> bool:
    """Whether a name is one such as `Write-in`."""
    return bool(re.fullmatch(_IN_EVERY_CONTEST, folded(name)))


def joined_groups(sets: Iterable[Collection[_Member]]) -> list[set[_Member]]:
    """The largest groups that these sets join, by way of their common members.

    >>> joined_groups([[1, 2], [3], [2, 4]])
    [{3}, {1, 2, 4}]
    """
    groups: list[set[_Member]] = []
    for members in filter(None, sets):
        touched = [group for group in groups if not group.isdisjoint(members)]
        groups = [group for group in groups if group.isdisjoint(members)]
        groups.append(set(members).union(*touched))
    return groups


def _separate_groups(ballots: Ballots, orders: list[_Order]) -> str | None:
    """Two contests that are stacked in one file share no candidate."""
    contests = _contests(ballots, orders)
    if len(contests) < 2 or _are_ranked_together(ballots, *contests[:2]):
        return None
    one, other = (_some_names(ballots, columns) for columns in contests[:2])
    return (
        f"No ballot ranks one of {one} together with one of {other}, so the file may hold "
        f"{counted(len(contests), 'contest')}; they were counted as one."
    )


def _large_blocks(ballots: Ballots) -> str | None:
    """Two elections over the same names may be parted by nothing but an empty line."""
    # There an empty line may part two voters' marks, or two kinds of candidates.
    if ballots.shape == "long" or ballots.transposed:
        return None
    sizes = [size for size in ballots.blocks if size >= _LINES_OF_A_LARGE_BLOCK]
    sizes = [size for size in sizes if size >= _SHARE_OF_A_LARGE_BLOCK * sum(ballots.blocks)]
    if len(sizes) < 2:
        return None
    return (
        f"Empty lines part the ballots into {len(sizes)} large blocks, which may be different "
        "elections; they were counted as one."
    )


def _contests(ballots: Ballots, orders: list[_Order]) -> list[list[int]]:
    """The groups of candidates that ballots join, and on which a fair share of them is cast."""
    shared = {c for c in set().union(*orders) if is_in_every_contest(ballots.names[c])}
    own_names = [set(order) - shared for order in orders]
    least_ballots = max(2, _LEAST_SHARE_OF_A_CONTEST * len(orders))
    return [
        sorted(group)
        for group in joined_groups(names for names in own_names if len(names) > 1)
        if sum(not group.isdisjoint(names) for names in own_names) >= least_ballots
    ]


def _are_ranked_together(ballots: Ballots, some: list[int], others: list[int]) -> bool:
    """Whether any ballot, in the sample or not, joins two groups."""
    blocks = (ballots.ranks[rows] for rows in row_chunks(*ballots.ranks.shape))
    return any((block[:, some].any(1) & block[:, others].any(1)).any() for block in blocks)


def _names_that_are_rankings(ballots: Ballots, sample: list[_Order]) -> str | None:
    """Where a separator was missed, each ballot is one name, such as `ABC` or `A:B:C`."""
    alone = [ballots.names[order[0]] for order in sample if len(order) == 1]
    if not alone or len(alone) < _NEARLY_ALL * len(sample):
        return None
    names = list(dict.fromkeys(alone))
    is_long = 2 * sum(len(name.split()) >= _WORDS_OF_A_LONG_NAME for name in names) > len(names)
    splittings = (joined_parts, re.compile(r"[^\W_]+").findall, list)
    if not is_long and not any(_are_reordered(list(map(split, names))) for split in splittings):
        return None
    return (
        f"Nearly every ballot was read as one name, but a name such as "
        f"{quoted(max(names, key=len))} could be a whole ranking."
    )


def _numbers_for_names(ballots: Ballots, sample: list[_Order]) -> str | None:
    """A list of the candidates, or another heading, may stand above ballots that use numbers."""
    numbers = {c for c, name in enumerate(ballots.names) if name.isdecimal()}
    if len(numbers) < 2 or not any(len(order) > 1 and order[0] in numbers for order in sample):
        return None
    others = sorted(set(range(len(ballots.names))) - numbers)
    words = [column for column in others if not is_in_every_contest(ballots.names[column])]
    if not words or _are_ranked_together(ballots, sorted(numbers), words):
        return None
    return (
        f"Some ballots rank numbers, and none of those ranks {_some_names(ballots, words)}, "
        "so the lines with words may be a heading or a list of the candidates."
    )


def _lines_of_strangers(ballots: Ballots, sample: list[_Order]) -> str | None:
    """Lines that are no ballots, such as a list of the candidates, share no name with any other."""
    uses = Counter(column for order in sample for column in order)
    if list(uses.values()).count(1) < _LEAST_STRANGERS:
        return None
    one_voter = ballots.counts[ballots.counts > 0].min()
    is_stranger = ballots.ranked_by() == one_voter
    lone = [order[0] for order in sample if is_stranger[list(order)].all()]
    lone_voters = len(lone) / len(sample) * np.count_nonzero(ballots.counts) * one_voter
    if len(lone) < _LEAST_STRANGERS or lone_voters < _SHARE_OF_STRANGERS * ballots.counts.sum():
        return None
    return (
        f"Many ballots rank only names that no other ballot has ({_some_names(ballots, lone)}), "
        "so those lines may be no ballots."
    )


def _are_reordered(names: Sequence[Sequence[str]]) -> bool:
    """Whether names are made of the same parts, each at most once, in different orders.

    >>> _are_reordered(["ABC", "CAB", "B"]), _are_reordered(["ASH", "OAK", "ELM", "YEW"])
    (True, False)
    """
    names = [parts for parts in names if len(set(parts)) == len(parts)]
    uses = Counter(part for parts in names for part in parts)
    recurring = sum(times for times in uses.values() if times > 1)
    return recurring >= _NEARLY_ALL * uses.total() and _has_reversal(names)


def _has_reversal(orders: Iterable[Sequence[object]]) -> bool:
    """Whether some two stand one way round in one order, and the other way in another."""
    pairs: set[tuple[object, object]] = set()
    for order in orders:
        own = list(combinations(order[:_NAMES_SAMPLED], 2))
        if any((second, first) in pairs for first, second in own):
            return True
        pairs.update(own)
    return False


def _place_of_its_own(ballots: Ballots, orders: list[_Order]) -> str | None:
    """A label or the answer to another question opens or closes each ballot, and never moves."""
    if sum(len(order) > 1 for order in orders) < _telling(ballots):
        return None
    first, last = _only_ever_first(orders), _only_ever_first([order[::-1] for order in orders])
    # One candidate can well be everyone's last choice, and in a small vote everyone's first.
    may_be_a_label = ballots.order_is_guessed and len(orders) > _TELLING_IF_GUESSED
    if len(first) > 1 or (first and may_be_a_label):
        place, names = "first", first
    elif len(last) > 1:
        place, names = "last", last
    else:
        return None
    return (
        f"The {place} place of every ballot holds a name that stands nowhere else "
        f"({_some_names(ballots, names)}), as a label or another answer would."
    )


def _only_ever_first(orders: list[_Order]) -> list[int]:
    """The candidates who open the ballots, unless one of them also stands lower on some."""
    first = dict.fromkeys(order[0] for order in orders)
    return [] if any(column in first for order in orders for column in order[1:]) else list(first)


def _answers_side_by_side(ballots: Ballots, orders: list[_Order]) -> str | None:
    """The first few places of every ballot, and the rest, may answer two questions."""
    if len(orders) < _TELLING_IF_GUESSED:
        return None
    for places in range(2, min(_NAMES_SAMPLED, *map(len, orders))):
        front = {column for order in orders for column in order[:places]}
        back = {column for order in orders for column in order[places:]}
        # Voters may well agree on who the best few are, but then those are no more than the places.
        if len(front) > places and len(back) > 1 and front.isdisjoint(back):
            return (
                f"The first {places} places of every ballot hold names that stand nowhere else "
                f"({_some_names(ballots, sorted(front))}), as another question's would."
            )
    return None


def _one_order(ballots: Ballots, orders: list[_Order]) -> str | None:
    """A question with checkboxes lists the ticked ones in the order of the form."""
    orders = [order[:_NAMES_SAMPLED] for order in orders if len(order) > 1]
    if len(orders) < _telling(ballots) or _has_reversal(orders):
        return None
    # Ballots that hardly overlap have had no chance to disagree.
    pairs = Counter(pair for order in orders for pair in combinations(order, 2))
    if pairs.total() - len(pairs) < _telling(ballots) - 1:
        return None
    return "No two ballots disagree on the order of any two names, so they could be ticked boxes."


def _headings_that_are_no_names(ballots: Ballots) -> str | None:
    """Most names of a grid repeat, as labels of voters do, or hold another file's separator."""
    names = set(ballots.names)
    numbered = filter(None, (re.fullmatch(r"(.*) \(\d+\)", name) for name in ballots.names))
    repeats = [match[0] for match in numbered if match[1] in names]
    lists = [name for name in ballots.names if len(joined_parts(name, ";|\t")) > 1]
    for odd, what in ((repeats, "share a name"), (lists, "have a separator in their names")):
        if len(odd) > 1 and 2 * len(odd) >= len(names):
            return f"Most candidates {what}, as {quoted(odd[0])} does, so these may be no names."
    return None


def _few_levels(ballots: Ballots) -> str | None:
    """A list of people with their ages or grades, turned round, is a few voters' huge ties."""
    if len(ballots.names) < _NAMES_PER_LEVEL * max(len(ballots.counts), _TELLING_IF_GUESSED):
        return None
    orders = [ballots.order(row) for row in range(len(ballots.counts))]
    if any(sum(map(len, order)) < _NAMES_PER_LEVEL * len(order) for order in orders):
        return None
    return (
        f"Each of {counted(len(orders), 'ballot')} only sorts the {len(ballots.names):,} "
        "candidates into a few groups, so the numbers could describe them and not rank them."
    )


def _telling(ballots: Ballots) -> int:
    return _TELLING_IF_GUESSED if ballots.order_is_guessed else _TELLING_IF_STATED


def _some_names(ballots: Ballots, columns: Iterable[int]) -> str:
    return listed_names([ballots.names[column] for column in columns], 4)
