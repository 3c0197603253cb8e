"""A telescopic cane on a wrist that pans and tilts."""

import math
from dataclasses import dataclass

import numpy as np

from feelway.motion.distances import Planar, as_complex, inside_frame, outside_frame
from feelway.motion.geometry import Array, Pose
from feelway.motion.interpolation import interpolated

#: The tip's greatest acceleration, in m/s².
ACCELERATION = 25.0
#: A tip that is sent no higher than its radius, and this much (m) more, rides on the floor.
ON_THE_FLOOR = 1e-6
#: Over the last so many metres above the floor, the tip comes down no faster than this many m/s.
LANDING_HEIGHT, LANDING_SPEED = 0.05, 0.5
#: A path is timed in pieces of at most this length, in metres.
PIECE = 0.03
#: The share of the joints' speeds that a path may use. The rest makes up for the body's motion.
HEADROOM = 0.85


@dataclass(frozen=True)
class CaneGeometry:
    """An aim is the pan from straight ahead, the tilt up from level, and the length from the grip to the tip.

    Attributes:
        grip: The wrist's place (xyz) in the body's frame.
        lower, upper: The least and the greatest aim.
        speeds: The fastest that each part of the aim changes.
    """

    grip: tuple[float, float, float]
    lower: tuple[float, float, float]
    upper: tuple[float, float, float]
    speeds: tuple[float, float, float]
    tip_speed: float
    radius: float

    @property
    def upright(self) -> Array:
        """The aim at which it takes the least room."""
        return np.array((0.0, self.upper[1], self.lower[2]))

    def aims(self, tips: Array, poses: Array | Pose) -> Array:
        """The aims (N, 3) nearest to these places of the tip (N, xyz), from a body at one pose or at each.

        On the floor, the place is that of the tip's underside.
        """
        level = inside_frame(as_complex(tips[:, :2])[:, None], poses)[:, 0] - complex(*self.grip[:2])
        rise, reach = np.maximum(tips[:, 2], self.radius) - self.grip[2], np.abs(level)
        aims = np.column_stack((np.angle(level), np.arctan2(rise, reach), np.hypot(rise, reach)))
        # Out of reach, a tip keeps its height rather than its line, and so stays on the floor.
        if (far := aims[:, 2] > self.upper[2]).any():
            aims[far, 1] = np.arcsin(np.clip(rise[far] / self.upper[2], -1.0, 1.0))
        return np.minimum(np.maximum(aims, self.lower), self.upper)

    def ends(self, aims: Array, poses: Array | Pose) -> Array:
        """The grip and the tip's centre (N, 2, xyz) at these aims, on a body at one pose or at each."""
        pan, tilt, length = aims.T
        level: Planar = np.full((len(aims), 2), complex(*self.grip[:2]))
        level[:, 1] += length * np.cos(tilt) * np.exp(1j * pan)
        level = outside_frame(level, poses)
        ends = np.empty((len(aims), 2, 3))
        ends[..., 0], ends[..., 1], ends[..., 2] = level.real, level.imag, self.grip[2]
        ends[:, 1, 2] += length * np.sin(tilt)
        return ends

    def floor_reach(self) -> float:
        """How far from under the grip the tip can touch the floor."""
        return math.sqrt(max(self.upper[2] ** 2 - (self.grip[2] - self.radius) ** 2, 0.0))

    def trajectory(self, path: Array, pose: Pose, rate: float) -> Array:
        """The tip's places (N, xyz) at `rate` along straight lines through a path, from rest to rest."""
        points = _in_pieces(path)
        if len(points) < 2:
            return path[-1:]
        spans = np.diff(points, axis=0)
        lengths = np.sqrt(np.einsum("ij,ij->i", spans, spans))
        changes = np.abs(np.diff(self.aims(points, pose), axis=0))
        least_times = np.maximum((changes / self.speeds).max(axis=1) / HEADROOM, lengths / self.tip_speed)
        landing = (points[1:, 2] < LANDING_HEIGHT) * -spans[:, 2] / LANDING_SPEED
        least_times = np.maximum(least_times, landing)
        # The squared speed at each point is bounded by its pieces and its bend, and then by the acceleration.
        ways, caps = spans / lengths[:, None], (lengths / least_times) ** 2
        bends = np.linalg.norm(np.diff(ways, axis=0), axis=1)
        squares = np.zeros(len(points))
        squares[1:-1] = np.minimum(np.minimum(caps[1:], caps[:-1]), ACCELERATION * PIECE / (bends + 1e-9))
        gains = 2 * ACCELERATION * np.append(0.0, np.cumsum(lengths))
        squares = np.minimum.accumulate(squares - gains) + gains
        squares = np.minimum.accumulate((squares + gains)[::-1])[::-1] - gains
        speeds = np.sqrt(np.maximum(squares, 0.0))
        means = np.maximum((speeds[1:] + speeds[:-1]) / 2, np.sqrt(ACCELERATION * lengths) / 2)
        marks = np.append(0.0, np.cumsum(np.maximum(lengths / means, least_times)))
        times = np.arange(math.ceil(marks[-1] * rate) + 1) / rate
        return interpolated(times, marks, points)

    def drawing_in(self, aim: Array, rate: float) -> Array:
        """The aims (N, 3) at `rate` by which it shortens along its own line, and then stands upright."""
        short = np.array((aim[0], aim[1], self.lower[2]))
        corners = np.array((aim, short, (aim[0], *self.upright[1:]), self.upright))
        marks = np.append(0.0, np.cumsum((np.abs(np.diff(corners, axis=0)) / self.speeds).max(axis=1)))
        times = np.arange(math.ceil(marks[-1] * rate) + 1) / rate
        return interpolated(times, marks, corners)


def _in_pieces(path: Array) -> Array:
    lengths = np.linalg.norm(np.diff(path, axis=0), axis=1)
    path = path[np.append(True, lengths > 1e-6)]
    counts = np.append(0, np.cumsum(np.ceil(lengths[lengths > 1e-6] / PIECE)))
    pieces = np.arange(counts[-1] + 1)
    return interpolated(pieces, counts, path)
