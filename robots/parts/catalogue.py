"""The parts that Feelway knows, stated once. Any other name is a part of the user's own."""

import difflib

from feelway.formats.errors import suggest
from feelway.robots.parts import (
    arm,
    base,
    battery,
    bumper,
    camera,
    cane,
    cliff_sensors,
    haptic_arm,
    legs,
    lidar,
)
from feelway.robots.parts.part import PartKind, Use
from feelway.robots.parts.ros2 import ROS2

KINDS: dict[str, PartKind] = {
    module.KIND.name: module.KIND
    for module in (legs, base, arm, cane, haptic_arm, camera, bumper, cliff_sensors, lidar, battery)
}

#: The word for whichever part moves the robot.
LOCOMOTION = "locomotion"

USES: dict[str, Use] = {word: use for kind in KINDS.values() for word, use in kind.uses.items()}
USES[LOCOMOTION] = Use("legs or a base", tuple(name for name, kind in KINDS.items() if kind.moves))
USES[ROS2] = Use("ROS 2")


def use_of(word: str) -> Use:
    """What a word of `uses` asks for. A user's own part is kept busy as a limb is."""
    return USES.get(word) or Use(f"the part '{word}'", (word,))


def misnamed(word: object) -> str | None:
    """What to do about a word that cannot name a part, or that is surely a slip for a known one."""
    if not (isinstance(word, str) and word.isidentifier()):
        return "A part's name is one word, such as 'gripper'."
    if word in USES or word[-1].isdigit():
        return None
    if word in KINDS:
        return suggest(word, KINDS[word].uses)
    slips = difflib.get_close_matches(word.lower(), USES, n=1, cutoff=0.85)
    return f"Did you mean '{slips[0]}'?" if slips else None
