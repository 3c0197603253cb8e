"""A moment of a recording as marks: the world, what the robot has done and believes, and the robot."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from feelway.formats.recording.events import Collision, Drawn, Footfall, Recording, Touch, Transition
from feelway.formats.recording.header import Ring
from feelway.viewer.appearance import colour, solid_colour, tint
from feelway.viewer.explain import verdict
from feelway.viewer.marks import Area, Mark, Pixels, Stroke, Text
from feelway.viewer.robot_model import robot_model
from feelway.viewer.scales import round_step

INK, MUTED, GRID, EDGE = map(colour, ("ink", "muted", "grid", "edge"))
SOLID, SOFT, MOVING, RAISED, DROP = map(colour, ("solid", "soft", "moving", "raised", "drop"))
ROBOT, BODY, PRINT, TOUCH, HARM, GOAL = map(colour, ("robot", "body", "print", "touch", "failure", "success"))
FOOT = tint("robot", 0.45)
#: For each name that skills draw under, the colour of its lines and that of its areas.
BELIEFS = tuple((colour(f"belief-{number}"), tint(f"belief-{number}", 0.15)) for number in range(4))
#: The same for what parts draw, such as scans.
SENSED = (INK, GRID)
INKS = (INK, MUTED, EDGE, ROBOT, TOUCH, HARM, GOAL, *(line for line, _ in BELIEFS))
GROUNDS = ("#fff", GRID, SOLID, SOFT, MOVING, RAISED, DROP, BODY, FOOT, PRINT, *(area for _, area in BELIEFS))
CAPTION_HEIGHT = 56
#: Room round the robot's path, in m: about an arm's reach and what it touches.
MARGIN = {"horizontal": 0.95, "vertical": 0.12}


class Scenery:
    """Frames a whole run in `width` pixels, and gives the marks for any moment of it."""

    def __init__(self, recording: Recording, width: int) -> None:
        self._recording = recording
        self._scene, self._figure = recording.header.scene, recording.header.figure
        self._model = robot_model(recording.header)
        self._tracks = {
            name: (track.times, track.continuous())
            for name, track in recording.tracks.items()
            if name.partition("/")[0] in ("body", "foot", "arm", "cane")
        }
        if "body" not in self._tracks and (odometry := recording.tracks.get("odometry")):
            self._tracks["body"] = odometry.times, odometry.continuous()
        self._charges = {
            name: (track.times, track.continuous()[:, track.columns.index("charge")])
            for name, track in recording.tracks.items()
            if "charge" in track.columns
        }
        self._nodes = {node.path: node for node, _ in recording.header.tree.walk()}
        self._duration = recording.duration
        names = dict.fromkeys(
            event.name for event in recording.events if isinstance(event, Drawn) and not event.sensed
        )
        self._colours = {name: BELIEFS[number % len(BELIEFS)] for number, name in enumerate(names)}
        visited = self._visited()
        low, high = visited.min(axis=0), visited.max(axis=0)
        span = high - low + 2 * MARGIN[self._scene.plane]
        room = round(width * float(np.clip(span[1] / span[0], 0.5, 0.85)))
        self.width, self.height = width, room + CAPTION_HEIGHT
        self._scale = float(min(width / span[0], room / span[1]))
        self._origin = np.array([width / 2, room / 2]) - (low + high) / 2 * [self._scale, -self._scale]

    @property
    def _has_arms(self) -> bool:
        return any(name.startswith("arm/") for name in self._tracks)

    def _visited(self) -> Pixels:
        places = [np.array([self._scene.start[:2], (self._scene.goal or self._scene.start)[:2]])]
        for name, (_, values) in self._tracks.items():
            if name == "body":
                places.append(values[:, :2])
            elif name.startswith("arm/") and not self._figure.body:
                places.append(values.reshape(-1, 2))
        if self._scene.plane == "vertical" or not (self._figure.body or self._has_arms):
            places += [np.array(solid.rings[0]) for solid in self._scene.solids if solid.rings]
        return np.concatenate(places)

    def _pixels(self, points: ArrayLike) -> Pixels:
        places = np.asarray(points, dtype=float).reshape(-1, 2)
        return np.asarray(places * [self._scale, -self._scale] + self._origin)

    def _placed(self, points: ArrayLike, pose: ArrayLike) -> Pixels:
        x, y, heading = np.asarray(pose)[:3]
        turn = np.array([[math.cos(heading), math.sin(heading)], [-math.sin(heading), math.cos(heading)]])
        return self._pixels(np.asarray(points).reshape(-1, 2) @ turn + (x, y))

    def _at(self, channel: str, time: float) -> Pixels:
        times, values = self._tracks[channel]
        return np.array([np.interp(time, times, column) for column in values.T])

    def backdrop(self) -> Iterator[Mark]:
        """What never changes: the grid and the solids that stand still."""
        pitch = self._grid_pitch() * self._scale
        for x in np.arange(self._origin[0] % pitch, self.width, pitch):
            yield Stroke(np.array([[x, 0], [x, self.height]]), GRID, 1)
        for y in np.arange(self._origin[1] % pitch, self.height, pitch):
            yield Stroke(np.array([[0, y], [self.width, y]]), GRID, 1)
        yield from self._solids(0.0, moving=False)

    def _goal(self) -> Iterator[Mark]:
        if self._scene.goal:
            for ink, width in ((GOAL, 20), ("#fff", 16), (GOAL, 8)):
                yield Stroke(self._pixels(self._scene.goal[:2]), ink, width)

    def _grid_pitch(self) -> float:
        """A round number of metres that is 50 pixels or a little more."""
        return round_step(50 / self._scale)

    def _solids(self, time: float, moving: bool) -> Iterator[Mark]:
        """What is raised, then the drops, and then what stands on the floor, so that a table's legs show."""
        for raised in (True, False):
            areas = [
                (solid.rings, np.multiply(solid.velocity, time), colour(solid_colour(solid)))
                for solid in self._scene.solids
                if any(solid.velocity) == moving and bool(solid.bottom) == raised
            ]
            yield from self._merged(areas, EDGE, 2.5, dashed=raised)
            if raised and not moving:
                yield from self._merged([(rings, (0.0, 0.0), DROP) for rings in self._scene.drops], HARM, 4)

    def _merged(
        self,
        areas: Sequence[tuple[Sequence[Ring], ArrayLike, str]],
        edge: str,
        width: float,
        dashed: bool = False,
    ) -> Iterator[Mark]:
        """Areas, each with its shift and its fill. All edges go under all fills, so overlaps show as one."""
        fills = []
        for outlines, shift, fill in areas:
            rings = [self._pixels(np.add(ring, shift)) for ring in outlines]
            if (
                rings
                and (rings[0].max(axis=0) > 0).all()
                and (rings[0].min(axis=0) < (self.width, self.height)).all()
            ):
                fills.append(Area(rings, fill))
                yield from (Stroke(np.vstack([ring, ring[:1]]), edge, width, dashed) for ring in rings)
        yield from fills

    def moment(self, time: float) -> Iterator[Mark]:
        """All the rest, as it was at this time."""
        past = [event for event in self._recording.events if event.time <= time]
        beliefs: dict[str, list[Drawn]] = {}
        for drawn in (event for event in past if isinstance(event, Drawn)):
            if not drawn.add:
                beliefs.pop(drawn.name, None)
            beliefs.setdefault(drawn.name, []).append(drawn)
        # What the parts sense goes under what the skills make of it.
        drawings = sorted((each for parts in beliefs.values() for each in parts), key=lambda e: not e.sensed)
        for drawn in drawings:
            yield from (Area([self._pixels(area)], self._colours_of(drawn)[1]) for area in drawn.areas)
        if drawings and any(drawn.areas for drawn in drawings):
            yield from self._solids(0.0, moving=False)
        yield from self._solids(time, moving=True)
        if sole := self._model.sole:
            yield from (Area([self._placed(sole, e.pose)], PRINT) for e in past if isinstance(e, Footfall))
        yield from self._trail(time)
        for drawn in drawings:
            ink, fine = self._colours_of(drawn)[0], 0.6 if drawn.sensed else 1.0
            yield from (Stroke(self._pixels(line), ink, 2.5 * fine) for line in drawn.lines)
            yield from (Stroke(point[None], ink, 4 * fine) for point in self._pixels(drawn.points))
        yield from self._goal()
        yield from self._robot(time)
        for event in past:
            if isinstance(event, Touch) and not event.force:
                for ink, width in ((TOUCH, 10), ("#fff", 5)):
                    yield Stroke(self._pixels(event.point), ink, width)
            elif isinstance(event, Touch):
                yield Stroke(self._pixels(event.point), TOUCH, 7)
            elif isinstance(event, Collision):
                for arm in ([[-7, -7], [7, 7]], [[-7, 7], [7, -7]]):
                    yield Stroke(self._pixels(event.point) + arm, HARM, 3.5)
        yield from self._caption(time, [event for event in past if isinstance(event, Transition)])

    def _colours_of(self, drawn: Drawn) -> tuple[str, str]:
        return SENSED if drawn.sensed else self._colours[drawn.name]

    def _trail(self, time: float) -> Iterator[Mark]:
        """Where the body has been, or a fixed arm's hand."""
        family, columns = ("body", slice(2)) if self._figure.body else ("arm/", slice(-2, None))
        for channel, (times, values) in self._tracks.items():
            if channel.startswith(family):
                path = self._pixels(np.vstack([values[times <= time], self._at(channel, time)])[:, columns])
                yield Stroke(path[np.diff(path.round(), axis=0, prepend=np.nan).any(axis=1)], ROBOT, 1.5)

    def _robot(self, time: float) -> Iterator[Mark]:
        pose = self._at("body", time) if "body" in self._tracks else np.array(self._scene.start)
        model = self._model
        if model.hull:
            body = self._placed(model.hull, pose)
            yield Area([body], BODY)
            for channel in self._tracks:
                if channel.startswith("foot/") and model.sole:
                    yield Area([self._placed(model.sole, self._at(channel, time))], FOOT)
            yield Stroke(np.vstack([body, body[:1]]), ROBOT, 1.5)
            if self._scale >= model.detailed_from:
                yield from (Stroke(self._placed(line, pose), INK, 1) for line in model.fittings)
            yield Stroke(self._placed(model.nose, pose), ROBOT, 2)
        for channel in self._tracks:
            if channel.startswith("arm/"):
                joints = self._placed(self._at(channel, time), pose if self._figure.body else (0, 0, 0))
                thickness = max(2.0, 2 * self._figure.arm_radius * self._scale)
                yield Stroke(joints, ROBOT, thickness)
                if thickness > 12:
                    yield Stroke(joints, BODY, thickness - 3)
                    yield from (Stroke(joint[None], ROBOT, thickness / 3) for joint in joints)
        if "cane" in self._tracks and self._tracks["cane"][1].shape[1] == 6:
            yield from self._cane(self._at("cane", time).reshape(2, 3), pose)

    def _cane(self, ends: Pixels, pose: Pixels) -> Iterator[Mark]:
        """Its tip is solid on the floor, and hollow in the air."""
        look = self._model.cane
        if math.dist(*ends[:, :2]) < look.drawn_in:
            return
        shaft, thickness = self._placed(ends[:, :2], pose), max(2.0, look.thickness * self._scale)
        yield Stroke(shaft, INK, thickness)
        yield Stroke(shaft[1:], INK, thickness + 5)
        if ends[1, 2] > look.lowered:
            yield Stroke(shaft[1:], "#fff", thickness + 2)

    def _caption(self, time: float, transitions: list[Transition]) -> Iterator[Mark]:
        top, result = self.height - CAPTION_HEIGHT, self._recording.result
        if time >= self._duration:
            story = verdict(result)
        else:
            states = {transition.node: transition.state for transition in transitions}
            running = [self._nodes.get(path) for path, state in states.items() if state == "running"]
            story = f"{time:.1f} s   " + ", ".join(
                node.label for node in running if node and not node.children
            )
        yield Area(
            [np.array([[0, top], [self.width, top], [self.width, self.height], [0, self.height]])], "#fff"
        )
        yield Stroke(np.array([[0, top], [self.width, top]]), SOLID, 1)
        yield Text(14, top + 23, _shortened(self._recording.header.name, (self.width - 220) // 8), INK, 15)
        levels = (f"{name} {100 * np.interp(time, *track):.0f} %" for name, track in self._charges.items())
        charge = _shortened(", ".join(levels), 40)
        room = (self.width - 28) * 10 // 63 - (len(charge) + 3 if charge else 0)
        yield Text(14, top + 43, _shortened(story, room), MUTED)
        if charge:
            yield Text(self.width - 14, top + 43, charge, MUTED, right=True)
        pitch, right = self._grid_pitch(), self.width - 14
        yield Stroke(np.array([[right - pitch * self._scale, top + 19], [right, top + 19]]), INK, 2)
        yield Text(right - pitch * self._scale - 8, top + 23, f"{pitch:g} m", MUTED, right=True)


def _shortened(text: str, letters: int) -> str:
    return text if len(text) <= letters else text[: letters - 3] + "..."
