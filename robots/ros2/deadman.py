"""A thread that stops the robot when the control loop cannot: while a tick holds that up, and at a signal."""

import threading
import time
from collections.abc import Callable

from feelway.robots.ros2.clock import Clock
from feelway.robots.ros2.stops import Stops
from feelway.robots.ros2_description import Ros2Description

#: How often it looks, in wall seconds.
PERIOD = 0.01


class Deadman:
    """Time counts only if it passes both on the wall and for the robot, whose simulator may be waiting.

    Args:
        hold: Sends the base zero. No reflex runs without the loop, so it must not drive on.

    Attributes:
        stuck: The reason of the stop that it has made for a stuck tick, until the loop takes that away.
        failure: What a stop has raised.
    """

    def __init__(
        self,
        clock: Clock,
        block: Ros2Description,
        stops: Stops,
        hold: Callable[[], None],
        interrupted: Callable[[], bool],
    ) -> None:
        self._clock, self._block, self._stops = clock, block, stops
        self._hold, self._interrupted = hold, interrupted
        self.stuck: str | None = None
        self.failure: Exception | None = None
        self._left: tuple[float, float] | None = None
        self._lock, self._over = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._watch, name="ros2 deadman", daemon=True)
        self._thread.start()

    def arm(self, after: float = 0.0) -> None:
        """The loop is running. It is due back here in so many seconds."""
        with self._lock:
            self._left = time.monotonic() + after, self._clock.now() + after

    def disarm(self) -> None:
        with self._lock:
            self._left = None

    def close(self) -> None:
        self._over.set()
        self._thread.join()

    def _watch(self) -> None:
        while not self._over.wait(PERIOD):
            try:
                with self._lock:
                    self._look()
            except Exception as error:
                self.failure = self.failure or error

    def _look(self) -> None:
        if self._interrupted() and not self._stops.final:
            self._stops.stop("the run was interrupted", final=True)
        if (left := self._left) is None:
            return
        away = min(time.monotonic() - left[0], self._clock.now() - left[1])
        if away > self._block.hold_after:
            self._hold()
        if away > self._block.stuck_after and not self.stuck:
            self.stuck = f"a tick took more than {self._block.stuck_after:g} s"
            self._stops.stop(self.stuck)
