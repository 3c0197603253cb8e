"""Changes to what stands round the trees: the mission's own keys, parameters, and behaviours."""

import re
from collections.abc import Sequence
from dataclasses import replace

from feelway.formats.errors import InputError
from feelway.formats.names import fold_name
from feelway.missions.editing.findings import NodeFacts
from feelway.missions.editing.text.fragments import Fragment, own_quote
from feelway.missions.editing.text.spans import Route, Span
from feelway.missions.editing.tree_edits import TreeEdits, keys_after
from feelway.missions.editing.written_tree import Sheet, Written
from feelway.missions.language.program import DEFINITION_KEYS, MISSION_KEYS
from feelway.missions.language.tree import ROBOT_KEYS

#: The keys whose value is one entry or a list of them.
LISTS = ("plugins", "include", "expect", "saves")
#: Those that are too much for one line of a form.
STRUCTURES = ("parameters", "behaviours", "unimplemented", "tree", "do")
_PROSE = ("name", "description")
_LONG_FORM = {"default", "description"}


def parameter_parts(span: Span) -> dict[str, Span]:
    """A parameter's `default` and `description`, in either of the ways that it may be written."""
    parts = {fold_name(key): part for key, part in span.entries.items()}
    return parts if parts and parts.keys() <= _LONG_FORM else {"default": span}


