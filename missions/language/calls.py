"""Reading the arguments of a skill, a py_trees leaf or a behaviour."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from feelway.formats.documents import Document
from feelway.formats.errors import InputError, Location
from feelway.formats.sources import resolve_path
from feelway.formats.units import describe
from feelway.missions.language.arguments import Argument, read_argument, takes_path, wanted_by
from feelway.missions.language.expressions.annotations import as_listing, declared_names
from feelway.missions.language.expressions.syntax import Key
from feelway.missions.language.expressions.types import Record, Type, options_of
from feelway.missions.language.files import File, Files
from feelway.missions.language.findings import Findings
from feelway.missions.language.keywords import read_key, read_keywords
from feelway.missions.language.ros_messages import read_sent
from feelway.missions.language.scripts import ONE_KEY, read_port, read_script, read_text_port
from feelway.missions.language.tree import ROBOT_KEYS, Callee, Declared, Definition, Node
from feelway.skills.parameters import Parameter
from feelway.skills.ros2.peers import SIGNATURES
from feelway.skills.skill import Skill

#: A path under one of these names is written, not read.
OUTPUTS = ("to", "output")


def saved_by(callee: Callee) -> tuple[str, ...]:
    """The keys that it saves under, unless told otherwise."""
    if isinstance(callee, Definition):
        return tuple(callee.saves)
    return callee.outputs if isinstance(callee, Skill) else ()


def spelt_out(parameter: Parameter) -> set[str]:
    """The keys of the mapping that may be written for an argument such as a Target."""
    records = (each for each in options_of(wanted_by(parameter)) if isinstance(each, Record))
    return {name for each in records for name in declared_names(each.python) or ()}


class CallReader:
    """Reads the calls in one file."""

    def __init__(self, file: File, files: Files, findings: Findings) -> None:
        self._file = file
        self._files = files
        self._findings = findings

    def read(self, node: Node, callee: Callee, body: Document, save_as: Document | None) -> Node:
        """Fill in the node that calls `callee`. `body` is what follows its name."""
        if isinstance(callee, Definition) and callee.dialect:
            return self._remapping(node, callee, body, save_as)
        written = self._by_name(callee, body)
        if "save_as" not in callee.parameters:
            save_as = written.pop("save_as", None) or save_as
        arguments = {}
        signature = SIGNATURES.get(callee)
        for name, declared in callee.parameters.items():
            if signature and signature.sends and name == signature.sends[0]:
                continue
            with self._findings.collecting(node.location):
                if (document := written.get(name)) is body:
                    arguments[name] = self._unnamed(callee, declared, body, node.dialect)
                elif document:
                    arguments[name] = self._argument(declared, document, node.dialect)
                elif name not in written and _is_required(declared):
                    arguments[name] = replace(_from_own_key(declared, node.location), is_script=node.dialect)
        if signature:
            read_sent(signature, written, arguments, self._findings)
        kind = (
            "behaviour"
            if isinstance(callee, Definition)
            else "skill"
            if isinstance(callee, Skill)
            else "leaf"
        )
        keys = self._saves(node, callee, save_as)
        saves, outputs = tuple(keys.values()), tuple(keys)
        return replace(node, kind=kind, callee=callee, arguments=arguments, saves=saves, outputs=outputs)

    def _remapping(self, node: Node, callee: Definition, body: Document, save_as: Document | None) -> Node:
        """A call of one of XML's subtrees, which takes any key, and hands back none but by remapping."""
        if save_as:
            raise save_as.error(f"'{callee.name}' shares keys by remapping. Write {{its_key: $your_key}}")
        if body.value is not None and not isinstance(body.value, Mapping):
            raise body.error(f"'{callee.name}' takes a mapping of its keys, as in {{its_key: $your_key}}")
        arguments = {name: each.default for name, each in callee.parameters.items() if each.default}
        for name, document in body.items() if body.value else ():
            with self._findings.collecting():
                arguments[name] = read_script(name, document)
        return replace(node, kind="behaviour", callee=callee, arguments=arguments)

    def _by_name(self, callee: Callee, body: Document) -> dict[str, Document | None]:
        if body.value is None:
            return {}
        if isinstance(body.value, Mapping) and not _spells_out_first(callee, body.value):
            has_result = isinstance(callee, Skill) or saved_by(callee) or "save_as" in body
            allowed = [*callee.parameters, *(["save_as"] if has_result else [])]
            return read_keywords(body, allowed, f"'{callee.name}'", "argument", self._findings)
        if not callee.parameters:
            message = f"'{callee.name}' takes no arguments, but is given {describe(body.value)}. Remove that"
            self._findings.error(message, body.location)
            return {}
        return {next(iter(callee.parameters)): body}

    def _unnamed(
        self, callee: Callee, declared: Parameter | Declared, body: Document, dialect: bool
    ) -> Argument:
        """The first argument, given with no name. If it does not fit, another was probably meant."""
        advice = _naming_advice(callee, declared)
        try:
            return replace(self._argument(declared, body, dialect), advice=advice)
        except InputError as error:
            if not advice:
                raise
            raise InputError(error.problems[0].message + advice, error.problems[0].location) from None

    def _argument(self, declared: Parameter | Declared, document: Document, dialect: bool) -> Argument:
        if dialect and isinstance(document.value, str) and ONE_KEY.fullmatch(document.value):
            if isinstance(declared, Declared):
                return read_text_port(declared.name, document)
            folder = (
                None if declared.name in OUTPUTS or not takes_path(wanted_by(declared)) else self._file.folder
            )
            return replace(read_port(declared.name, document, declared), folder=folder)
        if isinstance(declared, Declared):
            if document.value is None and declared.default is None:
                raise document.error(f"'{declared.name}' has no value. Write one after the ':'")
            return read_argument(declared.name, document, declared.wanted)
        wanted = wanted_by(declared)
        if not takes_path(wanted) or not isinstance(document.value, str):
            return read_argument(declared.name, document, wanted, declared)
        if "$" in document.value:
            argument = read_argument(declared.name, document, wanted, declared)
            return replace(argument, folder=None if declared.name in OUTPUTS else self._file.folder)
        located = document.with_value(self._locate(declared.name, document, wanted))
        return replace(read_argument(declared.name, located, wanted, declared), text=document.value)

    def _locate(self, name: str, document: Document, wanted: Type) -> str:
        written: str = document.value
        if "\0" in written:
            raise InputError("a path cannot hold the character U+0000", document.location)
        if name in OUTPUTS:
            # A bundled mission writes into the working directory, not into the installed package.
            return written if self._file.bundled else str(resolve_path(written, self._file.folder))
        if found := self._files.attach(written, self._file):
            return str(found)
        if len(options_of(wanted)) > 1:
            return written
        path = resolve_path(written, self._file.folder)
        if not path.is_dir():
            message = f"'{name}': there is no file '{path}'. Paths start from this file's folder"
            self._findings.warn(message, document.location)
        return str(path)

    def _saves(self, node: Node, callee: Callee, save_as: Document | None) -> dict[str, str]:
        """The key for each output that is saved."""
        usual = {name: name for name in saved_by(callee)}
        if save_as and isinstance(save_as.value, Mapping) and (usual or not save_as.value):
            chosen = read_keywords(save_as, usual, f"'{callee.name}'", "output", self._findings)
            keys = {
                name: e and read_key(e.value, e.location, self._findings, node.dialect)
                for name, e in chosen.items()
            }
            return {name: key for name, key in keys.items() if key}
        if isinstance(callee, Skill) and callee.whole_output:
            key = save_as and read_key(save_as.value, save_as.location, self._findings)
            return {callee.whole_output: key} if key else {}
        if not save_as and isinstance(callee, Skill) and callee.names_outputs:
            if node.dialect:
                return {}
            for name in (name for name in ROBOT_KEYS if name in usual):
                message = (
                    f"'{name}' is the robot's own key. Write save_as: {{{name}: ...}} to give it another"
                )
                self._findings.error(message, node.location)
        key = save_as and read_key(save_as.value, save_as.location, self._findings, node.dialect)
        if not save_as or not key:
            return usual
        if len(usual) > 1:
            message = (
                f"'{callee.name}' saves {len(usual)} keys, and 'save_as' names only one. "
                f"Say which: save_as: {{{next(iter(usual))}: {key}}}"
            )
            self._findings.error(message, save_as.location)
            return usual
        if not usual and not (isinstance(callee, Skill) and callee.result is not type(None)):
            self._findings.error(f"'{callee.name}' has no result to save. Remove 'save_as'", save_as.location)
        return {next(iter(usual), ""): key}


