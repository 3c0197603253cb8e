"""What the robot has seen, which the skills of one run share, and the watch that it keeps while it walks."""

import math
from itertools import cycle
from typing import Any

import numpy as np

from feelway.formats.errors import SkillFailed
from feelway.motion.distances import as_pairs
from feelway.motion.vision.clusters import Obstacle, find_obstacles
from feelway.motion.vision.memory import Outline
from feelway.motion.vision.scans import scan_frame
from feelway.motion.vision.tracking import Tracker
from feelway.robots.motion import Motion
from feelway.robots.robot import Robot

#: The neck's pans while walking. Nothing slower than the robot can reach it from outside these views.
GLANCES = (0.0, math.radians(60), 0.0, math.radians(-60))
#: The least time between two frames that are looked at, in seconds.
FRAME_PERIOD = 0.4
#: What is this far above the body, in m, is out of its way.
HEADROOM = 0.1
#: Standing points are drawn once for each square of this size, in m.
_DRAWN = 0.05


class Surroundings:
    """Get it with `robot.memory(Surroundings)`."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self.outline = Outline()
        self.tracker = Tracker()
        body = robot.description.body
        self._headroom = body.height + HEADROOM if body else math.inf
        self._last_frame = -math.inf
        self._glances = cycle(GLANCES)
        self._pan, self._next_look = next(self._glances), 0.0
        self._drawn_at = -math.inf

    def movers(self, after: float = 0.0) -> list[Obstacle]:
        """The things that move, where they are expected this many seconds from now."""
        return self.tracker.movers(self._robot.time + after)

    def standing(self, within: float, gap: float) -> list[Obstacle]:
        """The things that stand within this distance, merged where less than `gap` is between them."""
        return find_obstacles(self.outline.near(complex(*self._robot.pose[:2]), within), gap)

    async def look(self, walk: Motion[Any] | None = None) -> None:
        """Take in the newest frame. If the camera has failed, cancel the walk, come to rest, and fail."""
        robot = self._robot
        fault = robot.camera.fault(robot.time)
        frame = None if fault else robot.camera.latest()
        if frame is None:
            if walk:
                walk.cancel()
            await come_to_rest(robot)
            raise SkillFailed(
                f"{fault}, so the robot has stopped at ({robot.pose.x:.2f}, {robot.pose.y:.2f})"
            )
        if frame.time <= self._last_frame:
            return
        self._last_frame = frame.time
        scan = scan_frame(frame, self._headroom)
        for trail in self.tracker.update(scan):
            self.outline.erase(trail)
        self.outline.update(scan, scan.points[~self.tracker.explains(scan.points, scan.time)])
        if robot.watched:
            self._draw()

    async def watch(self, until: Motion[Any], walk: Motion[Any] | None = None) -> None:
        """Look ahead, left, ahead and right, over and over, until a motion is done."""
        robot, camera = self._robot, self._robot.camera
        camera.aim(self._pan)
        while not until.done:
            if robot.time >= self._next_look - 1e-9:
                await self.look(walk)
                before, self._pan = self._pan, camera.description.nearest_aim(next(self._glances), 0.0)[0]
                camera.aim(self._pan)
                turning = abs(self._pan - before) / camera.description.neck_speed
                self._next_look = robot.time + max(FRAME_PERIOD, turning)
            await robot.first(until, robot.sleep(self._next_look - robot.time))

    def _draw(self) -> None:
        robot = self._robot
        # The whole outline at every frame would be most of a recording.
        if robot.time - self._drawn_at >= 3.0 or not self._drawn_at > 0:
            self._drawn_at = robot.time
            robot.draw("seen", points=as_pairs(np.unique(np.round(self.outline.points / _DRAWN)) * _DRAWN))


async def come_to_rest(robot: Robot) -> None:
    """Turn the camera back, and wait for the steps that cannot be taken back."""
    robot.camera.aim()
    while "legs" in robot.description.parts and robot.legs.moving:
        await robot.legs.footfall()
