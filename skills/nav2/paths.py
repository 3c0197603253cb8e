"""Nav2's leaves that work on paths, poses and lists of goals."""

import cmath
import math
from collections.abc import Sequence
from typing import Annotated, Any, TypedDict

import numpy as np
from pydantic import Field

from feelway.formats.errors import SkillFailed
from feelway.formats.units import Duration, Length
from feelway.motion.geometry import Pose, Target
from feelway.motion.lidar.path import Path
from feelway.robots.robot import Robot
from feelway.skills.nav2.costmaps import pose_on_map
from feelway.skills.nav2.planning import GoalsLeft
from feelway.skills.nav2.ports import AnyPath, Goal, Goals, Name
from feelway.skills.parameters import IfSaved
from feelway.skills.skill import skill


class PoseOnPath(TypedDict):
    pose: Target


def goals_ahead(goals: Sequence[Target], pose: Pose, radius: float) -> list[Target]:
    """Without the first goals, for as long as they are this near. The last always stays."""
    near = [math.dist(goal[:2], pose[:2]) <= radius for goal in goals[:-1]]
    return list(goals[[*near, False].index(False) :])


@skill(saves="output_path")
async def truncate_path(robot: Robot, input_path: IfSaved[AnyPath], distance: Length = 1.0) -> Path:
    """Cut off the end of a path, so that it stops short of its goal and faces that.

    Args:
        input_path: The path.
        distance: How far from the goal it is to end, in a straight line.
    """
    if not input_path:
        return Path()
    places = input_path.places
    last = int(np.flatnonzero(np.abs(places - places[-1]) >= distance).max(initial=0))
    if last == len(places) - 1:
        return input_path
    *corners, end = input_path.between(0, last).corners
    return Path((*corners, end._replace(heading=cmath.phase(places[-1] - places[last]))))


@skill(saves="output_path")
async def truncate_path_local(
    robot: Robot,
    input_path: IfSaved[AnyPath],
    distance_forward: Length = 8.0,
    distance_backward: Length = 4.0,
    pose: IfSaved[Goal] = None,
    angular_distance_weight: float = 0.0,
    max_robot_pose_search_dist: Any = None,
    robot_base_frame: Name = "",
    robot_frame: Name = "",
    transform_tolerance: Duration = 0.2,
) -> Path:
    """Take the part of a path that is near the robot.

    Args:
        input_path: The path.
        distance_forward: How much of it to keep ahead. If negative, all.
        distance_backward: How much to keep behind.
        pose: Where to measure from, if not from the robot.
        angular_distance_weight: The metres that a radian counts as, in finding the nearest place.
    """
    if not (path := input_path):
        return Path()
    here = path.nearest(pose or pose_on_map(robot), turn_cost=angular_distance_weight)
    last = path.index_at(here, distance_forward) if distance_forward >= 0 else len(path.places) - 1
    return path.between(path.index_at(here, -abs(distance_backward)), last)


@skill(saves="output_path")
async def concatenate_paths(
    robot: Robot, input_path1: IfSaved[AnyPath], input_path2: IfSaved[AnyPath]
) -> Path:
    """Join two paths. It fails if both are empty.

    Args:
        input_path1: The first.
        input_path2: The one that follows it.
    """
    if not (input_path1 or input_path2):
        raise SkillFailed("both paths are empty")
    return Path(tuple(corner for path in (input_path1, input_path2) if path for corner in path.corners))


@skill(saves=("pose",))
async def get_pose_from_path(robot: Robot, path: IfSaved[AnyPath], index: int = 0) -> PoseOnPath:
    """Take one of a path's poses, which are up to 5 cm apart.

    Args:
        path: The path.
        index: From 0; or from the end, whose last is −1.
    """
    count = len(path.places) if path else 0
    if not (path and -count <= index < count):
        raise SkillFailed(f"the path has {count} poses, and so none with the index {index}")
    return {"pose": path.pose_at(index)}


@skill(saves="current_pose")
async def get_current_pose(robot: Robot, global_frame: Name = "", robot_base_frame: Name = "") -> Pose:
    """Give the robot's pose on the map."""
    return pose_on_map(robot)


@skill(saves=("output_goals", "output_waypoint_statuses"))
async def remove_passed_goals(
    robot: Robot,
    input_goals: IfSaved[Goals],
    radius: Length = 0.5,
    input_waypoint_statuses: IfSaved[Any] = None,
    global_frame: Name = "",
    robot_base_frame: Name = "",
) -> GoalsLeft:
    """Drop the first goals, for as long as they are near the robot. The last always stays.

    Args:
        input_goals: The goals.
        radius: How near.
    """
    goals = goals_ahead(input_goals or (), pose_on_map(robot), radius)
    return {"output_goals": goals, "output_waypoint_statuses": input_waypoint_statuses}


@skill(saves="output_goals")
async def append_goal_pose_to_goals(
    robot: Robot, goal_pose: IfSaved[Goal], input_goals: IfSaved[Goals] = None
) -> list[Target]:
    """Add a goal to the end of a list.

    Args:
        goal_pose: The goal.
        input_goals: The list.
    """
    if goal_pose is None:
        raise SkillFailed("it has been given no goal")
    return [*(input_goals or ()), goal_pose]


@skill(saves="output_goals")
async def get_next_few_goals(
    robot: Robot, input_goals: IfSaved[Goals], num_goals: Annotated[int, Field(ge=0)] = 1
) -> list[Target]:
    """Take the first goals of a list. It fails if there are none.

    Args:
        input_goals: The list.
        num_goals: How many, at most.
    """
    if not input_goals:
        raise SkillFailed("there are no goals")
    return input_goals[:num_goals]
