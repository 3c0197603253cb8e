"""Nav2's two costmaps as views of the lidar's map, and the leaves that clear them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from feelway.formats.errors import SkillFailed
from feelway.formats.units import Length
from feelway.motion.distances import Planar, as_pairs
from feelway.motion.floor_plan import FloorPlan
from feelway.motion.geometry import Array, Mask, Pose
from feelway.motion.lidar.following import MARGIN
from feelway.motion.lidar.obstacle_map import MARKED, TRUSTED
from feelway.motion.routes import CELL
from feelway.robots.parts.ros2 import ON_MAP
from feelway.robots.robot import Robot
from feelway.skills.lidar.lidar_map import LidarMap
from feelway.skills.nav2.ports import Goal, Milliseconds, Name
from feelway.skills.parameters import IfSaved
from feelway.skills.skill import skill

#: Each costmap's bit among the marks of the lidar's map.
GLOBAL, LOCAL = 1, 2
#: Nav2's costs of an obstacle, and of a place whose distance from one is within the body's half width.
LETHAL, INSCRIBED = 254, 253
#: Beyond that the cost falls off at this rate per metre, and is 0 from this distance, in m.
COST_SCALING, INFLATION = 3.0, 0.7


class StaticMap:
    """The floor plan that the mission's parameter `map` names, which is put here before the run."""

    def __init__(self, robot: Robot) -> None:
        self.plan: FloorPlan | None = None


class Costmaps:
    """Get it with `robot.memory(Costmaps)`.

    Each holds the last scan, what has been bumped into, and what has been seen since it was last cleared.
    The global one also holds the static map: the floor plan, or with none all that has been seen from near,
    as SLAM would give. Clearing takes nothing from the map by which the robot localises.
    """

    def __init__(self, robot: Robot) -> None:
        self.lidar_map = robot.memory(LidarMap)
        self.bumped_at = -math.inf
        self._plan = robot.memory(StaticMap).plan
        if self._plan:
            self.lidar_map.recall(self._plan)

    def obstacles(self, costmap: int) -> Planar:
        """The points that one of them holds."""
        known = self.lidar_map.map
        held = known.marks & costmap > 0
        if costmap == GLOBAL and not known.planned.size:
            held |= np.abs(known.seen - known.viewpoints) < TRUSTED
        static = known.planned if costmap == GLOBAL else known.planned[:0]
        return np.concatenate((known.seen[held], static, known.unseen, self.lidar_map.slam.returns))

    def near(self, pose: Pose, within: float) -> Planar:
        """Those of the local costmap that are this near."""
        points = self.obstacles(LOCAL)
        return points[np.abs(points - complex(pose.x, pose.y)) < within]

    def clear(self, costmap: int, region: Callable[[Planar], Mask]) -> None:
        known = self.lidar_map.map
        known.marks[region(known.seen)] &= MARKED - costmap

    def too_costly(self, places: Planar, cost: float, footprint: bool = True) -> Mask:
        """Whether the global costmap has at least this cost at each place, or under the body there."""
        chassis = self.lidar_map.chassis
        half_width = chassis.half_width + chassis.rounding
        if cost <= 0 or cost > LETHAL:
            return np.full(len(places), cost <= 0)
        inflated = half_width + max(0.0, math.log((INSCRIBED - 1) / cost)) / COST_SCALING
        reach = CELL * (not footprint) if cost > INSCRIBED else max(half_width, min(inflated, INFLATION))
        reach += footprint * (half_width + MARGIN)
        return _distances(places, self.obstacles(GLOBAL), reach) < reach


def costmaps_now(robot: Robot) -> Costmaps:
    """With the newest scan in them, if there is one to trust."""
    costmaps = robot.memory(Costmaps)
    costmaps.lidar_map.glance()
    return costmaps


def pose_on_map(robot: Robot) -> Pose:
    """Where the robot is in the map's frame: by its lidar if it has one and a base, and else by odometry.

    On ROS 2 the map is Nav2's own, and TF says.
    """
    if robot.is_on_ros2:
        return robot.ros2.locate(ON_MAP)
    if robot.description.base and robot.description.lidar:
        return robot.memory(Costmaps).lidar_map.pose
    return robot.pose


def _distances(places: Planar, points: Planar, reach: float) -> Array:
    """From each place to the nearest point; infinite beyond `reach`."""
    from scipy.spatial import KDTree

    at, pairs = as_pairs(places), as_pairs(points)
    pairs = pairs[((pairs > at.min(axis=0) - reach) & (pairs < at.max(axis=0) + reach)).all(axis=1)]
    tree = KDTree(pairs, balanced_tree=False, compact_nodes=False)
    return np.asarray(tree.query(at, distance_upper_bound=reach)[0])


def _clear(robot: Robot, service_name: str, region: Callable[[Planar], Mask]) -> None:
    named = GLOBAL * ("global" in service_name) + LOCAL * ("local" in service_name)
    costmaps_now(robot).clear(named or GLOBAL + LOCAL, region)


def _square(x: float, y: float, side: float) -> Callable[[Planar], Mask]:
    return lambda points: np.asarray((np.abs(as_pairs(points) - (x, y)) <= side / 2).all(axis=1))


@skill(uses="lidar")
async def clear_entire_costmap(
    robot: Robot, service_name: Name = "", plugins: Any = None, server_timeout: Milliseconds = None
) -> None:
    """Forget what the lidar has put on a costmap, until it is seen again. The static map stays.

    Args:
        service_name: Says which costmap, by holding "global" or "local". With neither, both.
    """
    _clear(robot, service_name, lambda points: np.ones(len(points), dtype=bool))


@skill(uses="lidar")
async def clear_costmap_around_robot(
    robot: Robot,
    reset_distance: Length = 1.0,
    service_name: Name = "",
    plugins: Any = None,
    server_timeout: Milliseconds = None,
) -> None:
    """Clear a costmap within a square about the robot.

    Args:
        reset_distance: The square's side.
        service_name: As for `clear_entire_costmap`.
    """
    _clear(robot, service_name, _square(*pose_on_map(robot)[:2], reset_distance))


@skill(uses="lidar")
async def clear_costmap_except_region(
    robot: Robot,
    reset_distance: Length = 1.0,
    service_name: Name = "",
    plugins: Any = None,
    server_timeout: Milliseconds = None,
) -> None:
    """Clear a costmap outside a square about the robot.

    Args:
        reset_distance: The square's side.
        service_name: As for `clear_entire_costmap`.
    """
    inside = _square(*pose_on_map(robot)[:2], reset_distance)
    _clear(robot, service_name, lambda points: ~inside(points))


@skill(uses="lidar")
async def clear_costmap_around_pose(
    robot: Robot,
    pose: IfSaved[Goal] = None,
    reset_distance: Length = 1.0,
    service_name: Name = "",
    plugins: Any = None,
    server_timeout: Milliseconds = None,
) -> None:
    """Clear a costmap within a square about a place.

    Args:
        pose: The square's middle.
        reset_distance: The square's side.
        service_name: As for `clear_entire_costmap`.
    """
    if pose is None:
        raise SkillFailed("it has been given no pose")
    _clear(robot, service_name, _square(pose.x, pose.y, reset_distance))
