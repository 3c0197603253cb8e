"""Reads and checks a mission, and keeps all that it was made from."""

import importlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from feelway.formats.errors import InputError
from feelway.missions.language.arguments import Argument
from feelway.missions.language.checker.flow import Flow, Needs
from feelway.missions.language.checker.structure import callees_first
from feelway.missions.language.files import File, Files, MissionSource
from feelway.missions.language.findings import Abandoned, Findings
from feelway.missions.language.importing import import_plugin
from feelway.missions.language.plugins import Leaf, Plugin, find_plugin, leaves_in
from feelway.missions.language.program import Program, ProgramReader
from feelway.missions.language.tree import Definition

#: Whether plugins may be run. "installed" allows only files that this machine has, unchanged.
Trust: TypeAlias = bool | Literal["installed"]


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
    given: tuple[Leaf, ...] = ()


@dataclass(frozen=True)
class Checked:
    """A mission, the order in which to check its definitions, and what it needs with its defaults."""

    program: Program
    order: list[Definition]
    needs: Needs
    reader: ProgramReader

    def needs_with(self, settings: Mapping[str, Argument], findings: Findings) -> Needs:
        """Check it again with other values for its parameters."""
        try:
            return Flow(self.program, self.order, findings).check_tree(settings) if settings else self.needs
        except Abandoned:
            return self.needs


def read_and_check(
    source: MissionSource,
    ingredients: Ingredients,
    findings: Findings,
    plugins: Trust = True,
    skills: Iterable[object] = (),
) -> Checked | None:
    """Every problem goes to `findings`. None if one of them left nothing to check."""

    def load_plugin(written: str, within: File) -> list[Leaf]:
        key = f"{within.path}\n{written}"
        if key not in ingredients.plugins:
            ingredients.plugins[key] = find_plugin(written, within.folder)
        plugin = ingredients.plugins[key]
        if plugins == "installed" and not plugin.is_on_disk:
            raise InputError(
                f"the plugin '{written}' has changed or is missing here, and its recorded copy is code. "
                "Allow that with --trust-plugins only if you trust whoever made the recording"
            )
        return leaves_in(import_plugin(plugin))

    reader = ProgramReader(ingredients.files, load_plugin if plugins else None, findings)
    try:
        with findings.collecting():
            for leaf in _given_leaves(skills, ingredients, bool(plugins)):
                reader.vocabulary.add(leaf)
            program = reader.read(source)
            order = callees_first((*program.definitions, program.main), findings)
            flow = Flow(program, order, findings)
            flow.check_behaviours()
            return Checked(program, order, flow.check_tree({}), reader)
    except Abandoned:
        pass
    return None


def _given_leaves(skills: Iterable[object], ingredients: Ingredients, may_import: bool) -> list[Leaf]:
    given = []
    for each in skills:
        if not (leaves := leaves_in(each)):
            raise InputError(f"{each!r:.80} is not a skill. Mark it with @skill, or wrap it in leaf()")
        given += leaves
    if given:
        ingredients.skills = {leaf.name: _home_of(leaf) for leaf in given}
        ingredients.given = tuple(given)
        return given
    return [_imported(name, module) for name, module in ingredients.skills.items() if may_import]


def _home_of(leaf: Leaf) -> str:
    return str(getattr(getattr(leaf, "function", None) or getattr(leaf, "factory", None), "__module__", ""))


def _imported(name: str, module: str) -> Leaf:
    try:
        return next(leaf for leaf in leaves_in(importlib.import_module(module)) if leaf.name == name)
    except (ImportError, ValueError, TypeError, StopIteration):
        raise InputError(
            f"the skill '{name}' was given from Python, and cannot be imported from '{module}' here. "
            "Put it in a file, and name that under 'plugins:'"
        ) from None
