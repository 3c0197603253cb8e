"""Planning a route over the felt map, and following it."""

import cmath
import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feelway.motion.distances import as_pairs
from feelway.motion.touch.envelope import MARGIN
from feelway.motion.touch.planning import Planner
from feelway.motion.touch.terrain import SLACK, jambs_of
from feelway.skills import Length, Point, Pose, Positive, Robot, SkillFailed, Target, skill
from feelway.skills.feeling.sense import Sense
from feelway.skills.feeling.treading import Blocked, at_rest, go
from feelway.skills.navigation.doorways import Doorway, narrowest
from feelway.skills.navigation.stepping import Headway, back_off, step_towards

#: A goal has been reached from this near, in metres.
NEAR_ENOUGH = 0.2
#: The robot gives up when this many dead ends in a row are in one place.
STUCK = 8
#: A narrow gap is tried from this near, in metres.
GAP_WITHIN = 0.6


@dataclass(frozen=True)
class FeltRoute:
    """The way to a goal, on the felt map.

    Attributes:
        aim: The furthest point of it that the robot can make straight for.
        ahead: The point of it just beyond the arms.
        length: Of the whole.
        gap: Where it first needs a gap that is too narrow for the elbows, if it does.
    """

    aim: Point
    ahead: Point
    length: Length
    gap: Point | None = None


class Planning:
    """The planner for the latest goal."""

    def __init__(self, robot: Robot) -> None:
        self._sense = robot.memory(Sense)
        self.planner: Planner | None = None
        self.dead_ends: list[Pose] = []
        self.tried_gaps: list[complex] = []

    def towards(self, goal: complex) -> Planner:
        if self.planner is None or self.planner.goal != goal:
            self.planner = Planner(self._sense.map, goal, self._sense.envelope.width, narrowest(self._sense))
        return self.planner


@skill(saves="felt_route")
async def plan_felt_route(robot: Robot, goal: Target) -> FeltRoute:
    """Plan the cheapest route over the felt map, taking the unknown as open.

    It fails if the touches wall the goal off.

    Args:
        goal: [x, y].
    """
    sense = robot.memory(Sense)
    start, end = complex(*sense.pose.position), complex(goal.x, goal.y)
    way = robot.memory(Planning).towards(end).plan(start, NEAR_ENOUGH)
    if way.walled_off:
        raise SkillFailed(
            f"the goal ({goal.x:.2f}, {goal.y:.2f}) is walled off: {len(sense.map.touches)} touches leave "
            "no gap that the robot fits through"
        )
    robot.draw("route", lines=[as_pairs(np.append(way.points[::3], end))])
    ahead = complex(way.points[min(4, len(way.points) - 1)])
    length = float(np.abs(np.diff(way.points)).sum()) + abs(end - way.points[-1])
    gap = None if way.squeeze is None else Point(way.squeeze.real, way.squeeze.imag)
    return FeltRoute(Point(way.aim.real, way.aim.imag), Point(ahead.real, ahead.imag), float(length), gap)


@skill(uses=("legs", "arms"))
async def step_along_route(robot: Robot, felt_route: FeltRoute) -> None:
    """Make one short move along a route, into felt space: a turn, two steps, or a shuffle clear of something.

    It also succeeds if it feels something new in the way, since the route is then to be planned again.
    It fails if no move is safe, or if the last several have got nowhere.

    Args:
        felt_route: From `plan_felt_route`.
    """
    await step_towards(robot, complex(*felt_route.aim))


@skill(uses=("legs", "arms"))
async def back_out(robot: Robot, felt_route: FeltRoute, distance: Annotated[Length, Positive] = 0.3) -> None:
    """Leave a dead end by the way that led into it, and make later routes avoid it.

    Args:
        felt_route: The route that could not be followed.
        distance: How far to go back.
    """
    sense, planning, pose = await at_rest(robot), robot.memory(Planning), robot.pose
    planning.dead_ends.append(pose)
    if sum(math.dist(each[:2], pose[:2]) < 2 * distance for each in planning.dead_ends[-STUCK:]) == STUCK:
        raise SkillFailed(f"the robot is stuck at ({pose.x:.2f}, {pose.y:.2f}), with no room for any move")
    ahead = sense.drift.frame.to_inner(felt_route.ahead)
    trodden = any(math.dist(each[:2], ahead) < 2 * MARGIN for each in robot.memory(Headway).trail[-100:])
    await back_off(robot, distance)
    if planning.planner:
        # A robot that cannot move at all has learnt nothing about the place ahead.
        free_to_move = math.dist(robot.pose[:2], pose[:2]) > MARGIN
        planning.planner.bar(complex(*felt_route.ahead), for_good=free_to_move and not trodden)


@skill(saves="doorway")
async def narrow_gap_ahead(robot: Robot, felt_route: FeltRoute) -> Doorway:
    """Succeed if the route is about to go through a gap too narrow for the elbows, at the first try of it.

    Args:
        felt_route: From `plan_felt_route`.
    """
    sense, planning = robot.memory(Sense), robot.memory(Planning)
    here = complex(*sense.pose.position)
    if felt_route.gap is None or abs((gap := complex(*felt_route.gap)) - here) > GAP_WITHIN:
        raise SkillFailed("there is no narrow gap ahead")
    jambs = jambs_of(sense.map.touches, gap, narrowest(sense), sense.envelope.width + SLACK)
    if jambs is None or any(abs(sum(jambs) / 2 - each) < NEAR_ENOUGH for each in planning.tried_gaps):
        raise SkillFailed("the narrow gap ahead is not worth a try")
    middle, through = sum(jambs) / 2, 1j * (jambs[1] - jambs[0])
    planning.tried_gaps.append(middle)
    heading = cmath.phase(through if ((middle - here) / through).real > 0 else -through)
    return Doorway(Pose(middle.real, middle.imag, heading).relative_to(sense.drift.frame), abs(through))


@skill()
async def is_at(robot: Robot, goal: Target, within: Annotated[Length, Positive] = NEAR_ENOUGH) -> None:
    """Succeed if the robot is near a place of the felt map, which allows for the drift that it has found.

    Args:
        goal: [x, y].
        within: How near it must be.
    """
    distance = math.dist(robot.memory(Sense).pose[:2], goal[:2])
    if distance > within:
        raise SkillFailed(f"({goal.x:.2f}, {goal.y:.2f}) is {distance:.2f} m away")


@skill(uses=("legs", "arms"))
async def settle_at(robot: Robot, goal: Target) -> None:
    """Take the last steps onto a nearby place of the felt map, and its heading if it has one.

    It goes as near as there is room to. It fails only if there is no room to turn to the heading.

    Args:
        goal: [x, y] or [x, y, heading].
    """
    sense = await at_rest(robot)
    place = Pose(goal.x, goal.y, goal.heading or 0.0).relative_to(sense.drift.frame)
    with suppress(Blocked):
        await go(robot, place._replace(heading=robot.pose.heading))
    if goal.heading is not None:
        await go(robot, robot.pose._replace(heading=place.heading), lifted=False)
