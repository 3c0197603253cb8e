"""The straight line through touched points."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from feelway.motion.geometry import Array, wrap


class Line(NamedTuple):
    """A line, by the distance (m) and bearing (rad) of its nearest point to the origin.

    `residual` is the root mean square distance from it of the points that it was fitted to.
    """

    distance: float
    bearing: float
    residual: float = 0.0


def fit_line(points: ArrayLike) -> Line:
    """The line with the least squared distance from two or more points (N, 2)."""
    # Orthogonal regression: fitting y = ax + b is singular for a wall dead ahead.
    track = np.asarray(points, dtype=float)
    centroid = track.mean(axis=0)
    (xx, xy), (_, yy) = ((track - centroid).T @ (track - centroid)).tolist()
    bearing = math.atan2(2 * xy, xx - yy) / 2 + math.pi / 2
    distance = float(centroid @ (math.cos(bearing), math.sin(bearing)))
    across = max(0.0, (xx + yy - math.hypot(xx - yy, 2 * xy)) / 2)
    return Line(abs(distance), wrap(bearing + math.pi * (distance < 0)), math.sqrt(across / len(track)))


def longest_straight(track: Array, tolerance: float) -> Array:
    """The longest piece of a track (N, 2) that bends by no more than `tolerance` from its own chord."""
    chord, offsets = track[-1] - track[0], track - track[0]
    bends = np.abs(offsets @ (chord[1], -chord[0])) / (math.hypot(*chord) + 1e-12)
    corner = int(bends.argmax())
    if bends[corner] <= tolerance or not 0 < corner < len(track) - 1:
        return track
    pieces = longest_straight(track[: corner + 1], tolerance), longest_straight(track[corner:], tolerance)
    return max(pieces, key=lambda piece: math.dist(piece[0], piece[-1]))
