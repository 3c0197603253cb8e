"""The project that `feelway new` writes."""

import json
import os
import re
import unicodedata
from pathlib import Path

from feelway.formats.errors import InputError
from feelway.formats.names import fold_name
from feelway.formats.writing import write_atomically
from feelway.missions.authoring.catalogue import Catalogue
from feelway.missions.authoring.schema import mission_schema

_TEMPLATES = Path(__file__).parent / "templates"


def write_starter(folder: str) -> list[Path]:
    """Write its files, the mission first, and return their paths. Raises InputError before replacing any."""
    place = Path(os.path.expanduser(folder))
    if place.suffix in (".yaml", ".yml"):
        raise InputError(f"a project is a folder, not one file. Try: feelway new {place.with_suffix('')}")
    name = _identifier(Path(os.path.abspath(place)).name)
    # Python files are named for the project, so that pytest can collect several projects at once.
    templates = {"mission.yaml": "mission", f"{name}_skills.py": "skills", f"test_{name}.py": "tests"}
    contents = {
        place / file: (_TEMPLATES / f"{template}.template").read_text("utf-8").replace("PROJECT", name)
        for file, template in templates.items()
    }
    contents[place / "mission.schema.json"] = f"{json.dumps(mission_schema(Catalogue()), indent=1)}\n"
    if taken := [path for path in contents if os.path.lexists(path)]:
        raise InputError(f"'{taken[0]}' is there already, so nothing was written. Choose another folder")
    for path, text in contents.items():
        write_atomically(path, text)
    return list(contents)


def _identifier(folder: str) -> str:
    letters = unicodedata.normalize("NFKD", fold_name(folder)).encode("ascii", "ignore").decode()
    name = re.sub(r"[\W_]+", "_", letters)[:60].strip("_")
    return name if name[:1].isalpha() else f"mission_{name}".rstrip("_")
