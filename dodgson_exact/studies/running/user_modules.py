"""Carries the file of a user's heuristic to workers that cannot see it."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Iterable
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import NamedTuple


class UserModule(NamedTuple):
    """A module of one file, with its text."""

    name: str
    path: str
    source: str

    @property
    def digest(self) -> str:
        """The SHA-256 of its text."""
        return hashlib.sha256(self.source.encode()).hexdigest()

    def install(self) -> None:
        """Make it importable in this process."""
        module = sys.modules[self.name] = ModuleType(self.name)
        module.__file__ = self.path
        exec(compile(self.source, self.path, "exec"), module.__dict__)


def user_modules(heuristics: Iterable[str]) -> tuple[UserModule, ...]:
    """The single files behind these heuristics. Anything else counts as installed."""
    modules = {}
    for heuristic in heuristics:
        module, _, _function = heuristic.rpartition(":")
        path = Path(f"{module.removesuffix('.py')}.py").absolute()
        if module and path.is_file():
            source = decode_source(path.read_bytes())
            modules[path.stem] = UserModule(path.stem, str(path), source)
    return tuple(modules.values())
