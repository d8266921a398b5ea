"""`study` from Python, and what it returns."""

import sys
from pathlib import Path

import numpy as np
import pytest

from dodgson_exact import Election, InputError, generate, write
from dodgson_exact import study as run_study
from dodgson_exact.studies.instances import fingerprint
from tests.oracle import brute_force_scores, least
from tests.studies.helpers import GRID, read_rows, untimed_rows

SPEC = {"kind": "heuristics", "heuristics": ["quick"], **GRID}

pytestmark = pytest.mark.usefixtures("no_plots", "dodgson")


def first_places(election):
    return dict(zip(election.candidates, -((election.ranks == 0).T @ election.counts), strict=True))


def test_a_dict_is_the_study_that_its_toml_is(study, capsys):
    loose = {"candidates": range(4, 5), "voters": np.array([5, 6]), "repeats": np.int64(2)}
    found = run_study(SPEC | loose | {"ranked": None}, Path("out"), jobs=10**10)
    assert capsys.readouterr() == ("", "")
    assert (found.finished, found.num_run, found.alerts) == (True, 4, ())
    rows = untimed_rows()
    text = Path("out/report.html").read_text("utf-8").partition("<pre>")[2].partition("</pre>")[0]
    Path("spec.toml").write_text(text.replace("&quot;", '"'))
    done = study()
    assert (done.err, done.out) == ("Already saved: 4 of 4 rows.\n", f"{found}\n")
    assert untimed_rows() == rows


def test_the_frame_has_the_rows_as_they_are_written(monkeypatch):
    write(Election(["NA", "<b>"], [[0, 1]]), "a.soc")
    write(Election(["007", "8"], [[0, 1]]), "b.soc")
    Path("<i>.soc").write_text("")
    spec = {"kind": "solvers", "methods": "greedy", "files": [Path("*.soc")]}
    found = run_study(spec, "out")
    rows = read_rows()
    run_study(spec | GRID, "out")
    monkeypatch.chdir("out")
    frame = found.to_frame()
    assert (list(frame), len(frame)) == (list(rows[0]), 3)
    assert frame.winners.dropna().tolist() == ["NA", "007"]
    assert frame.seconds.dropna().tolist() == [float(row["seconds"]) for row in rows[1:]]
    assert (frame.score.dtype, frame.proved.dtype) == ("Int64", "boolean")
    html = found._repr_html_()
    assert "&lt;i&gt;.soc" in html
    assert '<th scope="row" class="words">greedy</th>' in html


def test_a_notebook_gets_a_progress_bar(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", object())
    run_study(SPEC, "out")
    assert "4/4" in capsys.readouterr().err


def test_ranked_cuts_the_ballots_of_a_study():
    found = run_study(SPEC | {"heuristics": ["greedy"], "ranked": 2}, "out")
    assert "cut to their first 2" in str(found)
    for row in read_rows():
        keys = {key: int(row[key]) for key in ("candidates", "voters", "seed", "ranked")}
        election = generate(row["culture"], **keys)
        assert (election.has_ties, fingerprint(election)) == (True, row["fingerprint"])
        assert row["true_winners"] == "; ".join(least(brute_force_scores(election)))


def test_a_function_is_a_heuristic_if_a_worker_can_import_it():
    rows = run_study(SPEC | {"heuristics": [first_places]}, "out").to_frame()
    assert set(rows.contender) == {f"{__name__}:first_places"}
    assert set(rows.status) == {"answered"}
    with pytest.raises(InputError, match="put it in a file"):
        run_study(SPEC | {"heuristics": [lambda election: {}]}, "other")


@pytest.mark.parametrize(
    ("spec", "out", "jobs", "cause"),
    [
        (["kind"], "out", 1, "a spec is the path of a TOML file or a dict"),
        ("absent.toml", "out", 1, "absent.toml: cannot read"),
        (SPEC, "", 1, "the name of a folder"),
        (SPEC, None, 1, "the name of a folder"),
        (SPEC, "out", 0, "jobs must be"),
        (SPEC, "out", "2", "jobs must be"),
    ],
)
def test_a_wrong_argument_is_refused(spec, out, jobs, cause):
    with pytest.raises(InputError, match=cause):
        run_study(spec, out, jobs=jobs)
    assert not list(Path().iterdir())
