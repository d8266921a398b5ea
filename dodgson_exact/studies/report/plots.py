"""Draws figures with matplotlib. Markers and dashes tell lines apart, so grey loses nothing.

Lengths are in inches. They and the other constants of the layout were chosen by eye.
"""

from __future__ import annotations

import io
import math
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from dodgson_exact.studies.report.contents import Figure, Series
from dodgson_exact.studies.rows import visible

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_COLOURS = ("#000000", "#d55e00", "#0072b2", "#009e73", "#aa4499", "#8c6d1f", "#666666", "#5b3fd1")
_MARKERS = "os^Dv<>PX*h"
_DASHES = ("-", (0, (5, 2)), (0, (6, 2, 1, 2)), (0, (2.5, 1.5)), (0, (9, 2)))
_DOTTED = (0, (1, 1.5))
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e3e3e3",
    "legend.frameon": False,
    "legend.handlelength": 3.5,
    # A name with dollar signs is no formula.
    "text.parse_math": False,
    # Journals refuse Type 3 fonts, and a fixed salt gives the same rows the same bytes.
    "pdf.fonttype": 42,
    "svg.hashsalt": "dodgson",
}

_LEAST_WIDTH, _HEIGHT_OF_ONE_PANEL = 6.4, 4.0
_PANEL_WIDTH, _PANEL_HEIGHT = 2.9, 2.3
_CATEGORY_HEIGHT, _AXIS_HEIGHT, _LEGEND_HEIGHT = 0.3, 0.7, 0.8
_HANDLE_WIDTH, _LETTER_WIDTH = 0.75, 0.075
_LONGEST_LABEL = 40
# How far an axis reaches past its points, as a share of their range: in logarithms, and in shares.
_LOG_MARGIN, _SHARE_MARGIN = 0.08, 0.03
_MARKERS_ON_A_PROFILE = 6
_MOST_TICKS_AT_POINTS = 5


def rendered(figure: Figure) -> dict[str, bytes]:
    """The figure as "svg" and as "pdf"."""
    import matplotlib.style

    files = {}
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        canvas = _canvas(figure)
        for format, undated in (("svg", "Date"), ("pdf", "CreationDate")):
            buffer = io.BytesIO()
            canvas.savefig(buffer, format=format, metadata={undated: None})
            files[format] = buffer.getvalue()
            # The layout is the costly part, and it is found by now.
            canvas.set_layout_engine("none")
    return files


def _canvas(figure: Figure) -> Any:
    from matplotlib.figure import Figure as Canvas

    num_panels = len(figure.panels)
    columns = min(figure.columns, num_panels)
    rows = math.ceil(num_panels / columns)
    canvas = Canvas(figsize=_size(figure, rows, columns), layout="constrained")
    grid = canvas.subplots(rows, columns, squeeze=False, sharey=True).ravel()
    #: A handle and a label for each look. In this order, a bound follows its measured line.
    legend: dict[tuple[int, bool], tuple[Any, str]] = {}
    for at, (axes, panel) in enumerate(zip(grid, figure.panels, strict=False)):
        xs = _measured_xs(panel.series)
        lines = _moved_apart(panel.series) if figure.form == "crowded shares" else panel.series
        for series in lines:
            handle = _draw(axes, series, figure.form, xs)
            legend[series.style, series.is_bound] = handle, _label(series.label)
        _scale(axes, figure, xs)
        axes.set_title(_label(panel.title))
        is_lowest, is_leftmost = at + columns >= num_panels, at % columns == 0
        axes.set_xlabel(figure.x_label if is_lowest else "")
        axes.set_ylabel(figure.y_label if is_leftmost else "")
    if figure.form == "crowded shares":
        grid[0].set_ylim(_lowest_share(figure) - _SHARE_MARGIN, 1 + _SHARE_MARGIN)
    for unused in grid[num_panels:]:
        unused.remove()
    _add_legend(canvas, legend)
    return canvas


def _size(figure: Figure, rows: int, columns: int) -> tuple[float, float]:
    if len(figure.panels) == 1:
        return _LEAST_WIDTH, _HEIGHT_OF_ONE_PANEL
    height = _PANEL_HEIGHT
    if figure.categories:
        height = _CATEGORY_HEIGHT * len(figure.categories) + _AXIS_HEIGHT
    return max(_LEAST_WIDTH, _PANEL_WIDTH * columns), rows * height + _LEGEND_HEIGHT


def _add_legend(canvas: Any, legend: dict[tuple[int, bool], tuple[Any, str]]) -> None:
    handles, labels = zip(*(legend[look] for look in sorted(legend)), strict=True)
    entry_width = _HANDLE_WIDTH + _LETTER_WIDTH * max(map(len, labels))
    fitting = max(1, int(canvas.get_figwidth() / entry_width))
    num_styles = len({style for style, _ in legend})
    rows = math.ceil(num_styles / fitting)
    # Given directly, a label that starts with an underscore would be dropped.
    stand_ins = ["."] * len(labels)
    box = canvas.legend(
        handles, stand_ins, loc="outside lower center", ncols=math.ceil(num_styles / rows)
    )
    for text, label in zip(box.get_texts(), labels, strict=True):
        text.set_text(label)


