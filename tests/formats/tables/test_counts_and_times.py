"""Scaled counts, and the choice of one voter's rows by their times."""

from functools import partial

import pytest

from dodgson_greedy import InputError
from tests.formats.helpers import advice, ballots, check_doubts, content

WEIGHTED = [
    "Weight,1st,2nd\n0.5,A,B\n1.25,B,A\n",
    "A;B;Gewicht\n1;2;0,5\n2;1;1,25\n",
    "Weight,Ranking\n1/2,A > B\n1.25,B > A\n",
    "voter,option,rank,weight\nx,A,1,.5\nx,B,2,0.50\ny,B,1,1.25\ny,A,2,1.25\n",
    "A (1),B (1),A (2),B (2),Weight\n1,0,0,1,0.5\n0,1,1,0,1.25\n",
    "Voters,0.5,1.25\n1st,A,B\n2nd,B,A\n",
]


@pytest.mark.parametrize("text", WEIGHTED)
def test_fractional_weights_need_a_scale(read_text, text):
    with pytest.raises(InputError, match="--count-scale") as refusal:
        read_text(text)
    assert not advice(refusal.value)
    assert content(read_text(text, count_scale=4, refuse_doubts=True)) == ballots("2 A B", "5 B A")
    with pytest.raises(InputError, match="times 2 is not a whole number"):
        read_text(text, count_scale=2)


def test_a_scale_is_a_sign_that_decimals_are_weights(read_text):
    text = "Owner,Osuus,1st,2nd\nx,0.5,A,B\ny,1.5,B,A\n"
    assert content(read_text(text, count_scale=2, refuse_doubts=True)) == ballots("1 A B", "3 B A")


def test_a_scale_multiplies_rows_without_a_count(read_text):
    assert content(read_text("1st,2nd\nA,B\nB,A\n", count_scale=3)) == ballots("3 A B", "3 B A")


def answers(latest, other, earliest):
    """Kai votes for B, and later for A. The file is in no order of time."""
    return f'When,Name,A,B\n"{latest}",Kai,1,2\n"{earliest}",kai,2,1\n"{other}",Lux,1,2\n'


TIMES = [
    ("2025-04-10 08:00", "2025-04-11 08:00", "2025-04-09 20:00"),
    ("4/10/2025 9:00:00", "4/13/2025 9:00:00", "4/9/2025 10:00:00"),
    ("1/5/2025 9:00", "25/5/2025 9:00", "3/4/2025 9:00"),
    ("01.05.25 09:00", "02.05.25 09:00", "03.04.25 09:00"),
    ("2025/04/07 1:02:11 PM GMT+2", "2025/04/08 1:00:00 AM GMT+2", "2025/04/07 12:30:00 PM GMT+2"),
    ("2025-04-07T09:00:00-05:00", "2025-04-08T09:00:00Z", "2025-04-07T12:00:00Z"),
    ("May 1, 2025 9:00 am", "Jun 2, 2025 9:00 am", "Mon 28 April 2025 10:00"),
    ("10:05", "11:00", "9:30"),
]


@pytest.mark.parametrize("times", TIMES)
def test_earliest_and_latest_go_by_the_times(read_text, times):
    read = partial(read_text, answers(*times))
    assert content(read(repeats="latest", refuse_doubts=True)) == ballots("2 A B")
    assert content(read(repeats="earliest", refuse_doubts=True)) == ballots("1 A B", "1 B A")
    for given, other in ((None, "latest"), ("last", "latest"), ("first", "earliest")):
        (doubt,) = check_doubts(read, repeats=given).doubts
        assert doubt.arguments == ("--repeats", other)


def test_times_that_agree_with_the_file_raise_no_doubt(read_text):
    text = answers("2025-04-07 9:00", "2025-04-09 9:00", "2025-04-08 9:00")
    assert content(read_text(text, repeats="last", refuse_doubts=True)) == ballots("1 A B", "1 B A")


def test_an_answer_counts_from_when_it_was_handed_in(read_text):
    text = "Start time,Completion time,Name,A,B\n9:00,9:50,Kai,1,2\n9:10,9:20,Kai,2,1\n"
    assert content(read_text(text, repeats="latest")) == ballots("1 A B")


def test_rows_of_one_minute_keep_the_direction_of_the_file(read_text):
    text = "Time,Name,A,B\n9:05,Kai,1,2\n9:05,Kai,2,1\n9:01,Lux,1,2\n"
    assert content(read_text(text, repeats="latest")) == ballots("2 A B")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Name,A,B\nKai,1,2\nKai,2,1\n", "line 1: no column gives the time"),
        (answers("9:00", "9:30", ""), "line 3: 'When' gives no time"),
        (answers("1/5/25 9:00", "6/6/25 9:00", "3/4/25 9:00") + "2/2/25 9:00,Ivo,1,2\n", "day or"),
    ],
)
def test_times_that_cannot_be_told_are_refused(read_text, text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(text, repeats="latest")
