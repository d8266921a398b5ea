"""Layouts and vendors that need no options, and the options that read any table."""

import pytest

from dodgson_exact import read
from dodgson_greedy import InputError
from tests.formats.helpers import ballots, content

BOTH = ["1 A B", "1 B A"]
DOMINION = """Spring,5.1,,,,,
,"Council (Number of positions=2, Number of ranks=2)",,,,Tax (Vote For=1),
,A(1),B(1),A(2),B(2),Yes,No
CvrNumber,,,,,,
1,1,0,0,1,1,0
2,1,1,0,0,0,1
3,,,,,0,1
4,0,0,0,0,0,1
"""
RAIRE = "2\nContest,7,2,A,B\nContest,1,3,C,D,E,winner,C\n7,x,A,B\n1,x,D,C\n7,y,B\n"
FLAGGED = "id,rank,candidate,over_vote\n1,1,A,0\n1,2,NA,1\n1,3,B,0\n2,1,B,0\n2,2,A,0\n2,3,NA,0\n"
TWO_TABLES = (
    "# Trees\n\n| A | B |\n|--|--|\n| 1 | 2 |\n\n# Shrubs\n\n| **C** | D |\n|--|--|\n| 2 | 1 |\n"
)
SCORE_PROFILE = (
    "VoteKit ScoreProfile\nCandidates\n(Ash:a),(Elm:e)\n=,=\na,e,&,Weight,&\n"
    "4.0,0.0,&,3.0,&\n1.0,2.0,&,1.0,&\n"
)
BULLETS_FIRST = "voter,candidate,rank\n" + "".join(
    f"v{n},A,1\n" if n < 50 else f"v{n},B,1\nv{n},A,2\n" for n in range(60)
)
REPEATS = "Who,1st,2nd\nx,A,B\ny,A,B\nx,B,A\n"

READINGS = [
    ("Valinta 2;Valinta 1\nB;A\nA;B\n", {}, BOTH),
    ("r1,r2,count\nA,B,2\nB,A,2\nA,C,1\nC,A,1\n", {}, ["2 A B", "2 B A", "1 A C", "1 C A"]),
    ("Who,Preference,\n,1,2\nx,A,B\ny,B,A\n", {}, BOTH),
    (",Title\n\n,Nr.,A,B\n,1,1,2\n,2,2,1\n", {}, BOTH),
    ("Name,A,B\n,(1-2),(1-2)\nx,1,2\ny,2,1\n", {}, BOTH),
    ("Q [A],Q [B]\n1. sija,2. sija\n2. sija,1. sija\n", {}, BOTH),
    ("A,B,C\n1,99,99\n2,1,99\n3,2,1\n", {}, ["1 A", "1 B A", "1 C B A"]),
    ("1st,2nd,3rd\nA,under,under\nB,over,A\n", {}, ["1 A", "1 B"]),
    ("1st,2nd\nA,B\nB,A\nA/B,\n", {}, [*BOTH, "1 A=B"]),
    ("1st,2nd,N\nA,B,7\nB,A,4\nToplam,,11\n", {}, ["7 A B", "4 B A"]),
    ("Name,A,B\nx,1,2\ny,2,1\nMin,1,1\nToplam,3,3\n", {}, BOTH),
    ("ID,q\n1,a b c\n2,c a b\n", {}, ["1 a b c", "1 c a b"]),
    ("ID,q\n1,\"['A', 'B']\"\n2,\"['B', 'A']\"\n", {}, BOTH),
    ("   J1 J2 J3\nA  01 02 01\nB  02 01 02\n", {}, ["2 A B", "1 B A"]),
    ("J1,J2,J3,Option\n1,2,1,A\n2,1,2,B\n", {}, ["2 A B", "1 B A"]),
    ("Count,1st,2nd\n-,,\n3,A,B\n", {}, ["3 A B"]),
    ("Precinct,A,B\n1,9,4\n2,0,7\n", {"higher_is_better": True}, BOTH),
    ("Option 2,Option 1\n2,1\n1,2\n", {}, ["1 Option_1 Option_2", "1 Option_2 Option_1"]),
    ("p1,p2\nA,B\nB,A\nA|B,\n", {}, [*BOTH, "1 A=B"]),
    (",5,2\n1st,A,B\n2nd,B,A\n", {}, ["5 A B", "2 B A"]),
    ("Date,Q1_Lunch->1 - A,Q1_Lunch->2 - B\nMon,1,2\nTue,2,1\n", {}, BOTH),
    ("ballot_id,T!!A,T!!B,T!!overvote_rank\nb1,1,2,\nb2,2,1,2\n", {}, BOTH),
    (DOMINION, {}, ["1 A B", "1 A=B", "1"]),
    (RAIRE, {"question": 7}, BOTH),
    (FLAGGED, {}, BOTH),
    (BULLETS_FIRST, {}, ["50 A", "10 B A"]),
    ("A,B,,Key\n1,2,,1\n2,1,,2\n" + "1,2,,\n" * 6, {}, ["7 A B", "1 B A"]),
    ("Name,A,B\n,rank,rank\nx,1,2\ny,2,1\n", {}, BOTH),
    (",Ranking\nx,A;B\ny,B;A\n", {}, BOTH),
    ("Q [A],Q [B],Q [Other (please specify)]\n1,2,\n2,1,Yew\n", {}, BOTH),
    ("Trees\nAsh,Elm\n1st,2nd\n2nd,1st\n", {}, ["1 Ash Elm", "1 Elm Ash"]),
    ("Name,A,B\nGuest,1,2\nGuest,2,1\nx,1,2\ny,2,1\n", {}, ["2 A B", "2 B A"]),
    ("Vuosi,1st,2nd\n2019,A,B\n2024,B,A\n", {}, BOTH),
    (SCORE_PROFILE, {"higher_is_better": True}, ["3 Ash Elm", "1 Elm Ash"]),
    (TWO_TABLES, {"sheet": "Shrubs"}, ["1 D C"]),
    ("A,1,2\nB,2,1\n", {"transpose": True, "header_rows": 0}, BOTH),
    ("x,y\nA,B\nB,A\n", {"transpose": True}, BOTH),
    (
        "Model,Mean,p,q\nA,5,9,1\nB,9,2,7\n",
        {"transpose": True, "higher_is_better": True, "ignore_column": [2]},
        BOTH,
    ),
    ("2,1\n1,2\n", {"layout": "ranks", "header_rows": 0}, ["1 1 2", "1 2 1"]),
    ("a,b\nc,d\nA,B\nB,A\n", {"layout": "ranks", "header_rows": 2}, BOTH),
    ("z,A,B\n2,1,2\n1,2,1\n", {"count_column": 1}, ["2 A B", "1 B A"]),
    ("Count,1st,2nd\n5,A,B\n2,B,A\n", {"count_column": "none"}, BOTH),
    (
        "m,d,s\nA,x,.5\nB,x,.3\nA,y,.1\nB,y,.4\n",
        {"voter_column": "d", "higher_is_better": True},
        BOTH,
    ),
    (REPEATS, {"voter_column": "Who", "repeats": "first"}, ["2 A B"]),
    (REPEATS, {"voter_column": 1, "repeats": "last"}, BOTH),
    ("1st,2nd\nA,zz\nb.,A\n", {"blank": "ZZ", "rename": {"b.": "B"}}, BOTH),
    ("1st,2nd\nA,---\nB,A\n", {"exclude": ["---"]}, BOTH),
    ("A > zz\nb. > A\n", {"blank": ["zz"], "rename": {"b.": "B"}}, BOTH),
]


