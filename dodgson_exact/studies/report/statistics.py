"""Statistics that are gathered row by row. Only `Ratios` keeps anything of each row."""

from __future__ import annotations

import math
from array import array
from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from dodgson_exact.studies.rows import LEAST_SECONDS
from dodgson_greedy.support.arrays import Floats, Ints

#: The shift of the geometric mean. The customary 10 s would drown runs of milliseconds.
SHIFT_SECONDS = 0.01
#: Of the bootstrap. Each tail of a 95% interval then holds 50.
RESAMPLES = 2000
_TAILS = (0.025, 0.975)
_Z = NormalDist().inv_cdf(_TAILS[1])
# Times and sizes are counted in narrow steps, so that memory does not grow with the rows.
_STEPS_PER_DOUBLING = 64
# The points of a curve of time against size.
_SIZE_BINS = 6


@dataclass
class Share:
    """How many of `total` cases were `hits`."""

    hits: int = 0
    total: int = 0

    def add(self, hit: bool) -> None:
        """Count one case."""
        self.total += 1
        if hit:
            self.hits += 1

    @property
    def rate(self) -> float:
        """hits / total."""
        return self.hits / self.total

    def interval(self) -> tuple[float, float]:
        """Wilson's 95% interval: every p with |rate − p| ≤ z·√(p(1 − p) / total)."""
        spread = _Z**2 / self.total
        centre = self.rate + spread / 2
        half = math.sqrt(spread * self.rate * (1 - self.rate) + spread**2 / 4)
        # Rounding must not move a limit that is exactly 0 or 1.
        low = (centre - half) / (1 + spread) if self.hits else 0.0
        high = (centre + half) / (1 + spread) if self.hits < self.total else 1.0
        return low, high

    def __str__(self) -> str:
        """
        >>> print(Share(81, 263), Share(99_999, 100_000))
        30.8% (25.5–36.6) 99.9% (99.9–100.0)
        """
        if not self.total:
            return "–"
        low, high = self.interval()
        return f"{_percent(self.rate)}% ({_percent(low)}–{100 * high:.1f})"


def _percent(rate: float) -> str:
    """Rounding never turns "nearly all" into all, or "a few" into none."""
    percent = 100 * rate
    if 0 < rate < 1:
        percent = min(max(percent, 0.1), 99.9)
    return f"{percent:.1f}"


@dataclass
class GeometricMean:
    """exp(mean of ln(t + shift)) − shift."""

    shift: float = SHIFT_SECONDS
    count: int = 0
    _logarithms: float = 0.0

    def add(self, value: float) -> None:
        """Count one value."""
        self.count += 1
        self._logarithms += math.log(max(value, LEAST_SECONDS) + self.shift)

    def absorb(self, other: GeometricMean) -> None:
        """Count the values of another mean with the same shift."""
        self.count += other.count
        self._logarithms += other._logarithms

    @property
    def value(self) -> float:
        """The mean, or NaN of no values."""
        return math.exp(self._logarithms / self.count) - self.shift if self.count else math.nan


class PerformanceProfile:
    """Dolan and Moré's: the share of instances that each contender solves within τ times the
    best time. Ratios are rounded up to a power of 2^(1/64), so by at most 1.1%."""

    def __init__(self, num_contenders: int) -> None:
        self._steps: list[Counter[int]] = [Counter() for _ in range(num_contenders)]
        self._instances = 0

    def add(self, seconds: list[float | None]) -> None:
        """One instance's times. A failure, None, counts at no τ."""
        self._instances += 1
        times = {
            at: max(time, LEAST_SECONDS) for at, time in enumerate(seconds) if time is not None
        }
        best = min(times.values(), default=1.0)
        for contender, time in times.items():
            step = math.ceil(_STEPS_PER_DOUBLING * math.log2(time / best))
            self._steps[contender][step] += 1

    def curve(self, contender: int) -> list[tuple[float, float]]:
        """(τ, share) at τ = 1 and wherever the share rises."""
        counts = self._steps[contender]
        points, solved = [], 0
        for step in sorted({0, *counts}):
            solved += counts[step]
            points.append((2 ** (step / _STEPS_PER_DOUBLING), solved / max(self._instances, 1)))
        return points


