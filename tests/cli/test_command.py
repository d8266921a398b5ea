"""`dodgson winners` and `scores` as a user or a script meets them."""

import json
import os
import pty
import subprocess
import sys
import termios

import pytest

import dodgson_exact as dodgson
from dodgson_exact.cli.main import COMMANDS
from tests.conftest import ROOT
from tests.oracle import random_election

BLOCKS = ROOT / "data/published/paper-five-blocks.soc"


def test_the_json(cli):
    settled = {"lower": 11, "upper": 11, "score": 11, "settled_by": "greedy"}
    unsettled = {"upper": None, "score": None, "settled_by": None}
    assert json.loads(cli("winners", BLOCKS, "--json").stdout) == {
        "format_version": 1,
        "file": str(BLOCKS),
        "voters": 100,
        "candidates": ["a", "b", "c", "d"],
        "rule": "strict",
        "method": "hybrid",
        "exact": True,
        "proved": True,
        "winners": ["c", "d"],
        "elected": None,
        "possible_winners": ["c", "d"],
        "solver_calls": 0,
        "scores": {
            "a": {"lower": 22, **unsettled},
            "b": {"lower": 42, **unsettled},
            "c": settled,
            "d": settled,
        },
        "notes": [],
        "doubts": [],
    }


def test_maybe_is_status_3(cli):
    done = cli("winners", BLOCKS, "--method", "greedy", "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["exact"], result["proved"]) == (3, False, False)
    assert result["scores"]["a"]["greedy"] == {"score": 23, "confidence": "maybe"}
    assert result["scores"]["a"]["score"] is None
    assert cli("scores", BLOCKS, "--method", "greedy", "--candidate", "c").returncode == 0


def test_one_candidates_score_comes_first(cli):
    assert cli("scores", BLOCKS, "--candidate", "a").stdout.startswith("Score of a: 22\n")


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_file_does_not_stop_the_others(cli, tmp_path, jobs):
    damaged = tmp_path / "damaged.soc"
    damaged.write_text(BLOCKS.read_text().replace("20: 1,4", "20: 9,4"))
    files = [BLOCKS, damaged, tmp_path / "absent.soc", ROOT / "data/club.csv"]
    done = cli("winners", "--json", "--jobs", jobs, *files)
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    assert [line["file"] for line in lines] == list(map(str, files))
    assert [line.get("winners") for line in lines] == [["c", "d"], None, None, ["Alder"]]
    assert lines[1]["error"].startswith(f"{damaged}: line 10: ")
    assert (done.returncode, done.stderr.count("\n")) == (2, 2)


def test_standard_input(cli):
    assert cli("winners", "-", input="2: Ash > Elm\nElm > Ash\n").stdout.startswith("Winner: Ash")


def test_names_cannot_act_on_the_terminal(cli, tmp_path):
    dodgson.write(dodgson.Election(["\x1b[2J木", "b"], [[0, 1]]), tmp_path / "odd.soc")
    for extra in ([], ["--json"]):
        done = cli("winners", tmp_path / "odd.soc", *extra, env={"PYTHONIOENCODING": "ascii"})
        assert (done.returncode, "\x1b" in done.stdout) == (0, False)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["winner", BLOCKS], "did you mean 'winners'"),
        (["winners", BLOCKS, "--solver", "hihgs"], "did you mean 'highs'"),
        (["winners", BLOCKS, "--time-limit", "nan"], "seconds"),
        (["winners", BLOCKS, "--jobs", "0"], "at least 1"),
        (["scores", ROOT / "data/club.csv", "--candidate", "Ceder"], "did you mean 'Cedar'"),
        (["winners", BLOCKS, BLOCKS, "--certificate", "proof.json"], "one FILE"),
        (["winners", BLOCKS, "--certificate", "absent/proof.json"], "folder does not exist"),
        (["winners", BLOCKS, "--certificate", "-"], "a file's name"),
        (["winners", "copy.soc", "--certificate", "copy.soc"], "overwrite the input"),
    ],
)
def test_wrong_usage_is_one_line_and_status_2(cli, tmp_path, words, cause):
    (tmp_path / "copy.soc").write_text(BLOCKS.read_text())
    done = cli(*words, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(cli, command):
    assert f"  dodgson {command}" in cli(command, "--help").stdout.partition("examples:")[2]


def test_version(cli):
    assert cli("--version").stdout == f"dodgson {dodgson.__version__}\n"


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_closed_pipe_is_quiet(jobs):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "dodgson_exact", "winners", BLOCKS, BLOCKS, "--jobs", jobs]
    done = subprocess.run(command, cwd=ROOT, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_long_work_shows_progress_on_a_terminal_only(cli, tmp_path):
    dodgson.write(
        random_election(0, candidates=(200, 200), ballots=(99, 99)), tmp_path / "hard.soc"
    )
    words = ["scores", tmp_path / "hard.soc", "--time-limit", "3"]
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [sys.executable, "-m", "dodgson_exact", *words]
    subprocess.run(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=terminal)
    os.set_blocking(screen, False)
    assert b"/200 [" in os.read(screen, 1 << 16)
    os.close(screen)
    os.close(terminal)
    assert cli(*words[:-1], 1).stderr == ""
