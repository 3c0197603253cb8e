"""The types of Nav2's ports. Besides our own values, they take poses as Nav2's XML writes them."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator

from feelway.formats.errors import InputError
from feelway.formats.validation import validate
from feelway.motion.geometry import Target
from feelway.motion.lidar.path import Path

#: A stamp and a frame; and those, a position and a quaternion.
HEADER, STAMPED = 2, 9
#: In a simulator these are one frame, in which the goal is given.
FIXED_FRAMES = ("", "map", "odom")
#: No path may be longer, in m, since it is worked on as places 5 cm apart.
LONGEST = 100_000.0


def _parts(written: Any) -> Any:
    """Text such as "1;2;0" as a list, and "json:{...}" as what it holds."""
    if not isinstance(written, str):
        return written
    if written.startswith("json:"):
        return json.loads(written.removeprefix("json:"))
    return [_number(part.strip()) for part in written.split(";")] if written else []


def _number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _goal(written: Any) -> Any:
    parts = _parts(written)
    try:
        if isinstance(parts, Mapping) and "pose" in parts:
            position, turn = parts["pose"]["position"], parts["pose"].get("orientation", {})
            quaternion = (turn.get(axis, float(axis == "w")) for axis in "xyzw")
            parts = [
                0,
                parts.get("header", {}).get("frame_id", ""),
                position["x"],
                position["y"],
                0,
                *quaternion,
            ]
        if not (isinstance(parts, list) and len(parts) == STAMPED):
            return parts
        x, y, _, i, j, k, w = map(float, parts[HEADER:])
    except (AttributeError, KeyError, TypeError):
        raise ValueError(
            "a stamped pose has a position and an orientation, whose parts are numbers"
        ) from None
    if parts[1] not in FIXED_FRAMES:
        raise ValueError(f"a pose must be in the frame 'map', not {parts[1]!r:.40}")
    return Target(x, y, math.atan2(2 * (w * k + i * j), w * w + i * i - j * j - k * k))


def _goals(written: Any) -> Any:
    parts = _parts(written)
    if isinstance(parts, Mapping):
        return parts.get("goals", parts.get("poses", parts.get("corners", parts)))
    if isinstance(parts, list) and len(parts) > HEADER and isinstance(parts[1], str):
        first = len(parts) % STAMPED
        if first in (0, HEADER):
            return [parts[at : at + STAMPED] for at in range(first, len(parts), STAMPED)]
    return parts


def _path(written: Any) -> Any:
    if isinstance(written, Path):
        return written
    try:
        corners: Sequence[Target] = validate(Goals, written, "a path")
    except InputError as error:
        raise ValueError(error.problems[0].message) from None
    if sum(map(math.dist, (c[:2] for c in corners), (c[:2] for c in corners[1:]))) > LONGEST:
        raise ValueError(f"a path may be at most {LONGEST / 1000:g} km long")
    return Path(tuple(corners))


def _codes(written: Any) -> Any:
    if isinstance(written, str):
        return re.findall(r"[^\s;,{}]+", written)
    return [written] if isinstance(written, int | float) else written


Goal: TypeAlias = Annotated[Target, BeforeValidator(_goal)]
Goals: TypeAlias = Annotated[list[Goal], BeforeValidator(_goals)]
AnyPath: TypeAlias = Annotated[Path, BeforeValidator(_path)]
Codes: TypeAlias = Annotated[list[int], BeforeValidator(_codes)]
#: The name of a server, a topic, a frame or a plugin. In XML it may look like a number.
Name: TypeAlias = Annotated[str, BeforeValidator(str)]
Milliseconds: TypeAlias = float | None
