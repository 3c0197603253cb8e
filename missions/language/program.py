"""Reading a whole mission: its file, what that includes, its plugins and its trees."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from feelway.formats.documents import Document
from feelway.formats.errors import InputError, Location
from feelway.formats.names import fold_name, match_name
from feelway.formats.sources import check_document
from feelway.formats.units import Frequency, describe
from feelway.formats.validation import validate
from feelway.missions.language.arguments import Argument
from feelway.missions.language.checker.entries import keys_named, reads_scripts
from feelway.missions.language.expressions.types import Unknown
from feelway.missions.language.files import OF_THE_FLAGS, File, Files, MissionSource
from feelway.missions.language.findings import Findings
from feelway.missions.language.instants import read_condition
from feelway.missions.language.keywords import one_or_many, read_key, read_keywords, read_text
from feelway.missions.language.nodes import NodeReader
from feelway.missions.language.parameters import read_parameters
from feelway.missions.language.plugins import leaves_in, parts_in, skill_names
from feelway.missions.language.sizing import Sizer
from feelway.missions.language.tree import (
    DIALECT,
    MAX_NODES,
    SHARED_KEYS,
    TOO_MANY_NODES,
    Declared,
    Definition,
)
from feelway.missions.language.unimplemented import read_declaration
from feelway.missions.language.unoffered import unoffered
from feelway.missions.language.vocabulary import Vocabulary, kind_named
from feelway.missions.running.plan import Plan
from feelway.robots.simulated.part import SimulatedPart

if TYPE_CHECKING:
    from feelway.missions.interchange.reading import Translation

MISSION_KEYS: Mapping[str, str] = {
    "format": "The version of the file format: 1.",
    "name": "What reports call the mission; by default, the file's name.",
    "description": "What it does.",
    "robot": "A bundled robot's name, or a path; by default, bonten-maru-ii.",
    "world": "A bundled world's name, a path, or a world written in place; by default, an empty floor.",
    "tick_rate": "How often the tree is ticked, from 1 to 200 Hz; by default, 20 Hz.",
    "parameters": "Keys with a default, which --set changes.",
    "plugins": "Python files or modules whose skills the mission uses. They are run when it is loaded.",
    "include": "Files whose behaviours and plugins the mission uses.",
    "behaviours": "Named subtrees, which are called like skills.",
    "unimplemented": "Nodes that are only declared, with their ports. A run must mock them.",
    "dialect": f"{DIALECT}, if its keys, scripts and subtrees mean what they do in that library's XML.",
    "tree": "The root node.",
    "expect": "Conditions that must hold at the end of a run.",
}
DEFINITION_KEYS: Mapping[str, str] = {
    "description": "What it does.",
    "parameters": "Its arguments, each with a default or none.",
    "saves": "The key, or keys, that it hands to its caller when it succeeds.",
    "do": "Its root node.",
}

#: What Nav2's leaves are given, though no tree names it.
_OF_A_NAVIGATOR = ("map",)

TickRate = Annotated[Frequency, Field(ge=1, le=200)]
#: Runs the plugin that a file names, and gives its module.
PluginLoader = Callable[[str, File], ModuleType]
Keywords = Mapping[str, Document | None]


@dataclass(frozen=True)
class Program:
    """A mission that has been read. `main` is its tree, and `definitions` holds every behaviour.

    Attributes:
        settings: What its own file gives for each of `MISSION_KEYS`.
        translation: What its own file was read as, if that is XML.
    """

    main: Definition
    definitions: tuple[Definition, ...]
    expectations: tuple[Argument, ...]
    world: Document | None
    robot: Document | None
    vocabulary: Vocabulary
    has_tree: bool
    tick_rate: float
    settings: Keywords = field(default_factory=dict)
    translation: "Translation | None" = None

    @cached_property
    def _keys_named(self) -> tuple[set[str], bool]:
        definitions = (self.main, *self.definitions)
        return {*keys_named(definitions), *_OF_A_NAVIGATOR}, reads_scripts(definitions)

    def settable(self, given: Iterable[object]) -> Mapping[str, Declared]:
        """What --set can give: its parameters, and any key that a tree of XML's dialect names.

        A script that is read from a key may name any of those that are `given`.
        """
        if not self.main.dialect:
            return self.main.parameters
        named, is_open = self._keys_named
        keys = sorted(named.union(map(str, given) if is_open else ()))
        return {key: Declared(key, None, None, Unknown(), is_optional=True) for key in keys} | {
            **self.main.parameters
        }


def _require_mission(file: File) -> None:
    document, advice = file.document, "Put the nodes under 'tree:'"
    if isinstance(document.value, list):
        raise document.error(f"a mission is a mapping of keys and values, not a list. {advice}")
    check_document(document, "mission")
    has_nodes = any(match_name(key, ("tree", "behaviours")) for key in document.value)
    if not has_nodes and (node := next(filter(kind_named, document.value), None)):
        raise InputError(f"'{node}' is a node, not a key of a mission. {advice}", document.key_location(node))


class ProgramReader:
    """Reads one mission. Problems go to the findings, unless they leave nothing to read."""

    def __init__(self, files: Files, load_plugin: PluginLoader | None, findings: Findings) -> None:
        self._files = files
        self._load_plugin = load_plugin
        self._findings = findings
        self._counter = itertools.count()
        self._seen: set[str] = set()
        self._bodies: list[tuple[Definition, Document]] = []
        self._bodies_read = 0
        self._translation: Translation | None = None
        #: What the plugins offer to simulate the user's own parts.
        self.parts: list[type[SimulatedPart]] = []
        self.vocabulary = Vocabulary(self._bundled, entry_points=load_plugin is not None)

    def read(self, source: MissionSource, plugins: Iterable[str] = ()) -> Program:
        """Raises InputError if the file is no mission at all, and Abandoned if it is past a limit.

        `plugins` are loaded besides its own. Their paths start from the working directory.
        """
        file = self._files.mission(source)
        for written in plugins:
            with self._findings.collecting():
                self._plugin(Document(written), OF_THE_FLAGS)
        top = self._take_in(file, ())
        name = read_text(top.get("name"), "name", self._findings) or Path(file.name).stem.strip("<>")
        tree = top.get("tree")
        home = read.trees[read.main][0] if (read := self._translation) and read.main else file
        location = Location(file.name) if file.is_xml else file.document.location
        main = Definition(name, home, location, dialect=self._is_dialect(top))
        main.description = read_text(top.get("description"), "description", self._findings)
        main.parameters = read_parameters(top.get("parameters"), self._findings)
        for key in () if main.dialect else main.parameters.keys() & SHARED_KEYS:
            message = (
                f"'{key}' comes from the world or from --{key}. Write world: {{{key}: ...}}, or rename this"
            )
            self._findings.error(message, main.parameters[key].location)
        if tree:
            self._bodies.insert(0, (main, tree))
        elif "tree" not in top and not (top.get("behaviours") or top.get("unimplemented") or file.is_xml):
            self._findings.error(
                "a mission needs a 'tree'. Add one, such as tree: [walk: 1 m]", main.location
            )
        self._refuse_if_too_large()
        self.read_bodies()
        definitions = tuple(definition for definition, _ in self._bodies if definition is not main)
        expectations = self._expectations(top.get("expect"))
        world, robot, rate = top.get("world"), top.get("robot"), self._tick_rate(top.get("tick_rate"))
        parts = (main, definitions, expectations, world, robot, self.vocabulary, "tree" in top, rate)
        return Program(*parts, top, self._translation)

    def read_bodies(self) -> None:
        """Read the trees of the definitions so far, and of the bundled ones that they turn out to call."""
        while self._bodies_read < len(self._bodies):
            definition, body = self._bodies[self._bodies_read]
            self._bodies_read += 1
            reader = NodeReader(definition, self._files, self.vocabulary, self._findings, self._counter)
            definition.body = reader.read(body)

    def _refuse_if_too_large(self) -> None:
        sizer = Sizer(self.vocabulary, {definition: body.value for definition, body in self._bodies})
        for definition, body in self._bodies:
            if sizer.size(definition) > MAX_NODES:
                raise self._findings.abandon(TOO_MANY_NODES, body.location)

    def _take_in(self, file: File, includers: tuple[File, ...]) -> Keywords:
        """Make a file's behaviours and plugins known, and those of the files that it includes."""
        self._seen.add(file.path)
        if file.is_xml:
            return self._take_in_xml(file, includers)
        _require_mission(file)
        top = read_keywords(file.document, MISSION_KEYS, "a mission", "key", self._findings)
        self._import(top, file, includers)
        self._declare(top.get("unimplemented"))
        behaviours, dialect = top.get("behaviours"), self._is_dialect(top)
        if behaviours and isinstance(behaviours.value, Mapping):
            for name, document in behaviours.items():
                with self._findings.collecting(location := behaviours.key_location(name)):
                    definition = Definition(
                        name if dialect else fold_name(name), file, location, dialect=dialect
                    )
                    (self.vocabulary.declare if dialect else self.vocabulary.add)(
                        self._define(definition, document)
                    )
        elif behaviours and behaviours.value is not None:
            message = f"'behaviours' is a mapping of names to subtrees, not {describe(behaviours.value)}"
            self._findings.error(f"{message}. Write {{my_name: [walk: 1 m]}}", behaviours.location)
        return top

    def _take_in_xml(self, file: File, includers: tuple[File, ...]) -> Keywords:
        from feelway.missions.interchange.forest import gather
        from feelway.missions.interchange.reading import Translator

        forest, top = gather(file, self._files, self._findings), dict[str, Document | None]()
        if settings := forest.settings:
            check_document(settings, "<Feelway>")
            allowed = MISSION_KEYS.keys() - {"tree", "behaviours", "unimplemented", "dialect"}
            top = read_keywords(settings, allowed, "<Feelway>", "key", self._findings)
        self._import(top, file, includers)
        translation = Translator(forest, self.vocabulary, self._findings, not includers).translate()
        for name, entry in translation.unimplemented.items():
            with self._findings.collecting(entry.location):
                declared = read_declaration(name, entry.location, entry.document(), self._findings)
                self.vocabulary.declare(replace(declared, remark=translation.remarks[name]))
        for name, (home, root) in translation.trees.items():
            body = root.document(home.folder)
            if name == translation.main:
                top = {"name": Document(name), **top, "tree": body}
            if name != translation.main or translation.main_is_called:
                with self._findings.collecting(root.location):
                    self.vocabulary.declare(definition := Definition(name, home, root.location, dialect=True))
                    self._bodies.append((definition, body))
        if not includers:
            self._translation = translation
        return {**top, "dialect": Document(DIALECT)}

    def _import(self, top: Keywords, file: File, includers: tuple[File, ...]) -> None:
        for entry in one_or_many(top.get("plugins")):
            with self._findings.collecting(entry.location):
                self._plugin(entry, file)
        for entry in one_or_many(top.get("include")):
            with self._findings.collecting(entry.location):
                self._include(entry, (*includers, file))

    def _is_dialect(self, top: Keywords) -> bool:
        written = top.get("dialect")
        if written and str(written.value).lower() != DIALECT:
            self._findings.error(
                f"the only 'dialect' is {DIALECT}. Write that, or remove this", written.location
            )
        return written is not None

    def _declare(self, entries: Document | None) -> None:
        if entries and isinstance(entries.value, Mapping):
            for name, document in entries.items():
                with self._findings.collecting(location := entries.key_location(name)):
                    declared = read_declaration(name, location, document, self._findings)
                    self.vocabulary.declare(declared)
                    if hidden := self.vocabulary.hidden_by(declared):
                        advice = "To run that, remove this from 'unimplemented'"
                        self._findings.warn(f"'{name[:60]}' hides your '{hidden.name}'. {advice}", location)
        elif entries and entries.value is not None:
            message = "'unimplemented' is a mapping of names to their kinds. Write {open_door: action}"
            self._findings.error(message, entries.location)

    def _plugin(self, entry: Document, file: File) -> None:
        if not isinstance(entry.value, str):
            raise entry.error(f"a plugin is a Python file or a module's name, not {describe(entry.value)}")
        if self._load_plugin is None:
            self.vocabulary.note = "plugins are turned off"
            self.vocabulary.withheld |= skill_names(entry.value, file.folder)
            self._findings.warn(
                f"the plugin '{entry.value[:200]}' is not run: plugins are off", entry.location
            )
            return
        try:
            module = self._load_plugin(entry.value, file)
        except InputError:
            self.vocabulary.note = "a plugin did not load"
            raise
        self.vocabulary.unoffered |= unoffered(module)
        self.parts += (parts := parts_in(module))
        if not (leaves := leaves_in(module)) and not parts:
            message = (
                f"the plugin '{entry.value}' offers no skill. Mark one with @skill, or wrap one in leaf()"
            )
            self._findings.warn(message, entry.location)
        for leaf in leaves:
            with self._findings.collecting(entry.location):
                self.vocabulary.add(leaf)

    def _include(self, entry: Document, includers: tuple[File, ...]) -> None:
        if not isinstance(entry.value, str):
            raise entry.error(f"'include' takes the paths of files, not {describe(entry.value)}")
        file = self._files.included(entry.value, includers[-1], entry.location)
        if file in includers:
            chain = " -> ".join(each.name for each in (*includers[includers.index(file) :], file))
            raise entry.error(f"these files include each other in a cycle: {chain}. Remove this 'include'")
        if file.path not in self._seen:
            self._take_in(file, includers)

    def _bundled(self, name: str, path: Path) -> Definition:
        file = self._files.behaviour(path)
        return self._define(Definition(name, file, file.document.location), file.document)

    def _define(self, definition: Definition, document: Document) -> Definition:
        body: Document | None = document
        if isinstance(document.value, Mapping) and set(map(fold_name, document.value)) & {
            *DEFINITION_KEYS,
            "tree",
        }:
            owner = f"the behaviour '{definition.name[:60]}'"
            keys = read_keywords(document, [*DEFINITION_KEYS, "tree"], owner, "key", self._findings)
            definition.description = read_text(keys.get("description"), "description", self._findings)
            definition.parameters = read_parameters(keys.get("parameters"), self._findings)
            saves = [
                (read_key(e.value, e.location, self._findings), e) for e in one_or_many(keys.get("saves"))
            ]
            definition.saves = {key: each.location for key, each in saves if key}
            body = keys.get("do") or keys.get("tree")
            if ("do" in keys) == ("tree" in keys):
                self._findings.error(f"{owner} needs one 'do', with its nodes under it", definition.location)
        if body:
            self._bodies.append((definition, body))
        return definition

    def _tick_rate(self, document: Document | None) -> float:
        with self._findings.collecting():
            if document:
                return float(validate(TickRate, document, "'tick_rate'"))
        return Plan.tick_rate

    def _expectations(self, document: Document | None) -> tuple[Argument, ...]:
        expectations = []
        if document and document.value is None:
            message = "'expect' is empty, so nothing is tested. List its conditions under it, or remove it"
            self._findings.warn(message, document.location)
        for each in one_or_many(document):
            with self._findings.collecting():
                if isinstance(each.value, Mapping):
                    raise each.error("'expect' is a list of conditions. Write one as '- $status == success'")
                expectations.append(read_condition("expect", each))
        return tuple(expectations)
