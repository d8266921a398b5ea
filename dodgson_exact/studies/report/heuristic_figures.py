"""Chooses the panels and lines for a study of heuristics."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from dodgson_exact.studies.instances import Group
from dodgson_exact.studies.report.contents import Figure, Panel, Series
from dodgson_exact.studies.report.statistics import Share
from dodgson_exact.studies.spec import Spec
from dodgson_greedy.support.words import counted
from dodgson_greedy.theorem import winner_failure_bound

PARITIES = {True: "odd voters", False: "even voters"}
_BARS = "Bars are Wilson's 95% intervals."
# What fits on a page.
_MOST_ROWS_OF_PANELS, _USUAL_COLUMNS = 4, 3
_POINTS_OF_A_BOUND = 300


class Cell(NamedTuple):
    """The elections of one group and parity. Only the files can have both parities."""

    group: Group
    odd: bool


#: By heuristic and cell.
Shares: TypeAlias = dict[tuple[str, Cell], Share]


def has_complete_ballots(spec: Spec, num_candidates: int) -> bool:
    """Whether `ranked` leaves every random ballot a strict order. The last one may be left out."""
    return spec.ranked is None or spec.ranked >= num_candidates - 1


def overall_figure(
    names: tuple[str, ...], pooled: dict[str, dict[tuple[str, bool], Share]]
) -> Iterator[Figure]:
    """Each heuristic's share of right answers over the whole study."""
    panels = []
    for odd, parity in PARITIES.items():
        series = []
        for style, (rule, shares) in enumerate(pooled.items()):
            found = {
                at: shares[name, odd] for at, name in enumerate(names) if (name, odd) in shares
            }
            series += _series(f"against the {rule} rule", style, found)
        if series:
            panels.append(Panel(parity, series))
    if panels:
        title, caption = "Agreement over the whole study", _BARS
        yield Figure("agreement", title, caption, "dots", "Right", "", panels, len(panels), names)


def agreement_figures(spec: Spec, right: dict[str, Shares]) -> Iterator[Figure]:
    """For each culture, the share of right answers along the longer side of the grid."""
    by_voters = len(spec.voters) >= len(spec.candidates)
    fixed_sizes = sorted(spec.candidates if by_voters else spec.voters)
    for culture in spec.cultures:
        panels: list[Panel] = []
        for fixed in fixed_sizes:
            if by_voters:
                groups = {n: Group(culture, fixed, n) for n in sorted(spec.voters)}
            else:
                groups = {m: Group(culture, m, fixed) for m in sorted(spec.candidates)}
            size = counted(fixed, "candidate" if by_voters else "voter")
            panels += _agreement_panels(spec, right, groups, size)
        # If every size has the same few panels, each size gets a row.
        per_size, rest = divmod(len(panels), len(fixed_sizes))
        columns = per_size if per_size > 1 and not rest else _USUAL_COLUMNS
        step = columns * _MOST_ROWS_OF_PANELS
        for start in range(0, len(panels), step):
            yield Figure(
                _file_name("agreement", culture, start // step + 1 if start else ""),
                f"Agreement: {culture}",
                f"Odd and even numbers of voters n are apart. {_BARS} Lines are moved a little "
                "sideways, so that none hides another.",
                "crowded shares",
                "Voters" if by_voters else "Candidates",
                "Right",
                panels[start : start + step],
                columns,
            )


def _agreement_panels(
    spec: Spec, right: dict[str, Shares], groups: dict[int, Group], size: str
) -> Iterator[Panel]:
    """A panel for each parity and rule that has results. `groups` are by their x."""
    # With odd voters and complete strict ballots, the two rules are one.
    views = {"odd n": (True, "strict")}
    if not all(has_complete_ballots(spec, group.num_candidates) for group in groups.values()):
        views = {"odd n, strict rule": (True, "strict"), "odd n, weak rule": (True, "weak")}
    views |= {"even n, strict rule": (False, "strict"), "even n, weak rule": (False, "weak")}
    for title, (odd, rule) in views.items():
        series = []
        for style, name in enumerate(spec.heuristics):
            series += _series(name, style, _along(groups, right[rule], name, odd))
        if series:
            yield Panel(f"{size}, {title}", series)


def maybe_figures(spec: Spec, maybe: Shares) -> Iterator[Figure]:
    """How often each self-knowing heuristic says "maybe"; for greedy, beside Theorem 4.1."""
    for number, name in enumerate(spec.heuristics, 1):
        for odd, parity in PARITIES.items():
            panels = [_maybe_panel(spec, maybe, name, culture, odd) for culture in spec.cultures]
            panels = [panel for panel in panels if panel.series]
            if not panels:
                continue
            caption = _BARS
            if any(series.is_bound for panel in panels for series in panel.series):
                caption += (
                    " Dotted lines are the bound of Theorem 4.1, 2(m² − m)·exp(−n / 8m²), where it"
                    " is below 1. It holds for impartial culture, and is elsewhere for comparison."
                )
            yield Figure(
                _file_name("maybe", number if ":" in name else name, parity.split()[0]),
                f'How often {name} says "maybe": {parity}',
                caption,
                "shares",
                "Voters",
                'Says "maybe"',
                panels,
                2 if len(panels) == 4 else _USUAL_COLUMNS,
            )


def _maybe_panel(spec: Spec, maybe: Shares, name: str, culture: str, odd: bool) -> Panel:
    series = []
    for style, candidates in enumerate(sorted(spec.candidates)):
        groups = {n: Group(culture, candidates, n) for n in sorted(spec.voters)}
        found = _along(groups, maybe, name, odd)
        series += _series(f"m = {candidates}", style, found)
        if found and name == "greedy" and has_complete_ballots(spec, candidates):
            curve = _bound_curve(candidates, min(found), max(found))
            if curve:
                series.append(Series(f"bound, m = {candidates}", style, curve, is_bound=True))
    return Panel(culture, series)


def _bound_curve(
    candidates: int, fewest_voters: int, most_voters: int
) -> list[tuple[float, float]]:
    """The bound of Theorem 4.1 against the voters, where it is at most 1."""
    spaced = np.geomspace(fewest_voters, most_voters, _POINTS_OF_A_BOUND)
    voters = np.unique(spaced.round().astype(int)).tolist()
    points = [(n, winner_failure_bound(candidates, n)) for n in voters]
    return [(n, bound) for n, bound in points if bound <= 1]


def _along(groups: dict[int, Group], shares: Shares, name: str, odd: bool) -> dict[int, Share]:
    """A heuristic's share at each x whose group has elections of this parity."""
    keys = {x: (name, Cell(group, odd)) for x, group in groups.items()}
    return {x: shares[key] for x, key in keys.items() if key in shares}


def _series(label: str, style: int, shares: dict[int, Share]) -> list[Series]:
    """One line through these shares, or none if there are none."""
    points = [(float(x), share.rate) for x, share in shares.items()]
    intervals = [share.interval() for share in shares.values()]
    return [Series(label, style, points, intervals)] if shares else []


def _file_name(*parts: object) -> str:
    return re.sub(r"[:.]", "_", "-".join(str(part) for part in parts if part))
