"""The joint path by which an arm goes from one posture to another, folded close to the body."""

from functools import lru_cache

import numpy as np

from feelway.motion.geometry import Array, Side
from feelway.motion.interpolation import interpolated, pace
from feelway.motion.kinematics import ArmGeometry, arm_points
from feelway.robots.description import Description
from feelway.robots.parts.arm import Posture
from feelway.robots.parts.arm_description import ArmDescription

PIECES = 8


def fold(description: Description, side: Side, angles: Array, posture: Posture) -> Array:
    """Angles (N, 3) at the control rate from `angles` to a posture, no faster than the arm may touch.

    The postures lie on one line of waypoints, from behind through hanging to in front, in order of pitch.
    It ends where the shoulder's range does. A lifted arm first folds to its end of that line. A cane's
    grip is reached from hanging.
    """
    arm, geometry = description.arms[side], description.arm_geometry(side)
    return _fold(arm, geometry, description.control_rate, tuple(angles.tolist()), posture).copy()


# Most folds start from hanging or from the tuck.
@lru_cache(maxsize=32)
def _fold(
    arm: ArmDescription, geometry: ArmGeometry, rate: float, angles: tuple[float, ...], posture: Posture
) -> Array:
    corners = _corners(arm, geometry, angles, posture)
    geometry.limits.check(corners)
    shares = np.linspace(0, len(corners) - 1, PIECES * (len(corners) - 1) + 1)
    path = interpolated(shares, np.arange(float(len(corners))), corners)
    travel = np.linalg.norm(np.diff(arm_points(geometry, path), axis=0), axis=-1).max(axis=1)
    turning = (np.abs(np.diff(path, axis=0)) / geometry.limits.speed).max(axis=1)
    return pace(path, np.maximum(travel / arm.touch_speed, turning), rate)


def _corners(
    arm: ArmDescription, geometry: ArmGeometry, angles: tuple[float, ...], posture: Posture
) -> Array:
    if posture is Posture.GRIP:
        assert arm.grip
        way = (angles,) if angles == arm.grip else _corners(arm, geometry, angles, Posture.REST)
        return np.vstack((way, arm.grip))
    if angles == arm.grip:
        return np.vstack((angles, _corners(arm, geometry, (0.0, 0.0, 0.0), posture)))
    front = np.array(arm.lift)
    line = np.vstack((front[::-1], np.zeros(3), arm.lift_behind(geometry.limits.upper[0])))
    goal = {Posture.FRONT: line[0], Posture.REST: np.zeros(3), Posture.BEHIND: line[-1]}[posture]
    low, high = sorted((angles[0], goal[0]))
    between = line[(line[:, 0] >= low - 1e-9) & (line[:, 0] <= high + 1e-9)]
    return np.vstack((angles, between if goal[0] > angles[0] else between[::-1]))
