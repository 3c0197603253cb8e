"""Whether a value of one type will do where another is wanted."""

from collections.abc import Mapping

from feelway.formats.errors import suggest
from feelway.formats.units import ANGLE
from feelway.missions.language.expressions.annotations import as_listing, declared_names, fields_of, part_of
from feelway.missions.language.expressions.dollars import dollar_advice
from feelway.missions.language.expressions.syntax import ExpressionError
from feelway.missions.language.expressions.types import (
    Boolean,
    Either,
    Entries,
    Listing,
    Nothing,
    Numeric,
    Record,
    Text,
    Type,
    Unknown,
    advice_on,
    present,
    refuse_bare_degrees,
)


def require_fit(given: Type, wanted: Type) -> None:
    """Raise ExpressionError if no value of the type `given` could be one of the type `wanted`."""
    given = present(given)
    if isinstance(given, Unknown) or isinstance(wanted, Unknown) or given == wanted:
        return
    if isinstance(wanted, Either):
        _require_any(given, wanted)
    elif not _fits(given, wanted):
        dimension = wanted.dimension if isinstance(wanted, Numeric) else None
        example = f", such as {dimension.example}" if dimension and dimension.unit else ""
        advice = "Check the units" if isinstance(given, Numeric) and example else advice_on(given)
        if isinstance(given, Numeric) and isinstance(wanted, Record) and as_listing(wanted):
            advice = f"Write it as [{', '.join(declared_names(wanted.python) or ())}]"
        ending = "" if advice.startswith("Use another") else f". {advice}"
        raise ExpressionError(f"expected {wanted}{example}, not {given}{ending}")


def _require_any(given: Type, wanted: Either) -> None:
    errors = []
    for option in sorted(wanted.options, key=lambda option: type(option) is not type(given)):
        try:
            return require_fit(given, option)
        except ExpressionError as error:
            errors.append((option, error))
    raise next(error for option, error in errors if not isinstance(option, Nothing))


def _fits(given: Type, wanted: Type) -> bool:
    match given, wanted:
        case Numeric(bare=True), Numeric():
            if wanted.dimension == ANGLE:
                refuse_bare_degrees(given)
            if wanted.whole and given.written % 1:
                raise ExpressionError(f"expected a whole number, not {given.written:g}")
            return True
        case Numeric(), Numeric():
            return None in (given.dimension, wanted.dimension) or given.dimension == wanted.dimension
        case Text(word=str(word)), Text(choices=choices) if choices and word not in choices:
            advice = suggest(word, choices)
            if not advice.startswith("Did"):
                advice = f"{advice} {dollar_advice(word)}".strip()
            raise ExpressionError(f"'{word[:40]}' is not allowed here. {advice}")
        case Text(), Text():
            return True
        case Text(word=str(word)), Boolean():
            return word.lower() in ("yes", "no", "on", "off")
        case Listing(), Listing():
            return _items_fit(given, wanted)
        case Record(), Record() if _is_a(given.python, wanted.python):
            return True
        case _, Record():
            return _makes_record(given, wanted)
        case Record(), Listing():
            return (listing := as_listing(given)) is not None and _items_fit(listing, wanted)
        case Entries(), Entries():
            for name, each in given.entries:
                require_fit(each, part_of(wanted, name))
            return True
        case Record(), Entries():
            return issubclass(given.python, Mapping)
    return False


def _is_a(given: type, wanted: type) -> bool:
    try:
        return issubclass(given, wanted)
    except TypeError:  # A TypedDict or a protocol, which only a value can be held to.
        return True


def _ignores_other_keys(kind: type) -> bool:
    """Whether pydantic would drop a mistyped key in silence."""
    fields = getattr(kind, "model_fields", {}).values()
    extra = getattr(kind, "model_config", {}).get("extra")
    return extra is None and not any(each.validation_alias for each in fields)


def _items_fit(given: Listing, wanted: Listing) -> bool:
    if given.items is not None and wanted.items is not None:
        if len(given.items) != len(wanted.items):
            return False
        pairs = list(zip(given.items, wanted.items, strict=True))
    else:
        pairs = [(each, wanted.item) for each in (given.item,) * (given.items is None) + (given.items or ())]
    for each, target in pairs:
        require_fit(each, target)
    return True


def _makes_record(given: Type, wanted: Record) -> bool:
    kind = wanted.python
    listing = as_listing(given) if isinstance(given, Record) else given
    if isinstance(listing, Listing) and (slots := as_listing(wanted)) and slots.items:
        if listing.items is None:
            return True
        least = len(slots.items) - len(getattr(kind, "_field_defaults", ()))
        if not least <= len(listing.items) <= len(slots.items):
            names = ", ".join(declared_names(kind) or ())
            raise ExpressionError(f"expected {wanted}, not {given}. Write it as [{names}]")
        return _items_fit(listing, Listing(items=slots.items[: len(listing.items)]))
    if isinstance(given, Entries) and declared_names(kind):
        fields = fields_of(kind)
        for name, each in given.entries:
            if name not in fields and _ignores_other_keys(kind):
                raise ExpressionError(f"{wanted} has no field '{name[:60]}'. {suggest(name, fields)}")
            require_fit(each, fields.get(name, Unknown()))
        return True
    # A class with a validator of its own may be made from anything, and a protocol met by anything.
    converts = hasattr(kind, "__get_pydantic_core_schema__") and not isinstance(given, Record)
    return converts or bool(getattr(kind, "_is_protocol", False))
