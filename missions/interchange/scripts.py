"""BehaviorTree.CPP's scripts, read into our expressions and written from them. The grammar is that of 4.8."""

import math
import re
from collections.abc import Iterable

from feelway.missions.language.expressions.syntax import (
    Comparison,
    Constant,
    Expression,
    ExpressionError,
    Key,
    Operation,
    parts_of,
)
from feelway.missions.language.expressions.tokens import NAME_PATTERN

MAX_TOKENS, MAX_NESTING = 2000, 25

_NAME = rf"@\w+|{NAME_PATTERN}"
_TOKEN = re.compile(
    r"(?:\s|\\\n)*+(?:(?P<number>0[xX][0-9a-fA-F]+|[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)(?!\w)"
    rf"""|(?P<name>{_NAME})|(?P<text>'[^']*'|"[^"]*")|(?P<sign>[-+*/:=!<>]=|&&|\|\||\.\.|\S))"""
)
_ASSIGNMENT, _CHOICE, _LOGIC, _COMPARISON, _BIT_OR, _BIT_AND, _JOIN, _SUM, _PRODUCT, _PREFIX = range(1, 11)
#: Each operator, how tightly it binds, and its name here. Unlike C's, && binds no tighter than ||.
_INFIX = {
    **dict.fromkeys((":=", "=", "+=", "-=", "*=", "/="), (_ASSIGNMENT, "")),
    **dict.fromkeys(("==", "!=", "<", "<=", ">", ">="), (_COMPARISON, "")),
    "?": (_CHOICE, "if"),
    "&&": (_LOGIC, "and"),
    "||": (_LOGIC, "or"),
    "|": (_BIT_OR, "bit_or"),
    "^": (_BIT_OR, "bit_xor"),
    "&": (_BIT_AND, "bit_and"),
    "..": (_JOIN, "join"),
    "+": (_SUM, "+"),
    "-": (_SUM, "-"),
    "*": (_PRODUCT, "*"),
    "/": (_PRODUCT, "/"),
}
_PREFIXES = {"-": "negate", "!": "not", "~": "bit_not"}
_SIGNS = {name: (sign, binding) for sign, (binding, name) in _INFIX.items() if name}
_DOUBTS = {
    ("||", "&&"): "a || b && c is (a || b) && c, here as in BehaviorTree.CPP 4.8, and unlike in C",
    **dict.fromkeys(
        (("-", "+"), ("-", "-"), ("/", "*"), ("/", "/")),
        "a - b + c and a / b * c go from the left here, and from the right in BehaviorTree.CPP 4.8",
    ),
}
_ADVICE = {
    "and": "Write &&",
    "or": "Write ||",
    "{": "In a script, a key has no braces",
    "'": "A quotation mark is not closed",
    '"': "A quotation mark is not closed",
    ".": "Scripts cannot read a field, and a number needs a digit on each side of its point",
    "(": "Scripts have no functions",
}


