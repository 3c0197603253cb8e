"""What a recording knows before the run starts: enough to draw it, and to run it again."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

#: The version of the recording format that this release writes, and the newest that it reads.
FORMAT = 1

Ring = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Outline:
    """A node of the tree and all below it, as the author wrote them.

    Attributes:
        path: Names the node in transitions. It is unique, and otherwise opaque.
        label: Its `name:`, or else the name of its skill, behaviour or kind.
        kind: Its node key, such as "sequence" or "retry"; "skill" or "behaviour" for a call of one.
        file: The file that it is written in, as messages name it.
        line: Its line there, from 1; 0 if it has none.
        source: The text of that line.
        arguments: Each argument or option as written, such as {"clearance": "$clearance"}.
        role: What it is to its parent, where that has a name: "condition", "then", "else", a case.
        condition: Whether it asks a question, so that its success reads as "yes" and its failure as "no".
    """

    path: str
    label: str
    kind: str
    file: str = ""
    line: int = 0
    source: str = ""
    arguments: Mapping[str, str] = field(default_factory=dict)
    role: str = ""
    children: Sequence["Outline"] = ()
    condition: bool = False

    @property
    def title(self) -> str:
        """How a message names it, such as "grope (patrol.yaml:9)"."""
        return f"{self.label} ({self.file}:{self.line})" if self.line else self.label

    def walk(self) -> Iterator[tuple["Outline", "Outline | None"]]:
        """Every node with its parent, in the order of the file."""
        stack: list[tuple[Outline, Outline | None]] = [(self, None)]
        while stack:
            node, parent = stack.pop()
            yield node, parent
            stack.extend((child, node) for child in reversed(node.children))

    def rows(self) -> list[dict[str, Any]]:
        """The tree as a flat list in which each node gives its parent's index, the root -1."""
        index: dict[str, int] = {}
        rows: list[dict[str, Any]] = []
        for node, parent in self.walk():
            index[node.path] = len(rows)
            row = {key: value for key, value in vars(node).items() if key != "children"}
            rows.append(
                {**row, "arguments": dict(node.arguments), "parent": index[parent.path] if parent else -1}
            )
        return rows


@dataclass(frozen=True)
class Solid:
    """Something in the world, where it is at time 0.

    Attributes:
        rings: Its outline and then its holes, in m.
        height: From the floor to its top, in m.
        velocity: In m/s.
        material: A name for the viewer to show, if it is not rigid.
        bottom: From the floor to its underside, in m.
    """

    rings: Sequence[Ring]
    height: float = 2.0
    velocity: tuple[float, float] = (0.0, 0.0)
    material: str = ""
    bottom: float = 0.0


@dataclass(frozen=True)
class Scene:
    """The world as plain outlines. `start` is (x, y, heading); `goal` may lack the heading.

    Each of the `drops`, where there is no floor, is an outline and then its holes.
    """

    solids: Sequence[Solid] = ()
    plane: Literal["horizontal", "vertical"] = "horizontal"
    start: tuple[float, float, float] = (0.0, 0.0, 0.0)
    goal: tuple[float, float] | tuple[float, float, float] | None = None
    name: str = ""
    drops: Sequence[Sequence[Ring]] = field(default_factory=list)


@dataclass(frozen=True)
class Figure:
    """What the robot is drawn with, in m.

    Attributes:
        body: Its depth and width.
        foot: Its length and width.
        round: Whether the body is a disc, and not a box.
        outlines: For each part that shows from above, its lines in the body's frame.
    """

    name: str = ""
    body: tuple[float, float] | None = None
    foot: tuple[float, float] | None = None
    arm_radius: float = 0.03
    round: bool = False
    outlines: Mapping[str, Sequence[Ring]] = field(default_factory=dict)


@dataclass(frozen=True)
class Header:
    """The start of a recording.

    The viewer draws from `name`, `tree`, `scene` and `figure`. The four documents `mission`, `world`,
    `robot` and `options` are JSON values, for `feelway rerun`. If they are there, the viewer also takes the
    robot's heights from `robot`, and the backend's name from `options`.
    """

    name: str
    tree: Outline
    scene: Scene = Scene()
    figure: Figure = field(default_factory=Figure)
    seed: int = 0
    mission: Any = None
    world: Any = None
    robot: Any = None
    options: Mapping[str, Any] = field(default_factory=dict)
