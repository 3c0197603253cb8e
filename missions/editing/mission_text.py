"""A mission and its world as they stand in their files at one moment, and as the page is told of them."""

import os
from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from feelway.formats.errors import InputError, Location
from feelway.formats.names import match_name
from feelway.formats.reading import decode, read_bytes
from feelway.formats.sources import find_file, kind_of
from feelway.formats.yaml_reader import MAX_FILE_BYTES, parse_yaml
from feelway.missions.editing.open_files import OpenFile
from feelway.missions.editing.palette import Palette
from feelway.missions.editing.sheet_edits import LISTS, STRUCTURES, parameter_parts
from feelway.missions.editing.text.draft import Draft
from feelway.missions.editing.text.fragments import Fragment, shown
from feelway.missions.editing.text.spans import Route, Source, Span, source_of
from feelway.missions.editing.tree_edits import keys_after
from feelway.missions.editing.written_tree import Sheet, Written, WrittenTrees
from feelway.missions.editing.written_world import things_in
from feelway.missions.language.program import DEFINITION_KEYS, MISSION_KEYS
from feelway.worlds.loading import LIBRARY, bundled_worlds


@lru_cache(maxsize=2)
def checked_source(text: str, name: str) -> Source:
    """Raises the InputError that the mission's reader would, though not for an empty text."""
    try:
        parse_yaml(text, name)
    except InputError as error:
        if error.problems[0].location != Location(name) or "is empty" not in str(error):
            raise
    return source_of(text)


@dataclass(frozen=True)
class WorldText:
    """Where the world is written.

    Attributes:
        file: The file in which it is changed; None if that cannot be done, and `remark` says why.
        root: The route to its mapping in that file.
        shown: What the page is told of; its `root` is the world's mapping unless that is in the mission.
        adopted: What must first take the place of the mission's `world`, for a bundled world or a ROS map.
    """

    file: OpenFile | None = None
    root: Route = ()
    shown: Source | None = None
    adopted: Fragment | None = None
    remark: str = ""


class MissionText:
    """It takes any text, and says in `fault` why it cannot show one as a tree.

    Args:
        world: The world that a flag names, in place of the mission's.
        open_file: Opens the world's own file, if it has one.
    """

    def __init__(
        self, file: OpenFile, palette: Palette, world: str | None, open_file: Callable[[Path], OpenFile]
    ) -> None:
        self.file, self.text = file, file.text
        self.source: Source | None = None
        self.trees: WrittenTrees | None = None
        #: Why the mission cannot be shown as a tree.
        self.fault = file.fault
        self.world = WorldText()
        #: That of the file in which the world is changed.
        self.world_text = ""
        try:
            self.source = checked_source(self.text, file.name)
            self.trees = WrittenTrees(self.source, palette)
        except InputError as error:
            self.fault = self.fault or str(error.problems[0])
            return
        try:
            self.world = self._find_world(self.source, world, open_file)
        except InputError as error:
            self.world = WorldText(remark=str(error.problems[0]))
        self.world_text = self.world.file.text if self.world.file else ""

    def _find_world(
        self, source: Source, flag: str | None, open_file: Callable[[Path], OpenFile]
    ) -> WorldText:
        own = source.root.get("world") if source.root else None
        root = own.route[-1:] if own else ("world",)
        is_named = own is not None and own.meant.kind == "scalar" and not own.meant.is_null
        if flag is None and not (own and is_named):
            return WorldText(self.file, root, source)
        folder = self.file.path.parent
        path = find_file(flag or own.meant.text, "world", LIBRARY, None if flag else folder)  # type: ignore[union-attr]
        text = decode(read_bytes(path, MAX_FILE_BYTES), str(path)).replace("\r\n", "\n")
        kind = _kind_of_text(text)
        is_bundled = Path(os.path.realpath(path)).parent == Path(os.path.realpath(LIBRARY))
        if kind == "world" and not is_bundled and path.suffix.lower() in (".yaml", ".yml", ".json"):
            file = open_file(path)
            try:
                return WorldText(file, (), checked_source(file.text, file.name))
            except InputError as error:
                return WorldText(file, remark=str(error.problems[0]))
        if not (is_bundled or kind == "ROS map"):
            return WorldText(remark=f"'{path.name}' is no world")
        if not is_bundled:
            written = own.meant.text if own and flag is None else _from_folder(path, folder)
            text = f"map: {Fragment.words(written).text}\n"
        if flag and own and not (own.meant.is_null or match_name(own.meant.text, bundled_worlds())):
            return WorldText(
                None,
                (),
                Source(text),
                remark=f"'{flag}' stands in for the mission's own world, and is not changed",
            )
        remark = "A change makes a copy" if is_bundled else ""
        return WorldText(self.file, root, Source(text), Fragment.of(text), remark)

    def world_draft(self) -> Draft:
        """The text in which the world is changed."""
        world = self.world
        if world.file is None or world.shown is None:
            raise InputError(world.remark or self.fault)
        draft = Draft(self.world_text)
        if world.adopted:
            draft.put(world.root, world.adopted, keys_after(draft, (), "world", list(MISSION_KEYS)))
        return draft

    @cached_property
    def _world_span(self) -> Span | None:
        shown = self.world.shown
        return shown.find(self.world.root if shown is self.source else ()) if shown else None

    def described(self) -> dict[str, Any]:
        """`page/editor/link.js` gives the types."""
        world, source = self.world, self.source
        mapping, has_file = self._world_span, world.file and world.file is not self.file
        return {
            "file": self.file.name,
            "text": self.text,
            "fault": self.fault,
            "missing": self.file.content is None and bool(self.text),
            "sheets": [_sheet(source, sheet) for sheet in self.trees.sheets] if self.trees and source else [],
            "world": {
                "editable": bool(world.file and world.shown),
                "remark": world.remark,
                "file": world.file.name if world.file and has_file else None,
                "text": self.world_text if has_file else None,
                "things": list(things_in(world.shown, mapping)) if world.shown and mapping else [],
                "values": _values(world.shown, mapping, ("walls", "obstacles", "drops"))
                if world.shown and mapping
                else {},
            },
        }

    def whereabouts(self, location: Location | None) -> dict[str, Any]:
        """The node and its argument, the key of a sheet, or the thing in the world that a place is in."""
        if location is None:
            return {}
        real = os.path.realpath(location.file)
        found: dict[str, Any] = {"file": Path(location.file).name, "line": location.line}
        world = self.world
        if self.source and real == os.path.realpath(self.file.path):
            route = _route_at(self.source, location)
            found |= self._in_the_trees(route)
            if world.shown is self.source and route[:1] == world.root:
                found["thing"] = route[1:3]
        elif world.file and world.shown and real == os.path.realpath(world.file.path):
            found["thing"] = _route_at(world.shown, location)[:2]
        return found

    def node_at(self, location: Location) -> Written | None:
        assert self.source
        return self._node_on(_route_at(self.source, location))

    def _node_on(self, route: Route) -> Written | None:
        nodes = self.trees.nodes if self.trees else {}
        return next(
            (nodes[route[:length]] for length in range(len(route), 0, -1) if route[:length] in nodes), None
        )

    def _in_the_trees(self, route: Route) -> dict[str, Any]:
        if node := self._node_on(route):
            named = (node.arguments | node.beside).items()
            return {
                "node": node.route,
                "field": next((name for name, own in named if route[: len(own)] == own), None),
            }
        for sheet in reversed(self.trees.sheets if self.trees else ()):
            if route[: len(sheet.route)] == sheet.route:
                key = route[len(sheet.route) :][:1]
                return {
                    "sheet": sheet.name,
                    "field": match_name(str(key[0]), [*MISSION_KEYS, *DEFINITION_KEYS]) if key else None,
                }
        return {}


