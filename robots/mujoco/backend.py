"""The shared controller on a robot in MuJoCo, with the truth that a simulator can tell."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from feelway.motion.footsteps import Footstep
from feelway.motion.geometry import Point, Pose, Side
from feelway.robots.backend import Setup, Truth
from feelway.robots.controller.backend import Controller
from feelway.robots.controller.joints import model_of
from feelway.robots.controller.model import RobotModel
from feelway.robots.mujoco.camera import RayCamera
from feelway.robots.mujoco.plant import Humanoid, Legless
from feelway.robots.mujoco.skidding import Skidding
from feelway.robots.mujoco.touching import Hit
from feelway.robots.parts.arm import Posture
from feelway.robots.simulated.accessories import Accessories
from feelway.robots.simulated.collisions import Collisions, overloads
from feelway.robots.simulated.faults import ForceSensor
from feelway.robots.simulated.ground_truth import check_floor, clearance, path_stride


class MujocoBackend(Controller):
    """It watches for collisions and falls. The controller itself sees only what the plant's sensors read."""

    def __init__(self, setup: Setup) -> None:
        description = setup.description
        self._model = model = model_of(description)
        check_floor(setup)
        self._setup = setup
        self.plant = (Humanoid if description.legs else Legless)(setup, model)
        self._path = [(0.0, *setup.start)]
        self._skidding = Skidding(setup) if description.legs else None
        self._path_stride = path_stride(description) if description.base else 0
        self._collisions, self._drove = Collisions(setup), False
        #: Of each arm in contact: whether it hung when that began, and its overload.
        self._strains: dict[Side, tuple[bool, float]] = {}
        camera = (
            RayCamera(setup, self._time, model, self.plant, super()._place) if description.camera else None
        )
        super().__init__(setup, self.plant, camera)
        for side, arm in self._arms.items():
            arm.on_course = partial(self._imagine, self.plant.arm_sensors[side].faults)
        if self._cane and self.plant.cane and self.plant.cane.sensor:
            self._cane.on_course = partial(self._imagine, self.plant.cane.sensor.faults)

    def stop(self) -> None:
        self._accessories.cancel()
        super().stop()

    def truth(self) -> Truth:
        plant = self.plant
        force = max(plant.touching.peak_force, plant.cane.peak_force if plant.cane else 0.0)
        pose, collisions = plant.pose(), self._collisions.count
        least = clearance(self._setup, self._path, self._time(), pose, bool(collisions))
        return Truth(pose, list(self._path), collisions, self._fallen, force, least)

    def _imagine(self, sensor: ForceSensor, duration: float) -> None:
        sensor.imagine(self._time(), self._time() + duration)

    def _load_model(self, setup: Setup) -> RobotModel:
        return self._model

    def _parts(self, setup: Setup, controlled: dict[str, object]) -> dict[str, object]:
        self._accessories = Accessories(
            setup, self._time, self.plant.pose, self._odometry, lambda: self._carrier.moving, controlled
        )
        return self._accessories.parts

    def _check(self) -> None:
        super()._check()
        touching, accessories = self.plant.touching, self._accessories
        if self._skidding:
            self._skidding.update(self.plant.engine.state.qpos, self.plant.pose, self._carrier.moving)
        if touching.grounded and not self._fallen:
            self._fall()
        if touching.hits or touching.contacts or self._strains:
            for part, shape, point in [*touching.hits, *self._struck_arms()]:
                if not self.mishap and (
                    hit := self._collisions.hit(self._time(), part, id(shape), shape.name, point)
                ):
                    self._suffer(hit)
        if accessories.due <= self._periods and not self.mishap:
            accessories.update()
            if accessories.mishap:
                self._suffer(accessories.mishap)
        if self._base:
            moving = self._base.moving
            if self._periods % self._path_stride == 0 if moving else self._drove:
                self._path.append((self._time(), *self.plant.pose()))
            self._drove = moving

    def _struck_arms(self) -> Iterator[Hit]:
        """A lifted arm has a moment in which to give way. One that hangs is not feeling, and has none."""
        touching, before, self._strains = self.plant.touching, self._strains, {}
        for side in touching.contacts:
            arm, force = self._arms[side], self._force(side)
            hung, overload = before.get(side) or (self._hangs(side), 0.0)
            limit = arm.description.max_force
            overload = (
                overloads(np.array([force]), limit, 1 / self._rate, overload)[0] if force > limit else 0.0
            )
            self._strains[side] = hung, overload
            if overload >= 1 or (hung and overload):
                yield touching.pressed[side]

    def _hangs(self, side: Side) -> bool:
        return self._arms[side].posture is Posture.REST

    def _fall(self) -> None:
        if drop := self.plant.touching.drop:
            x, y, _ = self.plant.pose()
            self._suffer(f"the robot fell into {drop.name} near ({x:z.2f}, {y:z.2f})")
        super()._fall()

    def _refuse(self, reason: str) -> None:
        self._accessories.cancel()
        super()._refuse(reason)

    def _report(self) -> None:
        super()._report()
        self._accessories.report()

    def _landed(self, step: Footstep) -> None:
        super()._landed(step)
        if self._skidding:
            self._skidding.landed(step)
        self._path.append((self._time(), *self.plant.pose()))

    def _bumped(self, point: Point) -> None:
        touching = self.plant.touching
        assert touching.switches
        self._accessories.sample()
        if not touching.hits:
            super()._bumped(touching.switches.point)

    def _body(self) -> Pose:
        return self.plant.pose()

    def _sole(self, side: Side) -> tuple[float, ...]:
        assert isinstance(self.plant, Humanoid)
        return self.plant.sole(side)

    def _place(self) -> list[float]:
        return self.plant.place()

    def _cane_force(self) -> float:
        assert self.plant.cane
        return self.plant.cane.force

    def _force(self, side: Side) -> float:
        contact = self.plant.touching.contacts.get(side)
        return math.hypot(*contact.force) if contact else 0.0
