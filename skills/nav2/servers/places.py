"""Between our places and paths, and ROS's stamped poses."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from feelway.motion.geometry import Target
from feelway.motion.lidar.path import Path
from feelway.robots.parts.ros2 import Endpoint, Frames, yaw_of
from feelway.robots.robot import Robot

#: A path whose corners are no further apart than this, in m, is a planner's own, and is sent as it is.
DENSE = 0.5


def stamped(robot: Robot, place: Target) -> dict[str, Any]:
    """In the map's frame, with the stamp that means the latest. With no heading, it faces along x."""
    return {"header": _header(robot), "pose": place}


def stamped_list(robot: Robot, server: Endpoint, field: str, places: Sequence[Target]) -> Any:
    """As that field takes them: a list up to Jazzy, and later a nav_msgs/Goals."""
    poses = [stamped(robot, each) for each in places]
    return {"header": _header(robot), "goals": poses} if robot.ros2.fields(server).get(field) else poses


def poses_of(path: Path) -> list[Target]:
    """Those that a controller is sent, which are near each other and all have a heading."""
    corners = path.corners
    is_dense = all(math.dist(one[:2], other[:2]) <= DENSE for one, other in pairwise(corners))
    poses = list(corners) if is_dense else path.poses
    for at, pose in enumerate(poses):
        if pose.heading is None:
            before, after = poses[max(0, min(at, len(poses) - 2))], poses[min(at + 1, len(poses) - 1)]
            poses[at] = pose._replace(heading=math.atan2(after.y - before.y, after.x - before.x))
    return poses


def path_message(robot: Robot, path: Path) -> dict[str, Any]:
    return {"header": _header(robot), "poses": [stamped(robot, each) for each in poses_of(path)]}


def path_from(robot: Robot, message: Mapping[str, Any]) -> Path:
    """Every pose is a corner, and keeps its heading. A path in another frame is brought into the map's."""
    poses = (each["pose"] for each in message["poses"])
    corners = [Target(p["position"]["x"], p["position"]["y"], yaw_of(**p["orientation"])) for p in poses]
    frame = message["header"]["frame_id"].lstrip("/")
    if corners and frame not in ("", robot.ros2.on_map.parent):
        origin = robot.ros2.locate(Frames(robot.ros2.on_map.parent, frame))
        corners = [Target(*origin.moved(x, y, heading or 0.0)) for x, y, heading in corners]
    return Path(tuple(corners))


def _header(robot: Robot) -> dict[str, Any]:
    return {"frame_id": robot.ros2.on_map.parent}
