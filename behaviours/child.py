"""One of Feelway's nodes, dressed as a plain py_trees leaf."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableMapping
from typing import Any, cast

from py_trees.behaviour import Behaviour
from py_trees.blackboard import Blackboard, Client
from py_trees.common import Access, Status

from feelway.behaviours.blackboard import ROBOT_KEYS, Scope
from feelway.behaviours.context import Context
from feelway.behaviours.leaves.py_trees_blackboard import ScopeOnPyTrees
from feelway.behaviours.mirror import Mirror, pre_empted_by
from feelway.behaviours.node import IDLE, RUNNING, Node
from feelway.behaviours.tree import attach, walk
from feelway.formats.errors import InputError
from feelway.robots.motion import before_command, in_control
from feelway.robots.robot import Robot


class Child(Behaviour):
    """Its keys are those of py_trees' blackboard, which it reaches by an ordinary client.

    In a tree that Feelway runs, its node takes its place among the mirrors. In any other, `setup` gives it
    the robot.

    Args:
        remap: For a key as the node names it, the key on the blackboard.
    """

    _node: Node | None = None

    def __init__(
        self, name: str, reads: Iterable[str], writes: Iterable[str], remap: Mapping[str, str]
    ) -> None:
        super().__init__(name)
        self.blackboard = self.attach_blackboard_client()
        targets = {key: Blackboard.absolute_name("/", target) for key, target in remap.items()}
        for keys, access in ((writes, Access.WRITE), (reads, Access.READ)):
            for key in keys:
                if key not in ROBOT_KEYS and not self.blackboard.is_registered(key):
                    self.blackboard.register_key(key, access, remap_to=targets.get(key))

    @abstractmethod
    def build(self, alone: bool) -> Node:
        """A new node. `alone` is whether it is for a tree that no mission has looked through."""

    def take_part(self) -> Node:
        """The node that is to stand for it among the mirrors."""
        node = self._joining_by_client(self.build(alone=False), alone=False)
        shutdown = node.shutdown

        def leave() -> None:
            try:
                shutdown()
            finally:
                self._node = None

        vars(node)["shutdown"] = leave
        return node

    def setup(self, robot: Robot | None = None, **kwargs: Any) -> None:
        """Give it the robot, as in `tree.setup(robot=robot)`."""
        if self._node and isinstance(self._node.parent, Mirror):
            return
        if robot is None:
            raise InputError(
                f"'{self.name}' has no robot. Give the tree one with tree.setup(robot=...), or run it with "
                "feelway.missions.load(tree).run()"
            )
        self.shutdown()
        node = self._joining_by_client(self.build(alone=True), alone=True)
        node.parent = _Host(self)
        attach(node, robot)
        for each in walk(node):
            each.setup(**kwargs)

    def update(self) -> Status:
        if self._node is None:
            # It may have been added to a tree that a run is ticking.
            ticker = getattr(in_control.get(), "owner", None)
            self.setup(ticker.context.robot if isinstance(ticker, Node) else None)
        node = self._node
        assert node is not None
        if isinstance(above := node.parent, _Host):
            node.context.now, above.further = node.context.robot.time, before_command.get()
        hook = before_command.set(node.clear_way)
        try:
            status = node.step()
        finally:
            before_command.reset(hook)
        self.feedback_message = node.feedback_message
        return status

    def terminate(self, new_status: Status) -> None:
        if (node := self._node) is None or node.status is not RUNNING:
            return
        if isinstance(node.parent, Mirror):
            node.halt(node.parent.why_halting)
        else:
            node.stop()

    def shutdown(self) -> None:
        if self.status is RUNNING:
            self.stop(IDLE)
        if self._node and isinstance(self._node.parent, _Host):
            for each in walk(self._node):
                each.shutdown()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_node"}

    def _joining_by_client(self, node: Node, alone: bool) -> Node:
        join = node.join

        def join_by_client(context: Context, scope: Scope) -> Scope:
            self._node = node
            own = _ClientScope(context, self.blackboard, {"start": context.robot.pose} if alone else {})
            own.excuses = scope.excuses
            if isinstance(node.parent, Mirror):
                own.surface = node.parent.adopt(self)
            if alone:
                context.blackboard = own
            return join(context, own)

        vars(node)["join"] = join_by_client
        return node


class _Host(Node):
    """Stands for the py_trees tree above a child, so that the branch which it pre-empts stops first."""

    kind = "py_trees"
    further: Callable[[], None] | None = None

    def __init__(self, child: Child) -> None:
        super().__init__()
        self._child = child

    def update(self) -> Status:
        return RUNNING

    def give_way_to(self, child: Node) -> None:
        branch: Behaviour | None = self._child
        while branch:
            for other in pre_empted_by(branch):
                other.stop(IDLE)
            branch = branch.parent
        if self.further:
            self.further()


class _ClientScope(ScopeOnPyTrees):
    """A scope whose values are on py_trees' blackboard. That tells the journal, if there is one."""

    def __init__(self, context: Context, client: Client, otherwise: Mapping[str, Any]) -> None:
        super().__init__(context)
        self.values = cast(dict[str, Any], _ClientValues(client, otherwise))

    def __setitem__(self, key: str, value: object, /) -> None:
        self.values[key] = value


class _ClientValues(MutableMapping[str, Any]):
    def __init__(self, client: Client, otherwise: Mapping[str, Any]) -> None:
        self._client, self._otherwise = client, otherwise

    def __getitem__(self, key: str) -> Any:
        if key in ROBOT_KEYS:
            raise KeyError(key)
        try:
            return self._client.get(key) if self._client.is_registered(key) else Blackboard.get(key)
        except KeyError:
            return self._otherwise[key]

    def __setitem__(self, key: str, value: object) -> None:
        if not self._client.is_registered(key, Access.WRITE):
            target = self._client.remappings.get(f"/{key}")
            self._client.register_key(key, Access.WRITE, remap_to=target)
        self._client.set(key, value)

    def __delitem__(self, key: str) -> None:
        Blackboard.unset(self._client.remappings.get(f"/{key}", key))

    def __iter__(self) -> Iterator[str]:
        return iter([key[1:] for key in self._client.remappings if key[1:] in self])

    def __len__(self) -> int:
        return sum(1 for _ in self)
