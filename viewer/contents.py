"""Where the things of each layer are at a moment of a recording. `page/contents.js` is its twin for a run
that may still be growing."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle
from operator import attrgetter

import numpy as np
from numpy.typing import ArrayLike, NDArray

from feelway.formats.recording.events import Collision, Drawn, Footfall, Recording, Touch, Transition
from feelway.viewer.layers import BELIEFS, FAINTEST_FORCE, PLANTED, Coat, Layer, solid_colour
from feelway.viewer.robot_model import robot_model

Array = NDArray[np.float64]
_TIME = attrgetter("time")


@dataclass(frozen=True)
class Shape:
    """Lines in m; of an area, its outline and then its holes. `size`, in m, is mostly its thickness."""

    lines: Sequence[ArrayLike]
    colour: str = ""
    size: float = 0.0
    heading: float = 0.0
    force: float = 0.0
    event: Footfall | Touch | Collision | Drawn | None = None

    def width(self, coat: Coat, scale: float) -> float:
        """That of a stroke in pixels, at `scale` of them to the metre."""
        width = coat.width + (coat.metres + coat.share * self.size) * scale
        return min(max(width + coat.swell * math.log1p(self.force), coat.least), coat.most)


Shapes = Iterator[Shape]


def placed(points: ArrayLike, pose: ArrayLike) -> Array:
    """Points in a pose's frame as they lie in the world."""
    x, y, heading = np.asarray(pose)[:3]
    turn = np.array([[math.cos(heading), math.sin(heading)], [-math.sin(heading), math.cos(heading)]])
    return np.asarray(np.reshape(points, (-1, 2)) @ turn + (x, y))


def relative(points: ArrayLike, pose: Array) -> Array:
    """The inverse of `placed`."""
    return placed(np.subtract(points, pose[:2]), (0, 0, -pose[2]))


