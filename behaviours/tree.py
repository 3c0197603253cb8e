"""A tree as a whole: its nodes' paths, its outline, and joining it to a robot."""

from collections import Counter
from collections.abc import Iterator, Mapping
from types import MappingProxyType

from feelway.behaviours.context import Context
from feelway.behaviours.node import Node
from feelway.formats.errors import InputError
from feelway.formats.journal import Journal, Journals, PythonWarnings
from feelway.formats.recording.header import Outline
from feelway.robots.robot import Robot

#: Ticking recurses, at up to three of Python's thousand frames a level.
MAX_DEPTH = 200
_LONGEST_STEP = 40
#: The kinds of node that only ask a question if all their children do.
_COMBINING = frozenset(
    (
        *("sequence", "reactive_sequence", "sequence_with_memory", "fallback", "reactive_fallback"),
        *("parallel", "invert", "behaviour", "rate", "run_once", "retry", "timeout", "delay"),
        *("async_sequence", "async_fallback", "parallel_all", "precondition"),
    )
)


def walk(root: Node) -> Iterator[Node]:
    """Every node, each before its children."""
    stack = [root]
    while stack:
        yield (node := stack.pop())
        stack.extend(reversed(node.nodes))


def attach(
    root: Node,
    robot: Robot,
    values: Mapping[str, object] = MappingProxyType({}),
    journal: Journal | None = None,
) -> Context:
    """Give a tree its robot and a blackboard that holds `values`. It is then an ordinary py_trees root."""
    context = Context(robot, journal or Journals(PythonWarnings()))
    _name_by_path(root)
    for key, value in values.items():
        context.blackboard[key] = value
    context.constants.update({key: value for key, value in values.items() if key[:1].isupper()})
    stack = [(root, context.blackboard)]
    while stack:
        node, scope = stack.pop()
        inner = node.join(context, scope)
        stack.extend((child, inner) for child in reversed(node.nodes))
    return context


def outline_of(root: Node) -> Outline:
    """The tree as the viewer knows it."""
    _name_by_path(root)
    return _outline(root)


def _outline(node: Node, asked: bool = False) -> Outline:
    """`asked` is whether it stands where an answer is wanted, as the condition of an `if` does."""
    file, line = (node.location.file, node.location.line) if node.location else ("", 0)
    asked = asked or node.role == "condition"
    combines = node.kind in _COMBINING
    children = tuple(_outline(child, asked and combines) for child in node.nodes)
    if children:
        condition = combines and all(child.condition for child in children)
    else:
        condition = node.asks or (asked and node.kind in ("skill", "leaf") and not node.drives)
    written = (node.source, node.written_arguments, node.role)
    return Outline(node.path, node.name, node.kind, file, line, *written, children, condition=condition)


def _name_by_path(root: Node) -> None:
    """Give each node a path such as "sequence/retry/grope#2", which is the second grope there."""
    if root.path:
        return
    stack = [(root, _step(root), 1)]
    while stack:
        node, path, depth = stack.pop()
        if depth > MAX_DEPTH:
            raise InputError(f"the tree is more than {MAX_DEPTH} nodes deep. Flatten it", node.location)
        node.path = path
        if node.nodes:
            seen: Counter[str] = Counter()
            for child in node.nodes:
                seen[step := _step(child)] += 1
                stack.append((child, f"{path}/{step}{f'#{seen[step]}' if seen[step] > 1 else ''}", depth + 1))


def _step(node: Node) -> str:
    return node.name[:_LONGEST_STEP].replace("/", "_").replace("#", "_")
