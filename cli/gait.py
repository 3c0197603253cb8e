"""`feelway gait`"""

import dataclasses
import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from feelway.cli.options import JsonOption
from feelway.formats.errors import InputError

MAX_GAITS = 20_000


def gait(
    robot: Annotated[
        str | None, typer.Option("--robot", metavar="ROBOT", help="A bundled robot or a robot file.")
    ] = None,
    step_length: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="The step lengths to try, such as 10cm,15cm.")
    ] = None,
    hip_height: Annotated[str | None, typer.Option(metavar="A,B,...", help="The hip heights to try.")] = None,
    duty_ratio: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="The shares of a cycle that a foot is down, above 0.5."),
    ] = None,
    foot_lift: Annotated[str | None, typer.Option(metavar="LENGTH", help="How high a foot rises.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the fastest balanced gait here."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Plot speed against each parameter, as .svg or .png.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Search for the fastest gait in which a robot keeps its balance.

    What is not given is chosen in proportion to the robot's legs.
    """
    from rich.console import Console
    from rich.progress import track

    from feelway.cli import gait_report
    from feelway.formats.terminal import printable
    from feelway.formats.validation import validate
    from feelway.formats.writing import write_atomically
    from feelway.motion.gait import DutyRatio, FootLift, Size
    from feelway.motion.gait_search import Grid, fastest, kinematic_bound, search_gaits
    from feelway.robots.loading import load_robot
    from feelway.viewer.charts import sheet
    from feelway.viewer.marks import as_png, as_svg

    description = load_robot(robot)
    if description.legs is None:
        raise InputError(f"the robot '{description.name}' has no legs, and so no gait")
    legs = description.leg_geometry()
    grid = Grid.of(legs)
    grid = dataclasses.replace(
        grid,
        step_lengths=_values(step_length, Size, "--step-length") or grid.step_lengths,
        hip_heights=_values(hip_height, Size, "--hip-height") or grid.hip_heights,
        duty_ratios=_values(duty_ratio, DutyRatio, "--duty-ratio") or grid.duty_ratios,
        foot_lift=grid.foot_lift if foot_lift is None else validate(FootLift, foot_lift, "--foot-lift"),
    )
    if grid.size > MAX_GAITS:
        raise InputError(
            f"that makes {grid.size} gaits, and a search tries at most {MAX_GAITS}. Give fewer values"
        )
    _check_outputs(robot, output, plot)

    search = search_gaits(legs, description.legs.landing_area(0.0), grid)
    console = Console(stderr=True)
    found = list(
        track(
            search, "Searching", grid.size, console=console, transient=True, disable=not console.is_terminal
        )
    )
    if as_json:
        print(json.dumps(gait_report.as_json(found, description.name)))
    else:
        print(printable("\n".join(gait_report.table(found)), lines=True))
    best = fastest(found)
    if plot:
        title = f"Walking speed of {description.name} (mm/s)"
        drawn = sheet(title, gait_report.charts(found, (best or kinematic_bound(found) or found[0]).gait))
        write_atomically(plot, as_png(*drawn) if plot.suffix.lower() == ".png" else as_svg(title, *drawn))
    if best is None:
        print(printable(f"none of these gaits is possible in balance: {found[0].refusal}"), file=sys.stderr)
        raise typer.Exit(1)
    if output:
        write_atomically(output, gait_report.gait_file(best.gait, description.name))
        print(printable(f"Wrote {output}. A mission takes it up with 'set_gait: {output}'."), file=sys.stderr)


def _values(text: str | None, kind: object, flag: str) -> list[float]:
    from feelway.formats.validation import validate

    return [] if text is None else sorted({validate(kind, part, flag) for part in text.split(",")})


def _check_outputs(robot: str | None, output: Path | None, plot: Path | None) -> None:
    from feelway.cli.recordings import refuse_to_replace
    from feelway.formats.recording.output import check_writable

    if plot and plot.suffix.lower() not in (".svg", ".png"):
        raise InputError(f"--plot writes .svg or .png, not '{plot.name}'")
    if plot and output and plot.resolve() == output.resolve():
        raise InputError("--output and --plot name the same file")
    for path in filter(None, (output, plot)):
        if robot:
            refuse_to_replace(robot, path)
        check_writable(path)
    if output and output.is_file() and output.stat().st_size and not _holds_a_gait(output):
        raise InputError(
            f"'{output}' exists and is not a gait file. Name another with --output, or remove it"
        )


def _holds_a_gait(path: Path) -> bool:
    from feelway.formats.sources import kind_of
    from feelway.formats.yaml_reader import read_yaml

    try:
        return kind_of(read_yaml(path)) == "gait"
    except InputError:
        return False
