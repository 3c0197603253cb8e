"""Finding a doorway in a wall, and getting through it."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feelway.motion.distances import inside_frame
from feelway.motion.touch.envelope import MARGIN
from feelway.motion.touch.lattice import Passage
from feelway.motion.touch.sweeps import Fan
from feelway.skills import Angle, Length, Pose, Positive, Robot, Side, SkillFailed, skill
from feelway.skills.feeling.feel import sweep_fully
from feelway.skills.feeling.felt_space import FeltSpace
from feelway.skills.feeling.guarded_walk import at_rest, go
from feelway.skills.feeling.sweeping import sweep
from feelway.skills.groping.wall import Wall
from feelway.skills.navigation.edging import edge_through

# In metres. The wall is probed at this interval from this far off, and a touch this near its line is on it.
INTERVAL, ALONGSIDE, ON_WALL = 0.2, 0.45, 0.06
#: The robot measures a doorway from this far before it. It has passed it this far beyond, or this far if a
#: route takes over.
BEFORE, BEYOND, CLEAR = 0.34, 0.7, 0.3
#: A gap with less than this (m) over the narrowest is slow to pass, and often cannot be.
SPARE = 0.035
#: Touches this far before and beyond a doorway's centre count as its jambs.
JAMB = -0.1, 0.45
PROBE = Fan(math.inf, True, math.radians(85))


@dataclass(frozen=True)
class Doorway:
    """A gap, in the odometry frame.

    Attributes:
        centre: Between its jambs, facing through it.
        width: Between the nearest touches on each side.
        onwards: If a route goes on from it, the bearing of that from its centre.
    """

    centre: Pose
    width: Length
    onwards: Angle | None = None


@skill(uses=("locomotion", "arms"), saves="doorway")
async def find_doorway(
    robot: Robot,
    wall: Wall,
    within: Annotated[Length, Positive] = 5.0,
    max_width: Annotated[Length, Positive] = 1.5,
) -> Doorway:
    """Walk beside a groped wall, probing it, as far as a gap that the robot could pass, and face that.

    Args:
        wall: From `grope`.
        within: How far along the wall to look.
        max_width: After this far with no wall, it takes the wall to have ended, and fails.
    """
    sense = await at_rest(robot)
    first, least = wall.locate(robot.pose)[0], narrowest(sense)
    await go(robot, wall.pose(first, ALONGSIDE, robot.pose.heading))
    for along in np.arange(first, first + within + INTERVAL / 2, INTERVAL).tolist():
        await go(robot, wall.pose(along, ALONGSIDE))
        await sweep(robot, {wall.side: PROBE})
        seen = inside_frame(sense.map.touches, sense.drift.frame.moved(*wall.frame))
        posts = np.sort(seen.real[(np.abs(seen.imag) < ON_WALL) & (seen.real > first - 2 * INTERVAL)])
        for index in np.flatnonzero((np.diff(posts) > least) & (posts[1:] > along))[:1]:
            low, high = posts[index : index + 2].tolist()
            centre = wall.pose((low + high) / 2, 0.0).moved(turn=wall.side.sign * math.pi / 2)
            await go(robot, wall.pose((low + high) / 2, ALONGSIDE))
            doorway = await _measured(robot, Doorway(centre, high - low))
            if doorway.width >= least:
                return doorway
        if along - (last := float(posts.max(initial=first))) > max_width - INTERVAL:
            x, y, _ = wall.pose(last, 0.0)
            raise SkillFailed(
                f"the wall ended near ({x:z.2f}, {y:z.2f}), "
                f"and the hand found no more of it in {max_width:g} m"
            )
    raise SkillFailed(f"{within:g} m of the wall have no gap of {least:.2f} m or more with wall beyond it")


@skill(uses=("locomotion", "arms"))
async def pass_doorway(robot: Robot, doorway: Doorway) -> None:
    """Edge through a gap, turning as its jambs and any leaf demand: sideways, if the elbows do not fit.

    If it cannot, it backs out as far as room to turn, and fails.

    Args:
        doorway: From `find_doorway` or `narrow_gap_ahead`.
    """
    least = narrowest(await at_rest(robot))
    if doorway.onwards is None:
        doorway = await _measured(robot, doorway)
        if doorway.width < least:
            raise SkillFailed(f"the gap is {doorway.width:.2f} m wide, and the robot needs {least:.2f} m")
    elif doorway.width >= least + SPARE:
        # If it proves to be tighter than it seemed, the route may prefer another way.
        least += SPARE
    passage = Passage(doorway.width, BEYOND if doorway.onwards is None else CLEAR, doorway.onwards)
    await edge_through(robot, doorway.centre, passage, least)


def narrowest(sense: FeltSpace) -> float:
    """The least gap that the robot can pass: sideways if it can, with room to lift an arm each way."""
    return (2 * sense.envelope.front if sense.sideways else sense.envelope.width) + MARGIN


async def _measured(robot: Robot, doorway: Doorway) -> Doorway:
    sense = robot.memory(FeltSpace)
    for _ in range(2):
        before = doorway.centre.moved(-BEFORE)
        await go(robot, robot.pose._replace(heading=before.heading))
        await go(robot, before)
        await sweep_fully(robot, dict.fromkeys(Side, PROBE))
        doorway = _between_jambs(sense, doorway)
        if abs(before.relative_to(doorway.centre).y) < MARGIN or doorway.width < narrowest(sense):
            break
    return doorway


def _between_jambs(sense: FeltSpace, doorway: Doorway) -> Doorway:
    seen = inside_frame(sense.fresh.touches, doorway.centre)
    across = seen.imag[(seen.real > JAMB[0]) & (seen.real < JAMB[1])]
    half = doorway.width / 2
    left, right = float(across[across >= 0].min(initial=half)), float(across[across < 0].max(initial=-half))
    return Doorway(doorway.centre.moved(left=(left + right) / 2), left - right)
