"""Stages that go on working while later ones run."""

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.control.reactive import Watchful
from feelway.behaviours.control.sequence import ALL_SKIPPED
from feelway.behaviours.node import AT_ONCE, FAILURE, RUNNING, SKIPPED, SUCCESS


class Pipeline(Watchful, composites.Composite):
    """Runs its children in order, and ticks the earlier ones again while a later one runs.

    The last child's success, or any child's failure, ends them all.
    """

    kind = "pipeline"

    def initialise(self) -> None:
        super().initialise()
        self._furthest = 0

    def update(self) -> Status:
        skipped = 0
        for index, child in enumerate(self.nodes):
            status = child.step()
            if status is FAILURE:
                return self.fail_with(child)
            if status is RUNNING and index >= self._furthest:
                self._furthest = index
                return status
            skipped += status is SKIPPED
        return self.skip(ALL_SKIPPED) if 0 < skipped == len(self.nodes) else SUCCESS

    def wake_time(self) -> float:
        return super().wake_time() if len(self.running_children()) > self._furthest else AT_ONCE


class NonblockingSequence(Pipeline):
    """Ticks every child at every tick, until one fails or all succeed in the same tick."""

    kind = "nonblocking_sequence"

    def update(self) -> Status:
        statuses = []
        for child in self.nodes:
            statuses.append(child.step())
            if statuses[-1] is FAILURE:
                return self.fail_with(child)
        if RUNNING in statuses:
            self._furthest = len(self.nodes) - 1
            return RUNNING
        return SUCCESS if SUCCESS in statuses or not statuses else self.skip(ALL_SKIPPED)
