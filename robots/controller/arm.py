"""An arm under the shared controller: guarded motions, the slide reflex, and giving way after a touch."""

import math
from collections import deque
from collections.abc import Callable, Generator
from typing import TypeAlias

import numpy as np

from feelway.motion.geometry import Array, Point, Side, rotate
from feelway.motion.kinematics import arm_forward
from feelway.motion.sliding import OWN_DELAY, Ending, Slide
from feelway.robots.controller.arm_senses import Skin
from feelway.robots.controller.carrier import Carrier
from feelway.robots.controller.limb import GuardedLimb
from feelway.robots.controller.state_estimation import Feeling, StateEstimator
from feelway.robots.controller.yielding import deflection, give_way, steadied
from feelway.robots.description import Description
from feelway.robots.folding import fold
from feelway.robots.guarding import felt, posture_of, slid_to, snags, trips, was_free
from feelway.robots.motion import Motion, require_sound
from feelway.robots.pacing import slowed
from feelway.robots.parts.arm import Arm, Posture, Stroke, Touch

#: What the arm does, one control period at each `next`. It returns how its stroke ended.
Program: TypeAlias = Generator[None, None, tuple[Ending, Touch | None]]

#: A stroke keeps one period in this many, and the last.
STROKE_STRIDE = 4
#: After a touch, in m/s: how fast the arm yields for each newton too many, and at most seeks the surface.
YIELDING, SEEKING = 0.015, 0.03
#: A soft arm would be slow to reach the touch force that way, so its servos make that up to this rate (1/s).
SETTLING = 10.0
#: It has settled after this long (s) near the touch force, or at most PATIENCE after the body has stopped.
STEADY, PATIENCE = 0.04, 0.5
FORCE_FILTER = 0.03
#: While the body rocks, it follows no surface with a straighter elbow (rad), or it could not give way again.
SPRINGY = 0.6


