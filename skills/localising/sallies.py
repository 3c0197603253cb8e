"""Choosing a wall of the floor plan to feel, getting to it, and feeling it."""

import cmath
import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from feelway.motion.distances import Planar, as_pairs, inside_frame
from feelway.motion.localising.probing import Prober, Sally
from feelway.skills import Length, Point, Positive, Robot, SkillFailed, Target, skill
from feelway.skills.condition import as_condition
from feelway.skills.feeling.cane_space import CaneSpace
from feelway.skills.feeling.felt_map import FeltMap
from feelway.skills.feeling.lane_walk import take_up_cane
from feelway.skills.localising.plan_fix import feeling_level, goes_by_bumper, plan_fix
from feelway.skills.navigation.bumping import drive_along_route
from feelway.skills.navigation.heading import head_for
from feelway.skills.navigation.routes import FeltRoute
from feelway.skills.skill import using_if_any

#: On the way to a goal, the robot feels for a wall once its doubt is this many times what it may arrive with.
LEEWAY = 2.3
#: It makes for at most so many walls in each ring of this width (m) round the goal, and so many in the first.
RING, EACH_RING, FIRST_RING = 2.0, 4, 10
#: To find itself from anywhere, it makes for at most so many.
MOST = 60
#: With one place this likely, it makes for the same walls again rather than give up.
LIKELY = 0.7
#: It stands this far (m) before a wall, beyond the body's circle: with a bumper, arms and a cane.
STAND_OFF = 0.25, 0.35, 0.55
#: It reaches this far (m) beyond where the plan has the wall.
BEYOND = 0.5
#: With no idea where it is, it makes for a place this far off, in metres.
WANDER = 4.0
#: It gives a wall up once it has gone this much (m) further than the plan's way to it, or taken so many legs.
DETOUR, LEGS_A_METRE = 2.0, 12
#: The cane is thrust out at these angles from straight ahead.
THRUSTS = np.radians((-80, -40, 0, 40, 80))


@dataclass(frozen=True)
class Probe:
    """A wall to feel, on the floor plan.

    Attributes:
        stand: Where to stand.
        wall: The point to reach for from there.
    """

    stand: Point
    wall: Point


class Sallies:
    """The walls that the robot has made for."""

    def __init__(self, robot: Robot) -> None:
        body = robot.description.body
        assert body is not None
        self._robot, self._felt = robot, robot.memory(FeltMap)
        self.room = body.turning_radius + 0.06
        sense = 0 if goes_by_bumper(robot) else 2 if robot.description.cane else 1
        self._stand_off = body.turning_radius + STAND_OFF[sense]
        self._prober: tuple[object, Prober] | None = None
        self._tried: Planar = np.empty(0, complex)
        self.until = self.idle_until = self.leaps = self.legs = 0.0

    def choose(self, goal: complex | None) -> Sally | None:
        fix, felt = plan_fix(self._robot), self._felt
        if self._prober is None or self._prober[0] is not fix:
            self._prober = fix, Prober(fix.belief.faces, self._stand_off, self.room)
            self._tried = self._tried[:0]
        if not len(fix.belief.hypotheses):
            sally: Sally | None = self._wander()
        else:
            tried = felt.on_map(self._tried[-(MOST if goal is None else FIRST_RING) :])
            sally = self._prober[1].choose(fix.belief, felt.pose, felt.grid.touches, tried, goal)
            if not sally and goal is None and fix.belief.place_near(felt.pose).chance > LIKELY:
                self._tried = self._tried[-1:]
                sally = self._prober[1].choose(fix.belief, felt.pose, felt.grid.touches, tried[-1:], goal)
        if sally:
            most = 1.3 * sally.distance + DETOUR
            self.until, self.leaps, self.legs = fix.belief.walked + most, fix.leaps, LEGS_A_METRE * most
        return sally

    def note_tried(self, wall: Point) -> None:
        self._tried = np.append(self._tried, inside_frame(np.array([complex(*wall)]), self._felt.drift.frame))

    def _wander(self) -> Sally:
        """Straight on, unless it has tried that or something is in the way."""
        felt = self._felt
        here, ways = complex(*felt.pose.position), np.exp(1j * (felt.pose.heading + 2.4 * np.arange(13)))
        seen = (np.append(felt.grid.touches, felt.on_map(self._tried)) - here) / ways[:, None]
        clear = np.where((np.abs(seen.imag) < self.room) & (seen.real > 0), seen.real, np.inf)
        way = complex(ways[clear.min(axis=1, initial=2 * WANDER).argmax()])
        return Sally(here + WANDER * way, here + (WANDER + self._stand_off) * way, WANDER)


@as_condition
@skill()
async def needs_position_fix(
    robot: Robot, goal: Target, max_doubt: Annotated[Length, Positive] = 0.15
) -> None:
    """Succeed if the robot has a floor plan, and doubts its place too much to go on or to arrive.

    Args:
        goal: Further than 2 m from it, the robot bears 2.3 times the doubt.
        max_doubt: The most with which to arrive.
    """
    fix, felt = plan_fix(robot), robot.memory(FeltMap)
    ring = _ring(robot, goal)
    if felt.doubt <= max_doubt * (LEEWAY if ring else 1.0):
        raise SkillFailed(f"a doubt of {felt.doubt:.2f} m will do")
    if fix.sallies[goal, ring] >= (EACH_RING if ring else FIRST_RING):
        raise SkillFailed("the robot has felt for enough walls here")
    if fix.belief.walked < robot.memory(Sallies).idle_until:
        raise SkillFailed("no wall near here would tell the robot more")


