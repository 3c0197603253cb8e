"""A robot in MuJoCo, as the shared controller's hardware. Only its servos and its wheels move it."""

import math
from abc import abstractmethod
from collections.abc import Sequence

import mujoco
import numpy as np

from feelway.motion.footsteps import Stance
from feelway.motion.geometry import Array, Pose, Side
from feelway.robots.backend import Setup
from feelway.robots.controller.hardware import CaneCommand, Contact, Hardware, Readings, Servo, Wrench
from feelway.robots.controller.model import ARMATURE, BASE_POSITIONS, RobotModel
from feelway.robots.mujoco.arm_sensors import ArmSensor
from feelway.robots.mujoco.cane import CaneRig
from feelway.robots.mujoco.chassis import IMMOVABLE, Chassis
from feelway.robots.mujoco.engine import Engine, Motor
from feelway.robots.mujoco.imperfections import Jitter, reweigh
from feelway.robots.mujoco.proprioception import Proprioception
from feelway.robots.mujoco.scene import Scenery, soften
from feelway.robots.mujoco.touching import Touching
from feelway.robots.mujoco.wheels import Wheels

#: The longest step of the physics, in seconds. The floor's contacts need two in their time constant.
LONGEST_STEP = 0.0025
#: With no noise, wheels and feet still creep: by about these shares of the noise "realistic". Feet creep
#: most in starting and stopping, which turns the default robot by 0.4° for each metre of short walks.
WHEELS_CREEP, FEET_CREEP = 0.05, 0.3


class Plant(Hardware):
    """The robot in its world.

    Attributes:
        engine: The simulation, once connected.
        touching: What the robot is really touching.
        arm_sensors: What each arm senses of that.
        cane: If it has one.
    """

    engine: Engine
    touching: Touching
    arm_sensors: dict[Side, ArmSensor]
    cane: CaneRig | None = None

    def __init__(self, setup: Setup, robot: RobotModel) -> None:
        self._setup, self._robot = setup, robot
        self.odometry_error = max(setup.noise.level, FEET_CREEP if setup.description.legs else WHEELS_CREEP)
        self._jitter = Jitter(setup, robot) if setup.noise.level and robot.joints else None
        self._wheels: Wheels | None = None
        self._proprioception: Proprioception | None = None

    def connect(self, servos: Sequence[Servo]) -> None:
        setup, robot = self._setup, self._robot
        spec = robot.spec.copy()
        for joint in spec.joints[1:]:
            joint.armature = max(joint.armature, ARMATURE)
        spec.option.cone, spec.option.impratio = mujoco.mjtCone.mjCONE_ELLIPTIC, 10
        self.cane = cane = CaneRig(setup, spec) if setup.description.cane else None
        scenery, motors = self._build(spec)
        rate = setup.description.control_rate
        self.engine = engine = Engine(
            spec, scenery, servos, rate, LONGEST_STEP, motors, cane.equip if cane else None
        )
        reweigh(setup, robot, engine.model)
        assert scenery.floor
        shapes, self._floor = scenery.shapes(), scenery.floor
        if cane:
            cane.connect(engine, self._floor.geoms())
        for side, arm in list(robot.arms.items())[:1]:
            # Without legs an arm has the padding that its `stiffness` describes. A humanoid's is bare.
            cover = math.inf if robot.legs else setup.description.arms[side].stiffness
            soften(engine.model, shapes, int(engine.model.site_bodyid[arm.sites[2]]), cover)
        self.touching = Touching(engine, robot, shapes, self._floor, {cane.geom} if cane else set())
        self._positions, self._velocities = engine.state.qpos, engine.state.qvel
        self._angles = np.array([engine.model.joint(servo.joint).qposadr[0] for servo in servos], np.intp)
        self._speeds = np.array([engine.model.joint(servo.joint).dofadr[0] for servo in servos], np.intp)
        self._stand([servo.standing for servo in servos], setup.start)
        self.arm_sensors = {side: ArmSensor(setup, robot, side, engine, self.touching) for side in robot.arms}
        if robot.legs or any(arm.sensing == "joints" for arm in setup.description.arms.values()):
            self._proprioception = Proprioception(setup, robot, engine, servos)

    def write(self, targets: Array) -> None:
        self.engine.targets[:] = targets

    def write_cane(self, command: CaneCommand) -> None:
        assert self.cane
        self.cane.write(command)

    def wait(self) -> None:
        self._floor.meet(self.engine.model, self.engine.state)
        self.engine.run_period()
        self.touching.update()
        if self._wheels:
            self._wheels.count(self.engine)

    def read(self) -> Readings:
        time, switches = self.engine.time, self.touching.switches
        angles, speeds = self._positions[self._angles], self._velocities[self._speeds]
        orientation, rates = self._positions[3:7].copy(), self._velocities[3:6].copy()
        if self._jitter:
            self._jitter.spoil(angles, speeds, orientation, rates)
        torques, acceleration = self._proprioception.read() if self._proprioception else (None, None)
        contacts: dict[Side, Contact] = {}
        wrenches: dict[Side, Wrench] = {}
        readings = Readings(
            *(time, angles, orientation.tolist(), rates.tolist(), contacts),
            odometry=self._wheels.odometry if self._wheels else None,
            bumper=switches.zone if switches else None,
            cane=self.cane.read(time) if self.cane else None,
            torques=torques,
            acceleration=acceleration,
            speeds=speeds,
            wrenches=wrenches,
        )
        for sensor in self.arm_sensors.values():
            sensor.read(readings, contacts, wrenches)
        return readings

    @abstractmethod
    def pose(self) -> Pose:
        """The body's true pose."""

    def place(self) -> list[float]:
        """The pelvis's true position and quaternion."""
        place: list[float] = self._positions[:BASE_POSITIONS].tolist()
        return place

    def _build(self, spec: mujoco.MjSpec) -> tuple[Scenery, Sequence[Motor]]:
        """Add to the robot's model all that the controller knows nothing of."""
        return Scenery(spec, self._setup.world), ()

    @abstractmethod
    def _ground(self) -> Array:
        """The point of the robot (xyz) that is to be on the floor below its centre."""

    def _stand(self, angles: Sequence[float], start: Pose) -> None:
        model, state = self.engine.model, self.engine.state
        state.qpos[:BASE_POSITIONS] = 0, 0, 0, math.cos(start.heading / 2), 0, 0, math.sin(start.heading / 2)
        state.qpos[self._angles] = angles
        mujoco.mj_kinematics(model, state)
        state.qpos[:3] = np.subtract((start.x, start.y, 0), self._ground())
        mujoco.mj_kinematics(model, state)
        self._floor.meet(model, state)
        mujoco.mj_forward(model, state)


