"""`feelway serve`."""

import math
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from feelway.cli import options as flags
from feelway.formats.errors import InputError

if TYPE_CHECKING:
    from feelway.worlds.world import World


def serve(
    robot: Annotated[
        str,
        typer.Option("--robot", metavar="ROBOT", help="A bundled robot or a robot file."),
    ] = "turtlebot4",
    world: Annotated[
        str | None,
        typer.Option(
            "--world", metavar="WORLD", help="A bundled world, a world file or a ROS map. By default, none."
        ),
    ] = None,
    start: flags.StartOption = None,
    backend: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="sim or mujoco. The default is mujoco for a robot with arms."),
    ] = None,
    noise: flags.NoiseOption = "none",
    seed: flags.SeedOption = 0,
    speed: Annotated[
        str | None, typer.Option(metavar="FACTOR", help="A multiple of real time. The default is 1.")
    ] = None,
    lockstep: Annotated[
        bool,
        typer.Option("--lockstep", help="Let time pass only as a Feelway run asks, as fast as both can."),
    ] = False,
    max_time: Annotated[
        str | None, typer.Option(metavar="T", help="End after this much simulated time.")
    ] = None,
    on_collision: Annotated[
        str, typer.Option(metavar="WHAT", help="continue (the default) counts a collision. stop ends there.")
    ] = "continue",
    json: Annotated[
        bool, typer.Option("--json", help="At the end, print the truth as one JSON object.")
    ] = False,
    ros_args: flags.RosArgsOption = None,
) -> None:
    """Be a simulated robot on ROS 2, for any node to drive.

    It runs until Ctrl-C. Exits with 0, or with 1 if the robot has collided or suffered a mishap.
    """
    from json import dumps

    from feelway.formats.journal import Journals
    from feelway.formats.plain import plain
    from feelway.harness.serving.server import Server
    from feelway.missions.running.interrupts import Interrupts
    from feelway.missions.running.options import Settings, read_ros_args, read_speed
    from feelway.missions.running.progress import Progress
    from feelway.missions.running.staging import draw_world
    from feelway.robots.backend import Setup
    from feelway.robots.loading import load_robot
    from feelway.worlds.loading import open_world

    if lockstep and speed:
        raise InputError("--speed: in lock-step the run that drives the robot sets the pace. Leave one out")
    options = {
        "start": start,
        "noise": noise,
        "seed": seed,
        "max_time": max_time,
        "on_collision": on_collision,
    }
    settings, description = Settings.of(options), load_robot(robot)
    pace = None if lockstep else read_speed({"speed": speed or 1})
    drawn = draw_world(open_world(world), description, settings)
    flags.warn(drawn.warnings)
    setup = Setup(
        *(description, drawn, drawn.start, settings.noise, settings.seed, Journals(Progress(sys.stderr))),
        on_collision=settings.on_collision,
        ros_args=read_ros_args(ros_args or ()),
    )
    with Interrupts() as interrupts, Server(setup, backend) as server:
        published, taken = (", ".join(topics) or "nothing" for topics in server.topics)
        flags.warn(
            f"Serving '{description.name}' {_where(drawn)}.\nIt publishes {published}.\nIt takes {taken}."
        )
        server.run(lambda: interrupts.requested, pace, settings.max_time if max_time else math.inf)
        truth, mishap, time = server.backend.truth(), server.backend.mishap, server.backend.robot.time
        assert truth
        hits = f"{truth.collisions} collision{'' if truth.collisions == 1 else 's'}"
        flags.warn(f"At {time:.1f} s {mishap or f'the robot is at {_said(*truth.pose)}, after {hits}'}.")
        if json:
            told = {name: plain(value) for name, value in vars(truth).items()}
            told["path"] = list(map(plain, truth.path))
            print(dumps({"sim_time": time, "mishap": mishap, "truth": told}), flush=True)
    raise typer.Exit(int(bool(mishap or truth.collisions)))


def _where(world: "World") -> str:
    goal = f", with the goal at {_said(*world.goal[:2])}" if world.goal else ""
    return f"in the world '{world.name}', from {_said(*world.start)}{goal}"


def _said(x: float, y: float, heading: float | None = None) -> str:
    """As --start and --goal take it."""
    return f"{x:z.3f},{y:z.3f}" + ("" if heading is None else f",{math.degrees(heading):z.1f}deg")
