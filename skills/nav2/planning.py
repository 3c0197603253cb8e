"""Nav2's planner and smoother, and its questions to the global costmap."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypedDict

import numpy as np

from feelway.formats.errors import MotionFailed, SkillFailed
from feelway.formats.units import Duration, Length
from feelway.motion.distances import as_pairs
from feelway.motion.geometry import Pose, Target
from feelway.motion.lidar.path import Path
from feelway.motion.steering import distance_to
from feelway.robots.motion import in_control
from feelway.robots.robot import Robot
from feelway.skills.condition import as_condition
from feelway.skills.lidar.routing import route_among, why_no_route
from feelway.skills.nav2.actions import ERRORS, Code, Outcome, aborted, done
from feelway.skills.nav2.costmaps import GLOBAL, INSCRIBED, LETHAL, Costmaps, costmaps_now, pose_on_map
from feelway.skills.nav2.ports import AnyPath, Goal, Goals, Milliseconds, Name
from feelway.skills.parameters import IfSaved
from feelway.skills.skill import skill

#: A path may end this far from a goal at which the body does not fit, in m.
TOLERANCE = 0.25
#: The planner waits this long for a scan that it can trust, in seconds.
COSTMAP_PATIENCE = 1.0
#: The smoother begins to round a corner this far before it, in m.
CUT = 0.15


class PlannerCodes(NamedTuple):
    no_goal: Code
    outside: Code
    timeout: Code
    no_path: Code


TO_POSE = PlannerCodes(Code.PLAN_UNKNOWN, Code.GOAL_OUTSIDE_MAP, Code.PLAN_TIMEOUT, Code.NO_VALID_PATH)
THROUGH_POSES = PlannerCodes(
    Code.NO_VIAPOINTS_GIVEN, Code.THROUGH_GOAL_OUTSIDE_MAP, Code.THROUGH_TIMEOUT, Code.THROUGH_NO_VALID_PATH
)


class Planned(Outcome):
    path: Path


class PlannedThrough(Planned):
    last_reached_index: int


class Smoothed(Outcome):
    smoothed_path: Path
    smoothing_duration: Duration
    was_completed: bool


class Validity(TypedDict):
    collision_poses: list[Target]


class GoalsLeft(TypedDict):
    output_goals: list[Target]
    output_waypoint_statuses: Any


def plan_through(robot: Robot, start: Pose | Target, goals: Sequence[Target], codes: PlannerCodes) -> Path:
    """On the global costmap as it stands. A failure carries its code, and an empty path as Nav2's does."""
    if not goals:
        raise aborted(codes.no_goal, "it has been given no goal. Give the run one with --goal", path=Path())
    costmaps = robot.memory(Costmaps)
    points, chassis = costmaps.obstacles(GLOBAL), costmaps.lidar_map.chassis
    corners = np.array([complex(start.x, start.y)])
    for goal in goals:
        here, end = complex(corners[-1]), complex(goal.x, goal.y)
        try:
            distance_to(Pose(here.real, here.imag, 0.0), goal)
        except MotionFailed as failure:
            raise aborted(codes.outside, str(failure), path=Path()) from None
        if (found := route_among(points, here, end, chassis, TOLERANCE)) is None:
            robot.draw("plan")
            raise aborted(codes.no_path, why_no_route(points, here, end, chassis), path=Path())
        corners = np.append(corners, found[0][1:])
    robot.draw("plan", lines=[as_pairs(corners)])
    return Path.through(corners, goals[-1].heading)


async def plan(robot: Robot, start: Target | None, goals: Sequence[Target], codes: PlannerCodes) -> Path:
    """Likewise, once the costmap is current, and from the robot if there is no start."""
    lidar_map, deadline = robot.memory(Costmaps).lidar_map, robot.time + COSTMAP_PATIENCE
    while fault := lidar_map.glance():
        if robot.time >= deadline:
            raise aborted(codes.timeout, f"the costmap is out of date: {fault}", path=Path())
        await robot.sleep(0.1)
    return plan_through(robot, start or pose_on_map(robot), goals, codes)


