"""On-line path generation: an arc, a straight line and an arc from one pose to another."""

import cmath
import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from feelway.formats.units import Angle, Length
from feelway.motion.distances import Planar
from feelway.motion.geometry import Array, Pose, Target, wrap

LEFT, RIGHT = 1, -1


@dataclass(frozen=True)
class ArcPath:
    """Turns are positive to the left. With a radius of 0 they are made on the spot."""

    start: Pose
    radius: Length
    first_turn: Angle
    straight: Length
    last_turn: Angle

    @property
    def length(self) -> Length:
        return self.radius * self.turning + self.straight

    @property
    def turning(self) -> Angle:
        """Both turns together, whichever way they go."""
        return abs(self.first_turn) + abs(self.last_turn)

    @property
    def end(self) -> Pose:
        return _turned(
            _turned(self.start, self.radius, self.first_turn).moved(self.straight),
            self.radius,
            self.last_turn,
        )

    def points(self, distances: Array) -> Planar:
        """The places at these distances along it. Beyond its length they are its end."""
        x, y, heading = self.start
        first, onward = self.radius * abs(self.first_turn), heading + self.first_turn
        points: Planar = complex(x, y) + cmath.rect(1.0, onward) * _up_to(self.straight, distances - first)
        if first:
            points += _arc(heading, self.radius, self.first_turn, distances)
        if self.radius and self.last_turn:
            points += _arc(onward, self.radius, self.last_turn, distances - (first + self.straight))
        return points

    def advance(self, stride: float, turn: float) -> Pose:
        """The pose as far along as one step takes it, with at most this length and this turn either way."""
        pose = self.start
        for angle, line in ((self.first_turn, self.straight), (self.last_turn, 0.0)):
            made = min(abs(angle), turn, stride / self.radius if self.radius else math.inf)
            pose = _turned(pose, self.radius, math.copysign(made, angle))
            if made < abs(angle):
                break
            stride, turn = stride - made * self.radius, turn - made
            pose = pose.moved(min(stride, line))
            if stride < line:
                break
            stride -= line
        return pose


def connect(start: Pose, goal: Pose, radius: float, first: int, last: int) -> ArcPath | None:
    """The path that turns these two ways, each LEFT or RIGHT; None if the circles have no such tangent."""
    between = _centre(goal, radius, last) - _centre(start, radius, first)
    offset = (first - last) * radius
    if abs(between) < abs(offset):
        return None
    straight = math.sqrt(max(0.0, abs(between) ** 2 - offset**2))
    heading = cmath.phase(between) + math.atan2(offset, straight) if abs(between) > 1e-9 else start.heading
    return ArcPath(
        start, radius, _turn(start.heading, heading, first), straight, _turn(heading, goal.heading, last)
    )


def shortest_path(start: Pose, goal: Target, radius: float) -> ArcPath:
    """The shortest of the ways to turn. A goal with no heading needs no last arc."""
    if goal.heading is None:
        # Turning towards a place is shortest, unless it is inside that circle.
        place = complex(goal.x, goal.y)
        bearing = wrap(cmath.phase(place - complex(start.x, start.y)) - start.heading)
        way = LEFT if 0 < bearing < math.pi - 1e-9 else RIGHT
        return next(filter(None, (_towards(start, place, radius, each) for each in (way, -way))))
    pose = Pose(goal.x, goal.y, goal.heading)
    paths = [connect(start, pose, radius, *ways) for ways in product((RIGHT, LEFT), repeat=2)]
    return min(filter(None, paths), key=lambda path: (round(path.length, 9), path.turning))


def published_path(start: Pose, goal: Pose, radius: float) -> ArcPath | None:
    """By Luo and others' rule for the two turns, which can loop or find no path. For comparison."""
    seen = goal.relative_to(start)
    first = LEFT if (math.atan2(seen.y, seen.x) or -seen.heading) >= 0 else RIGHT
    tangent = _towards(start, complex(goal.x, goal.y), radius, first)
    if tangent is None:
        return None
    return connect(
        start, goal, radius, first, LEFT if wrap(seen.heading - tangent.first_turn) >= 0 else RIGHT
    )


def _towards(start: Pose, goal: complex, radius: float, way: int) -> ArcPath | None:
    between = goal - _centre(start, radius, way)
    if abs(between) < radius - 1e-12:
        return None
    straight = math.sqrt(max(0.0, abs(between) ** 2 - radius**2))
    heading = cmath.phase(between) + way * math.atan2(radius, straight) if between else start.heading
    return ArcPath(start, radius, _turn(start.heading, heading, way), straight, 0.0)


def _centre(pose: Pose, radius: float, way: int) -> complex:
    return complex(pose.x, pose.y) + 1j * cmath.rect(way * radius, pose.heading)


def _turn(heading: float, to: float, way: int) -> float:
    angle = way * (to - heading) % math.tau
    return 0.0 if angle > math.tau - 1e-9 else way * angle


def _turned(pose: Pose, radius: float, turn: float) -> Pose:
    signed = math.copysign(radius, turn)
    return pose.moved(signed * math.sin(turn), signed * (1 - math.cos(turn)), turn)


def _arc(heading: float, radius: float, turn: float, distances: Array) -> Planar:
    signed = math.copysign(radius, turn)
    turned = np.exp(_up_to(radius * abs(turn), distances) * (1j / signed))
    return np.asarray(1j * cmath.rect(signed, heading) * (1 - turned))


def _up_to(length: float, distances: Array) -> Array:
    return np.minimum(np.maximum(distances, 0.0), length)
