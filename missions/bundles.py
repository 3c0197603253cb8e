"""A mission and all that it names, as JSON: for recordings, and for workers on other machines."""

import base64
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, Literal

from feelway.formats.errors import InputError
from feelway.formats.model import Model
from feelway.formats.plain import plain
from feelway.formats.validation import validate
from feelway.missions.language.files import File, Files
from feelway.missions.language.loading import Ingredients
from feelway.missions.language.plugins import Plugin

FORMAT = 1


class Bundle(Model):
    """See `Ingredients`. `parameters` holds the values of `--set`, as they were given."""

    format: Literal[1]
    files: dict[str, File]
    attachments: dict[str, str]
    plugins: dict[str, Plugin]
    skills: dict[str, str]
    parameters: dict[str, Any]


def write_bundle(
    ingredients: Ingredients, parameters: Mapping[str, object], attachments: Mapping[str, str] = {}
) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "files": {key: _kept(file) for key, file in ingredients.files.texts.items()},
        "attachments": {**ingredients.files.attachments, **attachments},
        "plugins": {key: asdict(plugin) for key, plugin in ingredients.plugins.items()},
        "skills": dict(ingredients.skills),
        "parameters": plain(parameters),
    }


def _kept(file: File) -> dict[str, Any]:
    return {name: value for name, value in asdict(file).items() if value or name != "main"}


def read_bundle(document: object) -> tuple[Ingredients, dict[str, Any]]:
    """The ingredients and the parameters. Raises InputError."""
    version = document.get("format") if isinstance(document, Mapping) else None
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"this mission was bundled in format {version}, but only {FORMAT} is known. Upgrade Feelway"
        )
    try:
        bundle = validate(Bundle, document)
        for content in bundle.attachments.values():
            base64.b64decode(content)
        if "" not in bundle.files:
            raise ValueError("it lacks the mission's own file")
    except (InputError, ValueError) as error:
        raise InputError(f"this is not a bundled mission, or it is damaged: {error}") from None
    return Ingredients(
        Files(bundle.files, bundle.attachments), bundle.plugins, bundle.skills
    ), bundle.parameters
