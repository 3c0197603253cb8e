"""Taking a surface's bearing for the drift filter, by a second touch of the hand that has just met it."""

import math
from collections.abc import Generator
from typing import Any

import numpy as np

from feelway.motion.geometry import Array, rotate
from feelway.motion.touch.drift_check import CheckedDrift
from feelway.motion.touch.drift_ekf import BASELINE
from feelway.robots.motion import Motion
from feelway.robots.parts.arm import Arm, Stroke, Touch
from feelway.skills import Robot
from feelway.skills.feeling.felt_map import FeltMap
from feelway.skills.feeling.felt_space import FeltSpace

#: The second touch is up to this far (m) along the surface.
FURTHEST = 0.4
#: The hand goes there this far (m) off the surface, and is then sent as far into it.
CLEAR = 0.025


def taking_bearing(robot: Robot, touch: Touch) -> Generator[Motion[Any], Stroke, None]:
    """If the filter has need of it, touch the surface again further along, and come back.

    One touch's normal is some degrees out. Two from one stance give it to within one.
    """
    felt, sense, arm = robot.memory(FeltMap), robot.memory(FeltSpace), robot.arm(touch.side)
    drift = felt.drift
    if not (felt.has_goal and touch.link == "hand" and not arm.reaching_back):
        return
    if not (isinstance(drift, CheckedDrift) and drift.needs_bearing):
        return
    start, normal = np.array(arm.hand), rotate(touch.normal, -robot.pose.heading)
    way, off = _way(arm, start, normal), CLEAR * normal
    if math.hypot(*way) < BASELINE:
        return
    drift.note_bearing()
    sense.note_stroke((yield arm.move(start + np.array((off, way + off, way - off)))))
    along = (np.subtract(arm.hand, start) @ way / (way @ way)) * way
    sense.note_stroke((yield arm.move(start + off + np.array((along, 0 * along)))))


def _way(arm: Arm, hand: Array, normal: Array) -> Array:
    """The longer way along the surface that keeps the elbow off it, and the hand on its own side."""
    along, distances = np.array((-normal[1], normal[0])), np.linspace(0.0, FURTHEST, 17)
    inmost, ways = min(hand[1] * arm.side.sign, arm.description.radius + CLEAR), []
    for way in (along, -along):
        track = hand + distances[1:, None] * way
        angles, reached = arm.geometry.solve(track)
        reached &= (arm.geometry.points(angles)[:, 1] - hand) @ normal > CLEAR
        reached &= arm.geometry.reaches(track + CLEAR * normal) & (track[:, 1] * arm.side.sign >= inmost)
        count = np.logical_and.accumulate(reached).sum()
        pressed = np.flatnonzero(arm.geometry.reaches(track[:count] - CLEAR * normal))
        ways.append(distances[pressed.max(initial=-1) + 1] * way)
    longer: Array = max(ways, key=lambda each: math.hypot(*each))
    return longer