def _kind_of_text(text: str) -> str | None:
    """A text that is empty or broken is taken for the world that it is named as."""
    try:
        document = parse_yaml(text)
    except InputError:
        return "world"
    is_only_named = isinstance(document.value, dict) and document.value.keys() <= {
        "format",
        "name",
        "description",
    }
    return "world" if is_only_named else kind_of(document)


def _from_folder(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        # It is on another drive.
        return os.path.abspath(path)


def _route_at(source: Source, location: Location) -> Route:
    """That of the innermost value whose key, or itself, is at a place."""
    offset, span = source.offset(location), source.root
    route: Route = ()
    while span and (index := bisect_right(span.parts, offset, key=lambda part: part.lead)):
        # A list and its first item's dash begin together, and the list is meant.
        if (span := span.parts[index - 1]).key is None and offset < span.start:
            break
        route = span.route
    return route


def _values(
    source: Source, mapping: Span, without: tuple[str, ...], known: Mapping[str, str] = {}
) -> dict[str, str]:
    named = {match_name(key, [*known, *without]) or key: span for key, span in mapping.entries.items()}
    return {key: shown(source, span) for key, span in named.items() if key not in without}


def _sheet(source: Source, sheet: Sheet) -> dict[str, Any]:
    mapping = None if sheet.short else source.find(sheet.route)
    lists = {key: span for key in LISTS if mapping and (span := mapping.get(key)) and not span.meant.is_null}
    declared = mapping.get("parameters") if mapping else None
    parameters = {name: parameter_parts(span) for name, span in declared.entries.items()} if declared else {}
    if declared and declared.meant.kind != "map" and not declared.meant.is_null:
        parameters = {shown(source, each): {} for each in declared.items or [declared]}
    nodes = list(sheet.root.walk())
    numbers = {node: index for index, node in enumerate(nodes)}
    values = _values(source, mapping, (*LISTS, *STRUCTURES, "world"), MISSION_KEYS) if mapping else {}
    world = mapping.get("world") if mapping else None
    return {
        "name": sheet.name,
        "called": sheet.called,
        "rows": [_row(source, node, numbers[node.parent] if node.parent else -1) for node in nodes],
        "values": values
        | ({"world": shown(source, world)} if world and world.meant.kind == "scalar" else {}),
        "ownWorld": bool(world and world.meant.kind == "map"),
        "lists": {
            key: [shown(source, each) for each in (span.items if span.meant.kind == "list" else [span])]
            for key, span in lists.items()
        },
        "parameters": [
            {"name": name, **{part: shown(source, span) for part, span in parts.items()}}
            for name, parts in parameters.items()
        ],
    }


def _row(source: Source, node: Written, parent: int) -> dict[str, Any]:
    def values(routes: Mapping[str, Route]) -> list[tuple[str, str]]:
        return [(name, shown(source, span)) for name, route in routes.items() if (span := source.find(route))]

    span = node.span
    is_repeated = span is not None and (span.kind == "alias" or span.route != node.route)
    return {
        "route": node.route,
        "parent": parent,
        "name": node.name,
        "form": node.form,
        "role": node.role,
        "needed": node.needed,
        "arguments": values(node.arguments),
        "beside": values(node.beside),
        "lines": (source.line(span.lead), source.line(span.end)) if span else None,
        "repeats": source.line(span.meant.start) if span and is_repeated else 0,
    }
