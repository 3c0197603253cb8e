"""Kinematics, weight and inertia of a four-joint arm, in plain floats for the control loop.

The origin is the shoulder, and at zero the arm hangs down. With no roll or yaw it lies in the vertical plane,
where a point is the complex number x + iz and a pose is (pitch, elbow). Both turn counter-clockwise there.
"""

from cmath import rect
from collections.abc import Sequence
from dataclasses import dataclass
from math import acos, atan2, cos, pi, sin, tau
from typing import Protocol, TypeAlias

import numpy as np

from feelway.motion.distances import Planar
from feelway.motion.geometry import Array

GRAVITY = 9.81
#: In rad. A straighter elbow would hide a force along the arm from the sensors.
LEAST_BEND = 0.2
LIMIT_MARGIN = 0.02
DOWN = -1j

#: One figure for the shoulder's pitch and one for the elbow.
Pair: TypeAlias = tuple[float, float]


class Rod(Protocol):
    """A link: `centre` is its centre of mass from the near end, and `inertia` is about that."""

    @property
    def length(self) -> float: ...
    @property
    def radius(self) -> float: ...
    @property
    def mass(self) -> float: ...
    @property
    def centre(self) -> float: ...
    @property
    def inertia(self) -> float: ...


def direction(angle: float) -> complex:
    """The unit vector along a link at this angle from hanging."""
    return DOWN * rect(1.0, angle)


def dot(a: complex, b: complex) -> float:
    return (a.conjugate() * b).real


def cross(a: complex, b: complex) -> float:
    """The counter-clockwise moment of a force b at the end of a lever a."""
    return (a.conjugate() * b).imag


class Linkage:
    """An upper arm and a forearm. The hand is the centre of the forearm's round end."""

    def __init__(self, upper_arm: Rod, forearm: Rod) -> None:
        self.upper, self.fore = upper_arm.length, forearm.length
        self.upper_radius, self.fore_radius = upper_arm.radius, forearm.radius
        self._fore_moment = GRAVITY * forearm.mass * forearm.centre
        self._upper_moment = GRAVITY * (upper_arm.mass * upper_arm.centre + forearm.mass * self.upper)
        self._fore_inertia = forearm.inertia + forearm.mass * forearm.centre**2
        self._upper_inertia = (
            upper_arm.inertia + upper_arm.mass * upper_arm.centre**2 + forearm.mass * self.upper**2
        )
        self._coupling = forearm.mass * self.upper * forearm.centre

    def in_space(self, angles: Sequence[float]) -> Array:
        """The elbow and the hand (2, xyz) for all four angles."""
        (s1, s2, s3, s4), (c1, c2, c3, c4) = np.sin(angles), np.cos(angles)
        upper = np.array((s1 * c2, s2, -c1 * c2))
        bent = np.array((s1 * s2 * s3 + c1 * c3, -c2 * s3, s1 * c3 - c1 * s2 * s3))
        return np.cumsum((self.upper * upper, self.fore * (c4 * upper + s4 * bent)), axis=0)

    def holding_torques(self, angles: Sequence[float]) -> tuple[float, float, float, float]:
        """What the four drives must give to hold the arm's weight."""
        q1, q2, q3, q4 = angles
        s1, s2, s3, s4 = sin(q1), sin(q2), sin(q3), sin(q4)
        c1, c2, c3, c4 = cos(q1), cos(q2), cos(q3), cos(q4)
        along = self._fore_moment * c4 + self._upper_moment
        across = self._fore_moment * s4
        return (
            along * s1 * c2 + across * (c1 * c3 + s1 * s2 * s3),
            c1 * (along * s2 - across * c2 * s3),
            -across * (c1 * s2 * c3 + s1 * s3),
            self._fore_moment * c4 * (s1 * c3 - c1 * s2 * s3) + across * c1 * c2,
        )

    def inertia(self, elbow: float) -> tuple[float, float, float]:
        """The planar mass matrix: its entries for the shoulder, for both, and for the elbow."""
        coupling, fore = self._coupling * cos(elbow), self._fore_inertia
        return self._upper_inertia + fore + 2.0 * coupling, fore + coupling, fore

    def whirl(self, elbow: float, pitch_speed: float, elbow_speed: float) -> Pair:
        """The centrifugal and Coriolis torques that the drives must give in the plane."""
        factor = self._coupling * sin(elbow)
        return -factor * elbow_speed * (2.0 * pitch_speed + elbow_speed), factor * pitch_speed * pitch_speed

    def joints(self, pose: Pair) -> tuple[complex, complex]:
        """Where the elbow and the hand are."""
        pitch, bend = pose
        elbow = DOWN * rect(self.upper, pitch)
        return elbow, elbow + DOWN * rect(self.fore, pitch + bend)

    def hand(self, pose: Pair) -> complex:
        return self.joints(pose)[1]

    def all_joints(self, poses: Array) -> tuple[Planar, Planar]:
        """`joints` for poses (N, 2)."""
        elbows = -1j * self.upper * np.exp(1j * poses[:, 0])
        return elbows, elbows - 1j * self.fore * np.exp(1j * poses.sum(axis=1))

    def solve(self, hand: complex) -> Pair | None:
        """The pose, with the elbow bent forwards, that puts the hand here. None if it is too far or near."""
        upper, fore = self.upper, self.fore
        cosine = (dot(hand, hand) - upper * upper - fore * fore) / (2 * upper * fore)
        if not abs(cosine) <= 1 + 1e-9:
            return None
        elbow = acos(max(-1.0, min(1.0, cosine)))
        return atan2(hand.real, -hand.imag) - atan2(fore * sin(elbow), upper + fore * cosine), elbow

    def travel(self, pose: Pair, turn: Pair) -> float:
        """The length of a small turn of the joints: the hand's path, or twice the elbow's if that is more.

        The elbow counts double because a blow that stops it must stop the whole arm's mass.
        """
        elbow, hand = self.joints(pose)
        return max(abs(hand * turn[0] + (hand - elbow) * turn[1]), 2 * self.upper * abs(turn[0]))

    def force_at_hand(self, pose: Pair, torques: Pair) -> complex:
        """The force on the hand that gives these torques. A straight arm feels none along itself."""
        upper, fore = direction(pose[0]), direction(pose[0] + pose[1])
        bend = sin(pose[1])
        across = torques[1] / self.fore
        skew = (torques[0] - torques[1]) / self.upper - across * dot(upper, fore)
        return fore * complex(skew * bend / (bend * bend + 1e-3), across)


