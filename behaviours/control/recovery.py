"""Nav2's nodes for getting over a failure."""

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.control.fallback import exhausted
from feelway.behaviours.node import FAILURE, RUNNING, SUCCESS, Node


class Recovery(Node, composites.Composite):
    """Runs the main child. If that fails, runs the recovery and the main one again, up to `retries` times.

    A recovery that fails is a failure. After a round that took no time, the next waits for the next tick.
    """

    kind = "recovery"
    loops = True

    def __init__(self, main: Node, recovery: Node, retries: Value = 1) -> None:
        super().__init__([main, recovery])
        main.role, recovery.role = "do", "recover"
        self._retries = retries

    def initialise(self) -> None:
        self._allowed = self.amount("retries", self._retries)
        self._recoveries = 0

    def update(self) -> Status:
        main, recovery = self.nodes
        while True:
            was_running = RUNNING in (main.status, recovery.status)
            if recovery.status is not RUNNING:
                if (status := main.step()) is not FAILURE:
                    return status
                if (count := self._recoveries) >= self._allowed:
                    reason = f"{main.name} still failed after {count} recover{'y' if count == 1 else 'ies'}"
                    return self.fail_with(main, reason if count else "")
            if (status := self.follow(recovery)) is not SUCCESS:
                return status
            self._recoveries += 1
            if not was_running:
                return RUNNING


class RoundRobin(Node, composites.Composite):
    """Tries the next child after each failure, until one succeeds or all have failed.

    It remembers its place: the next call begins with the child after the last one that ended.
    """

    kind = "round_robin"
    _place = 0

    def initialise(self) -> None:
        self._failures = 0

    def update(self) -> Status:
        child = None
        while self._failures < len(self.nodes):
            child = self.nodes[self._place]
            if (status := child.step()) is RUNNING:
                return status
            self._place = (self._place + 1) % len(self.nodes)
            if status is SUCCESS:
                return status
            self._failures += 1
        return exhausted(self, child)
