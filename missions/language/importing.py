"""Running users' own Python: a mission's plugins, and the entry point `feelway.skills`."""

import hashlib
import importlib
import importlib.util
import os
import sys
import threading
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from feelway.formats.errors import InputError, Location
from feelway.missions.language.files import unpack
from feelway.missions.language.plugins import Leaf, Plugin, leaves_in

ENTRY_POINT = "feelway.skills"

# sys.path and sys.modules belong to the whole process.
_IMPORTING = threading.RLock()
_VERSION = "__feelway_plugin__"


def import_plugin(plugin: Plugin) -> ModuleType:
    """Run a plugin, unless this very version has been run already. Raises InputError."""
    with _IMPORTING:
        if not plugin.sources:
            with _reported(plugin.module, None):
                return importlib.import_module(plugin.module)
        version = hashlib.sha256(repr(plugin).encode(errors="replace")).hexdigest()[:16]
        for name in (plugin.module, f"feelway_plugin_{version}"):
            if getattr(sys.modules.get(name), _VERSION, None) == version:
                return sys.modules[name]
        folder = Path(plugin.folder)
        if not plugin.is_on_disk:
            folder = unpack({name: text.encode(errors="replace") for name, text in plugin.sources.items()})
        with _reported(plugin.module, folder):
            return _run(plugin, folder, version)


def installed_leaves() -> tuple[list[Leaf], list[str]]:
    """What other packages offer through the entry point, and what is wrong with those that do not load."""
    from importlib.metadata import entry_points

    leaves: list[Leaf] = []
    faults: list[str] = []
    for entry in entry_points(group=ENTRY_POINT):
        try:
            with _IMPORTING, _reported(entry.value, None):
                leaves += leaves_in(entry.load())
        except InputError as error:
            faults.append(str(error))
    return leaves, faults


class _Neighbours(MetaPathFinder):
    """Finds the modules beside a plugin, also those that a skill imports only when it runs.

    It comes after Python's own finders, so that a user's `random.py` shadows nothing.
    """

    def __init__(self) -> None:
        self._known: dict[str, tuple[Path, str]] = {}

    @classmethod
    def installed(cls) -> "_Neighbours":
        if not any(isinstance(each, cls) for each in sys.meta_path):
            sys.meta_path.append(cls())
        return next(each for each in sys.meta_path if isinstance(each, cls))

    def take_in(self, files: Mapping[str, tuple[Path, str]]) -> None:
        for name, file in files.items():
            # An earlier plugin's module of this name, from another folder or since edited, must not stand in.
            earlier, self._known[name] = self._known.get(name, file), file
            if earlier != file and getattr(sys.modules.get(name), "__file__", None) == str(earlier[0]):
                del sys.modules[name]

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        file = self._known.get(fullname)
        return (
            importlib.util.spec_from_file_location(fullname, file[0]) if file and file[0].exists() else None
        )


def _run(plugin: Plugin, folder: Path, version: str) -> ModuleType:
    files = {_module_name(name): (folder / name, text) for name, text in plugin.sources.items()}
    _Neighbours.installed().take_in(files)
    # For what it imports by a computed name, or from a folder that is no package.
    sys.path.append(str(folder))
    # Cached bytecode would miss an edit within the same second.
    writes_none, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        importlib.invalidate_caches()
        return _execute(plugin.module, *next(iter(files.values())), version)
    finally:
        sys.path.remove(str(folder))
        sys.dont_write_bytecode = writes_none


def _module_name(path: str) -> str:
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _execute(name: str, path: Path, text: str, version: str) -> ModuleType:
    """Run it under its own name if that is free, so that a test which imports it shares its classes."""
    known = sys.modules.get(name)
    found = importlib.util.find_spec(name) if name.isidentifier() and known is None else None
    origin = getattr(known, "__file__", None) if known else getattr(found, "origin", None)
    is_this = origin is not None and os.path.realpath(origin) == os.path.realpath(path)
    if is_this and known and not hasattr(known, _VERSION):
        return known
    name = name if is_this else f"feelway_plugin_{version}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        # The text that is bundled is the text that runs.
        exec(compile(text, str(path), "exec"), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    vars(module)[_VERSION] = version
    return module


@contextmanager
def _reported(name: str, folder: Path | None) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [each for each in frames if folder and each.filename.startswith(f"{folder}{os.sep}")]
        own = [each for each in own if "site-packages" not in each.filename.removeprefix(str(folder))]
        place = Location(own[-1].filename, own[-1].lineno or 1, (own[-1].colno or 0) + 1) if own else None
        reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        if isinstance(error, SyntaxError) and error.filename:
            place = Location(error.filename, error.lineno or 1, error.offset or 1)
            reason = f"SyntaxError: {error.msg}"
        if isinstance(error, ModuleNotFoundError) and folder is None:
            reason += f". Install it, or put {name}.py beside the mission"
        raise InputError(f"the plugin '{name}' does not load: {reason}", place) from None
