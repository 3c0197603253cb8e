"""Smooth ways from one value to another."""

import math

import numpy as np
from numpy.typing import ArrayLike

from feelway.motion.geometry import Array


def quintic(phase: ArrayLike) -> Array:
    """The share of the way covered at a phase from 0 to 1, with no speed or acceleration at either end."""
    u = np.clip(np.asarray(phase, dtype=float), 0.0, 1.0)
    share: Array = u**3 * (10 + u * (6 * u - 15))
    return share


def pace(waypoints: Array, least_times: Array, rate: float, ramp: float = 0.15) -> Array:
    """Sample a path through waypoints (N, D) at `rate`, from rest to rest.

    No piece takes less than its least time (N − 1). One quintic over a long path would average half its
    peak speed, so the quintic shapes only the first and last `ramp` seconds of the speed.
    """
    marks = np.concatenate(((0.0,), np.cumsum(least_times)))
    cruise = max(float(marks[-1]), ramp)
    count = math.ceil((cruise + ramp) * rate)
    times = (np.arange(count) + 0.5) / rate
    speed = quintic(np.minimum(times, count / rate - times) / ramp)
    progress = np.concatenate(((0.0,), np.cumsum(speed)))
    progress = progress / progress[-1] * marks[-1]  # In this order it ends exactly on the last waypoint.
    return np.column_stack([np.interp(progress, marks, column) for column in waypoints.T])
