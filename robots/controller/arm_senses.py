"""From what an arm's sensors read, whichever it has, to the contact on it."""

import math
from collections.abc import Callable
from dataclasses import replace

import mujoco
import numpy as np

from feelway.motion.contact_locating import FOUND, LOST, ODDS, PLACES, Hinges, explain_torques, point_on_ball
from feelway.motion.geometry import Array, Side
from feelway.robots.controller.cane.model import MOUNT
from feelway.robots.controller.cane.senses import cane_axes
from feelway.robots.controller.hardware import Contact, Readings
from feelway.robots.controller.model import BASE_POSITIONS, RobotModel
from feelway.robots.controller.momentum_observer import MomentumObserver
from feelway.robots.controller.zeroing import Zero
from feelway.robots.guarding import TYPICAL, felt, link_at, periods_late, torque_spread

#: The evidence for a contact's place is averaged over this long, in seconds.
PLACING = 0.5
#: A hand that slides is known to touch. The log of its odds against any other place is raised by this.
SLIDING_ODDS = 10.0
NEEDS = {"wrist": "'wrenches'", "joints": "'torques' and 'speeds'"}


class Skin:
    """One arm's sense of touch. This one is told the contact, and only takes its own offset out.

    Attributes:
        zero: Its arm tells this when it has been free.
        sliding: Its arm says whether the hand is being kept on a surface.
    """

    def __init__(self, robot: RobotModel, side: Side, values: int = 3) -> None:
        self._side, self._arm = side, robot.description.arms[side]
        self.zero, self.sliding = Zero(values, robot.description.control_rate), False

    def has(self, readings: Readings) -> bool:
        """Whether these hold its raw values."""
        return True

    def contact(self, readings: Readings) -> Contact | None:
        """Hear a new sample."""
        if (contact := readings.contacts.get(self._side)) is None:
            self.zero.needless()
            return None
        return Contact(contact.link, contact.point, self.zero.corrected(np.asarray(contact.force, float)))


class Wrist(Skin):
    """Finds the contact on the hand's ball from the force and the torque there."""

    def __init__(self, robot: RobotModel, side: Side) -> None:
        super().__init__(robot, side, 6)
        self._model, self._state, self._hand = (
            robot.model,
            mujoco.MjData(robot.model),
            robot.arms[side].sites[2],
        )
        self._state.qpos[:BASE_POSITIONS] = 0, 0, 0, 1, 0, 0, 0

    def has(self, readings: Readings) -> bool:
        return self._side in readings.wrenches

    def contact(self, readings: Readings) -> Contact | None:
        raw = np.concatenate(readings.wrenches[self._side])
        if not raw.any():
            self.zero.needless()
            return None
        force, torque = self.zero.corrected(raw).reshape(2, 3)
        if not felt(self._arm, 2 * math.hypot(*force.tolist())):
            return None
        state = self._state
        state.qpos[BASE_POSITIONS:] = readings.angles
        mujoco.mj_kinematics(self._model, state)
        centre, axes = state.site_xpos[self._hand], state.site_xmat[self._hand].reshape(3, 3)
        return Contact("hand", centre + axes @ point_on_ball(force, torque, self._arm.radius), axes @ force)


