"""A served bumper and cliff sensors, in the message that the description names."""

from collections.abc import Mapping
from typing import Any

from feelway.formats.errors import InputError
from feelway.robots.ros2.graph.interfaces import find_type
from feelway.robots.ros2.switches import STAND_IN, closed_in, field_of
from feelway.robots.ros2.topics import is_installed
from feelway.robots.ros2_description import Switches

FLAGS = "std_msgs/msg/UInt8MultiArray"


class SwitchMessages:
    """Those of one topic, which two parts may share.

    Args:
        parts: Each one's block, and how many switches it has.

    Attributes:
        kind: The messages' type: a stand-in, unless the description names one that is installed.
    """

    def __init__(self, parts: Mapping[str, tuple[Switches, int]]) -> None:
        self._parts = parts
        (block, _), *others = parts.values()
        plain = not others and block == Switches(topic=block.topic)
        self.kind = block.type if block.type and is_installed(block.type) else FLAGS if plain else STAND_IN
        self._stands_in = self.kind == STAND_IN != block.type
        for name, (each, count) in () if self._stands_in else parts.items():
            try:
                if closed_in(self.telling({name: 0}), each, count) == []:
                    raise LookupError("cannot tell of a closed switch in that way")
            except (LookupError, ValueError, TypeError, AssertionError) as error:
                raise InputError(f"'ros2.{name}' cannot be served: {self.kind} {error}") from None

    def telling(self, closed: Mapping[str, int]) -> Any:
        """The message in which, of each of these parts, this switch is closed."""
        message = find_type(self.kind)()
        if self._stands_in:
            message.data = " ".join(f"{name}/{closed[name]}" for name in closed if name in self._parts)
            return message
        for name, (block, count) in self._parts.items():
            if name in closed or not (block.each or block.names or block.when):
                _write(
                    _new_item(message, block.each) if block.each else message, block, closed.get(name), count
                )
        return message


def _write(item: Any, block: Switches, switch: int | None, count: int) -> None:
    def among(places: int) -> int:
        return -1 if switch is None else int((switch + 0.5) * places / count)

    for path, value in block.when.items():
        _set(item, path, value)
    if not isinstance(block.field, str):
        for place, path in enumerate(block.field):
            _set(item, path, place == among(len(block.field)))
    elif block.names:
        _set(item, block.field, block.names[among(len(block.names))])
    elif hasattr(flags := field_of(item, block.field), "__len__"):
        places = len(flags) or count
        _set(item, block.field, [place == among(places) for place in range(places)])
    else:
        _set(item, block.field, switch is not None)


def _set(message: Any, path: str, value: object) -> None:
    outer, _, name = path.rpartition(".")
    kind = type(field_of(message, path))
    if kind is bool:
        value = str(value).lower() in ("true", "1")
    elif kind in (int, float, str):
        value = kind(value)
    setattr(field_of(message, outer) if outer else message, name, value)


def _new_item(message: Any, path: str) -> Any:
    items, (outer, _, name) = field_of(message, path), path.rpartition(".")
    written = (field_of(message, outer) if outer else message).get_fields_and_field_types()[name]
    package, _, kind = written.removeprefix("sequence<").rstrip(">").partition(",")[0].partition("/")
    if not (kind and isinstance(items, list)):
        raise LookupError(f"has no list of messages in '{path}'")
    items.append(find_type(f"{package}/msg/{kind}")())
    return items[-1]
