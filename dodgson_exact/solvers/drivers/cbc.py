"""CBC's program, through PuLP. Its log has the counts that PuLP leaves out."""

from __future__ import annotations

import math
import re
import shutil
import subprocess
from typing import Any

from dodgson_exact.solvers.drivers import LOG, Answer, Options, SolverFailed, is_zero, read_log
from dodgson_exact.solvers.drivers.through_pulp import installed_interface, solve_with_pulp
from dodgson_exact.solvers.program import Program
from dodgson_greedy.errors import InputError
from dodgson_greedy.support.deadline import Deadline

# The range of time limits that we hand to CBC. The longest is nearly four months.
_SHORTEST_SECONDS, _LONGEST_SECONDS = 0.01, 1e7
# CBC may stop a little before a time limit, and can call a search complete that the limit cut
# short. So from this share of a limit on, the limit counts as reached.
_NEAR_SHARE = 0.9
# CBC does not say which of its options are tolerances, so these are the ones known to be none:
# they choose cuts, heuristics and the order of the search, or end it in plain words.
_STRATEGIES = re.compile(
    r"cuts|cutd|cutl|clique|flow|gmi|gomory|knapsack|lift|mixed|probing|reduce|residual|two"
    r"|zeroh|heur|combine|dins|div|feas|greedy|local|naive|pivot|proximity|rens|rins|round|vnd"
    r"|pass|presolve|preprocess|perturb|scal|dualp|primalp|cost|depth|node|strategy|strong|trust"
    r"|random|thread|maxn|maxso|sec(o|on|ond|onds)?$",
    re.IGNORECASE,
)
# All that CBC prints when it takes an option.
_ASSENT = re.compile(r"Welcome|Version|Build|Revision|command line|Total time|.* changed from |$")


class Cbc:
    """Options are its command-line parameters, such as `cuts`."""

    def is_installed(self) -> bool:
        return _interface() is not None

    def version(self) -> str | None:
        banner = _printed_for()
        version = re.search(r"Version: *(.*\S)", banner)
        built = re.search(r"Date: *(.*\S)", banner)
        if not version:
            return None
        is_numbered = version[1][0].isdigit()
        if built and not is_numbered:
            return f"{version[1]} of {built[1]}"
        return version[1]

    def check_option(self, key: str, value: str) -> None:
        # CBC complains of a wrong option, and then solves without it.
        for line in _printed_for(f"-{key}", value).splitlines():
            if not _ASSENT.match(line):
                raise InputError(f"it says: {line.strip('<*;: ')}")

    def solve(self, program: Program, options: Options, deadline: Deadline) -> Answer:
        words = ["ratio 0", "allow 0", *(f"{key} {value}" for key, value in options.items())]
        # CBC heeds a time limit sooner than a Ctrl-C. Its clock starts after ours is read, so
        # whatever it says because of our limit comes too late to be believed.
        users_limit = _time_limit_in(options)
        our_limit = max(deadline.remaining(), _SHORTEST_SECONDS)
        is_our_limit_set = our_limit < min(users_limit, _LONGEST_SECONDS)
        if is_our_limit_set:
            words.append(f"sec {our_limit:.3f}")
        answer = solve_with_pulp(program, _interface(options=words, logPath=str(LOG)))

        log = read_log()
        seconds = _reported(r"Total time.*\(Wallclock seconds\):", log)
        # PuLP 4 does not call this optimal, even where the tolerance is 0.
        if "Result - Optimal solution found (within gap tolerance)" in log:
            answer = answer._replace(status="optimal")
        if _is_near(seconds, users_limit):
            answer = answer._replace(status="stopped")
        elif is_our_limit_set and "Stopped on time" in log:
            # Options such as secnifs end in the same words. The caller waits out the deadline
            # after a time-out, so they must not pass for one.
            is_by_our_limit = not options or _is_near(seconds, our_limit)
            answer = answer._replace(status="timed out" if is_by_our_limit else "stopped")
        # Before its first solution, the bound may be the value of an unfinished relaxation.
        if answer.values is not None:
            answer = answer._replace(bound=_reported("Lower bound:", log))
        nodes = _reported("Enumerated nodes:", log)
        iterations = _reported("Total iterations:", log)
        return answer._replace(
            nodes=None if nodes is None else int(nodes),
            iterations=None if iterations is None else int(iterations),
            seconds=seconds,
            loosened=tuple(key for key, value in options.items() if _loosens(key, value)),
        )


def _interface(**settings: object) -> Any:
    """PuLP's interface to CBC, or None. A CBC on the PATH comes before any that PuLP brings."""
    on_path = installed_interface("COIN_CMD", msg=False, path=shutil.which("cbc"), **settings)
    return on_path or installed_interface("PULP_CBC_CMD", msg=False, **settings)


def _printed_for(*words: str) -> str:
    """What CBC prints for a command line without a program."""
    try:
        return subprocess.run(
            [_interface().path, *words, "-quit"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="ascii",
            errors="replace",
        ).stdout
    except OSError:
        raise SolverFailed("its program cannot be started") from None


def _time_limit_in(options: Options) -> float:
    # CBC takes any beginning of an option's name.
    limits = [float(value) for key, value in options.items() if "seconds".startswith(key.lower())]
    return min(limits, default=math.inf)


def _is_near(seconds: float | None, limit: float) -> bool:
    return seconds is not None and seconds >= _NEAR_SHARE * limit


def _reported(label: str, log: str) -> float | None:
    found = re.search(rf"^{label} *(-?\d[\d.]*(?:e[+-]\d+)?)", log, re.MULTILINE)
    return float(found[1]) if found else None


def _loosens(key: str, value: str) -> bool:
    if key.lower().startswith(("ratio", "allow")):
        return not is_zero(value)
    return not _STRATEGIES.match(key)
