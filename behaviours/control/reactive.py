"""Nodes that look at their earlier children again at every tick."""

from typing import ClassVar

from py_trees import composites
from py_trees.common import Status

from feelway.behaviours.control.fallback import exhausted
from feelway.behaviours.node import AT_ONCE, FAILURE, RUNNING, SUCCESS, Node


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

    def update(self) -> Status:
        for child in self.nodes:
            status = child.step()
            if status is RUNNING:
                self.give_way_to(child)
                self._running = child
                return status
            if status is not self.passes_on:
                return self.fail_with(child) if status is FAILURE else status
        return SUCCESS if self.passes_on is SUCCESS else exhausted(self)

    def give_way_to(self, child: Node) -> None:
        if self._running is not None and self._running is not child:
            self._running.halt(f"{child.name} took over")

    def wake_time(self) -> float:
        return self.nodes[0].actor.wake_time() if self._running is self.nodes[0] else AT_ONCE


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
