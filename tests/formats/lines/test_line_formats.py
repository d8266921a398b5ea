"""The quirks of each format that has a ballot on each line."""

import random
from functools import partial

import numpy as np
import pytest

from dodgson_exact.formats import BallotFile, read, write
from dodgson_exact.formats.lines import blt, numerals, preflib
from dodgson_greedy import InputError
from tests.formats.helpers import ballots, check_doubts, content, named_election
from tests.formats.samples import LINE_FORMATS

NAMES = "# ALTERNATIVE NAME 1: A\n# ALTERNATIVE NAME 2: B\n# ALTERNATIVE NAME 3: C\n"
BLT = "2 1\n3 1 2 0\n1 2 0\n0\n"
TWO = ["3 Red_ALDER Wych_ELM", "1 Wych_ELM"]
SHEET = " Option 1-->: A\n/ Option 2->: B\n"

READINGS = [
    (NAMES + "2: {1, 2}, 3\n1:\n0: 3\n# end\n", ["2 A=B C", "1"]),
    (NAMES.replace(": C", ": A") + "1: 3,2,1\n", ["1 A_(3) B A"]),
    (NAMES.replace(": C", ": a") + "1: 3,2,1\n", ["1 a B A"]),
    (NAMES.replace("3:", "70000000:") + "1: 70000000,1,2\n", ["1 C A B"]),
    ("# NUMBER ALTERNATIVES: 2\n4: 1,0\n", ["4 1 0"]),
    (BLT + '"Red ALDER" "Wood"\n"Wych ELM" "Leaf"\n"Ward"', TWO),
    (BLT + '"Red ALDER ""Wood Party"""\n"Wych ELM ""Leaf"""\nWard', TWO),
    (BLT + '"""Red ALDER"" ""Wood"""\n"""Wych ELM"" ""Leaf"""\n"Ward"', TWO),
    (BLT + '"Wd ""Red ALDER"" "\n"Lf ""Wych ELM"" "\n"Ward"', TWO),
    (BLT + "# ALTERNATIVE NAME 1: Red ALDER\n# ALTERNATIVE NAME 2: Wych ELM\nWard", TWO),
    (BLT.replace("\n", ",\n") + "Red ALDER\nWych ELM\nWard", TWO),
    ('2 1 3 1 2 0 1 2 0 0 "Red ALDER" "Wych ELM" "Title" "Source"', TWO),
    (
        '2,1,\n3,1,2,\n1,2,\n"Candidate 1","Red ALDER","Wood",\n'
        '"Candidate 2","Wych ELM","Leaf",\n"Ward",',
        TWO,
    ),
    (BLT.replace("1 2 0\n0", "1 2 0\n0 2 1 0\n0") + '"Red ALDER"\n"Wych ELM"\n"T"', TWO),
    ('2 1\n(a) 2 1 0\n(b) 1 0\n0\n"A"\n"B"\n"T"\n', ["1 B A", "1 A"]),
    ('3 1\n[withdrawn 3]\n1 3 2 = 1 0\n0\n"A"\n"B"\n"C"\n"T"\n', ["1 A=B"]),
    ('ABIF\n[Red Alder]: R\n2: R > "Wych Elm" {"box": 4}\n', ["2 Red_Alder Wych_Elm"]),
    ("2: A/1, B/5, C/5\n1: A/5 > B/3 > C/0\n", ["2 B=C A", "1 A B C"]),
    ("{title: x}\n1: a > A\n", ["1 a A"]),
    ("1: A > B\n=A:[Ash]\n=B:[Birch]\n", ["1 Ash Birch"]),
    ("#/Weight Allowed: TRUE\nx || 1 > 2 ^3 * 2\n2 * 2 ^2\n", ["6 1 2", "4 2"]),
    ("A > B\n/EMPTY_RANKING/ * 2\n", ["1 A B", "2"]),
    (SHEET + '  "V: 12 hash"\nV: 21 x\nV: 33 y\n', ["1 B A", "1 A=B"]),
    ("8X 2,1,-\n1,2,3\n", ["8 2 1", "1 1 2 3"]),
    ('"8X 2";"1";"-";\n;;;\n1;2;3;\n', ["8 2 1", "1 1 2 3"]),
    ("1,-,2\n3,1,2\n2,1,-\n", ["1 1 3", "1 2 3 1", "1 2 1"]),
    ("A>B*3\nb > a\n", ["3 A B", "1 B A"]),
    ("3: A B C\n2: C A\n", ["3 A B C", "2 C A"]),
    ("A B C\nC A\n", ["1 A B C", "1 C A"]),
    ("3: Red Oak, Elm\n2: Elm, Red Oak\n", ["3 Red_Oak Elm", "2 Elm Red_Oak"]),
    ("Oak, red > Elm\nElm > Oak, red\nOak, red\n", ["2 Oak,_red Elm", "1 Elm Oak,_red"]),
    ("Oak, red\nElm > Oak, red\nElm > Oak, red\n", ["1 Oak,_red", "2 Elm Oak,_red"]),
    ("Tree of the year\n3: A > B\n2: B\n", ["3 A B", "2 B"]),
    ("Tree of the year\nA > B\nB > A\n", ["1 A B", "1 B A"]),
    ("Ranking\nA > B\nB > A\n", ["1 A B", "1 B A"]),
    ("C\nA > B\n", ["1 C", "1 A B"]),
    ('2: "Plot #3" > NA > None # late\n1:\n', ["2 Plot_#3 NA None", "1"]),
    ("2: Plan B: pier > Open 24/7\n", ["2 Plan_B:_pier Open_24/7"]),
    ("3: 4/12 > 5/19\n", ["3 4/12 5/19"]),
    ("12:10>11\n3:11>10\n", ["12 10 11", "3 11 10"]),
    ("12:10,11\n3:11,10\n", ["12 10 11", "3 11 10"]),
    ("1 200: A > B\n", ["1200 A B"]),
    ('"3: A > B",,\n2: B > A;\n', ["3 A B", "2 B A"]),
    ("Candidates: A, B, C\n3: A > B\n", ["3 A B C"]),
    (BLT + "'Red ALDER' # first\n'Wych ELM'\n'Ward'", TWO),
    (BLT + "“Red ALDER” “Wych ELM” “Ward”", TWO),
    (BLT + "'O'Elm'\n'Ash, red'\nWard", ["3 O'Elm Ash,_red", "1 Ash,_red"]),
    (BLT + "'t Bos'\nAsh\nWard", ["3 't_Bos' Ash", "1 Ash"]),
    ('R:[Red Alder]\nW : "Wych Elm"\n=O:[Oak]\n2: W > R\n', ["2 Wych_Elm Red_Alder Oak"]),
    ('ABIF\n2: "The \\"Oak\\"" > "Elm\\" > "Ash"\n', ['2 The_"Oak" Elm\\ Ash']),
    ("#/Candidates: A;B\nA > B\n/EMPTY/ * 2\n", ["1 A B", "2"]),
    ("#/Candidates: A;<5\n<5 > A\n", ["1 <5 A"]),
    ("#/Candidates: E\u0301;B\nÉ > B\n", ["1 E\u0301 B"]),
    ("=B:[B]\n1: É > B\n1: E\u0301\n", ["2 É B"]),
    ('"Ranking"\nA > B\nB\n', ["1 A B", "1 B"]),
    ("Rank trees\nA > B\nB\n", ["1 A B", "1 B"]),
    ('"A > B"\nC > "A > B"\n', ["1 A_>_B", "1 C A_>_B"]),
    ("9:30 > 11:00\n11:00 > 14:15\n", ["1 9:30 11:00", "1 11:00 14:15"]),
    ("3: 9:30 > 11:00\n2:11:00 > 9:30\n11:00 * 4\n", ["3 9:30 11:00", "6 11:00 9:30"]),
    ("2001: Space > Up\nUp > 2001: Space\n", ["1 2001:_Space Up", "1 Up 2001:_Space"]),
    ("3: (A = B) > C\n2: C > {A, B}\n1: A ≻ B ~ C\n", ["3 A=B C", "2 C A=B", "1 A B=C"]),
    ("3: (A (x) = B (y)) > (none)\n", ["3 A_(x)=B_(y) (none)"]),
    ("3: (x) A = B (y) > C\n", ["3 (x)_A=B_(y) C"]),
    ("A > B (5 votes)\nB > A (1 voter)\n", ["5 A B", "1 B A"]),
    ("Up (2009) > Jaws (1975)\nJaws (1975)\n", ["1 Up_(2009) Jaws_(1975)", "1 Jaws_(1975)"]),
    ("Ann - A > B\nBo Li: B > A\nVoter 3: B\n", ["1 A B", "2 B A"]),
    ("Oak - red > Elm\nAsh - white > Oak - red\n", ["1 Oak_-_red Elm", "1 Ash_-_white Oak_-_red"]),
    ("Trees\n=====\n3: A > B\n", ["3 A B"]),
    ("R:Red\nW:Wych\nUp:Oak\n2: W > Up\n", ["2 Wych Oak Red"]),
    ("Title: Trees\nR:Red\nW:Wych\n2: W > R\n", ["2 Wych Red"]),
    ("RED:Red\nW:Wych\n2: W\n", ["2 Wych Red"]),
    ("3: C++~Go > C\n", ["3 C++=Go C"]),
    (BLT + '"Red ALDER"\n"Wych ELM"\n"T" and\nRound 1\n4 0 0\nTwo\nThree\n', TWO),
    ("3: pqr\n2: rqp\n1: q\n", ["3 p q r", "2 r q p", "1 q"]),
    ("3: A~B > C\n2: 10~20 > C\n", ["3 A=B C", "2 10~20 C"]),
    ('"3:A,B"\n"2:B,A"\n1:B\n', ["3 A B", "3 B A"]),
    ('/* 9 9\n /* 1 1 0 */ */ 2 1\n3 1 /* 2 */ 0\n0\n"A /* B */"\n"C"\n"T"', ["3 A_/*_B_*/ C"]),
    ('2 1 [nick\nx y ]\n[tie y x]\n3 y 1 0\n1 x=y 0\n0\n"A"\n"B"\n"T"', ["3 B A", "1 A=B"]),
    (BLT + '"Red ALDER"\n"Wych ELM"\n"T"\nOne\nTwo "\nThree\nFour\n', TWO),
]
REFUSALS = [
    ("The quick brown fox.\nIt jumped over the dog.\n", "line 1: .*does not look like ballots"),
    ("garbage\n", "line 1: .*does not look like ballots"),
    ("1 2 3\n2 1 3\n", "line 1: .*format civs"),
    ("3: A > B\n2: B > A\nTotal: 5\n", "line 3: .*remark"),
    ("3: A > B\n2: B > A\nCounted on Monday\n", "line 3: .*remark"),
    ("3: A -> B\n", "line 1: cannot read"),
    ("3: A > (B = C\n", "line 1: cannot read"),
    ("A > B > C (5 Stimmen)\nB > A > C (4 Stimmen)\n", "line 1: .*count"),
    ("A > B - 5 voix\nB > A - 4 voix\n", "line 1: .*count"),
    ("Ash\nElm\n\nElm\nAsh\n", "line 1: .*block"),
    ("1: Ash\n2: Elm\n\n1: Elm\n2: Ash\n", "line 1: .*block"),
    ("#/Candidates: A;B;C\nB > A\nA < B > C\n", "line 3: cannot read"),
    ("#/Candidates: A;B;C\nA, B > C\n", "line 2: cannot read"),
    (NAMES + "1: 1,2\n1: 2,4\n", "line 5: '4' is not"),
    (NAMES + "1: 1,2,1\n", "line 4: .*'A' twice"),
    (NAMES + "1: 1,{2,3\n", "line 4: .*brace"),
    (NAMES + "1: 1,{2,{3}}\n", "line 4: .*brace"),
    (NAMES + "1: 1,2,\n", "line 4: .*comma"),
    (NAMES + "1: 1 2\n", "line 4"),
    (NAMES + "1: 1:2\n", "line 4"),
    (NAMES + "1: 1\n\n-1: 2\n", "line 6: a count"),
    (NAMES + "1: 1\n" + NAMES, "line 5: .*joined"),
    (NAMES + NAMES, "line 4: .*twice"),
    (NAMES, "no ballots"),
    ("# DATA TYPE: soc\n" + NAMES + "1: 1,2,3\n1: 2,1", "line 6: .*2 of 3"),
    ("# DATA TYPE: cat\n" + NAMES + "1: 1,2\n", "line 1: .*'cat'"),
    ("# NUMBER ALTERNATIVES: 4\n" + NAMES + "1: 1\n", "line 1: .*names 3"),
    ("# NUMBER UNIQUE ORDERS: 2\n" + NAMES + "1: 1\n", "line 1: .*orders"),
    (LINE_FORMATS["preflib"].removesuffix("1: 3\n"), "line 3: .*add up to 3"),
    (LINE_FORMATS["legacy"].removesuffix("1,3\n"), "line 5: .*add up to 3"),
    ("2 1\n3 1 2 0\n", "line 2: .*lone 0"),
    ('2 1\n3 1 2 0\n1 2\n1 1 0\n0\n"A"\n"B"\n"T"', "line 3: .*no closing 0"),
    ('3 1\n3 1 2 0\n1 2\n1 3 0\n0\n"A"\n"B"\n"C"\n"T"', "line 3: .*no closing 0"),
    (BLT + '"A"\n', "line 5: .*1 of its 2"),
    (BLT + '"A" "Wood"\n', "line 5: .*1 of its 2"),
    (BLT + '"A"\n"B', "line 6: a quote"),
    (BLT + '1 1 0\n0\n"A"\n"B"', "line 5: more follows"),
    ('2 1\n1 3 0\n0\n"A"\n"B"\n"T"', "line 2: '3'"),
    ('2 1\n1.5 1 0\n0\n"A"\n"B"\n"T"', "line 2: a count"),
    ('2 1\n-1 1 0\n0\n"A"\n"B"\n"T"', "line 2: .*negative"),
    ("=A:[Ash]\n=A:[Elm]\n1:A\n", "line 2: .*twice"),
    ("=A:[Ash]\n1:A,B\n", "line 2: a comma"),
    ("=A:[Ash]\n1:A>\n", "line 2: .*stops"),
    ("=A:[Ash]\n1:A>[El", "line 2: cannot read"),
    ("=Ash:[Ash]\n=Elm:[Elm]\n1:Ash>El", "line 3: .*cut short"),
    ("#/Candidates: Ash;Elm\nAsh > Elm\nAsh > El", "line 3: .*cut short"),
    ("#/Candidates: A;B\nA > B\n#/Weight Allowed: true\n", "line 3: parameters"),
    ("#/Implicit Ranking: perhaps\nA > B\n", "line 1: .*true or false"),
    ("#/Candidates: A;B\nA > B *\n", "line 2: a count"),
    (SHEET + "V: 12 x\nV: 1", "line 4: .*each of 2"),
    (SHEET + "V: 10 x\n", "line 3: '0'"),
    ("2: A > B\n1: B >\n", "line 2: a name is missing"),
    ("2: A > B\n1: B < A\n", "line 2: cannot read"),
    ("2: A > B\n1: B > b\n", "line 2: .*twice"),
    ("2: A > B\n1.5: B\n", "line 2: a count"),
    ("2: A > B\n1,000: B\n", "line 2: .*thousands"),
    ("2: A > B\n3 B > A\n", "line 2: .*count"),
    ("3 A > B\n2 C > B\n", "line 1: .*count"),
    ("2: A > B\nx: B > A\n", "line 2: .*count"),
    ("A > B: 3\nB > A: 2\n", "line 1: .*count"),
    ("2: A > B\n2: B > A\n1", "line 3: .*count"),
    ("2: Ash > Elm\n1: Elm > As", "line 2: .*cut short"),
    ("3: Red Oak\n2: Wych Elm\n", "line 1: .*one name or several"),
    ("Spring vote\nA > B\nB > A\n", "line 1: .*title or a ballot"),
    ("Tree vote\nRank the trees\nA > B\nB > A\n", "line 1: .*title or a ballot"),
    (2 * (BLT + '"A"\n"B"\n"T"\n'), "line 5: more follows"),
    ('2 1\n[nick x]\n1 x 0\n0\n"A"\n"B"\n"T"', "line 2: .*nickname"),
    ("7 A B\n2 B A\n", "line 1: .*read with --count-column 1$"),
    ("7| A > B\n2| B > A\n", "line 1: .*read with --count-column 1$"),
    ("7 1 > 2\n2 2 > 1\n", "line 1: .*read with --count-column 1$"),
    ("1 A B\n2 B A\n3 A B\n", "line 1: .*read with --count-column none$"),
    ("3: Rye/9 > Rye/7\n", "line 1: .*twice.*--format text"),
    ("1: Plot #3 > Elm\n", "line 1: .*comment"),
    ("1: Elm > Plot #3\n1: Elm > Plot #4\n", "line 1: .*comment"),
]


