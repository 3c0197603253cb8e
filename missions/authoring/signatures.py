"""An argument's type, range and default, as someone who writes missions would put them."""

import math
from collections.abc import Mapping
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from feelway.formats.units import ANGLE, ANGULAR_SPEED, LowerBound
from feelway.missions.language.expressions.annotations import declared_names
from feelway.missions.language.expressions.operands import show
from feelway.missions.language.expressions.types import (
    Entries,
    Listing,
    Nothing,
    Numeric,
    Record,
    Type,
    Unknown,
    options_of,
)

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


def bounds_of(annotation: Any) -> dict[str, float]:
    """The limits that an annotation sets on a number, under pydantic's names: gt, ge, lt and le."""
    bounds: dict[str, float] = {}
    if get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            bounds |= bounds_of(member)
    elif get_origin(annotation) is Annotated:
        for marker in get_args(annotation)[1:]:
            if isinstance(marker, LowerBound):
                bounds["ge" if marker.allows_zero else "gt"] = 0
            for rule in getattr(marker, "metadata", None) or (marker,):
                limits = {name: getattr(rule, name, None) for name in _BOUNDS}
                bounds |= {name: limit for name, limit in limits.items() if isinstance(limit, int | float)}
    return bounds


def show_bounds(bounds: Mapping[str, float], wanted: Type) -> list[str]:
    """Such as ["above 0", "at most 3 m"]."""
    return [
        f"{words} {show_value(bounds[name], wanted) if bounds[name] else 0}"
        for name, words in _BOUNDS.items()
        if name in bounds
    ]


def show_type(type_: Type) -> str:
    """Such as "a length", or "a list, each a Point [x, y]"."""
    options = options_of(type_)
    known: list[Type] = [option for option in options if not isinstance(option, Unknown)]
    if all(isinstance(option, Nothing) for option in known):
        known = list(options)
    return " or ".join(dict.fromkeys(map(_show_option, known)))


def _show_option(type_: Type) -> str:
    if isinstance(type_, Record) and issubclass(type_.python, tuple):
        return f"{type_} [{', '.join(declared_names(type_.python) or ())}]"
    if isinstance(type_, Entries) and type_.entries:
        return f"{type_} {{{', '.join(type_.fields)}}}"
    if isinstance(type_, Listing) and type_.items:
        return f"[{', '.join(map(show_type, type_.items))}]"
    if isinstance(type_, Listing) and not isinstance(type_.item, Unknown):
        return f"{type_}, each {show_type(type_.item)}"
    return str(type_)


def show_value(value: object, wanted: Type) -> str:
    """A value with its unit, as it could be written in a file."""
    dimension = next((each.dimension for each in options_of(wanted) if isinstance(each, Numeric)), None)
    if dimension is None or isinstance(value, bool) or not isinstance(value, int | float):
        return show(value) or "''"
    if dimension in (ANGLE, ANGULAR_SPEED):
        return f"{math.degrees(value):g} {dimension.unit.replace('rad', 'deg')}"
    return f"{value:g} {dimension.unit}".strip()
