"""`cmd_vel`."""

import math
import threading
from typing import Any

from feelway.motion.driving import DriveLimits, Twist
from feelway.robots.ros2.clock import Clock
from feelway.robots.ros2.graph.interfaces import find_type
from feelway.robots.ros2.stops import Stops
from feelway.robots.ros2.topics import Outlet
from feelway.robots.ros2_description import Ros2Description

TWIST, STAMPED = "geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"
#: Zero is sent on for this long (s), as one message may be lost. Then the topic is left to other nodes.
ZEROS_FOR = 0.3
#: While the controller catches up, a command is sent no more often than this, in seconds.
BURST = 0.02


def kinds_of(block: Ros2Description) -> tuple[str, ...]:
    return (TWIST, STAMPED) if block.stamped is None else (STAMPED if block.stamped else TWIST,)


class Velocity:
    """Nothing past the limits gets through it. Any thread may `hold` the base, and then only zero does.

    Attributes:
        frame: The body's, for a TwistStamped.
    """

    def __init__(
        self, node: Any, clock: Clock, block: Ros2Description, limits: DriveLimits, stops: Stops
    ) -> None:
        self.outlet = Outlet(node, "cmd_vel", block.cmd_vel, *kinds_of(block))
        self.frame = block.frames.base
        self._clock, self._limits, self._stops = clock, limits, stops
        self._lock = threading.Lock()
        self._message: Any = None
        self._sent = Twist()
        self._sent_at = self._stopped_at = -math.inf
        self._held_at: float | None = None
        stops.listen(lambda reason: self.hold(even_if_idle=True))

    @property
    def going(self) -> bool:
        return any(self._sent)

    def send(self, twist: Twist, *, overdue: bool = False) -> None:
        """The velocity for a period, which is over already if it is `overdue`."""
        with self._lock:
            if self._stops.final or self._held_at is not None or not math.isfinite(sum(twist)):
                twist = Twist()
            now, stopping = self._clock.now(), self.going and not any(twist)
            wanted = any(twist) or now < self._stopped_at + ZEROS_FOR
            if stopping or (wanted and not (overdue and now < self._sent_at + BURST)):
                self._publish(twist, now)

    def hold(self, *, even_if_idle: bool = False) -> None:
        """Send zero now. An idle base may be another node's to drive, and is usually left alone."""
        with self._lock:
            now = self._clock.now()
            if self.going or even_if_idle or now < self._stopped_at + ZEROS_FOR:
                self._held_at = now if self._held_at is None else self._held_at
                self._publish(Twist(), now)

    def release(self) -> float | None:
        """Let velocities through again. Returns how long the base was held for, if it was."""
        with self._lock:
            held_at, self._held_at = self._held_at, None
            return None if held_at is None else self._clock.now() - held_at

    def _publish(self, twist: Twist, now: float) -> None:
        if not self.outlet.is_open:
            return
        if self.going and not any(twist):
            self._stopped_at = now
        self._message = message = self._message or find_type(self.outlet.kind)()
        if self.outlet.kind == STAMPED:
            message.header.stamp, message.header.frame_id = self._clock.stamp(), self.frame
        speeds, limits = getattr(message, "twist", message), self._limits
        forward, left, turn = limits.nearest(twist if limits.holonomic else twist._replace(left=0.0))
        # Rounding must not carry one past its limit either.
        speeds.linear.x, speeds.linear.y = _within(forward, limits.speed), _within(left, limits.speed)
        speeds.angular.z = _within(turn, limits.turn_speed)
        self.outlet.publish(message)
        self._sent, self._sent_at = twist, now


def _within(speed: float, limit: float) -> float:
    return float(min(max(speed, -limit), limit))
