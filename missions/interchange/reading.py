"""XML's trees as the values of a mission, which the reader of YAML then reads."""

from dataclasses import dataclass, field
from typing import Any

from feelway.formats.errors import InputError, Location, Problem
from feelway.missions.interchange.built_ins import BuiltIns, ports_of
from feelway.missions.interchange.declarations import DIRECTIONS, Declaration, comments_in, modelled_ports
from feelway.missions.interchange.elements import Element
from feelway.missions.interchange.forest import Forest, Tree, children_of, id_in, is_subtree
from feelway.missions.interchange.meanings import Meanings
from feelway.missions.interchange.nav2 import bring_up_to_date
from feelway.missions.interchange.placed import Placed
from feelway.missions.interchange.ports import key_in, own_value, untyped_value
from feelway.missions.interchange.rows import AT_ONCE, CONDITION_ATTRIBUTES, OWN_ID, OWN_VALUE
from feelway.missions.interchange.values import key_text, value_of
from feelway.missions.language.expressions.scripts import as_bool
from feelway.missions.language.expressions.syntax import Constant
from feelway.missions.language.files import File
from feelway.missions.language.findings import Findings
from feelway.missions.language.tree import AUTOREMAP
from feelway.missions.language.vocabulary import Vocabulary

_AUTOREMAPS = (AUTOREMAP, "__autoremap", "__shared_blackboard")
_LEFT_OUT = "means nothing here, and is left out"
_UNDERSTOOD = frozenset(
    (*CONDITION_ATTRIBUTES, *_AUTOREMAPS, "_description", "_reason", AT_ONCE, "name", "ID")
)


@dataclass
class Translation:
    """A forest as a mission.

    Attributes:
        main: The name of the tree to run; None if there is none.
        main_is_called: Whether another tree has that one as a subtree.
        remarks: For each node that nothing implements, why it is none of ours, if that needs saying.
        comments: Those that belong to no tree.
        notes: What is not carried over.
    """

    main: str | None
    main_is_called: bool = False
    trees: dict[str, tuple[File, Placed]] = field(default_factory=dict)
    unimplemented: dict[str, Placed] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)


