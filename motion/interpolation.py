"""Smooth ways from one value to another."""

import math

import numpy as np
from numpy.typing import ArrayLike

from feelway.motion.geometry import Array


def quintic(phase: ArrayLike) -> Array:
    """The share of the way covered at a phase from 0 to 1, with no speed or acceleration at either end."""
    u = np.minimum(np.maximum(phase, 0.0), 1.0)
    share: Array = u * u * u * (10 + u * (6 * u - 15))
    return share


def pace(waypoints: Array, least_times: Array, rate: float, ramp: float = 0.15) -> Array:
    """Sample a path through waypoints (N, D) at `rate`, from rest to rest.

    No piece takes less than its least time (N − 1). One quintic over a long path would average half its
    peak speed, so the quintic shapes only the first and last `ramp` seconds of the speed.
    """
    marks = running_sum(least_times)
    count = math.ceil((max(float(marks[-1]), ramp) + ramp) * rate)
    return interpolated(_progress(count, rate, ramp) * marks[-1], marks, waypoints)


def running_sum(pieces: Array) -> Array:
    """The sums (N + 1) of none, one, and so on to all of these."""
    sums = np.zeros(len(pieces) + 1)
    np.add.accumulate(pieces, out=sums[1:])
    return sums


def interpolated(places: Array, marks: Array, rows: Array) -> Array:
    """Rows (M, D) at these places, linear between the rows (N, D) that stand at the marks."""
    between = np.empty((len(places), rows.shape[1]))
    for column in range(rows.shape[1]):
        between[:, column] = np.interp(places, marks, rows[:, column])
    return between


def _progress(count: int, rate: float, ramp: float) -> Array:
    """The share of the way that is covered after each of so many periods. The last is exactly 1."""
    times = np.arange(0.5, count) / rate
    covered = running_sum(quintic(np.minimum(times, count / rate - times) / ramp))
    progress: Array = covered / covered[-1]
    return progress
