"""How evidence is weighed, and the measures of it that hold in any language.

To set a row aside, or give a column a role, the reader looks for independent signs: a word, the
behaviour of the values, and the position. Each counts once. Two decide, and one alone raises a
doubt. So a row is a total if it is called one and adds up, and a voter may be called Summa.
"""

from collections.abc import Iterable, Sequence
from enum import Enum
from itertools import pairwise

#: How well numbers fit a ranking: with no ties, with ties, or only by being in range.
STRICT, TIED, IN_RANGE = 1.0, 0.7, 0.4
#: The shares of the rows that must show a sign. The more follows from it, the higher the share;
#: none is 1, because voters make slips. These are conventions, and fitted to no data.
MOST, NEARLY_ALL, ALL_BUT_SLIPS = 0.75, 0.9, 0.95


class Verdict(Enum):
    """What the signs say of a guess."""

    NO = "the guess is dropped"
    PERHAPS = "it is not acted on, and raises a doubt"
    LIKELY = "it is acted on, and raises a doubt"
    SURE = "it is acted on"

    @property
    def is_acted_on(self) -> bool:
        return self in (Verdict.LIKELY, Verdict.SURE)


def weigh(*signs: bool, against: bool = False) -> Verdict:
    """The verdict of independent signs. A sign `against` leaves even two of them in doubt.

    >>> weigh(True, False).name, weigh(True, True).name, weigh(True, True, against=True).name
    ('PERHAPS', 'SURE', 'LIKELY')
    """
    if sum(signs) >= 2:
        return Verdict.LIKELY if against else Verdict.SURE
    return Verdict.PERHAPS if any(signs) else Verdict.NO


def is_strict(numbers: Sequence[float]) -> bool:
    """Whether the numbers are 1, 2, …, k in some order."""
    return sorted(numbers) == list(range(1, len(numbers) + 1))


def fit(numbers: Sequence[float], size: int) -> float:
    """How well one voter's numbers fit a ranking of `size` candidates.

    >>> [fit(numbers, 4) for numbers in ([2, 1], [1, 1, 3], [1, 1, 2], [4, 1, 4], [2, 3])]
    [1.0, 0.7, 0.7, 0.4, 0.0]
    """
    ordered = sorted(numbers)
    if ordered[0] != 1 or ordered[-1] > size:
        return 0.0
    if is_strict(ordered):
        return STRICT
    is_mostly_tied = 2 * len(set(ordered)) < len(ordered) or ordered[-1] == 1
    if is_mostly_tied:
        return IN_RANGE
    # After a tie, the next rank may be the next number or the next place.
    steps = zip(ordered, ordered[1:], range(2, len(ordered) + 1), strict=False)
    return TIED if all(new in (old, old + 1, place) for old, new, place in steps) else IN_RANGE


def mean_fit(ballots: Iterable[Sequence[float]], size: int) -> float:
    """The mean fit of the ballots that are not blank."""
    fits = [fit(numbers, size) for numbers in ballots if numbers]
    return sum(fits) / len(fits) if fits else 0.0


def share_fitting(ballots: Iterable[Sequence[float]], size: int, at_least: float) -> float:
    """The share of the ballots, blank ones aside, that fit this well."""
    fitting = [fit(numbers, size) >= at_least for numbers in ballots if numbers]
    return sum(fitting) / len(fitting) if fitting else 1.0


def has_repeats(items: Sequence[object]) -> bool:
    """Whether something stands twice."""
    return len(set(items)) < len(items)


def fillers(ballots: Sequence[Sequence[str]]) -> list[str]:
    """Names that behave like the mark for an empty rank: they repeat, and end ballots.

    >>> fillers([["ash", "x", "x"], ["elm", "ash", "x"], ["elm", "elm", "ash"]])
    ['x']
    """
    repeating = filter(has_repeats, ballots)
    repeated = dict.fromkeys(name for names in repeating for name in _repeated(names))
    using: dict[str, list[Sequence[str]]] = {name: [] for name in repeated}
    for names in ballots:
        for name in repeated.keys() & names:
            using[name].append(names)
    return [name for name in repeated if _is_filler(name, using[name], len(ballots))]


def _repeated(names: Sequence[str]) -> list[str]:
    ordered = sorted(names)
    return [name for name, following in pairwise(ordered) if name == following]


def _is_filler(name: str, ballots: list[Sequence[str]], num_ballots: int) -> bool:
    """Judge a name by the `ballots` that have it. Voters also repeat their favourite."""
    if all(map(is_one_name_throughout, ballots)) and 2 * len(ballots) < num_ballots:
        return True
    followed = sum(names[-1] != name for names in ballots)
    padded = sum(names[-1] == name != names[0] and names.count(name) > 1 for names in ballots)
    is_hardly_followed = 20 * followed <= len(ballots)
    often_pads = padded > 2 and 4 * padded >= len(ballots) and 3 * followed <= len(ballots)
    return (padded > 0 and is_hardly_followed) or often_pads


def is_one_name_throughout(names: Sequence[str]) -> bool:
    """Whether a ballot of three ranks or more has the same name at all of them."""
    return len(names) > 2 and len(set(names)) == 1


def share_with_repeats(ballots: Sequence[Sequence[str]]) -> float:
    """The share of the ballots of two names or more that have one twice, a filler aside."""
    filler = fillers(ballots)[:1]
    named = [[name for name in names if name not in filler] for names in ballots]
    repeats = [has_repeats(names) for names in named if len(names) > 1]
    return sum(repeats) / len(repeats) if repeats else 0.0
