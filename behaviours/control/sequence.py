"""Children in order, for as long as they succeed."""

from collections.abc import Iterable

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.node import FAILURE, RUNNING, SKIPPED, SUCCESS, Node

ALL_SKIPPED = "every child was skipped"


class Sequence(Node, composites.Sequence):
    """Runs its children in order, and fails at the first that fails.

    It resumes at the running child, and starts over after it has finished or been halted.
    """

    kind = "sequence"
    memory = True

    def initialise(self) -> None:
        self._place = self._skipped = 0

    def update(self) -> Status:
        while self._place < len(self.nodes):
            child = self.nodes[self._place]
            status = child.step()
            if status is not SUCCESS:
                if status is not SKIPPED:
                    return self.fail_with(child) if status is FAILURE else status
                self._skipped += 1
            self._place += 1
        return self.skip(ALL_SKIPPED) if 0 < self._skipped == len(self.nodes) else SUCCESS

    def wake_time(self) -> float:
        return self.nodes[self._place].actor.wake_time()


class AsyncSequence(Node, composites.Sequence):
    """A sequence that can be halted between its children, however quick they are.

    After a child that succeeds in the tick in which it starts, the next waits for the next tick.
    """

    kind = "async_sequence"
    memory = True
    _at_once: Value = False

    def initialise(self) -> None:
        self._place = self._skipped = 0

    def update(self) -> Status:
        while self._place < len(self.nodes):
            child = self.nodes[self._place]
            was_running = child.status is RUNNING
            if (status := self.follow(child)) is RUNNING or status is FAILURE:
                return status
            self._place += 1
            self._skipped += status is SKIPPED
            waits = status is SUCCESS and not was_running and not self.scope.read(self._at_once)
            if waits and self._place < len(self.nodes):
                return RUNNING
        self._place = 0
        return self.skip(ALL_SKIPPED) if 0 < self._skipped == len(self.nodes) else SUCCESS


class SequenceWithMemory(AsyncSequence):
    """One that also keeps its place after a failure and after a halt, so that no step is done twice.

    Args:
        at_once: Whether no child waits for the next tick.
    """

    kind = "sequence_with_memory"
    _place = 0

    def __init__(self, children: Iterable[Node], name: str | None = None, at_once: Value = False) -> None:
        super().__init__(children, name)
        self._at_once = at_once

    def initialise(self) -> None:
        self._skipped = 0

    def resets(self, child: Node) -> bool:
        return self.ended != "failure" or child in self.nodes[self._place :]
