"""Nav2's nodes for work that is broken off and taken up again."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.node import AT_ONCE, FAILURE, RUNNING, SKIPPED, SUCCESS, Node

#: The children of a `pause_resume`, in Nav2's order.
RESUMED, PAUSED, ON_PAUSE, ON_RESUME = range(4)
_ROLES = ("resumed", "paused", "on pause", "on resume")


class PersistentSequence(Node, composites.Sequence):
    """A sequence that keeps its place after a halt, and starts over once it has succeeded or failed.

    Args:
        keys: For "index", the key that holds its place, which other nodes may change.
    """

    kind = "persistent_sequence"
    memory = True
    _place = 0

    def __init__(self, children: Iterable[Node], keys: Mapping[str, str] = MappingProxyType({})) -> None:
        super().__init__(children)
        self._key = keys.get("index")

    def update(self) -> Status:
        if self._key and self._key in self.scope:
            written = self.scope[self._key]
            self._place = int(self.amount(self._key, int(written) if str(written).isdecimal() else written))
        while self._place < len(self.nodes):
            child = self.nodes[self._place]
            for other in self.running_children():
                if other is not child:
                    other.halt(f"{self._key} has changed")
            if (status := self.follow(child)) is RUNNING:
                return status
            if status is FAILURE:
                self._go_to(0)
                return status
            self._go_to(self._place + 1)
        self._go_to(0)
        return SUCCESS

    def wake_time(self) -> float:
        return AT_ONCE if self._key else super().wake_time()

    def _go_to(self, place: int) -> None:
        self._place = place
        if self._key:
            self.scope[self._key] = place


class PauseResume(Node, composites.Composite):
    """Runs its first child, and halts it while `paused` holds. It succeeds when that child does.

    A second child is run again and again during a pause, a third as a pause begins, and a fourth as it ends.
    Any child's failure is its own.

    Args:
        paused: By default the key `paused` of the top scope, which stands for Nav2's two services.
    """

    kind = "pause_resume"

    def __init__(self, children: Iterable[Node], paused: Value = None) -> None:
        super().__init__(children)
        self._paused = paused
        for child, role in zip(self.nodes, _ROLES, strict=False):
            child.role = role

    def initialise(self) -> None:
        self._state = RESUMED

    def update(self) -> Status:
        scope = self.scope
        wanted = "@paused" in scope and scope["@paused"] if self._paused is None else scope.read(self._paused)
        if self._state in ((RESUMED, ON_RESUME) if wanted else (PAUSED,)):
            for child in self.running_children():
                child.halt("it was paused" if wanted else "it was resumed")
            self._state = ON_PAUSE if wanted else ON_RESUME
        status = self.follow(self.nodes[self._state]) if self._state < len(self.nodes) else SKIPPED
        if status is RUNNING or status is FAILURE:
            return status
        if self._state == RESUMED:
            return SUCCESS
        self._state = RESUMED if self._state == ON_RESUME else PAUSED
        return RUNNING

    def wake_time(self) -> float:
        return AT_ONCE
