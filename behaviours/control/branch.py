"""Nodes that choose one child to run."""

import math
from collections.abc import Iterable

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.blackboard import Formula, Value
from feelway.behaviours.node import AT_ONCE, RUNNING, SUCCESS, Node
from feelway.formats.plain import plain
from feelway.formats.units import describe


class If(Node, composites.Composite):
    """Runs `condition` to its end, and then one branch, without looking at the condition again.

    With no `else`, a condition that fails is a success.
    """

    kind = "if"

    def __init__(self, condition: Node, then: Node, otherwise: Node | None = None) -> None:
        super().__init__([condition, then] if otherwise is None else [condition, then, otherwise])
        for child, role in zip(self.nodes, ("condition", "then", "else"), strict=False):
            child.role = role

    def initialise(self) -> None:
        self._place = 0

    def update(self) -> Status:
        if self._place == 0:
            if (status := self.nodes[0].step()) is RUNNING:
                return status
            self._place = 1 if status is SUCCESS else 2
        return self.follow(self.nodes[self._place]) if self._place < len(self.nodes) else SUCCESS


class Switch(Node, composites.Composite):
    """Reads a value at each tick and runs the case that equals it, or else the default.

    When the value changes, the old branch is halted first. With no case and no default, it fails.
    """

    kind = "switch"

    def __init__(
        self, value: Value, cases: Iterable[tuple[object, Node]], default: Node | None = None
    ) -> None:
        self._value, self._default = value, default
        self._cases = [(plain(case), child) for case, child in cases]
        super().__init__([*(child for _, child in self._cases), *([default] if default else [])])
        for case, child in self._cases:
            child.role = f"case {case}"
        if default:
            default.role = "default"

    def update(self) -> Status:
        value = plain(self.scope.read(self._value))
        chosen = next((child for case, child in self._cases if _same(case, value)), self._default)
        for child in self.running_children():
            if child is not chosen:
                child.halt(f"the value became {describe(value)}")
        return self.follow(chosen) if chosen else self.fail(f"it has no case for {describe(value)}")

    def wake_time(self) -> float:
        return AT_ONCE if isinstance(self._value, Formula) else super().wake_time()


def _same(case: object, value: object) -> bool:
    if isinstance(case, bool) != isinstance(value, bool):
        return False
    if isinstance(case, int | float) and isinstance(value, int | float):
        return math.isclose(case, value, rel_tol=1e-9, abs_tol=1e-12)
    return case == value
