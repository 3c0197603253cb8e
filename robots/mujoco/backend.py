"""The shared controller on a humanoid in MuJoCo, with the truth that a simulator can tell."""

import math

from feelway.formats.errors import InputError
from feelway.motion.footsteps import Footstep
from feelway.motion.geometry import Pose, Side
from feelway.robots.backend import Setup, Truth
from feelway.robots.controller.backend import Controller
from feelway.robots.controller.model import HumanoidModel
from feelway.robots.mujoco.camera import RayCamera
from feelway.robots.mujoco.plant import Humanoid


class MujocoBackend(Controller):
    """A collision or a fall is a mishap. The controller itself sees only what the plant's sensors read."""

    def __init__(self, setup: Setup) -> None:
        description = setup.description
        self._model = model = HumanoidModel(description)
        if setup.world.plane != "horizontal":
            raise InputError(
                f"the world '{setup.world.name}' is a vertical scene, and '{description.name}' walks"
            )
        setup.world.check_start(setup.start, description.footprint)
        self.plant = Humanoid(setup, model)
        self._path = [(0.0, *setup.start)]
        self._collided = False
        camera = (
            RayCamera(setup, self._time, model, self.plant, super()._place) if description.camera else None
        )
        super().__init__(setup, self.plant, camera)

    def truth(self) -> Truth:
        plant = self.plant
        return Truth(
            plant.pose(), list(self._path), int(self._collided), self._fallen, plant.touching.peak_force
        )

    def _load_model(self, setup: Setup) -> HumanoidModel:
        return self._model

    def _check(self) -> None:
        super()._check()
        touching = self.plant.touching
        if touching.grounded and not self._fallen:
            self._fall()
        if touching.hit and not self.mishap:
            part, shape, (x, y) = touching.hit
            self._collided = True
            self._journal.collision(self._time(), part, (x, y))
            self._suffer(f"the {part} collided with {shape.name} at ({x:z.2f}, {y:z.2f})")

    def _landed(self, step: Footstep) -> None:
        super()._landed(step)
        self._path.append((self._time(), *self.plant.pose()))

    def _body(self) -> Pose:
        return self.plant.pose()

    def _sole(self, side: Side) -> tuple[float, ...]:
        return self.plant.sole(side)

    def _place(self) -> list[float]:
        return self.plant.place()

    def _force(self, side: Side) -> float:
        contact = self.plant.touching.contacts.get(side)
        return math.hypot(*contact.force) if contact else 0.0
