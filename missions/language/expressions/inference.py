"""The type of an expression, worked out before anything runs."""

from collections.abc import Callable
from functools import reduce

from feelway.formats.errors import suggest
from feelway.formats.units import ANGLE, LENGTH, NUMBER, Dimension
from feelway.missions.language.expressions.annotations import as_listing, declared_names, fields_of
from feelway.missions.language.expressions.functions import FUNCTIONS, OPERATORS, require_condition
from feelway.missions.language.expressions.operands import COORDINATES
from feelway.missions.language.expressions.syntax import (
    Comparison,
    Constant,
    Expression,
    ExpressionError,
    Field,
    Key,
    Operation,
    Saved,
    Table,
    key_path,
    saved_if,
)
from feelway.missions.language.expressions.types import (
    Boolean,
    Entries,
    Listing,
    Nothing,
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

#: Gives a key's type. Its second argument says whether `saved(...)` has just vouched for the key.
Lookup = Callable[[str, bool], Type]

# Types follow values down this many lists, so that a key which is put inside itself stays cheap to check.
_DEEPEST_TYPE = 3
_SCALARS = frozenset((Numeric, Boolean, Text))


def infer(expression: Expression, lookup: Lookup, sure: frozenset[str] = frozenset()) -> Type:
    """The type of its value. Raises ExpressionError where its parts do not fit."""
    match expression:
        case Constant(value, dimension):
            return _constant(value, dimension)
        case Key(name):
            return lookup(name, name in sure)
        case Saved():
            return Boolean()
        case Field(owner, name):
            return _field(present(infer(owner, lookup, sure)), name, key_path(owner))
        case Comparison(operators, operands):
            types = [infer(operand, lookup, sure) for operand in operands]
            for sign, left, right in zip(operators, types, types[1:], strict=False):
                require_comparable(sign, left, right)
            return Boolean()
        case Operation("and" | "or" as name, (first, second)):
            left = infer(first, lookup, sure)
            return require_condition(name, left, infer(second, lookup, sure | saved_if(first, name == "and")))
        case Operation("if", (condition, then, otherwise)):
            require_condition("if", infer(condition, lookup, sure))
            one = infer(then, lookup, sure | saved_if(condition, True))
            other = infer(otherwise, lookup, sure | saved_if(condition, False))
            if isinstance(one, Numeric) and isinstance(other, Numeric):
                common(one, other, "if")
            return joined(one, other)
        case Operation(name, operands):
            return _operation(name, [infer(operand, lookup, sure) for operand in operands])
        case Table(names, operands):
            types = [_shallow(infer(operand, lookup, sure)) for operand in operands]
            return Entries(tuple(zip(names, types, strict=True)))


def require_comparable(sign: str, first: Type, second: Type) -> None:
    """Refuse a comparison whose answer could never change, such as that of a length with a word."""
    left, right = present(first), present(second)
    if sign in ("in", "not in"):
        if isinstance(right, Listing):
            for each in right.items or (right.item,):
                require_comparable("==", left, each)
        elif isinstance(right, Numeric | Boolean | Nothing):
            raise ExpressionError(f"'{sign}' needs a list, not {right}. Write one as [a, b]")
    elif sign not in ("==", "!=") or (isinstance(left, Numeric) and isinstance(right, Numeric)):
        common(as_number(left, sign), as_number(right, sign), sign)
    elif isinstance(left, Text) and isinstance(right, Text):
        for known, given in ((left, right), (right, left)):
            if known.choices and given.word is not None and given.word not in known.choices:
                raise ExpressionError(
                    f"this is never '{given.word[:40]}'. {suggest(given.word, known.choices)}"
                )
    elif len(kinds := {type(left), type(right)}) > 1 and kinds & _SCALARS and not kinds & {Unknown, Nothing}:
        odd = right if isinstance(right, Text) or isinstance(left, Numeric | Boolean) else left
        advice = advice_on(left if isinstance(left, Text) else odd)
        raise ExpressionError(f"'{sign}' cannot compare {left} with {right}. {advice}")


def _constant(value: object, dimension: Dimension | None) -> Type:
    if isinstance(value, bool):
        return Boolean()
    if isinstance(value, int | float):
        return Numeric(dimension) if dimension else Numeric(NUMBER, bare=True, written=value)
    if isinstance(value, str):
        return Text(word=str(value))
    if value is None:
        return Nothing()
    return Record(type(value)) if declared_names(type(value)) else Unknown()


def _operation(name: str, types: list[Type]) -> Type:
    if name == "text":
        return Text()
    if name == "list":
        items = tuple(map(_shallow, types))
        return Listing(reduce(joined, items) if items else Unknown(), items)
    if name == "index":
        return _item(present(types[0]), types[1])
    return (OPERATORS.get(name) or FUNCTIONS[name]).infer(name, *types)


def _shallow(type_: Type, depth: int = _DEEPEST_TYPE) -> Type:
    if not isinstance(type_, Listing | Entries):
        return type_
    if depth == 0:
        return Unknown()
    if isinstance(type_, Entries):
        few = len(type_.entries) <= 16
        return (
            Entries(tuple((name, _shallow(each, depth - 1)) for name, each in type_.entries), type_.others)
            if few
            else Unknown()
        )
    few = type_.items is not None and len(type_.items) <= 8
    items = tuple(_shallow(each, depth - 1) for each in type_.items or ()) if few else None
    return Listing(_shallow(type_.item, depth - 1), items)


def _field(owner: Type, name: str, path: str | None = None) -> Type:
    if isinstance(owner, Unknown | Nothing):
        return Unknown()
    if isinstance(owner, Record | Entries):
        fields = fields_of(owner.python) if isinstance(owner, Record) else owner.fields
        if name in fields:
            return fields[name]
        if isinstance(owner, Entries) and owner.others:
            return owner.others
        if isinstance(owner, Record) and callable(getattr(owner.python, name, None)):
            raise ExpressionError(f"'{name}' is a method of {owner}, not a field. {suggest('', fields)}")
        if isinstance(owner, Record) and declared_names(owner.python) is None:
            return Unknown()
        subject = path if path and isinstance(owner, Entries) else owner
        raise ExpressionError(f"{subject} has no field '{name}'. {suggest(name, fields)}")
    if isinstance(owner, Listing):
        count = len(COORDINATES) if owner.items is None else len(owner.items)
        if name in COORDINATES[:count] and count <= len(COORDINATES):
            return Numeric(ANGLE if name == "heading" else LENGTH)
    advice = advice_on(owner) if isinstance(owner, Text | Listing) else f"Remove '.{name}'"
    raise ExpressionError(f"{owner} has no field '{name}'. {advice}")


def _item(owner: Type, index: Type) -> Type:
    listing = as_listing(owner) if isinstance(owner, Record) else owner
    if isinstance(listing, Unknown | Nothing):
        return Unknown()
    if isinstance(listing, Entries):
        return _field(listing, index.word) if isinstance(index, Text) and index.word else Unknown()
    if not isinstance(listing, Listing):
        raise ExpressionError(f"only a list has items, not {owner}. {advice_on(owner)}")
    position = as_number(index, "[ ]")
    common(position, Numeric(NUMBER), "[ ]")
    # A list such as [1 m, 2 m, 30 deg] has no one type of item, and its `item` is then a number of any kind.
    return listing.item
