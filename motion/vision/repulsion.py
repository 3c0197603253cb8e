"""The push that obstacles give a walking robot, from boundaries stretched the way that they move."""

import cmath
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from feelway.motion.distances import Planar
from feelway.motion.geometry import Array, wrap_all
from feelway.motion.vision.clusters import Obstacle

#: The left must be shorter by this much, in m, so what is dead ahead is passed on the right.
KEEP_RIGHT = 0.03

_DIRECTIONS = np.linspace(-math.pi, math.pi, 181)


@dataclass(frozen=True)
class Field:
    """The repulsive field. The published symbols are in brackets.

    Attributes:
        body_radius: In m (R_r).
        peak: The push at no clearance, in m (M). Only one above the stride can stop the robot.
        depth: The clearance at which the push begins, in m (ε).
        look_ahead: A boundary reaches as far ahead as the obstacle moves in this time, in s (K).
        taper: The lower this is, the sooner the stretch dies away towards the sides (c).
    """

    body_radius: float
    peak: float
    depth: float
    look_ahead: float
    taper: float = 1.0

    def boundary(self, obstacle: Obstacle, directions: Array = _DIRECTIONS) -> Planar:
        """The stretched boundary, in these directions from the obstacle's centre."""
        course = math.atan2(obstacle.velocity[1], obstacle.velocity[0])
        ahead = 1 - (np.abs(wrap_all(directions - course)) / math.pi) ** self.taper
        radii = obstacle.radius + self.look_ahead * obstacle.speed * ahead
        return np.asarray(obstacle.centre + radii * np.exp(1j * directions))

    def strength(self, clearance: float) -> float:
        """The size of the push, in m."""
        return self.peak * (1 + math.cos(math.pi * min(max(clearance / self.depth, 0.0), 1.0))) / 2

    def push(self, obstacle: Obstacle, position: complex) -> complex:
        """The published push: straight away from the nearest point of the boundary."""
        offset = position - obstacle.centre
        if obstacle.speed:
            offsets = position - self.boundary(obstacle)
            nearest = complex(offsets[np.abs(offsets).argmin()])
            # From inside a boundary, away from its nearest point is further in.
            inside = abs(offset) < abs(
                self.boundary(obstacle, np.array([cmath.phase(offset)]))[0] - obstacle.centre
            )
            away, distance = (-nearest, 0.0) if inside else (nearest, abs(nearest))
        else:
            away, distance = offset, abs(offset) - obstacle.radius
        return cmath.rect(self.strength(distance - self.body_radius), cmath.phase(away))


def repulsion(
    field: Field,
    obstacles: Iterable[Obstacle],
    position: complex,
    velocity: complex,
    reach: float,
    margin: float,
) -> complex:
    """The push on a robot that means to go `reach` at this velocity, and to keep `margin` from everything.

    Only what would come within the margin pushes, and the hardest push from each side counts. Each is bent
    to the side on which the robot gets past sooner, so it dodges as well as slows, and is not herded
    along in front of something that crosses.
    """
    ahead = cmath.rect(1.0, cmath.phase(velocity))
    hardest = {1: 0j, -1: 0j}
    for obstacle in obstacles:
        gap = _least_gap(obstacle, position, velocity, reach / max(abs(velocity), 1e-9))
        threat = min(max(2 * (1 - (gap - field.body_radius) / margin), 0.0), 1.0)
        if threat:
            side = _quicker_side(obstacle, position, velocity, reach, field.body_radius + margin)
            push = threat * field.push(obstacle, position) / ahead
            bent = complex(min(push.real, 0.0) / 2, side * abs(push))
            hardest[side] = max(hardest[side], bent, key=abs)
    left, right = hardest[1], hardest[-1]
    return complex(min(left.real, right.real), left.imag + right.imag) * ahead


def _least_gap(obstacle: Obstacle, position: complex, velocity: complex, within: float) -> float:
    """From the body's centre to the disc, if both keep their velocities for this long."""
    offset, closing = obstacle.centre - position, velocity - complex(*obstacle.velocity)
    time = (offset * closing.conjugate()).real / max(abs(closing) ** 2, 1e-12)
    return abs(offset - closing * min(max(time, 0.0), within)) - obstacle.radius


def _quicker_side(obstacle: Obstacle, position: complex, velocity: complex, reach: float, room: float) -> int:
    """The side to dodge to; 1 is left.

    Seen from the obstacle, the robot can walk along either tangent to a circle `room` larger than it.
    The way taken is the shorter over the floor, up to that circle, past it and on to the robot's aim.
    """
    speed, drift, offset = abs(velocity), complex(*obstacle.velocity), obstacle.centre - position
    ahead, radius = cmath.rect(1.0, cmath.phase(velocity)), obstacle.radius + room
    spread = math.asin(radius / max(abs(offset), radius))
    aim = ahead * max(reach, abs(offset) + 2 * radius)
    ways = []
    for turn in (1, -1):
        tangent = cmath.rect(1.0, cmath.phase(offset) + turn * spread)
        seen = drift / tangent
        closing = math.sqrt(max(speed**2 - seen.imag**2, 0.0)) - seen.real
        if abs(seen.imag) <= speed and closing > 1e-6:
            walked = (drift + closing * tangent) * (abs(offset) * math.cos(spread) + radius / 2) / closing
            side = 1 if (walked / ahead).imag > 0 else -1
            ways.append((abs(walked) + abs(aim - walked) + KEEP_RIGHT * (side > 0), side))
    # What is too fast to walk round is let by, from the side of its course that the robot is on.
    return min(ways)[1] if ways else 1 if (offset * drift.conjugate()).imag * (drift / ahead).real < 0 else -1
