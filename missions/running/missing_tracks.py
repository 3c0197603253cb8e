"""Records what a backend does not tell of: where the robot is, and what its parts sense."""

import math
from array import array
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from feelway.formats.errors import MotionFailed
from feelway.formats.journal import Journal, Motion, Sampler
from feelway.formats.recording.events import INTERIM, POSE
from feelway.robots.backend import Backend
from feelway.robots.depth_tracks import DepthTracks
from feelway.robots.parts.locomotion import Locomotion
from feelway.robots.parts.part import Part
from feelway.robots.tracks import PartTracks, tracked_parts

#: The robot is sampled no more often than this, in seconds; and while it moves, no less often.
INTERVAL = 0.05


class MissingTracks(Journal):
    """Hears which tracks the backend sends, and samples the others between ticks.

    A backend may send its poses as late as its closing, so those taken here are held back until then. A run
    that is watched cannot wait, and gets its odometry on a channel that the real one supersedes.
    """

    detailed = True

    def __init__(self) -> None:
        self._heard: set[str] = set()
        #: For each track of poses that has not been heard, its rows of (time, x, y, heading).
        self._owed = {"odometry": array("d"), "body": array("d")}
        self._parts: PartTracks | None = None
        self._depth: DepthTracks | None = None
        self._locomotion: Locomotion | None = None
        self._due = 0.0

    def track(
        self, channel: str, columns: Sequence[str], times: NDArray[np.float64], values: NDArray[np.float64]
    ) -> None:
        if len(times):
            self._heard.add(channel)
            self._owed.pop(channel, None)

    def motion(self, sampler: Sampler[Motion], motion: Motion) -> None:
        if self._owed:
            super().motion(sampler, motion)

    def begin(self, backend: Backend, simulated: bool, journal: Journal) -> None:
        """The backend is open. `journal` is the one that it was given."""
        self._backend, self._journal, robot = backend, journal, backend.robot
        if not robot.description.body:
            self._owed.clear()
        if not simulated:
            self._owed.pop("body", None)
        with suppress(MotionFailed):
            self._locomotion = robot.locomotion
        with suppress(MotionFailed):
            self._depth = DepthTracks(robot, journal)
        parts, told = {}, self._heard | tracked_parts(journal)
        for name in robot.description.blocks:
            with suppress(MotionFailed):
                if name not in told and isinstance(part := robot.part(name), Part):
                    parts[name] = part
        self._parts = PartTracks(journal, parts) if parts else None

    def next_sample(self) -> float:
        """The time past which no ticks may be skipped."""
        wanted = (self._owed or self._parts) and self._locomotion and self._locomotion.moving
        return self._due if wanted else math.inf

    def sample(self, time: float, *, last: bool = False) -> None:
        if not (self._owed or self._parts) or (time < self._due - 1e-6 and not last):
            return
        self._due = time + INTERVAL
        if self._parts:
            self._parts.sample(time)
        if (rows := self._owed.get("odometry")) is not None:
            moved = _note(rows, time, self._backend.robot.pose)
            if moved and len(rows) > 4 and self._journal.prompt and "body" not in self._heard:
                self._tell(INTERIM, rows[-8:])
        if (rows := self._owed.get("body")) is not None and (truth := self._backend.truth()):
            _note(rows, time, truth.pose)

    def finish(self) -> None:
        """The backend is closed, and so has said all that it will."""
        if self._parts:
            self._parts.flush()
        if self._depth:
            self._depth.close()
        for channel, rows in list(self._owed.items()):
            if rows:
                self._tell(channel, rows)

    def _tell(self, channel: str, rows: Sequence[float]) -> None:
        table = np.array(rows).reshape(-1, 4)
        self._journal.track(channel, POSE, table[:, 0], table[:, 1:])


def _note(rows: "array[float]", time: float, pose: Sequence[float]) -> bool:
    """Add a row, or prolong a standstill. Says whether the pose is a new one."""
    place = array("d", pose)
    moved = rows[-3:] != place
    if not moved and rows[-7:-4] == place:
        rows[-4] = time
    elif moved or time > rows[-4]:
        rows.extend((time, *place))
    return moved
