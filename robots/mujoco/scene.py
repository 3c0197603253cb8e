"""A world as MuJoCo geoms."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import mujoco
import numpy as np
import shapely

from feelway.motion.geometry import Array
from feelway.worlds.shapes import Shape
from feelway.worlds.world import World

#: The geoms of the world are in this group, which is all that the camera sees.
SCENERY = 1
#: The thickness, in m, of a wall that has none, and of the faces of a polygon.
SHEET = 0.002
#: Nothing looks at or reaches over the top of a shape as high as this, in m, so it needs no lid.
TOWERING = 1.9
#: Contacts take these settings from the world's side. A firmer pad makes a sliding hand chatter.
FLOOR = {"friction": (1.0, 0.005, 0.0001), "solref": (0.005, 1.0), "condim": 3}
PADDED = {"friction": (0.2, 0.005, 0.0001), "solref": (0.02, 1.0), "solimp": (0.0, 0.95, 0.005, 0.5, 2.0)}
WALL_COLOUR, THING_COLOUR = (0.72, 0.76, 0.82, 1.0), (0.3, 0.55, 0.75, 1.0)

Geom = dict[str, Any]
_KINDS = mujoco.mjtGeom


class Scenery:
    """Adds a world's shapes to a robot's model. The robot collides with them, and not with itself.

    Args:
        lids: Close the top of every polygon, for a picture from above.
    """

    def __init__(self, spec: mujoco.MjSpec, world: World, lids: bool = False) -> None:
        self._spec, self._world = spec, world
        for geom in spec.geoms:
            if geom.parent is spec.worldbody:
                spec.delete(geom)
            else:
                geom.contype, geom.conaffinity = int(bool(geom.contype or geom.conaffinity)), 0
                geom.group = 0 if geom.group == SCENERY else geom.group
        common = {"contype": 0, "conaffinity": 1, "priority": 100, "group": SCENERY}
        if world.plane == "horizontal":
            spec.worldbody.add_geom(name="floor", type=_KINDS.mjGEOM_PLANE, size=(0, 0, 1), **common, **FLOOR)
        self._geoms: list[tuple[mujoco.MjsGeom, int]] = []
        for index, shape in enumerate(world.shapes):
            body = spec.worldbody.add_body(mocap=True) if shape.moves else spec.worldbody
            walled = isinstance(shape.core, shapely.LineString) or world.extent is not None
            colour = WALL_COLOUR if walled else THING_COLOUR
            for geom in self._pieces(shape, lids):
                self._geoms.append((body.add_geom(rgba=colour, **common, **PADDED, **geom), index))
        self._velocities = np.array([(*shape.velocity, 0.0) for shape in world.shapes if shape.moves])

    def shapes(self) -> dict[int, Shape]:
        """The shape that each geom is a piece of, once the model is compiled."""
        return {geom.id: self._world.shapes[index] for geom, index in self._geoms}

    def move(self, state: mujoco.MjData, time: float) -> None:
        """Put the moving shapes where they are at this time."""
        if count := len(self._velocities):
            state.mocap_pos[-count:] = self._velocities * time

    def _pieces(self, shape: Shape, lids: bool) -> Iterator[Geom]:
        core, height = shape.core, shape.height
        if isinstance(core, shapely.Point):
            yield _post(np.array(core.coords[0]), shape.radius, height)
            return
        is_area = isinstance(core, shapely.Polygon)
        if isinstance(core, shapely.Polygon) and not shape.radius and _is_rectangle(core):
            a, b, c, _, _ = shapely.get_coordinates(shapely.orient_polygons(core))
            yield _slab(a, b, math.dist(b, c), height, inset=True)
            return
        for line in shapely.get_rings(shapely.orient_polygons(core)) if is_area else (core,):
            corners = shapely.get_coordinates(line)
            for a, b in pairwise(corners):
                if (a != b).any():
                    yield _slab(a, b, 2 * shape.radius or SHEET, height, inset=is_area and not shape.radius)
            if shape.radius:
                yield from (_post(corner, shape.radius, height) for corner in np.unique(corners, axis=0))
        if is_area and (lids or height < TOWERING):
            triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(core))
            yield from (self._lid(triangle, height) for triangle in triangles if triangle.area > SHEET**2)

    def _lid(self, triangle: shapely.Polygon, height: float) -> Geom:
        corners = shapely.get_coordinates(triangle)[:3]
        vertices = [(x, y, z) for z in (max(0.0, height - 10 * SHEET), height) for x, y in corners]
        name = f"lid {len(self._geoms)}"
        self._spec.add_mesh(
            name=name, uservert=np.ravel(vertices), inertia=mujoco.mjtMeshInertia.mjMESH_INERTIA_SHELL
        )
        return {"type": _KINDS.mjGEOM_MESH, "meshname": name}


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


def _post(centre: Array, radius: float, height: float) -> Geom:
    size = (max(radius, SHEET / 2), height / 2, 0)
    return {"type": _KINDS.mjGEOM_CYLINDER, "pos": (*centre, height / 2), "size": size}


def _slab(a: Array, b: Array, thickness: float, height: float, inset: bool) -> Geom:
    """An upright box from a to b: astride that line, or with `inset` wholly on its left."""
    (dx, dy), length = b - a, math.dist(a, b)
    middle = (a + b) / 2 + inset * thickness / 2 / length * np.array((-dy, dx))
    half_turn = math.atan2(dy, dx) / 2
    return {
        "type": _KINDS.mjGEOM_BOX,
        "pos": (*middle, height / 2),
        "quat": (math.cos(half_turn), 0, 0, math.sin(half_turn)),
        "size": (length / 2, thickness / 2, height / 2),
    }
