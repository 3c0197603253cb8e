"""`feelway convert`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from feelway.cli import options as flags
from feelway.cli.recordings import refuse_to_replace
from feelway.formats.errors import InputError


def convert(
    source: Annotated[
        str | None, typer.Argument(metavar="MISSION", help="An XML tree, a mission file or a bundled name.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write here, and not to standard output."),
    ] = None,
    palette: Annotated[
        bool,
        typer.Option("--palette", help="Write every node and skill, the mission's too, as a TreeNodesModel."),
    ] = False,
    plugin: flags.PluginOption = None,
    no_plugins: flags.NoPluginsOption = False,
) -> None:
    """Turn BehaviorTree.CPP's XML into a mission, or a mission into that XML.

    Whatever cannot be carried over as it is gets a warning.
    """
    from feelway.formats.writing import write_atomically
    from feelway.missions.interchange import converting

    plugins = flags.plugins(plugin, no_plugins)
    if palette:
        converted = converting.palette(source, plugins)
    elif source is None:
        raise InputError("name the file to convert, or give --palette")
    else:
        converted = converting.convert(source, output.parent if output else None, plugins)
    if output and output.suffix.lower() in ((".yaml", ".yml") if converted.is_xml else (".xml",)):
        made = "XML, so end its name in .xml" if converted.is_xml else "YAML, so end its name in .yaml"
        raise InputError(f"--output: what is written is {made}")
    if output and source:
        refuse_to_replace(source, output)
    flags.warn(converted.notes)
    if output:
        write_atomically(output, converted.text)
    else:
        sys.stdout.write(converted.text)
