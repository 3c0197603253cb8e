"""The parts that an expression is made of."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from feelway.formats.errors import FeelwayError
from feelway.formats.units import Dimension


class ExpressionError(FeelwayError):
    """An expression cannot be read, typed or evaluated. Whoever catches it knows where it is written."""


@dataclass(frozen=True, slots=True)
class Constant:
    """A value written out. A number is in SI, and has a `dimension` if it was written with a unit.

    Text that is `quoted` is surely meant as text, and not as a key that has lost its `$`.
    """

    value: object
    dimension: Dimension | None = None
    quoted: bool = field(default=False, compare=False)


@dataclass(frozen=True, slots=True)
class Key:
    """`$name`."""

    name: str


@dataclass(frozen=True, slots=True)
class Saved:
    """`saved($name)`, which asks about a key without reading it."""

    name: str


@dataclass(frozen=True, slots=True)
class Field:
    """`owner.name`."""

    owner: "Expression"
    name: str


@dataclass(frozen=True, slots=True)
class Operation:
    """An operator or a function, or one of the forms "and", "or", "if", "index", "list" and "text"."""

    name: str
    operands: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class Comparison:
    """A chain such as `a < b <= c`, with one operator between each two operands."""

    operators: tuple[str, ...]
    operands: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class Table:
    """A YAML mapping whose values are expressions."""

    names: tuple[str, ...]
    operands: tuple["Expression", ...]


Expression: TypeAlias = Constant | Key | Saved | Field | Operation | Comparison | Table


def parts_of(expression: Expression) -> Iterator[Expression]:
    """The expression and everything in it, from left to right."""
    stack = [expression]
    while stack:
        part = stack.pop()
        yield part
        if isinstance(part, Field):
            stack.append(part.owner)
        elif isinstance(part, Operation | Comparison | Table):
            stack.extend(reversed(part.operands))


def key_path(part: Expression) -> str | None:
    """A key or a field of one as it is written, such as "$wall.distance". None for anything else."""
    if isinstance(part, Field):
        owner = key_path(part.owner)
        return owner and f"{owner}.{part.name}"
    return f"${part.name}" if isinstance(part, Key) else None


def keys_in(expression: Expression) -> list[str]:
    """The keys that it reads or asks about."""
    return [part.name for part in parts_of(expression) if isinstance(part, Key | Saved)]


def assigned_in(expression: Expression) -> list[str]:
    """The keys that a script writes."""
    how = ("assign", "reassign")
    targets = (p.operands[0] for p in parts_of(expression) if isinstance(p, Operation) and p.name in how)
    return [target.name for target in targets if isinstance(target, Key)]


def saved_if(expression: Expression, outcome: bool) -> frozenset[str]:
    """The keys that are sure to be saved when a condition has this outcome."""
    match expression:
        case Saved(name) if outcome:
            return frozenset((name,))
        case Operation("not", (operand,)):
            return saved_if(operand, not outcome)
        case Operation(name, operands) if name == ("and" if outcome else "or"):
            return frozenset().union(*(saved_if(operand, outcome) for operand in operands))
    return frozenset()
