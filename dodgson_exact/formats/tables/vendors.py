"""Exports that are known by their signature.

A vendor has two functions. One takes the first rows of a file, and gives the number of rows above
the ballots, or None if the file is not of this kind. The other gives a layout for each contest,
with all those rows in `table.header`.
"""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise

from dodgson_exact.formats.parsing import natural
from dodgson_exact.formats.tables.layout import Layout
from dodgson_exact.formats.tables.shapes.forms import of_question
from dodgson_exact.formats.tables.signs import IN_RANGE, MOST, share_fitting
from dodgson_exact.formats.tables.table import Table, codes_in
from dodgson_exact.formats.words import shared_start
from dodgson_exact.formats.words.numbers import cell_number, number_in

Rows = list[list[str]]

# A user may have put a title above the export.
_ROWS_TO_SEARCH = 5


def _ballot_paper(title: str, boxes: dict[int, tuple[str, int]], seats: int) -> Layout:
    """A scanner's contest, from each column's name and rank. Empty cells mean absence."""
    names, places = zip(*boxes.values(), strict=True)
    layout = Layout("marks", tuple(boxes), names, places, title=title, seats=seats)
    return layout._replace(empty_is_absent=True, clear=max(places) > 1, certain=True)


# BetterVoting: a grid headed `Race!!Name`, with two columns of bookkeeping for each race.

_OF_EACH_RACE = {"overvote_rank", "has_duplicate_rank"}


def _better_voting_depth(head: Rows) -> int | None:
    for depth, row in enumerate(head[:_ROWS_TO_SEARCH], 1):
        has_races = sum("!!" in heading.strip("!") for heading in row) > 1
        if _OF_EACH_RACE.intersection(row) or (has_races and (depth == 1 or "ballot_id" in row)):
            return depth
    return None


def _better_voting(table: Table) -> list[Layout]:
    races: dict[str, dict[int, str]] = {}
    for column, heading in enumerate(table.header[-1]):
        race, name = heading.split("!!", 1) if "!!" in heading.strip("!") else ("", heading)
        is_candidate = race or (name and not table.holds_only_words(column))
        if is_candidate and name not in {*_OF_EACH_RACE, "ballot_id", "precinct"}:
            races.setdefault(race, {})[column] = name
    return [
        Layout("grid", tuple(names), tuple(names.values()), title=race)
        for race, names in races.items()
        if race or len(races) == 1
    ]


# Clear Ballot: 0 or 1 under `Choice_n_1:Contest:RANK:Vote For 1:Name:Party`.


def _clear_ballot_box(heading: str) -> re.Match[str] | None:
    if heading[:7].lower() != "choice_":
        return None
    return re.fullmatch(r"(?s)\w+:(.*?):(\d{1,3}):([^:]*):(.*):[^:]*", heading)


def _clear_ballot_depth(head: Rows) -> int | None:
    rows = enumerate(head[:_ROWS_TO_SEARCH], 1)
    return next((depth for depth, row in rows if any(map(_clear_ballot_box, row))), None)


def _clear_ballot(table: Table) -> list[Layout]:
    contests: dict[str, dict[int, tuple[str, int]]] = {}
    seats = {}
    for column, heading in enumerate(table.header[-1]):
        if box := _clear_ballot_box(heading):
            contest, rank, rule, name = box.groups()
            contests.setdefault(contest, {})[column] = name, int(rank)
            seats[contest] = int((re.findall(r"\d{1,4}", rule) or ["1"])[0])
    return [_ballot_paper(title, boxes, seats[title]) for title, boxes in contests.items()]


# Dominion's CSV: 0 or 1 under rows for the title, the contest, `Name(rank)` and the party.


def _dominion_contest(heading: str) -> re.Match[str] | None:
    if "number of ranks" not in heading.lower():
        return None
    contest = r"(?is)(.*?) ?\(Number of positions ?= ?(\d{1,4}), ?Number of ranks ?= ?\d+\)"
    return re.fullmatch(contest, heading)


def _dominion_depth(head: Rows) -> int | None:
    rows = enumerate(head[:_ROWS_TO_SEARCH])
    depths = (index + 3 for index, row in rows if any(map(_dominion_contest, row)))
    return next((depth for depth in depths if depth <= len(head)), None)


