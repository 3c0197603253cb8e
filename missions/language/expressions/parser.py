"""From text to an expression, with Python's operators and precedence."""

import math
import re
from collections.abc import Mapping

from feelway.formats.errors import suggest
from feelway.missions.language.expressions.functions import FUNCTIONS
from feelway.missions.language.expressions.syntax import (
    Comparison,
    Constant,
    Expression,
    ExpressionError,
    Field,
    Key,
    Operation,
    Saved,
)
from feelway.missions.language.expressions.tokens import NAME_PATTERN, Token, tokenise

MAX_NESTING = 30

WORDS = {
    "true": Constant(True),
    "false": Constant(False),
    "none": Constant(None),
    "null": Constant(None),
    "pi": Constant(math.pi),
}

_CHOICE, _OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER = range(1, 10)
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=", "in", "not")
_BINDING = {
    "if": _CHOICE,
    "or": _OR,
    "and": _AND,
    **dict.fromkeys(_COMPARISONS, _COMPARISON),
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys("*/%", _PRODUCT),
    "**": _POWER,
}
_ADVICE = {
    "=": "To compare, write ==",
    "&&": "Write 'and'",
    "&": "Write 'and'",
    "||": "Write 'or'",
    "|": "Write 'or'",
    "!": "Write 'not'",
    "^": "For a power, write **",
    ",": "If that is a decimal comma, write a point",
    "$": "A key's name follows the $ directly, as in $wall",
    "(": "Only the built-in functions can be called; a value's own methods cannot",
    "'": "A quotation mark is not closed",
    '"': "A quotation mark is not closed",
}
_PLACEHOLDER = re.compile(
    rf"\$\$|\$\{{(?P<inner>[^{{}}]*)(?P<closed>\}})?|\${NAME_PATTERN}(?:\.{NAME_PATTERN}|\[-?\d+\])*"
)


def parse(text: str, extras: Mapping[str, range] = {}) -> Expression:
    """Read an expression. `extras` are more functions, and their counts of values. Raises ExpressionError."""
    parser = _Parser(tokenise(text), extras)
    expression = parser.expression()
    if parser.next.kind != "end":
        raise parser.unexpected("an operator")
    return expression


def parse_template(text: str) -> Expression:
    """Read text in which `$key.field` and `${expression}` stand for values, and `$$` for a dollar sign."""
    pieces: list[Expression] = []
    position = 0
    for match in _PLACEHOLDER.finditer(text):
        pieces.append(Constant(text[position : match.start()]))
        position = match.end()
        inner = match["inner"]
        if match[0] == "$$":
            pieces.append(Constant("$"))
        elif inner is None:
            pieces.append(parse(match[0]))
        elif not match["closed"]:
            raise ExpressionError("a '${' is not closed. Add '}', or write $$ for a dollar sign")
        else:
            is_key = re.fullmatch(rf"\s*{NAME_PATTERN}(\.{NAME_PATTERN})*\s*", inner)
            pieces.append(parse(f"${inner.strip()}" if is_key else inner))
    return Operation("text", (*pieces, Constant(text[position:]))) if pieces else Constant(text)


