"""`map`: what a map server or SLAM knows, for the viewer. No skill reads it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from feelway.formats.journal import Drawing
from feelway.motion.geometry import Array, Pose, Target, pose_gap
from feelway.robots.parts.part import Part
from feelway.robots.parts.ros2 import yaw_of
from feelway.robots.ros2.topics import Inlet

GRID = "nav_msgs/msg/OccupancyGrid"
#: A cell is drawn from this occupancy, in per cent, as by the map server's own default.
OCCUPIED = 65
#: No more cells are drawn than this, and no oftener than this (s), which keeps a recording small.
MOST_CELLS, REDRAWN = 20_000, 10.0
#: A map that localisation has moved by less than this is not drawn again, in m and rad.
SHIFT = 0.05


def cells_of(grid: Any) -> Array:
    """The middles (N, 2) of an OccupancyGrid's occupied cells, in its frame. A broken one has none."""
    info, place, turn = grid.info, grid.info.origin.position, grid.info.origin.orientation
    origin = Pose(place.x, place.y, yaw_of(turn.x, turn.y, turn.z, turn.w))
    if len(grid.data) != info.width * info.height or not math.isfinite(sum(origin) + info.resolution):
        return np.zeros((0, 2))
    cells = np.flatnonzero(np.asarray(grid.data, np.int8) >= OCCUPIED)
    rows, columns = np.divmod(cells[:: 1 + len(cells) // MOST_CELLS], max(info.width, 1))
    return origin.to_outer((np.column_stack((columns, rows)) + 0.5) * info.resolution)


class OccupancyMap(Part):
    """It subscribes only in a run that is recorded or watched.

    Args:
        locate: Gives the pose of a frame in the run's odometry frame, if that is known.
    """

    def __init__(
        self, node: Any, topic: str, locate: Callable[[str], Pose | None], clock: Callable[[], float]
    ) -> None:
        self._inlet, self._locate, self._clock = Inlet(node, "map", topic, GRID, lossless=True), locate, clock
        self._grid: Any = None
        self._drawing: Drawing | None = None
        self._drawn_at = -math.inf
        self._placed_at: Target | None = None

    def drawing(self) -> Drawing | None:
        if self._clock() < self._drawn_at + REDRAWN:
            return self._drawing
        if grid := self._inlet.newest():
            self._grid, self._placed_at = grid, None
        place = self._locate(self._grid.header.frame_id) if self._grid else None
        if place and not (self._placed_at and pose_gap(place, self._placed_at) < SHIFT):
            self._drawing = Drawing("map", place.to_outer(cells_of(self._grid)).round(2) + 0.0)
            self._placed_at, self._drawn_at = Target(*place), self._clock()
        return self._drawing
