"""The behaviour server's actions, and the leaves that cancel an action."""

from collections.abc import Mapping
from typing import Any

from feelway.formats.errors import SkillFailed
from feelway.robots.parts.ros2 import Endpoint
from feelway.robots.robot import Robot
from feelway.skills.nav2 import actions, recoveries
from feelway.skills.nav2.actions import Code, Outcome, done
from feelway.skills.nav2.servers.clients import Ports, Server, installed, outcome, send, warn

SPIN = Server("action", "spin", "Spin")
BACK_UP = Server("action", "backup", "BackUp")
DRIVE = Server("action", "drive_on_heading", "DriveOnHeading")
WAIT = Server("action", "wait", "Wait")
#: Wait's code for an unknown error.
WAIT_UNKNOWN = 740


@SPIN.serves(recoveries.spin)
async def _spin(robot: Robot, ports: Ports, server: Endpoint) -> Outcome:
    return await _move(robot, ports, server, {"target_yaw": ports.spin_dist}, Code.SPIN_UNKNOWN)


@BACK_UP.serves(recoveries.back_up)
async def _back_up(robot: Robot, ports: Ports, server: Endpoint) -> Outcome:
    goal = {"target": {"x": ports.backup_dist}, "speed": ports.backup_speed}
    return await _move(robot, ports, server, goal, Code.BACK_UP_UNKNOWN)


@DRIVE.serves(recoveries.drive_on_heading)
async def _drive(robot: Robot, ports: Ports, server: Endpoint) -> Outcome:
    goal = {"target": {"x": ports.dist_to_travel}, "speed": ports.speed}
    return await _move(robot, ports, server, goal, Code.DRIVE_UNKNOWN)


@WAIT.serves(recoveries.nav2_wait)
async def _wait(robot: Robot, ports: Ports, server: Endpoint) -> Outcome:
    return await behave(robot, server, {"time": abs(ports.wait_duration)}, WAIT_UNKNOWN)


@Server("action", "follow_path", "FollowPath").serves(actions.cancel_control)
@SPIN.serves(actions.cancel_spin)
@BACK_UP.serves(actions.cancel_back_up)
@DRIVE.serves(actions.cancel_drive_on_heading)
@WAIT.serves(actions.cancel_wait)
async def _cancel(robot: Robot, ports: Ports, server: Endpoint) -> None:
    await robot.ros2.cancel_goals(server, robot.ros2.discovery_timeout)


async def _move(robot: Robot, ports: Ports, server: Endpoint, goal: dict[str, Any], unknown: Code) -> Outcome:
    if "speed" in goal and (base := robot.description.base):
        goal["speed"] = max(-base.speed, min(goal["speed"], base.speed))
    goal["time_allowance"] = ports.time_allowance
    unchecked = ports.disable_collision_checks, False
    return await behave(
        robot, server, installed(robot, server, goal, disable_collision_checks=unchecked), unknown
    )


async def behave(robot: Robot, server: Endpoint, goal: Mapping[str, Any], unknown: int) -> Outcome:
    """Run one of the behaviour server's actions."""
    sent = send(robot, server, goal)
    try:
        await outcome(sent, unknown)
    except SkillFailed:
        if sent.end != "canceled":
            raise
        warn("was cancelled, which counts as a success, as in Nav2")
    return done()
