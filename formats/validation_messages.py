"""pydantic's errors, put in a file's own terms and at its own lines."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic import ValidationError

from feelway.formats.documents import Document
from feelway.formats.errors import Location, Problem, suggest
from feelway.formats.names import match_name
from feelway.formats.units import describe

MAX_PROBLEMS = 100

_MISSING = {"missing", "missing_argument", "missing_keyword_only_argument"}
_UNKNOWN = {"extra_forbidden", "unexpected_keyword_argument", "invalid_key"}
_EXPECTED = {
    **dict.fromkeys(("float_type", "float_parsing"), "a number"),
    **dict.fromkeys(("int_type", "int_parsing", "int_from_float", "int_parsing_size"), "a whole number"),
    **dict.fromkeys(("bool_type", "bool_parsing"), "true or false"),
    **dict.fromkeys(("list_type", "tuple_type", "set_type", "frozen_set_type"), "a list"),
    **dict.fromkeys(("arguments_type", "named_tuple_type"), "a list"),
    **dict.fromkeys(("dict_type", "model_type", "model_attributes_type", "dataclass_type"), "a mapping"),
    "string_type": "text",
    "none_required": "nothing",
    "finite_number": "a finite number",
}
_BOUNDS = {"gt": "greater than", "ge": "at least", "lt": "less than", "le": "at most"}


class _Fault(NamedTuple):
    error: Mapping[str, Any]
    #: The keys and indices that lead to the value.
    path: tuple[str | int, ...]
    document: Document
    key_location: Location | None
    #: For each union on the way: how much of the path comes before it, and the member that was tried.
    members: tuple[tuple[int, str | int], ...]


def explain_errors(error: ValidationError, document: Document, schema: Any, what: str) -> list[Problem]:
    """One problem for each mistake, in the order of the file."""
    errors = error.errors(include_url=False)[: 20 * MAX_PROBLEMS]
    faults = _likeliest([_trace(each, document) for each in errors], 0)
    keys = _Keys(schema)
    meant = {
        (fault.path[:-1], suggest(str(fault.path[-1]), keys.at(fault.path[:-1])))
        for fault in faults
        if fault.error["type"] in _UNKNOWN and fault.path
    }
    problems = dict.fromkeys(
        _problem(fault, keys, what)
        for fault in faults
        # A misspelt key is one mistake, not also a missing key.
        if fault.error["type"] not in _MISSING
        or (fault.path, f"Did you mean '{fault.error['loc'][-1]}'?") not in meant
    )
    return sorted(problems, key=lambda problem: problem.location or Location(""))[:MAX_PROBLEMS]


def _trace(error: Mapping[str, Any], document: Document) -> _Fault:
    path: list[str | int] = []
    members = []
    key_location = document.location
    for step in error["loc"][:-1] if error["type"] in _MISSING else error["loc"]:
        value = document.value
        key: Any = None
        if isinstance(value, Mapping):
            key = step if step in value else next((k for k in value if match_name(str(k), [str(step)])), None)
        elif isinstance(value, list | tuple) and isinstance(step, int) and step < len(value):
            key = step
        if key is None:
            members.append((len(path), step))
        else:
            key_location, document = document.key_location(key), document[key]
            path.append(step)
    return _Fault(error, tuple(path), document, key_location, tuple(members))


def _likeliest(faults: Sequence[_Fault], level: int) -> list[_Fault]:
    """A union fails once for each member. Keep the faults of the member that the author seems to mean."""
    kept = [fault for fault in faults if len(fault.members) <= level]
    unions: dict[object, dict[object, list[_Fault]]] = {}
    for fault in faults:
        if len(fault.members) > level:
            depth, member = fault.members[level]
            unions.setdefault(fault.path[:depth], {}).setdefault(member, []).append(fault)

    def distance(tried: list[_Fault]) -> tuple[bool, bool, int]:
        shallow = [fault for fault in tried if len(fault.path) == fault.members[level][0]]
        return (
            any(fault.error["type"] in _EXPECTED for fault in shallow),
            len(shallow) == len(tried),
            len(tried),
        )

    for members in unions.values():
        kept += _likeliest(min(members.values(), key=distance), level + 1)
    return kept


def _problem(fault: _Fault, keys: "_Keys", what: str) -> Problem:
    kind, value = fault.error["type"], fault.document.value
    if kind in _UNKNOWN and fault.path:
        key, allowed = str(fault.path[-1]), keys.at(fault.path[:-1])
        advice = suggest(key, allowed) if allowed else "Remove it."
        owner = fault.path[-2] if len(fault.path) > 1 else None
        if isinstance(owner, str) and key in keys.at(fault.path[:-2]):
            advice = f"It goes beside '{owner}', not under it."
        if ":" in key:
            advice = "Put a space after the ':'."
        return Problem(f"unknown key '{key[:60]}'. {advice}", fault.key_location)
    if kind == "unexpected_positional_argument":
        fault = fault._replace(path=fault.path[:-1])
    subject = next((f"'{step}'" for step in reversed(fault.path) if isinstance(step, str)), what)
    if kind in _MISSING and isinstance(value, Mapping):
        return fault.document.problem(f"{subject or 'this'} needs '{fault.error['loc'][-1]}'")
    message = _message(fault, keys)
    return fault.document.problem(f"{subject}: {message}" if subject else message)


def _message(fault: _Fault, keys: "_Keys") -> str:
    kind, context, value = fault.error["type"], fault.error.get("ctx", {}), fault.document.value
    if kind in ("value_error", "assertion_error"):
        return str(context.get("error", fault.error["msg"]))
    parts = keys.at(fault.path)
    if kind == "unexpected_positional_argument":
        return f"too many values for [{', '.join(parts)}]"
    if parts and (kind in _MISSING or kind == "too_long" or _EXPECTED.get(kind) == "a list"):
        return f"expected [{', '.join(parts)}], not {describe(value)}"
    if (kind in _MISSING or kind == "tuple_type") and (length := keys.length_at(fault.path)):
        return f"expected a list of {length} values, not {describe(value)}"
    if kind in _MISSING:
        return f"more values are needed than {describe(value)}"
    if kind in _EXPECTED:
        if (
            isinstance(value, str)
            and re.fullmatch(r"[-+]?\d{1,30},\d{1,30}", value)
            and "number" in _EXPECTED[kind]
        ):
            return f"'{value}' has a decimal comma. Did you mean {value.replace(',', '.')}?"
        with_keys = f" with keys such as {', '.join(parts[:4])}" if parts else ""
        return f"expected {_EXPECTED[kind]}{with_keys}, not {describe(value)}"
    if kind in ("literal_error", "enum"):
        if choices := re.findall(r"'([^']*)'", context["expected"]):
            advice = suggest(value if isinstance(value, str) else "", choices)
            return f"{describe(value)} is not allowed. {advice}"
        return f"expected {context['expected']}, not {describe(value)}"
    if kind in ("too_short", "too_long"):
        bound = (
            f"at least {context['min_length']}" if kind == "too_short" else f"at most {context['max_length']}"
        )
        return f"expected a list of {bound}, not {describe(value)}"
    for name, words in _BOUNDS.items():
        if name in context:
            return f"must be {words} {describe(context[name])}, but is {describe(value)}"
    text: str = fault.error["msg"]
    return text[:1].lower() + text[1:]


class _Keys:
    """The keys that a type allows at each place, read from its pydantic core schema."""

    def __init__(self, schema: Any) -> None:
        self.schema = schema
        self.definitions = {each["ref"]: each for each in schema.get("definitions", ())}

    def at(self, path: Sequence[str | int]) -> list[str]:
        return list(dict.fromkeys(key for each in self.search(self.schema, path) for key in _fields(each)))

    def length_at(self, path: Sequence[str | int]) -> int | None:
        """How many values the list here takes, if that is fixed and more than one."""
        lengths = {
            len(each["items_schema"]) if each["type"] == "tuple" and "variadic_item_index" not in each else 0
            for each in self.search(self.schema, path)
        }
        return max(lengths) if len(lengths) == 1 and max(lengths) > 1 else None

    def search(self, schema: Any, path: Sequence[str | int]) -> Iterator[Any]:
        """The schemas of the records and the collections that may stand at this place."""
        if isinstance(schema, tuple):
            schema = schema[0]
        fields, parts = _fields(schema), schema.get("items_schema", schema.get("values_schema"))
        if (fields or parts) and not path:
            yield schema
        elif fields:
            for index, (key, field) in enumerate(fields.items()):
                if path[0] in (key, index):
                    yield from self.search(field["schema"], path[1:])
        elif parts:
            for part in parts if isinstance(parts, list) else [parts]:
                yield from self.search(part, path[1:])
        elif choices := schema.get("choices"):
            for choice in choices.values() if isinstance(choices, dict) else choices:
                if isinstance(choice, dict | tuple):
                    yield from self.search(choice, path)
        elif inner := schema.get("schema", schema.get("arguments_schema")) or self.definitions.get(
            schema.get("schema_ref")
        ):
            yield from self.search(inner, path)


def _fields(schema: Any) -> dict[str, Any]:
    """A record's fields or a call's arguments, by their keys in a file."""
    fields = schema.get("fields", schema.get("arguments_schema"))
    if not (isinstance(fields, list) or (fields is not None and "fields" in schema)):
        return {}
    pairs = fields.items() if isinstance(fields, dict) else ((each["name"], each) for each in fields)
    return {
        alias if isinstance(alias := field.get("validation_alias"), str) else name: field
        for name, field in pairs
    }
