"""The planner's and the smoother's actions, and the navigator's."""

from typing import Any

from feelway.formats.errors import InputError
from feelway.motion.lidar.path import Path
from feelway.robots.parts.ros2 import Endpoint
from feelway.robots.robot import Robot
from feelway.skills.nav2 import navigating, planning
from feelway.skills.nav2.actions import Code, Outcome, aborted, done
from feelway.skills.nav2.servers.clients import Ports, Server, outcome, send
from feelway.skills.nav2.servers.places import path_from, path_message, stamped, stamped_list


@Server("action", "compute_path_to_pose", "ComputePathToPose").serves(planning.compute_path_to_pose)
async def _to_pose(robot: Robot, ports: Ports, server: Endpoint) -> planning.Planned:
    if ports.goal is None:
        raise aborted(Code.PLAN_UNKNOWN, "it has been given no goal", path=Path())
    goal = {"goal": stamped(robot, ports.goal), **_planner(robot, ports, ports.use_start)}
    if ports.viapoints:
        if "viapoints" not in robot.ros2.fields(server):
            raise InputError(
                f"the {server.type} that is installed has no 'viapoints'. Use ComputePathThroughPoses"
            )
        goal["viapoints"] = stamped_list(robot, server, "viapoints", ports.viapoints)
    result = await outcome(send(robot, server, goal), Code.PLAN_UNKNOWN, path=Path())
    return {"path": _drawn(robot, path_from(robot, result.path)), **done()}


@Server("action", "compute_path_through_poses", "ComputePathThroughPoses").serves(
    planning.compute_path_through_poses
)
async def _through_poses(robot: Robot, ports: Ports, server: Endpoint) -> planning.PlannedThrough:
    if not ports.goals:
        raise aborted(Code.NO_VIAPOINTS_GIVEN, "it has been given no goal", path=Path())
    goal = {"goals": stamped_list(robot, server, "goals", ports.goals), **_planner(robot, ports, True)}
    result = await outcome(send(robot, server, goal), Code.THROUGH_UNKNOWN, path=Path())
    path = _drawn(robot, path_from(robot, result.path))
    return {"path": path, "last_reached_index": result.get("last_reached_index", -1), **done()}


@Server("action", "smooth_path", "SmoothPath").serves(planning.smooth_path)
async def _smooth(robot: Robot, ports: Ports, server: Endpoint) -> planning.Smoothed:
    if not ports.unsmoothed_path:
        raise aborted(Code.SMOOTH_INVALID_PATH, "the path is empty")
    goal = {
        "path": path_message(robot, ports.unsmoothed_path),
        "smoother_id": ports.smoother_id or "",
        "max_smoothing_duration": ports.max_smoothing_duration,
        "check_for_collisions": ports.check_for_collisions,
    }
    result = await outcome(send(robot, server, goal), Code.SMOOTH_UNKNOWN)
    return {
        "smoothed_path": path_from(robot, result.path),
        "smoothing_duration": result.smoothing_duration.seconds,
        "was_completed": result.was_completed,
        **done(),
    }


@Server("action", "navigate_to_pose", "NavigateToPose").serves(navigating.navigate_to_pose)
async def _navigate(robot: Robot, ports: Ports, server: Endpoint) -> Outcome:
    if ports.goal is None:
        raise aborted(Code.PLAN_UNKNOWN, "it has been given no goal")
    goal = {"pose": stamped(robot, ports.goal), "behavior_tree": ports.behavior_tree}
    await outcome(send(robot, server, goal), Code.PLAN_UNKNOWN)
    return done()


@Server("action", "navigate_through_poses", "NavigateThroughPoses").serves(navigating.navigate_through_poses)
async def _navigate_through(robot: Robot, ports: Ports, server: Endpoint) -> Outcome:
    if not ports.goals:
        raise aborted(Code.NO_VIAPOINTS_GIVEN, "it has been given no goal")
    goal = {"poses": stamped_list(robot, server, "poses", ports.goals), "behavior_tree": ports.behavior_tree}
    await outcome(send(robot, server, goal), Code.THROUGH_UNKNOWN)
    return done()


def _planner(robot: Robot, ports: Ports, use_start: bool) -> dict[str, Any]:
    start = {"start": stamped(robot, ports.start), "use_start": True} if ports.start and use_start else {}
    return {"planner_id": ports.planner_id or "", **start}


def _drawn(robot: Robot, path: Path) -> Path:
    """The viewer draws in the odometry's frame, where the path lies as TF has it now."""
    if robot.watched and path and not robot.ros2.missing(robot.ros2.on_map):
        points = robot.ros2.locate(robot.ros2.on_map).to_inner([corner[:2] for corner in path.corners])
        robot.draw("path", lines=[robot.pose.to_outer(points)])
    return path
