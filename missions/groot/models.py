"""What a client must be told of the nodes that the palette leaves out: the built-in ones, and py_trees'."""

import re
from collections.abc import Mapping

from py_trees import common, composites, decorators

from feelway.behaviours.mirror import Mirror
from feelway.behaviours.node import Node
from feelway.missions.interchange.built_ins import is_built_in, ports_of
from feelway.missions.interchange.elements import Element
from feelway.missions.interchange.forest import KIND_TAGS
from feelway.missions.interchange.table import rows
from feelway.missions.language.kinds import KINDS

#: BehaviorTree.CPP publishes a port that was left out with its default.
_DEFAULTS: Mapping[str, Mapping[str, str]] = {
    "Parallel": {"success_count": "-1", "failure_count": "1"},
    "ParallelAll": {"max_failures": "1"},
    "RunOnce": {"then_skip": "true"},
    "Precondition": {"else": "FAILURE"},
    **{f"Loop{items}": {"if_empty": "SUCCESS"} for items in ("String", "Int", "Double", "Bool")},
}


def with_defaults(ports: Mapping[str, str], model: Element) -> dict[str, str]:
    inputs = (port.attributes for port in model.children if port.tag in ("input_port", "inout_port"))
    return {**{each["name"]: each["default"] for each in inputs if each.get("default")}, **ports}


def built_in_model(id_: str, use: Element) -> Element:
    """Of a node that BehaviorTree.CPP has. Any other is told from this use of it."""
    row = rows().get(id_)
    kind = KINDS.get(row.name) if row and row.is_built_in else None
    if kind:
        tag = "Control" if kind.many or len(kind.branches) > 1 else "Decorator" if kind.branches else "Action"
    else:
        tag = "Condition" if id_ == "ScriptCondition" else "Control" if use.children else "Action"
    if switch := re.fullmatch(r"Switch(\d+)", id_):
        names = ["variable", *(f"case_{number + 1}" for number in range(int(switch[1])))]
    else:
        # A row also has the ports of older formats.
        names = (
            [port for port in row.ports if "threshold" not in port] if row and kind else list(ports_of(use))
        )
    defaults = _DEFAULTS.get(id_, {})
    ports = [{"name": name, **({"default": defaults[name]} if name in defaults else {})} for name in names]
    return Element(tag, {"ID": id_}, [Element("input_port", each) for each in ports])


def mirrored_element(node: Node) -> tuple[Element, Element]:
    """A py_trees behaviour, without its name and children, and its model."""
    behaviour = node.behaviour if isinstance(node, Mirror) else node
    if node.nodes and (twin := _twin(behaviour, len(node.nodes))):
        return twin, built_in_model(twin.tag, twin)
    id_ = re.sub(r"\W", "_", type(behaviour).__name__)
    id_ = f"Py{id_}" if is_built_in(id_) or id_ in KIND_TAGS else id_
    leaf = "Condition" if node.asks else "Action"
    tag = "Decorator" if isinstance(behaviour, decorators.Decorator) else "Control" if node.nodes else leaf
    ports = [Element("input_port", {"name": name}) for name in node.written_arguments]
    return Element(id_, dict(node.written_arguments)), Element(tag, {"ID": id_}, ports)


def _twin(behaviour: object, children: int) -> Element | None:
    """The built-in node that is most like one of py_trees' own, so that a client draws its usual icon."""
    kind, held = type(behaviour), vars(behaviour)
    if kind in (composites.Sequence, composites.Selector):
        name = "Sequence" if kind is composites.Sequence else "Fallback"
        return Element(name if held["memory"] else f"Reactive{name}")
    if kind is composites.Parallel:
        policy = held["policy"]
        selected = len(getattr(policy, "children", ())) or children
        needed = 1 if isinstance(policy, common.ParallelPolicy.SuccessOnOne) else selected
        return Element("Parallel", {"success_count": str(needed), "failure_count": "1"})
    if kind is decorators.Retry:
        return Element("RetryUntilSuccessful", {"num_attempts": str(held["num_failures"])})
    if kind is decorators.Repeat:
        return Element("Repeat", {"num_cycles": str(held["num_success"])})
    if kind is decorators.Timeout:
        return Element("Timeout", {"msec": f"{1000 * held['duration']:.0f}"})
    alike: Mapping[type, str] = {
        decorators.Inverter: "Inverter",
        decorators.FailureIsSuccess: "ForceSuccess",
        decorators.SuccessIsFailure: "ForceFailure",
    }
    return Element(alike[kind]) if kind in alike else None
