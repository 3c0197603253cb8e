"""Pause, single step and breakpoints: where a live run waits for the person who watches it."""

import threading
import time
from collections.abc import Callable, Iterable

#: A page that has not been heard from for this many wall seconds is gone, and its pause with it.
PATIENCE = 4.0
POLL_PERIOD = 0.05


class Gate:
    """The run's thread calls `reach` and `wait`; the server's threads call the rest.

    Args:
        patience: In place of PATIENCE.

    Attributes:
        controllable: Whether the server takes commands.
        held: The wall seconds that the run has spent waiting here.
        waiting: Whether it is waiting now.
    """

    def __init__(self, interrupted: Callable[[], bool], paused: bool, patience: float | None = None) -> None:
        self.controllable = True
        self.held = 0.0
        self.waiting = False
        self.paused = paused
        self.breakpoints: frozenset[int] = frozenset()
        self._interrupted = interrupted
        self._patience = patience
        self._stepping = False
        self._heard: float | None = None
        self._changed = threading.Condition()

    def attend(self) -> None:
        """Note that a page in control is still there."""
        self._heard = time.monotonic()

    @property
    def is_attended(self) -> bool:
        """Whether whoever is in control has been heard from, and lately."""
        return self._heard is not None and time.monotonic() - self._heard <= (self._patience or PATIENCE)

    def pause(self) -> None:
        """Hold the run before its next tick."""
        self._set(paused=True, stepping=False)

    def resume(self) -> None:
        """Let it go on, to a breakpoint or the end."""
        self._set(paused=False, stepping=False)

    def step(self) -> None:
        """Let it go on until a leaf starts or ends."""
        self._set(paused=False, stepping=True)

    def break_at(self, nodes: Iterable[int]) -> None:
        """Hold the run whenever one of these nodes starts."""
        self.breakpoints = frozenset(nodes)

    def _set(self, paused: bool, stepping: bool) -> None:
        with self._changed:
            self.paused, self._stepping, self.waiting = paused, stepping, self.waiting and paused
            self._changed.notify_all()

    def reach(self, node: int, leaf: bool, starts: bool) -> bool:
        """Note a transition, and say whether the run must wait at it."""
        if (self._stepping and leaf) or (starts and node in self.breakpoints):
            self.pause()
            return True
        return False

    def wait(self) -> None:
        """Block while paused, unless the run is interrupted or the page has gone."""
        began = time.monotonic()
        with self._changed:
            while self.paused and not self._interrupted():
                if self._heard is not None and not self.is_attended:
                    self.paused = False
                    break
                self.waiting = True
                self._changed.wait(POLL_PERIOD)
            self.waiting = False
        self.held += time.monotonic() - began
