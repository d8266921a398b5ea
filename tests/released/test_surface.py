"""Programs written against a release keep working: `surface.txt` may only grow."""

from pathlib import Path

import pytest

from dodgson_exact import Election
from tests.released.surface import surface

RELEASED = set(Path(__file__).with_name("surface.txt").read_text("utf-8").splitlines())


@pytest.fixture(scope="module")
def today():
    return surface()


def test_nothing_released_is_gone(today):
    assert not {line for line in RELEASED - today if not line.startswith("required ")}


def test_nothing_released_asks_for_more(today):
    def owner(line):
        return line.split()[1].partition("(")[0]

    released = {owner(line) for line in RELEASED}
    required = {line for line in today - RELEASED if line.startswith("required ")}
    assert not {line for line in required if owner(line) in released}


def test_the_drop_in_for_pref_voting_keeps_its_path():
    pytest.importorskip("pref_voting", reason="pref_voting is large; `make peers` installs it")
    from dodgson_exact.pref_voting import dodgson, to_profile

    assert dodgson.name == "Dodgson"
    profile = to_profile(election=Election("ab", [[2, 1]]))
    assert dodgson(profile, curr_cands=[0, 1], global_score=True) == [1]
