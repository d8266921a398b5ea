"""Choosing among the sheets of a workbook, or the tables of a Markdown text."""

from collections.abc import Sequence
from typing import NamedTuple

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.cells.coded import Cells
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import Refusal, quoted
from dodgson_exact.formats.tables.questions import menu, picked, picking
from dodgson_exact.formats.tables.reader import proposed, read_cells
from dodgson_greedy.errors import InputError


class _Promise(NamedTuple):
    """How likely a sheet is to be the election. The better of two is the greater."""

    has_a_ranking: bool
    visible: bool
    is_clear: bool = False
    is_sure: bool = False


def read_sheets(sheets: Sequence[Cells], options: Options, journal: Journal) -> Ballots:
    """Read the one sheet that holds a ranking, or the one that the options name."""
    titles = [sheet.title for sheet in sheets]
    if not any(len(sheet.codes) for sheet in sheets):
        raise InputError("every cell is empty, so there are no ballots")
    if options.sheet is not None and titles != [""]:
        index = picked(titles, options.sheet, "sheet")
    else:
        index = _likeliest(sheets, options)
    if len(sheets) == 1:
        return read_cells(sheets[0], options, journal)
    journal.note(f"Only the sheet {quoted(titles[index])} was read.")
    try:
        ballots = read_cells(sheets[index], options, journal)
    except InputError as error:
        message = f"{error} (sheet {quoted(titles[index])})"
        raise Refusal(message, *getattr(error, "remedies", ())) from None
    if options.sheet is None:
        _doubt_a_rival(sheets, index, ballots.names, journal)
    return ballots


def _likeliest(sheets: Sequence[Cells], options: Options) -> int:
    filled = [index for index, sheet in enumerate(sheets) if len(sheet.codes)]
    if len(filled) == 1:
        return filled[0]
    promise = {index: _promise(sheets[index], options) for index in filled}
    best = max(promise.values())
    likely = [index for index in filled if promise[index] == best]
    if len(likely) > 1 and best.has_a_ranking:
        titles = [sheet.title for sheet in sheets]
        ways = (Options(sheet=picking(titles, index)) for index in likely)
        raise Refusal(f"several sheets could be the election: {menu(titles, likely)}", *ways)
    # With no ranking anywhere, the fault in the largest sheet is the one worth reporting.
    return max(likely, key=lambda index: len(sheets[index].codes))


def _promise(sheet: Cells, options: Options) -> _Promise:
    trial = Journal()
    try:
        table, layouts = proposed(sheet, options, trial)
    except InputError:
        return _Promise(False, sheet.visible)
    clear = [layout for layout in layouts if layout.clear and table.header]
    # Names between spaces or dashes may also be prose.
    sure = [
        one for one in clear if not one.suspicions and one.separator in ("", ";", ">", ",", "|")
    ]
    return _Promise(True, sheet.visible, bool(clear), bool(sure) and not trial.suspicions)


def _doubt_a_rival(sheets: Sequence[Cells], index: int, names: list[str], journal: Journal) -> None:
    titles = [sheet.title for sheet in sheets]
    for other, sheet in enumerate(sheets):
        if other != index and _is_rival(sheet, sheets[index], names):
            journal.doubt(
                f"The sheet {quoted(titles[index])} was read, but {menu(titles, [other])} also "
                "has a column for each candidate.",
                other=Options(sheet=picking(titles, other)),
                confirm=Options(sheet=picking(titles, index)),
            )
            return


def _is_rival(other: Cells, taken: Cells, names: list[str]) -> bool:
    """Whether a sheet that was passed over has the same candidates across it, and as many rows."""
    if not other.visible or len(other.codes) < max(4, len(taken.codes) - 1):
        return False
    across = max(len(set(row).intersection(names)) for row in other.head[:5])
    down = len({row[0] for row in other.head}.intersection(names))
    return 2 * across > max(2, len(names)) and 2 * down < len(names)
