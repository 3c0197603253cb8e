"""The JSON Schema of mission files, with which editors complete and validate them."""

from collections.abc import Iterable, Mapping

from feelway.formats.errors import InputError, suggest
from feelway.formats.names import match_name
from feelway.formats.validation import adapter_for
from feelway.missions.authoring.catalogue import Catalogue
from feelway.missions.authoring.entries import Setting, callee_entry, node_entry
from feelway.missions.authoring.signatures import bounds_of
from feelway.missions.authoring.value_schemas import Schema, value_schema
from feelway.missions.language.arguments import wanted_by
from feelway.missions.language.calls import saved_by, spelt_out
from feelway.missions.language.expressions.annotations import type_of
from feelway.missions.language.kinds import ALIASES, CONDITIONS, KINDS, Kind
from feelway.missions.language.nodes import COUNTS
from feelway.missions.language.program import DEFINITION_KEYS, MISSION_KEYS, TickRate
from feelway.missions.language.tree import DIALECT as XML_DIALECT
from feelway.missions.language.tree import UNIMPLEMENTED_KINDS, Callee, Declared
from feelway.missions.language.unimplemented import DECLARATION_KEYS
from feelway.missions.language.vocabulary import EXPRESSION_PATTERN
from feelway.motion.gait import Gait
from feelway.robots.description import Description
from feelway.robots.loading import bundled_robots
from feelway.skills.parameters import Parameter
from feelway.worlds.loading import bundled_worlds
from feelway.worlds.schema import world_schema

DIALECT = "https://json-schema.org/draft/2020-12/schema"
FILE_KINDS = ("mission", "world", "robot", "gait")

_TEXT: Schema = {"type": ["string", "number", "boolean"]}
_CONDITION: Schema = {"type": ["string", "boolean"]}
_NOTHING: Schema = {"type": "null"}
_SAVE_AS: Schema = {"type": ["string", "object"], "additionalProperties": {"type": "string"}}
_INSTANTS: Mapping[str, Schema] = {
    "set": {"type": "object", "minProperties": 1},
    "check": _CONDITION,
    "log": {"anyOf": [_TEXT, {"type": "object", "required": ["text"]}]},
    "succeed": {"type": ["null", "object"], "maxProperties": 0},
    "fail": {"anyOf": [_TEXT, {"type": ["null", "object"]}]},
}
#: What a script of XML becomes, where a mapping cannot say it.
_STATEMENTS: Schema = {"type": ["object", "array", "string"], "minProperties": 1}


def schema_of(kind: str, catalogue: Catalogue) -> Schema:
    """The schema of one of the FILE_KINDS. Raises InputError."""
    known = match_name(kind.removesuffix("s"), FILE_KINDS)
    if known is None:
        raise InputError(f"there is no schema for '{kind[:60]}'. {suggest(kind, FILE_KINDS)}")
    if known == "mission":
        return mission_schema(catalogue)
    if known == "robot":
        return {"$schema": DIALECT, **_robot_schema()}
    return {"$schema": DIALECT, **(adapter_for(Gait).json_schema() if known == "gait" else world_schema())}


def _robot_schema() -> Schema:
    """A whole description, or with `extends` only the keys that differ."""
    whole = adapter_for(Description).json_schema()
    changes = _as_changes(adapter_for(Description).json_schema(ref_template="#/$defs/{model}Changes"))
    definitions = whole.pop("$defs") | {f"{name}Changes": each for name, each in changes["$defs"].items()}
    return {**changes, "if": {"required": ["extends"]}, "else": whole, "$defs": definitions}


def _as_changes(schema: Schema) -> Schema:
    """The same with every mapping's keys optional, and with null to take one away."""

    def removable(value: Schema) -> Schema:
        notes: Schema = {key: value[key] for key in ("title", "description") if key in value}
        return {**notes, "if": _NOTHING, "else": _as_changes(value)}

    changed = {key: value for key, value in schema.items() if key != "required"}
    for key, change in (("properties", removable), ("$defs", _as_changes)):
        if key in schema:
            changed[key] = {name: change(each) for name, each in schema[key].items()}
    if isinstance(others := schema.get("additionalProperties"), dict):
        changed["additionalProperties"] = removable(others)
    if "anyOf" in schema:
        changed["anyOf"] = list(map(_as_changes, schema["anyOf"]))
    return changed