@skill(saves="probe")
async def choose_wall(robot: Robot, towards: Target | None = None) -> Probe:
    """Choose the wall of the floor plan whose touch would tell the robot most, for the way to it.

    It fails if no wall would tell it much.

    Args:
        towards: Where the robot is going afterwards.
    """
    fix, sallies = plan_fix(robot), robot.memory(Sallies)
    if towards is None and fix.sallies[None] >= MOST:
        raise SkillFailed(f"the robot has made for {MOST} walls")
    sally = sallies.choose(None if towards is None else complex(towards.x, towards.y))
    if sally is None:
        sallies.idle_until = fix.belief.walked + RING / 2
        raise SkillFailed("no wall that the robot can get to would tell it more")
    fix.sallies[towards and (towards, _ring(robot, towards))] += 1
    robot.draw(
        "wall to feel",
        lines=[as_pairs(np.array(sally[:2]))],
        on_floor_plan=robot.memory(FeltMap).on_floor_plan,
    )
    return Probe(Point(sally.stand.real, sally.stand.imag), Point(sally.wall.real, sally.wall.imag))


@as_condition
@skill()
async def is_nearing_wall(robot: Robot, probe: Probe) -> None:
    """Succeed while the robot is still on its way to a wall, and has no reason to give it up.

    Args:
        probe: From `choose_wall`.
    """
    fix, felt, sallies = plan_fix(robot), robot.memory(FeltMap), robot.memory(Sallies)
    sallies.legs -= 1
    if fix.leaps != sallies.leaps:
        raise SkillFailed("the robot now takes itself to be somewhere else")
    if math.dist(felt.pose.position, probe.stand) < 0.25:
        raise SkillFailed("the robot is there")
    if (np.abs(felt.grid.touches - complex(*probe.stand)) < sallies.room - 0.06).any():
        raise SkillFailed("something stands there")
    if fix.belief.walked > sallies.until or sallies.legs < 0:
        raise SkillFailed("the way is much longer than the floor plan has it")


@using_if_any("cane")
@skill(uses=("locomotion", "arms"))
async def touch_wall(robot: Robot, probe: Probe) -> None:
    """Face a wall of the floor plan and feel for it: with the cane raised above the furniture, or the arms.

    It succeeds whatever it finds, since no wall is news too.

    Args:
        probe: From `choose_wall`.
    """
    aim = _beyond(robot, probe)
    if robot.description.cane:
        await _thrust_round(robot, aim)
    elif aim is not None:
        with suppress(SkillFailed):
            await head_for(robot, Target(aim.real, aim.imag))


@skill(uses=("base", "bumper"))
async def bump_wall(robot: Robot, probe: Probe) -> None:
    """Drive gently into a wall of the floor plan, and back off. It succeeds whatever it finds.

    Args:
        probe: From `choose_wall`.
    """
    if (aim := _beyond(robot, probe)) is not None:
        end = Point(aim.real, aim.imag)
        with suppress(SkillFailed):
            await drive_along_route(robot, FeltRoute(end, end, math.dist(probe.stand, end)))


def _ring(robot: Robot, goal: Target) -> int:
    return int(math.dist(robot.memory(FeltMap).pose.position, goal[:2]) / RING)


def _beyond(robot: Robot, probe: Probe) -> complex | None:
    """A point of the map behind a wall, if the robot has come near enough to feel for that."""
    fix, felt, sallies = plan_fix(robot), robot.memory(FeltMap), robot.memory(Sallies)
    robot.draw("wall to feel")
    if fix.leaps != sallies.leaps:
        return None
    sallies.note_tried(probe.wall)
    stand, wall = complex(*probe.stand), complex(*probe.wall)
    if abs(stand - complex(*felt.pose.position)) > 0.8:
        return None
    return wall + BEYOND * (wall - stand) / abs(wall - stand)


async def _thrust_round(robot: Robot, aim: complex | None) -> None:
    await take_up_cane(robot)
    space, cane, locomotion = robot.memory(CaneSpace), robot.cane, robot.locomotion
    space.note_stroke(await cane.draw_in())
    end = locomotion.committed
    if aim is not None:
        way = complex(inside_frame(np.array([aim]), space.map.drift.frame)[0]) - complex(end.x, end.y)
        end = end._replace(heading=cmath.phase(way))
    if met := await locomotion.go_to(end):
        space.note_obstacle(met.point)
    (x, y, z), level = cane.geometry.grip, feeling_level(robot)
    grip, length = complex(*robot.pose.moved(x, y).position), cane.geometry.upper[2]
    # Rising from the hand, the shaft is above the furniture for most of its length.
    rise = min(max(level - z, 0.0), length / 2)
    for pan in THRUSTS.clip(-cane.geometry.upper[0], cane.geometry.upper[0]).tolist():
        way = cmath.rect(math.sqrt(length**2 - rise**2), robot.pose.heading + pan)
        shares = (cane.geometry.lower[2] / length, 1.0)
        path = [((grip + way * share).real, (grip + way * share).imag, z + rise * share) for share in shares]
        stroke = await cane.sweep(path)
        space.note_stroke(stroke)
        if not stroke.touch:
            plan_fix(robot).reach(grip, complex(*stroke.ends[-1, 1, :2]))
        space.note_stroke(await cane.sweep(path[0]))
