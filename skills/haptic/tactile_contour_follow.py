"""Reaching a target past an unknown obstacle."""

from typing import Annotated

from feelway.motion.haptic.outline import Outline, fit_outline
from feelway.robots.motion import Motion
from feelway.skills import Force, Point, Positive, Robot, Side, Speed, Target, skill
from feelway.skills.haptic.contacts import felt_contacts
from feelway.skills.haptic.level_arm import lift_towards
from feelway.skills.haptic.tracing import Tracer

#: In N, for an arm that senses its joints' torques.
LIGHT_PRESS = 1.0
#: A watched slide shows its contact this often, in s.
SHOW_EVERY = 0.25


@skill(uses="arm", saves="outline")
async def tactile_contour_follow(
    robot: Robot,
    target: Target,
    press: Annotated[Force, Positive] | None = None,
    speed: Annotated[Speed, Positive] | None = None,
    max_force: Annotated[Force, Positive] | None = None,
    side: Side | None = None,
) -> Outline:
    """Move the hand to a target, sliding round whatever is in the way, and save the outline that it felt.

    An arm with torque sensors slides on any link. A humanoid stands still, slides with its hand, and taps its
    way along what meets its forearm. If the way is shut on both sides, the arm backs out and the skill fails.

    Args:
        target: [x, z] from a fixed arm's shoulder. For a humanoid, [x, y] at the height of its shoulders.
        press: How hard to press. By default 1 N. A humanoid's default is the `touch_force` in its
            description, and it never presses with less than two thirds of that.
        speed: Of the hand. At most the `touch_speed` in the robot's description.
        max_force: The force at which to stop and fail, if lower than the robot's own limit.
        side: Which of a humanoid's arms. By default, the nearer one that reaches.
    """
    goal = Point(target.x, target.y)
    if robot.description.haptic_arm:
        following = robot.haptic_arm.follow(goal, press or LIGHT_PRESS, speed, max_force)
        try:
            await _watch(robot, following)
        finally:
            outline = _show(robot, fit_outline(felt_contacts(robot)))
        return outline
    tracer = Tracer(robot, *await lift_towards(robot, goal, side), press, speed, max_force)
    try:
        await tracer.run()
    finally:
        outline = _show(robot, tracer.outline())
    return outline


async def _watch(robot: Robot, following: Motion[None]) -> None:
    while robot.watched and not following.done:
        await robot.first(following, robot.sleep(SHOW_EVERY))
        if (touch := robot.haptic_arm.touch) and touch.sure and touch.link != "upper_arm":
            robot.draw("contacts", points=[touch.point], add=True)
    await following


def _show(robot: Robot, outline: Outline) -> Outline:
    robot.draw("contacts")
    robot.draw("outline", lines=outline.curves, points=outline.corners)
    return outline
