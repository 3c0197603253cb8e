"""A run as the page reads it. `page/payload.js` gives the types."""

import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from feelway.formats.journal import NodeState
from feelway.formats.recording.batching import abridged
from feelway.formats.recording.events import (
    Batch,
    Collision,
    DepthImage,
    Drawn,
    Footfall,
    Said,
    Saved,
    Touch,
    Track,
    Transition,
    Warned,
)
from feelway.formats.recording.header import Header, Ring
from feelway.formats.recording.local_frame import PLACES, LocalFrame
from feelway.viewer import charts, layers
from feelway.viewer.explain import Line, Story, headline
from feelway.viewer.robot_model import robot_model
from feelway.viewer.thinning import telling_samples
from feelway.viewer.warned import warnings_in

STATES = {state: number for number, state in enumerate(get_args(NodeState))}
#: Times are whole multiples of this many seconds, and coordinates of this many metres.
QUANTUM = 1e-4
#: A thinned track stays within this many quanta of the recorded one, if its share of the page allows.
TOLERANCE = 8
GEOMETRY = (*PLACES, "arm", "cane")


@dataclass(frozen=True)
class Detail:
    """How much a page may hold: numbers in tracks, items in a list, points in replaced drawings, events,
    and letters of depth images."""

    numbers: int = 1_600_000
    items: int = 200
    points: int = 400_000
    events: int = 150_000
    images: int = 3_000_000


def describe(header: Header) -> dict[str, Any]:
    """What the page shows before anything happens. Places, here and in each batch, are from `origin`."""
    frame = LocalFrame.of(header.scene)
    scene = frame.scene(header.scene)
    solids = [
        {**vars(solid), "rings": list(map(_ring, solid.rings)), "colour": layers.solid_colour(solid)}
        for solid in scene.solids
    ]
    drops = [list(map(_ring, rings)) for rings in scene.drops]
    return {
        "name": header.name,
        "seed": str(header.seed),
        "nodes": header.tree.rows(),
        "scene": {**vars(scene), "solids": solids, "drops": drops, "origin": (frame.x, frame.y)},
        "figure": {**vars(header.figure), **asdict(robot_model(header))},
        "backend": str(header.options.get("backend", "")),
        "look": {
            "layers": list(map(asdict, layers.LAYERS)),
            "grid": layers.GRID,
            "beliefs": layers.BELIEFS,
            "in_space": layers.IN_SPACE,
            "faintest_force": layers.FAINTEST_FORCE,
            "planted": layers.PLANTED,
            "chart": asdict(charts.STYLE),
        },
    }


def conclude(story: Story, result: Mapping[str, Any] | None) -> dict[str, Any]:
    """How the run ended and why. Each line of the story names the transition that it tells of."""

    def told(line: Line) -> dict[str, Any]:
        fields = {"text": line.run.told(), "reason": line.reason, "skipped": line.run.skipped}
        return {"transition": line.run.index, "depth": len(line.branches), **fields}

    root, ending = story.root, result or {}
    return {
        "status": ending.get("status", "unfinished"),
        "headline": headline(result),
        "reason": str(ending.get("reason") or ""),
        "time": ending.get("sim_time", 0.0),
        "cause": root.cause.index if root and root.state != "success" else None,
        "story": [told(line) for line in story.lines()],
        "setbacks": [told(Line(run, (), run.reason)) for run in story.setbacks()],
        "recoveries": [told(Line(run, (), run.reason)) for run in story.recoveries()],
        "warnings": warnings_in(result),
    }


def encode(batch: Batch, nodes: Mapping[str, int], detail: Detail, frame: LocalFrame) -> dict[str, Any]:
    """A stretch of the run. `nodes` gives the index of each path."""
    texts: dict[str, int] = {}
    batch = frame.batch(batch)

    def text(value: object) -> int:
        # The page parses a value only when it shows it, and a result is often saved and passed on.
        return texts.setdefault(json.dumps(_rounded(abridged(value, detail.items))), len(texts))

    kinds = ("transitions", "saved", "messages", "warnings", "footsteps", "touches", "collisions")
    rows: dict[str, list[list[Any]]] = {kind: [] for kind in kinds}
    transitions = rows["transitions"]
    for event in batch.events:
        time = round(event.time, 4)
        match event:
            case Transition() if event.node in nodes:
                values = [text(event.details[key]) if key in event.details else -1 for key in _DETAILS]
                transitions.append([time, nodes[event.node], STATES[event.state], event.reason, *values])
            case Saved():
                rows["saved"].append([time, len(transitions), event.key, text(event.value)])
            case Said():
                rows["messages"].append([time, event.text])
            case Warned():
                rows["warnings"].append([time, event.text, nodes.get(event.node, -1)])
            case Footfall():
                rows["footsteps"].append([time, event.side, *_rounded(list(event.pose))])
            case Touch():
                rows["touches"].append([time, event.part, *_rounded([*event.point, event.force])])
            case Collision():
                rows["collisions"].append([time, event.part, *_rounded(list(event.point))])
    drawings = _affordable([event for event in batch.events if isinstance(event, Drawn)], detail.points)
    return {
        **rows,
        "end": batch.end,
        "texts": list(texts),
        "drawings": [_drawing(drawing) for drawing in drawings],
        "images": list(map(vars, _evenly([e for e in batch.events if type(e) is DepthImage], detail.images))),
        "tracks": _tracks(batch.tracks, detail.numbers),
    }


