"""What to do where a route cannot be walked: back out of a dead end, or sidle through a gap."""

import math
from typing import Annotated

import numpy as np

from feelway.motion.distances import from_segment, outside_frame
from feelway.motion.touch.envelope import MARGIN
from feelway.motion.touch.gaps import Gap, gaps_near
from feelway.motion.touch.lattice import ONWARDS
from feelway.skills import Length, Positive, Robot, SkillFailed, skill
from feelway.skills.condition import as_condition
from feelway.skills.feeling.cane_space import CaneSpace, holds_cane
from feelway.skills.feeling.felt_space import FeltSpace
from feelway.skills.feeling.guarded_walk import at_rest
from feelway.skills.navigation.arriving import NEAR_ENOUGH
from feelway.skills.navigation.doorways import CLEAR, SPARE, Doorway, narrowest
from feelway.skills.navigation.local_planner import Headway, back_off
from feelway.skills.navigation.routes import FeltRoute, Planning

#: The robot gives up when this many dead ends in a row are in one place.
STUCK = 8
#: A gap is edged through from this near, if it leaves the elbows less than this, in metres.
GAP_WITHIN, TIGHT = 0.8, 0.1
#: A doorway is worth a detour this long (m), since the route's other ways are only hoped for.
WORTH = 0.5
#: Routes are compared from this far (m) to each side of a gap.
PAST = 0.45
#: A gap that the route needs is tried so many times.
TRIES = 3

_EACH_SIDE = np.outer((-PAST, PAST), np.exp(1j * np.radians((-35, 0, 35)))).astype(np.complex128)
_BEARINGS = np.radians(np.arange(-90, 91, 10))
_ONWARDS = (ONWARDS * np.exp(1j * _BEARINGS)).astype(np.complex128)


@skill(uses=("locomotion", "arms"))
async def back_out(robot: Robot, felt_route: FeltRoute, distance: Annotated[Length, Positive] = 0.3) -> None:
    """Leave a dead end by the way that led into it, and make later routes avoid it.

    Args:
        felt_route: The route that could not be followed.
        distance: How far to go back.
    """
    sense, planning, pose = await at_rest(robot), robot.memory(Planning), robot.pose
    if planning.note_dead_end(pose, STUCK, 2 * distance):
        raise SkillFailed(f"the robot is stuck at ({pose.x:z.2f}, {pose.y:z.2f}), with no room for any move")
    ahead = sense.drift.frame.to_inner(felt_route.ahead)
    trodden = any(math.dist(each[:2], ahead) < 2 * MARGIN for each in robot.memory(Headway).trail[-100:])
    await back_off(robot, distance)
    if planning.planner:
        # A robot that cannot move at all has learnt nothing about the place ahead.
        free_to_move = math.dist(robot.pose[:2], pose[:2]) > MARGIN
        planning.planner.bar(complex(*felt_route.ahead), for_good=free_to_move and not trodden)


@as_condition
@skill(saves="doorway")
async def narrow_gap_ahead(robot: Robot, felt_route: FeltRoute) -> Doorway:
    """Succeed if a gap that leaves the elbows little or no room is at hand, and is worth a try.

    It is if the route needs it. It also is if it seems to be a doorway that leads towards the goal, while the
    route only hopes for an end to the wall. With a cane in hand, a gap counts if the cane cannot be
    worked in it, and only once `forget_close_touches` has found no wider way.

    Args:
        felt_route: From `plan_felt_route`.
    """
    sense, planning = robot.memory(FeltSpace), robot.memory(Planning)
    here, least, failed = complex(*sense.pose.position), narrowest(sense), planning.failed_gaps
    # A try counts as failed until the robot finds itself beyond the gap.
    if (
        failed
        and (seen := sense.pose.relative_to(failed[-1].centre)).x > CLEAR / 2
        and math.hypot(*seen[:2]) < ONWARDS
    ):
        failed[:] = [each for each in failed if not _same(each, failed[-1])]
    touches, planner, widths = sense.map.touches, planning.planner, (least, sense.envelope.width + TIGHT)
    if holds_cane(robot):
        if not robot.memory(CaneSpace).squeezes:
            raise SkillFailed("there may be a way that is wide enough for the cane")
        widths = least, robot.memory(CaneSpace).least_gap
    for gap in gaps_near(touches, sense.map.normals, here, GAP_WITHIN, widths, sense.map.swept):
        needed = felt_route.gap is not None and abs(complex(*felt_route.gap) - gap.middle) < gap.width / 2
        new = all(abs(each.middle - gap.middle) > PAST for each in planning.tried_gaps)
        if planner is None or not (needed or (new and gap.doorway and gap.width >= least + SPARE)):
            continue
        hidden = (
            np.abs(from_segment(touches, np.array(here), np.array(gap.middle - here))[0]).min() < least / 4
        )
        now = float(planner.remaining(here, np.array(here)))
        before, after = planner.remaining(here, outside_frame(_EACH_SIDE, gap.centre)).min(axis=1).tolist()
        if hidden or after >= min(before, now):
            continue
        if sum(_same(each, gap) for each in failed) >= TRIES:
            planner.give_up(gap.middle)
        elif needed or abs(gap.middle - here) + PAST + after < now + WORTH:
            planning.tried_gaps.append(gap)
            failed.append(gap)
            rests = planner.remaining(here, outside_frame(_ONWARDS, gap.centre))
            return Doorway(
                gap.centre.relative_to(sense.drift.frame), gap.width, float(_BEARINGS[rests.argmin()])
            )
    raise SkillFailed("there is no narrow gap ahead that is worth a try")


def _same(one: Gap, other: Gap) -> bool:
    return (
        abs(one.middle - other.middle) < NEAR_ENOUGH
        and math.cos(one.centre.heading - other.centre.heading) > 0
    )
