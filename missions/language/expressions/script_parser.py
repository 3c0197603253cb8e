"""BehaviorTree.CPP's scripts, read into our expressions. The grammar is that of 4.8."""

import math
import re

from feelway.missions.language.expressions.syntax import (
    Comparison,
    Constant,
    Expression,
    ExpressionError,
    Key,
    Operation,
)
from feelway.missions.language.expressions.tokens import NAME_PATTERN

MAX_TOKENS, MAX_NESTING = 2000, 25

NAME = rf"@\w+|{NAME_PATTERN}"
_TOKEN = re.compile(
    r"(?:\s|\\\n)*+(?:(?P<number>0[xX][0-9a-fA-F]+|[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)(?!\w)"
    rf"""|(?P<name>{NAME})|(?P<text>'[^']*'|"[^"]*")|(?P<sign>[-+*/:=!<>]=|&&|\|\||\.\.|\S))"""
)
ASSIGNMENT, CHOICE, LOGIC, COMPARISON, BIT_OR, BIT_AND, JOIN, SUM, PRODUCT, PREFIX = range(1, 11)
#: Each operator, how tightly it binds, and its name here. Unlike C's, && binds no tighter than ||.
INFIX = {
    **dict.fromkeys((":=", "=", "+=", "-=", "*=", "/="), (ASSIGNMENT, "")),
    **dict.fromkeys(("==", "!=", "<", "<=", ">", ">="), (COMPARISON, "")),
    "?": (CHOICE, "if"),
    "&&": (LOGIC, "and"),
    "||": (LOGIC, "or"),
    "|": (BIT_OR, "bit_or"),
    "^": (BIT_OR, "bit_xor"),
    "&": (BIT_AND, "bit_and"),
    "..": (JOIN, "join"),
    "+": (SUM, "+"),
    "-": (SUM, "-"),
    "*": (PRODUCT, "*"),
    "/": (PRODUCT, "/"),
}
PREFIXES = {"-": "negate", "!": "not", "~": "bit_not"}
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
                if not (self._accept(";") or self._is_at_a_break()):
                    raise self._unexpected("an operator or a ';'")
        if not statements:
            raise ExpressionError("this script is empty. Write one, or remove it")
        return statements

    def _is_at_a_break(self) -> bool:
        """From 4.9 no ';' is needed. Only before an assignment can that be what was meant."""
        (kind, _), *rest = self._tokens[self._position : self._position + 2]
        return kind == "end" or (kind == "name" and INFIX.get(rest[0][1], (0, ""))[0] == ASSIGNMENT)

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
        while (binding := INFIX.get(sign := self._sign(), (0, ""))[0]) > tighter_than:
            if doubt := _DOUBTS.get((previous, sign)):
                self.doubts.add(doubt)
            left = self._comparison(left) if binding == COMPARISON else self._infix(left, sign, binding)
            previous, length = sign, length + 1
            if length > 4 * MAX_NESTING:
                raise ExpressionError(f"this chains more than {4 * MAX_NESTING} operators. Split it up")
        self._nesting -= 1
        return left

    def _comparison(self, first: Expression) -> Comparison:
        signs, operands = [], [first]
        while INFIX.get(sign := self._sign(), (0, ""))[0] == COMPARISON:
            self._position += 1
            signs.append(sign)
            operands.append(self._expression(COMPARISON))
        return Comparison(tuple(signs), tuple(operands))

    def _infix(self, left: Expression, sign: str, binding: int) -> Expression:
        self._position += 1
        if sign == "?":
            then = self._expression()
            self._expect(":")
            return Operation("if", (left, then, self._expression(ASSIGNMENT)))
        if binding != ASSIGNMENT:
            return Operation(INFIX[sign][1], (left, self._expression(binding)))
        if not isinstance(left, Key):
            raise ExpressionError(f"only a key can stand before '{sign}'. To compare, write ==")
        value = self._expression()
        if sign in (":=", "="):
            return Operation("assign" if sign == ":=" else "reassign", (left, value))
        return Operation("assign", (left, Operation(sign[0], (left, value))))

    def _operand(self) -> Expression:
        kind, text = self._tokens[self._position]
        if kind == "end" or (kind == "sign" and text not in ("(", "+", *PREFIXES)):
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
        match text, self._expression(PREFIX):
            case "-", Constant(int() | float() as number):
                return Constant(-float(number))
            case "+", operand:
                return operand
            case _, operand:
                return Operation(PREFIXES[text], (operand,))


def _number(text: str) -> int | float:
    is_hex = text[:2].lower() == "0x"
    if (is_hex or text.isdigit()) and len(text) < 22 and (whole := int(text, 16 if is_hex else 10)) < 10**15:
        return whole
    if (is_hex and len(text) > 21) or not math.isfinite(number := float(int(text, 16) if is_hex else text)):
        raise ExpressionError(f"{text[:40]} is too large a number")
    return number
