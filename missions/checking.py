"""Everything that is wrong with a file, without running it."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TypedDict, Unpack

from feelway.formats.errors import InputError, Problem, suggest
from feelway.missions.blind_spots import blind_spots, guiding_senses
from feelway.missions.floor_plans import open_floor_plans
from feelway.missions.language.checker.entries import report_unsaved
from feelway.missions.language.files import File, MissionSource
from feelway.missions.language.findings import Abandoned, Findings
from feelway.missions.language.loading import Checked, Ingredients, Plugins, is_python_tree
from feelway.missions.language.parameters import read_settings
from feelway.missions.language.unimplemented import report_unimplemented
from feelway.missions.reading import read_mission
from feelway.missions.running.options import Place, Settings
from feelway.robots.capabilities import arm_problems, gait_problems, gait_refusal
from feelway.robots.description import Description
from feelway.robots.gaits import load_gait
from feelway.robots.loading import RobotSource, load_robot
from feelway.worlds.loading import WorldSource, open_world
from feelway.worlds.world import World


class Circumstances(TypedDict, total=False):
    """The options of a run that a check can take into account."""

    world: WorldSource
    robot: RobotSource
    parameters: Mapping[str, object] | None
    start: Place | None
    goal: Place | None


def check(
    source: MissionSource,
    *,
    plugins: Plugins = True,
    skills: Iterable[object] = (),
    **run: Unpack[Circumstances],
) -> list[Problem]:
    """Every problem of a mission, with its world and its robot; or of a world, ROS map, robot or gait file.

    The options are as for `load` and `Mission.run`. What a run's flags can still supply, a goal or a
    parameter with no default, is only a warning.
    """
    for name in run.keys() - Circumstances.__annotations__:
        raise InputError(f"a check has no option '{name}'. {suggest(name, Circumstances.__annotations__)}")
    findings, ingredients = Findings(), Ingredients()
    with suppress(Abandoned), findings.collecting():
        file = File("", "", "") if is_python_tree(source, ingredients) else ingredients.files.mission(source)
        kind = file.kind if os.path.isfile(file.path) else None
        if kind == "robot":
            robot, keys = load_robot(Path(file.name)), file.document
            findings.extend(gait_problems(robot, (keys.get("legs") or keys).location))
            findings.extend(arm_problems(robot, (keys.get("arms") or keys).location))
        elif kind == "gait":
            if refusal := gait_refusal(load_robot(run.get("robot")), load_gait(Path(file.name))):
                # Unless a robot is named, the gait may be meant for another.
                (findings.error if run.get("robot") else findings.warn)(refusal, file.document.location)
        elif kind in ("world", "ROS map"):
            _check_world_file(Path(file.name), run, findings)
        elif checked := read_mission(source, ingredients, findings, plugins, skills):
            check_run(checked, run, findings)
    return list(findings.problems)


def verdict(problems: Iterable[Problem]) -> str:
    """Such as "2 errors, 1 warning", or "ok"."""
    counts = sorted(Counter(problem.severity for problem in problems).items())
    return ", ".join(f"{count} {word}{'s' * (count > 1)}" for word, count in counts) or "ok"


def as_record(checked: str, problem: Problem) -> dict[str, object]:
    """A problem as `feelway check --json` prints it. One with no place of its own is put to the file."""
    place = asdict(problem.location) if problem.location else {"file": checked, "line": None, "column": None}
    return {**place, "severity": problem.severity, "message": problem.message}


def check_run(checked: Checked, run: Circumstances, findings: Findings) -> None:
    """What is wrong with running a mission that has been read: its robot, its parameters and its world."""
    program, needs = checked.program, checked.needs
    report_unimplemented(program.vocabulary, findings)
    robot = None
    with findings.collecting():
        robot = checked.robot(run.get("robot") or None)
    with findings.collecting():
        given = run.get("parameters") or {}
        settings = read_settings(program.settable(given), given)
        if program.main.dialect and not findings.errors:
            report_unsaved(program.main, settings, findings)
        checked = checked.shaped_by(settings, findings)
        needs = checked.needs_with(settings, robot, findings)
        open_floor_plans(checked.program.main, settings, {}, findings)
        for name, declared in program.main.parameters.items():
            if declared.default is None and name not in settings and not findings.errors:
                findings.warn(f"'{name}' has no default, so a run needs --set {name}=...", declared.location)
    findings.extend(checked.misfits(needs, robot) if robot else ())
    lacking = checked.lacking(needs, robot) if robot else {}
    for problem in list(lacking.values())[: None if run.get("robot") or program.robot else 1]:
        findings.warn(f"{problem.message}, or mock it", problem.location)
    with findings.collecting():
        world = _drawn(run.get("world") or program.world, robot, run, findings)
        if needs.goal_read_at and not lacking and world.goal is None:
            advice = "Give the world a 'goal:', or run with --goal X,Y"
            findings.warn(f"this reads $goal, but the world has none. {advice}", needs.goal_read_at)
        findings.extend(blind_spots(guiding_senses(needs.parts, robot), world) if robot else ())
        _check_start(world, robot)


def _check_world_file(path: Path, run: Circumstances, findings: Findings) -> None:
    robot = load_robot(run.get("robot"))
    world = _drawn(path, robot, run, findings)
    try:
        _check_start(world, robot)
    except InputError as error:
        # The file is sound, and a map's origin is often inside a wall: a run's --start mends that.
        findings.extend(replace(problem, severity="warning") for problem in error.problems)


def _drawn(source: WorldSource, robot: Description | None, run: Circumstances, findings: Findings) -> World:
    ends = Settings.of({"start": run.get("start"), "goal": run.get("goal")})
    footprint, height = (robot.footprint, robot.body.height) if robot and robot.body else (None, math.inf)
    world = open_world(source).draw(start=ends.start, goal=ends.goal, footprint=footprint, height=height)
    findings.extend(world.warnings)
    return world


def _check_start(world: World, robot: Description | None) -> None:
    if robot and robot.body and world.plane == "horizontal":
        world.check_start(world.start, robot.footprint, robot.body.height)
