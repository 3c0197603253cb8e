"""What a recording holds: events in the order they happened, and sampled tracks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from feelway.formats.journal import Drawing, NodeState
from feelway.formats.journal import Warned as Warned
from feelway.formats.recording.header import Header

Points = list[tuple[float, float]]

POSE = ("x", "y", "heading")
#: The channel of a watched run's odometry until its backend, or its end, gives "odometry".
INTERIM = "interim/odometry"

#: How each state is told in a sentence.
VERBS = {
    "running": "started",
    "success": "succeeded",
    "failure": "failed",
    "halted": "was halted",
    "error": "raised an error",
    "skipped": "was skipped",
}
#: The same for a node that asks a question.
ANSWERS = {**VERBS, "success": "answered yes", "failure": "answered no"}


@dataclass
class Transition:
    """A node started or ended. `details` may hold "arguments" and "result"."""

    time: float
    node: str
    state: NodeState
    reason: str
    details: dict[str, Any]


@dataclass
class Saved:
    """A value was written to the blackboard."""

    time: float
    key: str
    value: Any


@dataclass
class Said:
    """A `log` node spoke."""

    time: float
    text: str


class PartDrawing(Drawing):
    """A drawing that comes from a part, such as a scan, and not from a skill."""


@dataclass
class Drawn:
    """A drawing, in the odometry frame. It replaces that of its name, or with `add` joins it.

    Attributes:
        sensed: Whether a part drew it, and not a skill.
    """

    time: float
    name: str
    points: Points
    lines: list[Points]
    areas: list[Points]
    add: bool
    sensed: bool = False


@dataclass
class DepthImage:
    """A depth frame that a skill read.

    Attributes:
        nearest: A pixel of level n is `nearest * ratio ** (n - 1)` m deep. Level 0 is no reading.
        lens: The focal lengths and the principal point, (fx, fy, cx, cy), in pixels.
        viewpoint: The camera's (x, y, z, pan, tilt, roll), in the body's frame.
        levels: A byte a pixel, in rows from the top, compressed with zlib and in base64.
    """

    time: float
    width: int
    height: int
    nearest: float
    ratio: float
    lens: tuple[float, float, float, float]
    viewpoint: tuple[float, float, float, float, float, float]
    levels: str


@dataclass
class Footfall:
    """A foot landed at this true (x, y, heading)."""

    time: float
    side: str
    pose: tuple[float, float, float]


@dataclass
class Touch:
    """A part met something at this true point, with a force in N. With none it is a bump on a switch."""

    time: float
    part: str
    point: tuple[float, float]
    force: float


@dataclass
class Collision:
    """The body or a foot hit something at this true point."""

    time: float
    part: str
    point: tuple[float, float]


Event = Transition | Saved | Said | Warned | Drawn | DepthImage | Footfall | Touch | Collision


@dataclass(frozen=True)
class Track:
    """A signal, one row of `values` a time. It is linear between samples, and holds before and after."""

    columns: tuple[str, ...]
    times: NDArray[np.float64]
    values: NDArray[np.floating[Any]]

    @classmethod
    def joined(cls, pieces: Sequence["Track"]) -> Self:
        """One track from pieces, in order of time. Where the columns change, a missing one reads as zero."""
        track = cls._in_a_row(pieces)
        if (np.diff(track.times) >= 0).all():
            return track
        order = np.argsort(track.times, kind="stable")
        return cls(track.columns, track.times[order], track.values[order])

    @classmethod
    def _in_a_row(cls, pieces: Sequence["Track"]) -> Self:
        times = np.concatenate([piece.times for piece in pieces])
        if all(piece.columns == pieces[0].columns for piece in pieces):
            return cls(pieces[0].columns, times, np.concatenate([piece.values for piece in pieces]))
        columns = tuple(dict.fromkeys(column for piece in pieces for column in piece.columns))
        values, row = np.zeros((len(times), len(columns))), 0
        for piece in pieces:
            values[row : row + len(piece.times), [columns.index(c) for c in piece.columns]] = piece.values
            row += len(piece.times)
        return cls(columns, times, values)

    def continuous(self) -> NDArray[np.float64]:
        """The values with a heading unwrapped, so that they can be interpolated. NaN reads as zero."""
        values = np.nan_to_num(self.values.astype(np.float64), nan=0.0, posinf=0.0, neginf=0.0)
        if "heading" in self.columns:
            column = self.columns.index("heading")
            values[:, column] = np.unwrap(values[:, column])
        return values

    def at(self, times: NDArray[np.float64]) -> NDArray[np.float64]:
        """The values at these times, one row each."""
        return np.column_stack([np.interp(times, self.times, column) for column in self.continuous().T])


@dataclass(frozen=True)
class Batch:
    """A stretch of a run."""

    events: Sequence[Event]
    tracks: Mapping[str, Track]

    @property
    def end(self) -> float:
        """The latest time in it, in s."""
        ends = [float(track.times[-1]) for track in self.tracks.values()]
        return max(max(ends, default=0.0), max([event.time for event in self.events], default=0.0))


@dataclass(frozen=True)
class Recording:
    """A whole run.

    Attributes:
        header: The mission, world and robot.
        events: Everything but the tracks, in the order that it was told.
        tracks: The sampled signals, by channel.
        result: The object that `feelway run --json` prints; None if the recording stops short of it.
        problem: A warning for the user, if the file was cut short or is damaged part of the way through.
    """

    header: Header
    events: Sequence[Event] = ()
    tracks: Mapping[str, Track] = field(default_factory=dict)
    result: Mapping[str, Any] | None = None
    problem: str | None = None

    @classmethod
    def sketch(cls, header: Header, result: Mapping[str, Any]) -> Self:
        """What can be drawn of a run that was not recorded: the world and the body's path."""
        path = np.array((result.get("truth") or {}).get("path") or [(0.0, *header.scene.start)], dtype=float)
        return cls(header, (), {"body": Track(POSE, path[:, 0], path[:, 1:])}, result)

    @property
    def duration(self) -> float:
        """The time at which it ends, in s."""
        return max(Batch(self.events, self.tracks).end, float((self.result or {}).get("sim_time") or 0.0))