def mission_schema(catalogue: Catalogue) -> Schema:
    """A mission that brings in no names of its own may use only the catalogue's; any other, any name.

    One that came from XML is among those others, which may also have counts below 1, and scripts for `set`.
    """
    world = world_schema("#/$defs/{model}")
    definitions = {**world.pop("$defs"), "world": world, **_node_definitions(catalogue.callees)}
    parameters = {"type": ["object", "array", "string", "null"]}
    declared = {"description": _TEXT, "parameters": parameters, "saves": _some(), "do": _ref("node")}
    behaviour = _keys({**_described(declared, DEFINITION_KEYS), "tree": _ref("node")})
    behaviours = {"type": ["object", "null"], "additionalProperties": {"anyOf": [behaviour, _ref("node")]}}
    keys = {
        "format": {"const": 1},
        "name": _TEXT,
        "description": _TEXT,
        "robot": {"anyOf": [{"enum": bundled_robots()}, {"type": ["string", "object", "null"]}]},
        "world": {"anyOf": [{"enum": bundled_worlds()}, {"type": ["string", "null"]}, _ref("world")]},
        "tick_rate": value_schema(type_of(TickRate), bounds_of(TickRate)),
        "parameters": parameters,
        "plugins": _some(),
        "include": _some(),
        "behaviours": behaviours,
        "unimplemented": {"type": ["object", "null"], "additionalProperties": _declaration()},
        "dialect": {"const": XML_DIALECT},
        "tree": _ref("node"),
        "expect": _some(_CONDITION),
    }
    own_names = ("behaviours", "behaviors", "include", "plugins", "unimplemented")
    return {
        "$schema": DIALECT,
        "title": "Feelway mission",
        **_keys({**_described(keys, MISSION_KEYS), "behaviors": behaviours}),
        "anyOf": _any_key(("tree", *own_names)),
        "if": {"anyOf": _any_key((*own_names, "dialect"))},
        "else": {"properties": {"tree": _ref("known_node")}},
        "$defs": definitions,
    }


def _declaration() -> Schema:
    kind: Schema = {"enum": [*UNIMPLEMENTED_KINDS, None]}
    ports: Schema = {"type": ["array", "object", "string"]}
    keys = {"kind": kind, "description": _TEXT, "inputs": ports, "outputs": ports, "id": _TEXT}
    return {"anyOf": [kind, _keys(_described(keys, DECLARATION_KEYS))]}


def keys_beside() -> dict[str, str]:
    """The keys that may stand beside a node's own, and what each means."""
    keys = _node_definitions({})["node"]["properties"]
    return {key: each.get("description", "") for key, each in keys.items() if key not in (*KINDS, *ALIASES)}


def _node_definitions(callees: Mapping[str, Callee]) -> Schema:
    kinds = {**KINDS, **{alias: KINDS[name] for alias, name in ALIASES.items()}}
    calls = {name: _call(callee) for name, callee in callees.items()}
    bare = [{"const": name, "description": call["description"]} for name, call in calls.items()]
    bare += [{"const": name, "description": KINDS[name].meaning} for name in ("succeed", "fail")]
    definitions: Schema = {f"call_{name}": call for name, call in calls.items()}
    definitions["known_name"] = {"anyOf": bare}
    for title, is_open in (("node", True), ("known_node", False)):
        keys = {name: _kind(kind, _ref(title), may_be_xml=is_open) for name, kind in kinds.items()}
        saving = _STATEMENTS if is_open else _INSTANTS["set"]
        keys["set"] |= saving
        keys |= {name: _ref(f"call_{name}") for name in calls}
        keys |= {"name": {**_TEXT, "description": "What reports and --mock call this node."}}
        keys |= {"save_as": {**_SAVE_AS, "description": "The key for its result, or for each output."}}
        keys |= {
            name: {**(saving if name.startswith("on_") else _CONDITION), "description": meaning}
            for name, meaning in CONDITIONS.items()
        }
        # `if` and `else`, unlike `anyOf`, let a validator point at the very key that is wrong.
        definitions[title] = {
            "type": ["string", "array", "object"],
            "if": {"type": "string"},
            "then": {"anyOf": [_ref("known_name"), *[{"pattern": r"^[\w -]+$"}] * is_open]},
            "items": _ref(title),
            "minItems": 1,
            "properties": keys,
            "additionalProperties": is_open,
            **_one_node_key(),
        }
    return definitions


