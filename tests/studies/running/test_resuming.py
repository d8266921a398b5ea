"""Whatever stops a study, the same command goes on, and loses or repeats no row."""

import json
import os
import shutil
import signal
from pathlib import Path

import pytest

from dodgson_exact.studies.folder import open_folder
from dodgson_exact.studies.spec import SpecSource
from tests.helpers import assert_refused, background, wait_for
from tests.studies.helpers import GRID, read_rows, untimed_rows, write_gated_heuristic, write_spec

#: Half-finished folders as each format version was first written. Never regenerate these.
STORED = Path(__file__).parent.parent

pytestmark = pytest.mark.usefixtures("no_plots")


def copy_begun_study(sample="version_1/heuristics"):
    shutil.copytree(STORED / sample, ".", dirs_exist_ok=True)
    return Path("out/results.csv").read_bytes()


def replace_in(path, old, new):
    content = Path(path).read_bytes()
    assert old in content
    Path(path).write_bytes(content.replace(old, new, 1))


@pytest.mark.parametrize(
    "sample",
    [
        *(f"version_1/{kind}" for kind in ("solvers", "heuristics")),
        *(f"version_2/{kind}" for kind in ("solvers", "heuristics", "programs")),
        *(f"version_3/{kind}" for kind in ("solvers", "heuristics", "programs")),
    ],
)
def test_a_stored_folder_is_resumed(study, sample):
    before = copy_begun_study(sample)
    whole = before[: before.rindex(b"\n") + 1]
    assert whole != before
    done = study()
    assert done.status == 0
    assert "Already saved: 5 of 10 rows." in done.err
    after = Path("out/results.csv").read_bytes()
    assert after.startswith(whole)
    assert len({(row["instance"], row["contender"]) for row in read_rows()}) == 10
    assert all(Path("out", row["log"]).is_file() for row in read_rows() if row.get("log"))
    assert after.count(b"\n") == 11
    assert study().status == 0
    assert Path("out/results.csv").read_bytes() == after


def test_a_cut_at_any_byte_keeps_exactly_the_complete_rows(study):
    content = copy_begun_study()
    for size in range(len(content)):
        Path("out/results.csv").write_bytes(content[:size])
        whole = content[: content.rfind(b"\n", 0, size) + 1] or content[: content.index(b"\n") + 1]
        with open_folder(Path("out"), SpecSource("spec.toml"), {}) as folder:
            assert folder.agenda.num_saved == whole.count(b"\n") - 1
            if size % 7 == 0:
                folder.append(b"", logs={})
                assert Path("out/results.csv").read_bytes() == whole


@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_stopped_run_goes_on_and_a_second_one_is_kept_out(study, dodgson, how):
    gate = write_gated_heuristic()
    write_spec(kind="heuristics", heuristics=["quick", "mine:gated"], **GRID | {"repeats": 30})
    with background("dodgson_exact", "study", "spec.toml", "--out", "out") as first:
        wait_for(lambda: list(Path().glob("gate-reached-*")))
        assert_refused(study(), "another run")
        first.send_signal(getattr(signal, how))
        assert first.wait(120) == (3 if how == "SIGINT" else -9)
    if how == "SIGINT":
        assert "unfinished" in Path("out/report.html").read_text("utf-8")
    early = read_rows()
    assert 0 < len(early) < 120
    gate.unlink()
    assert study().status == dodgson("study", "spec.toml", "--out", "unbroken").status == 0
    assert read_rows()[: len(early)] == early
    assert untimed_rows() == untimed_rows("unbroken")

    replace_in("mine.py", b"0.02", b"0.03")
    assert_refused(study(), "mine.py changed since")


@pytest.mark.parametrize(
    ("path", "old", "new", "cause"),
    [
        ("spec.toml", b"repeats = 2", b"repeats = 1", "was begun with repeats = 2, not 1"),
        ("trees.txt", b"3:", b"4:", "trees.txt changed since"),
        ("out/study.json", b'version": 1', b'version": 4', "use a newer release"),
        ("out/study.json", b'"files": {', b'"files": [', "study.json: it is damaged"),
        ("out/study.json", b'"machines"', b'"engines"', "study.json: it is damaged"),
        ("out/results.csv", b"place,", b"place;", "line 1: the columns changed"),
        ("out/results.csv", b"\n0,", b"\n9,", "line 2: it is not a row of this study"),
        ("out/results.csv", b"\n0,", b"\n1,", "line 2: it is not a row of this study"),
        ("out/results.csv", b"\n0,", b"\n0,,", "line 2: it has 19 cells"),
        ("out/results.csv", b"\n0,", b"\n\xff,", "line 2: it is not a line of CSV"),
        ("out/results.csv", b",quick,", b",greedy,", "line 3: it repeats an earlier row"),
    ],
)
def test_a_change_is_refused_and_nothing_is_lost(study, path, old, new, cause):
    copy_begun_study()
    replace_in(path, old, new)
    before = {name: Path("out", name).read_bytes() for name in ("results.csv", "study.json")}
    assert_refused(study(), cause)
    assert before == {name: Path("out", name).read_bytes() for name in before}


def test_a_glob_that_matches_other_files_is_refused(study):
    copy_begun_study()
    shutil.copy("trees.txt", "more.txt")
    assert_refused(study(), "more.txt was not there")
    os.remove("trees.txt")
    assert_refused(study(), "trees.txt is gone")


def test_comments_order_and_the_current_folder_do_not_matter(dodgson, monkeypatch):
    copy_begun_study()
    lines = Path("spec.toml").read_text().splitlines()
    Path("spec.toml").write_text("\n".join(["# tidied", *reversed(lines)]))
    monkeypatch.chdir("out")
    assert dodgson("study", "../spec.toml", "--out", ".").status == 0
    assert len(read_rows(".")) == 10


def test_a_glob_never_matches_the_studys_own_files(study):
    Path("ballots.txt").write_text("2: a > b\n")
    write_spec(kind="heuristics", heuristics=["quick"], files=["**/*"])
    assert study().status == study().status == 0
    assert [row["instance"] for row in read_rows()] == ["ballots.txt"]
    manifest = json.loads(Path("out/study.json").read_text())
    assert manifest["machines"][0]["hardware"]["cores"] == os.cpu_count()
    assert "numpy" in manifest["machines"][0]["versions"]


def test_someone_elses_results_are_not_overwritten(study):
    write_spec(kind="heuristics", **GRID)
    os.mkdir("out")
    Path("out/results.csv").write_text("precious")
    assert_refused(study(), "not a study's folder")
    assert [path.read_text() for path in Path("out").iterdir()] == ["precious"]
