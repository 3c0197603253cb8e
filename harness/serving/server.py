"""The loop that runs a served robot: hear the commands, run a period, publish the sensors and the time."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any, Self

import numpy as np

from feelway.harness.serving.bodies import open_body
from feelway.harness.serving.commands import Trajectories, Velocities
from feelway.harness.serving.sensors import Sensors
from feelway.motion.driving import Twist
from feelway.robots.backend import Setup
from feelway.robots.ros2.backend import require_fit
from feelway.robots.ros2.camera import has_neck
from feelway.robots.ros2.clock import AN_INSTANT, CLOCK, CLOCK_REQUEST, TIME
from feelway.robots.ros2.connection import Connection, require_rclpy
from feelway.robots.ros2.graph.interfaces import find_type
from feelway.robots.ros2.topics import advertise, quality, seconds, stamp_of

#: While time stands still, all is published again this often (s) for whoever has just come.
REPEAT = 0.1
#: A server that is further behind the wall clock than this (s) gives that time up, and does not race.
SLIP = 0.1


class Server:
    """A simulator on the topics that the robot's description names.

    Args:
        simulator: "sim", "mujoco", or None for whichever the robot needs.

    Attributes:
        backend: The simulator's, for its truth.
    """

    def __init__(self, setup: Setup, simulator: str | None = None) -> None:
        require_rclpy("'feelway serve'")
        description, block = setup.description, setup.description.ros2
        require_fit(description, "'feelway serve'")
        self._journal, self._period = setup.journal, 1 / description.control_rate
        self._periods, self._asked_for, self._asked = 0, 0.0, threading.Event()
        self._asked_again = False
        self._told: set[str] = set()
        with ExitStack() as opened:
            self._body = body = open_body(setup, simulator)
            self.backend = opened.enter_context(body.backend)
            connection = Connection("'feelway serve'", "feelway_serve", setup.ros_args)
            opened.callback(connection.close)
            self._node = node = connection.node
            self._sensors = Sensors(node, body, self._warn)
            self._time = find_type(TIME)()
            self._clock = advertise(node, TIME, CLOCK, quality(1))
            self._velocities = self._arms = self._neck = None
            if base := description.base:
                self._velocities = Velocities(node, block, base.limits(description.control_rate), self._warn)
            if servos := body.servos:
                topics = [block.trajectory_of(side) for side in description.arms]
                names, angles = [each.joint for each in servos], [each.standing for each in servos]
                self._arms = Trajectories(node, topics, names, angles, self._warn)
            if (camera := description.camera) and has_neck(camera):
                self._aim = [0.0, camera.tilt]
                self._neck = Trajectories(
                    node, [block.neck_trajectory], block.neck_joints, self._aim, self._warn
                )
            self._opened = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self._opened.close()

    @property
    def topics(self) -> tuple[Sequence[str], Sequence[str]]:
        """Those that it publishes, and those that it takes."""
        return [*self._sensors.topics, CLOCK], [each.topic_name for each in self._node.subscriptions]

    def run(self, over: Callable[[], bool], speed: float | None = 1.0, max_time: float = math.inf) -> None:
        """Until it is told, or a mishap. With no speed it is in lock-step: time passes only on request."""
        if speed is None:
            self._node.create_subscription(
                type(self._time), CLOCK_REQUEST, self._hear, quality(1, reliable=False)
            )
        # A time of 0 means none in ROS 2.
        self._step()
        robot, due = self.backend.robot, time.monotonic()
        while not (over() or self.backend.mishap or robot.time >= max_time - AN_INSTANT):
            if speed is not None:
                due = max(due + self._period / speed, time.monotonic() - SLIP)
                while (early := due - time.monotonic()) > 0 and not over():
                    time.sleep(min(early, REPEAT))
            elif not self._is_asked():
                continue
            self._step()

    def _is_asked(self) -> bool:
        self._asked.clear()
        if self.backend.robot.time < self._asked_for - AN_INSTANT:
            return True
        if not self._asked.wait(REPEAT) or self._asked_again:
            self._publish(everything=True)
            if self._velocities:
                self._velocities.follow_publishers()
        return False

    def _hear(self, request: Any) -> None:
        when = seconds(request.clock)
        self._asked_again, self._asked_for = when == self._asked_for, when
        self._asked.set()

    def _step(self) -> None:
        robot, period = self.backend.robot, self._period
        twist = self._velocities.at(robot.time) if self._velocities else Twist()
        if self._neck and (aim := self._neck.during(robot.time, period).tolist()) != self._aim:
            self._aim = aim
            robot.camera.aim(*aim)
        self._body.step(twist, self._arms.during(robot.time, period) if self._arms else np.zeros(0))
        self._periods += 1
        self._publish()

    def _publish(self, *, everything: bool = False) -> None:
        self._sensors.publish(self._periods, everything=everything)
        # Last, so that whoever waits for a time has its readings by then.
        self._time.clock = stamp_of(self.backend.robot.time)
        self._clock.publish(self._time)

    def _warn(self, text: str) -> None:
        if text not in self._told and len(self._told) < 100:
            self._told.add(text)
            self._journal.warning(self._periods * self._period, text)
