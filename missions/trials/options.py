"""How to trial a mission: the options as they are given, and as they are used."""

import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypedDict

from feelway.formats.errors import InputError, suggest
from feelway.formats.units import DURATION, describe
from feelway.missions.running.options import Place, Script, Settings, positive
from feelway.missions.running.rerun import SIMULATORS
from feelway.missions.running.result import Result
from feelway.robots.backend import OnCollision

if TYPE_CHECKING:
    from feelway.missions.language.files import MissionSource
    from feelway.missions.trials.subject import Subject
    from feelway.robots.loading import RobotSource
    from feelway.robots.opening import BackendSource
from feelway.worlds.loading import WorldSource

MAX_RUNS = 10_000_000
MAX_JOBS = 1024
DEFAULT_TIMEOUT, LONGEST_TIMEOUT = 30.0, 7 * 86400.0

Measure: TypeAlias = Callable[[Result], Mapping[str, object] | None]
FileName: TypeAlias = str | os.PathLike[str]


class TrialOptions(TypedDict, total=False):
    """The options of `feelway trial`, as Python gives them. None is the same as leaving one out."""

    world: "WorldSource"
    robot: "RobotSource"
    parameters: Mapping[str, object] | None
    start: Place | None
    goal: Place | None
    backend: "BackendSource | None"
    noise: str | float | None
    seed: int | None
    max_time: str | float | None
    on_collision: OnCollision | None
    mock: Mapping[str, Script] | None
    mock_unknown: Script | None
    sweep: Mapping[str, Iterable[object]] | None
    against: "Subject | MissionSource | None"
    measure: Measure | None
    jobs: int | None
    cluster: str | None
    timeout: str | float | None
    results: FileName | None
    resume: bool | None
    require: str | float | None
    shrink: bool | FileName | None
    csv: FileName | None
    junit: FileName | None
    html: FileName | None


@dataclass(frozen=True)
class Terms:
    """The options that concern the trial as a whole, checked."""

    seeds: range
    jobs: int
    timeout: float
    require: float | None

    @classmethod
    def of(cls, runs: int, options: Mapping[str, Any]) -> Self:
        """Raises InputError for a wrong or unknown option. `options` holds no None."""
        for name in options:
            if name not in TrialOptions.__annotations__:
                raise InputError(
                    f"a trial has no option '{name}'. {suggest(name, TrialOptions.__annotations__)}"
                )
        if not callable(options.get("measure", len)):
            raise InputError("measure: expected a function from a run's result to a mapping of figures")
        if "jobs" in options and "cluster" in options:
            raise InputError("--jobs counts local processes, and --cluster uses none. Leave one out")
        first, runs = Settings.of({"seed": options.get("seed")}).seed, _count(runs, "--runs", 1, MAX_RUNS)
        Settings.of({"seed": first + runs - 1})
        # Any other backend may be one real robot, which must not get two runs at once.
        usual_jobs = _cores() if options.get("backend", "sim") in SIMULATORS else 1
        return cls(
            seeds=range(first, first + runs),
            jobs=_count(options.get("jobs", usual_jobs), "--jobs", 0, MAX_JOBS),
            timeout=min(
                positive(options.get("timeout", DEFAULT_TIMEOUT), DURATION, "--timeout"), LONGEST_TIMEOUT
            ),
            require=_rate(options["require"]) if "require" in options else None,
        )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _count(written: object, flag: str, least: int, most: int) -> int:
    if (
        isinstance(written, bool)
        or not isinstance(written, numbers.Integral)
        or not least <= int(written) <= most
    ):
        raise InputError(f"{flag}: expected a whole number from {least} to {most:,}, not {describe(written)}")
    return int(written)


def _rate(written: object) -> float:
    text = str(written).strip()
    try:
        # Dividing 99.9 by 100 would give a hair more than 999 / 1000.
        rate = float(f"{text[:-1].strip()}e-2" if text.endswith("%") else text)
    except ValueError:
        rate = -1.0
    if not 0 <= rate <= 1:
        raise InputError(f"--require: expected a success rate such as 0.99 or 99%, not {describe(written)}")
    return rate
