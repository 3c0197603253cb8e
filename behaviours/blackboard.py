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


class Guesses(Protocol):
    """Gives stand-in values to the keys that only a program which is not here would save."""

    #: Whether to give one even where an unsaved key has a meaning of its own.
    eager: bool

    def supply(self, scope: "Scope", key: str) -> None: ...

    def renew(self, scope: "Scope", key: str) -> None: ...


class _Run(Protocol):
    """What a scope needs of the run's context."""

    robot: Robot
    journal: Journal
    now: float
    blackboard: "Scope"
    constants: dict[str, Any]
    guesses: "Guesses | None"


class Scope:
    """The keys that one subtree sees. "@key" is that key of the top scope.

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
        self._saves: dict[str, int] = {}
        self._outer: Scope | None = None
        self._remapped: Mapping[str, str] = {}
        self._remaps_all = False
        self._untyped: set[str] = set()

    def __contains__(self, key: str, /) -> bool:
        if key in self.values or key in self._followed or key in ROBOT_KEYS:
            return True
        if (home := self._home(key)) and home[1] in home[0]:
            return True
        return key in SHARED_KEYS and key in self._context.blackboard.values

    def __getitem__(self, key: str, /) -> Any:
        if key in self.values:
            return self.values[key]
        if key in self._followed:
            return self._followed[key]()
        if (home := self._home(key)) and home[1] in home[0]:
            return home[0][home[1]]
        if key in ROBOT_KEYS:
            return getattr(self._context.robot, key)
        if key in self:
            return self._context.blackboard.values[key]
        raise InputError(unsaved(key, self))

    def __setitem__(self, key: str, value: object, /) -> None:
        if key not in self.values and (home := self._home(key)):
            home[0][home[1]] = value
            return
        self.values[key] = value
        self._saves[key] = self._saves.get(key, 0) + 1
        self._context.journal.saved(self._context.now, self._prefix + key, value)

    def saves_of(self, key: str) -> int:
        """How often a key has been saved since it was last forgotten. It is 0 for the robot's own."""
        if key in self.values:
            return self._saves.get(key, 1)
        return home[0].saves_of(home[1]) if (home := self._home(key)) else 0

    def forget(self, key: str) -> None:
        """Remove a key of this very scope. One that is remapped stays."""
        self._saves.pop(key, None)
        if key in self.values:
            del self.values[key]
            self._context.journal.saved(self._context.now, self._prefix + key, None)

    def look_up(self, key: str, optional: bool = False) -> Any:
        """A key as a script reads it: failing that a constant of the run, and then a stand-in's value.

        If there is none, an `optional` key gives None, and any other raises InputError.
        """
        constants, guesses = self._context.constants, self._context.guesses
        if key not in self and key not in constants and guesses and (guesses.eager or not optional):
            guesses.supply(self, key)
        if key in self or key in constants:
            return self[key] if key in self else constants[key]
        if optional:
            return None
        advice = f". If the host program sets it, give it with --set {key.lstrip('@')}=..."
        raise InputError(unsaved(key, self) + advice * (key not in self.excuses))

    def leave_untyped(self, key: str) -> None:
        """Note that code which is not here gives this key its type, so that no script is held to a guess."""
        if key not in self.values and (home := self._home(key)):
            home[0].leave_untyped(home[1])
        else:
            self._untyped.add(key)

    def is_untyped(self, key: str) -> bool:
        if key not in self.values and (home := self._home(key)):
            return home[0].is_untyped(home[1])
        return key in self._untyped

    def constant(self, name: str) -> Any:
        """The value of a name that the run was given for all its scopes, as an enum's is; or None."""
        return self._context.constants.get(name)

    def remap(self, outer: "Scope", keys: Mapping[str, str], every: bool) -> None:
        """Make these keys stand for the outer scope's, or `every` one that is not here or private ("_")."""
        self._outer, self._remapped, self._remaps_all = outer, keys, every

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

    def _home(self, key: str) -> "tuple[Scope, str] | None":
        """The scope and the key that one which is not saved here stands for, if any."""
        if key.startswith("@"):
            return self._context.blackboard, key[1:]
        if self._outer is None:
            return None
        if key in self._remapped:
            return self._outer, self._remapped[key]
        return (self._outer, key) if self._remaps_all and not key.startswith("_") else None


class Updates:
    """Watches one key for one node."""

    def __init__(self, key: str) -> None:
        self._key, self._seen = key, 0
        self.none = f"nothing has saved '{key}' since it last looked"

    def any_in(self, scope: Scope) -> bool:
        """Whether it has been saved since the last time that this was asked."""
        if not (saves := scope.saves_of(self._key)):
            return False
        seen, self._seen = self._seen, saves
        return seen != saves


def unsaved(key: str, values: object) -> str:
    """The message for a key that is not among these values."""
    excuse = values.excuses.get(key) if isinstance(values, Scope) else None
    return f"nothing has saved '{key}' yet{f': {excuse}' if excuse else ''}"
