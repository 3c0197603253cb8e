"""Stages that go on working while later ones run."""

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.control.reactive import Watchful
from feelway.behaviours.node import AT_ONCE, FAILURE, RUNNING, SUCCESS


class Pipeline(Watchful, composites.Composite):
    """Runs its children in order, and ticks the earlier ones again while a later one runs.

    The last child's success, or any child's failure, ends them all.
    """

    kind = "pipeline"

    def initialise(self) -> None:
        super().initialise()
        self._furthest = 0

    def update(self) -> Status:
        for index, child in enumerate(self.nodes):
            status = child.step()
            if status is FAILURE:
                return self.fail_with(child)
            if status is RUNNING and index >= self._furthest:
                self._furthest = index
                return status
        return SUCCESS

    def wake_time(self) -> float:
        return super().wake_time() if len(self.running_children()) > self._furthest else AT_ONCE
