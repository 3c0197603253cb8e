"""Following a route by arcs: the quickest arc-line-arc path to the furthest place on it that is clear."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from feelway.formats.units import Duration, Length
from feelway.motion.distances import Planar
from feelway.motion.geometry import Array, Point, Pose, Target
from feelway.motion.routes import CELL, Berth, along
from feelway.motion.vision.arcs import ArcPath, shortest_path
from feelway.motion.vision.evasion import Agility
from feelway.motion.vision.memory import Outline

#: The distances along a route, in m, of the places that a path may lead to.
LOOK_AHEAD = (3.0, 2.0, 1.4, 1.0, 0.7, 0.45, 0.25)
#: A path that ends this near, in m, is not walked: the feet go straight to its end, sideways if need be.
CLOSE = 0.35


@dataclass(frozen=True)
class Route:
    """A way among what had been seen, in the odometry frame.

    Attributes:
        end: The goal, or the nearest place to it at which the body fits.
    """

    corners: tuple[Point, ...]
    end: Target
    length: Length
    planned_at: Duration
    _places: Planar = field(repr=False, compare=False)
    _clearance: Array = field(repr=False, compare=False)

    @classmethod
    def through(cls, corners: Planar, heading: float | None, outline: Outline, time: float) -> "Route":
        places, points = along(corners), tuple(Point(each.real, each.imag) for each in corners.tolist())
        length = float(np.abs(np.diff(corners)).sum())
        return cls(points, Target(*points[-1], heading), length, time, places, outline.clearance(places))

    def ahead_of(self, position: complex) -> tuple[Planar, Array]:
        """Its places from the nearest one on, a cell apart, and their clearances when it was planned."""
        first = int(np.abs(self._places - position).argmin())
        return self._places[first:], self._clearance[first:]


def quickest_paths(start: Pose, target: Target, agility: Agility) -> list[ArcPath]:
    """Paths with wide turns, tight ones and turns on the spot, those that take the fewest steps first."""
    if math.dist(start[:2], target[:2]) < CLOSE:
        heading = start.heading if target.heading is None else target.heading
        return [shortest_path(start, target._replace(heading=heading), 0.0)]
    at_full_speed = agility.forward / agility.turn
    paths = [shortest_path(start, target, share * at_full_speed) for share in (1.0, 0.4, 0.0)]
    return sorted(
        paths, key=lambda path: round(path.turning / agility.turn + path.straight / agility.forward, 6)
    )


def path_along(route: Route, start: Pose, outline: Outline, berth: Berth, agility: Agility) -> ArcPath:
    """A path that cuts the route's corners, but passes nothing much closer than the route does."""
    position = complex(start.x, start.y)
    places = route.ahead_of(position)[0][: round(LOOK_AHEAD[0] / CELL) + 1]
    *clearances, here = outline.clearance(np.concatenate((places, (position,))), berth.ample).tolist()
    for index, target in _targets(places, route.end):
        wanted = max(min(min(clearances[: index + 1]) - 0.02, berth.ample - 0.05), berth.least)
        paths = quickest_paths(start, target, agility)
        for path in paths:
            count = math.ceil(path.length / CELL)
            distances = np.arange(count + 1, dtype=np.float64) * (path.length / max(count, 1))
            # A robot that is too near already must draw away, but cannot do so at once.
            needed = wanted if here - 0.005 >= wanted else np.minimum(wanted, here - 0.005 + 0.15 * distances)
            if (outline.clearance(path.points(distances), berth.ample) >= needed).all():
                return path
    return min(paths, key=lambda path: path.radius)


def _targets(places: Planar, end: Target) -> Iterator[tuple[int, Target]]:
    for index in sorted(
        {min(round(distance / CELL), len(places) - 1) for distance in LOOK_AHEAD}, reverse=True
    ):
        place = complex(places[index])
        at_the_end = abs(place - complex(end.x, end.y)) < 1e-9
        if at_the_end:
            yield index, end
        if end.heading is not None or not at_the_end:
            yield index, Target(place.real, place.imag)
