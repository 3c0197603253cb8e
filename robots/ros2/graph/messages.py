"""Between a mission's plain values and rclpy's messages."""

import math
import numbers
from array import array
from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any

import numpy as np

from feelway.formats.errors import InputError, suggest
from feelway.formats.units import describe, float_or_inf
from feelway.motion.geometry import Pose, Target
from feelway.robots.parts.ros2 import Derived, Message, Rotation, Span
from feelway.robots.ros2.graph.interfaces import Slot

#: An array of more numbers than this, such as an image, is not made a list.
LONGEST_LIST = 10_000

DURATION, TIME, HEADER = "builtin_interfaces/Duration", "builtin_interfaces/Time", "std_msgs/Header"
QUATERNION, POSE, POSE_2D = "geometry_msgs/Quaternion", "geometry_msgs/Pose", "geometry_msgs/Pose2D"
VECTORS = ("geometry_msgs/Point", "geometry_msgs/Point32", "geometry_msgs/Vector3")
PLACE = ("x", "y", "heading")
RECORDS: Mapping[str, type[Derived]] = {DURATION: Span, TIME: Span, QUATERNION: Rotation}

_LARGEST_FLOAT = 3.402823466e38


def to_ros(slot: Slot, value: Any, now: Callable[[], float], path: str) -> Any:
    """The value as rclpy holds it. Raises InputError, which names the field by its `path`.

    Everything is checked here, since rclpy leaves a wrong value to an assertion that ends the process.

    Args:
        now: ROS time in s, for a stamp.
    """
    if isinstance(value, Enum):
        value = value.value
    if slot.kind == "message":
        return _message(slot, value, now, path)
    if slot.kind == "list":
        assert slot.item is not None
        if isinstance(value, np.ndarray):
            code = _typecode(slot.item)
            if code and slot.most is None and value.ndim == 1 and np.can_cast(value.dtype, code):
                # Its numbers need no check one by one, which would take an image a second.
                return array(code, value.astype(code).tobytes())
            value = value.tolist()
        if isinstance(value, str | Mapping) or not hasattr(value, "__len__"):
            raise _refusal(path, "a list", value)
        require_length(slot, len(value), path)
        return [to_ros(slot.item, each, now, f"{path}[{at}]") for at, each in enumerate(value)]
    if slot.kind == "text":
        if not isinstance(value, str):
            raise _refusal(path, "text", value)
        require_length(slot, len(value), path)
        if "\0" in value or value.encode(errors="replace").decode() != value:
            raise InputError(f"'{path}' has a character that ROS 2 cannot send. Remove it")
        return str(value)
    if slot.kind == "bool":
        if not isinstance(value, bool | np.bool_):
            raise _refusal(path, "true or false", value)
        return bool(value)
    if slot.kind in ("whole", "octet"):
        whole = _whole(slot, value, path)
        return bytes((whole,)) if slot.kind == "octet" else whole
    number = _number(value, path)
    if slot.kind == "float" and _LARGEST_FLOAT < abs(number) < math.inf:
        raise InputError(f"'{path}' is a float32, which cannot hold {number:g}")
    return number


def from_ros(slot: Slot, value: Any) -> Any:
    """What rclpy gave, as Messages, lists and plain values."""
    if slot.kind == "message":
        fields = {name: from_ros(each, getattr(value, name)) for name, each in slot.fields.items()}
        return (RECORDS.get(slot.name) or Message)(fields)
    if slot.kind == "list":
        assert slot.item is not None
        if hasattr(value, "tolist"):
            return np.asarray(value) if len(value) > LONGEST_LIST else value.tolist()
        return [from_ros(slot.item, each) for each in value]
    return value[0] if isinstance(value, bytes) else value


def require_length(slot: Slot, length: int, path: str) -> None:
    """Raise InputError if a list or a text is too long or too short for its field."""
    if slot.most is not None and not slot.least <= length <= slot.most:
        bound = "exactly" if slot.least == slot.most else "at most"
        things = "items" if slot.kind == "list" else "characters"
        raise InputError(f"'{path}' holds {bound} {slot.most} {things}, not {length}")


