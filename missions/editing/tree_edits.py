"""Changes to a mission's trees: adding, moving, wrapping and deleting nodes, and setting their arguments."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from feelway.formats.errors import InputError
from feelway.missions.editing.palette import Palette, Term, beside
from feelway.missions.editing.text.draft import Draft, Pin
from feelway.missions.editing.text.fragments import Fragment, own_quote
from feelway.missions.editing.text.spans import Route, Source
from feelway.missions.editing.written_tree import UNWRITTEN, Written, WrittenTrees
from feelway.missions.language.program import MISSION_KEYS
from feelway.missions.language.vocabulary import is_expression

Where = Literal["before", "after", "into"]


def keys_after(draft: Draft, route: Route, key: str, order: Sequence[str]) -> tuple[str, ...]:
    """Those of a mapping's keys, as they are spelt there, that come after this one in the usual order."""
    outer = draft.find(route)
    later = (outer and outer.get(each) for each in order[order.index(key) + 1 :])
    return tuple(str(span.route[-1]) for span in later if span)


class TreeEdits:
    """Each edit gives the routes of the nodes that it leaves to be selected, or raises InputError."""

    def __init__(self, draft: Draft, palette: Palette) -> None:
        self.draft, self.palette = draft, palette
        self._read: tuple[Source, WrittenTrees] | None = None

    @property
    def trees(self) -> WrittenTrees:
        """As the draft has them now."""
        if self._read is None or self._read[0] is not self.draft.source:
            self._read = self.draft.source, WrittenTrees(self.draft.source, self.palette)
        return self._read[1]

    def add(self, name: str, at: Route, where: Where) -> list[Route]:
        """A new node, with the options that it must have as in its example."""
        return _routes(self._place([self._fresh(self._term(name))], at, where))

    def paste(self, text: str, at: Route, where: Where) -> list[Route]:
        """The node, or the list of nodes, that some YAML holds."""
        source = Source(f"{text.rstrip()}\n".replace("\r\n", "\n"))
        if source.root is None:
            raise InputError("there is no node to paste. Copy one first")
        nodes = [Fragment.cut(source, span) for span in source.root.items or [source.root]]
        return _routes(self._place([node.without_anchors() for node in nodes], at, where))

    def copied(self, nodes: Sequence[Route]) -> str:
        """These nodes as a list in YAML."""
        whole = Fragment.joined(Fragment.item(self.portable(node)) for node in self.row(nodes))
        return "".join(f"{line}\n" for line in (*whole.above, whole.text + whole.note))

    def duplicate(self, nodes: Sequence[Route]) -> list[Route]:
        row = self.row(nodes)
        copies = [replace(self.portable(node).without_anchors(), above=()) for node in row]
        return _routes(self._place(copies, row[-1].route, "after"))

    def move(self, nodes: Sequence[Route], at: Route, where: Where) -> list[Route]:
        row, target = self.row(nodes), self.trees.at(at)
        if target in row and where != "into":
            return list(nodes)
        if any(_is_within(target, node) for node in row):
            raise InputError("a node cannot be moved into itself")
        moving, pins = list(map(self.portable, row)), [self._pin(node) for node in row]
        placed = self._place(moving, at, where)
        # "Into" a parent is to the end of its list, which may be the very one that is moving.
        if any(pin in placed for route in _routes(pins) for pin, _ in self.draft.pins_within(route)):
            raise InputError("a node cannot be moved into itself")
        for pin in pins:
            self._take_out(pin, moved=True)
        return _routes(placed)

    def delete(self, nodes: Sequence[Route]) -> list[Route]:
        row = self.row(nodes, holes=True)
        parent = row[0].parent
        if parent is None:
            self._take_out(self._pin(row[0]))
            return [row[0].route]
        index, kept = parent.children.index(row[0]), [self._pin(each) for each in _line_of(parent)]
        for pin in [self._pin(node) for node in row]:
            self._take_out(pin)
        left = next((self.trees.nodes[pin.route] for pin in kept if pin.route in self.trees.nodes), None)
        if left is None:
            return []
        return [(left.children[min(index, len(left.children) - 1)] if left.children else left).route]

    def wrap(self, nodes: Sequence[Route], name: str) -> list[Route]:
        """Put these nodes under a new one, which takes their place."""
        term = self._term(name)
        if not term.branches:
            raise InputError(f"'{term.name}' has no children, so nothing can be wrapped in it")
        first, *others = self.row(nodes)
        role = next((each for each in term.branches if each not in ("condition", "cases")), "do")
        children = [replace(self.portable(first), above=()), *map(self.portable, others)]
        is_list = term.many or bool(others)
        wrapper = self._fresh(term, {role: self._listed(children) if is_list else children[0]})
        inner: Route = (term.name, *([] if _takes_its_child_bare(term) else [role]), *[0] * is_list)
        return [self.put_in_place(first, others, wrapper, inner)]

    def unwrap(self, node: Route) -> list[Route]:
        """Put a node's children in its place."""
        outer = self.trees.at(node)
        if not outer.filled:
            raise InputError(f"'{outer.name}' has no children to put in its place")
        children = list(map(self.portable, outer.filled))
        if len(children) == 1 or not outer.is_item:
            return [
                self.put_in_place(outer, [], children[0] if len(children) == 1 else self._listed(children))
            ]
        pin = self._pin(outer)
        placed = self._place(children, node, "after")
        self.draft.clear(self.draft.at(pin.route).route, moved=True)
        self._take_out(pin)
        return _routes(placed)

    def become(self, node: Route, name: str) -> list[Route]:
        """Make a node one of another kind. It keeps its children, and the arguments that still apply."""
        term, old = self._term(name), self.trees.at(node)
        if old.form == "hole":
            return self.add(name, node, "into")
        if lacking := [child.role for child in old.filled if child.role not in term.branches]:
            raise InputError(
                f"'{term.name}' has no place for what is under '{lacking[0]}'. Move that out first"
            )
        if old.form in ("bare", "expression") or not (
            old.filled or old.beside or old.arguments.keys() & set(term.names)
        ):
            self.draft.replace(node, self._fresh(term))
            return [node]
        old = self._keyed(old)
        for hole in old.children:
            if hole.span and hole.form == "hole" and hole.route[:-1] == old.body and not hole.is_item:
                self.draft.remove(hole.route)
        for argument in old.arguments.keys() - {*term.names, *(["save_as"] if term.outputs else [])}:
            self.set_argument(node, argument, "")
        old = self._keyed(self.trees.at(node))
        if old.short and not (old.short == "do" and _takes_its_child_bare(term)):
            self._opened(old)
        self.draft.rename(old.body, term.name)
        for option, value in self._required(term).items():
            if option not in self.trees.at(node).arguments:
                self._put_argument(self.trees.at(node), option, value)
        if "recover" in term.branches:
            self._write_recover(self._opened(self.trees.at(node)))
        return [node]

    def set_argument(self, node: Route, name: str, text: str) -> list[Route]:
        """Give an argument or an option the value that was typed. With no text, leave it to its default."""
        written = self.trees.at(node)
        if written.form == "expression" and not is_expression(text):
            written = self._keyed(written)
        if name in written.beside:
            return self.set_beside(node, name, text)
        route, fields = written.arguments.get(name), written.term.fields if written.term else ()
        if text.strip():
            is_text = any(each.is_text for each in fields if each.name == name)
            quote = own_quote(self.draft.find(route) if route else None)
            self._put_argument(
                written, name, Fragment.words(text, quote) if is_text else Fragment.typed(text, quote)
            )
        elif route and written.short == name:
            self.draft.clear(route)
        elif route:
            self.draft.remove(route)
        self._tidy(node)
        return [node]

    def rename_argument(self, node: Route, name: str, to: str) -> list[Route]:
        """For `set`, whose keys are the user's."""
        written = self.trees.at(node)
        if name not in written.arguments or written.short:
            raise InputError(f"this has no key '{name}' to rename")
        self.draft.rename(written.arguments[name], to.strip())
        return [node]

    def rename_case(self, node: Route, to: str) -> list[Route]:
        """Change the value for which a `switch` runs this node."""
        if self.trees.at(node).role != "cases":
            raise InputError("this is no case of a 'switch'")
        self.draft.rename(node, to.strip())
        return [(*node[:-1], to.strip())]

    def set_beside(self, node: Route, name: str, text: str) -> list[Route]:
        """Set a key that stands beside the node's own, such as its `name`. With no text, remove it."""
        written = self.trees.at(node)
        route = written.beside.get(name)
        if text.strip():
            quote = own_quote(self.draft.find(route) if route else None)
            is_text = any(each.is_text for each in beside() if each.name == name)
            value = Fragment.words(text.strip(), quote) if is_text else Fragment.typed(text, quote)
            self.draft.put(route or (*node, name), value, (self._keyed(written).key,))
        elif route:
            self.draft.remove(route)
            self._tidy(node)
        return [node]

    def row(self, routes: Sequence[Route], *, holes: bool = False) -> list[Written]:
        """Nodes that are acted on together: one, or several of the same list, in its order."""
        row = [self.trees.at(route) for route in dict.fromkeys(routes)]
        if not row or any(node.span is None or (node.form == "hole" and not holes) for node in row):
            raise InputError("select a node first. That is only a place for one")
        if len(row) > 1 and not all(node.is_item and node.route[:-1] == row[0].route[:-1] for node in row):
            raise InputError("these nodes are not in one list. Select them one at a time")
        return sorted(row, key=lambda node: node.route[-1])

    def portable(self, node: Written) -> Fragment:
        """A node's text, as it may stand in any place."""
        value = self.draft.cut(node.route)
        if node.form == "expression" and node.span and node.span.kind != "alias":
            return self.draft.entry("check", value)
        return value

    def put_in_place(
        self, first: Written, others: Sequence[Written], value: Fragment, inner: Route | None = None
    ) -> Route:
        """Replace these nodes, whose text has gone elsewhere or to `inner`, with one. Gives its route."""
        assert first.span
        route, pins = first.span.route, [self._pin(node) for node in others]
        if inner is None:
            self.draft.replace(route, value, moved=True)
        else:
            self.draft.enclose(route, value, inner)
        placed = self.draft.pin(route)
        for pin in pins:
            self._take_out(pin, moved=True)
        return placed.route or route

    def _term(self, name: str) -> Term:
        if term := self.palette.find(name):
            return term
        raise InputError(f"there is no node '{name[:60]}'")

    def _pin(self, node: Written) -> Pin:
        return self.draft.pin(node.span.route if node.span else node.route)

    def _fresh(self, term: Term, children: dict[str, Fragment] | None = None) -> Fragment:
        entry, children = self.draft.entry, children or {}
        if not term.branches:
            is_bare = not term.example or (term.name == "fail")
            return Fragment(term.name) if is_bare else entry(term.name, Fragment.of(term.example))
        if _takes_its_child_bare(term):
            return entry(term.name, children.get("do", Fragment()))
        # Until `recover` is written, a list of two under `do` would be read as both branches.
        roles = [role for role in term.branches if role in children or role == "recover"]
        parts = self._required(term) | {role: children.get(role, Fragment()) for role in roles}
        return entry(
            term.name, Fragment.joined(entry(*part) for part in parts.items()) if parts else Fragment()
        )

    def _required(self, term: Term) -> dict[str, Fragment]:
        names = [each.name for each in term.fields if each.default is None and term.is_kind]
        source = Source(f"{term.example}\n")
        example = source.root.entries or dict.fromkeys(names[:1], source.root) if source.root else {}
        return {name: Fragment.cut(source, example[name]) for name in names if name in example}

    def _listed(self, nodes: Sequence[Fragment]) -> Fragment:
        return Fragment.joined(Fragment.item(self._as_item(node)) for node in nodes)

    def _as_item(self, node: Fragment) -> Fragment:
        """A list within a list is hard to read."""
        return self.draft.entry("sequence", node) if node.is_list else node

    def _place(self, nodes: Sequence[Fragment], at: Route, where: Where) -> list[Pin]:
        target = self._with_named_branches(self.trees.at(at))
        if where == "into" and target.form != "hole":
            if not target.children:
                raise InputError(f"'{target.name}' has no children. Put the node before it or after it")
            holes = [child for child in target.children if child.form == "hole"]
            main = [child for child in target.filled if child.role in ("do", "then")]
            target = next((hole for hole in holes if hole.needed), None) or (main or holes)[-1]
            if target.form == "list" and not (
                target.parent and target.parent.term and target.parent.term.many
            ):
                target = target.children[-1]
            target, where = self._with_named_branches(target), "after"
        if target.form == "hole":
            return self._fill(target, nodes)
        assert target.span
        route = target.span.route
        if not target.is_item:
            if target.form == "list":
                edge = target.children[0 if where == "before" else -1]
                return self._place(nodes, edge.route, where)
            if target.form == "expression":
                self._keyed(target)
            self._name_the_recovery(target)
            self.draft.nest(route, 0)
            route = (*route, 0)
        *outer, index = route
        assert isinstance(index, int)
        return self._insert(tuple(outer), index + (where == "after"), nodes)

    def _insert(self, outer: Route, index: int, nodes: Sequence[Fragment]) -> list[Pin]:
        for offset, node in enumerate(nodes):
            self.draft.insert(outer, index + offset, self._as_item(node))
        return [self.draft.pin((*outer, index + offset)) for offset in range(len(nodes))]

    def _fill(self, hole: Written, nodes: Sequence[Fragment]) -> list[Pin]:
        parent, route = hole.parent, hole.route
        if hole.is_item:
            placed = self._insert(route[:-1], int(route[-1]), nodes)
            if hole.span:
                self.draft.remove((*route[:-1], int(route[-1]) + len(nodes)))
            return placed
        term = parent.term if parent else None
        is_list = len(nodes) > 1 or bool(parent and (term is None or term.many))
        before: tuple[str, ...] = ()
        if hole.span is None and parent and term:
            parent = self._keyed(parent)
            if _takes_its_child_bare(term) and self.draft.at(parent.body).meant.is_null:
                route = parent.body
            else:
                route = (*self._opened(parent), hole.role)
                before = keys_after(self.draft, route[:-1], hole.role, list(term.branches))
            if hole.role == "cases":
                cases = self.draft.find(route)
                taken = cases.entries if cases else {}
                route = (
                    *route,
                    next(key for key in ("true", "false", *map(str, range(len(taken)))) if key not in taken),
                )
        elif hole.span is None:
            route = tuple(step for step in route if step != UNWRITTEN)
            before = keys_after(self.draft, (), "tree", list(MISSION_KEYS)) if route == ("tree",) else ()
        self.draft.put(route, self._listed(nodes) if is_list else nodes[0], before)
        pins = (
            [self.draft.pin((*route, at)) for at in range(len(nodes))] if is_list else [self.draft.pin(route)]
        )
        if parent and term and "recover" in term.branches and route[-1] == "do":
            self._write_recover(route[:-1])
        return pins

    def _name_the_recovery(self, child: Written) -> None:
        """Before a recovery's `do` becomes a list."""
        parent = child.parent
        if parent and parent.term and "recover" in parent.term.branches and not parent.short:
            self._write_recover(parent.body)

    def _write_recover(self, body: Route) -> None:
        if not self.draft.at(body).get("recover"):
            self.draft.put((*body, "recover"), Fragment())

    def _with_named_branches(self, node: Written) -> Written:
        """If its parent is a recovery whose two branches are a list, write each under its key."""
        parent = node.parent
        if not (parent and node.is_item and parent.term and "recover" in parent.term.branches):
            return node
        index, body = parent.children.index(node), self._opened(parent)
        do = (*body, self.draft.at(body).get("do").route[-1])  # type: ignore[union-attr]
        first, second = (self.draft.cut((*do, at)) for at in (0, 1))
        pins = self.draft.pins_within(do)
        self.draft.put((*body, "recover"), second)
        self.draft.replace(do, first, moved=True, without=first.above)
        for pin, rest in pins:
            pin.route = (*(do if rest[:1] != (1,) else (*body, "recover")), *rest[1:])
        return self.trees.at(parent.route).children[index]

    def _take_out(self, pin: Pin, *, moved: bool = False) -> None:
        node = self._with_named_branches(self.trees.at(pin.route))
        parent = node.parent
        is_optional = (
            parent and parent.term and parent.term.branches.get(node.role) is False and node.role != "recover"
        )
        if parent and parent.form == "list" and len(parent.children) == 1 and parent.parent:
            self._take_out(self._pin(parent), moved=moved)
        elif node.is_item or node.role == "cases" or is_optional:
            self.draft.remove(node.route, moved=moved)
        else:
            self.draft.clear(node.route, moved=moved)

    def _keyed(self, node: Written) -> Written:
        """The same node, written as a mapping with its key."""
        if node.form == "hole" or node.span is None:
            raise InputError("there is no node here yet. Add one first")
        route = node.span.meant.route
        if node.form == "bare":
            keyed = self.draft.entry(node.key, Fragment())
            # After a key, a leaf stays on its line.
            self.draft.replace(
                route, Fragment(keyed.in_flow()) if node.span.key and not node.children else keyed
            )
        elif node.form != "keyed":
            self.draft.nest(route, node.name)
        return self.trees.at(node.route)

    def _opened(self, node: Written) -> Route:
        """The route of a node's body, once that is no shorthand."""
        node = self._keyed(node)
        if node.short:
            self.draft.nest(node.body, node.short, inline=not node.children or node.short != "do")
        return node.body

    def _put_argument(self, node: Written, name: str, value: Fragment) -> None:
        term, is_mapping = node.term, value.text.startswith("{")
        if name in node.arguments and not (
            node.short == name and is_mapping and not (term and term.spelt_out)
        ):
            self.draft.put(node.arguments[name], value)
            return
        node = self._keyed(node)
        if self.draft.at(node.body).meant.is_null and not node.children:
            is_alone = term and term.names == [name] and not is_mapping
            self.draft.put(
                node.body, value if is_alone else Fragment(self.draft.entry(name, value).in_flow())
            )
        else:
            body = self._opened(node)
            branches = (self.draft.at(body).get(role) for role in (term.branches if term else ()))
            self.draft.put((*body, name), value, tuple(str(span.route[-1]) for span in branches if span))

    def _tidy(self, route: Route) -> None:
        """A leaf that is left with only its name is written bare."""
        node = self.trees.at(route)
        if node.form == "keyed" and node.span and not (node.arguments or node.beside or node.children):
            span = node.span.meant
            note = self.draft.source.note_of(span) if span.is_block else ""
            self.draft.replace(span.route, replace(Fragment.words(node.key), note=note))


def _takes_its_child_bare(term: Term) -> bool:
    return list(term.branches) == ["do"] and all(each.default is not None for each in term.fields)


def _line_of(node: Written) -> list[Written]:
    """It and its ancestors."""
    return [node, *(_line_of(node.parent) if node.parent else ())]


def _is_within(node: Written, outer: Written) -> bool:
    return any(each.span is outer.span for each in _line_of(node))


def _routes(pins: Sequence[Pin]) -> list[Route]:
    return [pin.route for pin in pins if pin.route is not None]
