"""What the options do to the candidates of any format: rename, merge and strike them."""

import numpy as np

from dodgson_exact.formats.ballots import Ballots
from dodgson_exact.formats.journal import Journal
from dodgson_exact.formats.names import folded
from dodgson_exact.formats.options import Options
from dodgson_exact.formats.parsing import quoted
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Ints
from dodgson_greedy.support.words import counted, nearest_hint


class _Directory:
    """Finds the candidates whom an option names: as it is typed, or else in any letter case."""

    def __init__(self, names: list[str]) -> None:
        self._names = names
        self._exact: dict[str, list[int]] = {}
        self._loose: dict[str, list[int]] = {}
        for column, name in enumerate(names):
            self._exact.setdefault(name, []).append(column)
            self._loose.setdefault(folded(name), []).append(column)

    def find(self, name: str) -> list[int]:
        return self._exact.get(name) or self._loose.get(folded(name), [])

    def require(self, name: str, option: str) -> list[int]:
        """The columns of one candidate, who has several if others were renamed to that name."""
        columns = self.find(name)
        if len({self._names[column] for column in columns}) != 1:
            hint = nearest_hint(name, self._names)
            raise InputError(f"{option}: no candidate is named {name!r}{hint}")
        return columns


def edited(ballots: Ballots, options: Options, journal: Journal) -> Ballots:
    """The ballots after renaming, and without the withdrawn and the excluded candidates."""
    if not ballots.counts.any():
        raise InputError("the file has no ballots, so the election has no voters")
    if not ballots.names:
        raise InputError("no ballot ranks anyone, so the election has no candidates")
    if not (options.rename or options.blank or options.exclude or ballots.withdrawn):
        return ballots
    names = _renamed(ballots, options, journal)
    struck = _struck(ballots, names, options, journal)
    columns_of: dict[str, list[int]] = {}
    for column, name in enumerate(names):
        if column not in struck:
            columns_of.setdefault(name, []).append(column)
    if not columns_of:
        raise InputError("no candidates are left once the excluded and withdrawn are left out")
    ranks = _merged(ballots.ranks, list(columns_of.values()))
    return ballots._replace(names=list(columns_of), ranks=ranks, withdrawn=())


def _renamed(ballots: Ballots, options: Options, journal: Journal) -> list[str]:
    names, directory = list(ballots.names), _Directory(ballots.names)
    # Where ballots spell names out, a new name joins an existing one in any letter case.
    spellings = {folded(name): name for name in names} if ballots.spelled else {}
    for old, new in options.rename:
        (column,) = directory.require(old, "--rename")
        spellings.pop(folded(names[column]), None)
        names[column] = spellings.setdefault(folded(new), new) if ballots.spelled else new
        if names[column] != ballots.names[column]:
            voters = _ballots_with(ballots, column)
            journal.note(f"{quoted(old)} was read as {quoted(names[column])} on {voters}.")
    return names


def _struck(ballots: Ballots, names: list[str], options: Options, journal: Journal) -> set[int]:
    """The columns to leave out. `names` are the candidates after renaming."""
    as_read, as_renamed = _Directory(ballots.names), _Directory(names)
    reasons = dict.fromkeys(ballots.withdrawn, "has withdrawn")
    if ballots.spelled:
        for mark in options.blank:
            reasons.update(dict.fromkeys(as_read.find(mark), "means no choice"))
    for name in options.exclude:
        directory = as_renamed if as_renamed.find(name) else as_read
        if name in ballots.set_aside and not directory.find(name):
            journal.note(f"{name} is no candidate, so there was nothing to exclude.")
            continue
        for column in directory.require(name, "--exclude"):
            reasons.setdefault(column, "is excluded")
    for column, reason in reasons.items():
        voters = _ballots_with(ballots, column)
        journal.note(f"{names[column]} {reason}, and was struck from {voters}.")
    return set(reasons)


def _ballots_with(ballots: Ballots, column: int) -> str:
    return counted(int(ballots.counts[ballots.ranks[:, column] > 0].sum()), "ballot")


def _merged(ranks: Ints, groups: list[list[int]]) -> Ints:
    """A column for each group, with the best rank that any of its columns has."""
    merged = ranks.take([columns[0] for columns in groups], axis=1)
    for place, columns in enumerate(groups):
        for column in columns[1:]:
            own, other = merged[:, place], ranks[:, column]
            is_better = (other > 0) & ((own == 0) | (other < own))
            merged[:, place] = np.where(is_better, other, own)
    return merged
