"""Children in order, for as long as they succeed."""

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.node import FAILURE, RUNNING, SUCCESS, Node


class Sequence(Node, composites.Sequence):
    """Runs its children in order, and fails at the first that fails.

    It resumes at the running child, and starts over after it has finished or been halted.
    """

    kind = "sequence"
    memory = True

    def initialise(self) -> None:
        self._place = 0

    def update(self) -> Status:
        while self._place < len(self.nodes):
            child = self.nodes[self._place]
            status = child.step()
            if status is not SUCCESS:
                return self.fail_with(child) if status is FAILURE else status
            self._place += 1
        return SUCCESS

    def wake_time(self) -> float:
        return self.nodes[self._place].actor.wake_time()


class SequenceWithMemory(Node, composites.Sequence):
    """A sequence that keeps its place after a failure and after a halt, so that no step is done twice.

    After a child that succeeds in the tick in which it starts, the next waits for the next tick.
    """

    kind = "sequence_with_memory"
    memory = True
    _place = 0

    def update(self) -> Status:
        while self._place < len(self.nodes):
            child = self.nodes[self._place]
            was_running = child.status is RUNNING
            if (status := self.follow(child)) is not SUCCESS:
                return status
            self._place += 1
            if not was_running and self._place < len(self.nodes):
                return RUNNING
        self._place = 0
        return SUCCESS
