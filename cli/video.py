"""`feelway video`"""

import math
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from feelway.cli.options import warn
from feelway.cli.recordings import RecordingArgument, beside, open_recording, refuse_to_replace
from feelway.formats.errors import InputError

OUTPUT = "An .mp4, .webm or .gif, or a .png of the last moment. By default, a .gif beside the recording."
SPEED = "A multiple of real time. By default a video lasts up to 30 s, and a GIF 15 s."
ANGLE = "Look from here: 0 is the robot's front and 90deg its left. By default, where it is least hidden."


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


def video(
    recording: RecordingArgument,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help=OUTPUT)] = None,
    window: Annotated[bool, typer.Option("--window", help="Play it in MuJoCo's viewer instead.")] = False,
    start: Annotated[str | None, _option("--from", "T", "Start at this time of the run.")] = None,
    end: Annotated[str | None, _option("--to", "T", "End at this time.")] = None,
    speed: Annotated[str | None, _option("--speed", "FACTOR", SPEED)] = None,
    angle: Annotated[str | None, _option("--angle", "ANGLE", ANGLE)] = None,
    size: Annotated[str, _option("--size", "WxH", "In pixels.")] = "640x480",
) -> None:
    """Show a recording in 3D: as a video, a GIF or a picture, or in MuJoCo's viewer."""
    from feelway.formats import units
    from feelway.formats.recording.output import check_writable
    from feelway.formats.writing import write_atomically
    from feelway.missions.running.options import read_speed
    from feelway.robots.mujoco.film.cut import Cut, read_size
    from feelway.robots.mujoco.film.encoding import encode, medium_of
    from feelway.robots.mujoco.film.opengl import choose_opengl

    def read(text: str | None, dimension: units.Dimension, flag: str) -> float | None:
        try:
            return None if text is None else dimension.read(text)
        except ValueError as error:
            raise InputError(f"{flag}: {error}") from None

    if window and output:
        raise InputError("--window writes no file: give either it or --output")
    run = open_recording(recording)
    output = output or (recording.with_suffix(".gif") if window else beside(recording, ".gif"))
    medium, pixels, bearing = medium_of(output), read_size(size), read(angle, units.ANGLE, "--angle")
    span = read(start, units.DURATION, "--from"), read(end, units.DURATION, "--to")
    cut = Cut.of(run.duration, *span, read_speed({"speed": speed}), math.inf if window else medium.length)
    if not window:
        times = cut.times(medium, pixels)
        refuse_to_replace(recording, output)
        check_writable(output)
    choose_opengl(window)
    from feelway.robots.mujoco.film.replay import Replay
    from feelway.robots.mujoco.film.shooting import frames
    from feelway.viewer.overlay import Overlay, solid_rgb

    replay = Replay(run, pixels)
    overlay = Overlay(replay.recording, replay.span)
    replay.paint(solid_rgb)
    if window:
        from feelway.robots.mujoco.film.window import show

        show(replay, overlay, cut.start, cut.end, cut.speed, bearing)
        return
    shots = frames(replay, overlay, times, bearing, cut.speed if medium.rate else 1)
    hidden = not sys.stderr.isatty()
    with typer.progressbar(shots, len(times), file=sys.stderr, hidden=hidden) as shown:
        write_atomically(output, encode(shown, medium))
    warn(f"Wrote {output}{f', at {cut.speed:g} times real time' if medium.rate else ''}.")
