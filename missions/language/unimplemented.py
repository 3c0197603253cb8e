"""Reading the declarations of nodes that nothing implements, and their uses."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from feelway.formats.documents import Document
from feelway.formats.errors import Location, suggest
from feelway.missions.language.arguments import Argument, read_argument
from feelway.missions.language.expressions.types import Unknown
from feelway.missions.language.findings import Findings
from feelway.missions.language.keywords import one_or_many, read_key, read_keywords, read_text
from feelway.missions.language.scripts import read_text_port
from feelway.missions.language.tree import UNIMPLEMENTED_KINDS, Node, Port, Unimplemented
from feelway.missions.language.vocabulary import Vocabulary

DECLARATION_KEYS: Mapping[str, str] = {
    "kind": f"One of {', '.join(UNIMPLEMENTED_KINDS)}; by default, action.",
    "description": "What it does.",
    "inputs": "Its input ports: a list, or a mapping to each one's type, default and description.",
    "outputs": "Its output ports, likewise.",
    "id": "Its ID in XML, if that is a word of the language.",
}
_PORT_KEYS = ("type", "default", "description")


def read_declaration(
    name: str, location: Location | None, document: Document, findings: Findings
) -> Unimplemented:
    """Its kind alone, or a mapping of `DECLARATION_KEYS`. Raises InputError."""
    keys: Mapping[str, Document | None] = {"kind": document}
    if isinstance(document.value, Mapping):
        keys = read_keywords(document, DECLARATION_KEYS, f"'{name[:60]}'", "key", findings)
    kind, description, own_id = (
        read_text(keys.get(key), key, findings) for key in ("kind", "description", "id")
    )
    if kind and kind not in UNIMPLEMENTED_KINDS:
        raise document.error(f"'{kind[:60]}' is no kind of node. {suggest(kind, UNIMPLEMENTED_KINDS)}")
    inputs, outputs = (_ports(keys.get(key), findings) for key in ("inputs", "outputs"))
    return Unimplemented(name, location, kind or "action", inputs, outputs, description, own_id)


def report_unimplemented(vocabulary: Vocabulary, findings: Findings) -> None:
    for each in vocabulary.exact.values():
        if isinstance(each, Unimplemented):
            what = f"the {each.kind} '{(each.id or each.name)[:60]}'{each.remark}"
            findings.warn(f"nothing implements {what}. A run must mock it", each.location)


def _ports(document: Document | None, findings: Findings) -> dict[str, Port]:
    if not (document and isinstance(document.value, Mapping)):
        return {read_text(each, "a port", findings): Port() for each in one_or_many(document)}
    ports = {}
    for name, each in document.items():
        keys: Mapping[str, Document | None] = {"description": each}
        if isinstance(each.value, Mapping):
            keys = read_keywords(each, _PORT_KEYS, "a port", "key", findings)
        type_, default, description = (read_text(keys.get(key), key, findings) for key in _PORT_KEYS)
        ports[name] = Port(type_, default if keys.get("default") else None, description)
    return ports


def read_use(
    node: Node,
    declared: Unimplemented,
    body: Document,
    save_as: Document | None,
    read_children: Callable[[Document], tuple[Node, ...]],
    findings: Findings,
) -> Node:
    """Fill in the node from what follows its name. Raises InputError."""
    ports, owner = {**declared.inputs, **declared.outputs}, f"'{declared.name[:60]}'"
    written: dict[str, Document | None] = {}
    if isinstance(body.value, Mapping):
        allowed = [*ports, *["do"] * declared.has_children, "save_as"]
        written = read_keywords(body, allowed, owner, "port", findings)
    elif body.value is not None and (declared.has_children or ports):
        written = {"do" if declared.has_children else next(iter(ports)): body}
    elif body.value is not None:
        raise body.error(f"{owner} has no ports. Declare them under 'unimplemented', or remove this")
    if "save_as" not in ports:
        save_as = written.pop("save_as", None) or save_as
    if declared.has_children:
        if not (children := written.pop("do", None)):
            raise body.error(f"{owner} needs its children, in a list or under 'do'")
        node = replace(node, children=read_children(children))
    arguments: dict[str, Argument] = {}
    for name, each in written.items():
        with findings.collecting():
            if each:
                arguments[name] = (
                    read_text_port(name, each) if node.dialect else read_argument(name, each, Unknown())
                )
    keys = _outputs(node, declared, save_as, findings)
    saves, outputs = tuple(keys.values()), tuple(keys)
    return replace(
        node, kind="unimplemented", unimplemented=declared, arguments=arguments, saves=saves, outputs=outputs
    )


def _outputs(
    node: Node, declared: Unimplemented, save_as: Document | None, findings: Findings
) -> dict[str, str]:
    """The key for each output that is saved."""
    if save_as is None:
        return {} if node.dialect else {name: name for name in declared.outputs}
    chosen: Mapping[str, Document | None] = dict.fromkeys(declared.outputs, save_as)
    if isinstance(save_as.value, Mapping):
        chosen = read_keywords(save_as, declared.outputs, f"'{declared.name[:60]}'", "output", findings)
    elif len(chosen) != 1:
        raise save_as.error(
            f"'{declared.name[:60]}' has {len(chosen)} outputs. Write save_as: {{output: key}}"
        )
    keys = {name: e and read_key(e.value, e.location, findings, node.dialect) for name, e in chosen.items()}
    return {name: key for name, key in keys.items() if key}