class Translator:
    """Translates one forest. An element that is wrong is noted and passed over.

    Without `chooses_main`, every tree is only a behaviour for another file.
    """

    def __init__(
        self, forest: Forest, vocabulary: Vocabulary, findings: Findings, chooses_main: bool
    ) -> None:
        self._forest, self._findings = forest, findings
        bring_up_to_date(forest)
        self._meanings = Meanings(forest, vocabulary, findings, chooses_main)
        has_old = any(tree.is_old for tree in forest.trees.values())
        self._restarted = self._meanings.restarted() if has_old else set()
        self._built_ins = BuiltIns(self._meanings.named, findings)

    def translate(self) -> Translation:
        forest, meanings, main = self._forest, self._meanings, self._meanings.main
        result = Translation(None, main in set(map(id_in, meanings.calls)), remarks=meanings.remarks)
        for id_, tree in forest.trees.items():
            with self._findings.collecting(tree.element.location):
                result.trees[meanings.names[id_]] = tree.file, self._tree(id_, tree)
                result.main = meanings.names[id_] if id_ == main else result.main
        result.unimplemented = {name: each.placed(name) for name, each in meanings.declarations.items()}
        kept = {each.model for each in meanings.declarations.values()}
        spare = [each for top in forest.others for each in (top, *top.children) if each not in kept]
        result.comments = [text for each in (forest.root, *spare) for text in comments_in(each)]
        result.notes = self._notes([model for model in forest.models.values() if model not in kept])
        return result

    def _tree(self, id_: str, tree: Tree) -> Placed:
        element = tree.element
        if len(element.children) != 1:
            advice = "Put them in a <Sequence>" if element.children else "Add one, such as <AlwaysSuccess/>"
            raise InputError(
                f"the tree '{id_[:60]}' needs one node, and has {len(element.children)}. {advice}"
            )
        root = self._node(element.children[0], tree.is_old)
        ports = modelled_ports(self._forest.models.get(id_))
        described = [
            f"{name}: {details['description']}" for name, _, details in ports if "description" in details
        ]
        root.comments[:0] = [*_remarks(element), *described]
        root.last_comments += element.last_comments
        return root

    def _node(self, element: Element, is_old: bool) -> Placed:
        at, entries = element.location, dict[str, Any]()
        children = [self._node(child, is_old) for child in children_of(element)]
        name, body, save_as, left_out = "succeed", None, None, list[str]()
        with self._findings.collecting(at):
            name, body, save_as, left_out = self._meaning(element, children, is_old)
        if (label := element.attributes.get("name", "")) not in ("", id_in(element)):
            entries["name"] = Placed(label, element.place("name"))
        before, after = dict[str, Any](), dict[str, Any]()
        for attribute, key in CONDITION_ATTRIBUTES.items():
            if element.attributes.get(attribute, "").strip():
                side = after if key.startswith("on_") else before
                with (
                    self._findings.suspecting(element in self._meanings.dormant),
                    self._findings.collecting(at),
                ):
                    side[key] = self._built_ins.script(element, attribute, is_condition=side is before)
                left_out += [attribute] * (key not in side)
        # A node is reported at the place of its key, which is that of what follows the key.
        body = Placed.of(body, at)
        entries |= {**before, name: Placed(body.value, at, [], body.last_comments, body.is_block)}
        entries |= {**({"save_as": save_as} if save_as else {}), **after}
        is_bare = len(entries) == 1 and body.value is None
        placed = Placed.of(name if is_bare else entries, at, is_block=True)
        if body.value is None and not is_bare:
            entries[name].value = {}
        left_out += self._built_ins.left_out.get(element, ())
        ignored = [f'Ignored: {port}="{element.attributes[port]}"' for port in left_out]
        placed.comments, placed.last_comments = [*_remarks(element), *ignored], list(element.last_comments)
        return placed

    def _meaning(
        self, element: Element, children: list[Placed], is_old: bool
    ) -> tuple[str, Any, Any, list[str]]:
        """Its key, what follows that, its `save_as`, and the ports that are left out. Raises InputError."""
        id_, meanings = id_in(element), self._meanings
        if not id_:
            raise InputError(f'<{element.tag}> needs an ID, as in <{element.tag} ID="Name"/>')
        if is_subtree(element) and children:
            raise InputError(
                f"the subtree '{id_[:60]}' takes no children. Put them in its own <BehaviorTree>"
            )
        if leaf := meanings.leaves.get(element):
            return leaf.callee.name, *leaf.translate(element, self._findings)
        if name := meanings.declared.get(element):
            return name, *self._unimplemented(meanings.declarations[name], element, children, is_old), []
        if element in meanings.calls:
            return meanings.names[id_], self._remapping(element, is_old) or None, None, []
        # Only there does a tick's wait change more than the time: it would halt the later node for ever.
        if is_old and element in self._restarted:
            element.attributes.setdefault(AT_ONCE, "true")
        return *self._built_ins.translate(id_, element, children, is_old), None, []

    def _unimplemented(
        self, declaration: Declaration, element: Element, children: list[Placed], is_old: bool
    ) -> tuple[Any, Any]:
        arguments, saves = dict[str, Placed](), dict[str, Placed]()
        for port, text in ports_of(element).items():
            is_remap = is_old and element.tag == "SubTree"
            key = key_in(port, text) or (
                text if is_remap or (is_old and declaration.is_only_output(port)) else None
            )
            if key and declaration.is_only_output(port):
                saves[port] = Placed(key, element.place(port))
            else:
                arguments[port] = Placed(
                    key_text(key) if key else untyped_value(port, text), element.place(port)
                )
        if declaration.kind not in ("control", "decorator"):
            return arguments or None, saves or None
        if not children:
            other = declaration.with_children and declaration.with_children.location
            raise InputError(
                f"'{id_in(element)[:60]}' has no children here, and has some at {other}. One ID cannot be "
                "both, in BehaviorTree.CPP either. Give this one a child, or give it an ID of its own"
            )
        listed = Placed(children, element.location, is_block=True)
        return Placed(
            {**arguments, "do": listed}, element.location, is_block=True
        ) if arguments else listed, saves or None

    def _remapping(self, element: Element, is_old: bool) -> dict[str, Any]:
        """The arguments of a subtree's call."""
        id_, ports = id_in(element), ports_of(element)
        arguments: dict[str, Any] = {}
        if is_old and element.tag != "SubTreePlus":
            ports = {port: text if key_in(port, text) else f"{{{text}}}" for port, text in ports.items()}
        for remap in (each.attributes for each in element.children):
            ports[remap.get("internal", "")] = f"{{{remap.get('external', '')}}}"
        for attribute in (each for each in _AUTOREMAPS if each in element.attributes):
            if (is_on := as_bool(element.attributes[attribute])) is None:
                raise InputError(f"'{attribute}' is true or false", element.place(attribute))
            arguments |= {AUTOREMAP: True} if is_on else {}
        for port, _, details in () if arguments or is_old else modelled_ports(self._forest.models.get(id_)):
            if not port[0].isalpha():  # An editor's entry for _autoremap.
                continue
            if details.get("default"):
                ports.setdefault(port, details["default"])
            elif port not in ports:
                message = f"the model of '{id_[:60]}' has the port '{port[:60]}', with no default. Remap it"
                self._findings.warn(message, element.location)
        for port, text in ports.items():
            key, place = None if text == "=" else key_in(port, text), element.place(port)
            value = key_text(key) if key else own_value(text, place) if text.startswith(OWN_VALUE) else None
            arguments[port] = Placed.of(value_of(Constant(text)) if value is None else value, place)
        return arguments

    def _notes(self, unused: list[Element]) -> list[Problem]:
        """A sentence for each kind of thing that a mission has no place for."""
        forest, first = self._forest, dict[str, Location | None]()
        models = [each.model for each in self._meanings.declarations.values() if each.model]
        understood = [
            (forest.root, ("BTCPP_format", "main_tree_to_execute")),
            *((tree.element, ("ID", "_description")) for tree in forest.trees.values()),
            *((each, {*_UNDERSTOOD, *ports_of(each)}) for each in self._meanings.elements),
            *((each, ("ID", "description")) for each in models),
        ]
        for element, names in understood:
            for name in (name for name in element.attributes if name not in names):
                first.setdefault(f"the attribute '{name[:60]}' {_LEFT_OUT}", element.place(name))
        for element in (*forest.others, *(each for model in models for each in model.children)):
            if element.tag == "include":
                first.setdefault("the trees of included files are written into this one", element.location)
            elif element.tag not in ("TreeNodesModel", OWN_ID, "description", *DIRECTIONS):
                first.setdefault(f"<{element.tag[:60]}> {_LEFT_OUT}", element.location)
        if unused:
            named = ", ".join(model.attributes["ID"][:60] for model in unused[:8])
            message = f"the models of nodes that are implemented or unused are left out: {named}"
            first[message + ", ..." * (len(unused) > 8)] = unused[0].location
        return [Problem(message, location, "warning") for message, location in first.items()]


def _remarks(element: Element) -> list[str]:
    return [*element.comments, *filter(str.strip, [element.attributes.get("_description", "")])]
