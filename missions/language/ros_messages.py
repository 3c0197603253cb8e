"""The messages of ROS 2's leaves. Where ROS 2 is installed, each field is checked at its own line."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache

from feelway.formats.documents import Document
from feelway.formats.errors import InputError
from feelway.formats.units import ANGLE, DURATION, NUMBER
from feelway.missions.language.arguments import Argument, make_argument, read_argument
from feelway.missions.language.expressions.operands import MAX_SIZE
from feelway.missions.language.expressions.syntax import Constant, Expression, Operation, Table
from feelway.missions.language.expressions.types import (
    Boolean,
    Either,
    Entries,
    Listing,
    Numeric,
    Record,
    Text,
    Type,
    Unknown,
)
from feelway.missions.language.findings import Findings
from feelway.missions.language.values import MAX_VALUE_DEPTH
from feelway.robots.parts.ros2 import Role, full_type, require_name
from feelway.robots.ros2.graph import interfaces, messages
from feelway.robots.ros2.graph.interfaces import Slot
from feelway.skills.ros2.peers import Signature

_ROW = Listing(Numeric())
#: What may be written for a message in place of its fields.
_SHORT_FORMS: Mapping[str, tuple[Type, ...]] = {
    messages.DURATION: (Numeric(DURATION),),
    messages.TIME: (Numeric(DURATION), Text(("now",))),
    messages.HEADER: (Text(),),
    messages.QUATERNION: (Numeric(ANGLE),),
    **dict.fromkeys((messages.POSE, messages.POSE_2D, *messages.VECTORS), (_ROW,)),
}


def installed_part(role: Role, written: str, part: str) -> Slot | None:
    """A part of a type, if ROS 2 is installed. Raises InputError for a type that is wrong."""
    name = full_type(role, written)
    return interfaces.slot_of(name, part) if interfaces.is_installed() else None


@cache
def type_of_message(slot: Slot) -> Type:
    """What expressions may read of a message that has come."""
    if slot.kind == "message":
        fields = {name: type_of_message(each) for name, each in slot.fields.items()}
        if record := messages.RECORDS.get(slot.name):
            fields[record.field] = Numeric(ANGLE if slot.name == messages.QUATERNION else DURATION)
        return Entries(tuple(fields.items()))
    if slot.item:
        return Listing(type_of_message(slot.item))
    return Text() if slot.kind == "text" else Boolean() if slot.kind == "bool" else Numeric()


def read_sent(
    signature: Signature,
    written: Mapping[str, Document | None],
    arguments: dict[str, Argument],
    findings: Findings,
) -> None:
    """Check a leaf's name and type, and add its goal, request or message to its other `arguments`."""
    name, part = signature.sends or ("", next(iter(signature.gives.values())))
    slot = None
    if (given := arguments.get(signature.name)) and not given.keys:
        with findings.collecting(given.location):
            require_name(given.value)
    if (given := arguments.get("type")) and not given.keys:
        with findings.collecting(given.location):
            slot = installed_part(signature.role, given.value, part)
    if (document := written.get(name)) and document.value is not None:
        reader = _Reader(findings)
        with findings.collecting(document.location):
            whole = make_argument(name, reader.read(document, slot, name, 0), document, Unknown())
            arguments[name] = replace(whole, fields=tuple(reader.fields))


class _Reader:
    """Its `fields` are the values that are not spelt out further, for the checker to follow."""

    def __init__(self, findings: Findings) -> None:
        self.fields: list[Argument] = []
        self._findings = findings

    def read(self, document: Document, slot: Slot | None, path: str, depth: int) -> Expression:
        value = document.value
        with self._findings.collecting(document.location):
            if isinstance(value, Mapping | list) and (depth > MAX_VALUE_DEPTH or len(value) > MAX_SIZE):
                raise document.error(
                    f"'{path[:60]}' is past the limit of {MAX_VALUE_DEPTH} deep or {MAX_SIZE:,} long"
                )
            if isinstance(value, Mapping) and (
                slot is None or (slot.message and not messages.is_place(slot, value))
            ):
                return self._table(document, slot, path, depth)
            if isinstance(value, list) and (slot is None or slot.item):
                if slot:
                    messages.require_length(slot, len(value), path)
                items = enumerate(document.elements())
                item = slot and slot.item
                return Operation(
                    "list", tuple(self.read(each, item, f"{path}[{at}]", depth + 1) for at, each in items)
                )
            self.fields.append(
                field := self._typed(document, slot, path) if slot else self._untyped(document, path)
            )
            return field.expression
        return Constant(None)

    def _table(self, document: Document, slot: Slot | None, path: str, depth: int) -> Expression:
        parts = {}
        for name, each in document.items():
            if slot and name not in slot.fields:
                self._findings.error(messages.no_such_field(slot, name, path), document.key_location(name))
            else:
                parts[str(name)] = self.read(each, slot and slot.fields[name], f"{path}.{name}", depth + 1)
        return Table(tuple(parts), tuple(parts.values()))

    def _typed(self, document: Document, slot: Slot, path: str) -> Argument:
        value = document.value
        # The quotes that mark text where the type is not known must mean the same where it is.
        if slot.kind == "text" and isinstance(value, str) and re.fullmatch(r"'[^'$]*'", value):
            return make_argument(path, Constant(value[1:-1], quoted=True), document, Text())
        try:
            field = read_argument(path, document, _wanted(slot))
        except InputError:
            # Sending says more clearly what a message or a constant should be.
            if slot.message and not (slot.name in _SHORT_FORMS or "$" in str(value)):
                messages.to_ros(slot, value, float, path)
            raise
        if not field.keys:
            messages.to_ros(slot, field.value, float, path)
        return field

    def _untyped(self, document: Document, path: str) -> Argument:
        try:
            return read_argument(path, document, Unknown())
        except InputError as error:
            with suppress(InputError):
                if isinstance(document.value, str):
                    field = read_argument(path, document, Text())
                    doubt = f"{error.problems[0].message}. With no type to go by, it is taken for text"
                    self._findings.warn(doubt, document.location)
                    return field
            raise


def _wanted(slot: Slot) -> Type:
    if slot.message:
        return Either((*_SHORT_FORMS.get(slot.name, ()), Entries((), Unknown()), Record(slot.message)))
    if slot.item:
        return Listing(_wanted(slot.item))
    if slot.kind in ("whole", "octet"):
        whole = Numeric(NUMBER, whole=True)
        return Either((whole, Text(tuple(dict(slot.constants))))) if slot.constants else whole
    return type_of_message(slot)
