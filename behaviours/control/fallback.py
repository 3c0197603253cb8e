"""Children in order, until one succeeds."""

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.node import FAILURE, Node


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
            if (status := self.nodes[self._place].step()) is not FAILURE:
                return status
            self._place += 1
        return exhausted(self)

    def wake_time(self) -> float:
        return self.nodes[self._place].actor.wake_time()


def exhausted(node: Node, last: Node | None = None) -> Status:
    """Fail a node all of whose children have failed."""
    if not node.nodes:
        return node.fail("it has nothing to try")
    count = len(node.nodes)
    return node.fail_with(last or node.nodes[-1], f"all {count} alternatives failed" if count > 1 else "")
