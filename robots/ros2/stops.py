"""The one place that every stop goes through."""

import threading
from collections.abc import Callable
from contextlib import ExitStack


class Stops:
    """Any thread may stop the robot. Whatever sets something going listens here.

    Attributes:
        final: The reason for which the run cannot go on, once there is one.
    """

    def __init__(self) -> None:
        self.final: str | None = None
        self._listeners: list[Callable[[str], None]] = []
        self._lock = threading.RLock()

    def listen(self, listener: Callable[[str], None]) -> None:
        """It hears each stop's reason, on any thread, and must not block."""
        self._listeners.append(listener)

    def stop(self, reason: str, *, final: bool = False) -> None:
        """Send the base zero and cancel every goal. After a final stop nothing may be set going again."""
        with self._lock, ExitStack() as each:
            if final:
                self.final = self.final or reason
            # All of them hear, whichever raises.
            for listener in reversed(self._listeners):
                each.callback(listener, reason)
