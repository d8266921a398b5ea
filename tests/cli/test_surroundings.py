"""The command where its surroundings fail it: a full disk, odd variables, an early Ctrl-C."""

import io
import os
import signal
import subprocess
import sys
import time

import pytest

from dodgson_exact.cli.main import COMMANDS, main
from dodgson_exact.system import progress, workers
from tests.conftest import ROOT
from tests.helpers import wait_for

CLUB = str(ROOT / "data/club.csv")
STORED = str(ROOT / "tests/proof/stored/version-1-ballots")
SPEC = ROOT / "tests/studies/version_2/heuristics/spec.toml"
NO_SPACE = "dodgson: cannot write the output: No space left on device\n"
#: For each command, arguments with which it prints something.
PRINTING = {
    "winners": [CLUB],
    "scores": [CLUB, CLUB, "--json"],
    "inspect": [CLUB],
    "publish": [CLUB, "--out", "out"],
    "check": [f"{STORED}.toc", f"{STORED}.json"],
    "explain": [CLUB],
    "audit": [CLUB, "--heuristic", "quick"],
    "counterexample": ["quick", "-o", "trap.soc", "--tries", "1", "--json"],
    "study": [str(SPEC), "--out", "out"],
    "generate": ["--candidates", "3", "--voters", "3", "-o", "-"],
    "convert": [f"{STORED}.toc", "-", "--to", "abif"],
    "export": [str(ROOT / "data/published/paper-cycle.soc"), "--candidate", "a", "-o", "a.lp"],
    "solvers": [],
}
needs_a_full_disk = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")


def shell(line, **variables):
    command = f'"{sys.executable}" -m dodgson_exact {line}'
    environment = {**os.environ, "PYTHONUNBUFFERED": "", **variables}
    return subprocess.run(
        command, shell=True, cwd=ROOT, env=environment, stderr=subprocess.PIPE, text=True
    )


@needs_a_full_disk
@pytest.mark.parametrize("command", COMMANDS)
def test_a_full_disk_is_one_line_and_status_2(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    for words in (PRINTING[command], ["--help"]):
        with open("/dev/full", "w") as full, monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", full)
            status = main([command, *words])
        *remarks, last_line = capsys.readouterr().err.splitlines(keepends=True)
        assert (status, last_line) == (2, NO_SPACE)
        # A study tells of its progress before it prints anything.
        assert not remarks or command == "study"


@needs_a_full_disk
@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("words", ["winners data/club.csv", "--version", "--help"])
def test_python_adds_nothing_on_its_way_out(words, unbuffered):
    done = shell(f"{words} > /dev/full", PYTHONUNBUFFERED=unbuffered)
    assert (done.returncode, done.stderr) == (2, NO_SPACE)


@needs_a_full_disk
def test_the_status_holds_where_not_even_the_error_can_be_written():
    assert shell("winners data/club.csv > /dev/full 2>&1").returncode == 2
    assert shell("winners --no-such-option 2> /dev/full").returncode == 2


def test_a_closed_standard_output():
    done = shell("winners data/club.csv >&-")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


@pytest.mark.parametrize("module", ["argparse", "numpy", "glob"])
def test_ctrl_c_during_an_import(module):
    # A C extension that is interrupted while it loads reports an ImportError, as this finder does.
    program = f"""
import signal, sys
class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            try:
                signal.raise_signal({int(signal.SIGINT)})
            except KeyboardInterrupt:
                raise ImportError(name)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from dodgson_exact.cli.main import main
sys.exit(main())
"""
    command = [sys.executable, "-c", program, "winners", "data/club.cs?"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (3, "", "dodgson: interrupted\n")


class Terminal(io.StringIO):
    encoding = "utf-8"

    def isatty(self):
        return True


def drawn(monkeypatch, wait):
    """What a bar at 3 of 8 writes on a terminal."""
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_REFRESH_SECONDS", 0.001)
    monkeypatch.setattr(sys, "stderr", Terminal())
    # tqdm reads its variables when it is imported.
    for name in [name for name in sys.modules if name.partition(".")[0] == "tqdm"]:
        monkeypatch.delitem(sys.modules, name)
    with progress.score_progress() as bar:
        bar.update(3, 8)
        wait()
    return sys.stderr.getvalue()


@pytest.mark.parametrize(
    "setting", ["DISABLE=0", "ASCII=1", "BAR_FORMAT={x}", "FILE=x", "GUI=1", "LOCK_ARGS=x"]
)
def test_tqdms_variables_do_not_break_the_bar(monkeypatch, setting):
    monkeypatch.setenv(*f"TQDM_{setting}".split("="))
    screen = drawn(monkeypatch, lambda: wait_for(lambda: "3/8" in sys.stderr.getvalue()))
    assert "Scores settled:  38%" in screen
    assert not screen.split("\r")[-2].strip()


def test_tqdm_disable_hides_the_bar(monkeypatch):
    monkeypatch.setenv("TQDM_DISABLE", "1")
    assert drawn(monkeypatch, lambda: time.sleep(0.3)) == ""


def test_in_a_notebook_the_bar_stays(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    with progress.Progress("row", 5) as bar:
        bar.update(5)
    assert "5/5" in capsys.readouterr().err.split("\r")[-1]


@pytest.fixture
def started(monkeypatch):
    """The workers that were started."""
    every, start = [], workers.Worker.__init__

    def counted_start(self, *arguments, **options):
        every.append(self)
        start(self, *arguments, **options)

    monkeypatch.setattr(workers.Worker, "__init__", counted_start)
    return every


def test_a_batch_starts_no_more_workers_than_it_can_use(dodgson, started):
    done = dodgson("winners", CLUB, CLUB, CLUB, "--json", "--jobs", 10**10)
    assert (done.status, done.out.count("\n")) == (0, 3)
    assert len(started) <= min(3, os.cpu_count())


@pytest.mark.parametrize("command", ["winners", "scores", "audit"])
def test_a_batch_with_no_time_starts_no_workers(dodgson, started, command):
    more = ["--heuristic", "quick"] if command == "audit" else []
    done = dodgson(command, CLUB, CLUB, "--json", "--jobs", 2, "--time-limit", 0, *more)
    assert (done.out.count('"file"'), started) == (2, [])


def test_the_help_is_short_and_names_every_option(dodgson):
    def flags(text):
        return {word for word in text.split() if word.startswith("--")}

    short, full = dodgson("winners", "--help").out, dodgson("winners", "--help-reading").out
    assert len(short.splitlines()) < 40
    assert "a mark that means no choice" in full
    assert flags(full) - flags(short) <= {"--transpose,", "--no-transpose"}


def test_a_command_without_reading_options_has_one_help(dodgson):
    short, full = dodgson("study", "--help"), dodgson("study", "--help-reading")
    assert (full.status, full.out) == (0, short.out)
    assert "reading ballots" not in short.out
