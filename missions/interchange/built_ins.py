"""The nodes that BehaviorTree.CPP and Nav2 have, as ours."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from feelway.formats.errors import InputError, Location, suggest
from feelway.formats.names import fold_name
from feelway.missions.interchange.elements import Element
from feelway.missions.interchange.placed import Placed
from feelway.missions.interchange.ports import key_in, own_value, reason_of, typed_value, untyped_value
from feelway.missions.interchange.rows import AT_ONCE, HASTY_KINDS, OWN_VALUE, Row, Via
from feelway.missions.interchange.table import rows
from feelway.missions.interchange.values import assignments_of, condition_of, key_text, value_of
from feelway.missions.language.arguments import wanted_by
from feelway.missions.language.expressions.script_parser import ScriptParser
from feelway.missions.language.expressions.scripts import as_bool, as_number, split_queue
from feelway.missions.language.expressions.syntax import (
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
from feelway.missions.language.scripts import read_port

#: A node's key in a mission, and what follows it.
Translated = tuple[str, Any]

_SWITCH = re.compile(r"Switch([1-9]\d?)")
_SWITCHES = range(2, 7)
_CHECK = re.compile(r"BlackboardCheck(Int|Double|String|Bool)")
#: Names that projects gave to nodes of their own before a later release of version 4 took them.
_LATECOMERS = ("Sleep", "TryCatch", "RunOnce", "ParallelAll", "UnsetBlackboard")
#: As much of a port's text as BehaviorTree.CPP reads for a whole number, if there is more.
_WHOLE_PART = re.compile(r"\s*(-?[0-9]+)(?=[^0-9]*[^0-9\s])")
_STATUSES = ("SUCCESS", "FAILURE", "RUNNING", "SKIPPED")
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
    if id_ == "ScriptCondition" and ports.get("code") == "":
        return "its script is empty"
    if switch := _SWITCH.fullmatch(id_):
        wanted = int(switch[1]) + 1
        if int(switch[1]) not in _SWITCHES and "variable" not in ports and ports.keys() - _cases(wanted - 1):
            return "it lacks the port 'variable'"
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
    given |= {"in"} if "queue" in ports else set()  # It may be empty.
    for port, via in row.ports.items():
        option = kind.options.get(via.option)
        if option and option.parameter.required and via.option not in given:
            return f"it lacks the port '{port}'"
    return None


def fault_in(id_: str, element: Element, values_only: bool) -> str | None:
    """What is wrong with the values of its ports, or with anything else but its children."""
    row, built_ins = rows().get(id_), BuiltIns((), Findings())
    try:
        if not values_only:
            built_ins.translate(id_, element, [Placed("succeed")] * len(element.children), is_old=False)
        for name, value in built_ins.options(row, element).items() if row else ():
            if (
                row
                and not row.is_built_in
                and name not in KINDS[row.name].outputs
                and (option := KINDS[row.name].options.get(name))
            ):
                read_port(name, value.document(), option.parameter)
    except InputError as error:
        return reason_of(error)
    return None


def _cases(count: int) -> list[str]:
    return [f"case_{number}" for number in range(1, count + 1)]


def _children_of(kind: Kind) -> tuple[int, int]:
    if kind.many:
        return 2 if kind.name == "try_catch" else 1, 1_000_000
    return 2 if kind.name == "recovery" else sum(kind.branches.values()), len(kind.branches)


class BuiltIns:
    """Translates them. `existing` holds the keys that a port names, which BehaviorTree.CPP makes at loading.

    Attributes:
        left_out: The ports of each element that mean nothing here.
    """

    def __init__(self, existing: Collection[str], findings: Findings) -> None:
        self._existing, self._findings = existing, findings
        self.left_out: dict[Element, list[str]] = defaultdict(list)

    def translate(self, id_: str, element: Element, children: Sequence[Placed], is_old: bool) -> Translated:
        """Raises InputError."""
        if id_ in ("Script", "ScriptCondition"):
            if not self._require(element, id_, ("code",), 0, needed=True)["code"]:
                return self._idle(element, "code")
            return "set" if id_ == "Script" else "check", self.script(element, "code", id_ != "Script")
        if id_ == "SetBlackboard":
            if not self._require(element, id_, ("value", "output_key"), 0)["output_key"]:
                return self._idle(element, "output_key")
            return "set", self._set_blackboard(element, is_old)
        if switch := _SWITCH.fullmatch(id_):
            return "switch", self._switch(element, int(switch[1]), children)
        if check := _CHECK.fullmatch(id_):
            return "precondition", self._blackboard_check(element, check[1], children)
        return rows()[id_].name, self._by_row(rows()[id_], element, children)

    def script(self, element: Element, attribute: str, is_condition: bool) -> Placed:
        """An attribute that holds one. Raises InputError."""
        text, place = element.attributes[attribute], element.place(attribute)
        if text.startswith(OWN_VALUE):
            return Placed.of(own_value(text, place), place)
        try:
            key = key_in(attribute, text) if attribute[0] != "_" else None
            parser = ScriptParser(text)
            statements = [Operation("script", (Key(key),))] if key else parser.statements()
        except ExpressionError as error:
            raise InputError(f"'{attribute}': {error}", place) from None
        for doubt in sorted(parser.doubts):
            self._findings.warn(f"{doubt}. Add brackets", place)
        if not is_condition:
            return Placed.of(assignments_of(statements, self._existing), place)
        if isinstance(last := statements[-1], Operation) and last.name == "reassign":
            self._findings.warn(f"'{attribute}' ends by assigning with =. To compare, write ==", place)
        return Placed(condition_of(statements), place)

    def options(self, row: Row, element: Element) -> dict[str, Placed]:
        """Those that its ports give. Raises InputError."""
        ports, options = ports_of(element), dict[str, Placed]()
        for port, via in row.ports.items():
            text = ports.get(port, None if via.option in options else via.default)
            if text is not None and (value := self._option(row, element, port, text, via)) is not None:
                options[via.option] = Placed.of(value, element.place(port))
        return options

    def _idle(self, element: Element, port: str) -> Translated:
        """For a node that is as an editor first wrote it."""
        self._findings.warn(f"'{port}' is empty, so this does nothing", element.place(port))
        self.left_out[element] += ports_of(element)
        return "succeed", None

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
            self.left_out[element].append(port)
            if port not in row.ignored:
                message = (
                    f"'{row.id}' has no port '{port[:60]}' here, so it is ignored. {suggest(port, row.ports)}"
                )
                self._findings.warn(message, element.place(port))
        options: dict[str, Any] = {**self.options(row, element)}
        if row.name in HASTY_KINDS and as_bool(element.attributes.get(AT_ONCE, "")):
            options["at_once"] = True
        if "threshold" in ports and row.name == "parallel":
            options.setdefault("failure_count", Placed(-1, element.location))
        count = options.get("failure_count")
        if count is not None and isinstance(count.value, int) and -len(children) <= count.value < 0:
            count.value += len(children) + 1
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
            if row.name == "unset" and (key := key_in(port, text)):
                self._warn_of_braces("unsets", key, place)
            return key_in(port, text) or text or None
        if row.is_built_in and text.strip() and not key_in(port, text):
            text = self._literal(row, port, text, place)
        if via.option == "in" and not key_in(port, text):
            try:
                items = split_queue(text, str(row.fixed.get("item_type", "string")))
            except ExpressionError as error:
                raise InputError(f"'{port}': {error}", place) from None
            return [value_of(Constant(item)) for item in items]
        value = typed_value(port, text, wanted_by(option.parameter) if option else Text(), place, via.unit)
        return None if (via.option, value) == ("success_count", -1) else value

    def _literal(self, row: Row, port: str, text: str, place: Location | None) -> str:
        """As much of it as BehaviorTree.CPP reads. Raises InputError, which speaks of the port."""
        via = row.ports[port]
        if via.option == "in":
            is_whole = row.fixed["item_type"] == "int"
            return ";".join(self._whole(part, place) for part in text.split(";")) if is_whole else text
        if via.option in ("else", "if_empty"):
            takes, fits = ", ".join(_STATUSES), text.upper() in _STATUSES
        elif KINDS[row.name].options[via.option].parameter.annotation is bool:
            takes, fits = "true, false", as_bool(text) is not None
        else:
            text = self._whole(text, place)
            takes = "a whole number" + " from 0" * bool(via.unit)
            fits = isinstance(number := as_number(text), int) and not (via.unit and number < 0)
        if not fits:
            raise InputError(f"'{port}' takes {takes} or a {{key}}, not '{text[:40]}'", place)
        return text

    def _whole(self, text: str, place: Location | None) -> str:
        if not (whole := _WHOLE_PART.match(text)):
            return text
        if as_number(text) != as_number(whole[1]):
            message = (
                f"'{text[:40]}' is read as {whole[1][:40]}, as in BehaviorTree.CPP. Write a bare whole number"
            )
            self._findings.warn(message, place)
        return whole[1]

    def _warn_of_braces(self, does: str, key: str, place: Location | None) -> None:
        message = f"this {does} '{key[:60]}'. BehaviorTree.CPP 4 would read the key's name from it"
        self._findings.warn(f"{message}. Leave out the braces", place)

    def _set_blackboard(self, element: Element, is_old: bool) -> Any:
        ports = ports_of(element)
        named = key_in("output_key", ports["output_key"])
        if named and not is_old:
            self._warn_of_braces("saves", named, element.place("output_key"))
        key, source = named or ports["output_key"], key_in("value", ports["value"])
        value = Key(source) if source else Constant(ports["value"])
        return assignments_of([Operation("assign", (Key(key), value))])

    def _switch(self, element: Element, count: int, children: Sequence[Placed]) -> Any:
        names = _cases(count)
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

    def _blackboard_check(self, element: Element, type_: str, children: Sequence[Placed]) -> Any:
        allowed = ("value_A", "value_B", "return_on_mismatch")
        ports = self._require(element, f"BlackboardCheck{type_}", allowed, 1)
        sides = [_compared(port, ports[port], type_) for port in allowed[:2]]
        condition: Expression = Operation("same", tuple(sides))
        for side in reversed(sides):
            if isinstance(side, Key):
                condition = Operation("and", (Saved(side.name), condition))
        options: dict[str, Any] = {"if": condition_of([condition]), "reactive": True}
        otherwise, place = ports.get(allowed[2], ""), element.place(allowed[2])
        if (key := key_in(allowed[2], otherwise)) or otherwise in _STATUSES[:3]:
            options["else"] = Placed(key_text(key) if key else otherwise.lower(), place)
        elif otherwise:
            self._findings.warn("this is none of SUCCESS, FAILURE and RUNNING, so a mismatch fails", place)
        return _arranged(KINDS["precondition"], options, children, element.location)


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
