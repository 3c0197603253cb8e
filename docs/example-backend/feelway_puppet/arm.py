"""An arm of two springy capsules. Each command is a generator that runs one control period at a time."""

import math

import numpy as np
import shapely

from feelway.motion import Point, Pose
from feelway.robots import Arm, Motion, Posture, Stroke, Touch


class PuppetArm(Arm):
    def __init__(self, puppet, side):
        super().__init__(puppet.setup.description, side)
        self.puppet, self.motion, self.program = puppet, None, None
        self.held, self.angles = Posture.REST, self.description.lift[-1][1:]
        self.felt, self.peak_force = None, 0.0

    posture = property(lambda self: self.held)
    hand = property(lambda self: Point(*self.geometry.hand(self.angles)))
    touch = property(lambda self: self.felt)
    moving = property(lambda self: self.program is not None)

    def _heading(self):
        return self.puppet.robot.pose.heading

    def _take(self, posture):
        def take():
            self.held, self.angles = Posture.BETWEEN, self.description.lift[-1][1:]
            yield from range(round(1.0 / self.puppet.period))
            self.held = posture
            return "done"

        return self.start(take())

    def _move(self, path, speed):
        def move(course, least):
            for self.angles in course:
                yield
                # The guard is here, at the control rate. It lets the hand leave what it rests on.
                least = min(least, self.force())
                if self.force() > least + self.description.touch_force:
                    self.puppet.setup.journal.touch(*self.report())
                    return "touch"
            return "done"

        # Planned before the old motion is dropped, so that a refusal changes nothing.
        course = self.geometry.trajectory(self.angles, path, speed, 1 / self.puppet.period)
        return self.start(move(course, self.force()))

    def _slide(self, reflex):
        def slide():
            while not reflex.ending:
                if self.felt and self.felt.link != "hand" and self.force() > self.description.touch_force:
                    return "touch"
                push = np.multiply(self.felt.normal if self.felt else (0, 0), self.force())
                shift = reflex.update(*Pose(0, 0, self._heading()).to_inner(push), self.puppet.period)
                if not (angles := self.geometry.solve_one(*np.add(self.hand, shift))):
                    return "reach"
                self.angles = angles
                yield
            return reflex.ending

        return self.start(slide())

    def start(self, program):
        self.puppet.require_sound()
        if self.motion:
            self.motion.fail(f"another command took over the {self.side} arm")
        self.motion = Motion(on_cancel=self.halt)
        self.program, self.points, self.forces = program, [], []
        return self.motion

    def halt(self):
        self.program = None

    def update(self):
        legs, before = self.puppet.legs, self.force()
        if not (self.moving or legs.moving):
            return
        try:
            if self.program:
                self.points.append(self.joints())
                self.forces.append(before)
                next(self.program)
        except StopIteration as end:
            self.halt()
            self.motion.finish(Stroke(np.array(self.points), np.array(self.forces), end.value, self.felt))
        self.felt = self.feel() if self.held in (Posture.FRONT, Posture.BEHIND) else None
        self.peak_force = max(self.peak_force, self.force())
        if legs.moving and not self.moving and self.force() > max(before, self.description.touch_force):
            self.puppet.setup.journal.touch(*self.report())
            legs.halt(self.felt)

    def joints(self):
        return self.puppet.robot.pose.to_outer(self.geometry.points(self.angles))

    def force(self):
        return self.felt.force if self.felt else 0.0

    def report(self):
        return self.puppet.time(), f"{self.side} {self.felt.link}", self.felt.point, self.felt.force

    def feel(self):
        """The push of the nearest shape, if the arm dents it."""
        arm, axis, now = self.description, shapely.LineString(self.joints()), self.puppet.time()
        gaps = [(axis.distance(s.core_at(now)) - s.radius, s) for s in self.puppet.setup.world.shapes]
        gap, shape = min(gaps, key=lambda pair: pair[0], default=(math.inf, None))
        if gap >= arm.radius:
            return None
        place, thing = shapely.get_coordinates(shapely.shortest_line(axis, shape.core_at(now)))
        normal = (place - thing) / math.dist(place, thing)
        along = axis.project(shapely.Point(place))
        link = "hand" if along > axis.length - 1e-6 else "forearm" if along > arm.upper_arm else "upper_arm"
        point, force = place - gap * normal, arm.stiffness * (arm.radius - gap)
        return Touch(self.side, link, Point(*point), Point(*normal), force)
