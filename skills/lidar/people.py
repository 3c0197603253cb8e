"""Keeping out of the way of people, and of anything else that moves."""

import cmath
from typing import Annotated

import numpy as np

from feelway.formats.errors import SkillFailed
from feelway.formats.units import Duration, Positive
from feelway.motion.distances import Planar
from feelway.motion.driving import Twist
from feelway.motion.lidar.following import twist_towards
from feelway.motion.lidar.giving_way import DISTANCES, Refuge, choose_refuge, first_meeting
from feelway.motion.routes import CELL
from feelway.motion.vision.clusters import Obstacle
from feelway.robots.robot import Robot
from feelway.skills.condition import as_condition
from feelway.skills.lidar.lidar_map import LidarMap
from feelway.skills.lidar.routing import Course
from feelway.skills.skill import skill

#: After giving way for this many seconds, the robot plans again from where it has got to.
LONGEST = 4.0


@as_condition
@skill(uses=("base", "lidar"))
async def nobody_is_coming(robot: Robot) -> None:
    """Succeed if nothing that moves will come near the robot as it follows the route for the next seconds."""
    if meeting := _meeting(robot, *_route(robot)):
        time, mover = meeting
        raise SkillFailed(
            f"something at ({mover.x:z.2f}, {mover.y:z.2f}), moving at {mover.speed:.1f} m/s, "
            f"would be too near in {time:.1f} s"
        )


@skill(uses=("base", "lidar"))
async def give_way(robot: Robot) -> None:
    """Stop, move aside or retreat from what moves, until the route is safe.

    It takes whichever keeps clear and loses least, and fails at a bump.
    """
    deadline, refuge = robot.time + LONGEST, None
    while True:
        refuge = await _dodge(robot, *_route(robot), refuge)
        if robot.time >= deadline or not _meeting(robot, *_route(robot)):
            return


@skill(uses=("base", "lidar"))
async def stand_by(robot: Robot, duration: Annotated[Duration, Positive] = 3.0) -> None:
    """Wait, keeping the map up to date, and move aside for anyone who comes.

    Args:
        duration: For how long.
    """
    lidar_map, deadline, refuge = robot.memory(LidarMap), robot.time + duration, None
    await lidar_map.look()
    while robot.time < deadline:
        here = np.array([complex(*lidar_map.pose[:2])])
        if _meeting(robot, here, CELL):
            refuge = await _dodge(robot, here, CELL, refuge)
        else:
            await lidar_map.drive(Twist(), lidar_map.pose, here[:0])


def _route(robot: Robot) -> tuple[Planar, float]:
    course = robot.memory(Course)
    return course.ahead_of(complex(*robot.memory(LidarMap).pose[:2])), course.spacing


def _meeting(robot: Robot, places: Planar, spacing: float) -> tuple[float, Obstacle] | None:
    lidar_map, speed = robot.memory(LidarMap), robot.base.velocity.forward
    return first_meeting(places, spacing, lidar_map.pose, speed, lidar_map.movers(), lidar_map.chassis)


async def _dodge(robot: Robot, places: Planar, spacing: float, before: Refuge | None) -> Refuge | None:
    """Drive towards the best refuge for one period."""
    lidar_map, twist, refuge = robot.memory(LidarMap), Twist(), None
    pose, chassis = lidar_map.pose, lidar_map.chassis
    position, facing = complex(pose.x, pose.y), cmath.rect(1.0, pose.heading)
    near = lidar_map.standing(position, DISTANCES[-1] + chassis.radius)
    if movers := lidar_map.movers():
        velocity = complex(*robot.base.velocity[:2]) * facing
        refuge = choose_refuge(places, spacing, pose, velocity, movers, near, chassis, before)
        aim = (refuge.place - position) / facing
        if abs(aim) > 0.03 + abs(velocity) ** 2 / chassis.limits.acceleration / 2:
            twist = twist_towards(aim, abs(aim), chassis, lidar_map.period, refuge.backwards)
    if not await lidar_map.drive(twist, pose, near) and lidar_map.bump:
        raise SkillFailed(str(lidar_map.bump))
    return refuge
