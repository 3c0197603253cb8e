"""Telling the floor from what stands on it."""

import math
from typing import NamedTuple

import numpy as np

from feelway.motion.geometry import Array, Mask
from feelway.motion.vision.frames import DepthFrame, Image

#: A point this near to the floor's plane is floor, in m. The band widens with range and with noise.
FLOOR_BAND = 0.05
#: How much it widens, in m for each square metre of range: a depth camera's error grows with the square.
WIDENING = 0.004
#: The camera's tilt and roll may be this much off what the robot believes.
MOST_MISALIGNED = math.radians(12)
#: Nothing further away along the floor is looked at, in m.
FARTHEST = 5.0

_FITTED_PIXELS = 600
_ON_PLANE = 0.03
_SLOPES = np.linspace(-1, 1, 21) * math.tan(MOST_MISALIGNED)


class Floor(NamedTuple):
    """The plane z = slope_x·x + slope_y·y, from below the camera, and the scatter about it in m."""

    slope_x: float = 0.0
    slope_y: float = 0.0
    scatter: float = 0.0


class Segmentation(NamedTuple):
    """A frame's pixels: their offsets from the camera along the floor, and what they show."""

    x: Image
    y: Image
    range: Image
    floor: Mask
    obstacle: Mask


def segment(frame: DepthFrame, headroom: float = math.inf) -> Segmentation:
    """Sort the pixels into floor, obstacles, and neither: unread, too far off, or higher than `headroom`.

    A hole is an obstacle too, at the place where the floor should have been.
    """
    x, y, z = frame.offsets()
    eye = frame.viewpoint.z
    z += eye
    floor = fit_floor(x, y, z)
    if floor.slope_x or floor.slope_y:
        z -= floor.slope_x * x + floor.slope_y * y
    squared = x * x + y * y
    band = max(FLOOR_BAND, 4.5 * floor.scatter) + WIDENING * squared
    hole = z < -2 * band
    if hole.any():
        share = eye / (eye - z[hole])
        x[hole] *= share
        y[hole] *= share
        squared[hole] *= share * share
    near = squared <= FARTHEST**2
    obstacle = ((z > band) & (z < headroom) | hole) & near
    return Segmentation(x, y, np.sqrt(squared), (z <= band) & ~hole & near, _without_specks(obstacle))


def fit_floor(x: Image, y: Image, z: Image) -> Floor:
    """The plane that most level pixels lie on.

    The camera's height is trusted: a plane at another height is a low platform that fills the view.
    """
    points = _level_points(x, y, z)
    if len(points) < _FITTED_PIXELS / 20:
        return Floor()
    slopes = np.zeros(2) if (np.abs(points[:, 2]) < _ON_PLANE).mean() > 0.9 else _best_slopes(points)
    # Only noise is below the floor, whatever lies on it.
    residuals = points[:, 2] - points[:, :2] @ slopes
    below = -residuals[residuals < 0]
    scatter = 1.48 * float(np.median(below)) if len(below) > len(points) / 4 else 0.0
    return Floor(float(slopes[0]), float(slopes[1]), min(scatter, _ON_PLANE))


def _best_slopes(points: Array) -> Array:
    candidates = np.stack(np.meshgrid(_SLOPES, _SLOPES)).reshape(2, -1)
    misfit = np.minimum(np.abs(points[:, :2] @ candidates - points[:, 2:]), 2 * _ON_PLANE).sum(axis=0)
    slopes = candidates[:, misfit.argmin()]
    for band in (2 * _ON_PLANE, _ON_PLANE):
        x, y, z = points[np.abs(points[:, :2] @ slopes - points[:, 2]) < band].T
        if len(z) < len(points) / 2:
            return np.zeros(2)
        slopes = np.linalg.lstsq(np.column_stack((x, y)), z)[0]
    height = np.linalg.lstsq(np.column_stack((x, y, np.ones_like(x))), z)[0][2]
    return np.asarray(slopes) if abs(height) < FLOOR_BAND else np.zeros(2)


def _level_points(x: Image, y: Image, z: Image) -> Array:
    """A sample (N, 3) of the pixels that could be floor, and are about as high as the sample above them."""
    stride = max(1, round(math.sqrt(z.size / _FITTED_PIXELS)))
    grid = np.array([axis[stride // 2 :: stride, stride // 2 :: stride] for axis in (x, y, z)], dtype=float)
    points, rise = grid[:, 1:], grid[:, :-1] - grid[:, 1:]
    reach = np.hypot(points[0], points[1])
    level = np.abs(rise[2]) < 0.7 * np.hypot(rise[0], rise[1])
    low = np.abs(points[2]) < FLOOR_BAND + reach * math.tan(MOST_MISALIGNED)
    return np.asarray(points[:, level & low & (reach < FARTHEST)].T)


def _without_specks(mask: Mask) -> Mask:
    """Noise lifts single pixels; a thing, however thin, has one pixel above another."""
    paired = mask[1:] & mask[:-1]
    kept = np.zeros_like(mask)
    kept[1:] = paired
    kept[:-1] |= paired
    return kept
