"""A fresh py_trees tree for each run, with a node for each of its behaviours."""

import inspect
import os
import pickle
import re
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from py_trees import common, composites, decorators
from py_trees.behaviour import Behaviour
from py_trees.trees import BehaviourTree

from feelway.behaviours.blackboard import Scope
from feelway.behaviours.child import Child
from feelway.behaviours.context import Context
from feelway.behaviours.errors import describe_error
from feelway.behaviours.leaves.py_trees_blackboard import RANDOM_ID, RunBlackboard, View
from feelway.behaviours.leaves.py_trees_leaf import LeafType
from feelway.behaviours.leaves.py_trees_routing import hosts_values
from feelway.behaviours.mirror import Mirror
from feelway.behaviours.node import Node
from feelway.formats.errors import InputError, Location
from feelway.missions.language.tree import MAX_DEPTH, MAX_NODES, TOO_MANY_NODES
from feelway.missions.python_trees.places import file_of, noting_places, place_of
from feelway.skills.parameters import Parameter, fresh

Tree: TypeAlias = Behaviour | BehaviourTree
TreeSource: TypeAlias = Tree | Callable[..., Tree]

#: The settings of py_trees' own behaviours that the viewer shows.
_SHOWN = (
    *("memory", "policy", "duration", "num_success", "num_failures", "succeed_status", "completion_status"),
    *("variable_name", "check", "source_key", "target_key"),
)
_AS_A_FUNCTION = "Pass a function that builds the tree, and each run gets its own"


class Grown(NamedTuple):
    """A tree, and the blackboard on which it was built."""

    tree: Tree
    view: View

    @property
    def root(self) -> Behaviour:
        return self.tree.root if isinstance(self.tree, BehaviourTree) else self.tree


class Grower:
    """Gives trees: from a function, or as copies of one that was built already.

    Args:
        lends: Whether the first run gets the very tree that was given, and not a copy.

    Attributes:
        name: The function's, or the root's.
        function: The function, if it is one.
    """

    def __init__(self, source: TreeSource, lends: bool = True) -> None:
        self._sent: Mapping[str, Any] = {}
        self._lock = threading.Lock()
        self._tree: Tree | None = None
        self._last: object = None
        self.function: Callable[..., object] | None = None
        if not isinstance(source, Behaviour | BehaviourTree):
            self.function = source
            self.name = str(getattr(getattr(source, "func", source), "__name__", "tree")).strip("<>")
            return
        from feelway.missions.python_trees.copies import Snapshot

        root = source.root if isinstance(source, BehaviourTree) else source
        self.name, self._refusal = label_of(root), ""
        self._snapshot: Snapshot | None = None
        for _ in behaviours_in(root):
            pass
        try:
            self._snapshot = Snapshot(source)
        except Exception as error:
            self._refusal = f"it cannot be copied: {type(error).__name__}: {error}"
        self._tree = source if lends or self._refusal else None
        #: The thread whose run has that tree, and whether that run has begun.
        self._taker: int | None = None
        self._spent = False

    def __getstate__(self) -> dict[str, Any]:
        """For a worker, which has no host: what can be sent of this one's values goes along."""
        import cloudpickle

        if self.function is None and self._snapshot is None:
            raise InputError(f"the tree '{self.name}' cannot be sent, as {self._refusal}. {_AS_A_FUNCTION}")
        sent = {}
        for key, value in {**hosts_values(), **self._sent}.items():
            with suppress(Exception):
                sent[key] = cloudpickle.dumps(value)
        state = {name: value for name, value in vars(self).items() if name not in ("_lock", "parameters")}
        return state | {"_tree": None, "_last": None, "_sent": sent}

    def __setstate__(self, state: dict[str, Any]) -> None:
        sent = {}
        for key, value in state["_sent"].items():
            with suppress(Exception):
                sent[key] = pickle.loads(value)
        vars(self).update(state, _lock=threading.Lock(), _sent=sent)

    @cached_property
    def parameters(self) -> Mapping[str, Parameter]:
        """The function's arguments, but for `robot`."""
        if self.function is None:
            return {}
        made = LeafType(self.function, self.name, (), supplied=("robot",))  # type: ignore[arg-type]
        return made.parameters

    def look(self, arguments: Mapping[str, Any]) -> Grown:
        """A tree that will not be run. Raises InputError."""
        return self._grow(arguments, self._tree if self.function is None and not self._snapshot else None, [])

    def build(self, arguments: Mapping[str, Any]) -> Mirror:
        """The nodes of a tree for one run. Raises InputError."""
        own = None
        with self._lock:
            if self._tree and not self._spent and self._taker in (None, threading.get_ident()):
                own, self._taker = self._tree, threading.get_ident()
        robot: list[object] = []
        root = mirrored(self._grow(arguments, own, robot))
        join = root.join

        def begin(context: Context, scope: Scope) -> Scope:
            robot.append(context.robot)
            if own:
                self._spent = True
            return join(context, scope)

        vars(root)["join"] = begin
        return root

    def _grow(self, arguments: Mapping[str, Any], own: Tree | None, robot: list[object]) -> Grown:
        view = View(RunBlackboard(copies=True, sent=self._sent))
        if own:
            return Grown(_rooted(own), view)
        if (function := self.function) is None:
            if self._snapshot is None:
                raise InputError(
                    f"the tree '{self.name}' has been run, and {self._refusal}. {_AS_A_FUNCTION}"
                )
            return Grown(_rooted(self._snapshot.copy()), view)
        given = {name: fresh(value) for name, value in arguments.items()}
        if "robot" in inspect.signature(function).parameters:
            given["robot"] = _FutureRobot(robot)
        with reported(f"{self.name}() cannot build its tree"), noting_places():
            tree = view.turn(lambda: function(**given))
        if not isinstance(tree, Behaviour | BehaviourTree):
            raise InputError(
                f"{self.name}() returned {type(tree).__name__}, not a py_trees behaviour. End it with "
                "'return root'",
                location_of(function),
            )
        last, self._last = self._last, tree
        if tree is last:
            raise InputError(
                f"{self.name}() returns the same tree each time, so runs would share its state. Make every "
                "behaviour inside it, or pass the tree itself",
                location_of(function),
            )
        return Grown(_rooted(tree), view)


