"""What the shared controller asks of a robot: write targets or a velocity, wait one period, read sensors."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from feelway.formats.errors import InputError
from feelway.motion.geometry import Array, Pose, Side
from feelway.robots.parts.arm import Link


@dataclass(frozen=True)
class Servo:
    """One joint's position servo. Targets and angles come in the order of the servos.

    Attributes:
        joint: The joint's name.
        stiffness: In N·m/rad. The controller folds torque into the targets, so the drive must match this.
        damping: In N·m·s/rad, likewise.
        standing: The angle at which the robot stands before the run.
    """

    joint: str
    stiffness: float
    damping: float
    standing: float


@dataclass(frozen=True)
class Contact:
    """Something that presses on an arm: where (xyz) and with what force (xyz), in the pelvis's frame.

    Without legs or a `physics.model`, that frame's origin is on the floor below the body's centre.
    """

    link: Link
    point: Array
    force: Array


class Wrench(NamedTuple):
    """The force (xyz) on a hand, and the torque (xyz) about its centre, without the hand's own weight.

    The axes turn with the hand. While the arm hangs they are the body's.
    """

    force: Sequence[float] | Array
    torque: Sequence[float] | Array


class CaneCommand(NamedTuple):
    """What a cane's three drives are to do for one period: the pan, the tilt and the length, in SI.

    Each gives `effort + stiffness × (target − position) + damping × (speed − its speed)`, up to its limit.

    Attributes:
        aim: The targets as the period begins. Through it they move on at `speeds`.
    """

    aim: Sequence[float]
    speeds: Sequence[float]
    efforts: Sequence[float]
    stiffness: Sequence[float]
    damping: Sequence[float]
    limits: Sequence[float]


class CaneReadings(NamedTuple):
    """One sample of a cane's sensors.

    Attributes:
        aim: The pan, the tilt and the length.
        speeds: Theirs.
        force, torque: What the shaft puts on the grip (xyz), its own weight and inertia included. The axes
            turn with it: x to the tip, y to its left and z upwards.
    """

    aim: Sequence[float]
    speeds: Sequence[float]
    force: Sequence[float]
    torque: Sequence[float]


@dataclass(frozen=True)
class Readings:
    """One sample of the sensors.

    Attributes:
        stamp: When it was taken, on any clock. A stamp that stands still shows a dead sensor.
        angles: Of the joints.
        orientation: Of the pelvis, as a quaternion (w, x, y, z). Only its tilt is used.
        angular_velocity: Of the pelvis (xyz), in its own frame.
        contacts: For each arm with a skin that is being pressed, with the arm's own weight taken out.
        odometry: A base's x, y and heading, in any fixed frame.
        odometry_stamp: When that was taken, if not at `stamp`.
        bumper: The zone of the bumper that is pressed, counted from 0 on the right.
        cane: Of a robot that has one.
        torques: What each joint's drive gives. With these and `acceleration`, legs feel a bump.
        acceleration: What an accelerometer at the pelvis's origin reads (xyz): 9.81 upwards at rest.
        speeds: Of the joints. An arm with `sensing: joints` feels by these, `torques` and `acceleration`.
        wrenches: For each arm with `sensing: wrist`.
    """

    stamp: float
    angles: Array = field(default_factory=lambda: np.zeros(0))
    orientation: Sequence[float] = (1.0, 0.0, 0.0, 0.0)
    angular_velocity: Sequence[float] = (0.0, 0.0, 0.0)
    contacts: Mapping[Side, Contact] = field(default_factory=dict)
    odometry: Sequence[float] | None = None
    odometry_stamp: float | None = None
    bumper: int | None = None
    cane: CaneReadings | None = None
    torques: Array | None = None
    acceleration: Sequence[float] | None = None
    speeds: Array | None = None
    wrenches: Mapping[Side, Wrench] = field(default_factory=dict)


class Hardware(ABC):
    """A robot's driver. Each period the controller calls `drive`, `write`, `wait` and `read`, in that order.

    Only a robot with a base needs `drive`, and only one with arms or legs needs `write`. One with a cane
    needs `write_cane`, which follows `write`.

    Attributes:
        odometry_error: How much its odometry errs, as a multiple of the noise "realistic".
        watches_silence: Whether it finds out itself that its sensors have stopped, and stops the run.
    """

    odometry_error = 1.0
    watches_silence = False

    def connect(self, servos: Sequence[Servo]) -> None:  # noqa: B027
        """Set the servos' gains, and return once the robot stands at their `standing` angles."""

    def drive(self, forward: float, left: float, turn: float) -> None:
        """Send the base a velocity in its own frame, in m/s and rad/s."""
        raise InputError(f"the robot has a base, so its driver {type(self).__name__} needs a method drive()")

    def write(self, targets: Array) -> None:
        """Send the servos their target angles. The array is not used again."""
        raise InputError(f"the robot has joints, so its driver {type(self).__name__} needs a method write()")

    def write_cane(self, command: CaneCommand) -> None:
        """Send the cane's drives their targets, gains and limits."""
        name = type(self).__name__
        raise InputError(f"the robot has a cane, so its driver {name} needs a method write_cane()")

    def supply_parts(self, clock: Callable[[], float], odometry: Callable[[], Pose]) -> Mapping[str, object]:
        """The driver's own parts by name, such as a "lidar" or a "gripper". Called once, after `connect`.

        The arguments give the robot's time and its pose in the odometry frame, as a scan needs them.
        """
        return {}

    @abstractmethod
    def wait(self) -> None:
        """Return when one period of the description's `control_rate` has passed."""

    @abstractmethod
    def read(self) -> Readings | None:
        """The latest sample, without blocking. None, or an OSError, says that there is none."""

    def close(self) -> None:  # noqa: B027
        """Let go of the robot, which is left holding its last targets."""
