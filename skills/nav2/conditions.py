"""Nav2's conditions on the robot, the goal and error codes."""

import math
from collections.abc import Collection
from typing import Any

from feelway.formats.errors import InputError, SkillFailed
from feelway.formats.units import Length
from feelway.robots.parts.ros2 import Endpoint
from feelway.robots.robot import Robot
from feelway.skills.condition import as_condition
from feelway.skills.nav2.actions import Code
from feelway.skills.nav2.costmaps import Costmaps, pose_on_map
from feelway.skills.nav2.following import GOAL_TOLERANCE, Tracking
from feelway.skills.nav2.ports import AnyPath, Codes, Goal, Name
from feelway.skills.parameters import IfSaved
from feelway.skills.skill import skill

CONTROLLER_CODES = (
    Code.FOLLOW_UNKNOWN,
    Code.PATIENCE_EXCEEDED,
    Code.FAILED_TO_MAKE_PROGRESS,
    Code.NO_VALID_CONTROL,
)
PLANNER_CODES = (
    *(Code.PLAN_UNKNOWN, Code.PLAN_TIMEOUT, Code.NO_VALID_PATH),
    *(Code.THROUGH_UNKNOWN, Code.THROUGH_TIMEOUT, Code.THROUGH_NO_VALID_PATH),
)
SMOOTHER_CODES = (
    Code.SMOOTH_UNKNOWN,
    Code.SMOOTH_TIMEOUT,
    Code.SMOOTHED_PATH_IN_COLLISION,
    Code.FAILED_TO_SMOOTH_PATH,
)
ROUTE_CODES = (Code.ROUTE_UNKNOWN, Code.ROUTE_TIMEOUT, Code.NO_VALID_ROUTE)
#: The frames that the robot and its map are taken to have.
FRAMES = ("map", "odom", "base_link", "base_footprint")
#: The robot counts as stuck for this many seconds after a bump.
STUCK_FOR = 2.0


def _require_among(code: int | None, codes: Collection[int]) -> None:
    if code not in codes:
        listed = ", ".join(str(int(each)) for each in codes)
        raise SkillFailed(f"the error {code} is none of {listed}" if code else "there has been no error")


@as_condition
@skill
async def are_error_codes_present(
    robot: Robot, error_code: IfSaved[int], error_codes_to_check: IfSaved[Codes] = None
) -> None:
    """Succeed if an error code is one of these.

    Args:
        error_code: The code.
        error_codes_to_check: The codes to look for.
    """
    _require_among(error_code, error_codes_to_check or ())


@as_condition
@skill
async def would_a_controller_recovery_help(
    robot: Robot, error_code: IfSaved[int], error_codes_to_check: Any = None
) -> None:
    """Succeed if the controller's error is 100, 104, 105 or 106.

    Args:
        error_code: Its code.
    """
    _require_among(error_code, CONTROLLER_CODES)


@as_condition
@skill
async def would_a_planner_recovery_help(
    robot: Robot, error_code: IfSaved[int], error_codes_to_check: Any = None
) -> None:
    """Succeed if the planner's error is 200, 207, 208, 300, 307 or 308.

    Args:
        error_code: Its code.
    """
    _require_among(error_code, PLANNER_CODES)


@as_condition
@skill
async def would_a_smoother_recovery_help(
    robot: Robot, error_code: IfSaved[int], error_codes_to_check: Any = None
) -> None:
    """Succeed if the smoother's error is 500, 502, 503 or 504.

    Args:
        error_code: Its code.
    """
    _require_among(error_code, SMOOTHER_CODES)


@as_condition
@skill
async def would_a_route_recovery_help(
    robot: Robot, error_code: IfSaved[int], error_codes_to_check: Any = None
) -> None:
    """Succeed if the route server's error is 400, 404 or 405.

    Args:
        error_code: Its code.
    """
    _require_among(error_code, ROUTE_CODES)


@as_condition
@skill
async def goal_reached(
    robot: Robot, goal: IfSaved[Goal], global_frame: Name = "", robot_base_frame: Name = ""
) -> None:
    """Succeed if the robot is within 25 cm of the goal, whatever its heading.

    Args:
        goal: The goal.
    """
    if goal is None:
        raise SkillFailed("there is no goal")
    if (distance := math.dist(pose_on_map(robot)[:2], goal[:2])) > GOAL_TOLERANCE:
        raise SkillFailed(f"the goal is still {distance:.2f} m away")


@as_condition
@skill
async def is_goal_nearby(
    robot: Robot,
    path: IfSaved[AnyPath],
    proximity_threshold: Length = 1.0,
    max_robot_pose_search_dist: Any = None,
    global_frame: Name = "",
    robot_base_frame: Name = "",
) -> None:
    """Succeed if little of a path is left.

    Args:
        path: If it is empty, the answer is no.
        proximity_threshold: How little.
    """
    if not path:
        raise SkillFailed("there is no path")
    if (left := path.left_after(path.nearest(pose_on_map(robot)))) >= proximity_threshold:
        raise SkillFailed(f"{left:.2f} m of the path are left")


