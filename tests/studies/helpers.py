"""Writing specs and reading results."""

import csv
import json
from pathlib import Path

GRID = {"cultures": ["impartial"], "candidates": [4], "voters": [5, 6], "repeats": 2}
#: A heuristic that waits on its first election of 6 voters, for as long as the file `gate` exists.
GATED = """
import os, time

def gated(election):
    while election.num_voters == 6 and os.path.exists({gate!r}):
        open({gate!r} + f"-reached-{{os.getppid()}}", "w").close()
        time.sleep(0.02)
    return dict(zip(election.candidates, election.ranks.T @ election.counts))
"""


def write_spec(path="spec.toml", **keys):
    lines = [f"{key} = {json.dumps(value)}\n" for key, value in keys.items()]
    Path(path).write_text("".join(lines), encoding="utf-8")


def write_gated_heuristic():
    gate = Path("gate").absolute()
    gate.touch()
    Path("mine.py").write_text(GATED.format(gate=str(gate)), encoding="utf-8")
    return gate


def read_rows(folder="out"):
    with open(Path(folder) / "results.csv", encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def untimed_rows(folder="out"):
    rows = [row | {key: "" for key in row if "seconds" in key} for row in read_rows(folder)]
    keys = ("candidate", "shuffle", "contender")
    return sorted(rows, key=lambda row: (int(row["place"]), *(row.get(key, "") for key in keys)))


def rows_by_name(folder="out"):
    """Untimed rows, without the numbers that tell in which order a study grew."""
    rows = [row | {"place": "", "program": ""} for row in untimed_rows(folder)]
    keys = ("instance", "candidate", "shuffle", "contender")
    return sorted(rows, key=lambda row: [row.get(key, "") for key in keys])


def rewrite_rows(rows, folder="out"):
    with open(Path(folder) / "results.csv", "w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, rows[0])
        writer.writeheader()
        writer.writerows(rows)
