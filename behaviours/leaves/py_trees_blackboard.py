"""The blackboard that the py_trees behaviours of one run see: "/wall" there is the mission's `$wall`."""

import re
from collections.abc import Callable, Iterator, Mapping, MutableMapping
from contextlib import suppress
from typing import Any, Protocol, TypeVar
from uuid import UUID

from py_trees.behaviour import Behaviour
from py_trees.blackboard import Blackboard, Client, KeyMetaData

from feelway.behaviours.blackboard import ROBOT_KEYS, SHARED_KEYS, Scope
from feelway.behaviours.leaves.py_trees_routing import (
    UNSET,
    host_has_client_for,
    hosts_storage,
    hosts_table,
    in_turn,
    owners,
    stamps,
    start_routing,
)
from feelway.skills.parameters import fresh

T = TypeVar("T")

#: py_trees makes names unique with these, so they differ from run to run.
RANDOM_ID = re.compile(r"[-_ ]?[0-9a-f]{8}(?:[-_][0-9a-f]{4}){3}[-_][0-9a-f]{12}")


class RunBlackboard:
    """What all the py_trees behaviours of a run have in common. As in py_trees, each key is one key.

    Args:
        copies: Whether the run works on copies of the host's lists and records, and so cannot change them.
        sent: The values of the host in the process that this run was sent from.

    Attributes:
        hosted: Whether the host ticks the tree, and so sees all that they set until it shuts that down.
        written: What they have set or unset, and when.
        holders: The scopes in which they have set each key.
    """

    def __init__(self, copies: bool = False, sent: Mapping[str, Any] = {}) -> None:
        self.hosted = not copies
        self.written: dict[str, tuple[Any, int]] = {}
        self.holders: dict[str, list[Scope]] = {}
        self.metadata: dict[str, KeyMetaData] = {}
        self.clients: dict[UUID, str] = _Clients()
        self._copies, self._sent = copies, sent
        self._copied: dict[str, tuple[int, Any]] = {}
        self._cleared = 0

    def hosts(self, key: str) -> Any:
        """The host's value for a key, or UNSET."""
        storage = hosts_storage()
        if (stamp := storage.stamped.get(key, 0)) < self._cleared:
            return UNSET
        value = self._sent[key] if key in self._sent else storage.own(key)
        if not self._copies or value is UNSET:
            return value
        if key not in self._copied or self._copied[key][0] != stamp:
            self._copied[key] = stamp, fresh(value)
        return self._copied[key][1]

    def hosts_keys(self) -> list[str]:
        storage = hosts_storage()
        keys = (*self._sent, *storage.own_keys())
        return [key for key in keys if storage.stamped.get(key, 0) >= self._cleared]

    def clear(self) -> None:
        """From now on the run sees none of what the host has set so far."""
        self._cleared = next(stamps)


class _Clients(dict[UUID, str]):
    """Notes whose each new client is."""

    def __setitem__(self, identifier: UUID, name: str) -> None:
        super().__setitem__(identifier, name)
        if (tables := in_turn.get()) is not None:
            owners[identifier] = tables


class Surface(Protocol):
    """What a node needs of the blackboard on which it runs py_trees' code."""

    def turn(self, work: Callable[[], T]) -> T: ...

    def leave(self) -> None: ...


class AsItIs:
    """Whichever blackboard py_trees has at the time."""

    def turn(self, work: Callable[[], T]) -> T:
        return work()

    def leave(self) -> None:
        pass


class ScopeOnPyTrees(Scope):
    """A scope that is itself kept on py_trees' blackboard, so that a leaf in it needs no view of its own."""

    surface: Surface = AsItIs()


