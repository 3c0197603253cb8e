"""Moving a hand straight to a target."""

from typing import Annotated

from feelway.skills import Point, Positive, Robot, Side, SkillFailed, Speed, Target, skill
from feelway.skills.haptic.level_arm import lift_towards, move_to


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
    goal, touch = Point(target.x, target.y), object()
    if robot.description.haptic_arm:
        touch = await robot.haptic_arm.move(goal, speed)
    else:
        touch = await move_to(*await lift_towards(robot, goal, side), speed)
    if touch:
        raise SkillFailed(f"on the way to ({goal.x:.2f}, {goal.y:.2f}) {touch}")
