"""A driver with no robot behind it: every joint is at once where it was sent."""

import numpy as np

from feelway.robots.controller import Controller, Hardware, Readings


class PerfectServos(Hardware):
    def connect(self, servos):
        # A real driver sets each servo's stiffness and damping, and moves it slowly to `standing`.
        self.angles = np.array([servo.standing for servo in servos])
        self.periods = 0

    def write(self, targets):
        self.angles = targets

    def wait(self):
        # A real driver blocks here until its next control cycle.
        self.periods += 1

    def read(self):
        # A real driver adds `orientation`, `angular_velocity` and `contacts`.
        return Readings(stamp=self.periods, angles=self.angles)


def open_dry_run(setup):
    return Controller(setup, PerfectServos())
