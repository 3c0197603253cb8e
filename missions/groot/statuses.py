"""Each node's status as BehaviorTree.CPP would hold it, where a parent resets its children to idle."""

import struct
import threading
from collections import deque
from collections.abc import Mapping

from feelway.behaviours.decorators.decorator import Decorator
from feelway.behaviours.node import RUNNING as IS_RUNNING
from feelway.behaviours.node import Node
from feelway.formats.journal import Journal, NodeState

IDLE, RUNNING, SUCCESS, FAILURE = range(4)
#: An idle node is shown as this much more than the status that it had.
WAS = 10
MAX_TRANSITIONS = 1000

_REACTIVE = ("reactive_sequence", "reactive_fallback")
#: The nodes with children that are running only once a tick of theirs has said so, as a leaf is.
_UNANNOUNCED = ("switch", "precondition", "when_updated")
#: Those that are running from when they first tick their child, which they may not do.
_WITH_THEIR_CHILD = ("pop_each", "run_once")


class Statuses(Journal):
    """The run's thread tells it what happens, and the server's asks.

    Args:
        uids: Each node's, in the order in which they are to be listed.

    Attributes:
        now: The robot's time, by which transitions are stamped.
    """

    def __init__(self, uids: Mapping[Node, int]) -> None:
        self.now = 0.0
        self._uids = uids
        self._nodes = {node.path: node for node in uids}
        self._shown = dict.fromkeys(uids, IDLE)
        self._recorded: deque[bytes] = deque(maxlen=MAX_TRANSITIONS)
        self._since: float | None = None
        self._lock = threading.Lock()

    def listed(self) -> bytes:
        """A uid and a status for each node."""
        with self._lock:
            return b"".join(
                struct.pack("<HB", self._uids[node], shown) for node, shown in self._shown.items()
            )

    def record(self, is_on: bool) -> None:
        with self._lock:
            self._since = self.now if is_on else None
            if is_on:
                self._recorded.clear()

    def take_recorded(self) -> bytes:
        """The microseconds, uid and status of each transition since this was last asked."""
        with self._lock:
            recorded = b"".join(self._recorded)
            self._recorded.clear()
            return recorded

    def began(self, node: Node) -> None:
        """Its own work is about to start: no precondition or hook has decided it."""
        with self._lock:
            self._wake_parent(node)
            # A subtree that has ended, and is ticked again before it is reset, keeps its status meanwhile.
            keeps = node.kind == "behaviour" and self._shown[node] in (SUCCESS, FAILURE)
            if node.nodes and not (keeps or node.kind in _UNANNOUNCED or node.kind in _WITH_THEIR_CHILD):
                self._set(node, RUNNING)

    def goes_on(self, node: Node) -> None:
        """A tick has left it running."""
        with self._lock:
            self._set(node, RUNNING)
            if isinstance(parent := node.parent, Node) and parent.kind in _REACTIVE:
                for other in parent.nodes:
                    if other is not node:
                        self._reset(other)

    def transition(
        self,
        time: float,
        node: str,
        state: NodeState,
        reason: str = "",
        details: Mapping[str, object] | None = None,
    ) -> None:
        if (told := self._nodes.get(node)) is None:
            return
        parent = told.parent if isinstance(told.parent, Node) else None
        with self._lock:
            if state == "running":
                self._wake_parent(told)
            elif state in ("success", "failure"):
                self._complete(told, parent, SUCCESS if state == "success" else FAILURE)
            elif state in ("halted", "error"):
                # A parent that is ending resets all its children, in their order.
                if parent is None or parent.status is IS_RUNNING:
                    self._reset(told)
            else:
                self._skip(told, parent)

    def _wake_parent(self, node: Node) -> None:
        if isinstance(parent := node.parent, Node) and parent.kind in _WITH_THEIR_CHILD:
            self._set(parent, RUNNING)

    def _complete(self, node: Node, parent: Node | None, status: int) -> None:
        if node.kind == "when_updated":  # It resets its child only afterwards.
            self._set(node, status)
        remembers = node.kind == "sequence_with_memory" and status == FAILURE
        for child in () if node.bypassed else node.nodes:
            if self._shown[child] == FAILURE or not (remembers or (child.stale and not node.resets(child))):
                self._reset(child)
        self._set(node, status)
        if parent is None or (isinstance(parent, Decorator) and parent.kind != "when_updated"):
            self._reset(node)

    def _skip(self, node: Node, parent: Node | None) -> None:
        """A node that is skipped keeps the status that it had."""
        for child in () if node.bypassed else node.nodes:
            if node.resets(child):
                self._reset(child)
        if parent and parent.kind in _REACTIVE:
            self._reset(node)

    def _reset(self, node: Node) -> None:
        if self._shown[node] == RUNNING:
            for child in node.nodes:
                self._reset(child)
        self._set(node, IDLE)

    def _set(self, node: Node, status: int) -> None:
        before = self._shown[node] if self._shown[node] < WAS else IDLE
        if status == before:
            return
        self._shown[node] = status or WAS + before
        if self._since is not None:
            microseconds = round((self.now - self._since) * 1e6).to_bytes(8, "little")[:6]
            self._recorded.append(microseconds + struct.pack("<HB", self._uids[node], status))
