"""The base of the nodes that have one child."""

from py_trees import decorators

from feelway.behaviours.node import Node


class Decorator(Node, decorators.Decorator):
    """Unlike py_trees' own, it decides for itself whether and when to tick its child."""

    def __init__(self, child: Node, name: str | None = None) -> None:
        super().__init__([child], name)
        self.child = child
        self.decorated = child
