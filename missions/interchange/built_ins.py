"""The nodes that BehaviorTree.CPP and Nav2 have, as ours."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from feelway.formats.errors import InputError, Location, suggest
from feelway.formats.names import fold_name
from feelway.missions.interchange.elements import Element
from feelway.missions.interchange.placed import Placed
from feelway.missions.interchange.ports import key_in, own_value, typed_value, untyped_value
from feelway.missions.interchange.rows import OWN_VALUE, Row, Via
from feelway.missions.interchange.scripts import ScriptParser
from feelway.missions.interchange.table import rows
from feelway.missions.interchange.values import assignments_of, condition_of, key_text, value_of
from feelway.missions.language.arguments import wanted_by
from feelway.missions.language.expressions.scripts import as_bool, as_number, split_queue
from feelway.missions.language.expressions.syntax import (
    Comparison,
    Constant,
    Expression,
    ExpressionError,
    Key,
    Operation,
    Saved,
)
from feelway.missions.language.expressions.types import Text
from feelway.missions.language.findings import Findings
from feelway.missions.language.kinds import KINDS, Kind

#: A node's key in a mission, and what follows it.
Translated = tuple[str, Any]

_SWITCH = re.compile(r"Switch([1-9]\d?)")
_CHECK = re.compile(r"BlackboardCheck(Int|Double|String|Bool)")
#: Names that projects gave to nodes of their own before a later release of version 4 took them.
_LATECOMERS = ("Sleep", "TryCatch", "RunOnce", "ParallelAll", "UnsetBlackboard")
_NEEDED = {"Script": ("code",), "ScriptCondition": ("code",), "SetBlackboard": ("output_key", "value")}
_SCRIPTED = {"Script": "code", "ScriptCondition": "code", "Precondition": "if"}


def is_built_in(id_: str) -> bool:
    """Whether it is one of our kinds of node, and no skill."""
    if row := rows().get(id_):
        return row.name in KINDS
    return id_ in (*_SCRIPTED, "SetBlackboard") or bool(_SWITCH.fullmatch(id_) or _CHECK.fullmatch(id_))


def ports_of(element: Element) -> dict[str, str]:
    """Its attributes that BehaviorTree.CPP takes for ports."""
    attributes = element.attributes.items()
    return {name: text for name, text in attributes if name[0].isalpha() and name not in ("name", "ID")}


def why_unusable(id_: str, element: Element, may_be_own: bool) -> str | None:
    """What BehaviorTree.CPP would load, and then throw at; or why it is a project's own node of that ID.

    Other faults are left for an error. If it `may_be_own`, a strange port shows that it is.
    """
    ports, count, row = ports_of(element), len(element.children), rows().get(id_)
    if id_ in _SCRIPTED and key_in("", ports.get(_SCRIPTED[id_], "")):
        return "its script is read from a key, which is not supported"
    if switch := _SWITCH.fullmatch(id_):
        wanted = int(switch[1]) + 1
        return f"it takes {wanted} children, and has {count}" if count and count != wanted else None
    if row is None:
        needed = _NEEDED.get(id_, ("value_A", "value_B"))
        is_own = may_be_own or id_ not in _SCRIPTED
        lacking = [port for port in needed if port not in ports and is_own]
        return f"it lacks the port '{lacking[0]}'" if lacking else None
    kind = KINDS[row.name]
    least, most = _children_of(kind)
    is_own = not row.is_built_in or ((may_be_own or id_ in _LATECOMERS) and bool(row.ports))
    if not least <= count <= most and (is_own or (count and most > 1)):
        counts = [str(least), "more"] if most > 3 else sorted({str(least), str(most)})
        return f"it takes {' or '.join(counts)} children, and has {count}"
    if row.is_built_in and (strange := [port for port in ports if port not in row.ports]):
        return f"BehaviorTree.CPP's has no port '{strange[0][:60]}'" if is_own else None
    given = {via.option for port, via in row.ports.items() if ports.get(port) or via.default is not None}
    for port, via in row.ports.items():
        option = kind.options.get(via.option)
        if option and option.parameter.required and via.option not in given:
            return f"it lacks the port '{port}'"
    return None


def _children_of(kind: Kind) -> tuple[int, int]:
    if kind.many:
        return 2 if kind.name == "try_catch" else 1, 1_000_000
    return 2 if kind.name == "recovery" else sum(kind.branches.values()), len(kind.branches)


class BuiltIns:
    """Translates them. `existing` holds the keys that a port names, which BehaviorTree.CPP makes at loading.

    Attributes:
        left_out: The ports that mean nothing here.
    """

    def __init__(self, existing: Collection[str], findings: Findings) -> None:
        self._existing, self._findings = existing, findings
        self.left_out: list[tuple[Element, str]] = []

    def translate(self, id_: str, element: Element, children: Sequence[Placed], is_old: bool) -> Translated:
        """Raises InputError."""
        if id_ in ("Script", "ScriptCondition"):
            self._require(element, id_, ("code",), 0, needed=True)
            return "set" if id_ == "Script" else "check", self.script(element, "code", id_ != "Script")
        if id_ == "SetBlackboard":
            return "set", self._set_blackboard(element, is_old)
        if switch := _SWITCH.fullmatch(id_):
            return "switch", self._switch(element, int(switch[1]), children)
        if check := _CHECK.fullmatch(id_):
            return "precondition", self._blackboard_check(element, check[1], children[0])
        return rows()[id_].name, self._by_row(rows()[id_], element, children)

    def script(self, element: Element, attribute: str, is_condition: bool) -> Placed:
        """An attribute that holds one. Raises InputError."""
        text, place = element.attributes[attribute], element.place(attribute)
        if text.startswith(OWN_VALUE):
            return Placed.of(own_value(text, place), place)
        try:
            parser = ScriptParser(text)
            statements = parser.statements()
        except ExpressionError as error:
            raise InputError(f"'{attribute}': {error}", place) from None
        for doubt in sorted(parser.doubts):
            self._findings.warn(f"{doubt}. Add brackets", place)
        if not is_condition:
            return Placed.of(assignments_of(statements, self._existing), place)
        if isinstance(last := statements[-1], Operation) and last.name == "reassign":
            self._findings.warn(f"'{attribute}' ends by assigning with =. To compare, write ==", place)
        return Placed(condition_of(statements), place)

    def _require(
        self, element: Element, id_: str, allowed: Collection[str], children: int | None, needed: bool = False
    ) -> dict[str, str]:
        """Its ports. `children` is how many it takes, or None for one or more."""
        ports, count = ports_of(element), len(element.children)
        if count != children and not (children is None and count):
            takes = {None: "at least one child", 0: "no children", 1: "exactly one child"}[children]
            raise InputError(f"'{id_}' takes {takes}, and has {count}", element.location)
        for port in (port for port in ports if port not in allowed):
            raise InputError(
                f"'{id_}' has no port '{port[:60]}'. {suggest(port, allowed)}", element.place(port)
            )
        for port in (port for port in allowed if needed and port not in ports):
            raise InputError(f"'{id_}' needs the port '{port}'", element.location)
        return ports

    def _by_row(self, row: Row, element: Element, children: Sequence[Placed]) -> Any:
        kind, ports = KINDS[row.name], ports_of(element)
        if row.is_built_in:
            most = _children_of(kind)[1]
            self._require(element, row.id, row.ports, most if most < 2 else None)
        for port in (port for port in ports if port not in row.ports):
            self.left_out.append((element, port))
            if port not in row.ignored:
                message = (
                    f"'{row.id}' has no port '{port[:60]}' here, so it is ignored. {suggest(port, row.ports)}"
                )
                self._findings.warn(message, element.place(port))
        options: dict[str, Any] = {}
        for port, via in row.ports.items():
            text = ports.get(port, None if via.option in options else via.default)
            if text is not None and (value := self._option(row, element, port, text, via)) is not None:
                options[via.option] = Placed.of(value, element.place(port))
        if "threshold" in ports and row.name == "parallel":
            options.setdefault("failure_count", -1)
        if row.name == "fail" and "_reason" in element.attributes:
            options["reason"] = element.attributes["_reason"]
        defaults = {name: each.parameter.default for name, each in kind.options.items()}
        options |= {name: value for name, value in row.fixed.items() if value != defaults[name]}
        return _arranged(kind, options, children, element.location)

    def _option(self, row: Row, element: Element, port: str, text: str, via: Via) -> Any:
        place, option = element.place(port), KINDS[row.name].options.get(via.option)
        if via.option == "if":
            return self.script(element, port, is_condition=True)
        if text.startswith(OWN_VALUE):
            return own_value(text, place)
        if via.option in ("key", "as", *KINDS[row.name].outputs):
            return key_in(port, text) or text or None
        if via.option == "in" and not key_in(port, text):
            try:
                items = split_queue(text, str(row.fixed.get("items", "string")))
            except ExpressionError as error:
                raise InputError(f"'{port}': {error}", place) from None
            return [value_of(Constant(item)) for item in items]
        value = typed_value(port, text, wanted_by(option.parameter) if option else Text(), place, via.unit)
        return None if (via.option, value) == ("success_count", -1) else value

    def _set_blackboard(self, element: Element, is_old: bool) -> Any:
        ports = self._require(element, "SetBlackboard", ("value", "output_key"), 0)
        named = key_in("output_key", ports["output_key"])
        if named and not is_old:
            self._findings.warn(
                f"this saves '{named[:60]}'. BehaviorTree.CPP 4 would read the key's name from it. "
                "Leave out the braces",
                element.place("output_key"),
            )
        if not (key := named or ports["output_key"]):
            raise InputError("'output_key' is empty. Name a key", element.place("output_key"))
        source = key_in("value", ports["value"])
        value = Key(source) if source else Constant(ports["value"])
        return assignments_of([Operation("assign", (Key(key), value))])

    def _switch(self, element: Element, count: int, children: Sequence[Placed]) -> Any:
        names = [f"case_{number}" for number in range(1, count + 1)]
        ports = self._require(element, f"Switch{count}", ("variable", *names), None)
        cases: dict[str, Placed] = {}
        for name, child in zip(names, children, strict=False):
            label = untyped_value(name, ports.get(name, "(never)"))
            label = label if isinstance(label, str) else ports[name]
            while label in cases:  # The reader drops the spaces again.
                label += " "
            cases[label] = child
        text, place = ports.get("variable"), element.place("variable")
        key = key_in("variable", text or "")
        if text and text.startswith(OWN_VALUE):
            value = own_value(text, place)
        else:
            value = key_text(key) if key else value_of(Constant(text))
        branches = {"cases": Placed(cases, element.location, is_block=True), "default": children[-1]}
        return Placed.of({"value": Placed.of(value, place), **branches}, element.location, is_block=True)

    def _blackboard_check(self, element: Element, type_: str, child: Placed) -> Any:
        allowed = ("value_A", "value_B", "return_on_mismatch")
        ports = self._require(element, f"BlackboardCheck{type_}", allowed, 1)
        sides = [_compared(port, ports[port], type_) for port in allowed[:2]]
        condition: Expression = Comparison(("==",), tuple(sides))
        for side in reversed(sides):
            if isinstance(side, Key):
                condition = Operation("and", (Saved(side.name), condition))
        options: dict[str, Any] = {"if": condition_of([condition]), "reactive": True}
        if otherwise := ports.get(allowed[2]):
            key = key_in(allowed[2], otherwise)
            options["else"] = Placed(key_text(key) if key else otherwise.lower(), element.place(allowed[2]))
        return _arranged(KINDS["precondition"], options, [child], element.location)


def _compared(port: str, text: str, type_: str) -> Expression:
    if key := key_in(port, text):
        return Key(key)
    value = text if type_ == "String" else as_bool(text) if type_ == "Bool" else as_number(text)
    return Constant(text if value is None else value)


def _arranged(kind: Kind, options: Mapping[str, Any], children: Sequence[Placed], at: Location | None) -> Any:
    """What follows a node's key, in the shortest form that is clear."""
    if not kind.branches:
        is_alone = len(options) == 1 and next(iter(options)) == next(iter(kind.options), next(iter(options)))
        return next(iter(options.values())) if is_alone else dict(options) or None
    branches: dict[str, Placed] = dict(zip(kind.branches, children, strict=False))
    if kind.many:
        branches = {"do": Placed(list(children), at, is_block=True)}
    if not options and list(kind.branches) == ["do"] and (kind.many or _can_stand_alone(kind, children[0])):
        return branches["do"]
    return Placed.of({**options, **branches}, at, is_block=True)


def _can_stand_alone(kind: Kind, child: Placed) -> bool:
    """Whether a decorator's child needs no `do`, and has no place or comment of its own to lose."""
    keys = child.value if isinstance(child.value, dict) else ()
    return not (kind.options or child.comments or child.last_comments or "do" in map(fold_name, keys))
