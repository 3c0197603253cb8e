"""The base of the nodes that have one child."""

from py_trees import decorators

from feelway.behaviours.node import Node


class Decorator(Node, decorators.Decorator):
    """Unlike py_trees' own, it decides for itself whether and when to tick its child."""

    #: Whether it may start its child twice in a tick, and so resets it after each ending.
    loops_at_once = False

    def __init__(self, child: Node, name: str | None = None) -> None:
        super().__init__([child], name)
        self.child = child
        self.decorated = child

    def resets(self, child: Node) -> bool:
        return self.loops_at_once or self.ended == "halted"