def _measured_xs(series: list[Series]) -> list[float]:
    return sorted({x for line in series if not line.is_bound for x, _ in line.points})


def _lowest_share(figure: Figure) -> float:
    """The foot of the lowest bar, but low enough to show the top tenth."""
    lines = [series for panel in figure.panels for series in panel.series]
    return min(0.9, *(low for series in lines for low, _ in series.intervals or ()))


def _moved_apart(lines: list[Series]) -> list[Series]:
    """The lines, spread evenly to both sides of their true x, within the axis's margin."""
    spread = _margin(_measured_xs(lines)) ** 1.3
    moved = []
    for at, line in enumerate(lines):
        side = (at + 0.5) / len(lines) - 0.5
        moved.append(line._replace(points=[(x * spread**side, y) for x, y in line.points]))
    return moved


def _margin(xs: list[float]) -> float:
    """The factor by which a logarithmic axis reaches past its first and last point."""
    return float(max(xs[-1] / xs[0], 2) ** _LOG_MARGIN)


def _profile_edge(xs: list[float]) -> float:
    return float(max(2.0, xs[-1] ** (1 + _LOG_MARGIN)))


def _draw(axes: Axes, series: Series, form: str, xs: list[float]) -> Any:
    x, y = np.array(series.points).T
    look = _look(series.style)
    if series.is_bound:
        # One marker, where the curve is steep and stands clear of the measured lines.
        marked = int(np.abs(y - 0.75).argmin())
        look.update(linestyle=_DOTTED, markevery=[marked], markersize=4)
    elif form == "profile":
        # Every curve runs on to the edge, with a point wherever it has a marker.
        edge = _profile_edge(xs)
        marked_xs = edge ** _marker_positions(series.style)
        along = np.unique([*x, *marked_xs, edge])
        last_step = x.searchsorted(along, side="right") - 1
        x, y = along, y[last_step]
        look.update(drawstyle="steps-post", markevery=along.searchsorted(marked_xs).tolist())
    elif form == "dots":
        # Categories run down the side, with the dots of the two rules above and below each line.
        offset = 0.15 if series.style else -0.15
        x, y = y, x + offset
        look.update(linestyle="none")
    if series.intervals:
        low, high = np.array(series.intervals).T
        bar: dict[str, Any] = {"color": look["color"], "linewidth": 0.7, "alpha": 0.6}
        if form == "dots":
            axes.hlines(y, low, high, **bar)
        else:
            axes.vlines(x, low, high, **bar)
    return axes.plot(x, y, **look)[0]


def _look(style: int) -> dict[str, Any]:
    colour = _COLOURS[style % len(_COLOURS)]
    return {
        "color": colour,
        "linestyle": _DASHES[style % len(_DASHES)],
        "linewidth": 1.2,
        "marker": _MARKERS[style % len(_MARKERS)],
        "markersize": 5,
        "markerfacecolor": "none" if style % 2 else colour,
    }


def _marker_positions(style: int) -> Any:
    """Even steps from 0 to 1. Each style starts a golden section later, so that none coincide."""
    start = 0.1 + (style * 0.382) % 0.9
    return (np.arange(_MARKERS_ON_A_PROFILE) + start) / _MARKERS_ON_A_PROFILE


def _scale(axes: Axes, figure: Figure, xs: list[float]) -> None:
    from matplotlib.ticker import PercentFormatter

    if figure.form == "dots":
        axes.set_yticks(range(len(figure.categories)), list(map(_label, figure.categories)))
        axes.set(xlim=(-0.02, 1.02), ylim=(len(figure.categories) - 0.5, -0.5))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        return
    axes.set_xscale("log")
    if figure.form == "times":
        axes.set_yscale("log")
        _set_log_ticks(axes.xaxis)
        _set_log_ticks(axes.yaxis)
        return
    axes.set_ylim(-_SHARE_MARGIN, 1 + _SHARE_MARGIN)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    if figure.form == "profile":
        axes.set_xlim(1, _profile_edge(xs))
        _set_log_ticks(axes.xaxis)
        return
    axes.set_xlim(xs[0] / _margin(xs), xs[-1] * _margin(xs))
    _set_log_ticks(axes.xaxis)
    if len(xs) <= _MOST_TICKS_AT_POINTS:
        axes.set_xticks(xs)


def _set_log_ticks(axis: Axis) -> None:
    """A handful of plain numbers, however many powers of ten the axis spans."""
    from matplotlib import ticker

    low, high = axis.get_view_interval()
    if high < 3 * low:
        axis.set_major_locator(ticker.MaxNLocator(5))
    elif high <= 300 * low:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5), numticks=8))
    else:
        axis.set_major_locator(ticker.LogLocator(numticks=8))
    axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.8g}"))


def _label(text: str) -> str:
    """A long name keeps its end, where a solver's options are."""
    text = visible(text)
    if len(text) <= _LONGEST_LABEL:
        return text
    return "…" + text[-(_LONGEST_LABEL - 1) :]
