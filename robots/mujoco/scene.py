"""A world as MuJoCo geoms."""

import math
from collections.abc import Iterator
from itertools import pairwise

import mujoco
import numpy as np
import shapely

from feelway.motion.geometry import Array
from feelway.robots.mujoco.floor import Floor
from feelway.robots.mujoco.geoms import SCENERY, SOLID, Geom, prism, triangles_of
from feelway.worlds.shapes import Shape
from feelway.worlds.world import World

#: The thickness, in m, of a wall that has none, and of the faces of a polygon.
SHEET = 0.002
#: Nothing looks at or reaches over the top of a shape as high as this, in m, so it needs no lid.
TOWERING = 1.9
#: Contacts take these settings from the world's side. A firmer pad makes a sliding hand chatter.
PADDED = {"friction": (0.2, 0.005, 0.0001), "solref": (0.02, 1.0), "solimp": (0.0, 0.95, 0.005, 0.5, 2.0)}

_KINDS = mujoco.mjtGeom


class Scenery:
    """Adds a world's shapes to a robot's model. The robot collides with them, and not with itself.

    Args:
        lids: Close the top of every polygon, for a picture from above.

    Attributes:
        floor: None in a vertical world.
    """

    def __init__(self, spec: mujoco.MjSpec, world: World, lids: bool = False) -> None:
        self._spec, self._world = spec, world
        for geom in spec.geoms:
            if geom.parent is spec.worldbody:
                spec.delete(geom)
            else:
                geom.contype, geom.conaffinity = int(bool(geom.contype or geom.conaffinity)), 0
                geom.group = 0 if geom.group == SCENERY else geom.group
        self.floor = Floor(spec, world) if world.plane == "horizontal" else None
        self._geoms: list[tuple[mujoco.MjsGeom, int]] = []
        for index, shape in enumerate(world.shapes):
            body = spec.worldbody.add_body(mocap=True) if shape.moves else spec.worldbody
            for geom in self._pieces(shape, lids):
                self._geoms.append((body.add_geom(**SOLID, **PADDED, **geom), index))
        self._velocities = np.array([(*shape.velocity, 0.0) for shape in world.shapes if shape.moves])

    def shapes(self) -> dict[int, Shape]:
        """The shape that each geom is a piece of, once the model is compiled."""
        return {geom.id: self._world.shapes[index] for geom, index in self._geoms}

    def move(self, state: mujoco.MjData, time: float) -> None:
        """Put the moving shapes where they are at this time."""
        if count := len(self._velocities):
            state.mocap_pos[-count:] = self._velocities * time

    def _pieces(self, shape: Shape, lids: bool) -> Iterator[Geom]:
        core, levels = shape.core, (shape.bottom, shape.height)
        if isinstance(core, shapely.Point):
            yield _post(np.array(core.coords[0]), shape.radius, *levels)
            return
        is_area = isinstance(core, shapely.Polygon)
        if isinstance(core, shapely.Polygon) and not shape.radius and _is_rectangle(core):
            a, b, c, _, _ = shapely.get_coordinates(shapely.orient_polygons(core))
            yield _slab(a, b, math.dist(b, c), *levels, inset=True)
            return
        if shape.radius or not (is_area and shape.bottom):
            yield from _faces(shape)
        if is_area and (shape.bottom or lids or shape.height < TOWERING):
            # What is raised has an underside to see and to touch, so it is solid throughout.
            bottom = shape.bottom or max(0.0, shape.height - 10 * SHEET)
            for triangle in triangles_of(core):
                yield prism(self._spec, f"prism {len(self._geoms)}", triangle, bottom, shape.height)


def _faces(shape: Shape) -> Iterator[Geom]:
    core, levels = shape.core, (shape.bottom, shape.height)
    is_area = isinstance(core, shapely.Polygon)
    for line in shapely.get_rings(shapely.orient_polygons(core)) if is_area else (core,):
        corners = shapely.get_coordinates(line)
        for a, b in pairwise(corners):
            if (a != b).any():
                yield _slab(a, b, 2 * shape.radius or SHEET, *levels, inset=is_area and not shape.radius)
        if shape.radius:
            yield from (_post(corner, shape.radius, *levels) for corner in np.unique(corners, axis=0))


def soften(model: mujoco.MjModel, shapes: dict[int, Shape], toucher: int, cover: float = math.inf) -> None:
    """Make each shape a linear spring of its own stiffness, in series with the `cover` of the body `toucher`.

    MuJoCo states a contact's stiffness for each unit of a body's mean inverse mass, and scales it by the
    impedance d: at rest, force = stiffness × depth / ((1 − d) × inverse mass).
    """
    impedance = 0.1
    for geom, shape in shapes.items():
        if compliance := 1 / shape.stiffness + 1 / cover:
            stiffness = (1 - impedance) * model.body_invweight0[toucher, 0] / compliance
            model.geom_solref[geom] = -stiffness, -0.5 * math.sqrt(stiffness)
            model.geom_solimp[geom, :2] = impedance


def _is_rectangle(polygon: shapely.Polygon) -> bool:
    corners = shapely.get_num_coordinates(polygon) - 1
    return bool(corners == 4 and math.isclose(polygon.area, shapely.oriented_envelope(polygon).area))


def _post(centre: Array, radius: float, bottom: float, top: float) -> Geom:
    size = (max(radius, SHEET / 2), (top - bottom) / 2, 0)
    return {"type": _KINDS.mjGEOM_CYLINDER, "pos": (*centre, (bottom + top) / 2), "size": size}


def _slab(a: Array, b: Array, thickness: float, bottom: float, top: float, inset: bool) -> Geom:
    """An upright box from a to b: astride that line, or with `inset` wholly on its left."""
    (dx, dy), length = b - a, math.dist(a, b)
    middle = (a + b) / 2 + inset * thickness / 2 / length * np.array((-dy, dx))
    half_turn = math.atan2(dy, dx) / 2
    return {
        "type": _KINDS.mjGEOM_BOX,
        "pos": (*middle, (bottom + top) / 2),
        "quat": (math.cos(half_turn), 0, 0, math.sin(half_turn)),
        "size": (length / 2, thickness / 2, (top - bottom) / 2),
    }
