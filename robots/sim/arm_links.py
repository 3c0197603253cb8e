"""A simulated arm's place in the world, and what presses on it there."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from feelway.motion.distances import Planar, as_complex, greatest_moves, outside_frame
from feelway.motion.geometry import Array, Point, Pose, Side
from feelway.motion.kinematics import arm_points, arm_weights
from feelway.robots.guarding import ON_THE_HAND, link_at
from feelway.robots.parts.arm import Link, Touch
from feelway.robots.sim.arm_contacts import STALLS, ArmContacts, Nearest
from feelway.robots.sim.body import Body
from feelway.robots.sim.joint_sense import JointSense
from feelway.robots.sim.springs import in_series, spring_force
from feelway.robots.sim.stage import Samples, Stage, thinned
from feelway.robots.simulated.faults import ForceSensor

COARSE_STRIDE = 10


class Course(NamedTuple):
    """An arm's joint angles (N, 3), one row a sample from `first`. It holds the last."""

    first: int
    angles: Array

    @property
    def last(self) -> int:
        return self.first + len(self.angles) - 1

    def at(self, samples: Samples) -> Array:
        return self.angles.take(samples - self.first, axis=0, mode="clip")


class Pressure(NamedTuple):
    """The true force on an arm at the samples when it is close to something. At others there is none.

    Attributes:
        reported: The part of it that reaches the arm's sensor, if not all does.
    """

    samples: Samples
    forces: Planar
    reported: Planar | None = None

    def at(self, samples: Samples) -> Planar:
        return np.interp(samples, self.samples, self.forces, left=0, right=0).astype(complex)

    @property
    def at_sensor(self) -> "Pressure":
        return self if self.reported is None else Pressure(self.samples, self.reported)


