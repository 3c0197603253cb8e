"""A mission as it was written, once its names are resolved. It is read once, and built for each run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from feelway.behaviours.leaves.py_trees_leaf import LeafType
from feelway.formats.errors import Location
from feelway.missions.language.arguments import Argument
from feelway.missions.language.expressions.syntax import assigned_in
from feelway.missions.language.expressions.types import Type
from feelway.missions.language.files import File
from feelway.skills.skill import Skill

#: Nodes in a mission, counting a behaviour's once for each call.
MAX_NODES = 20_000
#: Nodes within nodes, likewise.
MAX_DEPTH = 100
#: Numbers, keys and operators in its nodes' arguments, likewise.
MAX_PARTS = 400_000

TOO_MANY_NODES = (
    f"the mission is past the limit of {MAX_NODES:,} nodes, counting a behaviour's at each call. Use loops"
)

#: The keys that every scope can read, and those of them that nothing can write.
SHARED_KEYS = ("start", "goal", "time", "pose")
ROBOT_KEYS = ("time", "pose")
#: The one value of `dialect`.
DIALECT = "behaviortree.cpp"
UNIMPLEMENTED_KINDS = ("action", "condition", "subtree", "control", "decorator")
#: In that dialect, the argument of a behaviour's call that remaps all its keys.
AUTOREMAP = "_autoremap"


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """One node.

    Attributes:
        kind: A key of `KINDS`; "skill", "leaf" or "behaviour" for a call; "broken" if it could not be read.
        name: The name of its kind or its callee.
        label: Its `name:`.
        source: The text of its line.
        arguments: Its arguments or options; for `set`, the keys and their values.
        children: For a kind with named branches, in the order of `Kind.branches`, without those left out.
        saves: The keys that it writes.
        outputs: For a call, the callee's name for what goes under each of `saves`; "" for a bare result.
        cases: The values that a `switch` compares with, one for each child but the default.
        conditions: Under each key of `CONDITIONS` that it has, the condition or the assignments.
        dialect: Whether it is written in BehaviorTree.CPP's.
        unimplemented: What is declared of it, if nothing implements it. Its kind is then "unimplemented".
    """

    kind: str
    name: str
    location: Location | None
    label: str | None = None
    source: str = ""
    arguments: Mapping[str, Argument] = field(default_factory=dict)
    children: tuple["Node", ...] = ()
    callee: "Callee | None" = None
    saves: tuple[str, ...] = ()
    cases: tuple[Argument, ...] = ()
    conditions: Mapping[str, tuple[Argument, ...]] = field(default_factory=dict)
    dialect: bool = False
    unimplemented: "Unimplemented | None" = None

    @property
    def expressions(self) -> list[Argument]:
        """Its arguments, its cases, and its pre- and postconditions."""
        beside = (each for arguments in self.conditions.values() for each in arguments)
        return [*self.arguments.values(), *self.cases, *beside]

    @property
    def writes(self) -> tuple[str, ...]:
        """The keys that it saves, and those that its scripts and its postconditions do."""
        if not (self.conditions or self.dialect):
            return self.saves
        if self.dialect:
            return (*self.saves, *(key for each in self.expressions for key in assigned_in(each.expression)))
        after = (
            each for name, written in self.conditions.items() if name.startswith("on_") for each in written
        )
        return (*self.saves, *(each.name for each in after))

    outputs: tuple[str, ...] = ()

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, without entering the behaviours that they call."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))


@dataclass(frozen=True)
class Declared:
    """A parameter of a mission or a behaviour. `wanted` is what its default shows that it takes.

    One that `is_optional` is a key of an XML tree, which a host program may set and need not.
    """

    name: str
    location: Location | None
    default: Argument | None
    wanted: Type
    description: str = ""
    is_optional: bool = False


@dataclass(frozen=True)
class Port:
    """A port of a node that nothing implements. Its type and its default are only told, never checked."""

    type: str = ""
    default: str | None = None
    description: str = ""


@dataclass(frozen=True, eq=False)
class Unimplemented:
    """A node that is only declared. A port may be both an input and an output.

    Attributes:
        kind: One of `UNIMPLEMENTED_KINDS`.
        id: What XML calls it, if that cannot be its name here.
        remark: In brackets, why it is not taken for a node of ours, or which it may be a slip for.
    """

    name: str
    location: Location | None
    kind: str = "action"
    inputs: Mapping[str, Port] = field(default_factory=dict)
    outputs: Mapping[str, Port] = field(default_factory=dict)
    description: str = ""
    id: str = ""
    remark: str = ""

    @property
    def has_children(self) -> bool:
        return self.kind in ("control", "decorator")


@dataclass(eq=False)
class Definition:
    """A scope: a mission's tree, or a named behaviour. Its body is read once every name is known.

    Attributes:
        saves: The keys that it hands to its caller, and where that is written.
        live: The parameters that it passes on to a skill's Live argument, which follow the caller's keys.
        kept: The keys that last between its calls: those saved below a node that remembers its earlier calls.
        weight: How many nodes and parts of expressions its own body has.
        dialect: Whether it is written in BehaviorTree.CPP's.
    """

    name: str
    file: File
    location: Location | None
    description: str = ""
    parameters: Mapping[str, Declared] = field(default_factory=dict)
    saves: Mapping[str, Location | None] = field(default_factory=dict)
    body: Node = field(default_factory=lambda: Node("broken", "", None))
    live: frozenset[str] = frozenset()
    kept: frozenset[str] = frozenset()
    weight: int = 0
    dialect: bool = False


Callee: TypeAlias = Skill[..., Any] | LeafType | Definition


def remaps_all(call: Node) -> bool:
    """Whether this call of one of XML's subtrees shares every key with it."""
    return AUTOREMAP in call.arguments and bool(call.arguments[AUTOREMAP].value)