class JointTorques(Skin):
    """Finds the contact that best explains what an observer makes of the joints' torques."""

    def __init__(self, robot: RobotModel, side: Side, observer: MomentumObserver) -> None:
        self._joints, limb = robot.groups[f"{side}_arm"], robot.arms[side]
        super().__init__(robot, side, len(self._joints))
        self._observer, self._sites = observer, limb.sites
        first = int(np.flatnonzero(observer.joints == self._joints[0])[0])
        self._own = slice(first, first + len(self._joints))
        self._variance = torque_spread(self._arm) ** 2
        self._weight, self._fading = 0.0, math.exp(-1 / (PLACING * robot.description.control_rate))
        hanging = robot.at_zero()
        to_hand = np.linalg.norm(hanging.xanchor[self._joints + 1] - hanging.site_xpos[limb.sites[2]], axis=1)
        wrists = np.clip(2 - to_hand / self._arm.forearm, 1.0, 1.99)
        self._along = np.select(
            (self._joints < limb.chain[-1], self._joints == limb.chain[-1]), (0, 1), wrists
        )
        self._evidence: Array | None = None

    def has(self, readings: Readings) -> bool:
        return readings.torques is not None and readings.speeds is not None

    def contact(self, readings: Readings) -> Contact | None:
        assert readings.torques is not None
        observer, before, self._evidence = self._observer, self._evidence, None
        doubts = observer.doubts[self._own]
        torques = self.zero.corrected(observer.torques[self._own], doubts)
        variances = self._variance + doubts**2 + self.zero.doubt**2
        strength = float((torques / variances).dot(torques))
        if strength < (FOUND if before is None and not self.sliding else LOST):
            return None
        state, joints = observer.state, self._joints + 1
        hinges = Hinges(state.xanchor[joints], state.xaxis[joints], self._along)
        points, forces, evidence = explain_torques(
            state.site_xpos[self._sites],
            hinges,
            torques,
            np.sqrt(variances),
            observer.up,
            TYPICAL * self._arm.touch_force,
        )
        # The blow tells the place far better than the light touch that follows it.
        self._weight = strength + (0.0 if before is None else self._weight * self._fading)
        self._evidence = (
            evidence if before is None else before + strength / self._weight * (evidence - before)
        )
        odds = self._evidence + ODDS
        odds[-1] += SLIDING_ODDS * self.sliding
        best = int(odds.argmax())
        link, force = link_at(PLACES[best]), forces[best]
        return Contact(
            link, points[best] - force * self._arm.radius / (math.hypot(*force.tolist()) or 1.0), force
        )


class ArmSenses:
    """Gives readings the `contacts` that a driver has left to it, and takes the offsets out of the others.

    Args:
        warn: Hears once of an arm for which the driver does not give what its description says.
    """

    def __init__(self, robot: RobotModel, warn: Callable[[str], None]) -> None:
        description = robot.description
        self._robot, self._warn = robot, warn
        lateness = {
            side: periods_late(arm, description.control_rate)
            for side, arm in description.arms.items()
            if arm.sensing == "joints"
        }
        self._observers = {
            late: MomentumObserver(robot, [side for side in lateness if lateness[side] == late], late)
            for late in set(lateness.values())
        }
        self.arms: dict[Side, Skin] = {
            side: JointTorques(robot, side, self._observers[lateness[side]])
            if side in lateness
            else (Wrist if arm.sensing == "wrist" else Skin)(robot, side)
            for side, arm in description.arms.items()
        }
        self._cane_late = lateness.get(description.cane_side) if description.cane_side else None
        self._raw: Readings | None = None
        self._contacts: dict[Side, Contact] = {}
        self._lacking: set[Side] = set()

    def complete(self, readings: Readings) -> Readings:
        """The same sample may come again."""
        if not (self._raw and self._raw.stamp == readings.stamp):
            self._raw = readings
            if readings.torques is not None and readings.speeds is not None:
                for late, observer in self._observers.items():
                    observer.update(readings, self._cane_load if late == self._cane_late else None)
            self._contacts = {side: found for side in self.arms if (found := self._contact(side, readings))}
        if self._contacts or readings.contacts:
            return replace(readings, contacts=self._contacts)
        return readings

    def _contact(self, side: Side, readings: Readings) -> Contact | None:
        if (sense := self.arms[side]).has(readings):
            return sense.contact(readings)
        if side not in self._lacking:
            self._lacking.add(side)
            sensing = self._robot.description.arms[side].sensing
            self._warn(
                f"the {side} arm has 'sensing: {sensing}', but the driver's readings have no "
                f"{NEEDS[sensing]}, so it feels only the 'contacts' that they give"
            )
        return readings.contacts.get(side)

    def _cane_load(self, state: mujoco.MjData) -> Array:
        assert self._raw
        assert self._raw.cane
        model, cane = self._robot.model, self._raw.cane
        mount, load = state.body(MOUNT), np.zeros(model.nv)
        force, torque = (
            np.array((cane.force, cane.torque)).dot(cane_axes(cane.aim)).dot(mount.xmat.reshape(3, 3).T)
        )
        mujoco.mj_applyFT(model, state, force, torque, mount.xpos, mount.id, load)
        return load
