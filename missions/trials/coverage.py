"""Which nodes of the tree the runs reached, and how those ended."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from feelway.formats.journal import Journal, NodeState
from feelway.formats.recording.header import Outline

DEEDS = ("ran", "succeeded", "failed", "said yes", "said no")
RAN, SUCCEEDED, FAILED, HALTED = 1, 2, 4, 8
_MARKS: Mapping[NodeState, int] = {
    "running": RAN,
    "success": SUCCEEDED,
    "failure": FAILED,
    "halted": HALTED,
    "error": 0,
    "skipped": 0,
}


@dataclass(frozen=True)
class NodeCoverage:
    """In how many runs a node ran, succeeded, failed and was halted, each at least once.

    Attributes:
        node: Its name and place, such as "grope (patrol.yaml:9)".
        path: Tells it from the same line reached through another call.
        depth: 0 for the root.
        condition: Whether it asks a question, so that `succeeded` counts yes and `failed` no.
    """

    node: str
    path: str
    depth: int
    ran: int
    succeeded: int
    failed: int
    halted: int
    condition: bool = False

    @property
    def gap(self) -> str:
        """What it never did, such as "never ran", "never failed" or "never said yes"; or nothing."""
        return f"never {' or '.join(self.missing)}" if self.missing else ""

    @property
    def missing(self) -> list[str]:
        """The same, as those of `DEEDS` that it never did."""
        if not self.ran:
            return ["ran"]
        words = ("said yes", "said no") if self.condition else ("succeeded", "failed")
        return [word for word, count in zip(words, (self.succeeded, self.failed), strict=True) if not count]


class Visits(Journal):
    """Hears one run. As text, it is a hex digit for each node, in the order of the file."""

    def __init__(self, tree: Outline) -> None:
        self._marks = {node.path: 0 for node, _ in tree.walk()}
        #: The node that a precondition has just decided, whose ending comes next.
        self._bypassed: str | None = None

    def transition(
        self,
        time: float,
        node: str,
        state: NodeState,
        reason: str = "",
        details: Mapping[str, object] | None = None,
    ) -> None:
        if details and "precondition" in details:
            self._bypassed = node
        elif node == self._bypassed:
            self._bypassed = None
        else:
            self._marks[node] |= _MARKS[state]

    def __str__(self) -> str:
        return "".join(f"{mark:x}" for mark in self._marks.values())


def coverage_of(tree: Outline, visits: Counter[str]) -> tuple[NodeCoverage, ...]:
    """`visits` counts the runs for each text of `Visits`."""
    depths: dict[str, int] = {}
    nodes = []
    for index, (node, parent) in enumerate(tree.walk()):
        depths[node.path] = depth = depths[parent.path] + 1 if parent else 0
        marks: Counter[int] = Counter()
        for digits, count in visits.items():
            marks[int(digits[index : index + 1] or "0", 16)] += count
        ran, succeeded, failed, halted = (
            sum(marks[each] for each in marks if each & mark) for mark in (RAN, SUCCEEDED, FAILED, HALTED)
        )
        nodes.append(
            NodeCoverage(node.title, node.path, depth, ran, succeeded, failed, halted, node.condition)
        )
    return tuple(nodes)
