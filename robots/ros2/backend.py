"""A robot on ROS 2, under the shared controller."""

import time

from feelway.formats.errors import InputError
from feelway.robots.backend import Setup
from feelway.robots.controller.backend import Controller
from feelway.robots.controller.hardware import Hardware, Readings
from feelway.robots.ros2.connection import Connection
from feelway.robots.ros2.stops import Stops


class Ros2Backend(Controller):
    """It tells no truth, so a run goes at real time.

    Attributes:
        connection: Its context and its node.
        stops: Every stop goes through this.
    """

    def __init__(self, setup: Setup) -> None:
        if setup.description.blocks:
            raise InputError("the backend 'ros2' runs only a robot with no parts, such as 'no-robot'")
        self.connection = Connection("the backend 'ros2'", "feelway", setup.ros_args)
        self.stops = Stops()
        super().__init__(setup, _Driver(self.connection, setup.description.control_rate))

    def emergency_stop(self, reason: str) -> None:
        self.stops.stop(reason, final=True)

    def stop(self) -> None:
        self.stops.stop("the run has ended")
        super().stop()


class _Driver(Hardware):
    def __init__(self, connection: Connection, rate: float) -> None:
        self._connection, self._period = connection, 1 / rate
        self._due = time.monotonic()

    def wait(self) -> None:
        self._due += self._period
        time.sleep(max(0.0, self._due - time.monotonic()))

    def read(self) -> Readings:
        return Readings(self._due)

    def close(self) -> None:
        self._connection.close()
