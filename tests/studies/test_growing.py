"""A study that grows runs only its new rows, and a change of meaning is refused."""

import json
import shutil
from pathlib import Path

import pytest

from tests.helpers import assert_refused
from tests.studies.helpers import GRID, read_rows, rows_by_name, write_spec

SOLVERS = {"kind": "solvers", "methods": ["hybrid"], "solvers": ["highs"], **GRID}
PROGRAMS = {"kind": "solvers", "task": "programs", "solvers": ["highs"], "targets": ["c1"], **GRID}
HEURISTICS = {"kind": "heuristics", "heuristics": ["quick"], **GRID}
# What is new stands before, between and after what is old.
LARGER = {"cultures": ["urn", "impartial"], "voters": [6, 3, 5], "repeats": 3}
STORED = Path(__file__).parent

pytestmark = pytest.mark.usefixtures("no_plots")


def manifest():
    return json.loads(Path("out/study.json").read_text())


def assert_numbered_once(rows):
    assert len({(row["place"], row["instance"]) for row in rows}) == len(
        {row["place"] for row in rows}
    )
    assert len({row["place"] for row in rows}) == len({row["instance"] for row in rows})


@pytest.mark.parametrize(
    ("spec", "more", "added"),
    [
        (SOLVERS, {"methods": ["greedy-ilp", "hybrid"], "solvers": ["highs", "auto"]}, 12),
        (PROGRAMS, {"formulations": ["btt", "staircase"], "shuffles": 2, "candidates": [3, 4]}, 28),
        (HEURISTICS, {"heuristics": ["mine:flat", "quick"], **LARGER}, 32),
    ],
)
def test_only_the_new_rows_are_run(study, dodgson, spec, more, added):
    Path("mine.py").write_text("def flat(election): return dict.fromkeys(election.candidates, 0)")
    write_spec(**spec)
    study()
    before = Path("out/results.csv").read_bytes()
    write_spec(**spec | more)
    done = study()
    assert (done.status, f"Ran {added} rows" in done.err) == (0, True)
    assert Path("out/results.csv").read_bytes().startswith(before)
    assert "different hardware" not in done.out
    at_once = dodgson("study", "spec.toml", "--out", "at-once")
    assert rows_by_name() == rows_by_name("at-once")
    assert_numbered_once(read_rows())
    if spec is HEURISTICS:
        assert done.out.split("Rows:")[0] == at_once.out.split("Rows:")[0]

    write_spec(**spec)
    assert_refused(study(), "the spec changed", "a study can only grow")


def test_an_unfinished_study_grows_again_and_again(study, dodgson):
    for name in "ab":
        Path(f"{name}.txt").write_text("3: x > y > z\n2: z > y > x\n")
    spec = HEURISTICS | {"files": ["b.txt"]}
    for more in ({}, {"repeats": 4}, LARGER | {"repeats": 4, "files": ["a.txt", "b.txt"]}):
        write_spec(**spec | more)
        assert study().status == 0
        header, _lost, *kept, last = Path("out/results.csv").read_bytes().splitlines(keepends=True)
        Path("out/results.csv").write_bytes(b"".join([header, *kept, last[:-9]]))
    assert "Ran 2 rows" in study().err
    assert Path("out/results.csv").read_bytes().startswith(b"".join([header, *kept]))
    dodgson("study", "spec.toml", "--out", "at-once")
    assert rows_by_name() == rows_by_name("at-once")
    assert_numbered_once(read_rows())
    assert len({row["seed"] for row in read_rows() if row["seed"]}) == 24


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("seed = 1", "seed = 2", "seed = 1, not 2, so its rows would mean something else"),
        ("seed = 1", "seed = 1\ntime_limit = 90", "time_limit = 60.0, not 90.0, so its rows"),
        ("seed = 1", 'seed = 1\nrule = "weak"', 'rule = "strict", not "weak"'),
        ("seed = 1", "seed = 1\nranked = 2", "ranked = none, not 2"),
        ("[5, 6]", "[5, 7, 9]", "voters = [5, 6], not [5, 7, 9], and a study can only grow"),
        ('"c3"', '"c1", "c3"', "its programs would get other numbers"),
    ],
)
def test_a_change_of_meaning_is_refused_with_its_cause(study, old, new, cause):
    shutil.copytree(STORED / "version_2/programs", ".", dirs_exist_ok=True)
    text = Path("spec.toml").read_text().replace("repeats = 2", "repeats = 3")
    Path("spec.toml").write_text(text.replace(old, new))
    assert_refused(study(), cause)
    for name in ("results.csv", "study.json"):
        stored = STORED / "version_2/programs/out" / name
        assert Path("out", name).read_bytes() == stored.read_bytes()


def test_a_solver_that_is_refused_leaves_the_folder_as_it_was(study):
    write_spec(**SOLVERS)
    study()
    before = manifest()
    write_spec(**SOLVERS | {"solvers": ["highs", "xpress"], "repeats": 3})
    assert "xpress is not installed" in study().err
    assert manifest() == before


@pytest.mark.parametrize("sample", ["1/solvers", "1/heuristics", "2/solvers", "2/programs"])
def test_an_earlier_folder_grows_in_its_own_format(study, sample):
    shutil.copytree(STORED / f"version_{sample}", ".", dirs_exist_ok=True)
    early = read_rows()[:5]
    text = Path("spec.toml").read_text()
    Path("spec.toml").write_text(
        text.replace("repeats = 2", "repeats = 3").replace("[4]", "[3, 4]")
    )
    assert study().status == 0
    rows = read_rows()
    assert (rows[:5], len(rows)) == (early, 26)
    assert {row["status"] for row in rows} <= {"solved", "answered"}
    assert_numbered_once(rows)
    assert manifest()["format_version"] == int(sample[0])
    assert "Already saved: 26 of 26 rows" in study().err


@pytest.mark.parametrize("grids", [[], 3, [7], [{}], [GRID | {"voters": [[5]], "files": []}]])
def test_a_damaged_history_is_refused(study, grids):
    shutil.copytree(STORED / "version_2/heuristics", ".", dirs_exist_ok=True)
    Path("out/study.json").write_text(json.dumps(manifest() | {"grids": grids}))
    assert_refused(study(), "study.json: it is damaged")
