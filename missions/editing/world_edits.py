"""Changes to a world's text: walls, furniture, the start and the goal. A number keeps its unit."""

import math
import re
from collections.abc import Sequence
from typing import Annotated

from pydantic import BaseModel, Field

from feelway.formats.errors import InputError
from feelway.formats.limits import MAX_COORDINATE
from feelway.formats.units import ANGLE, LENGTH, NUMBER_PATTERN, Dimension, parse_unit
from feelway.missions.editing.furniture import pieces
from feelway.missions.editing.text.draft import Draft
from feelway.missions.editing.text.fragments import Fragment, own_quote
from feelway.missions.editing.text.spans import Route, Span
from feelway.missions.editing.tree_edits import keys_after
from feelway.missions.editing.written_world import AXES, ENDS, LISTS, coordinates, number, points_of
from feelway.missions.language.program import MISSION_KEYS
from feelway.motion.geometry import Pose, wrap
from feelway.worlds.generators.furniture import Block, placed
from feelway.worlds.shapes import DEFAULT_HEIGHT
from feelway.worlds.world_file import WorldFile

Coordinate = Annotated[float, Field(ge=-MAX_COORDINATE, le=MAX_COORDINATE)]
Place = tuple[Coordinate, Coordinate]

#: In m and in rad: how finely a number is written. A difference below it is no change.
_FINEST = {LENGTH: 1e-3, ANGLE: math.radians(0.1)}


class Placing(BaseModel):
    """Where a thing is to be, in SI. What is left out stays."""

    route: Route
    at: Place | None = None
    heading: Coordinate | None = None
    size: Place | None = None
    radius: Coordinate | None = None
    points: list[Place] | None = None
    holes: list[list[Place]] | None = None


