"""The page's scores and margins. They are tables, so that names wrap on a phone."""

from dodgson_exact.explanation.labels import Labels
from dodgson_exact.explanation.overview import signed
from dodgson_exact.explanation.reasons import Reasons
from dodgson_exact.result.wording import interval
from dodgson_exact.system.webpage import as_text

#: What a phone has room for: columns of margins, and letters across a table.
PHONE_COLUMNS = 4
_PHONE_LETTERS = 30
#: Margins from this size on are rounded, to fit a cell.
ROUNDED_FROM = 10_000
# The rest were chosen by eye. A pale bar with no upper bound runs this far past the longest.
_OPEN_BAR = 1.15
# A score of 0 still gets a sliver.
_SHORTEST_BAR_PERCENT = 0.5
# The opacity of a cell's colour, between which its text stays legible on light and dark paper.
_PALEST, _DARKEST = 0.12, 0.57


def score_bars(reasons: Reasons, labels: Labels) -> str:
    """A bar for each score. It is solid up to the lower bound, and pale where the score may lie."""
    scores = {index: reasons.score(index) for index in reasons.shown}
    longest = max(1, *(known.upper or _OPEN_BAR * known.lower for known in scores.values()))

    def bar(kind: str, length: float) -> str:
        percent = max(_SHORTEST_BAR_PERCENT, 100 * length / longest)
        return f'<rect class="{kind}" width="{percent:.1f}%" height="100%" rx="3"/>'

    rows = []
    for index, known in scores.items():
        pale = bar("range", longest if known.upper is None else known.upper)
        kind = "winner" if index in reasons.all_winners else "loser"
        rows.append(
            f'<tr class="{kind}"><th scope="row">{labels[index]}</th>'
            f'<td><svg aria-hidden="true">{pale}{bar("bar", known.lower)}</svg></td>'
            f"<td>{interval(known.lower, known.upper)}</td></tr>"
        )
    return f'<table class="bars" aria-label="Scores">{"".join(rows)}</table>'


def heat_map(reasons: Reasons, labels: Labels) -> str:
    """The margins as a table, with wins and losses shaded by their size."""
    shown = reasons.shown
    classes = ["heat"]
    if labels.fit(shown, _PHONE_LETTERS // (len(shown) + 1)):
        heads = [as_text(labels.plain[index]) for index in shown]
        sides = [labels[index] for index in shown]
    else:
        classes.append("keyed")
        heads = [f"#{place}" for place in range(1, len(shown) + 1)]
        sides = [f'<span class="key">#{n}</span> {labels[c]}' for n, c in enumerate(shown, 1)]
    if len(shown) > PHONE_COLUMNS:
        classes.append("cards")
    largest = max(1, int(reasons.margins.max()))
    rows = []
    for row, margins in enumerate(reasons.margins.tolist()):
        cells = [_cell(*pair, largest) for pair in zip(heads, margins, strict=True)]
        cells[row] = f'<td data-label="{heads[row]}" class="self"></td>'
        rows.append(f'<tr><th scope="row">{sides[row]}</th>{"".join(cells)}</tr>')
    heading = "".join(f'<th scope="col">{head}</th>' for head in heads)
    return (
        f'<table class="{" ".join(classes)}" style="--columns:{len(shown)}">'
        f"<thead><tr><td></td>{heading}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    )


def _cell(head: str, margin: int, largest: int) -> str:
    if margin > 0:
        kind = "win"
    elif margin < 0:
        kind = "loss"
    else:
        kind = "tie"
    shade = _PALEST + (_DARKEST - _PALEST) * abs(margin) / largest
    return (
        f'<td data-label="{head}" class="{kind}" style="--shade:{shade:.2f}" '
        f'title="{signed(margin)}">{brief(margin)}</td>'
    )


def brief(margin: int) -> str:
    """A margin in at most six characters.

    >>> brief(-9_999), brief(1_234_567), brief(999_999), brief(10**12)
    ('−9,999', '+1.2M', '+1M', '+1T')
    """
    text = signed(margin)
    if abs(margin) >= ROUNDED_FROM:
        rounded = float(f"{margin:.2g}")
        for unit, letter in ((1e3, "k"), (1e6, "M"), (1e9, "B"), (1e12, "T")):
            if abs(rounded) >= unit:
                text = f"{rounded / unit:+g}{letter}"
    return text.replace("-", "−")
