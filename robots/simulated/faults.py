"""The noise and the faults of simulated feet, wheels and force sensors, drawn from the run's seed."""

import math

import numpy as np

from feelway.motion.distances import Planar, as_complex
from feelway.motion.driving import accumulated
from feelway.motion.geometry import Array, Pose, Side
from feelway.motion.interpolation import interpolated
from feelway.robots.backend import Setup
from feelway.worlds.faults import Bias, Drift, Dropout, FalseTouch, Slip

#: Force noise repeats after this many control periods, a prime, so that a reading depends on its time alone.
NOISE_TABLE = 8191
#: In physics a false touch is so many times the touch force, for so many seconds.
FALSE_FORCE, FALSE_TIME = 2.0, 0.06
#: Wheels slip afresh in each stretch of this many metres, or of this many radians of turning.
STRETCH, STRETCH_TURN = 0.11, 0.2


class Slipping:
    """How far each foot lands from where it was sent."""

    def __init__(self, setup: Setup) -> None:
        self._noise = setup.noise
        self._slips = setup.world.faults_of(Slip)
        self._drift = _drift_rate(setup, "odometry")
        scale, heading = _odometry_bias(setup)
        #: For each metre that odometry counts, how much further the robot truly goes, and how it turns.
        self.stretch, self.veer = -scale / (1 + scale), -heading / (1 + scale)
        self.exact = not (setup.noise.level or self._slips or self._drift or scale or heading)
        if not self.exact:
            self._random, self._chances = setup.random("steps"), setup.random("slips")

    def of_step(self, lifted: Pose, landing: Pose, duration: float) -> tuple[float, float, float]:
        """The whole error (forward, left, turn) of a foot that is sent from one pose to another."""
        if self.exact:
            return 0.0, 0.0, 0.0
        length, (behind, right, _) = math.dist(lifted[:2], landing[:2]), lifted.relative_to(landing)
        forward, left, turn = self.error(length, duration)
        # The body goes half as far as the foot.
        stretch = self.stretch / 2
        return forward - stretch * behind, left - stretch * right, turn + self.veer * length / 2

    def error(self, length: float, duration: float, sideways: bool = True) -> tuple[float, float, float]:
        """The error (forward, left, turn) of the next step, but for a bias. Drift errs to the left.

        Without `sideways`, as for wheels that grip across their axle, only a fault makes it slip to the side.
        """
        if self.exact:
            return 0.0, 0.0, 0.0
        noise = self._noise
        forward, left, turn = self._random.standard_normal(3).tolist()
        spread = noise.slip + noise.slip_share * length
        forward, left, turn = (
            forward * spread,
            left * spread * sideways + self._drift * duration,
            turn * noise.twist,
        )
        for slip in self._slips:
            luck, way, twist = self._chances.random(3).tolist()
            if luck < slip.chance:
                forward += slip.distance * math.cos(math.tau * way)
                left += slip.distance * math.sin(math.tau * way)
                turn += math.copysign(slip.angle, twist - 0.5)
        return forward, left, turn


class WheelSlip:
    """Where a base truly goes. Each stretch of its wheels' travel errs as a footstep of that length does."""

    def __init__(self, setup: Setup) -> None:
        self._slipping, self._period = Slipping(setup), 1 / setup.description.control_rate
        self._holonomic = bool(setup.description.base and setup.description.base.drive == "holonomic")
        self._drift = _drift_rate(setup, "odometry")
        #: The summed error at the end of each stretch, from the one that the wheels are in.
        self._errors = np.zeros((1, 3))
        self._travel = np.zeros(1)

    def true_path(self, start: Pose, believed: Array) -> Array:
        """The true poses (N, 3) from `start`, of a base whose odometry has these."""
        if self._slipping.exact:
            return believed
        changes = np.diff(believed, axis=0, prepend=believed[:1])
        along = as_complex(changes[:, :2]) * np.exp(-1j * (believed[:, 2] - changes[:, 2] / 2))
        rolled, turned = np.abs(along) / STRETCH, np.abs(changes[:, 2]) / STRETCH_TURN
        self._travel = self._travel[0] + (rolled + turned).cumsum()
        if (lacking := int(self._travel[-1]) + 2 - len(self._errors)) > 0:
            drawn = [self._slipping.error(STRETCH, 0.0, self._holonomic) for _ in range(lacking)]
            self._errors = np.vstack((self._errors, self._errors[-1] + np.cumsum(drawn, axis=0)))
        knots = np.arange(float(len(self._errors)))
        errors = interpolated(self._travel, knots, self._errors)
        moves = np.column_stack((along.real, along.imag, changes[:, 2]))
        slips = errors[1:] - errors[:-1]
        # Turning on the spot spoils only the heading.
        slips[:, :2] *= (rolled / (rolled + turned + 1e-300))[1:, None]
        slips[:, 1] += self._drift * self._period
        slips[:, :2] += self._slipping.stretch * moves[1:, :2]
        slips[:, 2] += self._slipping.veer * np.abs(along[1:])
        moves[1:] += slips
        return accumulated(start, moves)

    def advance(self, rows: int) -> None:
        """The base has driven so many rows of the last path, and no more."""
        if not self._slipping.exact:
            whole, share = divmod(float(self._travel[rows]), 1.0)
            self._errors, self._travel = self._errors[int(whole) :], np.array([share])


