"""Any py_trees behaviour as a leaf."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any, get_type_hints

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from feelway.behaviours.blackboard import Formula, Scope, Value
from feelway.behaviours.context import Context
from feelway.behaviours.leaves.arguments import read_arguments
from feelway.behaviours.leaves.py_trees_blackboard import ScopeOnPyTrees, View, release_clients
from feelway.behaviours.leaves.py_trees_node import PyTreesNode
from feelway.behaviours.node import FAILURE, IDLE, RUNNING, SUCCESS
from feelway.formats.errors import InputError, SkillFailed
from feelway.formats.names import fold_name
from feelway.formats.plain import plain
from feelway.robots.parts.catalogue import misnamed, use_of
from feelway.skills.parameters import Parameter, fresh, is_mutable

#: Arguments that the leaf supplies itself, to a factory that has them.
SUPPLIED = ("name", "robot", "blackboard")


class LeafType:
    """A kind of py_trees behaviour that missions can name. `leaf` makes one."""

    def __init__(
        self,
        factory: Callable[..., Behaviour],
        name: str,
        uses: tuple[str, ...],
        supplied: tuple[str, ...] = SUPPLIED,
    ) -> None:
        self.factory, self.name, self.uses, self._supplied = factory, name, uses, supplied
        self.declared = {
            each.name: each
            for each in inspect.signature(factory).parameters.values()
            if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
        }

    def __repr__(self) -> str:
        return f"<leaf {self.name}>"

    @property
    def summary(self) -> str:
        """The first line of the factory's docstring."""
        return inspect.cleandoc(self.factory.__doc__ or "").partition("\n")[0]

    @cached_property
    def parameters(self) -> Mapping[str, Parameter]:
        """The factory's arguments that a mission gives."""
        function = (
            inspect.getattr_static(self.factory, "__init__")
            if inspect.isclass(self.factory)
            else self.factory
        )
        try:
            hints = get_type_hints(function, include_extras=True)
        except (NameError, TypeError):
            # Others' code often imports its types for the type checker alone.
            hints = {}
        return {
            name: Parameter.of(each, hints.get(name, Any))
            for name, each in self.declared.items()
            if name not in self._supplied
        }


def leaf(
    factory: Callable[..., Behaviour], *, name: str | None = None, uses: str | Iterable[str] = ()
) -> LeafType:
    """Let missions use a py_trees behaviour. In a plugin: `beep = leaf(Beep)`.

    Args:
        factory: Its class, or a function that makes one. The mission gives its arguments, except for any
            called `name`, `robot` or `blackboard`, which get the node's name, the robot and its scope.
        name: Its name in a mission; by default the factory's, in snake case.
        uses: The parts of the robot that it drives. The branch that it pre-empts is halted before it starts.
    """
    if not callable(factory):
        raise InputError("leaf() takes a behaviour's class, or a function that makes one, not an instance")
    parts = (uses,) if isinstance(uses, str) else tuple(uses)
    name = name or fold_name(getattr(factory, "__name__", ""))
    if not name.isidentifier():
        raise InputError("this leaf needs a name such as 'beep': leaf(..., name='beep')")
    for part in parts:
        if advice := misnamed(part):
            raise InputError(f"the leaf '{name}' uses an unknown part '{part}'. {advice}")
    return LeafType(factory, name, parts)


class PyTreesLeaf(PyTreesNode):
    """Ticks a py_trees behaviour or subtree, and shields the tree from its traps.

    The behaviour is made once a run, and again whenever its arguments have changed or it has changed them.
    """

    kind = "leaf"
    _behaviour: Behaviour | None = None
    _made_with: object = None
    _held: Mapping[str, Any] = MappingProxyType({})

    def __init__(self, leaf_type: LeafType, arguments: Mapping[str, Value] = MappingProxyType({})) -> None:
        super().__init__((), leaf_type.name)
        self._type, self._given = leaf_type, arguments
        self.drives = any(use_of(part).limbs for part in leaf_type.uses)

    def join(self, context: Context, scope: Scope) -> Scope:
        self._view = scope.surface if isinstance(scope, ScopeOnPyTrees) else View(context.py_trees, scope)
        return super().join(context, scope)

    def setup(self, **kwargs: Any) -> None:
        """Make it before the robot moves, if its arguments are known by now and it has no stand-in."""
        self._for_setup = kwargs
        if self.actor is not self:
            return
        required = (name for name, each in self._type.parameters.items() if each.required)
        if all(name in self._given for name in required) and not any(
            isinstance(value, Formula) for value in self._given.values()
        ):
            self._make()

    def initialise(self) -> None:
        self.details = {"arguments": self._make()}

    def update(self) -> Status:
        behaviour = self._behaviour
        assert behaviour is not None
        if self.drives:
            self.clear_way()
        try:
            self._run_tick(self._tick, behaviour)
        except SkillFailed as failure:
            return self.fail(str(failure))
        if behaviour.status is SUCCESS:
            self._activity.doubt_success()
        self.feedback_message = str(behaviour.feedback_message)
        return self.fail(self.feedback_message) if behaviour.status is FAILURE else behaviour.status

    def terminate(self, new_status: Status) -> None:
        try:
            if self._behaviour and any(node.status is RUNNING for node in self._behaviour.iterate()):
                self._run(self._behaviour.stop, IDLE)
        finally:
            self._activity.cancel_motions()
            self._clocks.stopped()

    def shutdown(self) -> None:
        try:
            super().shutdown()
            self._discard()
        finally:
            self._view.leave()

    def _tick(self, behaviour: Behaviour) -> None:
        self._clocks.before_tick(self.context.now)
        for visited in behaviour.tick():
            self._note(visited)

    def _make(self) -> dict[str, Any]:
        """Make the behaviour, unless the last will do. Returns the arguments that the mission gives it."""
        parameters = self._type.parameters
        given = read_arguments(parameters, self._given, self.scope)
        arguments = {
            name: fresh(each.default) for name, each in parameters.items() if is_mutable(each.default)
        }
        arguments |= given
        if not (self._behaviour and plain(arguments) == self._made_with == plain(self._held)):
            self._discard()
            made_with = plain(arguments)
            self._run(self._build, arguments)
            self._made_with, self._held = made_with, arguments
        return given

    def _build(self, arguments: Mapping[str, Any]) -> None:
        offered = dict(zip(SUPPLIED, (self.name, self.context.robot, self.scope), strict=True))
        supplied = {name: value for name, value in offered.items() if name in self._type.declared}
        behaviour: object = self._type.factory(**supplied, **arguments)
        if not isinstance(behaviour, Behaviour):
            raise InputError(
                f"the leaf's factory returned {type(behaviour).__name__}, not a py_trees behaviour"
            )
        self._behaviour = behaviour
        for number, node in enumerate(behaviour.iterate()):
            self._take_in(node, number)
            self._set_up(node.setup)

    def _discard(self) -> None:
        behaviour, self._behaviour = self._behaviour, None
        nodes = list(behaviour.iterate()) if behaviour else []
        try:
            for node in nodes:
                self._run(node.shutdown)
        finally:
            self._restore()
            for node in nodes:
                self._view.turn(partial(release_clients, node))
