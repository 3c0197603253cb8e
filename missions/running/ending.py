"""How a run ended, and who is to blame."""

from dataclasses import dataclass, replace
from typing import Literal, Self

from feelway.behaviours.errors import NodeError, describe_error
from feelway.behaviours.node import FAILURE, RUNNING, SKIPPED, Node
from feelway.behaviours.tree import walk

Outcome = Literal["success", "failure", "error", "interrupted"]


@dataclass(frozen=True)
class Ending:
    """A status and its reason.

    Attributes:
        reason: In full, naming the node and the time.
        cause: The bare reason, which names neither.
        blamed: The title of the node at fault, if one is.
        by_tree: Whether the root came to this end by itself.
        error: What was raised.
    """

    status: Outcome
    reason: str
    cause: str = ""
    blamed: str = ""
    by_tree: bool = False
    error: BaseException | None = None

    @classmethod
    def of_tree(cls, root: Node) -> Self:
        """The ending of a root that has finished."""
        if root.status is SKIPPED:
            cause = (
                f"the whole tree was skipped{f': {root.feedback_message}' if root.feedback_message else ''}"
            )
            return cls("failure", f"at {root.context.now:.1f} s, {cause}", cause, root.title, by_tree=True)
        if root.status is not FAILURE:
            return cls("success", f"{root.title} succeeded at {root.context.now:.1f} s", by_tree=True)
        node, _, cause = root.blame
        return cls("failure", str(root.blame), cause, node.title, by_tree=True)

    @classmethod
    def cut_short(cls, status: Outcome, cause: str, root: Node | None, time: float) -> Self:
        """An ending from outside the tree. It names the running leaf, so ask before halting the tree."""
        leaf = _busiest_leaf(root) if root else None
        if leaf is None:
            return cls(status, cause, cause)
        return cls(status, f"{leaf.title} was halted at {time:.1f} s: {cause}", cause, leaf.title)

    @classmethod
    def of_error(cls, error: BaseException, root: Node | None, time: float) -> Self:
        """The ending for whatever was raised, in a node or else in the backend."""
        if isinstance(error, KeyboardInterrupt):
            return cls.cut_short("interrupted", "the run was interrupted", root, time)
        if isinstance(error, NodeError):
            return cls("error", str(error), error.reason, error.title, error=error.__cause__)
        cause = f"the backend met an error: {describe_error(error)}"
        return replace(cls.cut_short("error", cause, root, time), error=error)


def _busiest_leaf(root: Node) -> Node | None:
    """Of the deepest running nodes, the last skill that drives a limb, or else the last."""
    running = [node for node in walk(root) if node.status is RUNNING and not node.running_children()]
    return next(reversed([node for node in running if node.drives] or running), None)