class ForceSensor:
    """One arm's sense of force in the level plane. It reads `gain × force + error`."""

    def __init__(self, setup: Setup, side: Side) -> None:
        self._rate = setup.description.control_rate
        self._dropouts = [each for each in setup.world.faults_of(Dropout) if each.sensor == "force"]
        self._drift = _drift_rate(setup, "force")
        self._offset, self._zero, self._imagined_at = complex(offset_of(setup, "force")), 0j, math.inf
        if spread := setup.noise.force_bias:
            self._offset += complex(*setup.random(f"{side} force bias").normal(0, spread, 2))
        self._touch_force = setup.description.arms[side].touch_force
        self._false_touches = setup.world.faults_of(FalseTouch)
        self._table: Planar | None = None
        if spread := setup.noise.force:
            self._table = as_complex(setup.random(f"{side} force").normal(0, spread, (NOISE_TABLE, 2)))
        if self._false_touches:
            self._chances = setup.random(f"{side} false touches")

    def gains(self, times: Array) -> Array:
        """1 while the sensor works, and 0 while it has dropped out."""
        gains = np.ones(len(times))
        for dropout in self._dropouts:
            gains[(times >= dropout.at) & (times < dropout.end)] = 0.0
        return gains

    @property
    def drifts(self) -> bool:
        return bool(self._drift)

    def steady(self, times: Array) -> Planar:
        """Its offset and its drift, since it was last zeroed."""
        errors: Planar = self._offset + self._drift * times - self._zero
        return errors

    def zero(self, time: float) -> None:
        """Take out the steady error that it had at this time."""
        self._zero = self._offset + self._drift * time

    def errors(self, times: Array) -> Planar:
        if self._table is None:
            errors: Planar = np.zeros(len(times), complex)
        else:
            errors = self._table.take(np.rint(times * self._rate).astype(np.int64), mode="wrap")
        if self._drift or self._offset:
            errors += self.steady(times)
        if self._dropouts:
            errors *= self.gains(times)
        return errors

    def read(self, forces: Planar, times: Array) -> Array:
        """The sizes that it reports for these true forces."""
        return np.abs(forces * self.gains(times) + self.errors(times))

    def phantom(self, start: float, end: float) -> float | None:
        """When, during a motion over this period, it reports a touch that is not there."""
        if (time := self._false_touch(start, end)) is not None:
            return time
        # From here on the offset and the drift alone are as large as a touch.
        drift, offset, time = self._drift, (self._offset - self._zero).real, start
        if abs(offset + drift * start) < self._touch_force:
            time = (math.copysign(self._touch_force, drift) - offset) / drift if drift else math.inf
        return time if time < end and not any(each.covers(time) for each in self._dropouts) else None

    def imagine(self, start: float, end: float) -> None:
        """Draw whether it is to have a false touch during a motion over this period, for `imagined`."""
        time = self._false_touch(start, end)
        self._imagined_at = math.inf if time is None else time

    def imagined(self, time: float) -> float:
        """The size of the force that it falsely reads."""
        return FALSE_FORCE * self._touch_force if 0 <= time - self._imagined_at < FALSE_TIME else 0.0

    def _false_touch(self, start: float, end: float) -> float | None:
        for fault in self._false_touches:
            luck, share = self._chances.random(2).tolist()
            if luck < fault.chance:
                return float(start + share * (end - start))
        return None


def offset_of(setup: Setup, sensor: str) -> float:
    """The sum of the world's biases of a sensor of force or torque."""
    return sum(each.offset or 0.0 for each in setup.world.faults_of(Bias) if each.sensor == sensor)


def _odometry_bias(setup: Setup) -> tuple[float, float]:
    """Odometry's steady errors of scale, and of heading for each metre: the noise's and the world's."""
    noise, scale, heading = setup.noise, 0.0, 0.0
    if noise.odometry_scale or noise.odometry_heading:
        spreads = noise.odometry_scale, noise.odometry_heading
        scale, heading = setup.random("odometry bias").normal(0.0, spreads).tolist()
    for bias in setup.world.faults_of(Bias):
        scale, heading = scale + (1 + scale) * (bias.scale or 0.0), heading + (bias.heading or 0.0)
    return scale, heading


def _drift_rate(setup: Setup, sensor: str) -> float:
    return sum(each.rate for each in setup.world.faults_of(Drift) if each.sensor == sensor)
