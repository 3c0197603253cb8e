"""Finds where two recordings of one mission part ways."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from feelway.formats.recording.events import (
    VERBS,
    Collision,
    DepthImage,
    Drawn,
    Event,
    Footfall,
    Recording,
    Said,
    Saved,
    Touch,
    Track,
    Transition,
    Warned,
)

#: Numbers this close are the same: another processor or library release rounds differently.
TOLERANCE = 1e-6
#: Tracks and drawings are stored to about five decimals.
STORED_TOLERANCE = 2e-5
#: Large numbers may differ in proportion, up to this: a millionth of a map's coordinate can be metres.
WIDEST_TOLERANCE = 1e-4


def first_difference(recorded: Recording, again: Recording) -> str | None:
    """The earliest thing that a second run did differently, in words; None if there is none.

    If the first run was interrupted, or its recording is cut short, only the part that it holds counts.
    """
    whole = recorded.result is not None and recorded.result.get("status") != "interrupted"
    until = math.inf if whole else _last_undisturbed(recorded)
    labels = {
        node.path: node.title for recording in (again, recorded) for node, _ in recording.header.tree.walk()
    }
    found = [
        *_in_events(recorded.events, again.events, until, whole, labels),
        *_in_tracks(recorded.tracks, again.tracks, until),
    ]
    if found:
        time, text = min(found, key=lambda difference: difference[0])
        return f"at {time:.2f} s, {text}"
    if whole:
        # What is warned of, like the wall time, may depend on the machine.
        was = {**(recorded.result or {}), "wall_time": None, "warnings": None}
        now = _fields_of(was, {**(again.result or {}), "wall_time": None, "warnings": None})
        now["truth"] = _fields_of(was.get("truth"), now.get("truth"))
        if differing := _in_values(was, now, "result"):
            return f"at the end, {differing}"
    return None


def _fields_of(was: Any, now: Any) -> Any:
    """A result without the fields that the release which made the recording did not have."""
    return {key: now.get(key) for key in was} if isinstance(was, dict) and isinstance(now, dict) else now


def _last_undisturbed(recording: Recording) -> float:
    """The time before which an unfinished run went as a finished one would."""
    transitions = [event for event in recording.events if isinstance(event, Transition)]
    if recording.result is None:
        return math.inf
    return transitions[-1].time if transitions else 0.0


def _in_events(
    recorded: Sequence[Event], again: Sequence[Event], until: float, whole: bool, labels: Mapping[str, str]
) -> Iterator[tuple[float, str]]:
    # When a part is drawn depends on pacing. What it senses shows in what the skills do.
    recorded, again = ([e for e in run if not (type(e) is Drawn and e.sensed)] for run in (recorded, again))
    # How the kinds interleave depends on how far the clock moved at a time, which pacing changes.
    for kind in (Transition, Saved, Said, Footfall, Touch, Collision, Drawn):
        old, new = ([e for e in run if type(e) is kind and e.time < until] for run in (recorded, again))
        for was, now in zip(old, new, strict=False):
            tolerance = STORED_TOLERANCE if kind is Drawn else TOLERANCE
            if was == now or not (differing := _in_values(vars(was), vars(now), "", tolerance)):
                continue
            before, after = _told(was, labels), _told(now, labels)
            if abs(was.time - now.time) > TOLERANCE:
                text = f"{before} at {was.time:.2f} s in the recording, but now {after} at {now.time:.2f} s"
            elif before != after:
                text = f"{before} in the recording, but now {after}"
            else:
                text = f"{before}, but {differing}"
            yield min(was.time, now.time), text
            break
        else:
            if len(old) > len(new):
                yield old[len(new)].time, f"{_told(old[len(new)], labels)} in the recording, but not now"
            elif whole and len(new) > len(old):
                yield new[len(old)].time, f"{_told(new[len(old)], labels)} now, but not in the recording"


def _in_tracks(
    recorded: Mapping[str, Track], again: Mapping[str, Track], until: float
) -> Iterator[tuple[float, str]]:
    """A track that the recording lacks is no difference: a later release may record more."""
    for channel, old in recorded.items():
        new = again.get(channel)
        if new is None or new.columns != old.columns:
            if old.times[0] < until:
                yield float(old.times[0]), f"the recording has {channel}, which is now missing or changed"
            continue
        # Only times that both sampled: between its samples, a track is an approximation.
        times, was, now = np.intersect1d(old.times.round(6), new.times.round(6), return_indices=True)
        sizes = np.nan_to_num(np.abs(old.values[was]), posinf=0.0)
        # A track that was stored with no residuals is only as fine as four bytes are.
        allowed = STORED_TOLERANCE + np.minimum(TOLERANCE * sizes, WIDEST_TOLERANCE) + np.spacing(sizes)
        close = np.isclose(old.values[was], new.values[now], 1e-12, allowed, equal_nan=True)
        for row, column in np.argwhere(~close & (times < until)[:, None])[:1]:
            values = (
                f"{_figure(old.values[was[row], column])} and is now {_figure(new.values[now[row], column])}"
            )
            yield float(times[row]), f"{channel} {old.columns[column]} was {values}"


def _figure(value: float) -> str:
    return f"{value:.6g}" if abs(value) < 10 else f"{value:.4f}"


def _in_values(was: Any, now: Any, place: str, tolerance: float = TOLERANCE) -> str | None:
    if isinstance(was, dict) and isinstance(now, dict):
        parts = [(f"{place}.{key}".lstrip("."), was.get(key), now.get(key)) for key in {**was, **now}]
    elif isinstance(was, list | tuple) and isinstance(now, list | tuple):
        if len(was) != len(now):
            return f"{place} had {len(was)} items and now has {len(now)}"
        parts = [(f"{place}[{index}]", *pair) for index, pair in enumerate(zip(was, now, strict=True))]
    elif was == now or (isinstance(was, float) and isinstance(now, float) and _alike(was, now, tolerance)):
        return None
    else:
        return f"{place} was {json.dumps(was)[:200]} and is now {json.dumps(now)[:200]}"
    return next(filter(None, (_in_values(old, new, where, tolerance) for where, old, new in parts)), None)


def _alike(was: float, now: float, tolerance: float) -> bool:
    allowed = max(tolerance, min(TOLERANCE * abs(was), WIDEST_TOLERANCE))
    return math.isclose(was, now, rel_tol=1e-12, abs_tol=allowed) or (was != was and now != now)


def _told(event: Event, labels: Mapping[str, str]) -> str:
    match event:
        case Transition():
            return f"{labels.get(event.node, event.node)} {VERBS[event.state]}"
        case Saved():
            return f"'{event.key}' was saved"
        case Said():
            return "a message was logged"
        case Warned():
            return "a warning was given"
        case Drawn():
            return f"'{event.name}' was drawn"
        case DepthImage():
            return "a depth frame was read"
        case Footfall():
            return f"the {event.side} foot landed"
        case Touch():
            return f"the {event.part} touched something"
        case Collision():
            return f"the {event.part} hit something"
