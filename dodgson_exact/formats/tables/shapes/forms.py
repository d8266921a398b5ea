"""Columns that stand under one question, as in the `Question [Name]` of Google Forms."""

import re

from dodgson_exact.formats.names import folded
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.shapes import grid, ranks
from dodgson_exact.formats.tables.signs import ALL_BUT_SLIPS, IN_RANGE, MOST, STRICT, share_fitting
from dodgson_exact.formats.tables.table import Table
from dodgson_exact.formats.words import headings, shared_start
from dodgson_exact.formats.words.numbers import cell_number, is_number, number_in

_MOST_COLUMNS_IN_BLOCKS = 100
# In fewer cells, columns with no shared heading part into rankings by chance.
_CELLS_THAT_SHOW_BLOCKS = 20


def in_brackets(table: Table, columns: list[int]) -> list[Layout]:
    """A layout for each question that heads several columns and holds a ranking."""
    questions: dict[str, tuple[str, dict[int, str]]] = {}
    for column in columns:
        if parts := headings.bracketed(table.headings[column]):
            title, label = parts
            _, labels = questions.setdefault(folded(title), (title, {}))
            labels[column] = label
    layouts = []
    for title, labels in questions.values():
        if title == headings.OWN_QUESTION:
            layouts.append(Layout("grid", tuple(labels), tuple(labels.values()), certain=True))
        elif layout := of_question(table, title, labels):
            layouts.append(layout)
    return layouts


def of_question(table: Table, title: str, labels: dict[int, str]) -> Layout | None:
    """The labels of a question's columns are names over ranks, or ranks over names."""
    labels = {
        column: label
        for column, label in labels.items()
        if table.numeric_share(column) == 1 or not headings.is_free_text(label)
    }
    if len(labels) < 2:
        return None
    if places := _places(table, labels):
        return ranks.in_places(table, places)._replace(title=title)
    layout = Layout("grid", tuple(labels), tuple(labels.values()), title=title)
    if table.says_nothing(*labels):
        return layout._replace(clear=False)
    if table.numeric_share(*labels) >= 0.5:
        return grid.with_blank_mark(table, layout)
    return grid.with_numbered_labels(table, layout)


def _places(table: Table, labels: dict[int, str]) -> dict[int, int] | None:
    """The rank of each column, if the labels are ranks."""
    share = table.numeric_share(*labels)
    if share == 1 and all(map(is_number, labels.values())):
        # Bare numbers over numbers are the names of candidates.
        return None
    places = {column: cell_number(label) for column, label in labels.items()}
    may_be_names = share == 0 and table.options.layout != "grid"
    if None in places.values() and may_be_names and ranks.share_one_pool(table, list(labels)):
        places = {column: number_in(label) for column, label in labels.items()}
    known = {column: int(place) for column, place in places.items() if place is not None}
    return known if len(known) == len(labels) else None


def by_prefix(table: Table, columns: list[int]) -> list[Layout]:
    """The questions of headings such as `Rank the trees - Alder`, if all are of that kind."""
    for split in (_at_a_dash, _at_a_parenthesis):
        questions: dict[str, dict[int, str]] = {}
        for column in columns:
            title, name = split(table.headings[column])
            questions.setdefault(title, {})[column] = name
        is_form = split is _at_a_parenthesis and any(map(table.holds_times, table.columns))
        if all(
            _is_question(table, t, names, len(questions) > 1 or is_form)
            for t, names in questions.items()
        ):
            return [
                Layout("grid", tuple(names), tuple(names.values()), title=title)
                for title, names in questions.items()
            ]
    return []


def _at_a_dash(heading: str) -> tuple[str, str]:
    signs = [sign for sign in (" - ", " – ", ": ") if sign in heading]
    if not signs:
        return "", heading
    title, _, name = heading.partition(min(signs, key=heading.index))
    return ("", heading) if name.startswith("(") and name.endswith(")") else (title, name)


def _at_a_parenthesis(heading: str) -> tuple[str, str]:
    """
    >>> _at_a_parenthesis("Which tree (of three)? (Oak (red))")
    ('Which tree (of three)?', 'Oak (red)')
    """
    parts = (
        re.fullmatch(r"(?s)(.+) \(((?:[^()]|\([^()]*\))+)\)", heading)
        if heading.endswith(")")
        else None
    )
    return (parts[1], parts[2]) if parts else ("", heading)


def _is_question(table: Table, title: str, names: dict[int, str], is_in_a_form: bool) -> bool:
    """Whether words that several headings start with are a question, and no part of the names."""
    if not title or len(names) < 2:
        return False
    if headings.mentions_rank(title) or title.endswith("?"):
        return True
    return is_in_a_form and share_fitting(table.numbers(names), len(names), IN_RANGE) >= MOST


def by_blocks(table: Table, columns: list[int]) -> list[Layout]:
    """Several rankings side by side: each row has a 1 in each, and no tie within any."""
    rows = table.numbers(columns)
    have_several_firsts = 4 * sum(numbers.count(1) > 1 for numbers in rows) >= 3 * len(rows)
    if len(rows) < 2 or table.options.layout or not have_several_firsts:
        return []
    layouts = [_of_block(table, block) for block in _strict_blocks(table, columns)]
    is_named = all(layout.title for layout in layouts)
    is_telling = is_named or len(rows) * len(columns) >= _CELLS_THAT_SHOW_BLOCKS
    return layouts if len(layouts) > 1 and is_telling else []


def _strict_blocks(table: Table, columns: list[int]) -> list[list[int]]:
    """The columns cut into strict rankings, or nothing if some are left over."""
    blocks, start = [], 0
    for end in range(2, min(len(columns), _MOST_COLUMNS_IN_BLOCKS) + 1):
        block = columns[start:end]
        ballots = table.numbers(block)
        following = table.numbers(columns[end : end + 1])
        next_ties = any(
            set(own) & set(others) for own, others in zip(following, ballots, strict=True)
        )
        is_closed = len(block) > 1 and (end == len(columns) or next_ties)
        if is_closed and share_fitting(ballots, len(block), STRICT) >= ALL_BUT_SLIPS:
            blocks.append(block)
            start = end
    return blocks if start == len(columns) else []


def _of_block(table: Table, block: list[int]) -> Layout:
    own = [table.headings[column] for column in block]
    prefix = re.sub(r"[^\W_]*$", "", shared_start(own))
    names = tuple(heading[len(prefix) :] for heading in own)
    return Layout("grid", tuple(block), names, title=prefix.strip(" _.:|/-"))
