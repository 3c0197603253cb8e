"""What a trial compares: a mission with one choice of world, robot, parameters and options."""

import hashlib
import itertools
import json
import math
import numbers
import os
import shlex
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from feelway.formats.errors import InputError
from feelway.formats.names import match_name
from feelway.formats.plain import plain
from feelway.formats.recording.header import Outline
from feelway.formats.units import describe
from feelway.missions.running.options import Settings
from feelway.missions.running.plan import Plan
from feelway.missions.running.rerun import SIMULATORS
from feelway.missions.trials.subject import Subject
from feelway.robots.description import Description
from feelway.robots.opening import backend_label
from feelway.worlds.faults import Lost
from feelway.worlds.loading import WorldTemplate
from feelway.worlds.world import World

MAX_CASES = 200
#: What `sweep` may vary besides the mission's parameters.
SWEPT_OPTIONS = ("noise", "world", "robot", "backend")
RUN_OPTIONS = ("start", "goal", "backend", "noise", "max_time", "on_collision", "mock", "mock_unknown")


@dataclass(frozen=True)
class Case:
    """It holds its maps and its plugins' source, so that a worker needs none of the user's files.

    Attributes:
        label: Tells it from the trial's other cases.
        given: The options of a run, and its world, robot and parameters, as the user wrote them.
        rival: Whether it is there only to be compared with.
        attachments: Those of its plan.
    """

    label: str
    mission: Subject
    world: WorldTemplate
    robot: Description
    given: Mapping[str, Any]
    rival: bool
    attachments: Mapping[str, str]

    @property
    def options(self) -> dict[str, Any]:
        return {name: self.given[name] for name in RUN_OPTIONS if name in self.given}

    @property
    def is_random(self) -> bool:
        """Whether the seed may matter."""
        settings = Settings.of(self.options)
        if settings.has_random_stand_ins:
            return True
        if self.world.is_random or settings.noise.level or settings.backend not in SIMULATORS:
            return True
        faults = self.world.draw().faults
        return (
            any(hasattr(each, "chance") or isinstance(each, Lost) for each in faults) or self.plan().is_random
        )

    def plan(self) -> Plan:
        plan = self.mission.plan(
            world=self.world,
            robot=self.robot,
            parameters=self.given["parameters"],
            attachments=self.attachments,
        )
        return replace(plan, world_is_chosen=self.given.get("world") is not None)

    def outline(self) -> Outline:
        return self.mission.outline(self.given["parameters"])

    def drawn(self, seed: int) -> World:
        """The world of the run with this seed."""
        settings, body = Settings.of(self.options), self.robot.body
        footprint, height = (self.robot.footprint, body.height) if body else (None, math.inf)
        return self.world.draw(
            seed, start=settings.start, goal=settings.goal, footprint=footprint, height=height
        )

    def digest(self) -> str:
        """Changes with anything of the user's that could change a run."""
        bundle, settings = self.mission.bundle(), Settings.of(self.options)
        parts = (
            [(file["name"], file["text"]) for file in bundle["files"].values()],
            [(plugin["module"], plugin["sources"]) for plugin in bundle["plugins"].values()],
            list({**bundle["attachments"], **self.attachments}.values()),
            self.plan().values,
            self.world.digest(),
            self.robot.model_dump(mode="json"),
            (settings.start, settings.goal, settings.to_document()),
            *filter(None, [bundle["files"][""].get("main")]),
        )
        return hashlib.sha256(json.dumps(plain(parts)).encode()).hexdigest()

    def commands(self, **changes: object) -> Callable[[int], str]:
        """For a seed, the `feelway run` that repeats it; or the call, if no flag can say what was given."""
        given = {**self.given, **changes}
        pairs = {"set": {**self.mission.bundle()["parameters"], **given.pop("parameters")}}
        pairs["mock"] = given.pop("mock", {})
        try:
            words = [_word(source_of(self.mission))]
            for key in (key for key in self.mission.bundle()["plugins"] if key.startswith("\n")):
                words += _flag("plugin", key[1:])
            for name, value in given.items():
                words += _flag(name.replace("_", "-"), _word(value))
            for flag, values in pairs.items():
                for key, value in values.items():
                    words += _flag(flag, f"{key}={_setting(value) if flag == 'set' else _word(value)}")
        except TypeError:
            changed = "".join(f", {name}={plain(value)!r}" for name, value in changes.items())
            return lambda seed: f"mission.run(..., seed={seed}{changed})"
        return lambda seed: f"feelway run {shlex.join(words)} --seed {seed}"


