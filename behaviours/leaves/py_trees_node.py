"""What the nodes that tick py_trees behaviours have in common."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial
from random import Random
from types import MappingProxyType
from typing import Any, TypeVar

from py_trees.behaviour import Behaviour
from py_trees.behaviours import ProbabilisticBehaviour
from py_trees.common import Status

from feelway.behaviours.leaves.py_trees_blackboard import Surface
from feelway.behaviours.leaves.py_trees_clock import Clocks
from feelway.behaviours.node import FAILURE, IDLE, RUNNING, SUCCESS, Node
from feelway.formats.errors import InputError
from feelway.robots.motion import before_command, in_control
from feelway.skills.activity import Activity

T = TypeVar("T")


class LeafActivity(Activity):
    """A py_trees behaviour from its making to its shutdown."""

    ADVICE = "A py_trees behaviour cannot await: make it a @skill"
    MOTION_ADVICE = "Keep the motion, and return RUNNING until it is done"

    def take_turn(self, work: Callable[[], T]) -> T:
        """Run some of its code."""
        self.begin_turn()
        token = in_control.set(self)
        try:
            result = work()
        except BaseException as error:
            raise self.explained(error)  # noqa: B904 (Python sets its context)
        finally:
            in_control.reset(token)
            mistake, self.mistake = self.mistake, None
        if mistake:
            raise mistake
        self.end_turn()
        return result


class PyTreesNode(Node):
    """Runs py_trees' code on the run's blackboard, clock and seed, and looks after the motions it begins."""

    _view: Surface
    _for_setup: Mapping[str, Any] = MappingProxyType({})

    def __init__(self, children: Iterable[Node], name: str) -> None:
        super().__init__(children, name)
        self._activity = LeafActivity(self)
        self._clocks = Clocks(self._activity.warn)
        self._replaced: list[tuple[Behaviour, str, object]] = []

    def _run(self, work: Callable[..., T], *arguments: object) -> T:
        return self._view.turn(partial(self._activity.take_turn, partial(work, *arguments)))

    def _run_tick(self, work: Callable[..., object], *arguments: object) -> None:
        hook = before_command.set(self.clear_way)
        try:
            self._run(work, *arguments)
        finally:
            before_command.reset(hook)

    def _note(self, visited: Behaviour) -> None:
        """One of the behaviours in its care has been ticked."""
        if visited.status is IDLE:
            raise InputError(f"the update() of '{visited.name}' must return RUNNING, SUCCESS or FAILURE")
        if visited.status is SUCCESS:
            self._activity.look_for_calls(vars(visited).values())
        self._clocks.ticked(visited, self.context.now)

    def _set_up(self, setup: Callable[..., object]) -> None:
        """Call a `setup` with as much as it takes of the robot, the seed, ROS 2's node and what ours got."""
        offered = {"robot": self.context.robot, "seed": self.context.seed, **self._for_setup}
        # py_trees' own `setup` does nothing, and is not worth a node.
        if self.context.robot.is_on_ros2 and getattr(setup, "__func__", None) is not Behaviour.setup:
            offered = {"node": self.context.robot.ros2.node, **offered}
        declared = inspect.signature(setup).parameters
        if all(each.kind is not each.VAR_KEYWORD for each in declared.values()):
            offered = {name: value for name, value in offered.items() if name in declared}
        setup(**offered)

    def _take_in(self, behaviour: Behaviour, number: int = 0) -> None:
        """Put py_trees' own timers on the robot's clock, and its own dice on the run's seed."""
        if self._clocks.is_timer(behaviour):
            initialise = behaviour.initialise

            def start_timer() -> None:
                initialise()
                self._clocks.started(behaviour, self.context.now)

            self._replace(behaviour, "initialise", start_timer)
        if isinstance(behaviour, ProbabilisticBehaviour) and (
            type(behaviour).update is ProbabilisticBehaviour.update
        ):
            dice = cache(lambda: Random(f"py_trees {self.context.seed} {self.path} {number}"))

            def draw() -> Status:
                return dice().choices((SUCCESS, FAILURE, RUNNING), behaviour._weights)[0]

            self._replace(behaviour, "update", draw)

    def _replace(self, behaviour: Behaviour, method: str, replacement: object) -> None:
        """Override a method of this one object, until `_restore`."""
        self._replaced.append((behaviour, method, vars(behaviour).get(method)))
        vars(behaviour)[method] = replacement

    def _restore(self) -> None:
        while self._replaced:
            behaviour, method, was = self._replaced.pop()
            del vars(behaviour)[method]
            if was is not None:
                vars(behaviour)[method] = was
