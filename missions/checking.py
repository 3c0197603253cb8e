"""Everything that is wrong with a file, without running it."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from feelway.formats.errors import InputError, Location, Problem
from feelway.formats.sources import find_file, kind_of
from feelway.formats.yaml_reader import read_yaml
from feelway.missions.language.checker.skills import missing_parts
from feelway.missions.language.files import LIBRARY, MissionSource
from feelway.missions.language.findings import Abandoned, Findings
from feelway.missions.language.loading import Checked, Ingredients, read_and_check
from feelway.missions.language.parameters import read_settings
from feelway.missions.running.options import Place, Settings
from feelway.robots.gaits import load_gait
from feelway.robots.loading import RobotSource, load_robot
from feelway.worlds.loading import WorldSource, open_world


def check(
    source: MissionSource,
    *,
    world: WorldSource = None,
    robot: RobotSource = None,
    parameters: Mapping[str, object] | None = None,
    goal: Place | None = None,
    plugins: bool = True,
    skills: Iterable[object] = (),
) -> list[Problem]:
    """Every problem of a mission, its world and its robot. The options are as for `load` and `run`.

    What a run's flags can still supply, a goal or a parameter with no default, is only a warning.
    """
    findings = Findings()
    if checked := read_and_check(source, Ingredients(), findings, plugins, skills):
        with suppress(Abandoned):
            _check_run(checked, findings, world, robot, parameters or {}, goal)
    return list(findings.problems)


def _check_run(
    checked: Checked,
    findings: Findings,
    world: WorldSource,
    robot: RobotSource,
    parameters: Mapping[str, object],
    goal: Place | None,
) -> None:
    program, needs = checked.program, checked.needs
    with findings.collecting():
        settings = read_settings(program.main.parameters, parameters)
        needs = checked.needs_with(settings, findings)
        for name, declared in program.main.parameters.items():
            if declared.default is None and name not in settings and not findings.errors:
                findings.warn(f"'{name}' has no default, so a run needs --set {name}=...", declared.location)
    description = None
    with findings.collecting():
        description = load_robot(program.robot if robot is None else robot)
        findings.extend(missing_parts(needs.parts, description))
    with findings.collecting():
        footprint = description.footprint if description and description.body else None
        template = open_world(program.world if world is None else world)
        drawn = template.draw(goal=Settings.of({"goal": goal}).goal, footprint=footprint)
        findings.extend(drawn.warnings)
        if needs.goal_read_at and drawn.goal is None:
            message = (
                "this reads $goal, but the world has none. Give the world a 'goal:', or run with --goal X,Y"
            )
            findings.warn(message, needs.goal_read_at)
        if footprint is not None and drawn.plane == "horizontal":
            drawn.check_start(drawn.start, footprint)


def check_file(source: str, **options: Any) -> list[Problem]:
    """As `check`, but the file may also be a world, a ROS map, a robot or a gait."""
    try:
        path = find_file(source, "mission", LIBRARY)
        kind = kind_of(read_yaml(path))
    except InputError:
        kind = None
    if kind in (None, "mission"):
        return check(source, **options)
    findings = Findings()
    with suppress(Abandoned), findings.collecting(Location(source)):
        if kind == "robot":
            load_robot(path)
        elif kind == "gait":
            load_gait(path)
        else:
            findings.extend(open_world(path).draw().warnings)
    return list(findings.problems)


def verdict(problems: Iterable[Problem]) -> str:
    """Such as "2 errors, 1 warning", or "ok"."""
    counts = sorted(Counter(problem.severity for problem in problems).items())
    return ", ".join(f"{count} {word}{'s' * (count > 1)}" for word, count in counts) or "ok"


def as_record(checked: str, problem: Problem) -> dict[str, object]:
    """A problem as `feelway check --json` prints it. One with no place of its own is put to the file."""
    place = asdict(problem.location) if problem.location else {"file": checked, "line": None, "column": None}
    return {**place, "severity": problem.severity, "message": problem.message}