@pytest.mark.parametrize(("text", "expected"), READINGS)
def test_reading(read_text, text, expected):
    assert content(read_text(text)) == ballots(*expected)


@pytest.mark.parametrize(("text", "message"), REFUSALS)
def test_refusal(read_text, text, message):
    with pytest.raises(InputError, match=f"ballots: .*{message}"):
        read_text(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("#/Implicit Ranking: false\nA > B\nC\n", "not compared"),
        ("#/Candidates: A;B\nA > C > B * 4\n", "dropped: C (4 ballots)"),
        ("#/Candidates: A;B\nA > B ^3\n", "weight was ignored on 1 ballot"),
        ("=A:[Ash]\n1:A>B\n", "Not declared, but counted as candidates: B"),
        ("2: A/1 > B/5\n", "contradict"),
        ("Ash > Elm\nelm > Ash\nElm\n", "'elm' as 'Elm'"),
        (NAMES.replace(": C", ": A") + "1: 1\n", "share a name"),
        (NAMES + "1: 1,2", "may have been cut"),
        ('2 1\n-1\n3 1 2 0\n0\n"A"\n"B"\n"T"', "A has withdrawn, and was struck from 3 ballots"),
    ],
)
def test_what_was_assumed_is_noted(read_text, text, words):
    assert words in " ".join(read_text(text).notes)


