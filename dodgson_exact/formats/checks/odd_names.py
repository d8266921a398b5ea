"""Checks on the names that ballots spell out, where a slip or a mark could pass for a candidate."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import partial

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.journal import Journal, Suspicion
from dodgson_exact.formats.names import folded, joined_parts
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import quoted
from dodgson_exact.formats.words import shared_start, vocabulary
from dodgson_exact.formats.words.marks import MARKS, NO_ANSWERS, OVERVOTE, is_error, standard_mark
from dodgson_greedy.support.words import counted, listed, listed_names

#: Given to `--keep`, it confirms all the names at once.
EVERY_NAME = "all names"
#: Doubts are for reading, so those of one kind past so many are told as one.
_MOST_TOLD_APART = 10
#: Among more names than this, two that are as rare as each other may well be alike by chance.
_FEW_NAMES = 30
#: Each name is compared with the commonest ones, as far as this many pairs in all allow.
_MOST_PAIRS = 60_000
#: Two names are different candidates if more than this share of the rarer one's voters rank both.
_SHARE_RANKING_BOTH = 0.2
_MOST_WORDS = 20
#: In a name of more letters than this, two may be wrong; in a shorter one, only one.
_LETTERS_OF_A_SHORT_NAME = 7
_NO_CHOICE = NO_ANSWERS | vocabulary(
    "invalid, spoilt, spoiled, abstention, under, nobody, no one, no vote, exhausted, void"
)
_OWN_WORDS = vocabulary("rank, ranking, contest, candidate, voter, ballot, total, winner, count")


class _Usage:
    """How the ballots use each name."""

    def __init__(self, ballots: Ballots) -> None:
        self.names = ballots.names
        self.voters: list[int] = ballots.ranked_by().tolist()
        #: Names that are suspect themselves, and that no other should be taken to mean.
        self.suspect: set[str] = set()
        self._ranks, self._counts = ballots.ranks, ballots.counts

    def are_rivals(self, one: int, other: int) -> bool:
        """Whether voters rank both, as they would not rank two spellings of one name."""
        both = self._counts[(self._ranks[:, one] > 0) & (self._ranks[:, other] > 0)].sum()
        return bool(both > _SHARE_RANKING_BOTH * min(self.voters[one], self.voters[other]))

    def is_ever_above_another(self, column: int) -> bool:
        ranks = self._ranks[self._ranks[:, column] > 0]
        return bool((ranks.max(axis=1, initial=0) > ranks[:, column]).any())


def check(ballots: Ballots, options: Options, journal: Journal) -> None:
    """Doubt the odd names of which no option and no earlier doubt speaks."""
    settled = settled_names(options, journal)
    if EVERY_NAME in settled:
        return
    usage = _Usage(ballots)
    for notice, what in (
        (_marks, "marks for no choice"),
        (_lists, "several names each"),
        (_variants, "other names, spelt differently"),
    ):
        columns = [c for c, name in enumerate(usage.names) if folded(name) not in settled]
        found = list(notice(usage, columns)) if len(usage.names) > 1 else []
        usage.suspect.update(name for one in found for name in one.confirm.keep)
        settled.update(map(folded, usage.suspect))
        tell(found, what, journal)
    unsettled = _NO_CHOICE - settled
    if odd := [name for name in usage.names if folded(name) in unsettled]:
        journal.note(f"Counted as candidates: {listed_names(odd)}.")


def settled_names(options: Options, journal: Journal) -> set[str]:
    """The names, folded, that the options confirm or that are in doubt already."""
    names = [*options.keep, *(old for old, new in options.rename if old == new)]
    names += [name for suspicion in journal.suspicions for name in suspicion.confirm.keep]
    return set(map(folded, names))


def tell(found: list[Suspicion], what: str, journal: Journal) -> None:
    """Enter suspicions about names in the journal. The last of many stands for all the rest."""
    if len(found) <= _MOST_TOLD_APART + 1:
        journal.suspicions += found
        return
    journal.suspicions += found[:_MOST_TOLD_APART]
    rest = found[_MOST_TOLD_APART:]
    others = [suspicion.other for suspicion in rest if suspicion.other]
    other = Options(
        rename=tuple(pair for options in others for pair in options.rename),
        blank=tuple(mark for options in others for mark in options.blank),
    )
    names = listed([quoted(name) for suspicion in rest for name in suspicion.confirm.keep])
    journal.doubt(
        f"{names} were read as candidates, but they could be {what}.",
        other=other if others else None,
        confirm=Options(keep=(EVERY_NAME,)),
    )


def _marks(usage: _Usage, columns: list[int]) -> Iterator[Suspicion]:
    for column in columns:
        if _is_like_a_mark(usage, column):
            name = usage.names[column]
            text = f"{quoted(name)} was read as a candidate, but it may name nobody."
            yield Suspicion(text, Options(blank=(name,)), Options(keep=(name,)))


def _is_like_a_mark(usage: _Usage, column: int) -> bool:
    """Whether a name is more likely a mark, or a word of the table itself."""
    name = usage.names[column]
    key = standard_mark(name)
    is_sign = name.isascii() and not any(map(str.isalnum, name))
    is_a_keyword = name.startswith("/") and name.endswith("/")
    if is_sign or is_a_keyword or is_error(name) or key in (OVERVOTE, "over"):
        return True
    is_own_word = key.removesuffix("s") in _OWN_WORDS or key.endswith(":")
    if is_own_word and usage.voters[column] == 1 and max(usage.voters) > 1:
        return True
    says_nothing = is_own_word or key in _NO_CHOICE or key in MARKS
    return says_nothing and not usage.is_ever_above_another(column)


def _lists(usage: _Usage, columns: list[int]) -> Iterator[Suspicion]:
    """Names that are other names with a sign or a space between them."""
    known = {folded(name): column for column, name in enumerate(usage.names)}

    def are_other_names(parts: list[str], column: int) -> bool:
        if len(parts) < 2 or not all(part in known for part in parts):
            return False
        return not any(usage.are_rivals(column, known[part]) for part in parts)

    for column in columns:
        name = usage.names[column]
        splittings = () if name.isalnum() else (joined_parts, str.split)
        if any(are_other_names(split(folded(name)), column) for split in splittings):
            text = f"{quoted(name)} was read as one candidate, but it holds several names."
            yield Suspicion(text, None, Options(keep=(name,)))


def _variants(usage: _Usage, columns: list[int]) -> Iterator[Suspicion]:
    """Names that are a slip away from a commoner one, or that hold it, or are part of it."""
    words = [words_in(name) for name in usage.names]
    # Of two that are as common, the longer is taken to have something added.
    order = sorted(range(len(words)), key=lambda c: (-usage.voters[c], len(usage.names[c])))
    order = [column for column in order if usage.names[column] not in usage.suspect]
    unsettled = set(columns)
    for rare, common in meanings(order, partial(_could_mean, usage, words)).items():
        # A number after a name, as in `Alder (4102)`, is the part to lose.
        is_numbered = words[common][:-1] == words[rare] and words[common][-1].isdecimal()
        old, new = (common, rare) if is_numbered else (rare, common)
        if old in unsettled:
            name, other = usage.names[old], usage.names[new]
            text = (
                f"{quoted(name)}, on {counted(usage.voters[old], 'ballot')}, was read as a "
                f"candidate, but it could mean {quoted(other)}."
            )
            yield Suspicion(text, Options(rename=((name, other),)), Options(keep=(name,)))


def meanings(candidates: list[int], could_mean: Callable[[int, int], bool]) -> dict[int, int]:
    """For candidates who are listed commonest first, the first earlier one that each could mean."""
    meant: dict[int, int] = {}
    for place, rare in enumerate(candidates):
        for common in candidates[: min(place, _MOST_PAIRS // len(candidates))]:
            if common not in meant and could_mean(rare, common):
                meant[rare] = common
                break
    return meant


def _could_mean(usage: _Usage, words: list[list[str]], rare: int, common: int) -> bool:
    if len(words) > _FEW_NAMES and 2 * usage.voters[rare] >= usage.voters[common]:
        return False
    one, other = words[rare], words[common]
    is_rare = usage.voters[rare] == 1 or 2 * usage.voters[rare] <= usage.voters[common]
    are_alike = overlap(one, other) or (is_rare and is_slip(one, other))
    return are_alike and not usage.are_rivals(rare, common)


def words_in(name: str) -> list[str]:
    """A name's words and numbers, without accents and signs."""
    bare = re.sub("[\u0300-\u036f']", "", unicodedata.normalize("NFD", folded(name)))
    return re.findall(r"[^\W\d_]+|\d+", bare)[:_MOST_WORDS]


