"""What the robot has seen, which the skills of one run share, and the watch that it keeps while it walks."""

import math
from itertools import cycle
from typing import Any

import numpy as np

from feelway.formats.errors import SkillFailed
from feelway.motion.distances import as_pairs
from feelway.motion.vision.clusters import Obstacle, find_obstacles
from feelway.motion.vision.frames import DepthFrame
from feelway.motion.vision.memory import Outline
from feelway.motion.vision.scans import Scan, scan_frame
from feelway.motion.vision.tracking import Tracker
from feelway.robots.motion import Motion
from feelway.robots.robot import Robot

#: The neck's pans while walking. Nothing slower than the robot can reach it from outside these views.
GLANCES = (0.0, math.radians(70), 0.0, math.radians(-70))
#: The least time between two frames that are looked at, in seconds.
FRAME_PERIOD = 0.4
#: A robot at rest waits this many seconds for a camera that has failed.
CAMERA_PATIENCE = 3.0
#: What is this far above the body, in m, is out of its way.
HEADROOM = 0.1
#: Standing points are drawn once for each square of this size, in m, and again after this many seconds.
_DRAWN, _REDRAWN = 0.05, 2.5


class Surroundings:
    """Get it with `robot.memory(Surroundings)`."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self.outline = Outline()
        self.tracker = Tracker()
        body = robot.description.body
        self._headroom = body.height + HEADROOM if body else math.inf
        self._scan: Scan | None = None
        self._glances = cycle(GLANCES)
        self._pan, self._next_look = next(self._glances), 0.0
        self._drawn_at = -math.inf

    def movers(self, after: float = 0.0) -> list[Obstacle]:
        """The things that move, where they are expected this many seconds from now."""
        return self.tracker.movers(self._robot.time + after)

    def standing(self, within: float, gap: float) -> list[Obstacle]:
        """The things that stand within this distance, merged where less than `gap` is between them."""
        points = self.outline.points
        if scan := self._scan:
            points = np.append(points, self.tracker.unexplained(scan.beyond, scan.time))
        return find_obstacles(points[np.abs(points - complex(*self._robot.pose[:2])) <= within], gap)

    async def look(self) -> None:
        """Take in the newest frame. If the camera fails, come to rest; if it does not come back, fail."""
        frame = await self._frame()
        if self._scan and frame.time <= self._scan.time:
            return
        self._scan = scan = scan_frame(frame, self._headroom)
        for trail in self.tracker.update(scan):
            self.outline.erase(trail)
        self.outline.update(scan, self.tracker.unexplained(scan.points, scan.time))
        if self._robot.watched:
            self._draw()

    async def watch(self, until: Motion[Any]) -> None:
        """Look ahead, left, ahead and right, over and over, until a motion is done."""
        robot, camera = self._robot, self._robot.camera
        camera.aim(self._pan)
        while not until.done:
            if robot.time >= self._next_look - 1e-9:
                await self.look()
                before, self._pan = self._pan, camera.description.nearest_aim(next(self._glances), 0.0)[0]
                camera.aim(self._pan)
                turning = abs(self._pan - before) / camera.description.neck_speed
                self._next_look = robot.time + max(FRAME_PERIOD, turning)
            await robot.first(until, robot.sleep(self._next_look - robot.time))

    async def _frame(self) -> DepthFrame:
        robot, camera = self._robot, self._robot.camera
        if camera.fault(robot.time):
            await come_to_rest(robot)
        deadline = robot.time + CAMERA_PATIENCE
        while (fault := camera.fault(robot.time)) or (frame := camera.latest()) is None:
            if robot.time >= deadline:
                x, y, _ = robot.pose
                raise SkillFailed(f"{fault}, so the robot has stopped at ({x:z.2f}, {y:z.2f})")
            await robot.sleep(FRAME_PERIOD)
        return frame

    def _draw(self) -> None:
        robot = self._robot
        # The whole outline at every frame would be most of a recording.
        if robot.time - self._drawn_at >= _REDRAWN:
            self._drawn_at = robot.time
            robot.draw("seen", points=as_pairs(np.unique(np.round(self.outline.points / _DRAWN)) * _DRAWN))


async def come_to_rest(robot: Robot) -> None:
    """Turn the camera back, and wait for the steps that cannot be taken back."""
    robot.camera.aim()
    while "legs" in robot.description.parts and robot.legs.moving:
        await robot.legs.footfall()
