"""A humanoid in MuJoCo, as the shared controller's hardware. Only its servos move it."""

import math
from collections.abc import Sequence

import mujoco
import numpy as np

from feelway.motion.footsteps import Stance
from feelway.motion.geometry import Array, Pose, Side
from feelway.robots.backend import Setup
from feelway.robots.controller.hardware import Contact, Hardware, Readings, Servo
from feelway.robots.controller.model import BASE_POSITIONS, HumanoidModel
from feelway.robots.mujoco.engine import Engine
from feelway.robots.mujoco.imperfections import Imperfections
from feelway.robots.mujoco.scene import Scenery, soften
from feelway.robots.mujoco.touching import Touching

#: The longest step of the physics, in seconds. The floor's contacts need two in their time constant.
LONGEST_STEP = 0.0025
#: The least inertia of a joint's drive, in kg·m². Without it stiff servos shake the robot over.
ARMATURE = 0.05


class Humanoid(Hardware):
    """The robot in its world.

    Attributes:
        engine: The simulation, once connected.
        touching: What the robot is really touching.
    """

    engine: Engine
    touching: Touching

    def __init__(self, setup: Setup, robot: HumanoidModel) -> None:
        self._setup, self._robot = setup, robot
        self._soles = [int(robot.legs[side].sites[0]) for side in Side]
        self._imperfections = Imperfections.of(setup, robot)

    def connect(self, servos: Sequence[Servo]) -> None:
        setup, robot = self._setup, self._robot
        spec = robot.spec.copy()
        for joint in spec.joints[1:]:
            joint.armature = max(joint.armature, ARMATURE)
        spec.option.cone, spec.option.impratio = mujoco.mjtCone.mjCONE_ELLIPTIC, 10
        scenery = Scenery(spec, setup.world)
        self.engine = engine = Engine(spec, scenery, servos, setup.description.control_rate, LONGEST_STEP)
        for arm in list(robot.arms.values())[:1]:
            soften(engine.model, scenery.shapes(), int(engine.model.site_bodyid[arm.sites[2]]))
        self.touching = Touching(engine, robot, scenery.shapes())
        self._positions, self._velocities = engine.state.qpos, engine.state.qvel
        self._stand([servo.standing for servo in servos], setup.start)

    def write(self, targets: Array) -> None:
        self.engine.targets[:] = targets

    def wait(self) -> None:
        self.engine.run_period()
        self.touching.update()

    def read(self) -> Readings:
        time, angles = self.engine.time, self._positions[BASE_POSITIONS:].copy()
        contacts: dict[Side, Contact] = self.touching.contacts
        if self._imperfections:
            contacts = self._imperfections.spoil(time, angles, contacts, self.touching)
        return Readings(time, angles, self._positions[3:7].tolist(), self._velocities[3:6].tolist(), contacts)

    def sole(self, side: Side) -> tuple[float, float, float, float]:
        """The true x, y, heading and lift of a sole."""
        state, site = self.engine.state, self._soles[side is Side.RIGHT]
        (x, y, z), axes = state.site_xpos[site].tolist(), state.site_xmat[site]
        return x, y, math.atan2(axes[3], axes[0]), max(z, 0.0)

    def pose(self) -> Pose:
        """The true pose midway between the feet."""
        return Stance(*(Pose(*self.sole(side)[:3]) for side in Side)).body

    def place(self) -> list[float]:
        """The pelvis's true position and quaternion."""
        place: list[float] = self._positions[:BASE_POSITIONS].tolist()
        return place

    def _stand(self, angles: Sequence[float], start: Pose) -> None:
        """The only time that a pose is written."""
        model, state = self.engine.model, self.engine.state
        state.qpos[:] = 0, 0, 0, math.cos(start.heading / 2), 0, 0, math.sin(start.heading / 2), *angles
        mujoco.mj_kinematics(model, state)
        state.qpos[:3] = np.subtract((start.x, start.y, 0), state.site_xpos[self._soles].mean(axis=0))
        mujoco.mj_forward(model, state)
