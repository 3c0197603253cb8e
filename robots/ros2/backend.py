"""A robot on ROS 2, under the shared controller."""

import time

from feelway.formats.errors import InputError
from feelway.robots.backend import Setup
from feelway.robots.controller.backend import Controller
from feelway.robots.controller.hardware import Hardware, Readings
from feelway.robots.parts.ros2 import ROS2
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
        from feelway.robots.ros2.graph.graph import Graph

        self._graph = Graph(self.connection.node, self.stops, self._warn)
        super().__init__(setup, _Driver(self.connection, setup.description.control_rate))

    def emergency_stop(self, reason: str) -> None:
        self.stops.stop(reason, final=True)

    def stop(self) -> None:
        self.stops.stop("the run has ended")
        super().stop()
        self._graph.settle()

    def advance(self, until: float) -> None:
        super().advance(until)
        self._graph.update()

    def close(self) -> None:
        try:
            self.stops.stop("the backend is closed")
            self._graph.close()
        finally:
            super().close()

    def _parts(self, setup: Setup, controlled: dict[str, object]) -> dict[str, object]:
        return {**super()._parts(setup, controlled), ROS2: self._graph}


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
