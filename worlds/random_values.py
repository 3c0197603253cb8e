"""`{uniform: [a, b]}`, `{normal: [mean, sd]}` and `{choice: [...]}`, which may stand for any value."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from random import Random
from statistics import NormalDist
from typing import Any

import numpy as np

from feelway.formats.documents import Document, Place
from feelway.formats.errors import InputError, Problem, suggest
from feelway.formats.names import match_name
from feelway.formats.units import NUMBER, Dimension, Quantity, describe, parse_quantity
from feelway.formats.yaml_reader import MAX_NESTING

DISTRIBUTIONS = {"uniform": "[low, high]", "normal": "[mean, sd]", "choice": "[one, another, ...]"}

# A small file is checked with every choice in it; a huge one, with only so many.
_FEWEST_CASES = 20
_VALUES_TO_CHECK = 200_000


@dataclass(frozen=True)
class _Spread:
    """A uniform or a normal number."""

    kind: str
    first: float
    second: float
    dimension: Dimension
    document: Document

    def draw(self, source: Random | int) -> Document:
        if isinstance(source, int):
            number = self.second if self.kind == "uniform" and source % 2 else self.first
        elif self.kind == "uniform":
            number = self.first + (self.second - self.first) * source.random()
        else:
            # Only `random()` is promised to give the same numbers in every version of Python.
            number = self.first + self.second * NormalDist().inv_cdf(source.random() or 0.5)
        return self.document.with_value(
            number if self.dimension == NUMBER else Quantity(number, self.dimension)
        )


@dataclass(frozen=True)
class _Choice:
    options: list["_Part"]

    def draw(self, source: Random | int) -> Document:
        count = len(self.options)
        if isinstance(source, int):
            return _draw(self.options[source % count], source // count)
        return _draw(self.options[int(source.random() * count)], source)


@dataclass(frozen=True)
class _Holder:
    """A list or a mapping with something random in it."""

    document: Document
    parts: dict[Any, "_Part"]

    def draw(self, source: Random | int) -> Document:
        drawn = {key: _draw(part, source) for key, part in self.parts.items()}
        values = {key: part.value for key, part in drawn.items()}
        document = self.document
        place = document.place and Place(
            *document.place[:2],
            {key: part.place for key, part in drawn.items() if part.place},
            document.place.keys,
        )
        value = values if isinstance(document.value, Mapping) else list(values.values())
        return Document(value, document.file, place, document.folder)


_Part = Document | _Spread | _Choice | _Holder


class RandomDocument:
    """A document whose random values have been read once, and can be drawn many times."""

    def __init__(self, document: Document) -> None:
        self._cases = self._values = 1
        self._problems: list[Problem] = []
        self._root = self._read(document, 0)
        if self._problems:
            raise InputError.of(dict.fromkeys(self._problems))

    @property
    def is_random(self) -> bool:
        return not isinstance(self._root, Document)

    def draw(self, random: Random) -> Document:
        return _draw(self._root, random)

    def extremes(self) -> Iterator[Document]:
        """Draws with both ends of each range and each choice, so that a mistake shows whatever the seed."""
        cases = min(self._cases, max(_FEWEST_CASES, _VALUES_TO_CHECK // self._values))
        return (_draw(self._root, case) for case in range(cases))

    def _read(self, document: Document, depth: int) -> _Part:
        value = document.value
        self._values += 1
        if depth > MAX_NESTING:
            raise document.error(f"nested deeper than the limit of {MAX_NESTING} levels")
        if isinstance(value, np.ndarray):
            document = document.with_value(value := value.tolist())
        if isinstance(value, Mapping):
            if len(value) == 1 and (kind := self._distribution(document)):
                return self._read_distribution(kind, document[next(iter(value))], depth)
            keys: Any = value
        elif isinstance(value, list | tuple) and not _is_fixed(value):
            keys = range(len(value))
        else:
            self._values += 3 * len(value) if isinstance(value, list | tuple) else 0
            return document
        parts = {key: self._read(document[key], depth + 1) for key in keys}
        return (
            document
            if all(isinstance(part, Document) for part in parts.values())
            else _Holder(document, parts)
        )

    def _distribution(self, document: Document) -> str | None:
        key = str(next(iter(document.value)))
        kind = match_name(key, DISTRIBUTIONS)
        if kind is None and len(key) > 4 and key not in ("circle", "chance", "format"):
            advice = suggest(key, DISTRIBUTIONS)
            if advice.startswith("Did you mean"):
                self._problems.append(
                    Problem(f"unknown random value '{key}'. {advice}", document.key_location(key))
                )
        return kind

    def _read_distribution(self, kind: str, arguments: Document, depth: int) -> _Part:
        written = arguments.value
        if not isinstance(written, list | tuple) or not written or (kind != "choice" and len(written) != 2):
            self._problems.append(
                arguments.problem(f"'{kind}' takes {DISTRIBUTIONS[kind]}, not {describe(written)}")
            )
            return arguments
        if kind != "choice":
            return self._read_spread(kind, arguments[0], arguments[1])
        cases, self._cases = self._cases, 1
        options = [self._read(option, depth + 2) for option in arguments.elements()]
        self._cases = max(cases, self._cases * len(options))
        return _Choice(options)

    def _read_spread(self, kind: str, first: Document, second: Document) -> _Part:
        self._cases = max(self._cases, 2)
        if all(_is_flat(each.value) for each in (first, second)) and len(first.value) == len(second.value):
            pairs = zip(first.elements(), second.elements(), strict=True)
            return _Holder(first, {index: self._read_spread(kind, *pair) for index, pair in enumerate(pairs)})
        one, other = self._read_number(first), self._read_number(second)
        if one is None or other is None:
            return first
        if NUMBER not in (one.dimension, other.dimension) and one.dimension != other.dimension:
            self._problems.append(second.problem(f"'{kind}' mixes {one.dimension} with {other.dimension}"))
        elif one.dimension != other.dimension and (one if one.dimension == NUMBER else other).value:
            # In [-30, 30 deg] the bare number would be radians, which is hardly what was meant.
            self._problems.append(first.problem(f"give both numbers of '{kind}' a unit, or neither"))
        elif kind == "uniform" and one.value > other.value:
            self._problems.append(first.problem("'uniform' takes [low, high]. Swap the two"))
        elif kind == "normal" and other.value < 0:
            self._problems.append(second.problem("a standard deviation must not be negative"))
        return _Spread(
            kind, one.value, other.value, other.dimension if one.dimension == NUMBER else one.dimension, first
        )

    def _read_number(self, document: Document) -> Quantity | None:
        try:
            if isinstance(document.value, str):
                return parse_quantity(document.value)
            return Quantity(NUMBER.read(document.value), NUMBER)
        except ValueError as error:
            self._problems.append(document.problem(str(error)))
            return None


def _draw(part: _Part, source: Random | int) -> Document:
    """`source` is the random numbers to use, or the number of an extreme case."""
    return part if isinstance(part, Document) else part.draw(source)


def _is_flat(value: Any) -> bool:
    return isinstance(value, list | tuple) and not any(
        isinstance(part, list | tuple | Mapping) for part in value
    )


def _is_fixed(points: Any) -> bool:
    """A short cut past the long lists of points in a saved map."""
    return all(
        type(point) is list and len(point) == 2 and type(point[0]) is type(point[1]) is float
        for point in points
    )
