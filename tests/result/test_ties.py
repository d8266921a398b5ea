"""Breaking ties, in Python and on the command line."""

import hashlib
import json
import pickle
import shlex
import shutil
import subprocess

import pytest

from dodgson_exact import Election, InputError, explain, scores, winners, write
from tests.conftest import ROOT
from tests.helpers import assert_refused

#: c and d tie.
BLOCKS = ROOT / "data/published/paper-five-blocks.soc"


def tie_of(*names):
    """All of these tie, and "last" loses."""
    turns = [[*names[turn:], *names[:turn], "last"] for turn in range(len(names))]
    return Election.from_rankings(turns)


def test_without_a_tie_break_only_a_sole_winner_is_elected():
    tie = winners(tie_of("a", "b"))
    assert (tie.winners, tie.elected, tie.to_dict()["elected"]) == (("a", "b"), None, None)
    assert "--tie-break" in str(tie)
    assert "--tie-break" in str(explain(tie_of("a", "b")))
    for result in (
        winners(tie_of("a")),
        scores(tie_of("a")),
        winners(tie_of("a"), tie_break="last"),
    ):
        assert result.elected == "a"
        assert "tie" not in str(result)


@pytest.mark.parametrize("order", ["last > c > a", " c>b ", ["c"], iter("cab")])
def test_an_order_elects_the_first_of_the_tied(order):
    result = pickle.loads(pickle.dumps(winners(tie_of("a", "b", "c"), tie_break=order)))
    assert (result.winners, result.elected) == (("a", "b", "c"), "c")


def test_an_order_can_name_anyone():
    election = tie_of("> 5 km", "5 km", "Oak, red", "lot:1", 0)
    assert winners(election, tie_break="last > > 5 km > 5 km").elected == "> 5 km"
    assert winners(election, tie_break="last > 5 km").elected == "5 km"
    assert winners(election, tie_break='"Oak, red" > 5 km').elected == "Oak, red"
    assert winners(election, tie_break=["lot:1"]).elected == "lot:1"
    assert winners(election, tie_break="0 > Oak, red").to_dict()["elected"] == "0"


def test_a_lot_elects_the_least_sha256():
    names, elected = ["Zoë", "木", "b", "Oak, red"], set()
    for text in [*map(str, range(20)), " a:b > é "]:
        least = min(names, key=lambda name: hashlib.sha256(f"{text}:{name}".encode()).digest())
        assert winners(tie_of(*names), tie_break=f"lot:{text}").elected == least
        elected.add(least)
    assert elected == set(names)


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="sha256sum is not on PATH")
def test_the_printed_command_repeats_the_lot():
    explanation = explain(tie_of("O'Neil", "50% $off"), tie_break="lot:it's %d")
    lines = [line.strip() for line in str(explanation).splitlines()]
    command = next(line for line in lines if line.endswith("| sha256sum"))
    assert shlex.split(command)[2] == f"it's %d:{explanation.result.elected}"
    digest = subprocess.check_output(command, shell=True, text=True).split()[0]
    assert f"{explanation.result.elected}: {digest}" in lines


@pytest.mark.parametrize(
    ("tie_break", "cause"),
    [
        ("Alder > Birc", "did you mean 'Birch'"),
        ("last", "none of the tied winners: Alder, Birch"),
        ("Alder > Birch > Alder", "Alder more than once"),
        ("Alder >", "no candidate is named ''"),
        ("Alder, Birch", 'give an order such as "A > B > C"'),
        ("Lot 4-8-15", "or lot:TEXT"),
        ("", "empty"),
        ([], "empty"),
        ("lot:", "needs a TEXT"),
        ("lot:\udcff", "UTF-8"),
        ({"Alder", "Birch"}, "not set"),
        (7, "not int"),
    ],
)
def test_a_tie_break_that_cannot_work_is_refused(tie_break, cause):
    for function in (winners, explain):
        with pytest.raises(InputError, match=cause):
            function(tie_of("Alder", "Birch"), tie_break=tie_break)


def test_nobody_is_elected_while_the_winners_are_open(dodgson):
    hard = ROOT / "data/triangles.soc"
    done = dodgson("winners", hard, "--method", "greedy", "--tie-break", "lot:1", "--json")
    fields = json.loads(done.out)
    assert (done.status, fields["winners"], fields["elected"]) == (3, None, None)


@pytest.mark.parametrize("command", ["winners", "explain"])
def test_the_commands_take_a_tie_break(dodgson, command):
    fields = json.loads(dodgson(command, BLOCKS, "--tie-break", "a > d > c", "--json").out)
    assert (fields["winners"], fields["elected"]) == (["c", "d"], "d")
    assert fields["tie_break"] == ["a", "d", "c"]
    assert_refused(dodgson(command, BLOCKS, "--tie-break", "a > b"), "none of the tied")


def test_every_view_tells_the_tie_the_rule_and_who_is_elected():
    result = winners(tie_of("Oak, red", "Elm"), tie_break="Elm > Oak, red")
    assert str(result).splitlines()[:2] == [
        'Tied winners: "Oak, red", Elm (score 1)',
        'Elected: Elm (tie broken by the order Elm > "Oak, red")',
    ]
    assert "Elm elected by the tie-break" in repr(result)
    assert "Elected: Elm" in result._repr_html_()
    explanation = explain(tie_of("Oak, red", "Elm"), tie_break="Elm > Oak, red")
    assert str(explanation).startswith("Elm is elected after a tie")
    assert 'The order given was Elm, then "Oak, red".' in str(explanation)
    assert "<h1><bdi>Elm</bdi> is elected after a tie</h1>" in explanation.to_html()


def test_the_text_of_a_lot_stays_text(dodgson, tmp_path):
    write(tie_of("a", "b"), tmp_path / "tie.soc")
    lot = ["tie.soc", "--tie-break", "lot:<script>\x1b[2J"]
    assert "\x1b" not in dodgson("winners", *lot).out
    assert "\x1b" not in dodgson("explain", *lot, "--html", "out.html").out
    assert "<script>" not in (tmp_path / "out.html").read_text("utf-8")
