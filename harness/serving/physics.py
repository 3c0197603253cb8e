"""A robot in MuJoCo whose controller is somewhere else."""

from collections.abc import Sequence

import numpy as np

from feelway.motion.driving import Twist
from feelway.motion.geometry import Array, Side
from feelway.robots.backend import Backend, Setup
from feelway.robots.controller.hardware import Readings, Servo
from feelway.robots.mujoco.backend import MujocoBackend
from feelway.robots.ros2.arms import HANGING


class PhysicalBody(MujocoBackend):
    """Of the shared controller it keeps the odometry and the watch for collisions. No guard stops an arm."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._sensors.complete = lambda readings: readings
        self._standing = self._targets = np.array([servo.standing for servo in self.servos])

    @property
    def backend(self) -> Backend:
        return self

    @property
    def servos(self) -> Sequence[Servo]:
        return self._joints.servos if self._joints else ()

    @property
    def readings(self) -> Readings:
        return self._sensors.readings

    def step(self, twist: Twist, targets: Array) -> None:
        if self._base:
            self._base.carry(twist)
            self.plant.drive(*twist)
        if self._joints:
            self.plant.write(targets)
        self._targets = targets
        self.plant.wait()
        self._periods += 1
        self._sense()
        self._check()

    def _hangs(self, side: Side) -> bool:
        return bool(np.abs(self._targets - self._standing)[self._model.groups[f"{side}_arm"]].max() < HANGING)
