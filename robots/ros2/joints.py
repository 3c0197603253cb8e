"""`joint_states`, and a topic of joint trajectories."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from feelway.robots.ros2.clock import Clock
from feelway.robots.ros2.graph.interfaces import find_type
from feelway.robots.ros2.topics import Inlet, Outlet, seconds, stamp_of
from feelway.robots.ros2_description import Ros2Description

JOINT_STATE, TRAJECTORY = "sensor_msgs/msg/JointState", "trajectory_msgs/msg/JointTrajectory"


class Joint(NamedTuple):
    """What a joint last said, and when that was heard on our clock. What it leaves out is NaN."""

    position: float
    velocity: float
    effort: float
    stamp: float
    heard: float


class JointStates:
    """Several nodes may each publish some of the joints.

    Attributes:
        joints: By name.
    """

    def __init__(self, node: Any, clock: Clock, block: Ros2Description) -> None:
        self._inlet = Inlet(node, "joint_states", block.joint_states, JOINT_STATE, depth=20)
        self._clock, self.name = clock, self._inlet.name
        self.joints: dict[str, Joint] = {}

    def update(self) -> None:
        for message in self._inlet.take():
            now, names = self._clock.now(), message.name
            stamp = seconds(message.header.stamp) or now
            columns = (message.position, message.velocity, message.effort)
            whole = (each if len(each) == len(names) else [math.nan] * len(names) for each in columns)
            for name, position, velocity, effort in zip(names, *whole, strict=True):
                if (last := self.joints.get(name)) is None or last.stamp != stamp:
                    self.joints[name] = Joint(position, velocity, effort, stamp, now)

    def lack(self, names: Sequence[str]) -> str | None:
        self.update()
        if self.joints and (missing := [name for name in names if name not in self.joints]):
            return (
                f"{self.name} has no joint {', '.join(missing)}, but {', '.join(list(self.joints)[:20])}. "
                "The robot's description must name the joints as the robot does"
            )
        return self._inlet.lack(self.joints)


class JointCommands:
    """Sends some joints to a position. With no stamp a trajectory starts at once, and replaces the last."""

    def __init__(self, node: Any, key: str, topic: str, names: Sequence[str]) -> None:
        self.outlet = Outlet(node, key, topic, TRAJECTORY)
        self._point = find_type("trajectory_msgs/msg/JointTrajectoryPoint")()
        self._message = find_type(TRAJECTORY)(joint_names=list(names), points=[self._point])

    def send(self, positions: Sequence[float], within: float) -> None:
        self._point.positions, self._point.time_from_start = list(positions), stamp_of(within, "Duration")
        self.outlet.publish(self._message)
