"""A mission that has been read, as BehaviorTree.CPP's elements."""

import re
from collections.abc import Iterator
from pathlib import Path

from feelway.formats.errors import Location, Problem
from feelway.missions.interchange.attributes import Attributes
from feelway.missions.interchange.built_ins import is_built_in
from feelway.missions.interchange.comments import hand_out_comments
from feelway.missions.interchange.elements import NAME_PATTERN, Element
from feelway.missions.interchange.forest import KIND_TAGS
from feelway.missions.interchange.leaves import OUTPUT_ENDING, Leaf, row_of
from feelway.missions.interchange.models import callee_model, declared_model, kind_model
from feelway.missions.interchange.rows import AT_ONCE, CONDITION_ATTRIBUTES, HASTY_KINDS, OWN_ID, Row
from feelway.missions.interchange.table import rows
from feelway.missions.interchange.values import value_of
from feelway.missions.language.arguments import Argument
from feelway.missions.language.calls import saved_by
from feelway.missions.language.expressions.scripts import as_text
from feelway.missions.language.expressions.syntax import Constant, Key, Operation, Saved, parts_of
from feelway.missions.language.kinds import KINDS
from feelway.missions.language.program import Program
from feelway.missions.language.tree import AUTOREMAP, Callee, Definition, Node, Unimplemented

_MOST_CASES = 6


