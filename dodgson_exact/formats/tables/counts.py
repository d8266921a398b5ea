"""The column that says how many voters cast each row, and the counts in it."""

import re
from itertools import islice, pairwise

import numpy as np

from dodgson_exact.formats.cells import UNCALCULATED
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import FractionalCount, natural, parse_count
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.signs import Verdict, weigh
from dodgson_exact.formats.tables.table import Table, codes_in
from dodgson_exact.formats.words import headings
from dodgson_exact.formats.words.numbers import is_amount
from dodgson_greedy.election.limits import MAX_VOTERS, check_limits
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints, distinct_rows

_ROWS_THAT_SHOW_A_TREND = 6
_MOST_SUSPECTS = 20
_LEAST_ID = 10**5
_YEARS = range(1900, 2100)
_NO_COUNTS = Options(count_column="none")


def with_counts(table: Table, layout: Layout, free: list[int]) -> Layout:
    """The layout with its column of counts, if one of the `free` columns is that."""
    wanted = table.options.count_column
    if wanted is not None:
        return layout._replace(counts=table.column_or_none(wanted, "--count-column"))
    if layout.counts is not None or (layout.certain and table.vendor):
        return layout
    headed = [column for column in free if _is_headed_as_counts(table, layout, column)]
    if len(headed) > 1:
        one, other = map(table.label, headed[:2])
        ways = (_counting(table, column) for column in headed)
        raise table.refusal(f"both {one} and {other} could be the count", *ways)
    if headed:
        return _unless_row_numbers(table, layout, headed[0])
    return layout if table.vendor else _by_values(table, layout, free)


def _counting(table: Table, column: int) -> Options:
    return Options(count_column=table.reference(column))


# A heading says so


def _is_headed_as_counts(table: Table, layout: Layout, column: int) -> bool:
    heading = table.headings[column].lower()
    if heading not in headings.COUNTS_OR_IDS:
        may_be_numbers = not table.holds_only_words(column) or heading in ("count", "weight")
        return headings.is_count(heading) and may_be_numbers
    # Beside a grid, `N` or `Total` may be a candidate or a sum.
    if layout.shape == "grid" and not headings.is_count(heading):
        return False
    from_the_start = table.row(0)[column] in ("0", "1") and table.numbers_the_rows(column)
    numbers_the_rows = heading in ("#", "number") and _is_first(table, column) and from_the_start
    return table.numeric_share(column) > 0.5 and not numbers_the_rows


def _is_first(table: Table, column: int) -> bool:
    return not any(table.contents[before].filled for before in range(column))


def _unless_row_numbers(table: Table, layout: Layout, column: int) -> Layout:
    """1, 2, 3, … under `Voters` may count them or number them. Counted ballots do not repeat."""
    as_counts, label = _counting(table, column), table.label(column)
    heading = table.headings[column].lower()
    is_unsure = heading in headings.COUNTS_OR_IDS
    if heading == "number" or (is_unsure and _is_first(table, column) and _like_ids(table, column)):
        raise table.refusal(f"{label} may number the rows or count voters", as_counts, _NO_COUNTS)
    counted = layout._replace(counts=column)
    if layout.certain or not table.numbers_the_rows(column, at_least=3):
        return counted
    do_ballots_repeat = not _are_distinct(table, layout.columns)
    if is_unsure and do_ballots_repeat:
        text = f"{label} was taken to number the rows, but it could count voters."
        return layout.doubting(text, other=as_counts, confirm=_NO_COUNTS)
    if do_ballots_repeat or (is_unsure and table.row(0)[column] == "1"):
        text = f"{label} was taken to count voters, but it could number the rows."
        return counted.doubting(text, other=_NO_COUNTS, confirm=as_counts)
    return counted


def _like_ids(table: Table, column: int) -> bool:
    """Row numbers stay recognisable after a row is deleted, or the table is sorted."""
    if not table.tells_rows_apart(column):
        return False
    numbers = [natural(cell) or 0 for cell in table.column(column)]
    is_rising = numbers == sorted(numbers)
    if is_rising and len(numbers) >= _ROWS_THAT_SHOW_A_TREND:
        return True
    is_dense = len(numbers) > 2 and max(numbers) - min(numbers) <= len(numbers)
    is_shuffled = min(numbers) == 1 and numbers != sorted(numbers, reverse=True)
    return table.headings[column] == "#" and is_dense and (is_rising or is_shuffled)


