"""How behaviours call each other: cycles, and the size of the tree once every call is expanded."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from feelway.missions.language.expressions.syntax import parts_of
from feelway.missions.language.findings import Findings
from feelway.missions.language.tree import MAX_DEPTH, MAX_NODES, MAX_PARTS, TOO_MANY_NODES, Definition, Node

Calls = Mapping[Definition, Mapping[Definition, Node]]


class Size(NamedTuple):
    nodes: int = 0
    depth: int = 0
    parts: int = 0


def callees_first(definitions: Sequence[Definition], findings: Findings) -> list[Definition]:
    """The definitions that are in no cycle, each after those that it calls.

    The last of `definitions` is the main one. Raises Abandoned past a limit.
    """
    calls = {
        each: {node.callee: node for node in each.body.walk() if isinstance(node.callee, Definition)}
        for each in definitions
    }
    try:
        order = list(TopologicalSorter(calls).static_order())
    except CycleError:
        cyclic = _report_cycles(calls, findings)
        rest = {each: called.keys() - cyclic for each, called in calls.items() if each not in cyclic}
        order = list(TopologicalSorter(rest).static_order())
    sizes: dict[Definition, Size] = {}
    for definition in order:
        sizes[definition] = _measure(definition.body, definition, sizes, findings)
        definition.live = _live_parameters(definition)
        definition.kept = frozenset(_remembered_keys(definition.body)) - definition.live
    return order


def _report_cycles(calls: Calls, findings: Findings) -> set[Definition]:
    import networkx

    graph: networkx.DiGraph[Definition] = networkx.DiGraph()
    graph.add_edges_from((caller, callee) for caller, called in calls.items() for callee in called)
    position = {definition: index for index, definition in enumerate(calls)}
    main = list(calls)[-1]
    graph.add_node(main)
    built = {main, *networkx.descendants(graph, main)}
    cyclic: set[Definition] = set()
    for group in networkx.strongly_connected_components(graph):
        first = min(group, key=position.__getitem__)
        if len(group) == 1 and first not in calls[first]:
            continue
        cyclic |= group
        last = min((each for each in graph.predecessors(first) if each in group), key=position.__getitem__)
        names = [each.name for each in (*networkx.shortest_path(graph, first, last), first)]
        chain = " -> ".join(names if len(names) <= 10 else [*names[:5], "...", *names[-3:]])
        message = f"'{first.name}' calls itself in a cycle: {chain}. Loop with 'while' or 'repeat' instead"
        # BehaviorTree.CPP builds only the trees that the main one calls, and so loads such a file.
        is_dormant = first not in built and all(each.dialect for each in group)
        (findings.warn if is_dormant else findings.error)(message, calls[last][first].location)
    return cyclic


def _measure(node: Node, owner: Definition, sizes: Mapping[Definition, Size], findings: Findings) -> Size:
    below = [_measure(child, owner, sizes, findings) for child in node.children]
    arguments = node.expressions
    if isinstance(node.callee, Definition):
        below.append(sizes.get(node.callee, Size()))
        arguments += (each.default for each in node.callee.parameters.values() if each.default)
    own_parts = sum(1 for each in arguments for _ in parts_of(each.expression))
    owner.weight += 1 + own_parts
    nodes, depths, parts = zip(Size(), *below, strict=True)
    size = Size(1 + sum(nodes), 1 + max(depths), own_parts + sum(parts))
    if size.nodes > MAX_NODES:
        raise findings.abandon(TOO_MANY_NODES, node.location)
    if size.depth > MAX_DEPTH or size.parts > MAX_PARTS:
        limit = (
            f"{MAX_PARTS:,} values. Use loops" if size.parts > MAX_PARTS else f"{MAX_DEPTH} deep. Flatten it"
        )
        raise findings.abandon(
            f"with its behaviours expanded, this is past the limit of {limit}", node.location
        )
    return size


def _remembered_keys(node: Node) -> Iterator[str]:
    if node.kind in ("run_once", "rate", "sequence_with_memory", "persistent_sequence"):
        return (key for each in node.walk() for key in each.writes)
    return (key for child in node.children for key in _remembered_keys(child))


def _live_parameters(definition: Definition) -> frozenset[str]:
    followed: set[str] = set()
    for node in definition.body.walk() if definition.parameters else ():
        for name, argument in node.arguments.items():
            passed_on = isinstance(node.callee, Definition) and name in node.callee.live
            if passed_on or (argument.parameter and argument.parameter.live):
                followed.update(argument.keys)
    return frozenset(followed & definition.parameters.keys())
