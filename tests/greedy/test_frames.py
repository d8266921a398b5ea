"""`Election.to_frame`, and the way back."""

import sys

import numpy as np
import pytest

from dodgson_exact import Election, read
from dodgson_greedy.election.foreign import election_of_frame

NAMES = [
    ["Ash", "Birch", "Cedar", "Elm"],
    ["count", "_count", "Count", "Weight"],
    ["Voter", "Ward", "Total", "Timestamp"],
    ["1st", "2nd", "3rd", "Rank 4"],
    [" Ash", "Ash", "ash", "Ashh", ""],
    ["a > b", "a = b", "a, b", "=1+1", "line\nbreak", "Unnamed: 3", "NA"],
    ["12", "12.1", "007"],
    [0, 1, 2],
    [("a", 1), ("a", 2), None, 2.5],
    ["alone"],
]


def elections(names):
    """Strict, tied and short ballots, one or many, with small and huge counts."""
    rng = np.random.default_rng(len(names))
    for ballots in (1, 2, 12):
        orders = rng.random((ballots, len(names))).argsort(axis=1)
        yield Election(names, orders)
        yield Election(names, rng.integers(3, size=orders.shape), rng.integers(1, 4, ballots))
        orders[:, -1] = 0
        yield Election(names, orders, rng.integers(1, 10**12 // ballots, ballots), unranked=0)


def facts(election):
    return election.candidates, election.ranks.tolist(), election.counts.tolist(), election.doubts


@pytest.mark.parametrize("names", NAMES, ids=str)
def test_a_frame_is_taken_back_as_the_same_election(names):
    for election in elections(names):
        assert facts(read(election.to_frame())) == facts(election)


def test_a_frame_saved_as_csv_is_read_back(tmp_path):
    election = Election.from_rankings([["a", "b", "c"], ["c", {"a", "b"}], ["b"]], [30, 2, 10**9])
    election.to_frame().to_csv(tmp_path / "ballots.csv", index=False)
    assert facts(read(tmp_path / "ballots.csv")) == facts(election)


def test_rows_and_candidates_may_be_dropped():
    frame = Election("abc", [[1, 2, 3], [3, 2, 1], [2, 1, 3]], [5, 1, 4]).to_frame()
    fewer = frame.loc[frame["count"] > 1, ["b", "a", "count"]]
    assert facts(election_of_frame(fewer)) == (("b", "a"), [[1, 0], [0, 1]], [5, 4], ())


@pytest.mark.parametrize("kind", [float, object, "Int64", "uint8", "category"])
def test_the_type_of_the_cells_may_change(kind):
    election = Election(["Rank 1", "Time", "id"], [[1, 2, 2], [3, 2, 1]], [5, 1])
    assert facts(read(election.to_frame().astype(kind))) == facts(election)


def test_a_frame_that_became_another_table_is_left_to_the_reader():
    frame = Election("abc", [[1, 2, 3], [3, 2, 1]], [5, 1]).to_frame()
    others = [frame.assign(age=[2, 1]), frame.drop(columns="count"), frame.set_index("a")]
    others += [frame.replace(3, 0), frame.where(frame != 3), frame.T, frame * 1.5, frame * 1e30]
    assert [election_of_frame(other) for other in others] == [None] * len(others)


def test_without_pandas_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        Election("a", [[1]]).to_frame()
