"""A value written for an argument, an option or a key, and how it becomes what its node takes."""

import math
import os
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import PydanticUserError

from feelway.formats.documents import Document
from feelway.formats.errors import InputError, Location
from feelway.formats.sources import resolve_path
from feelway.formats.units import ANGLE, Quantity
from feelway.formats.validation import validate
from feelway.missions.language.expressions.annotations import part_of, type_of
from feelway.missions.language.expressions.evaluation import Values, evaluate
from feelway.missions.language.expressions.fitting import require_fit
from feelway.missions.language.expressions.inference import infer
from feelway.missions.language.expressions.scripts import as_number, as_text, run_script
from feelway.missions.language.expressions.syntax import Expression, ExpressionError, Key, keys_in
from feelway.missions.language.expressions.types import (
    Listing,
    Nothing,
    Numeric,
    Record,
    Text,
    Type,
    Unknown,
    options_of,
)
from feelway.missions.language.values import as_written, read_value
from feelway.skills.parameters import Parameter


@dataclass(frozen=True, slots=True)
class Argument:
    """An expression, and where it is going.

    Attributes:
        name: The argument, option or key that it is for.
        text: As it was written; empty if it was left out, and so is read from the key of its own name.
        keys: The keys that it reads or asks about. With none it is a constant, and has a `value`.
        parameter: What validates it, if it goes to a skill or an option.
        folder: Where a file that it names is looked for first.
        fields: For a ROS message, the values within it, each with its own place and type.
        is_script: Whether it is worked out by the rules of BehaviorTree.CPP's scripts and ports.
        written: The plain value that it was read from.
        advice: What to add if its type is wrong.
    """

    name: str
    expression: Expression
    location: Location | None
    text: str
    keys: tuple[str, ...]
    wanted: Type
    parameter: Parameter | None = None
    value: Any = None
    folder: Path | None = None
    fields: tuple["Argument", ...] = ()
    is_script: bool = False
    written: Any = None
    advice: str = ""

    def given(self, values: Values) -> Any:
        """Its value, ready to be validated. Raises ExpressionError."""
        if self.parameter and self.parameter.if_saved and not all(key in values for key in self.keys):
            return None
        if not self.is_script:
            value = evaluate(self.expression, values)
        elif self.parameter:
            value = self._through_port(self.parameter, values)
        else:
            value = run_script(self.expression, values)
        if (
            self.folder
            and isinstance(value, str)
            and os.path.isfile(path := resolve_path(value, self.folder))
        ):
            return str(path)
        return _prepared(value, self.wanted) if self.parameter else value

    def _through_port(self, parameter: Parameter, values: Values) -> Any:
        """A key that is not saved leaves the default, and text is converted to what is wanted."""
        if not (parameter.required or all(key in values for key in self.keys)):
            return parameter.default
        if isinstance(self.expression, Key):
            return from_port_text(run_script(self.expression, values), self.wanted)
        numbers = {key: as_number(run_script(Key(key), values)) for key in self.keys}
        return run_script(self.expression, numbers)

    def validated(self, values: Values) -> Any:
        """Its value as its node takes it. Raises ExpressionError or InputError."""
        given = self.given(values)
        if self.parameter is None:
            return given
        try:
            return self.parameter.validate(given)
        except InputError as error:
            raise _explained(error, self.parameter, given) from None


def make_argument(
    name: str,
    expression: Expression,
    document: Document,
    wanted: Type,
    parameter: Parameter | None = None,
) -> Argument:
    """A constant is checked here, once; what reads keys is left to the checker. Raises InputError."""
    keys = tuple(dict.fromkeys(keys_in(expression)))
    text, written = as_written(document.value), document.value
    argument = Argument(name, expression, document.location, text, keys, wanted, parameter, written=written)
    if keys:
        return argument
    try:
        require_fit(constant_type(argument), wanted)
        return replace(argument, value=argument.validated({}))
    except ExpressionError as error:
        raise document.error(f"'{name}': {error}") from None
    except InputError as error:
        raise document.error(error.problems[0].message) from None


def read_argument(
    name: str, document: Document, wanted: Type, parameter: Parameter | None = None
) -> Argument:
    """Read a YAML value. Raises InputError."""
    try:
        expression = read_value(document, wanted)
    except InputError as error:
        raise InputError(f"'{name}': {error.problems[0].message}", error.problems[0].location) from None
    return make_argument(name, expression, document, wanted, parameter)


def constant_type(argument: Argument) -> Type:
    """The type of an argument that reads no key."""
    if argument.is_script:
        return Unknown()
    return infer(argument.expression, lambda key, sure: Unknown())


def wanted_by(parameter: Parameter) -> Type:
    """The type that a skill's argument or a node's option takes."""
    try:
        return _cached_type(parameter.annotation)
    except TypeError:
        return type_of(parameter.annotation)


_cached_type = lru_cache(maxsize=1024)(type_of)


def takes_path(wanted: Type) -> bool:
    return any(isinstance(option, Text) and option.is_path for option in options_of(wanted))


def from_port_text(value: Any, wanted: Type) -> Any:
    """A value as a port takes it: "1;2;0" is a list, and -1 is for ever where that is allowed."""
    options = options_of(wanted)
    if any(isinstance(each, Text) and not each.choices for each in options) and not isinstance(
        wanted, Listing
    ):
        return as_text(value) if isinstance(value, int | float) and len(options) == 1 else value
    takes_list = any(isinstance(each, Listing | Record) for each in options)
    only_list = all(isinstance(each, Listing | Nothing) for each in options)
    if isinstance(value, str) and takes_list and (";" in value or only_list):
        parts = [part for part in value.split(";") if part.strip()]
        return [from_port_text(part, part_of(wanted, at)) for at, part in enumerate(parts)]
    if isinstance(wanted, Unknown):
        return value
    number = as_number(value)
    if any(isinstance(each, Text) and "forever" in each.choices for each in options):
        return "forever" if number == -1 else max(number, 0) if isinstance(number, int | float) else number
    return number


def _prepared(value: Any, wanted: Type) -> Any:
    """Make arrays, and mark angles: `450 deg` is by now a bare number, which would be refused."""
    if isinstance(wanted, Unknown):
        return value
    if type(value) is dict:
        return {key: _prepared(part, part_of(wanted, key)) for key, part in value.items()}
    for option in options_of(wanted):
        if isinstance(option, Numeric) and isinstance(value, int | float):
            return Quantity(value, ANGLE) if option.dimension == ANGLE and abs(value) > math.tau else value
        if isinstance(option, Listing) and option.is_array and isinstance(value, list | tuple):
            try:
                return np.array(value, dtype=float)
            except (TypeError, ValueError):
                raise ExpressionError("expected an array: numbers, in rows that are equally long") from None
    if type(value) is list:
        return [_prepared(part, part_of(wanted, at)) for at, part in enumerate(value)]
    return value


def _explained(error: InputError, parameter: Parameter, given: object) -> InputError:
    """The same fault in the words that files get, where pydantic knows the type unaided."""
    try:
        validate(parameter.annotation, given, f"'{parameter.name}'")
    except InputError as clearer:
        return clearer
    except PydanticUserError:
        pass
    return error
