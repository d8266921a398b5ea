"""Where a table's header is, and which heading it gives each column.

A header differs from the ballots under it: it fills more cells than a title, has words over
numbers, and says what no later row says.
"""

import re
from collections import Counter
from typing import NamedTuple

from dodgson_exact.formats.cells.coded import Cells
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.names import could_be_title, folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import Refusal, at_line, natural
from dodgson_exact.formats.tables.signs import has_repeats
from dodgson_exact.formats.tables.table import Table
from dodgson_exact.formats.words import headings
from dodgson_exact.formats.words.marks import is_unranked, names_among
from dodgson_exact.formats.words.numbers import cell_number, is_number, rank_position
from dodgson_greedy.support.words import listed

Row = list[str]

_MOST_TITLE_ROWS = 20
# Titles of several cells, such as `Exported,today`, are looked for only so far.
_MOST_WIDE_TITLES = 3
_ROWS_TO_SAMPLE, _COLUMNS_TO_SAMPLE = 50, 1000


class Header(NamedTuple):
    """Titles end where the header starts. Between it and the body may be a row of units."""

    start: int
    end: int
    body: int


def table_under(cells: Cells, header: Header, options: Options, journal: Journal) -> Table:
    """The rows under a header."""
    start, end, body = header
    for what, lines in (
        ("a title", cells.lines[:start]),
        ("part of the header", cells.lines[end:body]),
    ):
        if len(lines):
            journal.note(f"Taken for {what}, and not read: {listed([f'line {n}' for n in lines])}.")
    rows = [cells.row(index) for index in range(body)]
    width = cells.codes.shape[1]
    return Table(
        cells,
        options,
        journal,
        cells.codes[body:],
        headings=_without_suffixes(_joined(rows[start:end])) if end > start else [""] * width,
        header=rows[start:end],
        header_line=int(cells.lines[max(start, end - 1)]),
        titles=[" ".join(dict.fromkeys(_filled(row))) for row in rows[:start] + rows[end:]],
        row_places=cells.lines[body:],
        column_places=list(range(1, width + 1)),
    )


def _joined(rows: list[Row]) -> Row:
    """`Question [Name]`, where a question stands over the first of several names."""
    if len(rows) == 1:
        return rows[0]
    upper, lower = _joined(rows[:-1]), rows[-1]
    joined, question = [], ""
    for column, (above, below) in enumerate(zip(upper, lower, strict=True)):
        question = above or question
        if _is_placeholder(upper, lower, column):
            joined.append(above)
        elif below and question and below != above and not headings.is_count(below):
            joined.append(f"{question} [{below}]")
        else:
            joined.append(below or above)
    return joined


def _is_placeholder(upper: Row, lower: Row, column: int) -> bool:
    """SurveyMonkey puts `Response` under a question that has no names beside that word."""
    if not upper[column] or not lower[column].endswith("Response"):
        return False
    beside = [c for c in (column - 1, column + 1) if c in range(len(upper)) and lower[c]]
    siblings = [c for c in beside if upper[c] == upper[column] or (c > column and not upper[c])]
    return all(headings.is_free_text(lower[sibling]) for sibling in siblings)


def _without_suffixes(row: Row) -> Row:
    """pandas writes the second `Rank 1` of a table as `Rank 1.1`, and the third as `Rank 1.2`."""
    uses: Counter[str] = Counter()
    restored = []
    for heading in row:
        stem, _, copy = heading.rpartition(".")
        is_copy = stem in uses and copy == str(uses[stem]) and not is_number(stem)
        restored.append(stem if is_copy and rank_position(stem) else heading)
        uses[restored[-1]] += 1
    return restored


def find_header(cells: Cells, options: Options, journal: Journal) -> Header:
    """The header that the options give, or else the one that the first rows show."""
    rows = [row[:_COLUMNS_TO_SAMPLE] for row in cells.head]
    if not all(map(any, rows)):
        rows = cells.head
    top = _first_row_past_titles(rows)
    found = _header_at(rows, top)
    if options.header_rows is not None:
        return _header_of_depth(cells, options.header_rows, found)
    return _header_of_numbers(cells, top, options, journal) or found


