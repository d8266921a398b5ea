"""A whole ranking in one cell, best first, as Microsoft Forms writes it: `Birch;Alder;Cedar;`."""

from collections import Counter
from itertools import pairwise

import numpy as np

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.cells.coded import Cells, coded
from dodgson_exact.formats.cells.splitting import split
from dodgson_exact.formats.checks.one_election import CONFIRM, ONE_ELECTION
from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.tables.layout import Layout, places_in
from dodgson_exact.formats.tables.shapes import spelled
from dodgson_exact.formats.tables.signs import has_repeats, is_strict
from dodgson_exact.formats.tables.table import Table, codes_in
from dodgson_exact.formats.words.headings import asks_for_an_order, is_bookkeeping, mentions_rank
from dodgson_exact.formats.words.numbers import cell_number, is_number
from dodgson_greedy.support.arrays import Ints

Lists = list[list[str]]

# These also stand inside names and in prose. The empty one parts letters, as in `BCA`.
_WEAK_SEPARATORS = ("\n", "→", "≻", "/", " - ", "-", " ", "")
# Without these, a cell's places are simply what stands between its separators.
_NOT_PLAIN = ('"', "[", "\n(", "1. ", "1) ")


# Recognising


def by_signs(table: Table, columns: list[int]) -> list[Layout]:
    """Columns whose cells list the same names again and again, with a sign between them."""
    return [layout for column in columns if (layout := _by_sign(table, column))]


def _by_sign(table: Table, column: int) -> Layout | None:
    heading, cells = table.headings[column], list(table.contents[column].values)
    separator = _sign_in(cells)
    if not any(separator in cell for cell in cells):
        return None
    lists = _lists(cells, separator)
    if not _are_lists_of_names(heading, cells, lists):
        return None
    # `Surname, Given` has a comma too, and ticked boxes are listed in one fixed order.
    is_reordered = _is_reordered(lists)
    if separator == "," and (not is_reordered or all(map(is_number, cells))):
        return None
    is_clear = separator == ">" or is_reordered or len(set(map(frozenset, lists))) == 1
    return _of_column(table, column, separator)._replace(clear=is_clear)


def _are_lists_of_names(heading: str, cells: list[str], lists: Lists) -> bool:
    several = _share_with_several(lists)
    if all(cell.endswith(";") for cell in cells):
        return several > 0
    is_called_so = mentions_rank(heading) and several >= 0.5
    do_names_recur = several > 0 and _recurring_share(lists) >= 0.5
    return not is_bookkeeping(heading) and (is_called_so or do_names_recur)


def by_shared_words(table: Table, columns: list[int]) -> list[Layout]:
    """Columns whose cells put a few words, or letters, in different orders."""
    return [
        _of_column(table, column, separator)
        for column in columns
        if not is_bookkeeping(table.headings[column])
        and (separator := _weak_separator(list(table.contents[column].values))) is not None
    ]


def _weak_separator(cells: list[str]) -> str | None:
    if not all(" " in cell or any(map(str.isalpha, cell)) for cell in cells):
        return None
    are_capitals = all(cell.isupper() and cell.isalpha() for cell in cells)
    for separator in _WEAK_SEPARATORS:
        if (separator or are_capitals) and _are_rankings(_lists(cells, separator)):
            return separator
    return None


def _are_rankings(lists: Lists) -> bool:
    """Whether most lists hold several of a few names, none twice, and disagree on their order."""
    if _share_with_several(lists) < 0.6 or any(map(has_repeats, lists)):
        return False
    are_few = 5 * sum(map(len, lists)) >= len(lists) * len(set().union(*lists))
    return are_few and _recurring_share(lists) >= 0.8 and _is_reordered(lists)


def forced(table: Table, columns: list[int]) -> list[Layout]:
    """The column that lists the most names."""
    found = by_shared_words(table, columns)
    if found or not columns:
        return found
    merits = {}
    for column in columns:
        cells = list(table.contents[column].values)
        for separator in (_sign_in(cells), " "):
            lists = _lists(cells, separator)
            several = _share_with_several(lists)
            merits[column, separator] = (several * _recurring_share(lists), several, column)
    return [_of_column(table, *max(merits, key=merits.__getitem__))]


def _of_column(table: Table, column: int, separator: str) -> Layout:
    return Layout("cell", (column,), title=table.headings[column], separator=separator)