class ControlledArm(GuardedLimb[Stroke, tuple[Ending, Touch | None]], Arm):
    """Keeps its angles as if the body did not sway. While it is level, `update` holds the hand to that.

    Args:
        on_touch: Hears of each touch that trips the guard.

    Attributes:
        on_course: Hears how long each fold or move is to take, as it begins.
    """

    def __init__(
        self,
        description: Description,
        side: Side,
        senses: StateEstimator,
        sense: Skin,
        carrier: Carrier,
        on_touch: Callable[[Touch], None],
    ) -> None:
        super().__init__(description, side)
        self._robot, self._senses, self._carrier, self._on_touch = description, senses, carrier, on_touch
        self._links = description.arm_geometry(side)
        self._period = 1 / description.control_rate
        pitch = self.description.lift[-1][0]
        self._facing = {pitch: self._geometry, -pitch: self._geometry.facing(True)}
        self._angles = [0.0, 0.0, 0.0]
        self._grip = list(self.description.grip or ())
        self._steadying = (0.0, 0.0)
        self._folding = self._sliding = False
        self._force = self._least_force = 0.0
        self._periods = 0
        self._points: list[Array] = []
        self._forces: list[float] = []
        self._sense = sense
        self._yielding_speed = YIELDING * (OWN_DELAY / (OWN_DELAY + self.description.delay))
        lacking = max(SETTLING - self._yielding_speed * self.description.stiffness, 0.0)
        self._unloading = lacking * self._period / description.arm_servo_stiffness(side)
        #: The angles since the forces that it is feeling now acted.
        self._past = deque([self._angles], maxlen=1 + round(self.description.delay / self._period))
        self.on_course: Callable[[float], None] = lambda _: None

    @property
    def posture(self) -> Posture:
        if self._folding:
            return Posture.BETWEEN
        return posture_of(self.description, self._angles)

    @property
    def hand(self) -> Point:
        x, y, _ = (arm_forward(self._links, self._angles) + self.description.shoulder).tolist()
        return Point(x, y)

    @property
    def touch(self) -> Touch | None:
        feeling = self._senses.feeling(self.side)
        return self._touch_of(feeling) if feeling and felt(self.description, feeling.force) else None

    @property
    def gripping(self) -> bool:
        """Whether it has been sent to where it holds its cane."""
        return self._angles == self._grip

    def update(self) -> tuple[float, float, float]:
        """Run one period, and return the pitch, roll and elbow angles to go to."""
        if not self._frozen:
            self._guard()
        if self._program:
            if self._motion and self._periods % STROKE_STRIDE == 0:
                self._measure()
            self._periods += 1
            try:
                next(self._program)
            except StopIteration as end:
                self._finish(*end.value)
        self._sense.sliding = self._sliding
        self._past.append(self._angles)
        return self._steadied()

    def _take(self, posture: Posture) -> Motion[Stroke]:
        motion = self._command(self._follow(fold(self._robot, self.side, np.array(self._angles), posture)))
        self._folding = True
        return motion

    def _move(self, path: Array, speed: float) -> Motion[Stroke]:
        pitch, *start = self._angles
        angles = self.geometry.trajectory(start, path, speed, self._robot.control_rate)
        return self._command(self._follow(np.column_stack((np.full(len(angles), pitch), angles))))

    def _slide(self, reflex: Slide) -> Motion[Stroke]:
        motion = self._command(self._press(reflex))
        self._sliding = True
        return motion

    def _heading(self) -> float:
        return self._carrier.pose.heading

    def _command(self, program: Program) -> Motion[Stroke]:
        require_sound(self._refusal)
        self._fail(f"another command took over the {self.side} arm")
        self._program, self._yielding, self._least_force = program, False, self._force
        self._periods, self._points, self._forces = 0, [], []
        self._motion = Motion(self._stop)
        return self._motion

    def _stop(self) -> None:
        self._folding = self._sliding = False
        self._sense.zero.end(free=False)
        super()._stop()

    def _guard(self) -> None:
        """Trip when the force has grown by the touch force, so that an arm can leave what it rests on."""
        force, arm = self._senses.force(self.side), self.description
        self._force += (force - self._force) * self._period / (FORCE_FILTER + self._period)
        guarded = (self._program or self._carrier.advancing) and not (self._sliding or self._yielding)
        self._least_force = min(self._least_force, self._force) if guarded else self._force
        # Noise and the servos' own settling shake a real force. The body also rocks by a few millimetres as
        # it sets off, and presses an arm that is at rest on something.
        play = arm.touch_force + (0.0 if self._program else self._least_force)
        tripped = guarded and trips(arm, force, force - self._least_force, play)
        if (tripped or (force > arm.max_force and not (self._sliding or self._yielding))) and (
            feeling := self._senses.feeling(self.side)
        ):
            touch = self._touch_of(feeling)
            self._program, self._yielding = self._give_way(feeling, touch), True
            self._on_touch(touch)

    def _follow(self, course: Array) -> Program:
        course = slowed(self._robot, self.side, course)
        self.on_course(len(course) * self._period)
        self._sense.zero.begin()
        for angles in course.tolist():
            self._angles = angles
            yield
        self._sense.zero.end(free=was_free(course))
        return "done", None

    def _press(self, reflex: Slide) -> Program:
        arm, (x, y) = self.geometry, self.hand
        while not reflex.ending:
            feeling, push = self._senses.feeling(self.side), (0.0, 0.0)
            if feeling and snags(self.description, feeling.link == "hand", feeling.force):
                return "touch", self.touch
            if feeling:
                push = rotate(feeling.normal[:2] * feeling.force, -self._heading()).tolist()
            dx, dy = reflex.update(*push, self._period)
            x, y = x + dx, y + dy
            pitch, swing, bend = self._angles
            angles = slid_to(arm, swing, bend, x, y, self._period)
            if not angles:
                return "reach", self.touch
            self._angles = [pitch, *angles]
            yield
        return reflex.ending, self.touch

    def _give_way(self, feeling: Feeling, touch: Touch) -> Program:
        """Keep the touched point in place while the body stops, and leave it at the touch force."""
        # It has pressed on since the force that it feels, so first it goes back to where it was then.
        self._angles = self._past[0]
        level, gentle, period = self._angles[0] in self._facing, self.description.touch_force, self._period
        self._angles, self._steadying = np.add(self._angles, (0.0, *self._steadying)).tolist(), (0.0, 0.0)
        carried = self._shoulder()
        steady = waited = 0.0
        least_bend = min(abs(self._angles[2]), SPRINGY)
        # A new walk needs the guard back.
        while not self._carrier.advancing and (
            self._carrier.moving or (steady < STEADY and waited < PATIENCE)
        ):
            now = self._senses.feeling(self.side)
            excess = (now.force if now else 0.0) - gentle
            if now and felt(self.description, now.force):
                feeling, touch = now, touch if self._carrier.moving else self._touch_of(now)
            before, carried = carried, self._shoulder()
            shift = feeling.normal * max(self._yielding_speed * excess, -SEEKING) * period
            shift[:2] = rotate(shift[:2] + before - carried, -self._heading())
            angles = np.array(self._angles)
            if self._unloading:
                push = np.append(rotate(feeling.normal[:2], -self._heading()), feeling.normal[2]) * excess
                angles += self._unloading * deflection(self._links, angles, feeling.along, push, level)
            angles = give_way(self._links, angles, feeling.along, shift, level, period)
            if abs(angles[2]) >= least_bend or excess > 0 or not self._carrier.moving:
                self._angles = angles.tolist()
            steady = steady + period if abs(excess) < gentle / 6 and not self._carrier.moving else 0.0
            waited += 0.0 if self._carrier.moving else period
            yield
        return "touch", touch

    def _shoulder(self) -> Array:
        """Where the swaying body is taking the shoulder."""
        return self._carrier.pose.to_outer(np.add(self.description.shoulder[:2], self._carrier.sway))

    def _steadied(self) -> tuple[float, float, float]:
        (pitch, swing, bend), (more_swing, more_bend) = self._angles, self._steadying
        arm, sway = self._facing.get(pitch), self._carrier.sway
        swaying = arm and any(sway) and not self._yielding
        if swaying or more_swing or more_bend:
            goal = steadied(arm, swing, bend, sway) if arm and swaying else (swing, bend)
            most = self._geometry.joint_speed * self._period
            if goal:
                more_swing = min(max(goal[0] - swing, more_swing - most), more_swing + most)
                more_bend = min(max(goal[1] - bend, more_bend - most), more_bend + most)
            self._steadying = more_swing, more_bend
        return pitch, swing + more_swing, bend + more_bend

    def _measure(self) -> None:
        self._points.append(self._senses.arm_points(self.side)[:, :2])
        self._forces.append(self._senses.force(self.side))

    def _finish(self, ending: Ending, touch: Touch | None) -> None:
        motion, self._yielding = self._motion, False
        self._stop()
        if motion:
            self._measure()
            motion.finish(Stroke(np.array(self._points), np.array(self._forces), ending, touch))

    def _touch_of(self, feeling: Feeling) -> Touch:
        x, y, _ = feeling.normal.tolist()
        if math.hypot(x, y) < 0.1:
            # On top of something there is no sideways push, and the way out is back towards the shoulder.
            x, y, _ = (self._senses.arm_points(self.side)[0] - feeling.point).tolist()
        size = math.hypot(x, y) or 1.0
        *point, height = feeling.point.tolist()
        return Touch(self.side, feeling.link, Point(*point), Point(x / size, y / size), feeling.force, height)