@pytest.mark.parametrize(("text", "options", "expected"), READINGS)
def test_reading(read_text, text, options, expected):
    election = read_text(text, **options)
    assert content(election) == ballots(*expected)
    assert not election.doubts
    assert content(read_text(text, **election.read_options)) == content(election)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ignore_column": ["Woh"]}, "did you mean 'Who'"),
        ({"ignore_line": [9]}, "no row starts on line 9"),
        ({"header_rows": 4}, "no ballots"),
        ({"header_rows": -1}, "0 or more"),
        ({"layout": "marks"}, "no column holds a ranking"),
        ({"rename": {"C": "A"}}, "no candidate is named 'C'"),
        ({"rename": {"A": " "}}, "needs a new name"),
        ({"repeats": "last", "voter_column": "none"}, "tell the voters apart"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(read_text, options, message):
    with pytest.raises(InputError, match=message):
        read_text(REPEATS, **options)


def test_titles_and_seats(read_text):
    council = read_text(DOMINION)
    assert council.title == "Council"
    assert "2 seats" in " ".join(council.notes)
    assert read_text("Best tree [A],Best tree [B]\n1,2\n").title == "Best tree"
    assert read_text("Mayor 1st Choice,Mayor 2nd Choice\nA,B\n").title == "Mayor"
    assert read_text("Contest,1st,2nd\nChair,A,B\n").title == "Chair"
    assert read_text("1st,2nd\nA,B\n").title is None


def test_a_declared_candidate_whom_nobody_ranks_is_a_rival(read_text):
    assert content(read_text(RAIRE, question=1)) == ballots("1 D C", also="E")


def test_a_rival_table_is_a_doubt(read_text):
    points = "# Points\n| A | B | C |\n|--|--|--|\n| 3 | 3 | 2 |\n| 2 | 3 | 3 |\n| 3 | 2 | 2 |\n"
    guesses = "# Guesses\n| A | B | C |\n|--|--|--|\n| 1 | | |\n| | 1 | |\n| | | 1 |\n"
    assert [doubt.arguments for doubt in read_text(points + guesses).doubts] == [("--sheet", "1")]


def test_a_data_frame_is_read_like_its_file():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"A": [1.0, None], "B": [2, 1], "Db": [3, 9]})
    assert content(read(frame, count_column="Db")) == ballots("3 A B", "9 B A")
    with pytest.raises(InputError, match=r"^the data frame: .*no ballots"):
        read(frame[:0])


def test_a_table_that_is_too_wide_is_refused(read_text):
    with pytest.raises(InputError, match=r"line 1: .*limit"):
        read_text("a," * 30_000 + "a\n" + "1," * 30_000 + "1\n")
