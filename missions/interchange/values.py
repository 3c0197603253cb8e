"""An expression as it is written in a mission of BehaviorTree.CPP's dialect."""

import math
import re
from collections.abc import Collection, Sequence
from typing import Any

from feelway.missions.language.expressions.syntax import (
    Comparison,
    Constant,
    Expression,
    Field,
    Key,
    Operation,
    Saved,
    Table,
)
from feelway.missions.language.expressions.tokens import NAME_PATTERN
from feelway.missions.language.scripts import is_plain_text

_CHOICE, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(1, 11)
_INFIX = {"or": _OR, "and": _AND, "+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "%": _PRODUCT}


def key_text(name: str) -> str:
    """How a key is read."""
    return f"${name}" if re.fullmatch(rf"@?{NAME_PATTERN}", name) else f"$'{name}'"


def value_of(expression: Expression) -> Any:
    """The plain value that stands for it."""
    match expression:
        case Constant(str(text)):
            return text if is_plain_text(text) else expression_text(expression)
        case Constant(value):
            return value
        case Operation("list", parts):
            return [value_of(part) for part in parts]
        case Table(names, parts):
            return {name: value_of(part) for name, part in zip(names, parts, strict=True)}
    text = expression_text(expression)
    return f"({text})" if is_plain_text(text) else text


def condition_of(statements: Sequence[Expression]) -> Any:
    """A script whose last statement is its answer."""
    whole = statements[0] if len(statements) == 1 else Operation("last", tuple(statements))
    is_bare = isinstance(whole, Constant) and isinstance(whole.value, int | float)
    return value_of(whole) if is_bare else expression_text(whole)


def assignments_of(statements: Sequence[Expression], existing: Collection[str] = ()) -> Any:
    """A script that saves keys, as `set` takes it. The keys in `existing` are sure to be there."""
    parts: list[Any] = []
    for statement in statements:
        match statement:
            case Operation("assign" | "reassign" as how, (Key(name), value)):
                key = key_text(name) if (how == "reassign" and name not in existing) or "$" in name else name
                if not (parts and isinstance(parts[-1], dict) and key not in parts[-1]):
                    parts.append({})
                parts[-1][key] = value_of(value)
            case _:
                parts.append(expression_text(statement))
    return parts[0] if len(parts) == 1 and isinstance(parts[0], dict) else parts


def expression_text(expression: Expression, within: int = 0) -> str:
    """`within` is how tightly the operator round it binds."""
    text, binding = _bare(expression)
    return f"({text})" if binding <= within else text


def _bare(expression: Expression) -> tuple[str, int]:
    match expression:
        case Constant(str(text)):
            return _quoted(text)
        case Constant(int() | float() as number) if not isinstance(number, bool):
            return repr(number), _SIGN if math.copysign(1, number) < 0 else _ATOM
        case Constant(value):
            return str(value).lower(), _ATOM
        case Key(name):
            return key_text(name), _ATOM
        case Saved(name):
            return f"saved({key_text(name)})", _ATOM
        case Field(owner, name):
            return f"{expression_text(owner, _POWER)}.{name}", _ATOM
        case Comparison(signs, (first, *rest)):
            later = (
                f" {s} {expression_text(each, _COMPARISON)}" for s, each in zip(signs, rest, strict=True)
            )
            return expression_text(first, _COMPARISON) + "".join(later), _COMPARISON
        case Operation("if", parts):
            return "{1} if {0} else {2}".format(*(expression_text(each, _CHOICE) for each in parts)), _CHOICE
        case Operation("not", (operand,)):
            return f"not {expression_text(operand, _COMPARISON)}", _NOT
        case Operation("negate", (operand,)):
            return f"-{expression_text(operand, _POWER)}", _SIGN
        case Operation("**", parts):
            return " ** ".join(expression_text(each, _POWER) for each in parts), _POWER
        case Operation("index", (owner, index)):
            return f"{expression_text(owner, _POWER)}[{expression_text(index)}]", _ATOM
        case Operation(name, (left, right)) if name in _INFIX:
            binding = _INFIX[name]
            return f"{expression_text(left, binding - 1)} {name} {expression_text(right, binding)}", binding
        case Operation(name, parts):
            listed = ", ".join(map(expression_text, parts))
            return f"[{listed}]" if name == "list" else f"{name}({listed})", _ATOM
    raise ValueError("a mapping can stand only by itself or in a list")


def _quoted(text: str) -> tuple[str, int]:
    if "'" not in text or '"' not in text:
        return f'"{text}"' if "'" in text else f"'{text}'", _ATOM
    pieces = re.findall("""[^']+|'[^"]*""", text)
    return f"text({', '.join(_quoted(piece)[0] for piece in pieces)})", _ATOM