def overlap(one: list[str], other: list[str]) -> bool:
    """Whether the words of one name are among the other's, some of them perhaps as initials.

    >>> overlap(["oak"], ["red", "oak"]), overlap(["red", "oak"], ["r", "oak"])
    (True, True)
    >>> overlap(["plan", "a"], ["plan", "b"]), overlap(["plan", "a"], ["plan", "aa"])
    (False, False)
    """
    common = set(one).intersection(other)
    if not any(map(_is_word, common)):
        letters = "".join(one)
        return letters.isalpha() and letters == "".join(other)
    for short, long in ((one, other), (other, one)):
        initials = {word[0] for word in set(long) - common if len(word) > 2 and word.isalpha()}
        if set(short) <= common | initials:
            return True
    return False


def is_slip(rare: list[str], common: list[str]) -> bool:
    """Whether a name is another with a letter or two wrong, or with its end changed.

    A change in a number or in a lone letter makes another name.

    >>> [is_slip(name.split(), ["red", "oak"]) for name in ("redd oak", "red oka", "red elm")]
    [True, True, False]
    """
    one, other = "".join(rare), "".join(common)
    if min(len(one), len(other)) < 3 or (one[0] != other[0] and one[-1] != other[-1]):
        return False
    if not any(map(_is_word, set(rare) ^ set(common))):
        return False
    start = len(shared_start([one, other]))
    end = len(shared_start([one[start:][::-1], other[start:][::-1]]))
    typed, meant = one[start : len(one) - end], other[start : len(other) - end]
    is_cut = not end and not (typed and meant)
    is_swap = len(typed) == 2 and typed == meant[::-1]
    most_wrong = 2 if len(other) > _LETTERS_OF_A_SHORT_NAME else 1
    return is_cut or is_swap or max(len(typed), len(meant)) <= most_wrong


def _is_word(part: str) -> bool:
    return len(part) > 1 and part.isalpha()
