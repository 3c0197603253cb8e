"""`feelway check`."""

import json as json_text
import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from feelway.cli import options as flags
from feelway.cli.main import BAD_INPUT


def check(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE", help="Missions, worlds, ROS maps, robots or gaits.")
    ],
    world: flags.WorldOption = None,
    start: flags.StartOption = None,
    goal: flags.GoalOption = None,
    parameters: flags.SetOption = None,
    robot: flags.RobotOption = None,
    strict: Annotated[bool, typer.Option("--strict", help="Let a warning fail the check too.")] = False,
    json: flags.JsonOption = False,
    plugin: flags.PluginOption = None,
    no_plugins: flags.NoPluginsOption = False,
) -> None:
    """Report every problem in some files, without moving the robot.

    Exits with 0 if there is no error, and with 2 if there is. A mission's plugins are run.
    """
    from feelway.missions.checking import as_record, verdict
    from feelway.missions.checking import check as problems_of

    settings, found = flags.pairs(parameters, "--set"), []
    for file in dict.fromkeys(files):
        with redirect_stdout(sys.stderr):
            problems = problems_of(
                file,
                world=world,
                robot=robot,
                parameters=settings,
                start=start,
                goal=goal,
                plugins=flags.plugins(plugin, no_plugins),
            )
        flags.warn((*problems, f"{file}: {verdict(problems)}"))
        found += [(file, problem) for problem in problems]
    passed = not any(strict or problem.severity == "error" for _, problem in found)
    if json:
        print(json_text.dumps({"ok": passed, "problems": [as_record(*each) for each in found]}))
    raise typer.Exit(0 if passed else BAD_INPUT)
