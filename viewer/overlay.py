"""A recording's layers as balls, discs and plates, for the film to lay over MuJoCo's scene."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from feelway.formats.recording.events import Collision, Drawn, Recording, Touch
from feelway.formats.recording.header import Solid
from feelway.viewer.contents import Array, Contents, Shape, placed, relative
from feelway.viewer.layers import IN_SPACE, LAYERS, Layer, solid_colour
from feelway.viewer.theme import colour

#: Its kind, half sizes, centre, heading and RGBA.
Piece = tuple[str, Sequence[float], Sequence[float], float, Sequence[float]]
#: What the camera has in view counts as this many of a layer's pixels.
SPAN = 170
#: A layer has no more than this many pieces, which are its latest. A plate is this thin, in m.
MOST, THIN = 400, 0.001


class Overlay:
    """`span` is how much is in view, in m."""

    def __init__(self, recording: Recording, span: float) -> None:
        self._recording, self._duration = recording, recording.duration
        self._contents, self._scale = Contents(recording), SPAN / span
        self.charge = self._contents.charge
        self._kept: dict[tuple[int, int], list[Piece]] = {}

    def caption(self, time: float) -> str:
        """What was running, or how the run ended."""
        result = self._recording.result
        return str(result["status"]) if result and time >= self._duration else self._contents.doing(time)

    def pieces(self, time: float) -> Iterator[Piece]:
        for level, layer in enumerate(layer for layer in LAYERS if layer.filmed):
            coat = layer.coats[0]
            for shape in self._contents.shapes(layer, time, self._scale)[-MOST:]:
                if not (shape.event and (pieces := self._kept.get((level, id(shape.event))))):
                    rgba = _rgba(coat.colour or shape.colour, layer.opacity)
                    radius = shape.width(coat, self._scale) / self._scale / 2
                    # Each layer on the floor is a little thicker than the one under it.
                    pieces = [
                        (*each, rgba) for each in self._pieces(layer, shape, radius, THIN * (1 + level / 2))
                    ]
                    self._kept[level, id(shape.event)] = pieces
                yield from pieces

    def _pieces(
        self, layer: Layer, shape: Shape, radius: float, thin: float
    ) -> Iterator[tuple[str, Sequence[float], Sequence[float], float]]:
        points = np.asarray(shape.lines[0], dtype=float)
        if layer.space == "aloft":
            yield from (("ball", (radius, 0, 0), place, 0.0) for place in self._aloft(shape, points))
        elif layer.form == "areas":
            sizes = np.ptp(placed(points, (0, 0, -shape.heading)), axis=0) / 2
            yield "plate", (*sizes, thin), (*(points.min(axis=0) + points.max(axis=0)) / 2, 0), shape.heading
        elif layer.form == "dots" and not layer.sign:
            yield "disc", (radius, thin, 0), (*points[0], 0), 0.0
        else:
            signs = [placed(np.divide(line, self._scale), (*points[0], shape.heading)) for line in layer.sign]
            for line in signs or [_thinned(points, 8 * radius)[-MOST:]]:
                for (x, y), (u, v) in pairwise(line.tolist()):
                    sizes = (math.hypot(u - x, v - y) / 2, radius, thin)
                    yield "plate", sizes, ((x + u) / 2, (y + v) / 2, 0), math.atan2(v - y, u - x)

    def _aloft(self, shape: Shape, points: Array) -> list[tuple[float, float, float]]:
        contents, event, height = self._contents, shape.event, 0.0
        assert isinstance(event, Drawn | Touch | Collision)
        model = contents.model
        if isinstance(event, Drawn):
            points, height = points[:: 1 + len(points) // MOST], model.scan_height * (event.name == "scan")
            if "odometry" in contents.tracks:
                # A scan lies on what it came from, however far the odometry has drifted.
                believed = contents.at("odometry", event.time), contents.at("odometry", 0)
                points = placed(relative(points, contents.pose(0)), believed[1])
                points = placed(relative(points, believed[0]), contents.pose(event.time))
        elif event.part == "cane" and (ends := contents.cane_ends(event.time)) is not None:
            grip, shaft = ends[0], ends[1] - ends[0]
            share = (points[0] - grip[:2]) @ shaft[:2] / (shaft[:2] @ shaft[:2])
            height = grip[2] + np.clip(share, 0.0, 1.0) * shaft[2]
        elif (arm := model.arms.get(event.part.partition(" ")[0])) and "foot" not in event.part:
            height = arm.shoulder[2]
        elif event.part.startswith("bumper"):
            # Lower down, the robot would hide it.
            height = min(model.height, 0.4)
        return [(x, y, height) for x, y in points.tolist()]


def solid_rgb(solid: Solid) -> Sequence[float]:
    return _rgba(solid_colour(solid))[:3]


def _thinned(path: Array, step: float) -> Array:
    """About one point to each step along it, and its end."""
    along = np.append(0.0, np.hypot(*np.diff(path, axis=0).T).cumsum())
    return np.vstack([path[np.unique(along // step, return_index=True)[1]], path[-1]])


def _rgba(name: str, opacity: float = 1.0) -> tuple[float, ...]:
    return (*(part / 255 for part in bytes.fromhex(colour(IN_SPACE.get(name, name))[1:])), opacity)
