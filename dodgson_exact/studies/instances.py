"""The elections of a study. Each has a *place*, its number from 0, which it keeps for good.

The grid with which the study began comes first: its random elections, then its files. Each time
the study grows, the elections that are new follow in the same order.
"""

from __future__ import annotations

import glob
import hashlib
import os
import zlib
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, product
from pathlib import Path
from typing import NamedTuple, TypedDict

from dodgson_exact.formats import read_bytes
from dodgson_exact.studies.cultures import derived_seed, draw, parse_culture
from dodgson_exact.studies.spec import Spec, SpecSource
from dodgson_greedy.election import Election
from dodgson_greedy.errors import InputError

#: What stands in place of a culture for the real elections.
FILES = "files"


class Grid(TypedDict):
    """Which elections a study had at some time, as study.json holds it."""

    cultures: list[str]
    candidates: list[int]
    voters: list[int]
    repeats: int
    #: Names, not patterns.
    files: list[str]


class Group(NamedTuple):
    """The elections of one culture and size. By default it is the files, which have no size."""

    culture: str = FILES
    num_candidates: int = 0
    num_voters: int = 0


class Instance(NamedTuple):
    """All that a worker on any machine needs to make one election."""

    place: int
    name: str
    group: Group = Group()
    seed: int = 0
    ranked: int | None = None
    #: The bytes of a real election's file.
    content: bytes = b""

    @property
    def is_file(self) -> bool:
        """Whether it is read, and not drawn."""
        return self.group.culture == FILES

    def election(self) -> Election:
        """Draw it or read it. A damaged file raises `InputError`."""
        if self.is_file:
            return read_bytes(self.content, self.name)
        culture, num_candidates, num_voters = self.group
        return draw(parse_culture(culture), num_candidates, num_voters, self.seed, self.ranked)


class BallotFiles:
    """The files that a spec names, each once, under the name by which it was matched.

    The spec, the `outputs` and the files in those are left out, whatever the pattern.
    """

    def __init__(self, source: SpecSource, outputs: Iterable[Path]) -> None:
        self._own = {path.resolve() for path in outputs}
        if source.path:
            self._own.add(source.path.resolve())
        by_real_path: dict[Path, tuple[str, Path]] = {}
        for pattern in source.spec.files:
            for name, path in self._matches(source, pattern):
                by_real_path.setdefault(path.resolve(), (name, path))
        self._paths = dict(by_real_path.values())
        #: The SHA-256 of each file, by name.
        self.digests = {name: _digest(_content(path)) for name, path in self._paths.items()}

    def content(self, name: str) -> bytes:
        """A file's bytes, if they are still those of its digest."""
        path = self._paths[name]
        content = _content(path)
        if _digest(content) != self.digests[name]:
            raise InputError(f"{path}: the file changed while the study ran; restore it to go on")
        return content

    def _matches(self, source: SpecSource, pattern: str) -> list[tuple[str, Path]]:
        bases = [source.path.parent, Path()] if source.path else [Path()]
        expanded = os.path.expanduser(pattern)
        for base in bases:
            if os.path.isfile(base / expanded):
                names = [expanded]
            else:
                names = glob.glob(expanded, root_dir=base, recursive=True)
            names = [Path(name).as_posix() for name in names if self._is_input(base / name)]
            if names:
                return [(name, base / name) for name in sorted(names)]
        where = "beside the spec or " if source.path else ""
        cause = f"files: no file matches {pattern!r} {where}in the current folder"
        raise source.fault("files", cause)

    def _is_input(self, path: Path) -> bool:
        if not os.path.isfile(path):
            return False
        real = path.resolve()
        return real not in self._own and real.parent not in self._own


class _Stretch(NamedTuple):
    """Elections with neighbouring places: some repeats of one group, or one file."""

    group: Group
    repeats: range = range(1)
    file: str = ""


class Instances:
    """Makes any instance from its place, so that no list of them is ever held."""

    def __init__(self, spec: Spec, grids: list[Grid], files: BallotFiles) -> None:
        self._spec, self._files = spec, files
        self._stretches = list(_stretches(grids))
        lengths = (len(stretch.repeats) for stretch in self._stretches)
        self._starts = list(accumulate(lengths, initial=0))

    def __len__(self) -> int:
        return self._starts[-1]

    def described(self, place: int) -> Instance:
        """An instance without its file's content."""
        at = bisect_right(self._starts, place) - 1
        group, repeats, file = self._stretches[at]
        if file:
            return Instance(place, file)
        repeat = repeats[place - self._starts[at]]
        name = f"{group.culture}/{group.num_candidates}x{group.num_voters}/{repeat}"
        # The seed depends on the name and not on the place, so not on how the study grew.
        return Instance(place, name, group, derived_seed(self._spec.seed, name), self._spec.ranked)

    def loaded(self, place: int) -> Instance:
        """An instance that is ready to be sent to a worker."""
        instance = self.described(place)
        if instance.is_file:
            return instance._replace(content=self._files.content(instance.name))
        return instance


def groups_of(spec: Spec) -> list[Group]:
    """Every group as tables list them: by the spec's cultures, then by size, and the files last."""
    cells = product(spec.cultures, sorted(spec.candidates), sorted(spec.voters))
    return [*(Group(*cell) for cell in cells), Group()]


def fingerprint(election: Election) -> str:
    """A checksum of the ballots. The letter keeps spreadsheets from taking it for a number."""
    checksum = zlib.crc32(election.ranks.astype("<i2").tobytes())
    checksum = zlib.crc32(election.counts.astype("<i8").tobytes(), checksum)
    return f"x{checksum:08x}"


def _stretches(grids: list[Grid]) -> Iterator[_Stretch]:
    """What each grid adds to those before it."""
    repeats_so_far: dict[Group, int] = {}
    files_so_far: set[str] = set()
    for grid in grids:
        for cell in product(grid["cultures"], grid["candidates"], grid["voters"]):
            group = Group(*cell)
            new_repeats = range(repeats_so_far.get(group, 0) + 1, grid["repeats"] + 1)
            if new_repeats:
                repeats_so_far[group] = grid["repeats"]
                yield _Stretch(group, new_repeats)
        for name in grid["files"]:
            if name not in files_so_far:
                files_so_far.add(name)
                yield _Stretch(Group(), file=name)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
