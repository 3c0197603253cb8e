"""Telling the floor from what stands on it."""

import math
from typing import NamedTuple

import numpy as np

from feelway.motion.geometry import Array, Mask, wrap
from feelway.motion.vision.frames import DepthFrame, Image, pixel_rays, readings

#: A point this near to the floor's plane is floor, in m. The band widens with range and with noise.
FLOOR_BAND = 0.025
#: How much it widens, in m for each square metre of range: a depth camera's error grows with the square.
WIDENING = 0.004
#: The camera's tilt and roll may be this much off what the robot believes.
MOST_MISALIGNED = math.radians(12)
#: And its height, in m. A higher plane is a low platform that fills the view.
MOST_MISPLACED = 0.05
#: Nothing further away along the floor is looked at, in m.
FARTHEST = 5.0

_FITTED_PIXELS = 600
_ON_PLANE = 0.03
_EXACT = 0.002
_USUAL_SCATTER = 0.012
_SLOPES = np.linspace(-1, 1, 21) * math.tan(MOST_MISALIGNED)
_PLANES = np.stack(np.meshgrid(_SLOPES, _SLOPES, 0.0)).reshape(3, -1).astype(np.float32)


class Floor(NamedTuple):
    """The plane z = slope_x·x + slope_y·y + height, and the scatter about it in m.

    From below the camera, x is along its heading and y to the left.
    """

    slope_x: float = 0.0
    slope_y: float = 0.0
    height: float = 0.0
    scatter: float = 0.0


class Segmentation(NamedTuple):
    """A frame's pixels: where they are from the camera along the floor, and what they show.

    Attributes:
        direction: In the odometry frame, from −2π to 2π.
    """

    direction: Image
    range: Image
    floor: Mask
    obstacle: Mask


def segment(frame: DepthFrame, headroom: float = math.inf) -> Segmentation:
    """Sort the pixels into floor, obstacles, and neither: unread, too far off, or higher than `headroom`.

    A hole is an obstacle too, at the place where the floor should have been.
    """
    _, _, eye, heading, tilt, roll = frame.viewpoint
    depth, (vectors, run, bearing) = readings(frame.depth), pixel_rays(frame.intrinsics, tilt, roll)
    ranges, z = depth * run, depth * vectors[2]
    z += eye
    floor = fit_floor(vectors, depth, z)
    if any(floor):
        z -= depth * (floor.slope_x * vectors[0] + floor.slope_y * vectors[1]) + floor.height
    # Things stand on a floor that is lower than it should be, but one that is much lower is a drop.
    sunk = floor.height if floor.height < -MOST_MISPLACED else 0.0
    band = ranges * ranges
    band *= WIDENING
    band += max(FLOOR_BAND, 4.5 * floor.scatter)
    level = z <= band
    obstacle = (z < headroom) & ~level
    hole = z < -MOST_MISPLACED - sunk - 2 * band
    if np.count_nonzero(hole):
        ranges[hole] *= eye / (eye - sunk - z[hole])
        level &= ~hole
        obstacle |= hole
    near = ranges <= FARTHEST
    return Segmentation(bearing + wrap(heading), ranges, level & near, _without_specks(obstacle & near))


