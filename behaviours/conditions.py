"""Pre- and postconditions, which any node may have. They mean what BehaviorTree.CPP's do."""

from collections.abc import Mapping
from dataclasses import dataclass

from py_trees.common import Status

from feelway.behaviours.blackboard import Formula, Scope
from feelway.behaviours.node import AT_ONCE, FAILURE, RUNNING, SKIPPED, SUCCESS, Actor, Node

#: In the order in which they are looked at: the answer that decides the node, and its status then.
PRECONDITIONS: Mapping[str, tuple[bool, Status]] = {
    "fail_if": (True, FAILURE),
    "succeed_if": (True, SUCCESS),
    "skip_if": (True, SKIPPED),
    "only_while": (False, SKIPPED),
}
#: The postconditions that are worked out for each way of ending, in order.
_AFTER = {"success": ("on_success", "on_end"), "failure": ("on_failure", "on_end"), "halted": ("on_halt",)}


@dataclass(frozen=True)
class PreAndPost:
    """Each under its key in a mission. A precondition comes to true or false; a postcondition saves keys."""

    formulas: Mapping[str, Formula]

    def around(self, node: Node, actor: Actor) -> Actor:
        return _Conditioned(node, actor, self)

    def halted(self, scope: Scope) -> None:
        self.after("halted", scope)

    def after(self, ending: str, scope: Scope) -> None:
        for name in _AFTER.get(ending, ()):
            if formula := self.formulas.get(name):
                formula.evaluate(scope)


class _Conditioned:
    """Stands between a node and whatever does its work, a stand-in included."""

    def __init__(self, node: Node, actor: Actor, conditions: PreAndPost) -> None:
        self._node, self._actor, self._conditions = node, actor, conditions
        self._watched = conditions.formulas.get("only_while")

    def initialise(self) -> None:
        node = self._node
        node.bypassed, self._looked = True, True
        self._verdict = self._decide()
        if self._verdict:
            node.details = {"precondition": self._verdict[1]}
            node.clear_stale()
        else:
            node.bypassed = False
            self._actor.initialise()

    def update(self) -> Status:
        node = self._node
        if self._verdict:
            return node.end_as(*self._verdict)
        looked, self._looked = self._looked, False
        if self._watched and not looked and not self._watched.evaluate(node.scope):
            node.halt(f"{self._watched.text} no longer holds")
            return SKIPPED
        return self._actor.update()

    def terminate(self, new_status: Status) -> None:
        if not self._node.bypassed:
            self._actor.terminate(new_status)
        self._conditions.after(self._node.ended, self._node.scope)

    def wake_time(self) -> float:
        return AT_ONCE if self._watched else self._actor.wake_time()

    def _decide(self) -> tuple[Status, str] | None:
        stale = self._node.stale
        for name, (deciding, status) in PRECONDITIONS.items():
            formula = self._conditions.formulas.get(name)
            is_due = stale is None or (stale is RUNNING and formula is self._watched)
            if formula and is_due and formula.evaluate(self._node.scope) is deciding:
                return status, f"{formula.text} {'holds' if deciding else 'does not hold'}"
        return None
