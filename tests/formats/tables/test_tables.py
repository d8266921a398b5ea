"""Tables: their layouts, their other columns, and what is refused."""

import pytest

from dodgson_greedy import InputError
from tests.formats.helpers import ballots, content

BOTH = ["1 A B", "1 B A"]
TWO_QUESTIONS = "Tree [A],Tree [B],Shrub [C],Shrub [D]\n1,2,2,1\n"
TWO_CONTESTS = (
    "Cast Vote Record,Mayor Choice 1 (5),Mayor Choice 2 (6),Ward 2 1st Choice,Ward 2 2nd Choice\n"
    "1,A,B,C,D\n2,B,undervote,,\n3,undervote,undervote,undervote,undervote\n"
)

READINGS = [
    ("First choice,Second choice\nA,B\nB,A\n", BOTH),
    ("rank_2,rank_1\nB,A\nB,A\nA,B\n", ["2 A B", "1 B A"]),
    ("1,2\nA,B\nB,A\n", BOTH),
    ("1. Wahl;2. Wahl\nA, x;B, y\nB, y\n", ["1 A,_x B,_y", "1 B,_y"]),
    ("Q [1st choice],Q [2nd choice]\nA,B\nB,A\n", BOTH),
    ("1st choice (best),2nd choice (if any)\nA,B\nB,A\n", BOTH),
    ("Rank 1,Rank 2\n2,1\n", ["1 2 1"]),
    ("Rank 1\nA\nB\nA\n", ["2 A", "1 B"]),
    ("Rank 1,Rank 2\nChoice 1,Choice 2\nChoice 2,\n", ["1 Choice_1 Choice_2", "1 Choice_2"]),
    ("Rank 1,Rank 2\nA=B,C\nA,B\n", ["1 A=B C", "1 A B"]),
    ("Rank 1,Rank 2\nA=B,C\nC,A\n", ["1 A=B C", "1 C A"]),
    ("Rank 1,Rank 2\nA,B\nRank 1,Rank 2\nB,A\n", BOTH),
    ("Rank 1,Rank 2,Rank 3\nA,B,C\nB\nC,A", ["1 A B C", "1 B", "1 C A"]),
    ("Rank 1,Rank 2,Votes\nA,B,1\nB,A,2.0\nTotal,,3\n", ["1 A B", "2 B A"]),
    ("#,Rank 1,Rank 2\n1,A,B\n2,B,A\n", BOTH),
    ("#,Rank 1,Rank 2\n5,A,B\n2,B,A\n", ["5 A B", "2 B A"]),
    ("Name,Rank 1,Rank 2\nA,A,B\nB,B,A\n", BOTH),
    ("Exported,2025-04-07\nID,Rank 1,Rank 2\n1,A,B\n2,B,A\n", BOTH),
    ("Trees, spring, 2025\nRank 1,Rank 2\nA,B\nB,A\n", BOTH),
    ("Exported,today\nA,B,C\n1,2,3\n", ["1 A B C"]),
    ("Ballot,A,B\n1,1,2\n2,2,1\n", BOTH),
    ("Slip,A,B\n1,1,2\n2,2,1\n3,1,\n4,1,\n", ["3 A B", "1 B A"]),
    ("A,Ward,B\n1,2,3\n2,1,3\n", ["1 A Ward B", "1 Ward A B"]),
    ("Ward,A,B\n1,1,2\n2,2,1\n", BOTH),
    ("A,B,Why?,Comments\n1,2,,1\n2,1,,\n", BOTH),
    ("A,a\n1,2\n", ["1 A a"]),
    ("N,M\n2,1\n", ["1 M N"]),
    ("1984,2001\n2,1\n", ["1 2001 1984"]),
    ("NA,None\n2.0,1.0\n1,NA\n", ["1 None NA", "1 NA"]),
    ("Option 1,Option 2\n2,1\n", ["1 Option_2 Option_1"]),
    ("A [Ind],B [Lab]\n2,1\n", ["1 B_[Lab] A_[Ind]"]),
    ("Age,Q [A],Q [B],Rate us\n31,First,Second,1\n45,2 (worst),1 (best),2\n", BOTH),
    ("Q [A],Q [B],Q [C]\n1;3,2,\n", ["1 A B C"]),
    ("Q [A],Q [B],Food [Pie],Food [Tea]\n1,2,Good,Bad\n2,1,Bad,Bad\n", BOTH),
    ("Rank (1 = best) [A],Rank (1 = best) [B]\n1,2\n2,1\n", BOTH),
    ("Respondent ID,Rank the trees,\n,A,B\n71,1,2\n72,2,1\n", BOTH),
    ("Voter,A,B\nx,1,2\ny,2,1\nTotal,3,3\n", BOTH),
    ("ID,Trees,Days\n1,A;B;,Mon;Tue;\n2,B;A;,Tue;\n", BOTH),
    ("Trees\nA;B;\nB;A;\n", BOTH),
    ('Count,Order\n3,"A, B"\n1,"B, A"\n', ["3 A B", "1 B A"]),
    ("Count,Ranking\n3,A > B = C\n1,C > A\n", ["3 A B=C", "1 C A"]),
    ("Voter,Ranking\nx,A > B\n", ["1 A B"]),
    ("A\nB,A\nA,B\n", ["2 A B", "1 B A"]),
    ("A,B\nC,A,B\nB,A\n", ["1 A B", "1 C A B", "1 B A"]),
    ("Oak, red,Elm\n1,2\n2,1\n", ["1 Oak,_red Elm", "1 Elm Oak,_red"]),
    ("Time,Rank - A,Rank - B\n9:00,1,2\n9:01,2,1\n", BOTH),
    ("District No,A,B,Happy?,Suggestions\n1,1,2,1,\n2,2,1,1,\n", BOTH),
    ("Total,Rank 1,Rank 2\n5,A,B\n2,B,A\n", ["5 A B", "2 B A"]),
    ("Votes,A,B\n1,1,2\n2,2,1\n", ["1 A B", "2 B A"]),
    ("1,2,#\n1,2,4\n", ["4 1 2"]),
    ("A,B,\n1E+00,2,x\n2E+00,1,y\n", BOTH),
    ("Put one ballot per line, with the best first, and keep this line\nA,B\nB,A\n", BOTH),
    ("A\n1\n1\n", ["2 A"]),
    ("Rank 1,Rank 2\nA,B\nB,A\nExported on Monday\n", BOTH),
    ("Tree,Voter 1,Voter 2\nA,1,2\nB,2,1\n", BOTH),
    (",x,y,z\nA,1,2,3\nB,2,1,1\nC,3,3,2\n", ["1 A B C", "1 B A C", "1 B C A"]),
]
REFUSALS = [
    ('x,"A;B;"\ny,"B;A;"\n', "line 1: the first row is a ballot"),
    ("Tree - A,Tree - B,Shrub - C,Shrub - D\n1,2,2,1\n", "--question"),
    (",A,B,C\nA,0,2,1\nB,1,0,2\nC,2,1,0\n", "line 2: .*scores"),
    ("Oak,red,Elm\n1,2\n2,1\n", "line 1: the header has 3 cells"),
    ("Number,Rank 1,Rank 2\n5,A,B\n2,B,A\n", "line 1: .*--count-column Number"),
    (TWO_QUESTIONS, "line 1: .*1 'Tree', 2 'Shrub'; .*--question 2"),
    (TWO_CONTESTS, "line 1: .*--question"),
    ("Rank 1,Rank 2,Rank 1,Rank 2\nA,B,C,D\n", "--question"),
    ("Rank 1,Rank 2,Rank 1.1,Rank 2.1\nA,B,C,A\nB,A,B,C\n", "--question 2"),
    ("ID,2 1 3\nx,1 2 3\ny,3 1 2\n", "line 1: the first row is a ballot"),
    ("4,5,1\n2,5,1\n4,3,5\n", "line 1: .*only numbers"),
    ("ID,Trees,Days\n1,A;B;,Mon;Tue;\n2,B;A;,Tue;Mon;\n", "--question"),
    ("ID,Trees,Rank the days\n1,A;B;,Mon;Tue;\n2,B;A;,Mon;Tue;\n", "--question"),
    ("ID,Trees,Days\n1,A;B;C;,Mon;Tue;\n2,B;A;C;,Mon;Tue;\n", "--question"),
    ("A,B\n1,2\n0,1\n", "line 3: .*--higher-is-better"),
    ("A,B\n1,2\n3,1\n", "line 3: .*--higher-is-better"),
    ("A,B\n1 star,2 stars\n", "line 2: .*--higher-is-better"),
    ("A,B,C\n1,2,3\n1,x,2\n2,1,3\n", "line 3: 'x' for 'B'"),
    ("A,B,C\n1,x,2\n2,,1\n", "line 2: 'x' for 'B'"),
    ("A,B,C\n1,2,3\n3,1", "line 3: .*cut short"),
    ("A,B,C\n1,2,3\n1,2,3\n3,1", "line 4: .*cut short"),
    ("A,,C\n1,2,3\n", "line 2: .*no heading"),
    ("1,2,3\n3,1,2\n", "line 1: .*--header-rows 0"),
    ("Rank 1,Rank 2\nAsh,Elm\nElm,As", "line 3: .*cut short"),
    ("Rank 1,Rank 2\nA,B\nOak, red,B\n", "line 3: .*no heading"),
    ("Rank 1,Rank 2,Note\nA,B,\nOak, red,B,\nB,A,\n", "line 3: .*cells"),
    ('Rank 1,Rank 2\n"A,B\nB,A\n"A",B\n', "line 2: a quote"),
    ('Rank 1,Rank 2\n"A,B\nB,A"\nA,B\n', "line 2: .*quote"),
    ("Rank 1,Rank 2\nA,#REF!\n", "line 2: .*#REF!"),
    ("Top,Rank 2,Rank 3\nA,B,C\n", "line 1: rank 1 has no column"),
    ("First choice,Second choice,Last choice\nA,B,C\nB,C,A\n", "line 1: .*'Last choice'"),
    ("First choice,Second choice,Last choice\nA,B,C\nB,A,C\n", "line 1: .*'Last choice'"),
    ("Rank 1,Rank 2,Count\nA,B,\nB,A,2\n", "line 2: a count"),
    ("Rank 1,Rank 2,Count,Weight\nA,B,1,2\n", "line 1: both"),
    ("ID,Rank 1,Rank 2\n1,,\n", "no candidates"),
    ("ID,Trees\n1,A;B;A;\n", "line 2: .*twice"),
]


