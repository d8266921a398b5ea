"""What the shapes with ranks or scores in their cells share: the numbers, and their direction."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import DIRECTIONS, Options
from dodgson_exact.formats.parsing import Refusal, quoted
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.signs import (
    NEARLY_ALL,
    TIED,
    has_repeats,
    is_strict,
    share_fitting,
)
from dodgson_exact.formats.tables.table import Table, codes_in, numbers_among
from dodgson_exact.formats.words.headings import mentions_rank
from dodgson_exact.formats.words.marks import is_unranked
from dodgson_exact.formats.words.numbers import cell_number, is_number
from dodgson_exact.formats.words.scales import mentions_scores, says_higher_is_better
from dodgson_greedy.support.arrays import Ints

# Ratings crowd near the top of their scale: their mean is so much above that of a ranking.
_LEAN_OF_RATINGS = 0.4
# So few ballots can look like anything by chance.
_FEW_BALLOTS = 3


def ranks_of_cells(table: Table, layout: Layout, names: dict[int, str], size: int) -> Ints:
    """For each code, its rank among all the table's numbers: 1 is best and 0 is unranked.

    A cell is refused if it is no rank among `size` candidates, and stands in a column of `names`.
    """
    blank = set(map(folded, table.options.blank))
    places, faults = {}, {}
    for code in codes_in(table.codes[:, layout.columns]):
        cell = table.texts[code]
        marks = layout.meanings.get(cell, marks_in(cell))
        if marks and not is_unranked(cell) and folded(cell) not in blank:
            try:
                places[code] = min(_place(mark, size, table.options) for mark in marks)
            except Refusal as error:
                faults[cell] = error
    if faults and table.where(faults, list(names)).any():
        row, column = table.first_of(faults, list(names))
        cell = table.row(row)[column]
        cause = f"{quoted(cell, 20)} for {quoted(names[column])} {faults[cell]}"
        raise table.refusal_at(row, column, cause, *_remedies(table, layout, faults, row, column))
    rank_of = np.zeros(len(table.texts), np.int64)
    rank_of[list(places)] = np.unique(list(places.values()), return_inverse=True)[1] + 1
    return rank_of


def marks_in(cell: str) -> Sequence[str]:
    """The ranks in a cell. A grid of checkboxes can put several there, as in `1;2`."""
    if cell_number(cell) is not None:
        return [cell]
    return [mark.strip() for mark in cell.strip(";").replace(", ", ";").split(";")]


def _place(mark: str, size: int, options: Options) -> float:
    """A number that is lower for a better candidate."""
    number = cell_number(mark)
    if number is None:
        raise Refusal("is not a rank")
    # `2nd choice` says which way it runs; a bare number does not.
    is_ordinal = not is_number(mark.rstrip("% ")) and not re.match(r"\d+\b(?!\.)", mark)
    if options.higher_is_better:
        if is_ordinal:
            raise Refusal("is a rank, which contradicts that higher numbers are better")
        return -number
    has_a_unit = "star" in mark.lower() or "%" in mark
    if is_ordinal or options.lower_is_better or (is_rank(number, size) and not has_a_unit):
        return number
    raise Refusal(f"is not a rank from 1 to {size}, so these may be scores", *DIRECTIONS)


def is_rank(number: float, size: int) -> bool:
    """Whether a number is one of 1, 2, …, `size`."""
    return 1 <= number <= size and number % 1 == 0


def _remedies(
    table: Table, layout: Layout, faults: dict[str, Refusal], row: int, column: int
) -> Iterator[Options]:
    """The numbers may be scores, or the cell a mark, or its column or its row no part of the grid.

    Nothing is worth leaving out unless rankings remain.
    """
    cell, is_faulty = table.row(row)[column], table.where(faults, layout.columns)
    rest = [["" if text in faults else text for text in cells] for cells in table.sample]
    do_rankings_remain = _are_rankings(rest, layout)
    is_one_row = do_rankings_remain and is_faulty.any(axis=1).sum() == 1
    if not (is_one_row and layout.shape == "grid" and len(table) > _FEW_BALLOTS):
        yield from faults[cell].remedies
    is_a_lone_number = is_number(cell) and is_faulty.sum() == 1
    if do_rankings_remain and len(faults) == 1 and not is_a_lone_number:
        yield Options(blank=(cell,))
    yield from _other_shapes(table, column, list(faults))
    # A row with other ranks in it is a voter's, whose cell needs mending.
    if is_one_row and not _has_a_rank(table.row(row), layout, faults):
        yield table.ignoring_rows([row])


def _has_a_rank(cells: list[str], layout: Layout, faults: dict[str, Refusal]) -> bool:
    return bool(numbers_among(cells, (c for c in layout.columns if cells[c] not in faults)))


def _other_shapes(table: Table, column: int, faults: list[str]) -> Iterator[Options]:
    if not table.transposed and table.holds_only_words(0):
        yield Options(transpose=True)
    if 2 * table.where(faults, [column]).sum() > len(table):
        yield table.ignoring(column)


def _are_rankings(rows: list[list[str]], layout: Layout) -> bool:
    """Whether at least half of a grid's rows are. A row with one mark cannot show it."""
    ballots = (numbers_among(cells, layout.columns) for cells in rows)
    return layout.shape == "long" or share_fitting(ballots, len(layout.columns), TIED) >= 0.5


