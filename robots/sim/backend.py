"""The simulator's main loop, which jumps from one event to the next."""

import math

from feelway.formats.errors import InputError
from feelway.robots.backend import Backend, Setup, Truth
from feelway.robots.robot import Parts, Robot
from feelway.robots.sim.arm import SimArm
from feelway.robots.sim.body import Body
from feelway.robots.sim.camera import SimCamera
from feelway.robots.sim.legs import SimLegs
from feelway.robots.sim.stage import NEVER, Stage


class SimBackend(Backend):
    """A humanoid whose limbs follow their commands exactly until something is in the way.

    Each limb foresees its next event (the end of a motion, a touch, a collision) by sampling its whole
    motion at once, so the time between events costs nothing.
    """

    def __init__(self, setup: Setup) -> None:
        description, world = setup.description, setup.world
        if world.plane != "horizontal":
            raise InputError(
                f"the world '{world.name}' is a vertical scene for a fixed arm, and '{description.name}' "
                "stands on a floor. Choose another --world, or --robot isora"
            )
        if description.body:
            world.check_start(setup.start, description.footprint)
        self._stage = stage = Stage(setup)
        self._body = body = SimLegs(stage) if description.legs else Body(stage)
        self._arms = {side: SimArm(stage, body, side) for side in description.arms}
        self._limbs: tuple[Body | SimArm, ...] = (*self._arms.values(), body)
        parts = Parts(
            clock=stage.time,
            odometry=body.odometry,
            legs=body if isinstance(body, SimLegs) else None,
            arms=self._arms,
            camera=SimCamera(setup, stage.time, body.true_pose, body.odometry)
            if description.camera
            else None,
        )
        self.robot = Robot(description, parts, setup.journal)

    def advance(self, until: float) -> None:
        stage = self._stage
        last = math.floor(until * stage.rate + 1e-6)
        while not stage.mishap:
            limb = min(self._limbs, key=lambda limb: limb.next_event().sample)
            event = limb.next_event()
            if event.sample > last:
                break
            stage.now = event.sample
            event.happen()
        if stage.mishap and not self.mishap:
            self.mishap = stage.mishap
            for limb in self._limbs:
                limb.freeze()
        stage.now = max(stage.now, last)
        if stage.journal.prompt:
            self.close()

    def next_event(self) -> float:
        if self.mishap:
            return math.inf
        sample = min(limb.next_event().sample for limb in self._limbs)
        return math.inf if sample == NEVER else sample / self._stage.rate

    def stop(self) -> None:
        for limb in self._limbs:
            limb.cancel()
        while any(limb.moving for limb in self._limbs):
            self.advance(self.next_event())

    def truth(self) -> Truth:
        stage, body = self._stage, self._body
        for arm in self._arms.values():
            arm.account()
        return Truth(body.true_pose(), list(body.path), int(bool(stage.mishap)), False, stage.peak_force)

    def close(self) -> None:
        for limb in self._limbs:
            limb.report()
