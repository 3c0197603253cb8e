"""Which file `feelway edit` opens: the one that is named, a new one, or a copy."""

import itertools
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from feelway.formats.errors import InputError
from feelway.formats.reading import read_bytes
from feelway.formats.sources import check_document, resolve_path
from feelway.formats.writing import write_atomically
from feelway.formats.yaml_reader import MAX_FILE_BYTES, parse_yaml
from feelway.missions.interchange.converting import convert
from feelway.missions.language.files import LIBRARY, Files
from feelway.missions.language.loading import Plugins

_SUFFIXES = (".yaml", ".yml")


class Opened(NamedTuple):
    """The file to edit, and what the user should know of it."""

    path: Path
    remarks: Sequence[object] = ()


def file_to_edit(source: str, output: str | None = None, plugins: Plugins = True) -> Opened:
    """A bundled mission or an XML tree is copied, and with `output` any mission is. Raises InputError."""
    named = resolve_path(source)
    if named.suffix.lower() in _SUFFIXES and not os.path.exists(named) and output is None:
        if not named.parent.is_dir():
            raise InputError(f"there is no folder '{named.parent}'")
        return Opened(named, [f"{named} is new. It is written at your first change."])
    if re.search(r"\.py(:\w+)?$", source):
        raise InputError("a tree that Python builds has no text to edit. Watch it with: feelway run --live")
    file = Files().mission(source)
    if not os.path.isfile(file.path):
        raise InputError(f"there is no mission file '{source[:80]}'")
    path = Path(file.path if file.bundled else file.name)
    is_bundled = Path(os.path.realpath(path)).parent == Path(os.path.realpath(LIBRARY))
    if not file.is_xml:
        _refuse_other_kinds(file.text, path)
    if not (is_bundled or file.is_xml or output):
        return Opened(path)
    copy = resolve_path(output) if output else _free_name(Path(path.name) if is_bundled else path)
    if os.path.lexists(copy):
        raise InputError(f"there is a '{copy}' already. Edit that, or name another file")
    if not (is_bundled or file.is_xml or os.path.realpath(copy.parent) == os.path.realpath(path.parent)):
        raise InputError(f"the paths in '{path}' start from its folder. Put the copy there too")
    converted = convert(source, copy.parent, plugins) if file.is_xml else None
    write_atomically(copy, converted.text if converted else read_bytes(path, MAX_FILE_BYTES))
    return Opened(copy, [*(converted.notes if converted else ()), f"Copied {source} to {copy}."])


def _refuse_other_kinds(text: str, path: Path) -> None:
    """A mission that is broken opens, so that it can be mended. A world, a robot or a program does not."""
    try:
        document = parse_yaml(text, str(path))
    except InputError:
        if path.suffix.lower() in _SUFFIXES:
            return
        raise
    if not isinstance(document.value, list) or path.suffix.lower() not in _SUFFIXES:
        check_document(document, "mission")


def _free_name(beside: Path) -> Path:
    names = (f"{beside.stem}{f'-{count}' * (count > 1)}.yaml" for count in itertools.count(1))
    return next(path for path in map(beside.with_name, names) if not os.path.lexists(path))
