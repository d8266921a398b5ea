"""The keywords of `read`, which certificates store and hand back."""

import argparse
import inspect
import json
import subprocess
import sys
from pathlib import Path

import pytest

from dodgson_exact.cli.reading import add_read_options, read_options
from dodgson_exact.formats import READ_OPTIONS, read
from dodgson_greedy import InputError
from tests.conftest import ROOT
from tests.formats.helpers import advice, ballots, content
from tests.formats.samples import ELECTION, LINE_FORMATS, SAMPLES


def test_keywords_and_command_line_options_are_the_same():
    parser = argparse.ArgumentParser()
    add_read_options(parser)
    assert tuple(inspect.signature(read).parameters)[1:] == READ_OPTIONS
    assert set(vars(parser.parse_args([]))) == set(READ_OPTIONS)
    assert read_options(parser.parse_args([])) == {}
    given = parser.parse_args(["--exclude", "A", "--exclude", "B", "--higher-is-better"])
    assert read_options(given) == {"exclude": ["A", "B"], "higher_is_better": True}


def test_the_stored_options_repeat_the_reading(read_text):
    first = read_text(SAMPLES["grid"], exclude={"birch"}, higher_is_better=True, overvote="end")
    stored = json.loads(json.dumps(first.read_options))
    assert stored == {"exclude": ["birch"], "higher_is_better": True}
    assert content(first) == ballots("3 Cedar Érable", "1 Érable Cedar")
    assert content(read_text(SAMPLES["grid"], **stored)) == content(first)


def test_options_for_other_formats_are_harmless(read_text):
    options = {"sheet": "S", "question": "Q", "higher_is_better": True, "overvote": "skip"}
    for text in LINE_FORMATS.values():
        assert content(read_text(text, encoding="cp1250", **options)) == ELECTION


@pytest.mark.parametrize("keyword", READ_OPTIONS)
@pytest.mark.parametrize("value", [-1.5, {"a": 1}, [["Birch"]], [None], b"x"])
def test_a_value_of_the_wrong_type_is_refused(read_text, keyword, value):
    with pytest.raises(InputError):
        read_text(SAMPLES["text"], **{keyword: value})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"format": "bld"}, "did you mean 'blt'"),
        ({"format": "blt"}, "line 1"),
        ({"format": "xlsx"}, "not an Excel"),
        ({"encoding": "zlib"}, "no encoding"),
        ({"encoding": "a\0"}, "no encoding"),
        ({"overvote": "stop"}, "no overvote rule"),
        ({"higher_is_better": True, "lower_is_better": True}, "contradict"),
        ({"exclude": ["Brich"]}, "did you mean 'Birch'"),
        ({"exclude": ["Érable", "Birch", "Cedar"]}, "no candidates"),
    ],
)
def test_a_bad_value_is_refused(read_text, options, message):
    with pytest.raises(InputError, match=message):
        read_text(SAMPLES["text"], **options)


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_scales_its_counts(read_text, name):
    election = read_text(SAMPLES[name], count_scale=3.0)
    assert content(election) == ballots("6 Érable Birch Cedar", "3 Birch Cedar Érable", "3 Cedar")
    assert election.read_options == {"count_scale": 3}
    with pytest.raises(InputError, match=r"times 0\.5 is not a whole number"):
        read_text(SAMPLES[name], count_scale=0.5)


@pytest.mark.parametrize(
    "text",
    [
        "# NUMBER ALTERNATIVES: 2\n# NUMBER VOTERS: 2.4\n0.4: 1,2\n2: 2,1\n",
        '2 1\n0.4 1 2 0\n2 2 1 0\n0\n"1"\n"2"\n"T"\n',
        "=A:[1]\n=B:[2]\n0.4:A>B\n2:B>A\n",
        "#/Weight Allowed: true\n1 > 2 ^0.2 * 2\n2 > 1 * 2\n",
        "0,4: 1 > 2\n2 > 1 * 2.000\n",
    ],
)
def test_fractional_weights_need_the_user_s_scale(read_text, text):
    with pytest.raises(InputError, match=r"line \d: .*--count-scale") as refusal:
        read_text(text)
    assert not advice(refusal.value)
    election = read_text(text, count_scale="2.50")
    assert content(election) == ballots("1 1 2", "5 2 1")
    assert "multiplied by 2.5" in " ".join(election.notes)


def test_a_certificate_records_the_scale(dodgson):
    Path("vote.txt").write_text("0.4: A > B\n2: B > A\n")
    assert dodgson("winners", "vote.txt", "--count-scale", 2.5, "--certificate", "c").status == 0
    assert json.loads(Path("c").read_text())["read_options"] == {"count_scale": "2.5"}
    assert "2.5" in dodgson("check", "vote.txt", "c").out


@pytest.mark.parametrize("scale", [0, -1, "x", "nan", float("inf"), True, "1e99", "1e-99"])
def test_a_scale_is_a_positive_number(read_text, scale):
    with pytest.raises(InputError, match="--count-scale takes"):
        read_text(SAMPLES["text"], count_scale=scale)


def test_tsv_means_tabs(read_text):
    text = "A,1\tB,2\nB,2\tA,1\nA,1\tB,2\n"
    assert read_text(text, format="tsv").candidates == ("A,1", "B,2")
    one_column = read_text("Rank 1\nOak, red\nElm, wych\nOak, red\n", format="tsv")
    assert one_column.candidates == ("Oak, red", "Elm, wych")


def test_a_path_that_cannot_be_read(tmp_path):
    for path in (tmp_path / "absent", tmp_path, "a\0b", "a\nb"):
        with pytest.raises(InputError, match=r"\A.*: cannot read.*\Z"):
            read(path)


def test_a_preflib_file_imports_no_other_reader(tmp_path):
    (tmp_path / "x").write_text(SAMPLES["preflib"], encoding="utf-8")
    script = "import sys, dodgson_exact.formats as f; f.read(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", script, tmp_path / "x"]
    modules = subprocess.check_output(command, cwd=ROOT, text=True).split()
    assert "dodgson_exact.formats.lines.preflib" in modules
    assert not {"csv", "openpyxl", "dodgson_exact.formats.tables"} & set(modules)


def test_the_two_club_files_hold_one_election():
    assert content(read(ROOT / "data/club.csv")) == content(read(ROOT / "data/club.blt"))
