"""The types that Python annotations declare: a skill's arguments and result, and the fields of those."""

import dataclasses
import inspect
from collections.abc import Mapping, Sequence, Set
from enum import Enum
from functools import cached_property, lru_cache
from pathlib import PurePath
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NotRequired, Required, Union, get_args, get_origin, get_type_hints

from feelway.formats.units import NUMBER, Dimension, LowerBound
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
    options_of,
)

_SIMPLE: Mapping[object, Type] = {
    bool: Boolean(),
    int: Numeric(NUMBER, whole=True),
    float: Numeric(),
    str: Text(),
    NoneType: Nothing(),
}


def type_of(annotation: Any) -> Type:
    """What an annotation says of its values."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Required, NotRequired):
        return type_of(arguments[0])
    if origin is Annotated:
        return _annotated(type_of(arguments[0]), arguments[1:])
    if origin in (Union, UnionType):
        return Either(tuple(option for each in arguments for option in options_of(type_of(each))))
    if origin is Literal:
        return Text(arguments) if all(isinstance(each, str) for each in arguments) else Unknown()
    kind = origin or (NoneType if annotation is None else annotation)
    if not isinstance(kind, type) or kind in (Any, object):
        return Unknown()
    return _SIMPLE.get(kind) or _class_type(kind, arguments)


def _annotated(inner: Type, markers: Sequence[object]) -> Type:
    for marker in markers:
        if isinstance(marker, Dimension):
            inner = Numeric(marker)
        elif _converts(marker) and not (isinstance(inner, Text) and inner.is_path):
            return Either((inner, Unknown()))
    return inner


def _converts(marker: object) -> bool:
    """Whether a marker may turn some other kind of value into the annotated one."""
    harmless = isinstance(marker, LowerBound) or type(marker).__name__ == "AfterValidator"
    return hasattr(marker, "__get_pydantic_core_schema__") and not harmless


def _class_type(kind: type, arguments: tuple[Any, ...]) -> Type:
    if issubclass(kind, Enum):
        values = tuple(member.value for member in kind)
        return Text(values) if all(isinstance(value, str) for value in values) else Unknown()
    if issubclass(kind, PurePath):
        return Text(is_path=True)
    if kind.__module__.startswith("numpy"):
        return Listing(is_array=True) if kind.__name__ == "ndarray" else Unknown()
    if issubclass(kind, Mapping) and not _is_typed_dict(kind):
        return Entries((), type_of(arguments[1]) if len(arguments) == 2 else Unknown())
    if hasattr(kind, "_fields") or not issubclass(kind, Sequence | Set):
        return Record(kind)
    if kind is tuple and arguments and arguments[-1] is not Ellipsis:
        items = tuple(map(type_of, arguments))
        return Listing(items[0] if len(set(items)) == 1 else Unknown(), items)
    return Listing(type_of(arguments[0]) if arguments else Unknown())


def declared_names(kind: type) -> tuple[str, ...] | None:
    """The fields of a dataclass, a named tuple, a TypedDict or a pydantic model. None for any other class."""
    if _is_typed_dict(kind):
        return tuple(kind.__annotations__)
    if dataclasses.is_dataclass(kind):
        return tuple(field.name for field in dataclasses.fields(kind))
    names = getattr(kind, "_fields", None) or getattr(kind, "model_fields", None)
    return None if names is None else tuple(names)


@lru_cache(maxsize=512)
def fields_of(kind: type) -> Mapping[str, Type]:
    """The public fields and properties of a class."""
    hints = _hints(kind)
    fields = {name: type_of(hints.get(name, Any)) for name in declared_names(kind) or hints}
    for name, member in inspect.getmembers_static(kind):
        if isinstance(member, property | cached_property) and not name.startswith("model_"):
            getter = member.fget if isinstance(member, property) else member.func
            fields[name] = type_of(_hints(getter).get("return", Any))
        elif isinstance(member, int | float | str):
            fields.setdefault(name, Unknown())
    return {name: type_ for name, type_ in fields.items() if not name.startswith("_")}


def as_listing(record: Record) -> Listing | None:
    """A named tuple, such as a Pose, as the list that it also is."""
    if not issubclass(record.python, tuple):
        return None
    fields = fields_of(record.python)
    return Listing(items=tuple(fields[name] for name in declared_names(record.python) or ()))


def part_of(whole: Type, key: int | str) -> Type:
    """The type that is wanted under a key of a mapping, or at a place in a list."""
    for option in options_of(whole):
        listing = as_listing(option) if isinstance(option, Record) else option
        if isinstance(listing, Listing) and isinstance(key, int):
            return listing.items[key] if listing.items and key < len(listing.items) else listing.item
        if isinstance(option, Record) and isinstance(key, str):
            return fields_of(option.python).get(key, Unknown())
        if isinstance(option, Entries) and isinstance(key, str):
            return option.fields.get(key, option.others or Unknown())
    return Unknown()


def _is_typed_dict(kind: type) -> bool:
    # `typing.is_typeddict` does not know typing_extensions' own, which pydantic asks for on Python 3.11.
    return hasattr(kind, "__required_keys__")


def _hints(owner: object) -> Mapping[str, Any]:
    try:
        return get_type_hints(owner, include_extras=True)
    except (NameError, TypeError, AttributeError):
        # Types imported only for the type checker leave the fields unknown, which refuses nothing.
        return {}
