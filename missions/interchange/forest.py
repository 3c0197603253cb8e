"""The trees and the models of nodes in an XML file and in those that it includes."""

import os
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import NamedTuple

from feelway.formats.documents import Document
from feelway.formats.errors import InputError, Location, suggest
from feelway.formats.yaml_reader import parse_yaml
from feelway.missions.interchange.elements import Element, parse_xml
from feelway.missions.interchange.rows import CONDITION_ATTRIBUTES, OWN_ID
from feelway.missions.language.files import File, Files
from feelway.missions.language.findings import Findings

#: The tags that say what kind of node an ID is.
KIND_TAGS = {
    "Action": "action",
    "Condition": "condition",
    "Control": "control",
    "Decorator": "decorator",
    "SubTree": "subtree",
    "SubTreePlus": "subtree",
}
_MOST_FOLDERS = 8
_NEW_IN_4 = frozenset(
    (*CONDITION_ATTRIBUTES, "_autoremap", "Script", "ScriptCondition", "SequenceWithMemory")
)


class Tree(NamedTuple):
    """A <BehaviorTree>, its file, and whether that is in format 3."""

    element: Element
    file: File
    is_old: bool


@dataclass
class Forest:
    """All that BehaviorTree.CPP's factory would know after registering a file.

    Attributes:
        root: That of the first file.
        models: What a <TreeNodesModel> says of each ID.
        settings: The keys of a mission, from <Feelway>.
        others: The elements that are neither trees nor models.
    """

    file: File
    root: Element
    trees: dict[str, Tree] = field(default_factory=dict)
    models: dict[str, Element] = field(default_factory=dict)
    settings: Document | None = None
    others: list[Element] = field(default_factory=list)

    def main(self, called: Collection[str], findings: Findings) -> str | None:
        """The ID of the tree to run; None if there is no tree. `called` are those that are subtrees."""
        if self.file.main:
            if self.file.main not in self.trees:
                advice = suggest(self.file.main, self.trees)
                raise InputError(f"there is no tree '{self.file.main[:60]}'. {advice}", self.root.location)
            return self.file.main
        named = self.root.attributes.get("main_tree_to_execute")
        if named in self.trees or not self.trees:
            return named if self.trees else None
        own = [name for name, tree in self.trees.items() if tree.file is self.file] or list(self.trees)
        tops = [name for name in own if name not in called] or own
        if named or len(tops) > 1:
            trouble = f"there is no tree '{named[:60]}'" if named else "no main_tree_to_execute is given"
            advice = f"To choose, write {Path(self.file.name).name}:ID"
            place = self.root.place("main_tree_to_execute")
            findings.warn(f"{trouble}, so '{tops[0][:60]}' is the one that runs. {advice}", place)
        return tops[0]


def id_in(element: Element) -> str:
    """A node's ID, in either form."""
    return element.attributes.get("ID", "") if element.tag in KIND_TAGS else element.tag


def is_subtree(element: Element) -> bool:
    return KIND_TAGS.get(element.tag) == "subtree"


def children_of(element: Element) -> list[Element]:
    """Those that are nodes. Early releases remapped a subtree's keys with <remap> inside it."""
    return [each for each in element.children if not (each.tag == "remap" and is_subtree(element))]


def nodes_in(element: Element) -> list[Element]:
    """All that are below it."""
    found, stack = [], children_of(element)[::-1]
    while stack:
        found.append(node := stack.pop())
        stack += reversed(children_of(node))
    return found


def gather(file: File, files: Files, findings: Findings) -> Forest:
    """Raises InputError if the first file cannot be read."""
    forest = Forest(file, _root_of(file))
    _take_in(forest, forest.root, (file,), {file.path}, files, findings)
    return forest


