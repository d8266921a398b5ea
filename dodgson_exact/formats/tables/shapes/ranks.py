"""A column for each rank, with a name in each cell, as in a cast vote record."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import quoted
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.shapes import grid, spelled
from dodgson_exact.formats.tables.signs import Verdict, has_repeats, is_strict, share_with_repeats
from dodgson_exact.formats.tables.table import Table
from dodgson_exact.formats.words import headings
from dodgson_exact.formats.words.marks import names_among
from dodgson_exact.formats.words.numbers import cell_number, is_number, number_in, rank_position
from dodgson_exact.formats.words.scales import names_the_bad_end, says_higher_is_better
from dodgson_greedy.support.arrays import Ints

_MOST_SUSPECTS = 20
_MOST_ADVISED = 4
# Up to so many ballots, a rank may share no name with the others by chance.
_FEW_BALLOTS = 9


# Recognising by the headings


def by_headings(table: Table, columns: list[int]) -> list[Layout]:
    """Columns headed `Rank 1`, `2nd choice` and the like, by contest."""
    positions = _positions(table, columns)
    is_one_contest = not has_repeats([place for place, _ in positions.values()])
    contests: dict[tuple[str, int], dict[int, int]] = {}
    seen: Counter[tuple[int, str]] = Counter()
    for column, (place, rest) in positions.items():
        contest = "" if is_one_contest else re.sub(r"\s*\((?:optional|required|best)\)", "", rest)
        # A rank that comes round again belongs to the next contest.
        contests.setdefault((contest, seen[place, contest]), {})[column] = place
        seen[place, contest] += 1
    layouts = []
    for (contest, _), places in contests.items():
        rests = {positions[column][1] for column in places}
        words = contest or (rests.pop() if len(rests) == 1 else "")
        title = _as_written(words, table.headings[min(places)])
        layout = _with_neighbours(table, places, set(columns) - set(positions))
        layouts.append(layout._replace(title=title, key=contest, clear=len(layout.columns) > 1))
    return layouts


def _positions(table: Table, columns: list[int]) -> dict[int, tuple[int, str]]:
    """The rank of each column that has one in its heading, and the heading's other words."""
    positions = {c: position for c in columns if (position := rank_position(table.headings[c]))}
    bare = [column for column in positions if is_number(table.headings[column])]
    # Bare numbers are ranks only if all the ranks are so headed. Over numbers they are names.
    are_all_bare = len(bare) == len(positions) >= min(2, len(columns))
    if are_all_bare and table.numeric_share(*bare) < 0.5:
        return positions
    return {column: positions[column] for column in sorted(positions.keys() - bare)}


def _as_written(words: str, heading: str) -> str:
    found = re.search(re.escape(words), heading, re.IGNORECASE) if words else None
    return found[0] if found else words


def in_places(table: Table, places: dict[int, int]) -> Layout:
    """The layout of columns whose ranks are known."""
    columns = tuple(sorted(places, key=places.__getitem__))
    # Where ES&S spells out `undervote`, empty cells mean a ballot paper without this contest.
    spelling = {c for c in table.columns if "undervote" in map(str.lower, table.contents[c].values)}
    has_others = "ballot style" in map(folded, table.headings) or not spelling.issubset(columns)
    is_absent = has_others and not spelling.isdisjoint(columns)
    return Layout(
        "ranks", columns, places=tuple(sorted(places.values())), empty_is_absent=is_absent
    )


def _in_order(columns: Sequence[int]) -> Layout:
    return Layout("ranks", tuple(columns), places=tuple(range(1, len(columns) + 1)))


def _with_neighbours(table: Table, places: dict[int, int], free: set[int]) -> Layout:
    """Add the columns that go on with the ranking under a heading that is misspelt or unusual."""
    places, first = dict(places), min(places) - 1
    lacks_a_first = first in free and min(places.values()) == 2
    if lacks_a_first and (first in table.kept_columns or _continues(table, list(places), first)):
        places[first] = 1
    verdicts = {}
    for column in sorted(free):
        if column - 1 in places and places[column - 1] + 1 not in places.values():
            verdicts[column] = _as_next_rank(table, places, column)
            if verdicts[column].is_acted_on:
                places[column] = places[column - 1] + 1
    layout = in_places(table, places)
    for column in (column for column in verdicts if verdicts[column] is Verdict.LIKELY):
        text = (
            f"{table.label(column)} was read as rank {places[column]}, since it names candidates."
        )
        layout = layout.doubting(text, other=table.ignoring(column), confirm=table.keeping(column))
    return layout


