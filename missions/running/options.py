"""How to run a mission: the options as they are given, and as they are used."""

import numbers
import os
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias, TypedDict, get_args

from feelway.behaviours.stand_ins import StandIn, read_script, read_scripts
from feelway.formats.errors import InputError, suggest
from feelway.formats.journal import Journal
from feelway.formats.limits import MAX_COORDINATE
from feelway.formats.plain import plain
from feelway.formats.units import ANGLE, DURATION, LENGTH, NUMBER, Dimension, describe
from feelway.motion.geometry import Pose, Target
from feelway.robots.backend import OnCollision
from feelway.robots.noise import Noise
from feelway.robots.opening import BackendSource, backend_label

DEFAULT_MAX_TIME = 7200.0
#: A year. Much further on, a float no longer tells one control period from the next well enough.
LONGEST_RUN = 365 * 86400.0

Place: TypeAlias = str | Sequence[float | str | None]
Script: TypeAlias = str | StandIn | Sequence[str | StandIn]


class RunOptions(TypedDict, total=False):
    """The options of `feelway run`, as Python gives them. None is the same as leaving one out."""

    start: Place | None
    goal: Place | None
    backend: BackendSource | None
    noise: str | float | None
    seed: int | None
    max_time: str | float | None
    on_collision: OnCollision | None
    mock: Mapping[str, Script] | None
    mock_unknown: Script | None
    record: str | os.PathLike[str] | None
    html: str | os.PathLike[str] | None
    live: bool | None
    paused: bool | None
    groot: bool | int | str | None
    groot_hooks: bool | None
    speed: str | float | None
    journal: Journal | None
    ros_args: str | Sequence[str] | None


@dataclass(frozen=True)
class Settings:
    """The options that decide what happens in a run, checked and in SI."""

    start: Pose | None
    goal: Target | None
    backend: BackendSource
    noise: Noise
    seed: int
    max_time: float
    mock: Mapping[str, Sequence[StandIn]]
    on_collision: OnCollision
    mock_unknown: Sequence[StandIn] = ()
    ros_args: tuple[str, ...] = ()

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        """Raises InputError for a wrong or unknown option."""
        for name in options:
            if name not in RunOptions.__annotations__:
                known = [*RunOptions.__annotations__, "world", "robot", "parameters"]
                raise InputError(f"a run has no option '{name}'. {suggest(name, known)}")
        given = {name: value for name, value in options.items() if value is not None}
        max_time = positive(given.get("max_time", DEFAULT_MAX_TIME), DURATION, "--max-time")
        if max_time > LONGEST_RUN:
            raise InputError("--max-time: the limit is a year")
        if not isinstance(mock := given.get("mock", {}), Mapping):
            raise InputError(f"mock: expected a mapping such as {{'grope': 'failure'}}, not {describe(mock)}")
        if not isinstance(given.get("journal", Journal()), Journal):
            raise InputError(f"journal: expected a Journal, not {describe(given['journal'])}")
        if "ros_args" in given and given.get("backend", "sim") in ("sim", "mujoco"):
            raise InputError("--ros-args: a simulator takes none. Add --backend ros2")
        return cls(
            start=Pose(*_place(given["start"], "--start")) if "start" in given else None,
            goal=Target(*_place(given["goal"], "--goal")) if "goal" in given else None,
            backend=backend if callable(backend := given.get("backend", "sim")) else str(backend),
            noise=Noise.of(given.get("noise", "none")),
            seed=_seed(given.get("seed", 0)),
            max_time=max_time,
            mock=read_scripts(mock),
            mock_unknown=read_script(given["mock_unknown"], "--mock-unknown")
            if "mock_unknown" in given
            else (),
            on_collision=read_on_collision(given.get("on_collision", "stop")),
            ros_args=read_ros_args(given.get("ros_args", ())),
        )

    @property
    def has_random_stand_ins(self) -> bool:
        """Whether the seed matters to them. With what is unknown it may, as keys get values at random."""
        return bool(self.mock_unknown) or any(call.is_random for each in self.mock.values() for call in each)

    def to_document(self) -> dict[str, Any]:
        """The options with which to run again, as JSON. The world holds the start and the goal."""
        noise, mock = self.noise.written, plain(self.mock)
        return {
            "backend": backend_label(self.backend),
            "noise": noise,
            "max_time": self.max_time,
            "mock": mock,
            # A saved trial is known by a digest of this, so the default adds no key.
            **({} if self.on_collision == "stop" else {"on_collision": self.on_collision}),
            **({"mock_unknown": plain(self.mock_unknown)} if self.mock_unknown else {}),
        }


def read_on_collision(written: object) -> OnCollision:
    choices: tuple[OnCollision, ...] = get_args(OnCollision)
    for choice in choices:
        if isinstance(written, str) and written == choice:
            return choice
    raise InputError(f"--on-collision: expected stop or continue, not {describe(written)}")


def read_ros_args(written: object) -> tuple[str, ...]:
    """What follows `--ros-args`, as one line or word by word."""
    try:
        words = shlex.split(written) if isinstance(written, str) else written
    except ValueError as error:
        raise InputError(f"--ros-args: {str(error).lower()}") from None
    if not (isinstance(words, Sequence) and all(isinstance(word, str) for word in words)):
        raise InputError(f"--ros-args: expected text such as '-r __ns:=/robot', not {describe(written)}")
    return tuple(words)


def positive(written: object, dimension: Dimension, flag: str) -> float:
    """A quantity above zero, in SI."""
    value = _quantity(written, dimension, flag)
    if value <= 0:
        raise InputError(f"{flag}: must be greater than 0, but is {value:g}")
    return value


def wants_groot(options: RunOptions) -> bool:
    """Asking for its hooks is asking for it."""
    groot = options.get("groot")
    return (groot is not None and groot is not False) or bool(options.get("groot_hooks"))


def read_speed(options: RunOptions) -> float | None:
    """Simulated seconds for each second of wall time; None for as fast as possible."""
    if (written := options.get("speed")) is None:
        return 1.0 if options.get("live") or options.get("paused") or wants_groot(options) else None
    return positive(written.rstrip("x×") if isinstance(written, str) else written, NUMBER, "--speed")


def _quantity(written: object, dimension: Dimension, flag: str) -> float:
    try:
        return dimension.read(written)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def _place(written: Any, flag: str) -> list[float]:
    parts = written.strip("[]() ").split(",") if isinstance(written, str) else written
    parts = list(parts) if isinstance(parts, Iterable) and not isinstance(parts, Mapping) else []
    if len(parts) == 3 and parts[2] is None:
        parts.pop()
    if len(parts) not in (2, 3):
        raise InputError(
            f"{flag}: expected X,Y or X,Y,HEADING, such as 1.5,-2,90deg, not {describe(written)}"
        )
    place = [_quantity(*pair, flag) for pair in zip(parts, (LENGTH, LENGTH, ANGLE), strict=False)]
    if max(map(abs, place[:2])) > MAX_COORDINATE:
        raise InputError(f"{flag}: the limit is {MAX_COORDINATE / 1000:,.0f} km from the origin")
    return place


def _seed(written: object) -> int:
    if (
        isinstance(written, bool)
        or not isinstance(written, numbers.Integral)
        or not 0 <= int(written) < 2**64
    ):
        raise InputError(f"--seed: expected a whole number from 0 to 2^64 - 1, not {describe(written)}")
    return int(written)
