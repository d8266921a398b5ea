"""Each measurement runs in a new process, warmed up so that imports are not timed."""

from __future__ import annotations

import json
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import dodgson_exact as dodgson
from dodgson_exact.system.workers import Crashed, run_parallel
from dodgson_greedy.support.deadline import Deadline

PATIENCE_SECONDS = 300
_ENOUGH_SECONDS = 2.0
_WARM_UP = Path(__file__).parent.parent / "data" / "impartial-30x41.soc"


class Timing(NamedTuple):
    """`answer` is None, or partial, if the work was `stopped`."""

    seconds: float
    answer: Any = None
    stopped: bool = False


def isolated(function: Callable[..., Timing], *arguments: object) -> Timing:
    """Run a function of this module in a process of its own."""
    patience = Deadline(PATIENCE_SECONDS + 30)
    for _, timing in run_parallel(_call, [(function, arguments)], 1, patience):
        if isinstance(timing, Crashed):
            raise SystemExit(f"{function.__name__}{arguments} crashed: {timing.reason}")
        if timing.seconds < PATIENCE_SECONDS:
            return timing
        return Timing(PATIENCE_SECONDS, timing.answer, stopped=True)
    return Timing(PATIENCE_SECONDS, stopped=True)


def _call(task: tuple[Callable[..., Timing], tuple[object, ...]]) -> Timing:
    return task[0](*task[1])


def median_time(work: Callable[[Any], Any], prepare: Callable[[], Any] = lambda: None) -> Timing:
    """The median time of `work`, each time on a freshly prepared input."""
    times: list[float] = []
    while sum(times) < _ENOUGH_SECONDS and len(times) < 31:
        given = prepare()
        start = time.perf_counter()
        answer = work(given)
        times.append(time.perf_counter() - start)
    return Timing(statistics.median(times), answer)


def warm_up(method: str = "hybrid") -> None:
    """Solve another election, so that the solvers are loaded."""
    dodgson.scores(dodgson.read(_WARM_UP), method=method)


def _winners(election: dodgson.Election) -> list[int]:
    result = dodgson.winners(election)
    if not result.proved or result.winners is None:
        raise RuntimeError("the winners were not proved")
    return [election.index(name) for name in result.winners]


def our_winners(path: Path) -> Timing:
    """The winners' positions."""
    warm_up()
    return median_time(_winners, lambda: dodgson.read(path))


def our_scores(path: Path, method: str = "hybrid") -> Timing:
    """Every score, with None for those left open, and whether all are proved."""

    def work(election: dodgson.Election) -> tuple[list[int | None], bool]:
        result = dodgson.scores(election, method=method, solver="cbc", time_limit=PATIENCE_SECONDS)
        return [known.score for known in result.scores.values()], result.proved

    warm_up(method)
    return median_time(work, lambda: dodgson.read(path))


def our_certificate(path: Path) -> Timing:
    """Every score with its certificate as JSON text. It is checked after the clock stops."""
    dodgson.certify(dodgson.read(_WARM_UP), every_score=True)
    timing = median_time(
        lambda election: json.dumps(dodgson.certify(election, every_score=True)),
        lambda: dodgson.read(path),
    )
    certificate = json.loads(timing.answer)
    dodgson.check(dodgson.read(path), certificate)
    if any(claim["lower"] != claim["upper"] for claim in certificate["scores"].values()):
        raise RuntimeError("the certificate leaves a score open")
    return Timing(timing.seconds)


def our_check(candidates: int, agreement: float) -> Timing:
    """Checking the winners' certificate. 101 voters rank by noise plus `agreement` × quality."""
    quality = np.linspace(0, 1, candidates)
    keys = np.random.default_rng(1).random((101, candidates)) + agreement * quality
    election = dodgson.Election(range(candidates), keys.argsort(axis=1).argsort(axis=1))
    certificate = dodgson.certify(election)
    return Timing(median_time(lambda _: dodgson.check(election, certificate)).seconds)


def our_read_and_winners(paths: Sequence[Path]) -> Timing:
    """The total time. The answer is each file's winners, and the peak memory in MB."""
    warm_up()
    timing = median_time(lambda _: [_winners(dodgson.read(path)) for path in paths])
    return timing._replace(answer=(timing.answer, peak_megabytes()))


def our_slowest_file(paths: Sequence[Path]) -> Timing:
    """The time to read and decide the slowest file, whose name is the answer."""
    warm_up()

    def once(path: Path) -> float:
        start = time.perf_counter()
        _winners(dodgson.read(path))
        return time.perf_counter() - start

    slowest = max(paths, key=once)
    return Timing(statistics.median(once(slowest) for _ in range(3)), slowest.name)


def peer_winners(path: Path) -> Timing:
    """pref_voting's `dodgson`, which scores every candidate and returns the winners."""
    from pref_voting.other_methods import dodgson as peer
    from pref_voting.profiles import Profile

    election = dodgson.read(path)
    peer(Profile([[0, 1, 2], [1, 2, 0], [2, 0, 1]]))
    orders, counts = election.ranks.argsort(axis=1).tolist(), election.counts.tolist()
    return median_time(
        lambda profile: list(map(int, peer(profile))), lambda: Profile(orders, counts)
    )


def peer_parse(paths: Sequence[Path]) -> Timing:
    """preflibtools, only parsing."""
    from preflibtools.instances import OrdinalInstance

    return median_time(lambda _: sum(OrdinalInstance(str(path)).num_voters for path in paths))


def whole_processes(commands: Sequence[Sequence[object]], rounds: int) -> list[Timing]:
    """Median times of Python commands, taken in turn so that a drift hits all alike."""
    times: list[list[float]] = [[] for _ in commands]
    outputs = [""] * len(commands)
    for _ in range(rounds):
        for place, command in enumerate(commands):
            start = time.perf_counter()
            outputs[place] = subprocess.check_output(
                [sys.executable, *map(str, command)], text=True
            )
            times[place].append(time.perf_counter() - start)
    return [
        Timing(statistics.median(some), text) for some, text in zip(times, outputs, strict=True)
    ]


def peak_megabytes() -> float:
    # On Linux, getrusage would report the parent's peak if that was higher.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
