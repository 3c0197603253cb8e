"""Copies of a py_trees tree as it once stood. Python's own cannot copy one, nor the closures in it."""

import io
import pickle
import uuid
from types import GeneratorType, ModuleType
from typing import Any

import cloudpickle
from py_trees.blackboard import Client

from feelway.behaviours.leaves.py_trees_leaf import LeafType
from feelway.behaviours.mirror import Mirror
from feelway.skills.skill import Skill


class Snapshot:
    """Raises whatever pickling does. Classes, modules and skills are not copied.

    Attributes:
        kept: Those.
    """

    def __init__(self, tree: object) -> None:
        stream = io.BytesIO()
        pickler = _Pickler(stream)
        pickler.dump(tree)
        self._bytes, self.kept = stream.getvalue(), pickler.kept

    def copy(self) -> Any:
        return _Unpickler(io.BytesIO(self._bytes), self.kept).load()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.kept: list[object] = []
        self._numbers: dict[int, int] = {}

    def persistent_id(self, value: object) -> int | None:
        if not isinstance(value, type | ModuleType | Skill | LeafType):
            return None
        if id(value) not in self._numbers:
            self._numbers[id(value)] = len(self.kept)
            self.kept.append(value)
        return self._numbers[id(value)]

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, GeneratorType) and value.gi_frame is not None:
            # Each behaviour holds a tick that py_trees never begins.
            owner = value.gi_frame.f_locals.get("self")
            if isinstance(owner, Mirror) or value is getattr(owner, "iterator", None):
                return iter, ((),)
        if isinstance(value, Client):
            return _client, (type(value), vars(value))
        return super().reducer_override(value)


class _Unpickler(pickle.Unpickler):
    def __init__(self, stream: io.BytesIO, kept: list[object]) -> None:
        super().__init__(stream)
        self._kept = kept

    def persistent_load(self, number: int) -> object:
        return self._kept[number]


def _client(kind: type[Client], attributes: dict[str, Any]) -> Client:
    client = kind.__new__(kind)
    vars(client).update(attributes, unique_identifier=uuid.uuid4())
    return client
