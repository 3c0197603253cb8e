"""The choices of an arm that finds its way round an obstacle by touch.

In the plane of its two joint angles the arm is a point, and the torque of a frictionless contact is the
normal of the obstacle there, whichever link touches. So it can use a Bug algorithm in that plane: head for
the goal; on a touch, follow the boundary; leave it when the way is clear and the hand is nearer to the goal
than it was at the touch. Here the elbow folds as its angle grows.
"""

from math import hypot

import numpy as np

from feelway.motion.geometry import Array
from feelway.motion.haptic.linkage import Pair

#: The way to the goal is clear when the cosine between it and the normal is above this.
CLEAR = 0.15
#: A touch within this distance (m) of leaving a surface is taken to be on the same obstacle.
SAME_OBSTACLE = 0.05
#: It leaves one obstacle again only this much (m) nearer to the goal, or it could touch and leave for ever.
PROGRESS = 0.003
#: The arm gives up once it could have gone this many times its own length.
LONGEST = 12.0


def is_clear(normal: Pair, way: Pair) -> bool:
    """Whether a turn of the joints leads off a surface that has this unit normal."""
    return way[0] * normal[0] + way[1] * normal[1] > CLEAR * hypot(*way)


def choose_sense(normal: Pair, way: Pair) -> float:
    """+1 or −1: towards the goal after a glancing touch, and otherwise so as to fold the arm."""
    onward = (normal[0] * way[1] - normal[1] * way[0]) / hypot(*way)
    return 1.0 if (onward if abs(onward) > 0.85 or abs(normal[0]) < 0.2 else normal[0]) > 0 else -1.0


def tangent_to(normal: Pair, sense: float) -> Pair:
    return -sense * normal[1], sense * normal[0]


def way_back(trail: Array, near: float) -> Array:
    """The poses of a trail (N, 2) from its last to its first, without the loops that close within `near`."""
    indices = [len(trail) - 1]
    while now := indices[-1]:
        earlier = np.flatnonzero(np.abs(trail[:now] - trail[now]).max(axis=1) < near)
        indices.append(int(earlier[0]) if len(earlier) else now - 1)
    return trail[indices]


def dead_end(out_of_time: bool, nearest: float, goal: complex, home: bool) -> str:
    """The reason for giving up. `nearest` is the least distance to the goal; `home`, whether it got back."""
    why = "it has run out of time" if out_of_time else "the way is shut on both sides"
    back = "The arm has backed out to where it began" if home else "The way back is blocked too"
    place = f"({goal.real:z.2f}, {goal.imag:z.2f})"
    return f"a dead end: {why}, and the hand came no nearer than {nearest * 1e3:.0f} mm to {place}. {back}"
