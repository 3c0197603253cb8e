"""Planning on the lidar's map, and knowing when the robot is there."""

import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from feelway.formats.errors import SkillFailed
from feelway.formats.units import Length, Positive
from feelway.motion.distances import Planar, as_pairs
from feelway.motion.floor_plan import FloorPlan, NamedFloorPlan
from feelway.motion.geometry import Target, wrap
from feelway.motion.lidar.following import Chassis
from feelway.motion.routes import CELL, Berth, along, find_route
from feelway.motion.steering import distance_to
from feelway.robots.robot import Robot
from feelway.skills.caveats import MAX_DOUBT, warn_of_doubt
from feelway.skills.condition import as_condition
from feelway.skills.lidar.lidar_map import LidarMap
from feelway.skills.skill import skill
from feelway.skills.vision.progress import Dwelling

#: Beyond the body, in m: the least room for a route, that if there is no other, and ample room.
ROOM, TIGHT, AMPLE = 0.05, 0.03, 0.3
#: This near to the route's end (m, and rad), the robot is there.
THERE = 0.05
#: A route that ends short of the goal is believed only if it was planned from this near, in m.
CLOSE_LOOK = 0.6


class Course:
    """The route that was planned last, and how far along it the robot has come.

    Attributes:
        places: `spacing` apart. Those that have been passed are dropped.
        room: The distance from each of them to the nearest point that has been mapped since.
        least: The distance that the route kept from all that it knew.
        final: Whether its end is as near to the goal as the robot will get.
    """

    def __init__(self, robot: Robot) -> None:
        self.goal: Target | None = None
        self.places: Planar = np.empty(0, dtype=complex)
        self.room = np.empty(0)
        self.spacing = self.least = self.planned_at = 0.0
        self.final = False

    def ahead_of(self, position: complex) -> Planar:
        """The places from the nearest on."""
        if self.goal is None:
            raise SkillFailed("there is no route yet. Put 'plan_lidar_route' first")
        passed = int(np.abs(self.places[: round(1.5 / CELL)] - position).argmin())
        self.places, self.room = self.places[passed:], self.room[passed:]
        return self.places


@skill(uses=("base", "lidar"))
async def recall_lidar_floor_plan(robot: Robot, map: NamedFloorPlan = "") -> None:
    """Put a floor plan on the lidar's map, and hold the pose to it. What the lidar sees through is taken off.

    Args:
        map: A ROS map or a world file in the frame of the start and the goal, or "walls" for only the walls
            of the world that is run. With "", this does nothing.
    """
    if map and isinstance(map, str):
        raise SkillFailed(
            f"the floor plan '{map}' was not opened before the run. Name it in the mission, or in a parameter"
        )
    if isinstance(map, FloorPlan):
        robot.memory(LidarMap).recall(map)


@skill(uses=("base", "lidar"))
async def plan_lidar_route(
    robot: Robot, goal: Target, tolerance: Annotated[Length, Field(ge=0, le=2)] = 0.25
) -> None:
    """Plan a way round all that is known to stand, taking what has not been seen as open.

    If there is none, it doubts the floor plan and what was seen from afar, and plans to have a closer look.

    Args:
        goal: Where to go.
        tolerance: How far from the goal the route may end, if the body does not fit there.
    """
    lidar_map, course = robot.memory(LidarMap), robot.memory(Course)
    await lidar_map.look()
    pose, known, chassis = lidar_map.pose, lidar_map.map, lidar_map.chassis
    distance_to(pose, goal)
    start, end = complex(pose.x, pose.y), complex(goal.x, goal.y)
    everything, trusted = known.points, known.trusted(start)
    for points in (everything, trusted)[: 1 + (len(trusted) < len(everything))]:
        if found := route_among(points, start, end, chassis, tolerance):
            corners, berth = found
            if points is trusted:
                known.doubt_along(corners, berth.ample)
            course.goal, course.places, course.least = goal, along(corners), berth.least
            course.spacing = float(np.abs(np.diff(corners)).sum()) / max(1, len(course.places) - 1) or CELL
            course.room, course.planned_at = np.full(len(course.places), np.inf), robot.time
            course.final = corners[-1] == end or abs(corners[-1] - start) < CLOSE_LOOK
            lidar_map.news.clear()
            robot.draw("route", lines=[as_pairs(corners)])
            return
    raise SkillFailed(why_no_route(points, start, end, chassis))


@as_condition
@skill(uses=("base", "lidar"))
async def is_at_lidar_goal(robot: Robot, goal: Target) -> None:
    """Succeed, once at rest, if the lidar's map has the robot at the goal, or as near as its body fits.

    Args:
        goal: With no heading, any will do.
    """
    lidar_map, course = robot.memory(LidarMap), robot.memory(Course)
    pose = lidar_map.slam.on_map(robot.base.committed)
    end = complex(course.places[-1]) if course.goal == goal and course.final else complex(goal.x, goal.y)
    turn = 0.0 if goal.heading is None else abs(wrap(goal.heading - pose.heading))
    if max(abs(end - complex(pose.x, pose.y)), turn) > THERE:
        and_turn = "" if goal.heading is None else f" and {math.degrees(turn):.0f}°"
        raise SkillFailed(f"the goal is still {math.dist(pose[:2], goal[:2]):.2f} m{and_turn} away")
    robot.memory(Dwelling).goal = None
    await robot.base.stop()


@skill(uses="lidar", saves="doubt")
async def estimate_lidar_doubt(robot: Robot, max_doubt: Annotated[Length, Positive] = MAX_DOUBT) -> Length:
    """Give the radius, on the lidar's map, in which the robot is 95 % sure that it stands.

    Args:
        max_doubt: With more doubt than this it warns, and the reason of the run's success has the number.
    """
    return warn_of_doubt(robot, robot.memory(LidarMap).slam.doubt(robot.pose), max_doubt)


def route_among(
    points: Planar, start: complex, end: complex, chassis: Chassis, tolerance: float
) -> tuple[Planar, Berth] | None:
    """The corners of a way that ends within `tolerance`, and the berth that it gives these obstacles."""
    free = float(np.abs(points - end).min(initial=np.inf))
    for berth, cell in _berths(chassis):
        corners = find_route(points, start, end, berth, tolerance + cell * (free > berth.least), cell)
        if corners is None:
            continue
        if corners[-1] != end and free > berth.least and abs(corners[-1] - end) < 1.5 * cell:
            corners = np.append(corners, end)
        if abs(corners[-1] - end) <= tolerance:
            return corners, berth
    return None


def why_no_route(points: Planar, start: complex, end: complex, chassis: Chassis) -> str:
    """What to say when `route_among` finds none."""
    free, least = np.abs(points - end).min(initial=np.inf), [*_berths(chassis)][-1][0].least
    place = f"({end.real:z.2f}, {end.imag:z.2f})"
    if free < least:
        return f"the goal {place} is {free:.2f} m from an obstacle, and the body needs {least:.2f} m"
    return (
        f"the goal {place} is walled off: the obstacles seen leave no way {2 * least:.2f} m wide "
        f"from ({start.real:z.2f}, {start.imag:z.2f})"
    )


def _berths(chassis: Chassis) -> Iterator[tuple[Berth, float]]:
    """From a quick search with room to turn anywhere, to a fine one in which a box only just passes."""
    radius, half_width = chassis.radius, chassis.half_width + chassis.rounding
    yield Berth(radius + ROOM, radius + AMPLE), 2 * CELL
    yield Berth(radius + TIGHT, radius + AMPLE), CELL
    if half_width < radius:
        yield Berth(half_width + ROOM, radius + AMPLE), CELL
