"""A skill, or any other node that a mission can name, as a child in a py_trees tree."""

import os
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from py_trees.behaviour import Behaviour

from feelway.behaviours.child import Child
from feelway.behaviours.node import Node
from feelway.formats.documents import Document
from feelway.formats.errors import InputError, Location
from feelway.missions.floor_plans import build_with, open_floor_plans
from feelway.missions.language.building import build
from feelway.missions.language.checker.structure import callees_first
from feelway.missions.language.files import File, Files
from feelway.missions.language.findings import Findings
from feelway.missions.language.kinds import Kind
from feelway.missions.language.plugins import Leaf, leaves_in
from feelway.missions.language.program import Program, ProgramReader
from feelway.missions.python_trees.places import note_place, place_of


def as_behaviour(
    node: Leaf | str,
    /,
    *values: Any,
    name: str | None = None,
    save_as: str | Mapping[str, str] | None = None,
    remap: Mapping[str, str] | None = None,
    **arguments: Any,
) -> Behaviour:
    """A py_trees behaviour that runs a skill: `as_behaviour(walk, "1 m")`. Raises InputError.

    Args:
        node: A skill or a `leaf`; or the name of anything that `feelway list` shows, such as "walk_by_cane".
        values: Its first arguments. Like the others, each is a Python value, or text as a mission has it,
            such as "50 cm" or "$wall.distance". One that is required and left out is read from its key.
        name: What displays, recordings and stand-ins call it; by default, the skill's name.
        save_as: The key for its result, or a key for each of its outputs.
        remap: For a key that it reads or saves, the one on py_trees' blackboard: {"wall": "/left/wall"}.
    """
    if isinstance(node, Behaviour):
        raise InputError(f"'{node.name}' is a py_trees behaviour already. Add it to its parent as it is")
    if not isinstance(node, str) and leaves_in(node) != [node]:
        raise InputError(
            f"as_behaviour() takes a skill or its name, not {getattr(node, '__name__', node)!r:.60}. Mark a "
            "function with @skill or @condition, and pass it without calling it"
        )
    return SkillChild(_Written(node, values, arguments, save_as), name, remap or {})


class _Written(NamedTuple):
    node: Leaf | str
    values: tuple[Any, ...]
    arguments: Mapping[str, Any]
    save_as: str | Mapping[str, str] | None


class SkillChild(Child):
    """What `as_behaviour` makes."""

    def __init__(self, written: _Written, name: str | None, remap: Mapping[str, str]) -> None:
        self._written, self.remap = written, dict(remap)
        place = note_place(self)
        body = self.program.main.body
        reads = [key for node in body.walk() for each in node.arguments.values() for key in each.keys]
        saves = [key for node in body.walk() for key in node.saves]
        for key, target in remap.items():
            if key not in (*reads, *saves) or not isinstance(target, str):
                used = ", ".join(dict.fromkeys((*reads, *saves))) or "none"
                message = f"'remap' takes a key's name for each of the keys that '{body.name}' uses: {used}"
                raise InputError(message, place.location)
        super().__init__(body.name if name is None else name, reads, saves, remap)

    @property
    def program(self) -> Program:
        """A mission whose tree is this one node."""
        written, location = self._written, place_of(self).location
        if not _is_plain(written[1:]):
            return _read(written, location)
        return _remembered(_Key(written), location, os.getcwd())

    def build(self, alone: bool) -> Node:
        main, findings = self.program.main, Findings()
        plans = open_floor_plans(main, {}, {}, findings) if alone else {}
        findings.raise_errors()
        node = build_with(plans, lambda: build(main.body))
        node.origin = self.program
        return node.written(self.name, *place_of(self), node.written_arguments)


def _is_plain(value: object) -> bool:
    """Whether its `repr` tells it from every other value."""
    if type(value) is dict:
        return all(map(_is_plain, value.items()))
    if type(value) is tuple or type(value) is list:
        return all(map(_is_plain, value))
    return value is None or type(value) in (bool, int, float, str)


class _Key:
    def __init__(self, written: _Written) -> None:
        self.written, self._key = written, (written.node, repr(written[1:]))

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and self._key == other._key


@lru_cache(maxsize=4096)
def _remembered(key: _Key, location: Location | None, folder: str) -> Program:
    """A tree is built anew for every run. Paths start from `folder`."""
    return _read(key.written, location)


def reader_for(tree: object, location: Location | None, findings: Findings) -> tuple[ProgramReader, File]:
    """A reader of the mission that has this tree, in which Python's objects may stand as values."""
    file = File(location.file if location else "<mission>", os.path.abspath("<mission>"), "")
    vars(file)["document"] = Document.of({"tree": tree}, location)
    return ProgramReader(Files({"": file}), _no_plugin, findings), file


def _no_plugin(written: str, within: File) -> Any:
    raise InputError("a node has no plugins")


def _read(written: _Written, location: Location | None) -> Program:
    findings = Findings()
    node: dict[str, object] = {}
    reader, _ = reader_for(node, location, findings)
    with findings.collecting(location):
        if not isinstance(written.node, str):
            reader.vocabulary.add(written.node)
        name = written.node if isinstance(written.node, str) else written.node.name
        callee = reader.vocabulary.find(name)
        node[name] = _body(written, name, [] if isinstance(callee, Kind | None) else list(callee.parameters))
        if written.save_as is not None:
            node["save_as"] = written.save_as
        program = reader.read("")
        callees_first((*program.definitions, program.main), findings)
    findings.raise_errors()
    return program


def _body(written: _Written, name: str, parameters: list[str]) -> object:
    """What follows the node's name in a mission."""
    values, arguments = written.values, written.arguments
    if len(values) == 1 and not (arguments or parameters):
        return values[0]
    if len(values) > len(parameters):
        raise InputError(f"'{name}' is given too many arguments. Name them, as in distance='1 m'")
    for twice in arguments.keys() & parameters[: len(values)]:
        raise InputError(f"'{name}' is given '{twice}' twice. Keep one")
    return {**dict(zip(parameters, values, strict=False)), **arguments} or None
