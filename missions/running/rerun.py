"""A recorded run, done again from what its file holds."""

import os
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from feelway.formats.errors import InputError
from feelway.formats.recording.compare import first_difference
from feelway.formats.recording.events import Recording
from feelway.formats.recording.reader import read_recording
from feelway.missions.running.diversion import build_diverted
from feelway.missions.running.options import RunOptions
from feelway.missions.running.plan import Plan
from feelway.missions.running.result import Result
from feelway.missions.running.runner import run_mission

#: The backends that a file may name. Any other may be a real robot, which only its user may set moving.
SIMULATORS = ("sim", "mujoco")


def run_again(recorded: Recording, plan: Plan, backend: str | None = None) -> tuple[Result, str | None]:
    """The new result, and the first thing that went differently, if any did."""
    stored: Mapping[str, Any] = recorded.header.options
    # Only these are taken from the file: it must not be able to name a path to write.
    taken = ("backend", "noise", "max_time", "on_collision", "mock", "mock_unknown")
    options = cast(RunOptions, {key: stored.get(key) for key in taken})
    if backend is None and options["backend"] not in (None, *SIMULATORS):
        raise InputError(
            f"this was recorded on the backend '{options['backend']}', which may be a real robot. "
            "Name the one to run it on with --backend"
        )
    if recorded.result is None or recorded.result.get("status") == "interrupted":
        # It may be a mission that never ends, and nothing past the recording's end is compared.
        options["max_time"] = recorded.duration + 1.0
    with tempfile.TemporaryDirectory() as folder:
        options["backend"], options["seed"] = backend or options["backend"], recorded.header.seed
        options["record"] = path = os.path.join(folder, "again.mcap")
        (written := Path(folder, "written")).mkdir()
        result = run_mission(replace(plan, build=partial(build_diverted, plan.build, written)), **options)
        if result.status == "interrupted":
            raise KeyboardInterrupt
        if not result.ticks:
            return result, f"at the start, {result.reason}"
        return result, first_difference(recorded, read_recording(path))
