"""Following the outline of touched points, by rolling a disc along them.

The disc is as wide as the robot, so it turns into every gap that the robot fits and bridges every other.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from feelway.motion.distances import Planar
from feelway.motion.geometry import Side

#: The disc rolls by this angle at a time, and for at most this many.
NOTCH, NOTCHES = 0.15, 90


class Disc(NamedTuple):
    """A disc that rests against the touch `pivot`, in the direction `angle` from it."""

    pivot: complex
    angle: float

    def centre(self, radius: float) -> complex:
        return self.pivot + cmath.rect(radius, self.angle)


def roll(
    disc: Disc, touches: Planar, side: Side, radius: float, robot: complex, lead: float
) -> tuple[Disc, Disc]:
    """Roll on, keeping the touches on this side, until the disc is `lead` from the robot.

    Returns where it has got to, and where to roll from next time. That is further back, since the last
    stretch may have curled round into a wall that has not been touched yet.
    """
    touches = touches[np.abs(touches - robot) < lead + 2 * radius + abs(disc.pivot - robot)]
    resume, nearest = disc, math.inf
    for _ in range(NOTCHES):
        distance = abs(disc.centre(radius) - robot)
        if distance < nearest:
            resume, nearest = disc, distance
        elif distance >= lead:
            break
        disc = _notch(disc, touches, side, radius)
        if disc.pivot != resume.pivot and nearest < lead:
            resume = disc
    return disc, resume


def roomiest(disc: Disc, touches: Planar, radius: float, clearance: float) -> complex:
    """The disc's centre, moved out from its pivot as far as `clearance` or to the middle of a gap."""
    places = disc.pivot + np.linspace(radius, max(radius, clearance), 8) * cmath.rect(1, disc.angle)
    near = np.append(touches[np.abs(touches - disc.pivot) < 2 * max(radius, clearance)], disc.pivot)
    return complex(places[np.abs(places[:, None] - near).min(axis=1).argmax()])


def _notch(disc: Disc, touches: Planar, side: Side, radius: float) -> Disc:
    offsets = touches - disc.pivot
    distances = np.abs(offsets)
    others = np.flatnonzero((distances > 1e-6) & (distances < 2 * radius))
    spreads = np.arccos(distances[others] / (2 * radius))
    towards = (
        side.sign * (np.angle(offsets[others]) - disc.angle) + 0.5 * spreads
    ) % math.tau - 0.5 * spreads
    # A touch that is already inside the disc takes over at once, unless the disc is just leaving it.
    turns = towards - spreads
    if not others.size or turns.min() > NOTCH:
        return Disc(disc.pivot, disc.angle + side.sign * NOTCH)
    first = int(turns.argmin())
    centre = Disc(disc.pivot, disc.angle + side.sign * float(turns[first])).centre(radius)
    pivot = complex(touches[others[first]])
    return Disc(pivot, cmath.phase(centre - pivot))
