"""Nodes that look at their earlier children again at every tick."""

from typing import ClassVar

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.control.fallback import exhausted
from feelway.behaviours.control.sequence import ALL_SKIPPED
from feelway.behaviours.node import AT_ONCE, FAILURE, RUNNING, SKIPPED, SUCCESS, Node


class Watchful(Node):
    """Ticks its earlier children again while a later one runs.

    Attributes:
        starts: How often it has started, by which a `rate` below it tells one run from the next.
    """

    starts = 0

    def initialise(self) -> None:
        self.starts += 1


class Reactive(Watchful):
    """Starts from its first child at each tick, and passes on to the next for one status."""

    passes_on: ClassVar[Status]
    memory = False
    _running: Node | None = None
    #: For how many ticks that child has run, and how often a child has been halted for nothing.
    _ticks_had = _needless_halts = 0

    def initialise(self) -> None:
        self.starts += 1
        self._running, self._needless_halts = None, 0

    def update(self) -> Status:
        skipped = 0
        for child in self.nodes:
            status = child.step()
            if status is RUNNING:
                if self._running is not child:
                    self.give_way_to(child)
                    self._running, self._ticks_had = child, 0
                self._ticks_had += 1
                return status
            if status is not self.passes_on:
                if status is not SKIPPED:
                    return self.fail_with(child) if status is FAILURE else status
                child.reset()
                skipped += 1
        if 0 < skipped == len(self.nodes):
            return self.skip(ALL_SKIPPED)
        return SUCCESS if self.passes_on is SUCCESS else exhausted(self)

    def give_way_to(self, child: Node) -> None:
        action = self._running
        if action is None or action is child or action.status is not RUNNING:
            return
        # Taking over now and then is this node's purpose. Doing so at once, or just to ask, is not.
        self._needless_halts = self._needless_halts + 1 if self._ticks_had == 1 or _only_asks(child) else 0
        self._ticks_had = 0
        if self._needless_halts == 2:
            action.warn(
                f"'{action.name}' keeps being halted and started afresh, because '{child.name}' before it "
                f"in the {self.kind} does not end in the tick in which it starts. Make that answer at once, "
                f"or use a {self.kind.removeprefix('reactive_')}"
            )
        action.halt(f"{child.name} took over")

    def wake_time(self) -> float:
        return self.nodes[0].actor.wake_time() if self._running is self.nodes[0] else AT_ONCE


def _only_asks(node: Node) -> bool:
    """Whether all that runs at or below it is conditions, and py_trees leaves that drive nothing."""
    if node.nodes:
        return bool(running := node.running_children()) and all(map(_only_asks, running))
    return node.asks or (node.kind == "leaf" and not node.drives)


class ReactiveSequence(Reactive, composites.Sequence):
    """Runs its children in order, from the first at each tick, and fails at the first that fails.

    A child that runs, or commands the robot, halts the later one that was running.
    """

    kind = "reactive_sequence"
    passes_on = SUCCESS


class ReactiveFallback(Reactive, composites.Selector):
    """Tries its children in order, from the first at each tick, and succeeds at the first that succeeds.

    A child that runs, or commands the robot, halts the later one that was running.
    """

    kind = "reactive_fallback"
    passes_on = FAILURE