class XmlWriter:
    """Writes one mission, for a file in `folder`.

    Each node becomes one element, which has the node's location. An element with none has been added, as the
    `else` of an `if` is.

    Attributes:
        notes: What BehaviorTree.CPP would not understand, or would take otherwise.
        models: By ID, those of the nodes written so far that it does not have itself.
    """

    def __init__(self, program: Program, folder: Path = Path()) -> None:
        self.notes: list[Problem] = []
        self._program, self._folder = program, folder
        self.models: dict[str, Element] = {}
        own = [each for each in program.definitions if not each.file.bundled]
        self._ids = {each: f"{each.name}_tree" if is_built_in(each.name) else each.name for each in own}
        if program.has_tree:
            name = program.main.name
            is_taken = name in self._ids.values() or is_built_in(name) or name in program.vocabulary.exact
            self._ids = {program.main: f"{name}_main" if is_taken else name, **self._ids}

    def document(self) -> Element:
        """The <root>, with the mission's comments."""
        program = self._program
        root = Element("root", {"BTCPP_format": "4"}, [self.tree(each) for each in self._ids])
        if program.has_tree:
            root.attributes["main_tree_to_execute"] = self._ids[program.main]
        for declared in program.vocabulary.exact.values():
            if isinstance(declared, Unimplemented):
                self.models[declared.name] = model = declared_model(declared)
                model.location = declared.location
        if self.models:
            root.children.append(Element("TreeNodesModel", children=list(self.models.values())))
        files = {each.file.path: each.file for each in (program.main, *self._ids) if not each.file.is_xml}
        for file in files.values():
            hand_out_comments(file, list(root.walk()), root)
        return root

    def tree(self, definition: Definition) -> Element:
        """One <BehaviorTree>."""
        self._attributes = Attributes(definition, self._folder, self.note)
        element = Element(
            "BehaviorTree",
            {"ID": self._ids.get(definition, definition.name)},
            [self._element(definition.body)],
        )
        if definition is not self._program.main:
            element.location = definition.location
            described = [
                f"{name}: {each.description}"
                for name, each in definition.parameters.items()
                if each.description
            ]
            element.comments = [text for text in (definition.description, *described) if text]
            if not definition.dialect and (keys := _asked_about(definition)):
                message = (
                    f"a subtree keeps its keys from one call to the next, so saved(${keys[0]}) may differ"
                )
                self.note(message, definition.location)
        return element

    def note(self, message: str, location: Location | None) -> None:
        if (problem := Problem(message, location, "warning")) not in self.notes:
            self.notes.append(problem)

    def _element(self, node: Node) -> Element:
        element = Element("", {"name": node.label} if node.label else {}, location=node.location)
        element.children = [self._element(child) for child in node.children]
        if node.unimplemented:
            self._unimplemented(node, node.unimplemented, element)
        elif node.callee in self._ids and isinstance(node.callee, Definition):
            element.tag = "SubTree"
            element.attributes = {
                "ID": self._ids[node.callee],
                **element.attributes,
                **dict(self._remapping(node, node.callee)),
            }
        elif node.callee:
            self._call(node, node.callee, element)
        elif node.kind in ("set", "check"):
            element.tag, arguments = (
                "Script" if node.kind == "set" else "ScriptCondition",
                list(node.arguments.values()),
            )
            written = self._attributes
            element.attributes["code"] = (
                written.assignments(arguments) if node.kind == "set" else written.condition(arguments[0])
            )
        elif node.kind == "switch":
            self._switch(node, element)
        else:
            self._kind(node, element)
        for attribute, key in CONDITION_ATTRIBUTES.items():
            if arguments := list(node.conditions.get(key, ())):
                is_after = key.startswith("on_")
                element.attributes[attribute] = (
                    self._attributes.assignments(arguments, is_port=False)
                    if is_after
                    else self._attributes.condition(arguments[0], is_port=False)
                )
        return element

    def _unimplemented(self, node: Node, declared: Unimplemented, element: Element) -> None:
        element.tag = id_ = declared.id or declared.name
        if declared.kind == "subtree" or id_ in KIND_TAGS or not re.fullmatch(NAME_PATTERN, id_):
            element.tag = next(tag for tag, kind in KIND_TAGS.items() if kind == declared.kind)
            element.attributes = {"ID": id_, **element.attributes}
        for name, argument in node.arguments.items():
            is_text = argument.is_script and isinstance(argument.value, str)
            element.attributes[name] = argument.value if is_text else self._attributes.port(argument)
        element.attributes |= {name: f"{{{key}}}" for name, key in zip(node.outputs, node.saves, strict=True)}

    def _call(self, node: Node, callee: Callee, element: Element) -> None:
        leaf = Leaf(callee, row_of(callee))
        element.tag = leaf.row.id
        self.models.setdefault(element.tag, callee_model(callee))
        inputs = {via.option: (port, via.unit) for port, via in reversed(leaf.inputs.items())}
        for name, argument in node.arguments.items():
            if name not in leaf.row.fixed:
                port, unit = inputs[name]
                element.attributes[port] = self._attributes.port(argument, unit, is_bare=bool(unit))
        outputs = {name: port for port, name in reversed(leaf.outputs.items())}
        for name, key in zip(node.outputs, node.saves, strict=True):
            port = outputs[name]
            is_clash = port in leaf.inputs and element.attributes.get(port) != f"{{{key}}}"
            element.attributes[port + OUTPUT_ENDING * is_clash] = f"{{{key}}}"
        if not getattr(callee, "names_outputs", False) and len(node.saves) < len(saved_by(callee)):
            self.note(
                f"in XML, '{node.name}' saves each of its results, under its own name if no other",
                node.location,
            )

    def _remapping(self, node: Node, callee: Definition) -> Iterator[tuple[str, str]]:
        """A behaviour is given values and hands back results, where a subtree shares keys."""
        defaults = {name: each.default for name, each in callee.parameters.items() if each.default}
        results = dict(zip(node.outputs, node.saves, strict=True))
        inner = list(callee.body.walk())
        written = {key for each in inner for key in each.writes}
        for name, argument in {**defaults, **node.arguments}.items():
            if name == AUTOREMAP:
                yield name, str(bool(argument.value)).lower()
            elif name in results:
                if argument.expression != Key(results[name]):
                    message = f"'{name}' is given and saved, and a subtree has one key for both"
                    self.note(f"{message}. Set '{results[name]}' before the call", argument.location)
            else:
                yield name, self._given(argument, callee, inner, name in written and not callee.dialect)
        yield from ((name, f"{{{key}}}") for name, key in results.items())
        read = {key for each in inner for argument in each.expressions for key in argument.keys}
        for key in (
            ()
            if callee.dialect
            else sorted(read.intersection(("start", "goal")) - {*callee.parameters, *written})
        ):
            yield key, f"{{{key}}}"

    def _given(self, argument: Argument, callee: Definition, inner: list[Node], is_changed: bool) -> str:
        expression = argument.expression
        if is_changed:  # It must be a copy, which is made anew at each call.
            return self._attributes.own(
                value_of(Operation("last", (expression,))), "an argument that is a copy", argument.location
            )
        if isinstance(expression, Key) or (
            isinstance(expression, Constant) and isinstance(expression.value, str)
        ):
            return self._attributes.port(argument)
        # A literal is text there, which will do only where it goes straight to a skill's port.
        uses = [(each, used) for each in inner for used in each.expressions if argument.name in used.keys]
        is_passed = all(
            used.parameter and each.callee and isinstance(used.expression, Key) for each, used in uses
        )
        if (
            is_passed
            and isinstance(expression, Constant)
            and expression.value is not None
            and not callee.dialect
        ):
            return self._attributes.port(argument, is_bare=True)
        return self._attributes.own(value_of(expression), "an argument that is not text", argument.location)

    def _switch(self, node: Node, element: Element) -> None:
        labels = [self._label(case) for case in node.cases]
        if len(element.children) == len(labels):
            element.children.append(Element("AlwaysFailure"))
        if len(labels) == 1:  # The least is Switch2, and a second case of the same value is never taken.
            labels *= 2
            element.children.insert(1, Element("AlwaysFailure"))
        if len(labels) > _MOST_CASES:
            self.note(
                f"BehaviorTree.CPP has up to Switch{_MOST_CASES}. Register Switch{len(labels)} there",
                node.location,
            )
        value = node.arguments["value"]
        is_plain = isinstance(value.expression, Key) or isinstance(value.value, str)
        element.tag = f"Switch{len(labels)}"
        if is_plain:
            element.attributes["variable"] = self._attributes.port(value)
        elif value.expression != Constant(None):
            what = "a switch on an expression"
            element.attributes["variable"] = self._attributes.own(
                value_of(value.expression), what, value.location
            )
        element.attributes |= {f"case_{number}": label for number, label in enumerate(labels, 1)}

    def _label(self, case: Argument) -> str:
        if case.keys:
            return f"{{{case.keys[0]}}}"
        if not isinstance(case.value, str | int | float):
            self.note(
                "a case of a switch is text or a number there, so this one is never taken", case.location
            )
        return as_text(case.value) if isinstance(case.value, bool) else str(case.value)

    def _kind(self, node: Node, element: Element) -> None:
        arguments = dict(node.arguments)
        if node.kind == "fail" and "reason" in arguments and not arguments["reason"].keys:
            element.attributes["_reason"] = str(arguments.pop("reason").value).replace("$", "$$")
        if node.kind == "recovery" and (at_once := arguments.get("at_once")) and at_once.value:
            del arguments["at_once"]
        elif node.kind == "recovery" and not (node.dialect or at_once):
            self.note(
                "after a round that takes no time, RecoveryNode does not wait for the next tick",
                node.location,
            )
        has_haste = node.kind in HASTY_KINDS and "at_once" in arguments and not arguments["at_once"].keys
        if has_haste and arguments.pop("at_once").value:
            element.attributes[AT_ONCE] = "true"
            message = f"only Feelway reads {AT_ONCE}. Format 4 waits a tick after a child that took no time"
            self.note(message, node.location)
        if node.kind == "if" and len(node.children) == 2 and not node.dialect:
            element.children.append(Element("AlwaysSuccess"))
        row = next(row for row in rows().values() if row.name == node.kind and _suits(row, node, arguments))
        element.tag = row.id
        if not row.is_built_in:
            self.models.setdefault(row.id, kind_model(row))
        if row.id.startswith(OWN_ID):
            self.note(
                f"BehaviorTree.CPP has no such '{node.kind}'. It becomes {row.id}, which only Feelway has",
                node.location,
            )
        done = set(row.fixed)
        for port, via in row.ports.items():
            if (
                via.option not in done
                and (text := self._option(node, arguments, via.option, via.unit, via.default)) is not None
            ):
                element.attributes[port] = text
            done.add(via.option)

    def _option(
        self, node: Node, arguments: dict[str, Argument], name: str, unit: str, default: str | None
    ) -> str | None:
        if name == "as":
            return f"{{{node.saves[0]}}}" if node.saves else None
        if name in node.outputs:
            return f"{{{node.saves[node.outputs.index(name)]}}}"
        if (argument := arguments.get(name)) is None:
            ours = str(KINDS[node.kind].options[name].parameter.default).lower() if default else None
            return None if ours == default else ours
        if name == "if":
            return self._attributes.condition(argument)
        if name == "key":
            return str(argument.value) if node.kind == "unset" else f"{{{argument.value}}}"
        if name in ("else", "if_empty") and not argument.keys:
            return str(argument.value).upper()
        if name == "in" and node.kind == "pop_each" and (items := _constants_in(argument)) is not None:
            return ";".join(str(each).lower() if isinstance(each, bool) else str(each) for each in items)
        if name == "in" and not isinstance(argument.expression, Key):
            return self._attributes.own(value_of(argument.expression), "this list", argument.location)
        return self._attributes.port(argument, unit, is_bare=True)


