"""Floor plans for the skills that take one.

A mission names a plan by its file. Skills may not read worlds, so it is opened here before the run, and is
handed to the skill in place of its name.
"""

import base64
import copy
import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from feelway.behaviours.leaves.skill import SkillLeaf
from feelway.behaviours.node import Node
from feelway.behaviours.tree import walk
from feelway.formats.errors import InputError, Location, Problem
from feelway.missions.language.arguments import Argument
from feelway.missions.language.expressions.syntax import Key
from feelway.missions.language.findings import Findings
from feelway.missions.language.tree import Definition
from feelway.motion.floor_plan import FloorPlan, NamedFloorPlan, as_text
from feelway.skills.skill import Skill
from feelway.worlds.edges import EdgeIndex
from feelway.worlds.loading import open_world
from feelway.worlds.shapes import Shape
from feelway.worlds.world import World

#: The outlines of one plan may be this long in all, in m.
LONGEST = 50_000.0
#: This names no file, but the walls of the world that is run.
WALLS = "walls"
#: The parameter of a mission that gives Nav2's leaves their static map.
STATIC_MAP = "map"
_ATTACHED = "floor plan: "

#: The constant that names a plan, and the folder that its path starts from.
Named = tuple[Argument, Path | None]


def open_floor_plans(
    main: Definition, settings: Mapping[str, Argument], attachments: Mapping[str, str], findings: Findings
) -> dict[str, FloorPlan]:
    """Every plan that the mission names with these settings: from the attachments, or else the disk."""
    plans: dict[str, FloorPlan] = {}
    passed: dict[str, Named] = {name: (each, None) for name, each in settings.items()}
    for argument, folder in (*_named(main, passed), *_static_map(main, passed)):
        if isinstance(name := as_text(argument.value), str) and name not in ("", WALLS, *plans):
            with findings.collecting():
                packed = attachments.get(_ATTACHED + name)
                plans[name] = (
                    _read(name, folder, argument.location, findings) if packed is None else _unpacked(packed)
                )
    return plans


def as_attachments(plans: Mapping[str, FloorPlan]) -> dict[str, str]:
    """What a bundle keeps of them, so that it needs none of their files."""
    return {
        _ATTACHED + name: base64.b64encode(plan.edges.astype("<f8").tobytes()).decode()
        for name, plan in plans.items()
    }


def build_with(plans: Mapping[str, FloorPlan], build: Callable[[], Node]) -> Node:
    """A tree whose skills get these plans in place of their names."""
    root = build()
    if plans:
        _give(root, lambda name: plans.get(name, name))
    return root


def give_walls(root: Node, world: World) -> None:
    """Have a tree's skills get the plan of this world's walls in place of the name "walls"."""
    walls = functools.cache(lambda: plan_of(world.walls_only()))
    _give(root, lambda name: walls() if name == WALLS else name)


def plan_of(world: World) -> FloorPlan:
    """Of all that stands in a world."""
    edges = EdgeIndex(_standing(world)).edges
    return FloorPlan(np.column_stack((edges.a, edges.b, edges.bottom, edges.height)))


def _give(root: Node, opened: Callable[[str], FloorPlan | str]) -> None:
    for node in walk(root):
        if isinstance(node, SkillLeaf) and _takers(node.skill):
            node.skill = _given(node.skill, opened)


def is_nav2(callee: object) -> bool:
    """Whether it is one of Nav2's leaves."""
    return isinstance(callee, Skill) and str(callee.function.__module__).startswith("feelway.skills.nav2.")


def _static_map(main: Definition, passed: Mapping[str, Named]) -> list[Named]:
    """What names the plan of Nav2's leaves, if the mission has both."""
    default = (declared := main.parameters.get(STATIC_MAP)) and declared.default
    named = passed.get(STATIC_MAP) or (default and (default, None if main.file.bundled else main.file.folder))
    reached = [main] if named else []
    for definition in reached:
        for callee in (node.callee for node in definition.body.walk()):
            if named and is_nav2(callee):
                return [named]
            if isinstance(callee, Definition) and callee not in reached:
                reached.append(callee)
    return []