class TimesBySize:
    """Geometric means of times, in a few bins of size that are equally wide on a log scale."""

    def __init__(self, num_contenders: int) -> None:
        self._width = num_contenders + 1
        #: For each narrow step: the mean size, then each contender's mean time.
        self._steps: dict[int, list[GeometricMean]] = defaultdict(self._new_means)

    def add(self, size: int, seconds: list[float]) -> None:
        """One run's size and times."""
        means = self._steps[int(_STEPS_PER_DOUBLING * math.log2(size))]
        for mean, value in zip(means, [size, *seconds], strict=True):
            mean.add(value)

    def curve(self, contender: int) -> list[tuple[float, float]]:
        """(size, seconds) for each bin that holds a run."""
        bins: dict[int, list[GeometricMean]] = defaultdict(self._new_means)
        first, last = min(self._steps, default=0), max(self._steps, default=0)
        for step, means in sorted(self._steps.items()):
            pooled = bins[(step - first) * _SIZE_BINS // (last + 1 - first)]
            for total, mean in zip(pooled, means, strict=True):
                total.absorb(mean)
        return [(means[0].value, means[contender + 1].value) for means in bins.values()]

    def _new_means(self) -> list[GeometricMean]:
        return [GeometricMean(shift=0) for _ in range(self._width)]


class Ratio(NamedTuple):
    """A ratio of means, with its 95% interval if it has one."""

    value: float
    interval: tuple[float, float] | None = None

    def __str__(self) -> str:
        brackets = " ({:,.2f}–{:,.2f})".format(*self.interval) if self.interval else ""
        return f"{self.value:,.2f}{brackets}"


class Ratios:
    """Each contender's shifted geometric mean over the best one's, with bootstrap intervals.

    Entire elections are resampled, the same for every contender: the programs and shuffles of one
    election are not independent of each other.
    """

    def __init__(self, num_contenders: int) -> None:
        self._width = num_contenders
        self._elections, self._logarithms = array("q"), array("d")

    def add(self, election: int, seconds: list[float]) -> None:
        """One run's times."""
        self._elections.append(election)
        self._logarithms.extend(
            math.log(max(time, LEAST_SECONDS) + SHIFT_SECONDS) for time in seconds
        )

    def to_best(self, seed: int) -> list[Ratio]:
        """The ratios. They depend on the seed, but not on the order of the runs."""
        _, election_of, num_runs = np.unique(
            self._elections, return_inverse=True, return_counts=True
        )
        num_elections = len(num_runs)
        # Elections × contenders: the sum of the logarithms over the election's runs.
        sums = np.zeros((num_elections, self._width))
        np.add.at(sums, election_of, np.reshape(self._logarithms, (-1, self._width)))

        def means(times_drawn: Ints) -> Floats:
            shifted: Floats = np.exp(times_drawn @ sums / (times_drawn @ num_runs))
            return shifted - SHIFT_SECONDS

        observed = means(np.ones_like(num_runs))
        best = int(observed.argmin())
        values = (observed / observed[best]).tolist()
        if num_elections == 1:
            return [Ratio(value) for value in values]
        rng = np.random.default_rng(seed)
        resampled = np.empty((RESAMPLES, self._width))
        for resample in range(RESAMPLES):
            drawn = rng.integers(num_elections, size=num_elections)
            resampled[resample] = means(np.bincount(drawn, minlength=num_elections))
        lows, highs = np.quantile(resampled / resampled[:, [best]], _TAILS, axis=0).tolist()
        ratios = [Ratio(value, (lows[at], highs[at])) for at, value in enumerate(values)]
        ratios[best] = Ratio(1.0)
        return ratios


def milliseconds(seconds: float) -> str:
    """
    >>> milliseconds(0.001234), milliseconds(0.1234), milliseconds(12.34), milliseconds(math.nan)
    ('1.23', '123.4', '12,340', '–')
    """
    if math.isnan(seconds):
        return "–"
    if seconds < 0.01:
        return f"{seconds * 1000:.2f}"
    if seconds < 1:
        return f"{seconds * 1000:,.1f}"
    return f"{seconds * 1000:,.0f}"
