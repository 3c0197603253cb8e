"""What an arm that has only its joints' torques makes of a contact, by the shared controller's method."""

import math

import numpy as np

from feelway.motion.contact_locating import FOUND, LOST, ODDS, PLACES, Hinges, explain_torques
from feelway.motion.geometry import Array, Side
from feelway.motion.kinematics import arm_weights
from feelway.robots.backend import Setup
from feelway.robots.guarding import TYPICAL, torque_spread

#: For the friction of its joints, it allows so many times the error of its sensors.
FRICTION = 1.5
_ALONG, _UP = np.array((0.0, 0.0, 1.0)), np.array((0.0, 0.0, 1.0))


class JointSense:
    """It is blind along a straight arm, and may take the forearm for the hand."""

    def __init__(self, setup: Setup, side: Side) -> None:
        arm = setup.description.arms[side]
        self._spreads, self._typical = np.full(3, FRICTION * torque_spread(arm)), TYPICAL * arm.touch_force
        self._noise = setup.noise.level * torque_spread(arm)
        self._random = setup.random(f"{side} torques") if self._noise else None

    def explain(
        self, pitch: float, arm: Array, along: float, force: complex, known: bool
    ) -> tuple[float, complex]:
        """Where on the arm a level force seems to be, and what it seems to be; 0 if it is not noticed.

        Args:
            pitch: Of the shoulder.
            arm: The shoulder, the elbow and the hand (3, xyz), in the body's frame as the force is.
            along: Where the force is, from 0 at the shoulder through 1 at the elbow to 2 at the hand.
            known: Whether it has been noticed already, so that less will do.
        """
        roll = (math.cos(pitch), 0.0, -math.sin(pitch))
        hinges = Hinges(arm[[0, 0, 1]], np.array(((0.0, 1.0, 0.0), roll, roll)), _ALONG)
        point = arm_weights(along) @ arm
        moments = np.cross(point - hinges.anchors, (force.real, force.imag, 0.0))
        torques = (moments * hinges.axes).sum(axis=1) * (along > _ALONG)
        if self._random:
            torques += self._random.normal(0.0, self._noise, 3)
        if ((torques / self._spreads) ** 2).sum() < (LOST if known else FOUND):
            return along, 0j
        found = explain_torques(arm, hinges, torques, self._spreads, _UP, self._typical)
        best = int((found.evidence + ODDS).argmax())
        return float(PLACES[best]), complex(*found.forces[best, :2])