def _one_node_key() -> Schema:
    """A node has one key besides `name` and `save_as`. With a pre- or postcondition, the checker counts."""
    named, saved = _any_key(("name", "save_as"))
    counts: tuple[Schema, ...] = ({}, {"anyOf": [named, saved]}, {"allOf": [named, saved]})
    forms = [{**beside, "minProperties": n, "maxProperties": n} for n, beside in enumerate(counts, 1)]
    return {"anyOf": [*forms, {"anyOf": _any_key(CONDITIONS), "minProperties": 2}]}


def _kind(kind: Kind, node: Schema, may_be_xml: bool) -> Schema:
    if kind.name in _INSTANTS:
        return {**_INSTANTS[kind.name], "description": kind.meaning}
    special: dict[str, Schema] = {
        "condition": {
            "anyOf": [node, {"type": "boolean"}, {"type": "string", "pattern": EXPRESSION_PATTERN}]
        },
        "cases": {"type": "object", "minProperties": 1, "additionalProperties": node},
    }
    settings = node_entry(kind).arguments
    options = {each.name: _argument(kind.options[each.name].parameter, each) for each in settings}
    for name in options.keys() & COUNTS if may_be_xml else ():
        options[name] |= value_schema(type_of(int))
    needed = [each.name for each in settings if each.default is None]
    branches = {name: special.get(name, node) for name in kind.branches}
    required = [*needed, *(name for name, must in kind.branches.items() if must)]
    forms = [{**_keys(options | branches), "required": required}]
    if required == ["do"]:
        forms.append(node)
    elif not branches:
        forms += options.values()
    return {"description": kind.meaning, **(forms[0] if len(forms) == 1 else {"anyOf": forms})}


def _call(callee: Callee) -> Schema:
    entry = callee_entry(callee)
    arguments = {each.name: _argument(callee.parameters[each.name], each) for each in entry.arguments}
    outputs = {"propertyNames": {"enum": list(saved_by(callee))}} if saved_by(callee) else {}
    named = _keys({"save_as": {**_SAVE_AS, **outputs}, **arguments})
    first = next(iter(callee.parameters.values()), None)
    fields = spelt_out(first) if isinstance(first, Parameter) else set()
    return {
        "description": f"{entry.summary}\n\n{entry.details}".strip(),
        "if": {"type": "object"},
        "then": {"anyOf": [named, _keys({name: {} for name in sorted(fields)})]} if fields else named,
        "else": {"anyOf": [_NOTHING, *list(arguments.values())[:1]]},
    }


def _argument(declared: Parameter | Declared, setting: Setting) -> Schema:
    if isinstance(declared, Declared):
        value = value_schema(declared.wanted)
    else:
        value = value_schema(wanted_by(declared), bounds_of(declared.annotation))
    default = "" if setting.default is None else f"; default {setting.default}"
    return {**value, "description": f"{setting.meaning} ({setting.takes}{default})".strip()}


def _ref(name: str) -> Schema:
    return {"$ref": f"#/$defs/{name}"}


def _keys(properties: Mapping[str, Schema]) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _described(properties: Mapping[str, Schema], meanings: Mapping[str, str]) -> dict[str, Schema]:
    return {key: {**properties[key], "description": meaning} for key, meaning in meanings.items()}


def _some(item: Schema = _TEXT) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item}, _NOTHING]}


def _any_key(keys: Iterable[str]) -> list[Schema]:
    return [{"required": [key]} for key in keys]