def _suits(row: Row, node: Node, arguments: dict[str, Argument]) -> bool:
    """Whether the ID stands for just these options, and has a port for each other that is given."""
    options = KINDS[node.kind].options
    values = {name: each.parameter.default for name, each in options.items()}
    values |= {name: each if each.keys else each.value for name, each in arguments.items()}
    if node.kind == "pop_each" and (items := _constants_in(arguments["in"])):
        values["item_type"] = {bool: "bool", int: "int", float: "double", str: "string"}[type(items[0])]
    ported = {via.option for via in row.ports.values()}
    others = (name for name in arguments if name not in ported and name not in row.fixed)
    is_usual = all(name in options and values[name] == options[name].parameter.default for name in others)
    # A port with a default of its own would set an option that is not set here.
    is_usual &= not any(via.default and values[via.option] is None for via in row.ports.values())
    return is_usual and all(values[name] == value for name, value in row.fixed.items())


def _constants_in(queue: Argument) -> list[object] | None:
    """The items of a list that text such as "1;2" can stand for."""
    if not (isinstance(queue.expression, Operation) and queue.expression.name == "list"):
        return None
    items = [each.value if isinstance(each, Constant) else None for each in queue.expression.operands]
    is_uniform = len(set(map(type, items))) <= 1 and None not in items
    return items if is_uniform and not any(";" in str(each) or each == "" for each in items) else None


def _asked_about(definition: Definition) -> list[str]:
    expressions = (each.expression for node in definition.body.walk() for each in node.expressions)
    return [part.name for each in expressions for part in parts_of(each) if isinstance(part, Saved)]