def _takers(skill: Skill[..., Any]) -> list[str]:
    return [name for name, each in skill.parameters.items() if each.annotation is NamedFloorPlan]


def _named(definition: Definition, passed: Mapping[str, Named], *callers: Definition) -> Iterator[Named]:
    """The constants that reach a skill's floor plan, straight or through parameters."""
    if any(definition is caller for caller in callers):
        return  # The checker reports the cycle.
    folder = None if definition.file.bundled else definition.file.folder
    known = {name: (each.default, folder) for name, each in definition.parameters.items() if each.default}
    known |= passed
    for node in definition.body.walk():
        callee = node.callee
        if not (isinstance(callee, Definition) or (isinstance(callee, Skill) and _takers(callee))):
            continue
        constants = {
            name: known[each.keys[0]] if each.keys else (each, folder)
            for name, each in node.arguments.items()
            if not each.keys or (isinstance(each.expression, Key) and each.keys[0] in known)
        }
        if isinstance(callee, Definition):
            yield from _named(callee, constants, *callers, definition)
        else:
            yield from (constants[name] for name in _takers(callee) if name in constants)


def _read(name: str, folder: Path | None, named_at: Location | None, findings: Findings) -> FloorPlan:
    try:
        template = open_world(name, folder)
    except InputError as error:
        raise InputError.of(
            Problem(f"the floor plan: {each.message}", each.location or named_at, each.severity)
            for each in error.problems
        ) from None
    findings.extend(template.warnings)
    world, *others = (template.draw(seed) for seed in range(8 if template.is_random else 1))
    standing = _standing(world)
    if any(_standing(other) != standing for other in others):
        raise InputError(
            f"the floor plan '{name}' leaves its shapes to chance. Save one draw of it with "
            "feelway.worlds.save_world(load_world(NAME, seed), FILE), and name that file. "
            f"For only the walls of the world that is run, say '{WALLS}'",
            named_at,
        )
    if world.plane != "horizontal":
        raise InputError(f"'{name}' is a vertical world, and so is no floor plan", named_at)
    plan = plan_of(world)
    if plan.length > LONGEST:
        message = (
            f"the outlines of the floor plan '{name}' are past the limit of {LONGEST / 1000:g} km in all"
        )
        raise InputError(message, named_at)
    return plan


def _standing(world: World) -> list[Shape]:
    """With no rounding, so that their edges are their outlines. A drop has no height."""
    shapes = (*world.shapes, *(dataclasses.replace(drop, bottom=0.0, height=0.0) for drop in world.drops))
    return [
        dataclasses.replace(shape, core=shapely.orient_polygons(shape.outline), radius=0.0)
        for shape in shapes
        if not shape.moves
    ]


def _unpacked(packed: str) -> FloorPlan:
    content = base64.b64decode(packed)
    plan = FloorPlan(np.frombuffer(content, "<f8", len(content) // 48 * 6).reshape(-1, 6))
    if len(content) % 48 or not np.isfinite(plan.edges).all() or plan.length > LONGEST:
        raise InputError("the floor plan in this bundled mission is damaged")
    return plan


def _given(skill: Skill[..., Any], opened: Callable[[str], FloorPlan | str]) -> Skill[..., Any]:
    @functools.wraps(skill.function)
    async def function(*arguments: Any, **named: Any) -> Any:
        call = inspect.signature(skill.function).bind(*arguments, **named)
        for name in _takers(skill):
            if isinstance(written := call.arguments.get(name), str):
                call.arguments[name] = opened(written)
        return await skill.function(*call.args, **call.kwargs)

    twin = copy.copy(skill)
    twin.function = function
    return twin
