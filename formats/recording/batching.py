"""A journal that gathers what it hears, and passes it on a batch at a time."""

import re
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from feelway.formats.journal import Drawing, Journal, Motion, NodeState, Sampler
from feelway.formats.plain import plain
from feelway.formats.recording.depth_images import pack_depth
from feelway.formats.recording.events import (
    Batch,
    Collision,
    Drawn,
    Event,
    Footfall,
    PartDrawing,
    Points,
    Said,
    Saved,
    Touch,
    Track,
    Transition,
    Warned,
)

#: A batch is passed on once it holds this many events and samples, which bounds its memory.
MAX_WEIGHT = 60_000
EVENT_WEIGHT, MOTION_WEIGHT = 20, 200
#: A long list on the blackboard may be saved thousands of times. This much of it is kept each time.
MAX_ITEMS = 200


class BatchingJournal(Journal, ABC):
    """Calls `write` as the tree starts, when a batch is full, and from a thread every `period` wall seconds.

    The thread is what keeps the output current while the run is paced, paused or stuck in a skill.
    """

    detailed = True

    def __init__(self, period: float) -> None:
        self._period = period
        self._events: deque[Event] = deque()
        self._pieces: deque[tuple[str, Track]] = deque()
        self._motions: deque[tuple[Sampler[Any], Any]] = deque()
        self._weight = 0
        self._begun = False
        self._writing = threading.Lock()
        self._stopped = threading.Event()
        self._clock = threading.Thread(target=self._flush_regularly, name="feelway-journal", daemon=True)

    @abstractmethod
    def write(self, batch: Batch) -> None:
        """Take the next batch. Calls never overlap."""

    def start(self) -> None:
        """Begin to pass batches on by the clock."""
        self._clock.start()

    def stop(self) -> None:
        """Pass on what is left, and end the thread."""
        self._stopped.set()
        if self._clock.is_alive():
            self._clock.join()
        self.flush()

    def flush(self) -> None:
        """Pass on what has been heard since the last batch."""
        with self._writing:
            self._weight = 0
            events = [self._events.popleft() for _ in range(len(self._events))]
            channels: dict[str, list[Track]] = {}
            for _ in range(len(self._pieces)):
                channel, piece = self._pieces.popleft()
                channels.setdefault(channel, []).append(piece)
            motions: dict[Sampler[Any], list[Any]] = {}
            for _ in range(len(self._motions)):
                sampler, motion = self._motions.popleft()
                motions.setdefault(sampler, []).append(motion)
            for sampler, gathered in motions.items():
                for channel, columns, times, values in sampler(gathered):
                    channels.setdefault(channel, []).append(_piece(columns, times, values))
            if events or channels:
                self.write(Batch(events, {name: Track.joined(pieces) for name, pieces in channels.items()}))

    def _flush_regularly(self) -> None:
        while not self._stopped.wait(self._period):
            self.flush()

    def _add(self, event: Event, weight: int = EVENT_WEIGHT) -> None:
        self._events.append(event)
        self._weigh(weight)

    def _weigh(self, weight: int) -> None:
        self._weight += weight
        if self._weight > MAX_WEIGHT:
            self.flush()

    def transition(
        self,
        time: float,
        node: str,
        state: NodeState,
        reason: str = "",
        details: Mapping[str, object] | None = None,
    ) -> None:
        # This is `_add` written out, for a tree can make a transition every two microseconds.
        self._events.append(Transition(time, node, state, reason, _kept(details) if details else {}))
        self._weight += EVENT_WEIGHT
        if self._weight > MAX_WEIGHT or not self._begun:
            self._begun = True
            self.flush()

    def saved(self, time: float, key: str, value: object) -> None:
        self._add(Saved(time, key, _kept(value)))

    def message(self, time: float, text: str) -> None:
        self._add(Said(time, text))

    def warning(self, time: float, text: str, node: str = "") -> None:
        self._add(Warned(time, text, node))

    def drawing(self, time: float, drawing: Drawing) -> None:
        points = _points(drawing.points)
        lines = [line for line in map(_points, drawing.lines) if line]
        areas = [area for area in map(_points, drawing.areas) if area]
        size = len(points) + sum(map(len, lines)) + sum(map(len, areas))
        drawn = Drawn(
            time, str(drawing.name), points, lines, areas, drawing.add, type(drawing) is PartDrawing
        )
        self._add(drawn, EVENT_WEIGHT + 2 * size)

    def depth(
        self, time: float, depth: NDArray[np.float32], lens: Sequence[float], viewpoint: Sequence[float]
    ) -> None:
        image = pack_depth(time, depth, lens, viewpoint)
        self._add(image, EVENT_WEIGHT + len(image.levels) // 8)

    def footstep(self, time: float, side: str, pose: Sequence[float]) -> None:
        x, y, heading = pose
        self._add(Footfall(time, side, (float(x), float(y), float(heading))))

    def touch(self, time: float, part: str, point: Sequence[float], force: float) -> None:
        self._add(Touch(time, part, (float(point[0]), float(point[1])), float(force)))

    def collision(self, time: float, part: str, point: Sequence[float]) -> None:
        self._add(Collision(time, part, (float(point[0]), float(point[1]))))

    def track(
        self, channel: str, columns: Sequence[str], times: NDArray[np.float64], values: NDArray[np.float64]
    ) -> None:
        if count := len(times):
            self._pieces.append((channel, _piece(columns, times, values)))
            self._weigh(count + 2)

    def motion(self, sampler: Sampler[Motion], motion: Motion) -> None:
        self._motions.append((sampler, motion))
        self._weigh(MOTION_WEIGHT)


def _piece(columns: Sequence[str], times: ArrayLike, values: ArrayLike) -> Track:
    # Both are copies, so a backend may reuse its buffers.
    rows = np.array(values, np.float64).reshape(-1, len(columns))
    return Track(tuple(columns), np.array(times, np.float64), rows)


def _points(points: ArrayLike) -> Points:
    """The finite (x, y) of each point, to a hundredth of a millimetre."""
    array = np.asarray(points, dtype=float)
    if not array.size:
        return []
    if not array.ndim or array.shape[-1] < 2:
        raise ValueError(f"a drawing is made of (x, y) points, but this has the shape {array.shape}")
    array = array.reshape(-1, array.shape[-1])[:, :2]
    if not np.isfinite(array).all():
        array = array[np.isfinite(array).all(axis=1)]
    xs, ys = array.round(5).T.tolist()
    return list(zip(xs, ys, strict=True))


def _kept(value: Any) -> Any:
    """A copy of a value as it is now, since a skill may change it before the batch is written."""
    if type(value) in (bool, int, float) and abs(value) < 1e15:
        return value
    return abridged(plain(_without_bulk(value)))


def _without_bulk(value: Any, depth: int = 8) -> Any:
    """With the long arrays in its mappings abridged already, since an image would take seconds to copy."""
    if isinstance(value, dict) and depth:
        return {key: _without_bulk(item, depth - 1) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.ndim == 1 and len(value) > MAX_ITEMS:
        return [*value[:MAX_ITEMS].tolist(), f"... {len(value) - MAX_ITEMS} more"]
    return value


def abridged(value: Any, most: int = MAX_ITEMS) -> Any:
    """A plain value with each long list cut to its first `most` items and a count of the rest."""
    if isinstance(value, dict):
        return {key: abridged(item, most) for key, item in value.items()}
    if isinstance(value, list):
        kept = [abridged(item, most) if isinstance(item, dict | list) else item for item in value[:most]]
        if len(value) <= most:
            return kept
        counted = isinstance(value[-1], str) and re.fullmatch(r"\.\.\. (\d{1,15}) more", value[-1])
        return [*kept, f"... {len(value) - most + (int(counted[1]) - 1 if counted else 0)} more"]
    return value