class ScriptParser:
    """Reads one script.

    Attributes:
        doubts: A sentence for each form in it that its author and BehaviorTree.CPP may not read alike.
    """

    def __init__(self, text: str) -> None:
        self.doubts: set[str] = set()
        self._tokens: list[tuple[str, str]] = []
        self._position = self._nesting = 0
        while found := _TOKEN.match(text, self._position):
            kind = found.lastgroup or ""
            self._tokens.append((kind, found[kind]))
            self._position = found.end()
            if len(self._tokens) > MAX_TOKENS:
                raise ExpressionError(f"this script is past the limit of {MAX_TOKENS:,} parts. Split it up")
        self._tokens.append(("end", ""))
        self._position = 0

    def statements(self) -> list[Expression]:
        """Raises ExpressionError."""
        statements = []
        while self._tokens[self._position][0] != "end":
            if not self._accept(";"):
                statements.append(self._expression())
                if self._tokens[self._position][0] != "end" and not self._accept(";"):
                    raise self._unexpected("an operator or a ';'")
        if not statements:
            raise ExpressionError("this script is empty. Write one, or remove it")
        return statements

    def _sign(self) -> str:
        kind, text = self._tokens[self._position]
        return text if kind == "sign" else ""

    def _accept(self, sign: str) -> bool:
        found = self._sign() == sign
        self._position += found
        return found

    def _expect(self, sign: str) -> None:
        if not self._accept(sign):
            raise self._unexpected(f"'{sign}'")

    def _unexpected(self, wanted: str) -> ExpressionError:
        kind, text = self._tokens[self._position]
        if kind == "end":
            return ExpressionError(f"the script ends too early. Add {wanted}")
        return ExpressionError(
            f"unexpected '{text[:40]}' in a script. {_ADVICE.get(text, f'Write {wanted} here')}"
        )

    def _expression(self, tighter_than: int = 0) -> Expression:
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            raise ExpressionError(f"this script nests more than {MAX_NESTING} deep. Split it up")
        left, previous, length = self._operand(), "", 0
        while (binding := _INFIX.get(sign := self._sign(), (0, ""))[0]) > tighter_than:
            if doubt := _DOUBTS.get((previous, sign)):
                self.doubts.add(doubt)
            left = self._comparison(left) if binding == _COMPARISON else self._infix(left, sign, binding)
            previous, length = sign, length + 1
            if length > 4 * MAX_NESTING:
                raise ExpressionError(f"this chains more than {4 * MAX_NESTING} operators. Split it up")
        self._nesting -= 1
        return left

    def _comparison(self, first: Expression) -> Comparison:
        signs, operands = [], [first]
        while _INFIX.get(sign := self._sign(), (0, ""))[0] == _COMPARISON:
            self._position += 1
            signs.append(sign)
            operands.append(self._expression(_COMPARISON))
        return Comparison(tuple(signs), tuple(operands))

    def _infix(self, left: Expression, sign: str, binding: int) -> Expression:
        self._position += 1
        if sign == "?":
            then = self._expression()
            self._expect(":")
            return Operation("if", (left, then, self._expression(_ASSIGNMENT)))
        if binding != _ASSIGNMENT:
            return Operation(_INFIX[sign][1], (left, self._expression(binding)))
        if not isinstance(left, Key):
            raise ExpressionError(f"only a key can stand before '{sign}'. To compare, write ==")
        value = self._expression()
        if sign in (":=", "="):
            return Operation("assign" if sign == ":=" else "reassign", (left, value))
        return Operation("assign", (left, Operation(sign[0], (left, value))))

    def _operand(self) -> Expression:
        kind, text = self._tokens[self._position]
        if kind == "end" or (kind == "sign" and text not in ("(", "+", *_PREFIXES)):
            raise self._unexpected("a value")
        self._position += 1
        if kind == "number":
            return Constant(_number(text))
        if kind == "text":
            return Constant(text[1:-1], quoted=True)
        if kind == "name":
            return Constant(text == "true") if text in ("true", "false") else Key(text)
        if text == "(":
            inner = self._expression()
            self._expect(")")
            return inner
        match text, self._expression(_PREFIX):
            case "-", Constant(int() | float() as number):
                return Constant(-float(number))
            case "+", operand:
                return operand
            case _, operand:
                return Operation(_PREFIXES[text], (operand,))


def _number(text: str) -> int | float:
    is_hex = text[:2].lower() == "0x"
    if (is_hex or text.isdigit()) and len(text) < 22 and (whole := int(text, 16 if is_hex else 10)) < 10**15:
        return whole
    if (is_hex and len(text) > 21) or not math.isfinite(number := float(int(text, 16) if is_hex else text)):
        raise ExpressionError(f"{text[:40]} is too large a number")
    return number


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
        atom, written = _PREFIX + 1, self.written
        match expression:
            case Constant(bool(value)):
                return str(value).lower(), atom
            case Constant(int() | float() as number):
                return repr(number), _PREFIX if _family(expression) else atom
            case Constant(str(text)) if text.isascii() and not ("'" in text and '"' in text):
                return f'"{text}"' if "'" in text else f"'{text}'", atom
            case Key(name) if re.fullmatch(_NAME, name) and name not in ("true", "false"):
                return name, atom
            case Comparison(signs, (first, *rest)) if all(sign in _INFIX for sign in signs):
                later = (
                    f" {sign} {written(each, _COMPARISON)}" for sign, each in zip(signs, rest, strict=True)
                )
                return written(first, _COMPARISON) + "".join(later), _COMPARISON
            case Operation("assign" | "reassign" as name, (target, value)):
                sign = ":=" if name == "assign" else "="
                return f"{written(target, 0)} {sign} {written(value, _ASSIGNMENT)}", _ASSIGNMENT
            case Operation("if", parts):
                return "{} ? {} : {}".format(*(written(each, _CHOICE) for each in parts)), _CHOICE
            case Operation(name, (operand,)) if name in _PREFIXES.values():
                sign = next(sign for sign, each in _PREFIXES.items() if each == name)
                return sign + written(operand, _PREFIX), _PREFIX
            case Operation(name, (left, right)) if name in _SIGNS:
                sign, binding = _SIGNS[name]
                # Brackets wherever two operators bind alike and their order matters.
                chains = name not in "-/" and isinstance(left, Operation) and left.name == name
                within = _PREFIX if binding in (_BIT_OR, _BIT_AND, _JOIN) else binding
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
