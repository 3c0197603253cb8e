"""Simulated legs: one footstep after another, each slipping a little."""

import cmath
import math
from collections import deque
from functools import cache, partial

import numpy as np

from feelway.motion.distances import as_pairs, outside_frame
from feelway.motion.footsteps import Footstep, Stance
from feelway.motion.gait import Gait
from feelway.motion.geometry import Array, Pose, Side
from feelway.motion.step_timing import step_poses
from feelway.motion.walking_body import BALLS, COUNTERWEIGHT, Bulk
from feelway.robots.motion import Motion
from feelway.robots.parts.arm import Touch
from feelway.robots.parts.bumper import Bump
from feelway.robots.parts.legs import Legs
from feelway.robots.sim.body import Body
from feelway.robots.sim.collisions import Collision, RoundedBoxes, first_collision
from feelway.robots.sim.leg_tracks import LegLog, Swing
from feelway.robots.sim.stage import NEVER, NOTHING, Event, Samples, Stage
from feelway.robots.simulated.faults import Slipping

#: How long a foot takes to come straight down when a step is cut short, in seconds.
SETTING_DOWN = 0.3
#: A bump is placed no better than real joints place it: to this ahead, aside and up, and in direction.
GRAINS = np.array((0.08, 0.12, 0.2, math.radians(30)))


