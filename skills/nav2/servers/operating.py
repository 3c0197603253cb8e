"""Assisted teleoperation, the collision monitor and AMCL. In a simulator these need a stand-in."""

from feelway.formats.units import Duration
from feelway.robots.parts.ros2 import ROS2
from feelway.robots.robot import Robot
from feelway.skills.nav2.actions import ERRORS, Outcome
from feelway.skills.nav2.ports import Milliseconds, Name
from feelway.skills.nav2.servers.behaviours import behave
from feelway.skills.nav2.servers.clients import Server, ask
from feelway.skills.skill import skill

TELEOP = Server("action", "assisted_teleop", "AssistedTeleop")
TOGGLE = Server("service", "collision_monitor/toggle", "Toggle")
AMCL = Server("service", "reinitialize_global_localization", "std_srvs/Empty")
TELEOP_UNKNOWN = 730


@TELEOP.behind
@skill(uses=ROS2, saves=ERRORS)
async def assisted_teleop(
    robot: Robot,
    time_allowance: Duration = 10.0,
    is_recovery: bool = False,
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Outcome:
    """Let a person drive, while Nav2 keeps the robot from collisions.

    Args:
        time_allowance: After this it fails. 0 is no limit.
    """
    return await behave(robot, TELEOP.at(server_name), {"time_allowance": time_allowance}, TELEOP_UNKNOWN)


@TELEOP.behind
@skill(uses=ROS2)
async def cancel_assisted_teleop(
    robot: Robot, server_name: Name = "", server_timeout: Milliseconds = None
) -> None:
    """Cancel any `assisted_teleop` that is running."""
    await TELEOP.cancel(robot, server_name)


@TOGGLE.behind
@skill(uses=ROS2)
async def toggle_collision_monitor(
    robot: Robot, enable: bool = True, service_name: Name = "", server_timeout: Milliseconds = None
) -> None:
    """Switch Nav2's collision monitor on or off.

    Args:
        enable: Which.
    """
    await ask(robot, TOGGLE.at(service_name), {"enable": enable})


@AMCL.behind
@skill(uses=ROS2)
async def reinitialize_global_localization(
    robot: Robot, service_name: Name = "", server_timeout: Milliseconds = None
) -> None:
    """Have AMCL spread its particles over the whole map."""
    await ask(robot, AMCL.at(service_name), {})
