"""Legs that have walked into something recoil from it, and say where it is."""

import cmath

from feelway.robots.controller.bump_locating import locate
from feelway.robots.controller.bump_observer import BumpObserver, Push
from feelway.robots.controller.hardware import Readings
from feelway.robots.controller.legs import ControlledLegs
from feelway.robots.controller.model import HumanoidModel
from feelway.robots.controller.state_estimation import StateEstimator
from feelway.robots.parts.bumper import Bump

#: A recoil gets this long (s) to take effect. If so many times a bump's force is left, it is aimed again.
RECOILING, STILL_PRESSING = 0.1, 2.0
#: A soft leg lands late and hard, and that jolt seems a push. Until the foot is to bear the first share of
#: the weight, it takes so many times a bump's force. With a share of 0.34, a G1 under harsh noise failed
#: in 2 of 35 rooms that it otherwise passes.
LANDED, JOLT = 0.45, 1.7
#: A push that so many recoils have not got away from is something else, and the legs come to rest.
MOST_RECOILS = 30


class BumpReflex:
    """Watches while the legs move. At rest there is nothing that they could do."""

    def __init__(self, robot: HumanoidModel, legs: ControlledLegs, estimator: StateEstimator) -> None:
        self._robot, self._legs, self._estimator = robot, legs, estimator
        self._observer = BumpObserver(robot)
        self._heedless = self._recoils = 0

    def update(self, readings: Readings, excused: float) -> Bump | None:
        """Hear a period's sample, and return a new bump. `excused` is as for the observer."""
        legs = self._legs
        self._heedless -= 1
        if not legs.wary:
            self._observer.reset()
            return None
        push = self._observer.update(readings, excused)
        shifting = 0 < min(legs.poise.left_load, 1 - legs.poise.left_load) < LANDED
        least = STILL_PRESSING if legs.recoiling else JOLT if shifting else 1
        if not push or push.strength < least or self._heedless > 0:
            return None
        self._recoils = 1 + self._recoils * legs.recoiling
        if self._recoils > MOST_RECOILS:
            return None
        bump, known = self._bump(push), legs.recoiling
        legs.recoil(bump)
        self._heedless = round(RECOILING * self._robot.description.control_rate)
        return None if known else bump

    def _bump(self, push: Push) -> Bump:
        part, point, force = locate(self._robot, push)
        (origin, axes), pose = self._estimator.pelvis(), self._legs.pose
        *place, height = (origin + axes @ point).tolist()
        direction = complex(*(axes @ force)[:2]) * cmath.rect(1.0, -pose.heading)
        return Bump.on_legs(part, (*pose.to_inner(place).tolist(), height), direction, pose)