@skill(uses="lidar", saves=("path", *ERRORS))
async def compute_path_to_pose(
    robot: Robot,
    goal: IfSaved[Goal],
    start: IfSaved[Goal] = None,
    use_start: bool = True,
    viapoints: IfSaved[Goals] = None,
    planner_id: IfSaved[Name] = "",
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Planned:
    """Plan a path on the global costmap, taking what is unknown as open. With no way, it fails with 208.

    Args:
        goal: Where to go. If the body does not fit there, the path may end up to 25 cm away.
        start: Where to plan from, if not from the robot.
        use_start: Whether to heed `start`.
        viapoints: Places to go through on the way.
    """
    goals = [*(viapoints or ()), goal] if goal else []
    return {"path": await plan(robot, start if use_start else None, goals, TO_POSE), **done()}


@skill(uses="lidar", saves=("path", "last_reached_index", *ERRORS))
async def compute_path_through_poses(
    robot: Robot,
    goals: IfSaved[Goals],
    start: IfSaved[Goal] = None,
    planner_id: IfSaved[Name] = "",
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> PlannedThrough:
    """Plan one path through several goals, in order. With no way to one of them, it fails with 308.

    Args:
        goals: Only the last one's heading counts.
        start: Where to plan from, if not from the robot.
    """
    return {"path": await plan(robot, start, goals or (), THROUGH_POSES), "last_reached_index": -1, **done()}


@skill(uses="lidar", saves=("smoothed_path", "smoothing_duration", "was_completed", *ERRORS))
async def smooth_path(
    robot: Robot,
    unsmoothed_path: IfSaved[AnyPath],
    check_for_collisions: bool = False,
    max_smoothing_duration: Duration = 3.0,
    smoother_id: IfSaved[Name] = "",
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Smoothed:
    """Round a path's corners, from 15 cm before each.

    Args:
        unsmoothed_path: If it is empty, this fails with 505.
        check_for_collisions: Whether to fail, with 503, if the result runs into the global costmap.
    """
    if not unsmoothed_path:
        raise aborted(Code.SMOOTH_INVALID_PATH, "the path is empty")
    path = unsmoothed_path.rounded(CUT)
    if check_for_collisions and (hit := costmaps_now(robot).too_costly(path.places, LETHAL)).any():
        raise aborted(Code.SMOOTHED_PATH_IN_COLLISION, _blocked_at(path.pose_at(int(hit.argmax()))))
    return {"smoothed_path": path, "smoothing_duration": 0.0, "was_completed": True, **done()}


@as_condition
@skill(uses="lidar", saves=("collision_poses",))
async def validate_path(
    robot: Robot,
    path: IfSaved[AnyPath],
    max_cost: float = LETHAL,
    stop_at_first_collision: bool = True,
    max_lookahead_distance: Length = -1.0,
    consider_unknown_as_obstacle: bool = False,
    layer_name: Name = "",
    footprint: Any = "",
    service_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Validity:
    """Succeed if the body can follow the rest of a path, by the global costmap.

    Args:
        path: One that is empty, or has not been saved, is not valid.
        max_cost: Below 253, it also keeps the path further from obstacles, as inflation does.
        stop_at_first_collision: Whether `collision_poses` holds only the first.
        max_lookahead_distance: How much of it to look at, if that is more than 0.
    """
    if not path:
        raise SkillFailed("there is no path")
    costmaps = _costmaps_for(robot, consider_unknown_as_obstacle)
    first = path.nearest(pose_on_map(robot))
    last = path.index_at(first, max_lookahead_distance) if max_lookahead_distance > 0 else len(path.places)
    places = path.places[first : last + 1]
    hit = costmaps.too_costly(places, LETHAL)
    if max_cost < INSCRIBED:
        hit |= costmaps.too_costly(places, max_cost, footprint=False)
    indices = np.flatnonzero(hit)[: 1 if stop_at_first_collision else None]
    if poses := [path.pose_at(first + int(at)) for at in indices]:
        raise SkillFailed(_blocked_at(poses[0]), outputs={"collision_poses": poses})
    return {"collision_poses": []}


@as_condition
@skill(uses="lidar")
async def check_pose_occupancy(
    robot: Robot,
    pose: IfSaved[Goal],
    cost_threshold: float = LETHAL,
    use_footprint: bool = True,
    consider_unknown_as_obstacle: bool = False,
    service_name: Name = "",
    server_timeout: Milliseconds = None,
) -> None:
    """Succeed if a place is occupied, by the global costmap.

    Args:
        pose: The place.
        cost_threshold: 254 is an obstacle, 253 within the body's half width of one, and less is further off.
        use_footprint: Whether to ask of all that the body would cover, or only of its centre.
    """
    if pose is None:
        raise SkillFailed("it has been given no pose")
    costmaps = _costmaps_for(robot, consider_unknown_as_obstacle)
    if not costmaps.too_costly(np.array([complex(pose.x, pose.y)]), cost_threshold, use_footprint)[0]:
        raise SkillFailed(f"({pose.x:z.2f}, {pose.y:z.2f}) is free")


@skill(uses="lidar", saves=("output_goals", "output_waypoint_statuses"))
async def remove_in_collision_goals(
    robot: Robot,
    input_goals: IfSaved[Goals],
    cost_threshold: float = LETHAL,
    use_footprint: bool = True,
    consider_unknown_as_obstacle: bool = False,
    input_waypoint_statuses: IfSaved[Any] = None,
    service_name: Name = "",
    server_timeout: Milliseconds = None,
) -> GoalsLeft:
    """Drop the goals that are occupied, by the global costmap.

    Args:
        input_goals: The goals.
        cost_threshold: As for `check_pose_occupancy`.
        use_footprint: Likewise.
    """
    goals, costmaps = input_goals or [], _costmaps_for(robot, consider_unknown_as_obstacle)
    if goals:
        hit = costmaps.too_costly(
            np.array([complex(x, y) for x, y, _ in goals]), cost_threshold, use_footprint
        )
        goals = [goal for goal, occupied in zip(goals, hit, strict=True) if not occupied]
    return {"output_goals": goals, "output_waypoint_statuses": input_waypoint_statuses}


def _costmaps_for(robot: Robot, unknown_as_obstacle: bool) -> Costmaps:
    if unknown_as_obstacle and (activity := in_control.get()):
        activity.warn("cannot heed consider_unknown_as_obstacle: these costmaps take what is unknown as open")
    return costmaps_now(robot)


def _blocked_at(pose: Target) -> str:
    return f"the path is blocked at ({pose.x:z.2f}, {pose.y:z.2f})"