class Limb:
    """Places an arm's links, finds what they press on, and reads that as its sensors would."""

    def __init__(self, stage: Stage, body: Body, side: Side) -> None:
        description = stage.setup.description
        self._stage, self._body, self._side = stage, body, side
        self._arm = arm = description.arms[side]
        self._geometry = description.arm_geometry(side)
        self._shoulder = np.array(arm.shoulder)
        self.reach = abs(complex(*arm.shoulder[:2])) + arm.upper_arm + arm.forearm + arm.radius
        self._held = lru_cache(maxsize=4)(lambda angles: self.points(np.frombuffer(angles)[None]))
        self.sensor = ForceSensor(stage.setup, side)
        self.sensor.zero(0.0)
        self._joints = JointSense(stage.setup, side) if arm.sensing == "joints" else None
        self._random = stage.setup.random(f"{side} hand") if stage.setup.noise.hand else None

    def points(self, angles: Array) -> Array:
        """The shoulder, elbow and hand (N, 3, xyz) in the body's frame."""
        points: Array = arm_points(self._geometry, angles) + self._shoulder
        return points

    def points_at(self, course: Course, samples: Samples) -> Array:
        """The same at these samples of a course, which must be in order."""
        if samples[0] < course.last:
            return self.points(course.at(samples))
        return self._held(course.angles[-1].tobytes()).repeat(len(samples), axis=0)

    def in_world(self, points: Array, samples: Samples) -> Planar:
        """Where these points of the body's frame truly are at these samples, seen from above."""
        body = self._body
        return placed(points, body.true_poses(samples) if body.moving else body.true_pose())

    def surroundings(self, last: int, reach: float, lowest: float) -> ArmContacts:
        """What the arm may meet until the sample `last`, this far from the body's centre and down to here."""
        body = self._body
        return ArmContacts(self._stage, self._arm, body.rest_position(), reach + body.travel(), last, lowest)

    def contact(self, course: Course) -> tuple[Pressure, Nearest] | None:
        """What is nearest to the arm now, if anything is near."""
        now = np.array([self._stage.now])
        points = self.points_at(course, now)
        near = self._around(points, self._stage.now)
        return None if near.empty else self._press(near, points, now)

    def approach(self, course: Course, last: int) -> tuple[Pressure, Nearest] | None:
        """The samples from now to `last` at which the arm is close to something, if there are any."""
        stage = self._stage
        if not (self._body.moving or self._within_reach(last)):
            return None
        coarse = thinned(stage.now, last, COARSE_STRIDE)
        points = self.points_at(course, coarse)
        near = self._around(points, last)
        if near.empty:
            return None
        joints = self.in_world(points, coarse)
        moves = np.zeros(len(coarse))
        moves[:-1] = greatest_moves(joints)
        if near.partial:
            moves[:-1] += np.abs(np.diff(points[..., 2], axis=0)).max(axis=1)
        slack = 1.2 * moves + stage.mover_speed * COARSE_STRIDE / stage.rate + 1e-4
        suspects = coarse[near.clearance(joints, points[..., 2], coarse) < slack]
        if not suspects.size:
            return None
        samples = np.minimum(suspects[:, None] + np.arange(COARSE_STRIDE + 1), last).ravel()
        samples = samples[np.append(True, samples[1:] > np.maximum.accumulate(samples)[:-1])]
        return self._press(near, self.points_at(course, samples), samples)

    def _within_reach(self, last: int) -> bool:
        """Whether anything is, of the shoulder of a body that stands still."""
        arm = self._arm
        x, y, _ = self._body.true_pose().moved(*arm.shoulder[:2])
        edges = self._stage.edges_near(complex(x, y), arm.upper_arm + arm.forearm + arm.radius, last)
        return bool(edges.start.size)

    def _around(self, points: Array, last: int) -> ArmContacts:
        """The surroundings of an arm that passes through these points, a coarse stride apart."""
        arm = self._arm
        between = arm.touch_speed * COARSE_STRIDE / self._stage.rate
        reach = float(np.hypot(points[..., 0], points[..., 1]).max()) + between + arm.radius
        return self.surroundings(last, min(reach, self.reach), float(points[..., 2].min()))

    def _press(self, near: ArmContacts, points: Array, samples: Samples) -> tuple[Pressure, Nearest]:
        nearest = near.nearest(self.in_world(points, samples), points[..., 2], samples)
        cover, radius = self._arm.stiffness, self._arm.radius
        sizes = spring_force(-nearest.clearance, in_series(cover, nearest.stiffness), cover, radius)
        forces = sizes * nearest.normal
        reported = forces * (nearest.along > ON_THE_HAND) if self._arm.sensing == "wrist" else None
        return Pressure(samples, forces, reported), nearest

    def sensed(self, course: Course, pressure: Pressure, nearest: Nearest) -> Array:
        """The size of the force that it senses at each row. It is infinite where the arm stalls."""
        arm, reported = self._arm, pressure.at_sensor.forces
        sizes = self.sensor.read(reported, pressure.samples / self._stage.rate)
        for row in np.flatnonzero(sizes > arm.touch_force).tolist() if self._joints else ():
            sizes[row] = abs(self.contact_at(course, pressure, nearest, row, known=False)[2])
            if sizes[row] > arm.touch_force:
                break
        return np.where((nearest.clearance < -STALLS * arm.radius) & (reported != 0), np.inf, sizes)

    def contact_at(
        self, course: Course, pressure: Pressure, nearest: Nearest, row: int, known: bool = True
    ) -> tuple[complex, float, complex, Link]:
        """What its kind of sensor makes of a row, as the arguments of `feel`."""
        place, height = complex(nearest.place[row]), float(nearest.height[row])
        along, force = float(nearest.along[row]), complex(pressure.at_sensor.forces[row])
        if self._joints and force:
            sample = pressure.samples[row : row + 1]
            angles, poses = course.at(sample), self._body.true_poses(sample)
            points, turn = self.points(angles), np.exp(1j * np.ravel(poses)[2])
            along, force = self._joints.explain(angles[0, 0], points[0], along, force / turn, known)
            weights = arm_weights(along)
            place, height = complex(weights @ placed(points, poses)[0]), float(weights @ points[0, :, 2])
            force *= turn
        return place, height, force, link_at(along)

    def feel(self, place: complex, height: float, force: complex, link: Link) -> Touch:
        """A true force at a true place on the arm's axis, now, as the robot senses it."""
        arm, true, believed = self._arm, self._body.true_pose(), self._body.odometry()
        turn = np.exp(1j * (believed.heading - true.heading))
        sensed = (force + complex(self.sensor.errors(np.array([self._stage.time()]))[0])) * turn
        normal = sensed / abs(sensed)
        yielded = place + force / arm.stiffness - complex(true.x, true.y)
        point = (
            complex(believed.x, believed.y)
            + yielded * turn
            - normal * arm.radius
            + complex(self.jitter((1,))[0])
        )
        return Touch(self._side, link, _point(point), _point(normal), float(abs(sensed)), height)

    def jitter(self, shape: tuple[int, ...]) -> Planar:
        """Errors of measured positions."""
        if self._random is None:
            return np.zeros(shape, complex)
        return as_complex(self._random.normal(0, self._stage.setup.noise.hand, (*shape, 2)))


def at_pitch(pitch: float, angles: ArrayLike) -> Array:
    """An arm's three angles (N, 3), from its swings and bends (N, 2) in the plane of one pitch."""
    joints = np.empty((np.shape(angles)[0], 3))
    joints[:, 0], joints[:, 1:] = pitch, angles
    return joints


def placed(points: Array, poses: Array | Pose) -> Planar:
    """Points (N, 3, xyz) of the body's frame, seen from above when the body is at these poses (N, 3)."""
    return outside_frame(as_complex(points[..., :2]), poses)


def _point(value: complex) -> Point:
    return Point(float(value.real), float(value.imag))
