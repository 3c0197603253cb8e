"""A simulated arm: it follows its course until its guard trips."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from feelway.motion.geometry import Array, Point, Side
from feelway.motion.sliding import Ending, Slide
from feelway.robots.folding import fold
from feelway.robots.guarding import felt, posture_of, was_free
from feelway.robots.motion import Motion
from feelway.robots.pacing import slowed
from feelway.robots.parts.arm import Arm, Posture, Stroke, Touch
from feelway.robots.sim.arm_contacts import CRUSHED, STALLS, Nearest
from feelway.robots.sim.arm_links import Course, Limb, Pressure, at_pitch, placed
from feelway.robots.sim.arm_log import ArmLog
from feelway.robots.sim.body import Body
from feelway.robots.sim.guard import braking, first_trip, recoil, row_felt
from feelway.robots.sim.slide import SlideWindow
from feelway.robots.sim.stage import NEVER, NOTHING, Event, Samples, Stage
from feelway.robots.simulated.collisions import overloads


class SimArm(Arm):
    """Time passes for it in stretches, which end whenever its own motion or the body's changes."""

    def __init__(self, stage: Stage, body: Body, side: Side) -> None:
        super().__init__(stage.setup.description, side)
        self._stage, self._body = stage, body
        self._limb = Limb(stage, body, side)
        self._log = ArmLog(stage, body, self._limb, side)
        self._course = Course(0, np.zeros((1, 3)))
        self._motion: Motion[Stroke] | None = None
        self._busy = self._folding = False
        self._reflex: Slide | None = None
        self._window: SlideWindow | None = None
        self._tripped: Touch | None = None
        self._recoil_until = -1
        self._phantom = NEVER
        self._since = 0
        self._pressure: Pressure | None = None
        self._overload = 0.0
        self._event: Event | None = None
        hanging = np.abs(self.description.shoulder[:2]) + self.description.radius
        self._hangs_inside = bool((stage.setup.description.footprint >= hanging).all(axis=1).any())
        # A robot that feels its way makes the same few sweeps over and over.
        self._trajectory = lru_cache(maxsize=16)(self._plan_trajectory)
        body.riders.append(self._catch_up)
        self.report()

    @property
    def posture(self) -> Posture:
        if self._folding:
            return Posture.BETWEEN
        return posture_of(self.description, self._course.angles[-1].tolist())

    @property
    def hand(self) -> Point:
        sample = self._stage.now if self._motion else self._course.last
        return Point(*self._limb.points_at(self._course, np.array([sample]))[0, 2, :2].tolist())

    @property
    def touch(self) -> Touch | None:
        stage = self._stage
        found = self._limb.contact(self._course)
        if found is None or not self._limb.sensor.gains(np.array([stage.time()]))[0]:
            return None
        place, height, force, link = self._limb.contact_at(self._course, *found, 0)
        return self._limb.feel(place, height, force, link) if felt(self.description, abs(force)) else None

    @property
    def moving(self) -> bool:
        return self._busy

    def next_event(self) -> Event:
        if self._event is None:
            self._event = self._foresee_slide(self._reflex) if self._reflex else self._foresee()
        return self._event

    def cancel(self) -> None:
        if self._motion:
            self._motion.cancel()

    def freeze(self) -> None:
        """Stop dead after a collision."""
        self._catch_up()
        self._drop_motion(str(self._stage.mishap))
        self._follow(self._angles_now())
        self._busy = self._folding = False

    def account(self) -> None:
        self._log.account(self._pressure)

    def report(self) -> None:
        self._log.report(self._since, self._course, self._pressure)

    def _take(self, posture: Posture) -> Motion[Stroke]:
        return self._start(lambda start: fold(self._stage.setup.description, self.side, start, posture), True)

    def _move(self, path: Array, speed: float) -> Motion[Stroke]:
        return self._start(lambda start: self._trajectory(start.tobytes(), path.tobytes(), speed), False)

    def _plan_trajectory(self, start: bytes, path: bytes, speed: float) -> Array:
        first, hands = np.frombuffer(start), np.frombuffer(path)
        return at_pitch(first[0], self.geometry.trajectory(first[1:], hands, speed, self._stage.rate))

    def _slide(self, reflex: Slide) -> Motion[Stroke]:
        motion = self._command(self._angles_now())
        self._reflex = reflex
        return motion

    def _heading(self) -> float:
        return self._body.odometry().heading

    def _start(self, plan: Callable[[Array], Array], folding: bool) -> Motion[Stroke]:
        stopping = self._stopping()
        angles = slowed(self._stage.setup.description, self.side, plan(stopping[-1]))
        motion = self._command(np.concatenate((stopping[:-1], angles)))
        self._folding = folding
        stage = self._stage
        phantom = self._limb.sensor.phantom(stage.time(), self._course.last / stage.rate)
        self._phantom = NEVER if phantom is None else max(stage.now + 1, round(phantom * stage.rate))
        return motion

    def _command(self, angles: Array) -> Motion[Stroke]:
        self._stage.require_sound()
        self._catch_up()
        self._drop_motion(f"another command took over the {self.side} arm")
        self._follow(angles)
        self._log.restart()
        self._body.note_arm(self.side, lifted=True)
        self._motion, self._busy = Motion(self._brake), True
        return self._motion

    def _brake(self) -> None:
        stopping = self._stopping()
        self._catch_up()
        self._drop_motion("the motion was cancelled")
        self._follow(stopping)

    def _stopping(self) -> Array:
        """The angles from now to the soonest safe stop."""
        now = self._stage.now
        if self._reflex or not self._busy:
            return self._angles_now()
        if now < self._recoil_until:
            return self._course.at(np.arange(now, self._recoil_until + 1))
        return braking(self._course, now, self._stage.rate)

    def _follow(self, angles: Array) -> None:
        self._course, self._reflex, self._phantom = Course(self._stage.now, angles), None, NEVER

    def _drop_motion(self, reason: str) -> None:
        if self._motion:
            self._motion.fail(reason)
        self._motion = self._tripped = None

    def _angles_now(self) -> Array:
        return self._course.at(np.array([self._stage.now]))

    def _catch_up(self) -> None:
        """End this stretch now. What was foreseen beyond it no longer holds."""
        now = self._stage.now
        if self._motion:
            self._log.measure(self._since, self._course, self._pressure)
        self.account()
        self.report()
        if now > self._since:
            self._overload = (
                float(self._overloads(np.arange(self._since + 1, now + 1))[-1]) if self._pressure else 0.0
            )
        if self._window:
            self._reflex = self._window.reflex_at(now)
            self._course = Course(now, self._angles_now())
        self._since, self._pressure, self._event, self._window = now, None, None, None

    def _foresee(self) -> Event:
        stage, body = self._stage, self._body
        if not self._busy and self._hangs_inside and self.posture is Posture.REST:
            return NOTHING
        if self._busy:
            event = Event(self._course.last, partial(self._finish, "done"))
            if self._phantom <= event.sample:
                event = Event(self._phantom, self._imagine)
        else:
            ahead = stage.now + stage.samples(1.0) if self._overload else stage.horizon()
            event = NOTHING if body.moving else Event(ahead, self._catch_up)
        last = min(event.sample, body.steady_until)
        if last == NEVER or not (found := self._limb.approach(self._course, last)):
            return event
        self._pressure, nearest = found
        sensed = self._limb.sensed(self._course, self._pressure, nearest)
        cause = first_trip(self.description, self._pressure, sensed, self._guarded_from())
        row = None if cause is None else row_felt(self.description, self._pressure, cause, stage.rate)
        crushed = self._first_crushed(self._pressure, nearest)
        if crushed is not None and (row is None or crushed <= row):
            place, shape = complex(nearest.place[crushed]), int(nearest.shape[crushed])
            return Event(int(self._pressure.samples[crushed]), partial(self._collide, place, shape))
        if cause is None or row is None:
            return event
        return Event(
            int(self._pressure.samples[row]), partial(self._trip, self._pressure, nearest, cause, row)
        )

    def _first_crushed(self, pressure: Pressure, nearest: Nearest) -> int | None:
        """The first row at which the arm is overloaded, or a thing is about to reach its axis."""
        stage, radius = self._stage, self.description.radius
        gaps, stall = nearest.clearance + radius, (1 - STALLS) * radius
        overloaded = self._overloads(pressure.samples) >= 1
        deep = gaps < max(stall, min(radius, stage.mover_speed / stage.rate))
        for row in np.flatnonzero((deep | overloaded) & stage.heeds(nearest.shape, pressure.samples)):
            stride = math.hypot(*stage.world.shapes[nearest.shape[row]].velocity) / stage.rate
            if overloaded[row] or gaps[row] < (max(stall, stride) if stride else (1 - CRUSHED) * radius):
                return int(row)
        return None

    def _overloads(self, samples: Samples) -> Array:
        """At samples of this stretch."""
        assert self._pressure
        forces = np.abs(self._pressure.at(samples))
        return overloads(forces, self.description.max_force, 1 / self._stage.rate, self._overload)

    def _collide(self, place: complex, shape: int) -> None:
        self._stage.collide(f"{self.side} arm", place, shape)
        self._catch_up()

    def _guarded_from(self) -> int:
        """The guard trips only while there is something to stop."""
        if self._body.advancing:
            return 0
        return self._recoil_until + 1 if self._busy else NEVER

    def _foresee_slide(self, reflex: Slide) -> Event:
        self._window = window = SlideWindow(
            self._stage, self._body, self._limb, self.geometry, reflex, self._angles_now()[0]
        )
        self._course, self._pressure = window.course, window.pressure
        if window.ending:
            return Event(window.course.last, partial(self._finish, window.ending))
        return (
            NOTHING
            if window.course.last == self._body.steady_until
            else Event(window.course.last, self._catch_up)
        )

    def _trip(self, pressure: Pressure, nearest: Nearest, cause: int, row: int) -> None:
        """Stop at a row for the force of an earlier one, or of the same."""
        force, place, link = complex(pressure.forces[row]), complex(nearest.place[row]), nearest.link(row)
        point = place - complex(nearest.normal[row]) * (nearest.clearance[row] + self.description.radius)
        part = f"{self.side} {link.replace('_', ' ')}"
        self._stage.journal.touch(self._stage.time(), part, (point.real, point.imag), abs(force))
        stopping = recoil(self._course, pressure, row, self.description, self._stage.rate)
        place, height, sensed, link = self._limb.contact_at(self._course, pressure, nearest, cause)
        self._stop_for(
            self._limb.feel(place, height, sensed or complex(pressure.forces[cause]), link), stopping
        )

    def _imagine(self) -> None:
        """Stop for a touch that a faulty sensor reports."""
        samples = np.array((self._stage.now - 1, self._stage.now))
        points = self._limb.points(self._course.at(samples))
        before, hand = placed(points, self._body.true_pose())[:, 2]
        force = self.description.touch_force * np.exp(1j * np.angle(before - hand))
        touch = self._limb.feel(complex(hand), float(points[1, 2, 2]), complex(force), "hand")
        self._stop_for(touch, self._stopping())

    def _stop_for(self, touch: Touch, stopping: Array) -> None:
        self._catch_up()
        self._body.stop_at(touch)
        if self._busy and self._stage.now > self._recoil_until:
            self._follow(stopping)
            self._tripped, self._recoil_until = touch, self._course.last

    def _finish(self, ending: Ending) -> None:
        slid, course = self._reflex is not None, self._course
        self._catch_up()
        if (
            self._motion
            and not (slid or self._tripped)
            and self._limb.sensor.drifts
            and was_free(course.angles)
        ):
            self._limb.sensor.zero((course.first + course.last) / 2 / self._stage.rate)
        self._follow(self._angles_now())
        self._busy = self._folding = False
        self._body.note_arm(self.side, lifted=self.posture is not Posture.REST)
        motion, touch = self._motion, self._tripped
        self._motion = self._tripped = None
        if motion:
            motion.finish(self._log.stroke("touch" if touch else ending, self.touch if slid else touch))
