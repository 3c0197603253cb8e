"""A skill's arguments: their types, and how a value from a file becomes one."""

import copy
import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, is_dataclass
from functools import cached_property
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar, Union, get_args, get_origin

from feelway.formats.errors import InputError
from feelway.motion.geometry import Point, Pose, Target

if TYPE_CHECKING:
    from pydantic import TypeAdapter

T = TypeVar("T", covariant=True)

_PLACES = frozenset((Point, Pose, Target))
_IF_SAVED = "None until its key is saved"

#: An argument that is None while the key that it reads has not been saved, where another's is an error.
IfSaved = Annotated[T | None, _IF_SAVED]


class Live(Generic[T]):
    """An argument that follows the blackboard while the skill runs: `target: Live[Target]`."""

    def __init__(self, read: Callable[[], T]) -> None:
        self._read = read

    @staticmethod
    def of(value: Any) -> "Live[Any]":
        """A live argument that never changes."""
        return Live(lambda: value)

    @property
    def value(self) -> T:
        """What it is now."""
        return self._read()


def is_mutable(value: object) -> bool:
    """Whether it is a list, a mapping, an array or a record that can change, or a tuple that holds one."""
    try:
        hash(value)
    except TypeError:
        return True
    return False


def fresh(constant: Any) -> Any:
    """A constant for one use, which may change it. An object that is equal only to itself stays itself."""
    if not is_mutable(constant):
        return constant
    if type(constant) in (list, tuple):
        return type(constant)(map(fresh, constant))
    if type(constant) is dict:
        return {key: fresh(value) for key, value in constant.items()}
    try:
        return copy.deepcopy(constant)
    except (TypeError, copy.Error):
        return constant


@dataclass(frozen=True)
class Parameter:
    """One argument of a skill. For `Live[T]`, `annotation` is T."""

    name: str
    annotation: Any
    default: Any
    live: bool

    @classmethod
    def of(cls, declared: inspect.Parameter, hint: Any) -> "Parameter":
        hint = Live[Any] if hint is Live else hint
        live = get_origin(hint) is Live
        parameter = cls(declared.name, get_args(hint)[0] if live else hint, declared.default, live)
        if isinstance(parameter.default, str) and parameter.is_shorthand(parameter.default):
            raise InputError(
                f"the default of '{parameter.name}' is the text {parameter.default!r}. In Python, write a "
                f"number in SI: {parameter.validate(parameter.default)}"
            )
        return parameter

    @property
    def required(self) -> bool:
        return self.default is inspect.Parameter.empty

    @cached_property
    def if_saved(self) -> bool:
        """Whether it is `IfSaved`."""
        return any(marker is _IF_SAVED for marker in getattr(self.annotation, "__metadata__", ()))

    def is_shorthand(self, value: object) -> bool:
        """Whether this is text for a number, or a bare tuple for a place, as a mission might write it."""
        if type(value) is str:
            return self._types == {float}
        if type(value) is tuple or type(value) is list:
            places = bool(self._types) and self._types <= _PLACES
            return places and any(type(item) not in _PLACES for item in value)
        return False

    def validate(self, value: object) -> Any:
        """The value as this type, in SI; a Live one is validated at each reading. Raises InputError."""
        if isinstance(value, Live):
            return Live(lambda: self.validate(value.value))
        if type(value) is self.annotation and is_dataclass(value):
            # Another skill's result. pydantic would pass it unchecked too, after milliseconds of preparing.
            return value
        from pydantic import ValidationError

        try:
            return self._adapter.validate_python((value,))[0]
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join((self.name, *map(str, first["loc"][1:])))
            raise InputError(f"'{place}': {first['msg'].removeprefix('Value error, ')}") from None

    @cached_property
    def _types(self) -> set[object]:
        return set(_innermost(self.annotation)) - {NoneType}

    @cached_property
    def _adapter(self) -> "TypeAdapter[tuple[Any]]":
        from pydantic import ConfigDict, TypeAdapter

        # pydantic takes a config for a tuple of a dataclass, though not for the dataclass itself.
        boxed: Any = tuple.__class_getitem__(self.annotation)
        return TypeAdapter(boxed, config=ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False))


def _innermost(annotation: Any) -> Iterator[object]:
    """The types inside any Annotated, union or list."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin not in (Annotated, Union, UnionType, list, Sequence):
        yield origin or annotation
        return
    for part in parts[:1] if origin is Annotated else parts:
        yield from _innermost(part)
