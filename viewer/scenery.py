"""A moment of a recording as marks: its layers, between a grid and a caption."""

from collections.abc import Iterable, Iterator
from itertools import takewhile

import numpy as np
from numpy.typing import ArrayLike

from feelway.formats.recording.events import Recording
from feelway.viewer.charts import round_step
from feelway.viewer.contents import Contents, Shape, placed
from feelway.viewer.explain import verdict
from feelway.viewer.layers import GRID, LAYERS, Layer
from feelway.viewer.marks import Area, Group, Mark, Pixels, Stroke, Text, box

CAPTION_HEIGHT = 56
#: Room round the robot's path, in m: about an arm's reach and what it touches.
MARGIN = {"horizontal": 0.95, "vertical": 0.12}
#: The sources whose shapes never change.
STILL = ("raised", "drops", "standing")


class Scenery:
    """Frames a whole run in `width` pixels, and gives the marks for any moment of it."""

    def __init__(self, recording: Recording, width: int) -> None:
        self._recording, self._duration, self._contents = recording, recording.duration, Contents(recording)
        self._still = len(list(takewhile(lambda layer: layer.source in STILL, LAYERS)))
        visited = self._visited()
        low, high = visited.min(axis=0), visited.max(axis=0)
        span = high - low + 2 * MARGIN[recording.header.scene.plane]
        room = round(width * float(np.clip(span[1] / span[0], 0.5, 0.85)))
        self.width, self.height = width, room + CAPTION_HEIGHT
        self._scale = float(min(width / span[0], room / span[1]))
        self._origin = np.array([width / 2, room / 2]) - (low + high) / 2 * [self._scale, -self._scale]
        self._pitch = round_step(GRID / self._scale)

    def _visited(self) -> Pixels:
        contents = self._contents
        scene, tracks, arms = contents.scene, contents.tracks, contents.channels("arm")
        places = [np.array([scene.start[:2], (scene.goal or scene.start)[:2]])]
        places += [tracks[name][1][:2].T for name in contents.channels("body")]
        places += [tracks[name][1].T.reshape(-1, 2) for name in arms if not contents.figure.body]
        if scene.plane == "vertical" or not (contents.figure.body or arms):
            places += [np.array(solid.rings[0]) for solid in scene.solids if solid.rings]
        return np.concatenate(places)

    def backdrop(self) -> Iterator[Mark]:
        """What never changes: the grid and the solids that stand still."""
        pitch = self._pitch * self._scale
        for x in np.arange(self._origin[0] % pitch, self.width, pitch):
            yield Stroke([[x, 0], [x, self.height]], "grid", 1)
        for y in np.arange(self._origin[1] % pitch, self.height, pitch):
            yield Stroke([[0, y], [self.width, y]], "grid", 1)
        yield from self._layers(LAYERS[: self._still], 0.0)

    def moment(self, time: float) -> Iterator[Mark]:
        """All the rest, as it was at this time."""
        yield from self._layers(LAYERS[self._still :], time)
        yield from self._caption(time)

    def _layers(self, layers: Iterable[Layer], time: float) -> Iterator[Mark]:
        for layer in (layer for layer in layers if layer.plan):
            shapes = self._contents.shapes(layer, time, self._scale)
            traced = [(shape, lines) for shape in shapes if (lines := self._traced(layer, shape))]
            marks: list[Mark] = []
            for coat in layer.coats:
                for shape, lines in traced:
                    colour, width = coat.colour or shape.colour, shape.width(coat, self._scale)
                    strokes = (Stroke(line, colour, width, coat.dashes) for line in lines)
                    marks += [Area(lines, colour)] if coat.fill else strokes
            yield from [Group(marks, layer.opacity)] if marks and layer.opacity < 1 else marks
            for shape, lines in traced if layer.labelled else ():
                x, y = lines[0][0]
                yield Text(
                    x + shape.width(layer.coats[0], self._scale) / 2 + 5,
                    y + 4,
                    f"{shape.force:.1f} N",
                    "ink",
                    11,
                )

    def _traced(self, layer: Layer, shape: Shape) -> list[Pixels]:
        """Its lines in pixels, less an area that is out of the picture."""
        lines = list(map(self._pixels, shape.lines))
        if layer.form == "areas":
            seen = (lines[0].max(axis=0) > 0).all() and (
                lines[0].min(axis=0) < (self.width, self.height)
            ).all()
            return [np.vstack([ring, ring[:1]]) for ring in lines if seen]
        if layer.form == "lines":
            # A long path has many samples to the pixel.
            return [line[np.diff((2 * line).round(), axis=0, prepend=np.nan).any(axis=1)] for line in lines]
        sign = [placed(line, (0, 0, shape.heading)) * (1, -1) for line in layer.sign] or [np.zeros((1, 2))]
        return [point + stroke for line in lines for point in line for stroke in sign]

    def _pixels(self, points: ArrayLike) -> Pixels:
        return np.asarray(np.multiply(points, [self._scale, -self._scale]) + self._origin)

    def _caption(self, time: float) -> Iterator[Mark]:
        top, right, recording = self.height - CAPTION_HEIGHT, self.width - 14, self._recording
        ended = time >= self._duration
        story = verdict(recording.result) if ended else f"{time:.1f} s   {self._contents.doing(time)}"
        yield box(0, top, self.width, self.height, "panel")
        yield Stroke([[0, top], [self.width, top]], "solid", 1)
        yield Text(14, top + 23, _shortened(recording.header.name, (self.width - 220) // 8), "ink", 15)
        charge = _shortened(self._contents.charge(time), 40)
        room = (self.width - 28) * 10 // 63 - (len(charge) + 3 if charge else 0)
        yield Text(14, top + 43, _shortened(story, room), "muted")
        if charge:
            yield Text(right, top + 43, charge, "muted", anchor="end")
        left = right - self._pitch * self._scale
        yield Stroke(np.array([[left, top + 19], [right, top + 19]]), "ink", 2)
        yield Text(left - 8, top + 23, f"{self._pitch:g} m", "muted", anchor="end")


def _shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else text[: letters - 3] + "..."
