"""Reads and checks a mission, and keeps all that it was made from."""

import importlib
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from types import ModuleType
from typing import TypeAlias

from py_trees.behaviour import Behaviour
from py_trees.trees import BehaviourTree

from feelway.behaviours.node import Node
from feelway.behaviours.tree import outline_of
from feelway.formats.errors import InputError, Location, Problem
from feelway.formats.names import fold_name
from feelway.formats.recording.header import Outline
from feelway.missions.language.arguments import Argument
from feelway.missions.language.building import build
from feelway.missions.language.checker.flow import Flow, Needs
from feelway.missions.language.checker.limits import beyond_limits
from feelway.missions.language.checker.skills import missing_parts, wrong_settings
from feelway.missions.language.checker.structure import callees_first
from feelway.missions.language.files import File, Files, MissionSource
from feelway.missions.language.findings import Abandoned, Findings
from feelway.missions.language.importing import import_plugin
from feelway.missions.language.plugins import Leaf, Plugin, find_plugin, leaves_in, parts_in
from feelway.missions.language.program import Program, ProgramReader
from feelway.missions.language.tree import Definition
from feelway.robots.description import Description
from feelway.robots.loading import RobotSource, load_robot
from feelway.robots.simulated.part import SimulatedPart

#: What Python may hand to a mission.
Given: TypeAlias = Leaf | type[SimulatedPart]
#: Where the mission is a py_trees tree, its file is under this in `plugins`, or its module in `skills`.
TREE = "<tree>"
#: Whether to run a mission's plugins; or more files and modules to run besides them.
Plugins: TypeAlias = bool | Sequence[str | os.PathLike[str]]


@dataclass
class Ingredients:
    """What a mission is made from. It is filled from the disk by a first load, or from a bundle.

    Attributes:
        plugins: Each under the way that it was asked for.
        skills: For each skill that Python handed over, the module that defines it.
        given: Those skills themselves, which no bundle can hold.
    """

    files: Files = field(default_factory=Files)
    plugins: dict[str, Plugin] = field(default_factory=dict)
    skills: dict[str, str] = field(default_factory=dict)
    given: tuple[object, ...] = ()

    @property
    def modules(self) -> list[str]:
        """The code that it is known to need, by name."""
        return sorted({*(plugin.module for plugin in self.plugins.values()), *self.skills.values()})

    @property
    def own_skills(self) -> set[str]:
        """What the skills in that code seem to be called, without running it."""
        named = {fold_name(name) for name in self.skills}
        return named.union(*(plugin.skill_names for plugin in self.plugins.values()))


@dataclass(frozen=True)
class Checked:
    """A mission, the order in which to check its definitions, and what it needs with its defaults."""

    program: Program
    order: list[Definition]
    needs: Needs
    reader: ProgramReader

    @property
    def is_random(self) -> bool:
        """Whether the tree itself is known to use the run's seed."""
        return False

    def shaped_by(self, settings: Mapping[str, Argument], findings: Findings) -> "Checked":
        """The mission with these values. Only a tree that Python builds from them is another."""
        return self

    def build(self) -> Node:
        """A new tree, which shares nothing with any other."""
        root = build(self.program.main.body)
        root.origin = self.program
        return root

    def outline(self) -> Outline:
        return outline_of(self.build())

    def needs_with(
        self, settings: Mapping[str, Argument], robot: Description | None, findings: Findings
    ) -> Needs:
        """Check it again with other values for its parameters, and on a robot whose parts it asks about."""
        if not (settings or (robot and self.needs.asks_about_parts)):
            return self.needs
        try:
            return Flow(self.program, self.order, findings, robot).check_tree(settings)
        except Abandoned:
            return self.needs

    def misfits(self, needs: Needs, robot: Description) -> list[Problem]:
        """What is wrong with running it on this robot."""
        strict = () if self.program.main.dialect else (need for need in needs.parts if not need[0].dialect)
        lacking = missing_parts(dict.fromkeys(strict), robot)
        return [*lacking, *beyond_limits(needs.parts, robot), *wrong_settings(self.reader.parts, robot)]

    def lacking(self, needs: Needs, robot: Description) -> dict[str, Problem]:
        """The skills of XML's trees that cannot run on this robot, and may be mocked: why, by name."""
        found: dict[str, Problem] = {}
        for node, part in needs.parts:
            for problem in (
                missing_parts({(node, part): None}, robot)
                if node.dialect or self.program.main.dialect
                else ()
            ):
                found.setdefault(node.name, problem)
        return found

    def robot(self, chosen: RobotSource = None) -> Description:
        """The robot to run it on. An XML tree has none, unless all that it needs is the default robot's."""
        robot = load_robot(self.program.robot if chosen is None else chosen)
        is_open = chosen is None and self.program.robot is None and self.program.main.dialect
        if is_open and (not self.needs.parts or self.lacking(self.needs_with({}, robot, Findings()), robot)):
            return load_robot("no-robot")
        return robot


