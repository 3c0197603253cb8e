"""Holding the felt map's frame to a floor plan."""

import cmath
import math
from collections import Counter

import numpy as np

from feelway.motion.distances import as_pairs
from feelway.motion.floor_plan import FloorPlan
from feelway.motion.geometry import Pose, wrap
from feelway.motion.localising.belief import EDGE, HIGH, LOW, MIDDLE, Belief, Contact, same_place
from feelway.motion.localising.faces import Faces
from feelway.motion.touch.costmap import PLANNED, SOLID
from feelway.motion.touch.drift_ekf import NORMAL_ERROR, POINT_ERROR
from feelway.motion.touch.planning import Planned
from feelway.skills import Robot, SkillFailed
from feelway.skills.feeling.felt_map import FeltMap

#: A bumper is taken to be this high, and most furniture to be lower than these two heights, in metres.
BUMPER_LEVEL, WAIST, CHEST = 0.05, 0.85, 1.05
#: The belief hears of no move, and the pose gets no correction, of less than this (m, and rad).
SLIGHT = 0.03, math.radians(1)
#: A correction takes with it the touches within the first distance (m), and none beyond the second.
CARRIED = 1.8, 5.0
#: The robot keeps to the place where it takes itself to be, until another is this many times as likely.
LOYALTY = 4.0
#: The belief is drawn as so many poses, after each touch and this many metres.
DOTS, REDRAWN = 300, 0.4

_CIRCLE = np.exp(1j * np.linspace(0.0, math.tau, 33))


class PlanFix:
    """The felt map's pose estimator while the robot has a floor plan. `plan_fix(robot)` finds it.

    Attributes:
        leaps: How often it has taken itself to be somewhere else altogether.
        sallies: Counts the walls that it has made for, under any key.
    """

    def __init__(
        self, robot: Robot, plan: FloorPlan, faces: Faces, routes: list[Planned], lost: bool
    ) -> None:
        body, self._felt = robot.description.body, robot.memory(FeltMap)
        assert body is not None
        self._robot, self.plan, self._routes, self._pose = robot, plan, routes, self._felt.pose
        self.frame, self.leaps, self._drawn = self._felt.drift.frame, 0, -math.inf
        self.sallies = Counter[object]()
        self.belief = Belief(
            faces,
            body.width / 2 - 0.02,
            robot.pose,
            None if lost else self._pose,
            max(1.0, robot.odometry_error),
        )
        self._level = feeling_level(robot)

    @property
    def doubt(self) -> float:
        return self.belief.doubt(self._pose)[0]

    def walk(self, odometry: Pose) -> None:
        move = odometry.relative_to(self.belief.odometry)
        if not _slight(move, 3):
            (stretch, veer), length = self.belief.bias(), math.hypot(move.x, move.y)
            step = complex(move.x, move.y) * cmath.rect(1 + stretch, veer * length / 2)
            self._pose = self._pose.moved(step.real, step.imag, move.heading + veer * length)
            self.belief.walk(odometry)
            self._follow(self.belief.walked - self._drawn > REDRAWN)

    def touch(
        self,
        point: complex,
        normal: complex,
        error: float = POINT_ERROR,
        height: float | None = None,
        normal_error: float = NORMAL_ERROR,
    ) -> None:
        height = self._level if height is None else height
        clutter = HIGH if height > CHEST else MIDDLE if height > WAIST else LOW
        facing = normal or complex(*self.belief.odometry.position) - point
        self.belief.touch(
            Contact(
                point, facing / abs(facing), error, min(normal_error, 0.9 * EDGE) if normal else EDGE, clutter
            )
        )
        self._follow(True)

    def reach(self, start: complex, end: complex) -> None:
        """The cane has passed freely along this line of the odometry frame."""
        self.belief.reach(start, end)
        self._follow(True)

    def take_over(self) -> None:
        """Become the felt map's estimator."""
        felt = self._felt
        felt.drift, felt.floor_plan = self, () if self.belief.lost else self._routes
        felt.on_floor_plan |= not self.belief.lost
        self._draw()

    def _follow(self, redraw: bool) -> None:
        """Bring the pose to the belief's, and what was felt with it."""
        belief, felt, before = self.belief, self._felt, self._pose
        place = belief.place_near(before)
        if place.chance * (1 + LOYALTY) < 1 - belief.nowhere:
            best = belief.places(4)[:1]
            place = best[0] if best and best[0].chance > LOYALTY * place.chance else place
        leap = math.dist(place.pose[:2], before[:2]) > 1.0 or abs(wrap(place.pose[2] - before[2])) > 0.3
        if leap or (place.chance and not felt.floor_plan):
            # A new list, so that routes forget the dead ends of the old place.
            self._pose, self.leaps = place.pose, self.leaps + 1
            felt.on_floor_plan, felt.floor_plan = True, list(self._routes)
            felt.carry(before, place.pose)
        elif not _slight(place.pose.relative_to(before)):
            self._pose = place.pose
            shares = np.interp(np.abs(felt.grid.touches - complex(before.x, before.y)), CARRIED, (1.0, 0.0))
            felt.carry(
                before, place.pose, shares if same_place(before, place.pose) or not belief.lost else None
            )
        self.frame = self._pose.moved(*Pose(0.0, 0.0, 0.0).relative_to(belief.odometry))
        if redraw:
            self._draw()

    def _draw(self) -> None:
        robot, belief = self._robot, self.belief
        self._drawn = belief.walked
        if not robot.watched:
            return
        anywhere = round(DOTS * belief.nowhere)
        dots = belief.anywhere(anywhere)
        if anywhere < DOTS:
            dots = np.vstack((dots, belief.hypotheses.sample(DOTS - anywhere)[:, :2]))
        doubt = self.doubt
        rings = [as_pairs(complex(*self._pose.position) + doubt * _CIRCLE)] * (doubt < 1.0)
        robot.draw("where it may be", points=dots, lines=rings, on_floor_plan=True)