class View(MutableMapping[str, Any]):
    """py_trees' `Blackboard.storage`, as a behaviour in one scope has it.

    A key is looked for in the scope, then in what the run's behaviours have set elsewhere, and then among
    the host's. What is set goes to the scope. The host sees it if it has a client for that key.

    Args:
        scope: None for a tree that is being built, until `join`.
    """

    def __init__(self, board: RunBlackboard, scope: Scope | None = None) -> None:
        self.board, self._scope = board, scope
        #: The keys that were set out of turn, of which the journal has yet to hear.
        self._untold: dict[str, None] = {}
        start_routing()

    @property
    def storage(self) -> "View":
        return self

    @property
    def metadata(self) -> dict[str, KeyMetaData]:
        # `Blackboard.keys` and the displays list only the keys that have this.
        metadata = self.board.metadata
        for key in self._keys():
            if key not in metadata and key.lstrip("/") not in ROBOT_KEYS:
                metadata[key] = KeyMetaData()
        return metadata

    @property
    def clients(self) -> dict[UUID, str]:
        return self.board.clients

    def turn(self, work: Callable[[], T]) -> T:
        """Do something with this as py_trees' blackboard."""
        if in_turn.get() is self:
            return work()
        token = in_turn.set(self)
        try:
            self._tell_untold()
            return work()
        finally:
            in_turn.reset(token)

    def join(self, scope: Scope) -> None:
        """Take part in a run, and save there what was set while the tree was built."""
        self._scope = scope
        if "goal" not in scope and (goal := self.board.hosts("/goal")) is not UNSET:
            scope["goal"] = goal  # Subtrees look for it there.
        for key, (value, _) in list(self.board.written.items()):
            self._put(key, value, tell=True)

    def adopt(self, client: Client) -> None:
        """Take in a client that was made outside the run."""
        identifier = client.id()
        owners[identifier] = self
        dict.__setitem__(self.board.clients, identifier, client.name)
        for access in ("read", "write", "exclusive"):
            for key in vars(client)[access]:
                users = self.board.metadata.setdefault(client.remappings[key], KeyMetaData())
                getattr(users, access).add(identifier)

    def leave(self) -> None:
        """The run is over. Its clients go back to the host, if they came from there."""
        self._tell_untold()
        for key in list(self.board.written) if self.board.hosted else ():
            if not host_has_client_for(key):
                hosts_storage().withdraw(key)
        for identifier in self.board.clients.keys() & hosts_table("clients").keys():
            if owners.get(identifier) is self:
                del owners[identifier]

    def __getitem__(self, key: str) -> Any:
        name, scope, board = key.lstrip("/"), self._scope, self.board
        value, stamp = board.written.get(key := f"/{name}", (UNSET, 0))
        if stamp and hosts_storage().stamped.get(key, 0) > stamp:
            self._put(key, value := board.hosts(key), tell=in_turn.get() is self, publish=False)
        if scope is not None and name not in ROBOT_KEYS and name in scope:
            return scope[name]
        if not stamp:
            value = board.hosts(key)
        if value is not UNSET:
            return value
        if scope is not None and name in ROBOT_KEYS:
            return scope[name]
        raise KeyError(key)

    def __setitem__(self, key: str, value: object) -> None:
        self._put(f"/{key.lstrip('/')}", value, tell=in_turn.get() is self)

    def __delitem__(self, key: str) -> None:
        if key not in self:
            raise KeyError(key)
        self[key] = UNSET

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys())

    def __len__(self) -> int:
        return len(self._keys())

    def __repr__(self) -> str:
        return repr(self.copy())

    def copy(self) -> dict[str, Any]:
        return dict(self)

    def clear(self) -> None:
        """As `Blackboard.clear` in a tree's own code: the mission's keys and the host's are left alone."""
        for key in list(self.board.written):
            self[key] = UNSET
        self.board.clear()

    def _keys(self) -> list[str]:
        scope, written = self._scope, dict(self.board.written)
        keys = [key for key in self.board.hosts_keys() if key not in written]
        keys += (key for key, (value, _) in written.items() if value is not UNSET)
        if scope is not None:
            keys += (f"/{name}" for name in (*scope.values, *SHARED_KEYS, *ROBOT_KEYS) if name in scope)
        return list(dict.fromkeys(keys))

    def _put(self, key: str, value: object, tell: bool, publish: bool = True) -> None:
        board, name = self.board, key[1:]
        board.written[key] = value, next(stamps)
        if self._scope is None:
            return
        if publish and (board.hosted or host_has_client_for(key)):
            hosts_storage().publish(key, value)
        if name in ROBOT_KEYS or RANDOM_ID.search(name):
            return
        holders = board.holders.setdefault(key, [])
        if self._scope not in holders:
            holders.append(self._scope)
        for scope in holders:
            if scope is not self._scope and name not in scope.values:
                continue
            if tell and value is UNSET:
                scope.forget(name)
            elif tell:
                scope[name] = value
            elif value is UNSET:
                scope.values.pop(name, None)
            else:
                scope.values[name] = value
        if not tell:
            # The journal is not for two threads.
            self._untold[name] = None

    def _tell_untold(self) -> None:
        while self._untold and self._scope is not None:
            name, _ = self._untold.popitem()
            with suppress(KeyError):
                self._scope[name] = self._scope.values[name]


def clients_of(behaviour: Behaviour) -> list[Client]:
    """Those that it has attached, and those that it merely holds."""
    held = (each for each in vars(behaviour).values() if isinstance(each, Client))
    return list({id(each): each for each in (*behaviour.blackboards, *held)}.values())


def written_by(behaviour: Behaviour) -> list[str]:
    """The keys that its clients may write, as the mission names them."""
    keys = (each.remappings[key] for each in clients_of(behaviour) for key in each.write | each.exclusive)
    return sorted({key.lstrip("/") for key in keys if not RANDOM_ID.search(key)})


def release_clients(behaviour: Behaviour) -> None:
    """Unregister its clients, so that a successor may have their exclusive keys. Every value stays."""
    for client in behaviour.blackboards:
        if client.unique_identifier in Blackboard.clients:
            # py_trees' own loop stumbles over a key that is registered for both reading and writing.
            for key, stored in list(client.remappings.items()):
                Blackboard.metadata.setdefault(stored, KeyMetaData())
                client.unregister_key(key, clear=False)
            client.unregister(clear=False)
