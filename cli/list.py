"""`feelway list`."""

import json as json_text
import sys
from contextlib import redirect_stdout
from typing import Annotated

import typer

from feelway.cli import options as flags

WithMissionOption = Annotated[
    str | None,
    typer.Option("--mission", metavar="FILE", help="Take in this mission's own skills and behaviours too."),
]


def list_(
    category: Annotated[
        str | None,
        typer.Argument(
            metavar="CATEGORY",
            help="nodes, skills, behaviours, missions, worlds, robots, gaits or backends. By default, all.",
        ),
    ] = None,
    mission: WithMissionOption = None,
    json: flags.JsonOption = False,
    no_plugins: flags.NoPluginsOption = False,
) -> None:
    """List the nodes, skills, behaviours, missions, worlds, robots, gaits and backends."""
    from feelway.missions.authoring.catalogue import CATEGORIES, Catalogue, category_named
    from feelway.missions.authoring.terminal_text import as_record, listing

    catalogue = Catalogue(mission, plugins=not no_plugins)
    with redirect_stdout(sys.stderr):
        found = {
            name: catalogue.entries(name) for name in ([category_named(category)] if category else CATEGORIES)
        }
    if json:
        print(json_text.dumps({name: [*map(as_record, entries)] for name, entries in found.items()}))
    elif category:
        print(listing(*found.values()))
    else:
        print(
            "\n\n".join(f"{name.capitalize()}\n{listing(each, indent='  ')}" for name, each in found.items())
        )
        flags.warn("\nFor more on any of these: feelway describe NAME")