# Only the values say so


def _by_values(table: Table, layout: Layout, free: list[int]) -> Layout:
    suspects = list(islice((c for c in free if _could_be_counts(table, c)), _MOST_SUSPECTS))
    if layout.shape == "long":
        return _doubting_weights_of_marks(table, layout, suspects)
    for column in suspects:
        verdict = _as_counts(table, layout, column, [other for other in free if other != column])
        if verdict.is_acted_on:
            # That the column is no candidate is then no longer in question.
            others = (one for one in layout.suspicions if one.confirm != table.ignoring(column))
            layout = layout._replace(counts=column, suspicions=tuple(others))
            text = f"The numbers in {table.label(column)} were taken to count voters."
            doubted = layout.doubting(text, other=_NO_COUNTS, confirm=_counting(table, column))
            return layout if verdict is Verdict.SURE else doubted
        if verdict is Verdict.PERHAPS or _could_be_weights(table, column):
            layout = _doubting_unread(table, layout, column, has_a_sign=verdict is Verdict.PERHAPS)
    return layout


def _doubting_weights_of_marks(table: Table, layout: Layout, suspects: list[int]) -> Layout:
    """With a row per mark, a weight is the same on all of a voter's rows, unless it has a slip."""
    voters = layout.voters or 0
    num_voters = table.contents[voters].distinct
    for column in suspects:
        slips = len(distinct_rows(table.codes[:, [voters, column]])[0]) - num_voters
        if 4 * slips <= num_voters and _could_be_weights(table, column):
            layout = _doubting_unread(table, layout, column, has_a_sign=slips > 0)
    return layout


def _doubting_unread(table: Table, layout: Layout, column: int, has_a_sign: bool) -> Layout:
    """Amounts with no sign of being weights matter only if they could change the winner."""
    scale = _scale_for(table, column)
    cannot_be_tried = scale is None and any(map(_has_thousands, table.values(column)))
    return layout.doubting(
        f"{table.label(column)} was not read, but it could count voters.",
        other=_counting(table, column)._replace(count_scale=scale),
        confirm=_NO_COUNTS,
        faint=not (has_a_sign or cannot_be_tried),
    )


def _as_counts(table: Table, layout: Layout, column: int, others: list[int]) -> Verdict:
    heading = table.headings[column]
    is_tally = _is_tally(table, layout, column, others)
    if _is_plainly_counts(table, layout, column) or (
        is_tally and headings.hints_at_counts(heading)
    ):
        return Verdict.SURE
    is_tally = is_tally and not heading.endswith("?")
    # Beside bare names, a column of numbers that is no candidate has few other uses.
    if layout.shape == "grid":
        is_in_place = is_tally and bool(heading) and _is_the_only_extra(table, layout, others)
    else:
        is_in_place = not table.header
    return Verdict.LIKELY if is_in_place else weigh(is_tally or headings.mentions_weights(heading))


def _is_plainly_counts(table: Table, layout: Layout, column: int) -> bool:
    """Numbers across the top of a schedule count its columns, and a scale is given for decimals."""
    is_across_the_top = column < table.label_columns and layout.shape != "grid"
    needs_the_scale = bool(table.options.count_scale and _scale_for(table, column))
    return is_across_the_top or (needs_the_scale and _could_be_weights(table, column))


def _is_the_only_extra(table: Table, layout: Layout, others: list[int]) -> bool:
    """Whether a grid is no part of a form, and none of the `others` could be its counts too."""
    rivals = (c for c in others if _could_be_counts(table, c) and _could_be_weights(table, c))
    return not layout.title and next(rivals, None) is None


