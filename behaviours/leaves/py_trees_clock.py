"""py_trees reads the wall clock. Its timers are put on the robot's, and anything else that does is named."""

import math
import time
from collections.abc import Callable

from py_trees.behaviour import Behaviour
from py_trees.decorators import Timeout
from py_trees.timers import Timer

from feelway.behaviours.node import ROUNDING, RUNNING
from feelway.skills.wall_clock import READINGS, wall_clock_call

#: A behaviour is out of step with the wall once it has run for this long, in s, at twice real time or more.
OUT_OF_STEP = 1.0


class Clocks:
    """Looks after the time for one behaviour and all below it."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._due: dict[Timer | Timeout, float] = {}
        self._calls: dict[type[Behaviour], str | None] = {}
        #: When each running behaviour that reads the wall clock started, by the robot's clock and by that.
        self._started: dict[Behaviour, tuple[float, float]] = {}

    def before_tick(self, now: float) -> None:
        """Let the timers that are due run out."""
        for timer in [timer for timer, due in self._due.items() if now >= due]:
            timer.finish_time = -math.inf
            del self._due[timer]

    def is_timer(self, behaviour: Behaviour) -> bool:
        """Whether it is one of py_trees' own, or leaves reading the clock to one."""
        return isinstance(behaviour, Timer | Timeout) and not self._call_in(type(behaviour))

    def started(self, timer: Behaviour, now: float) -> None:
        """Take over a timer that has just set its `finish_time` by the wall."""
        assert isinstance(timer, Timer | Timeout)
        self._due[timer] = due = now + timer.duration - ROUNDING
        timer.finish_time = math.inf if due > now else -math.inf

    def ticked(self, behaviour: Behaviour, now: float) -> None:
        """Look for the wall clock in a behaviour, also in a timer that was added to its tree later."""
        if behaviour.status is not RUNNING:
            self._started.pop(behaviour, None)
        elif call := self._call_in(type(behaviour)):
            self._compare(behaviour, call, now)
        elif isinstance(behaviour, Timer | Timeout) and math.isfinite(behaviour.finish_time):
            self.started(behaviour, now)

    def stopped(self) -> None:
        """The behaviour has ended or been halted."""
        self._started.clear()

    def _call_in(self, kind: type[Behaviour]) -> str | None:
        if kind not in self._calls:
            is_stock = kind.update in (Timer.update, Timeout.update)
            self._calls[kind] = None if is_stock else wall_clock_call(kind.update, (*READINGS, "sleep"))
        return self._calls[kind]

    def _compare(self, behaviour: Behaviour, call: str, now: float) -> None:
        by_robot, by_wall = self._started.setdefault(behaviour, (now, wall := time.monotonic()))
        if now - by_robot >= max(OUT_OF_STEP, 2 * (wall - by_wall)):
            self._warn(
                f"uses {call}() in {type(behaviour).__name__}.update(), but the robot's clock runs faster "
                "than the wall's. Take an argument 'robot', and read robot.time"
            )
