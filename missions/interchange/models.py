"""Our nodes and skills as the entries of a <TreeNodesModel>, from which Groot2 makes its palette."""

from collections.abc import Iterator

from feelway.missions.authoring.entries import Setting, callee_entry, node_entry
from feelway.missions.interchange.elements import Element
from feelway.missions.interchange.forest import KIND_TAGS
from feelway.missions.interchange.leaves import OUTPUT_ENDING, Leaf, row_of, wanted_of
from feelway.missions.interchange.rows import OWN_ID, Row
from feelway.missions.interchange.table import rows
from feelway.missions.language.arguments import wanted_by
from feelway.missions.language.expressions.types import Boolean, Numeric, Type, present
from feelway.missions.language.kinds import KINDS
from feelway.missions.language.tree import Callee, Definition, Unimplemented
from feelway.missions.language.vocabulary import Vocabulary


def every_model(vocabulary: Vocabulary) -> list[Element]:
    """One for each ID that BehaviorTree.CPP does not know by itself."""
    built_in = {row.name for row in rows().values() if row.is_built_in}
    kinds = [row for row in rows().values() if row.name in KINDS and not row.is_built_in]
    kinds = [row for row in kinds if not (row.id.startswith(OWN_ID) and row.name in built_in)]
    callees = [each for each in vocabulary.everything().values() if not _is_tree(each)]
    declared = [each for each in vocabulary.exact.values() if isinstance(each, Unimplemented)]
    return [*map(kind_model, kinds), *map(callee_model, callees), *map(declared_model, declared)]


def kind_model(row: Row) -> Element:
    kind = KINDS[row.name]
    tag = "Action" if not kind.branches else "Control" if kind.many or len(kind.branches) > 1 else "Decorator"
    settings = {each.name: each for each in node_entry(kind).arguments}
    ports = [
        _port(
            port, via.unit, wanted_by(kind.options[via.option].parameter), settings[via.option], via.default
        )
        if via.option in settings
        else Element("input_port", {"name": port})
        for port, via in row.ports.items()
    ]
    return _model(tag, row.id, kind.meaning, ports)


def callee_model(callee: Callee) -> Element:
    leaf, entry = Leaf(callee, row_of(callee)), callee_entry(callee)
    settings = {each.name: each for each in entry.arguments}
    ports = {
        port: _port(
            port, via.unit, wanted_of(callee.parameters[via.option]), settings[via.option], via.default
        )
        for port, via in leaf.inputs.items()
    }
    for port in (
        port for port in leaf.outputs if port.removesuffix(OUTPUT_ENDING) not in leaf.outputs.keys() - {port}
    ):
        if port in ports:
            ports[port].tag = "inout_port"
        else:
            ports[port] = Element("output_port", {"name": port})
    return _model(
        "Condition" if entry.condition else "Action", leaf.row.id, entry.summary, list(ports.values())
    )


def declared_model(declared: Unimplemented) -> Element:
    tag = next(tag for tag, kind in KIND_TAGS.items() if kind == declared.kind)
    return _model(tag, declared.id or declared.name, declared.description, list(_declared_ports(declared)))


def _declared_ports(declared: Unimplemented) -> Iterator[Element]:
    for name, port in {**declared.outputs, **declared.inputs}.items():
        direction = (
            "input" if name not in declared.outputs else "inout" if name in declared.inputs else "output"
        )
        attributes = {"name": name, "type": port.type or None, "default": port.default}
        given = {key: text for key, text in attributes.items() if text is not None}
        yield Element(f"{direction}_port", given, text=port.description)


def _is_tree(callee: Callee) -> bool:
    return isinstance(callee, Definition) and not callee.file.bundled


def _model(tag: str, id_: str, description: str, ports: list[Element]) -> Element:
    described = [Element("description", text=description)] if description else []
    return Element(tag, {"ID": id_}, [*described, *ports])


def _port(name: str, unit: str, wanted: Type, setting: Setting, default: str | None) -> Element:
    """Groot2 writes a port's default into each new node, so only one that is read back as itself is given."""
    type_ = present(wanted)
    attributes = {"name": name, "type": "bool" if isinstance(type_, Boolean) else "std::string"}
    if isinstance(type_, Numeric):
        attributes["type"] = "int" if type_.whole else "double"
    if default is None and isinstance(type_, Numeric | Boolean) and setting.default not in (None, "none"):
        default = setting.default
    if default is not None:
        attributes["default"] = default
    takes = f"{setting.takes}, in {unit}" if unit and unit != "rad" else setting.takes
    return Element("input_port", attributes, text=f"{setting.meaning} ({takes})".strip())
