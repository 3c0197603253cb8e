"""A mission's trees as they are written: where each node, argument and empty place stands in the text.

It reads the same shorthands as `language/nodes.py`, and takes anything, since a tree that is being edited
is seldom right.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from feelway.formats.errors import InputError
from feelway.formats.names import fold_name, match_name
from feelway.missions.editing.palette import Palette, Term, beside
from feelway.missions.editing.text.spans import Route, Source, Span
from feelway.missions.language.keywords import CHILD_WORDS
from feelway.missions.language.program import DEFINITION_KEYS
from feelway.missions.language.tree import MAX_NODES, TOO_MANY_NODES
from feelway.missions.language.vocabulary import is_expression

#: The last steps of the route of a place that is not written yet follow this one, which no key can be.
UNWRITTEN = "\0"


@dataclass(eq=False)
class Written:
    """A node, or a place that waits for one.

    Attributes:
        span: None for a place that is not written at all.
        form: A bare name, a mapping with the node's key, a list that is a sequence, a condition that is an
            expression, or a hole.
        role: The branch of its parent that it is in, or "cases".
        key: Its name, as it is spelt.
        short: The argument or branch that is written straight after the key, if one is.
        arguments: The route to each value, also to those that its term does not know.
        beside: Likewise for the keys beside its own.
        needed: For a hole, whether the tree is wrong until it is filled.
    """

    route: Route
    span: Span | None
    form: Literal["bare", "keyed", "list", "expression", "hole"]
    parent: "Written | None" = None
    role: str = ""
    key: str = ""
    term: Term | None = None
    short: str = ""
    arguments: dict[str, Route] = field(default_factory=dict)
    beside: dict[str, Route] = field(default_factory=dict)
    children: list["Written"] = field(default_factory=list)
    needed: bool = True

    @property
    def name(self) -> str:
        return self.term.name if self.term else self.key

    @property
    def body(self) -> Route:
        return (*self.route, self.key)

    @property
    def is_item(self) -> bool:
        """Whether it stands in a list of children."""
        return isinstance(self.route[-1], int)

    @property
    def filled(self) -> list["Written"]:
        return [child for child in self.children if child.form != "hole"]

    def walk(self) -> Iterator["Written"]:
        stack = [self]
        while stack:
            yield (node := stack.pop())
            stack.extend(reversed(node.children))


@dataclass(frozen=True)
class Sheet:
    """The mission's own tree, whose name is empty, or a behaviour.

    Attributes:
        route: To the mapping that holds its parameters; or to its root, if it is `short` and has only that.
        called: The name of the nodes that call it.
    """

    name: str
    route: Route
    root: Written
    short: bool = False
    called: str = ""


class WrittenTrees:
    """Raises InputError if the text is not a mapping, or is past the limit of nodes."""

    def __init__(self, source: Source, palette: Palette) -> None:
        self._palette, self._count = palette, itertools.count()
        self._beside = [each.name for each in beside()]
        top = source.root
        if top and top.kind != "map":
            raise InputError("a mission is a mapping of keys and values. Put the nodes under 'tree:'")
        tree, behaviours = (top and top.get(key) for key in ("tree", "behaviours"))
        root = self._node(tree.route[-1:], tree) if tree else Written((UNWRITTEN, "tree"), None, "hole")
        self.sheets = [Sheet("", (), root)]
        for name, span in behaviours.entries.items() if behaviours else ():
            sheet = self._behaviour(name, (*(behaviours.route[-1:] if behaviours else ()), name), span)
            self.sheets.append(replace(sheet, called=term.name if (term := palette.find(name)) else name))
        self.nodes = {node.route: node for sheet in self.sheets for node in sheet.root.walk()}

    def at(self, route: Route | None) -> Written:
        if route not in self.nodes:
            raise InputError("that node is no longer in the file")
        return self.nodes[route]

    def sheet_of(self, node: Written) -> Sheet:
        while node.parent:
            node = node.parent
        return next(sheet for sheet in self.sheets if sheet.root is node)

    def _behaviour(self, name: str, route: Route, span: Span) -> Sheet:
        if set(map(fold_name, span.entries)).isdisjoint([*DEFINITION_KEYS, "tree"]):
            return Sheet(name, route, self._node(route, span), short=True)
        body = span.get("do") or span.get("tree")
        hole = Written((*route, UNWRITTEN, "do"), None, "hole")
        return Sheet(name, route, self._node((*route, body.route[-1]), body) if body else hole)

    def _node(self, route: Route, span: Span, parent: Written | None = None, role: str = "") -> Written:
        if next(self._count) > 2 * MAX_NODES:
            raise InputError(TOO_MANY_NODES)
        meant, node = span.meant, Written(route, span, "hole", parent, role)
        if meant.kind == "list":
            node.form, node.term = "list", self._palette.find("sequence")
            self._many(node, route, span)
        elif meant.kind == "map" and meant.parts:
            self._keyed(node, span.entries)
        elif meant.kind == "scalar" and not meant.is_null:
            if role == "condition" and (is_expression(meant.text) or meant.text.lower() in ("true", "false")):
                node.form, node.term = "expression", self._palette.find("check")
                node.arguments["condition"] = route
            else:
                node.form, node.key, node.term = "bare", meant.text, self._palette.find(meant.text)
                self._branches(node, {})
        return node

    def _keyed(self, node: Written, entries: dict[str, Span]) -> None:
        keys = [key for key in entries if fold_name(key) not in self._beside] or list(entries)
        node.key = keys[0] if len(keys) == 1 else next(filter(self._palette.find, keys), keys[0])
        node.form, node.term = "keyed", self._palette.find(node.key)
        for key in entries.keys() - {node.key}:
            node.beside[fold_name(key) if fold_name(key) in self._beside else key] = (*node.route, key)
        body, term = entries[node.key], node.term
        node.short = self._shorthand(term, body.meant)
        if node.short:
            parts = {node.short: (node.body, body)}
        else:
            known = [*term.names, *term.branches, "save_as"] if term and term.body != "pairs" else []
            parts = {
                match_name(key, known) or key: ((*node.body, key), part) for key, part in body.entries.items()
            }
        self._branches(node, parts)
        node.arguments = {name: route for name, (route, _) in parts.items()}

    def _shorthand(self, term: Term | None, body: Span) -> str:
        """The argument or the branch that a body is, if it is not a mapping of them."""
        if body.is_null:
            return ""
        if term is None or not term.branches:
            names = term.names if term else []
            keys = set(body.entries)
            is_spelt_out = term and keys and keys.isdisjoint(names) and keys <= set(term.spelt_out)
            return next(iter(names), "value") if body.kind != "map" or is_spelt_out else ""
        allowed = [*term.names, *term.branches]
        if body.kind != "map":
            is_child = (
                body.kind == "list" or self._palette.find(body.text) or not (term.is_kind and term.fields)
            )
            return "do" if is_child and "do" in term.branches else allowed[0]
        keys = {fold_name(key) for key in body.entries}
        takes_a_child = term.is_kind and term.branches.get("do") and sum(term.branches.values()) == 1
        if (
            not takes_a_child
            or any(each.default is None for each in term.fields)
            or keys.intersection(allowed)
        ):
            return ""
        is_node = not (term.fields or keys.intersection(CHILD_WORDS)) or any(
            map(self._palette.find, body.entries)
        )
        return "do" if keys and is_node else ""

    def _branches(self, node: Written, parts: dict[str, tuple[Route, Span]]) -> None:
        """Make children of the parts that are branches, and leave the rest."""
        term = node.term
        if term is None:
            if "do" in parts:
                self._many(node, *parts.pop("do"))
            return
        if (
            "recover" in term.branches
            and "recover" not in parts
            and "do" in parts
            and len(parts["do"][1].items) == 2
        ):
            route, pair = parts.pop("do")
            roles = enumerate(("do", "recover"))
            node.children = [self._node((*route, at), pair.items[at], node, role) for at, role in roles]
            return
        for role, required in term.branches.items():
            route, span = parts.pop(role, ((*node.route, UNWRITTEN, role), None))
            if role == "cases":
                for key, case in span.entries.items() if span else ():
                    node.children.append(self._node((*route, key), case, node, role))
                another = (*node.route, UNWRITTEN, role)
                node.children.append(Written(another, None, "hole", node, role, needed=not node.children))
            elif span is None:
                node.children.append(
                    Written(route, None, "hole", node, role, needed=required or role == "recover")
                )
            elif term.many and role == "do":
                self._many(node, route, span)
            else:
                node.children.append(self._node(route, span, node, role))

    def _many(self, node: Written, route: Route, span: Span) -> None:
        if span.meant.kind != "list":
            node.children.append(self._node(route, span, node, "do"))
        elif span.items:
            node.children += [
                self._node((*route, at), item, node, "do") for at, item in enumerate(span.items)
            ]
        else:
            node.children.append(Written((*route, 0), None, "hole", node, "do"))
