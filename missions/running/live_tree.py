"""A run in a terminal: the tree, with each node's status as it changes."""

import contextlib
import sys
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TextIO

from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from feelway.formats.journal import NodeState
from feelway.formats.recording.header import Outline
from feelway.formats.terminal import printable
from feelway.missions.running.progress import ANSWERS, Progress

#: Each state has a shape as well as a colour.
MARKS: Mapping[NodeState | None, tuple[str, str]] = {
    None: ("·", "dim"),
    "running": ("▶", "bold cyan"),
    "success": ("✓", "green"),
    "failure": ("✗", "red"),
    "halted": ("■", "yellow"),
    "error": ("!", "bold magenta"),
    "skipped": ("»", "dim"),
}
#: A condition that says no is no failure.
NO = ("○", "blue")
#: The rows left to the heading, the marks for what is cut off, and the prompt.
SPARE_ROWS = 4


class Seen(NamedTuple):
    """A node's last transition, when and how often it has started, and that start's turn among all."""

    state: NodeState | None = None
    reason: str = ""
    start: float = 0.0
    end: float = 0.0
    runs: int = 0
    turn: int = 0


class LiveTree(Progress):
    """Redraws ten times a second from a thread of its own, so a transition costs the run one assignment."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__(stream)
        self._console = Console(file=stream, highlight=False)
        self._seen: dict[str, Seen] = {}
        self._starts = 0

    @contextlib.contextmanager
    def showing(self, name: str, tree: Outline) -> Iterator[None]:
        self._name, self._tree = name, tree
        self._nodes = {node.path: node for node, _ in tree.walk()}
        live = Live(
            console=self._console,
            get_renderable=self._picture,
            refresh_per_second=10,
            # What a skill prints goes above the tree, unless it is meant for a file or a pipe.
            redirect_stdout=bool(sys.stdout) and sys.stdout.isatty(),
        )
        live.start()
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                live.stop()

    def transition(
        self,
        time: float,
        node: str,
        state: NodeState,
        reason: str = "",
        details: Mapping[str, object] | None = None,
    ) -> None:
        _, _, start, _, runs, turn = self._seen.get(node) or Seen()
        if state == "running":
            self._starts += 1
            start, runs, turn = time, runs + 1, self._starts
        self._seen[node] = Seen(state, reason, start, time, runs, turn)

    def _print(self, line: str) -> None:
        with contextlib.suppress(OSError):
            self._console.print(Text(printable(line)))

    def _picture(self) -> Group:
        height = max(3, self._console.height - SPARE_ROWS)
        rows = list(self._rows(self._tree, "", "", 0, fold=False))
        if len(rows) > height:
            rows = list(self._rows(self._tree, "", "", 0, fold=True))
        # Keep in view the running node that started last, or else any that did.
        focus = max(range(len(rows)), key=lambda i: (rows[i][2].state == "running", rows[i][2].turn))
        first = max(0, min(focus - height // 2, len(rows) - height))
        lines = [Text.assemble((printable(self._name), "bold"), (f"  {self.now:.1f} s", "dim"))]
        if first:
            lines.append(Text(f"… {first} more", "dim"))
        lines += [self._line(*row) for row in rows[first : first + height]]
        if (rest := len(rows) - first - height) > 0:
            lines.append(Text(f"… {rest} more", "dim"))
        for line in lines:
            line.no_wrap, line.overflow = True, "ellipsis"
        return Group(*lines)

    def _rows(
        self, node: Outline, lead: str, indent: str, since: int, fold: bool
    ) -> Iterator[tuple[str, Outline, Seen, bool]]:
        """Each node with its branch lines and state. Its runs before its parent last started are left out."""
        seen = self._seen.get(node.path, Seen())
        if seen.turn < since:
            seen = Seen()
        folded = fold and node is not self._tree and seen.state in (None, "success")
        yield lead, node, seen, folded and bool(node.children)
        for child in () if folded else node.children:
            fork, below = ("└─ ", "   ") if child is node.children[-1] else ("├─ ", "│  ")
            yield from self._rows(child, indent + fork, indent + below, max(since, seen.turn), fold)

    def _line(self, lead: str, node: Outline, seen: Seen, folded: bool) -> Text:
        answer = ANSWERS.get(seen.state) if node.condition else None
        mark, style = NO if answer == "no" else MARKS[seen.state]
        line = Text.assemble((lead, "dim"), (f"{mark} ", style))
        if node.role and node.role != "do":
            line.append(f"{printable(node.role)}: ", "dim")
        line.append(printable(node.label), style if seen.state in (None, "running") else "")
        notes = ["…"] if folded else []
        if node.kind == "check" and not seen.reason:
            notes += node.arguments.values()
        if seen.runs > 1:
            notes.append(f"×{seen.runs}")
        if seen.state and (took := (self.now if seen.state == "running" else seen.end) - seen.start) > 0:
            notes.append(f"{took:.1f} s")
        line.append(printable("".join(f"  {note}" for note in notes)), "dim")
        reason = seen.reason
        # The reason of a node that combines answers would speak of successes and failures.
        if any(answer or self._seen.get(c.path, Seen()).reason == reason for c in node.children):
            reason = ""
        if said := ": ".join(filter(None, (answer, reason))):
            line.append(f"  {printable(said)}", style)
        return line