def test_the_extension_decides_only_between_formats_that_look_the_same(read_text):
    assert read_text("1: a > B\n1: A\n", "x.abif").candidates == ("a", "B", "A")
    assert read_text("1: a > B\n1: A\n", "x.csv").candidates == ("a", "B")
    assert read_text("3: A > B\n", "x.cvotes").candidates == ("A", "B")
    for name in ("x.csv", "x.abif", "x.cvotes", "x.soc", "x.blt"):
        for text in LINE_FORMATS.values():
            assert read_text(text, name).candidates == ("Érable", "Birch", "Cedar"), (name, text)


def test_both_readers_of_preflib_lines_agree_across_chunks(tmp_path, monkeypatch):
    rng = np.random.default_rng(1)
    path = tmp_path / "x.toi"
    monkeypatch.setattr(numerals, "_CHUNK", 16)
    for _ in range(40):
        election = named_election(rng, [f"t{n}" for n in range(rng.choice([1, 4, 12, 130]))])
        write(election, path)
        with monkeypatch.context() as patch:
            patch.setattr(preflib, "_read_lines", None)
            assert content(read(path)) == content(election)
        with monkeypatch.context() as patch:
            patch.setattr(preflib, "_read_at_once", lambda *_: None)
            assert content(read(path)) == content(election)