def fit_floor(vectors: Image, depth: Image, z: Image) -> Floor:
    """The plane that most level pixels lie on, if that is about where the floor should be, or lower.

    The pixels are given by their rays' vectors, their depths, and their heights over the expected floor.
    """
    stride = max(1, round(math.sqrt(z.size / _FITTED_PIXELS)))
    sample = slice(stride // 2, None, stride)
    if _is_exact(z[sample, sample]):
        return Floor()
    x, y = vectors[:2, sample, sample] * depth[sample, sample]
    chosen = _could_be_floor(x, y, z[sample, sample])
    heights = z[sample, sample][chosen].astype(float)
    if len(heights) < _FITTED_PIXELS / 20:
        return Floor(scatter=_USUAL_SCATTER)
    if _is_exact(heights):
        return Floor()
    terms = np.array((x[chosen], y[chosen], np.ones(len(heights)))).T
    plane = _best_plane(terms, heights)
    # Only noise is below the floor, whatever lies on it.
    residuals = heights - terms @ plane
    below = -residuals[residuals < 0]
    scatter = _deviation(below) if len(below) > len(heights) / 4 else _USUAL_SCATTER
    if scatter > _USUAL_SCATTER:
        # A smooth surface that is off the plane is not noise, and must not widen the band.
        noise = _deviation(_kinks(z[sample])[:, sample][chosen]) / math.sqrt(6)
        scatter = min(scatter, max(_USUAL_SCATTER, 1.5 * noise))
    slope_x, slope_y, height = plane.tolist()
    return Floor(slope_x, slope_y, height, min(scatter, _ON_PLANE))


def _is_exact(heights: Array | Image) -> bool:
    return _share(np.abs(heights) < _EXACT) > 0.5


def _best_plane(terms: Array, heights: Array) -> Array:
    expected: Array = np.zeros(3)
    on_expected = _share(np.abs(heights) < _ON_PLANE)
    plane = _refined(expected if on_expected >= 0.9 else _likeliest(terms, heights, False), terms, heights)
    if plane is not None and abs(plane[2]) < MOST_MISPLACED:
        return plane
    # If the camera is higher than the robot believes, little is seen where the floor should be.
    plane = _refined(_likeliest(terms, heights, True), terms, heights)
    if plane is None:
        return expected
    at_the_feet = np.abs(terms[:, :2] @ plane[:2] - heights) < _ON_PLANE / 2
    if plane[2] >= MOST_MISPLACED or (plane[2] <= -MOST_MISPLACED and _share(at_the_feet) >= 0.2):
        # It is another level, which still shows how the camera is tilted.
        plane[2] = 0.0
    return plane


def _likeliest(terms: Array, heights: Array, at_any_height: bool) -> Array:
    candidates = _PLANES.copy()
    residuals = terms.astype(np.float32) @ candidates
    np.subtract(heights.astype(np.float32)[:, None], residuals, out=residuals)
    if at_any_height:
        candidates[2] = np.median(residuals[::4], axis=0)
        residuals -= candidates[2]
    misfits = np.abs(residuals, out=residuals).clip(0.0, 2 * _ON_PLANE, out=residuals).sum(axis=0)
    return np.asarray(candidates[:, misfits.argmin()], dtype=float)


def _refined(plane: Array, terms: Array, heights: Array) -> Array | None:
    """By least squares; None unless most points lie on it."""
    for band in (2 * _ON_PLANE, _ON_PLANE):
        near = np.abs(terms @ plane - heights) < band
        if _share(near) < 0.5:
            return None
        # The normal equations are 3 × 3, however many points there are.
        weighted = terms.T * near
        plane = np.asarray(np.linalg.lstsq(weighted @ terms, weighted @ heights)[0], dtype=float)
    return plane


def _could_be_floor(x: Image, y: Image, z: Image) -> Mask:
    """Which of a grid of points are low enough, and about as high as the one above them in the picture."""
    places = x + 1j * y
    reach = np.abs(places)
    chosen: Mask = (np.abs(z) < MOST_MISPLACED + reach * math.tan(MOST_MISALIGNED)) & (reach < FARTHEST)
    chosen[1:] &= np.abs(z[1:] - z[:-1]) < 0.7 * np.abs(places[1:] - places[:-1])
    chosen[:1] = False
    return chosen


def _kinks(rows: Image) -> Image:
    """The sizes of the second differences along the rows; NaN where a neighbour has no reading."""
    kinks = np.full_like(rows, np.nan)
    kinks[:, 1:-1] = np.abs(np.diff(rows, 2))
    return kinks


def _deviation(errors: Array | Image) -> float:
    """The standard deviation that the median of these sizes implies. NaNs do not count."""
    known = np.sort(errors[np.isfinite(errors)])
    return 1.48 * float(known[len(known) // 2] + known[(len(known) - 1) // 2]) / 2 if len(known) else 0.0


def _share(mask: Mask) -> float:
    return int(np.count_nonzero(mask)) / max(mask.size, 1)


def _without_specks(mask: Mask) -> Mask:
    """Noise lifts single pixels; a thing, however thin, has one pixel above another."""
    paired = mask[1:] & mask[:-1]
    kept = np.zeros(mask.shape, dtype=bool)
    kept[1:] = paired
    kept[:-1] |= paired
    return kept
