"""From a name, a file or a mapping to a robot's description."""

import functools
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from feelway.formats.documents import Document
from feelway.formats.errors import InputError
from feelway.formats.sources import bundled_names, check_document, find_file, read_document, resolve_path
from feelway.formats.validation import validate
from feelway.robots.description import Description
from feelway.robots.gaits import load_gait

LIBRARY = Path(__file__).parent / "library"
DEFAULT_ROBOT = "bonten-maru-ii"

RobotSource: TypeAlias = "str | os.PathLike[str] | Mapping[str, Any] | Document | Description | None"


def bundled_robots() -> list[str]:
    return bundled_names(LIBRARY)


def load_robot(source: RobotSource = None, relative_to: Path | None = None) -> Description:
    """Load a bundled robot, a description file or a mapping of its keys. None is the default robot.

    Args:
        source: A name, a path, or the keys of a description file.
        relative_to: The folder that paths start from, if not the working directory.
    """
    document = Document.of(source)
    folder, written = document.folder or relative_to, document.value
    if isinstance(written, Description):
        return written
    if written is not None and not isinstance(written, str | os.PathLike):
        check_document(document, "robot")
        return _describe(document, folder)
    name = DEFAULT_ROBOT if written is None else written if isinstance(written, str) else Path(written)
    path = find_file(name, "robot", LIBRARY, folder, document.location)
    if path.parent == LIBRARY:
        return _bundled(path)
    return _describe(read_document(path, "robot", document.location), path.parent)


@functools.cache
def _bundled(path: Path) -> Description:
    return _describe(read_document(path, "robot"), None)


def _describe(document: Document, folder: Path | None) -> Description:
    """Check a description, and make it independent of the folder that it came from."""
    description = validate(Description, document)
    if legs := description.legs:
        try:
            gait = load_gait(legs.gait, folder)
        except InputError as error:
            if error.problems[0].location:
                raise
            raise (document.get("legs") or document).error(str(error)) from None
        description = description.model_copy(update={"legs": legs.model_copy(update={"gait": gait})})
    if (physics := description.physics) and physics.model and folder:
        beside = resolve_path(physics.model, folder)
        if beside.exists():
            physics = physics.model_copy(update={"model": str(beside.resolve())})
            description = description.model_copy(update={"physics": physics})
    return description
