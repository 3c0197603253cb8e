"""`feelway new`."""

import shlex
from typing import Annotated

import typer

from feelway.cli import options as flags


def new(
    folder: Annotated[str, typer.Argument(metavar="FOLDER", help="Where to put it.")] = "my-mission",
) -> None:
    """Start a project: a mission, a skill of its own and their tests, all of which pass."""
    from feelway.missions.authoring.starter import write_starter

    written = write_starter(folder)
    flags.warn(f"wrote {path}" for path in written)
    mission, tests = (shlex.quote(str(path)) for path in (written[0], written[0].parent))
    flags.warn(f"\nTry:\n  feelway run {mission} --html run.html\n  python -m pytest {tests}")
