"""The rooms that `groping` is measured in: a wall within reach, and in half of them something in the way."""

import math
from random import Random
from typing import Any

import shapely

from feelway.motion.geometry import Point, Pose, rectangle
from feelway.worlds.shapes import box_corners

# The default robot, in m.
RIGHT_SHOULDER = Point(0.0, -0.17)
BODY = (0.26, 0.44)

WALL_DISTANCE = (0.26, 0.42)
WALL_BEHIND, WALL_AHEAD = 3.0, 8.0
OBSTACLE_AHEAD = (0.5, 0.9)
#: How far from the wall the body's centre walks. An obstacle's centre is within the body's width there.
LANE = 0.5
POST_RADIUS = (0.015, 0.12)
BOX_SIDE = (0.1, 0.3)

_START_GAP = 0.05


def random_wall(random: Random) -> dict[str, Any]:
    """It has "the wall", which runs the way that the robot should go, and perhaps "the post" or "the box"."""
    bearing = random.uniform(-math.pi / 2, 0.0)
    distance = random.uniform(*WALL_DISTANCE) + RIGHT_SHOULDER.y * math.sin(bearing)
    # On the wall, abreast of the start: x runs along it, and y into the room.
    wall = Pose(distance * math.cos(bearing), distance * math.sin(bearing), bearing + math.pi / 2)
    points = wall.to_outer([(-WALL_BEHIND, 0.0), (WALL_AHEAD, 0.0)]).tolist()
    obstacles = [_obstacle(wall, random)] if random.random() < 0.5 else []
    return {"walls": [{"points": points, "name": "the wall"}], "obstacles": obstacles}


def _obstacle(wall: Pose, random: Random) -> dict[str, Any]:
    """Only the obstacle is drawn again if it is on the start, so the walls and the odds stay as stated."""
    body = shapely.Polygon(rectangle(*BODY))
    is_post = random.random() < 0.5
    while True:
        across = LANE + random.uniform(-BODY[1] / 2, BODY[1] / 2)
        centre = wall.moved(random.uniform(*OBSTACLE_AHEAD), across, random.uniform(0.0, math.pi / 2))
        if is_post:
            radius = random.uniform(*POST_RADIUS)
            if body.distance(shapely.Point(centre.position)) - radius > _START_GAP:
                return {"circle": {"at": centre.position, "radius": radius}, "name": "the post"}
        else:
            size = Point(random.uniform(*BOX_SIDE), random.uniform(*BOX_SIDE))
            if body.distance(shapely.Polygon(box_corners(centre, size))) > _START_GAP:
                return {
                    "box": {"at": centre.position, "size": size, "heading": centre.heading},
                    "name": "the box",
                }
