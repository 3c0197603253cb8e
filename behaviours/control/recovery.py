"""Nav2's nodes for getting over a failure."""

from collections.abc import Iterable

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.control.fallback import exhausted
from feelway.behaviours.control.sequence import ALL_SKIPPED
from feelway.behaviours.node import FAILURE, IDLE, RUNNING, SKIPPED, SUCCESS, Node

#: However a recovery is set, it makes no more rounds than this in one tick.
MOST_ROUNDS = 100


class Recovery(Node, composites.Composite):
    """Runs the main child. If that fails, runs the recovery and the main one again, up to `retries` times.

    A recovery that fails or is skipped is a failure. After a round that took no time, the next waits for the
    next tick, unless `at_once` is set.

    Attributes:
        starts: How often it has started, by which a `round_robin` below it tells one run from the next.
    """

    kind = "recovery"
    loops = True
    starts = 0

    def __init__(self, main: Node, recovery: Node, retries: Value = 1, at_once: Value = False) -> None:
        super().__init__([main, recovery])
        main.role, recovery.role = "do", "recover"
        self._retries, self._at_once = retries, at_once

    def initialise(self) -> None:
        self._allowed = self.amount("retries", self._retries)
        self._recoveries = 0
        self.starts += 1

    def update(self) -> Status:
        main, recovery = self.nodes
        for _ in range(MOST_ROUNDS):
            was_running = RUNNING in (main.status, recovery.status)
            if recovery.status is not RUNNING:
                if (status := main.step()) is not FAILURE:
                    return status
                if (count := self._recoveries) >= self._allowed:
                    reason = f"{main.name} still failed after {count} recover{'y' if count == 1 else 'ies'}"
                    return self.fail_with(main, reason if count else "")
                main.reset()
            if (status := self.follow(recovery)) is SKIPPED:
                return self.fail_with(main, f"{main.name} failed, and {recovery.name} was skipped")
            if status is FAILURE and self.scope.read(self._at_once):
                # Nav2's recoveries fail to say that they give up, and it reports the error that led to them.
                return self.fail_with(main, f"{main.name} failed, and then {recovery.name} did")
            if status is not SUCCESS:
                return status
            self._recoveries += 1
            if not (was_running or self.scope.read(self._at_once)):
                break
        return RUNNING


class RoundRobin(Node, composites.Composite):
    """Tries the next child after each failure, until one succeeds or all have failed.

    It remembers its place: the next call begins with the child after the last one that ended.

    Args:
        wrap_around: If false, it fails once its last child has ended, and the next call begins at the first.
        reset_on_halt: Go back to the first child after a halt or a failure.
        reset_after_recovery: Go back to the first child after the recovery that it serves has ended.
    """

    kind = "round_robin"
    _place = _recovery_starts = 0
    _resets_on_halt = False

    def __init__(
        self,
        children: Iterable[Node] = (),
        name: str | None = None,
        *,
        wrap_around: Value = True,
        reset_on_halt: Value = False,
        reset_after_recovery: Value = False,
    ) -> None:
        super().__init__(children, name)
        self._options = wrap_around, reset_on_halt, reset_after_recovery

    def initialise(self) -> None:
        self._failures = self._skipped = 0
        self._wraps, self._resets_on_halt, resets_after_recovery = map(self.scope.read, self._options)
        if (
            resets_after_recovery
            and (recovery := self._served())
            and recovery.starts != self._recovery_starts
        ):
            self._place, self._recovery_starts = 0, recovery.starts

    def update(self) -> Status:
        failed = None
        while self._failures + self._skipped < len(self.nodes):
            child = self.nodes[self._place]
            if (status := child.step()) is RUNNING:
                return status
            self._place = (self._place + 1) % len(self.nodes)
            self._skipped += status is SKIPPED
            if self._skipped == len(self.nodes):
                return self.skip(ALL_SKIPPED)
            if not (self._place or self._wraps):
                reason = "every child has had its turn"
                return self.fail_with(child, reason) if status is FAILURE else self.fail(reason)
            if status is SUCCESS:
                return status
            if status is FAILURE:
                self._failures, failed = self._failures + 1, child
        return exhausted(self, failed)

    def terminate(self, new_status: Status) -> None:
        if self._resets_on_halt and new_status in (IDLE, FAILURE):
            self._place = 0

    def _served(self) -> Recovery | None:
        """The nearest recovery that has this node in its `recover`."""
        branch: Node = self
        while isinstance(parent := branch.parent, Node):
            if isinstance(parent, Recovery) and branch is parent.nodes[1]:
                return parent
            branch = parent
        return None
