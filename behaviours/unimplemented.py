"""Nodes that a tree names and nothing implements. They run only with stand-ins."""

from collections.abc import Iterable, Mapping

from py_trees.common import Status

from feelway.behaviours.blackboard import Scope
from feelway.behaviours.context import Context
from feelway.behaviours.control.sequence import Sequence
from feelway.behaviours.node import Node
from feelway.formats.errors import InputError, suggest

_NOTHING = "nothing implements it"


class UnimplementedLeaf(Node):
    """An action, a condition or a subtree. In reports it is a skill.

    Args:
        ports: The key that each of its ports names, for a stand-in's result.
        outputs: Those of the keys that it is known to write.
    """

    kind = "skill"
    unavailable = _NOTHING
    saves_on_failure = True

    def __init__(self, name: str, ports: Mapping[str, str], outputs: Iterable[str], asks: bool) -> None:
        super().__init__(name=name)
        self._ports, self.saves, self.asks = ports, tuple(outputs), asks

    def join(self, context: Context, scope: Scope) -> Scope:
        for key in self._ports.values():
            if not scope.saves_of(key):
                scope.leave_untyped(key)
        return super().join(context, scope)

    def update(self) -> Status:
        raise InputError(f"{_NOTHING}, so it cannot be real. Give it another outcome")

    def accept(self, result: object) -> None:
        if not isinstance(result, Mapping):
            if len(self.saves) != 1:
                raise InputError("the stand-in's result must be a mapping of the node's ports to values")
            self.scope[self.saves[0]] = result
            return
        for port, value in result.items():
            if port not in self._ports:
                advice = suggest(str(port), self._ports)
                raise InputError(
                    f"its stand-in has a result for '{port}', but no such port names a key. {advice}"
                )
            self.scope[self._ports[port]] = value


class UnimplementedControl(Sequence):
    """A control node or a decorator. If its stand-in lets it be real, it runs its children in turn."""

    unavailable = _NOTHING

    def __init__(self, name: str, children: Iterable[Node]) -> None:
        super().__init__(children, name)
