"""Where the sensors put the arms, and what those feel."""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import mujoco

from feelway.motion.geometry import Array, Pose, Side
from feelway.robots.controller.legs import ControlledLegs
from feelway.robots.controller.model import BASE_POSITIONS, RobotModel
from feelway.robots.controller.sensors import Sensors
from feelway.robots.parts.arm import Link


class Feeling(NamedTuple):
    """A contact on an arm, in the odometry frame.

    Attributes:
        along: Where on the arm's axis: 0 at the shoulder, 1 at the elbow, 2 at the hand.
        point: The place (xyz) on the arm's surface.
        normal: The unit vector (xyz) out of what is touched.
        force: In N, along the normal.
    """

    link: Link
    along: float
    point: Array
    normal: Array
    force: float


class StateEstimator:
    """Works out from the readings where the robot's parts are, on a body that is at its `pose`."""

    def __init__(self, robot: RobotModel, sensors: Sensors, pose: Callable[[], Pose]) -> None:
        self._robot, self._sensors, self._pose = robot, sensors, pose
        self._state = mujoco.MjData(robot.model)
        self._origins, self._axes = self._state.xpos, self._state.xmat.reshape(-1, 3, 3)
        self._pelvis, self._placed = robot.pelvis, False

    def update(self) -> None:
        """There is a new sample."""
        self._placed = False

    def force(self, side: Side) -> float:
        """The size of the force on an arm."""
        contact = self._sensors.readings.contacts.get(side)
        return math.hypot(*contact.force) if contact else 0.0

    def pelvis(self) -> tuple[Array, Array]:
        """Its position (xyz) and its axes (3, 3), in the odometry frame."""
        return self.body(self._pelvis)

    def body(self, number: int) -> tuple[Array, Array]:
        """Likewise any body of the model."""
        self._place()
        return self._origins[number], self._axes[number]

    def place(self) -> list[float]:
        """The pelvis, as a position and a quaternion."""
        place: list[float] = self._place().qpos[:BASE_POSITIONS].tolist()
        return place

    def arm_points(self, side: Side) -> Array:
        """The shoulder, elbow and hand (3, xyz), in the odometry frame."""
        points: Array = self._place().site_xpos[self._robot.arms[side].sites]
        return points

    def feeling(self, side: Side) -> Feeling | None:
        """What presses on an arm, if anything does."""
        if not self.force(side):
            return None
        contact = self._sensors.readings.contacts[side]
        origin, axes = self.pelvis()
        point, force = origin + axes @ contact.point, axes @ contact.force
        joints = self.arm_points(side)
        if contact.link == "hand":
            # A ball's normal passes through its centre, while friction tilts the force.
            along, normal = 2.0, joints[2] - point
        else:
            link = int(contact.link == "forearm")
            span = joints[link + 1] - joints[link]
            along, normal = link + min(max((point - joints[link]) @ span / (span @ span), 0.0), 1.0), force
        if normal @ force <= 0 or math.hypot(*normal) < 0.002:
            normal = force
        normal = normal / math.hypot(*normal)
        if contact.link == "hand":
            point = joints[2] - normal * self._robot.description.arms[side].radius
        return Feeling(contact.link, along, point, normal, float(force @ normal))

    def _place(self) -> mujoco.MjData:
        """Pose the model as measured."""
        state, readings = self._state, self._sensors.readings
        if not self._placed:
            state.qpos[:BASE_POSITIONS] = 0, 0, 0, *readings.orientation
            state.qpos[BASE_POSITIONS:] = readings.angles
            mujoco.mj_kinematics(self._robot.model, state)
            position, height, turn = self._footing()
            state.qpos[:3] = position.real, position.imag, height
            mujoco.mju_mulQuat(
                state.qpos[3:7], (math.cos(turn / 2), 0, 0, math.sin(turn / 2)), readings.orientation
            )
            mujoco.mj_kinematics(self._robot.model, state)
            self._placed = True
        return state

    def _footing(self) -> tuple[complex, float, float]:
        """Where the pelvis is, how high, and by how much to turn it, given the model at the origin."""
        robot, (x, y, heading) = self._robot, self._pose()
        axes = self._state.xmat[robot.pelvis].reshape(3, 3)
        turn = heading - math.atan2(axes[1, 0], axes[0, 0])
        ahead, aside, height = (axes @ (robot.pelvis_ahead, 0.0, robot.rise)).tolist()
        return complex(x, y) + complex(ahead, aside) * cmath.rect(1.0, turn), height, turn


class LeggedEstimator(StateEstimator):
    """Stands the model's loaded soles on their footsteps."""

    def __init__(self, robot: RobotModel, sensors: Sensors, legs: ControlledLegs) -> None:
        super().__init__(robot, sensors, lambda: legs.pose)
        self._soles = [int(robot.legs[side].sites[0]) for side in Side]
        self._legs, self._poise = legs, legs.poise

    def update(self) -> None:
        super().update()
        self._poise = self._legs.poise
        if not self._sensors.fault:
            self._legs.measure_feet(self._right_sole)

    def _right_sole(self) -> Pose:
        """In the left one's frame, which takes the encoders alone."""
        state, (left, right) = self._place(), self._soles
        axes = state.site_xmat[left].reshape(3, 3)
        x, y, _ = ((state.site_xpos[right] - state.site_xpos[left]) @ axes).tolist()
        ahead, aside, _ = (state.site_xmat[right, ::3] @ axes).tolist()
        return Pose(x, y, math.atan2(aside, ahead))

    def _footing(self) -> tuple[complex, float, float]:
        state, poise = self._state, self._poise
        turn, height, measured, planned = 0j, 0.0, 0j, 0j
        for site, foot, load in zip(
            self._soles, poise[:2], (poise.left_load, 1 - poise.left_load), strict=True
        ):
            (x, y, z), axes = state.site_xpos[site].tolist(), state.site_xmat[site]
            turn += load * complex(math.cos(foot[2]), math.sin(foot[2])) / complex(axes[0], axes[3])
            measured += load * complex(x, y)
            planned += load * complex(foot[0], foot[1])
            height -= load * z
        return planned - measured * turn / abs(turn), height, cmath.phase(turn)
