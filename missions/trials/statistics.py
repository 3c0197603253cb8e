"""Intervals, spreads, and tests of whether a difference is more than chance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Spread:
    """How a figure varies over the `count` runs that have it. `p5` and `p95` are percentiles."""

    count: int
    mean: float
    sd: float
    min: float
    p5: float
    median: float
    p95: float
    max: float

    @classmethod
    def of(cls, values: Sequence[float]) -> Self:
        sample = np.asarray(values)
        sd = float(sample.std(ddof=1)) if sample.min() < sample.max() else 0.0
        return cls(
            len(sample), float(sample.mean()), sd, *np.percentile(sample, (0, 5, 50, 95, 100)).tolist()
        )


def wilson_interval(successes: int, runs: int) -> tuple[float, float]:
    """The confidence interval of a rate (Wilson, 1927), which stays honest near 0 and 1."""
    if not runs:
        return 0.0, 1.0
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    centre = (successes + z * z / 2) / (runs + z * z)
    half = z * math.sqrt(successes * (runs - successes) / runs + z * z / 4) / (runs + z * z)
    return centre - half if successes else 0.0, centre + half if successes < runs else 1.0


def sign_test(ups: int, downs: int) -> float:
    """The two-sided chance of so uneven a split from a fair coin: McNemar's exact test."""
    from scipy.special import bdtr

    return 1.0 if ups == downs else min(1.0, 2 * float(bdtr(min(ups, downs), ups + downs, 0.5)))


def paired_t_test(differences: Sequence[float]) -> float:
    """The two-sided chance of a mean difference so far from zero, if the true one is zero."""
    from scipy.special import stdtr

    spread = Spread.of(differences)
    if spread.count < 2 or not spread.sd:
        return sign_test(spread.count if spread.mean else 0, 0)
    return 2 * float(stdtr(spread.count - 1, -abs(spread.mean) / spread.sd * math.sqrt(spread.count)))


def holm(chances: Sequence[float]) -> list[float]:
    """The p-values of several tests, raised so that together they find no more flukes than one would."""
    adjusted, highest = list(chances), 0.0
    for rank, index in enumerate(sorted(range(len(chances)), key=chances.__getitem__)):
        adjusted[index] = highest = max(highest, min(1.0, chances[index] * (len(chances) - rank)))
    return adjusted
