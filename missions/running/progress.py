"""A run as plain lines, for a pipe or a log."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import TextIO

from feelway.formats.journal import Journal, NodeState
from feelway.formats.recording.events import VERBS
from feelway.formats.recording.header import Outline
from feelway.formats.terminal import printable

#: A leaf that ends in the same way again within this many simulated seconds is being polled.
POLLING = 0.5
#: How a condition's ending reads.
ANSWERS: Mapping[NodeState | None, str] = {"success": "yes", "failure": "no"}


class Progress(Journal):
    """Prints a line when a skill or a py_trees leaf ends or any leaf fails, and for each `log` and warning.

    Attributes:
        now: The robot's time.
        warned: The texts of the warnings that it has printed.
    """

    def __init__(self, stream: TextIO) -> None:
        self.now = 0.0
        self._stream = stream
        self.warned: set[str] = set()
        self._nodes: dict[str, Outline] = {}
        self._last: dict[str, tuple[NodeState, float]] = {}

    @contextlib.contextmanager
    def showing(self, name: str, tree: Outline) -> Iterator[None]:
        """Lasts as long as the tree is ticked."""
        self._nodes = {node.path: node for node, _ in tree.walk()}
        self._print(name)
        yield

    def transition(
        self,
        time: float,
        node: str,
        state: NodeState,
        reason: str = "",
        details: Mapping[str, object] | None = None,
    ) -> None:
        if state == "running" or (leaf := self._nodes.get(node)) is None or leaf.children:
            return
        if state == "success" and leaf.kind not in ("skill", "leaf", "wait") and leaf.kind.islower():
            self._last.pop(node, None)
            return
        was, then = self._last.get(node, (None, 0.0))
        self._last[node] = state, time
        if was != state or time - then > POLLING:
            ended = f"? {ANSWERS[state]}" if leaf.condition and state in ANSWERS else f" {VERBS[state]}"
            self._print(f"{time:8.2f} s  {leaf.label}{ended}{': ' if reason else ''}{reason}")

    def message(self, time: float, text: str) -> None:
        self._print(f"{time:8.2f} s  {text}")

    def warning(self, time: float, text: str, node: str = "") -> None:
        if text not in self.warned:
            self.warned.add(text)
            place = f"{cause.file}:{cause.line}: " if (cause := self._nodes.get(node)) and cause.line else ""
            self._print(f"{time:8.2f} s  {place}warning: {text}")

    def _print(self, line: str) -> None:
        # Whoever reads the lines may go away, and the robot must not stop in mid-stride for that.
        with contextlib.suppress(OSError):
            print(printable(line), file=self._stream, flush=True)
