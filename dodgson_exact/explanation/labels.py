"""Names and ballots made short enough for a sentence, and still told apart."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import groupby

from dodgson_exact.system.terminal import printable, width
from dodgson_greedy.election import Election, Name, Ranking
from dodgson_greedy.lifts import Swap
from dodgson_greedy.support.words import counted, unambiguous

#: A ballot with more names shows only the candidate who moves, and a few of those passed.
_MOST_NAMES_ON_A_BALLOT = 7
_MOST_PASSED = 4
# Accents fill no column, so a name's characters need a limit of their own.
_CHARACTERS_PER_COLUMN = 4


class Labels:
    """`labels[column]` is a candidate's name, made safe for its medium by `safe`."""

    def __init__(self, election: Election, most: int, safe: Callable[[str], str]) -> None:
        self._election, self.safe = election, safe
        short = [shortened(printable(name), most) for name in election.candidates]
        uses = Counter(short)
        #: Not yet safe. Names that have become alike get their place in the file.
        self.plain = [
            text if uses[text] == 1 else f"{text} (no. {place})"
            for place, text in enumerate(short, 1)
        ]

    def __getitem__(self, candidate: int) -> str:
        return self.safe(self.plain[candidate])

    def of(self, name: Name) -> str:
        """The label of a candidate given by name, fit to stand in a list or a ranking."""
        return self.listed([self._election.index(name)])

    def listed(self, candidates: Sequence[int], most: int = 8) -> str:
        """Such as "a, b and c", or "a, b and 40 more"."""
        words = [self.safe(unambiguous(self.plain[index])) for index in candidates[:most]]
        if len(candidates) > most:
            words.append(f"{len(candidates) - most:,} more")
        *others, last = words
        return f"{', '.join(others)} and {last}" if others else last

    def listed_names(self, names: Sequence[Name], most: int = 8) -> str:
        """`listed`, of candidates given by name."""
        return self.listed([self._election.index(name) for name in names], most)

    def fit(self, candidates: Sequence[int], most: int) -> bool:
        """Whether all these names are narrow enough to head columns."""
        return all(width(self.plain[index]) <= most for index in candidates)


def shortened(text: str, most: int) -> str:
    """At most `most` columns. The middle goes, since long names often differ only at one end.

    >>> shortened("The new library wing", 10)
    'The ne…ing'
    """
    if width(text) <= most and len(text) <= _CHARACTERS_PER_COLUMN * most:
        return text
    room = most - len("…")
    tail = _start(text[::-1], room // 3)[::-1]
    return f"{_start(text, room - room // 3)}…{tail}"


def _start(text: str, columns: int) -> str:
    text = text[:columns]
    while width(text) > columns:
        text = text[:-1]
    return text


def before_and_after(
    swap: Swap, candidate: Name, write: Callable[[Name], str]
) -> tuple[list[str], list[str]]:
    """The places of both ballots. A long one names the candidate and some whom it passes.

    >>> before, after = tuple(zip("abcdefgh")), tuple(zip("abcedfgh"))
    >>> before_and_after(Swap(before, after, voters=1, cost=1), "e", str)
    (['[3 others]', 'd', 'e', '[3 others]'], ['[3 others]', 'e', 'd', '[3 others]'])
    """
    old, new = _ranks(swap.before), _ranks(swap.after)
    kept = set(old)
    if len(old) > _MOST_NAMES_ON_A_BALLOT:
        passed = [n for n in old if old[n] <= old[candidate] and new[n] > new[candidate]]
        kept = {candidate, *passed[:_MOST_PASSED]}
    return _places(swap.before, kept, write), _places(swap.after, kept, write)


def _ranks(ranking: Ranking) -> dict[Name, int]:
    return {name: rank for rank, group in enumerate(ranking) for name in group}


def _places(ranking: Ranking, kept: Collection[Name], write: Callable[[Name], str]) -> list[str]:
    def written(names: Sequence[Name]) -> str:
        words = [write(name) for name in names if name in kept]
        hidden = [name for name in names if name not in kept]
        if len(hidden) == 1:
            words.append(write(hidden[0]))
        elif hidden:
            words.append(f"[{counted(len(hidden), 'other')}]")
        return " = ".join(words)

    places = []
    for matters, groups in groupby(ranking, lambda group: any(name in kept for name in group)):
        if matters:
            places += [written(group) for group in groups]
        else:
            places.append(written([name for group in groups for name in group]))
    return places
