"""The same run in Foxglove's standard schemas, for its 3D and log panels. Feelway never reads these."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from feelway.formats.recording.events import Batch, Collision, Drawn, Said, Track, Transition
from feelway.formats.recording.header import Header, Ring
from feelway.formats.recording.topics import BOOLEAN, INTEGER, NUMBER, TEXT, Topic, list_of, record

_TIME = record(sec=INTEGER, nsec=INTEGER)
_VECTOR = record(x=NUMBER, y=NUMBER, z=NUMBER)
_POSE = record(position=_VECTOR, orientation=record(x=NUMBER, y=NUMBER, z=NUMBER, w=NUMBER))
_LINE = record(
    type=INTEGER,
    pose=_POSE,
    thickness=NUMBER,
    scale_invariant=BOOLEAN,
    points=list_of(_VECTOR),
    color=record(r=NUMBER, g=NUMBER, b=NUMBER, a=NUMBER),
)
_ENTITY = record(
    timestamp=_TIME, frame_id=TEXT, id=TEXT, lifetime=_TIME, frame_locked=BOOLEAN, lines=list_of(_LINE)
)
POSE = Topic("/pose", "foxglove.PoseInFrame", record(timestamp=_TIME, frame_id=TEXT, pose=_POSE))
LOG = Topic(
    "/log",
    "foxglove.Log",
    record(timestamp=_TIME, level=INTEGER, message=TEXT, name=TEXT, file=TEXT, line=INTEGER),
)
SCENE = Topic(
    "/scene",
    "foxglove.SceneUpdate",
    record(deletions=list_of(record(timestamp=_TIME, type=INTEGER, id=TEXT)), entities=list_of(_ENTITY)),
)

FRAME = "world"
POSE_PERIOD = 0.5
#: Additions to a drawing become one entity for this many seconds, for a felt map has thousands.
SCENE_PERIOD = 10.0
INFO, WARNING, ERROR = 2, 3, 4
LINE_STRIP, LINE_LOOP, LINE_LIST = 0, 1, 2
SOLID_COLOUR = {"r": 0.55, "g": 0.58, "b": 0.62, "a": 1}
BELIEF_COLOUR = {"r": 0.6, "g": 0.35, "b": 0.9, "a": 1}
UNUSED_PRIMITIVES = ("metadata", "arrows", "cubes", "spheres", "cylinders", "triangles", "texts", "models")

Message = tuple[Topic, float, dict[str, Any]]


class Foxglove:
    """Translates a run, a batch at a time."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._nodes = {node.path: node for node, _ in header.tree.walk()}
        self._entities: dict[str, int] = {}
        self._last_pose_period = -1.0

    def world(self) -> Message:
        """The outlines of the world at time 0."""
        lines = [
            _line(LINE_LOOP, ring, SOLID_COLOUR)
            for solid in self._header.scene.solids
            for ring in solid.rings
        ]
        return SCENE, 0.0, {"deletions": [], "entities": [_entity(0.0, "world", lines)]}

    def messages(self, batch: Batch) -> Iterator[Message]:
        """The poses, log lines and drawings of a batch."""
        if "body" in batch.tracks:
            yield from self._poses(batch.tracks["body"])
        drawings: dict[tuple[str, float], list[Drawn]] = {}
        for event in batch.events:
            if isinstance(event, Transition):
                if event.reason and event.state in ("failure", "error") and event.node in self._nodes:
                    node, level = self._nodes[event.node], WARNING if event.state == "failure" else ERROR
                    yield _log(event.time, level, event.reason, node.label, node.file, node.line)
            elif isinstance(event, Drawn):
                period = drawings.setdefault((event.name, event.time // SCENE_PERIOD), [])
                if not event.add:
                    period.clear()
                period.append(event)
            elif isinstance(event, Said):
                yield _log(event.time, INFO, event.text, "log")
            elif isinstance(event, Collision):
                yield _log(event.time, ERROR, f"the {event.part} hit something", "collision")
        yield from map(self._scene_update, drawings.values())

    def _poses(self, body: Track) -> Iterator[Message]:
        periods = body.times // POSE_PERIOD
        first = np.diff(periods, prepend=self._last_pose_period) > 0
        self._last_pose_period = float(periods[-1])
        rows = np.nan_to_num(body.values[first].astype(float)).round(4).tolist()
        for time, (x, y, heading, *_) in zip(body.times[first].tolist(), rows, strict=True):
            yield POSE, time, {"timestamp": _stamp(time), "frame_id": FRAME, "pose": _pose(x, y, heading)}

    def _scene_update(self, drawings: Sequence[Drawn]) -> Message:
        name, time = drawings[0].name, drawings[-1].time
        count = self._entities.get(name, 0)
        stale = range(0) if drawings[0].add else range(1, count)
        number = count if drawings[0].add else 0
        self._entities[name] = number + 1
        lines = [_line(LINE_STRIP, line, BELIEF_COLOUR) for each in drawings for line in each.lines]
        lines += [_line(LINE_LOOP, area, BELIEF_COLOUR) for each in drawings for area in each.areas]
        if crosses := [end for each in drawings for point in each.points for end in _cross(*point)]:
            lines.append(_line(LINE_LIST, crosses, BELIEF_COLOUR))
        deletions = [{"timestamp": _stamp(time), "type": 0, "id": f"{name}/{old}"} for old in stale]
        return SCENE, time, {"deletions": deletions, "entities": [_entity(time, f"{name}/{number}", lines)]}


def _stamp(time: float) -> dict[str, int]:
    sec, nsec = divmod(max(0, round(time * 1e9)), 10**9)
    return {"sec": sec, "nsec": nsec}


def _pose(x: float, y: float, heading: float) -> dict[str, Any]:
    turn = {"x": 0, "y": 0, "z": round(math.sin(heading / 2), 6), "w": round(math.cos(heading / 2), 6)}
    return {"position": {"x": x, "y": y, "z": 0}, "orientation": turn}


def _log(time: float, level: int, text: str, name: str, file: str = "", line: int = 0) -> Message:
    fields = {"level": level, "message": text, "name": name, "file": file, "line": line}
    return LOG, time, {"timestamp": _stamp(time), **fields}


def _cross(x: float, y: float) -> Ring:
    return (round(x - 0.01, 4), y), (round(x + 0.01, 4), y), (x, round(y - 0.01, 4)), (x, round(y + 0.01, 4))


def _line(kind: int, points: Iterable[tuple[float, float]], colour: dict[str, float]) -> dict[str, Any]:
    return {
        "type": kind,
        "pose": _pose(0, 0, 0),
        "thickness": 2,
        "scale_invariant": True,
        "points": [{"x": x, "y": y, "z": 0} for x, y in points],
        "color": colour,
        "colors": [],
        "indices": [],
    }


def _entity(time: float, name: str, lines: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        "timestamp": _stamp(time),
        "frame_id": FRAME,
        "id": name,
        "lifetime": _stamp(0),
        "frame_locked": False,
        "lines": lines,
        **{primitive: [] for primitive in UNUSED_PRIMITIVES},
    }
