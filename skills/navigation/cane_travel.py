"""Going to a place with a long cane."""

import math
from contextlib import suppress

import numpy as np

from feelway.motion.cane.lane import best_end
from feelway.motion.distances import inside_frame
from feelway.motion.touch.lattice import Passage
from feelway.skills import Pose, Robot, SkillFailed, Target, skill
from feelway.skills.feeling.cane_space import CaneSpace
from feelway.skills.feeling.guarded_walk import Blocked, at_rest
from feelway.skills.feeling.lane_walk import LaneWalk, cane_towards, take_up_cane
from feelway.skills.feeling.sweeping import ready_to_walk
from feelway.skills.navigation.doorways import CLEAR, Doorway, narrowest
from feelway.skills.navigation.edging import edge_through
from feelway.skills.navigation.routes import FeltRoute, Planning

USES = ("locomotion", "arms", "cane")
#: The robot is stuck after this many dead ends in a row within this many metres.
PATIENCE, RADIUS = 12, 0.3
#: The last steps to a place are tried so many times, since a touch may end a try.
TRIES = 4
#: In metres: a narrow gap is felt from this far before it to this far beyond, and this far beside the body.
BEFORE, BEYOND, STRIP_MARGIN = 0.45, 0.7, 0.03
#: Touches this near (m) to each other are taken to be of one thing.
SAME_THING = 0.1
#: A touch this near (m) to the body's circle is doubted when the way is closed, up to so many times a run.
TIGHT, DOUBTS = 0.09, 3


@skill(uses=("arms", "cane"))
async def hold_cane(robot: Robot) -> None:
    """Take the cane in hand, with the other arm hanging. `lower_arms` puts it away."""
    await take_up_cane(robot)


@skill(uses=USES)
async def step_along_route_by_cane(robot: Robot, felt_route: FeltRoute) -> None:
    """Walk the next straight stretch of a route, and meanwhile feel the floor and every height ahead.

    It also succeeds if it finds something new, or no way on, since the route is then to be planned again.
    It ends in mid-stride, so that the next stretch follows without a pause. It fails if the robot is stuck.

    Args:
        felt_route: From `plan_felt_route`.
    """
    await take_up_cane(robot)
    try:
        await cane_towards(robot, complex(*felt_route.aim))
    except Blocked as blocked:
        planning, pose = robot.memory(Planning), robot.pose
        if planning.note_dead_end(pose, PATIENCE, RADIUS):
            raise SkillFailed(f"the robot is stuck at ({pose.x:z.2f}, {pose.y:z.2f}): {blocked}") from None
        if planning.planner:
            planning.planner.bar(complex(*felt_route.ahead), for_good=False)
        await robot.cane.draw_in()


@skill(uses=USES)
async def squeeze_through(robot: Robot, doorway: Doorway) -> None:
    """Pass a gap that is too narrow to work the cane in.

    The cane first feels the floor and every height through the gap, from before it. It is then put away, and
    the robot edges through by its arms. It fails if something is in the way, if there is a drop near, or
    if anything beside the gap is not at their height.

    Args:
        doorway: From `narrow_gap_ahead`.
    """
    await take_up_cane(robot)
    space, locomotion, centre = robot.memory(CaneSpace), robot.locomotion, doorway.centre
    before = complex(*space.map.drift.frame.moved(*centre.moved(-BEFORE)).position)
    with suppress(Blocked):
        for _ in range(TRIES):
            if abs(complex(*space.map.pose.position) - before) > 0.1:
                await cane_towards(robot, before, early=0.0)
                await locomotion.rest()
    await _feel_through(robot, centre)
    await _require_tall(robot, centre)
    _require_floor(robot, centre)
    await robot.cane.draw_in()
    least = narrowest(await at_rest(robot))
    await ready_to_walk(robot)
    await edge_through(robot, centre, Passage(doorway.width, CLEAR, doorway.onwards, True), least)


def _require_floor(robot: Robot, centre: Pose) -> None:
    """Give up on a gap that has a drop near it, since arms feel no floor."""
    space = robot.memory(CaneSpace)
    middle = complex(*space.map.drift.frame.moved(*centre).position)
    if (np.abs(space.drops - middle) < BEFORE + BEYOND).any():
        if planner := robot.memory(Planning).planner:
            planner.give_up(middle)
        raise Blocked(f"there is a drop near the gap at ({centre.x:z.2f}, {centre.y:z.2f})")


