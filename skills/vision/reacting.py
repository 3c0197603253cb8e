"""The published method's three stages: a path of arcs, a push from obstacles, and the limits of a step."""

import cmath
import math
from typing import Annotated

import numpy as np
from pydantic import Field

from feelway.formats.units import Duration, Length, NotNegative, Number, Positive
from feelway.motion.distances import as_pairs
from feelway.motion.geometry import Point, Pose, Target
from feelway.motion.steering import step_budget
from feelway.motion.vision.arcs import ArcPath
from feelway.motion.vision.guidance import CLOSE, Route, path_along, quickest_paths
from feelway.motion.vision.repulsion import Field as RepulsiveField
from feelway.motion.vision.repulsion import repulsion
from feelway.motion.vision.stride_limits import limit
from feelway.robots.robot import Robot
from feelway.skills.skill import skill
from feelway.skills.vision import build
from feelway.skills.vision.surroundings import Surroundings


@skill(uses="legs", saves="path")
async def plan_arcs(robot: Robot, goal: Target, route: Route | None = None) -> ArcPath:
    """Lay out an arc, a straight line and an arc, from where the next step begins.

    Args:
        goal: Where to go. With no route, the path leads straight there, whatever is in the way.
        route: The path leads as far along this as it can without passing anything too closely.
    """
    start, agility = build.next_pose(robot), build.agility(robot)
    if route:
        path = path_along(route, start, robot.memory(Surroundings).outline, build.berth(robot), agility)
    else:
        step_budget(start, goal, robot.legs.area)
        path = quickest_paths(start, goal, agility)[0]
    if robot.watched:
        robot.draw("arcs", lines=[as_pairs(path.points(np.linspace(0.0, path.length, 24)))])
    return path


@skill(uses=("legs", "camera"), saves="push")
async def repel(
    robot: Robot,
    path: ArcPath,
    standing: bool = True,
    look_ahead: Annotated[Duration, Field(ge=0, le=60)] = 5.0,
    within: Annotated[Length, Positive] = 1.5,
    strength: Annotated[Number, NotNegative] = 1.5,
) -> Point:
    """Find the push, in the odometry frame, from the obstacles that the path would bring too near.

    A moving obstacle's boundary is stretched the way that it goes, so a fast one pushes early.

    Args:
        path: From `plan_arcs`.
        standing: Whether standing obstacles push too. A route keeps clear of them already.
        look_ahead: A boundary reaches as far ahead as its obstacle moves in this time.
        within: The clearance at which the push begins.
        strength: The push at no clearance, in strides.
    """
    surroundings, radius = robot.memory(Surroundings), build.body_radius(robot)
    field = RepulsiveField(radius, strength * build.limits(robot).stride, within, look_ahead)
    obstacles = surroundings.movers(build.next_step_in(robot))
    if standing:
        obstacles += surroundings.standing(within + 1.0, 2 * build.berth(robot).least + 0.1)
    if robot.watched:
        outlines = [as_pairs(field.boundary(each, np.linspace(0, math.tau, 25))) for each in obstacles]
        robot.draw("boundaries", areas=outlines)
    if not obstacles:
        return Point(0.0, 0.0)
    position = complex(*path.start[:2])
    way = complex(path.points(np.array([within]))[0]) - position
    velocity = cmath.rect(robot.legs.gait.speed, cmath.phase(way))
    push = repulsion(field, obstacles, position, velocity, path.length, build.AMPLE_MARGIN)
    return Point(push.real, push.imag)


@skill(uses="legs", saves="stride")
async def limit_stride(robot: Robot, path: ArcPath, push: Point = Point(0.0, 0.0)) -> Pose:  # noqa: B008
    """Add a push to the path's first stride, and limit its turn and length. Gives the pose to step to.

    Args:
        path: From `plan_arcs`.
        push: From `repel`. One that outweighs the stride stops the robot, and never draws it on.
    """
    limits, start = build.limits(robot), path.start
    if path.length < CLOSE:
        return path.end
    if not any(push):
        return path.advance(*limits)
    way = complex(path.points(np.array([4 * limits.stride]))[0]) - complex(start.x, start.y)
    walking = cmath.rect(limits.stride, cmath.phase(way)) + complex(*push)
    return limit(walking * cmath.rect(1.0, -start.heading), limits).end(start)
