"""Arriving at a place of the felt map."""

import math
from contextlib import suppress
from typing import Annotated

from feelway.skills import Length, Pose, Positive, Robot, SkillFailed, Target, skill
from feelway.skills.caveats import MAX_DOUBT, warn_of_doubt
from feelway.skills.condition import as_condition
from feelway.skills.feeling.felt_map import FeltMap
from feelway.skills.feeling.guarded_walk import Blocked, at_rest, go

#: A goal has been reached from this near, in metres.
NEAR_ENOUGH = 0.2


@as_condition
@skill()
async def is_at(robot: Robot, goal: Target, tolerance: Annotated[Length, Positive] = NEAR_ENOUGH) -> None:
    """Succeed if the robot is near a place of the felt map, which allows for the drift that it has found.

    Args:
        goal: [x, y].
        tolerance: How near it must be.
    """
    distance = math.dist(robot.memory(FeltMap).pose[:2], goal[:2])
    if distance > tolerance:
        raise SkillFailed(f"({goal.x:z.2f}, {goal.y:z.2f}) is {distance:.2f} m away")


@skill(saves="doubt")
async def estimate_doubt(robot: Robot, max_doubt: Annotated[Length, Positive] = MAX_DOUBT) -> Length:
    """Give the radius, on the felt map, in which the robot is 95 % sure that it stands.

    Args:
        max_doubt: With more doubt than this it warns, and the reason of the run's success has the number.
    """
    return warn_of_doubt(robot, robot.memory(FeltMap).doubt, max_doubt)


@skill(uses=("locomotion", "arms"))
async def settle_at(robot: Robot, goal: Target) -> None:
    """Take the last steps onto a nearby place of the felt map, and its heading if it has one.

    It goes as near as there is room to. It fails only if there is no room to turn to the heading.

    Args:
        goal: [x, y] or [x, y, heading].
    """
    sense = await at_rest(robot)
    place = Pose(goal.x, goal.y, goal.heading or 0.0).relative_to(sense.drift.frame)
    with suppress(Blocked):
        await go(robot, place._replace(heading=robot.pose.heading))
    if goal.heading is not None:
        await go(robot, robot.pose._replace(heading=place.heading), lifted=False)