def random_blt(rng):
    """A BLT file in one of its dialects, often with a slip."""
    start = rng.choice(["{} ", "{} ", "(b7) 1 ", "(b 7) "])
    lines = []
    for _ in range(rng.randint(1, 6)):
        order = rng.sample("1234", rng.randint(0, 4))
        signs = [*rng.choices([" ", " ", "=", " = ", " - ", ","], k=len(order) - 1), " "]
        ranking = "".join(map("".join, zip(order, signs, strict=False)))
        lines.append(start.format(rng.choice([0, 1, 12])) + ranking + rng.choice(["0", "0 # (x)"]))
    body = "\n".join(lines)
    at = rng.randrange(len(body))
    slip = rng.choice(["", "", "", "", *"015-=\n(#"])
    return f'4 1\n{body[:at]}{slip}{body[at:]}\n0\n"A"\n"B"\n"C"\n"D"\n"T"\n'


def test_both_readers_of_blt_lines_agree(read_text, monkeypatch):
    def outcome(text):
        try:
            election = read_text(text, format="blt")
        except InputError as error:
            return str(error)
        return election.ranks.tolist(), election.counts.tolist()

    rng = random.Random(1)
    texts = [random_blt(rng) for _ in range(500)]
    monkeypatch.setattr(numerals, "_CHUNK", 16)
    assert sum(bool(blt._read_regular(text, 2, 4)[0]) for text in texts) > 200
    at_once = list(map(outcome, texts))
    monkeypatch.setattr(blt, "_read_regular", lambda *_: (None, 0))
    assert list(map(outcome, texts)) == at_once