class Contents:
    def __init__(self, recording: Recording) -> None:
        self.scene, self.figure = recording.header.scene, recording.header.figure
        self.model = robot_model(recording.header)
        self.tracks = {
            name: (track.times, track.continuous().T.copy())
            for name, track in recording.tracks.items()
            if not name.startswith("joints/")
        }
        if "odometry" in self.tracks:
            self.tracks.setdefault("body", self.tracks["odometry"])
        self._charges = {
            name: track.columns.index("charge")
            for name, track in recording.tracks.items()
            if "charge" in track.columns and name in self.tracks
        }
        self._events: dict[str, list[Footfall | Touch | Collision]] = defaultdict(list)
        self._marked: dict[str, list[Shape]] = {}
        self._drawings: dict[str, list[Drawn]] = {}
        leaves = {node.path: node.label for node, _ in recording.header.tree.walk() if not node.children}
        running: dict[str, str] = {}
        self._doing = [(-math.inf, "")]
        for event in sorted(recording.events, key=_TIME):
            match event:
                case Drawn():
                    self._drawings.setdefault(event.name, []).append(event)
                case Footfall() if self.model.sole:
                    self._events["footprints"].append(event)
                case Touch():
                    self._events["touches" if event.force else "bumps"].append(event)
                case Collision():
                    self._events["collisions"].append(event)
                case Transition() if event.node in leaves:
                    running.pop(event.node, None)
                    if event.state == "running":
                        running[event.node] = leaves[event.node]
                    self._doing.append((event.time, ", ".join(running.values())))
        believed = (name for name, drawings in self._drawings.items() if not drawings[0].sensed)
        self._colours = dict(zip(believed, cycle(BELIEFS)))

    def shapes(self, layer: Layer, time: float, scale: float) -> list[Shape]:
        """Those that show at `scale` pixels to the metre."""
        found = getattr(self, f"_{layer.source}")(layer, time)
        return [shape for shape in found if shape.size * scale >= layer.beyond]

    def doing(self, time: float) -> str:
        """The leaves that were running."""
        return self._doing[bisect_right(self._doing, time, key=lambda each: each[0]) - 1][1]

    def charge(self, time: float) -> str:
        """That of each battery."""
        levels = ((name, self.at(name, time)[column]) for name, column in self._charges.items())
        return ", ".join(f"{name} {100 * level:.0f} %" for name, level in levels)

    def at(self, channel: str, time: float) -> Array:
        times, columns = self.tracks[channel]
        return np.array([np.interp(time, times, column) for column in columns])

    def pose(self, time: float) -> Array:
        """The body's. A fixed arm's frame is the scene's."""
        if "body" in self.tracks:
            return self.at("body", time)
        return np.array(self.scene.start if self.figure.body else (0.0, 0.0, 0.0))

    def channels(self, family: str) -> list[str]:
        return [name for name in self.tracks if name == family == "body" or name.startswith(f"{family}/")]

    def cane_ends(self, time: float) -> Array | None:
        """The grip and the tip (2, xyz), if it is out."""
        if "cane" not in self.tracks or len(row := self.at("cane", time)) != 6:
            return None
        ends = row.reshape(2, 3)
        ends[:, :2] = placed(ends[:, :2], self.pose(time))
        return ends if math.dist(*ends[:, :2]) >= self.model.cane.drawn_in else None

    def _solids(self, time: float, raised: bool, moves: bool) -> Shapes:
        for solid in self.scene.solids:
            if solid.rings and (bool(solid.bottom), any(solid.velocity)) == (raised, moves):
                shift = np.multiply(solid.velocity, time)
                yield Shape([np.add(ring, shift) for ring in solid.rings], solid_colour(solid))

    def _raised(self, layer: Layer, time: float) -> Shapes:
        return self._solids(time, raised=True, moves=False)

    def _standing(self, layer: Layer, time: float) -> Shapes:
        return self._solids(time, raised=False, moves=False)

    def _flying(self, layer: Layer, time: float) -> Shapes:
        return self._solids(time, raised=True, moves=True)

    def _moving(self, layer: Layer, time: float) -> Shapes:
        return self._solids(time, raised=False, moves=True)

    def _drops(self, layer: Layer, time: float) -> Shapes:
        return (Shape(rings) for rings in self.scene.drops if rings)

    def _goal(self, layer: Layer, time: float) -> Shapes:
        if goal := self.scene.goal:
            yield Shape([[goal[:2]]])

    def _bearing(self, layer: Layer, time: float) -> Shapes:
        match self.scene.goal:
            case (x, y, heading):
                yield Shape([[(x, y)]], heading=heading)

    def _touches(self, layer: Layer, time: float) -> Shapes:
        events, shapes = self._events[layer.source], self._marked.setdefault(layer.source, [])
        first = bisect_right(events, time - layer.lasts, key=_TIME) if layer.lasts else 0
        end = bisect_right(events, time, key=_TIME)
        for event in events[len(shapes) : end]:
            if isinstance(event, Footfall):
                sole = placed(self.model.sole, event.pose)
                shapes.append(Shape([sole], heading=event.pose[2], event=event))
            else:
                shapes.append(Shape([[event.point]], event=event))
        return iter(shapes[first:end])

    _footprints = _bumps = _collisions = _touches

    def _believed(self, layer: Layer, time: float) -> Shapes:
        for name, drawings in self._drawings.items():
            if drawings[0].sensed != (layer.source == "sensed"):
                continue
            end = bisect_right(drawings, time, key=_TIME)
            first = next((index for index in reversed(range(end)) if not drawings[index].add), 0)
            for drawn in drawings[first:end]:
                lines = {"areas": drawn.areas, "lines": drawn.lines, "dots": [drawn.points]}[layer.form]
                colour = self._colours.get(name, "sensed")
                yield from (Shape([line], colour, event=drawn) for line in lines if line)

    _sensed = _believed

    def _depth(self, layer: Layer, time: float) -> Shapes:
        """Only the page shows these."""
        return iter(())

    def _path(self, layer: Layer, time: float) -> Shapes:
        """Where the body has been, or a fixed arm's hand."""
        family, place = ("body", slice(2)) if self.figure.body else ("arm", slice(-2, None))
        for channel in self.channels(family):
            times, columns = self.tracks[channel]
            passed = columns[place, : np.searchsorted(times, time, "right")].T
            yield Shape([np.vstack([passed, self.at(channel, time)[place]])])

    def _outline(self, layer: Layer, pose: ArrayLike, size: float = 0.0) -> Shapes:
        if outline := getattr(self.model, layer.outline):
            lines = outline if layer.outline == "fittings" else [outline]
            yield Shape([placed(line, pose) for line in lines], size=size)

    def _body(self, layer: Layer, time: float) -> Shapes:
        return self._outline(layer, self.pose(time), min(self.figure.body or [0]))

    def _odometry(self, layer: Layer, time: float) -> Shapes:
        """Its size is how far it is from the truth."""
        if self.figure.body and "odometry" in self.tracks:
            x, y, turn = ((believed := self.at("odometry", time)) - self.pose(time))[:3]
            apart = math.hypot(x, y, 2 * math.sin(turn / 2) * self.figure.body[1])
            yield from self._outline(layer, believed, apart)

    def _planted(self, layer: Layer, time: float) -> Shapes:
        for foot in (self.at(channel, time) for channel in self.channels("foot")):
            if (foot[3:4] > PLANTED).any() == (layer.source == "lifted"):
                yield from self._outline(layer, foot)

    _lifted = _planted

    def _arms(self, layer: Layer, time: float) -> Shapes:
        for channel in self.channels("arm"):
            joints, sensor = placed(self.at(channel, time), self.pose(time)), f"force{channel[3:]}"
            force = float(self.at(sensor, time)[0]) if sensor in self.tracks else 0.0
            if layer.source == "arms":
                yield Shape([joints], size=2 * self.figure.arm_radius)
            elif force > FAINTEST_FORCE:
                yield Shape([joints[-1:]], size=2 * self.figure.arm_radius, force=force)

    _pressing = _arms

    def _cane(self, layer: Layer, time: float) -> Shapes:
        ends, look = self.cane_ends(time), self.model.cane
        if ends is not None and (layer.source != "hovering" or ends[1, 2] > look.lowered):
            yield Shape([ends[layer.form == "dots" :, :2]], size=look.thickness)

    _tip = _hovering = _cane
