"""What a study found, as plain data for the page, the plots and the terminal."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from dodgson_exact.studies.instances import FILES, Group

#: Of alerts of one kind, no more than this are spelt out.
MOST_ALERTS = 20


class Table(NamedTuple):
    """Its first `num_labels` columns are words, and the others are numbers.

    If it has a column for each contender, `num_keys` columns come before those.
    """

    title: str
    caption: str
    header: list[str]
    rows: list[list[str]]
    num_labels: int = 1
    num_keys: int | None = None


def group_labels(group: Group) -> list[str]:
    """The cells under the headings Culture, Candidates and Voters."""
    if group.culture == FILES:
        return [FILES, "–", "–"]
    return [group.culture, f"{group.num_candidates:,}", f"{group.num_voters:,}"]


class Series(NamedTuple):
    """One line. Those with the same `style` look alike in every figure."""

    label: str
    style: int
    points: list[tuple[float, float]]
    intervals: list[tuple[float, float]] | None = None
    #: A curve from theory, which has no markers.
    is_bound: bool = False


class Panel(NamedTuple):
    """One pair of axes."""

    title: str
    series: list[Series]


class Figure(NamedTuple):
    """Panels with common axes. Lines of "crowded shares" often coincide, and are moved apart."""

    name: str
    title: str
    caption: str
    form: Literal["profile", "times", "shares", "crowded shares", "dots"]
    x_label: str
    y_label: str
    panels: list[Panel]
    columns: int = 1
    #: For "dots": what the positions 0, 1, 2, … stand for.
    categories: tuple[str, ...] = ()


@dataclass
class Contents:
    """A report, in the order in which it is shown."""

    #: Wrong or conflicting answers.
    alerts: list[str] = field(default_factory=list)
    #: The other plausible readings of ballot files.
    doubts: list[str] = field(default_factory=list)
    #: Reasons to doubt the comparison, such as a busy machine.
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    #: One line for each file that could not be read.
    unreadable: list[str] = field(default_factory=list)
    #: None if no election has all its rows.
    summary: Table | None = None
    figures: list[Figure] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