class WorldEdits:
    """Routes lead from the world's mapping, which is at `root`. Each edit gives those to select."""

    def __init__(self, draft: Draft, root: Route) -> None:
        self._draft, self._root = draft, root

    def draw_wall(self, points: Annotated[list[Place], Field(min_length=2)]) -> list[Route]:
        return [self._append("walls", Fragment(f"[{', '.join(map(_point, points))}]"))]

    def furnish(self, piece: str, at: Place) -> list[Route]:
        """The shapes of one piece share a name, by which they are moved together."""
        if piece not in pieces():
            raise InputError(f"there is no piece '{piece[:60]}'")
        blocks = placed(pieces()[piece], Pose(*at, 0.0))
        taken = {
            label.meant.text for name in LISTS for each in self._items(name) if (label := each.get("name"))
        }
        name = next(each for count in range(1, len(taken) + 2) if (each := f"{piece} {count}") not in taken)
        return [
            self._append("obstacles" if block.height else "drops", _block(block, name)) for block in blocks
        ]

    def place(self, things: Sequence[Placing]) -> list[Route]:
        """Move, turn or reshape things."""
        for thing in things:
            route = (*self._root, *thing.route)
            if len(thing.route) == 1:
                self._place_end(thing)
            elif thing.points is not None:
                self._reshape(route, thing)
            else:
                self._place_shape(route, thing)
        return [thing.route for thing in things]

    def remove(self, things: Sequence[Route]) -> list[Route]:
        for pin in [self._draft.pin(self._draft.at((*self._root, *route)).route) for route in things]:
            span = self._draft.at(pin.route)
            is_last = span.parent and span.key is None and len(span.parent.parts) == 1
            self._draft.remove(span.route[:-1] if is_last else span.route)
        return []

    def copy(self, things: Sequence[Route]) -> list[Route]:
        """Duplicates, in the same place, under a name of their own."""
        spans = [self._draft.at((*self._root, *route)) for route in things if len(route) == 2]
        taken = {
            label.meant.text for name in LISTS for each in self._items(name) if (label := each.get("name"))
        }
        copies = []
        for span in spans:
            copy = Fragment.cut(self._draft.source, self._draft.at(span.route).meant).without_anchors()
            copies.append(self._append(str(span.route[-2]), Fragment(copy.text, copy.block)))
            if label := span.get("name"):
                stem = re.sub(r" \d+$", "", label.meant.text)
                name = next(
                    each for count in range(2, len(taken) + 3) if (each := f"{stem} {count}") not in taken
                )
                self._draft.put((*self._root, *copies[-1], label.route[-1]), Fragment.words(name))
        return copies

    def set_trait(self, things: Sequence[Route], name: str, text: str) -> list[Route]:
        """Set a key such as `height` or `box.size` of each thing, or with the route () of the world."""
        for thing in things:
            route = self._root if len(thing) < 2 else (*self._root, *thing)
            entry = self._draft.find(route)
            if entry and entry.meant.kind == "list" and name != "points":
                self._draft.nest(route, "points", inline=True)
            for step in (
                name.split(".") if not (entry and entry.meant.kind == "list" and name == "points") else ()
            ):
                route = self._spelt(route, step)
            old = self._draft.find(route)
            if text.strip():
                make = Fragment.words if name in ("name", "description") else Fragment.typed
                self._put(route, make(text.strip(), own_quote(old)))
            elif old:
                self._draft.remove(route)
        return [thing for thing in things if thing]

    def _items(self, name: str) -> list[Span]:
        entries = self._draft.find(self._spelt(self._root, name))
        return entries.items if entries else []

    def _spelt(self, outer: Route, key: str) -> Route:
        span = self._draft.find(outer)
        written = span and span.get(key)
        return (*outer, written.route[-1] if written else key)

    def _put(self, route: Route, value: Fragment) -> None:
        """Keys that are new go where they usually stand."""
        order, key = list(WorldFile.model_fields), route[len(self._root)]
        before: tuple[str, ...] = ()
        if self._root and not self._draft.find(self._root):
            before = keys_after(self._draft, (), "world", list(MISSION_KEYS))
        elif key in order and not self._draft.find((*self._root, key)):
            before = keys_after(self._draft, self._root, str(key), order)
        self._draft.put(route, value, before)

    def _append(self, name: str, entry: Fragment) -> Route:
        route = (*self._spelt(self._root, name), len(self._items(name)))
        self._put(route, entry)
        return route[len(self._root) :]

    def _place_end(self, thing: Placing) -> None:
        if thing.at is None or str(thing.route[0]).lower() not in ENDS:
            raise InputError("only the start and the goal are placed by a key alone")
        route = self._spelt(self._root, str(thing.route[0]))
        old = self._draft.find(route)
        if old is None or len(coordinates(old)) < 2:
            heading = "" if thing.heading is None else f", {_written(wrap(thing.heading), ANGLE, 'deg')}"
            self._put(route, Fragment(f"{_point(thing.at)[:-1]}{heading}]"))
            return
        self._set_point(route, thing.at)
        if thing.heading is not None:
            self._set(
                (*route, 2) if old.items else self._spelt(route, AXES[2]), thing.heading, ANGLE, absent=None
            )

    def _place_shape(self, route: Route, thing: Placing) -> None:
        shape = self._spelt(route, "box" if self._draft.at(route).get("box") else "circle")
        if thing.at:
            self._set_point(self._spelt(shape, "at"), thing.at)
        if thing.size:
            self._set_point(self._spelt(shape, "size"), thing.size)
        if thing.radius is not None:
            self._set(self._spelt(shape, "radius"), thing.radius, LENGTH)
        if thing.heading is not None:
            self._set(self._spelt(shape, "heading"), thing.heading, ANGLE)

    def _reshape(self, route: Route, thing: Placing) -> None:
        corners = points_of(self._draft.at(route))
        if corners is None or thing.points is None:
            raise InputError("this has no corners")
        self._set_points(corners.meant.route, thing.points)
        for index, ring in enumerate(thing.holes or ()):
            self._set_points((*self._spelt(route, "holes"), index), ring)

    def _set_points(self, route: Route, points: Sequence[Place]) -> None:
        """A corner that is added or taken out leaves the others' text alone."""
        old = [[number(part, LENGTH) for part in coordinates(point)] for point in self._draft.at(route).items]
        first = next(
            (at for at, pair in enumerate(zip(old, points, strict=False)) if pair[0] != list(pair[1])),
            min(len(old), len(points)),
        )
        for _ in range(len(old) - len(points)):
            self._draft.remove((*route, first))
        for index in range(first, first + len(points) - len(old)):
            self._draft.insert(route, index, Fragment(_point(points[index])))
        for index, point in enumerate(points):
            self._set_point((*route, index), point)

    def _set_point(self, route: Route, point: Place) -> None:
        span = self._draft.at(route)
        if span.kind == "alias":
            # Two things that share a corner part company when one is moved.
            if [number(part, LENGTH) for part in coordinates(span)][:2] == list(point):
                return
            self._draft.replace(
                route,
                Fragment(
                    Fragment.cut(self._draft.source, span.meant).in_flow().removeprefix(f"&{span.text} ")
                ),
            )
        for part, value in zip(coordinates(span), point, strict=False):
            self._set((*route, part.route[-1]), value, LENGTH)

    def _set(self, route: Route, value: float, dimension: Dimension, absent: float | None = 0.0) -> None:
        """`absent` is what it is taken to be if it is not written."""
        old = self._draft.find(route)
        was = number(old, dimension) if old else absent
        if (
            was is not None
            and abs(wrap(value - was) if dimension == ANGLE else value - was) < _FINEST[dimension] / 2
        ):
            return
        found = re.fullmatch(rf"\s*[-+−]?{NUMBER_PATTERN}(\s*)(.*)", old.meant.text) if old else None
        space, unit = found.groups() if found else (" ", "")
        # A bare 0 says nothing of its author's unit, and few read radians.
        if dimension == ANGLE and not unit and not was:
            space, unit = " ", "deg"
        text = _written(wrap(value) if dimension == ANGLE else value, dimension, unit, space)
        self._draft.put(route, Fragment.typed(text, own_quote(old)))


def _written(value: float, dimension: Dimension, unit: str = "", space: str = " ") -> str:
    scale = parse_unit(unit).value if unit else 1.0
    places = max(0, math.ceil(round(-math.log10(_FINEST[dimension] / scale), 6)))
    digits = f"{round(value / scale, places) + 0.0:.{places}f}"
    return (digits.rstrip("0").rstrip(".") if places else digits) + (space + unit if unit else "")


def _point(point: Sequence[float]) -> str:
    return f"[{', '.join(_written(each, LENGTH) for each in point)}]"


def _block(block: Block, name: str) -> Fragment:
    at = _point(block.centre.position)
    keys = {"box": f"{{at: {at}, size: {_point(block.size)}}}"}
    if block.is_round:
        keys = {"circle": f"{{at: {at}, radius: {_written(block.size.x / 2, LENGTH, 'cm')}}}"}
    keys |= {"bottom": _written(block.bottom, LENGTH, "cm")} if block.bottom else {}
    keys |= (
        {"height": _written(block.height, LENGTH, "cm")} if block.height not in (0, DEFAULT_HEIGHT) else {}
    )
    keys |= {"material": block.material} if block.material else {}
    return Fragment(f"{{{', '.join(f'{key}: {value}' for key, value in keys.items())}, name: {name}}}")