async def _feel_through(robot: Robot, centre: Pose) -> None:
    """Feel a strip as wide as the robot is deep, from here to beyond a gap. Raises Blocked."""
    space, body = robot.memory(CaneSpace), robot.description.body
    assert body is not None
    radius = body.depth / 2 + STRIP_MARGIN
    for _ in range(3 * TRIES):
        start, aim = complex(*robot.pose.position), complex(*centre.moved(BEYOND).position)
        end = best_end(start, aim, space.touches, radius)
        if end is None or centre.to_inner((end.real, end.imag))[0] < CLEAR:
            break
        if await LaneWalk(robot, end, radius).feel():
            return
    raise Blocked(f"the cane finds no way through the gap at ({centre.x:z.2f}, {centre.y:z.2f})")


async def _require_tall(robot: Robot, centre: Pose) -> None:
    """Raise Blocked unless the tip meets something at the shoulders' height, at each touch round a gap."""
    space, cane = robot.memory(CaneSpace), robot.cane
    level, touches = cane.arm.description.shoulder[2], space.touches
    grip = complex(*robot.pose.moved(*cane.geometry.grip[:2]).position)
    near = touches[np.abs(touches - complex(*centre.position)) < BEYOND]
    pans = np.angle(inside_frame(near, robot.pose) - complex(*cane.geometry.grip[:2]))
    tall: list[complex] = []
    for point in near[np.argsort(pans)][np.abs(np.sort(pans)) < cane.geometry.upper[0]].tolist():
        if any(abs(point - each) < SAME_THING for each in tall):
            continue
        # The tip comes at it from the gap's axis, since a jamb's corner is missed from in front.
        axis = complex(*centre.moved(min(centre.to_inner((point.real, point.imag))[0], CLEAR)).position)
        way = (point - axis) / abs(point - axis)
        places = (grip + (axis - grip) / 2, point - SAME_THING * way, point + SAME_THING * way)
        stroke = await cane.sweep([(each.real, each.imag, level) for each in places])
        space.note_stroke(stroke)
        if not stroke.touch or abs(complex(*stroke.touch.point) - point) > 2 * SAME_THING:
            raise Blocked(f"the arms would not feel what is at ({point.real:z.2f}, {point.imag:z.2f})")
        tall.append(point)


@skill(uses="cane")
async def forget_close_touches(robot: Robot) -> None:
    """Forget the touches that the robot has passed closely, so that its cane feels for those things again.

    A touch is a centimetre or two out, and the map drifts, which can close the very gap that it came in by.
    It forgets only a few times in one run. If that has been tried, or there is nothing to forget, routes may
    from then on take gaps that are too narrow for the cane.
    """
    space, planning = robot.memory(CaneSpace), robot.memory(Planning)
    doubtful = space.touches_by_trail(space.radius + TIGHT)
    space.squeezes = space.squeezes or bool(space.doubts) or not doubtful.size
    if not doubtful.size or space.doubts >= DOUBTS:
        return
    space.doubts += 1
    space.map.erase(doubtful)
    # What it has felt to be free beside them may hide their corners.
    space.volume.forget()
    planning.planner, planning.dead_ends = None, []


@skill(uses=USES)
async def settle_by_cane(robot: Robot, goal: Target) -> None:
    """Take the last steps onto a nearby place of the felt map with the cane, and turn to its heading.

    It goes as near as there is room to, and comes to rest.

    Args:
        goal: [x, y] or [x, y, heading].
    """
    await take_up_cane(robot)
    space, locomotion = robot.memory(CaneSpace), robot.locomotion
    place = Pose(goal.x, goal.y, goal.heading or 0.0).relative_to(space.map.drift.frame)
    with suppress(Blocked):
        for _ in range(TRIES):
            if math.dist(locomotion.committed.position, place.position) > 0.03:
                await cane_towards(robot, complex(goal.x, goal.y), early=0.0)
    await robot.cane.draw_in()
    await locomotion.rest()
    end = locomotion.committed
    if met := await locomotion.go_to(end if goal.heading is None else end._replace(heading=place.heading)):
        raise SkillFailed(f"there is no room to stand at the goal: {met}")