def source_of(mission: Subject) -> str | None:
    """What a command line calls it; None if it was made in Python."""
    bundle = mission.bundle()
    file = bundle["files"][""]
    if file["name"] == "<mission>" or bundle["skills"]:
        return None
    return (
        Path(file["name"]).stem
        if file["bundled"]
        else ":".join(filter(None, (file["name"], file.get("main"))))
    )


def make_cases(mission: Subject, options: Mapping[str, Any]) -> list[Case]:
    """One for each mission and each combination of swept values. `against` is loaded. Raises InputError."""
    missions = [mission]
    if (other := options.get("against")) is not None:
        missions.append(other)
    names = [source_of(each) or each.name for each in missions]
    if len(set(names)) < len(names):
        names[1] += " (against)"
    declared = {name for each in missions for name in each.parameters}
    shared = {name: options[name] for name in ("world", "robot", *RUN_OPTIONS) if name in options}
    opened: dict[tuple[int, int], WorldTemplate] = {}
    cases, combinations = [], _combinations(options.get("sweep", {}))
    for index, each in enumerate(missions):
        for swept in combinations:
            varied = {k: v for k, v in swept.items() if k in SWEPT_OPTIONS and not match_name(k, declared)}
            values = {**options.get("parameters", {}), **{k: v for k, v in swept.items() if k not in varied}}
            # A parameter that only one of two missions has goes to that one.
            others = declared - each.parameters.keys()
            given = {
                **shared,
                **varied,
                "parameters": {k: v for k, v in values.items() if not match_name(k, others)},
            }
            key = (index, id(given.get("world")))
            world = opened.get(key, given.get("world"))
            plan = each.plan(world=world, robot=given.get("robot"), parameters=given["parameters"])
            opened[key] = plan.world
            label = [names[index]] if len(missions) > 1 or not swept else []
            label += [f"{name}={_setting(value)}" for name, value in swept.items()]
            cases.append(
                Case(" ".join(label), each, plan.world, plan.robot, given, index > 0, plan.attachments)
            )
            Settings.of(cases[-1].options)
    return cases


def _combinations(sweep: object) -> list[dict[str, Any]]:
    if not isinstance(sweep, Mapping):
        raise InputError(
            f"sweep: expected a mapping such as {{'clearance': [0.4, 0.5]}}, not {describe(sweep)}"
        )
    lists = []
    for name, written in sweep.items():
        is_list = isinstance(written, Iterable) and not isinstance(written, str)
        values = list(itertools.islice(written, MAX_CASES + 1)) if is_list else []
        if not values or any(isinstance(value, str) and not value for value in values):
            raise InputError(f"--sweep {name}: expected a list of values, such as 0.4,0.5,0.6")
        if len({json.dumps(plain(value)) for value in values}) < len(values):
            raise InputError(f"--sweep {name}: a value is listed twice")
        lists.append(values)
    if math.prod(map(len, lists)) > MAX_CASES:
        raise InputError(f"--sweep: the limit is {MAX_CASES} combinations")
    return [dict(zip(map(str, sweep), values, strict=True)) for values in itertools.product(*lists)]


def _flag(name: str, value: str) -> list[str]:
    return [f"--{name}={value}"] if value.startswith("-") else [f"--{name}", value]


def _word(value: object) -> str:
    """A value as a flag takes it. Raises TypeError if none does."""
    if isinstance(value, list | tuple):
        return ",".join(_word(part) for part in value if part is not None)
    if not isinstance(value, str | os.PathLike | numbers.Real):
        raise TypeError
    return str(plain(value))


def _setting(value: object) -> str:
    if callable(value):
        return backend_label(value)
    told = value.name if isinstance(value, World | Description) else plain(value)
    return told if isinstance(told, str) else json.dumps(told)
