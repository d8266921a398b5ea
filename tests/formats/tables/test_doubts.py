"""Tables with a second plausible reading, and refusals whose advice works."""

from functools import partial

import pytest

from dodgson_greedy import InputError
from tests.formats.helpers import advice, ballots, check_doubts, content, keywords

RANKS = "1st,2nd,3rd\nAsh,Elm,Oak\nElm,Ash,Oak\nOak,Elm,Ash\n"
THREE = ["1 Ash Elm Oak", "1 Elm Ash Oak", "1 Oak Elm Ash"]
GRID = "Name,Ash,Elm,Oak\nAnn,1,2,3\nBo,2,1,3\nCy,3,2,1\n"
BACKWARDS = ["1 Oak Elm Ash", "1 Oak Ash Elm", "1 Ash Elm Oak"]

# A table, the words for its other reading, and the ballots of that reading.
DOUBTS = [
    (RANKS + "Ahs,Elm,Oak\n", "--rename Ahs=Ash", [*THREE, THREE[0]]),
    (RANKS + "Ash (77),Elm,Oak\n", "--rename Ash (77)=Ash", [*THREE, THREE[0]]),
    (RANKS + "Dr Ash,Elm,Oak\n", "--rename Dr Ash=Ash", [*THREE, THREE[0]]),
    (RANKS + "Ash,tyhjä,tyhjä\nElm,Oak,tyhjä\n", "--blank tyhjä", [*THREE, "1 Ash", "1 Elm Oak"]),
    (RANKS + "Ash,Elm,none\n", "--blank none", [*THREE, "1 Ash Elm"]),
    (RANKS + '"Ash\nlate",Elm,Oak\n', "--blank late", [*THREE, THREE[0]]),
    (RANKS + "\nSieger,Elm\n", "--keep line 6", [*THREE, "1 Sieger Elm"]),
    (RANKS + "Ash,2\nElm,1\n", "--ignore-line 5 --ignore-line 6", THREE),
    (RANKS + "Counted_twice by the committee\n", "--keep line 5", None),
    (RANKS.replace("3rd", "Reserve"), "--ignore-column Reserve", None),
    ("Worst to best\n" + RANKS, "--worst-first", BACKWARDS),
    ("Punkte\n" + GRID, "--higher-is-better", BACKWARDS),
    ("A,B,C,D\n4,3,3,2\n2,4,4,3\n1,4,4,4\n", "--higher-is-better", None),
    ("A,B,C\n1,0,0\n2,1,0\n3,1,2\n", "--higher-is-better", ["1 A", "1 A B", "1 A C B"]),
    (GRID + "Low,1,1,1\n", "--ignore-line 5", THREE),
    (GRID.partition("\n")[2], "--header-rows 0", ["1 1 2 3", "1 2 1 3", "1 3 2 1"]),
    ("Puu,x,y,z\nA,1,2,3\nB,2,3,1\nC,3,1,2\n", "--transpose", ["1 A B C", "1 C A B", "1 B C A"]),
    ("Floor,A,B\n1,1,2\n2,2,1\n1,2,1\n2,1,2\n1,1,2\n", "--ignore-column Floor", ["3 A B", "2 B A"]),
    ("A,Weight,B\n1,3,2\n2,3,1\n", "--keep Weight", ["1 A B Weight", "1 B A Weight"]),
    ("1st,2nd,Db\nA,B,12\nB,A,5\n", "--count-column Db", ["12 A B", "5 B A"]),
    ("3,A,B\n7,B,A\n", "--count-column none", ["1 A B", "1 B A"]),
    ("Voters,1st,2nd\n1,A,B\n2,A,B\n3,B,A\n", "--count-column Voters", ["3 A B", "3 B A"]),
    ("Osoite,A,B\nx@a.fi,1,2\nX@a.fi,2,1\ny@a.fi,2,1\n", "--repeats last", ["2 B A"]),
    ("A,B,C\n2,3,1\n3\n1,3\n", "--layout ranks", ["1 B C A", "1 C", "1 A C"]),
    ('ID,Prefs\n1,"2,,1"\n2,"1,2,3"\n', "--layout grid", ["1 3 1", "1 1 2 3"]),
    (
        "who,turn,wine,mark\nx,1,A,2\nx,2,B,9\ny,1,B,4\ny,2,A,3\nz,1,A,4\nz,2,B,2\n",
        "--higher-is-better --layout long --voter-column who --rank-column mark",
        ["2 B A", "1 A B"],
    ),
    (
        "Chair [Plan 1],Chair [Plan 2],Chair [Plan 3]\nP2,P3,P1\nP1,P2,\n",
        "--layout grid",
        ["1 Plan_3 Plan_1 Plan_2", "1 Plan_1 Plan_2"],
    ),
    (
        "Puu 1,Puu 2,Puu 3\n2. sija,3. sija,1. sija\n1. sija,2. sija,3. sija\n",
        "--layout grid",
        ["1 Puu_3 Puu_1 Puu_2", "1 Puu_1 Puu_2 Puu_3"],
    ),
    ("1st,2nd\nA=x,B\nB,A=x\nA,B\n", "--keep A=x", None),
    ("A,B,C,D,E,F\n" + "1,1,4,5,6,6\n4,1,1,6,6,5\n" * 2, "--higher-is-better", None),
    ("Gold,Silver\nA,B\nB,A\n", "", None),
    ('ID,Order\n1,A > B > C\n2,"B, A, C"\n3,C > B > A\n', "", None),
]

