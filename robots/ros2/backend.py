"""A robot on ROS 2, under the shared controller."""

import math
from contextlib import ExitStack
from typing import TYPE_CHECKING

from feelway.formats.errors import InputError, RobotError
from feelway.robots.backend import Setup
from feelway.robots.controller.backend import Controller
from feelway.robots.controller.carrier import Carrier
from feelway.robots.description import Description
from feelway.robots.parts.locomotion import Journey
from feelway.robots.parts.ros2 import ROS2, Frames
from feelway.robots.ros2.connection import Connection
from feelway.robots.ros2.deadman import Deadman
from feelway.robots.ros2.driver import Driver
from feelway.robots.ros2.stops import Stops

if TYPE_CHECKING:
    from feelway.robots.controller.joints import Joints

#: Periods that a tick has held up are made up for, up to this many seconds. Past that they are left out.
CATCH_UP = 0.25
#: On closing, the last zero may take this long (s) to be acknowledged.
FLUSH = 0.5


def require_fit(description: Description, user: str) -> None:
    """Raises InputError for a robot with a part that no usual topic drives."""
    for part, has in (("legs", description.legs), ("a haptic arm", description.haptic_arm)):
        if has:
            raise InputError(
                f"{user} cannot drive {part}, as '{description.name}' has. Choose a robot with --robot, such "
                "as turtlebot4 or no-robot. A humanoid that walks by cmd_vel is like wheeled-torso"
            )
    if description.cane:
        raise InputError(
            f"{user} cannot drive a cane, as '{description.name}' has. Say 'cane: null' of its arm"
        )


class Ros2Backend(Controller):
    """It tells no truth, so a run goes at the pace of ROS 2's clock.

    Attributes:
        connection: Its context and its node.
        stops: Every stop goes through this.
    """

    def __init__(self, setup: Setup) -> None:
        self._interrupted, self._begun = setup.interrupted, False
        self._driven: Journey | None = None
        self.stops = Stops()
        with ExitStack() as opened:
            self.connection = Connection("the backend 'ros2'", "feelway", setup.ros_args)
            opened.callback(self.connection.close)
            require_fit(setup.description, "the backend 'ros2'")
            from feelway.robots.ros2.graph.graph import Graph

            self._graph = Graph(self.connection.node, self.stops, self._warn)
            self._graph.discovery_timeout = setup.description.ros2.discovery_timeout
            self._graph.on_map = Frames(setup.description.ros2.frames.map, setup.description.ros2.frames.base)
            opened.callback(self._graph.close)
            self._driver = driver = Driver(setup, self.connection, self.stops, self._graph)
            if velocity := driver.velocity:
                opened.callback(velocity.outlet.flush, FLUSH)
            super().__init__(setup, driver)
            hold = velocity.hold if velocity else lambda: None
            self._deadman = Deadman(driver.clock, setup.description.ros2, self.stops, hold, setup.interrupted)
            opened.callback(self._deadman.close)
            self._opened = opened.pop_all()

    def begin(self) -> None:
        if not self._begun:
            self._begun, self._driver.began = True, self._driver.clock.now()
            self._deadman.arm()

    def advance(self, until: float) -> None:
        self.begin()
        try:
            self._wait_for_undeclared_parts()
            super().advance(until)
            self._graph.update()
        except RobotError as error:
            self._break_down(str(error))
            # A signal ends the run as interrupted, and not as an error.
            if not self._interrupted():
                raise

    def emergency_stop(self, reason: str) -> None:
        self._break_down(reason)

    def stop(self) -> None:
        try:
            super().stop()
        finally:
            if not self._closed:
                self._deadman.disarm()
                self.stops.stop("the run has ended")
                self._graph.settle()

    def close(self) -> None:
        with self._opened:
            super().close()

    def _parts(self, setup: Setup, controlled: dict[str, object]) -> dict[str, object]:
        return {**super()._parts(setup, controlled), ROS2: self._graph}

    def _make_joints(self, setup: Setup, mount: Carrier) -> "Joints | None":
        if joints := super()._make_joints(setup, mount):
            groups = joints.model.groups
            self._driver.groups = {side: groups[f"{side}_arm"].tolist() for side in joints.arms}
        return joints

    def _wait_for_undeclared_parts(self) -> None:
        """A skill may command a limb that its `uses` does not name."""
        moving = {"base": self._base and self._base.moving, "arms": self._arms_move()}
        if parts := [name for name in moving if moving[name] and not self._driver.uses(name)]:
            self._driver.require(parts)

    def _arms_move(self) -> bool:
        return any(arm.moving for arm in self._arms.values())

    def _run_period(self) -> None:
        self.begin()
        self._deadman.arm(1 / self._rate)
        self._resume()
        super()._run_period()
        self._driven = self._base.journey if self._base and any(self._base.velocity) else None
        self._deadman.arm()

    def _resume(self) -> None:
        """Take up the control again, after a tick that may have been long."""
        driver, base = self._driver, self._base
        if self.stops.final:
            self._break_down(self.stops.final)
        held = driver.velocity.release() if driver.velocity else None
        if base and held is not None:
            base.was_held(held)
        stuck, self._deadman.stuck = self._deadman.stuck, None
        if stuck and base and self._driven:
            self._warn(
                f"the base was stopped, as {stuck}. A skill must await, or 'ros2.stuck_after' be longer"
            )
            if self._driven is base.journey:
                self._driven.fail(f"the base was stopped, as {stuck}")
                base.abandon()
        # A base has gone on meanwhile, so its trajectory must too. An arm has waited, and must not leap.
        allowed = 0.0 if held is not None or self._arms_move() else CATCH_UP
        if (late := driver.late) > allowed + 2 / self._rate:
            self._periods = driver.periods = self._periods + math.floor(late * self._rate)

    def _check(self) -> None:
        driver, failure = self._driver, self._deadman.failure
        if driver.cliff_sensors and self._base:
            driver.cliff_sensors.guard(self._base)
        if driver.camera:
            driver.camera.update()
        if not self._breakdown and (fault := driver.fault() or (failure and f"a stop failed: {failure!r}")):
            self._break_down(fault)

    def _break_down(self, reason: str) -> None:
        try:
            if not self.stops.final:
                self.stops.stop(reason, final=True)
        finally:
            super()._break_down(self.stops.final or reason)
