"""The value of an expression by the rules of BehaviorTree.CPP's scripts, which a file's `dialect` asks for.

There a truth value is a number, text is converted where a number is wanted, and a key keeps its first type.
What those scripts lack, such as fields and lists, is worked out as usual.
"""

import math
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

from feelway.behaviours.blackboard import Scope
from feelway.formats.units import describe
from feelway.missions.language.expressions.evaluation import Values, evaluate
from feelway.missions.language.expressions.operands import MAX_SIZE
from feelway.missions.language.expressions.script_parser import ScriptParser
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
    keys_in,
)

#: The functions that stand for the operators which expressions lack, and how many values each takes.
SCRIPT_FUNCTIONS: Mapping[str, range] = {
    **dict.fromkeys(("join", "bit_and", "bit_or", "bit_xor", "assign", "reassign", "same"), range(2, 3)),
    **dict.fromkeys(("bit_not", "script"), range(1, 2)),
    **dict.fromkeys(("last", "text"), range(1, 1000)),
}
#: Numbers this close are equal: the epsilon of a four-byte float.
EPSILON = 2.0**-23

_LEADING_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_ARITHMETIC: Mapping[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda top, bottom: top / bottom if bottom else top * math.copysign(math.inf, bottom),
}
_BITWISE = {"bit_and": operator.and_, "bit_or": operator.or_, "bit_xor": operator.xor}
#: Each order is the denial of its opposite, so that every one holds of NaN.
_OPPOSITES = {"<": operator.ge, "<=": operator.gt, ">": operator.le, ">=": operator.lt}


def run_script(expression: Expression, values: Values) -> Any:
    """Work it out, saving whatever it assigns. Raises ExpressionError or InputError."""
    match expression:
        case Constant(value):
            return value
        case Key(name) if isinstance(values, Scope):
            return values.look_up(name)
        case Saved(name) if isinstance(values, Scope):
            return values.look_up(name, optional=True) is not None
        case Comparison(signs, parts):
            return float(_chain_holds(signs, parts, values))
        case Operation("and" | "or" as name, (first, second)):
            one = holds(first, values)
            if name == "and" and not one and _asks_if_saved(first):
                return 0.0
            other = holds(second, values)
            return float(one and other if name == "and" else one or other)
        case Operation("if", (condition, then, otherwise)):
            return run_script(then if _chooses(run_script(condition, values)) else otherwise, values)
        case Operation("assign" | "reassign" as name, (target, value)):
            return _assign(target, value, values, must_exist=name == "reassign")
        case Operation("script", (source,)):
            code = run_script(source, values)
            return [run_script(each, values) for each in _parsed(code)][-1] if isinstance(code, str) else code
        case Operation(name, parts):
            operands = [run_script(part, values) for part in parts]
            try:
                return _apply(name, operands)
            except ExpressionError:
                return _apply(
                    name, [_through_its_port(*pair, values) for pair in zip(parts, operands, strict=True)]
                )
        case Field(owner, name):
            return evaluate(Field(Constant(run_script(owner, values)), name), values)
        case Table(_, parts):
            worked = tuple(Constant(run_script(part, values)) for part in parts)
            return evaluate(replace(expression, operands=worked), values)
    return evaluate(expression, values)


def holds(condition: Expression, values: Values) -> bool:
    """Work it out as a condition. Raises ExpressionError or InputError."""
    value = _through_its_port(condition, run_script(condition, values), values)
    if not _is_number(value) or value < 0 or (isinstance(value, int) and value > 1):
        raise ExpressionError(
            f"a condition must be true or false, but is {_told(value)}. Compare it with something"
        )
    return bool(value)


def as_text(value: Any) -> str:
    """A number as C++ writes it: a whole one as it is, and any other to six places."""
    if isinstance(value, str):
        return value
    return f"{value:f}" if isinstance(value, float) else str(int(value))


