"""A client's breakpoints and forced results."""

import threading
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from feelway.formats.errors import InputError
from feelway.viewer.gate import Gate

#: Hooks do nothing once no request has come for this many wall seconds.
HEARTBEAT = 5.0
BEFORE, AFTER = 0, 1
BREAK, REPLACE = 0, 1
#: BehaviorTree.CPP's words, which a client may look for.
NOT_FOUND = "Node ID not found"


class Place(BaseModel):
    """Which hook a request is about."""

    uid: Annotated[int, Field(strict=True)]
    position: Literal[0, 1]


class Hook(Place):
    """Only SUCCESS and FAILURE are forced. With any other status the node is ticked as usual."""

    enabled: bool = True
    mode: Literal[0, 1]
    once: bool
    desired_status: Literal["IDLE", "RUNNING", "SUCCESS", "FAILURE", "SKIPPED"]


class Unlock(Place):
    desired_status: str
    remove_when_done: bool = False


@dataclass
class _Set:
    hook: Hook
    #: Whether it has been unlocked since it last held the run.
    is_unlocked: bool = False


class Hooks:
    """The server's thread changes them, and the run's thread meets them.

    Args:
        announce: Tells clients that the node with this uid has met one.

    Attributes:
        gate: Where a breakpoint holds the run. It is `controllable` unless the robot is real.
    """

    def __init__(
        self, uids: Collection[int], interrupted: Callable[[], bool], announce: Callable[[int], None]
    ) -> None:
        self.gate = Gate(interrupted, paused=False, patience=HEARTBEAT)
        self._uids, self._interrupted, self._announce = uids, interrupted, announce
        self._hooks: dict[tuple[int, int], _Set] = {}
        self._holding: _Set | None = None
        self._lock = threading.Lock()

    @property
    def are_armed(self) -> bool:
        return self.gate.is_attended and any(each.hook.enabled for each in list(self._hooks.values()))

    def listed(self) -> list[Hook]:
        with self._lock:
            return [each.hook.model_copy() for _, each in sorted(self._hooks.items())]

    def insert(self, hooks: list[Hook]) -> None:
        """All of them or none. One that is there already is changed. Raises InputError."""
        for hook in hooks:
            if hook.uid not in self._uids:
                raise InputError(NOT_FOUND)
            if hook.mode == BREAK and not self.gate.controllable:
                raise InputError(
                    "a real robot cannot be held at a breakpoint, as it would go on moving unwatched"
                )
        with self._lock:
            for hook in hooks:
                entry = self._hooks.setdefault((hook.uid, hook.position), _Set(hook))
                entry.hook = hook
                if hook.mode == REPLACE or not hook.enabled:
                    self._release(entry)

    def unlock(self, unlock: Unlock) -> None:
        """Let the run go on from a breakpoint; or past it, if it has yet to get there. Raises InputError."""
        with self._lock:
            entry = self._find(unlock)
            hook, status = entry.hook, unlock.desired_status
            hook.desired_status = (
                "SUCCESS" if status == "SUCCESS" else "FAILURE" if status == "FAILURE" else "SKIPPED"
            )
            hook.once |= unlock.remove_when_done
            entry.is_unlocked = hook.mode == BREAK
            self._release(entry)

    def remove(self, place: Place) -> None:
        """Raises InputError."""
        with self._lock:
            entry = self._find(place)
            del self._hooks[place.uid, place.position]
            entry.hook.enabled = False
            self._release(entry)

    def disable_all(self, and_remove: bool = False) -> None:
        with self._lock:
            for entry in self._hooks.values():
                entry.hook.enabled = False
                self._release(entry)
            if and_remove:
                self._hooks.clear()

    def meet(self, uid: int, position: int) -> Literal["SUCCESS", "FAILURE"] | None:
        """The result that a hook forces here, if any. It blocks at a breakpoint, where Ctrl-C raises."""
        if (uid, position) not in self._hooks:
            return None
        with self._lock:
            entry = self._hooks.get((uid, position))
            if entry is None or not (entry.hook.enabled and self.gate.is_attended):
                return None
            if entry.hook.mode == BREAK and not self.gate.controllable:
                return None
            if entry.hook.mode == BREAK and not entry.is_unlocked:
                self._holding = entry
                self.gate.pause()
        self._announce(uid)
        self.gate.wait()
        if self._interrupted():
            raise KeyboardInterrupt
        with self._lock:
            hook, is_unlocked = entry.hook, entry.is_unlocked
            self._holding, entry.is_unlocked = None, False
            if not hook.enabled or (hook.mode == BREAK and not is_unlocked):
                return None
            if hook.once and self._hooks.get((uid, position)) is entry:
                del self._hooks[uid, position]
        status = hook.desired_status
        return "SUCCESS" if status == "SUCCESS" else "FAILURE" if status == "FAILURE" else None

    def _find(self, place: Place) -> _Set:
        if (entry := self._hooks.get((place.uid, place.position))) is None:
            raise InputError(NOT_FOUND)
        return entry

    def _release(self, entry: _Set) -> None:
        if entry is self._holding:
            self.gate.resume()
