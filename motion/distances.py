"""Distances between points, segments and rectangles in the plane.

Points are complex numbers here: one numpy operation then does the work of several, and small arrays spend
their time on the number of operations. Every function broadcasts, and is quickest if the last axis is the
longest.
"""

import cmath
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from feelway.motion.geometry import Array, Mask, Pose

Planar: TypeAlias = NDArray[np.complex128]


def as_complex(points: ArrayLike) -> Planar:
    """Points (..., xy) as complex numbers (...)."""
    return np.ascontiguousarray(points, dtype=float).view(np.complex128)[..., 0]


def as_pairs(points: Planar) -> Array:
    """Complex numbers (...) as points (..., xy)."""
    return np.ascontiguousarray(points)[..., None].view(np.float64)


def from_segment(point: Planar | complex, start: Planar, span: Planar) -> tuple[Planar, Array]:
    """The vector to a point from the nearest place on a segment, and that place as a share of its span."""
    offset, mirrored = point - start, span.conjugate()
    share = np.minimum(np.maximum((offset * mirrored).real / ((span * mirrored).real + 1e-300), 0.0), 1.0)
    return offset - share * span, share


def greatest_moves(points: Planar) -> Array:
    """How far the point that goes furthest does, between each two rows of points (N, K)."""
    moves: Array = np.abs(points[1:] - points[:-1]).T.copy().max(axis=0)
    return moves


def crosses_box(start: Planar, end: Planar, half_length: ArrayLike, half_width: ArrayLike) -> Mask:
    """Whether a segment meets the inside of an upright box about the origin, by separating axes."""
    middle, half = (start + end) / 2, (end - start) / 2
    along, across = np.abs(half.real), np.abs(half.imag)
    offside = np.abs((middle * half.conjugate()).imag)
    meets: Mask = (
        (np.abs(middle.real) < along + half_length)
        & (np.abs(middle.imag) < across + half_width)
        & (offside <= across * half_length + along * half_width)
    )
    return meets


def box_clearance(start: Planar, end: Planar, half_length: Array, half_width: Array) -> Array:
    """The distance from a segment to an upright box about the origin; −1 if it meets the inside."""
    distance = np.minimum(from_box(start, half_length, half_width), from_box(end, half_length, half_width))
    for x, y in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        corner = x * half_length + 1j * y * half_width
        distance = np.minimum(distance, np.abs(from_segment(corner, start, end - start)[0]))
    return np.where(crosses_box(start, end, half_length, half_width), -1.0, distance)


def inside_frame(points: Planar, poses: ArrayLike) -> Planar:
    """Points (N,) as seen from a pose, or (..., N) as seen from each of several poses (..., 3)."""
    origins, turns = _frames(poses)
    seen: Planar = (points - origins) * turns.conjugate()
    return seen


def outside_frame(points: Planar, poses: ArrayLike) -> Planar:
    """The reverse of `inside_frame`: points of a pose's frame, in the frame that the pose is given in."""
    origins, turns = _frames(poses)
    placed: Planar = points * turns + origins
    return placed


def _frames(poses: ArrayLike) -> tuple[Planar | complex, Planar | complex]:
    if isinstance(poses, Pose):
        return complex(poses.x, poses.y), cmath.rect(1, poses.heading)
    frames = np.asarray(poses)
    return frames[..., :1] + 1j * frames[..., 1:2], np.exp(1j * frames[..., 2:])


def from_box(points: Planar, half_length: float | Array, half_width: float | Array) -> Array:
    """The distance from an upright box about the origin; inside it, minus that to its nearest side."""
    x, y = np.abs(points.real) - half_length, np.abs(points.imag) - half_width
    outside = np.sqrt(np.square(np.maximum(x, 0.0)) + np.square(np.maximum(y, 0.0)))
    distance: Array = outside + np.minimum(np.maximum(x, y), 0.0)
    return distance
