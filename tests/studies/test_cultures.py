"""The cultures draw what they say, and `dodgson generate` writes it."""

import sys
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest

from dodgson_exact import Election, InputError, generate, read
from dodgson_exact.studies.cultures import CULTURES, draw, mallows_dispersion, parse_culture
from dodgson_exact.studies.instances import fingerprint
from tests.helpers import assert_refused
from tests.studies.helpers import GRID, write_spec

VARIANTS = ["euclidean:1:ball", "euclidean:3:gaussian", "single-peaked:conitzer"]


def drawn(culture, candidates, voters, seed=1):
    return draw(parse_culture(culture), candidates, voters, seed)


@pytest.mark.parametrize("culture", [*sorted(CULTURES.keys() - {"set-cover"}), *VARIANTS])
def test_the_seed_fixes_an_election_of_the_size_asked(culture):
    first, again, other = (drawn(culture, 6, 30, seed) for seed in (0, 0, 1))
    assert fingerprint(first) == fingerprint(again) != fingerprint(other)
    assert (first.num_candidates, first.num_voters, first.has_ties) == (6, 30, False)
    assert drawn(culture, 1, 1).ranks.tolist() == [[0]]


def test_orders_become_ranks():
    from prefsampling.ordinal import mallows

    election = drawn("mallows:0.9", 7, 1, seed=4)
    assert election.ranking(0) == tuple((f"c{c + 1}",) for c in mallows(1, 7, 0.9, seed=4)[0])


@pytest.mark.parametrize("phi", [0.05, 0.5, 0.99, 1])
@pytest.mark.parametrize("candidates", [2, 7, 60])
def test_normalized_mallows_draws_what_prefsampling_draws(phi, candidates):
    from prefsampling.ordinal import norm_mallows

    theirs = Election.from_rankings(norm_mallows(9, candidates, phi, seed=3))
    assert fingerprint(drawn(f"normalized-mallows:{phi}", candidates, 9, 3)) == fingerprint(theirs)


@pytest.mark.parametrize("normalized", [0, 0.3, 0.999999, 1])
def test_the_normalized_dispersion_is_the_expected_share_of_swaps(normalized):
    swaps = np.array([sum(a > b for a, b in combinations(p, 2)) for p in permutations(range(5))])
    weights = float(mallows_dispersion(5, normalized)) ** swaps
    assert np.average(swaps, weights=weights) == pytest.approx(normalized * 5, abs=1e-5)


def test_a_dispersion_near_1_is_found_for_many_candidates():
    assert 0.9999999 < mallows_dispersion(10_000, 0.9999) < 1


@pytest.mark.parametrize("ranked", [1, 3, 5, 6, 10**6])
def test_ranked_cuts_the_same_ballots(dodgson, ranked):
    full = generate("urn", candidates=6, voters=30, seed=2)
    tops = [full.ranking(ballot)[:ranked] for ballot in range(len(full.counts))]
    expected = Election.from_rankings(tops, full.counts, candidates=full.candidates)
    cut = generate("urn", candidates=6, voters=30, seed=2, ranked=ranked)
    assert fingerprint(cut) == fingerprint(expected)
    flags = ["--culture=urn", "--candidates=6", "--voters=30", "--seed=2", f"--ranked={ranked}"]
    Path("printed").write_text(dodgson("generate", *flags, "-o", "-").out)
    assert (read("printed").margins == expected.margins).all()


def test_a_cut_ballot_has_no_planted_score(dodgson):
    flags = ["--culture=set-cover:3:planted", "--candidates=37", "--voters=13", "-o", "a.soi"]
    assert "the score" in dodgson("generate", *flags).out
    assert "the score" not in dodgson("generate", *flags, "--ranked=4").out


@pytest.mark.parametrize("ranked", [0, True, 2.5, "3"])
def test_ranked_is_a_positive_integer(ranked):
    with pytest.raises(InputError, match="ranked must be"):
        generate("impartial", candidates=4, voters=3, ranked=ranked)


def test_parameters_reach_the_sampler():
    assert drawn("mallows:0", 5, 20).ranks.tolist() == [[0, 1, 2, 3, 4]]
    assert len(drawn("urn:1000000", 9, 20).counts) == 1
    assert len(drawn("urn:0", 9, 20).counts) == 20


@pytest.mark.parametrize("culture", ["single-peaked", "single-peaked:conitzer"])
def test_single_peaked_ballots_fall_away_from_their_peak(culture):
    for ranks in drawn(culture, 7, 50).ranks:
        peak = ranks.argmin()
        assert (np.diff(ranks[: peak + 1]) < 0).all()
        assert (np.diff(ranks[peak:]) > 0).all()


def test_euclidean_voters_do_not_sit_on_the_candidates():
    favourites = [drawn("euclidean", 4, 1, seed).ranks[0].argmin() for seed in range(200)]
    assert np.bincount(favourites).max() < 75


@pytest.mark.parametrize("culture", ["impartial", "euclidean:5"])
def test_the_blocks_of_a_large_draw_differ(culture):
    assert len(drawn(culture, 1000, 600).counts) == 600


def test_blocks_share_their_euclidean_candidates():
    # On a line, only the two outermost candidates are ever ranked last.
    assert len(set(drawn("euclidean:1", 1000, 600).ranks.argmax(axis=1))) == 2


@pytest.mark.parametrize("name", ["x.soc", "x.blt", "x.csv"])
def test_generate_writes_the_draw(dodgson, name):
    size = ["--candidates", 5, "--voters", 25]
    assert dodgson("generate", "--culture", "urn:0.2", *size, "--seed", 3, "-o", name).status == 0
    assert (read(name).margins == drawn("urn:0.2", 5, 25, 3).margins).all()


@pytest.mark.parametrize(
    ("culture", "candidates", "voters", "cause"),
    [
        ("impartial", 10_001, 1, "limit of 10,000 candidates"),
        ("impartial", 3, 10**12, "limit of 10^8 cells"),
        ("impartial", 3, 10**12 + 1, "limit of 10^12 voters"),
        ("urn", 10, 10**7, "limit of 10^7 cells"),
        ("impartial", 0, 3, "at least 1"),
        ("malows", 3, 3, "did you mean 'mallows'"),
        ("mallows:nan", 3, 3, "from 0 to 1"),
        ("mallows:0,8", 3, 3, "from 0 to 1"),
        ("urn:-1", 3, 3, "contagion"),
        ("euclidean:2.5", 3, 3, "dimensions"),
        ("euclidean:2:cub", 3, 3, "did you mean 'cube'"),
        ("impartial:1", 3, 3, "too many parameters"),
    ],
)
def test_generate_refuses(dodgson, tmp_path, culture, candidates, voters, cause):
    size = ["--candidates", candidates, "--voters", voters]
    assert_refused(dodgson("generate", "--culture", culture, *size, "-o", "x.soc"), cause)
    assert not list(tmp_path.iterdir())


def test_without_the_extra_the_commands_say_what_to_install(dodgson, study, monkeypatch):
    write_spec(kind="solvers", **GRID)
    advice = 'pip install ".[study]"'
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert_refused(study("--scheduler", ""), "distributed", advice)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert_refused(study(), "matplotlib", advice)
    monkeypatch.setitem(sys.modules, "prefsampling", None)
    assert_refused(dodgson("generate", "--candidates", 3, "--voters", 3, "-o", "x.soc"), advice)
