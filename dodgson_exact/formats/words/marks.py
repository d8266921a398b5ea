"""What a cell may hold in place of a name or a rank."""

import re
from collections.abc import Iterable
from functools import lru_cache

from dodgson_exact.formats.cells import UNCALCULATED
from dodgson_exact.formats.names import folded
from dodgson_exact.formats.words import vocabulary

SKIPPED, OVERVOTE, NO_OPINION = "skipped", "overvote", "no opinion"
MARKS = (SKIPPED, OVERVOTE, NO_OPINION)
#: These leave a candidate of a grid unranked. Where cells hold names, they can be names.
NO_ANSWERS = vocabulary(
    """n/a, na, n.a., none, null, nan, nil, abstain, blank, empty, skip, nr, xx, xxx, leer, keine,
    vide, aucun, ninguno, nessuno, geen"""
)
#: In a column of states, these say that an answer was not handed in, or does not count.
UNFINISHED = vocabulary(
    """incomplete, partial, partially completed, in progress, draft, not submitted, unsubmitted,
    unfinished, abandoned, not completed, rejected, invalid, void, spoilt, spoiled, revoked,
    disqualified, entwurf, unvollständig, ungültig, brouillon, incomplet, borrador, incompleto"""
)
#: These answer a question such as `Finished` with no.
DENIALS = vocabulary("false, no, n, 0, falsch, nein, faux, non, falso, nee, não")
# `#N/A` is the one error that ends in no sign, here as spreadsheets translate it.
_NOT_AVAILABLE = {"#N/A", "#NV", "#N/D", "#N/B", "#Н/Д", "#GETTING_DATA", UNCALCULATED}

_SPELLINGS = {
    **dict.fromkeys(vocabulary("undervote, under vote, undervoted, skipped, unranked"), SKIPPED),
    **dict.fromkeys(vocabulary("overvote, over vote, overvoted"), OVERVOTE),
    **dict.fromkeys(vocabulary("no opinion, no preference, no preferences"), NO_OPINION),
    **dict.fromkeys(vocabulary("don't know, don't care"), NO_OPINION),
}
_NO_CHOICE = (
    r"no (?:\S+ )?(?:choice|selection|preference|answer|response)s?|no rank(?:ing)?"
    r"|not? (?:selected|answered|ranked|marked)|(?:did|do) ?n[o']t rank|none selected"
    r"|left? blank|leave blank"
    r"|(?:please )?(?:select|choose)(?: one| an? (?:option|candidate|choice))?"
)


@lru_cache(maxsize=1 << 14)
def standard_mark(cell: str) -> str:
    """A cell folded, with the many ways of naming nobody reduced to the three `MARKS`.

    >>> [standard_mark(cell) for cell in ("$OVERVOTE", "-- Select --", "No preference", "Elm")]
    ['overvote', 'skipped', 'no opinion', 'elm']
    """
    key = folded(cell)
    if not key.strip("-–—−_.…*?/\\·• "):
        return SKIPPED
    words = key.strip("$*<>[]()-–—_.… ").replace("_", " ").replace("-", " ")
    if words in _SPELLINGS:
        return _SPELLINGS[words]
    # A bare `None` or `Select` could be a name. Between signs it is a form that nobody touched.
    if words in NO_ANSWERS or words in ("select", "choose"):
        return SKIPPED if key[0] in "([<-" else key
    # Most names fail this test, which spares compiling the pattern.
    may_say_so = words.startswith(("no", "d", "le", "please", "select", "choose"))
    return SKIPPED if may_say_so and re.fullmatch(_NO_CHOICE, words) else key


def is_error(cell: str) -> bool:
    """Whether a cell is a spreadsheet's error value, in any language.

    >>> [is_error(cell) for cell in ("#NULL!", "#¿NOMBRE?", "Err:502", "#1", "#metoo!")]
    [True, True, True, False, False]
    """
    if cell.startswith("#"):
        return cell in _NOT_AVAILABLE or (cell.endswith(("!", "?")) and cell.isupper())
    return cell.startswith("Err:") and cell.removeprefix("Err:").isdecimal()


def errors_among(cells: Iterable[str]) -> set[str]:
    """The error values among what may be very many cells."""
    return {cell for cell in cells if cell.startswith(("#", "Err:")) and is_error(cell)}


def is_unranked(cell: str) -> bool:
    """Whether a cell of a grid gives its candidate no rank.

    >>> [is_unranked(cell) for cell in ("", "*", "No Rank", "N/A", "0", "Elm")]
    [True, True, True, True, False, False]
    """
    mark = standard_mark(cell)
    return mark in (SKIPPED, NO_OPINION) or mark in NO_ANSWERS


def names_among(cells: Iterable[str]) -> list[str]:
    """The cells that name somebody, folded."""
    return [mark for mark in map(standard_mark, cells) if mark not in MARKS]
