"""The time that a robot on ROS 2 keeps: the wall's, or with `use_sim_time` that of /clock."""

import threading
import time
from collections.abc import Callable
from typing import Any

from feelway.robots.ros2.graph.interfaces import find_type
from feelway.robots.ros2.topics import advertise, quality, stamp_of

CLOCK, TIME = "/clock", "rosgraph_msgs/msg/Clock"
#: `feelway serve --lockstep` runs until the time that it is sent here.
CLOCK_REQUEST = "/clock_request"
#: Times this close, in seconds, are the same.
AN_INSTANT = 1e-5
#: A wait for /clock looks up, and asks again, this often in wall seconds.
_LOOK_UP = 0.05


class Clock:
    """Seconds since any beginning. Unlike ROS 2's own wall time, it does not jump when the date is set.

    Attributes:
        simulated: Whether it follows /clock.
    """

    def __init__(self, node: Any) -> None:
        self._node, self._ros = node, node.get_clock()
        self.simulated: bool = node.get_parameter("use_sim_time").value is True
        if not self.simulated:
            return
        from rclpy.clock import JumpThreshold
        from rclpy.duration import Duration

        self._request = find_type(TIME)()
        self._requests = advertise(node, TIME, CLOCK_REQUEST, quality(1))
        self._moved = moved = threading.Event()
        any_step = JumpThreshold(min_forward=Duration(nanoseconds=1), min_backward=None)
        self._listening = self._ros.create_jump_callback(any_step, post_callback=lambda jump: moved.set())

    def now(self) -> float:
        return float(self._ros.now().nanoseconds / 1e9) if self.simulated else time.monotonic()

    def stamp(self) -> Any:
        """The present, for a message's header."""
        return self._ros.now().to_msg()

    def lack(self) -> str | None:
        """What keeps it from telling the time."""
        if self.simulated and not self.now():
            return f"'use_sim_time' is set, but no time has come on {CLOCK}"
        return None

    @property
    def advice(self) -> str:
        """What to add to a message about late readings."""
        if self.simulated or not self._node.count_publishers(CLOCK):
            return ""
        return f". Something publishes {CLOCK}, so the run may need '--ros-args -p use_sim_time:=true'"

    def sleep_until(self, due: float, gives_up: Callable[[float], bool]) -> bool:
        """Whether that time came. `gives_up` is asked with the wall seconds that /clock has stood still."""
        if not self.simulated:
            time.sleep(max(0.0, due - time.monotonic()))
            return True
        stood, self._request.clock = 0.0, stamp_of(due)
        while True:
            self._moved.clear()
            if self.now() >= due - AN_INSTANT:
                return True
            if self._requests.get_subscription_count():
                self._requests.publish(self._request)
            # Looks are counted, not timed, so that a process which was suspended does not blame the clock.
            stood = 0.0 if self._moved.wait(_LOOK_UP) else stood + _LOOK_UP
            if stood and gives_up(stood):
                return False


class Stamps:
    """Puts a topic's stamps on our clock, although its sender's may be hours off.

    The quickest message so far is taken to have come at once. So one that is held up, or sent again, is old.

    Attributes:
        offset: What to add to a stamp.
    """

    #: The two clocks may drift apart by this share of the time that passes.
    DRIFT = 0.1
    #: With `use_sim_time`, a stamp that is within this of /clock (s) is on it.
    SAME_CLOCK = 5.0

    def __init__(self, simulated: bool) -> None:
        self._simulated, self._heard_at = simulated, 0.0
        self.offset = float("inf")

    def hear(self, stamp: float, now: float) -> None:
        """The newest message that there is now has this stamp."""
        lag, drifted = now - stamp, self.offset + self.DRIFT * (now - self._heard_at)
        self.offset = 0.0 if self._simulated and abs(lag) < self.SAME_CLOCK else min(lag, drifted)
        self._heard_at = now
