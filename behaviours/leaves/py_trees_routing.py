"""py_trees keeps its blackboard in class attributes. Here they come to depend on which run is asking.

Outside a run they are the host's, which is the program that Feelway is a part of, and are what they were.
"""

import sys
import threading
from collections.abc import Iterator, MutableMapping
from contextvars import ContextVar
from itertools import count
from types import FrameType
from typing import Any, Protocol
from uuid import UUID
from weakref import WeakValueDictionary

import py_trees.blackboard
from py_trees.blackboard import Blackboard, Client, KeyMetaData

#: Stands for a key that has no value.
UNSET: Any = object()
#: Orders the host's writes and the runs'.
stamps = count(1)


class Tables(Protocol):
    """A blackboard, under py_trees' names for its parts."""

    @property
    def storage(self) -> MutableMapping[str, Any]: ...

    @property
    def metadata(self) -> dict[str, KeyMetaData]: ...

    @property
    def clients(self) -> dict[UUID, str]: ...


#: The blackboard of the run whose turn it is.
in_turn: ContextVar[Tables | None] = ContextVar("in_turn", default=None)
#: Whose each client is, for when it is used out of turn, as by a subscriber's thread.
owners: WeakValueDictionary[UUID, Tables] = WeakValueDictionary()


class HostStorage(dict[str, Any]):
    """The host's values, and those that runs have published for the host's clients.

    Attributes:
        stamped: When the host last set or unset each key.
    """

    def __init__(self, *values: Any) -> None:
        super().__init__(*values)
        self.stamped: dict[str, int] = {}
        self._covered: dict[str, Any] = {}

    def __setitem__(self, key: str, value: object) -> None:
        super().__setitem__(key, value)
        self._changed(key)

    def __delitem__(self, key: str) -> None:
        super().__delitem__(key)
        self._changed(key)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def clear(self) -> None:
        super().clear()
        self._covered.clear()

    def own(self, key: str) -> Any:
        """What the host itself has put there, or UNSET. No run sees what another has published."""
        return self._covered.get(key, self.get(key, UNSET))

    def own_keys(self) -> Iterator[str]:
        return (key for key in {**self, **self._covered} if self.own(key) is not UNSET)

    def publish(self, key: str, value: object) -> None:
        self._covered.setdefault(key, self.get(key, UNSET))
        if value is UNSET:
            self.pop(key, None)
        else:
            super().__setitem__(key, value)
            hosts_table("metadata").setdefault(key, KeyMetaData())

    def withdraw(self, key: str) -> None:
        """Undo `publish`, unless the host has set the key since."""
        if key not in self._covered:
            return
        self.publish(key, self._covered[key])
        del self._covered[key]
        if key not in self:
            hosts_table("metadata").pop(key, None)

    def _changed(self, key: str) -> None:
        self.stamped[key] = next(stamps)
        self._covered.pop(key, None)


class _Routed:
    """Takes the place of one of the class attributes."""

    def __init__(self, name: str, hosts: Any) -> None:
        self._name, self.hosts = name, hosts

    def __get__(self, instance: object, owner: type) -> Any:
        tables = in_turn.get()
        if tables is None and owners:
            tables = _owner_of_caller(sys._getframe(1))
        return self.hosts if tables is None else getattr(tables, self._name)


def _owner_of_caller(frame: FrameType) -> Tables | None:
    if frame.f_globals is vars(py_trees.blackboard) and isinstance(
        client := frame.f_locals.get("self"), Client
    ):
        return owners.get(vars(client).get("unique_identifier", UNSET))
    return None


_INSTALLING = threading.Lock()


def hosts_table(name: str) -> Any:
    """The host's "storage", "metadata" or "clients". From now on that attribute is routed."""
    if not isinstance(routed := vars(Blackboard)[name], _Routed):
        with _INSTALLING:
            if not isinstance(routed := vars(Blackboard)[name], _Routed):
                routed = _Routed(name, HostStorage(routed) if name == "storage" else routed)
                setattr(Blackboard, name, routed)
    return routed.hosts


def hosts_storage() -> HostStorage:
    storage: HostStorage = hosts_table("storage")
    return storage


def hosts_values() -> dict[str, Any]:
    storage = hosts_storage()
    return {key: storage.own(key) for key in storage.own_keys()}


def host_has_client_for(key: str) -> bool:
    users: KeyMetaData | None = hosts_table("metadata").get(key)
    return bool(users and (users.read or users.write or users.exclusive))


def start_routing() -> None:
    for name in ("storage", "metadata", "clients"):
        hosts_table(name)
