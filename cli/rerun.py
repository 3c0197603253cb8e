"""`feelway rerun`."""

from typing import Annotated

import typer

from feelway.cli.options import NoPluginsOption, warn
from feelway.cli.recordings import RecordingArgument, open_recording
from feelway.formats.errors import InputError
from feelway.formats.terminal import printable


def rerun(
    file: RecordingArgument,
    backend: Annotated[
        str | None, typer.Option(metavar="NAME", help="Run it on this backend instead of the recorded one.")
    ] = None,
    trust_plugins: Annotated[
        bool,
        typer.Option(
            "--trust-plugins", help="Run the plugin code inside the file, even if it is not on this disk."
        ),
    ] = False,
    no_plugins: NoPluginsOption = False,
) -> None:
    """Run a recording again, and report the first difference.

    Exits with 0 if all went the same, and with 1 if not.
    """
    from feelway.missions.mission import restore
    from feelway.missions.running.rerun import run_again
    from feelway.viewer.explain import headline

    recorded = open_recording(file)
    header = recorded.header
    if not all(isinstance(part, dict) for part in (header.mission, header.world, header.robot)):
        raise InputError(f"{file}: this recording does not hold its mission, world and robot")
    mission = restore(header.mission, plugins=not no_plugins and (trust_plugins or "installed"))
    result, difference = run_again(recorded, mission.plan(world=header.world, robot=header.robot), backend)
    warn(result.warnings)
    if difference:
        print(printable(f"The first difference is {difference}"))
        raise typer.Exit(1)
    if recorded.result and recorded.result.get("status") != "interrupted":
        print(f"The same as the recording. {headline(recorded.result)}")
    else:
        print(f"The same as the recording, as far as that goes: {recorded.duration:.1f} s.")
