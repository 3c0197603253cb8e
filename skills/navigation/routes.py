"""Planning a route over the felt map, and following it."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feelway.motion.distances import as_pairs
from feelway.motion.touch.envelope import MARGIN
from feelway.motion.touch.planning import Planner
from feelway.skills import Length, Point, Positive, Robot, SkillFailed, Target, skill
from feelway.skills.feeling.sense import Sense
from feelway.skills.feeling.treading import Blocked, at_rest, go
from feelway.skills.navigation.stepping import Headway, step_towards

#: A goal counts as reached from this near, in metres, if something keeps the robot from getting nearer.
NEAR_ENOUGH = 0.22


@dataclass(frozen=True)
class FeltRoute:
    """The way to a goal, on the felt map.

    Attributes:
        aim: The furthest point of it that the robot can make straight for.
        ahead: The point of it just beyond the arms.
        length: Of the whole.
    """

    aim: Point
    ahead: Point
    length: Length


class Planning:
    """The planner for the latest goal."""

    def __init__(self, robot: Robot) -> None:
        self._sense = robot.memory(Sense)
        self.planner: Planner | None = None

    def towards(self, goal: complex) -> Planner:
        if self.planner is None or self.planner.goal != goal:
            envelope = self._sense.envelope
            self.planner = Planner(
                self._sense.map, goal, envelope.width, 2 * (envelope.half_length + 1.5 * MARGIN)
            )
        return self.planner


@skill(saves="felt_route")
async def plan_felt_route(robot: Robot, goal: Target) -> FeltRoute:
    """Plan the cheapest route over the felt map, taking the unknown as open. It fails if the goal is walled off.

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
    return FeltRoute(Point(way.aim.real, way.aim.imag), Point(ahead.real, ahead.imag), float(length))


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
    sense = await at_rest(robot)
    if planner := robot.memory(Planning).planner:
        planner.bar(complex(*felt_route.ahead))
    # A touch may have been false, or its object gone. The space stays unfelt, so this risks nothing.
    sense.fresh.forget_touches()
    pose, trail = robot.pose, robot.memory(Headway).trail
    earlier = [each for each in trail if math.dist(each[:2], pose[:2]) >= distance]
    try:
        await go(robot, earlier[-1] if earlier else pose.moved(-distance))
    except Blocked:
        return


@skill()
async def is_at(robot: Robot, goal: Target, within: Annotated[Length, Positive] = 0.08) -> None:
    """Succeed if the robot is at a place of the felt map, which corrects for the drift that it has found.

    Where something stands so near the place that the robot does not fit, 0.22 m is near enough.

    Args:
        goal: [x, y].
        within: How near it must be.
    """
    sense = robot.memory(Sense)
    distance = math.dist(sense.pose[:2], goal[:2])
    if within < distance < NEAR_ENOUGH:
        cramped = (np.abs(sense.map.touches - complex(goal.x, goal.y)) < sense.envelope.width * 0.7).any()
        within = NEAR_ENOUGH if cramped else within
    if distance > within:
        raise SkillFailed(f"({goal.x:.2f}, {goal.y:.2f}) is {distance:.2f} m away")
