"""A few dozen ballots that disagree over many close candidates, where exact solving stops."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import dodgson_exact as dodgson
from benchmarks import timing
from benchmarks.elections import Files, recorded
from benchmarks.rows import Row, agree, duration, geometric_mean
from benchmarks.timing import Timing, isolated

_SECONDS_FOR_A_FILE, _SECONDS_FOR_A_SCORE = 10, 2


def close_races(files: Files, quick: bool) -> Iterator[Row]:
    """What a time limit leaves open, how wide those intervals are, and what proofs take."""
    paths = files.close()[:1] if quick else files.close()
    hard, gaps, num_open, num_scores = [], [], 0, 0
    for path in paths:
        intervals = isolated(_intervals, path, None, _SECONDS_FOR_A_FILE).answer
        still_open = [place for place, (lower, upper) in intervals.items() if lower < upper]
        num_open, num_scores = num_open + len(still_open), num_scores + len(intervals)
        known = recorded(path) or {"hard": {}, "open": still_open[:3]}
        for place, score in known["hard"].items():
            hard.append(isolated(_intervals, path, int(place), None))
            agree(path.name, hard[-1].answer[int(place)], (score, score))
        for place in known["open"]:
            lower, upper = isolated(_intervals, path, place, _SECONDS_FOR_A_SCORE).answer[place]
            gaps.append(upper / lower - 1)

    work = f"Close races: scores left open after {_SECONDS_FOR_A_FILE} s for each file"
    yield Row(work, f"{num_open} of {num_scores}")
    if hard:
        yield Row(
            f"… each of {len(hard)} hard scores, geometric mean", duration(geometric_mean(hard))
        )
    if gaps:
        work = f"… the widest gap of {len(gaps)} harder ones, after {_SECONDS_FOR_A_SCORE} s each"
        yield Row(work, f"{max(gaps):.1%}")
    if not quick:
        every = isolated(timing.our_scores, files.synthetic("impartial-100x100"))
        agree("impartial-100x100", every.answer[1], not every.stopped)
        yield Row("Every score of 100 random ballots over 100 candidates", duration(every))


def _intervals(path: Path, place: int | None, time_limit: float | None) -> Timing:
    """The bounds of one candidate, or of all, by position. What is settled must be proved."""

    def work(election: dodgson.Election) -> dict[int, tuple[int, int | None]]:
        names = election.candidates if place is None else [election.candidates[place]]
        result = dodgson.scores(election, names, time_limit=time_limit)
        agree(path.name, result.proved, result.exact)
        return {election.index(name): (result[name].lower, result[name].upper) for name in names}

    timing.warm_up()
    return timing.median_time(work, lambda: dodgson.read(path))
