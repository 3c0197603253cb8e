"""Decorators that run their child several times."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.decorators.decorator import Decorator
from feelway.behaviours.node import FAILURE, RUNNING, SUCCESS, Node
from feelway.formats.errors import InputError
from feelway.formats.units import describe


class Loop(Decorator):
    """Runs its child again for as long as it ends in one way, up to a total.

    A child that had been running restarts in the same tick. One that ended in the tick in which it started
    waits for the next, so a tick's work is bounded.
    """

    loops = True
    again_after: ClassVar[Status]

    def initialise(self) -> None:
        self._total = self.count()
        self._rounds = 0

    def count(self) -> float:
        """The most rounds that there will be."""
        raise NotImplementedError

    def begin_round(self, index: int) -> None:
        """The child is about to start."""

    def exhausted(self) -> Status:
        """Its status after the last round."""
        return SUCCESS

    def update(self) -> Status:
        while self._rounds < self._total:
            was_running = self.child.status is RUNNING
            if not was_running:
                self.begin_round(self._rounds)
            status = self.child.step()
            if status is not self.again_after:
                return self.fail_with(self.child) if status is FAILURE else status
            self._rounds += 1
            if not was_running and self._rounds < self._total:
                return RUNNING
        return self.exhausted()


class Retry(Loop):
    """Runs its child until it succeeds, at most `attempts` times in all."""

    kind = "retry"
    again_after = FAILURE

    def __init__(self, child: Node, attempts: Value) -> None:
        super().__init__(child)
        self._attempts = attempts

    def count(self) -> float:
        return self.amount("attempts", self._attempts)

    def exhausted(self) -> Status:
        if not self._rounds:
            return self.fail("it is allowed no attempts")
        return self.fail_with(self.child, f"all {self._rounds} attempts failed" if self._rounds > 1 else "")


class Repeat(Loop):
    """Runs its child `times` times in all, and fails as soon as it fails. Zero times succeeds at once."""

    kind = "repeat"
    again_after = SUCCESS

    def __init__(self, child: Node, times: Value) -> None:
        super().__init__(child)
        self._times = times

    def count(self) -> float:
        return self.amount("times", self._times)


class ForEach(Loop):
    """Runs its child once for each item of a list, with the item saved under a key.

    It fails as soon as the child fails. An empty list succeeds without ticking the child.
    """

    kind = "for_each"
    again_after = SUCCESS

    def __init__(self, child: Node, items: Value, key: str) -> None:
        super().__init__(child)
        self._source, self._key = items, key

    def count(self) -> float:
        items = self.scope.read(self._source)
        if not isinstance(items, Iterable) or isinstance(items, str | Mapping):
            raise InputError(f"expected a list to go through, not {describe(items)}")
        self._items = list(items)
        return len(self._items)

    def begin_round(self, index: int) -> None:
        self.scope[self._key] = self._items[index]
