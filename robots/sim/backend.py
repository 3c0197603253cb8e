"""The simulator's main loop, which jumps from one event to the next."""

import math
from typing import TYPE_CHECKING, Protocol

from feelway.robots.backend import Backend, Setup, Truth
from feelway.robots.robot import Parts, Robot
from feelway.robots.sim.arm import SimArm
from feelway.robots.sim.body import Body
from feelway.robots.sim.bumper import SimBumper
from feelway.robots.sim.camera import SimCamera
from feelway.robots.sim.legs import SimLegs
from feelway.robots.sim.stage import NEVER, Event, Stage
from feelway.robots.simulated.accessories import Accessories
from feelway.robots.simulated.ground_truth import check_floor, clearance

if TYPE_CHECKING:
    from feelway.robots.sim.haptic_arm import SimHapticArm


class Limb(Protocol):
    """A part that moves, and foresees its next event: the end of a motion, a touch, a collision."""

    @property
    def moving(self) -> bool: ...

    def next_event(self) -> Event: ...

    def cancel(self) -> None:
        """Come to rest."""

    def freeze(self) -> None:
        """Stop dead after a mishap."""

    def account(self) -> None:
        """Bring the truth up to date."""

    def report(self) -> None:
        """Tell the journal of the motion so far."""


class SimBackend(Backend):
    """A robot whose limbs follow their commands exactly until something is in the way.

    Each limb samples its whole motion at once, so the time between events costs nothing.
    """

    def __init__(self, setup: Setup) -> None:
        description = setup.description
        self._stage = stage = Stage(setup)
        self._haptic: SimHapticArm | None = None
        parts: dict[str, object] = {}
        if description.haptic_arm:
            from feelway.robots.sim import haptic_arm

            self._body, self._haptic = (
                Body(stage, haptic_arm.SimHapticArm.place),
                haptic_arm.SimHapticArm(stage),
            )
            self._limbs: tuple[Limb, ...] = (self._haptic,)
            parts["haptic_arm"] = self._haptic.arm
        else:
            check_floor(setup)
            self._body = body = _body(stage, parts)
            parts["arms"] = arms = {side: SimArm(stage, body, side) for side in description.arms}
            self._limbs = (*arms.values(), body)
            if side := description.cane_side:
                from feelway.robots.sim.cane import SimCane

                parts["cane"] = cane = SimCane(stage, body, arms[side])
                self._limbs = (cane, *self._limbs)
        body = self._body
        if description.camera:
            parts["camera"] = SimCamera(setup, stage.time, body.true_pose, body.odometry)
        self._accessories = Accessories(
            setup, stage.time, body.true_pose, body.odometry, lambda: body.moving, parts
        )
        if isinstance(bumper := parts.get("bumper"), SimBumper):
            bumper.on_press = self._accessories.sample
        supplied = Parts.of(stage.time, body.odometry, self._accessories.parts, setup.noise.level)
        self.robot = Robot(description, supplied, setup.journal)

    def advance(self, until: float) -> None:
        stage, accessories = self._stage, self._accessories
        last = math.floor(until * stage.rate + 1e-6)
        while not stage.mishap:
            event = min((limb.next_event() for limb in self._limbs), key=lambda each: each.sample)
            if accessories.due < event.sample:
                event = Event(int(accessories.due), self._update_accessories)
            if event.sample > last:
                break
            stage.now = event.sample
            event.happen()
        if stage.mishap and not self.mishap:
            self.mishap = stage.mishap
            accessories.cancel()
            for limb in self._limbs:
                limb.freeze()
        stage.now = max(stage.now, last)
        if self._haptic:
            self._haptic.catch_up()
        if stage.journal.prompt:
            self.close()

    def next_event(self) -> float:
        if self.mishap:
            return math.inf
        sample = min(limb.next_event().sample for limb in self._limbs)
        return min(math.inf if sample == NEVER else sample / self._stage.rate, self._accessories.next_event())

    def stop(self) -> None:
        self._accessories.cancel()
        for limb in self._limbs:
            limb.cancel()
        while any(limb.moving for limb in self._limbs):
            self.advance(self.next_event())

    def truth(self) -> Truth:
        stage, body = self._stage, self._body
        for limb in self._limbs:
            limb.account()
        pose, collisions = body.true_pose(), stage.collisions.count
        least = clearance(stage.setup, body.path, stage.time(), pose, bool(collisions))
        return Truth(pose, list(body.path), collisions, stage.fell, stage.peak_force, least)

    def close(self) -> None:
        for limb in self._limbs:
            limb.report()
        self._accessories.report()

    def _update_accessories(self) -> None:
        self._accessories.update()
        self._stage.suffer(self._accessories.mishap)


def _body(stage: Stage, parts: dict[str, object]) -> Body:
    """The body on whatever moves it, which is added to `parts`."""
    description = stage.setup.description
    if description.legs:
        parts["legs"] = legs = SimLegs(stage)
        return legs
    if not description.base:
        return Body(stage)
    from feelway.robots.sim.base import SimBase

    base = SimBase(stage)
    parts |= {"base": base, "bumper": base.bumper}
    return base
