"""Walking a given distance."""

from feelway.motion.steering import steps_to
from feelway.skills import Length, Robot, skill
from feelway.skills.walking.untouched import untouched


@skill(uses="legs")
async def walk(robot: Robot, distance: Length = 0.0, left: Length = 0.0) -> None:
    """Walk in a straight line without turning.

    It does not feel ahead, and fails if an arm touches something.

    Args:
        distance: How far forwards. Negative is backwards.
        left: How far to the left. Negative is to the right.
    """
    legs = robot.legs
    stance = legs.committed
    await untouched(legs.walk(steps_to(stance, stance.body.moved(distance, left), legs.area)))