def no_such_field(slot: Slot, name: object, path: str) -> str:
    """What to say of a field that a message lacks."""
    advice = suggest(str(name), slot.fields) if slot.fields else "It has none: leave it out"
    return f"'{path}' ({slot.name}) has no field '{str(name)[:60]}'. {advice}"


def is_place(slot: Slot, keys: Mapping[Any, Any]) -> bool:
    """Whether a mapping for this message is a place as a mission writes one, and not its own fields."""
    return slot.name == POSE and {"x", "y"} <= keys.keys() <= set(PLACE)


def _message(slot: Slot, value: Any, now: Callable[[], float], path: str) -> Any:
    if isinstance(value, slot.message):
        value = from_ros(slot, value)
    if isinstance(value, Mapping) and is_place(slot, value):
        value = [value.get(name) for name in PLACE]
    if not isinstance(value, Mapping):
        value = _spelt_out(slot, value, now, path)
    fields = slot.fields
    for name in value:
        if name not in fields:
            raise InputError(no_such_field(slot, name, path))
    return slot.message(**{name: to_ros(fields[name], value[name], now, f"{path}.{name}") for name in value})


def _spelt_out(slot: Slot, value: Any, now: Callable[[], float], path: str) -> Mapping[str, Any]:
    """The fields that a short form stands for."""
    name = slot.name
    if name in (DURATION, TIME):
        seconds = (
            now() if name == TIME and isinstance(value, str) and value == "now" else _finite(value, path)
        )
        return dict(zip(("sec", "nanosec"), divmod(round(seconds * 1e9), 10**9), strict=True))
    if name == HEADER and isinstance(value, str):
        return {"frame_id": value, "stamp": "now"}
    if name == QUATERNION and not isinstance(value, list | tuple):
        half = _finite(value, path) / 2
        return {"z": math.sin(half), "w": math.cos(half)}
    if name in (POSE, POSE_2D, *VECTORS) and _is_row(value):
        # A pose's third number is its heading, and no height.
        flat = name in VECTORS and isinstance(value, Pose | Target)
        third = 0.0 if flat or len(value) < 3 or value[2] is None else value[2]
        x, y, third = (_finite(each, path) for each in (value[0], value[1], third))
        if name == POSE:
            return {"position": {"x": x, "y": y}, "orientation": third}
        return {"x": x, "y": y, "theta" if name == POSE_2D else "z": third}
    if name == "geometry_msgs/PoseStamped" and _is_row(value):
        raise InputError(f"'{path}' needs its frame too. Write it as {{header: map, pose: ...}}")
    raise _refusal(path, f"a mapping of the fields of {name} ({', '.join(slot.fields) or 'none'})", value)


def _typecode(slot: Slot) -> str:
    """That of the array in which rclpy keeps a sequence of these, if it does."""
    if slot.kind == "whole" and slot.most:
        code = {8: "b", 16: "h", 32: "i", 64: "q"}[(slot.most - slot.least).bit_length()]
        return code if slot.least else code.upper()
    return {"float": "f", "double": "d"}.get(slot.kind, "")


def _is_row(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray) and len(value) in (2, 3)


def _whole(slot: Slot, value: Any, path: str) -> int:
    if isinstance(value, str) and (constants := dict(slot.constants)):
        if value not in constants:
            raise InputError(f"'{path}' has no constant '{value[:60]}'. {suggest(value, constants)}")
        value = constants[value]
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        number = _finite(value, path)
        if abs(number - round(number)) > 1e-9:
            raise _refusal(path, "a whole number", value)
        value = round(number)
    assert slot.most is not None
    if not slot.least <= value <= slot.most:
        raise InputError(f"'{path}' must be from {slot.least} to {slot.most}, but is {describe(value)}")
    return int(value)


def _number(value: Any, path: str) -> float:
    if type(value) is float:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise _refusal(path, "a number", value)
    return float_or_inf(value)


def _finite(value: Any, path: str) -> float:
    if not abs(number := _number(value, path)) < 1e200:
        raise _refusal(path, "a finite number", value)
    return number


def _refusal(path: str, wanted: str, value: object) -> InputError:
    return InputError(f"'{path}': expected {wanted}, not {describe(value)}")
