"""Children that run side by side."""

from collections.abc import Iterable
from typing import Any

from py_trees import composites
from py_trees.common import ParallelPolicy, Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.node import RUNNING, SUCCESS, Node
from feelway.formats.errors import InputError


class Parallel(Node, composites.Parallel):
    """Ticks all its unfinished children, and decides after each.

    It succeeds once `success_count` have succeeded (by default, all). It fails once `failure_count` have
    failed, or too few are left to succeed. Those still running are then halted.
    """

    kind = "parallel"

    def __init__(
        self, children: Iterable[Node], success_count: Value = None, failure_count: Value = 1
    ) -> None:
        super().__init__(children)
        self._success_count = len(self.nodes) if success_count is None else success_count
        self._failure_count = failure_count
        # Only py_trees' drawings read this.
        self.policy = ParallelPolicy.SuccessOnOne() if success_count == 1 else ParallelPolicy.SuccessOnAll()

    def setup(self, **kwargs: Any) -> None:
        """py_trees' own checks its policy, which decides nothing here."""

    def initialise(self) -> None:
        self._needed = self.amount("success_count", self._success_count)
        self._fatal = self.amount("failure_count", self._failure_count)
        if self._needed > len(self.nodes):
            raise InputError(f"'success_count' is {self._needed:g}, but there are {len(self.nodes)} children")
        self._unfinished = self.nodes
        self._successes = self._failures = 0

    def update(self) -> Status:
        if self._successes >= self._needed:
            return SUCCESS
        unfinished = []
        for child in self._unfinished:
            status = child.step()
            if status is RUNNING:
                unfinished.append(child)
            elif status is SUCCESS:
                self._successes += 1
                if self._successes >= self._needed:
                    return SUCCESS
            else:
                self._failures += 1
                if self._failures >= self._fatal or len(self.nodes) - self._failures < self._needed:
                    several = f"{self._failures} of its {len(self.nodes)} children failed"
                    return self.fail_with(child, several if self._failures > 1 else "")
        self._unfinished = unfinished
        return RUNNING