def read_and_check(
    source: MissionSource,
    ingredients: Ingredients,
    findings: Findings,
    plugins: Plugins = True,
    skills: Iterable[object] = (),
) -> Checked | None:
    """Every problem goes to `findings`. None if one of them left nothing to check.

    Without `plugins` nothing is imported on the word of a file: no plugin, entry point or skill's module.
    """
    extra, plugins = extra_plugins(plugins, ingredients), plugins is not False
    if is_python_tree(source, ingredients):
        message = (
            "this is a py_trees tree, which has no YAML or XML. It can be checked, run, trialled and drawn"
        )
        findings.error(message, Location(str(source)) if isinstance(source, str | os.PathLike) else None)
        return None

    def load_plugin(written: str, within: File) -> ModuleType:
        key = f"{within.path}\n{written}"
        if key not in ingredients.plugins:
            ingredients.plugins[key] = find_plugin(written, within.folder)
        return import_plugin(ingredients.plugins[key])

    reader = ProgramReader(ingredients.files, load_plugin if plugins else None, findings)
    if not plugins:
        reader.vocabulary.withheld |= ingredients.own_skills
    try:
        with findings.collecting():
            for leaf in _given_leaves(skills, ingredients, plugins):
                if isinstance(leaf, type):
                    reader.parts.append(leaf)
                else:
                    reader.vocabulary.add(leaf)
            program = reader.read(source, extra)
            order = callees_first((*program.definitions, program.main), findings)
            flow = Flow(program, order, findings)
            flow.check_behaviours()
            return Checked(program, order, flow.check_tree({}), reader)
    except Abandoned:
        pass
    return None


def extra_plugins(plugins: Plugins, ingredients: Ingredients) -> list[str]:
    """Those that no file names. A bundle keeps an earlier load's under a file that has no path."""
    named = () if isinstance(plugins, bool) else [plugins] if isinstance(plugins, str) else plugins
    kept = (key[1:] for key in ingredients.plugins if key.startswith("\n"))
    return list(dict.fromkeys((*(os.fspath(each) for each in named), *kept)))


def is_python_tree(source: object, ingredients: Ingredients) -> bool:
    """Whether it is a py_trees tree, a function that builds one, "file.py[:name]" or "module:name"."""
    if ingredients.files.texts:
        return TREE in ingredients.plugins or TREE in ingredients.skills
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, Behaviour | BehaviourTree) or callable(source)
    text = str(os.fspath(source))
    in_file = re.fullmatch(r"(?!\{?\w+: ).*\.py(:[^\W\d][\w.]*)?", text)
    in_module = re.fullmatch(r"(?!.*\.(?i:xml):)[^\W\d][\w.]+:[^\W\d][\w.]*", text)
    return bool(in_file or (in_module and not os.path.exists(text)))


def _given_leaves(skills: Iterable[object], ingredients: Ingredients, may_import: bool) -> list[Given]:
    given: list[Given] = []
    for each in skills:
        if not (leaves := _offered(each)):
            raise InputError(f"{each!r:.80} is not a skill. Mark it with @skill, or wrap it in leaf()")
        given += leaves
    if given:
        ingredients.skills = {leaf.name: _home_of(leaf) for leaf in given}
        ingredients.given = tuple(given)
        return given
    return [import_given(name, module) for name, module in ingredients.skills.items() if may_import]


def _offered(source: object) -> list[Given]:
    return [*leaves_in(source), *parts_in(source)]


def _home_of(leaf: Given) -> str:
    if isinstance(leaf, type):
        return leaf.__module__
    return str(getattr(getattr(leaf, "function", None) or getattr(leaf, "factory", None), "__module__", ""))


def import_given(name: str, module: str) -> Given:
    """The skill or part that a bundle names. Raises InputError."""
    try:
        return next(leaf for leaf in _offered(importlib.import_module(module)) if leaf.name == name)
    except (ImportError, ValueError, TypeError, StopIteration):
        raise InputError(
            f"the skill '{name}' was given from Python, and cannot be imported from '{module}' here. "
            "Put it in a file, and name that under 'plugins:'"
        ) from None
