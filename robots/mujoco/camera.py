"""The depth camera in MuJoCo. It casts rays, and so needs no OpenGL."""

import math
from collections.abc import Callable

import mujoco
import numpy as np

from feelway.motion.geometry import Array
from feelway.motion.vision.frames import DepthFrame, Viewpoint, rays
from feelway.robots.backend import Setup
from feelway.robots.controller.model import RobotModel
from feelway.robots.mujoco.geoms import SCENERY
from feelway.robots.mujoco.plant import Plant
from feelway.robots.simulated.camera import SimulatedCamera


class RayCamera(SimulatedCamera):
    """Rides on the pelvis, so it sways and tilts with the body. Its neck is ideal, as on `sim`.

    Args:
        believed_place: The pelvis's position and quaternion, as the controller has them.
    """

    def __init__(
        self,
        setup: Setup,
        clock: Callable[[], float],
        robot: RobotModel,
        plant: Plant,
        believed_place: Callable[[], list[float]],
    ) -> None:
        super().__init__(setup, clock)
        self._plant, self._believed_place = plant, believed_place
        self._mount = np.subtract(
            self.description.position, (robot.pelvis_ahead, 0, robot.hip_height + robot.rise)
        )

    def _render(self, now: float) -> DepthFrame:
        intrinsics, engine = self.description.intrinsics, self._plant.engine
        true_view = self._viewpoint(self._plant.place(), now)
        # MuJoCo measures in lengths of each ray's own vector, and these reach to a depth of 1 m.
        directions = np.ascontiguousarray(rays(intrinsics, true_view).reshape(3, -1).T, dtype=float)
        depth, geoms = np.empty(len(directions)), np.empty(len(directions), np.int32)
        groups = (np.arange(mujoco.mjNGROUP) == SCENERY).astype(np.uint8)
        reach = self.description.range[1] * float(np.linalg.norm(directions[0]))
        mujoco.mj_multiRay(
            *(engine.model, engine.state, np.array(true_view[:3]), directions.ravel()),
            *(groups, True, -1, geoms, depth, None, len(depth), reach),
        )
        image = (
            np.where(depth < 0, np.inf, depth).astype(np.float32).reshape(intrinsics.height, intrinsics.width)
        )
        return DepthFrame(image, intrinsics, self._viewpoint(self._believed_place(), now), now)

    def _viewpoint(self, place: list[float], now: float) -> Viewpoint:
        axes: Array = np.empty((3, 3))
        mujoco.mju_quat2Mat(axes.ravel(), np.array(place[3:]))
        x, y, z = (place[:3] + axes @ self._mount).tolist()
        turned = axes @ Viewpoint(0, 0, 0, *self.neck(now)).rotation
        heading, roll = math.atan2(turned[1, 0], turned[0, 0]), math.atan2(turned[2, 1], turned[2, 2])
        return Viewpoint(x, y, z, heading, math.atan2(-turned[2, 0], math.hypot(*turned[:2, 0])), roll)
