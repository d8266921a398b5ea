"""A result as text, in a notebook and as a frame."""

import re
from dataclasses import replace

import pandas
import pytest

from dodgson_exact import Election, read, scores, winners
from dodgson_greedy.election.doubt import Doubt
from tests.conftest import ROOT

CLUB = ROOT / "data/club.csv"


def test_the_default_output_has_no_jargon_and_greedy_explains_its_own():
    assert not re.search("greedy|maybe|strict|solver|settled", str(winners(read(CLUB))), re.I)
    assert 'may not be on "maybe"' in str(winners(read(CLUB), method="greedy"))


def test_a_doubt_stands_under_the_winner_and_qualifies_the_proof():
    doubt = Doubt("<b>\x1b has two rows.", ("--repeats", "last"))
    result = winners(Election("ab", [[1, 2]], doubts=[doubt]))
    first, second, *_ = str(result).splitlines()
    assert first == "Winner: a (score 0)"
    assert second.startswith(r"Doubt: <b>\x1b has two rows.")
    assert "(score 0)<br>Doubt: &lt;b&gt;" in result._repr_html_()
    assert "1 doubt" in repr(result)
    assert "Exact and proved" not in str(result) + result._repr_html_()


def test_a_top_lists_just_those_in_order():
    result = replace(scores(read(CLUB)), top=("Alder", "Cedar"))
    assert re.findall(r"(\d)  (\w+) +(\d+)", str(result)) == [
        ("1", "Alder", "2"),
        ("2", "Cedar", "3"),
    ]
    assert re.findall(r"<td>([A-Z]\w+)</td>", result._repr_html_()) == ["Alder", "Cedar"]


def test_a_frame_keeps_whole_numbers_and_the_callers_labels():
    names = [("a", 1), ("b", 2), ("c", 3)]
    result = winners(Election(names, [[1, 2, 3]]))
    huge = result.scores[names[1]]._replace(lower=2**53 + 1, upper=2**53 + 1, score=2**53 + 1)
    unknown = huge._replace(upper=None, score=None)
    frame = replace(result, scores={names[1]: huge, names[2]: unknown}).to_frame()
    assert list(frame.index) == names[1:]
    assert list(frame.columns) == list(huge._fields)
    assert frame["score"].tolist() == [2**53 + 1, pandas.NA]


def test_a_result_is_indexed_by_name_but_is_no_list():
    result = scores(read(CLUB))
    assert result["Cedar"] is result.scores["Cedar"]
    with pytest.raises(KeyError):
        result["Ceder"]
    with pytest.raises(TypeError):
        list(result)
