"""Choosing the one ranking that is the election: a question's columns, or a contest's rows."""

from collections.abc import Sequence

import numpy as np

from dodgson_exact.formats.checks.one_election import is_in_every_contest
from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import Refusal, natural, quoted
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.table import Table, filled_down
from dodgson_exact.formats.words import headings
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Bools, Ints, distinct_rows
from dodgson_greedy.support.words import listed

_MOST_CHOICES_SHOWN = 30
_MOST_CONTESTS = 1000


def picked(titles: Sequence[str], wanted: str, what: str, keys: Sequence[str] = ()) -> int:
    """The position of the title that an option names: in full, by number, or by a part of it."""
    number, key = natural(wanted) or 0, folded(wanted)
    for matches in (
        [index for index, title in enumerate(titles) if folded(title) == key],
        [index for index, own in enumerate(keys) if folded(own) == key],
        [number - 1] if 1 <= number <= len(titles) else [],
        [index for index, title in enumerate(titles) if key in folded(title)],
    ):
        if len(matches) == 1:
            return matches[0]
    raise InputError(f"the {what} {quoted(wanted)} does not single out one of {menu(titles)}")


def menu(titles: Sequence[str], shown: Sequence[int] | None = None) -> str:
    """Titles with the numbers by which an option can pick them."""
    indices = range(len(titles)) if shown is None else shown
    return listed([f"{i + 1} {quoted(titles[i])}" for i in indices], most=_MOST_CHOICES_SHOWN)


def picking(titles: Sequence[str], index: int, keys: Sequence[str] = ()) -> str:
    """What an option must say to pick a title: its number, unless that is another's name."""
    if str(index + 1) not in (*titles, *keys):
        return str(index + 1)
    return keys[index] if keys and keys[index] else titles[index]


# Questions side by side


def one_question(table: Table, layouts: list[Layout], wanted: str | None) -> Layout:
    """The table's only clear ranking, or the one that is wanted."""
    if len(layouts) == 1:
        if wanted is not None:
            _check_the_only_question(table, layouts[0], wanted)
        return layouts[0]
    titles, keys = [_title(table, layout) for layout in layouts], [one.key for one in layouts]
    if wanted is not None:
        return layouts[picked(titles, wanted, "question", keys)]
    clear = [index for index, layout in enumerate(layouts) if layout.clear]
    if len(clear) != 1:
        ways = (Options(question=picking(titles, i, keys)) for i in clear or range(len(titles)))
        raise table.refusal(f"several questions could be the election: {menu(titles)}", *ways)
    taken = f"{quoted(titles[clear[0]])} was taken for the election"
    table.journal.note(f"{taken}; --question picks one of {menu(titles)}.")
    return layouts[clear[0]]


def _check_the_only_question(table: Table, layout: Layout, wanted: str) -> None:
    """Refuse a wish for a question that the table does not rank."""
    title = _title(table, layout)
    if wanted in ("1", layout.key) or folded(wanted) in folded(title):
        return
    others = set(table.columns).difference(layout.columns)
    if any(folded(table.headings[column]) == folded(wanted) for column in others):
        raise table.refusal(f"the column {quoted(wanted)} holds no ranking")
    if layout.title and (layout.shape != "ranks" or layout.key):
        picked([title], wanted, "question", [layout.key])
    # The option stays harmless for the same ballots after `convert`, which keeps no title.
    table.journal.note("--question was not used: the table has one ranking, with no title.")


def _title(table: Table, layout: Layout) -> str:
    first = ", ".join(layout.names[:3]) if layout.shape == "grid" else ""
    return layout.title or layout.key or first or table.headings[layout.columns[0]]


# Contests one under another


def one_contest(table: Table, layouts: list[Layout]) -> tuple[Table, str] | None:
    """If the rows belong to several contests, those of the one that is wanted, and its title."""
    contests = {} if layouts[0].only else _contests(table, layouts)
    if not contests:
        return None
    titles = list(contests)
    if table.options.question is None:
        line = table.row_places[contests[titles[1]].argmax()]
        ways = (Options(question=picking(titles, index)) for index in range(len(titles)))
        raise Refusal(f"line {line}: the rows belong to several contests: {menu(titles)}", *ways)
    title = titles[picked(titles, table.options.question, "question")]
    table.journal.note(f"Only the rows of {quoted(title)} were read.")
    return table.only_rows(contests[title]), title


def rows_of(table: Table, layout: Layout, layouts: list[Layout]) -> Table:
    """The rows that a layout is for. Every row must belong to some layout."""
    if layout.only is None:
        return table
    column, own = layout.only
    keys = table.column(column)
    if strays := set(keys) - {other.only[1] for other in layouts if other.only}:
        row, _ = table.first_of(strays, [column])
        raise table.refusal_at(row, column, f"no contest {quoted(keys[row])} is declared")
    if own not in keys:
        raise table.refusal(f"the contest {quoted(own)} has no ballots")
    return table.only_rows(np.array([key == own for key in keys]))


def contest_name(table: Table, chosen: str) -> str:
    """What the rows call their contest, unless that is only a number."""
    columns = [column for column in table.columns if headings.is_contest(table.headings[column])]
    names = [chosen, *table.values(*columns)]
    return next((name for name in names if any(map(str.isalpha, name))), "")


def _contests(table: Table, layouts: list[Layout]) -> dict[str, Bools]:
    """The rows of each contest, if a column or the copies of the header tell several apart.

    Under an unknown heading, the check of the whole reading notices them.
    """
    used = {column for layout in layouts for column in (*layout.columns, layout.voters)}
    for column in sorted(set(table.columns) - used):
        is_sure = headings.is_contest(table.headings[column])
        is_called_so = is_sure or headings.hints_at_contests(table.headings[column])
        if is_called_so and table.contents[column].distinct <= _MOST_CONTESTS:
            parts = _parts(table.codes[:, column], table.texts)
            if len(parts) > 1 and (is_sure or _share_nobody(table, layouts, parts)):
                return parts
    if len(table.sections) not in range(2, _MOST_CONTESTS + 1):
        return {}
    lines, titles = zip(*table.sections, strict=True)
    parts = _parts(np.searchsorted(lines, table.row_places), ["", *titles])
    return parts if len(parts) > 1 and _share_nobody(table, layouts, parts) else {}


def _parts(codes: Ints, titles: Sequence[str]) -> dict[str, Bools]:
    """The rows under each title. An empty one continues the one above."""
    codes = filled_down(codes)
    parts: dict[str, Bools] = {}
    spelling: dict[str, str] = {}
    for code in dict.fromkeys(codes.tolist()):
        title = spelling.setdefault(folded(titles[code]), titles[code])
        parts[title] = (codes == code) | parts.get(title, False)
    return parts


def _share_nobody(table: Table, layouts: list[Layout], parts: dict[str, Bools]) -> bool:
    """Whether each part has several names, and none has another's."""
    codes = table.codes[:, [column for layout in layouts for column in layout.columns]]
    seen: set[str] = set()
    for is_in_part in parts.values():
        distinct = np.flatnonzero(is_in_part)[distinct_rows(codes[is_in_part])[0]].tolist()
        rows = map(table.row, distinct)
        names = {name for row in rows for layout in layouts for name in layout.names_on(row)}
        own = {name for name in names if not is_in_every_contest(name)}
        if len(own) < 2 or seen & own:
            return False
        seen |= own
    return True
