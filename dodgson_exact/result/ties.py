"""Breaking a tie between winners: by an order fixed beforehand, or by a lot that anyone can repeat.

Dodgson's rule itself breaks no tie, so this is applied to a finished result.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import TypeAlias

from dodgson_greedy.election import Election, Name
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.words import listed_names, unambiguous

#: A checked tie-break: the text `lot:TEXT`, or some candidates in order.
TieBreak: TypeAlias = str | tuple[Name, ...]

_LOT = "lot:"
_FORMS = 'an order such as "A > B > C", or lot:TEXT'


def checked_tie_break(given: str | Iterable[Name] | None, election: Election) -> TieBreak | None:
    """The user's tie-break, or an `InputError`, before any work is spent on the election.

    >>> checked_tie_break("c > a", Election("abc", [[1, 2, 3]]))
    ('c', 'a')
    """
    if given is None:
        return None
    if isinstance(given, str) and given.startswith(_LOT):
        return _checked_lot(given)
    if isinstance(given, Set | Mapping | bytes) or not isinstance(given, Iterable):
        raise InputError(f"the tie-break must be {_FORMS}, not {type(given).__name__}")
    names = _names_in(given, election) if isinstance(given, str) else list(given)
    if not names:
        raise InputError(f"the tie-break is empty; give {_FORMS}")
    try:
        order = tuple(election.candidates[election.index(name)] for name in names)
    except InputError as error:
        # One unknown name is often a whole order with commas, or a lot with a slip.
        hint = f" (give {_FORMS})" if isinstance(given, str) and len(names) == 1 else ""
        raise InputError(f"in the tie-break, {error}{hint}") from None
    if repeated := [name for name, uses in Counter(order).items() if uses > 1]:
        raise InputError(f"the tie-break names {listed_names(repeated)} more than once")
    return order


def elected_by(tie_break: TieBreak, tied: Sequence[Name]) -> Name:
    """The first of the tied in the order, or the one whose ticket has the least SHA-256.

    >>> elected_by(("c", "a", "b"), ["a", "b"]), elected_by("lot:1876", ["a", "b"])
    ('a', 'b')
    """
    if isinstance(tie_break, str):
        return min(tied, key=lambda name: digest(ticket(tie_break, name)))
    eligible = set(tied)
    for name in tie_break:
        if name in eligible:
            return name
    raise InputError(f"the tie-break names none of the tied winners: {listed_names(tied)}")


def lot_text(lot: str) -> str:
    """The TEXT of `lot:TEXT`."""
    return lot.removeprefix(_LOT)


def ticket(lot: str, name: Name) -> str:
    """What is hashed for one candidate.

    >>> ticket("lot:1876", "Ash")
    '1876:Ash'
    """
    return f"{lot_text(lot)}:{name}"


def digest(text: str) -> str:
    """What `printf %s TEXT | sha256sum` prints."""
    import hashlib

    return hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()


def _checked_lot(lot: str) -> str:
    if not lot_text(lot).strip():
        raise InputError("the tie-break lot:TEXT needs a TEXT, such as a public lottery's numbers")
    try:
        lot.encode("utf-8")
    except UnicodeEncodeError:
        raise InputError("the TEXT of the tie-break lot:TEXT is not valid UTF-8") from None
    return lot


def _names_in(order: str, election: Election) -> list[Name]:
    """Split "A > B > C". A name may be in the quotes that we print, and may itself hold a `>`."""
    by_text = {unambiguous(name): name for name in election.candidates}
    by_text |= {str(name): name for name in election.candidates}
    most_pieces = 1 + max(text.count(">") for text in by_text)
    pieces = order.split(">") if order.strip() else []
    names = []
    while pieces:
        # The longest run of pieces that is a name, or else one piece, which is then refused.
        for length in range(most_pieces, 0, -1):
            text = ">".join(pieces[:length]).strip()
            if text in by_text:
                break
        names.append(by_text.get(text, text))
        del pieces[:length]
    return names
