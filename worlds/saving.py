"""A world written out again, with its map as polygons and its random values drawn."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from feelway.formats.names import fold_name
from feelway.formats.plain import plain
from feelway.formats.sources import FORMAT
from feelway.formats.writing import write_atomically, yaml_text
from feelway.motion.geometry import wrap
from feelway.worlds.shapes import DEFAULT_HEIGHT, MATERIALS, Shape, box_corners

if TYPE_CHECKING:
    from feelway.worlds.world import World


def save_world(world: "World", path: str | Path) -> None:
    """Write a world file that stands alone."""
    write_atomically(path, yaml_text(world.to_document()))


def to_document(world: "World") -> dict[str, Any]:
    """See `World.to_document`."""
    walls = [shape for shape in world.shapes if isinstance(shape.core, shapely.LineString)]
    obstacles = [shape for shape in world.shapes if not isinstance(shape.core, shapely.LineString)]
    document = {
        "format": FORMAT,
        "name": world.name,
        "plane": None if world.plane == "horizontal" else world.plane,
        "start": _place(*world.start),
        "goal": world.goal and _place(*world.goal),
        "walls": [_wall(shape, f"wall {number}") for number, shape in enumerate(walls, 1)],
        "obstacles": [_obstacle(shape, f"obstacle {number}") for number, shape in enumerate(obstacles, 1)],
        "extent": world.extent and _corners(world.extent.exterior),
        "pushes": plain(world.pushes),
        "faults": [
            {fold_name(type(fault).__name__): plain(fault.model_dump(exclude_none=True))}
            for fault in world.faults
        ],
    }
    return {key: value for key, value in document.items() if value}


def _place(x: float, y: float, heading: float | None) -> list[float]:
    return [float(x), float(y)] if heading is None else [float(x), float(y), float(wrap(heading))]


def _corners(ring: shapely.Geometry) -> list[list[float]]:
    corners: list[list[float]] = shapely.get_coordinates(ring)[:-1].tolist()
    return corners


def _wall(shape: Shape, usual_name: str) -> Any:
    points = shapely.get_coordinates(shape.core).tolist()
    traits = ({"thickness": 2.0 * shape.radius} if shape.radius else {}) | _traits(shape, usual_name)
    return {"points": points, **traits} if traits else points


def _obstacle(shape: Shape, usual_name: str) -> dict[str, Any]:
    points = shapely.get_coordinates(shape.core)
    form: dict[str, Any]
    if isinstance(shape.core, shapely.Point):
        form = {"circle": {"at": points[0].tolist(), "radius": float(shape.radius)}}
    elif shape.box and not shape.radius and np.array_equal(box_corners(*shape.box), points[:-1]):
        centre, size = shape.box
        heading = {"heading": centre.heading} if centre.heading else {}
        form = {"box": {"at": list(centre.position), "size": list(size), **heading}}
    else:
        exterior, *holes = map(_corners, shapely.get_rings(shape.outline))
        form = {"polygon": exterior, **({"holes": holes} if holes else {})}
    return form | _traits(shape, usual_name)


def _traits(shape: Shape, usual_name: str) -> dict[str, Any]:
    traits: dict[str, Any] = {}
    if shape.name != usual_name:
        traits["name"] = shape.name
    if shape.height != DEFAULT_HEIGHT:
        traits["height"] = float(shape.height)
    if math.isfinite(shape.stiffness):
        named = (name for name, stiffness in MATERIALS.items() if stiffness == shape.stiffness)
        traits["material"] = next(named, {"stiffness": float(shape.stiffness)})
    if shape.moves:
        traits["velocity"] = plain(shape.velocity)
    return traits
