"""Our expressions, written as BehaviorTree.CPP's scripts."""

import math
import re
from collections.abc import Iterable

from feelway.missions.language.expressions.script_parser import (
    ASSIGNMENT,
    BIT_AND,
    BIT_OR,
    CHOICE,
    COMPARISON,
    INFIX,
    JOIN,
    NAME,
    PREFIX,
    PREFIXES,
)
from feelway.missions.language.expressions.syntax import (
    Comparison,
    Constant,
    Expression,
    Key,
    Operation,
    parts_of,
)

_SIGNS = {name: (sign, binding) for sign, (binding, name) in INFIX.items() if name}


class NoScript(Exception):
    """An expression has something that scripts lack, which the message names."""


def script_text(statements: Iterable[Expression]) -> str:
    """Raises NoScript."""
    return "; ".join(_Writer(each).written(each, 0) for each in statements)


class _Writer:
    """Writes one statement. 4.8 refuses one in which two families of operators meet outside brackets."""

    def __init__(self, statement: Expression) -> None:
        self._is_mixed = len(set(map(_family, parts_of(statement))) - {""}) > 1

    def written(self, expression: Expression, within: int) -> str:
        """`within` is how tightly the operator round it binds."""
        text, binding = self._bare(expression)
        is_apart = self._is_mixed and _family(expression) in ("bits", "text")
        return f"({text})" if binding <= within or is_apart else text

    def _bare(self, expression: Expression) -> tuple[str, int]:
        atom, written = PREFIX + 1, self.written
        match expression:
            case Constant(bool(value)):
                return str(value).lower(), atom
            case Constant(int() | float() as number):
                return repr(number), PREFIX if _family(expression) else atom
            case Constant(str(text)) if text.isascii() and not ("'" in text and '"' in text):
                return f'"{text}"' if "'" in text else f"'{text}'", atom
            case Key(name) if re.fullmatch(NAME, name) and name not in ("true", "false"):
                return name, atom
            case Comparison(signs, (first, *rest)) if all(sign in INFIX for sign in signs):
                later = (
                    f" {sign} {written(each, COMPARISON)}" for sign, each in zip(signs, rest, strict=True)
                )
                return written(first, COMPARISON) + "".join(later), COMPARISON
            case Operation("assign", (target, Operation("+" | "-" | "*" | "/" as how, (old, value)))) if (
                old == target
            ):
                return f"{written(target, 0)} {how}= {written(value, ASSIGNMENT)}", ASSIGNMENT
            case Operation("assign" | "reassign" as name, (target, value)):
                sign = ":=" if name == "assign" else "="
                return f"{written(target, 0)} {sign} {written(value, ASSIGNMENT)}", ASSIGNMENT
            case Operation("if", parts):
                return "{} ? {} : {}".format(*(written(each, CHOICE) for each in parts)), CHOICE
            case Operation(name, (operand,)) if name in PREFIXES.values():
                sign = next(sign for sign, each in PREFIXES.items() if each == name)
                return sign + written(operand, PREFIX), PREFIX
            case Operation(name, (left, right)) if name in _SIGNS:
                sign, binding = _SIGNS[name]
                # Brackets wherever two operators bind alike and their order matters.
                chains = name not in "-/" and isinstance(left, Operation) and left.name == name
                within = PREFIX if binding in (BIT_OR, BIT_AND, JOIN) else binding
                return (
                    f"{written(left, binding - 1 if chains else within)} {sign} {written(right, within)}",
                    binding,
                )
        raise NoScript(_lacking(expression))


def _family(expression: Expression) -> str:
    match expression:
        case Constant(int() | float() as number) if math.copysign(1, number) < 0:
            return "sums"
        case Operation("+" | "-" | "*" | "/" | "negate"):
            return "sums"
        case Operation(name) if name == "not" or name.startswith("bit_"):
            return "bits"
    return "text" if isinstance(expression, Operation) and expression.name == "join" else ""


def _lacking(expression: Expression) -> str:
    match expression:
        case Operation("list" | "index") | Comparison():
            return "lists"
        case Operation("text"):
            return "values within text"
        case Operation(name):
            return f"'{name}'"
        case Key(name):
            return f"such a key as '{name[:60]}'"
        case Constant(value):
            return "none" if value is None else "such text"
    return {"Field": "fields", "Saved": "'saved'"}.get(type(expression).__name__, "mappings")
