"""Our arguments and expressions as the text of attributes."""

import os
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

from feelway.formats.errors import Location
from feelway.missions.interchange.placed import flow_text
from feelway.missions.interchange.ports import key_in
from feelway.missions.interchange.rows import OWN_VALUE
from feelway.missions.interchange.scripts import NoScript, script_text
from feelway.missions.interchange.values import assignments_of, condition_of, value_of
from feelway.missions.language.arguments import Argument, takes_path
from feelway.missions.language.expressions.syntax import Constant, Expression, Key, Operation, parts_of
from feelway.missions.language.tree import ROBOT_KEYS, Definition

_SCALES = {"ms": 1e-3}


class Attributes:
    """Writes those of one definition. What only we can read starts with "feelway:", and is told to `note`."""

    def __init__(
        self, definition: Definition, folder: Path, note: Callable[[str, Location | None], None]
    ) -> None:
        self._definition, self._folder, self._note = definition, folder, note
        self._fractional = set() if definition.dialect else _fractional_keys(definition)

    def condition(self, argument: Argument, is_port: bool = True) -> str:
        """Only a script that `is_port` can be read from a key."""
        whole = argument.expression
        statements = whole.operands if isinstance(whole, Operation) and whole.name == "last" else (whole,)
        return self._script(statements, lambda: condition_of(statements), argument.location, is_port)

    def assignments(self, arguments: Sequence[Argument], is_port: bool = True) -> str:
        statements = [each.expression if each.is_script else self._assignment(each) for each in arguments]
        return self._script(statements, lambda: assignments_of(statements), arguments[0].location, is_port)

    def port(self, argument: Argument, unit: str = "", is_bare: bool = False) -> str:
        """For an argument or an option. If it `is_bare`, a number is in `unit` or SI, with none written."""
        expression, value = argument.expression, argument.value
        scale = _SCALES.get(unit, 1.0)
        match expression:
            case Key(name) if scale == 1:
                return self._pointer(name, argument.location)
            case Operation("*", (Key(name), Constant(float(factor)))) if factor == scale != 1:
                return self._pointer(name, argument.location)
        if not argument.keys:
            if value == "forever" or (isinstance(value, int | float) and (is_bare or scale != 1)):
                number = -1 if value == "forever" else value if scale == 1 else round(value / scale, 6)
                if scale == 1 or number % 1 == 0:
                    return _text_of(number if scale == 1 else int(number))
            elif (text := self._literal(argument)) is not None:
                return text
        written = argument.written
        return self.own(value_of(expression) if written is None else written, "this value", argument.location)

    def own(self, value: Any, what: str, location: Location | None) -> str:
        self._note(
            f"BehaviorTree.CPP cannot say {what}, so that follows '{OWN_VALUE}', which only Feelway reads",
            location,
        )
        return OWN_VALUE + flow_text(value)

    def _literal(self, argument: Argument) -> str | None:
        constant = argument.expression.value if isinstance(argument.expression, Constant) else None
        written = constant if isinstance(constant, str) else argument.written
        if (
            isinstance(written, str)
            and takes_path(argument.wanted)
            and os.path.isabs(written)
            and written != argument.text
        ):
            return Path(os.path.relpath(written, self._folder)).as_posix()
        if isinstance(written, list) and len(written) > 1:
            parts = [_text_of(each) for each in written if isinstance(each, str | int | float)]
            return (
                ";".join(parts)
                if len(parts) == len(written) and not any(";" in e or "$" in e for e in parts)
                else None
            )
        if isinstance(argument.value, str) and argument.parameter and "$" in str(written):
            written = argument.value
        if not isinstance(written, str | int | float):
            return None
        text = _text_of(written)
        return None if key_in("port", text) or text.startswith(OWN_VALUE) else text

    def _pointer(self, key: str, location: Location | None) -> str:
        self._note_robot_keys([key], location)
        return f"{{{key}}}"

    def _note_robot_keys(self, keys: Collection[str], location: Location | None) -> None:
        for key in () if self._definition.dialect else set(keys) & set(ROBOT_KEYS):
            self._note(
                f"${key} is the robot's own here. Under BehaviorTree.CPP the host program must set it",
                location,
            )

    def _script(
        self,
        statements: Sequence[Expression],
        ours: Callable[[], Any],
        location: Location | None,
        is_port: bool,
    ) -> str:
        match statements:
            case [Operation("script", (Key(name),))] if is_port:
                return self._pointer(name, location)
        try:
            text = script_text(statements)
        except NoScript as lacking:
            return self.own(ours(), str(lacking), location)
        self._note_robot_keys(
            [p.name for each in statements for p in parts_of(each) if isinstance(p, Key)], location
        )
        return text

    def _assignment(self, argument: Argument) -> Expression:
        """A key keeps its first type there, so one that may come to hold a fraction starts as one."""
        value = argument.expression
        if isinstance(value, Constant) and type(value.value) is int and argument.name in self._fractional:
            value = Constant(float(value.value))
        return Operation("assign", (Key(argument.name), value))


def _text_of(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _fractional_keys(definition: Definition) -> set[str]:
    """Those that are given anything but whole numbers, and sums and products of those and themselves."""
    keys = set()
    for node in definition.body.walk():
        after = (
            each for name, listed in node.conditions.items() if name.startswith("on_") for each in listed
        )
        for argument in (*(node.arguments.values() if node.kind == "set" else ()), *after):
            for part in parts_of(argument.expression):
                is_whole = isinstance(part, Constant) and type(part.value) is int
                is_exact = isinstance(part, Operation) and part.name in ("+", "-", "*", "negate")
                if not (is_whole or is_exact or part == Key(argument.name)):
                    keys.add(argument.name)
    return keys
