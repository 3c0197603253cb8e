"""Children in order, until one succeeds."""

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.control.sequence import ALL_SKIPPED
from feelway.behaviours.node import FAILURE, RUNNING, SKIPPED, Node


class Fallback(Node, composites.Selector):
    """Tries its children in order, and succeeds at the first that succeeds.

    It resumes at the running child, and starts over after it has finished or been halted.
    """

    kind = "fallback"
    memory = True

    def initialise(self) -> None:
        self._place = 0

    def update(self) -> Status:
        while self._place < len(self.nodes):
            if (status := self.nodes[self._place].step()) is not FAILURE and status is not SKIPPED:
                return status
            self._place += 1
        return exhausted(self)

    def wake_time(self) -> float:
        return self.nodes[self._place].actor.wake_time()


class AsyncFallback(Fallback):
    """A fallback that can be halted between its children, however quick they are.

    After a child that fails in the tick in which it starts, the next waits for the next tick.
    """

    kind = "async_fallback"

    def update(self) -> Status:
        while self._place < len(self.nodes):
            child = self.nodes[self._place]
            was_running = child.status is RUNNING
            if (status := child.step()) is not FAILURE and status is not SKIPPED:
                return status
            self._place += 1
            if status is FAILURE and not was_running and self._place < len(self.nodes):
                return RUNNING
        return exhausted(self)

    def wake_time(self) -> float:
        return Node.wake_time(self)


def exhausted(node: Node, last: Node | None = None) -> Status:
    """End a node none of whose children has succeeded."""
    if not node.nodes:
        return node.fail("it has nothing to try")
    if not (failed := [child for child in node.nodes if child.status is FAILURE]):
        return node.skip(ALL_SKIPPED)
    last = last if last in failed else failed[-1]
    return node.fail_with(last, f"all {len(failed)} alternatives failed" if len(failed) > 1 else "")
