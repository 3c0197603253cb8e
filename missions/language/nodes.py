"""Reading a tree. A node that is wrong is noted and passed over, so that the rest is still read."""

import inspect
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from feelway.formats.documents import Document
from feelway.formats.errors import Location
from feelway.formats.names import fold_name
from feelway.formats.units import describe
from feelway.missions.language.arguments import Argument, read_argument, wanted_by
from feelway.missions.language.calls import CallReader, saved_by
from feelway.missions.language.expressions.dollars import dollar_advice
from feelway.missions.language.expressions.types import Unknown
from feelway.missions.language.files import Files
from feelway.missions.language.findings import Findings
from feelway.missions.language.instants import INSTANTS, read_condition, read_instant, with_conditions
from feelway.missions.language.keywords import CHILD_WORDS, one_or_many, read_key, read_keywords, read_text
from feelway.missions.language.kinds import CONDITIONS, Kind
from feelway.missions.language.scripts import read_port, read_script, read_text_port
from feelway.missions.language.tree import (
    MAX_DEPTH,
    MAX_NODES,
    TOO_MANY_NODES,
    Definition,
    Node,
    Unimplemented,
)
from feelway.missions.language.unimplemented import read_use
from feelway.missions.language.vocabulary import Vocabulary, is_expression
from feelway.skills.parameters import Parameter

MAX_CASES = 500
#: In BehaviorTree.CPP these may be 0, or count back from -1 for all.
COUNTS = ("success_count", "failure_count")

_BESIDE = "a 'name' or 'save_as'"

Keywords = dict[str, Document | None]


