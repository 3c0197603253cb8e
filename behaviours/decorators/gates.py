"""Decorators that run their child only if the blackboard allows."""

from py_trees.common import Status

from feelway.behaviours.blackboard import Formula, Updates, Value
from feelway.behaviours.decorators.decorator import Decorator
from feelway.behaviours.node import AT_ONCE, FAILURE, RUNNING, SKIPPED, SUCCESS, Node


class Precondition(Decorator):
    """Runs its child if a condition holds, and otherwise answers `otherwise`.

    Once the condition has held, it is not looked at again until the child has succeeded or failed, not even
    after a halt. A `reactive` one looks at every tick, and halts the child.
    """

    kind = "precondition"
    lingers = _admitted = False

    def __init__(
        self, child: Node, condition: Value, otherwise: Value = FAILURE, reactive: Value = False
    ) -> None:
        super().__init__(child)
        self._condition, self._otherwise, self._reactive = condition, otherwise, reactive

    def update(self) -> Status:
        self._watches = self.scope.read(self._reactive)
        if self._watches or not self._admitted:
            self._admitted = self.scope.read(self._condition)
        if not self._admitted:
            text = self._condition.text if isinstance(self._condition, Formula) else "the condition"
            self.child.halt(f"{text} no longer holds")
            return self.end_as(self.scope.read(self._otherwise), f"{text} does not hold")
        status = self.follow(self.child)
        self._admitted = status is not SUCCESS and status is not FAILURE
        return status

    def wake_time(self) -> float:
        return AT_ONCE if self._watches else super().wake_time()


class WhenUpdated(Decorator):
    """Starts its child if a key has been saved since it last looked, and otherwise answers `otherwise`."""

    kind = "when_updated"
    lingers = False

    def __init__(self, child: Node, key: str, otherwise: Value = SKIPPED) -> None:
        super().__init__(child)
        self._updates, self._otherwise = Updates(key), otherwise

    def update(self) -> Status:
        if self.child.status is RUNNING or self._updates.any_in(self.scope):
            return self.follow(self.child)
        return self.end_as(self.scope.read(self._otherwise), self._updates.none)
