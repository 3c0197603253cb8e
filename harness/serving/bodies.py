"""A simulated robot that takes velocities and joint targets from outside, one control period at a time."""

from collections.abc import Sequence
from typing import Protocol

from feelway.formats.errors import InputError
from feelway.motion.driving import Twist
from feelway.motion.geometry import Array
from feelway.robots.backend import Backend, Setup
from feelway.robots.controller.hardware import Readings, Servo
from feelway.robots.physics import require_mujoco
from feelway.robots.sim import open_sim

#: On `sim` a velocity is driven for this long (s), and is given again before half of that has passed.
STRETCH = 0.5


class Body(Protocol):
    """What is served.

    Attributes:
        servos: Its joints that can be driven, in the order of `step`'s targets.
    """

    @property
    def backend(self) -> Backend: ...

    @property
    def servos(self) -> Sequence[Servo]: ...

    @property
    def readings(self) -> Readings:
        """What the arms' sensors give, with nothing worked out from it."""

    def step(self, twist: Twist, targets: Array) -> None:
        """Run one period."""


class KinematicBody:
    """On `sim`, whose arms have no servos and so only hang."""

    servos = ()
    readings = Readings(0.0)

    def __init__(self, setup: Setup) -> None:
        self.backend = open_sim(setup)
        self._period = 1 / setup.description.control_rate
        self._twist, self._given_at = Twist(), 0.0

    def step(self, twist: Twist, targets: Array) -> None:
        robot = self.backend.robot
        # A bump has ended the last drive, and whoever drives may push on.
        runs_out = any(twist) and (robot.time > self._given_at + STRETCH / 2 or not robot.base.moving)
        if twist != self._twist or runs_out:
            robot.base.drive(*twist, duration=STRETCH if any(twist) else 0.0)
            self._twist, self._given_at = twist, robot.time
        self.backend.advance(robot.time + self._period)


def open_body(setup: Setup, simulator: str | None) -> Body:
    """By default only a robot with arms is under physics."""
    if simulator not in (None, "sim", "mujoco"):
        raise InputError(f"--backend: only sim and mujoco can be served, not '{simulator}'")
    if simulator == "sim" or not (simulator or setup.description.arms):
        return KinematicBody(setup)
    require_mujoco("serving a robot's arms" if simulator is None else "the backend 'mujoco'")
    from feelway.harness.serving.physics import PhysicalBody

    return PhysicalBody(setup)
