"""The reply to each request. Whatever is wrong with one, the reply is an error and the run goes on."""

import json
import struct
import threading
import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from feelway.behaviours.errors import describe_error
from feelway.formats.errors import InputError
from feelway.formats.plain import plain
from feelway.missions.groot.hooks import Hook, Hooks, Place, Unlock
from feelway.missions.groot.statuses import Statuses

T = TypeVar("T")

PROTOCOL = 2
#: The protocol, a letter and the request's own number.
HEADER = struct.Struct("<BcI")
Frames = list[bytes]
#: For each tree's name, what gives its entries.
Blackboards = Mapping[str, Callable[[], Mapping[str, Any]]]


class Replies:
    """For one run.

    Attributes:
        polled: Set whenever statuses are fetched.
    """

    def __init__(
        self, xml: str, statuses: Statuses, blackboards: Blackboards, hooks: Hooks, may_hook: bool
    ) -> None:
        self.polled = threading.Event()
        self._statuses, self._blackboards, self._hooks, self._may_hook = (
            statuses,
            blackboards,
            hooks,
            may_hook,
        )
        self._tree_id = uuid.uuid4().bytes
        self._bare: Mapping[bytes, Callable[[], bytes | None]] = {
            b"T": lambda: xml.encode(errors="replace"),
            b"S": statuses.listed,
            b"t": statuses.take_recorded,
            b"D": lambda: _as_json([each.model_dump() for each in hooks.listed()]),
            b"A": lambda: hooks.disable_all(and_remove=True),
            b"X": hooks.disable_all,
        }
        self._with_body: Mapping[bytes, Callable[[bytes], bytes | None]] = {
            b"B": self._dump,
            b"r": self._record,
            b"I": self._insert,
            b"U": lambda body: hooks.unlock(self._about_a_hook(Unlock, body)),
            b"R": lambda body: hooks.remove(self._about_a_hook(Place, body)),
        }

    def to(self, request: Sequence[bytes]) -> Frames:
        """The words of the errors that BehaviorTree.CPP has too are its own."""
        self._hooks.gate.attend()
        try:
            if len(request[0]) != HEADER.size:
                raise InputError("wrong request header")
            _, letter, number = HEADER.unpack(request[0])
            if letter in self._bare:
                answer = self._bare[letter]()
            elif letter not in self._with_body:
                raise InputError("Request not recognized")
            elif len(request) != 2:
                raise InputError("must be 2 parts message")
            else:
                answer = self._with_body[letter](request[1])
        except Exception as error:
            return [b"error", describe_error(error).encode(errors="replace")]
        if letter in (b"S", b"t"):
            self.polled.set()
        return [HEADER.pack(PROTOCOL, letter, number) + self._tree_id, *([] if answer is None else [answer])]

    def _dump(self, body: bytes) -> bytes:
        import msgpack

        names = self._blackboards.keys() & body.decode(errors="replace").split(";")
        entries = {name: dict(sorted(plain(self._blackboards[name]()).items())) for name in sorted(names)}
        # Nothing is nil there, and so is a tree with no entries. A whole number past 64 bits is a float.
        return bytes(
            msgpack.packb({name: each or None for name, each in entries.items()} or None, default=float)
        )

    def _record(self, body: bytes) -> bytes | None:
        if body not in (b"start", b"stop"):
            raise InputError("expected 'start' or 'stop'")
        self._statuses.record(body == b"start")
        return str(time.time_ns() // 1000).encode() if body == b"start" else None

    def _insert(self, body: bytes) -> None:
        if body.lstrip().startswith(b"["):
            self._hooks.insert(self._about_a_hook(list[Hook], body))
        else:
            self._hooks.insert([self._about_a_hook(Hook, body)])

    def _about_a_hook(self, kind: type[T], body: bytes) -> T:
        if not self._may_hook:
            raise InputError("hooks are off. Start the run with --groot-hooks")
        try:
            return TypeAdapter(kind).validate_json(body)
        except ValidationError as error:
            first = error.errors()[0]
            raise InputError(": ".join((*map(str, first["loc"]), first["msg"]))) from None


def _as_json(value: object) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":")).encode()
