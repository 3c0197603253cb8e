"""Reaching a target past an unknown obstacle."""

from typing import Annotated

from feelway.motion.haptic.locating import locate
from feelway.motion.haptic.outline import Outline, fit_outline
from feelway.skills import Force, Point, Positive, Robot, Target, skill


@skill(uses="arm", saves="outline")
async def tactile_contour_follow(
    robot: Robot, target: Target, press: Annotated[Force, Positive] = 1.0
) -> Outline:
    """Move the hand to a target, sliding round whatever is in the way, and save its outline.

    Args:
        target: Where the hand should end.
        press: How hard to press on the obstacle.
    """
    arm, description = robot.haptic_arm, robot.description.haptic_arm
    assert description
    await arm.follow(Point(target.x, target.y), press)
    trace = arm.trace
    outline = fit_outline(locate(arm.linkage, trace.poses, trace.torques, trace.forces / description.stiffness))
    robot.draw("outline", lines=outline.curves, points=outline.corners)
    return outline
