"""What a skill's node asks of the robot: its parts and its limbs."""

from collections.abc import Iterable, Mapping

from feelway.formats.errors import InputError, Problem, suggest
from feelway.missions.language.checker.keys import VARIES, Known
from feelway.missions.language.checker.states import Use
from feelway.missions.language.expressions.annotations import part_of, type_of
from feelway.missions.language.expressions.types import Type, Unknown
from feelway.missions.language.plugins import Leaf
from feelway.missions.language.tree import Node
from feelway.robots.description import Description
from feelway.robots.parts.catalogue import USES, use_of
from feelway.robots.parts.ros2 import ROS2
from feelway.robots.simulated.accessories import settings_for
from feelway.robots.simulated.part import SimulatedPart
from feelway.skills.parts import has_part
from feelway.skills.skill import Skill

_SIDES = ("left", "right")


def side_of(leaf: Leaf, arguments: Mapping[str, Known]) -> str | None:
    """The arm that it uses: its `side`, or else the side of what it is given, such as a contact."""
    if "side" in leaf.parameters:
        side = arguments["side"].value if "side" in arguments else leaf.parameters["side"].default
        if side is VARIES or side in _SIDES:
            return arguments["side"].side if side is VARIES else str(side)
    sides = {known.side for known in arguments.values()} - {None}
    return sides.pop() if len(sides) == 1 else None


def part_asked_about(leaf: Leaf, arguments: Mapping[str, Known]) -> str | None:
    """The part that this is a `has_part` of, if that is known before the run."""
    part = arguments["part"].value if leaf is has_part and "part" in arguments else None
    return part if isinstance(part, str) else None


def output_type(leaf: Leaf, output: str) -> Type:
    """The type of one of its named outputs, or else of its whole result."""
    if not isinstance(leaf, Skill):
        return Unknown()
    return part_of(type_of(leaf.result), output) if leaf.names_outputs else type_of(leaf.result)


def parts_needed(leaf: Leaf, side: str | None) -> list[str]:
    return [f"{side}_arm" if part == "arm" and side else part for part in leaf.uses]


def limbs_used(node: Node, leaf: Leaf, side: str | None) -> dict[str, Use]:
    chooses = "side" in leaf.parameters or any(each.required for each in leaf.parameters.values())
    parts = sorted(parts_needed(leaf, side), key=lambda part: part != "arm")
    return {limb: Use(node, part != "arm" or not chooses) for part in parts for limb in use_of(part).limbs}


def missing_parts(needs: Mapping[tuple[Node, str], None], robot: Description) -> list[Problem]:
    """An error for each node that needs a part which the robot lacks."""
    return [
        Problem(
            f"'{node.name}' needs {use_of(part).said}, which the robot '{robot.name}' lacks. "
            f"{_advice(part, robot)}",
            node.location,
        )
        for node, part in needs
        if part != ROS2 and not robot.offers(part)
    ]


def wrong_settings(kinds: Iterable[type[SimulatedPart]], robot: Description) -> list[Problem]:
    """An error for each part of the user's own whose settings do not suit the class that simulates it."""
    problems = []
    for kind in (kind for kind in kinds if kind.name in robot.own_parts):
        try:
            settings_for(kind, robot.own_parts[kind.name])
        except InputError as error:
            problems += [Problem(f"the robot '{robot.name}': {each.message}") for each in error.problems]
    return problems


def _advice(part: str, robot: Description) -> str:
    if part in USES:
        return "Choose another with 'robot:' or --robot"
    if (likely := suggest(part, [*USES, *robot.own_parts])).startswith("Did"):
        return f"{likely} If not, list it under 'parts:' in the robot's description"
    return "List it under 'parts:' in the robot's description"
