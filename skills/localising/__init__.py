"""Knowing the robot's place on a floor plan by touch."""

from feelway.skills.localising.places import estimate_place, is_localised, recall_floor_plan
from feelway.skills.localising.sallies import (
    Probe,
    bump_wall,
    choose_wall,
    is_nearing_wall,
    needs_position_fix,
    touch_wall,
)

__all__ = [
    "Probe",
    "bump_wall",
    "choose_wall",
    "estimate_place",
    "is_localised",
    "is_nearing_wall",
    "needs_position_fix",
    "recall_floor_plan",
    "touch_wall",
]
