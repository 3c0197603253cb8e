"""What the checker can say of a py_trees tree. Python may do anything, so what it suspects is a warning."""

import inspect
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from py_trees import behaviours, composites, decorators
from py_trees.behaviour import Behaviour

from feelway.behaviours.leaves.py_trees_blackboard import written_by
from feelway.behaviours.leaves.py_trees_leaf import LeafType
from feelway.behaviours.node import Node as Built
from feelway.behaviours.tree import outline_of, walk
from feelway.formats.errors import InputError, Problem
from feelway.formats.recording.header import Outline
from feelway.missions.language.arguments import Argument, wanted_by
from feelway.missions.language.checker.flow import Flow, Needs
from feelway.missions.language.checker.structure import callees_first
from feelway.missions.language.expressions.syntax import Constant
from feelway.missions.language.expressions.types import Boolean, Numeric, Text, Type, Unknown
from feelway.missions.language.findings import Findings
from feelway.missions.language.importing import import_plugin
from feelway.missions.language.loading import TREE, Checked, Ingredients, Plugins, extra_plugins
from feelway.missions.language.plugins import find_plugin, parts_in
from feelway.missions.language.program import Program, ProgramReader
from feelway.missions.language.tree import ROBOT_KEYS, Declared, Definition, Node
from feelway.missions.language.values import as_written
from feelway.missions.python_trees.children import SkillChild, reader_for
from feelway.missions.python_trees.growing import (
    Grower,
    Grown,
    behaviours_in,
    label_of,
    location_of,
    mirrored,
)
from feelway.missions.python_trees.places import place_of
from feelway.missions.python_trees.sources import USUAL_NAMES, find_tree
from feelway.robots.description import Description
from feelway.skills.parameters import Parameter

#: The checker's words for a mission's nodes, and py_trees' for the same.
_REWORDED = {
    r"Use '(sequence|fallback)'": "Use memory=True",
    "'reactive_sequence'": "a Sequence with memory=False",
    "'reactive_fallback'": "a Selector with memory=False",
    "'sequence'": "Sequence",
    "'fallback'": "Selector",
    "'parallel'": "Parallel",
    r"with 'set' or 'save_as'": "with save_as, or on the blackboard",
}


@dataclass(frozen=True)
class CheckedTree(Checked):
    """A py_trees tree, as its function builds it from these arguments. With one lacking it has no shape."""

    grower: Grower
    arguments: Mapping[str, Any]
    shape: Outline | None
    has_dice: bool

    def shaped_by(self, settings: Mapping[str, Argument], findings: Findings) -> Checked:
        if not settings:
            return self
        parameters = self.grower.parameters
        arguments = {name: parameters[name].validate(each.value) for name, each in settings.items()}
        return _checked(self.grower, arguments, self.program, self.reader, findings)

    def needs_with(
        self, settings: Mapping[str, Argument], robot: Description | None, findings: Findings
    ) -> Needs:
        suspicions = Findings()
        needs = super().needs_with(settings, robot, suspicions)
        findings.extend(map(_as_warning, suspicions.problems))
        return needs

    @property
    def is_random(self) -> bool:
        return self.has_dice

    def outline(self) -> Outline:
        if self.shape is None:
            lacking = next(name for name, each in self.grower.parameters.items() if each.required)
            message = f"{self.grower.name}() needs '{lacking}' to build its tree. Give that a default"
            raise InputError(message, self.program.main.location)
        return self.shape

    def build(self) -> Built:
        root = self.grower.build(self.arguments)
        outline_of(root)
        if self.grower.function and [node.path for node in walk(root)] != self._paths:
            raise InputError(
                f"{self.grower.name}() builds a different tree each time, so its runs cannot be compared. "
                "Leave chance to the behaviours' update(), and give them names that do not change",
                self.program.main.location,
            )
        return root

    @cached_property
    def _paths(self) -> list[str]:
        return [node.path for node, _ in self.outline().walk()]


def read_tree(
    source: object, ingredients: Ingredients, findings: Findings, plugins: Plugins, given: Iterable[object]
) -> Checked:
    """Raises InputError."""
    grower, parts = find_tree(source, ingredients, plugins is not False, given)
    location = location_of(grower.function)
    reader, file = reader_for("succeed", location, findings)
    program = reader.read("")
    reader.parts += parts
    for written in extra_plugins(plugins, ingredients) if plugins is not False else ():
        plugin = ingredients.plugins.get(key := f"\n{written}") or find_plugin(written, Path())
        ingredients.plugins[key] = plugin
        reader.parts += parts_in(import_plugin(plugin))
    name = grower.name
    if name in USUAL_NAMES and TREE in ingredients.plugins:
        name = ingredients.plugins[TREE].module.rpartition(".")[2]
    described = inspect.getdoc(grower.function) if inspect.isfunction(grower.function) else ""
    main = Definition(name, file, location, (described or "").partition("\n")[0])
    main.parameters = {key: _declared(each, main) for key, each in grower.parameters.items()}
    return _checked(grower, {}, replace(program, main=main), reader, findings)