def check_direction(
    table: Table, columns: Sequence[int], question: str, ballots: list[list[float]]
) -> None:
    """Look for signs that higher numbers are better, in the words and in some sampled ballots.

    The ranking's own words refuse the table. Those round it, and the numbers, raise a doubt.
    """
    if table.options.higher_is_better or table.options.lower_is_better:
        return
    own = [table.headings[column].partition("[")[0] for column in columns]
    if _says_that_one_is_best(table, columns, [question, *own]):
        return
    if _asks_for_scores(question):
        raise table.refusal(f"{quoted(question)} asks for scores", *DIRECTIONS)
    nearby = [*table.titles, table.cells.title, table.cells.caption]
    if table.holds_only_words(0):
        nearby.append(table.headings[0])
    if all(map(mentions_scores, own)):
        nearby.append(own[0])
    if why := _why_scores(list(filter(None, nearby)), list(filter(None, ballots))):
        as_scores, as_ranks = DIRECTIONS
        text = f"The numbers were read as ranks, with 1 best, but {why}."
        table.journal.doubt(text, other=as_scores, confirm=as_ranks)


def _says_that_one_is_best(table: Table, columns: Sequence[int], own: list[str]) -> bool:
    """Whether the ranking's headings or cells say so. It is refused if they say the opposite."""
    cells = sorted(table.values(*columns))
    texts = (text for text in dict.fromkeys(own + cells) if not is_number(text))
    stated = {text: says_higher_is_better(text) for text in texts}
    if higher := next(filter(stated.get, stated), None):
        cause = f"{quoted(higher.strip())} says that higher numbers are better"
        if higher in cells:
            raise table.refusal_at(*table.first_of([higher], columns), cause, *DIRECTIONS)
        raise table.refusal(cause, *DIRECTIONS)
    are_ordinals = any(cell_number(cell) is not None and not is_number(cell) for cell in cells)
    return are_ordinals or False in stated.values()


def _asks_for_scores(text: str) -> bool:
    return mentions_scores(text) and not mentions_rank(text)


def _why_scores(nearby: list[str], ballots: list[list[float]]) -> str | None:
    stated = set(map(says_higher_is_better, nearby))
    if False in stated and True not in stated:
        return None
    if True in stated or any(map(_asks_for_scores, nearby)):
        return "the words round the table speak of scores"
    if _like_ratings(ballots):
        return "many ballots have no 1, as if they gave scores"
    if len(ballots) > _FEW_BALLOTS and sum(map(_has_ties_and_gaps, ballots)) >= 0.8 * len(ballots):
        return "nearly all ballots have ties and gaps, as if they gave scores"
    if _count_down(ballots):
        return "the short ballots have the highest number and no 1, as if that were best"
    return None


def _like_ratings(ballots: list[list[float]]) -> bool:
    """Whether most ballots have no 1, or some have none and the numbers crowd near the top."""
    headless = sum(min(numbers) > 1 for numbers in ballots)
    lean = sum(sum(numbers) / len(numbers) - (len(numbers) + 1) / 2 for numbers in ballots)
    is_high = 4 * headless >= len(ballots) and lean > _LEAN_OF_RATINGS * len(ballots)
    return headless > 1 and (2 * headless >= len(ballots) or is_high)


def _has_ties_and_gaps(numbers: list[float]) -> bool:
    """The last number does not count, since some forms give it to all who are left unranked."""
    last = max(numbers)
    above = sorted(number for number in numbers if number < last)
    places = enumerate(pairwise([0.0, *above]), 1)
    return has_repeats(above) and any(
        new not in (old, old + 1, place) for place, (old, new) in places
    )


def _count_down(ballots: list[list[float]]) -> bool:
    """Whether more ballots are rankings from the highest number down than from 1 up."""
    top = max(map(max, ballots), default=0)
    up = sum(map(is_strict, ballots))
    down = sum(is_strict([top + 1 - number for number in numbers]) for numbers in ballots)
    # Among many, one voter who skips the first rank proves nothing.
    is_telling = len(ballots) >= _FEW_BALLOTS and down - up >= 0.1 * len(ballots)
    return is_telling and down >= NEARLY_ALL * len(ballots)
