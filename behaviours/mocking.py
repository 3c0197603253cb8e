"""Putting stand-ins in a tree: which nodes a name means, and which cannot run without one."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, repeat

from feelway.behaviours.node import Node
from feelway.behaviours.stand_ins import StandIn, Understudy
from feelway.behaviours.tree import walk
from feelway.formats.errors import InputError, Problem, suggest
from feelway.formats.names import match_name

Script = Sequence[StandIn]
_MOST_LISTED = 20


@dataclass(frozen=True)
class Naming:
    """How a word of --mock finds its nodes.

    Attributes:
        ids_first: A `name:` that is also what some node is called does not count. XML trees often label a
            branch after the leaf in it.
        ids: What a node is called here, by the ID that its file has for it.
    """

    ids_first: bool = False
    ids: Mapping[str, str] = field(default_factory=dict)

    def meant(self, written: str, names: Collection[str]) -> str:
        """The one of these names that a word means. Raises InputError."""
        if name := match_name(written, sorted(names)):
            return name
        if id_ := match_name(written, [each for each, called in self.ids.items() if called in names]):
            return self.ids[id_]
        raise InputError(f"the mission has no skill or node '{written}' to mock. {suggest(written, names)}")


_PLAIN = Naming()


def stand_in(
    root: Node,
    scripts: Mapping[str, Script],
    seed: int = 0,
    unknown: Script = (),
    lacking: Mapping[str, str] = {},
    naming: Naming = _PLAIN,
) -> list[str]:
    """Replace every node that has one of these names, or that calls a skill or behaviour of that name.

    The nodes of one name share its script, whose last call repeats. A node's own `name:` wins. Raises
    InputError if a node that cannot run is left. Returns the names that were mocked as unknown.

    Args:
        unknown: The script for each other leaf that cannot run. A control node is then let be real.
        lacking: More skills for that script, each with why it cannot run, or "" if it can.
    """
    nodes = list(walk(root))
    cast = _named(nodes, scripts, naming)
    others = [
        node
        for node in nodes
        if unknown and node not in cast and (node.unavailable or node.called in lacking)
    ]
    shared = {node.called: (unknown, _calls(unknown)) for node in others}
    cast |= {node: shared[node.called] for node in others if not node.nodes or node.called in lacking}
    for node, (_, calls) in cast.items():
        node.actor = Understudy(node, calls, f"stand-in {seed} {node.path}")
    _refuse_the_rest(nodes, {node: script for node, (script, _) in cast.items()}, bool(unknown), lacking)
    return list(shared)


def _named(
    nodes: Sequence[Node], scripts: Mapping[str, Script], naming: Naming
) -> dict[Node, tuple[Script, Iterator[StandIn]]]:
    """The script of each node that is named, and the calls that it shares with the others of that name."""
    names = {name for node in nodes for name in (node.name, node.called)}
    chosen = {naming.meant(written, names): (script, _calls(script)) for written, script in scripts.items()}
    labels = chosen.keys() - ({node.called for node in nodes} if naming.ids_first else set())
    meant = ((node, node.name if node.name in labels else node.called) for node in nodes)
    return {node: chosen[name] for node, name in meant if name in chosen}


def _refuse_the_rest(
    nodes: Sequence[Node], scripts: Mapping[Node, Script], mocks_unknown: bool, lacking: Mapping[str, str]
) -> None:
    """Raise InputError for the nodes that may be reached, and cannot run. Parents come before children."""
    unreached: set[Node] = set()
    left: dict[str, Problem] = {}
    for node in nodes:
        script, why = scripts.get(node, ()), node.unavailable or lacking.get(node.called)
        if node in unreached or (script and all(call.outcome != "real" for call in script)):
            unreached.update(node.nodes)
        elif why and not (node.nodes and (mocks_unknown or script)):
            advice = f"Mock it, as with --mock {node.called}=success, or all such with --mock-unknown success"
            message = f"'{node.called}' cannot run: {why}. {advice}"
            left.setdefault(node.called, Problem(message, node.location))
    if left:
        raise InputError.of(list(left.values())[:_MOST_LISTED])


def _calls(script: Script) -> Iterator[StandIn]:
    return chain(script, repeat(script[-1]))
