"""A depth frame from above: along each bearing, how far the floor is clear and what ends it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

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


class Sightlines(NamedTuple):
    """Some points' ranges, and what a scan shows on their bearings.

    Attributes:
        blocked_from: The range of the nearest obstacle, or infinity.
        clear_from, clear_to: The stretch of clear floor.
        widely_clear_to: How far it is clear on the bearings to both sides too.
    """

    range: Array
    blocked_from: Array
    clear_from: Array
    clear_to: Array
    widely_clear_to: Array

    @property
    def behind_surface(self) -> Array:
        """How far each point is behind the nearest obstacle on its bearing; minus infinity with none."""
        return self.range - self.blocked_from

    @property
    def on_clear_floor(self) -> Mask:
        return (self.range >= self.clear_from) & (self.range <= self.clear_to)

    @property
    def seen_through(self) -> Mask:
        """Whether clear floor is seen at the points, beside them, and further than noise explains."""
        return (self.range >= self.clear_from) & (1.03 * self.range + 0.03 < self.widely_clear_to)


@dataclass(frozen=True, eq=False)
class Scan:
    """What one frame shows of the floor plan. Points are complex numbers in the odometry frame.

    Attributes:
        origin: The point below the camera.
        points: The nearest obstacle on each bearing that has one.
        blocked_from: For each of the bearings that share the full turn, the range of its point, or infinity.
        clear_from, clear_to: For each bearing, the stretch of clear floor.
        sample: The directions and ranges of some of the obstacles' pixels, near and far.
    """

    time: float
    origin: complex
    points: Planar
    blocked_from: Array
    clear_from: Array
    clear_to: Array
    sample: tuple[Image, Image]

    @property
    def resolution(self) -> float:
        """The angle between bearings."""
        return math.tau / len(self.clear_to)

    @cached_property
    def beyond(self) -> Planar:
        """A coarse sample of the obstacles that are seen behind `points`, such as a desk behind a chair."""
        directions, ranges = self.sample
        nearest = self.blocked_from[_pixel_bearings(directions, len(self.blocked_from))]
        behind = ranges > nearest * (1 + SURFACE) + COARSE
        offsets = _offsets(directions[behind], ranges[behind])
        squares = np.floor(offsets.real / COARSE) * 1024 + np.floor(offsets.imag / COARSE)
        return self.origin + offsets[np.unique(squares, return_index=True)[1]]

    def towards(self, points: Planar) -> Sightlines:
        """What it shows on the way to each of these points."""
        offsets = points - self.origin
        return Sightlines(np.abs(offsets), *self._table.take(_bearings(offsets, len(self.clear_to)), axis=1))

    def sees_through(self, points: Planar) -> Mask:
        return self.towards(points).seen_through

    @cached_property
    def _table(self) -> Array:
        widely_clear_to = _over_neighbours(np.minimum, self.clear_to)
        return np.array((self.blocked_from, self.clear_from, self.clear_to, widely_clear_to))


def each_towards(scans: Sequence[Scan], points: Planar) -> Sightlines:
    """`Scan.towards` for one or more scans at once, a row each, of the same points or a row of their own."""
    offsets = points - np.array([[scan.origin] for scan in scans])
    counts = np.array([[len(scan.clear_to)] for scan in scans])
    columns = _bearings(offsets, counts) + (counts.cumsum(axis=0) - counts)
    table = np.concatenate([scan._table for scan in scans], axis=1)
    return Sightlines(np.abs(offsets), *table.take(columns, axis=1))


def scan_frame(frame: DepthFrame, headroom: float = math.inf) -> Scan:
    """Remove the floor, and reduce what is left below `headroom` to its outline as the camera sees it."""
    pixels = segment(frame, headroom)
    count = math.floor(math.tau / max(FINEST, 1 / frame.intrinsics.fx))
    origin = complex(*frame.viewpoint[:2])
    directions, ranges = pixels.direction[pixels.obstacle], pixels.range[pixels.obstacle]
    offsets, blocked_from = _nearest_surfaces(directions, ranges, count)
    # Surfaces are smooth, so a fine image's every pixel would add nothing.
    if (stride := math.floor(frame.intrinsics.fx * FINEST / 2)) > 1:
        pixels = Segmentation._make(image[::stride, ::stride] for image in pixels)
        directions, ranges = pixels.direction[pixels.obstacle], pixels.range[pixels.obstacle]
    clear_from, clear_to = _clear_floor(pixels.direction[pixels.floor], pixels.range[pixels.floor], count)
    sample = directions[::3].copy(), ranges[::3].copy()
    return Scan(
        frame.time,
        origin,
        origin + offsets,
        blocked_from,
        clear_from,
        np.minimum(clear_to, blocked_from),
        sample,
    )


def obstacles_in(frame: DepthFrame, gap: float = 0.7) -> list[Obstacle]:
    """Discs round all that stands on the floor in one frame, merged across gaps below `gap` (m)."""
    scan = scan_frame(frame)
    if not len(scan.points) and not scan.clear_to.any():
        raise ValueError(f"the frame shows nothing within {FARTHEST:g} m. Are its depths in metres?")
    return find_obstacles(np.append(scan.points, scan.beyond), gap)


def _nearest_surfaces(directions: Image, ranges: Image, count: int) -> tuple[Planar, Array]:
    """The nearest surfaces' offsets from the camera, and each bearing's range to its own, if any."""
    blocked_from = np.full(count, np.inf)
    if not len(ranges):
        return np.empty(0, dtype=complex), blocked_from
    bearing, nearest = _pixel_bearings(directions, count), blocked_from.astype(np.float32)
    np.minimum.at(nearest, bearing, ranges)
    front = ranges <= (nearest * (1 + SURFACE)).take(bearing)
    bearing, sums = bearing[front], np.zeros(count, dtype=complex)
    np.add.at(sums, bearing, _offsets(directions[front], ranges[front]))
    readings = np.bincount(bearing)
    (found,) = readings.nonzero()
    offsets = np.asarray(sums[found] / readings[found], dtype=complex)
    blocked_from[found] = np.abs(offsets)
    return offsets, blocked_from


def _clear_floor(directions: Image, ranges: Image, count: int) -> tuple[Array, Array]:
    """The ranges of the nearest and of the furthest of these pixels on each bearing."""
    bearing = _pixel_bearings(directions, count)
    nearest, furthest = np.full(count, np.inf, np.float32), np.zeros(count, np.float32)
    np.minimum.at(nearest, bearing, ranges)
    np.maximum.at(furthest, bearing, ranges)
    # Near the feet a pixel is wider than a bearing, and some bearings get none.
    return _over_neighbours(np.minimum, nearest), _over_neighbours(np.maximum, furthest)


def _over_neighbours(pick: np.ufunc, ranges: Array | Image) -> Array:
    wrapped = np.concatenate((ranges[-1:], ranges, ranges[:1]), dtype=float)
    return np.asarray(pick(pick(wrapped[:-2], wrapped[2:]), wrapped[1:-1]))


def _offsets(directions: Image, ranges: Image) -> Planar:
    offsets = np.empty(len(ranges), dtype=complex)
    offsets.real, offsets.imag = ranges * np.cos(directions), ranges * np.sin(directions)
    return offsets


def _bearings(offsets: Planar, count: int | NDArray[np.intp]) -> NDArray[np.intp]:
    """The bearing that each lies on, of `count` that share the turn from −π."""
    turns = (np.arctan2(offsets.imag, offsets.real) + math.pi) * (count / math.tau)
    return np.minimum(turns.astype(np.intp), count - 1)


def _pixel_bearings(directions: Image, count: int) -> NDArray[np.intp]:
    """The same for directions from −2π to 2π."""
    turns = directions + 3 * math.pi
    turns *= count / math.tau
    return _three_turns(count).take(turns.astype(np.intp))


@lru_cache(maxsize=4)
def _three_turns(count: int) -> NDArray[np.intp]:
    """Looking a remainder up is several times quicker than dividing."""
    return np.arange(3 * count) % count
