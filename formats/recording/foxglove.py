"""The same run in Foxglove's standard schemas, for its 3D and log panels. Feelway never reads these."""

from collections.abc import Iterator, Sequence

import numpy as np

from feelway.formats.recording.events import Batch, Collision, Drawn, Said, Track, Transition
from feelway.formats.recording.header import Header, Ring
from feelway.formats.recording.topics import (
    BOOLEAN,
    INTEGER,
    NUMBER,
    TEXT,
    Message,
    Topic,
    as_json,
    list_of,
    record,
)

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

POSE_PERIOD = 0.5
#: Additions to a drawing become one entity for this many seconds, for a felt map has thousands.
SCENE_PERIOD = 10.0
INFO, WARNING, ERROR = 2, 3, 4
LINE_STRIP, LINE_LOOP, LINE_LIST = 0, 1, 2
SOLID_COLOUR = b'{"r":0.55,"g":0.58,"b":0.62,"a":1}'
BELIEF_COLOUR = b'{"r":0.6,"g":0.35,"b":0.9,"a":1}'

# Filling in a template is several times as fast as building nested dicts and encoding them.
_STAMP_JSON = b'{"sec":%d,"nsec":%d}'
_POINT_JSON = b'{"x":%.4f,"y":%.4f,"z":0}'
_POSE_JSON = b'{"position":%b,"orientation":{"x":0,"y":0,"z":%%.5f,"w":%%.5f}}' % _POINT_JSON
_POSE_IN_FRAME_JSON = b'{"timestamp":%b,"frame_id":"world","pose":%b}' % (_STAMP_JSON, _POSE_JSON)
_LOG_JSON = b'{"timestamp":%b,"level":%d,"message":%b,"name":%b,"file":%b,"line":%d}'
_LINE_JSON = (
    b'{"type":%%d,"pose":%b,"thickness":2,"scale_invariant":true,"points":[%%b],"color":%%b,'
    b'"colors":[],"indices":[]}' % (_POSE_JSON % (0, 0, 0, 1))
)
_DELETION_JSON = b'{"timestamp":%b,"type":0,"id":%b}'
_SCENE_JSON = (
    b'{"deletions":[%b],"entities":[{"timestamp":%b,"frame_id":"world","id":%b,"lines":[%b],'
    b'"lifetime":{"sec":0,"nsec":0},"frame_locked":false,"metadata":[],"arrows":[],"cubes":[],"spheres":[],'
    b'"cylinders":[],"triangles":[],"texts":[],"models":[]}]}'
)


class Foxglove:
    """Translates a run, a batch at a time."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._nodes = {node.path: node for node, _ in header.tree.walk()}
        self._entities: dict[str, int] = {}
        self._last_pose_period = -1.0
        self._logged: dict[str, str] = {}

    def world(self) -> Message:
        """The outlines of the world at time 0."""
        rings = [ring for solid in self._header.scene.solids for ring in solid.rings]
        return _scene(0.0, "world", [_line(LINE_LOOP, ring, SOLID_COLOUR) for ring in rings], ())

    def messages(self, batch: Batch) -> Iterator[Message]:
        """The poses, log lines and drawings of a batch."""
        if "body" in batch.tracks:
            yield from self._poses(batch.tracks["body"])
        drawings: dict[tuple[str, float], list[Drawn]] = {}
        for event in batch.events:
            if isinstance(event, Transition):
                if event.reason and event.state in ("failure", "error"):
                    yield from self._failure(event)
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

    def _failure(self, event: Transition) -> Iterator[Message]:
        """A log line, unless the node's last one said the same, as a polled condition's does."""
        if (node := self._nodes.get(event.node)) and self._logged.get(event.node) != event.reason:
            self._logged[event.node] = event.reason
            level = WARNING if event.state == "failure" else ERROR
            yield _log(event.time, level, event.reason, node.label, node.file, node.line)

    def _poses(self, body: Track) -> Iterator[Message]:
        periods = body.times // POSE_PERIOD
        first = np.diff(periods, prepend=self._last_pose_period) > 0
        self._last_pose_period = float(periods[-1])
        times, (x, y, heading) = body.times[first], np.nan_to_num(body.values[first, :3]).T
        stamps = np.divmod(np.rint(times.clip(0) * 1e9).astype(np.int64), 10**9)
        rows = zip(
            *(each.tolist() for each in (*stamps, x, y, np.sin(heading / 2), np.cos(heading / 2))),
            strict=True,
        )
        for time, row in zip(times.tolist(), rows, strict=True):
            yield POSE, time, _POSE_IN_FRAME_JSON % row

    def _scene_update(self, drawings: Sequence[Drawn]) -> Message:
        name, time = drawings[0].name, drawings[-1].time
        count = self._entities.get(name, 0)
        stale = range(0) if drawings[0].add else range(1, count)
        number = count if drawings[0].add else 0
        self._entities[name] = number + 1
        lines = [_line(LINE_STRIP, line, BELIEF_COLOUR) for each in drawings for line in each.lines]
        lines += [_line(LINE_LOOP, area, BELIEF_COLOUR) for each in drawings for area in each.areas]
        if dashes := [(x + end, y) for each in drawings for x, y in each.points for end in (-0.01, 0.01)]:
            lines.append(_line(LINE_LIST, dashes, BELIEF_COLOUR))
        return _scene(time, f"{name}/{number}", lines, [f"{name}/{old}" for old in stale])


def _stamp(time: float) -> bytes:
    return _STAMP_JSON % divmod(max(0, round(time * 1e9)), 10**9)


def _log(time: float, level: int, text: str, name: str, file: str = "", line: int = 0) -> Message:
    return LOG, time, _LOG_JSON % (_stamp(time), level, as_json(text), as_json(name), as_json(file), line)


def _line(kind: int, points: Ring, colour: bytes) -> bytes:
    return _LINE_JSON % (kind, b",".join([_POINT_JSON % (x, y) for x, y in points]), colour)


def _scene(time: float, name: str, lines: Sequence[bytes], deleted: Sequence[str]) -> Message:
    stamp = _stamp(time)
    deletions = b",".join(_DELETION_JSON % (stamp, as_json(old)) for old in deleted)
    return SCENE, time, _SCENE_JSON % (deletions, stamp, as_json(name), b",".join(lines))
