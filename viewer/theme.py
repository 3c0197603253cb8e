"""The colours of `page/theme.css`, for all that Python draws."""

import re
from functools import cache
from pathlib import Path

THEME = Path(__file__).with_name("page") / "theme.css"


def colour(name: str) -> str:
    """The colour that the style sheet calls `--name`, in the light theme, as "#rrggbb"."""
    value = _theme()[name]
    return value if value.startswith("#") else colour(value.removeprefix("--"))


def numbered(family: str) -> list[str]:
    """The names of a family of colours, such as "series-0" and those after it."""
    return [name for name in _theme() if re.fullmatch(rf"{family}-\d+", name)]


@cache
def _theme() -> dict[str, str]:
    return dict(re.findall(r"--([\w-]+): (?:light-dark|var)\(([#\w-]+)", THEME.read_text(encoding="utf-8")))
