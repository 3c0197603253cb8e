"""Legs whose feet slide evenly from one footstep to the next."""

from feelway.motion import Footstep, Stance
from feelway.robots import Legs, Motion


class PuppetLegs(Legs):
    def __init__(self, puppet):
        super().__init__(puppet.setup.description)
        self.puppet, self.motion = puppet, None
        self.feet = Stance.at(puppet.setup.start, self.area.stance_width)
        self.path = [(0.0, *self.feet.body)]
        self.swing, self.remaining, self.queue = None, 0, []

    @property
    def stance(self):
        return self.feet

    @property
    def committed(self):
        return self.feet.after(self.swing) if self.swing else self.feet

    @property
    def moving(self):
        return self.swing is not None

    def _walk(self, steps, durations):
        self.puppet.require_sound()
        if self.motion:
            self.motion.fail("another command took over the legs")
        self.queue = list(zip(steps, durations, strict=True))
        # A cancel empties the queue, and so the foot in the air still lands.
        self.motion = Motion(on_cancel=self.queue.clear)
        if not self.swing:
            self.lift_foot()
        return self.motion

    def update(self):
        if not self.swing:
            return
        side, goal = self.swing
        foot = self.feet.foot(side)
        share = [part / self.remaining for part in goal.relative_to(foot)]
        self.feet = self.feet.after(Footstep(side, foot.moved(*share)))
        self.remaining -= 1
        if not self.remaining:
            self.land()
            self.lift_foot()

    def halt(self, touch):
        """Put the foot down where it is, and end the walk with this result."""
        self.land()
        self.motion.finish(touch)

    def lift_foot(self):
        if self.queue:
            self.swing, duration = self.queue.pop(0)
            self.remaining = round(duration / self.puppet.period)
        else:
            self.motion.finish(None)

    def land(self):
        now, side, self.swing = self.puppet.time(), self.swing.side, None
        self.path.append((now, *self.feet.body))
        self.puppet.setup.journal.footstep(now, side.value, self.feet.foot(side))
        self._announce_footfall()
