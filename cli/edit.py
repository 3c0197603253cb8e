"""`feelway edit`."""

import time
from contextlib import suppress
from typing import Annotated

import typer

from feelway.cli import options as flags


def edit(
    mission: Annotated[
        str,
        typer.Argument(
            metavar="MISSION",
            help="A mission file, which may be new. A bundled mission or an XML tree opens as a copy.",
        ),
    ],
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="FILE", help="Edit a copy of this name.")
    ] = None,
    world: flags.WorldOption = None,
    start: flags.StartOption = None,
    goal: flags.GoalOption = None,
    parameters: flags.SetOption = None,
    robot: flags.RobotOption = None,
    noise: flags.NoiseOption = "none",
    seed: flags.SeedOption = 0,
    max_time: flags.MaxTimeOption = None,
    mock: flags.MockOption = None,
    mock_unknown: flags.MockUnknownOption = None,
    plugin: flags.PluginOption = None,
    no_plugins: flags.NoPluginsOption = False,
) -> None:
    """Edit a mission and its world in a browser, and see what the robot does at every change.

    Each change is written to the file at once. It only ever simulates. Ctrl-C ends it.
    """
    from feelway.missions.editing.opening import file_to_edit
    from feelway.missions.editing.rehearsal import Conditions
    from feelway.missions.editing.server import EditorServer
    from feelway.missions.editing.session import Session
    from feelway.missions.running.interrupts import Interrupts
    from feelway.missions.running.options import Settings
    from feelway.viewer.browser import open_in_browser

    given = flags.pairs(parameters, "--set"), flags.pairs(mock, "--mock")
    conditions = Conditions(world, robot, start, goal, noise, seed, max_time, *given, mock_unknown)
    Settings.of(conditions.options)
    plugins = flags.plugins(plugin, no_plugins)
    path, remarks = file_to_edit(mission, output, plugins)
    flags.warn(remarks)
    with Interrupts() as interrupts:
        with Session(path, conditions, plugins=plugins) as session:
            server = EditorServer(session)
            flags.warn(f"Edit it at {server.url}")
            open_in_browser(server.url)
            with suppress(KeyboardInterrupt):
                while not interrupts.requested:
                    time.sleep(0.1)
            server.close()
        for rescue in session.files.rescues:
            flags.warn(f"{rescue.message} This is not in the file:\n{rescue.difference}")
