"""What a simulated arm has done: its stroke for the skill, its tracks for the journal, its peak force."""

import numpy as np

from feelway.motion.distances import Planar, as_pairs
from feelway.motion.geometry import Array, Side
from feelway.motion.sliding import Ending
from feelway.robots.parts.arm import Stroke, Touch
from feelway.robots.sim.arm_links import Course, Limb, Pressure, placed
from feelway.robots.sim.body import Body
from feelway.robots.sim.stage import Stage, thinned

#: A stroke keeps one sample in this many, and the last.
STROKE_STRIDE = 4
POINTS = ("shoulder_x", "shoulder_y", "elbow_x", "elbow_y", "hand_x", "hand_y")


class ArmLog:
    """Takes an arm's motion a stretch at a time, each ending now."""

    def __init__(self, stage: Stage, body: Body, limb: Limb, side: Side) -> None:
        self._stage, self._body, self._limb, self._side = stage, body, limb, side
        self._arm = stage.setup.description.arms[side]
        self._points: list[Planar] = []
        self._forces: list[Array] = []
        self._tracked = -1
        self._last_force = np.inf

    def measure(self, first: int, course: Course, pressure: Pressure | None) -> None:
        """Add the samples from `first` to the stroke."""
        samples = thinned(first, self._stage.now, STROKE_STRIDE)
        body = self._body
        believed = body.believed_poses(samples)
        points = placed(self._limb.points_at(course, samples), believed if body.moving else body.odometry())
        sensor, times = self._limb.sensor, samples / self._stage.rate
        sensed = sensor.errors(times)
        if pressure:
            turns = np.exp(1j * (believed[:, 2] - body.true_poses(samples)[:, 2]))
            forces = pressure.at(samples) * turns
            points[:, 2] += forces / self._arm.stiffness
            if pressure.reported is not None:
                forces = pressure.at_sensor.at(samples) * turns
            sensed = sensed + forces * sensor.gains(times)
        points[:, 2] += self._limb.jitter(samples.shape)
        self._points.append(points)
        self._forces.append(np.abs(sensed))

    def restart(self) -> None:
        self._points, self._forces = [], []

    def stroke(self, ending: Ending, touch: Touch | None) -> Stroke:
        return Stroke(as_pairs(np.concatenate(self._points)), np.concatenate(self._forces), ending, touch)

    def account(self, pressure: Pressure | None) -> None:
        """Count the forces up to now towards the run's peak."""
        if pressure:
            past = np.abs(pressure.forces[pressure.samples <= self._stage.now])
            self._stage.peak_force = max(self._stage.peak_force, float(past.max(initial=0.0)))

    def report(self, first: int, course: Course, pressure: Pressure | None) -> None:
        """Tell the journal what it has not heard of the stretch from `first`."""
        stage, side = self._stage, self._side
        moved = (course.last >= first and len(course.angles) > 1) or self._tracked < 0
        if not stage.journal.detailed or self._tracked >= stage.now or not (moved or pressure):
            return
        samples = thinned(first, stage.now, stage.track_stride)
        samples = samples[samples > self._tracked]
        if moved:
            angles, times = course.at(samples), samples / stage.rate
            stage.journal.track(
                f"arm/{side}", POINTS, times, self._limb.points(angles)[..., :2].reshape(-1, 6)
            )
            stage.journal.track(f"joints/{side}_arm", self._arm.joints, times, angles)
        if pressure:
            # A touch is over between two samples of a track, so its onset and its peak are added.
            close, sizes = pressure.samples, np.abs(pressure.forces)
            extra = np.array((close[np.argmax(sizes > 0)] - 1, close[np.argmax(sizes)]))
            samples = np.union1d(
                samples, extra[(extra > self._tracked) & (extra >= first) & (extra <= stage.now)]
            )
        if pressure or self._last_force:
            forces = np.abs(pressure.at(samples)) if pressure else np.zeros(len(samples))
            stage.journal.track(f"force/{side}", ("force",), samples / stage.rate, forces[:, None])
            self._last_force = forces[-1]
        self._tracked = stage.now