def test_tuples_with_counts(read_text):
    text = "7, 8, 9\n-+-+-+-+-\n(8, 7) : 4\n(7,) : 2\n() : 1\n"
    assert content(read_text(text, format="text")) == ballots("4 8 7", "2 7", "1", also="9")
    named = "('Oak, red', 'Elm'): 4,\n('Elm',): 2\n"
    assert content(read_text(named, format="text")) == ballots("4 Oak,_red Elm", "2 Elm")


@pytest.mark.parametrize(
    ("text", "taken", "other"),
    [
        ("1: A > B\n2: A > B\n3: B > A\n", ["3 A B", "3 B A"], ["2 A B", "1 B A"]),
        ("Election\n5: A > B\n", ["5 A B"], ["1 Election", "5 A B"]),
        ("5: A > B\nEnde\n", ["5 A B"], ["1 Ende", "5 A B"]),
        ("Election\nB\nA > B\nA > B\n", ["1 Election", "2 A B", "1 B"], ["2 A B", "1 B"]),
        ("2001: X > B\nB > C\n", ["2001 X B", "1 B C"], ["1 2001:_X B", "1 B C"]),
        ("Jo - A > B\nAl - A > B\n", ["1 Jo_-_A B", "1 Al_-_A B"], ["2 A B"]),
        ("3\nA > B\nB > A\nB\n", ["1 3", "1 A B", "1 B A", "1 B"], ["1 A B", "1 B A", "1 B"]),
        ("3: Rye/1 > Oat/5\n", ["3 Rye Oat"], ["3 Rye/1 Oat/5"]),
        ('2 1\n(a) 1 2 0\n(b) 1 0\n0\n"A"\n"B"\n"T"', ["1 B A", "1"], ["2 A B"]),
        ("A > /EMPTY/ > B\n", ["1 A /EMPTY/ B"], ["1 A B"]),
        ("Jo: A > B\nAl: A\nJo: B > A\n", ["2 A B", "1 B A"], ["1 A B", "1 B A"]),
    ],
)
def test_a_second_reading(read_text, text, taken, other):
    election = check_doubts(partial(read_text, text))
    assert content(election) == ballots(*taken)
    assert content(election.doubts[0]._other()) == ballots(*other)


