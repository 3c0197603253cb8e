"""A mission from one of its two forms to the other, and the palette of all that it may use."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from feelway.formats.errors import Problem
from feelway.missions.interchange.elements import Element, xml_text
from feelway.missions.interchange.models import every_model
from feelway.missions.interchange.placed import Placed, yaml_of
from feelway.missions.interchange.reading import Translation
from feelway.missions.interchange.rows import OWN_ID
from feelway.missions.interchange.writing import XmlWriter
from feelway.missions.language.files import OF_THE_FLAGS, MissionSource
from feelway.missions.language.findings import Findings
from feelway.missions.language.loading import Ingredients, Plugins, read_and_check
from feelway.missions.language.program import DEFINITION_KEYS, Program
from feelway.missions.language.tree import DIALECT

#: The keys of a mission that XML has no place for, and keeps in <Feelway>.
_SETTINGS = ("description", "robot", "world", "tick_rate", "parameters", "plugins", "include", "expect")
_WITH_PATHS = ("robot", "world", "plugins", "include", "parameters")


class Converted(NamedTuple):
    """The text of a file, and a warning for each thing that it does not carry over as it was."""

    text: str
    is_xml: bool
    notes: list[Problem]


def convert(source: MissionSource, folder: Path | None = None, plugins: Plugins = True) -> Converted:
    """For a file in `folder`, from which its paths then start. Raises InputError."""
    program, ingredients = _read(source, plugins)
    settings = _settings(program, ingredients, folder or Path())
    if program.translation:
        text = _as_yaml(program, program.translation, settings)
        return Converted(text, False, program.translation.notes)
    writer = XmlWriter(program, folder or Path())
    root = writer.document()
    if settings:
        text = "".join(f"\n    {line}".rstrip(" ") for line in yaml_of(Placed.of(settings)).splitlines())
        root.children.append(Element(OWN_ID, text=f"{text}\n  "))
        named = ", ".join(f"'{key}'" for key in settings)
        writer.note(
            f"only Feelway reads <{OWN_ID}>, which keeps {named}. An editor may drop it",
            program.main.location,
        )
    return Converted(xml_text(root), True, writer.notes)


def palette(source: "MissionSource | None" = None, plugins: Plugins = True) -> Converted:
    """Every node and skill that BehaviorTree.CPP lacks, with a mission's own. Raises InputError."""
    program, _ = _read(source or {"tree": "succeed"}, plugins)
    models = Element("TreeNodesModel", children=every_model(program.vocabulary))
    return Converted(xml_text(Element("root", {"BTCPP_format": "4"}, [models])), True, [])


def _read(source: MissionSource, plugins: Plugins) -> tuple[Program, Ingredients]:
    findings, ingredients = Findings(), Ingredients()
    checked = read_and_check(source, ingredients, findings, plugins)
    findings.raise_errors()
    assert checked is not None
    return checked.program, ingredients


def _settings(program: Program, ingredients: Ingredients, folder: Path) -> dict[str, Any]:
    """With their paths from `folder`. Included YAML becomes trees, so its plugins are listed here."""
    home = ingredients.files.texts[""].folder
    settings = {key: each.value for key in _SETTINGS if (each := program.settings.get(key))}
    settings |= {key: _rebased(settings[key], home, folder) for key in _WITH_PATHS if key in settings}
    named = [key.partition("\n")[::2] for key in ingredients.plugins]
    if program.translation:
        named = [
            (within, written)
            for within, written in named
            if within in (OF_THE_FLAGS.path, ingredients.files.texts[""].path)
        ]
    else:
        settings.pop("include", None)
    if named:
        settings["plugins"] = [_rebased(written, Path(within).parent, folder) for within, written in named]
    return settings


def _rebased(value: Any, home: Path, folder: Path) -> Any:
    if isinstance(value, Mapping):
        return {key: _rebased(part, home, folder) for key, part in value.items()}
    if isinstance(value, list):
        return [_rebased(part, home, folder) for part in value]
    is_path = isinstance(value, str) and ("." in value or "/" in value) and "\0" not in value
    if (
        not is_path
        or os.path.isabs(value)
        or not os.path.exists(home / value)
        or home.resolve() == folder.resolve()
    ):
        return value
    return Path(os.path.relpath(home / value, folder)).as_posix()


def _as_yaml(program: Program, translation: Translation, settings: Mapping[str, Any]) -> str:
    trees = {name: root for name, (_, root) in translation.trees.items()}
    mission: dict[str, Any] = {"name": program.main.name, "dialect": DIALECT, **settings}
    if translation.main:
        mission["tree"] = (
            trees[translation.main] if translation.main_is_called else trees.pop(translation.main)
        )
    if trees:
        mission["behaviours"] = Placed(
            {name: _behaviour(root) for name, root in trees.items()}, is_block=True
        )
    if translation.unimplemented or not (trees or translation.main):
        mission["unimplemented"] = Placed(translation.unimplemented, is_block=True)
    placed = Placed.of(mission)
    placed.comments = translation.comments
    return yaml_of(placed)


def _behaviour(root: Placed) -> Placed:
    """Under `do`, if its root's name could be taken for a key of the behaviour."""
    keys = {key.lower() for key in root.value} if isinstance(root.value, dict) else set()
    return Placed({"do": root}, is_block=True) if keys & {*DEFINITION_KEYS, "tree"} else root