def _could_be_counts(table: Table, column: int) -> bool:
    """Whether every row has an amount there, and these differ, and are no ids."""
    cells = table.values(column)
    if cells == {UNCALCULATED}:
        return True
    if table.contents[column].filled < len(table) or not all(map(is_amount, cells)):
        return False
    are_alike = cells <= {"0", "1", "0.0", "1.0"} or (len(cells) == 1 and len(table) > 3)
    return not are_alike and not _are_serial_numbers(table, column)


def _are_serial_numbers(table: Table, column: int) -> bool:
    numbers = [natural(row[column]) or 0 for row in table.sample]
    is_rising = len(numbers) >= _ROWS_THAT_SHOW_A_TREND and all(a < b for a, b in pairwise(numbers))
    return is_rising or table.numbers_the_rows(column) or min(numbers) >= _LEAST_ID


def _is_tally(table: Table, layout: Layout, column: int, others: list[int]) -> bool:
    """Whether rows could be counted ballots: none stands twice, and none has a label of its own."""
    if headings.is_bookkeeping(table.headings[column]) or _holds_years(table, column):
        return False
    is_labelled = len(table) > 2 and any(map(table.tells_rows_apart, others))
    has_decimals = _scale_for(table, column) is not None
    return not is_labelled and not has_decimals and _are_distinct(table, (*layout.columns, *others))


def _could_be_weights(table: Table, column: int) -> bool:
    """Whether nothing says that amounts are a trait of the voter, an answer or an id."""
    heading = table.headings[column]
    if headings.hints_at_counts(heading):
        return True
    if headings.describes_the_voter(heading) or headings.is_prompt(heading):
        return False
    is_id = table.tells_rows_apart(column) and (not heading or headings.is_voter_id(heading))
    return not is_id and not _holds_years(table, column)


def _holds_years(table: Table, column: int) -> bool:
    return all((natural(cell) or 0) in _YEARS for cell in table.values(column))


def _scale_for(table: Table, column: int) -> int | None:
    """The power of ten that makes integers of a column's amounts, if they have decimals."""
    amounts = (cell for cell in table.values(column) if not _has_thousands(cell))
    decimals = [len(cell.replace(",", ".").partition(".")[2].rstrip("0")) for cell in amounts]
    return int(10 ** max(decimals)) if any(decimals) else None


def _has_thousands(amount: str) -> bool:
    return bool(re.fullmatch(r"[1-9]\d{0,2}(?:[.,'’]\d{3})+", amount))


def _are_distinct(table: Table, columns: tuple[int, ...]) -> bool:
    return len(distinct_rows(table.codes[:, columns])[0]) == len(table)


# Reading them


def row_counts(table: Table, layout: Layout) -> Ints:
    """How many voters cast each row, times any scale."""
    scale = table.options.count_scale
    if layout.counts is None:
        counts = np.full(len(table), min(parse_count("1", scale), MAX_VOTERS + 1), np.int64)
    else:
        counts = _parsed(table, layout.counts)
    totals = counts.cumsum(dtype=np.float64)
    try:
        # A row per mark repeats its voter's count, so that these rows add up to too many.
        check_limits(voters=int(counts.max() if layout.shape == "long" else totals[-1]))
    except InputError as error:
        raise table.refusal_at(
            int((totals > MAX_VOTERS).argmax()), layout.counts or 0, error
        ) from None
    return counts


def _parsed(table: Table, column: int) -> Ints:
    codes = table.codes[:, column]
    count_of = np.zeros(len(table.texts), np.int64)
    faults = {}
    for code in codes_in(codes):
        try:
            count = parse_count(table.texts[code], table.options.count_scale)
            count_of[code] = min(count, MAX_VOTERS + 1)
        except InputError as error:
            faults[table.texts[code]] = error
    if not faults:
        return count_of[codes]
    row, _ = table.first_of(faults, [column])
    cell = table.row(row)[column]
    # To leave an amount unread would hide that it weighs something.
    if is_amount(cell) or isinstance(faults[cell], FractionalCount):
        raise table.refusal_at(row, column, faults[cell])
    remedies = [table.ignoring_rows([row])]
    if not any(map(is_amount, table.values(column))):
        remedies.insert(0, _NO_COUNTS)
    raise table.refusal_at(row, column, faults[cell], *remedies)
