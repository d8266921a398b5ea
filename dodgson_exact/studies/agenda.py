"""The rows that a study must have, and which of them are missing.

A *subject* is what the contenders must agree on: an election, or under the task "programs" one
candidate's program. A *run* is a subject in one shuffle, and has a row for each contender.

The agenda has a *slot* for each row that today's spec calls for. Every saved row fills its slot,
and what stays empty is run. So it does not matter why a row is missing: the study may be new, or
have been stopped, or have grown.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from dodgson_exact.solvers.plain_program import maybe_candidates
from dodgson_exact.studies.cultures import derived_seed
from dodgson_exact.studies.instances import Instance, Instances
from dodgson_exact.studies.rows import Cells, Row, cell_text
from dodgson_exact.studies.spec import SpecSource
from dodgson_greedy.errors import InputError

_EMPTY, _FILLED = 0, 1


class Target(NamedTuple):
    """A run of the task "programs". A file that cannot be read has one program, of nobody."""

    program: int
    candidate: str | None
    shuffle: int
    #: Draws the order of variables and rows. The first shuffle leaves them as they are.
    seed: int | None

    def cells(self) -> Cells:
        """What its rows say of it."""
        return {"program": self.program, "candidate": self.candidate, "shuffle": self.shuffle}


class Trial(NamedTuple):
    """A run, and the contenders whose rows it still lacks."""

    instance: Instance
    contenders: tuple[str, ...]
    target: Target | None = None

    def cells(self) -> Cells:
        """What its rows say that is known without making the election."""
        instance = self.instance
        culture, candidates, voters = instance.group
        cells: Cells = {"place": instance.place, "instance": instance.name, "culture": culture}
        if not instance.is_file:
            cells.update(candidates=candidates, voters=voters)
            cells.update(seed=instance.seed, ranked=instance.ranked)
        if self.target:
            cells.update(self.target.cells())
        return cells


class _Program(NamedTuple):
    place: int
    candidate: str | None


class Agenda:
    """Slots go subject by subject, then shuffle by shuffle, then contender by contender."""

    def __init__(self, source: SpecSource, instances: Instances) -> None:
        self._spec, self.instances = source.spec, instances
        self._contenders = source.spec.contenders
        self._position_of = {cell_text(name): at for at, name in enumerate(self._contenders)}
        self._programs = _programs(source, instances) if source.spec.task == "programs" else None
        num_subjects = len(instances if self._programs is None else self._programs)
        self.rows_per_subject = source.spec.shuffles * len(self._contenders)
        self.num_rows = num_subjects * self.rows_per_subject
        self.num_saved = 0
        self._slots = bytearray([_EMPTY]) * self.num_rows

    @property
    def num_missing(self) -> int:
        """How many rows are still to be saved."""
        return self.num_rows - self.num_saved

    def slot(self, row: Row) -> int:
        """The slot of a saved row. Raises `LookupError` or `ValueError` if it has none."""
        if self._programs is None:
            run = int(row["place"])
        else:
            run = int(row["program"]) * self._spec.shuffles + int(row["shuffle"]) - 1
        slot = run * len(self._contenders) + self._position_of[row["contender"]]
        if not 0 <= slot < self.num_rows:
            raise IndexError(slot)
        place, target = self._run(run)
        expected: Cells = {"place": place, "instance": self.instances.described(place).name}
        if target:
            expected |= target.cells()
        if any(row[column] != cell_text(value) for column, value in expected.items()):
            raise LookupError(slot)
        return slot

    def fill(self, slot: int) -> bool:
        """Record that a slot's row is saved. Returns False if it was already."""
        if self._slots[slot] == _FILLED:
            return False
        self._slots[slot] = _FILLED
        self.num_saved += 1
        return True

    def missing_trials(self) -> Iterator[Trial]:
        """A trial for each run that has an empty slot."""
        width = len(self._contenders)
        slot = self._slots.find(_EMPTY)
        while slot >= 0:
            run = slot // width
            first = run * width
            states = zip(self._contenders, self._slots[first : first + width], strict=True)
            missing = tuple(contender for contender, state in states if state == _EMPTY)
            # Contenders take turns to go first, since the first finds the processor's cache cold.
            turn = run % len(missing)
            place, target = self._run(run)
            yield Trial(self.instances.loaded(place), missing[turn:] + missing[:turn], target)
            slot = self._slots.find(_EMPTY, first + width)

    def candidate(self, program: int) -> str | None:
        """Whose program this is."""
        return self._programs[program].candidate if self._programs else None

    def _run(self, run: int) -> tuple[int, Target | None]:
        """The place of a run's election, and its target."""
        if self._programs is None:
            return run, None
        program, shuffle = divmod(run, self._spec.shuffles)
        place, candidate = self._programs[program]
        seed = None
        if shuffle:
            name = self.instances.described(place).name
            seed = derived_seed(self._spec.seed, name, ascii(candidate), shuffle)
        return place, Target(program, candidate, shuffle + 1, seed)


def _programs(source: SpecSource, instances: Instances) -> list[_Program]:
    """Each election's targets, place by place. So programs too keep their numbers for good."""
    spec = source.spec
    programs: list[_Program] = []
    for place in range(len(instances)):
        instance = instances.loaded(place)
        try:
            election = instance.election()
        except InputError:
            programs.append(_Program(place, None))
            continue
        names = list(map(str, election.candidates))
        if spec.targets:
            targets = [name for name in names if name in spec.targets]
        else:
            targets = [names[at] for at in maybe_candidates(election, spec.rule)]
        programs += [_Program(place, name) for name in targets]
    found = {program.candidate for program in programs}
    for name in spec.targets:
        if name not in found:
            raise source.fault("targets", f"targets: no election has a candidate named {name!r}")
    if not programs:
        cause = 'greedy says "maybe" of no candidate, so there is no program; name some in targets'
        raise source.fault("task", cause)
    return programs
