"""The five shapes of a table. Each has one module, which recognises, checks and reads it.

A recogniser takes the table and the columns that are still free, and proposes a layout for each
ranking that it sees there. `forms` finds rankings of either shape under a form's questions.
`spelled` holds what the shapes with names in their cells share, and `numbered` those with numbers.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.shapes import cell, forms, grid, marks, ranks
from dodgson_exact.formats.tables.table import Table
from dodgson_greedy.support.arrays import Ints

if TYPE_CHECKING:

    class ShapeModule(Protocol):
        """What the module of a shape provides."""

        def forced(self, table: Table, columns: list[int]) -> list[Layout]:
            """The likeliest layouts of this shape, where the options ask for it."""

        def check(self, table: Table, layout: Layout, unread: list[int]) -> None:
            """Refuse a layout that cannot be right, and doubt one that has a plausible rival.

            `unread` are the filled columns with no role. Options can settle each matter.
            """

        def read(self, table: Table, layout: Layout, counts: Ints) -> Ballots:
            """The ballots, given how many voters cast each row."""


def module_of(shape: str) -> "ShapeModule":
    """The module that is named after a shape."""
    return cast("ShapeModule", import_module(f"{__name__}.{shape}"))


def proposals(table: Table, columns: list[int]) -> list[Layout]:
    """Every ranking in these columns, from left to right, in the shape that the options ask."""
    wanted = table.options.layout
    if wanted is None and table.options.rank_column is not None:
        wanted = "long"
    found = _recognised(table, columns)
    if wanted is not None:
        found = [layout for layout in found if layout.shape == wanted]
        if not any(layout.clear or layout.title for layout in found):
            found = module_of(wanted).forced(table, columns)
    return sorted(found, key=lambda layout: min(layout.columns))


def _recognised(table: Table, columns: list[int]) -> list[Layout]:
    # These can stand side by side in one table, as the questions of a survey do.
    found: list[Layout] = []
    for recognise in (marks.by_headings, forms.in_brackets, ranks.by_headings, cell.by_signs):
        found += recognise(table, _free(columns, found))
    grids = _grids(table, _free(columns, found), alone=not found)
    if not _any_clear(found) and (others := _on_weaker_signs(table, columns, found, grids)):
        return others
    in_grids = {column for layout in grids for column in layout.columns}
    return [layout for layout in found if in_grids.isdisjoint(layout.columns)] + grids


def _grids(table: Table, columns: list[int], *, alone: bool) -> list[Layout]:
    """The rankings among columns of numbers. `alone` says that no other ranking was found."""
    members = grid.members(table, columns)
    if len(members) < 2 and not (alone and grid.has_one_candidate(table, members)):
        return []
    questions = forms.by_prefix(table, members) or forms.by_blocks(table, members)
    return questions or [grid.of_members(table, members, alone=alone)]


def _on_weaker_signs(
    table: Table, columns: list[int], found: list[Layout], grids: list[Layout]
) -> list[Layout]:
    """These rest on less, and so are tried only while nothing clear has been `found`."""
    from dodgson_exact.formats.tables.shapes import long

    lists = [layout for layout in found if layout.shape == "cell"]
    if not lists and (by_marks := long.by_ranks(table, columns, grids)):
        return by_marks
    if _any_clear(grids):
        return []
    if by_names := ranks.by_shared_names(table, columns):
        return by_names
    listing = {layout.columns[0] for layout in lists}
    if by_words := cell.by_shared_words(table, [c for c in columns if c not in listing]):
        return lists + by_words
    return [] if lists else long.by_scores(table, columns)


def _free(columns: list[int], found: list[Layout]) -> list[int]:
    taken = {column for layout in found if layout.clear for column in layout.columns}
    return [column for column in columns if column not in taken]


def _any_clear(layouts: list[Layout]) -> bool:
    return any(layout.clear for layout in layouts)