@dataclass(frozen=True)
class Workspace:
    """A linkage with the ranges (lowest, highest) of its pitch and its elbow."""

    linkage: Linkage
    pitch: Pair
    elbow: Pair

    def allows(self, pose: Pair) -> bool:
        return self.pitch[0] <= pose[0] <= self.pitch[1] and self.elbow[0] <= pose[1] <= self.elbow[1]

    def solve(self, hand: complex) -> Pair | None:
        """The pose within the ranges that puts the hand here, if there is one."""
        if (pose := self.linkage.solve(hand)) is None:
            return None
        middle = (self.pitch[0] + self.pitch[1]) / 2
        pose = middle + (pose[0] - middle + pi) % tau - pi, pose[1]
        return pose if self.allows(pose) else None

    def stops(self, pose: Pair, turn: Pair, needed_bend: float = pi) -> bool:
        """Whether a sliding arm can turn no further this way. Its elbow stays bent unless less is needed."""
        ranges = self.pitch, (max(self.elbow[0], min(LEAST_BEND, needed_bend)), self.elbow[1])
        return any(
            (angle < lowest + LIMIT_MARGIN and way < 0) or (angle > highest - LIMIT_MARGIN and way > 0)
            for angle, way, (lowest, highest) in zip(pose, turn, ranges, strict=True)
        )

    @property
    def span(self) -> Pair:
        """The least and the greatest distance from the shoulder to the hand."""
        folded, stretched = min(self.elbow[1], pi), max(self.elbow[0], 0.0)
        return abs(self.linkage.hand((0.0, folded))), abs(self.linkage.hand((0.0, stretched)))

    def way(self, start: Pair, end: Pair) -> Pair:
        """The turn of the joints that sets off for `end`, scaled as if it held for the whole way.

        The hand goes straight if it can, and otherwise the joints turn evenly.
        """
        even = end[0] - start[0], end[1] - start[1]
        first, last = self.linkage.hand(start), self.linkage.hand(end)
        line = last - first
        if abs(line) < 0.005:
            return even
        nearest = max(0.0, min(1.0, -dot(first, line) / dot(line, line)))
        step = 0.002 / abs(line)
        poses = [self.solve(first + share * line) for share in (step, nearest, 0.25, 0.5, 0.75)]
        if poses[0] is None or not all(poses) or abs(even[0]) > pi:
            return even
        return (poses[0][0] - start[0]) / step, (poses[0][1] - start[1]) / step
