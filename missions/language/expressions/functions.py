"""The operators and functions of expressions: what each computes, and the type of its result."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

from feelway.formats.units import ANGLE, LENGTH, NUMBER, Dimension, describe
from feelway.missions.language.expressions.annotations import fields_of
from feelway.missions.language.expressions.operands import bounded, is_list, number, place, truth
from feelway.missions.language.expressions.syntax import ExpressionError
from feelway.missions.language.expressions.types import (
    BARE,
    Boolean,
    Entries,
    Listing,
    Numeric,
    Record,
    Text,
    Type,
    Unknown,
    advice_on,
    as_number,
    common,
    joined,
    present,
)
from feelway.motion.geometry import wrap


@dataclass(frozen=True)
class Function:
    """`compute` takes values. `infer` takes the function's name and their types, and refuses wrong ones."""

    compute: Callable[..., object]
    infer: Callable[..., Type]
    counts: range = range(1, 2)
    usage: str = ""
    meaning: str = ""


def require_condition(name: str, *types: Type) -> Type:
    """Refuse what is not true or false."""
    for each in types:
        if not isinstance(present(each), Boolean | Unknown):
            advice = (
                advice_on(each) if isinstance(each, Text) else "Compare it with something, or use saved($key)"
            )
            raise ExpressionError(f"'{name}' needs true or false, not {each}. {advice}")
    return Boolean()


def _alike(name: str, *types: Type) -> Type:
    return reduce(lambda one, other: common(one, other, name), (as_number(each, name) for each in types))


def _sum(name: str, first: Type, second: Type) -> Type:
    match present(first), present(second):
        case Listing() as one, Listing() as other:
            both = joined(one, other)
            return Listing(both.item) if isinstance(both, Listing) else Listing()
        case (Listing(), Unknown()) | (Unknown(), Listing()):
            return Listing()
        case Unknown(), Unknown():
            return Unknown()
    return _alike(name, first, second)


def _product(name: str, first: Type, second: Type) -> Type:
    one, other = as_number(first, name), as_number(second, name)
    if one.dimension is None or other.dimension is None:
        return Numeric()
    dimension = one.dimension * other.dimension ** (1 if name == "*" else -1)
    return BARE if (one.bare or other.bare) and dimension == NUMBER else Numeric(dimension)


def _power(name: str, first: Type, second: Type) -> Type:
    base, exponent = as_number(first, name), as_number(second, name)
    common(exponent, Numeric(NUMBER), name)
    if base.dimension in (None, NUMBER):
        return BARE if base.bare else Numeric(base.dimension)
    if base.dimension and 0 < abs(exponent.written) < 10 and exponent.written % 1 == 0:
        return Numeric(base.dimension ** int(exponent.written))
    return Numeric()


def _negation(name: str, operand: Type) -> Type:
    number = as_number(operand, name.replace("negate", "-"))
    return Numeric(number.dimension, number.bare, -number.written)


