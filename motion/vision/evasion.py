"""Looking a few steps ahead: whether a manoeuvre keeps clear of what moves, and which one does best."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from feelway.motion.distances import Planar
from feelway.motion.geometry import Array, Mask, Pose
from feelway.motion.vision.clusters import Obstacle
from feelway.motion.vision.memory import Outline

#: How many steps ahead a manoeuvre is followed.
STEPS = 14
#: The space to keep between the body and something that moves, in m.
GAP = 0.15

_STEP_NUMBERS = np.arange(1, STEPS + 1)
_URGENCY = np.linspace(1.0, 0.3, STEPS)


class Agility(NamedTuple):
    """What a step takes (s), and how far it carries the body: ahead or back, sideways (m), and round."""

    step_time: float
    forward: float
    sideways: float
    turn: float


#: Rows of (share of the top speed ahead, share of it to the left, angle to turn through).
MANOEUVRES = np.array(
    [(ahead, left, 0.0) for ahead in (1, 0.5, 0, -0.5, -1) for left in (0, -1, 1)]
    + [
        (ahead, left * way, math.radians(way * angle))
        for ahead, left in ((1, 0), (0.5, 0.5), (0, 0), (-0.8, 0))
        for angle in (15, 35, 60, 90)
        for way in (-1, 1)
    ]
)


def foresee(start: Pose, manoeuvres: Array, agility: Agility) -> tuple[Planar, Array]:
    """The body's places and headings (manoeuvres, STEPS) after each step."""
    most = agility.turn * _STEP_NUMBERS
    headings = start.heading + np.clip(manoeuvres[:, 2:], -most, most)
    midway = headings - np.diff(headings, axis=1, prepend=start.heading) / 2
    steps = manoeuvres[:, :1] * agility.forward + 1j * manoeuvres[:, 1:2] * agility.sideways
    return complex(start.x, start.y) + np.cumsum(steps * np.exp(1j * midway), axis=1), headings


def danger(places: Planar, movers: Sequence[Obstacle], radius: float, step_time: float) -> Array:
    """For each row of places, one a step, how far movers come within the gap; the sooner, the worse."""
    times = step_time * _STEP_NUMBERS
    intrusion = np.zeros(places.shape)
    for mover in movers:
        distances = np.abs(mover.centre + complex(*mover.velocity) * times - places)
        intrusion = np.maximum(intrusion, mover.radius + radius + GAP - distances)
    return np.asarray(((intrusion / GAP) ** 2 * _URGENCY).sum(axis=1))


def stopped_short(places: Planar, start: complex, outline: Outline, least: float, blind: Mask) -> Planar:
    """The places, with the robot stopping where a standing thing is too near.

    In the `blind` rows it does not walk where it looks, so it also stops where it has seen no floor.
    """
    places = np.column_stack((np.full(len(places), start), places))
    clearance = outline.clearance(places, least)
    free = clearance[:, 1:] >= np.minimum(least, clearance[:, :1] - 0.002)
    moves = np.diff(places[blind], axis=1)
    front = places[blind, 1:] + least * moves / np.maximum(np.abs(moves), 1e-9)
    free[blind] &= outline.seen_clear(front) | (moves == 0)
    reached = np.cumprod(free, axis=1).cumsum(axis=1)
    return np.take_along_axis(places, reached, axis=1)
