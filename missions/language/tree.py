"""A mission as it was written, once its names are resolved. It is read once, and built for each run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from feelway.behaviours.leaves.py_trees_leaf import LeafType
from feelway.formats.errors import Location
from feelway.missions.language.arguments import Argument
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
    """A parameter of a mission or a behaviour. `wanted` is what its default shows that it takes."""

    name: str
    location: Location | None
    default: Argument | None
    wanted: Type
    description: str = ""


@dataclass(eq=False)
class Definition:
    """A scope: a mission's tree, or a named behaviour. Its body is read once every name is known.

    Attributes:
        saves: The keys that it hands to its caller, and where that is written.
        live: The parameters that it passes on to a skill's Live argument, which follow the caller's keys.
        kept: The keys that last between its calls: those saved below a node that remembers its earlier calls.
        weight: How many nodes and parts of expressions its own body has.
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


Callee: TypeAlias = Skill[..., Any] | LeafType | Definition
