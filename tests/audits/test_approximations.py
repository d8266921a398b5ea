"""Each approximation against its definition, and the inequalities between them."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

from dodgson_exact import Election, InputError, SolverError, approximate
from dodgson_exact.audits.heuristics import BUILT_IN, resolve
from dodgson_exact.search.relaxation import Relaxation
from dodgson_greedy import approximations, greedy_score
from dodgson_greedy.bounding.standings import Standings
from dodgson_greedy.support.deadline import Deadline, OutOfTime
from tests.audits.references import deficits, impartial, lp_value, ratio_greedy_totals
from tests.oracle import brute_force_scores, least, random_election

SCORING = [name for name in BUILT_IN if name != "bounded"]


@pytest.mark.parametrize("seed", range(50))
def test_definitions_and_inequalities(seed):
    election = random_election(seed, candidates=(1, 6))
    m = election.num_candidates
    scores = {name: approximate(election, name) for name in SCORING}
    strict, weak = brute_force_scores(election), brute_force_scores(election, "weak")
    harmonic = sum(Fraction(1, k) for k in range(1, m))
    for c, name in enumerate(election.candidates):
        got, z = {key: scores[key][name] for key in scores}, deficits(election, c)
        lost = [max(0, deficit) for deficit in z.values()]
        assert got["greedy"] == greedy_score(election, name).score
        assert got["quick"] == sum(math.ceil(deficit / 2) for deficit in lost)
        assert (got["tideman"], got["simpson"]) == (sum(lost), max(lost, default=0))
        rescaled = m * sum(lost) + m * (math.log2(m) + 1)
        assert got["simplified"] == pytest.approx(rescaled if strict[name] else 0)
        assert got["clone"] == lp_value(election, c, {d: Fraction(z[d], 2) for d in z})
        assert got["relaxed"] == lp_value(election, c, {d: math.ceil(z[d] / 2) for d in z})
        assert got["rounded"] == math.ceil(got["relaxed"])

        assert got["simpson"] / 2 <= got["tideman"] / 2 <= got["quick"] <= got["relaxed"]
        assert got["tideman"] / 2 <= got["clone"] <= got["relaxed"] <= got["rounded"] <= weak[name]
        assert weak[name] <= strict[name] <= got["ratio-greedy"] <= harmonic * strict[name]
        assert strict[name] <= got["simplified"] <= m * (math.log2(m) + 3) * strict[name]
    for name in SCORING:
        assert resolve(name).run(election).winners == least(scores[name])


@pytest.mark.parametrize("seed", range(30))
def test_the_margin_scores_still_bound_the_score_with_ties(seed):
    election = random_election(seed, ties=True)
    quick, tideman = approximations.quick_scores(election), approximations.tideman_scores(election)
    for name, weak in brute_force_scores(election, "weak").items():
        assert tideman[name] / 2 <= quick[name] <= weak


@pytest.mark.parametrize("seed", range(60))
def test_the_ratio_greedy_only_ever_makes_a_best_push(seed):
    election = impartial(seed, 5, 3, most_count=2) if seed % 2 else impartial(seed, 6, 5)
    for c, total in enumerate(approximations.ratio_greedy_scores(election).values()):
        assert total in ratio_greedy_totals(election, c)


@pytest.mark.parametrize(("seed", "most_count"), [(0, 1), (1, 9), (2, 10**6), (3, 10**11)])
def test_relaxations_are_exact_whatever_the_counts(seed, most_count):
    election = impartial(seed, 9, 7, most_count)
    for c, value in enumerate(approximate(election, "relaxed").values()):
        demand = {d: (z + 1) // 2 for d, z in deficits(election, c).items()}
        assert value == lp_value(election, c, demand)


def test_clone_scores_scale_exactly_with_the_electorate():
    """The denominators here are too large to be guessed, so they must be solved for."""
    election = impartial(5, 60, 41)
    single = approximate(election, "clone")
    copied = approximate(
        Election(election.candidates, election.ranks, election.counts * 7), "clone"
    )
    assert copied == {name: 7 * value for name, value in single.items()}
    assert any(2 * 720_720 % value.denominator for value in single.values())


def test_noise_changes_no_value_and_a_wrong_optimum_gives_none(monkeypatch):
    election, solve = impartial(1, 12, 9), Relaxation.solve
    expected = approximate(election, "relaxed")

    def noisy(self):
        optimum, noise = solve(self), 1 + 1e-11
        point = optimum.point._replace(fraction=optimum.point.fraction * noise)
        return optimum._replace(multipliers=optimum.multipliers * noise, point=point)

    def wrong(self):
        optimum = solve(self)
        return optimum._replace(multipliers=optimum.multipliers * 0)

    monkeypatch.setattr(Relaxation, "solve", noisy)
    assert approximate(election, "relaxed") == expected
    monkeypatch.setattr(Relaxation, "solve", wrong)
    with pytest.raises(SolverError, match="exact check"):
        approximate(election, "relaxed")


@pytest.mark.parametrize("name", ["clone", "relaxed", "rounded", "ratio-greedy"])
def test_those_undefined_for_ties_say_so(name):
    tied = Election.from_rankings([["a", {"b", "c"}]])
    guess = resolve(name).run(tied)
    assert guess.winners is None
    assert "ties" in guess.problem
    with pytest.raises(InputError, match="ties"):
        approximate(tied, name)


def test_the_ratio_greedy_refuses_ties_when_called_directly():
    with pytest.raises(InputError, match="without ties"):
        approximations.ratio_greedy_scores(Election.from_rankings([["a", {"b", "c"}]]))


def test_the_ratio_greedy_stops_at_the_deadline():
    election, deadline = impartial(0, 6, 5), Deadline(600)
    standings = Standings(election, "strict", deadline)
    standings.tally(np.arange(6))
    loser = int(election.margins.sum(axis=1).argmin())
    assert approximations.ratio_greedy_score(standings, loser) > 0
    deadline.expire()
    with pytest.raises(OutOfTime):
        approximations.ratio_greedy_score(standings, loser)


def test_names_are_resolved_and_survive_pickling():
    with pytest.raises(InputError, match="did you mean 'tideman'"):
        resolve("tidemann")
    for name in BUILT_IN:
        assert pickle.loads(pickle.dumps(resolve(name, "weak"))) == resolve(name, "weak")