def as_number(value: Any) -> Any:
    """What a port that takes a number makes of text that is one. Anything else is left as it is."""
    if not isinstance(value, str) or not _LEADING_NUMBER.fullmatch(text := value.strip()):
        return value
    return int(text) if re.fullmatch(r"-?\d{1,18}", text) else float(text)


def as_bool(text: str) -> bool | None:
    """What a port that takes true or false makes of text; None if it is neither."""
    return {"1": True, "true": True, "0": False, "false": False}.get(text.strip().lower())


def split_queue(text: str, kind: str) -> list[Any]:
    """The items in text such as "1;2;3", as an int, a double, a bool or a string. Raises ExpressionError."""
    parts = text.removesuffix(";").split(";") if text else []
    if kind == "string":
        return list(parts)
    items: list[Any] = [as_bool(part) if kind == "bool" else as_number(part) for part in parts]
    for part, item in zip(parts, items, strict=True):
        if not _is_number(item) or not math.isfinite(item):
            raise ExpressionError(f"'{part[:40]}' in a queue is no {kind}. Write the queue as \"1;0;1\"")
    return [float(item) if kind == "double" else int(item) if kind == "int" else item for item in items]


def is_case_of(case: object, value: object, scope: Scope) -> bool:
    """Whether a `switch` takes this case: they are the same text, the same number or the same enum."""
    if not all(isinstance(each, str) or _is_number(each) for each in (case, value)):
        return case is not None and case == value
    texts = as_text(case), as_text(value)
    one, other = (as_number(text if (named := scope.constant(text)) is None else named) for text in texts)
    return texts[0] == texts[1] or (_is_number(one) and _is_number(other) and abs(one - other) <= EPSILON)


@lru_cache(maxsize=256)
def _parsed(code: str) -> list[Expression]:
    return ScriptParser(code).statements()


def _is_untyped(part: Expression, values: Values) -> bool:
    return isinstance(part, Key) and isinstance(values, Scope) and values.is_untyped(part.name)


def _through_its_port(part: Expression, value: Any, values: Values) -> Any:
    """Where text will not do, a port whose type we do not know must have converted it."""
    return _plain(value) if _is_untyped(part, values) else value


def _plain(value: Any) -> Any:
    """The number or the truth value that text spells, if it does."""
    if isinstance(value, str) and value.strip().lower() in ("true", "false"):
        return as_bool(value)
    return as_number(value)


def _chain_holds(signs: Sequence[str], parts: Sequence[Expression], values: Values) -> bool:
    left = run_script(parts[0], values)
    for sign, pair in zip(signs, pairwise(parts), strict=True):
        right = run_script(pair[1], values)
        try:
            is_so = _compares(sign, left, right, values)
        except ExpressionError:
            if not any(_is_untyped(part, values) for part in pair):
                raise
            is_so = sign == "!="
        if not is_so:
            return False
        left = right
    return True


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _told(value: object) -> str:
    return f"the text '{value[:60]}'" if isinstance(value, str) else describe(value)


def _asks_if_saved(expression: Expression) -> bool:
    """Both sides of `and` are worked out, unless the first is there to guard the second."""
    match expression:
        case Operation("and", (first, _)):
            return _asks_if_saved(first)
    return isinstance(expression, Saved)


def _converted(value: Any, values: Values) -> float:
    if not isinstance(value, str):
        return float(value)
    if value in ("true", "false"):
        return float(value == "true")
    if isinstance(values, Scope) and _is_number(named := values.constant(value)):
        return float(named)
    if not (leading := _LEADING_NUMBER.match(value)):
        raise ExpressionError(f"expected a number, not {_told(value)}")
    return float(leading[0])


def _chooses(condition: Any) -> bool:
    return True if isinstance(condition, str) and condition else _converted(_scalar(condition, "if"), {}) != 0


def _scalar(value: Any, sign: str) -> Any:
    if not (isinstance(value, str) or _is_number(value)):
        raise ExpressionError(f"'{sign}' needs a number or text, not {describe(value)}")
    return value


