"""The majority graph of the leading candidates, as SVG. Points are complex numbers."""

import math
from html import escape
from typing import NamedTuple

from dodgson_exact.explanation.charts import brief
from dodgson_exact.explanation.labels import Labels
from dodgson_exact.explanation.overview import beyond_figure
from dodgson_exact.explanation.reasons import Reasons
from dodgson_exact.system.terminal import width

_MOST_NODES = 6
#: With more nodes, only the cycle's arrows show their margins.
_MOST_NODES_WITH_EVERY_MARGIN = 4
# The rest were chosen by eye, in the graph's units, in which a letter is 15 high.
_RING = complex(168, 160)
_LEAST_HALF_WIDTH = 230
_BORDER, _AIR = complex(2, 8), complex(4, 4)
_WIDEST_LINE, _WIDEST_WORD = 132, 170
_LINE_HEIGHT, _PADDING = 18, complex(9, 7)
_LETTERS = dict.fromkeys("MWmw@%", 15) | dict.fromkeys(" fijlrtI.,'-", 5)
_CAPITAL, _OTHER_LETTER = 11, 9.4
_ARROWHEAD_LENGTH, _ARROWHEAD_SPREAD = 11, 0.45
_SHORTEST_LABELLED = 60
# A margin stands off centre on its arrow, because the diagonals of a ring cross at their middles.
_LABEL_POSITION = 0.38


class _Node(NamedTuple):
    lines: list[str]
    centre: complex
    #: From the centre to the lower right corner.
    corner: complex


def majority_figure(reasons: Reasons, labels: Labels) -> str:
    """The leading candidates on a ring, with an arrow from each to those it beats."""
    drawn = _drawn(reasons)
    nodes = dict(zip(drawn, _ring([labels.plain[index] for index in drawn]), strict=True))
    cycle = {(duel.candidate, duel.rival) for duel in reasons.cycle}
    if not all(winner in nodes for winner, _ in cycle):
        cycle = set()
    wins = [
        (winner, loser, margin)
        for winner, line in zip(reasons.shown, reasons.margins.tolist(), strict=True)
        for loser, margin in zip(reasons.shown, line, strict=True)
        if margin > 0 and winner in nodes and loser in nodes
    ]
    parts = []
    # The cycle is drawn last, on top.
    for winner, loser, margin in sorted(wins, key=lambda win: win[:2] in cycle):
        marked = (winner, loser) in cycle
        label = brief(margin) if marked or len(nodes) <= _MOST_NODES_WITH_EVERY_MARGIN else ""
        arrow = _arrow(_rim(nodes[winner], nodes[loser]), _rim(nodes[loser], nodes[winner]), label)
        kind = "edge cycle" if marked else "edge"
        parts.append(f'<g class="{kind}">{arrow}</g>')
    parts += [_box(node, index in reasons.all_winners) for index, node in nodes.items()]
    caption = "An arrow points from the winner of a contest to its loser. A tie has no arrow."
    if cycle:
        caption += " The bold arrows belong to the circle."
    caption += beyond_figure(reasons, labels, "graph", drawn)
    return (
        f'<figure><svg class="graph" viewBox="{_view_box(list(nodes.values()))}" role="img" '
        f'aria-label="The majority graph">{"".join(parts)}</svg>'
        f"<figcaption>{caption}</figcaption></figure>"
    )


def _view_box(nodes: list[_Node]) -> str:
    rightmost = max(abs(node.centre.real) + node.corner.real for node in nodes)
    half_width = max(_LEAST_HALF_WIDTH, rightmost + _BORDER.real)
    top = min((node.centre - node.corner).imag for node in nodes) - _BORDER.imag
    bottom = max((node.centre + node.corner).imag for node in nodes) + _BORDER.imag
    return f"{-half_width:.0f} {top:.0f} {2 * half_width:.0f} {bottom - top:.0f}"


