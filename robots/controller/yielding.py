"""How an arm makes up for the body's sway, and how it gives way to what it has touched."""

import math

import numpy as np

from feelway.motion.geometry import Array
from feelway.motion.kinematics import ArmGeometry, arm_points, arm_weights
from feelway.motion.planar_arm import PlanarArm

#: A straight arm cannot shorten to first order, so it is taken to be bent by this much (rad).
LEAST_BEND = 0.25
#: Damps the least-squares step near such poses, in m.
DAMPING = 0.03
#: Making up for sway extends an arm to no more than this share of its length.
STRETCH = 0.85
_NUDGE = 1e-6


def steadied(
    arm: PlanarArm, swing: float, bend: float, sway: tuple[float, float]
) -> tuple[float, float] | None:
    """The angles that leave the hand where these put it, when the shoulder has moved by `sway`.

    The arm is not stretched straight for this, as it could then not give way.
    None is outside a joint's range.
    """
    ahead = arm.upper_arm * math.cos(swing) + arm.forearm * math.cos(swing + bend)
    aside = arm.upper_arm * math.sin(swing) + arm.forearm * math.sin(swing + bend)
    x, y = (-ahead if arm.behind else ahead) - sway[0], aside - sway[1]
    scale = min(1.0, max(STRETCH * arm.length, math.hypot(ahead, aside) - 1e-9) / math.hypot(x, y))
    return arm.solve_one(arm.shoulder.x + scale * x, arm.shoulder.y + scale * y)


def give_way(
    arm: ArmGeometry, angles: Array, along: float, shift: Array, level: bool, period: float
) -> Array:
    """The angles, one period on, that best move a point of the arm by `shift` (xyz).

    Args:
        along: The point: 0 at the shoulder, 1 at the elbow, 2 at the hand.
        level: Keep the shoulder's pitch.
    """
    bent = angles.copy()
    bent[2] = -arm.side.sign * max(abs(bent[2]), LEAST_BEND)
    jacobian = _jacobian(arm, bent, along, level)
    turns = _turns(jacobian, shift)
    if -arm.side.sign * (angles[2] + turns[2]) < min(abs(angles[2]), LEAST_BEND):
        # The elbow has no more reach to give, and a shoulder that counted on it would draw the hand off.
        turns = _turns(jacobian * (1, 1, 0), shift)
    turns /= max(1.0, float(np.max(np.abs(turns) / arm.limits.speed)) / period)
    moved: Array = np.clip(angles + turns, arm.limits.lower, arm.limits.upper)
    return moved


def deflection(arm: ArmGeometry, angles: Array, along: float, push: Array, level: bool) -> Array:
    """How far servos of unit stiffness turn under a push (xyz) at a point, as `give_way` counts it."""
    turns: Array = push @ _jacobian(arm, angles, along, level)
    return turns


def _jacobian(arm: ArmGeometry, angles: Array, along: float, level: bool) -> Array:
    weights = arm_weights(along)
    places = weights @ arm_points(arm, angles + np.vstack((np.zeros(3), _NUDGE * np.eye(3))))
    jacobian: Array = (places[1:] - places[0]).T / _NUDGE * (not level, 1, 1)
    return jacobian


def _turns(jacobian: Array, shift: Array) -> Array:
    damped = jacobian.T @ jacobian + DAMPING**2 * np.eye(3)
    return np.asarray(np.linalg.solve(damped, jacobian.T @ shift), np.float64)