CLEAN = [
    "1st,2nd\nPlan A,Plan B\nPlan B,Plan A\nPlan C,Plan A\n",
    "1st,2nd\nRocky,Rocky II\nRocky II,Rocky\nAlien,Rocky\n",
    "1st,2nd,3rd\nNA,None,007\nNone,007,NA\n",
    RANKS + "Write-in,Ash,\n",
    RANKS + "Ash,Ash,Ash\n",
    RANKS + "\nAsh,Oak,Elm\n",
    GRID + "Max,3,2,1\n",
    "Email,A,B\nanonymous,1,2\nanonymous,2,1\nanonymous,2,1\n",
    "Batch,Ballot ID,1st,2nd\n1,1,A,B\n1,2,A,B\n2,1,B,A\n",
    "Q [1],Q [2]\nP1,P2\nP2,P1\n",
    "Valinta 1,Valinta 2\nOption 1,Option 2\nOption 2,Option 1\n",
    GRID + ",1,3,2\n",
    "A,B,C,Why\n1,2,3,nice\n2,3,1,good\n3,1,2,\n",
    "Age,1st,2nd\n31,A,B\n45,B,A\n",
    "Scores, 1 = best\n" + GRID,
]

# A table that is refused, and all the advice.
REFUSALS = [
    ("A,B\n7,2\n0,1\n", ["--higher-is-better", "--lower-is-better"]),
    ("Q [A],Q [B],R [C],R [D]\n1,2,2,9\n", ["--question 1"]),
    ("Q_A,Q_B,R_C,R_D\n1,2,2,1\n2,1,2,1\n", ["--question 1", "--question 2"]),
    ("Tree,Ann,Bo,Cy,Di\nAsh,1,2,3,1\nElm,2,1,1,3\nOak,3,3,2,2\n,6,6,6,6\n", ["--ignore-line 5"]),
    ("A,B,C\n1,x,2\n2,3,1\n", ["--blank x"]),
    ("Tree,1st,2nd,3rd\nA,12,7,4\nB,8,9,6\nC,3,7,13\n", []),
    ("A,B,C\n6,,\n1,2,3\n2,1,3\n3,1,2\n", ["--ignore-line 2"]),
    ("A,B,C,D,E\n5,0,3,3,5\n4,4,0,2,5\n", ["--higher-is-better", "--lower-is-better"]),
    ("Email,Grade\nx@a.fi,9\ny@a.fi,9\nz@a.fi,10\n", []),
    ("1\nContest,1,2,A,B\n1,1,A,C\n", []),
    ('{"Version":"5.2","Sessions":[{"TabulatorId":1}]}', []),
]


@pytest.mark.parametrize(("text", "arguments", "other"), DOUBTS)
def test_a_doubt_gives_the_other_reading_and_can_be_settled(read_text, text, arguments, other):
    doubts = check_doubts(partial(read_text, text)).doubts
    assert [" ".join(doubt.arguments or ()) for doubt in doubts] == [arguments]
    if other:
        assert content(read_text(text, **keywords(doubts[0].arguments))) == ballots(*other)
    with pytest.raises(InputError, match="the reading is in doubt"):
        read_text(text, refuse_doubts=True)


@pytest.mark.parametrize("text", CLEAN)
def test_no_false_alarm(read_text, text):
    assert read_text(text, refuse_doubts=True).doubts == ()


@pytest.mark.parametrize(("text", "expected"), REFUSALS)
def test_a_refusal_advises_only_what_works(read_text, text, expected):
    with pytest.raises(InputError, match=r"line \d") as refusal:
        read_text(text)
    ways = advice(refusal.value)
    assert [" ".join(way) for way in ways] == expected
    assert ("--" in str(refusal.value)) == bool(ways)
    for way in ways:
        assert not read_text(text, **keywords(way)).doubts


def test_totals_without_a_label_do_not_hide_that_voters_may_be_columns(read_text):
    text = "Film,Ann,Bo,Total\nAsh,4.5,2,6.5\nElm,3,5,8\nOak,2,4,6\n,,,20.5\n"
    doubts = check_doubts(partial(read_text, text), higher_is_better=True).doubts
    assert ("--transpose",) in [doubt.arguments for doubt in doubts]
    turned = read_text(text, higher_is_better=True, transpose=True)
    assert content(turned) == ballots("1 Ash Elm Oak", "1 Elm Oak Ash")


def test_scores_by_judge_and_entry_are_not_one_ballot_a_row(read_text):
    text = "judge,team,q1,q2\n" + "".join(f"j{n // 3},t{n % 3},{n + 2},7\n" for n in range(6))
    (doubt,) = check_doubts(partial(read_text, text), higher_is_better=True).doubts
    assert "criteria" in doubt.text


def test_a_last_candidate_with_a_slip_is_not_dropped_in_silence(read_text):
    text = "A,B,C,D\n" + "1,2,3,4\n2,3,1,4\n" * 3 + "3,1,2,10\n"
    doubt = check_doubts(partial(read_text, text)).doubts[0]
    assert doubt.arguments == ("--lower-is-better", "--keep", "D")
