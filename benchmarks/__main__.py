"""Print the benchmark's table as Markdown. docs/speed.md explains it."""

import argparse
import os
import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

from benchmarks import close_races, comparisons, many_scores, reading
from benchmarks.elections import Files

GROUPS = {
    "peer": comparisons.against_pref_voting,
    "ilp": comparisons.against_plain_program,
    "large": many_scores.large_elections,
    "close": close_races.close_races,
    "special": many_scores.special_elections,
    "batch": many_scores.batches,
    "parsing": comparisons.against_parsing,
    "checking": comparisons.checking,
    "reading": reading.reading,
    "start": comparisons.start_up,
    "growth": comparisons.growth,
    "jobs": comparisons.two_jobs,
}


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    models = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return models[0] if models else platform.machine()


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the slow comparisons")
    parser.add_argument("--only", choices=GROUPS, action="append", help="run one group of rows")
    arguments = parser.parse_args()

    packages = ("numpy", "highspy", "pulp", "pref_voting", "preflibtools")
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    print(
        f"{_processor()}, {os.cpu_count()} cores. Python {platform.python_version()}, {versions}."
    )
    with tempfile.TemporaryDirectory() as scratch:
        files = Files(Path(scratch))
        if not files.reference:
            print("DODGSON_REFERENCE is not set, so seeded elections stand in for its files.")
        print("\n| Work | dodgson | Other side | Ratio |\n|---|--:|--:|--:|")
        for name in arguments.only or GROUPS:
            for row in GROUPS[name](files, arguments.quick):
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