@pytest.mark.parametrize(
    ("text", "title", "seats"),
    [
        ("# TITLE: Trees: 2025\n" + NAMES + "1: 1\n", "Trees: 2025", 1),
        ("# TITLE: \n" + NAMES + "1: 1\n", None, 1),
        ('3 2\n1 1 0\n0\n"A"\n"B"\n"C"\n"Ward 5"\n"Source"', "Ward 5", 2),
        (BLT + '"A"\n"B"\n', None, 1),
        (
            '{version: 1, title: "A \\"big\\", old tree"}\n{"seats": 2}\n1:A>B\n',
            'A "big", old tree',
            2,
        ),
        ("#/Candidates: A;B\n#/Number of Seats: 2\nA > B\n", None, 2),
        ("Tree of the year\n3: A > B\n", "Tree of the year", 1),
    ],
)
def test_the_title_and_the_seats(tmp_path, text, title, seats):
    (tmp_path / "x").write_text(text)
    found = BallotFile(tmp_path / "x").reading().ballots
    assert (found.title, found.seats) == (title, seats)


def test_a_fault_in_a_late_chunk_names_its_line(read_text):
    with pytest.raises(InputError, match="line 40004:"):
        read_text(NAMES + "1: 1,2,3\n" * 40_000 + "1: 1,2,2\n")
