"""Checking a document against a type, with every fault reported at its place in the file."""

import functools
import threading
from typing import Any, TypeVar, overload

from pydantic import BaseModel, TypeAdapter, ValidationError

from feelway.formats.documents import Document
from feelway.formats.errors import InputError
from feelway.formats.model import Model as Model
from feelway.formats.validation_messages import explain_errors

T = TypeVar("T")

# pydantic builds a deferred model in place, which two threads must not do at once.
_BUILDING = threading.RLock()


@overload
def validate(expected: type[T], document: object, what: str = "") -> T: ...
@overload
def validate(expected: object, document: object, what: str = "") -> Any: ...
def validate(expected: Any, document: object, what: str = "") -> Any:
    """Read a `Document`, or a plain value, as any type that pydantic knows.

    Raises an InputError that holds every problem. `what` names the value in them, such as "--start".
    """
    source = Document.of(document)
    adapter = adapter_for(expected)
    try:
        return adapter.validate_python(source.value)
    except ValidationError as error:
        raise InputError.of(explain_errors(error, source, adapter.core_schema, what)) from None


def adapter_for(expected: Any) -> TypeAdapter[Any]:
    """pydantic's validator and JSON Schema for a type, built once."""
    with _BUILDING:
        try:
            hash(expected)
        except TypeError:
            return _build_adapter.__wrapped__(expected)
        return _build_adapter(expected)


@functools.lru_cache(maxsize=1024)
def _build_adapter(expected: Any) -> TypeAdapter[Any]:
    if isinstance(expected, type) and issubclass(expected, BaseModel):
        expected.model_rebuild()
    adapter: TypeAdapter[Any] = TypeAdapter(expected)
    adapter.validator.isinstance_python  # noqa: B018 (a deferred adapter is built on first access)
    return adapter
