"""The skills that come with Feelway."""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from feelway.skills.skill import Skill


def bundled_skills() -> dict[str, Skill[..., Any]]:
    """Every bundled skill, by name."""
    package = import_module("feelway.skills")
    topics = [
        import_module(f"feelway.skills.{each.name}") for each in iter_modules(package.__path__) if each.ispkg
    ]
    # So that advice which names the first skill to save a key is of Feelway's own.
    topics.sort(key=lambda topic: topic.__name__.endswith(".nav2"))
    offered = (getattr(topic, name) for topic in topics for name in getattr(topic, "__all__", ()))
    return {each.name: each for each in offered if isinstance(each, Skill)}
