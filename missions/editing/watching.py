"""Telling that a file has changed, with no more than a look at its status."""

import os
from typing import TypeAlias

#: None for a file that is not there.
Stamp: TypeAlias = tuple[int, ...] | None


def stamp_of(path: str | os.PathLike[str]) -> Stamp:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def visible_names(folder: str | os.PathLike[str]) -> set[str]:
    """What a folder holds, without the drafts that editors leave in it."""
    try:
        return {
            name for name in os.listdir(folder) if not name.startswith((".", "#")) and not name.endswith("~")
        }
    except OSError:
        return set()
