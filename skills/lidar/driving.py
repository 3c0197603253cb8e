"""Driving along the route, and getting away from what has stopped the robot."""

import cmath
import math

import numpy as np

from feelway.formats.errors import SkillFailed
from feelway.motion.distances import Planar, as_pairs, outside_frame
from feelway.motion.driving import Twist
from feelway.motion.geometry import Pose
from feelway.motion.lidar.following import Follower
from feelway.motion.lidar.giving_way import first_meeting
from feelway.robots.parts.arm import Touch
from feelway.robots.parts.bumper import Bump
from feelway.robots.parts.cliff_sensors import Cliff
from feelway.robots.robot import Robot
from feelway.skills.lidar.lidar_map import LidarMap
from feelway.skills.lidar.routing import Course
from feelway.skills.skill import skill

#: A route is planned again after this many seconds, so that a way which has opened is found.
LIFETIME = 10.0
#: Something new in the way ends a route at once within this distance, in m, and else after this many seconds.
URGENT, SOON = 1.5, 3.0
#: So does, after that time, something new and near that leaves less than this beyond the least room, in m.
CRAMPED = 0.08
#: It backs away by this distance, in m, at no more than this speed, in m/s.
RETREAT, RETREAT_SPEED = 0.12, 0.15
#: The rim of a drop is taken to run this far to each side of the sensor that found it, in m.
RIM = 0.08


@skill(uses=("base", "lidar"))
async def drive_along_lidar_route(robot: Robot) -> None:
    """Drive along the route until its end, or until it is out of date or someone is coming.

    It goes no faster than it could stop from. It fails at a bump, and if it has no room to move.
    """
    lidar_map, course = robot.memory(LidarMap), robot.memory(Course)
    began, follower = robot.time, Follower()
    await lidar_map.look()
    while True:
        pose, period, chassis = lidar_map.pose, lidar_map.period, lidar_map.chassis
        position = complex(pose.x, pose.y)
        places = course.ahead_of(position)
        speed, movers = math.hypot(*robot.base.velocity[:2]), lidar_map.movers()
        if robot.time > began and (
            _out_of_date(course, lidar_map.news, robot.time)
            or first_meeting(places, course.spacing, pose, speed, movers, chassis)
        ):
            return
        near, heading = lidar_map.standing(position), course.goal and course.goal.heading
        if (twist := follower.twist(places, course.spacing, heading, pose, near, chassis, period)) is None:
            return
        if not await lidar_map.drive(twist, pose, near):
            raise SkillFailed(str(lidar_map.bump or f"there is no room to move on from {_said(pose)}"))


@skill(uses=("base", "lidar"))
async def back_away(robot: Robot) -> None:
    """Map the bump or the drop that stopped the robot, and move a little way off if there is room."""
    lidar_map = robot.memory(LidarMap)
    await robot.base.rest()
    await lidar_map.look()
    start, speed = lidar_map.pose, min(RETREAT_SPEED, lidar_map.chassis.limits.speed)
    met, lidar_map.bump = lidar_map.bump, None
    if met is not None:
        felt, known = outside_frame(_touched(robot, met), start), lidar_map.map
        if not any((np.abs(felt - each.centre) < each.radius + 0.1).any() for each in lidar_map.movers()):
            known.unseen = np.append(known.unseen, felt)
            robot.draw("felt", points=as_pairs(felt), add=True)
    sense = 1 if met is not None and robot.pose.to_inner(met.point)[0] < -0.01 else -1
    deadline = robot.time + RETREAT / speed
    while robot.time < deadline:
        pose = lidar_map.pose
        near = lidar_map.standing(complex(pose.x, pose.y))
        if not await lidar_map.drive(Twist(sense * speed), pose, near):
            return


def _out_of_date(course: Course, news: list[Planar], time: float) -> bool:
    if news and (points := np.concatenate(news)).size:
        course.room[::2] = np.minimum(course.room[::2], np.abs(course.places[::2, None] - points).min(axis=1))
    news.clear()
    age, nearest = time - course.planned_at, course.room[: round(URGENT / course.spacing)].min()
    if age < SOON:
        return bool(nearest < course.least - 0.02)
    return bool(age > LIFETIME or nearest < course.least + CRAMPED or course.room.min() < course.least - 0.02)


def _touched(robot: Robot, met: Bump | Touch) -> Planar:
    """Where the thing may be, in the body's frame. A bumper tells only which zone it is in."""
    if isinstance(met, Touch):
        return np.array([complex(*robot.pose.to_inner(met.point))])
    if isinstance(met, Cliff):
        sensor = complex(*robot.pose.to_inner(met.point))
        return sensor + cmath.rect(1.0, met.bearing) * (0.01 + 1j * np.linspace(-RIM, RIM, 5))
    bumper, body = robot.bumper.description, robot.description.body
    assert body is not None
    half = bumper.arc / bumper.zones / 2
    bearings = met.bearing + np.linspace(-half, half, 2 + int(half / 0.1))
    return np.asarray([body.rim(bearing) + 0.005 for bearing in bearings] * np.exp(1j * bearings))


def _said(pose: Pose) -> str:
    return f"({pose.x:z.2f}, {pose.y:z.2f})"
