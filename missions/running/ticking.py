"""The loop that ticks the tree and moves the backend's time on."""

import math
from collections.abc import Callable
from functools import partial

from feelway.behaviours.errors import NodeError
from feelway.behaviours.node import RUNNING, Node
from feelway.behaviours.tree import walk
from feelway.missions.running.ending import Ending
from feelway.missions.running.interrupts import Interrupts
from feelway.missions.running.pacing import Pacer
from feelway.robots.backend import Backend


class Ticker:
    """Runs a tree to its end, and leaves the robot at rest whatever that end is.

    Tick n is at n / rate. While every running node only waits, the ticks that would do nothing are counted
    and not made, so the trace is that of ticking every time.

    Args:
        before_tick: Called with the robot's time each time that it has moved. It may block.
        next_look: Gives a time by which `before_tick` must be called again.
        every_tick: Says whether, for now, no tick may be skipped.
    """

    def __init__(
        self,
        root: Node,
        backend: Backend,
        rate: float,
        pacer: Pacer,
        interrupts: Interrupts,
        before_tick: Callable[[float], None],
        next_look: Callable[[], float] | None = None,
        every_tick: Callable[[], bool] = bool,
    ) -> None:
        self.ticks = 0
        self._root, self._backend, self._rate = root, backend, rate
        self._pacer, self._interrupts, self._before_tick = pacer, interrupts, before_tick
        self._next_look, self._every_tick = next_look, every_tick

    def run(self, max_time: float) -> Ending:
        """Never raises: an exception, and Ctrl-C too, becomes the ending."""
        try:
            self._each_node("setup")
            self._backend.begin()
            ending = self._tick_until(max_time)
        except BaseException as error:
            ending = Ending.of_error(error, self._root, self._backend.robot.time)
        # Each is tried whatever became of the last, and the first thing that went wrong is the one told.
        for stop in (
            partial(self._stop_at_once, ending),
            partial(self._halt, ending.cause),
            self._backend.stop,
            partial(self._each_node, "shutdown"),
        ):
            try:
                stop()
            except BaseException as error:
                if ending.status in ("success", "failure"):
                    ending = Ending.of_error(error, None, self._backend.robot.time)
        if self._backend.mishap and ending.by_tree:
            return self._cut_short(self._backend.mishap)
        return ending

    def _tick_until(self, max_time: float) -> Ending:
        root, backend = self._root, self._backend
        last = math.floor(max_time * self._rate + 1e-6)
        stride = max(1, math.floor(self._pacer.stride * self._rate))
        tick, wake = 0, 0
        while True:
            self._before_tick(backend.robot.time)
            self._interrupts.check()
            if backend.mishap:
                return self._cut_short(backend.mishap)
            self.ticks = tick + 1
            if tick >= wake or self._every_tick():
                root.tick_once()
                if root.status is not RUNNING:
                    return Ending.of_tree(root)
            if tick >= last:
                return self._cut_short(f"the run reached its --max-time of {max_time:g} s")
            due = min(root.actor.wake_time(), backend.next_event(), max_time)
            wake = max(tick + 1, math.ceil(due * self._rate - 1e-6))
            if self._next_look and wake > tick + 1 and (look := self._next_look()) < due:
                tick = min(max(tick + 1, math.ceil(look * self._rate - 1e-6)), tick + stride, last)
            else:
                tick = min(wake, tick + stride, last)
            self._pacer.wait_for(tick / self._rate)
            self._interrupts.check()
            backend.advance(tick / self._rate)
            # A backend may learn of an event only as it happens, and hardware's clock may run ahead.
            if root.actor.wake_time() <= (now := backend.robot.time):
                wake = tick
            tick = max(tick, math.floor(now * self._rate))

    def _cut_short(self, cause: str) -> Ending:
        return Ending.cut_short("failure", cause, self._root, self._backend.robot.time)

    def _stop_at_once(self, ending: Ending) -> None:
        if ending.status in ("error", "interrupted"):
            self._backend.emergency_stop(ending.cause)

    def _halt(self, reason: str) -> None:
        self._root.context.now = self._backend.robot.time
        self._root.halt(reason)

    def _each_node(self, method: str) -> None:
        """Give the py_trees behaviours among the leaves their `setup` or their `shutdown`."""
        first: NodeError | None = None
        for node in walk(self._root):
            try:
                getattr(node, method)()
            except Exception as error:
                named = error if isinstance(error, NodeError) else None
                first = first or named or NodeError(node.title, self._backend.robot.time, error)
                if method == "setup":
                    break
        if first:
            raise first