def _compares(sign: str, left: Any, right: Any, values: Values) -> bool:
    if sign in ("in", "not in") or not all(isinstance(each, str | int | float) for each in (left, right)):
        return bool(evaluate(Comparison((sign,), (Constant(left), Constant(right))), values))
    if not (isinstance(left, str) and isinstance(right, str)):
        left, right = _converted(left, values), _converted(right, values)
    if sign in _OPPOSITES:
        return not _OPPOSITES[sign](left, right)
    same = left == right if isinstance(left, str) else abs(left - right) <= EPSILON
    return bool(same) is (sign == "==")


def _apply(name: str, operands: list[Any]) -> Any:
    texts = sum(isinstance(each, str) for each in operands)
    if name == "same":
        one, other = operands if texts == 2 else map(_plain, operands)
        return float(abs(one - other) <= EPSILON if _is_number(one) and _is_number(other) else one == other)
    if name in ("last", "text"):
        return (
            operands[-1] if name == "last" else evaluate(Operation(name, tuple(map(Constant, operands))), {})
        )
    if (name == "join" and texts) or (name == "+" and texts == 2):
        joined = "".join(as_text(_scalar(each, name)) for each in operands)
        if len(joined) > MAX_SIZE:
            raise ExpressionError(f"a text has grown past the limit of {MAX_SIZE:,} characters")
        return joined
    is_ours = name in _ARITHMETIC or name in SCRIPT_FUNCTIONS or name in ("negate", "not")
    if is_ours and name != "join" and all(map(_is_number, operands)):
        return _reckon(name, [float(each) for each in operands])
    if is_ours and (texts or name in SCRIPT_FUNCTIONS):
        shown = " and ".join(map(_told, operands))
        advice = ". A subtree's ports and SetBlackboard give text, even if it looks like a number" * bool(
            texts
        )
        raise ExpressionError(f"'{name.replace('negate', '-')}' cannot take {shown}{advice}")
    return evaluate(Operation(name, tuple(map(Constant, operands))), {})


def _reckon(name: str, numbers: list[float]) -> float:
    if name in _ARITHMETIC:
        return _ARITHMETIC[name](*numbers)
    if name in ("negate", "not"):
        return -numbers[0] if name == "negate" else float(not numbers[0])
    if not all(abs(each) < 2**63 and (name == "bit_not" or each.is_integer()) for each in numbers):
        raise ExpressionError(f"'{name}' needs whole numbers, not {' and '.join(map(describe, numbers))}")
    whole = list(map(int, numbers))
    return float(~whole[0] if name == "bit_not" else _BITWISE[name](*whole))


def _assign(target: Expression, expression: Expression, values: Any, must_exist: bool) -> Any:
    if not isinstance(target, Key):
        raise ExpressionError("only a key can be assigned to")
    key = target.name
    if must_exist and isinstance(values, Scope) and key not in values:
        values.look_up(key)
    value = run_script(expression, values)
    if isinstance(values, Scope) and values.saves_of(key):
        try:
            value = _as_type_of(values[key], value, key, values)
        except ExpressionError:
            if not any(map(values.is_untyped, (key, *keys_in(expression)))):
                raise
    values[key] = value
    return value


def _as_type_of(old: Any, new: Any, key: str, values: Values) -> Any:
    if isinstance(old, str) and _is_number(new):
        raise ExpressionError(
            f"'{key}' holds text, and cannot be given {describe(new)}. A key keeps its type"
        )
    if not _is_number(old) or not (isinstance(new, str) or _is_number(new)):
        return new
    if isinstance(old, bool) and isinstance(new, str) and (truth := as_bool(new)) is not None:
        return truth
    if isinstance(new, str) or isinstance(old, float):
        return _converted(new, values)
    if not (-(2**63) <= new < 2**63 and float(new).is_integer()):
        raise ExpressionError(
            f"'{key}' holds a whole number, and cannot be given {describe(new)}. "
            f"A key keeps its type, so start it as {float(old)}"
        )
    return bool(new) if isinstance(old, bool) and new in (0, 1) else int(new)
