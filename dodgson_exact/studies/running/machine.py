"""The versions and hardware that a study's folder records. Host names are left out."""

from __future__ import annotations

import os
import platform
from collections.abc import Iterable
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from dodgson_exact.solvers.choice import AUTO, parse_choice
from dodgson_exact.solvers.process import check_options, installed_solvers, solver_version
from dodgson_exact.version import __version__
from dodgson_greedy.errors import InputError

_PACKAGES = ("numpy", "prefsampling", "pulp", "highspy", "pyscipopt", "gurobipy", "distributed")


def this_machine() -> dict[str, Any]:
    """What a reader needs in order to judge the times measured here."""
    versions = {"dodgson": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    memory = None
    with suppress(AttributeError, ValueError, OSError):
        memory = round(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30)
    hardware = {
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "cores": os.cpu_count(),
        "memory_gib": memory,
    }
    return {"versions": versions, "hardware": hardware}


def checked_versions(solvers: Iterable[str]) -> dict[str, str | None]:
    """The versions of these solvers. Refuses one that is missing here, or refuses its options."""
    installed = [name for name, present in installed_solvers().items() if present]
    names: list[str] = []
    for choice in map(parse_choice, solvers):
        if choice.name == "auto":
            names += [name for name in AUTO if name in installed]
            continue
        if choice.name not in installed:
            raise InputError(
                f"{choice.name} is not installed (installed: {', '.join(installed) or 'none'}); "
                "`dodgson solvers` says how to get others"
            )
        check_options(choice)
        names.append(choice.name)
    return {name: solver_version(name) for name in dict.fromkeys(names)}


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text(errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or "unknown"