def plan_fix(robot: Robot) -> PlanFix:
    """The robot's, brought up to where it stands."""
    fix = robot.memory(FeltMap).drift
    if not isinstance(fix, PlanFix):
        raise SkillFailed(
            "the robot has no floor plan with walls that it can feel. Put 'recall_floor_plan' first"
        )
    fix.walk(robot.pose)
    return fix


def adopt(robot: Robot, plan: FloorPlan, lost: bool) -> None:
    """Have routes use a plan and touches hold the pose to it if it has walls that the robot can feel."""
    body, felt, level = robot.description.body, robot.memory(FeltMap), feeling_level(robot)
    if body is None:
        raise SkillFailed(f"the robot '{robot.description.name}' has no body to find on a floor plan")
    if isinstance(felt.drift, PlanFix) and felt.drift.plan is plan and not lost:
        return
    walls, rest = plan.parted(level, body.height)
    routes = [Planned(Faces(walls), PLANNED)] if len(walls) else []
    # What the robot cannot feel for, it takes on trust. A cane feels for everything.
    routes += [Planned(Faces(rest), PLANNED if robot.description.cane else SOLID)] if len(rest) else []
    robot.draw(
        "floor plan", lines=list(np.vstack((walls, rest))[:, :4].reshape(-1, 2, 2)), on_floor_plan=True
    )
    if len(walls):
        PlanFix(robot, plan, routes[0].faces, routes, lost).take_over()
    elif lost:
        raise SkillFailed(f"the floor plan has no wall at a height of {level:.2f} m, where the robot feels")
    else:
        felt.floor_plan = routes


def goes_by_bumper(robot: Robot) -> bool:
    return "arms" not in robot.description.parts


def feeling_level(robot: Robot) -> float:
    """The height at which the robot feels for walls: a cane as high as the body, above most furniture."""
    description = robot.description
    if goes_by_bumper(robot) or description.body is None:
        return BUMPER_LEVEL
    shoulder = max(arm.shoulder[2] for arm in description.arms.values())
    return description.body.height if description.cane else shoulder


def _slight(move: Pose, times: float = 1.0) -> bool:
    return math.hypot(move.x, move.y) < times * SLIGHT[0] and abs(move.heading) < times * SLIGHT[1]
