"""Reading values, conditions and assignments in the dialect of BehaviorTree.CPP."""

import re
from collections.abc import Mapping
from dataclasses import replace

from feelway.formats.documents import Document
from feelway.formats.units import describe
from feelway.missions.language.arguments import Argument, read_argument, wanted_by
from feelway.missions.language.expressions.parser import parse
from feelway.missions.language.expressions.scripts import SCRIPT_FUNCTIONS
from feelway.missions.language.expressions.syntax import (
    Constant,
    Expression,
    ExpressionError,
    Key,
    Operation,
    Table,
    keys_in,
)
from feelway.missions.language.expressions.tokens import KEY_PATTERN
from feelway.missions.language.expressions.types import Unknown
from feelway.missions.language.keywords import one_or_many
from feelway.missions.language.values import MAX_VALUE_DEPTH, as_written
from feelway.skills.parameters import Parameter

_EXPRESSION = re.compile(r"""\$|^\s*([-+('"\[.\d]|\w+\(|(not|true|false)\b)""")
_QUOTED = re.compile("'[^']*'|\"[^\"]*\"")
ONE_KEY = re.compile(rf"\$({KEY_PATTERN})")


def is_plain_text(text: str) -> bool:
    """Whether a value that is written so stands for itself, and is no expression."""
    return not _EXPRESSION.search(text)


def read_script(name: str, document: Document, is_condition: bool = False) -> Argument:
    """A value, or a condition, which is never plain text. Raises InputError."""
    if is_condition and not isinstance(document.value, str | int | float):
        raise document.error(f"'{name}' takes a condition, such as $n < 3, not {describe(document.value)}")
    return _argument(name, _expression(name, document, is_condition), document)


def read_text_port(name: str, document: Document) -> Argument:
    """A port whose type is not known: one key, or else text just as it is. `$$` is a first dollar sign."""
    value = document.value
    if isinstance(value, Mapping | list):
        return read_script(name, document)
    text = "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    if key := ONE_KEY.fullmatch(text):
        return _argument(name, Key(key[1].strip("'")), document)
    return _argument(name, Constant(text[1:] if text.startswith("$$") else text), document)


def read_port(name: str, document: Document, parameter: Parameter) -> Argument:
    """An argument of a skill, or an option of a node."""
    wanted = wanted_by(parameter)
    if isinstance(document.value, str) and ONE_KEY.fullmatch(document.value):
        return replace(read_text_port(name, document), wanted=wanted, parameter=parameter)
    argument = read_argument(name, document, wanted, parameter)
    return replace(argument, is_script=True) if argument.keys else argument


def read_statements(owner: str, document: Document) -> list[Argument]:
    """A mapping of keys to their new values, or a list of such mappings and of bare expressions.

    A key that is written with its `$` must have been saved already. Raises InputError.
    """
    statements = []
    for part in one_or_many(document):
        if not isinstance(part.value, Mapping):
            statements.append(read_script(owner, part, is_condition=True))
            continue
        for written, value in part.items():
            existing = ONE_KEY.fullmatch(written)
            key = existing[1].strip("'") if existing else written
            assignment = Operation("reassign" if existing else "assign", (Key(key), _expression(key, value)))
            statements.append(_argument(key, assignment, value))
    if not statements:
        raise document.error(f"'{owner}' takes keys and their values, as in {{n: $n + 1}}")
    return statements


def _argument(name: str, expression: Expression, document: Document) -> Argument:
    keys, written = tuple(dict.fromkeys(keys_in(expression))), document.value
    value = expression.value if isinstance(expression, Constant) else None
    place, text = document.location, as_written(written)
    return Argument(
        name, expression, place, text, keys, Unknown(), value=value, is_script=True, written=written
    )


def _expression(name: str, document: Document, is_condition: bool = False, depth: int = 0) -> Expression:
    value = document.value
    if depth > MAX_VALUE_DEPTH:
        raise document.error(f"this value nests past the limit of {MAX_VALUE_DEPTH} deep. Flatten it")
    if isinstance(value, list):
        return Operation(
            "list", tuple(_expression(name, each, depth=depth + 1) for each in document.elements())
        )
    if isinstance(value, Mapping):
        return Table(
            tuple(value), tuple(_expression(name, each, depth=depth + 1) for _, each in document.items())
        )
    if not isinstance(value, str) or (is_plain_text(value) and not is_condition):
        return Constant(value)
    if _QUOTED.fullmatch(value):
        return Constant(value[1:-1], quoted=True)
    try:
        return parse(value, SCRIPT_FUNCTIONS)
    except ExpressionError as error:
        raise document.error(f"'{name}': {error}") from None
