"""`feelway run`."""

import os
import sys
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Annotated

import typer

from feelway.cli import options as flags
from feelway.cli.streams import output_kept_for_json, show_traceback

if TYPE_CHECKING:
    from feelway.missions.running.progress import Progress


def run(
    mission: flags.MissionArgument,
    world: flags.WorldOption = None,
    start: flags.StartOption = None,
    goal: flags.GoalOption = None,
    parameters: flags.SetOption = None,
    robot: flags.RobotOption = None,
    backend: flags.BackendOption = "sim",
    noise: flags.NoiseOption = "none",
    seed: flags.SeedOption = 0,
    max_time: flags.MaxTimeOption = None,
    on_collision: flags.OnCollisionOption = "stop",
    mock: flags.MockOption = None,
    mock_unknown: flags.MockUnknownOption = None,
    record: Annotated[str | None, typer.Option(metavar="FILE.mcap", help="Record the run.")] = None,
    html: Annotated[str | None, typer.Option(metavar="FILE", help="Write a page that replays it.")] = None,
    live: Annotated[bool, typer.Option("--live", help="Watch, pause and step it in a browser.")] = False,
    paused: Annotated[
        bool, typer.Option("--paused", help="As --live, but wait before the first tick.")
    ] = False,
    groot: flags.GrootOption = None,
    groot_hooks: flags.GrootHooksOption = False,
    speed: Annotated[
        str | None,
        typer.Option(
            metavar="FACTOR", help="A multiple of real time. The default is flat out, or 1 if watched."
        ),
    ] = None,
    json: flags.JsonOption = False,
    plugin: flags.PluginOption = None,
    no_plugins: flags.NoPluginsOption = False,
    ros_args: flags.RosArgsOption = None,
) -> None:
    """Check a mission, and run it.

    Exits with 0 if it succeeds, 1 if it fails, 2 for bad input, 3 for an error in a skill or backend, and
    130 if interrupted.
    """
    from feelway.missions import load
    from feelway.missions.running.document import write_document
    from feelway.missions.running.interrupts import Interrupts
    from feelway.missions.running.options import read_on_collision
    from feelway.missions.running.runner import run_mission
    from feelway.missions.running.summary import summarise

    progress = _progress()
    with ExitStack() as until_printed:
        with output_kept_for_json(json):
            loaded = load(mission, plugins=flags.plugins(plugin, no_plugins))
            plan = loaded.plan(world=world, robot=robot, parameters=flags.pairs(parameters, "--set"))
            flags.warn(loaded.warnings)
            result = run_mission(
                plan,
                progress,
                None,
                until_printed.enter_context(Interrupts()),
                start=start,
                goal=goal,
                backend=backend,
                noise=noise,
                seed=seed,
                max_time=max_time,
                on_collision=read_on_collision(on_collision),
                mock=flags.pairs(mock, "--mock"),
                mock_unknown=mock_unknown,
                record=record,
                html=html,
                live=live,
                paused=paused,
                groot=groot,
                groot_hooks=groot_hooks,
                speed=speed,
                ros_args=ros_args,
            )
        # Whoever read the messages may have gone, and the result and the exit code still count.
        with suppress(OSError):
            told = progress.warned | {problem.message for problem in loaded.warnings}
            flags.warn(problem for problem in result.warnings if problem.message not in told)
            flags.warn(summarise(result))
        if result.error:
            show_traceback(result.error)
        if json:
            write_document(result, sys.stdout)
        sys.stdout.flush()
    raise typer.Exit(result.exit_code)


def _progress() -> "Progress":
    if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        from feelway.missions.running.live_tree import LiveTree

        return LiveTree(sys.stderr)
    from feelway.missions.running.progress import Progress

    return Progress(sys.stderr)
