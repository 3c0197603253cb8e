"""Where a ROS package's files are, with no ROS installed."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from feelway.formats.errors import InputError
from feelway.formats.reading import read_bytes


def package_folders(package: str, near: Path) -> Iterator[Path]:
    """The folders that may be it: in a workspace that has been sourced, or round `near` in a source tree."""
    if not re.fullmatch(r"[\w-]+", package):
        return
    for variable, within in (("AMENT_PREFIX_PATH", "share"), ("ROS_PACKAGE_PATH", "")):
        prefixes = os.environ.get(variable, "").split(os.pathsep)
        yield from (Path(prefix, within, package) for prefix in prefixes if prefix)
    for folder in (near, *near.parents):
        if folder.name == package or _is_named(folder, package):
            yield folder
        yield folder / package


def _is_named(folder: Path, package: str) -> bool:
    try:
        manifest = read_bytes(folder / "package.xml", 2**20)
    except InputError:
        return False
    return re.search(rb"<name>\s*%s\s*</name>" % package.encode(), manifest) is not None
