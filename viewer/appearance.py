"""How a scene looks, decided once for the page's plan, its 3D view and the still pictures."""

import re
from functools import cache
from pathlib import Path

from feelway.formats.recording.header import Solid

THEME = Path(__file__).with_name("page") / "theme.css"


def colour(name: str) -> str:
    """The colour that the page's style sheet calls `--name`, in the light theme, as "#rrggbb"."""
    value = _theme()[name]
    return value if value.startswith("#") else colour(value.removeprefix("--"))


def tint(name: str, share: float) -> str:
    """This share of that colour, on white."""
    return "#" + bytes(round(255 - share * (255 - part)) for part in bytes.fromhex(colour(name)[1:])).hex()


def solid_colour(solid: Solid) -> str:
    """The name of the colour that it is filled with."""
    moving = any(solid.velocity)
    if solid.bottom and not moving:
        return "raised"
    return "soft" if solid.material else "moving" if moving else "solid"


@cache
def _theme() -> dict[str, str]:
    return dict(re.findall(r"--([\w-]+): (?:light-dark|var)\(([#\w-]+)", THEME.read_text(encoding="utf-8")))
