"""The values that nodes share. Each run has its own, and each subtree a scope of its own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from feelway.formats.errors import InputError
from feelway.formats.journal import Journal
from feelway.robots.robot import Robot
from feelway.skills.parameters import fresh

#: Keys of the top scope that every subtree can read too.
SHARED_KEYS = ("start", "goal")
#: Keys that the robot answers.
ROBOT_KEYS = ("time", "pose")


@dataclass(frozen=True, slots=True)
class Formula:
    """An option or argument that is worked out from the blackboard when it is needed."""

    evaluate: Callable[["Scope"], Any]
    text: str = ""


#: A Formula, or else a constant in SI.
Value: TypeAlias = Any


class _Run(Protocol):
    """What a scope needs of the run's context."""

    robot: Robot
    journal: Journal
    now: float
    blackboard: "Scope"


class Scope:
    """The keys that one subtree sees.

    Attributes:
        values: What has been saved here.
        excuses: Why a key that the checker counted on was not saved.
    """

    def __init__(self, context: _Run, prefix: str = "") -> None:
        self.values: dict[str, Any] = {}
        self.excuses: dict[str, str] = {}
        self._followed: dict[str, Callable[[], Any]] = {}
        self._context = context
        self._prefix = prefix

    def __contains__(self, key: str, /) -> bool:
        if key in self.values or key in self._followed or key in ROBOT_KEYS:
            return True
        return key in SHARED_KEYS and key in self._context.blackboard.values

    def __getitem__(self, key: str, /) -> Any:
        if key in self.values:
            return self.values[key]
        if key in self._followed:
            return self._followed[key]()
        if key in ROBOT_KEYS:
            return getattr(self._context.robot, key)
        if key in self:
            return self._context.blackboard.values[key]
        raise InputError(unsaved(key, self))

    def __setitem__(self, key: str, value: object, /) -> None:
        self.values[key] = value
        self._context.journal.saved(self._context.now, self._prefix + key, value)

    def forget(self, key: str) -> None:
        """Remove a key of this very scope."""
        if key in self.values:
            del self.values[key]
            self._context.journal.saved(self._context.now, self._prefix + key, None)

    def read(self, value: Value) -> Any:
        """A fresh copy of a constant, or what a Formula comes to now."""
        return value.evaluate(self) if isinstance(value, Formula) else fresh(value)

    def inner(self, name: str) -> "Scope":
        """A scope for a subtree. The journal hears of its keys as "name/key"."""
        return Scope(self._context, f"{self._prefix}{name}/")

    def reset(self, followed: Mapping[str, Callable[[], Any]]) -> None:
        """Forget everything. Until it is saved here, a `followed` key is worked out at each reading."""
        self.values.clear()
        self._followed = dict(followed)


def unsaved(key: str, values: object) -> str:
    """The message for a key that is not among these values."""
    excuse = values.excuses.get(key) if isinstance(values, Scope) else None
    return f"nothing has saved '{key}' yet{f': {excuse}' if excuse else ''}"
