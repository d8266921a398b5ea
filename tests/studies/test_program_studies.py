"""The task "programs": every contender gets the same program, and its effort is recorded."""

import re
from pathlib import Path

import pytest

from dodgson_exact import Election, generate, read, score, write
from dodgson_exact.studies.set_cover import planted_score
from dodgson_greedy import greedy_score
from tests.helpers import assert_refused
from tests.oracle import brute_force_scores
from tests.solvers.helpers import require_solver
from tests.studies.helpers import read_rows, rewrite_rows, untimed_rows, write_spec

PROGRAMS = {"kind": "solvers", "task": "programs", "solvers": ["highs"]}
RANDOM = PROGRAMS | {"cultures": ["impartial"], "candidates": [6], "voters": [5], "repeats": 3}
COVER = PROGRAMS | {"cultures": ["set-cover:3:planted"], "candidates": [52], "voters": [41]}
HARD = PROGRAMS | {"cultures": ["set-cover:5"], "candidates": [211], "voters": [321]}

pytestmark = pytest.mark.usefixtures("no_plots")


def drawn(row):
    sizes = {key: int(row[key]) for key in ("candidates", "voters", "seed")}
    return generate(row["culture"], **sizes)


def test_a_row_for_each_maybe_shuffle_and_contender(study, dodgson):
    write_spec(**RANDOM, formulations=["staircase", "btt"], shuffles=2)
    assert study().status == dodgson("study", "spec.toml", "-o", "two", "--jobs", 2).status == 0
    rows, expected = read_rows(), set()
    for row in rows:
        election = drawn(row)
        truth = str(brute_force_scores(election)[row["candidate"]])
        assert [row[key] for key in ("status", "score", "lower", "upper")] == [
            "solved",
            *[truth] * 3,
        ]
        parts = float(row["solver_seconds"]), float(row["build_seconds"])
        assert 0 < min(parts) < sum(parts) <= float(row["seconds"])
        assert float(row["cpu_seconds"]) > 0 <= int(row["nodes"])
        expected |= {
            (row["instance"], name, shuffle, contender)
            for name in election.candidates
            if greedy_score(election, name).confidence == "maybe"
            for shuffle in "12"
            for contender in ("staircase/highs", "btt/highs")
        }
    keys = [(row["instance"], row["candidate"], row["shuffle"], row["contender"]) for row in rows]
    assert sorted(keys) == sorted(expected)
    assert untimed_rows() == untimed_rows("two")


@pytest.mark.parametrize("solver", ["cbc", "highs", "glpk", "scip"])
def test_each_solver_reports_its_effort_and_its_version(study, solver):
    write_spec(**COVER | {"solvers": [require_solver(solver)]}, targets=["c1"], shuffles=3)
    done = study()
    assert re.search(rf"Solvers: {solver} (\d+\.\d+|Devel)", done.out)
    rows = read_rows()
    assert {row["score"] for row in rows} == {str(planted_score(3, 52))}
    for row in rows:
        assert (row["solver"], row["integer_calls"], row["nodes"].isdigit()) == (solver, "1", True)
        assert float(row["solver_seconds"]) >= 0 < float(row["cpu_seconds"])


def test_a_shuffle_changes_the_solvers_path_and_not_the_score(study):
    grid = {"cultures": ["set-cover:4"], "candidates": [71], "voters": [121]}
    write_spec(**PROGRAMS | grid, targets=["c1"], formulations=["btt"], shuffles=3)
    study()
    assert len({row["iterations"] for row in read_rows()}) > 1
    assert len({row["score"] for row in read_rows()}) == 1


