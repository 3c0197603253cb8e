"""Values that remember where in a file they were written."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from feelway.formats.errors import InputError, Location, Problem


class Place(NamedTuple):
    """Where a value starts, and where its parts do: values by key or index, and a mapping's keys."""

    line: int
    column: int
    parts: "Mapping[Any, Place] | None" = None
    keys: "Mapping[str, Place] | None" = None


@dataclass(frozen=True, slots=True)
class Document:
    """A plain value (dict, list, str, int, float, bool or None) and its place: a file, or a part of one.

    Aliases share their value with the anchor, so treat `value` as read-only.
    """

    value: Any
    file: str | None = None
    place: Place | None = None
    #: The folder that paths in the document are relative to; None for the working directory.
    folder: Path | None = None

    @classmethod
    def of(cls, value: Any, location: Location | None = None) -> "Document":
        """A value that came from Python or from a flag. All of it is reported at `location`."""
        if isinstance(value, Document):
            return value
        if location is None:
            return cls(value)
        return cls(value, location.file, Place(location.line, location.column))

    @property
    def location(self) -> Location | None:
        return self._locate(self.place)

    def __getitem__(self, key: str | int) -> "Document":
        """The value under a key, or the item at an index."""
        place = self.place
        if place and place.parts:
            place = place.parts.get(key) or Place(place.line, place.column)
        return Document(self.value[key], self.file, place, self.folder)

    def __contains__(self, key: object) -> bool:
        return isinstance(self.value, Mapping) and key in self.value

    def get(self, key: str) -> "Document | None":
        return self[key] if key in self else None  # noqa: SIM401

    def key_location(self, key: str) -> Location | None:
        """Where a mapping's key itself is written."""
        keys = self.place.keys if self.place else None
        return self._locate(keys[key]) if keys and key in keys else self.location

    def items(self) -> Iterator[tuple[str, "Document"]]:
        """A mapping's keys and values."""
        return ((key, self[key]) for key in self.value)

    def elements(self) -> Iterator["Document"]:
        """A list's items."""
        return (self[index] for index in range(len(self.value)))

    def with_value(self, value: Any) -> "Document":
        """Another value in the same place. Keys and indices that both have keep their own places."""
        return Document(value, self.file, self.place, self.folder)

    def problem(self, message: str) -> Problem:
        return Problem(message, self.location)

    def error(self, message: str) -> InputError:
        return InputError(message, self.location)

    def _locate(self, place: Place | None) -> Location | None:
        return Location(self.file, place.line, place.column) if self.file is not None and place else None