class Humanoid(Plant):
    """One on legs."""

    def __init__(self, setup: Setup, robot: RobotModel) -> None:
        super().__init__(setup, robot)
        self._soles = [int(robot.legs[side].sites[0]) for side in Side]

    def sole(self, side: Side) -> tuple[float, float, float, float]:
        """The true x, y, heading and lift of a sole."""
        state, site = self.engine.state, self._soles[side is Side.RIGHT]
        (x, y, z), axes = state.site_xpos[site].tolist(), state.site_xmat[site]
        return x, y, math.atan2(axes[3], axes[0]), max(z, 0.0)

    def pose(self) -> Pose:
        """The true pose midway between the feet."""
        return Stance(*(Pose(*self.sole(side)[:3]) for side in Side)).body

    def _ground(self) -> Array:
        middle: Array = self.engine.state.site_xpos[self._soles].mean(axis=0)
        return middle


class Legless(Plant):
    """One on wheels, or on a stand."""

    def connect(self, servos: Sequence[Servo]) -> None:
        super().connect(servos)
        if not self._wheels:
            self.engine.model.dof_damping[:6] = IMMOVABLE**2

    def drive(self, forward: float, left: float, turn: float) -> None:
        assert self._wheels
        self._wheels.drive(self.engine, (forward, left, turn))

    def pose(self) -> Pose:
        chassis = self.engine.state.body("chassis")
        x, y, _ = chassis.xpos.tolist()
        return Pose(x, y, math.atan2(chassis.xmat[3], chassis.xmat[0]))

    def _build(self, spec: mujoco.MjSpec) -> tuple[Scenery, Sequence[Motor]]:
        chassis = Chassis(spec, self._robot)
        scenery = Scenery(spec, self._setup.world)
        if not chassis.wheels:
            return scenery, ()
        assert scenery.floor
        self._wheels = Wheels(self._setup, spec, chassis, scenery.floor)
        return scenery, self._wheels.motors

    def _ground(self) -> Array:
        origin: Array = self.engine.state.body("chassis").xpos
        return origin
