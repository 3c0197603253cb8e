"""The types that are installed, looked up by name, and their fields. This needs no running ROS."""

import os
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from feelway.formats.errors import InputError, suggest

_INDEX = "share/ament_index/resource_index/rosidl_interfaces"
_SEQUENCE = re.compile(r"sequence<(.+?)(?:, (\d+))?>")
_ARRAY = re.compile(r"(.+)\[(\d+)\]")
_STRING = re.compile(r"w?string(?:<(\d+)>)?")
_WHOLE = re.compile(r"(u?)int(\d+)")


@dataclass(frozen=True)
class Slot:
    """What a field holds.

    Attributes:
        kind: "message", "list", "text", "bool", "whole", "octet", "float" or "double".
        least, most: Of a whole number, or of the length of a list or a text.
        message: Its class, for a message.
        item: What each item holds, for a list.
        constants: The names that a whole number may be written as.
    """

    kind: str
    least: int = 0
    most: int | None = None
    message: Any = None
    item: "Slot | None" = None
    constants: tuple[tuple[str, int], ...] = ()

    @property
    def name(self) -> str:
        """A message's type, such as "geometry_msgs/Pose"."""
        return f"{self.message.__module__.partition('.')[0]}/{self.message.__name__}" if self.message else ""

    @property
    def fields(self) -> Mapping[str, "Slot"]:
        return _fields_of(self.message)


def is_installed() -> bool:
    """Whether ROS 2's types can be looked up here."""
    return find_spec("rosidl_parser") is not None and bool(_packages())


@cache
def find_type(name: str) -> Any:
    """The class of a type such as "std_srvs/srv/SetBool". Raises InputError."""
    package, folder, short = name.split("/")
    # A mission names the module, so only a package of interfaces is ever imported.
    if package not in _packages():
        likely = suggest(package, _packages())
        advice = likely if likely.startswith("Did") else "Install it, or source the workspace that has it"
        raise InputError(f"ROS 2 has no package of interfaces '{package}' here. {advice}")
    try:
        members = vars(import_module(f"{package}.{folder}"))
    except ImportError as error:
        if error.name != f"{package}.{folder}":
            raise InputError(f"the type '{name}' does not load: {error}") from None
        members = {}
    if not isinstance(members.get(short), type):
        names = [each for each in members if "_" not in each]
        advice = suggest(short, names) if names else f"'{package}' has no type of '{folder}' at all"
        raise InputError(f"there is no type '{name}'. {advice}")
    return members[short]


def slot_of(name: str, part: str = "") -> Slot:
    """A message; or a part, such as "Goal" or "Response", of an action or a service. Raises InputError."""
    found = find_type(name)
    return Slot("message", message=getattr(found, part) if part else found)


@cache
def _packages() -> frozenset[str]:
    prefixes = (*filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)), sys.prefix)
    return frozenset(entry.name for prefix in prefixes for entry in Path(prefix, _INDEX).glob("*"))


@cache
def _fields_of(message: Any) -> dict[str, Slot]:
    named = {name: getattr(message, name) for name in vars(message) if name.isupper() and "__" not in name}
    constants = tuple(
        (name, value[0] if isinstance(value, bytes) else value)
        for name, value in named.items()
        if type(value) in (int, bytes)
    )
    return {name: _read(written, constants) for name, written in message.get_fields_and_field_types().items()}


def _read(written: str, constants: tuple[tuple[str, int], ...]) -> Slot:
    """From the notation of `get_fields_and_field_types`."""
    if found := _SEQUENCE.fullmatch(written):
        return Slot("list", 0, int(found[2]) if found[2] else None, item=_read(found[1], constants))
    if found := _ARRAY.fullmatch(written):
        return Slot("list", int(found[2]), int(found[2]), item=_read(found[1], constants))
    if found := _STRING.fullmatch(written):
        return Slot("text", 0, int(found[1]) if found[1] else None)
    if "/" in written:
        package, _, short = written.partition("/")
        return Slot("message", message=getattr(import_module(f"{package}.msg"), short))
    if written == "octet":
        return replace(_read("uint8", constants), kind="octet")
    if found := _WHOLE.fullmatch(written):
        count = 2 ** int(found[2])
        least = 0 if found[1] else -count // 2
        return Slot("whole", least, least + count - 1, constants=constants)
    if written in ("char", "wchar"):
        return Slot("text", 1, 1)
    return Slot({"boolean": "bool", "float": "float"}.get(written, "double"))
