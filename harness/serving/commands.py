"""What a served robot is told: velocities and joint trajectories."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from feelway.motion.driving import DriveLimits, Twist
from feelway.motion.geometry import Array
from feelway.robots.ros2.joints import TRAJECTORY
from feelway.robots.ros2.topics import RETRY, quality, seconds, subscribe, take
from feelway.robots.ros2.velocity import kinds_of
from feelway.robots.ros2_description import Ros2Description

#: A base that hears nothing for this long (s) stops, as a real one does.
TIMEOUT = 0.5

Warn = Callable[[str], None]


class Velocities:
    """Takes a Twist or a TwistStamped, whichever is being published, unless the description says which."""

    def __init__(self, node: Any, block: Ros2Description, limits: DriveLimits, warn: Warn) -> None:
        self._node, self._topic, self._limits, self._warn = node, block.cmd_vel, limits, warn
        self._kinds, self._next_look = kinds_of(block), 0.0
        self._twist, self._heard_at = Twist(), 0.0
        self._subscription: Any = None
        self._listen(self._kinds[0])

    def at(self, now: float) -> Twist:
        """The velocity to go at."""
        for message in take(self._subscription):
            speeds, limits = getattr(message, "twist", message), self._limits
            twist = Twist(speeds.linear.x, speeds.linear.y * limits.holonomic, speeds.angular.z)
            if not (sound := math.isfinite(sum(twist))):
                self._warn(
                    f"a velocity on {self._subscription.topic_name} was no number, and stopped the base"
                )
            self._twist, self._heard_at = limits.nearest(twist) if sound else Twist(), now
        if (silent := now > self._heard_at + TIMEOUT) or not any(self._twist):
            self.follow_publishers()
        return Twist() if silent else self._twist

    def follow_publishers(self) -> None:
        # A process can know a topic by one type only.
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + RETRY
        offered = {
            end.topic_type for end in self._node.get_publishers_info_by_topic(self._subscription.topic_name)
        }
        if offered and self._kind not in offered:
            if others := offered.intersection(self._kinds):
                self._listen(others.pop())
            else:
                self._warn(f"{self._subscription.topic_name} takes {self._kind}, not {min(offered)}")

    def _listen(self, kind: str) -> None:
        if self._subscription:
            self._node.destroy_subscription(self._subscription)
        self._kind = kind
        self._subscription = subscribe(self._node, kind, self._topic, quality(1, reliable=False))


class Trajectories:
    """Each joint goes through its points in straight lines, from where it was last sent, and then stays.

    Args:
        angles: At which the joints of these names start.
    """

    def __init__(
        self, node: Any, topics: Sequence[str], names: Sequence[str], angles: Sequence[float], warn: Warn
    ) -> None:
        qos = quality(10, reliable=False)
        self._subscriptions = [subscribe(node, TRAJECTORY, topic, qos) for topic in dict.fromkeys(topics)]
        self._names, self._warn = list(names), warn
        self._courses: dict[int, tuple[list[float], list[float]]] = {}
        self._angles = np.array(angles, float)

    def during(self, now: float, period: float) -> Array:
        """The angles for the period that begins now."""
        for subscription in self._subscriptions:
            for message in take(subscription):
                if fault := self._fault_in(message):
                    self._warn(f"a trajectory on {subscription.topic_name} was ignored: {fault}")
                else:
                    self._follow(message, now)
        self._angles = self._angles.copy()
        for joint, (times, angles) in list(self._courses.items()):
            self._angles[joint] = np.interp(now + period + 1e-9, times, angles)
            if now + period >= times[-1]:
                del self._courses[joint]
        return self._angles

    def _fault_in(self, message: Any) -> str | None:
        names, times = message.joint_names, [seconds(point.time_from_start) for point in message.points]
        if unknown := [name for name in names if name not in self._names]:
            return f"it names {', '.join(unknown)}, and the joints are {', '.join(self._names)}"
        if any(
            len(each.positions) != len(names) or not math.isfinite(sum(each.positions))
            for each in message.points
        ):
            return "each point needs a number in 'positions' for each joint"
        return None if times == sorted(times) else "its points are not in order of time"

    def _follow(self, message: Any, now: float) -> None:
        start = seconds(message.header.stamp) or now
        times = [now, *(max(now, start + seconds(point.time_from_start)) for point in message.points)]
        for column, name in enumerate(message.joint_names):
            joint = self._names.index(name)
            angles = [self._angles[joint], *(point.positions[column] for point in message.points)]
            self._courses[joint] = times, angles
