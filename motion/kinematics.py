"""Closed-form kinematics of a three-joint arm and a six-joint leg.

After Yussof, Yamano, Nasu and Ohka (2006), with the corrections in docs/methods/groping.md. The forward
functions and `leg_inverse` take any number of leading axes.
"""

from functools import lru_cache
from math import acos, atan2, cos, degrees, hypot, sin
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from feelway.formats.errors import MotionFailed
from feelway.motion.geometry import Array, Mask, Side, wrap

SLACK = 1e-9
#: From an arm's joint angles to its pitch, and the directions of its two links in the plane of that pitch.
_DIRECTIONS = np.array(((1.0, 0.0, 0.0), (0.0, 1.0, 1.0), (0.0, 0.0, 1.0)))


class JointLimits(NamedTuple):
    """The names, ranges (rad) and top speeds (rad/s) of a limb's joints, from the body outwards."""

    names: tuple[str, ...]
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    speed: tuple[float, ...]

    def allow(self, angles: ArrayLike) -> Mask:
        """Whether each joint of each pose (..., joints) is inside its range."""
        q = np.asarray(angles)
        return (q >= np.subtract(self.lower, SLACK)) & (q <= np.add(self.upper, SLACK))

    def check(self, angles: ArrayLike) -> None:
        """Raise MotionFailed, naming the joint, if any pose is outside the ranges."""
        poses = np.reshape(angles, (-1, len(self.names)))
        for pose, joint in np.argwhere(~self.allow(poses))[:1]:
            raise MotionFailed(
                f"{self.names[joint]} would need {degrees(poses[pose, joint]):.0f}°, outside its range of "
                f"{degrees(self.lower[joint]):.0f}° to {degrees(self.upper[joint]):.0f}°"
            )


class ArmGeometry(NamedTuple):
    """An arm with shoulder pitch (y), shoulder roll (x) and elbow (x). At zero it hangs down."""

    side: Side
    upper_arm: float
    forearm: float
    limits: JointLimits


class LegGeometry(NamedTuple):
    """A pair of legs with hip yaw, roll and pitch, knee, and ankle pitch and roll."""

    thigh: float
    shin: float
    ankle_height: float
    hip_spacing: float
    left_limits: JointLimits
    right_limits: JointLimits

    def limits(self, side: Side) -> JointLimits:
        return self.left_limits if side is Side.LEFT else self.right_limits


def arm_points(arm: ArmGeometry, angles: ArrayLike) -> Array:
    """The shoulder, elbow and hand (..., 3, xyz) from the shoulder, for angles (..., 3)."""
    directions = np.matmul(angles, _DIRECTIONS)
    cos, sin = np.cos(directions), np.sin(directions)
    links = _links(arm.upper_arm, arm.forearm)
    inward, points = -(cos @ links), np.empty((*directions.shape, 3))
    points[..., 0], points[..., 1], points[..., 2] = inward * sin[..., :1], sin @ links, inward * cos[..., :1]
    return points


@lru_cache(maxsize=16)
def _links(upper_arm: float, forearm: float) -> Array:
    """How much of each of the `_DIRECTIONS` lies before the shoulder, the elbow and the hand."""
    return np.array(((0.0, 0.0, 0.0), (0.0, upper_arm, upper_arm), (0.0, 0.0, forearm)))


def arm_weights(along: ArrayLike) -> Array:
    """The shares (..., 3) of the shoulder, the elbow and the hand in places from 0 to 2 along an arm."""
    weights: Array = np.maximum(0.0, 1 - np.abs(np.subtract.outer(along, np.arange(3))))
    return weights


def arm_forward(arm: ArmGeometry, angles: ArrayLike) -> Array:
    """The hand (..., xyz) from the shoulder."""
    return arm_points(arm, angles)[..., 2, :]


