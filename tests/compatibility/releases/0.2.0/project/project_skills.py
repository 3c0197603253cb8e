"""This project's own skills. A mission gets them by naming this file under `plugins:`."""

from feelway.skills import Length, Robot, Side, SkillFailed, condition, skill


@skill(uses="arm", saves="gap")
async def measure_gap(robot: Robot, reach: Length = 0.42, side: Side = Side.RIGHT) -> Length:
    """Reach straight ahead, and measure how far off the first thing is.

    Args:
        reach: How far ahead of the shoulder the hand goes.
        side: Which arm.
    """
    arm = robot.arm(side)
    shoulder = arm.geometry.shoulder
    touch = (await arm.lift()).touch
    if touch is None:
        touch = (await arm.move((shoulder.x + reach, shoulder.y))).touch
    await arm.lower()
    if touch is None:
        raise SkillFailed(f"the {side} hand touched nothing within {reach:.2f} m")
    return float(robot.pose.to_inner(touch.point)[0])


@condition
def too_close(robot: Robot, gap: Length, clearance: Length) -> bool:
    """Whether the wall is nearer than it should be. True is success, and False is failure."""
    return gap < clearance
