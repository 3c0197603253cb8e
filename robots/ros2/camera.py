"""A depth camera's images, and its neck."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from feelway.formats.errors import MotionFailed
from feelway.motion.vision.frames import DepthFrame, Image, Intrinsics
from feelway.robots.motion import Motion
from feelway.robots.parts.camera import Camera, CameraDescription
from feelway.robots.ros2.clock import Clock, Stamps
from feelway.robots.ros2.joints import JointCommands, JointStates
from feelway.robots.ros2.lidar import Placing
from feelway.robots.ros2.topics import Inlet, seconds
from feelway.robots.ros2_description import Ros2Description

IMAGE, INFO = "sensor_msgs/msg/Image", "sensor_msgs/msg/CameraInfo"
#: As in REP 118: each encoding's numbers, and their unit in metres.
ENCODINGS = {"32FC1": ("f4", 1.0), "16UC1": ("u2", 0.001), "mono16": ("u2", 0.001)}
#: A neck has arrived this near (rad), and fails if it is this long (s) overdue.
AIMED, OVERDUE = 0.02, 2.0


def depth_of(image: Any, info: Any, camera: CameraDescription) -> tuple[Image, Intrinsics]:
    """An Image in metres, thinned to about the description's resolution. Raises ValueError."""
    if image.encoding not in ENCODINGS:
        raise ValueError(f"its encoding is '{image.encoding}', and that of depth is 32FC1 or 16UC1")
    (kind, unit), width, height = ENCODINGS[image.encoding], image.width, image.height
    numbers = np.dtype((">" if image.is_bigendian else "<") + kind)
    if not (0 < width * numbers.itemsize <= image.step and 0 < height * image.step <= len(image.data)):
        raise ValueError("its 'data' is too short for its size")
    fx, _, cx, _, fy, cy = map(float, info.k[:6])
    if not (fx > 0 and fy > 0 and math.isfinite(fx + fy + cx + cy)):
        raise ValueError("its camera_info has no calibration in 'k'")
    # The calibration is of the whole sensor, and the image may be binned.
    across, down = width / (info.width or width), height / (info.height or height)
    stride = max(1, round(width / camera.resolution[0]))
    pixels = np.ndarray((height, width), numbers, image.data, strides=(image.step, numbers.itemsize))
    depth = pixels[::stride, ::stride].astype(np.float32) * np.float32(unit)
    depth[~((depth >= camera.range[0]) & (depth <= camera.range[1]))] = 0
    lens = fx * across, fy * down, (cx + 0.5) * across - 0.5, (cy + 0.5) * down - 0.5
    return depth, Intrinsics(depth.shape[1], depth.shape[0], *(each / stride for each in lens))


def has_neck(camera: CameraDescription) -> bool:
    return camera.pan_range != (0.0, 0.0) or camera.tilt_range is not None


class RosCamera(Camera):
    """It subscribes when it is first asked, and reads an image only when that is."""

    def __init__(
        self,
        description: CameraDescription,
        node: Any,
        clock: Clock,
        block: Ros2Description,
        states: JointStates,
        placing: Placing,
        time: Callable[[], float],
    ) -> None:
        super().__init__(description)
        # An image is many packets, so by best effort over a network most would be lost.
        self._images = Inlet(node, "depth", block.depth, IMAGE, lossless=True)
        self._infos = Inlet(node, "camera_info", block.camera_info, INFO, lossless=True)
        self._clock, self._states, self._placing, self._time = clock, states, placing, time
        self._stamps, self._stamp = Stamps(clock.simulated), -math.inf
        self._image: Any = None
        self._info: Any = None
        self._frame: DepthFrame | None = None
        self._broken: str | None = None
        self._joints = block.neck_joints if has_neck(description) else ()
        self._neck = JointCommands(node, "neck_trajectory", block.neck_trajectory, self._joints)
        #: The times, pans and tilts of late.
        self._aims = deque([(0.0, 0.0, description.tilt)], maxlen=400)
        self._turning: tuple[Motion[None], tuple[float, float], float] | None = None
        self._is_asked = False

    def latest(self) -> DepthFrame | None:
        self._take()
        if self._frame is None and (read := self._read()):
            time, body = self._placing(self._stamp, self._stamps)
            times, *angles = np.array(self._aims).T
            pan, tilt = (float(np.interp(time, times, each)) for each in angles)
            self._frame = DepthFrame(*read, self.description.viewpoint(body, pan, tilt), time)
        return self._frame

    def fault(self, now: float) -> str | None:
        fault = super().fault(now)
        return fault and (self.lack() or fault)

    def lack(self) -> str | None:
        self._take()
        self._read()
        lacks = [self._images.lack(self._image), self._infos.lack(self._info), self._broken]
        if self._joints:
            lacks += [self._states.lack(self._joints), self._neck.outlet.connect()]
        return "\n".join(filter(None, lacks)) or None

    def update(self) -> None:
        """Follow the neck for a period."""
        if not (self._is_asked and self._joints):
            return
        self._states.update()
        if all(name in self._states.joints for name in self._joints):
            pan, tilt = (self._states.joints[name].position for name in self._joints)
            if math.isfinite(pan + tilt):
                self._aims.append((self._time(), pan, tilt))
        if self._turning:
            motion, wanted, due = self._turning
            if (off := math.dist(self._aims[-1][1:], wanted)) < AIMED:
                motion.finish(None)
            elif self._time() > due + OVERDUE:
                motion.fail(f"the neck is still {math.degrees(off):.0f}° from where it was sent")

    def _aim(self, pan: float, tilt: float) -> Motion[None]:
        if not self._joints:
            return super()._aim(pan, tilt)
        self._is_asked = True
        if lack := self._neck.outlet.connect():
            raise MotionFailed(f"the neck cannot be turned: {lack}")
        if self._turning:
            self._turning[0].fail("another command took over the neck")
        _, pan_now, tilt_now = self._aims[-1]
        takes = max(abs(pan - pan_now), abs(tilt - tilt_now), AIMED) / self.description.neck_speed
        self._neck.send((pan, tilt), takes)
        self._turning = Motion[None](), (pan, tilt), self._time() + takes
        return self._turning[0]

    def _take(self) -> None:
        self._is_asked, self._info = True, self._infos.newest() or self._info
        if image := self._images.newest():
            now = self._clock.now()
            if (stamp := seconds(image.header.stamp) or now) > self._stamp:
                self._image, self._frame, self._stamp = image, None, stamp
                self._stamps.hear(stamp, now)

    def _read(self) -> tuple[Image, Intrinsics] | None:
        self._broken = None
        try:
            return depth_of(self._image, self._info, self.description) if self._image and self._info else None
        except ValueError as error:
            self._broken = f"{self._images.name} cannot be read as depth: {error}"
            return None