class _FutureRobot:
    """Stands for the robot in a tree that is built before its backend has been opened."""

    def __init__(self, holder: list[object]) -> None:
        vars(self)["_holder"] = holder

    def __getattr__(self, name: str) -> Any:
        if not vars(self).get("_holder"):
            if name.startswith("_"):
                raise AttributeError(name)
            raise InputError(
                f"there is no robot yet to ask for '{name}'. Keep it, and use it from setup() onwards"
            )
        return getattr(self._holder[0], name)

    def __repr__(self) -> str:
        return "<the run's robot>"


def _rooted(tree: Tree) -> Tree:
    """The root must be one of py_trees' own behaviours, which a skill is not."""
    root = tree.root if isinstance(tree, BehaviourTree) else tree
    if not isinstance(root, Child):
        return tree
    above = decorators.PassThrough("root", root)
    if not isinstance(tree, BehaviourTree):
        return above
    tree.root = above
    return tree


def behaviours_in(root: Behaviour) -> Iterator[Behaviour]:
    """Each before its children. Raises InputError for what is no tree, or is past a limit."""
    stack = [(root, 1)]
    seen: set[int] = set()
    while stack:
        behaviour, depth = stack.pop()
        location = place_of(behaviour).location
        if "children" not in vars(behaviour):
            kind = type(behaviour).__name__
            raise InputError(f"{kind}.__init__ must call super().__init__(name)", location)
        if isinstance(behaviour, Node):
            raise InputError(
                f"'{behaviour.name}' is from mission.tree(), and has a robot already. Tick that tree "
                "yourself, or make the child with as_behaviour()"
            )
        if id(behaviour) in seen:
            raise InputError(f"'{behaviour.name}' is in the tree twice. Make one for each place", location)
        if depth > MAX_DEPTH:
            raise InputError(f"the tree is past the limit of {MAX_DEPTH} deep. Flatten it", location)
        if len(seen) >= MAX_NODES:
            raise InputError(TOO_MANY_NODES, location)
        seen.add(id(behaviour))
        yield behaviour
        stack.extend((child, depth + 1) for child in reversed(behaviour.children))


def mirrored(grown: Grown) -> Mirror:
    """Its nodes. They leave the behaviours as they are until they join a run."""
    nodes: dict[int, Node] = {}
    tree = grown.tree if isinstance(grown.tree, BehaviourTree) else None
    for behaviour in reversed(list(behaviours_in(grown.root))):
        if isinstance(behaviour, Child):
            nodes[id(behaviour)] = behaviour.take_part()
        else:
            children = [nodes[id(child)] for child in behaviour.children]
            mirror = Mirror(behaviour, children, grown.view, tree, label_of(behaviour))
            nodes[id(behaviour)] = mirror.written(None, *place_of(behaviour), _settings(behaviour))
    root = nodes[id(grown.root)]
    assert isinstance(root, Mirror)
    return root


def label_of(behaviour: Behaviour) -> str:
    """Its name on one line, and the same in every run."""
    name = RANDOM_ID.sub("", str(vars(behaviour).get("name", "")))
    return " ".join(name.split()) or type(behaviour).__name__


def _settings(behaviour: Behaviour) -> dict[str, str]:
    is_stock = isinstance(behaviour, composites.Composite) or any(
        kind.__module__.startswith("py_trees.") for kind in type(behaviour).__mro__[:-3]
    )
    held = vars(behaviour) if is_stock else {}
    return {name: RANDOM_ID.sub("", _shown(held[name]))[:120] for name in _SHOWN if name in held}


def _shown(value: object) -> str:
    if isinstance(value, common.ComparisonExpression):
        other = getattr(value, "value", "...")
        compared = "..." if callable(other) else _shown(other)
        return f"{value.variable} {getattr(value.operator, '__name__', 'against')} {compared}"
    if isinstance(value, Enum):
        return value.name
    return str(value) if isinstance(value, str | int | float) else type(value).__name__


def location_of(function: object) -> Location | None:
    if not inspect.isfunction(function := getattr(function, "func", function)):
        return None
    code = function.__code__
    return Location(os.path.basename(file_of(code, function.__globals__)), code.co_firstlineno)


@contextmanager
def reported(doing: str) -> Iterator[None]:
    """Turn an exception in the user's code into bad input, at the last line of theirs."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError) and error.problems[0].location:
            raise
        frames = [
            Location(os.path.basename(file_of(frame.f_code, frame.f_globals)), line)
            for frame, line in traceback.walk_tb(error.__traceback__)
            if not str(frame.f_globals.get("__name__")).startswith(("feelway.", "py_trees.", "contextlib"))
        ]
        reason = re.sub(r" \([^()]+:\d+\)$", "", describe_error(error))
        if re.search(r"must be (behaviours|an instance of py_trees)", reason):
            reason += ". To make a child of a skill, write as_behaviour(skill, ...)"
        raise InputError(f"{doing}: {reason}", frames[-1] if frames else None) from error