def _declared(parameter: Parameter, main: Definition) -> Declared:
    """What an argument takes is told by its annotation, or else by its default."""
    name, default = parameter.name, parameter.default
    by_default: dict[type, Type] = {bool: Boolean(), str: Text(), float: Numeric(), int: Numeric()}
    wanted = by_default.get(type(default), Unknown()) if parameter.annotation is Any else wanted_by(parameter)
    if parameter.required:
        return Declared(name, main.location, None, wanted)
    written = Argument(name, Constant(default), main.location, as_written(default), (), wanted, value=default)
    return Declared(name, main.location, written, wanted)


def _checked(
    grower: Grower, arguments: Mapping[str, Any], program: Program, reader: ProgramReader, findings: Findings
) -> CheckedTree:
    main, definitions, shape = replace(program.main, body=Node("broken", "", None)), [], None
    has_dice = False
    if all(name in arguments for name, each in grower.parameters.items() if each.required):
        grown = grower.look(arguments)
        shape, has_dice = outline_of(mirrored(grown)), any(map(_takes_seed, behaviours_in(grown.root)))
        children = [each for each in behaviours_in(grown.root) if isinstance(each, SkillChild)]
        programs = {id(each): each.program for each in children}
        definitions = [definition for each in programs.values() for definition in each.definitions]
        known = Node("broken", "", None, saves=_set_by_others(grown, children))
        main.body = Node("sequence", "sequence", None, children=(known, _as_written(grown.root, programs)))
    program = replace(program, main=main, definitions=tuple(dict.fromkeys(definitions)))
    order = callees_first((*program.definitions, main), findings)
    suspicions = Findings()
    # The values of arguments are left to `needs_with`.
    needs = Flow(program, order, suspicions).check_tree({})
    findings.extend(map(_as_warning, () if arguments else suspicions.problems))
    return CheckedTree(program, order, needs, reader, grower, arguments, shape, has_dice)


def _takes_seed(behaviour: Behaviour) -> bool:
    takes = behaviour.setup.__code__.co_varnames if inspect.ismethod(behaviour.setup) else ()
    return "seed" in takes or isinstance(behaviour, behaviours.ProbabilisticBehaviour)


def _set_by_others(grown: Grown, children: list[SkillChild]) -> tuple[str, ...]:
    """The keys that the host has set, or that some client other than a skill's may write, at any time."""
    own = {each.blackboard.id() for each in children if not each.remap}
    board = grown.view.board
    keys = [key for key, users in board.metadata.items() if (users.write | users.exclusive) - own]
    keys += (*board.written, *board.hosts_keys(), *(key for each in children for key in each.remap))
    for behaviour in behaviours_in(grown.root):
        keys += written_by(behaviour) if not isinstance(behaviour, SkillChild) or behaviour.remap else ()
    return tuple({key.lstrip("/"): None for key in keys if key.lstrip("/") not in ROBOT_KEYS})


def _as_written(behaviour: Behaviour, programs: Mapping[int, Program]) -> Node:
    """The node of a mission that the checker would go through in the same way."""
    if program := programs.get(id(behaviour)):
        return replace(program.main.body, label=label_of(behaviour))
    children = tuple(_as_written(child, programs) for child in behaviour.children)
    name, location = label_of(behaviour), place_of(behaviour).location
    if not children:
        return Node("leaf", name, location, callee=_leaf_type(type(behaviour)))
    prefix = "" if vars(behaviour).get("memory") else "reactive_"
    kinds: dict[type, str] = {
        composites.Sequence: f"{prefix}sequence",
        composites.Selector: f"{prefix}fallback",
        composites.Parallel: "parallel",
        decorators.Inverter: "invert",
        decorators.FailureIsSuccess: "force_success",
        decorators.SuccessIsFailure: "force_failure",
        decorators.PassThrough: "sequence",
    }
    return Node(kinds.get(type(behaviour), "broken"), name, location, children=children)


@lru_cache(maxsize=1024)
def _leaf_type(kind: type[Behaviour]) -> LeafType:
    return LeafType(kind, kind.__name__, ())


def _as_warning(problem: Problem) -> Problem:
    message = problem.message
    for ours, theirs in _REWORDED.items():
        message = re.sub(ours, theirs, message)
    return Problem(message, problem.location, "warning")
