"""A base under the shared controller: it tracks each trajectory by feedback from its odometry."""

import math

import numpy as np

from feelway.motion.driving import Trajectory, Twist
from feelway.motion.geometry import Pose
from feelway.motion.trajectory_tracking import corrected, reachable
from feelway.robots.controller.bumper import ControlledBumper
from feelway.robots.controller.odometry import Odometry
from feelway.robots.controller.sensors import Sensors
from feelway.robots.description import Description
from feelway.robots.parts.arm import Touch
from feelway.robots.parts.base import Base
from feelway.robots.parts.bumper import Bump
from feelway.robots.parts.locomotion import Journey

#: It has reached a stop this near to it (m and rad), or once it has tried for SETTLING (s) to come nearer.
NEAR, NEAR_TURN, SETTLING = 0.002, 0.004, 1.5
#: The trajectory waits for a base that is behind it by this much (m and rad), plus LAG (s) of its speed.
LEASH, LEASH_TURN, LAG = 0.04, 0.15, 0.3
#: A command fails if it has waited this long (s), or if the base is this many leashes from its place.
PATIENCE, ASTRAY = 3.0, 2.0
#: Feedback may go this fast (m/s and rad/s), or else as fast as the trajectory ever does.
CREEP, CREEP_TURN = 0.05, 0.3
#: With its drives stopped, a base is taken to be at rest after this long (s) whatever its odometry says.
COASTING = 0.5


class ControlledBase(Base):
    """It brakes within its limits for a touch or a cancel. For a bump or a fault it is sent zero at once.

    Attributes:
        bumper: If the robot has one.
    """

    sway = (0.0, 0.0)

    def __init__(self, description: Description, start: Pose) -> None:
        super().__init__(description)
        self._odometry = Odometry(start, description.control_rate)
        self._period = 1 / description.control_rate
        self._sent = Twist()
        self._trajectory: Trajectory | None = None
        self._pace, self._row = self.limits, 0
        self._waited = self._overtime = 0.0
        self._coasted: float | None = None
        self.bumper = ControlledBumper(description, lambda: self.pose) if description.bumper else None

    @property
    def pose(self) -> Pose:
        return self._odometry.pose

    @property
    def velocity(self) -> Twist:
        return self._sent

    @property
    def moving(self) -> bool:
        return self._coasted is not None

    @property
    def journey(self) -> Journey | None:
        """Its last command."""
        return self._journey

    def was_held(self, duration: float) -> None:
        """Something else has sent it zero for this long, so it sets off from the speed that is left."""
        braking = self.limits.time_to_change(self._sent, Twist())
        self._sent = Twist(*(speed * (1 - duration / braking) for speed in self._sent if duration < braking))

    def carry(self, twist: Twist) -> None:
        """Something else is driving it at this velocity, with no trajectory."""
        self._sent, self._coasted = twist, 0.0 if any(twist) else self._coasted

    def update(self) -> Twist:
        """The velocity for this period."""
        if self._trajectory and self._odometry.known:
            self._sent = reachable(self._sent, self._track(self._trajectory), self.limits)
        elif any(self._sent):
            # On the same arc, so that it stops where `committed` said.
            kept = 1 - self._period / self.limits.time_to_change(self._sent, Twist())
            self._sent = Twist(*(speed * kept for speed in self._sent)) if kept > 1e-6 else Twist()
        return self._sent

    def sense(self, sensors: Sensors) -> Bump | None:
        """Hear what that period did. Returns a new bump."""
        self._odometry.update(sensors.odometry, self._sent)
        bump = self.bumper.update(sensors.readings.bumper, self._sent) if self.bumper else None
        if bump and self.moving:
            # It has been stopped already, and braking would only spin the wheels.
            self._met = self._met or bump
            self._trajectory, self._sent = None, Twist()
        elif self._coasted is not None and not (self._trajectory or any(self._sent)):
            self._coasted += self._period
            if (sensors.odometry is not None and self._odometry.still) or self._coasted > COASTING:
                self._come_to_rest()
        return bump

    def stop_at(self, met: Touch | Bump) -> None:
        if self.advancing:
            self._met = met
            self._brake()
            if isinstance(met, Bump):
                self._sent = Twist()

    def refuse(self, reason: str) -> None:
        super().refuse(reason)
        self._sent = Twist()

    def abandon(self) -> None:
        self._trajectory, self._sent = None, Twist()
        self._come_to_rest()

    def _follow(self, trajectory: Trajectory) -> None:
        twists, limits = trajectory.twists, self.limits
        self._pace = limits._replace(
            speed=max(CREEP, float(np.hypot(twists[:, 0], twists[:, 1]).max())),
            turn_speed=max(CREEP_TURN, float(np.abs(twists[:, 2]).max())),
        )
        self._trajectory, self._row = trajectory, 0
        self._waited = self._overtime = self._coasted = 0.0

    def _brake(self) -> None:
        # Without feedback, which would drive a sluggish base back to where it should have stopped.
        self._trajectory = None

    def _track(self, trajectory: Trajectory) -> Twist:
        row, last = self._row, len(trajectory.poses) - 1
        error = Pose(*trajectory.poses[row].tolist()).relative_to(self.pose)
        now, then = trajectory.twists[[row, min(row + 1, last)]].tolist()
        planned = [(before + after) / 2 for before, after in zip(now, then, strict=True)]
        # Only by driving on can a differential base make up for being to one side.
        off = math.hypot(error.x, error.y * self.limits.holonomic)
        leash, turn_leash = LEASH + LAG * self._pace.speed, LEASH_TURN + LAG * self._pace.turn_speed
        if off > leash or abs(error.heading) > turn_leash:
            self._waited += self._period
        elif self._waits_at(trajectory, off < NEAR and abs(error.heading) < NEAR_TURN):
            self._overtime, planned = self._overtime + self._period, [0.0] * 3
        elif row < last:
            self._row, self._waited, self._overtime = row + 1, 0.0, 0.0
        else:
            self._brake()
            return Twist()
        astray = math.hypot(error.x, error.y) > ASTRAY * leash or abs(error.heading) > turn_leash + 1
        if astray or self._waited > PATIENCE:
            self._give_up(error)
            return Twist()
        wanted = self._pace.nearest(corrected(planned, error, self.limits.holonomic))
        # A base that lags will catch up by itself as it slows down. If it were hurried, it would overshoot.
        speed, most = math.hypot(*wanted[:2]), math.hypot(*planned[:2])
        if speed > most and math.hypot(*then[:2]) < math.hypot(*now[:2]) - 1e-9:
            return Twist(wanted.forward * most / speed, wanted.left * most / speed, wanted.turn)
        return wanted

    def _waits_at(self, trajectory: Trajectory, near: bool) -> bool:
        """At each stop the base settles first, since after a turn it may not make up a shortfall."""
        if not self._row or trajectory.twists[self._row].any():
            return False
        settled = near and (self._odometry.still or self._overtime > COASTING)
        return not settled and self._overtime <= SETTLING

    def _give_up(self, error: Pose) -> None:
        if self._journey:
            self._journey.fail(
                f"the base does not go as it is driven: it is {math.hypot(error.x, error.y):.2f} m and "
                f"{abs(math.degrees(error.heading)):.0f}° from where it should be. "
                "It may be blocked, or its odometry wrong"
            )
        self._brake()

    def _come_to_rest(self) -> None:
        self._coasted = None
        self._arrive()
