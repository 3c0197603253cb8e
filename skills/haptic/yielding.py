"""Giving way to a person or a blow."""

from typing import Annotated

from feelway.skills import Duration, Point, Positive, Robot, skill


@skill(uses=("arm", "torque"), saves="hand")
async def comply(robot: Robot, rest: Annotated[Duration, Positive] = 2.0) -> Point:
    """Let a person lead the arm, and save where they leave its hand.

    The arm goes with a firm push on any link, and stays where it is let go. A light touch only bends it. It
    waits until it is led, so put it under a `timeout` if nobody may come.

    Args:
        rest: It is done once it has been left alone for this long.
    """
    arm = robot.haptic_arm
    await arm.comply(rest)
    return arm.hand


@skill(uses=("arm", "torque"))
async def hold_still(
    robot: Robot, duration: Annotated[Duration, Positive] | None = None, reflex: bool = True
) -> None:
    """Keep the arm in its place: it gives way to pushes and blows, and springs back.

    It fails if a torque sensor saturates or the force passes the arm's limit.

    Args:
        duration: For how long. Until it is halted, if left out.
        reflex: Whether it softens under a firm push or a blow. If not, its stiffness is fixed.
    """
    holding = robot.haptic_arm.hold(reflex)
    await (holding if duration is None else await robot.first(holding, robot.sleep(duration)))
