"""`odom`."""

import math
from collections import deque
from typing import Any, NamedTuple

from feelway.motion.driving import Twist
from feelway.motion.geometry import Pose
from feelway.motion.trajectory_tracking import carried
from feelway.robots.ros2.clock import AN_INSTANT, Clock, Stamps
from feelway.robots.ros2.topics import Inlet, seconds
from feelway.robots.ros2_description import Ros2Description

ODOMETRY = "nav_msgs/msg/Odometry"
#: This many samples are kept, to place a scan or a picture that comes late.
KEPT = 400
#: A sample is carried on at its velocity for no longer than this, in seconds.
LONGEST_GUESS = 0.1
#: Two topics whose stamps lag by the same to within this, in seconds, are stamped by one clock.
ONE_CLOCK = 0.5


class Sample(NamedTuple):
    """`stamp` is on the robot's own clock."""

    stamp: float
    pose: Pose
    twist: Twist


def sample_of(message: Any, now: float) -> Sample | None:
    """None if it holds no number, or no rotation. One with no stamp is stamped `now`."""
    pose, twist = message.pose.pose, message.twist.twist
    x, y, z, w = (getattr(pose.orientation, axis) for axis in "xyzw")
    heading = math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
    values = pose.position.x, pose.position.y, heading, twist.linear.x, twist.linear.y, twist.angular.z
    if not (math.isfinite(sum(values)) and 0.5 < math.hypot(x, y, z, w) < 2):
        return None
    return Sample(seconds(message.header.stamp) or now, Pose(*values[:3]), Twist(*values[3:]))


class Odometry:
    """Gives poses in the run's odometry frame, in which the robot stands at `start` when it is first asked.

    Attributes:
        frame, fixed_frame: What the robot calls its body, and the frame of its odometry.
    """

    def __init__(self, node: Any, clock: Clock, block: Ros2Description, start: Pose) -> None:
        self._inlet = Inlet(node, "odom", block.odom, ODOMETRY, depth=50)
        self._clock, self._timeout, self._start = clock, block.odom_timeout, start
        self._stamps = Stamps(clock.simulated)
        self._samples: deque[Sample] = deque(maxlen=KEPT)
        self._first: Pose | None = None
        self._given = -math.inf
        self._broken: str | None = None
        self.frame, self.fixed_frame = block.frames.base, block.frames.odom

    def update(self) -> None:
        messages, now, samples = self._inlet.take(), self._clock.now(), self._samples
        newest = samples[-1] if samples else None
        for message in messages:
            if (sample := sample_of(message, now)) is None:
                self._broken = f"the odometry on {self._inlet.name} gives no number, or no rotation"
            elif not samples or sample.stamp > samples[-1].stamp:
                samples.append(sample)
                self.frame = message.child_frame_id or self.frame
                self.fixed_frame = message.header.frame_id or self.fixed_frame
            elif sample.stamp == now:
                samples[-1] = sample
        if samples and samples[-1] is not newest:
            self._stamps.hear(samples[-1].stamp, now)

    def lack(self) -> str | None:
        self.update()
        if len(self._samples) == 1 and not self._clock.simulated:
            return f"the stamp of the odometry on {self._inlet.name} does not move on{self._clock.advice}"
        return self._broken or self._inlet.lack(self._samples)

    def fault(self, now: float) -> str | None:
        """Once it has been heard it is watched, whoever drives the base."""
        if self._samples and (age := now - self._samples[-1].stamp - self._stamps.offset) > self._timeout:
            return f"the odometry on {self._inlet.name} is stale: {age:.2f} s old{self._clock.advice}"
        return self._broken

    def news(self, when: float) -> tuple[Pose, float] | None:
        """The pose at this time on our clock and the stamp that it rests on, unless that has been given."""
        if not self._samples:
            return None
        stamp = when - self._stamps.offset
        sample = self._samples[-1] if self._first is None else self._before(stamp + AN_INSTANT)
        if sample.stamp <= self._given:
            return None
        pose, self._given = _carried_on(sample, stamp), sample.stamp
        self._first = self._first or pose
        return self._start.moved(*pose.relative_to(self._first)), sample.stamp

    def when_taken(self, stamp: float, stamps: Stamps) -> float:
        """The time on our clock of another topic's stamp. That of the odometry shows how late it comes."""
        same = abs(stamps.offset - self._stamps.offset) < ONE_CLOCK
        return stamp + (self._stamps if same else stamps).offset

    def pose_at(self, when: float) -> Pose | None:
        """Where the body was at a time on our clock."""
        if self._first is None:
            return None
        stamp = when - self._stamps.offset
        before = self._before(stamp)
        if before is self._samples[-1] or before.stamp > stamp:
            pose = _carried_on(before, stamp)
        else:
            after = next(each for each in self._samples if each.stamp > stamp)
            share = (stamp - before.stamp) / (after.stamp - before.stamp)
            pose = before.pose.moved(*(share * part for part in after.pose.relative_to(before.pose)))
        return self.in_run(pose)

    def in_run(self, pose: Pose) -> Pose | None:
        """A pose of the robot's own odometry frame, in the run's."""
        return self._first and self._start.moved(*pose.relative_to(self._first))

    def _before(self, stamp: float) -> Sample:
        return next((each for each in reversed(self._samples) if each.stamp <= stamp), self._samples[0])


def _carried_on(sample: Sample, stamp: float) -> Pose:
    age = min(max(stamp - sample.stamp, 0.0), LONGEST_GUESS)
    return carried(sample.pose, *(speed * age for speed in sample.twist))