def _header_of_depth(cells: Cells, depth: int, found: Header) -> Header:
    """The header of so many rows. The user may or may not have counted titles and empty lines."""
    if depth == 0:
        return Header(found.start, found.start, found.start)
    ways_to_count = found.body, found.body - found.start, int(cells.lines[found.body - 1])
    if found.body > found.start and depth in ways_to_count:
        return found
    above = cells.head[: found.start]
    titles = next((index for index, row in enumerate(above) if _is_wide(row)), found.start)
    body = depth + titles if depth <= titles else depth
    if body >= len(cells.codes):
        raise at_line(int(cells.lines[-1]), "there are no ballots under the header")
    _, *last = _filled(cells.row(body - 1))
    has_units = body - titles > 1 and len(last) > 1 and len(set(last)) == 1
    end = body - 1 if has_units else body
    return Header(max(titles, end - 2), end, body)


def _header_at(rows: list[Row], top: int) -> Header:
    if _is_a_ballot(rows[top], rows[top + 1 :]):
        return Header(top, top, top)
    start, end = top, top + 1
    if len(rows) > top + 2 and _is_stacked(rows[top], rows[top + 1], rows[top + 2 :]):
        end += 1
    elif top and _heads_groups(rows[top - 1], rows[top]):
        start -= 1
    has_units = len(rows) > end + 1 and _is_units(rows[end], rows[end + 1 :], rows[end - 1][0])
    return Header(start, end, end + 1 if has_units else end)


# Where the titles end


def _first_row_past_titles(rows: list[Row]) -> int:
    head = rows[:_MOST_TITLE_ROWS]
    for index in range(len(head)):
        if _heads_a_ranking(rows, index):
            return index
    wide = [index for index, row in enumerate(head) if _is_wide(row)]
    if not wide:
        return _lone_heading([_filled(row)[-1] for row in head])
    best = _likeliest_header(rows, wide)
    if _is_a_ballot(rows[best], rows[best + 1 :]):
        # Short ballots may stand above it.
        return next((i for i in range(best) if _recurs(rows[i], rows[i + 1 :])), best)
    return best - 1 if best and _is_one_heading_over(rows[best - 1], rows[best]) else best


def _heads_a_ranking(rows: list[Row], index: int) -> bool:
    """Whether a row has cells such as `1st` that are headings, and no ranks of a grid or names."""
    row, columns = rows[index], headings.ranking_headings(rows[index])
    if not columns or index == 0:
        return bool(columns)
    cells, later = [row[column] for column in columns], rows[index + 1 :]
    if not later or _recurs(cells, [other for other in later if other != row]):
        return False
    below = [other[column] for other in later[:5] for column in columns]
    return None in map(cell_number, cells) or not all(map(_is_rank_in_words, below))


def _is_rank_in_words(cell: str) -> bool:
    """Whether a cell could stand in a grid of `1st`, `2nd` and so on."""
    return is_unranked(cell) or (cell_number(cell) is not None and not is_number(cell))


def _lone_heading(cells: list[str]) -> int:
    """In a table of one column, the last of the first cells that the rankings do not name."""
    first = next((index for index, cell in enumerate(cells) if ";" in cell or ">" in cell), 0)
    titles = (index for index in range(first) if could_be_title(cells[index], cells[first:]))
    return max(titles, default=0)


def _likeliest_header(rows: list[Row], wide: list[int]) -> int:
    """The first wide row, unless a fuller row of headings follows before any ballot does."""
    best = wide[0]
    for index in wide[1 : 1 + _MOST_WIDE_TITLES]:
        row, later = rows[index], rows[index + 1 :]
        words = [cell for cell in _filled(row) if not is_number(cell)]
        if _recurs(words, later):
            break
        is_fuller = len(_filled(row)) > len(_filled(rows[best]))
        if is_fuller and _is_headings(row, later) and not _recurs(rows[best], rows[best + 1 :]):
            best = index
    return best


def _is_headings(row: Row, later: list[Row]) -> bool:
    """Whether a row is mostly words of its own, some of them known or over numbers."""
    filled = _filled(row)
    if 2 * sum(cell_number(cell) is not None for cell in filled) >= len(filled):
        return False
    differs = any(map(headings.is_known_heading, row)) or _words_over_numbers(row, later[:1])
    return bool(differs) and not _recurs(row, later)


