"""Tells the journal of the depth frames that skills read. To make others would slow a simulator."""

import math

from feelway.formats.journal import Journal
from feelway.motion.geometry import wrap
from feelway.motion.vision.frames import DepthFrame
from feelway.robots.robot import Robot

#: Seconds between the first so many images, and between those after: a noisy one takes 5 kB.
EARLY_INTERVAL, EARLY_IMAGES, LATE_INTERVAL = 0.5, 240, 2.0


class DepthTracks:
    """Stands between the skills and a backend's camera, which so needs no code for being recorded."""

    def __init__(self, robot: Robot, journal: Journal) -> None:
        self._robot, self._journal, self._camera = robot, journal, robot.camera
        self._latest, self._fault = self._camera.latest, self._camera.fault
        self._told: DepthFrame | None = None
        self._due, self._count = -math.inf, 0
        self._faulty = False
        vars(self._camera).update(latest=self.latest, fault=self.fault)

    def close(self) -> None:
        """A backend may use its camera again."""
        vars(self._camera).update(latest=self._latest, fault=self._fault)

    def latest(self) -> DepthFrame | None:
        frame = self._latest()
        if self._robot.time >= self._due:
            self._tell(frame)
        return frame

    def fault(self, now: float) -> str | None:
        """A skill that is told of a fault reads no frame, but the first bad one shows what went wrong."""
        reason = self._fault(now)
        # A camera may ask this of itself as it makes the frame.
        known, self._faulty = self._faulty, bool(reason)
        if reason and not known:
            self._tell(self._latest())
        return reason

    def _tell(self, frame: DepthFrame | None) -> None:
        if frame is None or (self._told and frame.time == self._told.time):
            return
        time, body, view = self._robot.time, self._robot.pose, frame.viewpoint
        self._told, self._count = frame, self._count + 1
        self._due = time + (EARLY_INTERVAL if self._count < EARLY_IMAGES else LATE_INTERVAL) - 1e-9
        x, y = body.to_inner([view[:2]])[0]
        on_body = x, y, view.z, wrap(view.heading - body.heading), view.tilt, view.roll
        self._journal.depth(time, frame.depth, frame.intrinsics[2:], on_body)
