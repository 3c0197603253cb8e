"""Values at run time: what an expression may look into, and how large a thing it may make."""

import math
import numbers
from collections.abc import Mapping
from enum import Enum
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from feelway.formats.errors import suggest
from feelway.formats.plain import plain
from feelway.formats.units import describe
from feelway.missions.language.expressions.annotations import fields_of
from feelway.missions.language.expressions.syntax import ExpressionError

T = TypeVar("T")

#: The most items in a list, counting those of its inner lists, and the most characters in a text.
MAX_SIZE = 100_000
MAX_DEPTH = 20

#: The fields that a plain list of two or three numbers answers to.
COORDINATES = ("x", "y", "heading")

_LARGEST_EXACT = 2**53


def number(value: Any) -> float:
    """A finite number. A whole one stays whole while a float could hold it, so it cannot grow for ever."""
    if type(value) is not float:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise ExpressionError(f"expected a number, not {describe(value)}")
        if isinstance(value, numbers.Integral) and abs(int(value)) < _LARGEST_EXACT:
            return int(value)
    if not math.isfinite(value):
        raise ExpressionError("a number has become infinite or NaN")
    return float(value)


def truth(value: object) -> bool:
    """True or false, and nothing that merely passes for one."""
    if not isinstance(value, bool | np.bool_):
        raise ExpressionError(f"expected true or false, not {describe(value)}")
    return bool(value)


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def bounded(value: T) -> T:
    """A new list or mapping, unless it is past the limits. A loop could otherwise double one for ever."""
    level: list[Any] = [value]
    size = 0
    for _ in range(MAX_DEPTH):
        size += sum(map(len, level))
        if size > MAX_SIZE:
            raise ExpressionError(f"a list has grown past the limit of {MAX_SIZE:,} items")
        parts = (part for each in level for part in (each.values() if isinstance(each, dict) else each))
        if not (level := [part for part in parts if type(part) in (list, dict)]):
            return value
    raise ExpressionError(f"lists are nested past the limit of {MAX_DEPTH} deep")


def field(owner: Any, name: str) -> object:
    """A mapping's entry or an object's public attribute, but never a method."""
    if isinstance(owner, Mapping):
        if name not in owner:
            raise ExpressionError(f"there is no field '{name}'. {suggest(name, map(str, owner))}")
        return owner[name]
    if is_list(owner) and not hasattr(owner, "_fields"):
        if name in COORDINATES[: len(owner)] and len(owner) <= len(COORDINATES):
            return owner[COORDINATES.index(name)]
    elif type(owner).__module__ != "builtins" and not name.startswith("_"):
        value = getattr(owner, name, field)
        if not callable(value) and not isinstance(value, ModuleType):
            return value
        kind: type = type(owner)
        raise ExpressionError(f"{describe(owner)} has no field '{name}'. {suggest(name, fields_of(kind))}")
    raise ExpressionError(f"{'none' if owner is None else describe(owner)} has no field '{name}'")


def item(owner: Any, index: object) -> object:
    """A list's item, counted from 0 or back from -1, or a mapping's entry."""
    if isinstance(owner, Mapping) and isinstance(index, str):
        return field(owner, index)
    if not is_list(owner):
        raise ExpressionError(f"only a list has items, not {describe(owner)}")
    position = number(index)
    if position % 1 or not -len(owner) <= position < len(owner):
        raise ExpressionError(f"a list of {len(owner)} has no item {position:g}. The first is item 0")
    return owner[int(position)]


def place(value: Any) -> tuple[float, float, float]:
    """The x, y and heading of a pose, a point or a list. With no heading, it is 0."""
    x, y = number(field(value, "x")), number(field(value, "y"))
    if is_list(value):
        heading = value[2] if len(value) > 2 else None
    else:
        heading = value.get("heading") if isinstance(value, Mapping) else getattr(value, "heading", None)
    return x, y, 0.0 if heading is None else number(heading)


def equal(first: Any, second: Any) -> bool:
    """Equality that forgives rounding, so that 10 cm + 20 cm is 30 cm."""
    if is_list(first) and is_list(second):
        return len(first) == len(second) and all(map(equal, first, second))
    if is_list(first) or is_list(second):
        return False
    if isinstance(first, float) or isinstance(second, float):
        comparable = isinstance(first, numbers.Real) and isinstance(second, numbers.Real)
        return comparable and math.isclose(first, second, rel_tol=1e-12, abs_tol=1e-15)
    one, other = (each.value if isinstance(each, Enum) else each for each in (first, second))
    if isinstance(one, str) or isinstance(other, str):
        return bool(one == other)
    return one is other or bool(plain(one) == plain(other))


def show(value: object) -> str:
    """A value as `log` writes it: numbers in SI, to six figures, without the dust of rounding."""
    simple = plain(value)
    if isinstance(simple, dict):
        return f"{{{', '.join(f'{name}: {show(part)}' for name, part in simple.items())}}}"
    if isinstance(simple, list):
        return f"[{', '.join(map(show, simple))}]"
    if isinstance(simple, float):
        return f"{round(simple, 12) or 0:g}"
    return simple if isinstance(simple, str) else str(simple).lower()
