"""Step 8 of groping."""

from collections.abc import Iterator
from typing import Annotated

from feelway.skills import Length, Pose, Positive, Robot, Side, skill
from feelway.skills.feeling.guarded_walk import at_rest, go_any_way

#: If a tucked arm would not get past, the robot first backs by these distances, in metres.
BACK = (0.0, 0.08, 0.16)
#: An arm this near to something is easily pinned by it, so the robot backs at once.
CRAMPED = 0.05


@skill(uses=("locomotion", "arms"))
async def side_step(
    robot: Robot, towards: Side = Side.LEFT, distance: Annotated[Length, Positive] = 0.15
) -> None:
    """Step sideways without turning, feeling the space first. It backs a little if it must, to get past.

    Args:
        towards: Which way.
        distance: How far.
    """
    sense, start = await at_rest(robot), robot.pose
    cramped = bool((sense.envelope.arm_clearance(sense.touches()) < CRAMPED).any())

    def way(back: float) -> Iterator[Pose]:
        if back:
            yield start.moved(-back, robot.pose.relative_to(start).y)
        yield start.moved(-back, towards.sign * distance)

    await go_any_way(robot, map(way, (*BACK[1:], BACK[0]) if cramped else BACK))
