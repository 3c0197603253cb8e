"""Any value as JSON can hold it."""

import dataclasses
import enum
import math
import numbers
import os
import re
from collections.abc import Mapping, Sequence, Set
from typing import Any

MAX_DEPTH = 100
# Python refuses to print a whole number of more than 4,300 digits.
_LARGEST_WHOLE = 10**300


def plain(value: object) -> Any:
    """Dicts, lists, text, finite numbers, booleans and None.

    Tuples such as `Pose` and arrays become lists, dataclasses and models dicts, NaN and infinity None, and
    anything else its `repr`, without the address that would differ between runs.
    """
    return _plain(value, ())


def _plain(value: Any, within: tuple[int, ...]) -> Any:
    if isinstance(value, enum.Enum):
        return _plain(value.value, within)
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, str):
        return str(value) if value.isascii() else value.encode("utf-8", "replace").decode()
    if isinstance(value, numbers.Integral):
        return int(value) if abs(int(value)) < _LARGEST_WHOLE else None
    if isinstance(value, numbers.Real):
        return _plain(float(value), within)
    if id(value) in within or len(within) > MAX_DEPTH:
        return "..."
    within = (*within, id(value))
    if isinstance(value, Mapping):
        return {str(_plain(key, within)): _plain(part, within) for key, part in value.items()}
    if isinstance(value, Set):
        return sorted((_plain(part, within) for part in value), key=repr)
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray | range):
        return [_plain(part, within) for part in value]
    if isinstance(value, os.PathLike):
        return _plain(os.fsdecode(value), within)
    try:
        return _plain_object(value, within)
    except Exception:  # A user's object may fail in any way, and the result must still be written.
        return f"<{type(value).__name__}>"


def _plain_object(value: Any, within: tuple[int, ...]) -> Any:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        names = [field.name for field in dataclasses.fields(value)]
    elif hasattr(type(value), "model_fields"):
        names = list(type(value).model_fields)
    elif hasattr(type(value), "tolist"):
        return _plain(value.tolist(), within)
    else:
        return _plain(re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))[:200], within)
    return {name: _plain(getattr(value, name), within) for name in names if not name.startswith("_")}
