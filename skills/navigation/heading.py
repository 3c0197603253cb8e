"""The parts of a bug algorithm: going straight for a goal, and finding that line again."""

import cmath
from typing import Annotated

import numpy as np

from feelway.motion.touch.costmap import SLACK
from feelway.motion.touch.manoeuvres import SHARPEST
from feelway.skills import Length, Pose, Positive, Robot, SkillFailed, Target, skill
from feelway.skills.condition import as_condition
from feelway.skills.feeling.felt_map import FeltMap
from feelway.skills.feeling.felt_space import STRIDE
from feelway.skills.navigation.arriving import NEAR_ENOUGH
from feelway.skills.navigation.follow_wall import Lap
from feelway.skills.navigation.wall_feelers import ready_feeler
from feelway.skills.skill import using_if_any

#: A touch in the robot's lane is in the way once it is less than this far (m) beyond where the robot aims.
IN_THE_WAY = 0.13


@using_if_any("cane")
@skill(uses=("locomotion", "arms"))
async def head_for(robot: Robot, goal: Target) -> None:
    """Walk straight to a place of the felt map, feeling ahead with the cane, or else the arms.

    It fails when something is in the way, and a `follow_wall` after it then follows that.

    Args:
        goal: [x, y].
    """
    feeler, end = await ready_feeler(robot), complex(goal.x, goal.y)
    while abs(way := end - complex(*feeler.map.pose.position)) > NEAR_ENOUGH:
        way *= cmath.rect(1, -feeler.map.pose.heading)
        if abs(cmath.phase(way)) < SHARPEST:
            await feeler.feel_ahead()
        seen = feeler.seen() * abs(way) / way
        lane = (np.abs(seen.imag) < (feeler.width - SLACK) / 2) & (seen.real > 0)
        ahead = np.where(lane, seen.real, np.inf)
        if ahead.min(initial=np.inf) < min(feeler.lead + IN_THE_WAY, abs(way) + STRIDE):
            lap = robot.memory(Lap)
            lap.begin(lap.side, complex(feeler.touches()[ahead.argmin()]))
            raise SkillFailed(f"something {ahead.min():.2f} m away is in the way")
        await feeler.advance(end)


@as_condition
@skill()
async def back_on_line(
    robot: Robot, hit: Pose, goal: Target, tolerance: Annotated[Length, Positive] = 0.15
) -> None:
    """Succeed if the robot is on the line from where it met an obstacle to the goal, and nearer the goal.

    Args:
        hit: Where it met the obstacle: `$pose` at that time.
        goal: [x, y].
        tolerance: How far off the line it may be. Less than half a stride may be stepped over.
    """
    felt, end = robot.memory(FeltMap), complex(goal.x, goal.y)
    line = complex(*felt.drift.frame.moved(*hit).position) - end
    seen = (complex(*felt.pose.position) - end) * cmath.rect(1, -cmath.phase(line))
    if abs(seen.imag) > tolerance or not -tolerance < seen.real < abs(line) - 2 * tolerance:
        raise SkillFailed(f"it is {abs(seen.imag):.2f} m off the line, and {abs(seen):.2f} m from the goal")
