"""A leaf that lets time pass."""

from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.node import ROUNDING, RUNNING, SUCCESS, Node


class Wait(Node):
    """Succeeds at the first tick at which a duration has passed on the robot's clock."""

    kind = "wait"

    def __init__(self, duration: Value) -> None:
        super().__init__()
        self._duration = duration

    def initialise(self) -> None:
        self._due = self.context.now + self.amount("duration", self._duration) - ROUNDING

    def update(self) -> Status:
        return SUCCESS if self.context.now >= self._due else RUNNING

    def wake_time(self) -> float:
        return self._due