@as_condition
@skill
async def are_poses_near(
    robot: Robot,
    ref_pose: IfSaved[Goal],
    target_pose: IfSaved[Goal],
    tolerance: Length = 0.5,
    global_frame: Name = "",
) -> None:
    """Succeed if two places are near each other.

    Args:
        ref_pose: One.
        target_pose: The other.
        tolerance: How near.
    """
    if ref_pose is None or target_pose is None:
        raise SkillFailed("it has not been given both poses")
    if (distance := math.dist(ref_pose[:2], target_pose[:2])) > tolerance:
        raise SkillFailed(f"they are {distance:.2f} m apart")


@as_condition
@skill
async def is_within_path_tracking_bounds(
    robot: Robot,
    tracking_feedback: IfSaved[Tracking],
    max_error_left: Length = 0.5,
    max_error_right: Length = 0.5,
    max_error_heading: float = 3.14,
) -> None:
    """Succeed if the robot keeps near to the path that it follows.

    Args:
        tracking_feedback: From `follow_path`. Until there is some, the answer is yes.
        max_error_left: How far it may be to the left of the path.
        max_error_right: How far to the right.
        max_error_heading: The angle by which it may head off.
    """
    if tracking_feedback is None:
        return
    aside, turn = tracking_feedback.position_tracking_error, tracking_feedback.heading_tracking_error
    if not -abs(max_error_right) <= aside <= abs(max_error_left):
        raise SkillFailed(
            f"the robot is {abs(aside):.2f} m to the {'left' if aside > 0 else 'right'} of the path"
        )
    if abs(turn) > abs(max_error_heading):
        raise SkillFailed(f"the robot heads {abs(math.degrees(turn)):.0f}° off the path")


@as_condition
@skill(uses="battery")
async def is_battery_low(
    robot: Robot, min_battery: float = 0.0, is_voltage: bool = False, battery_topic: Name = "/battery_status"
) -> None:
    """Succeed if the battery's charge is at or below a level.

    Args:
        min_battery: The level, from 0 to 1.
        is_voltage: True is an error, since a battery here has no voltage.
    """
    if is_voltage:
        raise InputError("this battery has no voltage. Give min_battery as a share of 1, or mock this node")
    if (charge := robot.battery.charge) > min_battery:
        raise SkillFailed(f"the battery is at {100 * charge:.0f} %")


@as_condition
@skill(uses="battery")
async def is_battery_charging(robot: Robot, battery_topic: Name = "/battery_status") -> None:
    """Succeed if the battery is charging."""
    if not robot.battery.charging:
        raise SkillFailed("the battery is not charging")


@as_condition
@skill(uses="lidar")
async def is_stuck(robot: Robot) -> None:
    """Succeed if a bump has stopped one of Nav2's actions in the last 2 s."""
    if robot.time - robot.memory(Costmaps).bumped_at > STUCK_FOR:
        raise SkillFailed("nothing has been bumped into")


async def _velocity(robot: Robot) -> tuple[float, ...]:
    """On ROS 2 Nav2 drives, and the base knows only its own commands."""
    if not robot.is_on_ros2:
        return robot.base.velocity
    topic = Endpoint("subscribe", robot.description.ros2.odom, "nav_msgs/msg/Odometry")
    since = robot.time
    while (heard := robot.ros2.latest(topic)) is None and robot.time < since + robot.ros2.discovery_timeout:
        await robot.next_tick()
    if heard is None or heard.age > robot.description.ros2.odom_timeout:
        raise SkillFailed(f"there is no recent odometry on '{topic.name}'")
    twist = heard.message.twist.twist
    return twist.linear.x, twist.linear.y, twist.angular.z


@as_condition
@skill
async def check_stop_status(
    robot: Robot, velocity_threshold: float = 0.01, duration_stopped: float = 1000
) -> None:
    """Succeed once the robot has been at rest for a while. It runs meanwhile, and fails if the robot moves.

    Args:
        velocity_threshold: In m/s and rad/s.
        duration_stopped: In milliseconds.
    """
    await _velocity(robot)
    deadline = robot.time + duration_stopped / 1000
    while max(map(abs, await _velocity(robot))) < velocity_threshold:
        if robot.time >= deadline - 1e-9:
            return
        await robot.next_tick()
    raise SkillFailed("the robot is moving")


@as_condition
@skill
async def transform_available(robot: Robot, child: Name = "", parent: Name = "") -> None:
    """Succeed if both frames are among map, odom, base_link and base_footprint.

    Args:
        child: One frame.
        parent: The other.
    """
    for frame in (child, parent):
        if frame.rpartition("/")[2] not in FRAMES:
            raise SkillFailed(f"there is no frame '{frame:.60}'")


@as_condition
@skill
async def initial_pose_received(robot: Robot, initial_pose_received: IfSaved[bool] = None) -> None:
    """Succeed unless told that no initial pose has come. A run begins with the robot at a known start.

    Args:
        initial_pose_received: Whether one has.
    """
    if initial_pose_received is False:
        raise SkillFailed("no initial pose has been received")
