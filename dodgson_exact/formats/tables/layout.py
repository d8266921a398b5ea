"""A layout: all that must be known to read a table's ballots, as a plain value."""

import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from dodgson_exact.formats.journal import Suspicion
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.words.marks import names_among

Shape = Literal["ranks", "grid", "cell", "long", "marks"]

_LITERAL = r"""\s*(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^,]+?))\s*(?:,|$)"""


class Layout(NamedTuple):
    """Where one question's ballots are, and what their marks mean.

    | shape | `columns`                  | `names`          | `places`         |
    |-------|----------------------------|------------------|------------------|
    | ranks | one per rank, best first   | any declared     | of each column   |
    | grid  | one per candidate          | of each column   |                  |
    | cell  | the one with the ranking   |                  |                  |
    | long  | the candidate and the rank |                  |                  |
    | marks | one per candidate and rank | of each column   | of each column   |
    """

    shape: Shape
    columns: tuple[int, ...]
    names: tuple[str, ...] = ()
    places: tuple[int, ...] = ()
    #: The question or contest, if the table names it, and a short name that also picks it.
    title: str = ""
    key: str = ""
    seats: int = 1
    #: What stands between the names in one cell.
    separator: str = ""
    #: The columns that say how many voters cast a row, who did, and whether it is an overvote.
    counts: int | None = None
    voters: int | None = None
    overvotes: int | None = None
    #: What some cells stand for: names, a number in a grid, `overvote`, or nothing at all.
    meanings: Mapping[str, tuple[str, ...]] = {}
    #: Only the rows with this text in this column belong to the question.
    only: tuple[int, str] | None = None
    #: Whether a row with only empty cells is a ballot paper that lacks this contest.
    empty_is_absent: bool = False
    #: False if the columns could also be some other kind of answer.
    clear: bool = True
    #: Whether a format fixes the roles of all columns, so that nothing is left to guess.
    certain: bool = False
    #: What its recogniser was not sure of. These go to the journal only if the layout is taken.
    suspicions: tuple[Suspicion, ...] = ()

    def doubting(
        self, text: str, *, other: Options | None, confirm: Options, faint: bool = False
    ) -> "Layout":
        """The same layout with one more suspicion."""
        return self._replace(suspicions=(*self.suspicions, Suspicion(text, other, confirm, faint)))

    def places_on(self, row: Sequence[str]) -> list[str]:
        """What a row says for each place, in a shape whose cells spell out names."""
        if self.shape == "cell":
            return [place.strip() for place in places_in(row[self.columns[0]], self.separator)]
        return [row[column] for column in self.columns] if self.shape == "ranks" else []

    def names_on(self, row: Sequence[str]) -> list[str]:
        """Roughly whom a row names, folded: enough to compare rows, but not to count them."""
        if self.shape == "long":
            return names_among([row[self.columns[0]]])
        return names_among(name for place in self.places_on(row) for name in place.split("="))


def places_in(cell: str, separator: str) -> list[str]:
    """What a cell with a whole ranking says for each place.

    >>> places_in("Elm;Ash;", ";"), places_in("['Elm', 'Ash']", ","), places_in("BA", "")
    (['Elm', 'Ash', ''], ['Elm', 'Ash'], ['B', 'A'])
    """
    is_a_list = cell[:1] + cell[-1:] in ("[]", "()") and cell.count(cell[0]) == 1
    if separator == "," and is_a_list:
        return ["".join(item) for item in re.findall(_LITERAL, cell[1:-1])]
    if separator == ">" and ('"' in cell or "[" in cell):
        return re.findall(r'(?:"[^"]*"|\[[^\[\]]*\]|[^>])+', cell)
    if cell.startswith(("1. ", "1) ")):
        return [re.sub(r"^\s*\d+[.)] ", "", place) for place in cell.split(separator or None)]
    return cell.split(separator) if separator else list(cell)
