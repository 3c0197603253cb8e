"""A robot that glides through the world, one control period at a time."""

import shapely

from feelway.robots import Backend, MotionFailed, Parts, Robot, Truth
from feelway_puppet.arm import PuppetArm
from feelway_puppet.legs import PuppetLegs


class Puppet(Backend):
    def __init__(self, setup):
        self.setup, description = setup, setup.description
        setup.world.check_start(setup.start, description.footprint)
        self.period, self.periods = 1 / description.control_rate, 0
        self.legs = PuppetLegs(self)
        self.arms = {side: PuppetArm(self, side) for side in description.arms}
        self.limbs = [self.legs, *self.arms.values()]
        parts = Parts(self.time, lambda: self.legs.stance.body, self.legs, self.arms)
        self.robot = Robot(description, parts, setup.journal)

    def time(self):
        # Counted, since a sum of floats would drift.
        return self.periods * self.period

    def advance(self, until):
        while self.time() + self.period <= until + 1e-9:
            self.periods += 1
            for limb in self.limbs:
                limb.update()
            if self.legs.moving:
                self.look_for_collision()

    def stop(self):
        for limb in self.limbs:
            if limb.motion:
                limb.motion.cancel()
        while any(limb.moving for limb in self.limbs):
            self.advance(self.time() + self.period)

    def truth(self):
        peak_force = max((arm.peak_force for arm in self.arms.values()), default=0.0)
        return Truth(self.robot.pose, list(self.legs.path), int(bool(self.mishap)), False, peak_force)

    def look_for_collision(self):
        body = shapely.Polygon(self.robot.pose.to_outer(self.setup.description.footprint))
        if thing := self.setup.world.blocker(body, self.time()):
            self.mishap = f"the body collided with {thing}"
            self.legs.motion.fail(self.mishap)
            self.legs.halt(None)

    def require_sound(self):
        if self.mishap:
            raise MotionFailed(f"the robot has stopped, because {self.mishap}")
