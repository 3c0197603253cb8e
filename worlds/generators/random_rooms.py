"""A furnished building, with a start and a goal that are rooms apart."""

import math
from random import Random
from typing import Any

import numpy as np
import shapely

from feelway.formats.validation import validate
from feelway.motion.geometry import Point, Pose
from feelway.worlds.generators.floor_plans import FloorPlan
from feelway.worlds.shapes import box_corners
from feelway.worlds.shortest_path import free_regions
from feelway.worlds.world_file import WorldFile

# In m.
WALL_THICKNESS = (0.04, 0.2)
POST_WIDTH = (0.03, 0.12)
#: A disc of this radius can get from the start to the goal. The default body's corners are 0.26 m out.
ROUTE_CLEARANCE = 0.35
END_CLEARANCE = 0.5
LEAST_DISTANCE = 6.0
#: In m² of floor for each piece of furniture, on average.
FLOOR_PER_PIECE = 6.0

_CLEAR_OF_DOORS = 0.8
_TRIES = 50


def random_rooms(random: Random) -> dict[str, Any]:
    """The keys of a world file. The start and the goal are at least two doors apart."""
    while True:
        plan = FloorPlan(random)
        thickness = random.uniform(*WALL_THICKNESS)
        keys = _walls(plan, thickness, square=random.random() < 0.5)
        for room in plan.rooms:
            keys["obstacles"] += _furnish(room.buffer(-thickness / 2), plan, random)
        if ends := _ends(plan, validate(WorldFile, keys), random):
            return keys | ends


def _walls(plan: FloorPlan, thickness: float, square: bool) -> dict[str, Any]:
    """Door frames are either square or round, and leave the door's whole width clear."""
    outer = {"points": list(plan.outline.exterior.coords), "thickness": thickness, "name": "the outer wall"}
    walls, obstacles = [outer], []
    for partition in plan.partitions:
        for low, high in partition.pieces():
            if square:
                centre = partition.origin.moved((low + high) / 2)
                obstacles.append(_box(centre, Point(high - low, thickness), "a wall"))
            else:
                low += thickness / 2 if low else 0.0
                high -= thickness / 2 if high < partition.length else 0.0
                points = partition.origin.to_outer([(low, 0), (high, 0)]).tolist()
                walls.append({"points": points, "thickness": thickness, "name": "a wall"})
    return {"walls": walls, "obstacles": obstacles}


def _box(centre: Pose, size: Point, name: str) -> dict[str, Any]:
    return {"box": {"at": centre.position, "size": size, "heading": centre.heading}, "name": name}


def _furnish(floor: shapely.Polygon, plan: FloorPlan, random: Random) -> list[dict[str, Any]]:
    taken = [shapely.Point(door.centre.position).buffer(_CLEAR_OF_DOORS, quad_segs=3) for door in plan.doors]
    inside = floor.buffer(1e-6)
    pieces = []
    for _ in range(round(floor.area / FLOOR_PER_PIECE * random.uniform(0.5, 1.5))):
        kind = random.random()
        for _ in range(5):
            piece, outline = _piece(kind, floor, random)
            if inside.covers(outline) and not shapely.intersects(taken, outline).any():
                pieces.append(piece)
                taken.append(outline)
                break
    return pieces


def _piece(kind: float, floor: shapely.Polygon, random: Random) -> tuple[dict[str, Any], shapely.Polygon]:
    """All furniture is tall enough for an arm to meet it."""
    if kind < 0.45:
        at = _somewhere(floor, random)
        if kind < 0.35:
            name, radius = "a post", max(POST_WIDTH[0], random.uniform(0, POST_WIDTH[1])) / 2
        else:
            name, radius = "a pillar", random.uniform(0.12, 0.4)
        return {"circle": {"at": at, "radius": radius}, "name": name}, shapely.Point(at).buffer(radius)
    if kind < 0.7:
        name, size = "a crate", Point(random.uniform(0.3, 1.4), random.uniform(0.3, 0.8))
        centre = Pose(*_somewhere(floor, random), random.uniform(0, math.pi))
    else:
        name, size = "a cupboard", Point(random.uniform(0.6, 1.8), random.uniform(0.3, 0.6))
        edge = shapely.orient_polygons(floor).exterior
        along = random.uniform(0, edge.length - 0.01)
        (x, y), (next_x, next_y) = (edge.interpolate(each).coords[0] for each in (along, along + 0.01))
        centre = Pose(x, y, math.atan2(next_y - y, next_x - x)).moved(left=size.y / 2)
    return _box(centre, size, name), shapely.Polygon(box_corners(centre, size))


def _somewhere(area: shapely.Polygon, random: Random) -> Point:
    left, bottom, right, top = area.bounds
    while True:
        place = Point(random.uniform(left, right), random.uniform(bottom, top))
        if shapely.contains_xy(area, *place):
            return place


def _ends(plan: FloorPlan, file: WorldFile, random: Random) -> dict[str, Any] | None:
    shapes = [solid.shape("") for solid in (*file.walls, *file.obstacles)]
    cores, radii = [shape.core for shape in shapes], np.array([shape.radius for shape in shapes])
    region = max(free_regions(plan.outline, shapes, ROUTE_CLEARANCE), key=lambda region: region.area)
    adjoining = {frozenset(door.rooms) for door in plan.doors}
    for _ in range(_TRIES):
        start, goal = ends = _somewhere(region, random), _somewhere(region, random)
        rooms = frozenset(int(shapely.intersects_xy(plan.rooms, *end).argmax()) for end in ends)
        if (
            math.dist(start, goal) >= LEAST_DISTANCE
            and len(rooms) == 2
            and rooms not in adjoining
            and all(
                (shapely.distance(cores, shapely.Point(end)) - radii >= END_CLEARANCE).all() for end in ends
            )
        ):
            return {"start": [*start, random.uniform(-math.pi, math.pi)], "goal": list(goal)}
    return None
