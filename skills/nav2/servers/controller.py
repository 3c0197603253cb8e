"""The controller's action, which is sent each new path while it runs."""

from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

from feelway.formats.errors import SkillFailed
from feelway.motion.lidar.path import Path
from feelway.robots.parts.ros2 import Endpoint, Message
from feelway.robots.robot import Robot
from feelway.skills.nav2 import conditions, paths, watching
from feelway.skills.nav2.actions import Code, aborted, done
from feelway.skills.nav2.following import Followed, Progress, Tracking, follow_path
from feelway.skills.nav2.servers.clients import Ports, Server, installed, needs_pose, outcome, send
from feelway.skills.nav2.servers.places import path_message
from feelway.skills.outputs import save_outputs

_PLUGINS = ("controller_id", "goal_checker_id", "progress_checker_id", "path_handler_id")

needs_pose(
    conditions.is_goal_nearby,
    conditions.is_within_path_tracking_bounds,
    conditions.goal_reached,
    paths.get_current_pose,
    paths.remove_passed_goals,
    paths.truncate_path_local,
    watching.distance_traveled,
)


@Server("action", "follow_path", "FollowPath").serves(follow_path)
async def _follow(robot: Robot, ports: Ports, server: Endpoint) -> Followed:
    wanted = _wanted(ports)
    sent = send(robot, server, _goal(robot, server, *wanted))
    heard, tracking, progress = None, Tracking(), Progress()
    while not sent.done:
        if (now := _wanted(ports)) != wanted:
            # With no cancel between, the controller takes the new path without stopping.
            sent.update(_goal(robot, server, *(wanted := now)))
        if sent.feedback is not None and sent.feedback is not heard:
            tracking = _tracking(robot, heard := sent.feedback, wanted[0], progress)
            save_outputs(tracking_feedback=tracking)
        await robot.next_tick()
    await outcome(sent, Code.FOLLOW_UNKNOWN)
    return {"tracking_feedback": tracking, **done()}


def _wanted(ports: Ports) -> tuple[Path, dict[str, str]]:
    if not (path := ports.path.value):
        raise aborted(Code.FOLLOW_INVALID_PATH, "there is no path")
    return path, {name: getattr(ports, name).value or "" for name in _PLUGINS}


def _goal(robot: Robot, server: Endpoint, path: Path, plugins: dict[str, str]) -> dict[str, Any]:
    newer = {name: (value, "") for name, value in plugins.items()}
    return installed(robot, server, {"path": path_message(robot, path)}, **newer)


def _tracking(robot: Robot, feedback: Message, path: Path, progress: Progress) -> Tracking:
    """Up to Kilted the controller tells only its speed and distance, and the rest is worked out from TF."""
    told, worked_out = feedback.get("tracking_feedback", feedback), Tracking()
    if "position_tracking_error" not in told:
        with suppress(SkillFailed):
            progress.leg(path, pose := robot.ros2.locate(robot.ros2.on_map))
            worked_out = progress.tracking(pose, 0.0)
    return replace(
        worked_out, **{each.name: told[each.name] for each in fields(Tracking) if each.name in told}
    )
