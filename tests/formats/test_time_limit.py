"""The time limit covers the other readings of doubts."""

import json
from pathlib import Path

import pytest

from dodgson_exact.formats import outcomes


@pytest.mark.parametrize("command", ["winners", "explain", "inspect"])
def test_without_time_a_doubt_stands_but_its_reading_is_not_tried(command, dodgson, monkeypatch):
    Path("vote.csv").write_text("Email,1st,2nd\na@x.org,A,B\nb@x.org,B,A\na@x.org,B,A\n")
    monkeypatch.delattr(outcomes._OtherReading, "ballots")
    (doubt,) = json.loads(dodgson(command, "vote.csv", "--json", "--time-limit", 0).out)["doubts"]
    assert (doubt["arguments"], doubt["changes_winners"]) == (["--repeats", "last"], None)