class SimLegs(Body, Legs):
    """The body's pose stays midway between the feet, while what collides sways.

    Odometry is where the feet were told to land.
    """

    def __init__(self, stage: Stage) -> None:
        Body.__init__(self, stage)
        Legs.__init__(self, stage.setup.description)
        legs = self._description
        self._stance = Stance.at(self._odometry, legs.stance_width)
        self._true_stance = Stance.at(self._true_pose, legs.stance_width)
        self._slipping = Slipping(stage.setup)
        self._queue: deque[tuple[Footstep, float, Gait]] = deque()
        self._swing: Swing | None = None
        self._motion: Motion[Touch | Bump | None] | None = None
        self._outcome: Touch | Bump | None = None
        self._reported = -1
        self._sizes = sizes = stage.setup.description.walking_body()
        self._shoulders = np.array([complex(x, y) for _, x, y, *_ in sizes.arms])
        #: How far anything reaches from the pelvis, or from a foot.
        self._girth = max(
            self.shape.reach,
            math.hypot(legs.foot_length, legs.foot_width) / 2,
            math.hypot(max(legs.thigh, legs.shin), legs.hip_spacing / 2) + legs.radius,
            *(math.hypot(x, y) + radius for _, x, y, radius, _, _ in sizes.arms),
        )
        self._hip_height, self._recoiling = self.gait.hip_height, False
        self._lifted: frozenset[Side] = frozenset()
        self._shape_with = cache(partial(RoundedBoxes.of, stage.setup.description))
        self._log = LegLog(stage, self.geometry)
        for side in Side:
            standing = Footstep(side, self._stance.foot(side))
            swing = Swing(standing, Footstep(side, self._true_stance.foot(side)), self.gait, 0, 0, True)
            self._log.report(swing, self._stance, self._true_stance, 0)

    @property
    def stance(self) -> Stance:
        return self._stance

    @property
    def committed(self) -> Stance:
        return self._stance.after(self._swing.step) if self._swing else self._stance

    @property
    def advancing(self) -> bool:
        return self._swing is not None and not (self._swing.dropping or self._recoiling)

    def true_pose(self) -> Pose:
        return (
            Pose(*self.true_poses(np.array([self.stage.now]))[0].tolist()) if self._swing else self._true_pose
        )

    def odometry(self) -> Pose:
        return (
            Pose(*self.believed_poses(np.array([self.stage.now]))[0].tolist())
            if self._swing
            else self._odometry
        )

    def true_poses(self, samples: Samples) -> Array:
        if swing := self._swing:
            return step_poses(self._true_stance, swing.true_step, swing.gait, swing.phases(samples))[0]
        return super().true_poses(samples)

    def believed_poses(self, samples: Samples) -> Array:
        if swing := self._swing:
            return step_poses(self._stance, swing.step, swing.gait, swing.phases(samples))[0]
        return super().believed_poses(samples)

    def travel(self) -> float:
        if not self._swing:
            return 0.0
        step = self._swing.true_step
        return math.dist(self._true_stance.foot(step.side)[:2], step.pose[:2]) / 2

    def stop_at(self, touch: Touch) -> None:
        if self._swing and self.advancing:
            self._queue.clear()
            self._outcome = touch
            self._cut_short(self._swing)

    def note_arm(self, side: Side, lifted: bool) -> None:
        if lifted != (side in self._lifted):
            self._lifted ^= {side}
            self.shape, self._event = self._shape_with(self._lifted), None

    def cancel(self) -> None:
        if self._motion:
            self._motion.cancel()

    def freeze(self) -> None:
        if self._motion:
            self._motion.fail(str(self.stage.mishap))
        self._queue.clear()
        if self._swing:
            self._cut_short(self._swing)
            self._end_stretch()

    def report(self) -> None:
        if self._swing and self._reported < self.stage.now:
            self._log.report(self._swing, self._stance, self._true_stance, self._reported + 1)
            self._reported = self.stage.now

    def _walk(self, steps: tuple[Footstep, ...], durations: list[float]) -> Motion[Touch | Bump | None]:
        self.stage.require_sound()
        touch = self._outcome if self._motion and not self._motion.done else None
        if self._motion:
            self._motion.fail("another command took over the legs")
        self._motion, self._outcome = Motion(self._queue.clear), touch
        motion = self._motion
        if touch:
            return motion
        self._queue.clear()
        self._queue.extend(
            (step, duration, self.gait) for step, duration in zip(steps, durations, strict=True)
        )
        if not self._swing:
            self._lift_foot()
        return motion

    def _lift_foot(self) -> None:
        if not self._queue:
            if self._motion:
                self._motion.finish(self._outcome)
            return
        step, duration, gait = self._queue.popleft()
        support = step.side.other
        stride = step.pose.relative_to(self._stance.foot(support))
        error = self._slipping.of_step(self._stance.foot(step.side), step.pose, duration)
        landing = self._true_stance.foot(support).moved(*stride).moved(*error)
        now = self.stage.now
        self._change(Swing(step, Footstep(step.side, landing), gait, now, now + self.stage.samples(duration)))

    def _end_stretch(self) -> None:
        self._event = None
        if not (swing := self._swing):
            return
        self._change(None)
        self._plant(swing.step, swing.true_step)
        self.path.append((self.stage.time(), *self._true_pose))
        self.stage.journal.footstep(self.stage.time(), swing.step.side.value, swing.true_step.pose)
        if self.stage.world.drops and self.stage.world.over_drop(swing.true_step.pose.position):
            self._queue.clear()
            self.stage.fall(f"the {swing.step.side} foot", swing.true_step.pose)
        self._announce_footfall()
        if not self.stage.fell:
            self._lift_foot()

    def _stopped(self, swing: Swing) -> tuple[Footstep, Footstep, float]:
        """The believed and the true place below the swinging foot, and its height."""
        phase = swing.phases(np.array([self.stage.now]))
        *sole, height = step_poses(self._stance, swing.step, swing.gait, phase)[1][0].tolist()
        *true_sole, _ = step_poses(self._true_stance, swing.true_step, swing.gait, phase)[1][0].tolist()
        return Footstep(swing.step.side, Pose(*sole)), Footstep(swing.step.side, Pose(*true_sole)), height

    def _cut_short(self, swing: Swing) -> None:
        now, (step, true_step, height) = self.stage.now, self._stopped(swing)
        landing = now + self.stage.samples(SETTING_DOWN)
        self._change(Swing(step, true_step, swing.gait, now, landing, True, height))
        self._plant(step, true_step)

    def _plant(self, step: Footstep, true_step: Footstep) -> None:
        self._stance, self._true_stance = self._stance.after(step), self._true_stance.after(true_step)
        self._odometry, self._true_pose = self._stance.body, self._true_stance.body

    def _change(self, swing: Swing | None) -> None:
        for catch_up in self.riders:
            catch_up()
        self.report()
        self._swing, self._event, self._recoiling = swing, None, False
        self._hip_height = swing.gait.hip_height if swing else self._hip_height
        self.steady_until = swing.last if swing else NEVER

    def _foresee(self) -> Event:
        if self.stage.now or self._swing or self.stage.mover_speed:
            return super()._foresee()
        # A start is refused only if the `body` is in something, and the knees may be.
        hit = first_collision(self.stage, 0, self._boxes, self.shape, self.rest_position(), self._reach())
        return self._meeting(hit) if hit else NOTHING

    def _collide(self, hit: Collision) -> None:
        """If the run goes on, a walk feels the bump and takes its step back."""
        stage, swing = self.stage, self._swing
        if stage.collisions.stopping or not (swing and self.advancing):
            super()._collide(hit)
            return
        side, lasting = swing.step.side, swing.last - swing.first
        travel = complex(*swing.true_step.pose.position) - complex(*self._true_stance.foot(side).position)
        stage.collide(hit.part, hit.point, hit.shape, lasting / stage.rate)
        self._event = None
        if stage.now == swing.first and (travel * hit.push.conjugate()).real > 0:
            # It is leaving what it stood against.
            return
        self._outcome = self._felt(hit)
        self._queue.clear()
        back, true_back = (Footstep(side, each.foot(side)) for each in (self._stance, self._true_stance))
        step, true_step, lift = self._stopped(swing)
        self._change(Swing(back, true_back, swing.gait, stage.now, stage.now + lasting, False, lift))
        self._plant(step, true_step)
        self._recoiling = True

    def _felt(self, hit: Collision) -> Bump:
        """What the joints would tell of a collision."""
        true, part, height = self.true_pose(), hit.part, hit.height
        ahead, aside = true.to_inner((hit.point.real, hit.point.imag)).tolist()
        if part == "body" and height < self._hip_height:
            limb = "foot" if height < self._description.ankle_height / 2 else "leg"
            part = f"{Side.LEFT if aside > 0 else Side.RIGHT} {limb}"
        if part.endswith("leg"):
            # A shin that is pushed turns the joints much as a knee does.
            height = max(
                height, float(self._bulk(np.array([self.stage.now])).legs[0, :, BALLS - 1, 2].mean())
            )
        exact = np.array((ahead, aside, height, cmath.phase(hit.push) - true.heading))
        *place, angle = (np.round(exact / GRAINS) * GRAINS).tolist()
        return Bump.on_legs(part, place, cmath.rect(1, angle), self.odometry())

    def _bulk(self, samples: Samples) -> Bulk:
        if (swing := self._swing) and not swing.dropping:
            return self._sizes.stepping(self._true_stance, swing.true_step, swing.gait, swing.phases(samples))
        return self._sizes.standing(self._true_stance, self._hip_height)

    def _boxes(self, samples: Samples) -> Array:
        body, pelvis, feet, legs = self._bulk(samples)
        boxes, arms = np.zeros((len(samples), len(self.shape.names), 4)), 4 + len(self._shoulders)
        boxes[:, 0, :3], boxes[:, 1:3, :3], boxes[:, 3, :3] = body, feet[..., :3], pelvis
        boxes[:, 4:arms, :2] = as_pairs(outside_frame(self._shoulders, pelvis))
        boxes[:, arms:, (0, 1, 3)] = legs.reshape(len(legs), -1, 3)
        return boxes

    def _reach(self) -> float:
        stance = self.committed
        spread = max(math.dist(each.left[:2], each.right[:2]) for each in (self._stance, stance)) / 2
        # The true feet differ from the believed ones by their slips, which a fault makes large.
        spread += abs(math.dist(self._true_stance.left[:2], self._true_stance.right[:2]) / 2 - spread)
        return COUNTERWEIGHT * spread + self._girth + self.travel()
