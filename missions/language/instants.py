"""Reading the leaves that take no time: `set`, `check`, `log`, `succeed` and `fail`."""

from collections.abc import Mapping
from dataclasses import replace

from feelway.formats.documents import Document
from feelway.formats.units import describe
from feelway.missions.language.arguments import Argument, make_argument, read_argument
from feelway.missions.language.expressions.parser import parse, parse_template
from feelway.missions.language.expressions.syntax import Constant, ExpressionError
from feelway.missions.language.expressions.types import Boolean, Text, Unknown
from feelway.missions.language.findings import Findings
from feelway.missions.language.keywords import read_key
from feelway.missions.language.kinds import CONDITIONS
from feelway.missions.language.scripts import read_script, read_statements
from feelway.missions.language.tree import Node

INSTANTS = ("set", "check", "log", "succeed", "fail")


def read_instant(node: Node, body: Document, findings: Findings) -> Node:
    """Fill in the node from what follows its name. Raises InputError."""
    if node.kind == "set":
        return _read_set(node, body, findings)
    if node.kind == "check":
        return replace(node, arguments={"condition": read_condition("check", body, node.dialect)})
    if body.value in (None, {}) and node.kind != "log":
        return node
    if node.kind == "succeed":
        raise body.error(f"'succeed' takes nothing, but is given {describe(body.value)}. Remove that")
    name = "text" if node.kind == "log" else "reason"
    if isinstance(body.value, Mapping) and list(body.value) == [name]:
        body = body[name]
    if body.value is None or isinstance(body.value, Mapping | list):
        raise body.error(f"'{node.kind}' takes text, not {describe(body.value)}. Put the text in quotes")
    try:
        template = parse_template(str(body.value))
    except ExpressionError as error:
        raise body.error(f"'{node.kind}': {error}") from None
    return replace(node, arguments={name: make_argument(node.kind, template, body, Text())})


def with_conditions(node: Node, beside: Mapping[str, Document | None], findings: Findings) -> Node:
    """The node with the pre- and postconditions that are written beside it."""
    conditions: dict[str, tuple[Argument, ...]] = {}
    for name in CONDITIONS:
        with findings.collecting():
            if (document := beside.get(name)) and name.startswith("on_"):
                assigning = Node("set", name, document.location, dialect=node.dialect)
                conditions[name] = tuple(_read_set(assigning, document, findings).arguments.values())
            elif document:
                conditions[name] = (read_condition(name, document, node.dialect),)
    return replace(node, conditions=conditions) if conditions else node


def read_condition(owner: str, document: Document, dialect: bool = False) -> Argument:
    """An expression that is true or false. Raises InputError."""
    if dialect:
        return read_script(owner, document, is_condition=True)
    written = document.value
    if not isinstance(written, str | bool):
        raise document.error(f"'{owner}' takes a condition, such as $pose.x < 1 m, not {describe(written)}")
    try:
        expression = parse(written) if isinstance(written, str) else Constant(written)
    except ExpressionError as error:
        raise document.error(f"'{owner}': {error}") from None
    return make_argument(owner, expression, document, Boolean())


def _read_set(node: Node, body: Document, findings: Findings) -> Node:
    if node.dialect:
        statements: dict[str, Argument] = {}
        for number, each in enumerate(read_statements(node.name, body), 1):
            statements[f"{each.name} #{number}" if each.name in statements else each.name] = each
        return replace(node, arguments=statements)
    if not isinstance(body.value, Mapping) or not body.value:
        raise body.error(
            f"'{node.name}' takes keys and their values, as in {{n: $n + 1}}, not {describe(body.value)}"
        )
    arguments, keys = {}, []
    for written, document in body.items():
        key = read_key(written, body.key_location(written), findings)
        if key is None:
            continue
        keys.append(key)
        with findings.collecting():
            if key in arguments:
                raise document.error(f"duplicate key '{key}', in two spellings. Keep one")
            if document.value is None and document.location == body.key_location(written) and " " in written:
                raise document.error(f"'{written[:60]}' has no value. Quote an expression that holds a comma")
            arguments[key] = read_argument(key, document, Unknown())
    return replace(node, arguments=arguments, saves=tuple(keys))
