"""Planning a route over the felt map, and following it."""

import math
from dataclasses import dataclass

import numpy as np

from feelway.motion.distances import as_pairs, outside_frame
from feelway.motion.touch.costmap import SLACK
from feelway.motion.touch.gaps import Gap, gaps_near
from feelway.motion.touch.planning import Planner
from feelway.skills import Length, Point, Pose, Robot, SkillFailed, Target, skill
from feelway.skills.feeling.cane_space import CaneSpace, holds_cane
from feelway.skills.feeling.felt_map import FeltMap
from feelway.skills.feeling.felt_space import FeltSpace
from feelway.skills.navigation.arriving import NEAR_ENOUGH
from feelway.skills.navigation.doorways import narrowest
from feelway.skills.navigation.local_planner import step_towards

#: A bump's place is rough. A gap needs this much (m) beyond the body to be easy, and to be tried at all.
BUMP_ROOM = 0.14, 0.04
#: The map is doubted if the odometry is known to be this far out, in metres.
DRIFTED = 0.02
#: A gap has been felt through if these places along its axis are free.
THROUGH = np.linspace(-0.1, 0.1, 5).astype(np.complex128)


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


def _gaps(robot: Robot) -> tuple[float, float]:
    """The least gap between touches that the robot passes with ease, and the least that it passes at all."""
    description = robot.description
    if description.bumper and description.body and "arms" not in description.parts:
        diameter = 2 * description.body.turning_radius
        return diameter + BUMP_ROOM[0], diameter + BUMP_ROOM[1]
    sense = robot.memory(FeltSpace)
    if holds_cane(robot):
        space = robot.memory(CaneSpace)
        width = space.least_gap - SLACK
        return width, min(narrowest(sense), width) if space.squeezes else width - SLACK
    return sense.envelope.width, min(narrowest(sense), sense.envelope.width)


class Planning:
    """The planner for the latest goal."""

    def __init__(self, robot: Robot) -> None:
        self._robot, self._grid, self._gaps = robot, robot.memory(FeltMap).grid, _gaps(robot)
        self.planner: Planner | None = None
        self.dead_ends: list[Pose] = []
        #: Every try at a gap on the way to this goal, and those tries that have not got through.
        self.tried_gaps: list[Gap] = []
        self.failed_gaps: list[Gap] = []
        self.doubted: list[complex] = []

    def towards(self, goal: complex) -> Planner:
        before, self._gaps = self._gaps, _gaps(self._robot)
        plan, planner = self._robot.memory(FeltMap).floor_plan, self.planner
        if planner and planner.goal == goal and planner.floor_plan is plan and self._gaps == before:
            return planner
        self.planner = Planner(self._grid, goal, *self._gaps, plan)
        self.tried_gaps, self.failed_gaps = [], []
        return self.planner

    def note_dead_end(self, pose: Pose, patience: int, within: float) -> bool:
        """Whether the robot is stuck: so many in a row, this one included, have been this near to it."""
        self.dead_ends.append(pose)
        return sum(math.dist(each[:2], pose[:2]) < within for each in self.dead_ends[-patience:]) == patience

    def doubt_the_map(self) -> bool:
        """Take back the touches round each opening that drift may have closed, once. False if there is none.

        Touches from two visits to a doorway can lie across it, though an arm has passed right through.
        """
        felt, grid, before = self._robot.memory(FeltMap), self._grid, len(self.doubted)
        if math.hypot(*felt.drift.frame.position) < DRIFTED:
            return False
        depth = self._gaps[1]
        for place in grid.touches[::3].tolist():
            for gap in gaps_near(grid.touches, grid.normals, place, depth, (depth / 3, depth)):
                felt_through = grid.swept(outside_frame(THROUGH, gap.centre)).all()
                if felt_through and all(abs(gap.middle - each) > depth for each in self.doubted):
                    self.doubted.append(gap.middle)
        places = np.array(self.doubted[before:])
        felt.erase(np.flatnonzero((np.abs(grid.touches[:, None] - places) < 0.75 * depth).any(axis=1)))
        return bool(places.size)


@skill(saves="felt_route")
async def plan_felt_route(robot: Robot, goal: Target) -> FeltRoute:
    """Plan the cheapest route over the felt map and any floor plan, taking the unknown as open.

    It fails if the touches wall the goal off, or if the robot has given up on the only way there.

    Args:
        goal: [x, y].
    """
    felt = robot.memory(FeltMap)
    felt.has_goal = True
    start, end = complex(*felt.pose.position), complex(goal.x, goal.y)
    planning, description = robot.memory(Planning), robot.description
    heading = felt.pose.heading if description.arms and not description.cane else None
    way = planning.towards(end).plan(start, NEAR_ENOUGH, heading)
    if way.walled_off and planning.doubt_the_map():
        way = planning.towards(end).plan(start, NEAR_ENOUGH, heading)
    if way.walled_off:
        raise SkillFailed(
            f"the goal ({goal.x:z.2f}, {goal.y:z.2f}) is walled off: {len(felt.grid.touches)} touches leave "
            "no gap that the robot fits through"
        )
    if way.barred is not None:
        raise SkillFailed(
            f"the robot could not get through at ({way.barred.real:z.2f}, {way.barred.imag:z.2f}), and "
            f"has felt no other way to the goal ({goal.x:z.2f}, {goal.y:z.2f})"
        )
    robot.draw("route", lines=[as_pairs(np.append(way.points[::3], end))], on_floor_plan=felt.on_floor_plan)
    ahead = complex(way.points[min(4, len(way.points) - 1)])
    length = float(np.abs(np.diff(way.points)).sum()) + abs(end - way.points[-1])
    gap = None if way.squeeze is None else Point(way.squeeze.real, way.squeeze.imag)
    return FeltRoute(Point(way.aim.real, way.aim.imag), Point(ahead.real, ahead.imag), float(length), gap)


@skill(uses=("locomotion", "arms"))
async def step_along_route(robot: Robot, felt_route: FeltRoute) -> None:
    """Make one short move along a route, into felt space: a turn, two steps, or a shuffle clear of something.

    It also succeeds if it feels something new in the way, since the route is then to be planned again.
    It fails if no move is safe, or if the last several have got nowhere.

    Args:
        felt_route: From `plan_felt_route`.
    """
    await step_towards(robot, complex(*felt_route.aim))
