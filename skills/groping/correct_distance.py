"""Step 4 of groping."""

import math
from typing import Annotated

import numpy as np

from feelway.motion.geometry import wrap
from feelway.motion.touch.envelope import GRAIN
from feelway.skills import Length, Positive, Robot, SkillFailed, skill
from feelway.skills.feeling.guarded_walk import at_rest, feel_through, go_any_way
from feelway.skills.groping.wall import Wall

#: If something stands at the place, the robot tries this much further back along the wall, in metres.
BACK = (0.0, 0.1, 0.2, 0.3, 0.45)
#: A turn is felt for at headings this far apart.
TURN = math.radians(15)


@skill(uses=("locomotion", "arms"))
async def correct_distance(robot: Robot, wall: Wall, clearance: Annotated[Length, Positive] = 0.5) -> None:
    """Move straight away from the wall, or towards it, without turning. It feels its way there.

    Args:
        wall: From `grope`.
        clearance: The distance to end at, from the wall to the body's centre.
    """
    least = (await at_rest(robot)).envelope.width / 2
    if clearance <= least:
        raise SkillFailed(f"a clearance of {clearance:g} m is too small: the elbows reach {least:.2f} m out")
    (along, out), heading = wall.locate(robot.pose), robot.pose.heading
    if abs(out - clearance) > GRAIN:
        # The turn to parallel comes next.
        turn = wrap(wall.frame.heading - heading)
        headings = heading + np.linspace(0.0, turn, 2 + int(abs(turn) / TURN))
        moving = [wall.pose(along, each, heading) for each in np.linspace(out, clearance, 4)[1:-1].tolist()]
        await feel_through(robot, moving + [wall.pose(along, clearance, each) for each in headings.tolist()])
    ways = ([wall.pose(along - back, each, heading) for each in (out, clearance)] for back in BACK)
    await go_any_way(robot, ways)
