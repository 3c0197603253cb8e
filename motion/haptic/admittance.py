"""A joint that gives way like a mass on a spring and a damper, whose spring softens as it is pushed."""

from dataclasses import astuple, dataclass
from enum import StrEnum
from math import cos, exp, expm1, inf, sin, sqrt, tau

SERVICE_DAMPING_RATIO = 1.05
IMPACT_DAMPING_RATIO = 1.25
#: How fast the stiffness falls with torque (per N·m) and with its rise (per N·m/s), at the elbow.
FOLLOWING_DECAY = 1.155
IMPACT_DECAY = 0.7
#: The damping that is added for each N·m/s at which an impact ebbs.
EBB_DAMPING = 1.2
#: In Hz. It has two poles: with one, the sensor's noise alone would pass for impacts.
RATE_FILTER = 30.0
#: The impact mode lasts this long (s) after the torque last rose sharply.
IMPACT_LASTS = 0.3
#: The stiffness takes this long (s) to grow by a factor of e. At once, it would fling a bent joint back.
RECOVERY = 0.4


class Mode(StrEnum):
    """How a joint gives way: firmly for work, softly for a person's hand, or at once for a blow."""

    SERVICE = "service"
    FOLLOWING = "following"
    IMPACT = "impact"


def discretise(
    inertia: float, damping: float, stiffness: float, period: float
) -> tuple[float, float, float, float, float, float]:
    """The exact step of J·x″ + D·x′ + K·x = τ for a τ that holds over the period, at any damping.

    Returns the rows of the matrix on (x, x′), and then the two gains on τ.
    """
    decay, natural = damping / (2 * inertia), stiffness / inertia
    spread = sqrt(abs(decay * decay - natural))
    if decay * decay > natural:
        slow, parting = exp(-natural / (decay + spread) * period), expm1(-2 * spread * period)
        even, odd = slow * (1 + parting / 2), -slow * parting / (2 * spread)
    else:
        fade = exp(-decay * period)
        even, odd = fade * cos(spread * period), fade * (sin(spread * period) / spread if spread else period)
    kept = even + decay * odd
    return kept, odd, -natural * odd, even - decay * odd, (1 - kept) / stiffness, odd / inertia


@dataclass(frozen=True, slots=True)
class Tuning:
    """The stiffness and damping of each mode. `scale` is this joint's strength beside the elbow's."""

    stiffness: float = 10.0
    least_stiffness: float = 0.5
    inertia: float = 0.1
    follow_above: float = 0.6
    impact_above: float = 2.6
    scale: float = 1.0

    def scaled(self, by: float) -> "Tuning":
        """For a joint that takes `by` times the torque to move alike."""
        return Tuning(*(by * figure for figure in astuple(self)))

    def following_stiffness(self, torque: float) -> float:
        excess = max(0.0, abs(torque) - self.follow_above) / self.scale
        return max(self.least_stiffness, self.stiffness * exp(-FOLLOWING_DECAY * excess))

    def impact_stiffness(self, rate: float) -> float:
        """While the torque's size rises at `rate`."""
        return max(self.least_stiffness, self.stiffness * exp(-IMPACT_DECAY * max(0.0, rate) / self.scale))

    def damping(self, stiffness: float, ratio: float = SERVICE_DAMPING_RATIO) -> float:
        return 2 * ratio * sqrt(stiffness * self.inertia)

    def ebb_damping(self, rate: float) -> float:
        """While an impact's torque falls, at a `rate` below zero."""
        return self.damping(self.stiffness, IMPACT_DAMPING_RATIO) - EBB_DAMPING * min(0.0, rate)


class Admittance:
    """One joint's deflection under the torque on it.

    Attributes:
        deflection, speed: Of the virtual mass.
        mode, stiffness, damping: As they were in the last step.
        variable: False keeps the service mode, whatever the torque.
        impact_floor: The torque below which no rise counts as an impact.
    """

    def __init__(self, tuning: Tuning, period: float, top_speed: float = inf) -> None:
        self.tuning, self._period, self._top_speed = tuning, period, top_speed
        self.deflection = self.speed = 0.0
        self.mode = Mode.SERVICE
        self.variable = True
        self.impact_floor = 0.0
        self._blend = -expm1(-tau * RATE_FILTER * period)
        self._growth = exp(period / RECOVERY)
        self._rough = self._smooth = self._size = self._impact_left = 0.0
        self._calm = True
        self._retune(tuning.stiffness, tuning.damping(tuning.stiffness))

    def step(self, torque: float, expected: float = 0.0) -> None:
        """Move on one period. The joint does not give way to the `expected` part of the torque."""
        tuning, blend, before = self.tuning, self._blend, self._size
        self._rough += blend * (torque - self._rough)
        self._smooth += blend * (self._rough - self._smooth)
        self._size = size = abs(self._smooth)
        rate = (size - before) / self._period
        if rate > tuning.impact_above or size > tuning.follow_above or not self._calm:
            self._choose_mode(size, rate)
        a, b, c, d, e, f = self._step
        load, deflection, top = torque - expected, self.deflection, self._top_speed
        speed = c * deflection + d * self.speed + f * load
        if -top <= speed <= top:
            self.deflection, self.speed = a * deflection + b * self.speed + e * load, speed
        else:
            self.speed = top if speed > 0 else -top
            self.deflection += self.speed * self._period

    def _choose_mode(self, size: float, rate: float) -> None:
        tuning = self.tuning
        if not self.variable:
            size = rate = 0.0
        stiffness = min(self.stiffness * self._growth, tuning.following_stiffness(size))
        self._impact_left -= self._period
        if rate > tuning.impact_above and size > self.impact_floor:
            self._impact_left = IMPACT_LASTS
            stiffness = min(stiffness, tuning.impact_stiffness(rate))
        if self._impact_left > 0:
            self.mode = Mode.IMPACT
            damping = (
                tuning.ebb_damping(rate) if rate < 0 else tuning.damping(stiffness, IMPACT_DAMPING_RATIO)
            )
        else:
            self.mode = Mode.FOLLOWING if size > tuning.follow_above else Mode.SERVICE
            damping = tuning.damping(stiffness)
        self._calm = self.mode is Mode.SERVICE and stiffness == tuning.stiffness
        self._retune(stiffness, damping)

    def _retune(self, stiffness: float, damping: float) -> None:
        self.stiffness, self.damping = stiffness, damping
        self._step = discretise(self.tuning.inertia, damping, stiffness, self._period)
