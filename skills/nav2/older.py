"""The names that earlier releases of Nav2 had for three leaves."""

import copy
from typing import Any

from feelway.skills.nav2 import servers  # noqa: F401 (a twin must be copied with its server behind it)
from feelway.skills.nav2.conditions import check_stop_status
from feelway.skills.nav2.planning import check_pose_occupancy, validate_path
from feelway.skills.skill import Skill


def _also_called(name: str, skill: Skill[..., Any]) -> Skill[..., Any]:
    twin = copy.copy(skill)
    twin.name = name
    return twin


is_path_valid = _also_called("is_path_valid", validate_path)
is_pose_occupied = _also_called("is_pose_occupied", check_pose_occupancy)
is_stopped = _also_called("is_stopped", check_stop_status)
