"""The upload form of CIVS: rows of ranks with no header. Its downloads are ordinary tables."""

import re

from dodgson_exact.formats.ballots import BallotBox, Ballots, grouped
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.options import DIRECTIONS, Options
from dodgson_exact.formats.parsing import Refusal, at_line, numbered_lines, parse_count, quoted
from dodgson_exact.formats.words.numbers import cell_number
from dodgson_greedy.election.limits import check_limits
from dodgson_greedy.errors import InputError


def parse(text: str, options: Options, journal: Journal) -> Ballots:
    """Read lines such as `8X 2,1,-`. The candidates are named 1, 2, 3, … by their column."""
    box = BallotBox([])
    without_opinion = 0
    for number, line in numbered_lines(text):
        row = line.replace('"', "").upper().rstrip(",; \t")
        if not row or row.startswith("#"):
            continue
        try:
            count, _, ranks = row.rpartition("X")
            cells = _cells(ranks, box.names)
            voters, places = parse_count(count or "1", options.count_scale), _places(cells, options)
            box.add(grouped(places), voters)
        except InputError as error:
            raise at_line(number, error) from None
        if len(places) < len(cells):
            without_opinion += voters
    journal.note("The file has no header, so the candidates are named by their column.")
    journal.note_direction("one column per candidate", options)
    journal.note_no_opinion(without_opinion)
    return box.ballots()


def _cells(ranks: str, names: list[str]) -> list[str]:
    """The cells of a row. The first row gives the candidates their `names`."""
    cells = re.split(r"[,;]", ranks) if re.search("[,;]", ranks) else ranks.split()
    if not names:
        check_limits(candidates=len(cells))
        names += [str(column) for column in range(1, len(cells) + 1)]
    if len(cells) != len(names):
        raise InputError(f"expected {len(names)} ranks, not {len(cells)}")
    return cells


def _places(cells: list[str], options: Options) -> dict[int, float]:
    places: dict[int, float] = {}
    for column, cell in enumerate(map(str.strip, cells)):
        if cell in ("-", ""):
            continue
        value = cell_number(cell)
        if value is None:
            raise InputError(f"{quoted(cell)} is not a rank")
        if not (1 <= value <= len(cells) or options.higher_is_better or options.lower_is_better):
            cause = f"{quoted(cell, 20)} is not a rank from 1 to {len(cells)}"
            raise Refusal(f"{cause}, so these may be scores", *DIRECTIONS)
        places[column] = -value if options.higher_is_better else value
    return places