def _dominion(table: Table) -> list[Layout]:
    contests: dict[tuple[str, int], dict[int, tuple[str, int]]] = {}
    above = ""
    for column, (written, label) in enumerate(zip(*table.header[-3:-1], strict=True)):
        above = written or above
        contest, box = _dominion_contest(above), re.fullmatch(r"(?s)(.+?) ?\((\d{1,3})\)", label)
        if contest and box:
            contests.setdefault((contest[1], int(contest[2])), {})[column] = box[1], int(box[2])
    return [_ballot_paper(title, boxes, seats) for (title, seats), boxes in contests.items()]


# Moodle's questionnaire: a grid headed `Q01_Question->Name`, where a name may be numbered.


def _moodle_item(heading: str) -> re.Match[str] | None:
    return re.fullmatch(r"(?s)(Q\d+)_(.*?)->(?:\d+ - )?(.+)", heading) if "->" in heading else None


def _moodle_depth(head: Rows) -> int | None:
    return 1 if len(list(filter(_moodle_item, head[0]))) > 1 else None


def _moodle(table: Table) -> list[Layout]:
    questions: dict[tuple[str, str], dict[int, str]] = {}
    for column, heading in enumerate(table.header[-1]):
        if item := _moodle_item(heading):
            questions.setdefault((item[1], item[2]), {})[column] = item[3]
    return [
        layout._replace(key=key)
        for (key, title), names in questions.items()
        if (layout := of_question(table, title, names))
    ]


# Qualtrics: a row of ids such as `Q1_3`, one of `Question - Name`, and perhaps one of JSON.

_QUALTRICS_IDS = {"startdate", "enddate", "recordeddate", "responseid", "v1"}


def _qualtrics_question(id: str) -> str:
    """The `Q1` of `Q1_3`, or nothing."""
    question, _, item = id.removesuffix("_RANK").rpartition("_")
    return question if item.isdecimal() else ""


def _qualtrics_depth(head: Rows) -> int | None:
    for depth, row in enumerate(head[2 : _ROWS_TO_SEARCH + 1], 3):
        if any(cell.startswith(('{"ImportId', "{'ImportId", "{ImportId")) for cell in row):
            return depth
    for depth, (ids, labels) in enumerate(pairwise(head[: _ROWS_TO_SEARCH - 1]), 2):
        if _are_qualtrics_labels(ids, labels, head[depth:50]):
            return depth
    return None


def _are_qualtrics_labels(ids: list[str], labels: list[str], later: Rows) -> bool:
    pairs = list(zip(ids, labels, strict=True))
    items = [label for id, label in pairs if _qualtrics_question(id)]
    if len(items) < 2 or not set().union(*later).isdisjoint(items) or any(map(cell_number, items)):
        return False
    own = [label for id, label in pairs if id.lower() in _QUALTRICS_IDS]
    are_own_labels = bool(own) and all(re.fullmatch(r"[^\d_]+", label) for label in own)
    return are_own_labels or " - " in shared_start(items[:2])


def _qualtrics(table: Table) -> list[Layout]:
    has_json = any("ImportId" in cell for cell in table.header[-1])
    ids, labels = table.header[-3:-1] if has_json else table.header[-2:]
    questions: dict[str, list[int]] = {}
    for column, id in enumerate(ids):
        if key := _qualtrics_question(id):
            questions.setdefault(key, []).append(column)
    found = []
    for key, columns in questions.items():
        title, names = _question_and_names([labels[column] for column in columns])
        if layout := of_question(table, title or key, dict(zip(columns, names, strict=True))):
            fitting = share_fitting(table.numbers(columns), len(columns), IN_RANGE)
            is_ranked = layout.shape != "grid" or fitting >= MOST
            found.append(layout._replace(key=key, clear=layout.clear and is_ranked))
    return found


