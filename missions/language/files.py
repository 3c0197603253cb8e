"""The files that a mission is made of. They are kept as read, so that it can be loaded again without them."""

import base64
import codecs
import contextlib
import json
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Any, TypeAlias

from py_trees.behaviour import Behaviour
from py_trees.trees import BehaviourTree

from feelway.formats.documents import Document
from feelway.formats.errors import InputError, Location
from feelway.formats.plain import plain
from feelway.formats.reading import decode, read_bytes
from feelway.formats.ros_packages import package_folders
from feelway.formats.sources import find_file, kind_of, resolve_path
from feelway.formats.yaml_reader import MAX_FILE_BYTES, parse_yaml

LIBRARY = Path(__file__).parents[1] / "library"
#: The first release's copy of each bundled file that has changed since.
RELEASED = LIBRARY.with_name("released")
MAX_FILES = 200
MAX_TOTAL_BYTES = 2 * MAX_FILE_BYTES

MissionSource: TypeAlias = (
    "str | os.PathLike[str] | Mapping[str, Any] | Behaviour | BehaviourTree | Callable[..., object]"
)


@dataclass(frozen=True)
class File:
    """One YAML or XML file. `name` is what messages call it, and `path` tells it from every other.

    `main` is the ID of the tree that was chosen from among an XML file's.
    """

    name: str
    path: str
    text: str
    bundled: bool = False
    main: str = ""

    @property
    def is_xml(self) -> bool:
        return _is_xml(self.text) or self.path.lower().endswith(".xml")

    @property
    def folder(self) -> Path:
        return Path(self.path).parent

    @cached_property
    def document(self) -> Document:
        return parse_yaml(self.text, self.name, self.folder)

    @property
    def kind(self) -> str | None:
        return "mission" if self.is_xml else kind_of(self.document)

    def line(self, location: Location | None) -> str:
        """The text of a line, cut short if it is a whole file in flow style."""
        known = location is not None and location.line <= len(self._lines)
        return self._lines[location.line - 1][:300].strip() if location and known else ""

    @cached_property
    def _lines(self) -> list[str]:
        return re.split("\r\n|[\r\n\x85\u2028\u2029]", self.text)


#: Where a plugin is named that no file names.
OF_THE_FLAGS = File("", "", "")


