"""Solver studies: right rows, safe outputs, and disagreements settled by proof."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pandas
import pytest

from dodgson_exact import Election, read, write
from dodgson_exact.solvers import process
from dodgson_exact.studies.cultures import draw, parse_culture
from dodgson_exact.studies.running.solver_trials import SolverTrials
from dodgson_exact.studies.spec import SpecSource
from dodgson_exact.system.workers import Crashed
from dodgson_greedy import greedy_score
from tests.oracle import brute_force_scores, least
from tests.studies.helpers import GRID, read_rows, rewrite_rows, untimed_rows, write_spec

SPEC = {"kind": "solvers", "solvers": ["highs"], **GRID}
CYCLE = [[0, 1, 2], [1, 2, 0], [2, 0, 1]]


@pytest.mark.parametrize(("task", "rule"), [("scores", "strict"), ("winners", "weak")])
def test_rows_hold_the_true_answers(study, dodgson, no_plots, task, rule):
    write_spec(**SPEC | {"solvers": ["highs", "auto"]}, task=task, rule=rule)
    assert study().status == 0
    rows = read_rows()
    assert len({(row["instance"], row["contender"]) for row in rows}) == len(rows) == 16
    for row in rows:
        flags = [f"--{key}={row[key]}" for key in ("culture", "candidates", "voters", "seed")]
        dodgson("generate", *flags, "-o", "again.soc")
        truth = brute_force_scores(read("again.soc"), rule)
        assert (row["status"], row["winners"]) == ("solved", "; ".join(least(truth)))
        assert int(row["score"]) == min(truth.values())
        assert row["scores"] == " ".join(map(str, truth.values())) * (task == "scores")
        assert int(row["variables"]) > 0 <= float(row["relaxation_gap"])


def test_rows_do_not_depend_on_the_number_of_jobs(study, dodgson, no_plots):
    write_spec(**SPEC | {"repeats": 10})
    assert study().status == dodgson("study", "spec.toml", "--out", "two", "--jobs", 2).status == 0
    assert untimed_rows() == untimed_rows("two")


def test_names_stay_text_and_a_bad_file_is_a_row(study):
    names = ["=1+1", "<script>$x^$", "Zoë; @b"]
    write(Election(names, CYCLE), "+a<b>.soc")
    Path("<i>bad.soc").write_text("")
    write_spec(kind="solvers", solvers=["highs"], files=["*.soc"])
    with open("spec.toml", "a") as spec:
        spec.write("# </pre><script>\n")
    done = study()
    assert done.status == 2
    assert "dodgson: <i>bad.soc: the file is empty" in done.err
    table = pandas.read_csv("out/results.csv").sort_values("place")
    assert list(table.status) == ["solved", "solved", "unreadable", "unreadable"]
    assert table.instance.iloc[0] == "'+a<b>.soc"
    assert table.winners.iloc[0] == '\'=1+1; <script>$x^$; "Zoë; @b"'
    assert table.seconds.dtype == float
    page = Path("out/report.html").read_text("utf-8")
    assert not re.search(r"<script|<i>|href=|src=\"(?!data:)", page)
    assert "&lt;i&gt;bad.soc" in page
    assert page.count("<img") == 2
    for name in ("profile", "time-by-size"):
        assert ElementTree.parse(f"out/figures/{name}.svg").getroot().tag.endswith("svg")
        assert Path(f"out/figures/{name}.pdf").read_bytes().startswith(b"%PDF")


def test_a_time_out_is_a_row_without_an_answer(study):
    grid = {"candidates": [12], "voters": [21], "methods": ["greedy", "ilp"]}
    write_spec(**SPEC | grid, task="scores", time_limit=1e-6)
    done = study()
    assert done.status == 0
    assert {(row["contender"], row["status"], row["winners"]) for row in read_rows()} == {
        ("greedy", "maybe", ""),
        ("ilp/highs", "timeout", ""),
    }
    assert re.search(r"ilp/highs +0 +2 ", done.out)


def test_a_solver_that_fails_is_a_row_without_an_answer(dodgson, monkeypatch):
    write_spec(**SPEC, task="scores")
    trials = SolverTrials(SpecSource("spec.toml").spec, versions={})
    trials.begin(draw(parse_culture("impartial"), 12, 9, 1))
    monkeypatch.setattr(process, "solve_program", lambda *_: Crashed("it fell over"))
    cells = trials.run("ilp/highs")
    assert cells["status"] == "failed"
    assert "it fell over" in cells["note"]
    assert "winners" not in cells


@pytest.mark.parametrize("task", ["winners", "scores"])
def test_a_certificate_overrules_a_wrong_majority(study, dodgson, no_plots, task):
    write_spec(**SPEC | {"solvers": ["highs", "auto"]}, task=task)
    assert "agree wherever" in study().out
    rows = untimed_rows()
    for row in rows[4:7]:
        row["score" if task == "winners" else "scores"] += "9"
    rewrite_rows(rows)
    done = study()
    assert done.status == 1
    assert done.out.startswith("Contenders disagree on impartial/4x5/2")
    assert "Wrong: hybrid/highs, hybrid/auto, ilp/auto." in done.out
    assert re.search(r"hybrid/auto +3 +0 +1 ", done.out)
    assert re.search(r"ilp/highs +4 +0 +0 ", done.out)
    page = Path("out/report.html").read_text("utf-8")
    assert page.index("Contenders disagree") < page.index("<table")
    assert dodgson("check", "out/certificates/1.soc", "out/certificates/1.json").status == 0

    # A stored certificate is checked again, not believed.
    path = Path("out/certificates/1.json")
    sound = path.read_text()
    path.write_text(json.dumps(json.loads(sound) | {"winners": ["c1", "c2", "c3", "c4"]}))
    assert study().out == done.out
    assert path.read_text() == sound

    # Rows about other ballots are not judged by a proof about these.
    rows[4]["fingerprint"] = "x0"
    rewrite_rows(rows)
    done = study()
    assert "It is not settled" in done.out
    assert "had different ballots in impartial/4x5/2" in done.out


def test_the_report_tells_same_work_from_a_comparison(study, no_plots):
    methods, solvers = ["hybrid", "greedy-ilp", "ilp"], ["highs", "highs:presolve=off"]
    write_spec(**SPEC | {"solvers": solvers, "candidates": [6]}, task="scores", methods=methods)
    done = study()
    assert "hybrid/highs and hybrid/highs:presolve=off did the same work in all 4" in done.out
    assert "ilp/highs and" not in done.out
    for row in read_rows():
        election = draw(parse_culture("impartial"), 6, int(row["voters"]), int(row["seed"]))
        said = [greedy_score(election, name) for name in election.candidates]
        calls = {
            "hybrid": 0,
            "greedy-ilp": sum(word.confidence == "maybe" for word in said),
            "ilp": sum(word.score > 0 for word in said),
        }[row["contender"].partition("/")[0]]
        assert (int(row["integer_calls"]), bool(row["nodes"])) == (calls, calls > 0)
        assert row["lower"] == row["upper"] == row["score"]
    latex = Path("out/summary.tex").read_text("utf-8")
    assert latex.isascii()
    assert len(re.findall(r"& [\d.]+ \([\d.]+--[\d.]+\) &", latex)) == 5
    assert "Time by difficulty" in Path("out/report.html").read_text("utf-8")


def test_a_time_out_keeps_the_solvers_best_solution(study, no_plots):
    grid = {"cultures": ["set-cover:5"], "candidates": [211], "voters": [321], "repeats": 1}
    write_spec(**SPEC | grid, methods=["ilp"], task="scores", time_limit=2)
    study()
    (row,) = read_rows()
    lower, upper = map(int, row["intervals"].split()[0].split(".."))
    assert (row["status"], lower) == ("timeout", 60)
    # The relaxation has the optimum 132, and one set for each element would cost 660 at most.
    assert 132 < upper <= 660
