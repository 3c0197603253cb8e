"""Plain walking. These skills do not feel or look ahead."""

from feelway.skills.walking.follow_waypoints import follow_waypoints
from feelway.skills.walking.set_gait import set_gait
from feelway.skills.walking.turn import turn
from feelway.skills.walking.walk import walk
from feelway.skills.walking.walk_to import walk_to

__all__ = ["follow_waypoints", "set_gait", "turn", "walk", "walk_to"]