def test_a_time_out_and_a_loose_gap_keep_bounds_but_no_score(study):
    solvers = ["highs", "highs:mip_rel_gap=0.9"]
    write_spec(**HARD | {"solvers": solvers}, targets=["c1"], time_limit=2, logs=True)
    assert re.search(r"Time-outs +Stopped", study().out)
    late, loose = untimed_rows()
    assert (late["status"], loose["status"]) == ("timeout", "stopped")
    for row in late, loose:
        assert row["score"] == ""
        assert 60 <= int(row["lower"]) < int(row["upper"])
        assert "HiGHS" in Path("out", row["log"]).read_text("utf-8")
    assert 0 < float(loose["gap"]) <= 0.9
    assert 0 < int(loose["bound"]) < int(loose["upper"])
    assert "mip_rel_gap" in loose["note"]


def test_a_program_on_which_cbc_can_stall_ends_in_time(study, reference):
    path = reference / "elections/stalls/cbc-hangs-9x12.toc"
    spec = PROGRAMS | {"solvers": [require_solver("cbc")]}
    write_spec(**spec, files=[str(path)], targets=["c3"], time_limit=1)
    assert study().status == 0
    (row,) = read_rows()
    # Whether it stalls depends on the release of CBC.
    assert (row["status"], row["score"]) in [
        ("timeout", ""),
        ("solved", str(score(read(path), "c3"))),
    ]


def test_targets_are_names_and_a_bad_file_is_a_row(study):
    write(Election(["=top", "low"], [[0, 1]], [3]), "a.soc")
    write(Election(["other", "low"], [[0, 1]], [5]), "b.soc")
    Path("c.soc").write_text("")
    write_spec(**PROGRAMS, files=["*.soc"], targets=["low", "=top"])
    assert study().status == study().status == 2
    assert [(row["candidate"], row["status"], row["score"]) for row in untimed_rows()] == [
        ("'=top", "solved", "0"),
        ("low", "solved", "2"),
        ("low", "solved", "3"),
        ("", "unreadable", ""),
    ]
    assert untimed_rows()[0]["nodes"] == ""


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"targets": ["c7"]}, "no election has a candidate named 'c7'"),
        ({"candidates": [2]}, 'greedy says "maybe" of no candidate'),
        ({"formulations": ["bt"]}, "did you mean 'btt'?"),
        ({"shuffles": 0}, "shuffles: expected a whole number of at least 1"),
        ({"methods": ["hybrid"]}, "compare methods under"),
        ({"task": "scores", "shuffles": 2}, 'shuffles belongs to task = "programs"'),
        ({"solvers": ["highs:presolv=off"]}, "line 3: solvers: highs refuses the option presolv"),
        ({"cultures": ["set-cover"]}, "line 5: set-cover:4 needs at least 23 candidates"),
    ],
)
def test_a_faulty_spec_is_refused_before_any_row(study, change, cause):
    write_spec(**RANDOM | change)
    assert_refused(study(), cause)
    assert not Path("out").exists()


@pytest.mark.parametrize("status", ["solved", "timeout"])
def test_a_shuffle_that_claims_too_much_is_caught(study, dodgson, status):
    write_spec(**COVER, targets=["c1"], shuffles=2)
    study()
    rows = untimed_rows()
    rows[1].update(status=status, lower="99", upper="99", score="99" * (status == "solved"))
    rewrite_rows(rows)
    done = study()
    assert done.status == 1
    assert f"proves score {planted_score(3, 52)}. Wrong: staircase/highs." in done.out
    assert re.search(r"staircase/highs +1 +0 +1 ", done.out)
    assert dodgson("check", "out/certificates/0.soc", "out/certificates/0.json").status == 0


def test_an_option_that_changes_nothing_is_called_the_same_work(study):
    solvers = ["highs", "highs:presolve=choose", "highs:presolve=off"]
    grid = {"cultures": ["set-cover:4"], "candidates": [71], "voters": [121]}
    write_spec(**PROGRAMS | grid | {"solvers": solvers}, targets=["c1"])
    (note,) = re.findall(".*same work.*", study().out)
    assert note.startswith("staircase/highs and staircase/highs:presolve=choose did the same work")
