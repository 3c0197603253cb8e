"""Depth frames, and the pinhole geometry between their pixels and the floor's frame."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from feelway.motion.geometry import Array

Image: TypeAlias = NDArray[np.float32]

#: A frame with readings in a smaller share of its pixels than this shows nothing.
BLANK_BELOW = 0.05


class Intrinsics(NamedTuple):
    """A pinhole camera's size, focal lengths and principal point, in pixels."""

    width: int
    height: int
    fx: float
    fy: float
    cx: float
    cy: float

    @classmethod
    def of(cls, width: int, height: int, field_of_view: float) -> "Intrinsics":
        """A camera with square pixels that sees this angle from side to side."""
        focal = width / 2 / math.tan(field_of_view / 2)
        return cls(width, height, focal, focal, (width - 1) / 2, (height - 1) / 2)


class Viewpoint(NamedTuple):
    """Where a camera is, with z up from the floor. Tilt is downwards, and roll lifts its left side."""

    x: float
    y: float
    z: float
    heading: float = 0.0
    tilt: float = 0.0
    roll: float = 0.0

    @property
    def rotation(self) -> Array:
        """Its columns are the camera's forward, left and up directions."""
        (ch, sh), (ct, st), (cr, sr) = ((math.cos(angle), math.sin(angle)) for angle in self[3:])
        return np.array(
            (
                (ch * ct, ch * st * sr - sh * cr, ch * st * cr + sh * sr),
                (sh * ct, sh * st * sr + ch * cr, sh * st * cr - ch * sr),
                (-st, ct * sr, ct * cr),
            )
        )


@dataclass(frozen=True, eq=False)
class DepthFrame:
    """One picture from a depth camera.

    Attributes:
        depth: (height, width) distances along the optical axis, in m. Zero or NaN is no reading.
        viewpoint: Where the camera was, in the odometry frame.
        time: When it was taken, on the robot's clock.
    """

    depth: Image
    intrinsics: Intrinsics
    viewpoint: Viewpoint
    time: float = 0.0

    def __post_init__(self) -> None:
        if self.depth.shape != (size := (self.intrinsics.height, self.intrinsics.width)):
            raise ValueError(
                f"the depth image has the shape {self.depth.shape}, but its intrinsics say {size}"
            )

    @property
    def blank(self) -> bool:
        """Whether it has almost no readings, as in smoke or behind a covered lens."""
        return bool(np.count_nonzero(readings(self.depth) > 0) < BLANK_BELOW * self.depth.size)

    def offsets(self) -> Image:
        """Each pixel's (x, y, z) from the camera, in the odometry frame's axes, as (3, height, width).

        NaN is no reading.
        """
        offsets = rays(self.intrinsics, self.viewpoint)
        offsets *= readings(self.depth)
        return offsets

    def points(self) -> Image:
        """The same in the odometry frame."""
        return self.offsets() + np.array(self.viewpoint[:3], dtype=np.float32)[:, None, None]


def readings(depth: Image) -> Image:
    """The depths, with NaN for every kind of missing reading."""
    read = depth.astype(np.float32)
    read[(read <= 0) | (read == np.inf)] = np.nan
    return read


def rays(intrinsics: Intrinsics, viewpoint: Viewpoint) -> Image:
    """The vector from the camera through each pixel to a depth of 1 m, as (3, height, width)."""
    width, height, fx, fy, cx, cy = intrinsics
    forward, left, up = viewpoint.rotation.T[:, :, None, None]
    across = forward + left * (cx - np.arange(width)) / fx
    down = up * (cy - np.arange(height)[:, None]) / fy
    return np.asarray(across.astype(np.float32) + down.astype(np.float32))


class PixelRays(NamedTuple):
    """The rays of a camera that heads along x. Walking and panning do not change them.

    Attributes:
        vectors: As `rays` gives them.
        run: How far each goes along the floor, for a metre of depth.
        bearing: Its direction along the floor, to the left of the camera's heading.
    """

    vectors: Image
    run: Image
    bearing: Image


@lru_cache(maxsize=4)
def pixel_rays(intrinsics: Intrinsics, tilt: float, roll: float) -> PixelRays:
    """The arrays are shared, and so cannot be written to."""
    x, y, _ = vectors = rays(intrinsics, Viewpoint(0.0, 0.0, 0.0, 0.0, tilt, roll))
    table = PixelRays(vectors, np.sqrt(x * x + y * y), np.arctan2(y, x))
    for image in table:
        image.flags.writeable = False
    return table
