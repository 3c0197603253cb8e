"""`feelway schema`."""

import json
import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from feelway.cli import options as flags
from feelway.cli.list import WithMissionOption


def schema(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="mission, world, robot or gait.")] = "mission",
    mission: WithMissionOption = None,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="FILE", help="Write it here, and do not print it.")
    ] = None,
    no_plugins: flags.NoPluginsOption = False,
) -> None:
    """Print the JSON Schema with which an editor completes and validates a file."""
    from feelway.formats.writing import write_atomically
    from feelway.missions.authoring.catalogue import Catalogue
    from feelway.missions.authoring.schema import schema_of

    with redirect_stdout(sys.stderr):
        text = json.dumps(schema_of(kind, Catalogue(mission, plugins=not no_plugins)), indent=1)
    if output:
        write_atomically(output, f"{text}\n")
    else:
        print(text)
