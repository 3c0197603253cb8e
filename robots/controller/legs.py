"""Legs under the shared controller."""

import math
from collections.abc import Callable

import numpy as np

from feelway.motion.footsteps import Footstep, Stance
from feelway.motion.geometry import Pose, wrap
from feelway.robots.controller.leg_odometry import LegOdometry
from feelway.robots.controller.model import HumanoidModel
from feelway.robots.controller.timeline import Timeline, standing
from feelway.robots.controller.whole_body import WholeBody
from feelway.robots.motion import Motion, require_sound
from feelway.robots.parts.arm import Touch
from feelway.robots.parts.bumper import Bump
from feelway.robots.parts.legs import Legs


class ControlledLegs(Legs):
    """Walks a timeline. Odometry is the footsteps that the legs have taken, to which the encoders hold them.

    Attributes:
        whole_body: The robot's model, posed as it is being told to stand.
        poise: How it is being told to stand.
        pose: Midway between the feet.
        sway: How far the body is from there, forwards and to the left.
        recoiling: Whether it is getting away from a bump.
    """

    def __init__(self, robot: HumanoidModel, start: Pose) -> None:
        super().__init__(robot.description)
        self._stance = Stance.at(start, self._description.stance_width)
        self.whole_body = WholeBody(robot, standing(self._stance, robot.hip_height))
        com_drop = robot.hip_height - float(self.whole_body.centre_of_mass[2])
        self._timeline = Timeline(
            self._description, self._stance, robot.hip_height, com_drop, robot.description.control_rate
        )
        self._odometry, self.poise = LegOdometry(), self._timeline.poise
        self._pelvis_ahead = robot.pelvis_ahead
        self._motion: Motion[Touch | Bump | None] | None = None
        self._outcome: Touch | Bump | None = None
        self._halting = self.recoiling = False
        self._last_sway = (0.0, 0.0)
        self.pose, self.sway = self._stance.body, (0.0, 0.0)
        self._refusal: str | None = None

    @property
    def stance(self) -> Stance:
        return self._stance

    @property
    def committed(self) -> Stance:
        return self._timeline.committed

    @property
    def moving(self) -> bool:
        return self._timeline.moving

    @property
    def advancing(self) -> bool:
        """Whether the body is on its way somewhere, and is not already stopping as fast as it can."""
        return self._timeline.moving and not self._halting

    @property
    def wary(self) -> bool:
        """Whether it could still do something about a bump."""
        return self._timeline.shying if self.recoiling else self.moving

    def measure_feet(self, right_sole: Callable[[], Pose]) -> None:
        """There is a new sample, by which `right_sole` gives that one's pose in the left one's frame."""
        if self._odometry.measuring(self.poise):
            self._odometry.note(self._timeline.poise, right_sole())

    def update(self) -> Footstep | None:
        """Run one period. Returns the step that lands with it, if one does."""
        timeline = self._timeline
        was_moving, before = timeline.moving, timeline.poise
        phase, landed = timeline.phases[0], timeline.advance()
        if phase.step and was_moving:
            self._odometry.swing(phase, timeline.now)
        if timeline.poise is not before:
            self.poise = self._odometry.corrected(timeline.poise)
        if timeline.poise is not before or self.sway != (0.0, 0.0):
            self._follow_body()
        if landed:
            self._stance = self._stance.after(landed)
            self._announce_footfall()
        if was_moving and not timeline.moving:
            self._arrive()
        return landed

    def stop_at(self, touch: Touch) -> None:
        """Stop as soon as the balance allows, because an arm has touched something."""
        if self.advancing:
            self._outcome = touch
            self._halt()

    def recoil(self, bump: Bump) -> None:
        """Get away from what a leg or the trunk has met, or is still pressing on."""
        self._outcome = self._outcome if self.recoiling else bump
        self._halting = self.recoiling = True
        self._timeline.recoil(np.array(bump.normal))

    def cancel(self) -> None:
        if self._motion:
            self._motion.cancel()

    def refuse(self, reason: str) -> None:
        """End the present walk badly, stop as soon as the balance allows, and take no other."""
        self._refusal = self._refusal or reason
        if self._motion:
            self._motion.fail(reason)
        if self.advancing:
            self._halt()

    def abandon(self) -> None:
        """Give up the rest of the timeline, because the robot has fallen."""
        self._timeline.abandon()
        self._arrive()

    def _walk(self, steps: tuple[Footstep, ...], durations: list[float]) -> Motion[Touch | Bump | None]:
        require_sound(self._refusal)
        touched = self._outcome and self._motion and not self._motion.done
        if self._motion:
            self._motion.fail("another command took over the legs")
        if touched:
            self._motion = Motion[Touch | Bump | None](self._timeline.walk)
            return self._motion
        self._timeline.walk([(step, time, self.gait) for step, time in zip(steps, durations, strict=True)])
        self._motion = motion = Motion[Touch | Bump | None](self._timeline.walk)
        self.recoiling &= not steps
        self._outcome, self._halting = None, self._halting and not steps
        if not self.moving:
            self._arrive()
        return motion

    def _halt(self) -> None:
        self._halting = True
        self._timeline.halt()

    def _arrive(self) -> None:
        self._halting = self.recoiling = False
        self.pose = self._stance.body
        self._announce_footfall()
        if self._motion:
            self._motion.finish(self._outcome)

    def _follow_body(self) -> None:
        left, right, heading, *_ = self._timeline.poise
        before = self.pose
        if self.moving:
            self.pose = Pose((left[0] + right[0]) / 2, (left[1] + right[1]) / 2, wrap(heading))
        x, y, _ = self.whole_body.pelvis.tolist()
        ahead, aside, _ = Pose(x, y).relative_to(before)
        ahead -= self._pelvis_ahead
        # The pelvis is that of the last period, so its sway is carried on by one.
        (last_ahead, last_aside), self._last_sway = self._last_sway, (ahead, aside)
        still = not self.moving and math.hypot(ahead, aside) < 1e-6
        self.sway = (0.0, 0.0) if still else (2 * ahead - last_ahead, 2 * aside - last_aside)
