"""All that the page offers to add or to choose, with the forms that go with it."""

from functools import cache
from typing import Any

from feelway.missions.editing.furniture import pieces
from feelway.missions.editing.palette import Field, Palette, beside
from feelway.missions.editing.sheet_edits import LISTS, STRUCTURES
from feelway.missions.editing.written_world import world_fields
from feelway.missions.language.program import DEFINITION_KEYS, MISSION_KEYS
from feelway.robots.loading import bundled_robots
from feelway.robots.noise import LEVELS
from feelway.worlds.loading import bundled_worlds

#: What a mission most often expects.
EXPECTATIONS = (
    "$truth.collisions == 0",
    "$truth.clearance > 5 cm",
    "$truth.peak_force < 20 N",
    "distance($truth.pose, $goal) < 30 cm",
    "$sim_time < 2 min",
    "$status == failure",
)


def offers(palette: Palette) -> dict[str, Any]:
    return {"terms": list(palette.terms.values()), **_fixed()}


@cache
def _fixed() -> dict[str, Any]:
    choices = {"robot": tuple(bundled_robots()), "world": tuple(bundled_worlds()), "expect": EXPECTATIONS}
    sheets = {
        title: [
            Field(key, meaning=meaning, choices=choices.get(key, ()), sample="20 Hz" * (key == "tick_rate"))
            for key, meaning in keys.items()
            if key == "parameters" or key not in (*STRUCTURES, "format")
        ]
        for title, keys in (("mission", MISSION_KEYS), ("behaviour", DEFINITION_KEYS))
    }
    worlds = {
        "worlds": choices["world"],
        "noises": list(LEVELS),
        "pieces": list(pieces()),
        "things": world_fields(),
    }
    return {"beside": beside(), "lists": LISTS, **sheets, **worlds}
