"""A DataFrame gives the cells that its file would hold."""

import io

import numpy as np
import pytest

from dodgson_exact.formats import read
from dodgson_exact.formats.cells.frame import sheet_of
from dodgson_exact.formats.sources import is_frame
from dodgson_greedy import Election
from tests.formats.helpers import content

pd = pytest.importorskip("pandas")

GRID = pd.DataFrame({"Ash": [1, 2], "Elm": [2.0, np.nan]})
FRAMES = {
    "plain": (GRID, "Ash,Elm 1,2 2,"),
    "nullable": (GRID.convert_dtypes(), "Ash,Elm 1,2 2,"),
    "single precision": (GRID.astype("float32"), "Ash,Elm 1,2 2,"),
    "sorted": (GRID.iloc[::-1], "Ash,Elm 2, 1,2"),
    "labelled rows": (GRID.set_axis(["u", "v"]), ",Ash,Elm u,1,2 v,2,"),
    "named index": (GRID.rename_axis("id"), "id,Ash,Elm 0,1,2 1,2,"),
    "transposed": (GRID.T, "Ash,1,2 Elm,2,"),
    "no header": (pd.DataFrame([["Ash", None], [pd.NA, " Elm "]]), "Ash, ,Elm"),
    "ranks as labels": (pd.DataFrame({1: ["Ash"], 2: ["Elm"]}), "1,2 Ash,Elm"),
    "equal labels": (GRID.set_axis(["x", "x"], axis=1), "x,x 1,2 2,"),
    "two header rows": (pd.concat({"Q": GRID}, axis=1), "Q,Q Ash,Elm 1,2 2,"),
    "categories": (pd.DataFrame({"1st": pd.Categorical(["Ash", None, "Elm"])}), "1st Ash Elm"),
    "dates": (pd.DataFrame({"t": pd.to_datetime(["2025-03-14", None])}), "t 2025-03-14"),
    "empty headings": (pd.read_csv(io.StringIO(",Ash\nu,1\n")), ",Ash u,1"),
    "equal counts": (pd.read_csv(io.StringIO("7,7,7,v4,v4.1\n")), "7,7,7,v4,v4.1"),
    "empty": (pd.DataFrame(), ""),
}


@pytest.mark.parametrize("name", FRAMES)
def test_cells(name):
    frame, table = FRAMES[name]
    assert sheet_of(frame).head == [row.split(",") for row in table.split()]


def test_rows_have_the_lines_of_the_file():
    assert sheet_of(pd.DataFrame({"1st": ["Ash", None, "Elm"]})).lines.tolist() == [1, 2, 4]


def test_a_list_is_a_ranking_and_a_set_a_tie():
    frame = pd.DataFrame({"order": [["Yew", {"Elm", "Ash"}], np.array([2, 1])]})
    assert sheet_of(frame).head[1:] == [["Yew > Ash = Elm"], ["2 > 1"]]


def test_lists_in_cells_give_their_election():
    orders = [["a=1", ["b > c", 'd "e"']], [("a=1", "b > c"), None], ['d "e"', "a=1", np.nan]]
    election = read(pd.DataFrame({"Ranking": orders}))
    assert content(election) == content(Election.from_rankings(orders))


def test_a_repeated_heading_is_not_taken_for_another_rank():
    text = "Rank 1,Rank 2,Rank 1,Rank 2\nAsh,Elm,Owl,Jay\n"
    assert sheet_of(pd.read_csv(io.StringIO(text))).head[0] == text.split("\n")[0].split(",")


def test_only_a_data_frame_is_one():
    assert [is_frame(source) for source in (GRID, GRID["Ash"], "x.csv")] == [True, False, False]


@pytest.mark.parametrize("headings", [None, ["Rank 1", "Rank 2"], ["Wahl 1", "Wahl 2"]])
def test_a_list_in_the_cell_of_one_rank_is_a_tie(headings):
    orders = [[["Ash", "a=1"], "Oak"], ["Oak", {"Ash", "a=1"}], ["Yew", "Oak"], ["Oak", "Yew"]]
    election = read(pd.DataFrame(orders, columns=headings))
    assert content(election) == content(Election.from_rankings(orders))
    assert not election.doubts
