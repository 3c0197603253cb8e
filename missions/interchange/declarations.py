"""What is known of a node that nothing implements: from its model, and from how the trees use it."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from feelway.missions.interchange.built_ins import ports_of
from feelway.missions.interchange.elements import Element
from feelway.missions.interchange.forest import KIND_TAGS
from feelway.missions.interchange.placed import Placed

DIRECTIONS = {
    "input_port": ("inputs",),
    "output_port": ("outputs",),
    "inout_port": ("inputs", "outputs"),
    "bidirectional_port": ("inputs", "outputs"),
}
_ASKING = re.compile(r"(?i:is|has|are|can|would|should)(?![a-z])|.*Condition$")
_WRITING = re.compile(r"(^|_)(out|output|result)(_|$)", re.IGNORECASE)


class Declaration:
    """One ID.

    Args:
        first_named: The elements and ports at which a key that is read later is first named.

    Attributes:
        ports: Under "inputs" and "outputs", what is known of each port.
        with_children: Its first use that has any.
    """

    def __init__(
        self,
        id_: str,
        uses: Sequence[Element],
        model: Element | None,
        first_named: Collection[tuple[Element, str]],
    ) -> None:
        self.kind = _kind(id_, uses, model)
        self.ports: dict[str, dict[str, dict[str, str]]] = {"inputs": {}, "outputs": {}}
        self.with_children = next((use for use in uses if use.children), None)
        self.model, self._id, self._first = model, id_, uses[0]
        for name, directions, details in modelled_ports(model):
            for direction in directions:
                self.ports[direction][name] = details
        known = {*self.ports["inputs"], *self.ports["outputs"]}
        for port in dict.fromkeys(port for use in uses for port in ports_of(use) if port not in known):
            writes = _WRITING.search(port) or any((use, port) in first_named for use in uses)
            self.ports["outputs" if writes else "inputs"][port] = {}

    def is_only_output(self, port: str) -> bool:
        return port in self.ports["outputs"] and port not in self.ports["inputs"]

    def placed(self, name: str) -> Placed:
        """Its entry under `unimplemented`, where it has this name."""
        model, entry, own_id = self.model, dict[str, Any](), "" if name == self._id else self._id
        described = (
            [each.text.strip() for each in model.children if each.tag == "description"] if model else []
        )
        description = " ".join(described) or (model.attributes.get("description", "") if model else "")
        entry |= {key: text for key, text in (("id", own_id), ("description", description)) if text}
        for direction, ports in self.ports.items():
            if any(ports.values()):
                entry[direction] = {port: _briefly(details) for port, details in ports.items()}
            elif ports:
                entry[direction] = list(ports)
        if entry and self.kind != "action":
            entry = {"kind": self.kind, **entry}
        placed = Placed.of(entry or self.kind, self._first.location)
        placed.comments = [text for each in model.walk() for text in comments_in(each)] if model else []
        return placed


def comments_in(element: Element) -> list[str]:
    return [*element.comments, *element.last_comments]


def modelled_ports(model: Element | None) -> Iterator[tuple[str, tuple[str, ...], dict[str, str]]]:
    """Each port's name, its directions, and its type, default and description where they are given."""
    for port in model.children if model else ():
        if port.tag in DIRECTIONS and (name := port.attributes.get("name")):
            details = {key: text for key, text in port.attributes.items() if key in ("type", "default")}
            if description := " ".join((port.text or port.attributes.get("description", "")).split()):
                details["description"] = description
            yield name, DIRECTIONS[port.tag], details


def _briefly(details: dict[str, str]) -> Any:
    return details["description"] if list(details) == ["description"] else details


def _kind(id_: str, uses: Sequence[Element], model: Element | None) -> str:
    told = (KIND_TAGS[each.tag] for each in (*uses, *([model] if model else ())) if each.tag in KIND_TAGS)
    kind, most = next(told, ""), max(len(each.children) for each in uses)
    if most and kind != "subtree":
        return "control" if most > 1 or kind == "control" else "decorator"
    return (
        kind
        if kind in ("action", "condition", "subtree")
        else "condition"
        if _ASKING.match(id_)
        else "action"
    )