class SheetEdits:
    """`sheet` is a behaviour's name, or empty for the mission. Each edit gives the routes to select."""

    def __init__(self, edits: TreeEdits) -> None:
        self._edits, self._draft = edits, edits.draft

    def set_key(self, sheet: str, key: str, text: str) -> list[Route]:
        """Set a key such as `robot` to what was typed. With no text, remove it."""
        route, before = self._place_of(sheet, key)
        old = self._draft.find(route)
        if text.strip():
            make = Fragment.words if key in _PROSE else Fragment.typed
            self._draft.put(route, make(text.strip(), own_quote(old)), before)
        elif old:
            self._draft.remove(route)
        return []

    def set_item(self, sheet: str, key: str, index: int, text: str) -> list[Route]:
        """Set an entry of a list such as `expect`, or past its end add one. With no text, remove it."""
        route, before = self._place_of(sheet, key)
        old = self._draft.find(route)
        items = [] if old is None or old.meant.is_null else old.items if old.meant.kind == "list" else [old]
        item = items[index] if 0 <= index < len(items) else None
        if not text.strip():
            if item:
                self._draft.remove(route if len(items) == 1 else (*route, index))
        elif item:
            self._draft.replace(item.route, Fragment.words(text.strip(), own_quote(item)))
        else:
            if items and items[0] is old:
                self._draft.nest(route, 0, inline=key != "expect")
            self._draft.put((*route, len(items)), Fragment.words(text.strip()), before if not items else ())
        return []

    def set_parameter(self, sheet: str, name: str, part: str, text: str) -> list[Route]:
        """Set a parameter's "default" or "description", and declare the parameter if it is new."""
        if part not in _LONG_FORM or not name.strip():
            raise InputError("a parameter needs a name, and has a 'default' and a 'description'")
        outer, before = self._parameters(sheet)
        route = (*outer, name.strip())
        old = self._draft.find(route)
        parts = parameter_parts(old) if old else {}
        make = Fragment.typed if part == "default" else Fragment.words
        value = make(text.strip(), own_quote(parts.get(part))) if text.strip() else Fragment()
        if part == "default" and (old is None or parts.get("default") is old):
            self._draft.put(route, value, () if self._draft.find(outer) else before)
        elif not value.text:
            if part in parts:
                self._draft.remove((*route, parts[part].route[-1]))
        else:
            if old and parts.get("default") is old and not old.is_null:
                self._draft.nest(route, "default", inline=True)
            self._draft.put((*route, parts[part].route[-1] if part in parts else part), value)
        return []

    def rename_parameter(self, sheet: str, name: str, to: str) -> list[Route]:
        """With no new name, remove it."""
        outer, _ = self._parameters(sheet)
        if to.strip():
            self._draft.rename((*outer, name), to.strip())
        else:
            self._draft.remove(outer if list(self._draft.at(outer).entries) == [name] else (*outer, name))
        return []

    def lift(self, nodes: Sequence[Route], name: str, facts: Sequence[NodeFacts]) -> list[Route]:
        """Make a behaviour of these nodes, and call it in their place.

        The keys that they take from outside become its parameters, and those that they save for others its
        `saves`. Both pass by name, so the call needs no arguments. In XML's dialect it shares all keys.
        """
        edits, draft = self._edits, self._draft
        name, row = self._free(name), edits.row(nodes)
        taken, saves = ([], []) if self._is_dialect else _crossings(edits, row, facts)
        parts = [replace(edits.portable(row[0]), above=()), *map(edits.portable, row[1:])]
        body = parts[0] if len(parts) == 1 else Fragment.joined(map(Fragment.item, parts))
        declared = {"parameters": taken, "saves": saves}
        entries = [
            draft.entry(key, Fragment(f"[{', '.join(keys)}]")) for key, keys in declared.items() if keys
        ]
        outer, before = self._place_of("", "behaviours")
        definition = Fragment.joined([*entries, draft.entry("do", body)])
        draft.put((*outer, name), definition, () if draft.find(outer) else before)
        first, *others = edits.row(nodes)
        call = draft.entry(name, Fragment("{_autoremap: true}")) if self._is_dialect else Fragment(name)
        return [edits.put_in_place(first, others, call)]

    def rename_behaviour(self, sheet: str, to: str) -> list[Route]:
        """Its calls in this file are renamed with it."""
        to, old = self._free(to), self._sheet(sheet)
        calls = [
            node
            for node in self._edits.trees.nodes.values()
            if (node.name == old.called if node.term else fold_name(node.key) == fold_name(sheet))
        ]
        for route, key, form in {(node.span.meant.route, node.key, node.form) for node in calls if node.span}:
            if form == "bare":
                self._draft.replace(route, Fragment(to))
            else:
                self._draft.rename((*route, key), to)
        self._draft.rename(old.route, to)
        return []

    def delete_behaviour(self, sheet: str) -> list[Route]:
        route = self._sheet(sheet).route
        self._draft.remove(route[:1] if len(self._edits.trees.sheets) == 2 else route)
        return []

    @property
    def _is_dialect(self) -> bool:
        root = self._draft.source.root
        return bool(root and root.get("dialect"))

    def _free(self, name: str) -> str:
        name = name.strip() if self._is_dialect else fold_name(name)
        if not re.fullmatch(r"[^\W\d]\w*", name):
            raise InputError("a behaviour's name is letters, digits and _, such as line_up")
        if self._edits.palette.find(name) or any(
            fold_name(each.name) == name for each in self._edits.trees.sheets
        ):
            raise InputError(f"'{name}' means something already. Choose another name")
        return name

    def _sheet(self, name: str) -> Sheet:
        for sheet in self._edits.trees.sheets:
            if sheet.name == name:
                return sheet
        raise InputError(f"the behaviour '{name[:60]}' is no longer in the file")

    def _place_of(self, name: str, key: str) -> tuple[Route, tuple[str, ...]]:
        """The route of a key as it is spelt, and the keys that it would go before."""
        sheet = self._sheet(name)
        if sheet.short:
            self._draft.nest(sheet.route, "do")
        order = list(DEFINITION_KEYS if name else MISSION_KEYS)
        outer = self._draft.find(sheet.route)
        written = outer and outer.get(key)
        before = keys_after(self._draft, sheet.route, key, order) if key in order else ()
        return (*sheet.route, written.route[-1] if written else key), before

    def _parameters(self, sheet: str) -> tuple[Route, tuple[str, ...]]:
        """The same for `parameters`, once a list of names there has become a mapping."""
        route, before = self._place_of(sheet, "parameters")
        old = self._draft.find(route)
        if old and old.meant.kind != "map" and not old.meant.is_null:
            names = old.items if old.meant.kind == "list" else [old]
            entries = [
                replace(self._draft.entry(each.meant.text, Fragment()), note=self._note(each, old))
                for each in names
            ]
            self._draft.replace(route, Fragment.joined(entries) if entries else Fragment())
        return route, before

    def _note(self, span: Span, outer: Span) -> str:
        return self._draft.source.comment_after(span.end) if outer.is_block else ""


def _crossings(
    edits: TreeEdits, row: Sequence[Written], facts: Sequence[NodeFacts]
) -> tuple[list[str], list[str]]:
    """The keys that these nodes take from their scope, and those that they save for the rest of it."""
    source, sheet = edits.draft.source, edits.trees.sheet_of(row[0])
    spans = [(node.span.meant.start, node.span.meant.end) for node in row if node.span]
    own = [each for each in facts if each.sheet == fold_name(sheet.name)]
    inside = [
        each for each in own if each.location and any(a <= source.offset(each.location) < b for a, b in spans)
    ]
    in_scope = {key.name for key in inside[0].scope if not key.shared} if inside else set()
    taken = [key for each in inside for key in each.reads if key in in_scope and key not in ROBOT_KEYS]
    wanted = {key for each in own if each not in inside for key in each.reads}.union(taken)
    saves = [key for each in inside for key in each.saves if key in wanted]
    return list(dict.fromkeys(taken)), list(dict.fromkeys(saves))
