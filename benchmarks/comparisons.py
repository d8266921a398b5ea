"""The rows of the benchmark's table. Each checks that the answers agree."""

from __future__ import annotations

import compileall
import json
from collections.abc import Iterator
from pathlib import Path

import dodgson_exact as dodgson
from benchmarks import timing
from benchmarks.elections import LARGE, MEATH, SHORT, SUITE, Files, recorded
from benchmarks.rows import Row, agree, faster, geometric_mean, slower
from benchmarks.timing import isolated

ROOT = Path(__file__).parent.parent
_QUICK_SUITE = ("impartial-5x25", "impartial-10x100", "urn-40x100")
_COMMAND = ("-m", "dodgson_exact")


def against_pref_voting(files: Files, quick: bool) -> Iterator[Row]:
    """Winners and every score of the synthetic suite."""
    shapes = _QUICK_SUITE if quick else SUITE
    peers, winners, scores = [], [], []
    for shape in shapes:
        path = files.synthetic(shape)
        peers.append(isolated(timing.peer_winners, path))
        winners.append(isolated(timing.our_winners, path))
        scores.append(isolated(timing.our_scores, path))
        values = scores[-1].answer[0]
        lowest = [place for place, value in enumerate(values) if value == min(values)]
        agree(shape, winners[-1].answer, lowest)
        agree(shape, winners[-1].answer, lowest if peers[-1].stopped else peers[-1].answer)
        agree(shape, values, recorded(path).get("scores", values))
    for task, ours in (("Winners", winners), ("Every score", scores)):
        work = f"{task}, geometric mean, against pref_voting"
        yield faster(work, geometric_mean(ours), geometric_mean(peers))
        yield from map(faster, (f"… {shape}" for shape in shapes), ours, peers)


def against_plain_program(files: Files, quick: bool) -> Iterator[Row]:
    """Every score by the hybrid method and by `--method ilp`, both with CBC."""
    paths = [files.real(name, shape) for name, shape in SHORT.items()]
    for path in paths[1:2] if quick else [*paths, files.synthetic(LARGE)]:
        ours, plain = (isolated(timing.our_scores, path, method) for method in ("hybrid", "ilp"))
        values, proved = ours.answer
        if plain.answer:
            pairs = [
                pair for pair in zip(values, plain.answer[0], strict=True) if pair[1] is not None
            ]
            agree(path.name, *zip(*pairs, strict=True))
        work = f"Every score of {path.name}{'' if proved else ' (not all proved)'}, against `ilp`"
        yield faster(work, ours, plain)


def against_parsing(files: Files, quick: bool) -> Iterator[Row]:
    """Solving, beside what preflibtools takes merely to parse."""
    meath, paths = files.real(*MEATH), files.collection()
    largest = max(paths, key=lambda path: path.stat().st_size)
    ours = isolated(timing.our_certificate, meath)
    work = f"Every score of {meath.name} with its certificate, against parsing it"
    yield slower(work, ours, isolated(timing.peer_parse, [meath]))

    ours = isolated(timing.our_read_and_winners, paths)
    for path, places in zip(paths, ours.answer[0], strict=True):
        names = [dodgson.read(path).candidates[place] for place in places]
        agree(path.name, names, recorded(path).get("winners", names))
    work = f"Read and find the winners of {len(paths)} elections, against parsing them"
    yield slower(work, ours, isolated(timing.peer_parse, paths))

    ours = isolated(timing.our_slowest_file, paths)
    work = f"The slowest of them, {ours.answer}, against parsing the largest"
    yield slower(work, ours, isolated(timing.peer_parse, [largest]))


def checking(files: Files, quick: bool) -> Iterator[Row]:
    """`check` on a certificate of the winners, at ten times the candidates."""
    for voters, agreement in (("who roughly agree", 3.0), ("who vote at random", 0.0)):
        large, small = (isolated(timing.our_check, size, agreement) for size in (1000, 100))
        yield slower(
            f"Check the winners of 1,000 candidates, against 100: voters {voters}", large, small
        )


def start_up(files: Files, quick: bool) -> Iterator[Row]:
    """The whole process on a small file."""
    # An installed package has its bytecode, as numpy has.
    for package in ("dodgson_exact", "dodgson_greedy"):
        compileall.compile_dir(ROOT / package, quiet=1)
    small = [ROOT / "data" / name for name in ("published/paper-five-blocks.soc", "club.csv")]
    commands = [*((*_COMMAND, "winners", path) for path in small), ("-c", "import numpy")]
    *ours, bare = timing.whole_processes(commands, 11 if quick else 41)
    for path, one in zip(small, ours, strict=True):
        yield slower(
            f"`dodgson winners` on a small {path.suffix}, against `import numpy`", one, bare
        )


def growth(files: Files, quick: bool) -> Iterator[Row]:
    """Ten times the voters."""
    if not quick:
        paths = [files.made(f"impartial-20x{voters}", cyclic=True) for voters in (10**6, 10**5)]
        large, small = (isolated(timing.our_read_and_winners, [path]) for path in paths)
        work = "Read and find the winners of 10⁶ ballots over 20 candidates, against 10⁵"
        yield slower(work, large, small)
        peak = large.answer[1]
        yield Row("… peak memory", f"{peak:.0f} MB")
    paths = [files.made(f"mallows-12x{voters}") for voters in (10**5, 10**4)]
    large, small = (isolated(timing.our_scores, path) for path in paths)
    yield slower("Every score of 10⁵ Mallows voters over 12 candidates, against 10⁴", large, small)


def two_jobs(files: Files, quick: bool) -> Iterator[Row]:
    """`--jobs 2` against `--jobs 1`, as whole processes."""
    batch = [files.synthetic(shape) for shape in SUITE[3:]] * 4
    cases = {f"every score of a batch of {len(batch)} files": batch}
    if not quick:
        cases[f"every score of {LARGE}"] = [files.synthetic(LARGE)]
    for work, paths in cases.items():
        commands = [(*_COMMAND, "scores", "--json", "--jobs", jobs, *paths) for jobs in (2, 1)]
        two, one = timing.whole_processes(commands, 1)
        agree(
            work,
            *(
                [json.loads(line)["scores"] for line in run.answer.splitlines()]
                for run in (two, one)
            ),
        )
        yield faster(f"`--jobs 2` on {work}, against `--jobs 1`", two, one)
