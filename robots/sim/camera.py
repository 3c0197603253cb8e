"""The depth camera on `sim`."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from feelway.motion.geometry import Pose
from feelway.motion.vision.frames import DepthFrame
from feelway.robots.backend import Setup
from feelway.robots.simulated.camera import SimulatedCamera

if TYPE_CHECKING:
    from feelway.robots.sim.depth_rendering import Renderer


class SimCamera(SimulatedCamera):
    """A camera on an upright body. It does not see the robot itself."""

    def __init__(
        self,
        setup: Setup,
        clock: Callable[[], float],
        true_pose: Callable[[], Pose],
        odometry: Callable[[], Pose],
    ) -> None:
        super().__init__(setup, clock)
        self._true_pose, self._odometry = true_pose, odometry

    def _render(self, now: float) -> DepthFrame:
        camera, neck = self.description, self.neck(now)
        lens, true_view = camera.intrinsics, camera.viewpoint(self._true_pose(), *neck)
        depth = self._renderer.depth(lens, true_view, now, camera.range[1])
        return DepthFrame(depth, lens, camera.viewpoint(self._odometry(), *neck), now)

    @cached_property
    def _renderer(self) -> "Renderer":
        from feelway.robots.sim.depth_rendering import Renderer

        return Renderer(self._setup.world)