class NodeReader:
    """Reads the tree of one definition. `counter` numbers the nodes of all the mission's files."""

    def __init__(
        self,
        definition: Definition,
        files: Files,
        vocabulary: Vocabulary,
        findings: Findings,
        counter: Iterator[int],
    ) -> None:
        self._file = file = definition.file
        self._dialect = definition.dialect
        self._vocabulary = vocabulary
        self._findings = findings
        self._counter = counter
        self._calls = CallReader(file, files, findings)

    def read(self, document: Document, depth: int = 1) -> Node:
        """A name, a mapping with one node key, or a list, which is a sequence."""
        if next(self._counter) >= MAX_NODES:
            raise self._findings.abandon(TOO_MANY_NODES, document.location)
        if depth > MAX_DEPTH:
            message = f"nodes are nested past the limit of {MAX_DEPTH} deep. Flatten the tree"
            raise self._findings.abandon(message, document.location)
        with self._findings.collecting(document.location):
            if isinstance(document.value, list):
                sequence = self._start("sequence", document.location)
                return replace(sequence, children=self._children(document, "a list of nodes", depth))
            if isinstance(document.value, str):
                return self._named(document.value, document.location, document.with_value(None), {}, depth)
            if isinstance(document.value, Mapping) and document.value:
                return self._from_mapping(document, depth)
            found = "{}" if document.value == {} else describe(document.value)
            raise document.error(f"expected a node, such as 'wait: 1 s', not {found}")
        return self._start("broken", document.location)

    def _start(self, name: str, location: Location | None) -> Node:
        return Node(name, name, location, source=self._file.line(location), dialect=self._dialect)

    def _find(self, name: str) -> object:
        return self._declared(name) or self._vocabulary.find(name, bundled_only=self._file.bundled)

    def _declared(self, name: str) -> Unimplemented | None:
        meaning = None if self._file.bundled else self._vocabulary.exact.get(name)
        return meaning if isinstance(meaning, Unimplemented) else None

    def _is_beside(self, key: str, folded: str) -> bool:
        if key in self._vocabulary.exact:
            return False
        return folded in ("name", "save_as") or (folded in CONDITIONS and not self._vocabulary.known(key))

    def _from_mapping(self, document: Document, depth: int) -> Node:
        beside: Keywords = {}
        keys = []
        for key, value in document.items():
            if self._is_beside(key, folded := fold_name(key)) and folded not in beside:
                beside[folded] = value
            else:
                keys.append(key)
        if not keys:
            raise document.error(
                f"this has {_BESIDE if {'name', 'save_as'} & beside.keys() else repr(next(iter(beside)))}, "
                "but no node. Put it beside the node's own key"
            )
        key = keys[0] if len(keys) == 1 else next((each for each in keys[:8] if self._find(each)), keys[0])
        body = document[key]
        if fold_name(key) in ("type", "kind", "node") and self._find(str(body.value)) and not self._find(key):
            raise body.error(f"a node's kind is its key. Write '{body.value}:', and the rest under that")
        if others := [each for each in keys if each != key]:
            if self._find(others[0]):
                advice = "Make them a list, starting each with '- '"
            else:
                advice = f"If it belongs to '{key[:60]}', indent it further"
            message = f"a node has one key, but here '{others[0][:60]}' stands beside '{key[:60]}'. {advice}"
            self._findings.error(message, document.key_location(others[0]))
            if body.value is not None or self._find(others[0]):
                return self._start("broken", document.location)
            body = document.with_value({each: document.value[each] for each in others})
        node = self._named(key, document.key_location(key), body, beside, depth)
        return with_conditions(node, beside, self._findings) if beside else node

    def _named(
        self, name: str, location: Location | None, body: Document, beside: Keywords, depth: int
    ) -> Node:
        meaning = self._declared(name) or self._vocabulary.find(name, bundled_only=self._file.bundled)
        if meaning is None:
            return self._unknown(name, location, body, beside, depth)
        label = read_text(beside.get("name"), "name", self._findings) or None
        node = Node(
            meaning.name, meaning.name, location, label, self._file.line(location), dialect=self._dialect
        )
        if isinstance(meaning, Unimplemented):
            children = partial(self._children, owner=f"'{meaning.name[:60]}'", depth=depth)
            return read_use(node, meaning, body, beside.get("save_as"), children, self._findings)
        if not isinstance(meaning, Kind):
            if not self._file.bundled and (why := self._vocabulary.passed_over(meaning.name)):
                self._findings.warn(
                    f"this is not the plugin's '{meaning.name}', but another. {why}", location
                )
            return self._calls.read(node, meaning, body, beside.get("save_as"))
        if save_as := beside.get("save_as"):
            self._findings.error(
                f"'{meaning.name}' has no result to save. Remove 'save_as'", save_as.location
            )
        if meaning.name in INSTANTS:
            return read_instant(node, body, self._findings)
        return self._control(node, meaning, body, depth)

    def _unknown(
        self, name: str, location: Location | None, body: Document, beside: Keywords, depth: int
    ) -> Node:
        """Carry on as if the likeliest name had been written, so that one slip gives one message."""
        message, meant = self._vocabulary.unknown(name)
        self._findings.error(message, location)
        broken = self._start("broken", location)
        guess = self._vocabulary.find(meant) if meant else None
        if isinstance(guess, Kind):
            is_control = guess.branches and isinstance(body.value, list | Mapping)
            return self._named(guess.name, location, body, beside, depth) if is_control else broken
        save_as = beside.get("save_as") or body.get("save_as")
        if not save_as:
            return replace(broken, saves=saved_by(guess) if guess else ())
        keys = save_as.value.values() if isinstance(save_as.value, Mapping) else [save_as.value]
        return replace(broken, saves=tuple(map(str, keys)))

    def _control(self, node: Node, kind: Kind, body: Document, depth: int) -> Node:
        written = self._keywords(kind, body)
        if "as" in kind.options:
            key = written.pop("as", None)
            usual = "" if self._dialect and kind.name == "pop_each" else "item"
            name = read_key(key.value, key.location, self._findings, self._dialect) if key else usual
            node = replace(node, saves=(name,) if name else ())
        for output in kind.outputs:
            if (key := written.pop(output, None)) and (
                name := read_key(key.value, key.location, self._findings, self._dialect) or ""
            ):
                node = replace(node, saves=(*node.saves, name), outputs=(*node.outputs, output))
        node = replace(node, arguments=self._options(node, kind, written))
        missing = [name for name, needed in kind.branches.items() if needed and not written.get(name)]
        for name in (name for name in missing if name not in written):
            needs = "a child" if not kind.options and len(kind.branches) == 1 else f"'{name}'"
            self._findings.error(
                f"'{kind.name}' needs {needs}. Write {kind.name}: {kind.example}", node.location
            )
        branches = {name: document for name in kind.branches if (document := written.get(name))}
        if kind.name == "switch":
            node = self._switch(node, branches, depth)
        elif "do" in branches and (kind.many or (kind.name == "recovery" and "recover" not in written)):
            node = replace(node, children=self._children(branches["do"], f"'{kind.name}'", depth))
        else:
            children = (self._branch(name, document, depth) for name, document in branches.items())
            node = replace(node, children=tuple(children))
        if kind.name == "try_catch" and len(node.children) == 1:
            missing.append("catch")
            self._findings.error(
                f"'try_catch' needs two children or more, as in {kind.example}", node.location
            )
        if kind.name == "pause_resume" and len(node.children) > 4:
            self._findings.error(f"'pause_resume' takes at most four children. {kind.meaning}", node.location)
        if kind.name == "recovery" and len(node.children) != 2 and not missing:
            missing.append("recover")
            if "recover" not in written:
                self._findings.error(
                    f"'recovery' needs 'recover'. Write recovery: {kind.example}", node.location
                )
        return replace(node, kind="broken") if missing else node

    def _keywords(self, kind: Kind, body: Document) -> Keywords:
        """A node's settings and branches. One that needs only a child or a value may be given just that."""
        if body.value is None:
            return {}
        allowed = [*kind.options, *kind.branches]
        if not isinstance(body.value, Mapping):
            if sum(kind.branches.values()) > 1 or kind.name == "switch":
                raise body.error(f"'{kind.name}' takes a mapping. Write {kind.name}: {kind.example}")
            is_child = kind.branches and (isinstance(body.value, list) or self._find(str(body.value)))
            return {"do" if is_child else allowed[0]: body}
        required = any(option.parameter.required for option in kind.options.values())
        if "do" in kind.branches and not required and sum(kind.branches.values()) == 1:
            keys = [fold_name(key) for key in itertools.islice(body.value, 8)]
            # Its own keys come first: to look for a name that no node has imports every skill.
            if set(keys).isdisjoint(allowed) and (
                not (kind.options or set(keys) & set(CHILD_WORDS))
                or any(map(self._find, itertools.islice(body.value, 8)))
            ):
                return {"do": body}
        return read_keywords(body, allowed, f"'{kind.name}'", "key", self._findings)

    def _options(self, node: Node, kind: Kind, written: Keywords) -> dict[str, Argument]:
        arguments = {}
        for name, option in kind.options.items():
            parameter = option.parameter
            with self._findings.collecting():
                if document := written.get(name):
                    arguments[name] = self._option(parameter, document)
                elif parameter.required and name not in written:
                    message = f"'{kind.name}' needs '{name}'. Write {kind.name}: {kind.example}"
                    self._findings.error(message, node.location)
        return arguments

    def _option(self, parameter: Parameter, document: Document) -> Argument:
        name = parameter.name
        if name == "if":
            return read_condition(name, document, self._dialect)
        if name == "key":
            key = read_key(document.value, document.location, self._findings, self._dialect)
            return read_text_port(
                name, document.with_value(f"${key}" if key and key.startswith("$") else key)
            )
        if not self._dialect:
            return read_argument(name, document, wanted_by(parameter), parameter)
        if name in ("value", "in"):
            return read_script(name, document)
        if name in COUNTS or (parameter.default is None and not parameter.if_saved):
            # There is no default that an unsaved key could leave.
            annotation = int if name in COUNTS else parameter.annotation
            parameter = Parameter(name, annotation, inspect.Parameter.empty, False)
        return read_port(name, document, parameter)

    def _children(self, document: Document, owner: str, depth: int) -> tuple[Node, ...]:
        children = tuple(self.read(each, depth + 1) for each in one_or_many(document))
        if not children:
            raise document.error(f"{owner} needs at least one child. To do nothing, write 'succeed'")
        return children

    def _branch(self, name: str, document: Document, depth: int) -> Node:
        written = document.value
        if name == "condition" and (
            isinstance(written, bool) or (isinstance(written, str) and is_expression(written))
        ):
            document = Document({"check": written}, document.file, document.place, document.folder)
        elif name == "condition" and isinstance(written, str) and not self._find(written):
            negated = written.removeprefix("not ").strip()
            if negated != written and self._find(negated):
                raise document.error(f"'not' is for expressions. For a node, write {{invert: {negated}}}")
            message, meant = self._vocabulary.unknown(written)
            if not meant and (advice := dollar_advice(written)):
                raise document.error(f"{message.rstrip('.')}. {advice}")
        return self.read(document, depth + 1)

    def _switch(self, node: Node, branches: Mapping[str, Document], depth: int) -> Node:
        cases: dict[str, Argument] = {}
        children = []
        written = branches.get("cases")
        if written and not (isinstance(written.value, Mapping) and 0 < len(written.value) <= MAX_CASES):
            raise written.error(
                f"'cases' gives a node for each of 1 to {MAX_CASES} values, as in {{left: succeed}}"
            )
        for key, document in written.items() if written else ():
            child = self.read(document, depth + 1)
            with self._findings.collecting():
                label = Document.of(key, branches["cases"].key_location(key))
                if self._dialect:
                    cases[key] = read_text_port("cases", label.with_value(key.rstrip() or key))
                    children.append(child)
                    continue
                case = read_argument("cases", label, Unknown())
                if case.keys or (value := _comparable(case.value)) in cases:
                    fault = "reads a key" if case.keys else "equals an earlier one"
                    raise label.error(f"the case '{key[:60]}' {fault}. Give each case a constant of its own")
                cases[value] = case
                children.append(child)
        if "default" in branches:
            children.append(self.read(branches["default"], depth + 1))
        return replace(node, children=tuple(children), cases=tuple(cases.values()))


def _comparable(value: object) -> str:
    """The same text for cases that are equal, such as 1, 1.0 and 100 cm."""
    return f"{value:.12g}" if type(value) in (int, float) else repr(value)
