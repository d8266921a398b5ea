"""Names as ballots spell them out: which are the same, which signs join them, and what is none."""

import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterable
from functools import cache

from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.parsing import quoted
from dodgson_greedy.election.limits import check_limits
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.words import listed, listed_names

# Keyboards curl quotes unasked, and text pasted from a web page brings invisible marks.
_LOOK_ALIKES = str.maketrans("‘’“”", "''\"\"", "\u00ad\u200b\u200e\u200f\u2060")

#: Every sign that may stand between two names, by what it says of them. Readers take those that
#: their format defines. Any other that is found between known names is a sign of a misreading.
BETTER_SIGNS = ("->", ">", "≻", "→")
TIE_SIGNS = ("=", "~", "∼")
LIST_SIGNS = (";", ",", "|", "/", "\t", "\n")
COMPARING_SIGNS = ("<", "≺", "≥", "≤", "⪰", "≽")
#: These are also common inside names.
LOOSE_SIGNS = (":", "+", "&", " - ", " and ", " then ")
JOINING_SIGNS = (*BETTER_SIGNS, *TIE_SIGNS, *LIST_SIGNS, *COMPARING_SIGNS, *LOOSE_SIGNS)


def joined_parts(text: str, signs: Iterable[str] = JOINING_SIGNS) -> list[str]:
    """What stands between the signs in a text, without outer spaces or empty pieces.

    >>> joined_parts("Ash -> Elm;"), joined_parts("Ash/Elm; Oak", ";")
    (['Ash', 'Elm'], ['Ash/Elm', 'Oak'])
    """
    return [piece.strip() for piece in _any_of(tuple(signs)).split(text) if piece.strip()]


@cache
def _any_of(signs: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile("|".join(map(re.escape, signs)))


def could_be_title(text: str, ballots: Iterable[str] = ()) -> bool:
    """Whether a line above the ballots may be a title.

    A title does not open with a count, ranks nobody, and is not made of what the `ballots` say.

    >>> [could_be_title(line, ["Ash > Elm"]) for line in ("Best tree", "3: Oak", "A > B", "elm")]
    [True, False, False, False]
    """
    if re.match(r"[-+]?[\d.,\s]*\d\s*:", text):
        return False
    if any(sign in re.sub(r'"[^"]*"', "", text) for sign in (*BETTER_SIGNS, "=")):
        return False
    own, below = folded(text).strip('"'), folded(" ".join(set(ballots)))
    words_below = set(re.split(r"[\s,;>=]+", below))
    return own not in below and not words_below.issuperset(own.replace(",", " ").split())


def folded(name: str) -> str:
    """What is left of a name without its letter case, spacing and Unicode form.

    >>> folded(" Silver  BIRCH") == folded("silver birch")
    True
    """
    if name.isascii():
        return " ".join(name.lower().split())
    return " ".join(unicodedata.normalize("NFKC", name).casefold().translate(_LOOK_ALIKES).split())


def known_form(name: str, known: Container[str]) -> str:
    """A name as it is known, since an accent may be saved with its letter or after it."""
    forms = name, unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name)
    return next((form for form in forms if form in known), name)


class Spellings:
    """Numbers the candidates as they appear, one number for all spellings of a name."""

    def __init__(self, declared: Iterable[str] = ()) -> None:
        self.names: list[str] = list(declared)
        self._by_key = {folded(name): column for column, name in enumerate(self.names)}
        self._by_spelling = {name: column for column, name in enumerate(self.names)}
        self._uses: Counter[str] = Counter()

    def column(self, spelling: str, times: int = 1) -> int:
        """The number of the candidate whom so many ballots name."""
        self._uses[spelling] += times
        column = self._by_spelling.get(spelling)
        if column is None:
            column = self._by_key.setdefault(folded(spelling), len(self.names))
            self._by_spelling[spelling] = column
            if column == len(self.names):
                check_limits(candidates=column + 1)
                self.names.append(spelling)
        return column

    def uses(self, spelling: str) -> int:
        """How often a spelling has been looked up."""
        return self._uses[spelling]

    def __contains__(self, spelling: str) -> bool:
        return folded(spelling) in self._by_key

    def note_merges(self, journal: Journal) -> None:
        """Give each candidate its commonest spelling, and note the others."""
        commonest: dict[int, str] = {}
        merged = []
        for spelling, uses in self._uses.most_common():
            column = self._by_spelling[spelling]
            name = self.names[column] = commonest.setdefault(column, spelling)
            if spelling != name:
                merged.append(f"{quoted(spelling)} as {quoted(name)}")
                if uses == self._uses[name]:
                    journal.equal_spellings.setdefault(name, []).append(spelling)
        if merged:
            journal.note(f"Spellings were merged: {listed(merged)}.")

    def check_not_cut(self, text: str) -> None:
        """Refuse a text that stops, with no line end, in the middle of a known name."""
        if self.names and self._uses[self.names[-1]] == 1:
            check_not_cut(text, self.names[-1], self.names[:-1])


def told_apart(names: list[str], journal: Journal) -> list[str]:
    """Distinct names for declared candidates, of whom some may share one.

    >>> told_apart(["Ash", "Elm", "Ash"], Journal())
    ['Ash', 'Elm', 'Ash (3)']
    """
    taken = set(names)
    if len(taken) == len(names):
        return names
    distinct: dict[str, None] = {}
    renamed = []
    for position, name in enumerate(names, 1):
        if name in distinct:
            while name in taken:
                name = f"{name} ({position})"
            taken.add(name)
            renamed.append(name)
        distinct[name] = None
    journal.note(
        f"Candidates who share a name are kept apart by their position: {listed_names(renamed)}."
    )
    return list(distinct)


def check_not_cut(text: str, new_name: str, names: Iterable[str]) -> None:
    """Refuse a text whose last characters are a new name that is the start of a known one."""
    if text.endswith(new_name):
        start = folded(new_name)
        for name in names:
            if folded(name).startswith(start) and folded(name) != start:
                raise InputError(
                    f"the file stops at {quoted(new_name)}, which looks like {quoted(name)} "
                    "cut short; if it is a name of its own, end the line"
                )
