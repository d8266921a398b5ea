"""GLPK, through its program glpsol. PuLP would call a solution within a gap optimal."""

from __future__ import annotations

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np

from dodgson_exact.solvers.drivers import (
    Answer,
    Options,
    SolverFailed,
    Status,
    is_zero,
    mps_file,
    read_log,
)
from dodgson_exact.solvers.program import Program
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.arrays import Floats
from dodgson_greedy.support.deadline import Deadline, Stopwatch
from dodgson_greedy.support.words import nearest_hint

# glpsol's flags for solving. The others read files, write files, or solve another problem.
_SWITCHES = re.findall(
    r"\w+",
    """first last mostf drtom pcost dfs bfs bestp bestb intopt nointopt binarize fpump proxy
    gomory mir cover clique cuts scale noscale primal dual std adv bib steep nosteep relax
    norelax flip presol nopresol""",
)
_NUMBERS = {"mipgap": r"\d*\.?\d+(e-?\d+)?", "tmlim": r"\d{1,6}", "memlim": r"[1-9]\d{0,8}"}
# As in "+  945: >>>>>   6.6e+01 >=   6.0e+01   9.1% (30; 5)": iterations, bound, nodes.
_PROGRESS = re.compile(r"^\+ *(\d+):.* >= +(\S+).*\((\d+); (\d+)\)$", re.MULTILINE)
_FINAL, _BEST_SO_FAR = Path("final.txt"), Path("best.txt")


class Glpk:
    """glpsol. An option `flag=on` stands for `--flag`."""

    def is_installed(self) -> bool:
        return shutil.which("glpsol") is not None

    def version(self) -> str | None:
        _run("--version")
        found = re.search(r"Solver,? v?(\d+\.\d+)", read_log())
        return found[1] if found else None

    def check_option(self, key: str, value: str) -> None:
        if key in _NUMBERS:
            if not re.fullmatch(_NUMBERS[key], value):
                raise InputError("this value is not allowed")
        elif key not in _SWITCHES:
            hint = nearest_hint(key, [*_NUMBERS, *_SWITCHES])
            raise InputError(f"it has no such option for solving{hint}")
        elif value not in ("on", "true"):
            raise InputError(f"it is a switch, which is given as {key}=on or left out")

    def solve(self, program: Program, options: Options, deadline: Deadline) -> Answer:
        words = [
            "--freemps",
            mps_file(program),
            "--write",
            str(_FINAL),
            "--save",
            str(_BEST_SO_FAR),
        ]
        for key, value in options.items():
            words += [f"--{key}", value] if key in _NUMBERS else [f"--{key}"]
        stopwatch = Stopwatch()
        exit_status = _run(*words)  # The Ctrl-C at the deadline ends it.
        seconds = stopwatch.seconds()
        is_finished = exit_status == 0
        if not is_finished and not deadline.passed():
            raise SolverFailed(f"its program ended with status {exit_status}")
        status, values = _solution(_FINAL if is_finished else _BEST_SO_FAR, len(program.cost))
        loosened = () if is_zero(options.get("mipgap", "0")) else ("mipgap",)
        answer = Answer(status, values, seconds=seconds, loosened=loosened)
        if progress := _PROGRESS.findall(read_log()):
            iterations, bound, waiting, closed = progress[-1]
            if bound[-1].isdigit():
                answer = answer._replace(bound=float(bound))
            # Progress is printed only now and then, so the counts are complete only at the end.
            if is_finished:
                nodes = int(waiting) + int(closed)
                answer = answer._replace(nodes=nodes, iterations=int(iterations))
        return answer


def _run(*words: str) -> int:
    """Call glpsol, which prints to the log, and return its exit status."""
    try:
        return subprocess.call(["glpsol", *words], stdin=subprocess.DEVNULL)
    except OSError:
        raise SolverFailed("its program cannot be started") from None


def _solution(path: Path, size: int) -> tuple[Status, Floats | None]:
    """A solution file's verdict and values. It may be missing, or cut short."""
    text = path.read_text(errors="replace") if path.exists() else ""
    # The verdict is o for optimal, f for feasible, or n for no solution.
    verdict = re.search(r"^s mip \d+ \d+ ([ofn]) ", text, re.MULTILINE)
    values = re.findall(r"^j \d+ (-?\d+)\n", text, re.MULTILINE)
    if verdict and verdict[1] == "n":
        return "infeasible", None
    if not verdict or len(values) != size:
        return "stopped", None
    status: Status = "optimal" if verdict[1] == "o" else "stopped"
    return status, np.array(values, np.float64)
