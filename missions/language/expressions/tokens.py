"""Splitting an expression into numbers with their units, keys, words and signs."""

import re
from typing import Literal, NamedTuple

from feelway.formats.units import NUMBER_PATTERN, UNITS, Dimension, parse_quantity
from feelway.missions.language.expressions.syntax import Constant, ExpressionError

MAX_TOKENS = 250
MAX_LENGTH = 4000

KEYWORDS = frozenset(("and", "or", "not", "in", "if", "else"))
NAME_PATTERN = r"[^\W\d]\w*"
#: What follows a $: a name, one of the top scope, or any text in quotes, since XML's keys may be anything.
KEY_PATTERN = rf"@?{NAME_PATTERN}|'[^']+'"

_TOKEN = re.compile(
    rf"""\s*(?:(?P<number>{NUMBER_PATTERN})|\$(?P<key>{KEY_PATTERN})|(?P<word>{NAME_PATTERN})"""
    r"""|(?P<text>'[^']*'|"[^"]*")|(?P<sign>\*\*|[=!<>]=|&&|\|\||\S))"""
)
_UNIT_NAME = r"([^\W\d_²³]+|[°˚])(?:\^-?\d|[²³])?(?![\w(])"
_FIRST_UNIT = re.compile(rf"\s*{_UNIT_NAME}")
_NEXT_UNIT = re.compile(rf"(?:\s*[/*·⋅]\s*|\s+){_UNIT_NAME}")
# `5 %` is a twentieth, but `5 % 2` is a remainder.
_PERCENT = re.compile(rf"\s*%(?!\s*-*(?:[\d$(.]|(?!(?:{'|'.join(sorted(KEYWORDS))})\b)\w))")
_TYPESET_SIGNS = {"−": "-", "×": "*", "≤": "<=", "≥": ">=", "≠": "!="}


class Token(NamedTuple):
    """One piece of an expression. A number or quoted text carries its value."""

    kind: Literal["constant", "key", "word", "sign", "end"]
    text: str
    constant: Constant | None = None


def tokenise(text: str) -> list[Token]:
    """The tokens of an expression, ending with one of the kind "end"."""
    tokens: list[Token] = []
    position = 0
    while match := _TOKEN.match(text, position):
        if len(tokens) >= MAX_TOKENS or len(text) > MAX_LENGTH:
            raise ExpressionError(
                f"this expression is past the limit of {MAX_TOKENS} parts or {MAX_LENGTH} characters. "
                "Split it up with 'set'"
            )
        position = match.end()
        if match["number"]:
            position = _end_of_unit(text, position)
            written = text[match.start("number") : position]
            tokens.append(Token("constant", written, read_number(written)))
        elif match["key"]:
            tokens.append(Token("key", match["key"].strip("'")))
        elif match["word"]:
            tokens.append(Token("sign" if match["word"] in KEYWORDS else "word", match["word"]))
        elif match["text"]:
            tokens.append(Token("constant", match["text"], Constant(match["text"][1:-1], quoted=True)))
        else:
            tokens.append(Token("sign", _TYPESET_SIGNS.get(match["sign"], match["sign"])))
    return [*tokens, Token("end", "")]


def read_number(written: str, expected: Dimension | None = None) -> Constant:
    """A number with or without a unit."""
    try:
        value, dimension = parse_quantity(written, expected)
    except ValueError as error:
        raise ExpressionError(str(error)) from None
    if re.fullmatch(r"[-+]?\d{1,15}", written):
        return Constant(int(written))
    return Constant(value, None if re.search(r"[\d.]$", written) and "^" not in written else dimension)


def _end_of_unit(text: str, position: int) -> int:
    if percent := _PERCENT.match(text, position):
        return percent.end()
    unit = _FIRST_UNIT.match(text, position)
    if not unit or unit[1] in KEYWORDS:
        return position
    while (more := _NEXT_UNIT.match(text, unit.end())) and more[1] in UNITS:
        unit = more
    return unit.end()
