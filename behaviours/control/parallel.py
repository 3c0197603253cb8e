"""Children that run side by side."""

from collections.abc import Iterable
from typing import Any

from py_trees import composites
from py_trees.common import ParallelPolicy, Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.control.sequence import ALL_SKIPPED
from feelway.behaviours.node import AT_ONCE, FAILURE, RUNNING, SKIPPED, SUCCESS, Node
from feelway.formats.errors import InputError


class Parallel(Node, composites.Parallel):
    """Ticks all its unfinished children, and decides after each.

    It succeeds once `success_count` have succeeded (by default, all). It fails once `failure_count` have
    failed, or too few are left to succeed. Those still running are then halted. A skipped child is
    unfinished.

    Args:
        success_count: Below zero it counts back from all, which is -1, and a skipped child is a success.
        failure_count: It may count back too.
        live: Whether the counts are read at every tick.
    """

    kind = "parallel"
    resets_when_skipped = False

    def __init__(
        self,
        children: Iterable[Node],
        success_count: Value = None,
        failure_count: Value = 1,
        live: bool = False,
    ) -> None:
        super().__init__(children)
        self._success_count = -1 if success_count is None else success_count
        self._failure_count, self._live = failure_count, live
        # Only py_trees' drawings read this.
        self.policy = ParallelPolicy.SuccessOnOne() if success_count == 1 else ParallelPolicy.SuccessOnAll()

    def setup(self, **kwargs: Any) -> None:
        """py_trees' own checks its policy, which decides nothing here."""

    def initialise(self) -> None:
        self._read_counts()
        self._unfinished = self.nodes
        self._successes = self._failures = 0

    def update(self) -> Status:
        if self._live:
            self._read_counts()
        if not self.nodes:
            return SUCCESS
        unfinished, skipped = [], 0
        for child in self._unfinished:
            status = child.step()
            if status is RUNNING:
                unfinished.append(child)
                if self._needed and self._fatal:
                    continue
            elif status is SKIPPED:
                unfinished.append(child)
                skipped += 1
            elif status is SUCCESS:
                self._successes += 1
            else:
                self._failures += 1
            if self._successes + skipped * self._excuses_skipped >= self._needed:
                return SUCCESS
            if self._failures == self._fatal or len(self.nodes) - self._failures < self._needed:
                return self._failure(child)
        self._unfinished = unfinished
        return self.skip(ALL_SKIPPED) if skipped == len(self.nodes) else RUNNING

    def wake_time(self) -> float:
        return AT_ONCE if len(self.running_children()) < len(self._unfinished) else super().wake_time()

    def _read_counts(self) -> None:
        self._needed, self._excuses_skipped = self._count("success_count", self._success_count)
        self._fatal, _ = self._count("failure_count", self._failure_count)

    def _count(self, option: str, value: Value) -> tuple[float, bool]:
        """How many children that is, and whether it was counted back from all."""
        count, size = self.scope.read(value), len(self.nodes)
        if isinstance(count, int) and count < 0:
            return max(size + count + 1, 0), True
        if (amount := self.amount(option, count)) > max(size, 1):
            raise InputError(f"'{option}' is {amount:g}, but there are {size} children")
        return amount, False

    def _failure(self, last: Node | None = None) -> Status:
        failed = [child for child in self.nodes if child.status is FAILURE]
        if not failed:
            return self.fail("it is allowed no failures")
        several = f"{len(failed)} of its {len(self.nodes)} children failed"
        return self.fail_with(last if last in failed else failed[-1], several if len(failed) > 1 else "")


class ParallelAll(Parallel):
    """Ticks all its children until each has ended, and then fails if `failure_count` of them did."""

    kind = "parallel_all"

    def __init__(self, children: Iterable[Node], failure_count: Value = 1, live: bool = False) -> None:
        super().__init__(children, None, failure_count, live)

    def update(self) -> Status:
        if self._live:
            self._read_counts()
        statuses = [(child, child.step()) for child in self._unfinished]
        self._unfinished = [child for child, status in statuses if status is RUNNING or status is SKIPPED]
        self._failures += sum(status is FAILURE for _, status in statuses)
        if any(status is RUNNING for _, status in statuses):
            return RUNNING
        if len(self._unfinished) == len(self.nodes):
            return self.skip(ALL_SKIPPED)
        return self._failure() if self._failures >= self._fatal else SUCCESS