def _drawn(reasons: Reasons) -> list[int]:
    """The leader, the cycle, a rival whom the leader does not beat, and then the next best."""
    shown, cycle = reasons.shown, [duel.candidate for duel in reasons.cycle]
    leader, *rivals = shown
    margins = dict(zip(shown, reasons.margins[0].tolist(), strict=True))
    not_beaten = [rival for rival in rivals if margins[rival] <= 0]
    wanted = [leader]
    if set(cycle) <= set(shown):
        wanted += cycle
    if set(not_beaten).isdisjoint(wanted):
        wanted += not_beaten[:1]
    chosen = list(dict.fromkeys([*wanted, *shown]))[:_MOST_NODES]
    return [index for index in shown if index in chosen]


def _ring(names: list[str]) -> list[_Node]:
    """The ring grows taller with the boxes, and no wider, since a phone has height to spare."""
    texts = list(map(wrapped, names))
    lines_beyond_two = max(0, max(map(len, texts)) - 2)
    height = _RING.imag + 2 * _LINE_HEIGHT * lines_beyond_two
    # Two nodes stand side by side. Otherwise the first is at the top.
    first_angle = -math.pi / 2 if len(texts) == 2 else 0
    nodes = []
    for place, lines in enumerate(texts):
        angle = first_angle + 2 * math.pi * place / len(texts)
        centre = complex(_RING.real * math.sin(angle), -height * math.cos(angle))
        size = complex(max(map(_length, lines)), _LINE_HEIGHT * len(lines))
        nodes.append(_Node(lines, centre, size / 2 + _PADDING))
    return nodes


def wrapped(name: str) -> list[str]:
    """The whole name, in lines that break after a space or a hyphen where they can.

    >>> wrapped("Stephen Dornan"), wrapped("Anne-Marie Featherstone")
    (['Stephen Dornan'], ['Anne-Marie ', 'Featherstone'])
    """
    lines = [""]
    for char in name:
        line = lines[-1]
        if char != " " and _length(line + char) > _WIDEST_LINE:
            last_word = max(line.rfind(" "), line.rfind("-")) + 1
            if last_word > 0:
                lines[-1:] = line[:last_word], line[last_word:]
            elif _length(line + char) > _WIDEST_WORD:
                lines.append("")
        lines[-1] += char
    return lines


def _length(line: str) -> float:
    """A generous estimate, since the reader's font is unknown."""
    length = 0.0
    for char in line.strip():
        usual = _CAPITAL if char.isupper() else _OTHER_LETTER * width(char)
        length += _LETTERS.get(char, usual)
    return length


def _rim(node: _Node, towards: _Node) -> complex:
    """Where the line from a node's centre to another's leaves its box, with a little air."""
    way, corner = towards.centre - node.centre, node.corner + _AIR
    return node.centre + way / max(abs(way.real) / corner.real, abs(way.imag) / corner.imag)


def _arrow(start: complex, end: complex, label: str) -> str:
    head = (end - start) / abs(end - start) * _ARROWHEAD_LENGTH
    neck = end - head
    barb = 1j * head * _ARROWHEAD_SPREAD
    corners = " ".join(map(_point, (end, neck + barb, neck - barb)))
    middle = start + _LABEL_POSITION * (end - start)
    text = f'<text x="{middle.real:.1f}" y="{middle.imag:.1f}">{label}</text>'
    if not label or abs(end - start) < _SHORTEST_LABELLED:
        text = ""
    return f'<path d="M{_point(start)}L{_point(neck)}"/><polygon points="{corners}"/>{text}'


def _box(node: _Node, wins: bool) -> str:
    first, corner = (1 - len(node.lines)) / 2, node.corner
    lines = "".join(
        f'<tspan x="0" y="{(first + place) * _LINE_HEIGHT:g}">{escape(line)}</tspan>'
        for place, line in enumerate(node.lines)
    )
    kind = "node winner" if wins else "node"
    return (
        f'<g class="{kind}" transform="translate({_point(node.centre)})">'
        f'<rect x="{-corner.real:.1f}" y="{-corner.imag:.1f}" width="{2 * corner.real:.1f}" '
        f'height="{2 * corner.imag:.1f}" rx="8"/><text>{lines}</text></g>'
    )


def _point(point: complex) -> str:
    return f"{point.real:.1f},{point.imag:.1f}"
