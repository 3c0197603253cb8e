"""A sequence with a child that clears up after it."""

from collections.abc import Iterable

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.control.sequence import ALL_SKIPPED
from feelway.behaviours.node import FAILURE, RUNNING, SKIPPED, SUCCESS, Node


class TryCatch(Node, composites.Composite):
    """Runs all but its last child in order. If one fails, it runs the last, and then fails.

    Args:
        catch_on_halt: Whether a halt also gives the last child one tick, unless it has started already.
    """

    kind = "try_catch"

    def __init__(self, children: Iterable[Node], catch_on_halt: Value = False) -> None:
        super().__init__(children)
        *self._tried, self._catch = self.nodes
        self._catch.role, self._catch_on_halt = "catch", catch_on_halt

    def initialise(self) -> None:
        self._place = self._skipped = 0
        self._failed: Node | None = None

    def update(self) -> Status:
        while not self._failed:
            if self._place == len(self._tried):
                return self.skip(ALL_SKIPPED) if 0 < self._skipped == self._place else SUCCESS
            child = self._tried[self._place]
            if (status := child.step()) is RUNNING:
                return status
            self._failed = child if status is FAILURE else None
            self._skipped += status is SKIPPED
            self._place += 1
        return RUNNING if self._catch.step() is RUNNING else self.fail_with(self._failed)

    def terminate(self, new_status: Status) -> None:
        if self.ended == "halted" and not self._failed and self.scope.read(self._catch_on_halt):
            self._catch.step()
            self._catch.reset("a halt leaves it only one tick")
