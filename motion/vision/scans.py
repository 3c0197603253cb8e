"""A depth frame from above: along each bearing, how far the floor is clear and what ends it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from feelway.motion.distances import Planar
from feelway.motion.geometry import Array, Mask
from feelway.motion.vision.clusters import Obstacle, find_obstacles
from feelway.motion.vision.floor import FARTHEST, Segmentation, segment
from feelway.motion.vision.frames import DepthFrame, Image

#: Bearings are no closer together than this, however many pixels there are.
FINEST = math.radians(0.5)
#: Pixels up to this share beyond the nearest on a bearing show the same surface. Their mean has little noise.
SURFACE = 0.045
#: What is seen over or under nearer things is kept as one point in each square of this size, in m.
COARSE = 0.1


@dataclass(frozen=True, eq=False)
class Scan:
    """What one frame shows of the floor plan. Points are complex numbers in the odometry frame.

    Attributes:
        origin: The point below the camera.
        points: The nearest obstacle on each bearing that has one.
        beyond: A coarse sample of the obstacles that are seen behind those, such as a desk behind a chair.
        blocked_from: For each of the bearings that share the full turn, the range of its point, or infinity.
        clear_from, clear_to: For each bearing, the stretch of clear floor.
    """

    time: float
    origin: complex
    points: Planar
    beyond: Planar
    blocked_from: Array
    clear_from: Array
    clear_to: Array

    @property
    def resolution(self) -> float:
        """The angle between bearings."""
        return math.tau / len(self.clear_to)

    def stretches(self, points: Planar) -> tuple[Array, Array, Array]:
        """The points' ranges, and from where to where the floor is clear on their bearings."""
        offsets = points - self.origin
        bearing = _bearings(offsets.real, offsets.imag, len(self.clear_to))
        return np.abs(offsets), self.clear_from[bearing], self.clear_to[bearing]

    def behind_surface(self, points: Planar) -> Array:
        """How far each point is behind the nearest obstacle on its bearing; minus infinity with none."""
        offsets = points - self.origin
        return np.abs(offsets) - self.blocked_from[_bearings(offsets.real, offsets.imag, len(self.clear_to))]

    def sees_through(self, points: Planar, margin: float = 0.03) -> Mask:
        """Whether clear floor is seen at these points, beside them, and further than noise explains."""
        offsets = points - self.origin
        bearing, ranges = _bearings(offsets.real, offsets.imag, len(self.clear_to)), np.abs(offsets)
        through: Mask = (ranges >= self.clear_from[bearing]) & (
            1.03 * ranges + margin < self._widely_clear_to[bearing]
        )
        return through

    @cached_property
    def _widely_clear_to(self) -> Array:
        return _over_neighbours(np.minimum, self.clear_to)


def scan_frame(frame: DepthFrame, headroom: float = math.inf) -> Scan:
    """Remove the floor, and reduce what is left below `headroom` to its outline as the camera sees it."""
    pixels = segment(frame, headroom)
    count = math.floor(math.tau / max(FINEST, 1 / frame.intrinsics.fx))
    origin = complex(*frame.viewpoint[:2])
    offsets, blocked_from = _nearest_surfaces(pixels, count)
    # The floor is smooth, so a fine image's every pixel would add nothing.
    stride = max(1, math.floor(frame.intrinsics.fx * FINEST / 2))
    x, y, ranges = (image[::stride, ::stride] for image in pixels[:3])
    floor, obstacle = (mask[::stride, ::stride] for mask in pixels[3:])
    beyond = _beyond(x[obstacle][::3], y[obstacle][::3], blocked_from)
    bearing, ranges = _bearings(x[floor], y[floor], count), ranges[floor]
    clear_from, clear_to = np.full(count, np.inf, np.float32), np.zeros(count, np.float32)
    np.minimum.at(clear_from, bearing, ranges)
    np.maximum.at(clear_to, bearing, ranges)
    # Near the feet a pixel is wider than a bearing, and some bearings get none.
    nearest, furthest = _over_neighbours(np.minimum, clear_from), _over_neighbours(np.maximum, clear_to)
    clear = nearest, np.minimum(furthest, blocked_from)
    return Scan(frame.time, origin, origin + offsets, origin + beyond, blocked_from, *clear)


def obstacles_in(frame: DepthFrame, gap: float = 0.7) -> list[Obstacle]:
    """Discs round all that stands on the floor in one frame, merged across gaps below `gap` (m)."""
    scan = scan_frame(frame)
    if not len(scan.points) and not scan.clear_to.any():
        raise ValueError(f"the frame shows nothing within {FARTHEST:g} m. Are its depths in metres?")
    return find_obstacles(np.append(scan.points, scan.beyond), gap)


def _beyond(x: Image, y: Image, blocked_from: Array) -> Planar:
    behind = (
        np.sqrt(x * x + y * y) > blocked_from[_bearings(x, y, len(blocked_from))] * (1 + SURFACE) + COARSE
    )
    x, y = x[behind], y[behind]
    first = np.unique(np.floor(x / COARSE) * 1024 + np.floor(y / COARSE), return_index=True)[1]
    return (x[first] + 1j * y[first]).astype(complex)


def _over_neighbours(pick: np.ufunc, ranges: Array | Image) -> Array:
    wrapped = np.concatenate((ranges[-1:], ranges, ranges[:1]), dtype=float)
    return np.asarray(pick(pick(wrapped[:-2], wrapped[2:]), wrapped[1:-1]))


def _nearest_surfaces(pixels: Segmentation, count: int) -> tuple[Planar, Array]:
    """The nearest surfaces' offsets from the camera, and each bearing's range to its own, if any."""
    x, y, ranges = (image[pixels.obstacle] for image in pixels[:3])
    bearing = _bearings(x, y, count)
    nearest = np.full(count, np.inf, np.float32)
    np.minimum.at(nearest, bearing, ranges)
    front = ranges <= nearest[bearing] * np.float32(1 + SURFACE)
    bearing = bearing[front]
    sums = np.bincount(bearing, x[front], count) + 1j * np.bincount(bearing, y[front], count)
    readings = np.bincount(bearing, minlength=count)
    found = readings > 0
    offsets = sums[found] / readings[found]
    blocked_from = np.full(count, np.inf)
    blocked_from[found] = np.abs(offsets)
    return np.asarray(offsets, dtype=complex), blocked_from


def _bearings(x: Array | Image, y: Array | Image, count: int) -> NDArray[np.intp]:
    turns = (np.arctan2(y, x) + math.pi) * (count / math.tau)
    return np.minimum(turns.astype(np.intp), count - 1)
