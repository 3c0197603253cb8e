"""From a backend's name, file or class to an open backend."""

import os
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TypeAlias

from feelway.formats.errors import InputError, suggest
from feelway.robots.backend import Backend, Setup
from feelway.robots.ros2 import open_ros2
from feelway.robots.sim import open_sim

ENTRY_POINT = "feelway.backends"

Opener: TypeAlias = Callable[[Setup], Backend]
#: An installed backend's name, `file.py:Name`, `module:Name`, or the callable itself.
BackendSource: TypeAlias = str | Opener

_BUILT_IN: dict[str, Opener] = {"sim": open_sim, "ros2": open_ros2}


def backend_names() -> list[str]:
    """The names of the installed backends."""
    from importlib.metadata import entry_points

    return sorted({*_BUILT_IN, *entry_points(group=ENTRY_POINT).names})


def backend_label(source: BackendSource) -> str:
    """What a message or a recording calls it. For the user's own code, that cannot be opened."""
    if isinstance(source, str) and ":" not in source:
        return source
    name = source.rpartition(":")[2] if isinstance(source, str) else getattr(source, "__name__", "a callable")
    return f"{name} (your own)"


def open_backend(source: BackendSource, setup: Setup) -> Backend:
    """Open a backend. A start inside something solid raises InputError."""
    backend: object = (source if callable(source) else _opener(source))(setup)
    if not isinstance(backend, Backend):
        given = "None" if backend is None else f"a {type(backend).__name__}"
        raise InputError(
            f"the backend '{backend_label(source)}' gave {given}. It must be a subclass of Backend, "
            "or a function from a Setup to one. For a driver, that function returns Controller(setup, driver)"
        )
    if not hasattr(backend, "robot"):
        raise InputError(f"the backend '{backend_label(source)}' must set its 'robot' when it is made")
    return backend


def _opener(name: str) -> Opener:
    if name in _BUILT_IN:
        # Searching the installed packages for entry points takes longer than a short mission.
        return _BUILT_IN[name]
    if ":" in name or name.endswith(".py"):
        return _from_code(name)
    from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINT, name=name):
        try:
            opener: Opener = entry.load()
        except Exception as error:
            raise InputError(f"the backend '{name}' ({entry.value}) does not load: {error}") from error
        return opener
    raise InputError(f"unknown backend '{name}'. {suggest(name, backend_names())}")


def _from_code(written: str) -> Opener:
    place, _, name = written.rpartition(":")
    if not (place and name.isidentifier()):
        raise InputError(f"the backend '{written}' needs its class's name too, as in my_robot.py:MyRobot")
    if place.endswith(".py") and not os.path.isfile(os.path.expanduser(place)):
        raise InputError(f"the backend '{written}': there is no file '{place}'. Check the path")
    try:
        module = _run_file(Path(place).expanduser().resolve()) if place.endswith(".py") else _import(place)
    except Exception as error:
        raise InputError(f"the backend '{written}' does not load: {type(error).__name__}: {error}") from error
    own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
    opener: Opener | None = getattr(module, name, None)
    if not callable(opener):
        raise InputError(f"'{place}' has no class or function '{name}'. {suggest(name, own)}")
    return opener


def _import(module: str) -> ModuleType:
    """An installed module, or one in the working directory."""
    sys.path.append(folder := os.getcwd())
    try:
        return import_module(module)
    finally:
        sys.path.remove(folder)


def _run_file(path: Path) -> ModuleType:
    """The file's module, which is run once. It may import the files beside it."""
    from importlib.util import module_from_spec, spec_from_file_location

    for module in list(sys.modules.values()):
        if getattr(module, "__dict__", {}).get("__file__") == str(path):
            return module
    spec = spec_from_file_location(f"{path.stem}_backend_{abs(hash(path)):x}", path)
    assert spec is not None
    assert spec.loader is not None
    sys.modules[spec.name] = module = module_from_spec(spec)
    sys.path.append(str(path.parent))
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[spec.name]
        raise
    finally:
        sys.path.remove(str(path.parent))
    return module