def _root(name: str, operand: Type) -> Type:
    square = as_number(operand, name)
    if square.bare or square.dimension is None:
        return BARE if square.bare else Numeric()
    root = Dimension(*(power // 2 for power in vars(square.dimension).values()))
    if root**2 != square.dimension:
        raise ExpressionError(f"{square} has no square root. Check the units")
    return Numeric(root)


def _of_angle(result: Numeric) -> Callable[[str, Type], Type]:
    def infer(name: str, operand: Type) -> Type:
        _alike(name, operand, Numeric(ANGLE))
        return result

    return infer


def _slope(name: str, rise: Type, run: Type) -> Type:
    _alike(name, rise, run)
    return Numeric(ANGLE)


def _extreme(name: str, *types: Type) -> Type:
    if len(types) > 1:
        return _alike(name, *types)
    only = present(types[0])
    if not isinstance(only, Listing | Unknown):
        raise ExpressionError(f"'{name}' takes several numbers or one list, not {only}. Add another number")
    return as_number(only.item, name) if isinstance(only, Listing) else Numeric()


def _count(name: str, operand: Type) -> Type:
    if isinstance(present(operand), Numeric | Boolean):
        raise ExpressionError(f"'{name}' needs a list or text, not {operand}. Use another value")
    return BARE


def _between_places(result: Dimension) -> Callable[..., Type]:
    def infer(name: str, *types: Type) -> Type:
        for each in map(present, types):
            if isinstance(each, Listing) and (each.items is None or len(each.items) in (2, 3)):
                _alike(name, Numeric(LENGTH), *(each.items or ())[:2])
            elif not _has_coordinates(each):
                raise ExpressionError(
                    f"'{name}' needs a place, such as $pose or [1, 2], not {each}. {advice_on(each)}"
                )
        return Numeric(result)

    return infer


def _has_coordinates(type_: Type) -> bool:
    if isinstance(type_, Entries) and type_.others:
        return True
    if isinstance(type_, Record | Entries):
        return {"x", "y"} <= (fields_of(type_.python) if isinstance(type_, Record) else type_.fields).keys()
    return isinstance(type_, Unknown)


def _numeric(function: Callable[..., float]) -> Callable[..., object]:
    return lambda *values: number(function(*map(number, values)))


def _add(first: Any, second: Any) -> object:
    if is_list(first) and is_list(second):
        return bounded([*first, *second])
    return number(number(first) + number(second))


def _pick(choose: Callable[..., float]) -> Callable[..., object]:
    def compute(*values: Any) -> float:
        among = values[0] if len(values) == 1 and is_list(values[0]) else values
        if len(among) == 0:
            raise ExpressionError(f"an empty list has no {choose.__name__}. Check its len() first")
        return choose(map(number, among))

    return compute


def _length(value: Any) -> int:
    if not (is_list(value) or isinstance(value, str | Mapping)):
        raise ExpressionError(f"'len' needs a list or text, not {describe(value)}")
    return len(value)


def _distance(first: object, second: object) -> float:
    return number(math.dist(place(first)[:2], place(second)[:2]))


def _bearing(seen_from: object, target: object) -> float:
    (x, y, heading), (target_x, target_y, _) = place(seen_from), place(target)
    return wrap(math.atan2(target_y - y, target_x - x) - heading)


_ONE, _TWO, _SOME = range(1, 2), range(2, 3), range(1, 1000)

OPERATORS: Mapping[str, Function] = {
    "+": Function(_add, _sum),
    "-": Function(_numeric(operator.sub), _alike),
    "*": Function(_numeric(operator.mul), _product),
    "/": Function(_numeric(operator.truediv), _product),
    "%": Function(_numeric(operator.mod), _alike),
    "**": Function(_numeric(math.pow), _power),
    "negate": Function(_numeric(operator.neg), _negation),
    "not": Function(lambda value: not truth(value), require_condition),
}

FUNCTIONS: Mapping[str, Function] = {
    "abs": Function(_numeric(abs), _alike, _ONE, "abs(x)", "The size of a number, without its sign."),
    "min": Function(
        _pick(min), _extreme, _SOME, "min(a, b, ...)", "The least of some numbers, or of a list."
    ),
    "max": Function(_pick(max), _extreme, _SOME, "max(a, b, ...)", "The greatest of them."),
    "round": Function(_numeric(round), _alike, _ONE, "round(x)", "The nearest whole number, in SI."),
    "floor": Function(_numeric(math.floor), _alike, _ONE, "floor(x)", "The whole number at or below it."),
    "ceil": Function(_numeric(math.ceil), _alike, _ONE, "ceil(x)", "The whole number at or above it."),
    "sqrt": Function(_numeric(math.sqrt), _root, _ONE, "sqrt(x)", "The square root."),
    "sin": Function(_numeric(math.sin), _of_angle(BARE), _ONE, "sin(angle)", "The sine."),
    "cos": Function(_numeric(math.cos), _of_angle(BARE), _ONE, "cos(angle)", "The cosine."),
    "atan2": Function(_numeric(math.atan2), _slope, _TWO, "atan2(y, x)", "The direction of a vector."),
    "wrap": Function(
        _numeric(wrap), _of_angle(Numeric(ANGLE)), _ONE, "wrap(angle)", "The same direction, within ±180°."
    ),
    "len": Function(_length, _count, _ONE, "len(list)", "How many items or characters there are."),
    "distance": Function(
        _distance, _between_places(LENGTH), _TWO, "distance(a, b)", "How far apart two places are."
    ),
    "bearing": Function(
        _bearing, _between_places(ANGLE), _TWO, "bearing(pose, place)", "The turn that would face the place."
    ),
}