def _root_of(file: File) -> Element:
    root = parse_xml(file.text, file.name)
    if root.tag != "root":
        advice = "Put it inside one" if root.tag == "BehaviorTree" else "Is this a behaviour tree?"
        raise InputError(f"a tree's XML starts with <root>, not <{root.tag[:60]}>. {advice}", root.location)
    if (version := _format_of(root)) > 4:
        message = f"this has format '{version}', and only 3 and 4 are known. Upgrade Feelway"
        raise InputError(message, root.place("BTCPP_format"))
    return root


def _take_in(
    forest: Forest, root: Element, chain: tuple[File, ...], seen: set[str], files: Files, findings: Findings
) -> None:
    file, is_old = chain[-1], is_format_3(root)
    for include in (each for each in root.children if each.tag == "include"):
        with findings.collecting(include.location):
            included = _included(include, chain, files, findings)
            if included in chain:
                names = " -> ".join(each.name for each in (*chain[chain.index(included) :], included))
                raise InputError(f"these files include each other in a cycle: {names}. Remove this <include>")
            if included and included.path not in seen:
                seen.add(included.path)
                _take_in(forest, _root_of(included), (*chain, included), seen, files, findings)
    for element in root.children:
        if element.tag == "BehaviorTree":
            name = element.attributes.get("ID") or (
                Path(file.name).stem.strip("<>") if len(chain) > 1 else "MainTree"
            )
            if earlier := forest.trees.pop(name, None):
                message = f"this takes the place of the tree '{name[:60]}' at {earlier.element.location}"
                findings.warn(f"{message}. Rename one of the two", element.location)
            # Format 3 also names a key as ${key}.
            for node in nodes_in(element) if is_old else ():
                node.attributes = {
                    key: re.sub(r"^\$(?=\{.+\}$)", "", text) for key, text in node.attributes.items()
                }
            forest.trees[name] = Tree(element, file, is_old)
            continue
        forest.others.append(element)
        if element.tag == "TreeNodesModel":
            forest.models |= {
                each.attributes["ID"]: each for each in element.children if "ID" in each.attributes
            }
        elif element.tag == OWN_ID and len(chain) == 1 and element.text.strip():
            forest.settings = parse_yaml(
                "\n" * (element.text_line - 1) + element.text, file.name, file.folder
            )


def _format_of(root: Element) -> int:
    """0 if it names none. BehaviorTree.CPP takes any text there."""
    number = re.search("[0-9]{1,9}", root.attributes.get("BTCPP_format", ""))
    return int(number[0]) if number else 0


def is_format_3(root: Element) -> bool:
    """Version 4 loads a file that names no format, so what is in it must tell."""
    if version := _format_of(root):
        return version < 4
    return not any(_NEW_IN_4.intersection((each.tag, *each.attributes)) for each in root.walk())


def _included(include: Element, chain: Sequence[File], files: Files, findings: Findings) -> File | None:
    path, package = include.attributes.get("path"), include.attributes.get("ros_pkg")
    if not path:
        raise InputError('<include> needs a path, as in <include path="other.xml"/>')
    if not package or os.path.isabs(path):
        return _at_path(path, include.place("path"), chain, files, findings)
    if found := files.packaged(package, path, chain[-1], include.place("path")):
        return found
    findings.warn(
        f"no package '{package[:60]}' with this file is found, so nothing implements its trees. "
        "Source the ROS workspace that has it",
        include.location,
    )
    return None


def _at_path(
    path: str, place: Location | None, chain: Sequence[File], files: Files, findings: Findings
) -> File:
    """Real paths also start from the first file, from where a program was run, or from its author's home."""
    try:
        return files.included(path, chain[-1], place, is_xml=True)
    except InputError:
        parts = re.split(r"[/\\]+", path)[-_MOST_FOLDERS:]
        for start, within in product(range(len(parts)), (chain[-1], chain[0])):
            with suppress(InputError):
                found = files.included("/".join(parts[start:]), within, place, is_xml=True)
                if found not in chain:
                    findings.warn(f"nothing is at this path, so {found.name} is taken for it", place)
                    return found
        raise
