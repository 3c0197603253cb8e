"""The loop that runs every control period: gravity compensation, admittance and the joints' limits."""

from collections.abc import Sequence
from math import expm1, isfinite
from typing import NamedTuple

from feelway.formats.errors import RobotError
from feelway.motion.haptic.admittance import Admittance, Tuning
from feelway.motion.haptic.linkage import Linkage, Pair
from feelway.robots.controller.haptic.hardware import HapticHardware, JointReadings, Servo
from feelway.robots.description import Description

#: A commanded speed is reached with this time constant, in s.
SMOOTHING = 0.06
#: The sensors may be silent for this long, in s.
SILENCE = 0.05
SATURATED_AT = 0.99
#: Joints that give way faster than this, in rad/s, are moving.
YIELDING = 0.05


class Drive(NamedTuple):
    """What a motion asks of the pitch and the elbow until its next decision.

    Attributes:
        speeds: Of the pose that the springs pull towards.
        press: The torques to expect from the world, and so to press on it with.
        loose: That pose goes wherever the arm is pushed, which leaves only the dampers.
        firm: Do not give way at all.
        variable: Let the stiffness change with the torque.
        grazing: A surface is close, so a faint torque may be real, and is not taken for a sensor's error.
    """

    speeds: Pair = (0.0, 0.0)
    press: Pair = (0.0, 0.0)
    loose: bool = False
    firm: bool = False
    variable: bool = True
    grazing: bool = False


class Joint(Admittance):
    """One joint's admittance about its reference angle, and the servo's target that follows from them."""

    # CPython reads an object's attributes more slowly once more than 30 of them are outside slots.
    __slots__ = ("_easing", "_full_scale", "_highest", "_lowest", "_servo_damping", "_servo_stiffness")

    def __init__(self, description: Description, index: int, angle: float) -> None:
        arm = description.haptic_arm
        assert arm is not None
        name, period = arm.joints[index], 1 / description.control_rate
        limits = description.joints[name]
        tuning = Tuning(**dict(arm.admittance)).scaled(arm.torque_range[index] / arm.torque_range[3])
        super().__init__(tuning, period, limits.speed)
        self.servo = Servo(name, arm.servo_stiffness[index], arm.servo_damping[index], angle)
        self._servo_stiffness, self._servo_damping = self.servo.stiffness, self.servo.damping
        self.torque_range = arm.torque_range[index]
        self.reference = angle
        self.wanted_speed = self.cruise = self.press = self.zero = 0.0
        self.firm = self.saturated = False
        #: The sums of the angle and of the world's torque since they were last cleared.
        self.angle_sum = self.torque_sum = 0.0
        self._lowest, self._highest = limits.range
        self._full_scale = SATURATED_AT * self.torque_range
        self._easing = -expm1(-period / SMOOTHING)

    def target(self, angle: float, reading: float, holding: float) -> float:
        """The servo's next target, given the sensors and the torque that holds the arm's weight."""
        if abs(reading) >= self._full_scale:
            self.saturated = True
        torque = holding - reading - self.zero
        self.angle_sum += angle
        self.torque_sum += torque
        self.step(torque, torque if self.firm else self.press)
        if self.cruise != self.wanted_speed:
            self.cruise += self._easing * (self.wanted_speed - self.cruise)
        self.reference += self.cruise * self._period
        position, speed = self.reference + self.deflection, self.cruise + self.speed
        if position < self._lowest or position > self._highest:
            self.reference = max(self._lowest, min(self._highest, self.reference))
            position = max(self._lowest, min(self._highest, position))
            self.deflection, self.speed, speed = position - self.reference, 0.0, 0.0
        # With the speed fed forward, the servo is a passive spring and damper from virtual mass to link.
        return position + (holding + self._servo_damping * speed) / self._servo_stiffness

    def let_go(self) -> None:
        """Take the deflected angle for the reference, so that the spring is slack."""
        self.reference += self.deflection
        self.deflection = 0.0


class AdmittanceLoop:
    """Runs the four joints against a driver. It knows only the encoders and the torque sensors."""

    def __init__(self, description: Description, linkage: Linkage, hardware: HapticHardware, pose: Pair):
        angles = (pose[0], 0.0, 0.0, pose[1])
        self.joints = tuple(Joint(description, index, angle) for index, angle in enumerate(angles))
        self.pitch, self.elbow = self.joints[0], self.joints[3]
        self.angles: Sequence[float] = angles
        self._linkage, self._hardware = linkage, hardware
        self._readings: Sequence[float] = linkage.holding_torques(angles)
        self._patience = SILENCE * description.control_rate
        self._silent = 0
        self.drive = Drive()
        hardware.connect([joint.servo for joint in self.joints])

    @property
    def reference(self) -> Pair:
        return self.pitch.reference, self.elbow.reference

    def obey(self, drive: Drive) -> None:
        self.drive, pitch, elbow = drive, self.pitch, self.elbow
        (pitch.wanted_speed, elbow.wanted_speed), (pitch.press, elbow.press) = drive.speeds, drive.press
        pitch.firm = elbow.firm = drive.firm
        # An arm that moves or presses expects contact, and its own inertia jolts the sensors.
        busy = any(drive.press) or abs(pitch.cruise) + abs(elbow.cruise) > 1e-3 or any(drive.speeds)
        busy = busy or abs(pitch.speed) + abs(elbow.speed) > YIELDING
        for joint in self.joints:
            joint.variable = drive.variable
            joint.impact_floor = joint.tuning.follow_above * (1.0 if busy else 0.1)
        if drive.loose or drive.firm:
            pitch.let_go()
            elbow.let_go()

    def run(self, periods: int) -> None:
        """Raises RobotError, with the servos holding still, if the sensors fall silent."""
        hardware, linkage = self._hardware, self._linkage
        pitch, roll, yaw, elbow = self.joints
        for _ in range(periods):
            q1, q2, q3, q4 = self.angles
            r1, r2, r3, r4 = self._readings
            g1, g2, g3, g4 = linkage.holding_torques(self.angles)
            hardware.write(
                (
                    pitch.target(q1, r1, g1),
                    roll.target(q2, r2, g2),
                    yaw.target(q3, r3, g3),
                    elbow.target(q4, r4, g4),
                )
            )
            hardware.wait()
            try:
                sample: JointReadings | None = hardware.read()
            except OSError:
                sample = None
            if sample is not None and _is_finite(sample):
                self.angles, self._readings = sample
                self._silent = 0
            elif (silent := self._silent + 1) <= self._patience:
                self._silent = silent
            else:
                self.freeze()
                raise RobotError(
                    f"the arm's sensors have given no valid reading for {SILENCE:g} s. "
                    "It is holding its position"
                )

    def freeze(self) -> None:
        """Leave the servos holding the last measured angles."""
        holding = self._linkage.holding_torques(self.angles)
        parts = zip(self.angles, holding, self.joints, strict=True)
        self._hardware.write([angle + torque / joint.servo.stiffness for angle, torque, joint in parts])


def _is_finite(sample: JointReadings) -> bool:
    (q1, q2, q3, q4), (r1, r2, r3, r4) = sample
    return isfinite(q1 + q2 + q3 + q4 + r1 + r2 + r3 + r4)