_DETAILS = ("arguments", "result")


def _rounded(value: Any) -> Any:
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return float(f"{value:.5g}") if abs(value) < 10 else round(value, 4)
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    return list(map(_rounded, value)) if isinstance(value, list) else value


def _steps(values: NDArray[np.float64], quantum: float) -> NDArray[np.int64]:
    """Differences between whole numbers of quanta, which are small and so compress well."""
    whole = np.rint(np.clip(np.nan_to_num(values / quantum), -1e15, 1e15)).astype(np.int64)
    whole[1:] -= whole[:-1].copy()
    return whole


def _ring(points: Ring) -> list[int]:
    steps: list[int] = _steps(np.array(points, dtype=float), QUANTUM).ravel().tolist()
    return steps


def _drawing(drawing: Drawn) -> list[Any]:
    shapes = [_ring(drawing.points), list(map(_ring, drawing.lines)), list(map(_ring, drawing.areas))]
    return [round(drawing.time, 4), drawing.name, drawing.add, *shapes, drawing.sensed]


def _affordable(drawings: Sequence[Drawn], most: int) -> list[Drawn]:
    """The drawings, less some that are soon replaced if there are more than `most` points in those.

    The names with the most points give way first, so that scans cost a route none of its changes.
    """
    replaced, following = [], dict[str, Drawn]()
    for index in reversed(range(len(drawings))):
        drawing, later = drawings[index], following.get(drawings[index].name)
        if later and not later.add and not drawing.add:
            replaced.append(index)
        following[drawing.name] = drawing
    sizes, strides = Counter[str](), dict[str, int]()
    for drawing in (drawings[index] for index in replaced):
        sizes[drawing.name] += sum(map(len, (drawing.points, *drawing.lines, *drawing.areas)))
    for name, size in reversed(sizes.most_common()):
        strides[name] = max(1, math.ceil(size * (len(sizes) - len(strides)) / max(most, 1)))
        most -= size // strides[name]
    dropped, seen = set(), dict[str, int]()
    for index in reversed(replaced):
        seen[drawings[index].name] = count = seen.get(drawings[index].name, -1) + 1
        if count % strides[drawings[index].name]:
            dropped.add(index)
    return [drawing for index, drawing in enumerate(drawings) if index not in dropped]


def _evenly(images: Sequence[DepthImage], letters: int) -> Sequence[DepthImage]:
    """As many as there is room for, counting from the last, which may show why the camera failed."""
    stride = math.ceil(sum(len(image.levels) for image in images) / letters)
    return images[:: -max(1, stride)][::-1]


def _tracks(tracks: Mapping[str, Track], numbers: int) -> list[dict[str, Any]]:
    encoded = []
    # What a small track leaves of its share goes to the larger ones.
    by_size = sorted(tracks.items(), key=lambda item: item[1].values.size)
    for done, (channel, track) in enumerate(by_size):
        times, values, width = track.times, track.continuous(), len(track.columns) + 1
        quanta = np.full(width - 1, QUANTUM)
        if channel.partition("/")[0] not in GEOMETRY:
            # Four figures or so of each column's largest value.
            quanta = 10.0 ** np.ceil(np.log10(np.maximum(np.abs(values).max(axis=0), 1e-6)) - 4.5)
        kept = telling_samples(times, values, TOLERANCE * quanta, numbers // (len(tracks) - done) // width)
        numbers -= len(kept) * width
        columns = [
            {"name": name, "quantum": float(quantum), "steps": _steps(column, quantum).tolist()}
            for name, quantum, column in zip(track.columns, quanta, values[kept].T, strict=True)
        ]
        encoded.append({"name": channel, "times": _steps(times[kept], QUANTUM).tolist(), "columns": columns})
    return encoded
