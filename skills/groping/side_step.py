"""Step 8 of groping."""

from typing import Annotated

from feelway.skills import Length, Positive, Robot, Side, skill
from feelway.skills.feeling.treading import Blocked, at_rest, go

#: If a tucked arm would not get past, the robot first backs by this much, in metres, up to this often.
BACK, TRIES = 0.08, 3


@skill(uses=("legs", "arms"))
async def side_step(
    robot: Robot, towards: Side = Side.LEFT, distance: Annotated[Length, Positive] = 0.15
) -> None:
    """Step sideways without turning, feeling the space first. It backs a little if it must, to get past.

    Args:
        towards: Which way.
        distance: How far.
    """
    await at_rest(robot)
    start = robot.pose
    for tried in range(TRIES):
        try:
            return await go(robot, start.moved(-tried * BACK, towards.sign * distance))
        except Blocked:
            if tried == TRIES - 1:
                raise
        await go(robot, start.moved(-(tried + 1) * BACK, robot.pose.relative_to(start).y))
