"""Crossing a building by touch alone."""

from feelway.skills.navigation.arriving import estimate_doubt, is_at, settle_at
from feelway.skills.navigation.bumping import drive_along_route, park_at, retrace
from feelway.skills.navigation.cane_travel import (
    forget_close_touches,
    hold_cane,
    settle_by_cane,
    squeeze_through,
    step_along_route_by_cane,
)
from feelway.skills.navigation.doorways import Doorway, find_doorway, pass_doorway
from feelway.skills.navigation.follow_wall import Loop, follow_wall, loop_closed
from feelway.skills.navigation.heading import back_on_line, head_for
from feelway.skills.navigation.maps import recall_seen, save_map
from feelway.skills.navigation.obstructions import back_out, narrow_gap_ahead
from feelway.skills.navigation.routes import FeltRoute, plan_felt_route, step_along_route

__all__ = [
    "Doorway",
    "FeltRoute",
    "Loop",
    "back_on_line",
    "back_out",
    "drive_along_route",
    "estimate_doubt",
    "find_doorway",
    "follow_wall",
    "forget_close_touches",
    "head_for",
    "hold_cane",
    "is_at",
    "loop_closed",
    "narrow_gap_ahead",
    "park_at",
    "pass_doorway",
    "plan_felt_route",
    "recall_seen",
    "retrace",
    "save_map",
    "settle_at",
    "settle_by_cane",
    "squeeze_through",
    "step_along_route",
    "step_along_route_by_cane",
]
