"""Finding the py_trees tree that an object, a file or a bundle stands for."""

import importlib
import inspect
import os
import re
from collections.abc import Iterable
from functools import reduce
from pathlib import Path
from types import ModuleType

from py_trees.behaviour import Behaviour
from py_trees.trees import BehaviourTree

from feelway.behaviours.tree import outline_of
from feelway.formats.errors import InputError, Location, suggest
from feelway.formats.plain import plain
from feelway.missions.language.files import File
from feelway.missions.language.importing import import_plugin
from feelway.missions.language.loading import TREE, Ingredients, import_given
from feelway.missions.language.plugins import Plugin, find_plugin, leaves_in, parts_in
from feelway.missions.python_trees.growing import Grower, behaviours_in, mirrored
from feelway.missions.python_trees.places import noting_places
from feelway.robots.simulated.part import SimulatedPart

#: What is looked for in a file when no name is given. py_trees' demos have the first.
USUAL_NAMES = ("create_root", "create_tree", "tree", "root")

_LIBRARIES = ("feelway.", "py_trees.")

Parts = list[type[SimulatedPart]]


def find_tree(
    source: object, ingredients: Ingredients, plugins: bool, given: Iterable[object]
) -> tuple[Grower, Parts]:
    """What gives the trees, and simulates the user's own parts. Fills `ingredients`. Raises InputError."""
    given = list(given)
    parts = [part for each in given for part in parts_in(each)]
    if not given and plugins:
        # A recording names the parts that it was given.
        named = {name: module for name, module in ingredients.skills.items() if not name.startswith(TREE)}
        parts = [part for each in named.items() for part in parts_in(import_given(*each))]
    grower = next((each for each in given if isinstance(each, Grower)), None)
    files = ingredients.files.texts
    if not files and isinstance(source, str | os.PathLike):
        written = os.fspath(source)
        files[""] = File(written, os.path.abspath(written), "")
        ingredients.plugins[TREE] = _plugin(_split(written)[0])
    elif not files:
        grower = _given(source, ingredients)
    if TREE in ingredients.plugins:
        grower, own_parts = _in_plugin(ingredients.plugins[TREE], files[""].name, plugins)
        ingredients.skills.update({part.name: part.__module__ for part in parts})
        ingredients.given = tuple(parts)
        return grower, [*parts, *own_parts]
    grower = grower or _imported(ingredients.skills[TREE], files[""].text.partition("\n")[0], plugins)
    ingredients.skills.update({part.name: part.__module__ for part in parts})
    ingredients.given = (grower, *parts)
    return grower, parts


def _split(written: str) -> tuple[str, str]:
    """The file or module, and the name in it."""
    named = re.fullmatch(r"(.+):([^\W\d][\w.]*)", written)
    return (named[1], named[2]) if named and not written.endswith(".py") else (written, "")


def _plugin(place: str) -> Plugin:
    if place.endswith(".py") and not os.path.isfile(os.path.expanduser(place)):
        raise InputError(f"there is no Python file '{place[:300]}'. Check the path.")
    return find_plugin(place, Path())


def _in_plugin(plugin: Plugin, written: str, may_run: bool) -> tuple[Grower, Parts]:
    place, name = _split(written)
    if not may_run:
        raise InputError("this mission is Python code, and plugins are turned off", Location(place))
    with noting_places():
        module = import_plugin(plugin)
    if not name:
        name = next((each for each in USUAL_NAMES if _gives_a_tree(vars(module).get(each))), "")
    found = _member(module, name)
    if not _gives_a_tree(found):
        raise InputError(_not_found(module, place, name, found), Location(place))
    grower = Grower(found, lends=False)  # type: ignore[arg-type]
    return grower, parts_in(module)


def _member(module: object, name: str) -> object:
    return reduce(lambda owner, step: getattr(owner, step, None), name.split("."), module)


def _gives_a_tree(found: object) -> bool:
    return isinstance(found, Behaviour | BehaviourTree) or (callable(found) and not leaves_in(found))


def _not_found(module: ModuleType, place: str, name: str, found: object) -> str:
    own = [
        key
        for key, value in vars(module).items()
        if not key.startswith("_")
        and (
            isinstance(value, BehaviourTree)
            or (isinstance(value, Behaviour) and value.parent is None)
            or (inspect.isfunction(value) and value.__module__ == module.__name__ and key != "main")
        )
    ]
    if found is not None:
        return f"'{name}' is not a py_trees tree, or a function that builds one"
    if name and own:
        return f"there is no '{name[:60]}' here. {suggest(name, own)}"
    advice = "Write 'def create_root():', which returns the root of a py_trees tree"
    if own:
        advice += f", or name one, as in {place}:{own[0]}"
    if leaves_in(module) and not own:
        advice += ". To use its skills in a YAML mission, name it under 'plugins:'"
    return f"there is no tree here. {advice}"


def _given(source: object, ingredients: Ingredients) -> Grower:
    if not _gives_a_tree(source):
        raise InputError(f"{source!r:.60} is one node. Put it in a tree with as_behaviour()")
    grower = Grower(source)  # type: ignore[arg-type]
    function = grower.function
    module = str(getattr(function, "__module__", "") or "")
    name = str(getattr(function, "__qualname__", "")) if function else ""
    # The text goes into a trial's digest, and its first line tells `rerun` what to import.
    ingredients.files.texts[""] = File("<mission>", os.path.abspath("<mission>"), f"{name}\n{_text(grower)}")
    ingredients.skills[TREE] = module or "__main__"
    if isinstance(source, Behaviour | BehaviourTree):
        root = source.root if isinstance(source, BehaviourTree) else source
        # So that a worker is sent the code of those that it cannot import.
        modules = {type(each).__module__ for each in behaviours_in(root)}
        ingredients.skills.update(
            {f"{TREE} {each}": each for each in modules if not each.startswith(_LIBRARIES)}
        )
    return grower


def _text(grower: Grower) -> str:
    if (function := grower.function) is None:
        return repr(outline_of(mirrored(grower.look({}))).rows())
    try:
        code = inspect.getsource(getattr(function, "func", function))
    except (OSError, TypeError):
        code = ""
    return f"{code}{plain([getattr(function, 'args', ()), getattr(function, 'keywords', {})])}"


def _imported(module: str, name: str, may_run: bool) -> Grower:
    if not may_run:
        raise InputError("this mission is Python code, and plugins are turned off")
    found = None
    if name and module != "__main__":
        try:
            found = _member(importlib.import_module(module), name)
        except (ImportError, ValueError, TypeError):
            found = None
    if not _gives_a_tree(found):
        raise InputError(
            "this tree was given from Python, and cannot be imported here. To run a recording again, put "
            "a function create_root() in a file, and load that file"
        )
    return Grower(found)  # type: ignore[arg-type]
