"""The simulated arm behind the driver's seam: two massive links on compliant servos."""

from collections.abc import Sequence

from feelway.motion.haptic.linkage import Linkage, cross
from feelway.robots.backend import Setup
from feelway.robots.controller.haptic.hardware import HapticHardware, JointReadings, Servo
from feelway.robots.sim.haptic_contacts import LinkContacts, Load
from feelway.robots.simulated.ground_truth import TrueForce
from feelway.robots.simulated.torque_sensors import JointSensors


class Plant(HapticHardware):
    """Rigid-body dynamics of the pitch and the elbow.

    Every force of a world lies in their plane, so roll and yaw bear only weight, and follow their servos
    without inertia.
    """

    def __init__(self, setup: Setup) -> None:
        arm = setup.description.haptic_arm
        assert arm is not None
        self.sensors, self.ground_truth = JointSensors(setup), TrueForce(setup)
        self.surroundings = LinkContacts(setup.world, arm)
        self._linkage, self._pushes = Linkage(arm.upper_arm, arm.forearm), setup.world.pushes
        self._period = 1 / setup.description.control_rate
        self._top_speed = setup.world.top_speed
        self._steps, self._time = 0, 0.0
        #: No part of the arm has moved further than this against any shape, in m.
        self._travel = 0.0
        self._speeds = (0.0, 0.0)

    def connect(self, servos: Sequence[Servo]) -> None:
        # The servos are integrated implicitly, so that no gain makes the step unstable. That adds damping.
        self._stiffnesses = [servo.stiffness for servo in servos]
        self._dampings = [servo.damping + self._period * servo.stiffness for servo in servos]
        self.angles: Sequence[float] = [servo.standing for servo in servos]
        self._torques: Sequence[float] = self._linkage.holding_torques(self.angles)
        parts = zip(servos, self._torques, strict=True)
        self.write([servo.standing + torque / servo.stiffness for servo, torque in parts])

    def write(self, targets: Sequence[float]) -> None:
        self._targets = targets

    def read(self) -> JointReadings | None:
        return self.sensors.read(self._time, self.angles, self._torques)

    def wait(self) -> None:
        linkage, period = self._linkage, self._period
        q1, q2, q3, q4 = self.angles
        u1, u2, u3, u4 = self._targets
        v1, v4 = self._speeds
        k1, k2, k3, k4 = self._stiffnesses
        b1, b2, b3, b4 = self._dampings
        g1, g2, g3, g4 = linkage.holding_torques(self.angles)
        m1, both, m4 = linkage.inertia(q4)
        w1, w4 = linkage.whirl(q4, v1, v4)
        if self._travel < self.surroundings.clear_until and not self._pushes:
            e1 = e4 = 0.0
            self.ground_truth.note(self._time, 0.0)
        else:
            e1, e4 = self._outside_torques(q1, q4)
        pull1, pull4 = k1 * (u1 - q1), k4 * (u4 - q4)
        f1 = pull1 - b1 * v1 + e1 - g1 - w1
        f4 = pull4 - b4 * v4 + e4 - g4 - w4
        m1 += period * b1
        m4 += period * b4
        scale = period / (m1 * m4 - both * both)
        v1 += (m4 * f1 - both * f4) * scale
        v4 += (m1 * f4 - both * f1) * scale
        self.angles = (
            q1 + period * v1,
            q2 + period * (k2 * (u2 - q2) - g2) / b2,
            q3 + period * (k3 * (u3 - q3) - g3) / b3,
            q4 + period * v4,
        )
        self._speeds, self._torques = (v1, v4), (pull1 - b1 * v1, g2, g3, pull4 - b4 * v4)
        self._travel += period * (linkage.upper * abs(v1) + linkage.fore * abs(v1 + v4) + self._top_speed)
        self._steps += 1
        self._time = self._steps * period

    def close(self) -> None:
        self.ground_truth.close()

    def _outside_torques(self, pitch: float, bend: float) -> tuple[float, float]:
        linkage, time = self._linkage, self._time
        elbow, hand = linkage.joints((pitch, bend))
        loads = self.surroundings.loads(time, self._travel, elbow, hand)
        if self._pushes:
            loads += self._pushing(time, elbow, hand)
        touched, point = "", 0j
        shoulder_torque = elbow_torque = total = greatest = 0.0
        for link, place, force in loads:
            total += (size := abs(force))
            shoulder_torque += cross(place, force)
            if link != "upper_arm":
                elbow_torque += cross(place - elbow, force)
            if size > greatest:
                radius = linkage.upper_radius if link == "upper_arm" else linkage.fore_radius
                greatest, touched, point = size, link, place - force * (radius / size)
        self.ground_truth.note(time, total, touched, point)
        return shoulder_torque, elbow_torque

    def _pushing(self, time: float, elbow: complex, hand: complex) -> list[Load]:
        loads: list[Load] = []
        for push in self._pushes:
            if force := complex(*push.force_at(time)):
                near, far = {"upper_arm": (0j, elbow), "forearm": (elbow, hand), "hand": (hand, hand)}[
                    push.link
                ]
                loads.append((push.link, near + push.along * (far - near), force))
        return loads