def arm_inverse(arm: ArmGeometry, hand: ArrayLike, last_pitch: float = 0.0) -> Array:
    """The angles, within the limits, that put the hand at (x, y, z) from the shoulder.

    Straight out to the side any pitch will do, and `last_pitch` is kept.
    """
    x, y, z = (float(value) for value in np.asarray(hand))
    upper, fore = arm.upper_arm, arm.forearm
    cosine = (x * x + y * y + z * z - upper**2 - fore**2) / (2 * upper * fore)
    if not abs(cosine) <= 1 + SLACK:
        raise MotionFailed(
            f"the {arm.side} hand cannot reach {hypot(x, y, z):.2f} m from the shoulder: "
            f"the arm spans {abs(upper - fore):.2f} m to {upper + fore:.2f} m"
        )
    elbow = -arm.side.sign * acos(min(1.0, max(-1.0, cosine)))
    inner = atan2(fore * sin(elbow), upper + fore * cos(elbow))
    solutions = []
    for outward in (hypot(x, z), -hypot(x, z)):
        pitch = atan2(-x / outward, -z / outward) if abs(outward) > SLACK else last_pitch
        if pitch > arm.limits.upper[0] + SLACK:
            pitch -= 2 * np.pi
        solutions.append(np.array((pitch, wrap(atan2(y, outward) - inner), elbow)))
        if arm.limits.allow(solutions[-1]).all():
            return solutions[-1]
    arm.limits.check(solutions[0])
    return solutions[0]


def leg_forward(leg: LegGeometry, angles: ArrayLike) -> Array:
    """The sole (..., xyz) from the hip, for angles (..., 6)."""
    yaw, roll, hip, knee, ankle, ankle_roll = np.moveaxis(np.asarray(angles, dtype=float), -1, 0)
    foot_drop = leg.ankle_height * np.cos(ankle_roll)
    foot_side = leg.ankle_height * np.sin(ankle_roll)
    links = ((leg.thigh, hip), (leg.shin, hip + knee), (foot_drop, hip + knee + ankle))
    x = -sum(length * np.sin(pitch) for length, pitch in links)
    drop = sum(length * np.cos(pitch) for length, pitch in links)
    y = foot_side * np.cos(roll) + drop * np.sin(roll)
    z = foot_side * np.sin(roll) - drop * np.cos(roll)
    return np.stack((x * np.cos(yaw) - y * np.sin(yaw), x * np.sin(yaw) + y * np.cos(yaw), z), axis=-1)


def leg_inverse(leg: LegGeometry, sole: ArrayLike, yaw: ArrayLike = 0.0) -> Array:
    """The angles (..., 6) that put a flat sole at (..., xyz) from the hip, turned by `yaw`.

    Raises MotionFailed beyond the leg's reach. The joints' ranges are the caller's to check.
    """
    px, py, pz = np.moveaxis(np.asarray(sole, dtype=float), -1, 0)
    turn = np.broadcast_to(np.asarray(yaw, dtype=float), px.shape)
    x = px * np.cos(turn) + py * np.sin(turn)
    y = py * np.cos(turn) - px * np.sin(turn)
    z = pz + leg.ankle_height
    span = x * x + y * y + z * z
    cosine = (span - leg.thigh**2 - leg.shin**2) / (2 * leg.thigh * leg.shin)
    if not np.all(np.abs(cosine) <= 1 + SLACK):
        raise MotionFailed(
            f"the ankle would be {np.sqrt(np.max(span)):.3f} m from the hip, "
            f"and the leg reaches {leg.thigh + leg.shin:.3f} m"
        )
    knee = np.arccos(np.clip(cosine, -1.0, 1.0))
    roll = np.arctan2(y, -z)
    bend = np.arctan2(leg.shin * np.sin(knee), leg.thigh + leg.shin * np.cos(knee))
    hip = np.arctan2(-x, np.hypot(y, z)) - bend
    return np.stack((turn, roll, hip, knee, -hip - knee, -roll), axis=-1)
