"""The map that touch has built, whether by arms or by a bumper."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from feelway.motion.distances import Planar, as_complex, as_pairs, outside_frame
from feelway.motion.geometry import Array, Mask, Pose
from feelway.motion.touch.drift_check import CheckedDrift
from feelway.motion.touch.planning import Planned
from feelway.motion.touch.touch_grid import TouchGrid, strips
from feelway.robots.robot import Robot


class PoseEstimator(Protocol):
    """What keeps the body's pose on the felt map. At first that is the drift filter."""

    @property
    def frame(self) -> Pose:
        """The odometry frame's pose on the map."""

    @property
    def doubt(self) -> float:
        """The radius (m) in which it is 95 % sure that the body stands."""

    def walk(self, odometry: Pose) -> None:
        """The body has moved to this pose of the odometry frame."""

    def touch(
        self,
        point: complex,
        normal: complex,
        error: float = ...,
        height: float | None = None,
        normal_error: float = ...,
    ) -> None:
        """From there it has touched a surface, in the odometry frame.

        `normal` is 0 if the way that the surface faces is unknown. The errors are deviations, in m and rad.
        """


class FeltMap:
    """All that the robot has felt in this run. Any skill gets it as `robot.memory(FeltMap)`.

    Its frame is that of the odometry, less the drift that touches have revealed. `pose`, `touches` and
    `is_free` are for your own skills to read, and so is `doubt`.

    Attributes:
        drift: Finds the map's frame. Another estimator may be put in its place at any time.
        on_floor_plan: Whether that frame is a floor plan's, and so the world's even if the robot began lost.
        floor_plan: What routes keep clear of, besides the touches.
        has_goal: Whether a route has been planned on it, so that it is worth some time to keep it true.
    """

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self.grid, self.on_floor_plan = TouchGrid(), False
        self.has_goal = False
        self.floor_plan: Sequence[Planned] = ()
        self.drift: PoseEstimator = CheckedDrift(robot.pose, robot.odometry_error)
        self.grid.sweep(np.array([complex(*robot.pose.position)]))

    @property
    def pose(self) -> Pose:
        """The body's pose on the map."""
        self.drift.walk(self._robot.pose)
        return self.drift.frame.moved(*self._robot.pose)

    @property
    def doubt(self) -> float:
        """The radius round `pose` in which the robot is 95 % sure that it stands, in metres."""
        self.drift.walk(self._robot.pose)
        return self.drift.doubt

    @property
    def touches(self) -> Array:
        """The touched points (N, 2), oldest first."""
        return as_pairs(self.grid.touches.copy())

    def is_free(self, points: ArrayLike) -> Mask:
        """Whether each point (..., 2) is in a cell of 5 cm that an arm or the body has passed through."""
        return self.grid.swept(as_complex(points))

    def on_map(self, points: Planar) -> Planar:
        """Points of the odometry frame, in the map's."""
        return outside_frame(points, self.drift.frame)

    def note_touches(self, points: Planar, normal: complex = 0j) -> None:
        """Note points of surfaces in the map's frame, and the way that they face if that is known."""
        self.grid.touch(points, normal)
        self._robot.draw("felt touches", points=as_pairs(points), add=True, on_floor_plan=self.on_floor_plan)

    def note_free(self, points: Planar) -> None:
        """Note points of the odometry frame that something has passed through."""
        new = self.grid.sweep(self.on_map(points))
        if self._robot.watched and new.size:
            self._robot.draw(
                "felt space", areas=list(strips(new)), add=True, on_floor_plan=self.on_floor_plan
            )

    def carry(self, before: Pose, after: Pose, shares: Array | None = None) -> None:
        """The body's pose has been corrected. Move all that was felt with it, or each touch by its share."""
        swept = self.grid.carry(before, after, shares)
        self._robot.draw("felt touches", points=self.touches, on_floor_plan=self.on_floor_plan)
        if self._robot.watched and swept.size:
            self._robot.draw("felt space", areas=list(strips(swept)), on_floor_plan=self.on_floor_plan)

    def erase(self, indices: NDArray[np.intp]) -> None:
        """Take back touches that have proved wrong."""
        if indices.size:
            self.grid.erase(indices)
            self._robot.draw("felt touches", points=self.touches, on_floor_plan=self.on_floor_plan)