def _as_next_rank(table: Table, places: dict[int, int], column: int) -> Verdict:
    """Its position and its names decide, but only its heading removes the doubt."""
    heading, place = table.headings[column], places[column - 1] + 1
    if column in table.kept_columns:
        return Verdict.SURE
    asks_otherwise = not heading or names_the_bad_end(heading) or heading.endswith("?")
    if asks_otherwise or not _continues(table, list(places), column):
        return Verdict.NO
    is_headed_alike = _have_a_word([heading, table.headings[column - 1]])
    is_called_so = is_headed_alike or headings.mentions_rank(heading) or number_in(heading) == place
    return Verdict.SURE if is_called_so else Verdict.LIKELY


def _continues(table: Table, columns: Sequence[int], other: int) -> bool:
    """Whether a column holds the same candidates, but hardly one whom its row already ranks."""
    heading, pool = table.headings[other], table.names(*columns)
    is_called_a_rank = headings.mentions_rank(heading) or number_in(heading)
    are_other_numbers = table.numeric_share(other) == 1 and not is_called_a_rank
    if _is_beside_the_ballots(heading) or are_other_numbers or pool.isdisjoint(table.names(other)):
        return False
    rows = [(name, row) for row in table.sample for name in names_among([row[other]])]
    known = sum(name in pool for name, _ in rows)
    repeats = sum(name in names_among(row[column] for column in columns) for name, row in rows)
    return known >= max(1, len(rows) / 6) and repeats <= len(rows) / 6


def _have_a_word(texts: list[str]) -> bool:
    """Whether short headings share a word, as those of ranks do in most languages."""
    words = [folded(text).split() for text in texts]
    shared = set(words[0]).intersection(*words)
    return 2 * len(shared) >= len(words[0]) and any(len(word) > 2 for word in shared)


# Recognising by the names


def by_shared_names(table: Table, columns: list[int]) -> list[Layout]:
    """Neighbouring columns of names, under headings in any language or none."""
    if not table.header:
        return _without_header(table, [c for c in columns if c >= table.label_columns])
    return [layout for run in _runs_of_names(table, columns) if (layout := _of_run(table, run))]


def _of_run(table: Table, run: list[int]) -> Layout | None:
    own = [table.headings[column] for column in run]
    numbers = [number_in(heading) or 0 for heading in own]
    if is_strict(numbers):
        return in_places(table, dict(zip(run, numbers, strict=True)))
    if not share_one_pool(table, run):
        return None
    as_ranks, is_settled = Options(layout="ranks"), table.options.layout is not None
    if as_grid := grid.with_numbered_labels(table, Layout("grid", tuple(run), tuple(own))):
        text = "The headings were taken for the candidates, and the cells for their ranks."
        doubted = as_grid.doubting(text, other=as_ranks, confirm=Options(layout="grid"))
        return as_grid if is_settled else doubted
    layout = in_places(table, {column: place for place, column in enumerate(run, 1)})
    if is_settled or numbers[0] == 1 or _have_a_word(own):
        return layout
    text = (
        f"The columns from {table.label(run[0])} to {table.label(run[-1])} were read as "
        "ranks, best first, although their headings do not say so."
    )
    return layout.doubting(text, other=None, confirm=as_ranks)


def share_one_pool(table: Table, columns: Sequence[int]) -> bool:
    """Whether names move between these columns, and a row seldom has one twice."""
    is_shared = sum(len(table.names(column)) for column in columns) > len(table.names(*columns))
    ballots = [names_among(row[column] for column in columns) for row in table.sample]
    return is_shared and share_with_repeats(ballots) < 0.35


def _runs_of_names(table: Table, columns: list[int]) -> Iterator[list[int]]:
    """The longest runs of columns that each share names with another, or go on its numbering."""
    worded = [column for column in columns if _may_hold_names(table, column)]
    for _, adjacent in groupby(enumerate(worded), lambda pair: pair[1] - pair[0]):
        for run in _runs_in(table, [column for _, column in adjacent]):
            if (
                len(run) > 1
                and not table.says_nothing(run[0])
                and table.numeric_share(run[0]) < 0.5
            ):
                yield run


def _may_hold_names(table: Table, column: int) -> bool:
    """Whether a column holds words, leaving aside one number that may pad it."""
    numbers = [cell for cell in table.contents[column].values if cell_number(cell) is not None]
    has_words = table.numeric_share(column) != 1 or len(numbers) == 1
    return has_words and not headings.is_bookkeeping(table.headings[column])


