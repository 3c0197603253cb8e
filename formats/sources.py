"""Finding the file that a name or a path means, and making sure that it is of the right kind."""

import difflib
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from feelway.formats.documents import Document
from feelway.formats.errors import InputError, Location, suggest
from feelway.formats.names import fold_name, match_name
from feelway.formats.units import describe
from feelway.formats.yaml_reader import read_yaml

#: The newest `format:` of mission, world, robot and gait files that this release reads.
FORMAT = 1


class _Kind(NamedTuple):
    """A kind of file: the keys that give it away, the others that only it has, and how it is used."""

    telling: str
    others: str
    use: str

    @property
    def keys(self) -> list[str]:
        return f"{self.telling} {self.others}".split()


_AS_WORLD = "Pass it with --world, or name it under 'world:'"
_KINDS = {
    "mission": _Kind(
        "tree behaviours behaviors",
        "robot world tick_rate parameters plugins include expect unimplemented dialect",
        "Run it with: feelway run FILE",
    ),
    "ROS map": _Kind("image occupied_thresh free_thresh", "resolution origin negate mode", _AS_WORLD),
    "world": _Kind("walls obstacles map pushes faults", "plane generate extent start goal drops", _AS_WORLD),
    "robot": _Kind(
        "joints arms legs limbs extends",
        "control_rate mass body camera haptic_arm physics assumed base bumper cliff_sensors lidar battery "
        "parts ros2",
        "Pass it with --robot, or name it under 'robot:'",
    ),
    "gait": _Kind("step_length duty_ratio hip_height", "step_time foot_lift", "Name it in 'set_gait'"),
}
_KIND_BY_KEY = {key: name for name, kind in _KINDS.items() for key in kind.keys}
_COMMON_KEYS = {"format", "name", "description"}
_MOST_KEYS = 50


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
    keys = _folded_keys(document) - _COMMON_KEYS
    told = [name for name, kind in _KINDS.items() if keys.intersection(kind.telling.split())]
    if keys & {"tree", "image"}:
        return told[0]
    votes = Counter(map(_kind_with_key, sorted(keys)[:_MOST_KEYS]))
    best = max(_KINDS, key=lambda name: (votes[name], name in told))
    # With no telling key, it has to outnumber every other kind's keys and those that no kind has.
    is_clear = votes[best] > max((count for name, count in votes.items() if name != best), default=0)
    return best if is_clear or best in told else next(iter(told), None)


def _kind_with_key(key: str) -> str | None:
    """The kind of file that has this key, or one that it could be a slip for."""
    close = [key] if key in _KIND_BY_KEY else difflib.get_close_matches(key[:80], _KIND_BY_KEY, 1, 0.75)
    return _KIND_BY_KEY[close[0]] if close else None


def check_document(document: Document, kind: str) -> None:
    """Refuse what is not a mapping, is plainly another kind of file, or has a newer `format:`."""
    if not isinstance(document.value, Mapping):
        raise document.error(f"a {kind} is a mapping of keys and values, not {describe(document.value)}")
    found = kind_of(document)
    is_other = kind in _KINDS and found != kind
    if found and is_other and _folded_keys(document).isdisjoint(_KINDS[kind].telling.split()):
        raise document.error(f"this is a {found}, not a {kind}. {_KINDS[found].use}")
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
