"""Nav2's docking and following servers. No simulator has these, so there they need a stand-in."""

from feelway.formats.units import Duration
from feelway.robots.parts.ros2 import ROS2
from feelway.robots.robot import Robot
from feelway.skills.nav2.actions import ERRORS, Outcome, aborted, done
from feelway.skills.nav2.ports import Goal, Milliseconds, Name
from feelway.skills.nav2.servers.clients import Server, outcome, send
from feelway.skills.nav2.servers.places import stamped
from feelway.skills.parameters import IfSaved
from feelway.skills.skill import skill

DOCK = Server("action", "dock_robot", "DockRobot")
UNDOCK = Server("action", "undock_robot", "UndockRobot")
FOLLOW = Server("action", "follow_object", "FollowObject")
#: Their error codes.
DOCK_NOT_VALID, UNKNOWN = 902, 999


class Undocked(Outcome):
    success: bool


class Docked(Undocked):
    num_retries: int


class FollowedObject(Outcome):
    total_elapsed_time: Duration


@DOCK.behind
@skill(uses=ROS2, saves=("success", "num_retries", *ERRORS))
async def dock_robot(
    robot: Robot,
    use_dock_id: bool = True,
    dock_id: IfSaved[Name] = "",
    dock_pose: IfSaved[Goal] = None,
    dock_type: IfSaved[Name] = "",
    max_staging_time: Duration = 1000.0,
    navigate_to_staging_pose: bool = True,
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Docked:
    """Have Nav2's docking server dock the robot.

    Args:
        use_dock_id: Whether the dock is the one that `dock_id` names, or the one at `dock_pose`.
        dock_id: Its name in the server's database.
        dock_pose: Its place on the map.
        dock_type: The plugin for a dock that is given by its place.
        max_staging_time: How long it may take to get in front of the dock.
        navigate_to_staging_pose: False if it is there already.
    """
    if use_dock_id:
        dock: dict[str, object] = {"dock_id": dock_id or ""}
    elif dock_pose:
        dock = {"dock_type": dock_type or "", "dock_pose": stamped(robot, dock_pose)}
    else:
        raise aborted(DOCK_NOT_VALID, "it has been given no dock_pose", success=False)
    staging = {"max_staging_time": max_staging_time, "navigate_to_staging_pose": navigate_to_staging_pose}
    sent = send(robot, DOCK.at(server_name), {"use_dock_id": use_dock_id, **dock, **staging})
    result = await outcome(sent, UNKNOWN, success=False)
    return {"success": result.success, "num_retries": result.num_retries, **done()}


@UNDOCK.behind
@skill(uses=ROS2, saves=("success", *ERRORS))
async def undock_robot(
    robot: Robot,
    dock_type: IfSaved[Name] = "",
    max_undocking_time: Duration = 30.0,
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Undocked:
    """Have Nav2's docking server take the robot off its dock.

    Args:
        dock_type: The plugin, if the server did not dock the robot itself.
        max_undocking_time: How long it may take.
    """
    goal = {"dock_type": dock_type or "", "max_undocking_time": max_undocking_time}
    result = await outcome(send(robot, UNDOCK.at(server_name), goal), UNKNOWN, success=False)
    return {"success": result.success, **done()}


@FOLLOW.behind
@skill(uses=ROS2, saves=("total_elapsed_time", *ERRORS))
async def follow_object(
    robot: Robot,
    pose_topic: Name = "dynamic_pose",
    tracked_frame: Name = "",
    max_duration: Duration = 0.0,
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> FollowedObject:
    """Have Nav2's following server keep up with something that moves.

    Args:
        pose_topic: Where its pose is published.
        tracked_frame: Its frame, if there is no topic.
        max_duration: For how long. 0 is no limit.
    """
    goal = {"pose_topic": pose_topic, "tracked_frame": tracked_frame, "max_duration": max_duration}
    result = await outcome(send(robot, FOLLOW.at(server_name), goal), UNKNOWN)
    return {"total_elapsed_time": result.total_elapsed_time.seconds, **done()}


@FOLLOW.behind
@skill(uses=ROS2)
async def cancel_follow_object(
    robot: Robot, server_name: Name = "", server_timeout: Milliseconds = None
) -> None:
    """Cancel any `follow_object` that is running."""
    await FOLLOW.cancel(robot, server_name)
