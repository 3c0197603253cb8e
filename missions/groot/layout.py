"""A run's tree as BehaviorTree.CPP would publish it: a <BehaviorTree> for each call of a subtree."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from feelway.behaviours.leaves.instant import Succeed
from feelway.behaviours.mirror import Mirror
from feelway.behaviours.node import Node
from feelway.formats.errors import Location
from feelway.missions.groot.models import built_in_model, mirrored_element, with_defaults
from feelway.missions.interchange.built_ins import ports_of
from feelway.missions.interchange.elements import Element, parse_xml, xml_text
from feelway.missions.interchange.forest import id_in, is_format_3
from feelway.missions.interchange.models import declared_model
from feelway.missions.interchange.ports import key_in
from feelway.missions.interchange.rows import CONDITION_ATTRIBUTES
from feelway.missions.interchange.writing import XmlWriter
from feelway.missions.language.expressions.scripts import as_bool
from feelway.missions.language.program import Program
from feelway.missions.language.tree import AUTOREMAP, Definition, Unimplemented
from feelway.missions.language.tree import Node as Read

#: What even a reference cannot put into XML.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Layout:
    """Numbers the nodes from 1, each before its children, and writes them out.

    Attributes:
        uids: Tree by tree, as statuses are listed. A child that XML needs and the mission lacks, such as a
            switch's default, has a node that is never ticked.
        blackboards: By the name that a client asks for, what gives a tree's entries once the run has begun.
    """

    def __init__(self, root: Node, name: str) -> None:
        self.blackboards: dict[str, Callable[[], Mapping[str, Any]]] = {}
        self._count = 0
        self._trees: list[_Tree] = []
        self._models: dict[str, Element] = {}
        self._sources: dict[int, _Source] = {}
        main = root.origin.main if isinstance(root.origin, Program) else None
        name = (main and self._source(root.origin).tree_id(main)) or name
        self._tree(name, "", root, partial(self._built, root), _Tree())
        self.uids = {node: uid for tree in self._trees for node, uid in tree.uids.items()}
        models = Element("TreeNodesModel", children=[self._models[each] for each in sorted(self._models)])
        whole = Element("root", {"BTCPP_format": "4"}, [*(tree.element for tree in self._trees), models])
        for element in whole.walk():
            element.text = _NOT_XML.sub("\ufffd", element.text)
            element.attributes = {
                key: _NOT_XML.sub("\ufffd", text) for key, text in element.attributes.items()
            }
        self.xml = xml_text(whole)
        # Every run has a start, and to a tree from XML that never names it, it is no entry.
        self._hidden = ("start",) if main and main.file.is_xml and "{start}" not in self.xml else ()

    def _tree(
        self, id_: str, path: str, root: Node, write: "Callable[[_Tree], Element]", tree: "_Tree"
    ) -> None:
        """`write` gives the root's element."""
        tree.element.attributes = {"ID": id_, "_fullpath": path}
        self._trees.append(tree)
        self.blackboards.setdefault(path or id_, partial(self._entries, root, tree))
        tree.element.children.append(write(tree))

    def _entries(self, root: Node, tree: "_Tree") -> dict[str, Any]:
        hidden = () if tree.caller else self._hidden
        saved = {key: value for key, value in dict(root.scope.values).items() if key not in hidden}
        return {**dict.fromkeys(tree.declared), **saved}

    def _number(self, node: Node, tree: "_Tree") -> int:
        self._count += 1
        tree.uids[node] = self._count
        return self._count

    def _source(self, program: object) -> "_Source":
        assert isinstance(program, Program)
        if id(program) not in self._sources:
            self._sources[id(program)] = _Source(program)
        return self._sources[id(program)]

    def _built(self, node: Node, tree: "_Tree") -> Element:
        """A py_trees behaviour, or the root of what a program says."""
        if isinstance(program := node.origin, Program):
            source = self._source(program)
            written = source.body(program.main)
            if isinstance(node.parent, Mirror):
                written = replace(written, attributes={**written.attributes, "name": node.name})
            return self._read(source, program.main.body, written, node, tree)
        element, model = mirrored_element(node)
        self._models.setdefault(element.tag, model)
        element.attributes = {"name": node.name, "_uid": str(self._number(node, tree)), **element.attributes}
        element.children = [self._built(child, tree) for child in node.nodes]
        return element

    def _read(self, source: "_Source", read: Read, written: Element, node: Node, tree: "_Tree") -> Element:
        """One node: as it was read, as XML has it, and as it was built."""
        uid, callee = self._number(node, tree), read.callee
        conditions = {key: text for key, text in written.attributes.items() if key in CONDITION_ATTRIBUTES}
        ports, name = {**ports_of(written), **conditions}, written.attributes.get("name")
        if isinstance(callee, Definition):
            id_, outer = source.tree_id(callee), tree.element.attributes["_fullpath"]
            path = f"{outer}{'/' * bool(outer)}{f'{id_}::{uid}' if name is None else name}"
            inner = partial(self._read, source, callee.body, source.body(callee), node.nodes[0])
            self._tree(id_, path, node.nodes[0], inner, _Tree(tree, written))
            self._models.setdefault("SubTree", Element("SubTree", {"ID": "SubTree"}))
            return Element("SubTree", {"ID": id_, "_fullpath": path, "_uid": str(uid), **ports})
        for port, text in ports_of(written).items() if read.dialect else ():
            tree.declare(key_in(port, text))
        id_ = id_in(written)
        model = source.models.get(id_) or built_in_model(id_, written)
        # A subtree that nothing implements has no tree to show, and so is a leaf. Its ID may be no tag.
        tag = re.sub(r"^(?![^\W\d])|[^\w.-]", "_", id_)
        kind = "Action" if model.tag == "SubTree" else model.tag
        self._models.setdefault(tag, Element(kind, {"ID": tag}, model.children))
        attributes = {"name": id_ if name is None else name, "_uid": str(uid), **with_defaults(ports, model)}
        element, pairs = Element(tag, attributes), zip(read.children, node.nodes, strict=False)
        for child in written.children:
            if child.location and (pair := next(pairs, None)):
                element.children.append(self._read(source, pair[0], child, pair[1], tree))
            else:
                added = {"name": child.tag, "_uid": str(self._number(Succeed(), tree))}
                self._models.setdefault(child.tag, built_in_model(child.tag, child))
                element.children.append(Element(child.tag, added))
        return element


