"""Finding the file that a name or a path means, and making sure that it is of the right kind."""

import os
from collections.abc import Mapping
from pathlib import Path

from feelway.formats.documents import Document
from feelway.formats.errors import InputError, Location, suggest
from feelway.formats.names import fold_name, match_name
from feelway.formats.units import describe
from feelway.formats.yaml_reader import read_yaml

#: The newest `format:` of mission, world, robot and gait files that this release reads.
FORMAT = 1

# The keys that give each kind of file away, surest first, and how such a file is used.
_KINDS = {
    "mission": ({"tree", "behaviours", "behaviors"}, "Run it with: feelway run FILE"),
    "ROS map": (
        {"image", "occupied_thresh", "free_thresh"},
        "Pass it with --world, or name it under 'world:'",
    ),
    "world": (
        {"walls", "obstacles", "map", "pushes", "faults"},
        "Pass it with --world, or name it under 'world:'",
    ),
    "robot": ({"joints", "arms", "legs", "limbs"}, "Pass it with --robot, or name it under 'robot:'"),
    "gait": ({"step_length", "duty_ratio", "hip_height"}, "Name it in 'set_gait'"),
}


def bundled_names(library: Path) -> list[str]:
    """The names of the YAML files in a `library/` folder."""
    return sorted(path.stem for path in library.glob("*.yaml"))


def resolve_path(written: str | Path, relative_to: Path | None = None) -> Path:
    """A path as written in a file in the folder `relative_to`. It may use `~` or backslashes."""
    text = os.fspath(written)
    if text.startswith("~") and "\0" not in text:
        text = os.path.expanduser(text)
    path = Path(relative_to or "", text)
    if "\\" in text and not os.path.exists(path):
        return Path(relative_to or "", text.replace("\\", "/"))
    return path


def find_file(
    source: str | Path,
    kind: str,
    library: Path | None = None,
    relative_to: Path | None = None,
    named_at: Location | None = None,
) -> Path:
    """The file that `source` means: a path from the folder `relative_to`, or the name of a file in `library`.

    A bare name means the bundled file if there is one, so a stray file never changes what a mission does;
    `./name` means the user's own.
    """
    text = os.fspath(source)
    names = bundled_names(library) if library else []
    if library and isinstance(source, str) and (name := match_name(text, names)):
        return library / f"{name}.yaml"
    path = resolve_path(text, relative_to)
    for candidate in (f"{path}", f"{path}.yaml", f"{path}.yml"):
        if text and os.path.exists(candidate) and not os.path.isdir(candidate):
            return Path(candidate)
    if text and os.path.isdir(path):
        raise InputError(
            f"'{path}' is a folder, not a {kind} file. {_suggest_file('', path)}".strip(), named_at
        )
    if names and not path.suffix and len(Path(text).parts) <= 1:
        raise InputError(
            f"there is no bundled {kind} or file '{text[:80]}'. {suggest(text, names)}", named_at
        )
    advice = (
        f"Did you mean the bundled '{path.stem}'?"
        if path.stem in names
        else _suggest_file(path.name, path.parent)
    )
    raise InputError(f"there is no {kind} file '{str(path)[:300]}'. {advice or 'Check the path.'}", named_at)


def _suggest_file(name: str, folder: Path) -> str:
    try:
        files = [file for file in os.listdir(folder) if file.endswith((".yaml", ".yml"))]
    except (OSError, ValueError):
        return ""
    advice = suggest(name, files) if files else ""
    # A folder's other YAML files are seldom of the kind that is wanted, unless the folder itself was named.
    return advice if not name or advice.startswith("Did") else ""


def kind_of(document: Document) -> str | None:
    """What a file's keys show it to be: "mission", "world", "ROS map", "robot" or "gait"."""
    keys = _folded_keys(document)
    return next((kind for kind, (telling, _) in _KINDS.items() if keys & telling), None)


def check_document(document: Document, kind: str) -> None:
    """Refuse what is not a mapping, is plainly another kind of file, or has a newer `format:`."""
    if not isinstance(document.value, Mapping):
        raise document.error(f"a {kind} is a mapping of keys and values, not {describe(document.value)}")
    found = kind_of(document)
    if found and kind in _KINDS and not _folded_keys(document) & _KINDS[kind][0]:
        raise document.error(f"this is a {found}, not a {kind}. {_KINDS[found][1]}")
    if version := document.get("format"):
        number = int(version.value) if version.value in tuple("123456789") else version.value
        if isinstance(number, bool) or not isinstance(number, int | float) or number < 1:
            raise version.error(f"'format' is the number {FORMAT}, not {describe(number)}")
        if number > FORMAT:
            raise version.error(
                f"this {kind} has format {describe(number)}, but only {FORMAT} is known. Upgrade Feelway"
            )


def read_document(path: str | Path, kind: str, named_at: Location | None = None) -> Document:
    """`read_yaml`, then `check_document`."""
    document = read_yaml(path, named_at)
    check_document(document, kind)
    return document


def _folded_keys(document: Document) -> set[str]:
    return {fold_name(str(key)) for key in document.value} if isinstance(document.value, Mapping) else set()
