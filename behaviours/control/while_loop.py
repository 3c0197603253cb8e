"""A loop with a condition."""

import math

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.node import FAILURE, RUNNING, SKIPPED, SUCCESS, Node


class While(Node, composites.Composite):
    """Runs `condition` to its end, then `do`, and again.

    It succeeds when the condition fails. It fails when `do` fails, or when the condition still holds after
    `limit` rounds. After a round that took no time, the next waits for the next tick.
    """

    kind = "while"
    loops = True

    def __init__(self, condition: Node, do: Node, limit: Value = None) -> None:
        super().__init__([condition, do])
        condition.role, do.role = "condition", "do"
        self._limit = math.inf if limit is None else limit

    def initialise(self) -> None:
        self._allowed = self.amount("limit", self._limit)
        self._rounds = 0

    def update(self) -> Status:
        condition, do = self.nodes
        while True:
            was_running = RUNNING in (condition.status, do.status)
            if do.status is not RUNNING:
                if (status := condition.step()) is not SUCCESS:
                    return SUCCESS if status is FAILURE else status
                if self._rounds >= self._allowed:
                    rounds = f"{self._rounds} round{'' if self._rounds == 1 else 's'}"
                    return self.fail(f"{condition.name} still held after {rounds}, which is the limit")
            if (status := self.follow(do)) is not SUCCESS and status is not SKIPPED:
                return status
            self._rounds += 1
            if not was_running:
                return RUNNING
