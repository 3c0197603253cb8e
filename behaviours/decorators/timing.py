"""Decorators that watch the robot's clock."""

import math

from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.control.reactive import Reactive, Watchful
from feelway.behaviours.decorators.decorator import Decorator
from feelway.behaviours.node import FAILURE, ROUNDING, RUNNING, Node
from feelway.formats.errors import InputError


class Timeout(Decorator):
    """Halts its child and fails at the first tick at which `after` has passed."""

    kind = "timeout"

    def __init__(self, child: Node, after: Value) -> None:
        super().__init__(child)
        self._after = after

    def initialise(self) -> None:
        if self.stale is not RUNNING:
            self._allowed = self.amount("after", self._after)
            self._deadline = self.context.now + self._allowed - ROUNDING

    def update(self) -> Status:
        late = self.context.now >= self._deadline
        if not (late and self.child.status is RUNNING):
            status = self.follow(self.child)
            if status is not RUNNING or not late:
                return status
        self.child.halt("it ran out of time")
        return self.fail(f"{self.child.name} did not finish within {self._allowed:g} s")

    def wake_time(self) -> float:
        return min(self._deadline, self.child.actor.wake_time())


class Delay(Decorator):
    """Waits for a duration, and then runs its child."""

    kind = "delay"

    def __init__(self, child: Node, by: Value) -> None:
        super().__init__(child)
        self._by = by

    def initialise(self) -> None:
        if self.stale is not RUNNING:
            self._due = self.context.now + self.amount("by", self._by) - ROUNDING

    def update(self) -> Status:
        return self.follow(self.child) if self.context.now >= self._due else RUNNING

    def wake_time(self) -> float:
        return self.child.actor.wake_time() if self.child.status is RUNNING else self._due


class Rate(Decorator):
    """Starts its child no more often than a frequency, and takes its result.

    Started too soon, it waits. As a condition of a reactive node it repeats its last result instead, since
    waiting would halt the action. Each new run of such a node, or of a pipeline, starts the child at once.
    """

    kind = "rate"
    _due = -math.inf
    _outcome = RUNNING
    _watcher_starts = 0

    def __init__(self, child: Node, frequency: Value) -> None:
        super().__init__(child)
        self._frequency = frequency

    def initialise(self) -> None:
        watcher = self._watcher()
        if watcher and watcher.starts != self._watcher_starts:
            self._watcher_starts, self._due = watcher.starts, -math.inf
        self._repeats = isinstance(watcher, Reactive)

    def update(self) -> Status:
        if self.child.status is not RUNNING:
            if self.context.now < self._due:
                return self._too_soon()
            if not (frequency := self.amount("frequency", self._frequency)):
                raise InputError("'frequency' must be greater than 0")
            self._due = self.context.now + 1 / frequency - ROUNDING
        self._outcome = self.follow(self.child)
        return self._outcome

    def wake_time(self) -> float:
        return self.child.actor.wake_time() if self.child.status is RUNNING else self._due

    def _too_soon(self) -> Status:
        if self._repeats and self._outcome is FAILURE:
            self.feedback_message = f"{self.child.name} failed when it last ran"
        return self._outcome if self._repeats else RUNNING

    def _watcher(self) -> Watchful | None:
        """The node that starts this one again and again while a later child runs, if no loop is nearer."""
        branch: Node = self
        while isinstance(parent := branch.parent, Node) and not parent.loops:
            if isinstance(parent, Watchful) and branch is not parent.nodes[-1]:
                return parent
            branch = parent
        return None
