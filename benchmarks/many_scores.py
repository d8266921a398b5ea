"""Hundreds of candidates, hard small elections, twins, and many elections at once."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import dodgson_exact as dodgson
from benchmarks import timing
from benchmarks.elections import Files, recorded, seeded
from benchmarks.rows import Row, agree, duration, faster, slower
from benchmarks.timing import Timing, isolated

_BATCH, _LOOPED = 50_000, 2_000


def large_elections(files: Files, quick: bool) -> Iterator[Row]:
    """The time a score: when all are asked for, against six that are asked for one by one."""
    peak = 0.0
    for path in files.large()[-2:] if quick else files.large():
        known, size = recorded(path), dodgson.read(path).num_candidates
        places = list(map(int, known)) or list(range(0, size, -(-size // 6)))
        six, every = isolated(_one_by_one, path, places, "hybrid"), isolated(_every_score, path)
        agree(path.name, six.answer, list(known.values()) or six.answer)
        agree(path.name, six.answer, [every.answer[0][place] for place in places])
        peak = max(peak, every.answer[1])
        yield Row(f"Every score of {path.name}, with {size:,} candidates", duration(every))
        yield faster(
            "… one of them, against one asked for alone", Timing(every.seconds / size), six
        )
        yield Row("… the best ten", duration(isolated(_top_ten, path)))
    yield Row("Peak memory for every score of these", f"{peak:.0f} MB")


def special_elections(files: Files, quick: bool) -> Iterator[Row]:
    """Ties with large counts, against `ilp`; and thousands of twins."""
    for path in files.tied_with_large_counts():
        ours, plain = (isolated(_one_by_one, path, [11], method) for method in ("hybrid", "ilp"))
        agree(path.name, ours.answer, plain.answer)
        yield slower(f"One score of {path.name}, against `ilp`", ours, plain)
    path = files.scratch / "twins.toi"
    dodgson.write(dodgson.Election.from_rankings([[0], [1]], candidates=range(1000)), path)
    every, one = isolated(_every_score, path), isolated(_one_by_one, path, [2], "hybrid")
    yield slower("Every score of two ballots over 1,000 candidates, against one score", every, one)
    many, few = (isolated(_every_score, _with_unranked(files, size)) for size in (5000, 500))
    yield slower("Every score with 5,000 candidates whom nobody ranks, against 500", many, few)


def _with_unranked(files: Files, unranked: int) -> Path:
    ranked = seeded("short-10x200", cyclic=False)
    last = np.full((len(ranked.counts), unranked), ranked.ranks.max(axis=1, keepdims=True))
    ranks, path = np.hstack([ranked.ranks, last]), files.scratch / f"unranked-{unranked}.toi"
    dodgson.write(dodgson.Election(range(ranks.shape[1]), ranks, ranked.counts), path)
    return path


def batches(files: Files, quick: bool) -> Iterator[Row]:
    """`batch_winners` against a loop over `winners`."""
    for candidates, voters in [(10, 11)] if quick else [(4, 25), (7, 50), (10, 11), (10, 101)]:
        ours, loop = (isolated(work, candidates, voters) for work in (_batch, _loop))
        agree("a batch", ours.answer, loop.answer)
        work = f"`batch_winners` on {_BATCH:,} of impartial-{candidates}x{voters}, against a loop"
        yield faster(work, ours, loop)


def _one_by_one(path: Path, places: list[int], method: str) -> Timing:
    def work(election: dodgson.Election) -> list[int | None]:
        names = [election.candidates[place] for place in places]
        results = [dodgson.scores(election, [name], method=method) for name in names]
        agree(path.name, True, method == "ilp" or all(result.proved for result in results))
        return [result.scores[name].score for name, result in zip(names, results, strict=True)]

    timing.warm_up(method)
    measured = timing.median_time(work, lambda: dodgson.read(path))
    return measured._replace(seconds=measured.seconds / len(places))


def _every_score(path: Path) -> Timing:
    measured = timing.our_scores(path)
    agree(path.name, True, measured.answer[1])
    return measured._replace(answer=(measured.answer[0], timing.peak_megabytes()))


def _top_ten(path: Path) -> Timing:
    timing.warm_up()
    return timing.median_time(
        lambda one: dodgson.scores(one, top=10).top, lambda: dodgson.read(path)
    )


def _orders(candidates: int, voters: int) -> np.typing.NDArray[np.intp]:
    return np.random.default_rng(0).random((_BATCH, voters, candidates)).argsort(axis=2)


def _batch(candidates: int, voters: int) -> Timing:
    orders = _orders(candidates, voters)
    measured = timing.median_time(lambda _: dodgson.batch_winners(orders))
    return measured._replace(
        answer=[tuple(np.flatnonzero(row)) for row in measured.answer[:_LOOPED]]
    )


def _loop(candidates: int, voters: int) -> Timing:
    """The first elections, with their time scaled up to all."""
    ranks, names = _orders(candidates, voters)[:_LOOPED].argsort(axis=2), range(candidates)
    timing.warm_up()
    measured = timing.median_time(
        lambda _: [dodgson.winners(dodgson.Election(names, one)).winners for one in ranks]
    )
    return measured._replace(seconds=measured.seconds * _BATCH / _LOOPED)
