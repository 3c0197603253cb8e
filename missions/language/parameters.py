"""The parameters of a mission or a behaviour: how they are declared, and how `--set` changes them."""

import re
from collections.abc import Mapping
from dataclasses import replace

from feelway.formats.documents import Document
from feelway.formats.errors import InputError, suggest
from feelway.formats.names import fold_name, match_name
from feelway.formats.units import describe
from feelway.formats.yaml_reader import parse_yaml
from feelway.missions.language.arguments import Argument, constant_type, read_argument
from feelway.missions.language.expressions.types import Boolean, Listing, Numeric, Text, Type, Unknown
from feelway.missions.language.findings import Findings
from feelway.missions.language.keywords import one_or_many, read_key, read_text
from feelway.missions.language.tree import Declared

_SURELY_TEXT = re.compile(r""""([^"]*)"|'([^']*)'|(?i:none|null|)""")
_LONG_FORM = {"default", "description"}


def read_parameters(document: Document | None, findings: Findings) -> dict[str, Declared]:
    """A mapping of names to defaults, or a list of names that have none."""
    if document and isinstance(document.value, Mapping):
        entries = [(key, document.key_location(key), value) for key, value in document.items()]
    else:
        entries = [(each.value, each.location, each.with_value(None)) for each in one_or_many(document)]
    parameters: dict[str, Declared] = {}
    for written, location, value in entries:
        if isinstance(written, Mapping):
            findings.error("parameters with defaults are a mapping, not a list. Remove the '- '", location)
        elif (name := read_key(written, location, findings)) in parameters:
            findings.error(f"duplicate parameter '{name}'. Keep one", location)
        elif name:
            parameters[name] = Declared(name, location, None, Unknown())
            with findings.collecting():
                parameters[name] = _declare(parameters[name], value, findings)
    return parameters


def _declare(declared: Declared, document: Document, findings: Findings) -> Declared:
    default = None if document.value is None else document
    if isinstance(document.value, Mapping):
        parts = {fold_name(key): value for key, value in document.items()}
        if parts and parts.keys() <= _LONG_FORM:
            description = read_text(parts.get("description"), "description", findings)
            declared, default = replace(declared, description=description), parts.get("default")
        elif "default" in parts:
            extra = next(key for key in document.value if fold_name(key) not in _LONG_FORM)
            advice = "Quote a description that holds a comma" if " " in extra else suggest(extra, _LONG_FORM)
            raise InputError(f"a parameter has no key '{extra[:60]}'. {advice}", document.key_location(extra))
    if default is None:
        return declared
    argument = _constant(declared.name, default, Unknown())
    return replace(declared, default=argument, wanted=_like(constant_type(argument)))


def _constant(name: str, document: Document, wanted: Type) -> Argument:
    argument = read_argument(name, document, wanted)
    if argument.keys:
        raise document.error(
            f"'{name}' must be a constant, but reads ${argument.keys[0]}. Use 'set' in the tree"
        )
    return argument


def _like(default: Type) -> Type:
    """What may stand in for a default. A bare number may be in any unit, and a list of any length."""
    match default:
        case Numeric():
            return Numeric(None if default.bare else default.dimension)
        case Text(word="forever"):
            return Unknown()
        case Text():
            return Text()
        case Boolean():
            return default
        case Listing():
            return Listing()
    return Unknown()


def read_settings(declared: Mapping[str, Declared], settings: Mapping[str, object]) -> dict[str, Argument]:
    """The values of `--set`, or their Python twins. Raises an InputError with every problem."""
    findings = Findings()
    arguments = {}
    for written, value in settings.items():
        with findings.collecting():
            name = match_name(str(written), declared)
            if name is None:
                advice = suggest(str(written), declared) if declared else "It has none."
                raise InputError(f"the mission has no parameter {describe(written)}. {advice}")
            arguments[name] = _setting(declared[name], value)
    findings.raise_errors()
    return arguments


def _setting(declared: Declared, value: object) -> Argument:
    # A key of an XML tree has no default to show that it is text, and is never empty.
    if declared.is_optional and isinstance(value, str) and (found := _SURELY_TEXT.fullmatch(value)):
        return _constant(declared.name, Document(found[found.lastindex or 0].replace("$", "$$")), Text())
    try:
        if isinstance(value, str) and not isinstance(declared.wanted, Text):
            text = value.strip()
            if isinstance(declared.wanted, Listing) and not text.startswith("["):
                text = f"[{text}]"
            value = parse_yaml(text, "--set").value if text.startswith(("[", "{")) else text
        elif isinstance(value, str):
            value = value.replace("$", "$$")
        elif hasattr(value, "tolist"):
            value = value.tolist()
        return _constant(declared.name, Document(value), declared.wanted)
    except InputError as error:
        if declared.is_optional and isinstance(value, str):
            return _constant(declared.name, Document(value.replace("$", "$$")), Text())
        message = error.problems[0].message.removeprefix(f"'{declared.name}': ")
        raise InputError(f"--set {declared.name}: {message}") from None