def _question_and_names(labels: list[str]) -> tuple[str, list[str]]:
    """Both may hold ` - `, but only the question is in all labels."""
    tagged = [re.fullmatch(r"(?s)(\S+)_\d+ - (.+)", label) for label in labels]
    if all(tagged):
        labels = [f"{tag[1]} - {tag[2]}" for tag in tagged if tag]
    start = shared_start(labels)
    question, dash, _ = start.rpartition(next((d for d in (" - ", " – ") if d in start), "-"))
    names = [label[len(question + dash) :].removesuffix(" - Rank").strip() for label in labels]
    return question.strip(), names


# RAIRE: the number of contests, `Contest,id,n,candidates…` for each, then `id,ballot,ranking…`.


def _raire_depth(head: Rows) -> int | None:
    contests = natural(head[0][0])
    if not contests or any(head[0][1:]) or len(head) <= contests or len(head[0]) < 4:
        return None
    declared = head[1 : contests + 1]
    is_raire = all(row[0].lower() == "contest" and natural(row[2]) for row in declared)
    return contests + 1 if is_raire else None


def _raire(table: Table) -> list[Layout]:
    columns = tuple(table.columns[2:])
    layouts = []
    for _, key, size, *rest in table.cells.head[1 : len(table.header)]:
        names = tuple(filter(None, rest[: natural(size)]))
        layouts.append(_declared(columns, names)._replace(key=key, only=(0, key)))
    return layouts if columns else []


def _declared(columns: tuple[int, ...], names: tuple[str, ...]) -> Layout:
    """A column for each rank, in a file that lists its candidates."""
    return Layout("ranks", columns, names, tuple(range(1, len(columns) + 1)), certain=True)


# VoteKit's saved profile: `(Name:code)` on line 3, and a set of codes under each `Ranking_n`.


def _votekit_depth(head: Rows) -> int | None:
    if len(head) < 4 or not head[0][0].startswith("VoteKit"):
        return None
    return next((n for n, row in enumerate(head[:20], 1) if "Weight" in row and "&" in row), None)


def _votekit(table: Table) -> list[Layout]:
    header = table.header[-1]
    pairs = (cell[1:-1].rpartition(":") for cell in table.cells.head[2] if cell)
    names = {code: name for name, _, code in pairs}
    counts = header.index("Weight") if "Weight" in header else None
    columns = [column for column in table.columns if header[column].startswith("Ranking_")]
    if not columns:
        return _votekit_scores(header, names, counts)
    columns.sort(key=lambda column: number_in(header[column]) or 0)
    sets = (table.texts[code] for code in codes_in(table.codes[:, columns]))
    meanings = {cell: _names_in_set(cell, names) for cell in sets}
    layout = _declared(tuple(columns), tuple(names.values()))
    return [layout._replace(counts=counts, meanings=meanings)]


def _votekit_scores(header: list[str], names: dict[str, str], counts: int | None) -> list[Layout]:
    """A profile of scores has a column for each code."""
    scored = {column: names[code] for column, code in enumerate(header) if code in names}
    grid = Layout("grid", tuple(scored), tuple(scored.values()), counts=counts, certain=True)
    return [grid] if scored else []


def _names_in_set(cell: str, names: dict[str, str]) -> tuple[str, ...]:
    """VoteKit pads a short ballot with `~`."""
    if cell in ("", "{}", "set()", "frozenset()"):
        return ()
    codes = [code for _, code in re.findall(r"""(['"])(.*?)\1""", cell)] or [cell]
    return tuple(names.get(code, code) for code in codes if code in names or code != "~")


_VENDORS = {
    "BetterVoting": (_better_voting_depth, _better_voting),
    "Clear Ballot": (_clear_ballot_depth, _clear_ballot),
    "Dominion": (_dominion_depth, _dominion),
    "Moodle": (_moodle_depth, _moodle),
    "Qualtrics": (_qualtrics_depth, _qualtrics),
    "RAIRE": (_raire_depth, _raire),
    "VoteKit": (_votekit_depth, _votekit),
}


def signatures_in(head: Rows) -> Iterator[tuple[str, int, Callable[[Table], list[Layout]]]]:
    """For each vendor whose signature the first rows have: its name, the depth, its layouts."""
    for name, (find_depth, layouts) in _VENDORS.items():
        if (depth := find_depth(head)) is not None:
            yield name, depth, layouts
