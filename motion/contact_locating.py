"""Where an arm is touched, and with what force, when it has no skin to say so."""

import math
from typing import NamedTuple

import numpy as np

from feelway.motion.geometry import Array
from feelway.motion.kinematics import arm_weights

#: Torques are a contact once their χ² passes the first of these, and until it falls below the second.
FOUND, LOST = 25.0, 4.0
#: The places that are tried, from 0 at the shoulder through 1 at the elbow to 2 at the hand's centre.
PLACES = np.array((0.6, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0))
#: The logarithms of their odds before anything is felt. A flat wall meets only the hand or the elbow.
ODDS = np.array((-5.0, -3.0, -4.0, -4.0, -4.0, -4.0, 0.0))
#: They are lower by this on the side to which the elbow bends.
SHIELDED = 6.0
#: Beside its part across a link, a force has about this share along the link, from friction.
FRICTION = 0.2
#: And this share upwards, as most things are met on their sides.
STEEPNESS = 0.4

_WEIGHTS = arm_weights(PLACES)
_LINKS = (PLACES > 1).astype(np.intp)
_SLIPPERY = np.where(PLACES < 2, 1 - FRICTION, 0.0)[:, None, None]
_EYE = np.eye(3)


class Hinges(NamedTuple):
    """An arm's joints, from the shoulder outwards.

    Attributes:
        anchors, axes: A point (N, xyz) on each axis, and its direction.
        along: Where on the arm each is, counted as `PLACES` are. It bears only what is further out.
    """

    anchors: Array
    axes: Array
    along: Array


class Explanations(NamedTuple):
    """For each of `PLACES`: the point (xyz), the likeliest force there (xyz), and the log of its evidence."""

    points: Array
    forces: Array
    evidence: Array


def explain_torques(
    arm: Array, hinges: Hinges, torques: Array, spreads: Array, up: Array, typical: float
) -> Explanations:
    """Which single contact gives these external torques? Each place's force is a linear Gaussian estimate.

    A force that no joint bears, such as one along a straight arm, is not felt.

    Args:
        arm: The shoulder, the elbow and the hand (3, xyz).
        spreads: The standard deviation of each torque's error.
        up: The unit vector against gravity.
        typical: The size of force to expect.
    """
    points, spans = _WEIGHTS.dot(arm), arm[1:] - arm[:2]
    spans /= np.sqrt((spans * spans).sum(axis=1))[:, None]
    levers, axes = points[:, None] - hinges.anchors, hinges.axes / spreads[:, None]
    jacobians = axes[:, (1, 2, 0)] * levers[..., (2, 0, 1)] - axes[:, (2, 0, 1)] * levers[..., (1, 2, 0)]
    jacobians *= (PLACES[:, None] > hinges.along)[..., None]
    links = spans[_LINKS]
    # A force is this matrix times three independent numbers of unit spread.
    shapes = (_EYE - _SLIPPERY * links[:, :, None] * links[:, None]) @ (
        typical * (_EYE - (1 - STEEPNESS) * up[:, None] * up)
    )
    systems = jacobians @ shapes
    pulls, precisions = (torques / spreads) @ systems, _EYE + systems.swapaxes(1, 2) @ systems
    parts = np.linalg.solve(precisions, pulls[..., None])
    forces = (shapes @ parts)[..., 0]
    evidence = ((pulls * parts[..., 0]).sum(axis=1) - np.log(np.linalg.det(precisions))) / 2
    # Nothing can pull a hand away from its forearm, but by friction.
    hand = forces[-1]
    pulled = float(hand.dot(spans[1])) - 2 * FRICTION * math.hypot(*hand.tolist())
    evidence[-1] -= (max(pulled, 0.0) / (FRICTION * typical)) ** 2 / 2
    # So what they cannot tell of the force along it is taken as a push: the mean of a truncated normal.
    towards = shapes[-1] @ np.linalg.solve(precisions[-1], spans[1] @ shapes[-1])
    spread = math.sqrt(towards.dot(spans[1]))
    scale = min(math.hypot(*hand.tolist()) / typical, 1.0) or 1.0
    score = min(float(hand.dot(spans[1])) / (spread * scale), 1.0)
    push = math.sqrt(2 / math.pi) * math.exp(-(score**2) / 2) / math.erfc(score / math.sqrt(2))
    hand -= towards * (push * scale / spread * hand.any())
    # The forearm and the body shield the inside of the upper arm.
    inside = spans[1] - spans[0] * spans[0].dot(spans[1])
    evidence -= SHIELDED * ((PLACES <= 1) & (forces.dot(inside) < 0))
    return Explanations(points, forces, evidence)


def point_on_ball(force: Array, torque: Array, radius: float) -> Array:
    """Where (xyz) a single contact pushes a ball, from the force and the torque about its centre.

    It is where the force's line of action enters the ball (Bicchi, Salisbury and Brock, 1993).
    """
    size = float(np.linalg.norm(force))
    aside = np.cross(force, torque) / size**2
    aside *= radius / max(float(np.linalg.norm(aside)), radius)
    point: Array = aside - force / size * math.sqrt(max(radius**2 - float(aside @ aside), 0.0))
    return point
