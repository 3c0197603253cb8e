"""A base's next velocity: towards a point of its route, and no faster than it could safely stop from."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from feelway.motion.distances import Planar, from_box, from_segment, inside_frame
from feelway.motion.driving import DriveLimits, Twist, cruising
from feelway.motion.geometry import Array, Pose, wrap

#: The gap that the body keeps to all that it knows of, in m.
MARGIN = 0.02
#: With its aim further round than this, in radians, a base turns on the spot.
SHARP = 0.8
#: The aim is this many seconds ahead at full speed, and at least this far, in m.
FORESIGHT, NEAREST_AIM = 1.3, 0.4
#: A base stops this near to the end of its route, in m and rad.
CLOSE = 0.02


@dataclass(frozen=True)
class Chassis:
    """A base, whose body is all that is within `rounding` of a box.

    Attributes:
        half_view: How far round from straight ahead it sees, and so may drive.
    """

    limits: DriveLimits
    half_length: float
    half_width: float
    rounding: float
    half_view: float

    @property
    def radius(self) -> float:
        """That of the circle which it sweeps as it turns on the spot."""
        return math.hypot(self.half_length, self.half_width) + self.rounding

    def gaps(self, points: Planar) -> Array:
        """From the body to points of its own frame."""
        if not self.half_length:
            return np.abs(points) - self.rounding
        return from_box(points, self.half_length, self.half_width) - self.rounding

    def stopping_distance(self, period: float) -> float:
        """How far it goes at full speed, if it brakes after this time."""
        return self.limits.speed * (period + self.limits.speed / self.limits.acceleration / 2)

    def concern(self, period: float) -> float:
        """How far off an obstacle can matter to its next velocity."""
        return (
            max(NEAREST_AIM, FORESIGHT * self.limits.speed, self.stopping_distance(period))
            + self.radius
            + 0.2
        )


class Follower:
    """Steers along a route to its end, and there turns to a heading."""

    _turning = False

    def twist(
        self,
        places: Planar,
        spacing: float,
        heading: float | None,
        pose: Pose,
        near: Planar,
        chassis: Chassis,
        period: float,
    ) -> Twist | None:
        """The velocity to hold for a period, or None once it is there. `places` begin with the nearest."""
        position = complex(pose.x, pose.y)
        remaining = max(abs(places[-1] - position), spacing * (len(places) - 2))
        self._turning = remaining < CLOSE * (1 + self._turning)
        if not self._turning:
            aim = aim_along(places, spacing, position, near, chassis)
            return twist_towards(complex(*pose.to_inner((aim.real, aim.imag))), remaining, chassis, period)
        if heading is None or abs(wrap(heading - pose.heading)) < CLOSE / 2:
            return None
        return Twist(turn=turn_towards(wrap(heading - pose.heading), chassis.limits, period))


def aim_along(places: Planar, spacing: float, position: complex, near: Planar, chassis: Chassis) -> complex:
    """The furthest of a few places of the route ahead whose straight way cuts no corner that matters."""
    steps = [math.ceil(max(NEAREST_AIM, FORESIGHT * chassis.limits.speed) / spacing)]
    while steps[-1] > 3:
        steps.append(math.ceil(0.6 * steps[-1]))
    aims = places.take(steps, mode="clip")
    if not near.size:
        return complex(aims[0])
    on_the_way = np.abs(from_segment(near, np.array(position), (aims - position)[:, None])[0]).min(axis=1)
    at_the_ends = np.minimum(np.abs(near - aims[:, None]).min(axis=1), np.abs(near - position).min())
    good = on_the_way > np.minimum(at_the_ends - 0.015, chassis.radius + 0.15)
    return complex(aims[good.argmax() if good.any() else -1])


def twist_towards(
    aim: complex, remaining: float, chassis: Chassis, period: float, backwards: bool = False
) -> Twist:
    """The velocity to hold for a period, to reach a point of the body's frame and stop within `remaining`."""
    limits, sense = chassis.limits, -1 if backwards else 1
    bearing = cmath.phase(sense * aim)
    speed = braking_from(remaining, limits.speed, limits.acceleration, period)
    turn = turn_towards(bearing, limits, period)
    if limits.holonomic and abs(bearing) < chassis.half_view - 0.3:
        # The body turns while it holds this, so the way is taken from the middle of that turn.
        turn = 0.0 if remaining < chassis.radius else math.copysign(min(abs(turn), 0.3 / period), turn)
        velocity = cmath.rect(sense * speed, bearing - turn * period / 2)
        return Twist(velocity.real, velocity.imag, turn)
    # It must have come round well before it is there.
    turning = abs(bearing) / limits.turn_speed + math.sqrt(abs(bearing) / limits.turn_acceleration)
    speed = min(speed * max(0.0, 1 - (bearing / SHARP) ** 2), abs(aim) / (1.5 * turning + 1e-9))
    return Twist(sense * speed, 0.0, turn)


def turn_towards(angle: float, limits: DriveLimits, period: float) -> float:
    """The rate of turn to hold for a period, so as not to overshoot an angle."""
    return math.copysign(braking_from(abs(angle), limits.turn_speed, limits.turn_acceleration, period), angle)


def guarded(wanted: Twist, now: Twist, near: Planar, chassis: Chassis, period: float) -> Twist | None:
    """The twist, or a slower one, that can be held for a period and then braked with the margin kept.

    A body that is already nearer than that to something may go no nearer. None means that it cannot move.

    Args:
        near: Obstacle points in the body's frame.
    """
    reach = chassis.radius + chassis.stopping_distance(period) + MARGIN
    near = near[np.abs(near) < reach]
    if not near.size:
        return wanted
    least = gaps_to_keep(near, chassis)
    forward, left, turn = wanted
    slower = [Twist(share * forward, share * left, turn) for share in (1.0, 0.5, 0.2, 0.0)]
    for twist in (*slower, Twist(0.3 * forward, 0.3 * left, 0.0), Twist(0.0, 0.0, 0.3 * turn)):
        if twist is slower[0] or math.hypot(*twist[:2]) > 0.005 or abs(twist.turn) > 0.03:
            poses = cruising(Pose(0.0, 0.0, 0.0), now, twist, period, chassis.limits).poses
            stride = max(1, round(0.03 * chassis.limits.rate / chassis.limits.speed))
            if (chassis.gaps(inside_frame(near, poses[::-stride])) >= least).all():
                return twist
    return None


def gaps_to_keep(near: Planar, chassis: Chassis) -> Array:
    """From each point of the body's frame: the margin, or the gap that it has now if that is less."""
    return np.minimum(chassis.gaps(near) - 0.001, MARGIN)


def braking_from(distance: float, top: float, deceleration: float, period: float) -> float:
    """The greatest speed that can be held for a period, and then lost within the distance."""
    lag = deceleration * period
    return min(top, math.sqrt(lag * lag + 2 * deceleration * distance) - lag)