def _is_one_heading_over(row: Row, below: Row) -> bool:
    """Whether a row is a header such as `,Rank 1`, over labels and a single rank."""
    is_as_long = _length(row) == _length(below) > 1
    return is_as_long and headings.mentions_rank(_filled(row)[-1])


# What a row is, judging by those below it


def _is_a_ballot(row: Row, later: list[Row]) -> bool:
    """Whether the first row is names that the rows below rank too, and so no header."""
    cells = _filled(row)
    if all(map(is_number, cells)) or _has_a_sure_heading(cells):
        return False
    below = Counter(folded(cell) for other in later for cell in _filled(other))
    numbers = sum(uses for cell, uses in below.items() if cell_number(cell) is not None)
    if 2 * numbers > len(names_among(below.elements())):
        return False
    return 2 * sum(folded(cell) in below for cell in cells) >= len(cells)


def _has_a_sure_heading(cells: Row) -> bool:
    if any(headings.is_count(cell) or headings.is_bookkeeping(cell) for cell in cells):
        return True
    return bool(rank_position(cells[0]) if len(cells) == 1 else headings.ranking_headings(cells))


def _is_stacked(upper: Row, lower: Row, later: list[Row]) -> bool:
    """Whether a question heads several columns, and the next row names each of them."""
    spanned = [column for column in range(1, len(lower)) if _is_spanned(upper, lower, column)]
    if not spanned:
        return False
    if set(spanned).intersection(_words_over_numbers(lower, later)):
        return True
    if any(is_number(lower[column]) for column in spanned):
        return _are_ranks_over_names(lower, spanned, later)
    is_an_answer = any(is_number(cell) or re.search(r";$|\d:\d\d", cell) for cell in lower)
    return not is_an_answer and not _recurs(lower, later)


def _are_ranks_over_names(row: Row, spanned: list[int], later: list[Row]) -> bool:
    """Whether a row is one such as `1, 2, 3` under `Preference`."""
    ranks = natural(row[spanned[0] - 1]), natural(row[spanned[0]])
    below = names_among(other[column] for other in later[:_ROWS_TO_SAMPLE] for column in spanned)
    return ranks == (1, 2) and 2 * sum(map(is_number, below)) < len(below)


def _is_spanned(upper: Row, lower: Row, column: int) -> bool:
    """Whether a column has a label of its own under the heading of the one before."""
    is_merged = upper[column] == upper[column - 1] and not is_number(upper[column])
    return lower[column] not in ("", lower[column - 1]) and (is_merged or not upper[column])


def _heads_groups(upper: Row, lower: Row) -> bool:
    """Whether the row above the header holds questions, and is no title."""
    labelled = [column for column, cell in enumerate(lower) if cell not in ("", upper[column])]
    first = next((column for column in labelled if upper[column]), 0)
    # A title starts in the table's first column, and a question after the voters' labels.
    if not any(upper[:first] + lower[:first]):
        return False
    questions = [column for column in labelled if upper[column] and column + 1 in labelled]
    return any(upper[column + 1] in ("", upper[column]) for column in questions)


def _is_units(row: Row, later: list[Row], corner: str) -> bool:
    """Whether a row says what to fill in, as `(1-5)` or `rank` do, or is a rule of dashes."""
    cells = _filled(row)
    if any(map(is_number, cells)) or _recurs(row, later):
        return False
    sample = later[:_ROWS_TO_SAMPLE]
    over_numbers = [cell for c, cell in enumerate(row) if any(is_number(r[c]) for r in sample)]
    if all(map(_is_rule_or_aside, cells)):
        return len(cells) > 1 or cells[0] in over_numbers
    if set(cells) == {"-"}:
        # A blank ballot would still have its label or its count.
        return _is_word_of_a_table(corner) and not headings.mentions_rank(corner)
    return _are_unit_words(cells, [cell for cell in over_numbers if not is_unranked(cell)])


def _are_unit_words(cells: Row, over_numbers: Row) -> bool:
    if len(over_numbers) > 1:
        are_words = all(cell_number(cell) is None for cell in over_numbers)
        return are_words or len(set(over_numbers)) == 1
    return has_repeats(cells) and all(map(_is_word_of_a_table, cells[1:]))


