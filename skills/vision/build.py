"""The robot's size and gait, in the terms in which walking by camera reckons."""

import numpy as np

from feelway.motion.geometry import Pose
from feelway.motion.routes import Berth
from feelway.motion.vision.evasion import Agility
from feelway.motion.vision.stride_limits import Limits
from feelway.motion.walking_body import WalkingBody
from feelway.robots.robot import Robot

#: Kept beyond the circle in which the body turns, in m: always, and where there is room.
LEAST_MARGIN = 0.04
AMPLE_MARGIN = 0.3
#: The body is midway between the feet, so a foot lands this many steps ahead of where the body was.
LEAD = 1.5


def body_radius(robot: Robot) -> float:
    """Of the circle in which the body turns."""
    return robot.memory(_furthest_corner)


def _furthest_corner(robot: Robot) -> float:
    return float(np.linalg.norm(robot.description.footprint, axis=1).max())


def walking_body(robot: Robot) -> WalkingBody:
    """Get it with `robot.memory(walking_body)`."""
    return robot.description.walking_body()


def berth(robot: Robot) -> Berth:
    radius = body_radius(robot)
    return Berth(radius + LEAST_MARGIN, radius + AMPLE_MARGIN)


def agility(robot: Robot) -> Agility:
    area = robot.legs.area
    # Turning and side-stepping take a pair of steps, and the soles keep a stride from using all the toe-out.
    turn = 0.8 * (area.toe_in + area.toe_out) / 2
    sideways = 0.9 * (area.max_width - area.min_width) / 2
    return Agility(robot.legs.gait.step_time, area.stride, sideways, turn)


def limits(robot: Robot) -> Limits:
    """How far from the body the pose that the next foot steps to may be."""
    _, forward, _, turn = agility(robot)
    return Limits(LEAD * forward, 1.25 * LEAD * turn)


def next_pose(robot: Robot) -> Pose:
    """The body's pose when the next step begins."""
    return robot.legs.committed.body


def next_step_in(robot: Robot) -> float:
    """About how long it is until then, in seconds."""
    legs = robot.legs
    return legs.gait.step_time * sum(a != b for a, b in zip(legs.stance, legs.committed, strict=True))
