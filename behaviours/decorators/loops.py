"""Decorators that run their child several times."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.decorators.decorator import Decorator
from feelway.behaviours.node import FAILURE, RUNNING, SUCCESS, Node
from feelway.formats.errors import InputError
from feelway.formats.units import describe

MOST_AT_ONCE = 100


class Loop(Decorator):
    """Runs its child again for as long as it ends in one way, up to a total.

    A child that had been running restarts in the same tick. One that ended in the tick in which it started
    waits for the next, so a tick's work is bounded. It is skipped if its child is.

    Attributes:
        live: Whether the total is read again at every tick.
        at_once: Whether no round waits, if there are at most `MOST_AT_ONCE`.
    """

    loops = loops_at_once = True
    live = False
    at_once: Value = False
    again_after: ClassVar[Status]

    def initialise(self) -> None:
        self._total = self.count()
        if self.stale is not RUNNING:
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
        if self.live:
            self._total = self.count()
        while self._rounds < self._total:
            was_running = self.child.status is RUNNING
            if not was_running:
                self.begin_round(self._rounds)
            status = self.child.step()
            if status is not self.again_after:
                return self.fail_with(self.child) if status is FAILURE else status
            self._rounds += 1
            if self.live and status is FAILURE:
                self._total = self.count()
            goes_on = was_running or (self.scope.read(self.at_once) and self._total <= MOST_AT_ONCE)
            if not goes_on and self._rounds < self._total:
                return RUNNING
        return self.exhausted()


class Retry(Loop):
    """Runs its child until it succeeds, at most `attempts` times in all."""

    kind = "retry"
    again_after = FAILURE

    def __init__(self, child: Node, attempts: Value, live: bool = False, at_once: Value = False) -> None:
        super().__init__(child)
        self._attempts, self.live, self.at_once = attempts, live, at_once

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

    def __init__(self, child: Node, times: Value, live: bool = False, at_once: Value = False) -> None:
        super().__init__(child)
        self._times, self.live, self.at_once = times, live, at_once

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
        self._items = _listed(self.scope.read(self._source))
        return len(self._items)

    def begin_round(self, index: int) -> None:
        self.scope[self._key] = self._items[index]


class PopEach(Decorator):
    """Takes the first item off a queue and runs its child, at each tick at which that is not running.

    It fails as soon as the child fails. With nothing left, it answers `if_empty`.

    Args:
        key: Where the item is saved, if anywhere.
        source: The key that holds the queue, which others may add to. A constant is full at each start.
    """

    kind = "pop_each"
    loops = True
    lingers = False

    def __init__(
        self, child: Node, items: Value, key: str = "", if_empty: Value = SUCCESS, source: str = ""
    ) -> None:
        super().__init__(child)
        self._items, self._key, self._if_empty, self._source = items, key, if_empty, source

    def initialise(self) -> None:
        if not self._source and self.stale is not RUNNING:
            self._queue = _listed(self.scope.read(self._items))

    def update(self) -> Status:
        if self.child.status is not RUNNING:
            if self._source:
                self._queue = _listed(self.scope.read(self._items))
            if not self._queue:
                return self.end_as(self.scope.read(self._if_empty), "its queue is empty")
            item, *self._queue = self._queue
            if self._source:
                self.scope[self._source] = self._queue
            if self._key:
                self.scope[self._key] = item
        return FAILURE if self.follow(self.child) is FAILURE else RUNNING


def _listed(items: object) -> list[object]:
    if not isinstance(items, Iterable) or isinstance(items, str | Mapping):
        raise InputError(f"expected a list to go through, not {describe(items)}")
    return list(items)
