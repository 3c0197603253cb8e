"""A two-link arm held level at shoulder height, which is how a humanoid gropes.

Its two angles are the *swing* of the upper arm from straight ahead and the *bend* of the elbow. Points are
in the body's frame. Lifted behind the body, the arm is the mirror image, front to back.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from feelway.formats.errors import MotionFailed
from feelway.motion.distances import Planar, as_complex, as_pairs
from feelway.motion.geometry import Array, Mask, Point, Side, wrap, wrap_all
from feelway.motion.interpolation import pace, running_sum

#: Hand paths are solved for joint angles at least this often (m), and are linear in the joints between.
RESOLUTION = 0.02
#: An arc cosine near 1 turns rounding errors of 1e-16 into 1e-8.
SLACK = 1e-6


@dataclass(frozen=True)
class PlanarArm:
    """The arm's lengths (m), its ranges of swing and bend (rad), and its top joint speed (rad/s)."""

    side: Side
    shoulder: Point
    upper_arm: float
    forearm: float
    radius: float
    swing: tuple[float, float]
    bend: tuple[float, float]
    joint_speed: float
    behind: bool = False

    @property
    def length(self) -> float:
        """From the shoulder to the centre of the hand, with the elbow straight."""
        return self.upper_arm + self.forearm

    def facing(self, behind: bool) -> "PlanarArm":
        """The same arm, lifted in front or behind."""
        return self if behind == self.behind else replace(self, behind=behind)

    def points(self, angles: ArrayLike) -> Array:
        """The shoulder, elbow and hand (..., 3, xy) for angles (..., 2)."""
        directions = np.exp(1j * np.add.accumulate(np.asarray(angles, dtype=float), axis=-1))
        links = ((0.0, self.upper_arm, self.upper_arm), (0.0, 0.0, self.forearm))
        joints: Planar = np.dot(-directions.conjugate() if self.behind else directions, links)
        return as_pairs(joints + complex(*self.shoulder))

    def hand(self, angles: ArrayLike) -> Array:
        """The hand (..., xy) for angles (..., 2)."""
        return self.points(angles)[..., 2, :]

    def solve(self, hands: ArrayLike) -> tuple[Array, Mask]:
        """The angles (..., 2) for hand positions (..., 2), and which of them the arm can reach."""
        offset = as_complex(hands) - complex(*self.shoulder)
        x, y = (-offset.real if self.behind else offset.real), offset.imag
        upper, fore = self.upper_arm, self.forearm
        cosine = (x * x + y * y - (upper**2 + fore**2)) / (2 * upper * fore)
        within = np.minimum(np.maximum(cosine, -1.0), 1.0)
        angles = np.empty((*cosine.shape, 2))
        angles[..., 1] = bend = -self.side.sign * np.arccos(within)
        angles[..., 0] = swing = wrap_all(np.arctan2(y, x) - np.arctan2(np.sin(bend), upper / fore + within))
        return angles, (np.abs(cosine) <= 1 + SLACK) & self._allows(swing, bend)

    def solve_one(self, x: float, y: float) -> tuple[float, float] | None:
        """`solve` for one point, thirty times as fast, for control loops. None is out of reach."""
        x, y = (self.shoulder.x - x if self.behind else x - self.shoulder.x), y - self.shoulder.y
        upper, fore = self.upper_arm, self.forearm
        cosine = (x * x + y * y - upper * upper - fore * fore) / (2 * upper * fore)
        if not -1 <= cosine <= 1:
            return None
        bend = math.acos(cosine) if self.side is Side.RIGHT else -math.acos(cosine)
        swing = wrap(math.atan2(y, x) - math.atan2(fore * math.sin(bend), upper + fore * cosine))
        if self.swing[0] <= swing <= self.swing[1] and self.bend[0] <= bend <= self.bend[1]:
            return swing, bend
        return None

    def reaches(self, hands: ArrayLike) -> Mask:
        """Whether the hand can be put at each point (..., 2)."""
        return self.solve(hands)[1]

    def arc(self, *angles: ArrayLike) -> Array:
        """The hand's path (N, 2) as the joints turn evenly through these poses. It stays within reach."""
        poses = np.array(angles, dtype=float)
        return self.hand(_subdivide(poses, np.abs(poses[1:] - poses[:-1]) @ (self.length, self.forearm)))

    def trajectory(self, start: ArrayLike, path: ArrayLike, speed: float, rate: float) -> Array:
        """Angles (N, 2) at `rate` that take the hand from the pose `start` along straight lines.

        Neither the hand nor the elbow passes `speed`, and no joint its own limit.
        """
        corners = np.concatenate((self.hand(start)[None], np.reshape(path, (-1, 2))))
        lengths = _lengths(corners)
        if not lengths.max() <= 2 * self.length:
            raise self._out_of_reach(corners[1:], corners[0])
        hands = _subdivide(corners, lengths)
        angles, reached = self.solve(hands)
        angles[0], reached[0] = start, True
        if not reached.all():
            raise self._out_of_reach(corners[1:], hands[reached.argmin()])
        lowest, highest = zip(self.swing, self.bend, strict=True)
        angles = np.minimum(np.maximum(angles, lowest), highest)
        swings, bends = np.abs(angles[1:] - angles[:-1]).T
        travel = np.maximum(_lengths(hands), swings * self.upper_arm)
        return pace(angles, np.maximum(travel / speed, np.maximum(swings, bends) / self.joint_speed), rate)

    def _out_of_reach(self, corners: Array, between: Array) -> MotionFailed:
        for x, y in corners[~self.reaches(corners)].tolist():
            return MotionFailed(
                f"the {self.side} hand cannot reach ({x:z.2f}, {y:z.2f}), "
                f"{math.dist((x, y), self.shoulder):.2f} m from its shoulder"
            )
        x, y = between
        return MotionFailed(
            f"the {self.side} hand can reach that place, but not in a straight line: the line passes "
            f"({x:z.2f}, {y:z.2f}), which is out of its reach. Give it a path that goes round, "
            "such as arm.geometry.arc(*angles), after angles, _ = arm.geometry.solve([arm.hand, place])"
        )

    def _allows(self, swing: Array, bend: Array) -> Mask:
        return (
            (swing >= self.swing[0] - SLACK)
            & (swing <= self.swing[1] + SLACK)
            & (bend >= self.bend[0] - SLACK)
            & (bend <= self.bend[1] + SLACK)
        )


def _lengths(points: Array) -> Array:
    lengths: Array = np.abs(as_complex(points[1:] - points[:-1]))
    return lengths


def _subdivide(corners: Array, lengths: Array) -> Array:
    marks = running_sum(np.maximum(1.0, np.ceil(lengths / RESOLUTION)))
    return as_pairs(np.interp(np.arange(marks[-1] + 1), marks, as_complex(corners)))
