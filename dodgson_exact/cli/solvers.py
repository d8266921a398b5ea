"""`dodgson solvers`: which integer solvers work here, and how to get the others."""

import argparse
import json
from typing import NamedTuple

from dodgson_exact.cli import options, status
from dodgson_exact.solvers.choice import AUTO
from dodgson_exact.solvers.drivers import TRIANGLE
from dodgson_exact.solvers.process import installed_solvers, solve_program, solver_version
from dodgson_exact.system.terminal import table
from dodgson_exact.system.workers import Crashed
from dodgson_greedy.support.deadline import NEVER

EXAMPLES = ("dodgson solvers",)


class _State(NamedTuple):
    verdict: str
    cause: str = ""

    def __str__(self) -> str:
        return f"{self.verdict}: {self.cause}" if self.cause else self.verdict


_WORKS, _MISSING = _State("works"), _State("missing")
# Long enough to load a large library and check its licence.
_PATIENCE_SECONDS = 30
_HOW_TO_GET = {
    "cbc": 'pip install "pulp[cbc]" (large), or apt install coinor-cbc, or brew install cbc',
    "highs": "pip install highspy",
    "glpk": "apt install glpk-utils, or brew install glpk",
    "scip": "pip install pyscipopt",
    "gurobi": "pip install gurobipy (licensed for small programs)",
    "cplex": "pip install cplex (licensed for small programs)",
    "xpress": "pip install xpress (licensed for small programs)",
    "copt": "pip install coptpy (licensed for small programs)",
    "cpsat": "pip install ortools",
    "mosek": "pip install mosek, and get a licence",
}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    options.add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    """Try each solver on a tiny program."""
    states = {
        name: _state_on_trial(name) if is_installed else _MISSING
        for name, is_installed in installed_solvers().items()
    }
    working = [name for name, state in states.items() if state == _WORKS]
    versions = {name: solver_version(name) for name in working}
    auto = next((name for name in AUTO if name in working), None)
    if arguments.json:
        described = {name: str(state) for name, state in states.items()}
        report = {"format_version": 1, "auto": auto, "solvers": described, "versions": versions}
        print(json.dumps(report))
    else:
        print(f"--solver auto uses {auto}.\n" if auto else "Neither CBC nor HiGHS works here.\n")
        _print_states(states, versions)
    return status.DONE if working else status.SOLVER_FAILED


def _state_on_trial(name: str) -> _State:
    answer = solve_program(name, TRIANGLE, NEVER, _PATIENCE_SECONDS)
    if answer is None:
        return _State("fails", "no answer")
    if isinstance(answer, Crashed):
        return _State("fails", answer.reason)
    if answer.values is None or sorted(answer.values.round(4)) != [0, 1, 1]:
        return _State("fails", "wrong answer")
    if answer.unconfirmed:
        return _State("gives upper bounds only", "a gap of 0 cannot be confirmed")
    return _WORKS if answer.status == "optimal" else _State("fails", "wrong answer")


def _print_states(states: dict[str, _State], versions: dict[str, str | None]) -> None:
    rows = [["Solver", "State", "Version", "Remark"]]
    others = []
    for name, state in states.items():
        if state != _MISSING:
            rows.append([name, state.verdict, versions.get(name) or "", state.cause])
        elif name in _HOW_TO_GET:
            rows.append([name, state.verdict, "", _HOW_TO_GET[name]])
        else:
            others.append(name)
    print("\n".join(table(rows, "<<<<")))
    print(f"\nPuLP also knows these, which are not installed: {', '.join(others)}.")
