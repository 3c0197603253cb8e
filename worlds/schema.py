"""The JSON Schema of world files, with which editors complete and check them."""

from typing import Any

from feelway.formats.validation import adapter_for
from feelway.worlds.random_values import DISTRIBUTIONS
from feelway.worlds.world_file import WorldFile

_RANDOM = "RandomValue"


def world_schema(ref_template: str = "#/$defs/{model}") -> dict[str, Any]:
    """The schema. To embed it in another, give the `ref_template` under which its `$defs` will stand."""
    schema = adapter_for(WorldFile).json_schema(ref_template=ref_template)
    random = {"$ref": ref_template.format(model=_RANDOM)}
    for part in (schema, *schema["$defs"].values()):
        _allow_random_parts(part, random)
    schema["$defs"][_RANDOM] = {
        "description": "A value drawn from the run's seed.",
        "type": "object",
        "properties": {
            kind: {"description": form, "type": "array", "minItems": 1}
            | ({} if kind == "choice" else {"minItems": 2, "maxItems": 2})
            for kind, form in DISTRIBUTIONS.items()
        },
        "additionalProperties": False,
        "minProperties": 1,
        "maxProperties": 1,
    }
    return schema | {"title": "Feelway world"}


def _allow_random_parts(schema: dict[str, Any], random: dict[str, str]) -> None:
    def or_random(part: dict[str, Any]) -> dict[str, Any]:
        _allow_random_parts(part, random)
        notes: dict[str, Any] = {
            key: part.pop(key) for key in ("title", "description", "default") if key in part
        }
        return {"anyOf": [*(part["anyOf"] if set(part) == {"anyOf"} else [part]), random], **notes}

    for member in schema.get("anyOf", ()):
        _allow_random_parts(member, random)
    if "properties" in schema:
        schema["properties"] = {key: or_random(part) for key, part in schema["properties"].items()}
    if "prefixItems" in schema:
        schema["prefixItems"] = [or_random(part) for part in schema["prefixItems"]]
    if isinstance(schema.get("items"), dict):
        schema["items"] = or_random(schema["items"])