class Files:
    """Reads from the disk, or from what an earlier load kept, and keeps what it has read.

    Args:
        released: Whether to read bundled files as the first release had them.

    Attributes:
        texts: Each YAML file, under the way that it was asked for.
        attachments: The other files that skills are given, such as gaits, in base64, by path.
    """

    def __init__(
        self, texts: Mapping[str, File] = {}, attachments: Mapping[str, str] = {}, released: bool = False
    ) -> None:
        self._released = released
        self.texts = dict(texts)
        self.attachments = dict(attachments)
        self._restored = bool(texts)

    def mission(self, source: MissionSource) -> File:
        """The mission's own file, from a bundled name, a path, YAML text or a mapping."""
        if "" not in self.texts:
            if isinstance(source, Mapping):
                self.texts[""] = _in_memory(_as_json(source))
            elif (
                isinstance(source, str)
                and re.search(r"\n|^\{?\w+: |^\s*<", source)
                and not os.path.exists(source)
            ):
                self.texts[""] = _in_memory(source)
            elif isinstance(source, str | os.PathLike):
                chosen = None if os.path.exists(source) else re.fullmatch(r"(?i)(.+?\.xml):(.+)", str(source))
                source = chosen[1] if chosen else source
                path = find_file(source if isinstance(source, str) else Path(source), "mission", LIBRARY)
                file = self._read(path, path.name if path.parent == LIBRARY else str(path), None)
                self.texts[""] = replace(file, main=chosen[2]) if chosen else file
            else:
                raise InputError(f"a mission is a name, a path, YAML text or a mapping, not {source!r:.60}")
        return self.texts[""]

    def included(self, written: str, within: File, named_at: Location | None, is_xml: bool = False) -> File:
        """The file that an include names: a path from the including file, or from YAML a bundled mission."""
        key = f"{within.path}\n{written}"
        if key not in self.texts:
            if self._restored:
                raise InputError(f"the bundle lacks '{written[:200]}'", named_at)
            shown_folder = within.folder if within.bundled else Path(within.name).parent
            path = find_file(written, "mission", None if is_xml else LIBRARY, shown_folder, named_at)
            real = os.path.realpath(path)
            same = next((file for file in self.texts.values() if os.path.realpath(file.path) == real), None)
            name = path.name if path.parent == LIBRARY else os.path.normpath(path)
            self.texts[key] = same or self._read(path, name, named_at)
        return self.texts[key]

    def packaged(self, package: str, written: str, within: File, named_at: Location | None) -> File | None:
        """The file at a path in a ROS package, if that can be found."""
        key = f"{within.path}\n{package}\n{written}"
        if key not in self.texts and not self._restored:
            paths = (resolve_path(written, folder) for folder in package_folders(package, within.folder))
            if path := next(filter(os.path.isfile, paths), None):
                self.texts[key] = self.included(str(path), within, named_at, is_xml=True)
        return self.texts.get(key)

    def behaviour(self, path: Path) -> File:
        """A bundled behaviour."""
        if path.name not in self.texts:
            self.texts[path.name] = self._read(path, path.name, None, bundled=True)
        return self.texts[path.name]

    def attach(self, written: str, within: File) -> Path | None:
        """Where to read the file that an argument names, if there is one."""
        path = resolve_path(written, within.folder)
        if str(path) in self.attachments:
            return unpacked(path, base64.b64decode(self.attachments[str(path)]))
        if not os.path.isfile(path):
            return None
        if not self._restored and os.path.getsize(path) <= MAX_FILE_BYTES and len(self.attachments) < 20:
            self.attachments[str(path)] = base64.b64encode(read_bytes(path, MAX_FILE_BYTES)).decode()
        return path

    def _read(self, path: Path, name: str, named_at: Location | None, bundled: bool = False) -> File:
        bundled = bundled or path.parent == LIBRARY
        earlier = self._released and bundled and (RELEASED / path.name).is_file()
        text = _decoded(read_bytes(RELEASED / path.name if earlier else path, MAX_FILE_BYTES, named_at), name)
        kept = {file.path: len(file.text) for file in self.texts.values()}
        if len(kept) >= MAX_FILES or sum(kept.values()) + len(text) > MAX_TOTAL_BYTES:
            limit = f"{MAX_FILES} files or {MAX_TOTAL_BYTES // 2**20} MB"
            raise InputError(f"the mission and its includes are past the limit of {limit}", named_at)
        return File(name, os.path.abspath(path), text, bundled)


def _is_xml(text: str) -> bool:
    return re.match(r"\s*<[?!\w]", text) is not None


def _decoded(content: bytes, name: str) -> str:
    """XML may name its encoding. BehaviorTree.CPP takes whatever bytes it has, so none is refused."""
    unmarked = content.removeprefix(codecs.BOM_UTF8)
    if not _is_xml(head := unmarked[:200].decode("latin-1")):
        return decode(content, name)
    content = unmarked
    named = re.match(r"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""", head)
    for encoding in (
        "utf-8",
        *([named[1]] if named and not named[1].lower().startswith("utf") else []),
        "cp1252",
    ):
        with contextlib.suppress(ValueError, LookupError):
            return content.decode(encoding)
    return content.decode("utf-8", "replace")


def holds(path: Path, content: bytes) -> bool:
    """Whether this disk has that file, byte for byte."""
    try:
        return read_bytes(path, len(content)) == content
    except InputError:
        return False


def unpacked(path: Path, content: bytes) -> Path:
    """The file itself if it is unchanged, or else a copy of what it held."""
    if holds(path, content):
        return path
    return unpack({PureWindowsPath(path).name: content}) / PureWindowsPath(path).name


def unpack(contents: Mapping[str, bytes]) -> Path:
    """Write files into a new private folder, which goes when the process ends."""
    import atexit
    import shutil
    import tempfile

    folder = Path(tempfile.mkdtemp(prefix="feelway-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, content in contents.items():
        try:
            path = Path(os.path.normpath(folder / name))
            if folder not in path.parents:
                raise ValueError("it leads out of its folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot unpack the bundle's file '{name[:200]}': {error}") from None
    return folder


def _in_memory(text: str) -> File:
    return File("<mission>", os.path.abspath("<mission>"), text)


def _as_json(mission: Mapping[str, Any]) -> str:
    try:
        return json.dumps(dict(mission), indent=1, ensure_ascii=False, default=plain)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"this mapping cannot be a mission: {error}") from None