def _runs_in(table: Table, block: list[int]) -> list[list[int]]:
    uses = Counter(name for column in block for name in table.names(column))
    numbers = {column: number_in(table.headings[column]) or 0 for column in block}
    runs: list[list[int]] = [[]]
    for column, number in numbers.items():
        goes_on = number > 1 and numbers.get(column - 1) == number - 1
        if number == 1 and numbers.get(column + 1) == 2:
            runs.append([column])
        elif goes_on or _is_like_its_neighbours(table, column, block, uses):
            runs[-1].append(column)
        else:
            runs.append([])
    return runs


def _is_like_its_neighbours(
    table: Table, column: int, block: list[int], uses: Counter[str]
) -> bool:
    """Whether a third of a column's names have several `uses`, or its heading shares a word."""
    names = table.names(column)
    if names and 3 * sum(uses[name] > 1 for name in names) >= len(names):
        return True
    neighbours = (other for other in (column - 1, column + 1) if block[0] <= other <= block[-1])
    return any(_have_a_word([table.headings[column], table.headings[c]]) for c in neighbours)


def _without_header(table: Table, columns: list[int]) -> list[Layout]:
    """Every column, except that ids and counts at either end would turn into candidates."""
    if not columns or table.numeric_share(*columns) > 0.5:
        return []
    apart = {
        column
        for column in _with_names_of_their_own(table, columns)
        if table.numeric_share(column) == 1
        or (
            column in (columns[0], columns[-1])
            and len(table) > 2
            and table.tells_rows_apart(column)
        )
    }
    is_ranked = set(columns).difference(apart).__contains__
    runs = [list(run) for ranked, run in groupby(table.columns, is_ranked) if ranked]
    longest = max(runs, key=len, default=columns)
    return [_in_order(sorted(table.kept_columns.intersection(columns).union(longest)))]


def _with_names_of_their_own(table: Table, columns: Sequence[int]) -> list[int]:
    """The columns that share no name with any of the others, and that no option speaks for."""
    pools = {column: table.names(column) for column in columns}
    uses = Counter(name for pool in pools.values() for name in pool)
    alone = (column for column, pool in pools.items() if all(uses[name] == 1 for name in pool))
    return [column for column in alone if column not in table.kept_columns]


def forced(table: Table, columns: list[int]) -> list[Layout]:
    """All the columns that could hold names. Numbers under names point to those names."""
    chosen = [
        column
        for column in columns[table.label_columns :]
        if column in table.kept_columns or not _is_beside_the_ballots(table.headings[column])
    ]
    if not chosen:
        return []
    layout, own = _in_order(chosen), tuple(table.headings[column] for column in chosen)
    pointers = {str(number): (heading,) for number, heading in enumerate(own, 1)}
    if all(map(_could_be_a_name, own)) and table.values(*chosen).issubset(pointers):
        return [layout._replace(names=own, meanings=pointers)]
    return [layout]


def _is_beside_the_ballots(heading: str) -> bool:
    return headings.is_bookkeeping(heading) or headings.is_count(heading)


def _could_be_a_name(heading: str) -> bool:
    is_numbered = cell_number(heading) is not None or bool(number_in(heading))
    return bool(heading) and not is_numbered and not headings.mentions_rank(heading)


# Checking


def check(table: Table, layout: Layout, unread: list[int]) -> None:
    """A rank may be missing or run backwards, and the cells be something other than names."""
    first, last = table.headings[layout.columns[0]], table.headings[layout.columns[-1]]
    if not (table.options.worst_first or table.options.lower_is_better):
        for heading in filter(says_higher_is_better, (first, last)):
            cause = f"{quoted(heading)} says that the ranks run backwards"
            raise table.refusal(cause, *spelled.ORDERS)
    _refuse_missing_ranks(table, layout, unread)
    _doubt_unread_names(table, layout, unread)
    spelled.check_lists(table, layout, names_the_bad_end(first) and not names_the_bad_end(last))
    if table.options.layout is None:
        _check_other_meanings(table, layout)


def _refuse_missing_ranks(table: Table, layout: Layout, unread: list[int]) -> None:
    for expected, place in enumerate(layout.places, min(layout.places[0], 1)):
        if place > expected and not table.options.ignore_column:
            ways = map(table.keeping, unread[:_MOST_ADVISED])
            raise table.refusal(f"rank {expected} has no column", *ways)
        if place < expected:
            raise table.refusal(f"rank {place} has two columns")