@pytest.mark.parametrize(("text", "expected"), READINGS)
def test_reading(read_text, text, expected):
    assert content(read_text(text)) == ballots(*expected)


@pytest.mark.parametrize(("text", "message"), REFUSALS)
def test_refusal(read_text, text, message):
    with pytest.raises(InputError, match=message):
        read_text(text)


@pytest.mark.parametrize("question", ["Shrub", "shr", "2", 2])
def test_a_question_is_picked_by_name_or_number(read_text, question):
    assert content(read_text(TWO_QUESTIONS, question=question)) == ballots("1 D C")


def test_an_unknown_question_lists_the_known(read_text):
    with pytest.raises(InputError, match="1 'Tree', 2 'Shrub'"):
        read_text(TWO_QUESTIONS, question="Herb")


def test_a_question_that_is_not_there_is_not_replaced_by_another(read_text):
    with pytest.raises(InputError, match="'Herb'"):
        read_text("Tree [A],Tree [B],Herb\n1,2,Sage\n", question="Herb")


def test_a_contest_that_was_not_on_the_paper_is_no_blank_ballot(read_text):
    assert content(read_text(TWO_CONTESTS, question="mayor")) == ballots("1 A B", "1 B", "1")
    ward = read_text(TWO_CONTESTS, question="ward 2")
    assert content(ward) == ballots("1 C D", "1")
    assert "absent on 1 ballot" in " ".join(ward.notes)