def _spells_out_first(callee: Callee, keys: Collection[str]) -> bool:
    """Whether these are the fields of the first argument, as in `walk_to: {x: 1, y: 2}`."""
    first = next(iter(callee.parameters.values()), None)
    if not isinstance(first, Parameter) or not keys or any(key in callee.parameters for key in keys):
        return False
    return set(keys) <= spelt_out(first)


def _naming_advice(callee: Callee, first: Parameter | Declared) -> str:
    """For a first argument such as a Wall, which a skill saves and nobody writes out as they do a Point."""
    wanted = wanted_by(first) if isinstance(first, Parameter) else first.wanted
    is_saved = isinstance(wanted, Record) and not as_listing(wanted)
    others = [f"{{{name}: ...}}" for name in callee.parameters if name != first.name][:4]
    if not (others and is_saved and _is_required(first)):
        return ""
    return f". This was taken as the first argument. For another, write {' or '.join(others)}"


def _is_required(declared: Parameter | Declared) -> bool:
    return declared.default is None if isinstance(declared, Declared) else declared.required


def _from_own_key(declared: Parameter | Declared, location: Location | None) -> Argument:
    name = declared.name
    if isinstance(declared, Declared):
        return Argument(name, Key(name), location, "", (name,), declared.wanted)
    return Argument(name, Key(name), location, "", (name,), wanted_by(declared), declared)
