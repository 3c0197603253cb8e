"""Names as people type them: `Search-Wall`, `SearchWall` and `search_wall` are one name."""

import re
from collections.abc import Collection
from functools import lru_cache

_AMERICAN = (("behavior", "behaviour"), ("center", "centre"), ("color", "colour"))


def fold_name(name: str) -> str:
    """The snake_case form of a name."""
    split = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", name.strip())
    return re.sub(r"[\s\-–_]+", "_", split).lower()


def match_name(name: str, choices: Collection[str]) -> str | None:
    """The choice that `name` spells, whatever its case, its separators or its side of the Atlantic."""
    if name in choices:
        return name
    letters = _letters(name)
    return next((choice for choice in choices if _letters(choice) == letters), None)


@lru_cache(maxsize=1024)
def _letters(name: str) -> str:
    letters = re.sub(r"[\s\-–_]+", "", name).lower()
    for american, british in _AMERICAN:
        letters = letters.replace(american, british)
    return letters
