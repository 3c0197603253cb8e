"""Changing the gait."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator

from feelway.formats.errors import InputError, MotionFailed
from feelway.motion.gait import Gait
from feelway.motion.stepping import crouch_time
from feelway.robots.gaits import load_gait
from feelway.skills import Robot, SkillFailed, skill


def _loaded(gait: Path | Gait) -> Gait:
    """As a validator, this finds a wrong name or file when the mission is checked."""
    try:
        return load_gait(gait if isinstance(gait, Gait) else str(gait))
    except InputError as error:
        raise ValueError(str(error)) from None


@skill(uses="legs")
async def set_gait(robot: Robot, gait: Annotated[Path | Gait, AfterValidator(_loaded)]) -> None:
    """Walk in another gait from now on.

    It fails, naming the limit, if this robot cannot walk that gait in balance. If the hip height changes, it
    waits for the knees to bend or straighten.

    Args:
        gait: balanced, baseline, published-best, a gait file, or the keys of one.
    """
    from feelway.motion.gait_check import check_gait

    legs, wanted = robot.legs, _loaded(gait)
    assert robot.description.legs is not None
    try:
        check_gait(legs.geometry, robot.description.legs.landing_area(wanted.step_length), wanted)
    except MotionFailed as error:
        raise SkillFailed(f"'{robot.description.name}' cannot walk this gait: {error}") from None
    if wanted.hip_height == legs.gait.hip_height:
        legs.set_gait(wanted)
        return
    while legs.moving:
        await legs.footfall()
    duration = crouch_time(legs.geometry, legs.stance, legs.gait.hip_height, wanted.hip_height)
    legs.set_gait(wanted)
    await robot.sleep(duration)
