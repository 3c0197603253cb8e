"""`feelway draw`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from feelway.cli.options import NoPluginsOption, PluginOption, plugins, warn
from feelway.cli.recordings import open_recording, refuse_to_replace
from feelway.formats.errors import InputError


def draw(
    source: Annotated[
        str, typer.Argument(metavar="MISSION", help="A mission's path or bundled name, or a recording.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write here, in the format of its suffix."),
    ] = None,
    named_format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="text, svg, dot or mermaid; of a recording also png, gif or csv.",
        ),
    ] = None,
    time: Annotated[
        str | None,
        typer.Option(metavar="T", help="The moment of a recording to picture. By default, its end."),
    ] = None,
    plugin: PluginOption = None,
    no_plugins: NoPluginsOption = False,
) -> None:
    """Draw a mission's tree, or a recording as a picture, an animation or a table."""
    from feelway.formats.recording.reader import is_recording
    from feelway.formats.writing import write_atomically
    from feelway.viewer.drawing import choose_format, draw_recording, draw_tree

    kind = choose_format(named_format, output)
    if output:
        refuse_to_replace(source, output)
    if is_recording(source):
        drawn = draw_recording(open_recording(Path(source)), kind, None if time is None else _seconds(time))
    elif time is not None:
        raise InputError("--time applies to a recording, not to a mission")
    else:
        from feelway.missions import load

        mission = load(source, plugins=plugins(plugin, no_plugins))
        warn(mission.warnings)
        drawn = draw_tree(mission.name, mission.outline(), kind)
    if output:
        write_atomically(output, drawn)
    elif isinstance(drawn, str):
        sys.stdout.write(drawn)
    elif sys.stdout.isatty():
        raise InputError(f"a {kind} cannot be shown in a terminal. Add --output FILE.{kind}")
    else:
        sys.stdout.buffer.write(drawn)


def _seconds(text: str) -> float:
    from feelway.formats.units import DURATION

    try:
        return DURATION.read(text)
    except ValueError as error:
        raise InputError(f"--time: {error}") from None
