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


def seat(towards: complex, touches: Planar, radius: float, robot: complex) -> Disc:
    """Slide the disc from the robot towards a touch, until it rests on that or on one before it.

    Starting from the robot keeps it on the robot's side of every wall.
    """
    way = cmath.rect(1, cmath.phase(towards - robot))
    touches = np.append(touches, towards)
    seen = (touches - robot) / way
    met = np.flatnonzero((np.abs(seen.imag) < radius) & (seen.real >= np.abs(seen.imag) / 2))
    distances = seen.real[met] - np.sqrt(radius**2 - seen.imag[met] ** 2)
    pivot = complex(touches[met[distances.argmin()]])
    return Disc(pivot, cmath.phase(robot + way * float(distances.min()) - pivot))


def roll(disc: Disc, touches: Planar, side: Side, radius: float, robot: complex, lead: float) -> list[Disc]:
    """The disc's way on, with the touches on this side, until it is `lead` from the robot."""
    touches = touches[np.abs(touches - robot) < lead + 2 * radius + abs(disc.pivot - robot)]
    way = [disc]
    while len(way) < NOTCHES and abs(way[-1].centre(radius) - robot) < lead:
        way.append(_notch(way[-1], touches, side, radius))
    return way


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