def _sign_in(cells: list[str]) -> str:
    semicolons, arrows = (sum(sign in cell for cell in cells) for sign in ";>")
    if semicolons or arrows:
        return ";" if semicolons >= arrows else ">"
    return "|" if any("|" in cell for cell in cells) else ","


def _lists(cells: list[str], separator: str) -> Lists:
    tied = ("=".join(places_in(cell, separator)).split("=") for cell in cells)
    return [[folded(name) for name in names if name.strip()] for names in tied]


def _share_with_several(lists: Lists) -> float:
    return sum(len(names) > 1 for names in lists) / max(1, len(lists))


def _recurring_share(lists: Lists) -> float:
    uses = Counter(name for names in lists for name in set(names))
    return sum(times for times in uses.values() if times > 1) / max(1, uses.total())


def _is_reordered(lists: Lists) -> bool:
    """Whether no one order of the names agrees with all the lists."""
    from graphlib import CycleError, TopologicalSorter

    order: TopologicalSorter[str] = TopologicalSorter()
    for names in lists:
        for earlier, later in pairwise(names):
            order.add(later, earlier)
    try:
        order.prepare()
    except CycleError:
        return True
    return False


# Checking


def check(table: Table, layout: Layout, unread: list[int]) -> None:
    """The lists may be a header's own ballot, ticked boxes, or each candidate's rank."""
    spelled.check_lists(table, layout)
    if table.options.layout is not None:
        return
    spelled.refuse_a_ballot_as_header(
        table, layout, table.headings[layout.columns[0]].split(layout.separator or None)
    )
    if spelled.doubt_strangers(table, layout):
        return
    if _could_be_ranks(layout, [layout.places_on(row) for row in table.sample]):
        text = "The numbers in each cell were read as candidates, but they could be their ranks."
        table.journal.doubt(text, other=Options(layout="grid"), confirm=Options(layout="cell"))
    elif not (
        layout.clear or asks_for_an_order(layout.title) or ONE_ELECTION in table.options.keep
    ):
        label = table.label(layout.columns[0])
        text = f"No two cells of {label} disagree on the order, so they could be ticked boxes."
        table.journal.doubt(text, other=None, confirm=CONFIRM)


def _could_be_ranks(layout: Layout, places: Lists) -> bool:
    """Whether place i of a list of numbers may be the rank of candidate i."""
    rows = list(filter(any, places))
    filled = [list(filter(None, cells)) for cells in rows]
    if layout.separator not in (",", ";", "|") or not all(all(map(is_number, c)) for c in filled):
        return False
    has_holes = any("" in cells[: len(own)] for cells, own in zip(rows, filled, strict=True))
    are_strict = all(is_strict([cell_number(cell) or 0 for cell in cells]) for cells in filled)
    return has_holes or (are_strict and len(set(map(len, rows))) == 1)


# Reading


def read(table: Table, layout: Layout, counts: Ints) -> Ballots:
    """An empty cell is a blank ballot."""
    label = table.label(layout.columns[0])
    end = "worst" if table.options.worst_first else "best"
    table.journal.note(f"Read as one ranking in each cell of {label}, {end} first.")
    places, which = spread(table, layout)
    names_in = _tied_names if layout.separator == ">" else _one_name
    codes = places.codes[which]
    ballots = spelled.read_places(table, layout, places.texts, codes, counts, names_in)
    is_stated = layout.separator == ">" or asks_for_an_order(layout.title) or table.options.layout
    return ballots._replace(order_is_guessed=not is_stated)


def spread(table: Table, layout: Layout) -> tuple[Cells, Ints]:
    """The column's distinct cells as rows of places, and which of them each row holds."""
    codes = table.codes[:, layout.columns[0]]
    distinct = codes_in(codes)
    which = np.empty(len(table.texts), np.int32)
    which[distinct] = np.arange(len(distinct))
    cells = table.texts_of(distinct)
    text = "\n".join(["", *cells, ""])
    is_plain = text.count("\n") == len(cells) + 1 and not any(sign in text for sign in _NOT_PLAIN)
    places = split(text[1:], layout.separator, quoting=False) if is_plain else None
    rows = ((table.header_line, places_in(cell, layout.separator) or [""]) for cell in cells)
    return places or coded(rows), which[codes]


def _tied_names(place: str) -> list[str]:
    from dodgson_exact.formats.lines.plain_line import order_groups

    return order_groups(place)[0]


def _one_name(place: str) -> list[str]:
    return [place]
