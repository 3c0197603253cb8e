"""Sends the files that skills write to another folder, so that checking a recording overwrites nothing."""

import copy
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from feelway.behaviours.leaves.skill import SkillLeaf
from feelway.behaviours.node import Node
from feelway.behaviours.tree import walk
from feelway.missions.language.calls import OUTPUTS
from feelway.skills.skill import Skill


def build_diverted(build: Callable[[], Node], folder: Path) -> Node:
    """A tree whose skills write into `folder`. The journal still hears the paths that the mission gives."""
    root = build()
    for node in walk(root):
        if isinstance(node, SkillLeaf) and any(name in node.skill.parameters for name in OUTPUTS):
            node.skill = _diverted(node.skill, folder)
    return root


def _diverted(skill: Skill[..., Any], folder: Path) -> Skill[..., Any]:
    @functools.wraps(skill.function)
    async def function(*arguments: Any, **named: Any) -> Any:
        call = inspect.signature(skill.function).bind(*arguments, **named)
        call.apply_defaults()
        meant = {}
        for name in OUTPUTS:
            if isinstance(path := call.arguments.get(name), Path):
                call.arguments[name] = folder / (path.name.strip(".") or name)
                meant[call.arguments[name]] = path
        result = await skill.function(*call.args, **call.kwargs)
        return meant.get(result, result) if isinstance(result, Path) else result

    twin = copy.copy(skill)
    twin.function = function
    return twin