def _is_rule_or_aside(cell: str) -> bool:
    is_rule = len(cell.strip(":")) > 1 and not cell.strip(":").strip("-=")
    return is_rule or cell[0] + cell[-1] in ("()", "[]", "<>")


def _is_word_of_a_table(cell: str) -> bool:
    return headings.is_known_heading(cell) or headings.mentions_candidates(cell)


# Numbers over numbers


def _header_of_numbers(cells: Cells, top: int, options: Options, journal: Journal) -> Header | None:
    """Numbers over numbers may name the candidates, or be the first voter's ranks."""
    row, line = _filled(cells.head[top]), int(cells.lines[top])
    label = "" if is_number(row[0]) or row[0] == "-" else row.pop(0)
    if not _could_be_ranks(row, cells.head[top + 1 :], bool(label)) or _is_word_of_a_table(label):
        return None
    numbers = [cell_number(cell) or 0 for cell in row]
    is_rising = numbers == sorted(set(numbers))
    if label:
        return _labelled_numbers(label, is_rising, top, line, journal)
    has_an_empty_corner = is_rising and not cells.head[top][0]
    if options.format or options.transpose or has_an_empty_corner:
        return None
    cause = "the first row holds only numbers, which may name the candidates or rank them"
    ways = Options(header_rows=1), Options(header_rows=0), Options(header_rows=0, layout="ranks")
    raise Refusal(f"line {line}: {cause}", *ways)


def _could_be_ranks(row: Row, later: list[Row], has_a_label: bool) -> bool:
    """Whether cells are numbers like those under them."""
    if not row or not all(is_number(cell) or is_unranked(cell) for cell in row):
        return False
    below = {cell for other in later for cell in _filled(other[1:])}
    if not below or 2 * sum(cell_number(cell) is None for cell in below) > len(below):
        return False
    return has_repeats(row) or _are_usual(row, later, has_a_label)


def _are_usual(cells: Row, rows: list[Row], have_labels: bool) -> bool:
    """Whether each cell stands in the rows too, or is a rank that they have room for."""
    unlabelled = [row[1:] for row in rows] if have_labels else rows
    below, ranks = set().union(*unlabelled), range(1, len(unlabelled[0]) + 1)
    return all(cell in below or natural(cell) in ranks for cell in cells)


def _labelled_numbers(
    label: str, is_rising: bool, top: int, line: int, journal: Journal
) -> Header | None:
    as_header, as_ballot = Options(header_rows=1), Options(header_rows=0)
    if not is_rising or any(map(str.isdecimal, label)):
        text = f"Line {line} was read as a ballot, but its numbers could be headings."
        journal.doubt(text, other=as_header, confirm=as_ballot)
        return Header(top, top, top)
    if headings.mentions_voters(label):
        return None
    text = f"Line {line} was taken for the header, but its numbers could be ranks."
    journal.doubt(text, other=as_ballot, confirm=as_header)
    return Header(top, top + 1, top + 1)


def _filled(row: Row) -> Row:
    return [cell for cell in row if cell]


def _is_wide(row: Row) -> bool:
    """Whether a row fills several cells, and is no title that was merged or cut at its commas."""
    first, *others = _filled(row) or [""]
    if not all(len(cell.split()) > 2 for cell in (first, *others)):
        return bool(others)
    return not all(cell == first or (first[0].isupper() and cell[0].islower()) for cell in others)


def _length(row: Row) -> int:
    """The cells up to the last that is filled."""
    return max((column + 1 for column, cell in enumerate(row) if cell), default=0)


def _recurs(row: Row, later: list[Row]) -> bool:
    """Whether a cell of the row stands again further down, other than in a copy of the row."""
    cells = set(map(folded, _filled(row)))
    below = {cell for other in later if other != row for cell in other}
    return any(folded(cell) in cells for cell in below)


def _words_over_numbers(row: Row, later: list[Row]) -> list[int]:
    words = (c for c, cell in enumerate(row) if cell_number(cell) is None and names_among([cell]))
    sample = later[:_ROWS_TO_SAMPLE]
    return [c for c in words if any(cell_number(other[c]) is not None for other in sample)]
