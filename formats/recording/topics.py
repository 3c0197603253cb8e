"""Feelway's own MCAP topics: their names, their JSON Schemas, and how a track is packed."""

import base64
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from pydantic_core import to_json

from feelway.formats.plain import plain
from feelway.formats.recording.events import (
    Collision,
    DepthImage,
    Drawn,
    Event,
    Footfall,
    Said,
    Saved,
    Touch,
    Track,
    Transition,
    Warned,
)

Schema = Mapping[str, Any]

MAGIC = b"\x89MCAP0\r\n"
#: The name of the MCAP metadata record whose `format` is the version.
METADATA = "feelway"
TRACK_PREFIX = "/track/"
#: A track's values are stored to within this, in their own unit.
PRECISION = 5e-6

NUMBER: Schema = {"type": "number"}
INTEGER: Schema = {"type": "integer"}
TEXT: Schema = {"type": "string"}
BOOLEAN: Schema = {"type": "boolean"}
BYTES: Schema = {"type": "string", "contentEncoding": "base64"}


def as_json(value: object) -> bytes:
    """Compact JSON. For a small message, pydantic's encoder is several times as fast as the standard one."""
    try:
        # A mission's own values are plain by now; the fallback is for the numpy numbers that backends give.
        return to_json(value, fallback=plain)
    except ValueError:
        # Text with a lone surrogate, such as an undecodable file name, has no UTF-8 form.
        return to_json(plain(value))


def record(**fields: Schema) -> Schema:
    """The schema of an object. It may hold more: fields of no fixed shape are left unlisted."""
    return {"type": "object", "properties": fields}


def list_of(item: Schema) -> Schema:
    """The schema of an array."""
    return {"type": "array", "items": item}


@dataclass(frozen=True)
class Topic:
    """A channel of JSON messages."""

    name: str
    schema_name: str
    schema: Schema


#: What is written on a topic, with its time in s.
Message = tuple[Topic, float, bytes]

HEADER = Topic("/header", "feelway.Header", record(name=TEXT, seed=INTEGER))
RESULT = Topic("/result", "feelway.Result", record(status=TEXT, sim_time=NUMBER))
EVENTS: Mapping[type[Event], Topic] = {
    Transition: Topic(
        "/transitions", "feelway.Transition", record(time=NUMBER, node=TEXT, state=TEXT, reason=TEXT)
    ),
    Saved: Topic("/blackboard", "feelway.Saved", record(time=NUMBER, key=TEXT)),
    Said: Topic("/messages", "feelway.Message", record(time=NUMBER, text=TEXT)),
    Warned: Topic("/warnings", "feelway.Warning", record(time=NUMBER, text=TEXT, node=TEXT)),
    Drawn: Topic("/drawings", "feelway.Drawing", record(time=NUMBER, name=TEXT, add=BOOLEAN, sensed=BOOLEAN)),
    DepthImage: Topic(
        "/depth", "feelway.DepthImage", record(time=NUMBER, width=INTEGER, height=INTEGER, levels=BYTES)
    ),
    Footfall: Topic("/footsteps", "feelway.Footstep", record(time=NUMBER, side=TEXT, pose=list_of(NUMBER))),
    Touch: Topic(
        "/touches", "feelway.Touch", record(time=NUMBER, part=TEXT, point=list_of(NUMBER), force=NUMBER)
    ),
    Collision: Topic(
        "/collisions", "feelway.Collision", record(time=NUMBER, part=TEXT, point=list_of(NUMBER))
    ),
}


def pack_events(events: Iterable[Event]) -> list[bytes]:
    """Each event's message. Most are bare transitions, which repeat an earlier one but for the time."""
    messages = []
    endings: dict[tuple[str, str, str], bytes] = {}
    time, opening = None, b""
    for event in events:
        if type(event) is not Transition or event.details:
            messages.append(as_json(_in_steps(event) if type(event) is Drawn else vars(event)))
            continue
        if event.time != time:
            time, opening = event.time, b'{"time":%r,' % float(event.time)
        key = event.node, event.state, event.reason
        if key not in endings:
            endings[key] = as_json(vars(event)).partition(b",")[2]
        messages.append(opening + endings[key])
    return messages


def _in_steps(drawn: Drawn) -> dict[str, Any]:
    """A part's points in whole centimetres, as a scan's are, go as their differences, which compress well."""
    if not (drawn.sensed and drawn.points):
        return vars(drawn)
    points = np.fromiter(chain.from_iterable(drawn.points), float).reshape(-1, 2)
    whole = np.rint(points.clip(-1e12, 1e12) * 100).astype(np.int64)
    if (whole / 100 != points).any():
        return vars(drawn)
    return {**vars(drawn), "points": [], "steps": np.diff(whole, axis=0, prepend=0).ravel().tolist()}


def with_points(message: dict[str, Any]) -> dict[str, Any]:
    """An event's message, with a drawing's `steps` turned into `points` again."""
    if "steps" not in message:
        return message
    xs, ys = (np.array(message["steps"], np.int64).reshape(-1, 2).cumsum(axis=0) / 100).T.tolist()
    return {**message, "points": list(zip(xs, ys, strict=True))}


def track_topic(channel: str) -> Topic:
    """The topic that carries one of a journal's channels."""
    schema = record(columns=list_of(TEXT), times=BYTES, values=BYTES, residuals=BYTES)
    return Topic(TRACK_PREFIX + channel, "feelway.Track", schema)


def pack_track(track: Track) -> bytes:
    """A track's message. The numbers are packed: writing them as text would cost more than simulating.

    Where four bytes are too few, as far from the world's origin, `residuals` holds what they leave out.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        values = track.values.astype("<f4")
        residuals = np.where(np.isfinite(values), track.values - values, 0.0)
    columns = {"times": track.times.astype("<f8"), "values": values}
    if np.abs(residuals).max() > PRECISION:
        columns["residuals"] = residuals.astype("<f4")
    fields = (
        b',"%b":"%b"' % (name.encode(), base64.b64encode(numbers.tobytes(order="F")))
        for name, numbers in columns.items()
    )
    return b'{"columns":%b%b}' % (as_json(track.columns), b"".join(fields))


def unpack_track(message: Mapping[str, Any]) -> Track:
    """The inverse of `pack_track`. Raises ValueError if the parts do not fit together."""
    times = np.frombuffer(base64.b64decode(message["times"]), "<f8")
    values = np.frombuffer(base64.b64decode(message["values"]), "<f4")
    if "residuals" in message:
        values = values.astype(np.float64) + np.frombuffer(base64.b64decode(message["residuals"]), "<f4")
    columns = tuple(map(str, message["columns"]))
    if not len(times) or not columns or not np.isfinite(times).all():
        raise ValueError("a track has no samples")
    return Track(columns, times, values.reshape(len(columns), len(times)).T)
