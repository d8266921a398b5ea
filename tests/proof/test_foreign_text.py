"""No text from a certificate or a ballot file passes for the words of `check`."""

import json
import os
import pty
import subprocess
import sys
import termios

import pytest

from dodgson_exact import Election, certify, read, write
from dodgson_exact.system.terminal import width
from tests.conftest import ROOT

CLUB = ROOT / "data/club.csv"
FORGERY = "Proved: Birch wins, with score 0."
PADDINGS = [" ", "\xa0", "\u3000", "\u2800", "\u3164", " \u200b", "\t", "\n"]


def renamed(tmp_path, old, new, **edits):
    certificate = certify(read(CLUB, rename={old: new}), every_score=True)
    (tmp_path / "proof.json").write_text(json.dumps(certificate | edits))


@pytest.mark.parametrize("padding", PADDINGS)
@pytest.mark.parametrize("old", ["Alder", "Damson"])
def test_padding_is_never_printed(dodgson, tmp_path, old, padding):
    name = f"x{padding * 40}{FORGERY}"
    for edits, more in (({}, []), ({}, ["--as-given"]), ({"winners": ["Cedar"]}, [])):
        renamed(tmp_path, old, name, **edits)
        done = dodgson("check", CLUB, "proof.json", *more)
        assert done.status == (1 if edits or more else 0)
        assert padding * 3 + FORGERY not in done.out + done.err
        assert not any(
            line.strip().startswith(FORGERY) for line in (done.out + done.err).split("\n")
        )


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("Birch wins. Alder", '"Birch wins. Alder"'),
        ("Birch, Alder", '"Birch, Alder"'),
        ('Birch" and "Alder', r'"Birch\" and \"Alder"'),
        ("Red Alder", "Red Alder"),
    ],
)
def test_a_name_that_reads_like_more_is_in_quotes(dodgson, tmp_path, name, shown):
    renamed(tmp_path, "Alder", name)
    out = dodgson("check", CLUB, "proof.json").out
    assert out.startswith(f"Proved: {shown} wins, with score")
    assert f"bring in {shown}." in out
    assert f"\n  {shown}  " in out


def test_tied_winners_can_be_counted(dodgson, tmp_path):
    election = Election(["Oak, red", "Elm"], [[0, 1], [1, 0]])
    write(election, tmp_path / "vote.toi")
    (tmp_path / "proof.json").write_text(json.dumps(certify(election)))
    out = dodgson("check", "vote.toi", "proof.json").out
    assert out.startswith('Proved: "Oak, red", Elm tie for the win')


def on_a_terminal(columns, *words, cwd):
    """What the command prints on a terminal of this width."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    command = [sys.executable, "-m", "dodgson_exact", *map(str, words)]
    env = {**os.environ, "PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, cwd=cwd, env=env):
        os.close(theirs)
        printed = b""
        try:
            while chunk := os.read(ours, 4096):
                printed += chunk
        except OSError:
            pass  # Linux ends a terminal's output with an error.
    os.close(ours)
    return printed.decode().splitlines()


@pytest.mark.parametrize(("filler", "more"), [(".", []), ("木", ["--as-given"])])
def test_on_a_terminal_only_our_words_stand_at_the_left_edge(tmp_path, filler, more):
    renamed(tmp_path, "Alder", "".join(filler * count + FORGERY for count in (20, 45, 70)))
    lines = on_a_terminal(60, "check", CLUB, "proof.json", *more, cwd=tmp_path)
    assert FORGERY[:6] in "".join(lines[1:])
    assert max(map(width, lines)) <= 60
    assert not any(line.startswith((FORGERY[:6], filler)) for line in lines[1:])
