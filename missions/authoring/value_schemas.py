"""The JSON Schema of an argument. Wherever a value may stand, so may an expression."""

from collections.abc import Mapping
from typing import Any

from feelway.formats.units import NUMBER_PATTERN, UNITS, Dimension
from feelway.missions.language.expressions.annotations import as_listing
from feelway.missions.language.expressions.types import (
    Boolean,
    Listing,
    Nothing,
    Numeric,
    Record,
    Text,
    Type,
    options_of,
)

Schema = dict[str, Any]

_BOUNDS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}
#: Reads a key, has an operator or a function, or has a unit in several parts. Only the checker can judge it.
_CALCULATED = r"[$(*/·⋅^²³]|[^\seE]\s*[-+%]|\bpi\b|[A-Za-z]\s+[A-Za-z]"


def value_schema(wanted: Type, bounds: Mapping[str, float] = {}) -> Schema:
    """What may be written where this type is wanted, within these `bounds_of`."""
    forms = [form for option in options_of(wanted) for form in _forms(option, bounds)]
    return {} if {} in forms else {"anyOf": [*forms, {"type": "string", "pattern": r"\$"}]}


def _forms(wanted: Type, bounds: Mapping[str, float]) -> list[Schema]:
    match wanted:
        case Numeric():
            limits = {_BOUNDS[name]: limit for name, limit in bounds.items()}
            return [{"type": "integer" if wanted.whole else "number", **limits}, _quantity(wanted.dimension)]
        case Boolean():
            return [{"type": "boolean"}, {"enum": ["yes", "no", "on", "off"]}]
        case Text():
            return [{"enum": list(wanted.choices)} if wanted.choices else {"type": ["string", "number"]}]
        case Nothing():
            return [{"enum": [None, "none"]}]
        case Listing():
            return [{"type": "array", "items": value_schema(wanted.item)}]
        case Record() if (listing := as_listing(wanted)) and listing.items:
            least = len(listing.items) - len(getattr(wanted.python, "_field_defaults", ()))
            return [{"type": "array", "minItems": least, "maxItems": len(listing.items)}, {"type": "object"}]
    return [{}]


def _quantity(dimension: Dimension | None) -> Schema:
    fitting = (name for name, unit in UNITS.items() if dimension in (None, unit.dimension))
    pattern = rf"^\s*[-+−]?{NUMBER_PATTERN}\s*({'|'.join(fitting)})?\s*$|{_CALCULATED}"
    examples = {"examples": [dimension.example]} if dimension and dimension.unit else {}
    return {"type": "string", "pattern": pattern, **examples}
