"""Driving to a goal by lidar, among things that stand and people who walk."""

from feelway.skills.lidar.driving import back_away, drive_along_lidar_route
from feelway.skills.lidar.people import give_way, nobody_is_coming, stand_by
from feelway.skills.lidar.routing import (
    estimate_lidar_doubt,
    is_at_lidar_goal,
    plan_lidar_route,
    recall_lidar_floor_plan,
)

__all__ = [
    "back_away",
    "drive_along_lidar_route",
    "estimate_lidar_doubt",
    "give_way",
    "is_at_lidar_goal",
    "nobody_is_coming",
    "plan_lidar_route",
    "recall_lidar_floor_plan",
    "stand_by",
]