def _doubt_unread_names(table: Table, layout: Layout, unread: list[int]) -> None:
    """An unread column may go on with the ranking."""
    after = max(layout.columns) + 1
    headed = (
        c for c in unread if c >= table.label_columns and (table.headings[c] or not table.header)
    )
    for column in sorted(headed, key=lambda column: abs(column - after))[:_MOST_SUSPECTS]:
        label, as_rank, as_other = (
            table.label(column),
            table.keeping(column),
            table.ignoring(column),
        )
        if column == after and _is_a_rank_with_no_place(table, layout, column):
            raise table.refusal(f"the rank of {label} is unclear", as_rank, as_other)
        if _continues(table, layout.columns, column):
            text = f"{label} was not read, although it names candidates."
            table.journal.doubt(text, other=as_rank if column == after else None, confirm=as_other)
        elif not table.header and table.numeric_share(column) != 1 and len(table) <= _FEW_BALLOTS:
            text = f"{label.capitalize()} was not read, but it could hold candidates."
            table.journal.doubt(text, other=as_rank, confirm=as_other)


def _is_a_rank_with_no_place(table: Table, layout: Layout, column: int) -> bool:
    """Whether a column is one such as `Last choice`."""
    heading, names = table.headings[column], table.names(column)
    if not names or not headings.mentions_rank(heading) or headings.is_bookkeeping(heading):
        return False
    are_candidates = names <= table.names(*layout.columns)
    return names_the_bad_end(heading) or (are_candidates and not rank_position(heading))


def _check_other_meanings(table: Table, layout: Layout) -> None:
    own = (table.headings[column] for column in layout.columns)
    spelled.refuse_a_ballot_as_header(table, layout, [one for one in own if not rank_position(one)])
    if table.values(*layout.columns) == {"0", "1"} and len(layout.columns) > 2:
        cause = "the ranks hold only 0 and 1, which name no candidates"
        raise table.refusal(cause, Options(layout="marks"))
    if spelled.doubt_strangers(table, layout):
        return
    as_ranks = Options(layout="ranks")
    if _could_count_places(table, layout):
        text = "The numbers were read as candidates, but they could be counts of votes."
        table.journal.doubt(text, other=None, confirm=as_ranks)
    elif _is_numbered_both_ways(table, layout):
        text = "The cells were read as candidates, but they could be the ranks of the headings."
        table.journal.doubt(text, other=Options(layout="grid"), confirm=as_ranks)


def _could_count_places(table: Table, layout: Layout) -> bool:
    """Under `1st`, `2nd`, … may stand how often each candidate took that place.

    Such rows or columns have equal sums, and their numbers are many. Both signs refuse the table.
    """
    if not _are_figures_by_name(table, layout):
        return False
    ballots = table.numbers(layout.columns)
    uses = Counter(number for numbers in ballots for number in numbers)
    down = {sum(map(sum, table.numbers([column]))) for column in layout.columns}
    are_sums_equal = 1 in (len(down), len(set(map(sum, ballots))))
    are_many = len(uses) > max(len(table) + 1, len(layout.columns) + 1, uses.total() / 2)
    if are_sums_equal and are_many and len(table) > 2:
        raise table.refusal("the table looks like a summary of results, which holds no ballots")
    return are_sums_equal or are_many or 0 in uses or all(map(has_repeats, ballots))


def _are_figures_by_name(table: Table, layout: Layout) -> bool:
    """Whether each row has a name of its own, and numbers that are no rankings of one set."""
    labels = filter(table.tells_rows_apart, range(min(layout.columns)))
    if table.numeric_share(*layout.columns) != 1 or not any(map(table.holds_only_words, labels)):
        return False
    ballots = table.numbers(layout.columns)
    return len(set(map(frozenset, ballots))) > 1 and not all(map(is_strict, ballots))


def _is_numbered_both_ways(table: Table, layout: Layout) -> bool:
    """`P2` under `Plan 1` may be that plan's rank, if no word says which of them is the rank."""
    own = (table.headings[column] for column in layout.columns)
    labels = [(headings.bracketed(heading) or ("", heading))[1] for heading in own]
    if not all(map(number_in, labels)) or any(map(cell_number, labels)):
        return False
    says_which = any(map(headings.mentions_rank, labels)) or any(
        map(headings.mentions_candidates, table.values(*layout.columns))
    )
    return not says_which and grid.with_numbered_labels(table, layout) is not None


# Reading


def read(table: Table, layout: Layout, counts: Ints) -> Ballots:
    """The columns are a ballot's places, best first."""
    ending = "." if table.header else ", with no header: the first row is a ballot."
    table.journal.note(f"Read as one column per rank{ending}")
    ballots = spelled.read_places(
        table, layout, table.texts, table.codes[:, layout.columns], counts
    )
    if ballots.spelled and ballots.names and all(map(is_number, ballots.names)):
        table.journal.note("The numbers in the cells were taken for the candidates' names.")
    return ballots._replace(order_is_guessed=not table.header and not table.options.layout)
