"""study.json: what a folder's rows were made from, and which changes leave their meaning alone."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from dodgson_exact.studies.instances import Grid
from dodgson_exact.studies.rows import FORMAT_VERSION, columns_of
from dodgson_exact.studies.spec import SpecSource
from dodgson_exact.system.files import write_atomically
from dodgson_greedy.errors import InputError

ADVICE = "restore it, or name another folder"
# More of these only add rows, and leave the saved ones as they are.
_GROWING_KEYS = (
    *("cultures", "candidates", "voters", "repeats", "files"),
    *("methods", "solvers", "formulations", "heuristics", "shuffles"),
)
# What every version of the file holds.
_PARTS = {
    "format_version": int,
    "spec": dict,
    "spec_text": str,
    "files": dict,
    "modules": dict,
    "machines": list,
}


class Manifest:
    """Today's spec, with the history of the folder if it has one. Only `save` writes it.

    `files` and `modules` are the SHA-256 of the ballot files and the heuristics' files, by name.
    """

    def __init__(
        self, path: Path, source: SpecSource, files: dict[str, str], modules: dict[str, str]
    ) -> None:
        self._path, self._source = path, source
        self._spec = source.spec.recorded()
        self._files, self._modules = files, modules
        self.spec_text = source.text
        self.format_version = FORMAT_VERSION
        #: The versions and hardware of the workers.
        self.machines: list[dict[str, Any]] = []
        #: The study's elections at its start and after each time that they grew.
        self.grids = [_grid(self._spec, files)]
        if path.exists():
            self._continue(self._stored())

    def record_machine(self, machine: dict[str, Any]) -> None:
        """Add a worker's versions and hardware. One that only has more solvers is no new one."""
        if machine in self.machines:
            return
        for at, known in enumerate(self.machines):
            if _is_same_machine(known, machine):
                self.machines[at] = machine
                break
        else:
            self.machines.append(machine)
        self.save()

    def save(self) -> None:
        """Write study.json."""
        content = {
            "format_version": self.format_version,
            "spec": self._spec,
            "spec_text": self.spec_text,
            "files": self._files,
            "modules": self._modules,
            "machines": self.machines,
            "grids": self.grids,
        }
        write_atomically(self._path, json.dumps(content, indent=1) + "\n")

    def _stored(self) -> dict[str, Any]:
        try:
            stored: dict[str, Any] = json.loads(self._path.read_bytes())
            version = stored["format_version"]
            is_newer = type(version) is int and version > FORMAT_VERSION
            if not is_newer:
                _check_parts(stored)
        except OSError as error:
            raise InputError(f"{self._path}: cannot read: {error.strerror}") from None
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise self._damage() from None
        if is_newer:
            raise InputError(
                f"{self._path.parent}: its format version is {version}, and this release reads "
                f"up to {FORMAT_VERSION}; use a newer release of dodgson"
            )
        return stored

    def _continue(self, stored: dict[str, Any]) -> None:
        """Take over a stored study, if today's spec only adds to it."""
        self._check_spec(stored["spec"])
        # A file that merely turns up under an old pattern does not join the study unasked.
        has_new_patterns = len(self._spec["files"]) > len(stored["spec"]["files"])
        self._check_digests("files", stored["files"], self._files, may_add=has_new_patterns)
        self._check_digests("heuristics", stored["modules"], self._modules, may_add=True)

        today = self.grids[0]
        # Before version 3 no study had more than one grid, and none was listed.
        self.grids = stored.get("grids", [_grid(stored["spec"], stored["files"])])
        if not self.grids or not all(_is_part_of(grid, today) for grid in self.grids):
            raise self._damage()
        if not _is_part_of(today, self.grids[-1]):
            self.grids.append(today)
        self.machines = stored["machines"]
        # A folder keeps its version, and so its columns, unless it now needs the column `log`.
        if not self._source.spec.logs:
            self.format_version = stored["format_version"]

    def _check_spec(self, stored_spec: dict[str, Any]) -> None:
        for key, now in self._spec.items():
            before = stored_spec.get(key)
            if key == "logs" or before == now:
                continue
            if key == "targets":
                why = "so its programs would get other numbers"
            elif key not in _GROWING_KEYS:
                why = "so its rows would mean something else"
            elif not _is_at_most(before, now):
                why = "and a study can only grow"
            else:
                continue
            raise self._source.fault(
                key,
                f"the spec changed: {self._path.parent} was begun with {key} = "
                f"{_shown(before)}, not {_shown(now)}, {why}; {ADVICE}",
            )

    def _check_digests(
        self, key: str, before: dict[str, str], now: dict[str, str], *, may_add: bool
    ) -> None:
        begun = f"{self._path.parent} was begun"
        for name in before | now:
            if name not in now:
                cause = f"{name} is gone since {begun}; put it back"
            elif name in before and before[name] != now[name]:
                cause = f"{name} changed since {begun}; restore it"
            elif name not in before and not may_add:
                cause = f"{name} was not there when {begun}; add it to {key}, move it away"
            else:
                continue
            raise self._source.fault(key, f"{key}: {cause}, or name another folder")

    def _damage(self) -> InputError:
        return InputError(f"{self._path}: it is damaged; {ADVICE}")


def _grid(spec: dict[str, Any], files: dict[str, str]) -> Grid:
    return Grid(
        cultures=spec["cultures"],
        candidates=spec["candidates"],
        voters=spec["voters"],
        repeats=spec["repeats"],
        files=list(files),
    )


def _check_parts(stored: dict[str, Any]) -> None:
    """Raise one of Python's own errors unless every part is there, and has its type."""
    for part, kind in _PARTS.items():
        if type(stored[part]) is not kind:
            raise TypeError(part)
    if not isinstance(stored.get("grids", []), list):
        raise TypeError("grids")
    if not all(isinstance(machine.get("solvers", {}), dict) for machine in stored["machines"]):
        raise TypeError("solvers")
    columns_of(stored["format_version"], stored["spec"]["kind"], stored["spec"].get("task"))


def _is_at_most(before: Any, now: Any) -> bool:
    """Whether a list has lost no item, in whatever order, or a number has not shrunk."""
    if type(before) is not type(now):
        return False
    if isinstance(now, list):
        # As JSON, since a damaged file may hold items that cannot be hashed.
        return set(map(json.dumps, before)) <= set(map(json.dumps, now))
    return bool(before <= now)


def _is_part_of(grid: object, larger: Grid) -> bool:
    if not isinstance(grid, dict):
        return False
    return all(_is_at_most(grid.get(key), value) for key, value in larger.items())


def _is_same_machine(known: dict[str, Any], machine: dict[str, Any]) -> bool:
    if any(known.get(part) != machine[part] for part in ("versions", "hardware")):
        return False
    return bool(known.get("solvers", {}).items() <= machine.get("solvers", {}).items())


def _shown(value: object) -> str:
    return "none" if value is None else json.dumps(value)
