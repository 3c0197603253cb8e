"""Nodes that choose one child to run."""

import math
from collections.abc import Callable, Iterable

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.blackboard import Formula, Scope, Value
from feelway.behaviours.node import AT_ONCE, FAILURE, RUNNING, SKIPPED, SUCCESS, Node
from feelway.formats.errors import InputError
from feelway.formats.plain import plain
from feelway.formats.units import describe


class If(Node, composites.Composite):
    """Runs `condition` to its end, and then one branch, without looking at the condition again.

    With no `else`, a condition that fails is a success, unless it is `strict`.
    """

    kind = "if"

    def __init__(
        self, condition: Node, then: Node, otherwise: Node | None = None, strict: bool = False
    ) -> None:
        super().__init__([condition, then] if otherwise is None else [condition, then, otherwise])
        self._strict = strict
        for child, role in zip(self.nodes, ("condition", "then", "else"), strict=False):
            child.role = role

    def initialise(self) -> None:
        self._place = 0

    def update(self) -> Status:
        if self._place == 0:
            if (status := self._ask()) is RUNNING:
                return status
            self._place = 1 if status is SUCCESS else 2
        if self._place < len(self.nodes):
            return self.follow(self.nodes[self._place])
        return self.fail_with(self.nodes[0]) if self._strict else SUCCESS

    def resets(self, child: Node) -> bool:
        return self.ended != "failure" or self._place < len(self.nodes)

    def _ask(self) -> Status:
        condition = self.nodes[0]
        status = condition.step()
        if status is SKIPPED:
            raise InputError(f"its condition, {condition.name}, was skipped, and so chose no branch")
        if status is not RUNNING:
            condition.stale = status
        return status


class ReactiveIf(If):
    """Asks `condition` at every tick, and halts one branch when the answer turns to the other.

    With no `else`, a condition that fails is a failure. A leaf that took time to answer is not asked again.
    """

    kind = "reactive_if"

    def initialise(self) -> None:
        self._place, self._took_time = 0, False

    def update(self) -> Status:
        condition, then, *rest = self.nodes
        is_settled = self._took_time and condition.status is not RUNNING
        if (status := condition.status if is_settled else self._ask()) is RUNNING:
            self._took_time = not condition.nodes
            return status
        if not rest:
            return self.fail_with(condition) if status is FAILURE else self.follow(then)
        taken, left = (then, rest[0]) if status is SUCCESS else (rest[0], then)
        left.reset(f"the answer of {condition.name} changed")
        return self.follow(taken)

    def wake_time(self) -> float:
        return AT_ONCE


class Switch(Node, composites.Composite):
    """Reads a value at each tick and runs the case that equals it, or else the default.

    When the value changes, the old branch is halted first. With no case and no default, it fails.

    Args:
        matches: Whether a case is that of the value, if that is not simply to equal it.
    """

    kind = "switch"
    lingers = resets_when_skipped = False

    def __init__(
        self,
        value: Value,
        cases: Iterable[tuple[Value, Node]],
        default: Node | None = None,
        matches: Callable[[object, object, Scope], bool] | None = None,
    ) -> None:
        self._value, self._default, self._matches = value, default, matches or _same
        self._cases = [(case if isinstance(case, Formula) else plain(case), child) for case, child in cases]
        self._varies = any(isinstance(each, Formula) for each in (value, *(case for case, _ in self._cases)))
        super().__init__([*(child for _, child in self._cases), *([default] if default else [])])
        for case, child in self._cases:
            child.role = f"case {case.text if isinstance(case, Formula) else case}"
        if default:
            default.role = "default"

    def update(self) -> Status:
        scope = self.scope
        value = plain(scope.read(self._value))
        matching = (child for case, child in self._cases if self._matches(scope.read(case), value, scope))
        chosen = next(matching, self._default)
        for child in self.running_children():
            if child is not chosen:
                child.halt(f"the value became {describe(value)}")
        return self.follow(chosen) if chosen else self.fail(f"it has no case for {describe(value)}")

    def wake_time(self) -> float:
        return AT_ONCE if self._varies else super().wake_time()


def _same(case: object, value: object, scope: Scope) -> bool:
    if isinstance(case, bool) != isinstance(value, bool):
        return False
    if isinstance(case, int | float) and isinstance(value, int | float):
        return math.isclose(case, value, rel_tol=1e-9, abs_tol=1e-12)
    return case == value
