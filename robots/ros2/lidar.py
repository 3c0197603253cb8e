"""`scan`."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from feelway.motion.geometry import Array, Pose, wrap_all
from feelway.robots.parts.lidar import STALE_AFTER, Lidar, LidarDescription, Scan
from feelway.robots.ros2.clock import Clock, Stamps
from feelway.robots.ros2.frames import StaticFrames
from feelway.robots.ros2.topics import Inlet, seconds
from feelway.robots.ros2_description import Ros2Description

SCAN = "sensor_msgs/msg/LaserScan"

#: Given a stamp and its topic's `Stamps`: the time on the robot's clock, and the body's pose then.
Placing = Callable[[float, Stamps], tuple[float, Pose]]


class Mount(NamedTuple):
    """A scanner's place on the body. One that hangs upside down counts its angles clockwise."""

    x: float
    y: float
    heading: float = 0.0
    upside_down: bool = False


def ranges_of(message: Any, mount: Mount, lidar: LidarDescription) -> Array:
    """A LaserScan's readings along the description's beams, as in REP 117. NaN is where it has none."""
    ranges, wanted = np.array(message.ranges, float), lidar.angles
    if not (len(ranges) and math.isfinite(message.angle_min + message.angle_increment)):
        return np.full(len(wanted), np.nan)
    # Before REP 117, a driver gave 0 for a lost beam and its greatest range for no return.
    ranges[(ranges <= 0) & np.isfinite(ranges)] = np.nan
    ranges[ranges < max(message.range_min, lidar.range[0])] = -np.inf
    ranges[(ranges >= (message.range_max or np.inf)) | (ranges > lidar.range[1])] = np.inf
    angles = message.angle_min + message.angle_increment * np.arange(len(ranges))
    angles = wrap_all(mount.heading + (-angles if mount.upside_down else angles))
    order = np.argsort(angles)
    neighbours = order[(np.searchsorted(angles[order], wanted) + np.array([[-1], [0]])) % len(order)]
    gaps = np.abs(wrap_all(angles[neighbours] - wanted))
    nearest = neighbours[gaps.argmin(axis=0), np.arange(len(wanted))]
    return np.where(gaps.min(axis=0) <= 0.75 * (wanted[1] - wanted[0]), ranges[nearest], np.nan)


class RosLidar(Lidar):
    """It subscribes when it is first asked, and reads a scan only when that is."""

    def __init__(
        self,
        description: LidarDescription,
        node: Any,
        clock: Clock,
        block: Ros2Description,
        placing: Placing,
        body_frame: Callable[[], str],
    ) -> None:
        super().__init__(description)
        self._inlet, self._frames = Inlet(node, "scan", block.scan, SCAN), StaticFrames(node)
        self._clock, self._block, self._placing, self._body_frame = clock, block, placing, body_frame
        self._stamps, self._stamp = Stamps(clock.simulated), -math.inf
        self._message: Any = None
        self._scan: Scan | None = None
        self._mount: Mount | None = None

    def latest(self) -> Scan | None:
        self.update()
        if self._scan is None and (message := self._message):
            mount = self._told_mount() or self._described_mount()
            # The stamp is that of the first beam.
            sweep = message.time_increment * (len(message.ranges) - 1)
            time, body = self._placing(self._stamp + (sweep / 2 if 0 < sweep < 1 else 0.0), self._stamps)
            ranges = ranges_of(message, mount, self.description)
            self._scan = Scan(time, body.moved(mount.x, mount.y), self.description.angles, ranges)
        return self._scan

    def update(self) -> None:
        for message in self._inlet.take():
            now = self._clock.now()
            if (stamp := seconds(message.header.stamp) or now) > self._stamp:
                self._message, self._scan, self._stamp = message, None, stamp
                self._stamps.hear(stamp, now)

    def lack(self) -> str | None:
        self.update()
        return self._inlet.lack(self._message)

    def has_been_heard(self) -> bool:
        self.update()
        return self._message is not None

    def silence(self, now: float) -> str | None:
        """`now` is on the clock of ROS 2."""
        self.update()
        if (age := now - self._stamp - self._stamps.offset) > STALE_AFTER / self.description.rate:
            return f"the lidar has sent no new scan on {self._inlet.name} for {age:.2f} s{self._clock.advice}"
        return None

    def unplaced(self) -> str | None:
        """A warning, while /tf_static is there and has not said where the scanner is."""
        if not self._message or self._told_mount() or not self._frames.published:
            return None
        return (
            f"/tf_static does not join the scans' frame '{self._message.header.frame_id}' to "
            f"'{self._body_frame()}', so the lidar is taken to be where the description says"
        )

    def _told_mount(self) -> Mount | None:
        if self._mount is None and (frame := self._message.header.frame_id):
            place = self._frames.place(frame, self._body_frame())
            if place is not None:
                heading = math.atan2(place[1, 0], place[0, 0])
                self._mount = Mount(float(place[0, 3]), float(place[1, 3]), heading, bool(place[2, 2] < 0))
        return self._mount

    def _described_mount(self) -> Mount:
        is_described = self._message.header.frame_id.split("/")[-1] == self._block.frames.lidar.split("/")[-1]
        return Mount(*self.description.position[:2], self._block.lidar_heading if is_described else 0.0)
