"""The statistics against their definitions."""

import math

import numpy as np
import pytest

from dodgson_exact.studies.report.statistics import GeometricMean, PerformanceProfile, Ratios, Share


@pytest.mark.parametrize(("hits", "total"), [(0, 20), (1, 29), (81, 263), (7, 7)])
def test_the_limits_of_wilsons_interval_solve_its_equation(hits, total):
    low, high = Share(hits, total).interval()
    assert 0 <= low <= hits / total <= high <= 1
    assert low < high
    for p in (low, high):
        assert abs(hits / total - p) == pytest.approx(1.959964 * math.sqrt(p * (1 - p) / total))


def test_shifted_geometric_mean():
    mean = GeometricMean(shift=1)
    for seconds in (1, 7):
        mean.add(seconds)
    assert mean.value == pytest.approx(math.sqrt(2 * 8) - 1)


def test_a_profile_runs_from_the_share_of_wins_to_the_share_solved():
    profile = PerformanceProfile(3)
    for seconds in ([1, 4, None], [2, 1, None], [3, None, None], [None, None, None]):
        profile.add(seconds)
    assert profile.curve(0) == [(1, 0.5), (2, 0.75)]
    assert profile.curve(1) == [(1, 0.25), (4, 0.5)]
    assert profile.curve(2) == [(1, 0)]


def ratios_of(runs, seed=0):
    ratios = Ratios(2)
    for election, seconds in runs:
        ratios.add(election, seconds)
    return ratios.to_best(seed)


def test_the_interval_of_a_ratio_is_near_that_of_the_normal_theory():
    rng = np.random.default_rng(1)
    slow, fast = np.exp(rng.normal([[9], [8]], 0.5, (2, 400)))
    differences = np.log(slow / fast)
    half = 1.96 * differences.std() / 20
    runs = list(enumerate(zip(slow, fast, strict=True)))
    ratio, best = ratios_of(runs)
    assert (best.value, best.interval) == (1, None)
    assert np.log(ratio.value) == pytest.approx(differences.mean(), abs=1e-4)
    assert np.log(ratio.interval) - differences.mean() == pytest.approx([-half, half], rel=0.1)
    assert ratios_of(runs[::-1])[0].interval == pytest.approx(ratio.interval)
    assert ratios_of(runs, seed=1)[0].interval != ratio.interval
    # More shuffles of the same elections are no more evidence.
    assert ratios_of(runs * 3)[0].interval == pytest.approx(ratio.interval)


def test_one_election_gives_no_interval():
    assert list(map(str, ratios_of([(0, [1.0, 3.0]), (0, [1.0, 3.0])]))) == ["1.00", "3.00"]
