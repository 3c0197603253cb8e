"""A port's text as the value of an option or an argument."""

import re
from typing import Any

from feelway.formats.errors import InputError, Location
from feelway.formats.units import ANGLE
from feelway.formats.yaml_reader import parse_yaml
from feelway.missions.interchange.rows import OWN_VALUE
from feelway.missions.interchange.values import key_text
from feelway.missions.language.arguments import from_port_text
from feelway.missions.language.expressions.scripts import as_bool, as_number
from feelway.missions.language.expressions.types import Boolean, Nothing, Numeric, Text, Type, options_of

#: XML gives these attributes to the node itself, so an argument of that name has a "_" after it.
_TAKEN = ("name", "ID")


def port_name(argument: str) -> str:
    return f"{argument}_" if argument in _TAKEN else argument


def key_in(port: str, text: str) -> str | None:
    """The key that "{key}" or "{=}" names; None for any other text."""
    if text.strip(" ") == "{=}" or text == "=":
        return port
    found = re.fullmatch(r" *\{([^'\n]+)\} *", text)
    return found[1] if found and not re.search(r'["{}]', found[1]) else None


def own_value(text: str, location: Location | None) -> Any:
    """What follows "feelway:", which is YAML. Raises InputError."""
    try:
        return parse_yaml(text.removeprefix(OWN_VALUE)).value
    except InputError as error:
        raise InputError(f"after '{OWN_VALUE}', {error.problems[0].message}", location) from None


def reason_of(error: InputError) -> str:
    """Why a port's value was refused, without the advice that is for YAML."""
    return re.sub(r"\.? To read a key, write .*|\.$", "", error.problems[0].message)


def untyped_value(port: str, text: str) -> Any:
    """For a port of a node that nothing implements."""
    if key := key_in(port, text):
        return key_text(key)
    if text.startswith("$"):
        return f"${text}" if re.fullmatch(r"\$+(\S*|'.*')|\$\$.*", text, re.DOTALL) else text
    typed = as_bool(text) if text in ("true", "false") else as_number(text)
    return typed if str(typed).lower() == text else text


def typed_value(port: str, text: str, wanted: Type, location: Location | None, unit: str = "") -> Any:
    """For a port of ours; None if it is as good as left out. A bare number is in `unit`."""
    if text.startswith(OWN_VALUE):
        return own_value(text, location)
    if key := key_in(port, text):
        return f"{key_text(key)} * 1 {unit}" if unit else key_text(key)
    options = [each for each in options_of(wanted) if not isinstance(each, Nothing)]
    if not text.strip() and not any(isinstance(each, Text) and not each.choices for each in options):
        return None
    if options == [Boolean()] and (truth := as_bool(text)) is not None:
        return truth
    if any(isinstance(each, Text) and text.lower() in each.choices for each in options):
        return text.lower()
    value = _escaped(from_port_text(text, wanted))
    if unit and isinstance(value, int | float):
        is_angle = any(isinstance(each, Numeric) and each.dimension == ANGLE for each in options)
        return f"{text.strip()} {unit}" if unit != "rad" or (is_angle and abs(value) >= 2) else value
    return value


def _escaped(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_escaped, value))
    return value.replace("$", "$$") if isinstance(value, str) else value