class _Parser:
    def __init__(self, tokens: list[Token], extras: Mapping[str, range]) -> None:
        self._tokens = tokens
        self._extras = extras
        self._position = 0
        self._nesting = 0

    @property
    def next(self) -> Token:
        return self._tokens[self._position]

    def unexpected(self, wanted: str) -> ExpressionError:
        token = self.next
        if token.kind == "end":
            return ExpressionError(f"the expression ends too early. Add {wanted}")
        written = f"${token.text}" if token.kind == "key" else token.text
        advice = _ADVICE.get(written, f"Write {wanted} here")
        return ExpressionError(f"unexpected '{written[:40]}' in an expression. {advice}")

    def expression(self, tighter_than: int = 0) -> Expression:
        self._nesting += 1
        if self._nesting > MAX_NESTING:
            raise ExpressionError(
                f"this expression nests more than {MAX_NESTING} deep. Split it up with 'set'"
            )
        left = self._operand()
        while (binding := self._binding()) > tighter_than:
            left = self._comparison(left) if binding == _COMPARISON else self._infix(left, binding)
        self._nesting -= 1
        return left

    def _binding(self) -> int:
        return _BINDING.get(self.next.text, 0) if self.next.kind == "sign" else 0

    def _take(self) -> Token:
        self._position += 1
        return self._tokens[self._position - 1]

    def _accept(self, sign: str) -> bool:
        found = self.next.kind == "sign" and self.next.text == sign
        self._position += found
        return found

    def _expect(self, sign: str) -> None:
        if not self._accept(sign):
            raise self.unexpected(f"'{sign}'")

    def _infix(self, left: Expression, binding: int) -> Expression:
        sign = self._take().text
        if sign == "if":
            condition = self.expression(_CHOICE)
            self._expect("else")
            return Operation("if", (condition, left, self.expression()))
        return Operation(sign, (left, self.expression(_PRODUCT if sign == "**" else binding)))

    def _comparison(self, first: Expression) -> Comparison:
        operators, operands = [], [first]
        while self._binding() == _COMPARISON:
            sign = self._take().text
            if sign == "not":
                self._expect("in")
            operators.append("not in" if sign == "not" else sign)
            operands.append(self.expression(_COMPARISON))
        return Comparison(tuple(operators), tuple(operands))

    def _operand(self) -> Expression:
        if self._accept("not"):
            return Operation("not", (self.expression(_NOT),))
        if self._accept("-"):
            return Operation("negate", (self.expression(_SIGN),))
        if self._accept("+"):
            return Operation("negate", (Operation("negate", (self.expression(_SIGN),)),))
        operand = self._atom()
        while True:
            if self._accept("."):
                operand = Field(operand, self._field_name())
            elif self._accept("["):
                operand = Operation("index", (operand, self.expression()))
                self._expect("]")
            else:
                return operand

    def _field_name(self) -> str:
        if self.next.kind != "word":
            raise self.unexpected("a field's name")
        name = self._take().text
        if name.startswith("_"):
            raise ExpressionError(f"the field '{name}' is private. Read a field that does not start with _")
        return name

    def _atom(self) -> Expression:
        if self._accept("("):
            inner = self.expression()
            self._expect(")")
            return inner
        if self._accept("["):
            return Operation("list", self._listed("]"))
        if self.next.kind in ("sign", "end"):
            raise self.unexpected("a value")
        token = self._take()
        if token.constant:
            return token.constant
        if token.kind == "key":
            return Key(token.text)
        if self._accept("("):
            arguments = self._listed(")")
            if len(arguments) in self._extras.get(token.text, ()):
                return Operation(token.text, arguments)
            return _call(token.text, arguments)
        return WORDS.get(token.text.lower(), Constant(token.text))

    def _listed(self, closing: str) -> tuple[Expression, ...]:
        items = []
        while not self._accept(closing):
            items.append(self.expression())
            if not self._accept(","):
                self._expect(closing)
                break
        return tuple(items)


def _call(name: str, arguments: tuple[Expression, ...]) -> Expression:
    if name == "saved":
        if len(arguments) != 1 or not isinstance(arguments[0], Key):
            raise ExpressionError("'saved' takes one key. Write it as saved($wall)")
        return Saved(arguments[0].name)
    if name not in FUNCTIONS:
        raise ExpressionError(f"unknown function '{name}'. {suggest(name, [*FUNCTIONS, 'saved'])}")
    function = FUNCTIONS[name]
    if len(arguments) not in function.counts:
        raise ExpressionError(f"'{name}' cannot take {len(arguments)} values. Write it as {function.usage}")
    return Operation(name, arguments)
