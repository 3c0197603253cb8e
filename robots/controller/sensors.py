"""Whether the driver's readings can be trusted."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from feelway.robots.controller.hardware import Hardware, Readings, Servo
from feelway.robots.description import Description

#: The joints' sensors may miss samples for this long, in seconds, as a bus does now and then.
SILENCE = 0.05
#: Likewise the odometry, which some bases send only ten times a second.
ODOMETRY_SILENCE = 0.25
#: A pelvis that leans by this much (rad) is falling.
FALLING = 0.5


class Sensors:
    """Keeps the last sound readings.

    Attributes:
        readings: The last sound sample.
        odometry: What a base has said of its pose in this period, if that is news.
        complete: Adds to each sample what can be worked out from it.
        fault: What is wrong with the sensors, from the moment that something is.
    """

    def __init__(self, description: Description, hardware: Hardware, servos: Sequence[Servo]) -> None:
        self._description, self._hardware = description, hardware
        self._joints = [servo.joint for servo in servos]
        self._has_cane = description.cane is not None
        self._missed = self._odometry_missed = 0
        self._odometry_stamp = math.nan
        self.readings = Readings(math.nan, np.array([servo.standing for servo in servos]))
        self.odometry: Sequence[float] | None = None
        self.fault: str | None = None
        self.complete: Callable[[Readings], Readings] = lambda readings: readings

    def read(self) -> None:
        """Take the next sample."""
        self.odometry = None
        if self.fault:
            return
        try:
            readings, cause = self._hardware.read(), ""
        except OSError as error:
            readings, cause = None, f" ({error})"
        self._missed += 1
        self._odometry_missed += 1
        if readings is not None:
            self.fault = self._fault_in(readings)
            if not self.fault:
                self._keep(readings)
        if self._joints and self._overdue(self._missed, SILENCE):
            self.fault = self.fault or f"the sensors have not answered for {SILENCE:g} s{cause}"
        if self._description.base and self._overdue(self._odometry_missed, ODOMETRY_SILENCE):
            self.fault = self.fault or f"the odometry has not answered for {ODOMETRY_SILENCE:g} s{cause}"
        if self.fault:
            self.readings = Readings(math.nan, self.readings.angles)

    @property
    def falling(self) -> bool:
        _, x, y, _ = self.readings.orientation
        return x * x + y * y > math.sin(FALLING / 2) ** 2

    def _keep(self, readings: Readings) -> None:
        if readings.stamp != self.readings.stamp:
            self._missed = 0
        # A bumper does not wait for the next stamp.
        if not self._missed or self._description.bumper:
            self.readings = self.complete(readings)
        stamp = readings.stamp if readings.odometry_stamp is None else readings.odometry_stamp
        if readings.odometry is not None and stamp != self._odometry_stamp:
            self.odometry, self._odometry_stamp, self._odometry_missed = readings.odometry, stamp, 0

    def _overdue(self, periods: int, silence: float) -> bool:
        most = max(1, round(silence * self._description.control_rate))
        return periods > most and not self._hardware.watches_silence

    def _fault_in(self, readings: Readings) -> str | None:
        joints, odometry, bumper = self._joints, readings.odometry, self._description.bumper
        if len(readings.angles) != len(joints):
            return f"the sensors give {len(readings.angles)} angles for {len(joints)} joints"
        if not math.isfinite(sum(np.asarray(readings.angles).tolist())):
            return f"the encoder of {joints[int(np.argmin(np.isfinite(readings.angles)))]} gives no number"
        if not math.isfinite(readings.stamp + (readings.odometry_stamp or 0.0)):
            return "the sensors' stamp is no number"
        if not math.isfinite(sum(readings.orientation) + sum(readings.angular_velocity)):
            return "the pelvis's inertial sensor gives no number"
        for name, values, count in (
            ("torques", readings.torques, len(joints)),
            ("speeds", readings.speeds, len(joints)),
            ("acceleration", readings.acceleration, 3),
        ):
            if values is not None and not (
                len(values) == count and math.isfinite(sum(np.asarray(values).tolist()))
            ):
                return f"the readings' '{name}' should be {count} numbers, or None"
        for side, contact in readings.contacts.items():
            if not math.isfinite(sum(contact.force) + sum(contact.point)):
                return f"the {side} arm's force sensor gives no number"
        for side, wrench in readings.wrenches.items():
            if [len(part) for part in wrench] != [3, 3] or not math.isfinite(sum(map(sum, wrench))):
                return f"the {side} wrist's sensor should give three numbers of force, and three of torque"
        if self._has_cane:
            if readings.cane is None or any(len(part) != 3 for part in readings.cane):
                return "the readings have no 'cane' with three numbers in each of its parts"
            if not math.isfinite(sum(map(sum, readings.cane))):
                return "a sensor of the cane gives no number"
        if odometry is not None and not (len(odometry) == 3 and math.isfinite(sum(odometry))):
            return f"the odometry gives ({', '.join(map(str, odometry))}) for x, y and the heading"
        zone = readings.bumper
        if bumper and zone is not None and (isinstance(zone, bool) or zone not in range(bumper.zones)):
            return f"the bumper gives {zone!r}, which is neither None nor a zone from 0 to {bumper.zones - 1}"
        return None
