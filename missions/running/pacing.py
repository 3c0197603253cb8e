"""The one place where a run reads the wall clock."""

import time
from collections.abc import Callable

#: The longest that a paced run goes without moving the robot's clock or looking for Ctrl-C, in wall seconds.
FRAME = 0.05
#: The same for one that is not paced, in simulated seconds.
LONGEST_STRIDE = 5.0


class Pacer:
    """Holds a run to a multiple of real time.

    Args:
        speed: Simulated seconds for each wall second; None for as fast as possible.
        held: The wall seconds that the run has been paused for, which do not count.
        interrupted: Whether to give up waiting.
    """

    def __init__(
        self, speed: float | None, held: Callable[[], float], interrupted: Callable[[], bool]
    ) -> None:
        self._speed, self._held, self._interrupted = speed, held, interrupted
        self._began = time.perf_counter()
        #: How far the robot's clock may move at once, in s.
        self.stride = min(LONGEST_STRIDE, FRAME * speed) if speed else LONGEST_STRIDE

    @property
    def elapsed(self) -> float:
        """Wall seconds since the run began."""
        return time.perf_counter() - self._began - self._held()

    def wait_for(self, robot_time: float) -> None:
        """Return when the robot's clock may read this."""
        while self._speed and (early := robot_time / self._speed - self.elapsed) > 0:
            if self._interrupted():
                return
            time.sleep(min(early, FRAME))
