"""A skill's arguments: their types, and how a value from a file becomes one."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar, get_args, get_origin

from feelway.formats.errors import InputError

if TYPE_CHECKING:
    from pydantic import TypeAdapter

T = TypeVar("T", covariant=True)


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
        return cls(declared.name, get_args(hint)[0] if live else hint, declared.default, live)

    @property
    def required(self) -> bool:
        return self.default is inspect.Parameter.empty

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
    def _adapter(self) -> "TypeAdapter[tuple[Any]]":
        from pydantic import ConfigDict, TypeAdapter

        # pydantic takes a config for a tuple of a dataclass, though not for the dataclass itself.
        boxed: Any = tuple.__class_getitem__(self.annotation)
        return TypeAdapter(boxed, config=ConfigDict(arbitrary_types_allowed=True, allow_inf_nan=False))
