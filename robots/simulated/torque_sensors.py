"""What a simulated arm's encoders and torque sensors make of the truth."""

from collections.abc import Iterator, Sequence
from itertools import chain

from feelway.robots.backend import Setup
from feelway.robots.controller.haptic.hardware import JointReadings
from feelway.robots.simulated.faults import offset_of
from feelway.worlds.faults import Drift, Dropout, FalseTouch

#: At the level "realistic", as shares of a sensor's range: each reading's error, and the error of its zero.
NOISE, OFFSET = 0.001, 0.0004
#: A false touch is this many times the torque of a touch, for this long (s), this long into a motion.
PHANTOM, PHANTOM_LASTS, PHANTOM_AFTER = 3.0, 0.1, (0.2, 1.5)
BATCH = 2048


class JointSensors:
    """Encoder steps, noise, saturation, and the world's faults of the sensor "torque"."""

    def __init__(self, setup: Setup) -> None:
        arm = setup.description.haptic_arm
        assert arm is not None
        self._step, self._ranges, self._touch = arm.encoder_step or 1e-12, arm.torque_range, arm.touch_torque
        self._random, self._chance = setup.random("torque sensors"), setup.random("false touches")
        self._scales = [setup.noise.level * full for full in arm.torque_range]
        self._offsets = self._random.normal(0.0, OFFSET, 4) * self._scales
        self._errors = chain.from_iterable(self._batches())
        world = setup.world
        self._dropouts = [fault for fault in world.faults_of(Dropout) if fault.sensor == "torque"]
        self._drift = sum(fault.rate for fault in world.faults_of(Drift) if fault.sensor == "torque")
        self._offset = offset_of(setup, "torque")
        self._false_touches = world.faults_of(FalseTouch)
        self._phantom_at, self._phantom = 0.0, 0.0

    def expect_motion(self, time: float) -> None:
        """A motion starts, which may meet a false touch."""
        if any(self._chance.random() < fault.chance for fault in self._false_touches):
            self._phantom_at = time + self._chance.uniform(*PHANTOM_AFTER)
            self._phantom = PHANTOM * self._touch * float(self._chance.choice((-1.0, 1.0)))

    def read(self, time: float, angles: Sequence[float], torques: Sequence[float]) -> JointReadings | None:
        """The readings for the true angles and drive torques. None during a dropout."""
        if self._dropouts and any(dropout.covers(time) for dropout in self._dropouts):
            return None
        e1, e2, e3, e4 = next(self._errors)
        shared = self._offset + self._drift * time
        if self._phantom and 0 <= time - self._phantom_at < PHANTOM_LASTS:
            shared += self._phantom
        t1, t2, t3, t4 = torques
        r1, r2, r3, r4 = self._ranges
        read: Sequence[float] = t1 + e1 + shared, t2 + e2, t3 + e3, t4 + e4 + shared
        t1, t2, t3, t4 = read
        if not (-r1 < t1 < r1 and -r2 < t2 < r2 and -r3 < t3 < r3 and -r4 < t4 < r4):
            read = [max(-full, min(full, torque)) for torque, full in zip(read, self._ranges, strict=True)]
        q1, q2, q3, q4 = angles
        step, half = self._step, 0.5 * self._step
        c1, c2 = (q1 + half) // step, (q2 + half) // step
        c3, c4 = (q3 + half) // step, (q4 + half) // step
        return (c1 * step, c2 * step, c3 * step, c4 * step), read

    def _batches(self) -> Iterator[Iterator[tuple[float, ...]]]:
        """The four sensors' errors for one reading after another."""
        while True:
            errors = self._random.normal(0.0, NOISE, (BATCH, 4)) * self._scales + self._offsets
            # By columns, for a list for each reading would keep the garbage collector busy.
            yield zip(*errors[::-1].T.tolist(), strict=True)
