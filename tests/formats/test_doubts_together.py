"""Doubts are tested alone and together, and none is lost."""

import json
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from dodgson_exact import winners
from dodgson_exact.formats import read
from dodgson_greedy import InputError
from tests.formats.helpers import check_doubts, keywords

# Alder beats Birch by 6 to 4. Mending one slip leaves that at 6 to 5, and mending both ties it.
SLIPS = "6: Alder > Birch\n4: Birch > Alder\n1: Birhc\n1: Brich\n"
LASTS = (" Brook", " Field", " Grove", " Stone")


def test_two_slips_that_matter_only_together(dodgson):
    Path("vote.txt").write_text(SLIPS)
    *alone, together = json.loads(dodgson("winners", "vote.txt", "--json").out)["doubts"]
    assert [doubt["changes_winners"] for doubt in alone] == [False, False]
    assert together["changes_winners"] is True
    assert together["arguments"] == ["--rename", "Birhc=Birch", "--rename", "Brich=Birch"]
    for command in ("winners", "inspect"):
        assert "Taken together" in dodgson(command, "vote.txt").out


def test_the_verdict_agrees_with_reading_the_file_under_every_combination(read_text):
    rng = np.random.default_rng(2)
    names, slips = ["Alder", "Birch", "Cedar"], ["Aldre", "Birhc", "Brich", "Cedra"]
    meant = dict(zip(slips, ["Alder", "Birch", "Birch", "Cedar"], strict=True))
    seen = set()
    for _ in range(25):
        lines = [f"{rng.integers(1, 7)}: {' > '.join(rng.permutation(names))}" for _ in range(4)]
        text = "\n".join([*lines, *(f"1: {slip}" for slip in slips), ""])
        result = winners(read_text(text, count_column=1))
        changes = any(
            set(winners(read_text(text, rename={s: meant[s] for s in some})).winners)
            != set(result.winners)
            for size in range(1, 5)
            for some in combinations(slips, size)
        )
        assert any(doubt.changes_winners for doubt in result.doubts) == changes, text
        assert None not in [doubt.changes_winners for doubt in result.doubts]
        seen.add((changes, len(result.doubts)))
    assert {(False, 4), (True, 4), (True, 5)} <= seen


def many_slips(lead):
    names = [f"{first}{last}" for first in ("Hazel", "Maple", "Larch", "Rowan") for last in LASTS]
    lines = [f"{lead + 3}: {' > '.join(names)}", f"3: {' > '.join(reversed(names))}"]
    lines += [f"1: {name[:2]}{name[1:]}" for name in names[1:]]
    return "\n".join(lines) + "\n", names


def test_every_one_of_many_slips_is_told(read_text):
    text, names = many_slips(lead=100)
    election = check_doubts(partial(read_text, text))
    assert len(election.doubts) < 15
    mended = read_text(text, **keywords([w for doubt in election.doubts for w in doubt.arguments]))
    assert mended.candidates == tuple(names)
    # A winner who leads by more than the slips could cost needs no combination solved.
    assert {doubt.changes_winners for doubt in winners(election).doubts} == {False}


def test_too_many_combinations_are_not_called_harmless(read_text, monkeypatch):
    monkeypatch.setattr("dodgson_exact.engine.doubts._MOST_COMBINATIONS", 4)
    *alone, together = winners(read_text(many_slips(lead=20)[0])).doubts
    assert {doubt.changes_winners for doubt in alone} == {False}
    assert together.changes_winners is None


def test_no_doubt_about_a_file_is_dropped(tmp_path):
    paths = [tmp_path / f"ward{number}" for number in range(12)]
    for number, path in enumerate(paths):
        path.write_text(f"Jo: A > B\nAl: B > A\nJo: A\n{'Cy: B' * (number % 2)}\n")
    doubts = read(paths, keep=["all files"]).doubts
    assert len(doubts) == 12
    with pytest.raises(InputError, match="12 doubts in all"):
        read(paths, keep=["all files"], refuse_doubts=True)


def test_a_doubt_about_a_row_and_one_about_a_name_are_combined(read_text):
    """Alder leads by 4 to 2. Jo's first ballot and the slip each take one off that lead."""
    orders = ["Alder > Birch"] * 3 + ["Birch > Alder"] + ["Brich"]
    lines = [f"{voter}: {order}" for voter, order in zip("PQRST", orders, strict=True)]
    text = "\n".join(["Jo: Alder > Birch", *lines, "Jo: Birch > Alder", ""])
    *alone, together = winners(read_text(text)).doubts
    assert [doubt.changes_winners for doubt in alone] == [False, False]
    assert together.arguments == ("--rename", "Brich=Birch", "--repeats", "last")
    assert winners(read_text(text, **keywords(together.arguments))).winners == ("Alder", "Birch")
