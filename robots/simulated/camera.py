"""The simulated depth camera and its neck."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from feelway.motion.vision.frames import DepthFrame, Image
from feelway.robots.backend import Setup
from feelway.robots.motion import Motion, Timer
from feelway.robots.parts.camera import BLANK, Camera
from feelway.worlds.faults import Dropout


class SimulatedCamera(Camera):
    """What simulators share: the neck, range limits, noise and dropouts. A subclass supplies `_render`.

    A frame is made only when it is asked for, and its noise depends on the seed and the time alone.
    """

    def __init__(self, setup: Setup, clock: Callable[[], float]) -> None:
        assert setup.description.camera is not None
        super().__init__(setup.description.camera)
        self._setup = setup
        self._clock = clock
        self._dropouts = [fault for fault in setup.world.faults_of(Dropout) if fault.sensor == "camera"]
        self._frame: DepthFrame | None = None
        self._aimed_from = self._aimed_to = (0.0, self.description.tilt)
        self._aimed_at = 0.0
        self._turning: Motion[None] | None = None

    def latest(self) -> DepthFrame:
        now = self._clock()
        if self._frame is None or self._frame.time != now:
            exact = self._render(now)
            self._frame = DepthFrame(self._read(exact.depth, now), exact.intrinsics, exact.viewpoint, now)
        return self._frame

    def fault(self, now: float) -> str | None:
        # A tree may ask at every tick, and the answer needs no picture.
        return BLANK if any(dropout.covers(now) for dropout in self._dropouts) else None

    @abstractmethod
    def _render(self, now: float) -> DepthFrame:
        """The true depths, with the viewpoint that the robot believes."""

    def _read(self, depth: Image, now: float) -> Image:
        if self.fault(now):
            return np.zeros_like(depth)
        nearest, farthest = self.description.range
        depth = depth.copy()
        depth[~((depth >= nearest) & (depth <= farthest))] = 0
        if (noise := self._setup.noise).level:
            random = self._setup.random(f"depth {now:.6f}")
            depth *= 1 + np.float32(noise.depth_share) * random.standard_normal(depth.shape, np.float32)
            depth[random.random(depth.shape, np.float32) < noise.depth_missing] = 0
        return depth

    def _aim(self, pan: float, tilt: float) -> Motion[None]:
        now = self._clock()
        if self._turning and not self._turning.done:
            self._turning.fail("another command took over the neck")
        self._aimed_from, self._aimed_to, self._aimed_at = self.neck(now), (pan, tilt), now
        turn = max(abs(pan - self._aimed_from[0]), abs(tilt - self._aimed_from[1]))
        self._turning = Timer(self._clock, now + turn / self.description.neck_speed)
        return self._turning

    def neck(self, now: float) -> tuple[float, float]:
        """The pan and the tilt."""
        most = (now - self._aimed_at) * self.description.neck_speed
        pan, tilt = (
            min(max(to, start - most), start + most)
            for start, to in zip(self._aimed_from, self._aimed_to, strict=True)
        )
        return pan, tilt
