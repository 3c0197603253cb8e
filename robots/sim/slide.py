"""A force-holding slide: the one motion that is simulated sample by sample, because it has feedback."""

import math
from cmath import rect
from copy import copy

import numpy as np

from feelway.motion.distances import as_complex
from feelway.motion.geometry import Array
from feelway.motion.planar_arm import PlanarArm
from feelway.motion.sliding import Slide
from feelway.robots.guarding import slid_to
from feelway.robots.sim.arm_links import Course, Limb, Pressure, at_pitch
from feelway.robots.sim.body import Body
from feelway.robots.sim.slide_contacts import Springs
from feelway.robots.sim.stage import Stage

#: A slide is foreseen this far ahead, in seconds, or to the end of the body's step.
WINDOW = 2.0


class SlideWindow:
    """The next stretch of a slide, run ahead on a copy of its reflex.

    Attributes:
        course, pressure: The arm's angles and the force on it.
        ending: Why the slide ends with this stretch, if it does.
    """

    def __init__(self, stage: Stage, body: Body, limb: Limb, arm: PlanarArm, reflex: Slide, angles: Array):
        self._arm, self._reflex, self._first, self._period = arm, reflex, stage.now, 1 / stage.rate
        self._description = stage.setup.description.arms[arm.side]
        self._late = round(self._description.delay * stage.rate)
        self._start = (float(angles[1]), float(angles[2]))
        last = min(body.steady_until, stage.now + stage.samples(WINDOW))
        self._near = limb.surroundings(last, limb.reach, self._description.shoulder[2])
        samples = np.arange(stage.now, last + 1)
        times, poses = samples / stage.rate, np.broadcast_to(body.true_poses(samples), (len(samples), 3))
        positions, turns = as_complex(poses[:, :2]), np.exp(1j * poses[:, 2])
        carried = np.abs(np.diff(positions)) + np.abs(np.diff(turns)) * limb.reach
        self._outside_motion = float(carried.max(initial=0.0)) + stage.mover_speed / stage.rate + 1e-9
        signals = (times, positions, turns, limb.sensor.gains(times) / turns, limb.sensor.errors(times))
        self._moments = list(zip(*(signal.tolist() for signal in signals), strict=True))
        path, forces, self._after = self._run(len(samples))
        self.course = Course(stage.now, at_pitch(angles[0], np.array(path)))
        self.pressure = Pressure(samples[: len(path)], np.array(forces))
        self.ending = self._after.ending

    def reflex_at(self, sample: int) -> Slide:
        """The reflex as it is at a sample of this stretch."""
        return self._after if sample == self.course.last else self._run(sample - self._first + 1)[2]

    def _run(self, count: int) -> tuple[list[tuple[float, float]], list[complex], Slide]:
        arm, period, reflex = self._arm, self._period, copy(self._reflex)
        springs = Springs(self._near, self._description)
        swing, bend = self._start
        hand, shoulder = complex(*arm.hand(self._start)), complex(*arm.shoulder)
        travel, sensed = 0.0, 0j
        path: list[tuple[float, float]] = []
        forces: list[complex] = []
        coming: list[complex] = []
        for time, position, turn, gain, error in self._moments[:count]:
            if path:
                goal = hand + complex(*reflex.update(sensed.real, sensed.imag, period))
                angles = slid_to(arm, swing, bend, goal.real, goal.imag, period)
                if not angles:
                    reflex.ending = "reach"
                else:
                    travel += abs(goal - hand) + abs(angles[0] - swing) * arm.upper_arm
                    hand, (swing, bend) = goal, angles
                travel += self._outside_motion
            elbow = shoulder + rect(arm.upper_arm, math.pi - swing if arm.behind else swing)
            joints = (position + turn * shoulder, position + turn * elbow, position + turn * hand)
            force, reported, jammed = springs.push(joints, time, travel)
            coming.append(gain * reported + error)
            sensed = coming[max(len(coming) - 1 - self._late, 0)]
            if jammed and forces and abs(force) > abs(forces[-1]):
                reflex.ending = "touch"
            path.append((swing, bend))
            forces.append(force)
            if reflex.ending:
                break
        return path, forces, reflex
