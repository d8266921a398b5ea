"""`logs = true` keeps each solver's own log beside its row."""

import json
import os
import shutil
from pathlib import Path

import pytest

from dodgson_exact.studies.set_cover import planted_score
from tests.helpers import assert_refused
from tests.solvers.helpers import require_solver
from tests.studies.helpers import GRID, read_rows, untimed_rows, write_spec

COVER = {
    "kind": "solvers",
    "task": "programs",
    "targets": ["c1"],
    "logs": True,
    "cultures": ["set-cover:3:planted"],
    "candidates": [52],
    "voters": [41],
}

pytestmark = pytest.mark.usefixtures("no_plots")


def log_of(row):
    return Path("out", row["log"]).read_text("utf-8")


@pytest.mark.parametrize("solver", ["cbc", "highs", "glpk", "scip", "gurobi"])
def test_every_solver_has_a_log_a_version_a_bound_and_a_gap(study, solver):
    write_spec(**COVER, solvers=[require_solver(solver)])
    done = study()
    (row,) = read_rows()
    assert row["log"] == f"logs/0-1-staircase-{solver}.log"
    assert solver in log_of(row).lower()
    assert f"Solvers: {solver} {row['solver_version']}." in done.out
    assert (row["bound"], row["gap"]) == (str(planted_score(3, 52)), "0.0")


def test_each_row_that_calls_a_solver_has_its_own_log(study):
    solvers = ["highs", "highs:presolve=off", "highs:presolve=on"]
    grid = GRID | {"repeats": 1, "voters": [5]}
    write_spec(kind="solvers", task="scores", solvers=solvers, logs=True, **grid)
    assert "Solvers' logs: 3," in study().out
    rows = read_rows()
    assert all(bool(row["log"]) == (row["integer_calls"] != "0") for row in rows)
    assert {Path("out", row["log"]) for row in rows if row["log"]} == set(
        Path("out/logs").iterdir()
    )


@pytest.mark.skipif(os.name != "posix", reason="the stand-in is a shell script")
@pytest.mark.parametrize(
    ("ending", "limit", "status"),
    [("trap '' INT TERM; sleep 600", 0.5, "timeout"), ("kill -SEGV $$", 60, "failed")],
)
def test_a_solver_that_is_killed_or_dies_leaves_its_log(study, monkeypatch, ending, limit, status):
    Path("cbc").write_text(f'#!/bin/sh\n[ "$1" = -quit ] && exit\necho last words\n{ending}\n')
    Path("cbc").chmod(0o755)
    monkeypatch.setenv("PATH", ".", prepend=os.pathsep)
    write_spec(**COVER, solvers=["cbc"], time_limit=limit)
    assert study().status == 0
    (row,) = read_rows()
    assert (row["status"], row["lower"], row["upper"], row["nodes"]) == (status, "9", "", "")
    assert "last words" in log_of(row)
    if status == "failed":
        assert "its program ended without an answer" in row["note"]


@pytest.mark.parametrize("sample", ["version_1/solvers", "version_2/programs"])
def test_logs_give_an_earlier_folder_the_new_columns(study, sample):
    shutil.copytree(Path(__file__).parent / sample, ".", dirs_exist_ok=True)
    early, old_results = read_rows()[:5], Path("out/results.csv").read_bytes()
    with open("spec.toml", "a") as spec:
        spec.write("logs = true\n")
    assert study().status == 0
    rows = read_rows()
    for old, new in zip(early, rows, strict=False):
        assert new == dict.fromkeys(new, "") | old
    assert any(row["log"] and log_of(row) for row in rows[5:])
    assert json.loads(Path("out/study.json").read_text())["format_version"] == 3

    # As if the run had been killed between the new study.json and the new results.csv.
    finished = untimed_rows()
    Path("out/results.csv").write_bytes(old_results)
    assert "Ran 5 rows" in study().err
    assert untimed_rows() == finished


def test_someone_elses_logs_are_left_alone(study):
    Path("out/logs").mkdir(parents=True)
    write_spec(**COVER, solvers=["highs"])
    assert_refused(study(), "it holds logs but no study.json")
    write_spec(**COVER | {"logs": False}, solvers=["highs"])
    assert study().status == 0
    assert (read_rows()[0]["log"], list(Path("out/logs").iterdir())) == ("", [])
