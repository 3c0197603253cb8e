"""What Nav2's navigator gives a tree before it runs: the static map, and `{goals}`."""

from collections.abc import Mapping
from typing import Any

from feelway.behaviours.leaves.skill import SkillLeaf
from feelway.behaviours.node import Node
from feelway.behaviours.tree import walk
from feelway.formats.errors import InputError
from feelway.missions.floor_plans import STATIC_MAP, WALLS, is_nav2, plan_of
from feelway.motion.floor_plan import FloorPlan, as_text
from feelway.robots.robot import Robot
from feelway.worlds.world import World


def with_navigator(
    values: dict[str, Any],
    root: Node,
    robot: Robot,
    plans: Mapping[str, FloorPlan],
    world: World | None = None,
) -> dict[str, Any]:
    """The keys that a tree starts with. If it has Nav2's leaves, this also hands them the plan `map`."""
    leaves = [node.skill for node in walk(root) if isinstance(node, SkillLeaf) and is_nav2(node.skill)]
    if not leaves:
        return values
    from feelway.skills.nav2.costmaps import StaticMap

    name = as_text(values.get(STATIC_MAP))
    if name == WALLS:
        if world is None:
            raise InputError(f"'{STATIC_MAP}' is '{WALLS}', and here there is no world to take them from")
        robot.memory(StaticMap).plan = plan_of(world.walls_only())
    elif isinstance(name, str):
        robot.memory(StaticMap).plan = plans.get(name)
    takes_goals = any(
        {"goals", "input_goals"} & each.parameters.keys() for each in leaves if not each.is_condition
    )
    if takes_goals and "goal" in values and not values.get("goals"):
        return {**values, "goals": [values["goal"]]}
    return values