def test_the_direction_of_a_grid(read_text):
    scores = "A,B,C\n10,0,4.5\n"
    assert content(read_text(scores, higher_is_better=True)) == ballots("1 A C B")
    assert content(read_text(scores, lower_is_better=True)) == ballots("1 B C A")
    with pytest.raises(InputError, match=r"line 2: .*contradicts"):
        read_text("A,B\n1st,2nd\n", higher_is_better=True)


def test_excluding_a_column_that_is_no_candidate(read_text):
    assert content(read_text("Plot,A,B\n17,1,2\n40,2,1\n", exclude="Plot")) == ballots(*BOTH)


def test_a_header_of_numbers_is_settled_by_the_format(read_text):
    assert content(read_text("1,2\n2,1\n", format="csv")) == ballots("1 2 1")
    assert content(read_text("1,2\n2,1\n", format="civs")) == ballots("1 1 2", "1 2 1")


def test_an_overvote_ends_the_ballot_or_is_skipped(read_text):
    text = "Rank 1,Rank 2,Rank 3\nA,Overvote,B\nC,,\n"
    assert content(read_text(text)) == ballots("1 A", "1 C", also="B")
    assert content(read_text(text, overvote="skip")) == ballots("1 A B", "1 C")


def test_no_opinion_is_noted(read_text):
    notes = " ".join(read_text("A,B,#\n1,No opinion,4\n").notes)
    assert "4 ballots" in notes
    assert "not compared" in notes


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        ("a=1,b\nb,a\n", {"a=1", "a", "b"}),
        ("a=1,a=2\na=2,1\n1,a=1\n", {"a=1", "a=2", "1"}),
        ("E=mc2,E\nE,E=mc2\n", {"E=mc2", "E"}),
        ("1=2,3\n3,1\n", {"1", "2", "3"}),
    ],
)
def test_a_name_may_hold_the_sign_of_a_tie(read_text, rows, names):
    assert set(read_text("Rank 1,Rank 2\n" + rows).candidates) == names
