"""Moving a hand straight to a target."""

import math
from typing import Annotated

from feelway.skills import Point, Positive, Robot, Side, SkillFailed, Speed, Target, skill
from feelway.skills.haptic.level_arm import lift_towards, path_to


@skill(uses="arm")
async def reach(
    robot: Robot, target: Target, speed: Annotated[Speed, Positive] | None = None, side: Side | None = None
) -> None:
    """Move the hand to a target, in a straight line if the arm can.

    If any link meets something, it fails and is left resting lightly on that.

    Args:
        target: [x, z] from a fixed arm's shoulder. For a humanoid, [x, y] at the height of its shoulders.
        speed: Of the hand. At most, and by default, the `touch_speed` in the robot's description.
        side: Which of a humanoid's arms. By default, the nearer one that reaches.
    """
    goal = Point(target.x, target.y)
    if robot.description.haptic_arm:
        touch: object = await robot.haptic_arm.move(goal, speed)
        hand = robot.haptic_arm.hand
    else:
        arm, place = await lift_towards(robot, goal, side)
        stroke = await arm.move(path_to(arm, place), speed)
        touch, hand = stroke.touch if stroke.ending == "touch" else None, Point(*stroke.hands[-1])
    if touch:
        short = 1e3 * math.dist(hand, goal)
        raise SkillFailed(f"{touch}, with the hand {short:.0f} mm short of ({goal.x:z.2f}, {goal.y:z.2f})")
