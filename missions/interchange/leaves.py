"""An element as a call of one of our skills or behaviours, if its ports show that it means one."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from feelway.formats.documents import Document
from feelway.formats.errors import InputError, suggest
from feelway.missions.floor_plans import is_nav2
from feelway.missions.interchange.built_ins import ports_of
from feelway.missions.interchange.elements import Element
from feelway.missions.interchange.placed import Placed
from feelway.missions.interchange.ports import key_in, port_name, reason_of, typed_value
from feelway.missions.interchange.rows import Row, Via, id_of
from feelway.missions.interchange.table import rows
from feelway.missions.language.arguments import read_argument, wanted_by
from feelway.missions.language.calls import saved_by
from feelway.missions.language.expressions.scripts import as_number
from feelway.missions.language.expressions.types import Type, Unknown
from feelway.missions.language.findings import Findings
from feelway.missions.language.tree import Callee, Declared, Definition
from feelway.skills.parameters import Parameter
from feelway.skills.skill import Skill

#: The port for the result of a skill that names no key, and the ending of one whose name an input has too.
RESULT, OUTPUT_ENDING = "result", "_out"


def is_bundled(callee: Callee) -> bool:
    if isinstance(callee, Definition):
        return callee.file.bundled
    return isinstance(callee, Skill) and callee.function.__module__.startswith("feelway.skills.")


def row_of(callee: Callee) -> Row:
    """The row by which a call is written."""
    known = (row for row in rows().values() if row.name == callee.name and is_bundled(callee))
    return next(known, None) or Row(id_of(callee.name), callee.name)


def wanted_of(declared: Parameter | Declared) -> Type:
    return declared.wanted if isinstance(declared, Declared) else wanted_by(declared)


class Leaf:
    """The ports of one ID that names a skill, a py_trees leaf or a behaviour of a YAML file.

    Attributes:
        inputs: What each input port gives.
        outputs: The output that each output port saves.
    """

    def __init__(self, callee: Callee, row: Row) -> None:
        self.callee, self.row = callee, row
        # Nav2's numbers have no units, and a bare angle of more than a turn is meant.
        unit = "rad" if is_nav2(callee) else ""
        renamed = {via.option for via in row.ports.values()}
        self.inputs = {port_name(name): Via(name, unit) for name in callee.parameters if name not in renamed}
        self.inputs |= {port: via for port, via in row.ports.items() if via.option in callee.parameters}
        saved = saved_by(callee)
        self.outputs = {port_name(name): name for name in saved if name not in renamed}
        self.outputs |= {port: via.option for port, via in row.ports.items() if via.option in saved}
        self.outputs |= {
            port + OUTPUT_ENDING: name for port, name in self.outputs.items() if port in self.inputs
        }
        if (
            isinstance(callee, Skill)
            and not (saved or callee.is_condition)
            and callee.result is not type(None)
        ):
            self.outputs[RESULT] = ""

    def why_not(
        self, uses: Sequence[Element], model: Element | None, keys: Sequence[str], is_foreign: bool
    ) -> str | None:
        """Why these elements are another project's nodes that merely have this ID, if they are.

        A slip of the pen is not that, and is left for an error.

        Args:
            keys: Those that may be saved.
            is_foreign: Whether the file has nodes of its own in any case. Then nothing counts as a slip.
        """
        if any(each.children for each in uses) or (model and model.tag in ("Control", "Decorator")):
            return "it has no children"
        if not is_bundled(self.callee):
            return None
        modelled = {port.attributes.get("name") for port in model.children} if model else set()
        named = modelled.union(*map(ports_of, uses))
        if (
            model
            and self.inputs
            and not is_nav2(self.callee)
            and named.isdisjoint({*self.inputs, *self.outputs})
        ):
            return "it has ports that the model lacks"
        for element in uses:
            ports = ports_of(element)
            strange = self._strange(ports)
            # Forks and releases of Nav2 add ports, but keep some of these.
            kept = ports.keys() - {*strange, "server_name", "server_timeout"}
            for port in () if is_nav2(self.callee) and kept else strange:
                alike = [each for each in self.inputs.keys() - ports if abs(len(each) - len(port)) < 2]
                if is_foreign or port in modelled or not difflib.get_close_matches(port, alike, 1, 0.8):
                    return f"it has no port '{port[:60]}'"
            for port, via in self.inputs.items():
                why = self._misfit(element, port, via, keys, bool(strange))
                if why and (is_foreign or "Check the units" not in why):
                    return why
        return None

    def translate(self, element: Element, findings: Findings) -> tuple[Any, Any, list[str]]:
        """What follows its name, its `save_as`, and the ports that are left out. Raises InputError."""
        ports, arguments, saves = ports_of(element), {}, {}
        for port in (strange := self._strange(ports)):
            message = f"'{self.row.id}' has no port '{port[:60]}'"
            advice = self._advice(port, ports[port])
            if not is_nav2(self.callee):
                raise InputError(f"{message}. {advice}", element.place(port))
            if port not in self.row.ignored:
                findings.warn(f"{message} here, so it is ignored. {advice}", element.place(port))
        for port, text in ({p: v.default for p, v in self.inputs.items() if v.default} | ports).items():
            place = element.place(port)
            if port in self.inputs and (value := self._value(element, port, text)) is not None:
                arguments[self.inputs[port].option] = Placed.of(value, place)
            key = key_in(port, text) or (None if port in self.inputs else text)
            if key and port in self.outputs and port + OUTPUT_ENDING not in ports:
                saves[self.outputs[port]] = Placed(key, place)
        return {**arguments, **self.row.fixed} or None, self._save_as(saves), strange

    def _advice(self, port: str, text: str) -> str:
        """For a port that it lacks. A skill of the user's own can be given the port."""
        advice = suggest(port, {*self.inputs, *self.outputs})
        if is_bundled(self.callee) or not isinstance(self.callee, Skill) or advice.startswith("Did you"):
            return advice
        advice += f" To add an input, give '{self.callee.name}' an argument of that name"
        if key_in(port, text) and not self.callee.is_condition:
            advice += f'; for an output, write @skill(saves="{port[:60]}")'
        return advice

    def _strange(self, ports: Mapping[str, str]) -> list[str]:
        return [port for port in ports if port not in self.inputs and port not in self.outputs]

    def _value(self, element: Element, port: str, text: str) -> Any:
        via = self.inputs[port]
        numbers = list(map(as_number, text.split(";")))
        is_listed = len(numbers) > 1 and not any(isinstance(each, str) for each in numbers)
        if is_listed and isinstance(wanted_of(self.callee.parameters[via.option]), Unknown):
            return numbers
        unit = "" if via.unit == "rad" and key_in(port, text) else via.unit
        return typed_value(
            port, text, wanted_of(self.callee.parameters[via.option]), element.place(port), unit
        )

    def _misfit(
        self, element: Element, port: str, via: Via, keys: Sequence[str], has_slip: bool
    ) -> str | None:
        declared, text = self.callee.parameters[via.option], element.attributes.get(port, via.default)
        if text is None or (not text and self._value(element, port, text) is None):
            is_required = declared.default is None if isinstance(declared, Declared) else declared.required
            is_given = any(
                element.attributes.get(other) for other, each in self.inputs.items() if each == via
            )
            is_excused = has_slip or is_given or via.option in keys or getattr(declared, "if_saved", False)
            return f"it needs the port '{port}'" if is_required and not is_excused else None
        if key_in(port, text) or (value := self._value(element, port, text)) is None:
            return None
        try:
            parameter = declared if isinstance(declared, Parameter) else None
            read_argument(port, Document(value), wanted_of(declared), parameter)
        except InputError as error:
            return reason_of(error)
        return None

    def _save_as(self, saves: dict[str, Placed]) -> Any:
        if isinstance(self.callee, Skill) and self.callee.names_outputs:
            return saves or None
        usual = saved_by(self.callee)
        if all(name == key.value for name, key in saves.items()):
            return None
        return (
            next(iter(saves.values())) if len(usual) < 2 else {name: saves.get(name, name) for name in usual}
        )
