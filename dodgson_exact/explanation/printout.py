"""An explanation for the terminal."""

import textwrap
import unicodedata

from dodgson_exact.explanation import overview
from dodgson_exact.explanation.labels import Labels, before_and_after
from dodgson_exact.explanation.passages import Block, Command, Table, change_heading, passages
from dodgson_exact.explanation.reasons import Reasons
from dodgson_exact.result.wording import HOW_TO_BREAK_A_TIE, doubt_lines, interval, note_lines
from dodgson_exact.system.terminal import printable, table, width
from dodgson_greedy.support.words import unpadded

_COLUMNS = 80
_LONGEST_NAME = 32
_LONGEST_HEADING = 10
_MOST_SWAPS = 5
# What `table` puts before each column.
_GAP = 2
_LEFT_TO_RIGHT_MARK = "\u200e"


def explanation_text(reasons: Reasons, title: str | None = None) -> str:
    """The verdict, the doubts, the scores, the majorities, each account and the notes."""
    labels = Labels(reasons.election, _LONGEST_NAME, _in_reading_order)
    result = reasons.result
    headline = f"{overview.headline(reasons, labels)} ({overview.size(reasons)})."
    blocks = [_wrapped(headline) + doubt_lines(result.doubts)]
    if title:
        blocks.append(_wrapped(f"The vote: {unpadded(printable(title))}"))
    blocks.append(_wrapped(overview.verdict(reasons, labels)))
    if result.tied and not result.tie_break:
        blocks.append(_wrapped(HOW_TO_BREAK_A_TIE))
    if other_rule := overview.other_rule(reasons, labels):
        blocks.append(_wrapped(f"{other_rule} The option --rule chooses."))
    if len(reasons.order) > 1:
        blocks += [
            _title("Scores"),
            _wrapped(overview.method(reasons)),
            _scores(reasons, labels),
            _wrapped(overview.scores_left_out(reasons, labels)),
            _title("Head to head"),
            _wrapped(overview.margins_caption(reasons, labels)),
            *_margins(reasons, labels),
            *map(_wrapped, overview.majorities(reasons, labels)),
        ]
    for passage in passages(reasons, labels, _MOST_SWAPS):
        blocks.append(_title(passage.title))
        blocks += [_block(labels, block) for block in passage.blocks]
    notes = note_lines(result.notes)
    proof = "--certificate OUT writes the certificate, which `dodgson check` verifies."
    blocks.append([*_wrapped(overview.trust(reasons)), proof, *notes])
    return "\n\n".join("\n".join(lines) for lines in blocks if lines)


def _in_reading_order(name: str) -> str:
    """Keep a right-to-left name from changing places with the names and numbers beside it."""
    if any(unicodedata.bidirectional(char) in ("R", "AL", "AN") for char in name):
        return f"{_LEFT_TO_RIGHT_MARK}{name}{_LEFT_TO_RIGHT_MARK}"
    return name


def _wrapped(paragraph: str) -> list[str]:
    return textwrap.wrap(paragraph, _COLUMNS, break_long_words=False, break_on_hyphens=False)


def _ballot(when: str, places: list[str]) -> list[str]:
    """A long ballot breaks only between its places."""
    margin = f"    {when:<7}"
    lines = [f"{margin} {places[0]}"]
    for place in places[1:]:
        if width(f"{lines[-1]} > {place}") > _COLUMNS:
            lines.append(" " * len(margin))
        lines[-1] += f" > {place}"
    return lines


def _title(title: str) -> list[str]:
    return [title, "-" * width(title)]


def _scores(reasons: Reasons, labels: Labels) -> list[str]:
    rows = [["Candidate", "Score"]]
    for index in reasons.shown:
        known = reasons.score(index)
        rows.append([labels[index], interval(known.lower, known.upper)])
    return table(rows, "<>")


def _margins(reasons: Reasons, labels: Labels) -> list[list[str]]:
    """The table, cut into as many as it takes to fit the screen."""
    heads = sides = [labels[index] for index in reasons.shown]
    if not labels.fit(reasons.shown, _LONGEST_HEADING):
        heads = [f"#{place}" for place in range(1, len(sides) + 1)]
        sides = [f"{head:<3} {side}" for head, side in zip(heads, sides, strict=True)]
    columns = []
    for place, margins in enumerate(reasons.margins.T.tolist()):
        cells = [overview.signed(margin) for margin in margins]
        cells[place] = "."
        columns.append([heads[place], *cells])
    room = _COLUMNS - _GAP - max(map(width, sides))
    tables = []
    for group in _side_by_side(columns, room):
        rows = list(zip(["", *sides], *group, strict=True))
        tables.append(table(rows, "<" + ">" * len(group)))
    return tables


def _side_by_side(columns: list[list[str]], room: int) -> list[list[list[str]]]:
    """The columns in groups that each fit the room."""
    groups: list[list[list[str]]] = []
    room_left = 0
    for column in columns:
        size = _GAP + max(map(width, column))
        if size > room_left:
            groups.append([])
            room_left = room
        groups[-1].append(column)
        room_left -= size
    return groups


def _block(labels: Labels, block: Block) -> list[str]:
    if isinstance(block, str):
        return _wrapped(block)
    if isinstance(block, list):
        return [f"  {item}" for item in block]
    if isinstance(block, Command):
        return [f"  {printable(block.text)}"]
    if isinstance(block, Table):
        return table(block.rows, "<>>")
    lines = []
    for swap in block.swaps:
        before, after = before_and_after(swap, block.mover, labels.of)
        lines += [f"  {change_heading(swap)}", *_ballot("before", before), *_ballot("after", after)]
    return lines
