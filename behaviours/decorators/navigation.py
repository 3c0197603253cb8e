"""Nav2's decorators that look at a goal or a path."""

from collections.abc import Mapping
from types import MappingProxyType

from py_trees.common import Status

from feelway.behaviours.blackboard import Value
from feelway.behaviours.decorators.decorator import Decorator
from feelway.behaviours.decorators.throttle import Relay
from feelway.behaviours.node import AT_ONCE, FAILURE, SUCCESS, Node
from feelway.formats.validation import validate
from feelway.motion.lidar.path import Path


class GoalUpdater(Relay):
    """Before each tick of its child, saves the newest goal and goals.

    Those are the keys `goal_update` and `goals_update` of the top scope, which stand for Nav2's topics, or
    until they are saved its inputs.

    Args:
        keys: For "output_goal" and "output_goals", the key to save it under, if any.
    """

    kind = "goal_updater"

    def __init__(self, child: Node, keys: Mapping[str, str] = MappingProxyType({}), **inputs: Value) -> None:
        super().__init__(child)
        self._keys, self._inputs = keys, inputs

    def update(self) -> Status:
        scope = self.scope
        for output, key in self._keys.items():
            name = output.removeprefix("output_")
            if (update := f"@{name}_update") in scope:
                newest = scope[update]
            else:
                newest = scope.read(self._inputs.get(f"input_{name}"))
            if newest is not None and not (key in scope and scope[key] == newest):
                scope[key] = newest
        return self.follow(self.child)

    def wake_time(self) -> float:
        return AT_ONCE


class PathLongerOnApproach(Decorator):
    """Runs its child when a short path to a goal has given way to a much longer one, or else succeeds."""

    kind = "path_longer_on_approach"
    _before = Path()

    def __init__(
        self, child: Node, path: Value = None, prox_len: Value = 3.0, length_factor: Value = 2.0
    ) -> None:
        super().__init__(child)
        self._path, self._near, self._factor = path, prox_len, length_factor

    def update(self) -> Status:
        before, path = self._before, self.scope.read(self._path) or Path()
        if not isinstance(path, Path):
            # Here, since only a tree that has this node should wait for Nav2's skills to be imported.
            from feelway.skills.nav2.ports import AnyPath

            path = validate(AnyPath, path, "'path'")
        status = SUCCESS
        if (
            before
            and path
            and path.corners[-1] == before.corners[-1]
            and before.length < self.amount("prox_len", self._near)
            and path.length > self.amount("length_factor", self._factor) * before.length
        ):
            status = self.follow(self.child)
        if status is SUCCESS or status is FAILURE:
            self._before = path
        return status

    def wake_time(self) -> float:
        return AT_ONCE