@dataclass
class _Tree:
    """One call of a tree.

    Attributes:
        call: The <SubTree> by which its caller names it.
        declared: The keys that a port names. BehaviorTree.CPP has an entry for each from the start.
    """

    caller: "_Tree | None" = None
    call: Element = field(default_factory=lambda: Element(""))
    element: Element = field(default_factory=lambda: Element("BehaviorTree"))
    uids: dict[Node, int] = field(default_factory=dict)
    declared: set[str] = field(default_factory=set)

    def declare(self, key: str | None) -> None:
        if not key:
            return
        given = self.call.attributes
        is_callers = key[0] == "@" or (
            key[0] != "_" and key not in given and as_bool(given.get(AUTOREMAP, ""))
        )
        if self.caller and (outer := key if is_callers else key_in(key, given.get(key, ""))):
            self.caller.declare(outer)
        else:
            self.declared.add(key.removeprefix("@"))


class _Source:
    """A program's trees as XML: as they stand in its files if those are XML of today, or else converted."""

    def __init__(self, program: Program) -> None:
        self._writer = XmlWriter(program)
        declared = (each for each in program.vocabulary.exact.values() if isinstance(each, Unimplemented))
        self._declared = {each.id or each.name: declared_model(each) for each in declared}
        self._bodies: dict[Definition, Element] = {}
        self._files: dict[str, dict[Location | None, tuple[Element, Element]]] = {}

    @property
    def models(self) -> Mapping[str, Element]:
        return {**self._declared, **self._writer.models}

    def tree_id(self, definition: Definition) -> str:
        found = self._original(definition)
        return (found and found[0].attributes.get("ID")) or definition.name

    def body(self, definition: Definition) -> Element:
        if definition not in self._bodies:
            converted = self._writer.tree(definition).children[0]
            found = self._original(definition)
            self._bodies[definition] = found[1] if found else converted
        return self._bodies[definition]

    def _original(self, definition: Definition) -> tuple[Element, Element] | None:
        """Its <BehaviorTree> and the node in that."""
        if not (file := definition.file).is_xml:
            return None
        if file.path not in self._files:
            root = parse_xml(file.text, file.name)
            trees = (
                [] if is_format_3(root) else [each for each in root.children if each.tag == "BehaviorTree"]
            )
            self._files[file.path] = {node.location: (tree, node) for tree in trees for node in tree.children}
        return self._files[file.path].get(definition.body.location)
